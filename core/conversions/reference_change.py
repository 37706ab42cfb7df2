"""The change of ellipsoid, tide system and geoid in one step, on layers and on rasters."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..geodesy import ellipsoid_shift, permanent_tide_shift
from ..geodesy.catalogue import WGS84
from ..geodesy.elementwise import Array
from ..geodesy.results import Shift
from ..host.ellipsoids import different_bodies, field_suffix
from ..host.errors import RunError
from ..host.wording import length, tr
from ..references.geoids.models import GLOBAL_MODELS
from ..references.record import Entry, Place, Reference
from ..values.faults import Fault
from ..values.span import Span
from . import options, references
from .heights import EVERY_LATITUDE, HeightChange, height_sentence, pair_warnings
from .operation import Conversion, Result, Subject
from .option_kinds import Settings
from .quantities import HEIGHT, LATITUDE, LONGITUDE
from .references import Side, Sides

TIDE_SUFFIXES = {"": "", "tide-free": "_free", "zero-tide": "_zero", "mean-tide": "_mean"}
# The steepest geoid rises by less than this for each radian of arc.
_GEOID_SLOPE = 4000.0


class ReferenceChange(HeightChange):
    """Down from one geoid, across the ellipsoids and tide systems, and up to the other."""

    def __init__(self, conversion: Conversion, settings: Settings, subject: Subject) -> None:
        super().__init__(conversion, settings, subject)
        self._settings, self._sides = settings, Sides(settings)
        self._old = self._sides.source(subject)
        said = len(self._sides.notes)
        self._new = self._sides.target(self._old.reference)
        self.target_notes = self._sides.notes[said:]
        self.source, self.goal = self._old.reference, self._new.reference
        self.ellipsoid, self.target = self.source.ellipsoid, self.goal.ellipsoid
        self.notes += self._sides.notes
        self.needs_longitude = bool(self._old.geoid or self._new.geoid)
        if self.needs_longitude:
            self.failure = Fault.OFF_THE_GRID
        else:
            self.dispensable = (HEIGHT, LONGITUDE)
        is_moved = (self.ellipsoid, self.source.geoid) != (self.target, self.goal.geoid)
        in_field = subject.place is None or subject.place.kind == "field"
        self.outdates_vertical_crs = bool(subject.system.vertical) and is_moved and not in_field
        if self.source.tide != self.goal.tide and different_bodies(self.ellipsoid, WGS84):
            raise RunError(tr("Tide systems are defined for the Earth alone. Leave both at auto."))

    def shift(self, lon: Array, lat: Array, h: Array) -> Shift:
        dh = sum(self._parts(lon, lat, h))
        return Shift(0 * dh, dh)

    def apply(self, *inputs: Array) -> Sequence[Array]:
        parts = self._parts(*inputs)
        return inputs[-1] + (dh := sum(parts)), *parts, dh

    def results(self) -> list[Result]:
        goal, (height, *parts) = self.goal, self.conversion.writes
        surface = goal.geoid.lower() if goal.geoid in GLOBAL_MODELS.values() else "geoid"
        target = (surface if goal.geoid else field_suffix(goal.ellipsoid)) + TIDE_SUFFIXES[
            goal.tide
        ]
        name = height.format(target=target) if self.subject.place else ""
        return [Result(name, False, HEIGHT, goal), *map(Result, parts), Result("")]

    def entry(self, reference: Reference, unit: str) -> Entry:
        return Entry(reference, unit=unit, grid=self._grid_use(self._new))

    @property
    def sensitivity(self) -> float:
        return super().sensitivity + 0.6 + _GEOID_SLOPE * self.needs_longitude

    def heading(self, places: Sequence[Place]) -> str:
        written = f"; heights written to {' and '.join(map(str, places))}" if places else ""
        old, new = map(self._in_full, (self._old, self._new))
        return f"height reference from {old} to {new}{written}"

    def warnings(self) -> Iterator[str]:
        if self.source == self.goal:
            yield tr("Both references are {0}, so nothing changes. Check the target.").format(
                self.source
            )
        elif self.ellipsoid != self.target:
            yield from pair_warnings(self.ellipsoid, self.target)
            dlat = ellipsoid_shift(45, 0, self.ellipsoid, self.target).dlat
            if (moved := abs(float(np.radians(dlat))) * self.target.a) > 1:
                yield (
                    tr(
                        "Between these ellipsoids latitudes move by up to {0}, but only heights "
                        "are changed. 'Change ellipsoid' (changeellipsoid) changes both."
                    ).format(length(moved))
                )
        yield from self.record_warnings()
        before, now = self.recorded and self.recorded.grid, self._grid_use(self._old)
        if before and now and before != now:
            yield tr(
                "The layer's record says that {0} was made with ({1}), but it is undone with "
                "({2}). Set [GEOID_TIDE] and [INTERPOLATION] as they were."
            ).format(self.subject.place, before, now)
        if self.subject.sea_level and self.subject.place and not self.source.geoid:
            yield (
                tr(
                    "{0} says that heights are above the geoid (sea level), but they are taken as "
                    "above the ellipsoid. If it is right, set [SOURCE_GEOID]."
                ).format(self.subject.sea_level)
            )
        yield from self.grid_warnings()

    def grid_warnings(self) -> Iterator[str]:
        yield from self._sides.warnings
        given = (
            self._settings[each]
            for each in (references.SOURCE_ELLIPSOID, references.TARGET_ELLIPSOID)
        )
        if any(each and each.is_mission for each in given) or (self.recorded and self.source.tide):
            for geoid in {side.geoid for side in (self._old, self._new)}:
                if geoid and geoid.is_national:
                    yield (
                        tr(
                            "{0} is a regional grid, which expects heights in its own datum. A "
                            "satellite's may differ from those: from NAD83's by a metre or two."
                        ).format(geoid.path.name)
                    )

    @property
    def label(self) -> str:
        return str(self.goal)

    def sentence(self, spans: Sequence[Span], is_sample: bool) -> str:
        if not self.subject.place:
            return tr("No height is chosen, so only the changes at height 0 are appended.")
        *parts, total = spans[1:]
        listed = "; ".join(
            f"{name} {_signed(span)}" for name, span in zip(part_names(), parts) if span.largest
        )
        text = height_sentence(total.low, total.high)
        text += "\n" + tr("By part: {0}.").format(listed) if listed else ""
        return tr("In the sample: {0}").format(text) if is_sample else text

    def curves(self, lon: Array, lat: Array) -> tuple[Array, dict[str, Array]]:
        if self.needs_longitude:  # at the data's own positions
            order = np.argsort(lat)[: np.count_nonzero(~np.isnan(lat))]
            chosen = order[:: max(order.size // 400, 1)]
            lon, lat = lon[chosen], lat[chosen]
        else:
            lon, lat = np.nan, EVERY_LATITUDE
        names = part_names()[: None if self.needs_longitude else -1]
        return lat, dict(zip(names, self._parts(lon, lat, np.zeros(lat.size))))

    def above_ellipsoid(self, lon: Array, lat: Array, h: Array) -> Array:
        """An input height as one above the source's ellipsoid."""
        return h + self._geoid_heights(self._old, lon, lat)

    def _parts(self, lon: Array, lat: Array, h: Array) -> tuple[Array, Array, Array]:
        """The changes by ellipsoid, by tide system and by geoid."""
        old, new = (self._geoid_heights(side, lon, lat) for side in (self._old, self._new))
        by_ellipsoid = ellipsoid_shift(lat, h + old, self.ellipsoid, self.target).dh
        none = np.zeros(by_ellipsoid.shape)
        tides = self.source.tide, self.goal.tide
        by_tide = permanent_tide_shift(lat, *tides) + none if tides[0] != tides[1] else none
        return by_ellipsoid, by_tide, old - new + none

    def _geoid_heights(self, side: Side, lon: Array, lat: Array) -> Array:
        """In the side's own tide system, if that is known."""
        if side.geoid is None:
            return 0.0
        heights = side.geoid.heights(lon, lat, self._settings[references.INTERPOLATION])
        tides = self._settings[references.GEOID_TIDE], side.reference.tide
        return heights + permanent_tide_shift(lat, *tides, "geoid") if tides[1] else heights

    def _grid_use(self, side: Side) -> str:
        if side.geoid is None:
            return ""
        method = side.geoid.method(self._settings[references.INTERPOLATION])
        return f"{self._settings[references.GEOID_TIDE]} grid, {method}"

    def _in_full(self, side: Side) -> str:
        ellipsoid, tide, geoid = side.reference
        grid = f"geoid {geoid} ({self._grid_use(side)})" if side.geoid else "no geoid"
        return f"[{ellipsoid}, {tide or 'tide system unknown'}, {grid}]"


def part_names() -> tuple[str, ...]:
    return tr("ellipsoid"), tr("tide system"), tr("geoid")


def _signed(span: Span) -> str:
    low, high = (f"{end:+.3f}".replace("-", "−") for end in (span.low, span.high))
    return f"{low} m" if low == high else tr("{0} to {1} m").format(low, high)


_ABOUT = tr(
    "A height's reference has three parts: an ellipsoid, a permanent-tide system and perhaps a "
    "geoid (sea level). A mission's name gives the first two, so from ICESat to ICESat-2 is all "
    "that has to be said. This is no datum shift and no change of reference frame or epoch."
)
CHANGE_REFERENCE = Conversion(
    "changeheightreference",
    tr("Change height reference"),
    tr("Moves heights, in a field or in Z, from one reference to another.") + f" {_ABOUT}",
    tr("height,elevation,altimetry,geoid,tide,orthometric,sea level,egm96,egm2008,vertical,icesat"),
    (LONGITUDE, LATITUDE, HEIGHT),
    ("h_{target}", "dh_ell", "dh_tide", "dh_geoid"),
    (*references.SOURCE, *references.TARGET, *references.GRIDS, options.REPLACE),
    ReferenceChange,
)
CHANGE_RASTER_REFERENCE = CHANGE_REFERENCE._replace(
    id="changerasterheightreference",
    title=tr("Change raster height reference"),
    help=tr("Moves the heights of one band, such as a DEM, from one reference to another.")
    + f" {_ABOUT}",
    tags=tr("raster,dem,height,geoid,tide,orthometric,sea level,egm96,egm2008,vertical"),
    options=(*references.SOURCE, *references.TARGET, *references.GRIDS),
)
