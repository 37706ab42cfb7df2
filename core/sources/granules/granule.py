"""One granule: which product it is, what its heights are on, and its tracks of variables."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...geodesy import Ellipsoid, get_ellipsoid
from ...geodesy.catalogue import TOPEX, WGS84
from ...geodesy.names import mission_tide
from ...host.errors import RunError
from ...host.wording import named, tr
from ...references.reference import GLOBAL, Reference
from ...values import field_names
from .arrays import Container, Variable, is_container
from .products import GEDI_BEAMS, ICESAT2_BEAMS, PRODUCTS, SEA_SURFACE, Flag, Product
from .times import Clock

_AXIS_NAMES = ("ellipsoid_axis", "ellipsoid_semi_major_axis", "semi_major_ellipsoid_axis")
_PASS_NAMES = ("pass_number", "rel_orbit_number", "Track")
# Words that make a variable a likely one for each of the parameters.
_LIKELY = {
    "LONGITUDE_VARIABLE": {"lon", "longitude"},
    "LATITUDE_VARIABLE": {"lat", "latitude"},
    "HEIGHT_VARIABLE": {"h", "height", "elev", "elevation", "ssh", "ssha", "ht"},
}


class Wanted(NamedTuple):
    """The variables that the user has named, by path."""

    lon: str = ""
    lat: str = ""
    height: str = ""
    more: Sequence[str] = ()


class Track(NamedTuple):
    """A beam or a pass: variables of one length."""

    name: str
    lon: Variable
    lat: Variable
    heights: list[Variable]
    time: tuple[Variable, Clock] | None
    flags: list[tuple[Variable, Flag]]
    more: list[Variable]


def recognise(file: Container) -> Product | None:
    for product in PRODUCTS:
        name, pattern = product.mark
        is_marked = re.fullmatch(pattern, str(file.attribute(name)), re.IGNORECASE)
        if is_marked and (product.beams or product.group in ("", *file.groups())):
            return product
    return None


def is_granule(path: Path) -> bool:
    """Whether the file is of a product that is recognised."""
    if is_container(path):
        with suppress(RunError), closing(Container(path)) as file:
            return recognise(file) is not None
    return False


class Granule:
    """Opens and checks a file. ``reference`` is None if the product is not recognised."""

    def __init__(self, path: Path, wanted: Wanted) -> None:
        self.path, self._wanted, self._file = path, wanted, Container(path)
        self.notes: list[str] = []
        try:
            known = recognise(self._file)
            self.product = known or self._described_by_the_user()
            self.reference = self._reference() if known else None
            beams = [g for g in self._file.groups() if re.fullmatch(self.product.beams or "$^", g)]
            found = [self._track(beam) for beam in (sorted(beams) if self.product.beams else [""])]
            self.tracks = [track for track in found if track]
        except BaseException:
            self.close()
            raise
        self.count = sum(track.lat.count for track in self.tracks)

    def close(self) -> None:
        self._file.close()

    def dates(self) -> list[np.datetime64]:
        """The first and last time, as far as the ends of the tracks show them; or none."""
        found = [np.zeros(0, "datetime64[ms]")]
        for variable, clock in filter(None, (track.time for track in self.tracks)):
            ends = (0, min(variable.count, 4096)), (max(variable.count - 4096, 0), variable.count)
            found += (clock.utc(variable.numbers(*end)) for end in ends)
        times = np.sort((times := np.concatenate(found))[~np.isnat(times)])
        return [times[0], times[-1]] if times.size else []

    def _described_by_the_user(self) -> Product:
        lon, lat, height, _ = self._wanted
        if not (lon and lat and height):
            raise RunError(
                tr("{0} is of no product that is recognised. Name its variables. {1}").format(
                    self.path.name, self._likely()
                )
            )
        patterns = (ICESAT2_BEAMS, GEDI_BEAMS)
        beams = next(
            (p for p in patterns if re.match(f"/?{p}/", lat) and "x" in lat.lower()[:9]), ""
        )
        return Product(
            tr("a product that is not recognised"),
            ("", ""),
            "",
            "",
            lon,
            lat,
            (height,),
            beams=beams,
        )

    def _reference(self) -> Reference:
        """The file's own numbers win over its mission's ellipsoid."""
        ellipsoid, tide = get_ellipsoid(self.product.mission), mission_tide(self.product.mission)
        axis = next(filter(None, map(self._file.attribute, _AXIS_NAMES)), None)
        with suppress(TypeError, ValueError, ZeroDivisionError):
            a, f = float(axis or ""), float(self._file.attribute("ellipsoid_flattening"))
            f = 1 / f if f > 1 else f
            # The flattening comes rounded.
            near = (
                e for e in (TOPEX, WGS84) if abs(e.a - a) < 0.25 and abs(e.flattening - f) < 1e-7
            )
            ellipsoid = next(near, None) or Ellipsoid(a, 1 / f)
        return Reference(ellipsoid, tide or "", frame=GLOBAL)

    def _track(self, beam: str) -> Track | None:
        """None for a beam that is missing or empty: it keeps its groups, without the arrays."""
        product, wanted = self.product, self._wanted
        own = self._find(beam, product.lat), self._find(beam, product.lon)
        if beam and not any(variable and variable.count for variable in own):
            return None
        lon, lat = (
            self._need(beam, path)
            for path in (wanted.lon or product.lon, wanted.lat or product.lat)
        )
        heights: list[Variable] = []
        for path in [wanted.height] if wanted.height else product.heights:
            heights.append(
                self._need(
                    beam, self._sea_surface(beam, heights[0]) if path == SEA_SURFACE else path
                )
            )
        more = [self._need(beam, path) for path in wanted.more]
        for variable in (lat, lon, *heights, *more):
            self._check(variable, lat, is_number=variable not in more)
        flags = []
        for flag in product.flags:
            found = self._find(beam, flag.path)
            if found and found.count == lat.count:
                flags.append((found, flag))
            elif found:
                self.notes.append(
                    tr("The flag {0} is of another rate, and excludes nothing.").format(flag.path)
                )
        name = beam or next(filter(None, map(self._file.attribute, _PASS_NAMES)), "")
        name = f"{name:g}" if isinstance(name, float) else str(name)
        return (
            Track(name, lon, lat, heights, self._time(beam, lat), flags, more)
            if lat.count
            else None
        )

    def _time(self, beam: str, lat: Variable) -> tuple[Variable, Clock] | None:
        product = self.product
        clock = (
            Clock(np.datetime64(product.epoch, "ms"), 1, product.is_tai) if product.time else None
        )
        if clock and not self._wanted.lat:
            self._check(variable := self._need(beam, product.time), lat, is_number=True)
            return variable, clock
        # At another rate, the time is the variable of that length beside or above the latitude.
        folder = lat.path.rpartition("/")[0]
        paths = [*self._file.names(folder), *self._file.names(folder.rpartition("/")[0])]
        timely = (
            path for path in paths if re.search(r"(^|/)(delta_|DS_UTC)?time[^/]*$", path, re.I)
        )
        for found in filter(None, map(self._file.variable, timely)):
            own = clock or Clock.from_units(found.units)
            if own and found.shape == lat.shape and found.kind is not str:
                return found, own
        self.notes.append(
            tr("No time was found for {0}, so the field 'time' stays empty.").format(lat.path)
        )
        return None

    def _sea_surface(self, beam: str, anomaly: Variable) -> str:
        """A product may hold two mean sea surfaces that differ by more than a metre."""
        names = re.findall(r"mean_sea_surf\w+", anomaly.comment)
        name = next((n for n in reversed(names) if self._find(beam, n)), self.product.sea_surface)
        if not name:
            raise RunError(
                tr(
                    "In {0}, the comment of {1} names no mean sea surface that is in the file. "
                    "Download the file whole, or name a height in [HEIGHT_VARIABLE]."
                ).format(self.path.name, anomaly.path)
            )
        return name

    def _find(self, beam: str, path: str) -> Variable | None:
        """By a path from the product's group, the beam or the root. Any beam's name means each."""
        path = path.strip("/")
        if beam:
            path = re.sub(f"^{self.product.beams}/", "", path)
        starts = [(beam, self.product.group), (beam,), ()]
        paths = ("/".join(filter(None, (*start, path))) for start in starts)
        return next(filter(None, map(self._file.variable, paths)), None)

    def _need(self, beam: str, path: str) -> Variable:
        if (variable := self._find(beam, path)) is None:
            name = path.rpartition("/")[2]
            same = list(islice((p for p in self._file.walk(beam) if p.endswith(f"/{name}")), 3))
            hint = tr("It has {0}.").format(", ".join(same)) if same else ""
            if path in self._wanted.more:
                remedy = tr(
                    "Every granule must have all of [VARIABLES]: read this one apart, or name "
                    "another."
                )
            else:
                remedy, hint = (
                    tr("Download the file whole, or name another."),
                    hint or self._likely(beam),
                )
            where = (
                path if re.match(f"/?{self.product.beams}/", path) else f"{beam}/{path}".strip("/")
            )
            text = tr("{0} lacks the variable {1}.").format(self.path.name, where)
            raise RunError(f"{text} {remedy} {hint}".strip())
        return variable

    def _check(self, variable: Variable, lat: Variable, is_number: bool) -> None:
        if len(variable.shape) != 1 or variable.count != lat.count:
            raise RunError(
                tr(
                    "In {0}, {1} has {2} values and {3} has {4}. Name variables of one length, "
                    "with one value for each point."
                ).format(
                    self.path.name,
                    variable.path,
                    " × ".join(map(str, variable.shape or [1])),
                    lat.path,
                    lat.count,
                )
            )
        if is_number and variable.kind is str:
            raise RunError(
                tr("In {0}, {1} holds no numbers. Name another.").format(
                    self.path.name, variable.path
                )
            )

    def _likely(self, beam: str = "") -> str:
        paths = list(islice(self._file.walk(beam), 5000))
        sentences = []
        for parameter, words in _LIKELY.items():
            fitting = [
                p for p in paths if words & set(field_names.split_words(p.rpartition("/")[2]))
            ]
            if listed := ", ".join(sorted(fitting, key=lambda p: len(p.rpartition("/")[2]))[:6]):
                sentences.append(tr("Likely for {0}: {1}.").format(named(parameter), listed))
        return " ".join(sentences) or tr("None is named like a position, so it may hold no points.")
