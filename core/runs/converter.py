"""One batch: cells and geometries to arrays, through the conversion, and back."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..conversions import options
from ..conversions.operation import Reshape
from ..conversions.quantities import Quantity
from ..geodesy.elementwise import Array
from ..geodesy.trigonometry import east
from ..host.compat import is_text
from ..host.errors import RunError
from ..host.wording import tr
from ..values.batch import Batch
from ..values.columns import Column, ColumnReader, is_fill
from ..values.faults import Fault, describe
from ..values.numbers import Marks, survey
from ..values.shapes import Shapes
from .geometry import BatchGeometry
from .origins import Origin
from .plan import Plan
from .tally import Tally, example
from .value_checks import ValueChecks


class _Finding(NamedTuple):
    """The faults of one aspect of the rows, and the values to quote for them."""

    subject: Quantity | str
    faults: np.ndarray
    cells: Any


class Converter:
    """Converts batches, and keeps the ``tally`` and the ``checks`` of all that it has seen."""

    def __init__(self, plan: Plan, missing_z: float) -> None:
        self._plan, self._missing_z = plan, missing_z
        self.tally = Tally(list(plan.origins), len(plan.operation.results()))
        self.checks = ValueChecks(plan)
        nodata = plan.settings[options.NODATA]
        self._readers = {
            o: ColumnReader(o.quantity, o.unit, nodata, partial(self._find_marks, o.index))
            for o in (*plan.origins.values(), plan.longitude)
            if o and o.index is not None
        }
        self._problem_index = plan.given.problem_field

    def convert(self, batch: Batch) -> tuple[np.ndarray, list[np.ndarray]]:
        """Put the results into the batch. Returns each row's fault, and the values as read."""
        plan, tally = self._plan, self.tally
        if not tally.total:
            self._look_for_commas(batch)
        read = {q: self._read(o, batch) for q, o in plan.origins.items() if not o.in_geometry}
        from_fields = {quantity: column.values for quantity, column in read.items()}
        geometry = BatchGeometry(plan, batch, from_fields, self._missing_z)
        columns = [read[q] if q in read else geometry.row_column(q) for q in plan.origins]
        inputs = {quantity: column.values for quantity, column in zip(plan.origins, columns)}
        results = plan.operation.on(batch.reference).apply(*inputs.values())
        faults = self._judge(
            batch, self._findings(batch, columns, results, geometry.unshifted(inputs))
        )
        failed = faults != Fault.NONE
        results = [np.where(failed, np.nan, result) for result in results]

        tally.count(faults)
        self.checks.watch(columns, batch.ids)
        self.checks.watch_wkt(batch)
        for span, values in zip(
            [*tally.inputs.values(), *tally.results], [*inputs.values(), *results]
        ):
            span.add(values)
        if plan.operation.replaces:
            had_value = [
                ~np.isnan(inputs[t.about.replaces]) for t in plan.targets if t.about.replaces
            ]
            tally.blanked += int(np.count_nonzero(failed & np.any(had_value, axis=0)))
        if plan.reshape is Reshape.TO_POINTS:
            batch.reshape(self._points(batch, inputs, faults))
        elif plan.reshape is not Reshape.NOTHING:
            shapes = geometry.reshaped(inputs, results, faults)
            tally.lost_z += geometry.lost_z
            if not plan.keeps_crs:
                tally.lost_geometries += int(
                    np.count_nonzero(batch.shapes.present & ~shapes.present)
                )
            batch.reshape(shapes)
        if plan.makes_points and plan.given.has_points:
            _drop_fills(batch)
        batch.new_columns.update({i: each.read(batch.column(i)) for i, each in plan.types.items()})
        for target in plan.targets:
            values = results[target.result]
            batch.new_columns[target.index] = (
                target.unit.from_base(values) if target.unit else values
            )
        return faults, list(inputs.values())

    def _points(self, batch: Batch, inputs: dict[Quantity, Array], faults: np.ndarray) -> Shapes:
        """A point for each row that has a position, whether or not it has a height."""
        origin = self._plan.longitude
        if origin and origin.index is not None and origin not in self._plan.origins.values():
            column = self._readers[origin].read(batch.column(origin.index))
            self.tally.lost_geometries += int(np.count_nonzero(column.faults > Fault.MISSING))
            inputs = {**inputs, origin.quantity: column.values}
        lon, lat = self._plan.operation.locate(inputs)
        return Shapes(~np.isnan(lon + lat) & (faults != Fault.RAGGED_ROW), east(lon), lat)

    def _read(self, origin: Origin, batch: Batch) -> Column:
        if origin.index is not None:
            return self._readers[origin].read(batch.column(origin.index))
        zeros = np.zeros(len(batch.ids))
        return Column(zeros, zeros.astype(np.int8), zeros)

    def _findings(
        self,
        batch: Batch,
        columns: list[Column],
        results: Sequence[np.ndarray],
        unshifted: np.ndarray,
    ) -> Iterator[_Finding]:
        if self._problem_index is not None:
            notes = batch.column(self._problem_index)
            yield _Finding(
                tr("row"), np.array([bool(note) for note in notes]) * Fault.RAGGED_ROW, notes
            )
        for origin, column in zip(self._plan.origins.values(), columns):
            cells = column.numbers if origin.index is None else batch.column(origin.index)
            yield _Finding(origin.quantity, column.faults, cells)
        unsolved = np.isnan(sum(results, 0.0)) & ~np.isnan(sum(column.values for column in columns))
        yield _Finding(
            tr("point"),
            (unsolved | unshifted) * self._plan.operation.failure,
            [""] * len(batch.ids),
        )

    def _judge(self, batch: Batch, findings: Iterator[_Finding]) -> np.ndarray:
        """Each row's fault: its first invalid value, else whether any is missing."""
        faults = np.zeros(len(batch.ids), dtype=np.int8)
        first: tuple[int, str] | None = None
        for subject, found, cells in findings:
            if not found.any():
                continue
            fresh = (found > Fault.NONE) & (faults <= Fault.MISSING)
            faults[fresh] = found[fresh]
            for fault in map(Fault, np.unique(found[fresh & (found > Fault.MISSING)]).tolist()):
                rows = np.flatnonzero(fresh & (found == fault))
                self.tally.note_invalid(subject, fault, rows, batch.ids, cells)
                row = int(rows[0])
                if first is None or row < first[0]:
                    where = example(batch.ids[row], cells[row])
                    first = row, f"At {where} the {describe(subject, fault)}."
        if first and self._plan.settings[options.ON_INVALID] == "stop":
            raise RunError(
                tr("{0} To give such rows NULL results, set [ON_INVALID=keep].").format(first[1])
            )
        return faults

    def _look_for_commas(self, batch: Batch) -> None:
        """Beside a column with decimal commas, a plain 1.234 is in doubt too."""
        columns = (
            batch.column(origin.index) for origin in self._readers if origin.index is not None
        )
        if any(isinstance(cell, str) and "," in cell for cells in columns for cell in cells):
            for reader in self._readers.values():
                reader.survey_marks()

    def _find_marks(self, index: int) -> Marks:
        """The column's own marks; if it shows none, the decimal commas of its neighbours."""
        fields = self._plan.given.fields
        if not is_text(fields[index]):
            return Marks()
        marks = survey(self._plan.given.peek(index))
        if not (marks.point or marks.comma):
            for other in (origin.index or 0 for origin in self._readers):
                if other != index and is_text(fields[other]):
                    theirs = survey(self._plan.given.peek(other))
                    if theirs.comma and not theirs.point:
                        return Marks(comma=True)
        return marks


def _drop_fills(batch: Batch) -> None:
    """A point at a fill value would stretch the layer's extent without end."""
    shapes = batch.shapes
    if (filled := is_fill(shapes.x) | is_fill(shapes.y)).any():
        keep = np.ones(len(batch), dtype=bool)
        keep[shapes.owner[filled]] = False
        batch.reshape(shapes.rebuilt(shapes.x, shapes.y, shapes.z, keep))
