"""The one streaming loop of every vector algorithm: read a batch, convert it, write it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np
from qgis.core import QgsProcessingFeedback

from ..conversions.story import Story
from ..host.errors import stop_if_cancelled
from ..host.wording import Findings
from ..references.label import after_run
from ..references.record import with_count
from ..sinks.sink import Sink
from ..sources.source import Source
from .checks.request import check_request, outdated_title_warnings
from .converter import Converter
from .job import Job
from .plan import Plan
from .summary import Report, tell
from .tally import Tally, TrackedRows


class Outcome(NamedTuple):
    """A finished run. ``rows`` is empty unless they were tracked."""

    plan: Plan
    source: Source
    tally: Tally
    summary: str
    output: str
    rows: TrackedRows
    # The field to which heights were written, if any.
    height_field: str
    # The output's fields, as they were written.
    names: Sequence[str]

    @property
    def findings(self) -> Findings:
        return self.plan.findings

    @property
    def story(self) -> Story:
        return self.plan.story

    @property
    def is_map_of_heights(self) -> bool:
        """Whether the output is of points that are new on the map, or have new heights."""
        was_on_the_map = self.source.schema.has_geometry and self.source.has_layers_ids
        return self.plan.layout.schema.has_points and bool(self.height_field or not was_on_the_map)


def run(
    job: Job,
    source: Source,
    sink: Sink,
    log: QgsProcessingFeedback,
    track_rows: bool = False,
    most_rows: float = math.inf,
) -> Outcome:
    """Convert the source into the sink. On any failure or a cancel, the sink is discarded.

    A preview ends with the batch that reaches ``most_rows``.
    """
    plan = Plan(job, source)
    check_request(plan)
    tell(plan.findings, log)
    converter = Converter(plan, sink.missing_z)
    tally = converter.tally
    rows = TrackedRows(plan.conversion.reads)
    try:
        sink.open(plan.layout.schema, source.storage, log)
        log.pushDebugInfo(f"Reading {source.manner}, writing {sink.manner}.")
        if sink.keeps_lines:
            for warning in outdated_title_warnings(plan.reading):
                log.pushWarning(warning)
        with closing(source.batches()) as batches:
            for batch in batches:
                stop_if_cancelled(log)
                faults, inputs = converter.convert(batch)
                if track_rows:
                    rows.add(np.fromiter(batch.ids, np.int64), faults, inputs)
                sink.add(batch)
                log.setProgress(min(99, 100 * source.share_read(tally.total)))
                if tally.total >= most_rows:
                    break
        stop_if_cancelled(log)
        report = Report(plan, tally, list(converter.checks.warnings()), sink.missing_z)
        report.write(log, is_sample=tally.total >= most_rows)
        places = list(plan.written(sink.names)) if plan.operation.new_height else []
        summary = plan.story.history(places, tally.counts, tally.changes)
        record = with_count(plan.record(sink.names), tally.total)
        output = sink.finish(after_run(source.metadata, summary, record))
    except BaseException:
        sink.discard()
        raise
    log.pushInfo(summary)
    log.setProgress(100)
    height_field = next((place.name for place in places if place.is_field), "")
    return Outcome(plan, source, tally, summary, output, rows, height_field, sink.names)
