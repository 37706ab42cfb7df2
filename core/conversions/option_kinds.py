"""The kinds of parameter. Each turns text into a checked value of its own type."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, Optional, TypeVar

from ..geodesy import Ellipsoid
from ..host.errors import RunError
from ..host.wording import LABELS, named, shortened, tr
from ..references.frames.catalogue import find_named
from ..references.geoids.lookup import checked_name
from ..references.reference import Named

T = TypeVar("T")
_TRUTH = {
    **dict.fromkeys(("true", "1", "1.0", "yes", "on"), True),
    **dict.fromkeys(("false", "0", "0.0", "no", "off", ""), False),
}


@dataclass(frozen=True, eq=False)
class Option(Generic[T]):
    """``kind`` picks its Processing parameter and its editor. ``start`` is its default as text."""

    kind: ClassVar[str]
    name: str
    label: str
    help: str
    advanced: bool = False
    required: bool = False
    choices: tuple[str, ...] = ()
    start: str = ""
    # What an empty box shows.
    hint: str = ""

    def __post_init__(self) -> None:
        LABELS.setdefault(self.name, self.label)

    @property
    def default(self) -> str:
        return self.start or next(iter(self.choices), "")

    def read(self, value: Any) -> T:
        """The checked value. Bad text raises ``RunError``."""
        try:
            return self._parse("" if value is None else value)
        except ValueError as error:
            raise RunError(f"{named(self.name)}: {error}") from error

    def _parse(self, value: Any) -> T:
        raise NotImplementedError


class Text(Option[str]):
    kind = "text"

    def _parse(self, value: Any) -> str:
        return str(value)


class CreationOptions(Text):
    kind = "creation options"


class EncodingName(Text):
    def _parse(self, value: Any) -> str:
        text = str(value).strip()
        try:
            "0".encode(text or "ascii")
        except (LookupError, ValueError):
            raise ValueError(
                tr(
                    "'{0}' is no encoding. Give one such as UTF-8, cp1252, cp1251, GBK or cp932."
                ).format(text)
            ) from None
        return text


class GeoidName(Option[str]):
    """Empty, none, or text that names a file or some grids, installed or not."""

    kind = "geoid"

    def _parse(self, value: Any) -> str:
        text = str(value).strip()
        if text.lower() in ("", "none"):
            return text.lower()
        return checked_name(text)


class CrsName(Option[str]):
    """Its value is WKT, or empty."""

    kind = "crs"

    def _parse(self, value: Any) -> str:
        text = str(value).strip()
        if not text:
            return ""
        from ..host.crs_text import wkt_for  # here, since GDAL would slow QGIS's start

        if wkt := wkt_for(text):
            return wkt
        raise ValueError(
            tr("'{0}' is no CRS that PROJ knows. Give one such as EPSG:32632.").format(
                shortened(text, 80)
            )
        )


class Choice(Option[str]):
    kind = "choice"

    def _parse(self, value: Any) -> str:
        text = str(value).strip()
        if text and text not in self.choices:
            raise ValueError(
                tr("'{0}' is not a choice. Give one of {1}.").format(text, ", ".join(self.choices))
            )
        return text or self.default


class Flag(Option[bool]):
    kind = "flag"

    def _parse(self, value: Any) -> bool:
        text = str(value).strip() or self.start
        if text.lower() not in _TRUTH:
            raise ValueError(tr("'{0}' is neither true nor false. Give one of those.").format(text))
        return _TRUTH[text.lower()]


class Number(Option[Optional[float]]):
    kind = "number"

    def _parse(self, value: Any) -> float | None:
        text = str(value).strip()
        try:
            return float(text.replace("−", "-")) if text else None
        except ValueError:
            raise ValueError(
                tr("'{0}' is not a number. Write it with a decimal point.").format(text)
            ) from None


class Year(Number):
    def _parse(self, value: Any) -> float | None:
        year = super()._parse(value)
        if year is not None and not 1950 <= year <= 2100:
            raise ValueError(tr("'{0}' is no decimal year. Give one such as 2021.5.").format(value))
        return year


class EllipsoidName(Option[Optional[Named]]):
    kind = "ellipsoid"

    def _parse(self, value: Any) -> Named | None:
        if isinstance(value, Ellipsoid):
            return Named(value)
        text = str(value).strip()
        if self.required and not text:
            raise ValueError(tr("Choose an ellipsoid or a mission, such as TOPEX or ICESat-2."))
        return find_named(text) if text else None


class Opened(Option[T]):
    """A second input. Its algorithm opens it, and adds it to the settings."""

    kind = "opened"

    def _parse(self, value: Any) -> T:
        return value


class Settings:
    """The checked values of some options. Any other is at its default.

    Unless they are ``complete``, an option that is required may still be lacking, and is None.
    """

    def __init__(self, given: Mapping[Option, Any], complete: bool = True) -> None:
        self._values = {option: option.read(value) for option, value in given.items()}
        self._complete = complete

    def __getitem__(self, option: Option[T]) -> T:
        if option in self._values:
            return self._values[option]
        return (option if self._complete else replace(option, required=False)).read(None)

    def including(self, option: Option[T], value: T) -> Settings:
        settings = Settings({option: value}, self._complete)
        settings._values = {**self._values, **settings._values}
        return settings

    def required(self, option: Option[T | None]) -> T:
        if (value := self[option]) is None:
            raise RunError(tr("{0} is empty. Give it a value.").format(named(option.name)))
        return value
