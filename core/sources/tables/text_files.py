"""A text file as a table: its encoding, its rows, and a tidy copy that GDAL reads rightly."""

from __future__ import annotations

import codecs
import csv
import locale
import re
from collections import deque
from collections.abc import Callable, Collection, Iterator
from itertools import islice, repeat
from pathlib import Path
from typing import TextIO

from ...host.errors import RunError
from ...host.wording import counted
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
        csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
        try:
            for encoding in _encodings(path, declared_encoding):
                self.encoding = encoding
                self.is_encoding_guessed = encoding != declared_encoding and "UTF" not in encoding
                try:
                    self.layout = detect_layout(self._sample(), likely_names)
                    rows, regular_count = self.rows(), None if limit else self._count_if_regular()
                    self.row_count = regular_count or sum(1 for _ in rows)
                    return
                except UnicodeError:
                    continue
        except OSError as error:
            raise RunError(f"{path} cannot be read: {error.strerror}.") from error
        raise RunError(f"{path.name} is not valid {self.encoding}. Save it again as UTF-8.")

    @property
    def is_plain(self) -> bool:
        """Whether a reader that takes every line as one row of cells reads it rightly."""
        return not (self.short or self.long or self.has_quotes_in_cells)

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
        return (
            f"{self.path.name}: {self.encoding}, separated by {delimiter}, {header}, "
            f"{counted(len(layout.names), 'column')} and {counted(self.row_count, 'row')}{skipped}."
        )

    def refuse_reordered_header(self) -> None:
        """Raise if a second table follows whose columns would be taken for one another."""
        if self._reordered:
            raise RunError(
                f"The header of {self.path.name} comes again in another order at "
                f"{self._reordered}. Split the file there."
            )

    def write_copy(self, path: Path, problem_field: str | None) -> None:
        """Write the table as plain CSV. Rows whose cells may have slipped say so in one more."""
        names = [*self.layout.names, *([problem_field] if problem_field else [])]
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, quoting=csv.QUOTE_ALL, lineterminator="\n")
            # GDAL opens a file of one column only if its header ends in a comma.
            file.write(",".join('"' + name.replace('"', '""') + '"' for name in names))
            file.write(",\n" if len(names) == 1 else "\n")
            for cells, problem in self.rows():
                row = list(map(str.strip, cells))
                writer.writerow([*row, problem] if problem_field else row)

    def rows(self) -> Iterator[tuple[list[str], str]]:
        """Each row at the header's width, and a note if its cells cannot be trusted."""
        self.short, self.long, self.skipped, self.commented_rows = (Lines() for _ in range(4))
        self._reordered = Lines()
        self.has_quotes_in_cells = self.has_problems = False
        return islice(self._rows(), self._limit)

    def _count_if_regular(self) -> int | None:
        """The number of rows, found quickly, if no line needs the closer look of ``_rows``."""
        names, delimiter = self.layout.names, self.layout.delimiter
        if len(names) < 2 or delimiter in (SPACES, WIDE_SPACES):
            return None
        gaps, count = len(names) - 1, 0
        signs = ('"', "#", "\0", "\x1a", names[0])
        with self._open() as file:
            deque(islice(file, self.layout.skip), maxlen=0)
            while text := file.read(LONGEST_LINE // 2) + file.readline(LONGEST_LINE // 2):
                self._poll()
                lines = list(map(str.rstrip, text.removesuffix("\n").split("\n")))
                if (
                    len(lines[-1]) >= LONGEST_LINE // 2
                    or any(sign in text for sign in signs)
                    or any(map(str.endswith, lines, repeat(delimiter)))
                    or set(map(str.count, lines, repeat(delimiter))) != {gaps}
                ):
                    return None
                count += len(lines)
        return count

    def _rows(self) -> Iterator[tuple[list[str], str]]:
        width, delimiter = len(self.layout.names), self.layout.delimiter
        by_spaces = delimiter in (SPACES, WIDE_SPACES)
        names = set(self.layout.names)
        for number, cells in self._records():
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

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        """The line number and cells of everything below the header that is no comment."""
        delimiter = self.layout.delimiter
        lines = enumerate(self._lines(), start=1)
        for number, line in islice(lines, self.layout.skip, None):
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
            f"Line {number} of {self.path.name} opens a quotation that is never closed. "
            "Close it, or remove the quotation mark."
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
                raise self._not_a_table(len(sample), "has too many cells")
            if rows >= _SAMPLE_ROWS or (len(sample) > 3 and characters > _SAMPLE_CHARACTERS):
                break
        if not any(map(str.strip, sample)):
            raise RunError(f"{self.path.name} is empty. Choose a file with a header or rows.")
        return sample

    def _open(self) -> TextIO:
        return self.path.open(encoding="utf-8-sig" if self.encoding == "UTF-8" else self.encoding)

    def _lines(self) -> Iterator[str]:
        with self._open() as file:
            for index, line in enumerate(iter(lambda: file.readline(LONGEST_LINE + 1), "")):
                if len(line) > LONGEST_LINE:
                    raise self._not_a_table(index + 1, "is a megabyte or more long")
                if "\0" in line:
                    raise self._not_a_table(index + 1, "holds binary data")
                if not index % 10_000:
                    self._poll()
                if line != "\x1a":  # DOS's end-of-file mark
                    yield line

    def _not_a_table(self, number: int, reason: str) -> RunError:
        return RunError(
            f"Line {number} of {self.path.name} {reason}. "
            "Choose a text file with one point on each line, or save this one as a GeoPackage."
        )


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
