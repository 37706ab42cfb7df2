"""From a trial run on rows or on a raster to what the preview shows of it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsVectorLayer

from ...core.conversions.quantities import HEIGHT, LATITUDE, LONGITUDE
from ...core.conversions.story import Changes, Curves, Story
from ...core.geodesy.elementwise import Array
from ...core.geodesy.trigonometry import east
from ...core.host.compat import NULL_TYPES
from ...core.host.crs import CoordinateSystem
from ...core.host.wording import tr
from ...core.references.steps import Part
from ...core.runs.loop import Outcome
from ...core.runs.rasters.run import RasterRun
from ...core.runs.tally import SAMPLE_ROWS, Tally
from ...core.values.faults import Fault
from ...core.values.quantity import Quantity
from ...core.values.span import Span

_SHOWN_ROWS = 4
# Across less than this, about 10 km, the sentence says all that a plot could.
_LEAST_PLOTTED_DEGREES = 0.1
Inputs = Mapping[Quantity, Array]


class PreviewColumn(NamedTuple):
    """A few rows as text. In a narrow table, those of the highest ``spare`` rank give way first."""

    heading: str
    texts: Sequence[str]
    spare: int = 0


class Glance(NamedTuple):
    """``lat`` holds the latitudes of the data, which the plot marks."""

    sentence: str
    counts: str
    curves: Curves | None
    lat: Array
    is_sample: bool
    rows: Sequence[str]
    columns: Sequence[PreviewColumn]


def of_rows(outcome: Outcome, result: QgsVectorLayer) -> Glance:
    """The first rows that have values: a file may well begin with a long run of fills."""
    tally = outcome.tally
    inputs = outcome.rows.inputs
    is_sample = tally.total >= SAMPLE_ROWS
    if is_sample:
        counts = tr("Of the first {:,} rows: {:,} to convert, {:,} missing, {:,} invalid.")
    else:
        counts = tr("Of {:,} in all: {:,} to convert, {:,} missing, {:,} invalid.")
    is_missing = outcome.rows.faults[:SAMPLE_ROWS] == Fault.MISSING
    rows = sorted(np.argsort(is_missing, kind="stable")[:_SHOWN_ROWS].tolist())
    # Rows beyond a sample may lie anywhere.
    is_wide = is_sample or max(_width_of(inputs), _width_on_map(result)) >= _LEAST_PLOTTED_DEGREES
    return Glance(
        sentence=_sentence(outcome.story, tally.changes, tally, is_sample),
        counts=counts.format(tally.total, tally.converted, tally.missing, tally.invalid),
        curves=_curves(outcome.story, inputs) if is_wide else None,
        lat=inputs.get(LATITUDE, np.zeros(0)),
        is_sample=is_sample,
        rows=[str(row + 1) for row in rows],
        columns=[*_read_columns(outcome, rows), *_new_columns(outcome, result, rows)],
    )


def of_raster(run: RasterRun) -> Glance:
    operation, tally, inputs = run.operation, run.tally, run.inputs
    arrays = operation.apply(*(inputs[quantity] for quantity in run.conversion.reads))
    results = dict(zip(operation.results, arrays))
    changes: dict[Part, Span] = defaultdict(Span)
    for result, values in results.items():
        if result.part:
            changes[result.part].add(values)
    heights = next(values for result, values in results.items() if result.replaces is HEIGHT)
    good = np.flatnonzero(~np.isnan(heights))
    cells = good[:: max(good.size // _SHOWN_ROWS, 1)][:_SHOWN_ROWS]
    columns = [
        PreviewColumn(
            each.label, _texts(values[cells], 5 if each.is_angle else 4), int(each.is_angle)
        )
        for each, values in inputs.items()
    ]
    counts = tr(
        "Of {:,} cells from all over the raster: {:,} to convert, {:,} missing, {:,} invalid."
    )
    return Glance(
        sentence=_sentence(run.story, changes, tally, True),
        counts=counts.format(tally.total, tally.converted, tally.missing, tally.invalid),
        curves=_curves(run.story, inputs) if _width_of(inputs) >= _LEAST_PLOTTED_DEGREES else None,
        lat=inputs[LATITUDE],
        is_sample=True,
        rows=[""] * cells.size,
        columns=[*columns, PreviewColumn(f"→ {run.story.label}", _texts(heights[cells], 4))],
    )


def _read_columns(outcome: Outcome, rows: list[int]) -> list[PreviewColumn]:
    plan, inputs = outcome.plan, outcome.rows.inputs
    changes_angles = any(target.result.is_angle for target in plan.layout.targets)
    angle_digits = 9 if changes_angles else 5
    columns = []
    for quantity, origin in plan.reading.origins.items():
        if not origin.obstacle:
            texts = _texts(inputs[quantity][rows], angle_digits if quantity.is_angle else 4)
            heading = quantity.label if origin.needs_other_fields else origin.name
            columns.append(PreviewColumn(heading or quantity.label, texts, int(quantity.is_angle)))
    return columns


def _new_columns(outcome: Outcome, result: QgsVectorLayer, rows: list[int]) -> list[PreviewColumn]:
    layout = outcome.plan.layout
    first_features = islice(result.getFeatures(), max(rows, default=-1) + 1)
    features = [feature for row, feature in enumerate(first_features) if row in rows]
    columns = []
    for target in layout.targets:
        values = [feature[target.field] for feature in features]
        texts = _texts(values, 9 if target.result.is_angle else 4)
        are_zeros = set("".join(texts)) <= set("-0.")
        columns.append(
            PreviewColumn(f"→ {layout.schema.names[target.field]}", texts, 2 * are_zeros)
        )
    return columns


def _sentence(story: Story, changes: Changes, tally: Tally, is_sample: bool) -> str:
    if not tally.converted:
        return tr("Nothing here has a result.")
    return story.sentence(changes, is_sample)


def _curves(story: Story, inputs: Inputs) -> Curves | None:
    lat = inputs.get(LATITUDE)
    if lat is None or np.isnan(lat).all():
        return None
    return story.curves(inputs.get(LONGITUDE, np.full(lat.size, np.nan)), lat)


def _width_of(inputs: Inputs) -> float:
    """Roughly how many degrees of arc the positions span."""
    lat = inputs.get(LATITUDE, np.zeros(0))
    lon = inputs.get(LONGITUDE, np.zeros(lat.size))
    known = ~np.isnan(lon + lat)
    if not known.any():
        return 0.0
    lon, lat = lon[known], lat[known]
    eastwards = east(lon - lon[0]) * np.cos(np.radians(lat))
    return float(max(np.ptp(lat), np.ptp(eastwards)))


def _width_on_map(layer: QgsVectorLayer) -> float:
    system = CoordinateSystem(layer.crs())
    if not layer.isSpatial() or system.is_geocentric:
        return 0.0
    box = layer.extent()
    x = np.array([box.xMinimum(), box.xMaximum()])
    y = np.array([box.yMinimum(), box.yMaximum()])
    return _width_of(dict(zip((LONGITUDE, LATITUDE), system.to_degrees(x, y))))


def _texts(values: Iterable[Any], digits: int) -> list[str]:
    """Four digits are a tenth of a millimetre, and so are nine of a degree."""
    return [
        "NULL" if type(value) in NULL_TYPES or value != value else f"{value + 0:.{digits}f}"
        for value in values
    ]
