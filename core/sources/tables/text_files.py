"""A text file as a table: its encoding, and its rows in blocks."""

from __future__ import annotations

import copy
import csv
import math
import re
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, count, islice, repeat
from pathlib import Path
from typing import Any, TextIO

from ...host.crs_text import crs_in_line
from ...host.errors import RunError
from ...host.wording import tr
from ...values.batch import BATCH_ROWS
from ...values.original import Original, Passage
from .aligned import Aligned
from .delimiters import DELIMITERS, SPACES, WIDE_SPACES, detect, is_comment, split_line
from .encodings import Encoding
from .finder import Names, is_value
from .other_formats import nmea_kinds, refuse_other_text, refuse_point_cloud
from .table import Block, Blocks, Row, Table

LONGEST_LINE = 999_999
MOST_COLUMNS = 2000

_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 100, 100_000
_CONTROLS = re.compile(r"[\x01-\x08\x0e-\x19].*[\x01-\x08\x0e-\x19]")
_NUMBERS_ALONE = re.compile(r"[-+.,:/\d \t\n]*(?:(?<=\d)[eE][-+.,:/\d \t\n]*)*")


class TextTable(Table):
    """Scans a file, or its first ``limit`` rows, on construction. ``poll`` may raise to stop it."""

    def __init__(
        self,
        path: Path,
        likely: Names,
        encoding: Encoding,
        limit: int | None = None,
        poll: Callable[[], None] = lambda: None,
    ) -> None:
        super().__init__(path, limit, poll)
        self.encoding, self._read, self._has_quotes_in_cells = encoding, 0, False
        # By their number, the rows and characters of the chunks that need no closer look.
        self._plain_chunks: dict[int, tuple[int, int]] = {}
        csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
        refuse_point_cloud(path)
        sample = self._sample()
        refuse_other_text(path.name, sample)
        self.format = "NMEA GGA" if nmea_kinds(sample) == ["GGA"] else ""
        # A CRS such as "WGS84 UTM 32N" would pass for a header or a row.
        lines = ["", *sample[1:]] if crs_in_line(sample[0]) and sample[1:] else sample
        self._delimiter, self.layout, self._cutter, self.doubt = detect(lines, likely)
        self.by_spaces = self._delimiter in (SPACES, WIDE_SPACES)
        self.preamble = "\n".join(sample[: self.layout.skip])
        self.scan()

    @property
    def is_plain(self) -> bool:
        return super().is_plain and not self._has_quotes_in_cells

    @property
    def is_plain_csv(self) -> bool:
        """Whether GDAL would find the same rows and names."""
        if self.path.suffix.lower() != ".csv" or self.encoding != Encoding("UTF-8"):
            return False
        header = self.preamble.replace('"', "").split(self._delimiter)
        return self.is_plain and header == list(self.layout.names)

    @property
    def original(self) -> Original:
        # A copy reads the file for itself, while this table's own reading goes on.
        return Original(
            passages=lambda: copy.copy(self)._passages(),
            codec=self.encoding.exact_codec(self.path),
            delimiter="" if self.by_spaces else self._delimiter,
        )

    def warnings(self) -> Iterator[str]:
        if self.encoding.warning:
            yield self.encoding.warning
        yield from super().warnings()

    def blocks(self) -> Blocks:
        self._reset()
        left = math.inf if self._limit is None else self._limit
        with self._open() as file:
            lines = iter(partial(file.readline, LONGEST_LINE + 1), "")
            self._read = sum(1 for _ in islice(lines, self.layout.skip))
            for number in count():
                self._poll()
                block = self._next_block(number, file, lines, left) if left else None
                if block is None:
                    return
                if block[0]:
                    left -= block[0]
                    yield block

    def _next_block(
        self, number: int, file: TextIO, lines: Iterator[str], left: float
    ) -> Block | None:
        """None at the file's end. Lines that were found plain before are not checked again."""
        if number in self._plain_chunks:
            rows, characters = self._plain_chunks[number]
            text = file.read(characters)
            cells = self._cells_without_quotes(text)
            if len(cells) != rows * len(self.layout.names):
                raise RunError(tr("The input has changed while it was read. Run it again."))
            return self._regular_block(cells, text)
        chunk = _take(lines, int(min(left, BATCH_ROWS)))
        if not chunk:
            return None
        text = "".join(chunk)
        cells = self._cells_if_regular(chunk, text)
        if not cells:
            return self._block(self._records(chunk, lines))
        if not self.by_spaces and '"' not in text:
            self._plain_chunks[number] = len(chunk), len(text)
        return self._regular_block(cells, text)

    def _passages(self) -> Generator[Passage, None, None]:
        codec = self.encoding.exact_codec(self.path)
        with self.path.open(encoding=codec, errors="surrogateescape", newline="") as written:
            copied = 0
            for row in self._numbered_rows():
                for line in islice(written, row.line - 1 - copied):
                    yield Passage(line)
                text = "".join(islice(written, self._read - row.line + 1))
                yield Passage(text, row.cells, is_ragged=bool(row.problem))
                copied = self._read
            yield from map(Passage, written)

    def _numbered_rows(self) -> Iterator[Row]:
        """As each row is yielded, its last line is the last that has been read."""
        self._reset()
        with self._open() as file:
            lines = iter(partial(file.readline, LONGEST_LINE + 1), "")
            self._read = sum(1 for _ in islice(lines, self.layout.skip))
            for line in lines:
                yield from self._rows(self._records([line], lines))

    def _form(self) -> str:
        if isinstance(self._cutter, Aligned):
            return f"{self.encoding.name}, {tr('in aligned columns')}"
        delimiter = DELIMITERS.get(self._delimiter, f"'{self._delimiter}'")
        return f"{self.encoding.name}, {tr('separated by {0}').format(delimiter)}"

    def _joined(self, cells: Sequence[str]) -> str:
        return self._delimiter.join(cells)

    def _cells_if_regular(self, chunk: list[str], text: str) -> list[str]:
        """Cut many lines at once. There are no cells if any line needs a closer look."""
        width = len(self.layout.names)
        if width < 2 or max(map(len, chunk)) > LONGEST_LINE or any(s in text for s in "#%\0\x1a"):
            return []
        cells = self._cells_in_a_run(chunk, text, width)
        # A title, or a header that comes again, shows in the first cell or the last two.
        names = {*self.layout.names, *filter(None, self.layout.units[:1])}
        if not names.isdisjoint(map(str.strip, cells[::width])):
            return []
        lasts = cells[width - 1 :: width]
        ends = map(str.__add__, lasts, cells[max(width - 2, 1) :: width])
        return cells if all(map(str.strip, lasts)) or all(map(str.strip, ends)) else []

    def _regular_block(self, cells: list[str], text: str) -> Block:
        width = len(self.layout.names)
        rows = len(cells) // width
        self._read += rows
        is_padded = not text.isascii() or " " in text or "\t" in text

        def column(index: int) -> list[str]:
            found = cells[index::width] if index < width else [""] * rows
            return list(map(str.strip, found)) if is_padded and self.trims else found

        return rows, column

    def _cells_without_quotes(self, text: str) -> list[str]:
        return text.removesuffix("\n").replace("\n", self._delimiter).split(self._delimiter)

    def _cells_in_a_run(self, chunk: list[str], text: str, width: int) -> list[str]:
        """All cells in one list; none unless each line has just as many as the header."""
        delimiter = self._delimiter
        rows: list[Any] = []
        if self.by_spaces:
            if delimiter == SPACES and _NUMBERS_ALONE.fullmatch(text):
                rows = list(map(self._cutter.split if self._cutter else str.split, chunk))
        elif '"' in text:
            with suppress(csv.Error):
                reader = csv.reader(chunk, delimiter=delimiter, skipinitialspace=True, strict=True)
                rows = list(reader)
                self._has_quotes_in_cells |= '"' in "".join(chain.from_iterable(rows))
        elif set(map(str.count, chunk, repeat(delimiter))) == {width - 1}:
            return self._cells_without_quotes(text)
        is_regular = len(rows) == len(chunk) and all(rows) and set(map(len, rows)) == {width}
        return list(chain.from_iterable(rows)) if is_regular else []

    def _records(self, chunk: list[str], rest: Iterator[str]) -> Iterator[tuple[int, list[str]]]:
        """The line number and cells of all that is no comment. A quotation may run on."""
        lines, end = self._numbered(chain(chunk, rest)), self._read + len(chunk)
        while self._read < end and (found := next(lines, None)):
            number, line = found
            if ("#" in line or "%" in line) and is_comment(line):
                self._skip_comment(number, line)
            elif self._cutter:
                yield number, self._cutter.split(line) or self._misfit(line.split())
            elif self.by_spaces:
                yield number, split_line(line.rstrip("\n"), self._delimiter)
            elif '"' not in line:
                yield number, line.rstrip("\n").split(self._delimiter)
            else:
                cells = self._quoted_record(number, line, lines)
                self._has_quotes_in_cells |= '"' in "".join(cells)
                yield number, cells

    def _misfit(self, words: list[str]) -> list[str]:
        """A line that is not aligned counts by its words only if each name has one cell."""
        is_certain = self._cutter is not None and self._cutter.has_single_words
        is_full = len(words) == len(self.layout.names)
        return (
            [*words, tr("(not aligned)")]
            if is_full and not is_certain and any(map(is_value, words))
            else words
        )

    def _quoted_record(self, number: int, line: str, rest: Iterator[tuple[int, str]]) -> list[str]:
        """The cells of a record, which a quoted cell may carry over further lines."""
        unclosed = RunError(
            tr(
                "Line {0} of {1} opens a quotation that is never closed. Close it, or remove the "
                "quotation mark."
            ).format(number, self.path.name)
        )

        def record_lines() -> Iterator[str]:
            yield line
            for _, following in rest:  # not `yield from`, which would close the file with it
                yield following
            raise unclosed

        reader = csv.reader(record_lines(), delimiter=self._delimiter, skipinitialspace=True)
        try:
            return next(reader)
        except csv.Error as error:
            raise unclosed from error

    def _skip_comment(self, number: int, line: str) -> None:
        self.skipped.add(number)
        cells = split_line(line.strip().lstrip("#"), self._delimiter)
        if len(cells) == len(self.layout.names) > 1:
            expected = [cells[index] for index in self.layout.numeric]
            if 2 * sum(map(is_value, expected)) > len(expected):
                self.commented_rows.add(number)

    def _sample(self) -> list[str]:
        sample: list[str] = []
        rows = characters = 0
        for line in self._lines():
            sample.append(line.rstrip("\n"))
            if line.strip() and not is_comment(line):
                # A long preamble in words must not use up the sample.
                rows += 5 * len(re.findall(r"\d", line[:500])) > len(line[:500])
                characters += len(line)
            if len(re.findall(r'"[^"]*"|[,;|]|[^\s,;|"]+', line)) > 10 * MOST_COLUMNS:
                raise self._not_a_table(len(sample), tr("has too many cells"))
            if rows >= _SAMPLE_ROWS or (len(sample) > 3 and characters > _SAMPLE_CHARACTERS):
                break
        if not any(map(str.strip, sample)):
            raise RunError(
                tr("{0} is empty. Choose a file with a header or rows.").format(self.path.name)
            )
        return sample

    def _open(self) -> TextIO:
        return self.path.open(encoding=self.encoding.codec, errors="replace")

    def _numbered(self, lines: Iterable[str]) -> Iterator[tuple[int, str]]:
        for line in lines:
            self._read += 1
            if len(line) > LONGEST_LINE:
                raise self._not_a_table(self._read, tr("is a megabyte or more long"))
            if "\0" in line or (self._read == 1 and _CONTROLS.search(line)):
                raise self._not_a_table(self._read, tr("holds binary data"))
            if not self._read % 10_000:
                self._poll()
            if line != "\x1a":  # DOS's end-of-file mark
                yield self._read, line

    def _lines(self) -> Iterator[str]:
        with self._open() as file:
            self._read = 0
            for _, line in self._numbered(iter(partial(file.readline, LONGEST_LINE + 1), "")):
                yield line

    def _not_a_table(self, number: int, reason: str) -> RunError:
        return RunError(
            tr(
                "Line {0} of {1} {2}, and QGIS cannot open the file as a layer. If it is not "
                "damaged, save it as a CSV file with one point on each line, or as a GeoPackage."
            ).format(number, self.path.name, reason)
        )


def _take(lines: Iterator[str], most: int) -> list[str]:
    """That many lines, or fewer if they are long."""
    chunk: list[str] = []
    size = 0
    while size <= LONGEST_LINE and (more := list(islice(lines, min(most - len(chunk), 64)))):
        chunk += more
        size += sum(map(len, more))
    return chunk
