"""A sheet of a workbook as a table. GDAL reads the cells, and holds them all in memory."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from osgeo import gdal

from ...host.errors import RunError
from ...host.files.run_scope import close_at_the_end
from ...host.gdal_calls import calling_gdal, configured
from ...host.wording import tr
from ...values.batch import BATCH_ROWS
from .finder import Names, find_table
from .table import Blocks, Table

DRIVERS = ("XLSX", "ODS", "XLS")
_SAMPLE_ROWS = 200
# GDAL takes this as an open option only from 3.8 on.
_WITHOUT_HEADERS = {f"OGR_{driver}_HEADERS": "DISABLE" for driver in DRIVERS}


class SheetTable(Table):
    """Scans a sheet, or its first ``limit`` rows, on construction."""

    def __init__(
        self, path: Path, sheet: str, likely: Names, limit: int | None, poll: Callable[[], None]
    ) -> None:
        super().__init__(path, limit, poll)
        with calling_gdal(), configured(_WITHOUT_HEADERS):
            self._file = gdal.OpenEx(str(path), gdal.OF_VECTOR, list(DRIVERS))
            self._layer: Any = self._file.GetLayer(sheet or 0) if self._file else None
            if self._layer is None or self._layer.GetFeatureCount() < 0:
                raise RunError(
                    tr("GDAL cannot read {0}. Save it again, or as a CSV file.").format(path.name)
                )
        close_at_the_end(self._close)
        self._margin = 0
        sample = dict(islice(((n, cells) for n, cells in self._lines() if cells), _SAMPLE_ROWS))
        self._find(sample, likely)
        # Columns to the left of the table are dropped, unless numbers have been asked for.
        own = [cells for number, cells in sample.items() if number >= self.layout.header - 1]
        if not likely.are_numbers:
            self._margin = min(
                (next(i for i, c in enumerate(cells) if c) for cells in own), default=0
            )
            self._find(
                {n: c[self._margin :] for n, c in sample.items() if c[self._margin :]}, likely
            )
        above = (" ".join(sample.get(number, ())) for number in range(self.layout.skip))
        self.preamble = "\n".join(line.replace("\n", " ") for line in above)
        self.scan()

    def blocks(self) -> Blocks:
        self._reset()
        width, taken = len(self.layout.names), 0
        below = islice(self._lines(), self.layout.skip, None)
        records = ((n + 1, cells + [""] * (width - len(cells))) for n, cells in below)
        while taken != self._limit:
            left = BATCH_ROWS if self._limit is None else min(BATCH_ROWS, self._limit - taken)
            if not (chunk := list(islice(records, left))):
                break
            self._poll()
            # A cell cannot slip in a sheet, so what stands beside the table is no fault.
            if (block := self._block((n, cells[:width]) for n, cells in chunk))[0]:
                taken += block[0]
                yield block

    def _close(self) -> None:
        self._layer = self._file = None

    def _form(self) -> str:
        return tr("the sheet '{0}'").format(self._layer.GetName())

    def _find(self, sample: dict[int, list[str]], likely: Names) -> None:
        width = max(map(len, sample.values()), default=0)
        rows = {n: cells + [""] * (width - len(cells)) for n, cells in sample.items()}
        self.layout = find_table(rows, rows, likely)

    def _lines(self) -> Iterator[tuple[int, list[str]]]:
        """Each row's index, and its cells up to the last that is filled."""
        self._layer.ResetReading()
        for number, row in enumerate(iter(self._layer.GetNextFeature, None)):
            cells = [_text(row.GetField(i)) for i in range(self._margin, row.GetFieldCount())]
            while cells and not cells[-1]:
                cells.pop()
            yield number, cells


def _text(value: Any) -> str:
    return "" if value is None else str(value).strip()
