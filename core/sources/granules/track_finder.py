"""Finding the variables of a granule's tracks, by a product's row and by the user's names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...host.errors import RunError
from ...host.wording import Findings, tr
from . import hints
from .arrays import Container, Variable
from .products import SEA_SURFACE, Product
from .times import Clock
from .track import PointLayout, Timing, Track

_PASS_NAMES = ("pass_number", "rel_orbit_number", "Track")
_TIME_NAME = re.compile(r"(delta_|DS_UTC)?time.*", re.IGNORECASE)


class Wanted(NamedTuple):
    """The variables that the user has named, by path."""

    lon: str = ""
    lat: str = ""
    height: str = ""
    more: Sequence[str] = ()


class TrackFinder:
    """For one beam, or with an empty ``beam`` for a file that is one pass."""

    def __init__(
        self, file: Container, product: Product, wanted: Wanted, beam: str, findings: Findings
    ) -> None:
        self._file = file
        self._product = product
        self._wanted = wanted
        self._beam = beam
        self._findings = findings

    def track(self) -> Track | None:
        """None for a beam that is missing or empty: it keeps its groups, without the arrays."""
        product, wanted = self._product, self._wanted
        positions = self.find(product.lat), self.find(product.lon)
        if self._beam and not any(variable and variable.count for variable in positions):
            return None
        lon = self._need(wanted.lon or product.lon)
        lat = self._need(wanted.lat or product.lat)
        heights = self._heights()
        more = [self._need(path) for path in wanted.more]
        layout = self._layout(lat, [lat, lon, *heights], more)
        if not layout.points:
            return None

        def find_by_row(path: str) -> Variable | None:
            found = self.find(path)
            return found if found and found.count == layout.rows and found.kind is not str else None

        return Track(
            name=self._name(),
            layout=layout,
            lon=lon,
            lat=lat,
            heights=heights,
            timing=self._timing(lat, layout),
            tests=[(test, test.on(find_by_row)) for test in product.tests],
            more=more,
        )

    def find(self, path: str) -> Variable | None:
        """By a path from the product's group, the beam or the root. Any beam's name means each."""
        path = self._below_beam(path)
        for start in ((self._beam, self._product.group), (self._beam,), ()):
            if variable := self._file.variable("/".join(filter(None, (*start, path)))):
                return variable
        return None

    def _below_beam(self, path: str) -> str:
        beams = self._product.beams
        path = path.strip("/")
        return re.sub(f"^({beams.pattern}|{beams.wildcard})/", "", path) if beams else path

    def _name(self) -> str:
        name = self._beam or next(filter(None, map(self._file.attribute, _PASS_NAMES)), "")
        return f"{name:g}" if isinstance(name, float) else str(name)

    def _heights(self) -> list[Variable]:
        if self._wanted.height:
            return [self._need(self._wanted.height)]
        heights: list[Variable] = []
        for path in self._product.heights:
            own_path = self._sea_surface(heights[0]) if path == SEA_SURFACE else path
            heights.append(self._need(own_path))
        return heights

    def _sea_surface(self, anomaly: Variable) -> str:
        """A product may hold two mean sea surfaces that differ by more than a metre."""
        in_comment = re.findall(r"mean_sea_surf\w+", anomaly.comment)
        name = next(filter(self.find, reversed(in_comment)), self._product.sea_surface)
        if not name:
            raise RunError(
                tr(
                    "In {0}, the comment of {1} names no mean sea surface that is in the file. "
                    "Use a file that has it, or name a height in [HEIGHT_VARIABLE]."
                ).format(self._file.path.name, anomaly.path)
            )
        return name

    def _need(self, path: str) -> Variable:
        if variable := self.find(path):
            return variable
        file, wanted = self._file, self._wanted
        names_beam = self._below_beam(path) != path.strip("/")
        where = path if names_beam else f"{self._beam}/{path}".strip("/")
        lack = tr("{0} lacks the variable {1}").format(file.path.name, where)
        hint = hints.of_the_same_name(file, self._beam, path)
        if path in wanted.more:
            problem = tr(
                "{0}. Every granule must have all of [VARIABLES]: read this one apart, or name "
                "another."
            ).format(lack)
            raise RunError(f"{problem} {hint}".strip())
        if path in (wanted.lon, wanted.lat, wanted.height):
            problem = tr("{0}. Name another.").format(lack)
        else:
            problem = tr(
                "{0}, so it is not recognised as {1}. It may be a subset, or a neighbouring "
                "product. Name its variables."
            ).format(lack, self._product.name)
        raise RunError(f"{problem} {hint or hints.likely_variables(file, self._beam)}")

    def _layout(
        self, lat: Variable, coordinates: Sequence[Variable], more: Sequence[Variable]
    ) -> PointLayout:
        """That of the coordinates. Every variable must fit it."""
        widths = [variable.shape[1] for variable in coordinates if len(variable.shape) == 2]
        layout = PointLayout(lat.count, *widths[:1])
        for variable in (*coordinates, *more):
            if not (
                layout.fits(variable) or (variable in more and layout.labels_columns(variable))
            ):
                raise RunError(
                    tr(
                        "In {0}, {1} has {2} values and {3} has {4}. Name variables of one "
                        "length, with one value for each point."
                    ).format(
                        self._file.path.name, variable.path, _size(variable), lat.path, _size(lat)
                    )
                )
        for variable in coordinates:
            if variable.kind is str:
                problem = tr("In {0}, {1} holds no numbers. Name another.")
                raise RunError(problem.format(self._file.path.name, variable.path))
        return layout

    def _timing(self, lat: Variable, layout: PointLayout) -> Timing | None:
        """The product's own time, or at another rate a time beside or above the latitude."""
        folder = lat.path.rpartition("/")[0]
        nearby = [*self._file.names(folder), *self._file.names(folder.rpartition("/")[0])]
        timely = [path for path in nearby if _TIME_NAME.fullmatch(hints.name_of(path))]
        candidates = [self.find(self._product.time), *map(self._file.variable, timely)]
        fitting = [each for each in candidates if each and layout.fits(each)]
        # A time for each point goes before one for each row.
        for variable in sorted(fitting, key=lambda each: -len(each.shape)):
            if variable.kind is not str and (clock := self._clock(variable)):
                return Timing(variable, clock)
        self._findings.note(
            tr("No time that can be read was found for {0}, so the field 'time' is empty.").format(
                hints.for_every_beam(lat.path)
            )
        )
        return None

    def _clock(self, time: Variable) -> Clock | None:
        """A time's own units win over the product's epoch."""
        product = self._product
        is_tai = product.is_tai and not _is_utc(time)
        if clock := Clock.from_units(time.units):
            return clock._replace(is_tai=is_tai)
        years = set(re.findall(r"\b\d{4}\b", time.units))
        if not product.time or years - {product.epoch[:4]}:
            return None
        return Clock(np.datetime64(product.epoch, "ms"), is_tai=is_tai)


def _is_utc(time: Variable) -> bool:
    """CryoSat-2's ice products count in TAI, and its ocean products, which have time_01, in UTC."""
    for text in (time.units, time.description, time.comment):
        if len(scales := set(re.findall(r"\b(?:UTC|TAI)\b", text))) == 1:
            return scales == {"UTC"}
    return hints.name_of(time.path) == "time_01"


def _size(variable: Variable) -> str:
    return " × ".join(map(str, variable.shape or [1]))
