"""One batch: cells and geometries to arrays, through the conversion, and back."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..conversions import options
from ..conversions.operation import Reshape, Result
from ..conversions.quantities import HEIGHT, LONGITUDE, Quantity
from ..geodesy.elementwise import Array, Mask
from ..geodesy.trigonometry import east
from ..host.errors import RunError
from ..host.wording import tr
from ..values.angle_cells.reading import whole_cells
from ..values.batch import Batch, Cells
from ..values.columns import Column, is_fill
from ..values.faults import Fault, describe
from ..values.original import Replacement
from ..values.shapes import Shapes
from .checks.values import ValueChecks
from .field_values import FieldValues, map_coordinates
from .geometry import BatchGeometry
from .origin import Origin
from .plan import Plan
from .tally import Tally, example

Inputs = Mapping[Quantity, Array]
Results = Mapping[Result, Array]


class _Finding(NamedTuple):
    """The faults of one aspect of the rows, and the values to quote for them."""

    subject: Quantity | str
    faults: np.ndarray
    cells: Any


class Converter:
    """Converts batches, and keeps the ``tally`` and the ``checks`` of all that it has seen."""

    def __init__(self, plan: Plan, missing_z: float) -> None:
        self._plan = plan
        self._reading = plan.reading
        self._layout = plan.layout
        self._missing_z = missing_z
        self.tally = Tally()
        self.checks = ValueChecks(plan)
        origins = dict(plan.reading.origins)
        if plan.layout.longitude is not None:
            origins[LONGITUDE] = plan.layout.longitude
        nodata = plan.settings[options.NODATA]
        self._fields = FieldValues(origins, plan.reading.given, nodata, plan.reading.voids)

    def convert(self, batch: Batch) -> tuple[np.ndarray, Inputs]:
        """Put the results into the batch. Returns each row's fault, and the values as read."""
        from_fields = self._fields.read(batch)
        columns, geometry = self._read(batch, from_fields)
        inputs = {quantity: column.values for quantity, column in columns.items()}
        operation = self._plan.operation
        arrays = operation.for_heights_on(batch.reference).apply(*inputs.values())
        findings = self._findings(batch, columns, arrays, geometry.unshifted(inputs))
        faults = self._judge(batch, findings)
        failed = faults != Fault.NONE
        results = {
            result: np.where(failed, np.nan, values)
            for result, values in zip(operation.results, arrays)
        }
        self.checks.watch({**from_fields, **columns}, batch, failed)
        self._count(inputs, results, faults)
        if self._layout.reshape is Reshape.TO_POINTS:
            batch.reshape(self._points(from_fields, faults))
        else:
            self._write_geometry(batch, geometry, inputs, results, faults)
        self._write_fields(batch, columns, results)
        return faults, inputs

    def _read(
        self, batch: Batch, from_fields: Mapping[Quantity, Column]
    ) -> tuple[dict[Quantity, Column], BatchGeometry]:
        """Fields go first, since a planetocentric latitude depends on the height."""
        origins = self._reading.origins
        values = {quantity: column.values for quantity, column in from_fields.items()}
        geometry = BatchGeometry(self._plan, batch, values, self._missing_z)
        columns = {
            quantity: geometry.row_column(quantity) if origin.in_geometry else from_fields[quantity]
            for quantity, origin in origins.items()
        }
        return columns, geometry

    def _count(self, inputs: Inputs, results: Results, faults: np.ndarray) -> None:
        tally = self.tally
        tally.count(faults)
        if HEIGHT in inputs:
            tally.heights.add(inputs[HEIGHT])
        for result, values in results.items():
            if result.part:
                tally.changes[result.part].add(values)
        if self._plan.operation.replaces:
            had_value = np.zeros(faults.size, dtype=bool)
            for target in self._layout.targets:
                if target.result.replaces:
                    had_value |= ~np.isnan(inputs[target.result.replaces])
            is_lost = (faults != Fault.NONE) & (faults != Fault.RAGGED_ROW)
            tally.blanked += int(np.count_nonzero(had_value & is_lost))

    def _write_geometry(
        self,
        batch: Batch,
        geometry: BatchGeometry,
        inputs: Inputs,
        results: Results,
        faults: np.ndarray,
    ) -> None:
        layout = self._layout
        if layout.reshape is not Reshape.NOTHING:
            shapes = geometry.reshaped(inputs, results, faults)
            self.tally.lost_z += geometry.lost_z
            if not layout.keeps_positions:
                lost = batch.shapes.present & ~shapes.present
                self.tally.lost_geometries += int(np.count_nonzero(lost))
            batch.reshape(shapes)
        if layout.makes_points and self._reading.given.has_points:
            _drop_fills(batch)

    def _write_fields(
        self, batch: Batch, columns: Mapping[Quantity, Column], results: Results
    ) -> None:
        for index, typing in self._layout.types.items():
            batch.new_columns[index] = typing.read(batch.values(index), self._fields.floats(index))
        for result, index, unit in self._layout.targets:
            values = results[result]
            if self._plan.operation.replaces and result.replaces:
                self._spare_ragged_cells(batch, index)
            batch.new_columns[index] = unit.from_base(values) if unit else values
            if unit and self._plan.operation.replaces and (quantity := result.replaces):
                read = columns[quantity]
                # In another unit no cell can stay as it is.
                keeps_unit = unit == self._reading.origins[quantity].unit
                before = read.values if keeps_unit else np.full(values.size, np.nan)
                is_missing = read.faults == Fault.MISSING
                batch.replacements[index] = Replacement(quantity, unit, before, values, is_missing)

    def _spare_ragged_cells(self, batch: Batch, index: int) -> None:
        """In a ragged row, the cell that is written over may be another field's."""
        given = self._reading.given
        if given.problem_field is None or index >= len(given.names):
            return
        text = tr("{0}; '{1}' held {2}")
        batch.new_columns[given.problem_field] = [
            note and text.format(note, given.names[index], cell)
            for note, cell in zip(batch.column(given.problem_field), batch.values(index))
        ]

    def _points(self, from_fields: Mapping[Quantity, Column], faults: np.ndarray) -> Shapes:
        """A point for each row that has a position, whether or not it has a height."""
        if LONGITUDE in from_fields and LONGITUDE not in self._reading.origins:
            is_invalid = from_fields[LONGITUDE].faults > Fault.MISSING
            self.tally.lost_geometries += int(np.count_nonzero(is_invalid))
        inputs = {quantity: column.values for quantity, column in from_fields.items()}
        lon, lat = self._plan.operation.locate(inputs)
        has_position = ~np.isnan(lon + lat) & (faults != Fault.RAGGED_ROW)
        if plane := self._reading.plane:
            on_plane = {each.axis: column.numbers for each, column in from_fields.items()}
            return Shapes(has_position, *map_coordinates(plane, on_plane["lon"], on_plane["lat"]))
        return Shapes(has_position, east(lon), lat)

    def _findings(
        self,
        batch: Batch,
        columns: Mapping[Quantity, Column],
        results: Sequence[Array],
        unshifted: Mask,
    ) -> Iterator[_Finding]:
        problem_field = self._reading.given.problem_field
        if problem_field is not None:
            notes = batch.column(problem_field)
            is_ragged = np.array([bool(note) for note in notes])
            yield _Finding(tr("row"), np.where(is_ragged, Fault.RAGGED_ROW, Fault.NONE), notes)
        for quantity, column in columns.items():
            if column.faults.any():
                origin = self._reading.origins[quantity]
                yield _Finding(origin.quantity, column.faults, _cells_of(origin, column, batch))
        has_inputs = ~np.isnan(sum(column.values for column in columns.values()))
        is_unsolved = (has_inputs & np.isnan(sum(results, 0.0))) | unshifted
        faults = np.where(is_unsolved, self._plan.operation.failure, Fault.NONE)
        yield _Finding(tr("point"), faults, [""] * len(batch))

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


def _cells_of(origin: Origin, column: Column, batch: Batch) -> Cells:
    """What to quote of a bad value."""
    if origin.index is None:
        return column.numbers
    return whole_cells(batch, origin.index, origin.completion)


def _drop_fills(batch: Batch) -> None:
    """A point at a fill value would stretch the layer's extent without end."""
    shapes = batch.shapes
    if (filled := is_fill(shapes.x) | is_fill(shapes.y)).any():
        keep = np.ones(len(batch), dtype=bool)
        keep[shapes.owner[filled]] = False
        batch.reshape(shapes.rebuilt(shapes.x, shapes.y, shapes.z, keep))
