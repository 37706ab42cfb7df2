"""One granule: which product it is, what its heights are on, and its tracks of variables."""

from __future__ import annotations

import re
from contextlib import closing, suppress
from pathlib import Path

import numpy as np

from ...geodesy import Ellipsoid, get_ellipsoid
from ...geodesy.catalogue import TOPEX, WGS84
from ...geodesy.names import mission_tide
from ...host.errors import RunError
from ...host.wording import Findings, tr
from ...references.record import KEPT, REMOVED
from ...references.reference import GLOBAL, Reference
from ...references.witnessing import names
from ...references.witnessing.claims import DIFFERENCE, PHOTONS, SEA
from . import hints
from .arrays import Container, is_container
from .products import ALL_BEAMS, PRODUCTS, Product
from .track import Track
from .track_finder import TrackFinder, Wanted

_AXIS_NAMES = ("ellipsoid_axis", "ellipsoid_semi_major_axis", "semi_major_ellipsoid_axis")
_ROWS_FOR_DATES = 4096
_ABOUT_THE_OCEAN_TIDE = {
    KEPT: tr("The ocean tide is left in it."),
    REMOVED: tr("The ocean tide is removed from it, over the sea and on floating ice."),
    "": tr("Whether the ocean tide is left in it is not confirmed."),
}


def recognise(file: Container) -> Product | None:
    for product in PRODUCTS:
        name, pattern = product.mark
        is_marked = re.fullmatch(pattern, str(file.attribute(name)), re.IGNORECASE)
        if is_marked and (product.beams or product.group in ("", *file.groups())):
            return product
    return None


def is_granule(path: Path) -> bool:
    """Whether the file bears the mark of a product that is recognised."""
    if is_container(path):
        with suppress(RunError), closing(Container(path)) as file:
            return recognise(file) is not None
    return False


class Granule:
    """Opens and checks a file. ``reference`` is None if its mission is not recognised."""

    def __init__(self, path: Path, wanted: Wanted) -> None:
        self.path = path
        self.findings = Findings()
        self._wanted = wanted
        self._file = Container(path)
        try:
            self.product = self._product()
            self.reference = self._reference() if self.product.mission else None
            self.tracks = self._tracks()
            self._describe_the_height()
        except BaseException:
            self.close()
            raise
        self.count = sum(track.layout.points for track in self.tracks)

    @property
    def surface(self) -> str:
        """What the heights are of: SEA, PHOTONS, DIFFERENCE for an anomaly, or nothing special."""
        product, name = self.product, hints.name_of(self._wanted.height)
        if product.has_photons and not self._wanted.lat:
            return PHOTONS
        if not name:
            return SEA if product.is_of_the_sea else ""
        is_own_anomaly = product.is_of_the_sea and name == hints.name_of(product.heights[0])
        if (
            is_own_anomaly
            or names.says_difference(name)
            or names.describes_an_anomaly(self.description)
        ):
            return DIFFERENCE
        return SEA if names.says_sea_surface(self.description) else ""

    @property
    def description(self) -> str:
        """Of a height that the user has named: that name, and what its attributes call it."""
        if not self._wanted.height:
            return ""
        described = self.tracks[0].heights[0].description if self.tracks else ""
        return "; ".join(filter(None, [hints.name_of(self._wanted.height), described]))

    @property
    def ocean_tide(self) -> str:
        """The row speaks of its own height alone."""
        name = hints.name_of(self._wanted.height)
        is_own = name in ("", hints.name_of(self.product.heights[0]))
        return self.product.ocean_tide if is_own else ""

    def close(self) -> None:
        self._file.close()

    def dates(self) -> list[np.datetime64]:
        """The first and last time, as far as the ends of the tracks show them; or none."""
        found = [np.zeros(0, "datetime64[ms]")]
        for track in self.tracks:
            rows = track.layout.rows
            found.append(track.times((0, min(rows, _ROWS_FOR_DATES))))
            found.append(track.times((max(rows - _ROWS_FOR_DATES, 0), rows)))
        times = np.concatenate(found)
        times = times[~np.isnat(times)]
        return [times.min(), times.max()] if times.size else []

    def _product(self) -> Product:
        marked = recognise(self._file)
        if marked is None:
            return self._described_by_the_user()
        finder = TrackFinder(self._file, marked, self._wanted, "", self.findings)
        if marked.beams or finder.find(marked.lat) or finder.find(marked.heights[0]):
            return marked
        # A neighbouring product bears the same mark. It shares the mission's reference and clock.
        return self._described_by_the_user()._replace(
            name=tr("a product of {0} that is not recognised").format(marked.mission),
            mission=marked.mission,
            group=marked.group,
            time=marked.time,
            epoch=marked.epoch,
            is_tai=marked.is_tai,
        )

    def _described_by_the_user(self) -> Product:
        wanted = self._wanted
        if not (wanted.lon and wanted.lat and wanted.height):
            problem = tr(
                "{0} is of no product in the plugin's list, and so is not recognised. Name its "
                "variables. {1}"
            )
            raise RunError(problem.format(self.path.name, hints.likely_variables(self._file)))
        first_group = wanted.lat.strip("/").partition("/")[0]
        return Product(
            name=tr("a product that is not recognised"),
            mark=("", ""),
            mission="",
            meaning="",
            beams=next((beams for beams in ALL_BEAMS if beams.wildcard == first_group), None),
            lon=wanted.lon,
            lat=wanted.lat,
            heights=(wanted.height,),
        )

    def _reference(self) -> Reference:
        mission = self.product.mission
        ellipsoid = self._own_ellipsoid() or get_ellipsoid(mission)
        return Reference(ellipsoid, mission_tide(mission) or "", frame=GLOBAL)

    def _own_ellipsoid(self) -> Ellipsoid | None:
        """The file's own numbers win over its mission's. The flattening comes rounded."""
        axis = next(filter(None, map(self._file.attribute, _AXIS_NAMES)), None)
        with suppress(TypeError, ValueError, ZeroDivisionError):
            a = float(axis or "")
            flattening = float(self._file.attribute("ellipsoid_flattening"))
            if flattening > 1:
                flattening = 1 / flattening
            for usual in (TOPEX, WGS84):
                if abs(usual.a - a) < 0.25 and abs(usual.flattening - flattening) < 1e-7:
                    return usual
            return Ellipsoid(a, 1 / flattening)
        return None

    def _tracks(self) -> list[Track]:
        if beams := self.product.beams:
            groups = sorted(g for g in self._file.groups() if re.fullmatch(beams.pattern, g))
        else:
            groups = [""]
            self._warn_of_other_beams()
        tracks = [
            TrackFinder(self._file, self.product, self._wanted, group, self.findings).track()
            for group in groups
        ]
        return [track for track in tracks if track]

    def _warn_of_other_beams(self) -> None:
        path = self._wanted.lat.strip("/")
        own_beam, _, below = path.partition("/")
        for_all = hints.for_every_beam(path)
        others = [
            group
            for group in self._file.groups()
            if group != own_beam
            and hints.for_every_beam(f"{group}/{below}") == for_all
            and self._file.variable(f"{group}/{below}")
        ]
        if others:
            self.findings.warn(
                tr(
                    "Only the beam {0} is read, and {1} are left out. To read all beams, write "
                    "each path as in {2}."
                ).format(own_beam, ", ".join(others), for_all)
            )

    def _describe_the_height(self) -> None:
        product, height = self.product, self._wanted.height
        name = hints.name_of(height)
        if self.surface == DIFFERENCE:
            note = tr("{0} is a difference of two heights, and is the same on every ellipsoid.")
            self.findings.note(note.format(height))
        elif self.reference and height:
            note = tr("{0} is taken to be on {1}, as the heights of {2} are.")
            self.findings.note(note.format(height, self.reference, product.name))
            # The geoid's own height is above the ellipsoid.
            if names.geoid_in(name) and "geoid" not in name.lower():
                self.findings.warn(
                    tr(
                        "The name {0} suggests heights above the geoid, but they are taken to be "
                        "on {1}. Name an ellipsoidal height in [HEIGHT_VARIABLE]."
                    ).format(name, self.reference)
                )
        elif self.reference:
            note = tr("In {0}, h is the height of {1}, on {2}. {3}")
            about_tide = _ABOUT_THE_OCEAN_TIDE[product.ocean_tide]
            self.findings.note(
                note.format(product.name, product.meaning, self.reference, about_tide)
            )
