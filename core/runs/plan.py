"""Deciding, before a row is read, where each value comes from and where each result goes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum, auto

from qgis.core import QgsFields, QgsProcessingFeedback, QgsWkbTypes

from ..conversions.job import Job
from ..conversions.quantities import HEIGHT, Quantity
from ..conversions.systems import CHANGE_ELLIPSOID, GEODETIC_FIELDS, KIND_PREFIXES
from ..host.compat import is_text, new_field
from ..host.crs import Frame, geocentric_crs
from ..host.ellipsoids import field_suffix
from ..host.errors import RunError
from ..sources.source import Source
from ..values import field_names
from ..values.units import ANGLE_UNITS, DEGREE, LENGTH_UNITS, Unit


@dataclass(frozen=True)
class Origin:
    """Where a quantity is read: a field's ``index``, the geometry, or nowhere (a height of 0)."""

    quantity: Quantity
    unit: Unit
    index: int | None = None
    name: str = ""
    in_geometry: bool = False


@dataclass(frozen=True)
class Target:
    """Which of the function's results goes into which field of the output, and in what unit."""

    result: int
    index: int
    unit: Unit | None = None


class Reshape(Enum):
    """What happens to the geometry."""

    NOTHING = auto()
    SHIFT = auto()
    TO_ECEF = auto()
    TO_GEODETIC = auto()


class Plan:
    """A job applied to a source. ``fields``, ``wkb_type`` and ``crs`` describe the output."""

    def __init__(self, job: Job, source: Source, log: QgsProcessingFeedback) -> None:
        self.job, self.conversion, self.source, self._log = job, job.conversion, source, log
        self.given = given = source.schema
        self.frame = Frame(given.crs, source.storage)
        self.settings = job.settings(self.frame.ellipsoid)
        if self.settings.linear_eccentricity < 0:
            raise RunError("LINEAR_ECCENTRICITY is a length: give 0 m or more, or leave it empty.")
        self.length_unit = LENGTH_UNITS[job.values["LENGTH_UNIT"]]
        self.replaces = bool(job.values.get("REPLACE"))
        self.moves_vertices = bool(job.values.get("MOVE_VERTICES"))
        self.has_points = given.has_points
        self.origins = [self._origin(quantity) for quantity in self.conversion.reads]
        self.height = next((o for o in self.origins if o.quantity is HEIGHT), None)
        self.has_height = bool(self.height and (self.height.name or self.height.in_geometry))
        self.reads_z = any(
            o.in_geometry and o.quantity.axis in ("height", "z") for o in self.origins
        )
        self.reads_geometry = any(origin.in_geometry for origin in self.origins)
        self._plan_geometry()
        self._plan_fields()
        self._explain_height()
        self.schema = replace(
            given,
            fields=self.fields,
            wkb_type=self.wkb_type,
            crs=self.crs,
            has_z=given.has_z or QgsWkbTypes.hasZ(self.wkb_type),
        )

    def _origin(self, quantity: Quantity) -> Origin:
        unit = ANGLE_UNITS[self.job.values["ANGLE_UNIT"]] if quantity.is_angle else self.length_unit
        if wanted := self.job.values.get(quantity.parameter):
            index = self._field_index(quantity, wanted)
            return Origin(quantity, unit, index, self.given.fields[index].name())
        obstacle = self._why_not_in_geometry(quantity)
        if not obstacle:
            return Origin(quantity, DEGREE if quantity.is_angle else unit, in_geometry=True)
        if quantity is HEIGHT:
            return Origin(quantity, unit)
        guess = field_names.guess(quantity, self.given.fields.names())
        raise RunError(
            f"The {quantity.noun} cannot come from the geometry: {obstacle}. "
            f"Name its field in {quantity.parameter}"
            + (f", probably '{guess}'. " if guess else ". ")
            + self._list_fields()
        )

    def _field_index(self, quantity: Quantity, wanted: str) -> int:
        fields = self.given.fields
        found = field_names.matching(wanted, fields.names())
        if len(found) != 1:
            problem = "matches several fields" if found else "does not exist"
            raise RunError(
                f"{quantity.parameter}: the field '{wanted}' {problem}. {self._list_fields()}"
            )
        field = fields[found[0]]
        if not (field.isNumeric() or is_text(field)):
            raise RunError(
                f"{quantity.parameter}: '{field.name()}' holds neither numbers nor text. "
                f"Choose another field. {self._list_fields()}"
            )
        return found[0]

    def _list_fields(self) -> str:
        names = [name[:60] for name in self.given.fields.names()]
        listed = ", ".join(names[:100]) + ", …" * (len(names) > 100)
        return f"The fields are: {listed}." if names else "The layer has no fields."

    def _why_not_in_geometry(self, quantity: Quantity) -> str:
        is_cartesian = quantity.axis in ("x", "y", "z")
        if not self.given.has_geometry:
            return "the layer has none"
        if not quantity.axis:
            return "no geometry holds it"
        if is_cartesian and self.frame.ellipsoid and not self.frame.is_geocentric:
            return "the layer's CRS is not geocentric, as EPSG:4978 is"
        if self.frame.is_geocentric and not is_cartesian:
            return "it holds ECEF coordinates, which 'ECEF to geodetic' puts on any ellipsoid"
        if quantity.axis in ("height", "z") and not self.given.has_z:
            return "it has no Z"
        return ""

    def _plan_geometry(self) -> None:
        source, frame, target = self.given, self.frame, self.settings.target
        self.reshape, self.wkb_type, self.crs = Reshape.NOTHING, source.wkb_type, frame.crs
        if self.moves_vertices and (not source.has_geometry or frame.is_geocentric):
            self._log.pushInfo("MOVE_VERTICES does nothing here: no vertex holds a latitude.")
            self.moves_vertices = False
        self.keeps_crs = not self.moves_vertices or frame.ellipsoid == target
        if self.conversion is CHANGE_ELLIPSOID and (self.reads_z or self.moves_vertices):
            self.reshape = Reshape.SHIFT
            self.crs = frame.crs if self.keeps_crs else frame.geographic_crs(target)
        elif self.job.values.get("ECEF_GEOMETRY"):
            if frame.is_geocentric and not self.has_points:
                raise RunError("The geometry is in ECEF already. Switch ECEF_GEOMETRY off.")
            self.reshape, self.crs = Reshape.TO_ECEF, geocentric_crs(target)
        elif self.conversion.writes == GEODETIC_FIELDS and (
            not source.has_geometry
            or frame.is_geocentric
            or any(o.in_geometry and o.quantity.axis == "x" for o in self.origins)
        ):
            self.reshape, self.crs = Reshape.TO_GEODETIC, frame.geographic_crs(target)
        gets_z = source.has_z or self.reshape in (Reshape.TO_ECEF, Reshape.TO_GEODETIC)
        if gets_z:
            shape = source.wkb_type if source.has_geometry else QgsWkbTypes.Type.Point
            self.wkb_type = QgsWkbTypes.addZ(shape)

    def _plan_fields(self) -> None:
        replaced = {
            origin.index: Target(result, origin.index, origin.unit)
            for result, origin in enumerate(self.origins)
            if self.replaces and origin.index is not None
        }
        if self.replaces and not replaced and self.reshape is Reshape.NOTHING:
            raise RunError(
                "REPLACE has nothing to write into: no field is read, and the geometry has no Z. "
                "Name HEIGHT_FIELD or LATITUDE_FIELD, or switch REPLACE off."
            )
        self.fields, self.targets = QgsFields(), list(replaced.values())
        for index, field in enumerate(self.given.fields):
            self.fields.append(new_field(field.name()) if index in replaced else field)
        for result, template in enumerate(() if self.replaces else self.conversion.writes):
            if template == "h_{target}" and not self.has_height:
                continue
            wished = self.job.values["PREFIX"] + template.format(
                target=field_suffix(self.settings.target),
                kind=KIND_PREFIXES.get(self.settings.target_kind),
            )
            name = field_names.unused(wished, self.fields.names())
            if name != wished:
                self._log.pushInfo(f"The name '{wished}' is taken, so the new field is '{name}'.")
            self.targets.append(Target(result, self.fields.count()))
            self.fields.append(new_field(name))

    def _explain_height(self) -> None:
        if self.height and not self.has_height:
            guess = field_names.guess(HEIGHT, self.given.fields.names())
            hint = f" If '{guess}' is the height, name it in HEIGHT_FIELD." if guess else ""
            self._log.pushInfo(f"With no height field and no Z, h = 0 is used.{hint}")
        elif self.conversion is CHANGE_ELLIPSOID and self.given.has_z and not self.reads_z:
            self._log.pushInfo("Z is left as it is. To convert Z, leave HEIGHT_FIELD empty.")
