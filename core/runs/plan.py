"""A job applied to a source: all that is decided before a row is read."""

from __future__ import annotations

from collections.abc import Sequence

from ..conversions.operation import Reshape
from ..references import label
from ..references.latitudes import written_to
from ..references.record import Entry, Latitudes, Record
from ..references.reference import GEOMETRY, Place, Z
from ..sources.source import Source
from ..values.units import DEGREE, METRE
from .job import Job
from .layout import OutputLayout
from .origin import require
from .reading import InputMapping


class Plan:
    """Where values are read, what is done to them, and where the results go."""

    def __init__(self, job: Job, source: Source) -> None:
        self.conversion = job.conversion
        self.settings = job.settings
        self.reading = InputMapping(job, source)
        setup = job.conversion.settle(job.settings, self.reading.subject)
        self.operation = setup.operation
        self.story = setup.story
        self.findings = setup.findings
        self.area_checks = setup.area_checks
        self.compares_rows = setup.compares_rows
        self._source_reference = setup.source
        for origin in self.reading.origins.values():
            if origin.quantity not in self.operation.dispensable:
                require(origin, source.schema)
        self.layout = OutputLayout(job, source, self.reading, self.operation, self.findings)
        self.findings.notes[:0] = self.reading.findings.notes
        self.findings.warnings[:0] = self.reading.findings.warnings

    def written(self, names: Sequence[str]) -> dict[Place, Entry | None]:
        """The places to which heights are written, under the output's ``names`` for its fields."""
        reading, layout = self.reading, self.layout
        found = {
            Place("field", names[target.field]): reading.entry_for(
                target.result, target.unit or METRE
            )
            for target in layout.targets
            if target.result.entry
        }
        if layout.shifts_z:
            found[Z] = reading.entry_for(self.operation.new_height, layout.z_unit)
        elif layout.reshape is Reshape.TO_GEODETIC:
            found[Z] = reading.entry_for(self.operation.new_height, METRE)
        latitudes = self._new_latitudes(names) or self._latitudes_as_read(names)
        return {
            place: entry._replace(latitudes=latitudes) if entry and entry.is_whole else entry
            for place, entry in found.items()
        }

    def record(self, names: Sequence[str]) -> Record:
        """All that is known of the output's heights."""
        before = dict(self.reading.evidence.record)
        account = self.reading.account
        if account.place and self._source_reference:
            entry = label.entry_for_input(account, self._source_reference)
            if entry is not None:
                before[account.place] = entry
        record = label.record_after(before, self._kept(names), self.written(names))
        new = self._new_latitudes(names)
        for place, entry in record.items():
            if new and entry.latitudes and not set(entry.latitudes.places).isdisjoint(new.places):
                record[place] = entry._replace(latitudes=new)  # they have been overwritten
        return record

    def _kept(self, names: Sequence[str]) -> dict[Place, Place]:
        """The output's place for each of the input's that it still has."""
        renamed = zip(self.reading.given.names, names)
        kept = {Place("field", old): Place("field", new) for old, new in renamed}
        if self.layout.reshape in (Reshape.NOTHING, Reshape.SHIFT):
            kept |= {Z: Z, GEOMETRY: GEOMETRY}
        return kept

    def _new_latitudes(self, names: Sequence[str]) -> Latitudes | None:
        layout = self.layout
        is_in_geometry = layout.reshape is Reshape.TO_GEODETIC or self.operation.moves_vertices
        places, unit = [GEOMETRY] if is_in_geometry else [], DEGREE
        for target in layout.targets:
            if target.result.is_latitude:
                places.append(Place("field", names[target.field]))
                unit = target.unit or DEGREE
        return Latitudes(tuple(places), self.operation.target, unit.name) if places else None

    def _latitudes_as_read(self, names: Sequence[str]) -> Latitudes | None:
        """Those that an earlier run has written, if this one reads them and writes none."""
        place, kept = self.reading.latitude_place, self._kept(names)
        earlier = written_to(self.reading.evidence, place) if place else None
        if earlier is None or place not in kept:
            return None
        return earlier._replace(places=tuple(kept[p] for p in earlier.places if p in kept))
