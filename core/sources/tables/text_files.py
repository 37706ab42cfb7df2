"""A text file as a table: its encoding, and its rows in blocks."""

from __future__ import annotations

import codecs
import csv
import locale
import math
import re
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice, repeat
from pathlib import Path
from typing import TextIO

from ...host.errors import RunError
from ...host.wording import counted, tr
from ...values.batch import BATCH_ROWS
from ...values.numbers import MISSING_WORDS
from .layout import DELIMITERS, SPACES, WIDE_SPACES, detect_layout, is_comment, is_value, split_line

SUFFIXES = frozenset({".csv", ".tsv", ".txt", ".dat", ".asc", ".xyz"})
LONGEST_LINE = 999_999
MOST_COLUMNS = 2000

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_NUMBERS_ALONE = re.compile(r"[-+.,:\d \t\n]*(?:(?<=\d)[eE][-+.,:\d \t\n]*)*")
# A count of rows, and what gives each of their columns.
Block = tuple[int, Callable[[int], Sequence[str]]]
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 100, 100_000


class Lines:
    """A count of lines of one sort, and the numbers of the first few."""

    def __init__(self) -> None:
        self.count = 0
        self._first: list[int] = []

    def add(self, number: int) -> None:
        self.count += 1
        self._first = [*self._first, number][:5]

    def __bool__(self) -> bool:
        return self.count > 0

    def __str__(self) -> str:
        more = f" and {self.count - 5:,} more" if self.count > 5 else ""
        return f"line{'s' * (self.count > 1)} {', '.join(map(str, self._first))}{more}"


class TextTable:
    """Scans a file, or its first ``limit`` rows, on construction. ``poll`` may raise to stop it."""

    def __init__(
        self,
        path: Path,
        likely_names: Collection[str] = (),
        declared_encoding: str = "",
        limit: int | None = None,
        poll: Callable[[], None] = lambda: None,
    ) -> None:
        self.path, self._limit, self._poll = path, limit, poll
        self.trims, self._read = True, 0
        csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
        try:
            for encoding in _encodings(path, declared_encoding):
                self.encoding = encoding
                self.is_encoding_guessed = encoding != declared_encoding and "UTF" not in encoding
                try:
                    self.layout = detect_layout(self._sample(), likely_names)
                    self.row_count = sum(count for count, _ in self.blocks())
                    return
                except UnicodeError:
                    continue
        except OSError as error:
            raise RunError(tr("{0} cannot be read: {1}.").format(path, error.strerror)) from error
        raise RunError(
            tr("{0} is not valid {1}. Save it again as UTF-8.").format(path.name, self.encoding)
        )

    @property
    def is_plain(self) -> bool:
        """Whether a reader that takes every line as one row of cells reads it rightly."""
        return not (self.short or self.long or self.has_quotes_in_cells)

    @property
    def is_plain_csv(self) -> bool:
        """Whether GDAL would find the same rows and names."""
        layout = self.layout
        if self.path.suffix.lower() != ".csv" or self.encoding != "UTF-8" or self.skipped:
            return False
        header = next(self._lines()).rstrip("\n").replace('"', "").split(layout.delimiter)
        return self.is_plain and layout.skip == 1 and header == list(layout.names)

    def describe(self) -> str:
        """What was detected, for the log."""
        layout = self.layout
        if layout.has_header:
            header = f"a header on line {layout.skip}"
        elif layout.skip:
            header = f"no header, data from line {layout.skip + 1}"
        else:
            header = "no header"
        delimiter = DELIMITERS.get(layout.delimiter, f"'{layout.delimiter}'")
        skipped = f"; titles or comments skipped at {self.skipped}" if self.skipped else ""
        return tr("{0}: {1}, separated by {2}, {3}, {4} and {5}{6}.").format(
            self.path.name,
            self.encoding,
            delimiter,
            header,
            counted(len(layout.names), "column"),
            counted(self.row_count, "row"),
            skipped,
        )

    def refuse_reordered_header(self) -> None:
        """Raise if a second table follows whose columns would be taken for one another."""
        if self._reordered:
            raise RunError(
                tr(
                    "The header of {0} comes again in another order at {1}. Split the file there."
                ).format(self.path.name, self._reordered)
            )

    def blocks(self) -> Generator[Block, None, None]:
        """The rows at the header's width. One more column notes those that cannot be trusted."""
        self.short, self.long, self.skipped, self.commented_rows = (Lines() for _ in range(4))
        self._reordered = Lines()
        self.has_quotes_in_cells = self.has_problems = False
        left = math.inf if self._limit is None else self._limit
        with self._open() as file:
            lines = iter(partial(file.readline, LONGEST_LINE + 1), "")
            self._read = sum(1 for _ in islice(lines, self.layout.skip))
            while left and (chunk := _take(lines, int(min(left, BATCH_ROWS)))):
                self._poll()
                block = self._split_if_regular(chunk) or self._split_by_line(chunk, lines)
                if block[0]:
                    left -= block[0]
                    yield block

    def _split_if_regular(self, chunk: list[str]) -> Block | None:
        """Cut many lines at once, if none needs the closer look of ``_rows``."""
        names, delimiter, text = self.layout.names, self.layout.delimiter, "".join(chunk)
        width = len(names)
        if width < 2 or len(chunk[-1]) > LONGEST_LINE or any(sign in text for sign in '"#\0\x1a'):
            return None
        if delimiter in (SPACES, WIDE_SPACES):
            if delimiter == WIDE_SPACES or not _NUMBERS_ALONE.fullmatch(text):
                return None
            is_regular = set(map(len, map(str.split, chunk))) == {width}
        else:
            is_regular = set(map(str.count, chunk, repeat(delimiter))) == {width - 1}
        if not is_regular:
            return None
        cut = None if delimiter == SPACES else delimiter
        cells = text.removesuffix("\n").replace("\n", delimiter).split(cut)
        firsts = set(map(str.strip, cells[::width]))
        # A title, or a header that comes again, shows in the first cell or the last two.
        ends = map(str.__add__, cells[width - 1 :: width], cells[max(width - 2, 1) :: width])
        if not firsts.isdisjoint(names) or not all(map(str.strip, ends)):
            return None
        self._read += len(chunk)
        is_padded = not text.isascii() or " " in text or "\t" in text

        def column(index: int) -> list[str]:
            found = cells[index::width] if index < width else [""] * len(chunk)
            return list(map(str.strip, found)) if is_padded and self.trims else found

        return len(chunk), column

    def _split_by_line(self, chunk: list[str], rest: Iterator[str]) -> Block:
        rows = [[*cells, problem] for cells, problem in self._rows(chunk, rest)]
        columns = list(zip(*rows))
        return len(rows), lambda i: list(map(str.strip, columns[i])) if self.trims else columns[i]

    def _rows(self, chunk: list[str], rest: Iterator[str]) -> Iterator[tuple[list[str], str]]:
        width, delimiter = len(self.layout.names), self.layout.delimiter
        by_spaces = delimiter in (SPACES, WIDE_SPACES)
        names = set(self.layout.names)
        for number, cells in self._records(chunk, rest):
            is_full = len(cells) == width and cells[-1].strip() and cells[0].strip() not in names
            if is_full and not (by_spaces and cells[0][:1].isalpha()):
                yield cells, ""
                continue
            if not any(map(str.strip, cells)):
                continue
            if self._is_title(cells):
                self.skipped.add(number)
                continue
            if width > 1 and set(map(str.strip, cells)) == names:
                self._reordered.add(number)
            problem = ""
            if any(map(str.strip, cells[width:])):
                self.long.add(number)
                problem = f"line {number} goes on: {delimiter.join(cells[width:])}"
            elif len(cells) < width:
                self.short.add(number)
                # Between spaces an empty cell leaves no trace, so any column may be the lost one.
                problem = f"line {number} has {len(cells)} of {width} cells" if by_spaces else ""
            self.has_problems |= bool(problem)
            yield (cells + [""] * width)[:width], problem

    def _records(self, chunk: list[str], rest: Iterator[str]) -> Iterator[tuple[int, list[str]]]:
        """The line number and cells of all that is no comment. A quotation may run on."""
        delimiter = self.layout.delimiter
        lines, end = self._numbered(chain(chunk, rest)), self._read + len(chunk)
        while self._read < end and (found := next(lines, None)):
            number, line = found
            if "#" in line and is_comment(line):
                self._skip_comment(number, line)
            elif delimiter in (SPACES, WIDE_SPACES):
                yield number, split_line(line.rstrip("\n"), delimiter)
            elif '"' not in line:
                yield number, line.rstrip("\n").split(delimiter)
            else:
                cells = self._quoted_record(number, line, lines)
                self.has_quotes_in_cells |= '"' in "".join(cells)
                yield number, cells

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

        reader = csv.reader(record_lines(), delimiter=self.layout.delimiter, skipinitialspace=True)
        try:
            return next(reader)
        except csv.Error as error:
            raise unclosed from error

    def _skip_comment(self, number: int, line: str) -> None:
        self.skipped.add(number)
        cells = split_line(line.strip().lstrip("#"), self.layout.delimiter)
        if len(cells) == len(self.layout.names) > 1:
            expected = [cells[index] for index in self.layout.numeric]
            if 2 * sum(map(is_value, expected)) > len(expected):
                self.commented_rows.add(number)

    def _is_title(self, cells: list[str]) -> bool:
        """Whether a line among the data is a heading or the header again, rather than a row."""
        layout, first = self.layout, cells[0].strip()
        starts_with_number = 0 in layout.numeric
        if [cell.strip() for cell in cells] == list(layout.names):
            return True
        if len(layout.names) == 1 or is_value(first) or first.casefold() in MISSING_WORDS:
            return False
        if layout.delimiter in (SPACES, WIDE_SPACES):
            is_full = len(cells) == len(layout.names)
            if not (values := sum(map(is_value, cells))):
                return starts_with_number or not is_full
            return starts_with_number and not is_full and 2 * values <= len(cells)
        if any(map(str.strip, cells[1:])):
            return False
        clues = (len(cells) == 1, " " in first, starts_with_number)
        return sum(clues) >= 2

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
        return self.path.open(encoding="utf-8-sig" if self.encoding == "UTF-8" else self.encoding)

    def _numbered(self, lines: Iterable[str]) -> Iterator[tuple[int, str]]:
        for line in lines:
            self._read += 1
            if len(line) > LONGEST_LINE:
                raise self._not_a_table(self._read, tr("is a megabyte or more long"))
            if "\0" in line:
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
                "Line {0} of {1} {2}. Choose a text file with one point on each line, or save this "
                "one as a GeoPackage."
            ).format(number, self.path.name, reason)
        )


def _take(lines: Iterator[str], count: int) -> list[str]:
    """That many lines, or fewer if they are long. One that is too long comes last."""
    chunk, size = [], 0
    for line in islice(lines, count):
        chunk.append(line)
        if (size := size + len(line)) > LONGEST_LINE:
            break
    return chunk


def _encodings(path: Path, declared: str) -> list[str]:
    """The encodings to try, in order."""
    with path.open("rb") as file:
        start = file.read(4096)
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return [encoding]
    for offset, encoding in ((1, "UTF-16-LE"), (0, "UTF-16-BE")):
        if 4 * start[offset::2].count(0) > len(start) > 20 * start[1 - offset :: 2].count(0):
            return [encoding]
    system = locale.getpreferredencoding(False)
    pages = [declared, system if system.startswith("cp12") else "", "Windows-1252", "ISO-8859-1"]
    return ["UTF-8", *filter(_is_code_page, pages)]


def _is_code_page(name: str) -> bool:
    try:
        return not codecs.lookup(name).name.startswith("utf")
    except LookupError:
        return False
