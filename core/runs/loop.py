"""The one streaming loop of every vector algorithm: read a batch, convert it, write it."""

from __future__ import annotations

import math
from contextlib import closing
from typing import NamedTuple

import numpy as np
from qgis.core import QgsProcessingFeedback

from ..conversions.operation import Operation
from ..host.errors import stop_if_cancelled
from ..references.record import after_run
from ..sinks.sink import Sink
from ..sources.source import Source
from .converter import Converter
from .plan import Job, Plan
from .request_checks import request_warnings
from .summary import report, summary_line
from .tally import Tally

SAMPLE_ROWS = 20_000


class Outcome(NamedTuple):
    """A finished run. If rows were tracked, ``ids`` and ``faults`` have an element for each, and
    ``inputs`` holds the values read for the first ``SAMPLE_ROWS``."""

    plan: Plan
    source: Source
    tally: Tally
    summary: str
    output: str
    ids: np.ndarray
    faults: np.ndarray
    inputs: np.ndarray
    # The field to which heights were written, if any.
    height_field: str

    @property
    def operation(self) -> Operation:
        return self.plan.operation

    @property
    def is_map_of_heights(self) -> bool:
        """Whether the output is of points that are new on the map, or have new heights."""
        is_made = not (self.plan.given.has_geometry and self.source.has_layers_ids)
        return self.plan.schema.has_points and bool(is_made or self.height_field)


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
    plan = Plan(job, source, log)
    for warning in request_warnings(plan):
        log.pushWarning(warning)
    converter = Converter(plan, sink.missing_z)
    tally = converter.tally
    ids, faults = [np.zeros(0, np.int64)], [np.zeros(0, np.int8)]
    inputs = [np.zeros((len(plan.origins), 0))]
    try:
        sink.open(plan.schema, source.storage, log)
        log.pushDebugInfo(f"Reading {source.manner}, writing {sink.manner}.")
        with closing(source.batches()) as batches:
            for batch in batches:
                stop_if_cancelled(log)
                batch_faults, batch_inputs = converter.convert(batch)
                if track_rows:
                    ids.append(np.fromiter(batch.ids, np.int64))
                    faults.append(batch_faults)
                    if tally.total - len(batch) < SAMPLE_ROWS:
                        inputs.append(np.array(batch_inputs))
                sink.add(batch)
                log.setProgress(min(99, 100 * source.share_read(tally.total)))
                if tally.total >= most_rows:
                    break
        stop_if_cancelled(log)
        report(
            plan,
            tally,
            list(converter.checks.warnings()),
            sink.missing_z,
            log,
            tally.total >= most_rows,
        )
        summary = summary_line(plan.operation, tally, list(plan.written(sink.names)))
        output = sink.finish(after_run(source.metadata, summary, plan.record(sink.names)))
    except BaseException:
        sink.discard()
        raise
    log.pushInfo(summary)
    log.setProgress(100)
    field = next((at.name for at in plan.written(sink.names) if at.kind == "field"), "")
    return Outcome(
        plan,
        source,
        tally,
        summary,
        output,
        np.hstack(ids),
        np.hstack(faults),
        np.hstack(inputs),
        field,
    )
