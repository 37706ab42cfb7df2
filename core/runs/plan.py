"""A job applied to a source: all that is decided before a row is read."""

from __future__ import annotations

from collections.abc import Sequence

from ..conversions.operation import Reshape
from ..references import label
from ..references.record import Entry, Record
from ..references.reference import Place, Z
from ..sources.source import Source
from ..values.units import METRE
from .job import Job
from .layout import Layout
from .origin import require
from .reading import Reading


class Plan:
    """Where values are read, what is done to them, and where the results go."""

    def __init__(self, job: Job, source: Source) -> None:
        self.conversion = job.conversion
        self.settings = job.settings
        self.reading = Reading(job, source)
        setup = job.conversion.settle(job.settings, self.reading.subject)
        self.operation = setup.operation
        self.story = setup.story
        self.findings = setup.findings
        self.area_checks = setup.area_checks
        self._source_reference = setup.source
        for origin in self.reading.origins.values():
            if origin.quantity not in self.operation.dispensable:
                require(origin, source.schema)
        self.layout = Layout(job, source, self.reading, self.operation, self.findings)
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
        return found

    def record(self, names: Sequence[str]) -> Record:
        """All that is known of the output's heights."""
        before = dict(self.reading.evidence.record)
        account = self.reading.account
        if account.place and self._source_reference:
            entry = label.entry_for_input(account, self._source_reference)
            if entry is not None:
                before[account.place] = entry
        renamed = zip(self.reading.given.names, names)
        kept = {Place("field", old): Place("field", new) for old, new in renamed}
        if self.layout.reshape in (Reshape.NOTHING, Reshape.SHIFT):
            kept[Z] = Z
        return label.record_after(before, kept, self.written(names))
