"""Picking the grid that a name means where the data lie, and what is doubtful about a grid."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from ...geodesy.catalogue import WGS84
from ...geodesy.elementwise import Array, Mask
from ...host.errors import RunError
from ...host.wording import Findings, tr
from ...values.positions import DataPositions, Position, within
from ..frames.catalogue import find_frame
from .grid import Geoid
from .models import GLOBAL_MODELS, Model, as_file, find_models, models_in_file

# The data are read until this many positions lie in the area of some grid.
_ENOUGH_POSITIONS = 4000
# Metres from EGM96, in the median. Offsets and error estimates, which lie near 0, get less room.
_FAR, _FAR_FOR_SMALL_VALUES = 10, 3


def open_geoid(
    text: str, positions: DataPositions | None = None, findings: Findings | None = None
) -> Geoid:
    """A file, or the grid that a name stands for. Every failure is a ``RunError``."""
    positions = positions or DataPositions()
    if file := as_file(text):
        known = models_in_file(file.name)
        likely = _nearest(_by_position(known, positions), positions)
        return Geoid(min(likely, key=_preference, default=None), file)
    return Geoid(choose_model(text, positions, findings or Findings()))


def choose_model(text: str, positions: DataPositions, findings: Findings) -> Model:
    try:
        candidates = find_models(text)
    except ValueError as error:
        raise RunError(str(error)) from None
    likely = _by_position(candidates, positions)
    best = _one_of_each_file(likely)
    if len(best) == 1:
        best = _one_of_each_file(_nearest(likely, positions))
    elif (position := positions.position()) and _are_all_elsewhere(likely, position):
        raise RunError(
            tr(
                "None of the grids of '{0}' is meant for where the data lie ({1:.2f}°, {2:.2f}°). "
                "Check the positions, or choose a geoid for that place. Its grids are: {3}."
            ).format(text, *position, ", ".join(sorted(map(_as_a_choice, best))))
        )
    else:
        raise RunError(
            tr(
                "'{0}' has {1} grids that could be meant, for different places or years. Give one "
                "of them: {2}."
            ).format(text, len(best), ", ".join(sorted(map(_as_a_choice, best))))
        )
    (model,) = best
    if len({each.file for each in candidates}) > 1:
        note = tr("'{0}' has several grids. Where the data lie, it is {1}.")
        findings.note(note.format(text, _as_a_choice(model)))
    return model


def grid_warnings(geoid: Geoid) -> Iterator[str]:
    if geoid.is_chart_datum:
        yield tr(
            "{0} is a chart datum, which lies near the lowest tide, and is not a geoid. The "
            "results are heights above that datum. They are neither depths below it nor "
            "heights above sea level."
        ).format(geoid.path.name)
    is_listed = geoid.model is not None and bool(geoid.model.base) and not geoid.is_file
    if not is_listed and (distance := _distance_if_far(geoid)):
        yield tr(
            "{0} lies about {1:.0f} m from EGM96, which no geoid does. It may hold offsets between "
            "two height systems, or error estimates, or have another unit or sign. Check the file."
        ).format(geoid.path.name, distance)


class AreaCheck:
    """Watches for results outside a grid's area of use, where it may still have values."""

    def __init__(self, geoid: Geoid) -> None:
        self._geoid = geoid
        uses = models_in_file(geoid.model.file) if geoid.model else []
        is_global = any(use.code in GLOBAL_MODELS for use in uses)
        self._boxes = [] if is_global else [box for use in uses for box in use.boxes]
        self._outside: Position | None = None

    @property
    def is_watching(self) -> bool:
        """Whether the grid has an area, and nothing has been found outside it yet."""
        return bool(self._boxes) and not self._outside

    def watch(self, lon: Array, lat: Array, has_result: Mask) -> None:
        if not self.is_watching:
            return
        outside = np.flatnonzero(~within(self._boxes, lon, lat) & has_result)
        if outside.size:
            self._outside = float(lon.flat[outside[0]]), float(lat.flat[outside[0]])

    def warnings(self) -> Iterator[str]:
        if self._outside and self._geoid.model:
            yield tr(
                "Some of the data lie outside the area for which {0} is meant ({1}), such as at "
                "{2:.2f}°, {3:.2f}°. Their results may be decimetres off: give the grid for that "
                "place."
            ).format(self._geoid.path.name, self._geoid.model.area, *self._outside)


def _by_position(candidates: Sequence[Model], positions: DataPositions) -> list[Model]:
    """Those whose area holds the most data; all, if none holds any."""
    if len(candidates) < 2:
        return list(candidates)
    counts: Counter[Model] = Counter()
    for lon, lat in positions.chunks():
        for model in candidates:
            counts[model] += int(np.count_nonzero(within(model.boxes, lon, lat)))
        if max(counts.values()) >= _ENOUGH_POSITIONS:
            break
    most = max(counts.values(), default=0)
    return [model for model in candidates if counts[model] == most]


def _are_all_elsewhere(candidates: Sequence[Model], position: Position) -> bool:
    lon, lat = map(np.array, position)
    return all(model.boxes and not within(model.boxes, lon, lat) for model in candidates)


def _nearest(candidates: Sequence[Model], positions: DataPositions) -> list[Model]:
    """For data outside all their areas, as offshore, the one whose area is nearest."""
    position = positions.position() if len(candidates) > 1 else None
    if position is None or not _are_all_elsewhere(candidates, position):
        return list(candidates)

    def distance(model: Model) -> float:
        return min(box.degrees_from(*position) for box in model.boxes)

    return [min(sorted(candidates, key=_preference), key=distance)]


def _one_of_each_file(candidates: Sequence[Model]) -> list[Model]:
    """A model that comes in a national frame and in the ITRF counts once, as it is installed."""
    by_model: dict[frozenset[str], Model] = {}
    for model in sorted(candidates, key=_preference):
        by_model.setdefault(frozenset(model.words if _has_twin(model) else [model.file]), model)
    return list(by_model.values())


def _has_twin(model: Model) -> bool:
    return model.file.removesuffix(".tif").endswith(("n83", "i08"))


def _preference(model: Model) -> tuple[bool, bool, float]:
    """Of one file's height systems, that of the smallest area is the most likely there."""
    frame = find_frame(model.base)
    size = sum((box.east - box.west) % 360 * (box.north - box.south) for box in model.boxes)
    return not model.installed(), frame is not None and frame.name.startswith("ITRF"), size


def _as_a_choice(model: Model) -> str:
    about = "; ".join(filter(None, [", ".join(model.known_as), model.area]))
    return f"{model.file} ({about})" if about else model.file


def _distance_if_far(geoid: Geoid) -> float:
    """0 for a grid that is near EGM96, or cannot be compared with it."""
    if geoid.ellipsoid is None or abs(geoid.ellipsoid.a - WGS84.a) > 2:
        return 0
    box = geoid.header.box
    shares = np.arange(1, 6) / 6
    lon, lat = np.meshgrid(
        box.west + shares * (box.east - box.west), box.south + shares * (box.north - box.south)
    )
    own = geoid.heights(lon, lat, "bilinear")
    if np.isnan(own).all():
        return 0
    with suppress(RunError):  # EGM96 is not installed
        distance = float(np.nanmedian(np.abs(own - open_geoid("EGM96").heights(lon, lat))))
        are_small = np.nanmax(np.abs(own)) < _FAR_FOR_SMALL_VALUES
        if distance > (_FAR_FOR_SMALL_VALUES if are_small else _FAR):
            return distance
    return 0
