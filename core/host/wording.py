"""The words of messages: translation, the names of parameters, counts and lengths."""

from __future__ import annotations

import re
from collections.abc import Callable

from qgis.PyQt.QtCore import QCoreApplication

# Each parameter's label by its id. The descriptions fill it as they are made.
LABELS: dict[str, str] = {}
_PLACEHOLDER = re.compile(r"\[([A-Z_]{4,})(?:=([^\]]+))?\]")
# A value may hold brackets of its own, as NAD83(2011) does.
_VALUE = r"(?:[^“”()]|(?<=\w)\(\w+\))*?"
_NAMED = re.compile(rf"(“[^“”]+”{_VALUE}) \(([A-Z_]{{4,}})(?:={_VALUE})?\)")
_PREFIXES = ((1.0, "m"), (1e-3, "mm"), (1e-6, "µm"), (1e-9, "nm"), (1e-12, "pm"))


class Findings:
    """What there is to tell of a request, each sentence once: choices made, and likely mistakes."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []
        # A warning that the dialog wants answered before it runs.
        self.question = ""

    def note(self, *texts: str) -> None:
        self.notes = list(dict.fromkeys([*self.notes, *texts]))

    def ask(self, text: str) -> None:
        self.question = self.question or text
        self.warn(text)

    def warn(self, *texts: str) -> None:
        self.warnings = list(dict.fromkeys([*self.warnings, *texts]))


def tr(text: str) -> str:
    """Translate a text. pylupdate files calls of a bare ``tr`` under this context.

    In it, [ID] and [ID=value] name a parameter. Users' text goes in afterwards, by ``format``.
    """
    translated = QCoreApplication.translate("@default", text)
    return _PLACEHOLDER.sub(lambda found: named(*found.groups()), translated)


def named(parameter: str, value: str | None = None) -> str:
    """A parameter as users see it, with what a script would write beside it."""
    label = LABELS.get(parameter, parameter)
    if value is None:
        return f"“{label}” ({parameter})"
    return tr("“{0}” to {1}").format(label, value) + f" ({parameter}={value})"


def for_screen(message: str, where: Callable[[str], str] = lambda parameter: "") -> str:
    """The message without ids. ``where`` gives what leads a user to each parameter."""

    def without_id(found: re.Match[str]) -> str:
        label, parameter = found.groups()
        return where(parameter) + label if parameter in LABELS else found[0]

    return _NAMED.sub(without_id, message)


def shortened(text: str, length: int) -> str:
    """The text, cut after this many characters."""
    return text if len(text) <= length else text[:length] + "…"


def counted(count: int, noun: str) -> str:
    """Such as "1 row" and "2,000 rows"."""
    one, many = {
        "track": (tr("1 track"), tr("{0:,} tracks")),
        "difference": (tr("1 difference"), tr("{0:,} differences")),
        "cell": (tr("1 cell"), tr("{0:,} cells")),
        "column": (tr("1 column"), tr("{0:,} columns")),
        "feature": (tr("1 feature"), tr("{0:,} features")),
        "field": (tr("1 field"), tr("{0:,} fields")),
        "file": (tr("1 file"), tr("{0:,} files")),
        "point": (tr("1 point"), tr("{0:,} points")),
        "row": (tr("1 row"), tr("{0:,} rows")),
    }[noun]
    return one if count == 1 else many.format(count)


def unit_for(metres: float) -> tuple[float, str]:
    """The size and symbol of the unit that suits a length."""
    for size, symbol in _PREFIXES:
        if abs(metres) >= size:
            return size, symbol
    return _PREFIXES[-1]


def length(metres: float, digits: int = 3) -> str:
    """A length in the unit that suits it."""
    rounded = float(f"{metres:.{digits}g}")
    if abs(rounded) >= 10**digits or not rounded:
        return f"{metres:,.0f} m"
    size, unit = unit_for(rounded)
    return f"{rounded / size:.{max(digits, 3)}g} {unit}"
