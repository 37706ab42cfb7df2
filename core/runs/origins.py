"""Where each of a conversion's inputs is read."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ..conversions import options
from ..conversions.option_kinds import Settings
from ..host.compat import is_text
from ..host.crs import CoordinateSystem
from ..host.errors import RunError
from ..host.wording import named, tr
from ..values import field_names
from ..values.quantity import Quantity
from ..values.schema import Schema
from ..values.units import ANGLE_UNITS, DEGREE, LENGTH_UNITS, Unit


@dataclass(frozen=True)
class Origin:
    """A field's ``index`` and ``name``, else the geometry, unless an ``obstacle`` says why not."""

    quantity: Quantity
    unit: Unit
    index: int | None = None
    name: str = ""
    obstacle: str = ""

    @property
    def in_geometry(self) -> bool:
        return self.index is None and not self.obstacle


def find_origin(
    quantity: Quantity,
    fields: Mapping[Quantity, str],
    settings: Settings,
    schema: Schema,
    system: CoordinateSystem,
) -> Origin:
    angles, lengths = settings[options.ANGLE_UNIT], settings[options.LENGTH_UNIT]
    unit = ANGLE_UNITS[angles] if quantity.is_angle else LENGTH_UNITS[lengths]
    if wanted := fields.get(quantity):
        index = _field_index(quantity, wanted, schema)
        return Origin(quantity, unit, index, schema.names[index])
    obstacle = _why_not_in_geometry(quantity, schema, system)
    return Origin(quantity, DEGREE if quantity.is_angle else unit, obstacle=obstacle)


def require(origin: Origin, schema: Schema) -> None:
    """Raise if the quantity is nowhere to be read."""
    if origin.obstacle:
        quantity, guess = origin.quantity, field_names.guess(origin.quantity, schema.names)
        remedy = (
            tr("Name its field in {0}, probably '{1}'.") if guess else tr("Name its field in {0}.")
        )
        raise RunError(
            tr("The {0} cannot come from the geometry: {1}. {2} {3}").format(
                quantity.noun,
                origin.obstacle,
                remedy.format(named(quantity.parameter), guess),
                _list_fields(schema),
            )
        )


def _field_index(quantity: Quantity, wanted: str, schema: Schema) -> int:
    found = field_names.matching(wanted, schema.names)
    if not found:
        problem = tr("the field '{0}' does not exist.").format(wanted)
    elif len(found) > 1:
        problem = tr("the field '{0}' matches several fields.").format(wanted)
    elif not (schema.fields[found[0]].isNumeric() or is_text(schema.fields[found[0]])):
        problem = tr("'{0}' holds neither numbers nor text. Choose another field.").format(wanted)
    else:
        return found[0]
    raise RunError(f"{named(quantity.parameter)}: {problem} {_list_fields(schema)}")


def _list_fields(schema: Schema) -> str:
    names = [name[:60] for name in schema.names]
    listed = ", ".join(names[:100]) + ", …" * (len(names) > 100)
    text = tr("The fields are: {0}.").format(listed) if names else tr("The layer has no fields.")
    return f"{text} {schema.advice}".strip()


def _why_not_in_geometry(quantity: Quantity, schema: Schema, system: CoordinateSystem) -> str:
    is_cartesian = quantity.axis in ("x", "y", "z")
    if not schema.has_geometry:
        return tr("the layer has none")
    if not quantity.axis:
        return tr("no geometry holds it")
    if is_cartesian and system.ellipsoid and not system.is_geocentric:
        return tr("the layer's CRS is not geocentric, as EPSG:4978 is")
    if system.is_geocentric and not is_cartesian:
        return tr("it holds ECEF coordinates, which 'ECEF to geodetic' puts on any ellipsoid")
    if quantity.axis in ("height", "z") and not schema.has_z:
        return tr("it has no Z")
    return ""
