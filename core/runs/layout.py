"""Where each result goes: the output's fields, and what becomes of its geometry."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from qgis.core import QgsCoordinateReferenceSystem, QgsField, QgsWkbTypes

from ..conversions import options
from ..conversions.operation import Operation, Reshape, Result
from ..conversions.quantities import LONGITUDE
from ..conversions.reference_options import WRITE_VERTICAL_CRS
from ..host.compat import as_fields, new_field
from ..host.crs import geocentric_crs
from ..host.errors import RunError
from ..host.wording import Findings, tr
from ..references import label
from ..references.reference import Place
from ..sources.source import Source
from ..sources.typed import Typing, detect_types
from ..values import field_names
from ..values.schema import Schema
from ..values.units import Unit
from .job import Job
from .origin import Origin
from .reading import InputMapping


class ResultField(NamedTuple):
    """The index of the output's field for a result. With no ``unit``, metres or degrees."""

    result: Result
    field: int
    unit: Unit | None = None


class OutputLayout:
    """``schema`` is the output's. What was chosen for the user is added to the findings."""

    def __init__(
        self,
        job: Job,
        source: Source,
        reading: InputMapping,
        operation: Operation,
        findings: Findings,
    ) -> None:
        self._job = job
        self._reading = reading
        self._operation = operation
        self._findings = findings
        self.makes_points = job.settings[options.MAKE_POINTS]
        self.reshape = operation.reshape
        # Where the longitude of new points is read.
        self.longitude: Origin | None = reading.longitude
        is_plain_table = not reading.given.has_geometry and self.reshape is Reshape.NOTHING
        if self.makes_points and is_plain_table:
            self._plan_points()
        self.types: dict[int, Typing] = {}
        if job.settings[options.DETECT_TYPES] or source.has_numbers_as_text:
            self.types = detect_types(source)
        self.targets: list[ResultField] = []
        self._is_relabelled = False
        self.schema = replace(self._with_new_geometry(), fields=as_fields(self._plan_fields()))
        changes_wkt = reading.given.wkt_field is not None and self.reshape is not Reshape.NOTHING
        if changes_wkt or not (operation.replaces and self.targets):
            self.schema = replace(self.schema, original=None)
        elif original := self.schema.original:
            read = [each.index for each in reading.origins.values() if each.index is not None]
            self.schema = replace(self.schema, original=original._replace(coordinates=read))

    @property
    def shifts_z(self) -> bool:
        return self.reshape is Reshape.SHIFT and self._reading.reads_z

    @property
    def z_unit(self) -> Unit:
        """That of a shifted Z."""
        return self._operation.output_unit or self._reading.length_unit

    @property
    def keeps_crs(self) -> bool:
        """Whether the CRS stays as it is, with any height axis that QGIS does not show."""
        return self.keeps_positions and not self._is_relabelled

    @property
    def keeps_positions(self) -> bool:
        """Whether X and Y stay in the input's CRS."""
        if self.reshape is Reshape.SHIFT and self._operation.moves_vertices:
            return self._reading.system.ellipsoid == self._operation.target
        return self.reshape in (Reshape.NOTHING, Reshape.SHIFT)

    def _plan_points(self) -> None:
        """Points need a longitude, even where the conversion does not."""
        is_named = self.longitude is not None and bool(self.longitude.name)
        if LONGITUDE in self._job.conversion.offers and not is_named:
            name = self._job.fields.get(LONGITUDE) or self._guess_longitude()
            if not name:
                self._findings.note(tr("No points are made, since [LONGITUDE_FIELD] is empty."))
                return
            self.longitude = self._reading.origin_in_field(LONGITUDE, name)
        self.reshape = Reshape.TO_POINTS

    def _guess_longitude(self) -> str:
        name = field_names.guess(LONGITUDE, self._reading.given.names)
        if name:
            note = tr("By its name, '{0}' is taken as the points' longitude.")
            self._findings.note(note.format(name))
        return name

    def _with_new_geometry(self) -> Schema:
        """The input's schema, with the output's CRS and type of geometry."""
        given, system = self._reading.given, self._reading.system
        operation = self._operation
        if self.reshape is Reshape.TO_POINTS:
            fields_crs = self._reading.fields_crs
            crs = fields_crs.system.crs if fields_crs else system.map_crs(operation.ellipsoid)
            return replace(given, crs=crs, wkb_type=QgsWkbTypes.Type.Point)
        if self.reshape is Reshape.TO_ECEF:
            if system.is_geocentric and not given.has_points:
                raise RunError(tr("The geometry is in ECEF already. Switch [ECEF_GEOMETRY] off."))
            return _in_3d(given, geocentric_crs(operation.target))
        if self.reshape is Reshape.TO_GEODETIC:
            return _in_3d(given, system.geographic_crs(operation.target))
        if not self.keeps_positions:
            return replace(given, crs=system.geographic_crs(operation.target))
        is_bare_wkt = given.wkt_field is not None and system.ellipsoid is None
        if self.makes_points and is_bare_wkt and self._reading.reads_geometry:
            return replace(given, crs=system.map_crs(operation.ellipsoid))  # as they are read
        return self._with_z_labelled() if self.shifts_z else given

    def _with_z_labelled(self) -> Schema:
        reading = self._reading
        entry = reading.entry_for(self._operation.new_height, self.z_unit)
        labelled = label.crs_for(reading.evidence, entry, self._job.settings[WRITE_VERTICAL_CRS])
        self._is_relabelled = labelled.is_new
        if labelled.note:
            self._findings.note(labelled.note)
        return replace(reading.given, crs=labelled.crs, crs_with_heights=labelled.with_heights)

    def _plan_fields(self) -> list[QgsField]:
        fields = list(self._reading.given.fields)
        for index, typing in self.types.items():
            fields[index] = new_field(fields[index].name(), typing.kind)
        if self._operation.replaces:
            self._replace_fields(fields)
        else:
            self._append_fields(fields)
        return fields

    def _replace_fields(self, fields: list[QgsField]) -> None:
        for result in self._operation.results:
            origin = self._reading.origins[result.replaces] if result.replaces else None
            if origin and origin.needs_other_fields:
                self._leave_unreplaced(origin)
            elif origin and origin.index is not None:
                fields[origin.index] = new_field(origin.name)
                unit = self._unit_asked_for(result) or origin.unit
                self.targets.append(ResultField(result, origin.index, unit))
                if unit != origin.unit:
                    self._warn_of_outdated_unit(origin, unit)
        if not self.targets and self.reshape is not Reshape.SHIFT:
            raise RunError(
                tr(
                    "[REPLACE] has nothing to write into: no field is read, and the geometry "
                    "has no Z. Name [HEIGHT_FIELD] or [LATITUDE_FIELD], or switch it off."
                )
            )

    def _unit_asked_for(self, result: Result) -> Unit | None:
        return self._operation.output_unit if result.entry else None

    def _warn_of_outdated_unit(self, origin: Origin, unit: Unit) -> None:
        in_row = self._reading.evidence.declared.units.get(Place("field", origin.name))
        if in_row or field_names.unit_in(origin.name):
            warning = tr(
                "'{0}' now holds {1}, but its heading still gives the old unit. Change it."
            )
            self._findings.warn(warning.format(origin.name, unit.name))

    def _leave_unreplaced(self, origin: Origin) -> None:
        self._findings.warn(
            tr(
                "[REPLACE] leaves '{0}' as it is, since that field alone does not hold the "
                "latitude. To get the new latitude too, switch that option off."
            ).format(origin.name)
        )

    def _append_fields(self, fields: list[QgsField]) -> None:
        for result in self._operation.results:
            if not result.name:
                continue
            wished = self._job.settings[options.PREFIX] + result.name
            name = field_names.unused(wished, (field.name() for field in fields))
            if name != wished:
                note = tr("The name '{0}' is taken, so the new field is '{1}'.")
                self._findings.note(note.format(wished, name))
            self.targets.append(ResultField(result, len(fields), self._unit_asked_for(result)))
            fields.append(new_field(name))


def _in_3d(given: Schema, crs: QgsCoordinateReferenceSystem) -> Schema:
    shape = given.wkb_type if given.has_geometry else QgsWkbTypes.Type.Point
    return replace(given, crs=crs, wkb_type=QgsWkbTypes.addZ(shape), has_z=True)
