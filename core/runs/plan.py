"""Deciding, before a row is read, where each value comes from and where each result goes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from qgis.core import QgsProcessingFeedback, QgsWkbTypes

from ..conversions import options
from ..conversions.catalogue import USUAL_NAMES
from ..conversions.operation import Conversion, Reshape, Result, Subject
from ..conversions.option_kinds import Settings
from ..conversions.quantities import HEIGHT, LONGITUDE
from ..host.compat import as_fields, new_field
from ..host.crs import CoordinateSystem, geocentric_crs
from ..host.errors import RunError
from ..host.wording import tr
from ..references import record
from ..references.record import Entry, Place, Record
from ..sources.source import Request, Source, Subset
from ..sources.typed import detect_types
from ..values import field_names
from ..values.quantity import Quantity
from ..values.units import LENGTH_UNITS, Unit
from .origins import find_origin, require


class Job(NamedTuple):
    """What the user asked for. ``fields`` holds the name given for each quantity, if any."""

    conversion: Conversion
    settings: Settings
    fields: Mapping[Quantity, str]

    def request(self, subset: Subset, needs_features: bool = False) -> Request:
        """What to ask of the input."""
        unnamed = {each.axis for each in self.conversion.reads if each not in self.fields}
        return Request(
            subset,
            list(self.fields.values()),
            USUAL_NAMES,
            needs_features,
            self.settings[options.ENCODING],
            self.settings[options.MAKE_POINTS] or not unnamed.isdisjoint(("lon", "lat")),
        )


@dataclass(frozen=True)
class Target:
    """Which of the operation's results goes into which field of the output, and in what unit."""

    result: int
    index: int
    about: Result
    unit: Unit | None = None


class Plan:
    """A job applied to a source, whose schema is ``given``. ``schema`` is the output's."""

    def __init__(self, job: Job, source: Source, log: QgsProcessingFeedback) -> None:
        self.settings, self.given, self._log = job.settings, source.schema, log
        self.system = CoordinateSystem(self.given.crs, source.storage)
        self.length_unit = LENGTH_UNITS[job.settings[options.LENGTH_UNIT]]
        self.origins = {
            quantity: find_origin(quantity, job.fields, job.settings, self.given, self.system)
            for quantity in job.conversion.reads
        }
        in_geometry = {each.quantity.axis for each in self.origins.values() if each.in_geometry}
        self.reads_geometry, self.reads_z = bool(in_geometry), bool(in_geometry & {"height", "z"})
        self._subject = self._describe_input(record.read_record(source.metadata))
        self.operation = job.conversion.settle(job.settings, self._subject)
        for origin in self.origins.values():
            if origin.quantity not in self.operation.dispensable:
                require(origin, self.given)
        self.reshape, self.longitude = self.operation.reshape, self.origins.get(LONGITUDE)
        self.makes_points = job.settings[options.MAKE_POINTS]
        if self.makes_points and not self.given.has_geometry and self.reshape is Reshape.NOTHING:
            self._plan_points(job)
        is_typed = job.settings[options.DETECT_TYPES] or source.has_numbers_as_text
        self.types = detect_types(source) if is_typed else {}
        self.schema = replace(self.given, **self._plan_geometry(), fields=self._plan_fields())
        for note in self.operation.notes:
            log.pushInfo(note)
        self._explain_height()

    @property
    def has_height(self) -> bool:
        return self._subject.place is not None

    @property
    def keeps_crs(self) -> bool:
        return self.schema.crs == self.given.crs and not self.operation.outdates_vertical_crs

    def written(self, names: Sequence[str]) -> Record:
        """The places to which heights are written, under the output's ``names`` for its fields."""
        found = {
            Place("field", names[each.index]): self.operation.entry(
                on, each.unit.name if each.unit else "m"
            )
            for each in self.targets
            if (on := each.about.reference)
        }
        new_z = next((each.reference for each in self.operation.results() if each.reference), None)
        shifts_z = self.reshape is Reshape.SHIFT and self.reads_z
        if new_z and (shifts_z or self.reshape is Reshape.TO_GEODETIC):
            unit = self.origins[HEIGHT].unit.name if shifts_z else "m"
            found[record.Z] = self.operation.entry(new_z, unit)
        return found

    def record(self, names: Sequence[str]) -> Record:
        """All that is known of the output's heights."""
        known, place, source = (
            dict(self._subject.record),
            self._subject.place,
            self.operation.source,
        )
        if place and source and (source.geoid or not self._subject.sea_level):
            known.setdefault(place, Entry(source, unit=self.origins[HEIGHT].unit.name))
        kept = {Place("field", a): Place("field", b) for a, b in zip(self.given.names, names)}
        if self.reshape in (Reshape.NOTHING, Reshape.SHIFT):
            kept[record.Z] = record.Z
        return {
            **{kept[at]: entry for at, entry in known.items() if at in kept},
            **self.written(names),
        }

    def _describe_input(self, known: Record) -> Subject:
        fields = {quantity: each.name for quantity, each in self.origins.items() if each.name}
        place = record.Z if HEIGHT in self.origins and self.reads_z else None
        place = Place("field", fields[HEIGHT]) if HEIGHT in fields else place
        sign = self.given.sea_level or self.system.sea_level
        if field_names.means_sea_level(fields.get(HEIGHT, "")):
            sign = tr("The name {0}").format(place)
        if place in known:
            sign = tr("The layer's record") if known[place].reference.geoid else ""
        return Subject(
            self.system,
            known,
            place,
            fields,
            self.given.has_geometry,
            self.given.has_z,
            sign,
            self.given.references,
        )

    def _plan_points(self, job: Job) -> None:
        """Points need a longitude, even where the conversion does not."""
        if LONGITUDE in job.conversion.offers and not (self.longitude and self.longitude.name):
            name = job.fields.get(LONGITUDE) or field_names.guess(LONGITUDE, self.given.names)
            if not name:
                self._log.pushInfo(tr("No points are made, since [LONGITUDE_FIELD] is empty."))
                return
            if LONGITUDE not in job.fields:
                self._log.pushInfo(
                    tr("By its name, '{0}' is taken as the points' longitude.").format(name)
                )
            self.longitude = find_origin(
                LONGITUDE, {LONGITUDE: name}, job.settings, self.given, self.system
            )
        self.reshape = Reshape.TO_POINTS

    def _plan_geometry(self) -> dict[str, Any]:
        given, system, target = self.given, self.system, self.operation.target
        if self.reshape is Reshape.TO_POINTS:
            return {
                "crs": system.map_crs(self.operation.ellipsoid),
                "wkb_type": QgsWkbTypes.Type.Point,
            }
        if self.reshape is Reshape.TO_ECEF:
            if system.is_geocentric and not given.has_points:
                raise RunError(tr("The geometry is in ECEF already. Switch [ECEF_GEOMETRY] off."))
            crs = geocentric_crs(target)
        elif self.reshape is Reshape.TO_GEODETIC:
            crs = system.geographic_crs(target)
        elif self.operation.outdates_vertical_crs:
            return {"crs": system.horizontal_crs()}
        elif self.operation.moves_vertices and system.ellipsoid != target:
            return {"crs": system.geographic_crs(target)}
        elif (
            self.makes_points
            and given.wkt_field is not None
            and not system.ellipsoid
            and self.reads_geometry
        ):
            return {"crs": system.map_crs(self.operation.ellipsoid)}  # as the coordinates are read
        else:
            return {}
        shape = given.wkb_type if given.has_geometry else QgsWkbTypes.Type.Point
        return {"crs": crs, "wkb_type": QgsWkbTypes.addZ(shape), "has_z": True}

    def _plan_fields(self) -> Any:
        fields, self.targets = list(self.given.fields), []
        for index, typing in self.types.items():
            fields[index] = new_field(fields[index].name(), typing.kind)
        for number, result in enumerate(self.operation.results()):
            if self.operation.replaces:
                origin = self.origins[result.replaces] if result.replaces else None
                if origin and origin.index is not None:
                    fields[origin.index] = new_field(origin.name)
                    self.targets.append(Target(number, origin.index, result, origin.unit))
            elif result.name:
                wished = self.settings[options.PREFIX] + result.name
                name = field_names.unused(wished, (field.name() for field in fields))
                if name != wished:
                    self._log.pushInfo(
                        tr("The name '{0}' is taken, so the new field is '{1}'.").format(
                            wished, name
                        )
                    )
                self.targets.append(Target(number, len(fields), result))
                fields.append(new_field(name))
        if self.operation.replaces and not self.targets and self.reshape is not Reshape.SHIFT:
            raise RunError(
                tr(
                    "[REPLACE] has nothing to write into: no field is read, and the geometry "
                    "has no Z. Name [HEIGHT_FIELD] or [LATITUDE_FIELD], or switch it off."
                )
            )
        return as_fields(fields)

    def _explain_height(self) -> None:
        if HEIGHT in self.origins and not self.has_height:
            self._log.pushInfo(tr("With no height field and no Z, h = 0 is used."))
            if guess := field_names.guess(HEIGHT, self.given.names):
                self._log.pushWarning(
                    tr(
                        "No height is read, though the layer has '{0}'. If that is the height, "
                        "name it in [HEIGHT_FIELD]."
                    ).format(guess)
                )
