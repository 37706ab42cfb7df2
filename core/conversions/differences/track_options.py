"""The descriptions of *Crossovers* and *Repeat tracks*."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from ...host.wording import named, tr
from ...references.account import Stated
from .. import options
from ..option_kinds import Choice, Number, Option, Settings
from ..reference_options import SOURCE, End

_IF_EMPTY = tr("Leave it empty if the layer's record or its CRS gives the answer.")


class TrackOptions(NamedTuple):
    """The parameters that give one layer of tracks, and say what its heights are on."""

    layer: str
    height: str
    tracks: str
    time: str
    reference: End
    unit: Option[str]

    @property
    def options(self) -> tuple[Option, ...]:
        return (*self.reference, self.unit)

    def stated(self, settings: Settings) -> Stated:
        return self.reference.stated_in(
            self.unit,
            settings,
            height=self.height,
            subject=named(self.layer),
            has_grid_options=False,
        )


INPUT_TRACKS = TrackOptions(
    layer="INPUT",
    height="HEIGHT_FIELD",
    tracks="TRACK_FIELDS",
    time="TIME_FIELD",
    reference=End(
        replace(SOURCE.ellipsoid, advanced=True),
        replace(SOURCE.tide, advanced=True),
        replace(SOURCE.geoid, advanced=True),
    ),
    unit=replace(options.LENGTH_UNIT, required=False),
)
OTHER_TRACKS = TrackOptions(
    layer="OTHER",
    height="OTHER_HEIGHT_FIELD",
    tracks="OTHER_TRACK_FIELDS",
    time="OTHER_TIME_FIELD",
    reference=End(
        replace(
            INPUT_TRACKS.reference.ellipsoid,
            name="OTHER_ELLIPSOID",
            label=tr("Other's mission or ellipsoid"),
            help=tr("The mission, frame or ellipsoid of the other layer's heights.")
            + f" {_IF_EMPTY}",
        ),
        replace(
            INPUT_TRACKS.reference.tide,
            name="OTHER_TIDE",
            label=tr("Other's tide system"),
            help=tr(
                "The permanent-tide system of the other layer's heights. Leave it at auto if its "
                "mission or its record gives one."
            ),
        ),
        replace(
            INPUT_TRACKS.reference.geoid,
            name="OTHER_GEOID",
            label=tr("Other's geoid"),
            help=tr("The geoid that the other layer's heights are above, or none.")
            + f" {_IF_EMPTY}",
        ),
    ),
    unit=replace(
        INPUT_TRACKS.unit,
        name="OTHER_UNIT",
        label=tr("Other's unit"),
        help=tr(
            "The unit of the other layer's heights. Leave it at auto for metres, or if the layer "
            "declares its unit."
        ),
    ),
)

MAX_GAP = Number(
    "MAX_GAP",
    tr("Greatest gap (m)"),
    tr(
        "Neighbouring points of a track that lie further apart are not joined. Leave it empty to "
        "use 2.5 times each track's usual spacing."
    ),
    hint=tr("2.5 times the usual spacing"),
)
MIN_ANGLE = Number(
    "MIN_ANGLE",
    tr("Least angle (°)"),
    tr(
        "Tracks that meet at a smaller angle count as repeats of one track, and not as "
        "crossing. Leave it empty to use 5°."
    ),
    advanced=True,
    hint="5",
)
MAX_DISTANCE = Number(
    "MAX_DISTANCE",
    tr("Greatest distance (m)"),
    tr(
        "How far beside the earlier track a point may lie. Leave it empty to use that track's "
        "usual spacing."
    ),
    hint=tr("The usual spacing"),
)
BY_TIME, BY_LAYERS = "time", "layers"
ORDER = Choice(
    "ORDER",
    tr("Order of the sides"),
    tr(
        "With time, dh is a change: the later height minus the earlier. With layers, dh is a "
        "bias: the other layer's height minus the input's."
    ),
    choices=(BY_TIME, BY_LAYERS),
)
MAX_DAYS = Number(
    "MAX_DAYS",
    tr("Most days apart"),
    tr("Visits that lie further apart in time are left out. Leave it empty to keep them all."),
    hint=tr("Any number"),
)
_OF_BOTH: tuple[Option, ...] = (
    MAX_GAP,
    MIN_ANGLE,
    ORDER,
    MAX_DAYS,
    *INPUT_TRACKS.options,
    *OTHER_TRACKS.options,
    options.NODATA,
)


class TrackComparison(NamedTuple):
    """``measure`` is the field that says how the two tracks lie to each other."""

    id: str
    title: str
    help: str
    tags: str
    options: tuple[Option, ...]
    measure: str
    about_output: str


_WITH_A_SECOND_LAYER = tr(
    "If you give a second layer, only pairs between the two layers count, and the second "
    "layer's heights are first moved to the reference of the first."
)
CROSSOVERS = TrackComparison(
    id="findcrossovers",
    title=tr("Crossovers"),
    help=tr(
        "Finds where two tracks cross, and gives the difference of their heights there. The "
        "heights and times are interpolated along each track. The field dh is the later height "
        "minus the earlier one, in metres."
    )
    + f" {_WITH_A_SECOND_LAYER}",
    tags=tr("crossover,crossing,track,difference,altimetry,change,bias,validation,nmad"),
    options=_OF_BOTH,
    measure="angle",
    about_output=tr(
        "A point for each crossing, with track_1, time_1, h_1, the same with _2, dh, days, angle "
        "and rate."
    ),
)
REPEATS = TrackComparison(
    id="comparerepeats",
    title=tr("Repeat tracks"),
    help=tr(
        "Subtracts the heights of tracks that run side by side, such as the cycles of a "
        "satellite. Each point of a later track is compared with the earlier track beside it. The "
        "field dh is the later height minus the earlier one, in metres. A slope across the tracks "
        "is part of it, so on steep ground subtract a DEM first, and compare the field dh."
    )
    + f" {_WITH_A_SECOND_LAYER}",
    tags=tr("repeat,cycle,collinear,track,difference,altimetry,change,rate,glacier,nmad"),
    options=(MAX_DISTANCE, *_OF_BOTH),
    measure="distance",
    about_output=tr(
        "A point for each pair, with track_1, time_1, h_1, the same with _2, dh, days, distance "
        "and rate."
    ),
)
