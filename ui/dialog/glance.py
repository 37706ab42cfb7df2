"""From a trial run on rows or on a raster to what the preview shows of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsVectorLayer

from ...core.conversions.operation import Operation
from ...core.conversions.quantities import HEIGHT
from ...core.geodesy.elementwise import Array
from ...core.host.compat import NULL_TYPES
from ...core.host.wording import tr
from ...core.runs.loop import SAMPLE_ROWS, Outcome
from ...core.runs.raster import RasterRun
from ...core.values.faults import Fault
from ...core.values.quantity import Quantity
from ...core.values.span import Span

_SHOWN_ROWS = 4


class Glance(NamedTuple):
    """``columns`` hold a few rows as text. The ``spare`` ones may give way in a narrow table."""

    operation: Operation
    sentence: str
    counts: str
    inputs: Mapping[Quantity, Array]
    is_sample: bool
    rows: Sequence[str]
    columns: Sequence[tuple[str, Sequence[str]]]
    spare: Sequence[int]


def of_rows(outcome: Outcome, result: QgsVectorLayer) -> Glance:
    """The first rows that have values: a file may well begin with a long run of fills."""
    plan, tally = outcome.plan, outcome.tally
    is_sample = tally.total >= SAMPLE_ROWS
    text = (
        tr("Of the first {:,} rows: {:,} to convert, {:,} missing, {:,} invalid.")
        if is_sample
        else tr("Of {:,} in all: {:,} to convert, {:,} missing, {:,} invalid.")
    )
    faults = outcome.faults[: outcome.inputs.shape[1]]
    rows = sorted(np.argsort(faults == Fault.MISSING, kind="stable")[:_SHOWN_ROWS].tolist())
    wanted, last = set(rows), max(rows, default=-1) + 1
    features = [f for i, f in enumerate(islice(result.getFeatures(), last)) if i in wanted]
    inputs = dict(zip(plan.origins, outcome.inputs))
    read = [origin for origin in plan.origins.values() if not origin.obstacle]
    changes_angles = any(target.about.is_angle for target in plan.targets)
    columns = [
        (
            o.name or o.quantity.label,
            _texts(inputs[o.quantity][rows], o.quantity.is_angle, changes_angles),
        )
        for o in read
    ]
    columns += [
        (
            f"→ {plan.schema.names[t.index]}",
            _texts([f[t.index] for f in features], t.about.is_angle, True),
        )
        for t in plan.targets
    ]
    zeros = [
        i
        for i, (_, texts) in enumerate(columns)
        if i >= len(read) and set("".join(texts)) <= set("-0.")
    ]
    return Glance(
        plan.operation,
        _sentence(plan.operation, tally.results, tally.converted, is_sample),
        text.format(tally.total, tally.converted, tally.missing, tally.invalid),
        inputs,
        is_sample,
        [str(row + 1) for row in rows],
        columns,
        zeros + [index for index, origin in enumerate(read) if origin.quantity.is_angle],
    )


def of_raster(run: RasterRun) -> Glance:
    operation, tally = run.operation, run.tally
    results = operation.apply(*(run.inputs[each] for each in operation.conversion.reads))
    spans = [Span() for _ in results]
    for span, values in zip(spans, results):
        span.add(values)
    good = np.flatnonzero(~np.isnan(results[-1]))
    cells = good[:: max(good.size // _SHOWN_ROWS, 1)][:_SHOWN_ROWS]
    columns = [
        (q.label, _texts(values[cells], q.is_angle, False)) for q, values in run.inputs.items()
    ]
    new = next(
        values for about, values in zip(operation.results(), results) if about.replaces is HEIGHT
    )
    text = tr("Of {:,} cells from all over it: {:,} to convert, {:,} missing, {:,} invalid.")
    return Glance(
        operation,
        _sentence(operation, spans, tally.converted, True),
        text.format(tally.total, tally.converted, tally.missing, tally.invalid),
        run.inputs,
        True,
        [""] * cells.size,
        [*columns, (f"→ {operation.label}", _texts(new[cells], False, False))],
        (0, 1),
    )


def _sentence(operation: Operation, spans: Sequence[Span], converted: int, is_sample: bool) -> str:
    return operation.sentence(spans, is_sample) if converted else tr("Nothing here has a result.")


def _texts(values: Sequence[Any], is_angle: bool, in_full: bool) -> list[str]:
    """To a tenth of a millimetre, or about that on the ground where an angle changes."""
    digits = (9 if in_full else 5) if is_angle else 4
    return ["NULL" if type(v) in NULL_TYPES or v != v else f"{v + 0:.{digits}f}" for v in values]
