"""Where each of a conversion's inputs is read, in what unit, and what its heights are on."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ..conversions import options
from ..conversions.catalogue import USUAL_NAMES
from ..conversions.conversion import Subject
from ..conversions.operation import Result
from ..conversions.quantities import HEIGHT, LATITUDE, LONGITUDE, ON_THE_PLANE
from ..geodesy.elementwise import Array
from ..host.crs import CoordinateSystem
from ..host.errors import RunError
from ..host.wording import Findings, tr
from ..references import label, latitudes
from ..references.account import Account
from ..references.record import Entry
from ..references.reference import GEOMETRY, Place, Z
from ..sources.source import Source
from ..values import field_names
from ..values.angle_cells.completion import Completion, find_completion
from ..values.angle_cells.sample import cell_text, sample_of
from ..values.batch import Batch
from ..values.fills import Voids
from ..values.positions import DataPositions
from ..values.quantity import Quantity
from ..values.schema import Schema
from ..values.units import ANGLE_UNITS, DEGREE, LENGTH_UNITS, METRE, Unit
from .field_values import FieldValues
from .fields_crs import FieldsCrs, choose_fields_crs
from .job import Job
from .origin import Origin, field_index

_SAMPLE_ROWS = 200


class InputMapping:
    """``accounts`` has one for each length that is read. ``account`` is that of the heights."""

    def __init__(self, job: Job, source: Source) -> None:
        # What was chosen for the user in finding the coordinates.
        self.findings = Findings()
        self.voids = Voids()
        self._job = job
        self._source = source
        self.given = source.schema
        self.evidence = source.evidence()
        self.system = self.evidence.system
        self.fields_crs = self._choose_fields_crs()
        if self.fields_crs and (HEIGHT in job.fields or not self.given.has_z):
            self.evidence = self.fields_crs.added_to(self.evidence)
        self.accounts: dict[Quantity, Account] = {}
        self.origins = {quantity: self._find(quantity) for quantity in job.conversion.reads}
        self._pair_latitudes()
        # A conversion that reads no longitude still needs the easting of a northing.
        self.longitude = self.origins.get(LONGITUDE) or self._easting()
        self.account = self.accounts.get(HEIGHT) or self._account_of(None)
        in_geometry = [origin for origin in self.origins.values() if origin.in_geometry]
        self.reads_geometry = bool(in_geometry)
        self.reads_z = any(origin.quantity.axis in ("height", "z") for origin in in_geometry)
        self.subject = Subject(
            evidence=self.evidence,
            account=self.account,
            fields={quantity: each.name for quantity, each in self.origins.items() if each.name},
            positions=self._positions(),
            has_geometry=self.given.has_geometry,
            has_points=self.given.has_points,
            has_z=self.given.has_z,
            references=source.references,
        )

    @property
    def has_height(self) -> bool:
        return self.account.place is not None

    @property
    def length_unit(self) -> Unit:
        """That of the first length that is read."""
        return next((self.origins[quantity].unit for quantity in self.accounts), METRE)

    @property
    def latitude_place(self) -> Place | None:
        """Where geodetic latitudes are read, if they are read as angles."""
        origin = self.origins.get(LATITUDE)
        if origin is None or origin.obstacle or origin.plane:
            return None
        return GEOMETRY if origin.in_geometry else Place("field", origin.name)

    @property
    def reads_every_vertex(self) -> bool:
        """Whether lines or polygons are converted vertex by vertex, each at its own latitude."""
        settings = self._job.settings
        reshapes = settings[options.MOVE_VERTICES] or settings[options.ECEF_GEOMETRY]
        reads_z = HEIGHT in self.origins and self.origins[HEIGHT].in_geometry
        return self.given.has_geometry and not self.given.has_points and (reshapes or reads_z)

    @property
    def plane(self) -> CoordinateSystem | None:
        """The CRS of the position's fields, if they hold eastings and northings."""
        return self.fields_crs.system if self.fields_crs and self.fields_crs.is_planar else None

    def origin_in_field(self, quantity: Quantity, wanted: str) -> Origin:
        index = field_index(quantity, wanted, self.given)
        name = self.given.names[index]
        if quantity.axis in ON_THE_PLANE and (plane := self.plane):
            # The numbers stay in the CRS's unit, whose name a cell may carry.
            unit = Unit("m" if plane.metres_a_unit == 1 else "us-ft")
            return Origin(ON_THE_PLANE[quantity.axis], unit, index, name, plane=plane)
        written = latitudes.written_to(self.evidence, Place("field", name))
        if quantity is LATITUDE and written and written.unit in ANGLE_UNITS:
            return Origin(quantity, ANGLE_UNITS[written.unit], index, name)
        if quantity.is_angle:
            unit = ANGLE_UNITS[self._job.settings[options.ANGLE_UNIT]]
            return Origin(quantity, unit, index, name, completion=self._completion(quantity, index))
        return Origin(quantity, self._unit_of(quantity, Place("field", name)), index, name)

    def entry_for(self, result: Result | None, unit: Unit) -> Entry | None:
        """What the record may say of a new height that is written in this unit."""
        if result is None or result.entry is None:
            return None
        made = result.entry._replace(angle_unit=self._angle_unit())
        return label.entry_for_result(self.account, made, unit.name)

    def _angle_unit(self) -> str:
        """That of the position's fields: as this run reads them, or else as an earlier one did."""
        for origin in filter(None, map(self.origins.get, (LONGITUDE, LATITUDE))):
            is_angle_in_field = origin.index is not None and not origin.plane
            if is_angle_in_field and origin.unit != DEGREE:
                return origin.unit.name
        return self.account.recorded.angle_unit if self.account.recorded else DEGREE.name

    def _pair_latitudes(self) -> None:
        """Unless latitudes are named, those are read that were written with the heights."""
        job = self._job
        is_open = LATITUDE in self.origins and LATITUDE not in job.fields
        if not (is_open and job.conversion.pairs_latitudes) or self.reads_every_vertex:
            return
        heights = self.accounts[HEIGHT].place if HEIGHT in self.accounts else None
        partner = latitudes.partner_of(self.evidence, heights)
        if partner and partner.is_field and not job.settings[options.MOVE_VERTICES]:
            self.origins[LATITUDE] = self.origin_in_field(LATITUDE, partner.name)
            note = tr("The layer's record says that the latitudes in {0} go with {1}.")
            self.findings.note(note.format(partner, heights))

    def _choose_fields_crs(self) -> FieldsCrs | None:
        job, declared = self._job, self.evidence.declared.crs
        position = {each: name for each, name in job.fields.items() if each.axis in ON_THE_PLANE}
        is_stated = bool(job.settings[options.FIELDS_CRS])
        if not any(quantity.axis == "lat" for quantity in position):
            if is_stated:
                self.findings.warn(
                    tr("[FIELDS_CRS] does nothing here, since [LATITUDE_FIELD] is empty.")
                )
            return None
        cells: list[Any] = []
        if declared or is_stated:
            for quantity, name in position.items():
                column = self._source.cells(field_index(quantity, name, self.given))
                cells += islice(filter(cell_text, column), _SAMPLE_ROWS)
        chosen = choose_fields_crs(job.settings, declared, cells, self.findings)
        if chosen and chosen.is_planar and LONGITUDE not in position:
            raise RunError(
                tr(
                    "A position in {0} needs two fields. Name the easting in [LONGITUDE_FIELD], "
                    "and the northing in [LATITUDE_FIELD]."
                ).format(chosen.name)
            )
        return chosen

    def _easting(self) -> Origin | None:
        return self.origin_in_field(LONGITUDE, self._job.fields[LONGITUDE]) if self.plane else None

    def _positions(self) -> DataPositions:
        lon, lat = self.origins.get(LONGITUDE), self.origins.get(LATITUDE)
        if lon is None or lat is None or lon.obstacle or lat.obstacle:
            return DataPositions()
        system = self.system if lon.in_geometry and LATITUDE not in self._job.fields else None
        if self.fields_crs:
            system = self.fields_crs.system
        return DataPositions(partial(self._look_ahead, lon, lat), system)

    def _look_ahead(self, lon: Origin, lat: Origin) -> Iterator[tuple[Array, Array]]:
        """A look ahead, at the rows' fields or at their first vertices."""
        origins = {LONGITUDE: lon, LATITUDE: lat}
        field_values = FieldValues(origins, self.given, self._job.settings[options.NODATA])
        only = None if lon.in_geometry or lat.in_geometry else [*lon.fields, *lat.fields]
        with closing(self._source.batches(only)) as batches:
            for batch in batches:
                self._source.poll()
                angles = {} if only else self._first_vertices(batch)
                for quantity, column in field_values.read(batch).items():
                    angles[quantity] = column.values
                yield angles[LONGITUDE], angles[LATITUDE]

    def _first_vertices(self, batch: Batch) -> dict[Quantity, Array]:
        shapes = batch.shapes
        firsts = shapes.first_of_each(np.zeros(shapes.owner.size))
        x, y = (np.append(axis, np.nan)[firsts] for axis in (shapes.x, shapes.y))
        return dict(zip((LONGITUDE, LATITUDE), self.system.to_degrees(x, y)))

    def _completion(self, quantity: Quantity, index: int) -> Completion:
        """It is sought in the first batch that has any of these angles."""
        if not quantity.hemispheres or self._source.has_plain_positions:
            return Completion()
        names = self.given.names
        # A field that is named like a coordinate holds no part of another, even if it is not read.
        guessed = (field_names.guess(each, names) for each in (LONGITUDE, LATITUDE, HEIGHT))
        plain = (name for name in guessed if field_names.plain(name) in USUAL_NAMES)
        wanted = [*self._job.fields.values(), *plain]
        taken = {index, *(i for name in wanted for i in field_names.matching(name, names))}
        chosen = (name for each, name in self._job.fields.items() if each.is_angle)
        angles = {i for name in chosen for i in field_names.matching(name, names)}
        unit_label = self.evidence.declared.units.get(Place("field", names[index]), "")
        if not self._job.settings[options.JOIN_ANGLE_CELLS]:
            taken = set(range(len(names)))
        with closing(self._source.small_batches()) as batches:
            for batch in batches:
                self._source.poll()
                if sample := sample_of(batch, index, names, taken, angles):
                    return find_completion(sample, index, quantity, unit_label, self.findings)
        return Completion()

    def _find(self, quantity: Quantity) -> Origin:
        if wanted := self._job.fields.get(quantity):
            return self.origin_in_field(quantity, wanted)
        default_height = self._job.conversion.default_height if quantity is HEIGHT else None
        place = default_height(self.evidence, self.given.has_z) if default_height else None
        if place and place.is_field:
            self.findings.note(tr("The heights are read from {0}, by the record.").format(place))
            return self.origin_in_field(quantity, place.name)
        obstacle = _why_not_in_geometry(quantity, self.given, self.system)
        if quantity.is_angle:
            return Origin(quantity, DEGREE, obstacle=obstacle)
        return Origin(
            quantity, METRE if obstacle else self._unit_of(quantity, Z), obstacle=obstacle
        )

    def _unit_of(self, quantity: Quantity, place: Place) -> Unit:
        self.accounts[quantity] = self._account_of(place)
        return LENGTH_UNITS[self.accounts[quantity].unit]

    def _account_of(self, place: Place | None) -> Account:
        return self._job.conversion.account(self._job.settings, self.evidence, place)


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
