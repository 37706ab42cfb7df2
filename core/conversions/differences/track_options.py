"""The description of *Crossovers*."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from ...host.wording import named, tr
from ...references.account import Stated
from .. import options
from ..option_kinds import Number, Option, Settings
from ..reference_options import SOURCE, End

_IF_EMPTY = tr("Leave it empty if the layer's record or its CRS gives the answer.")


class TrackOptions(NamedTuple):
    """The parameters that give one layer of tracks, and say what its heights are on."""

    layer: str
    height: str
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
        "use 2.5 times each track's median spacing."
    ),
    hint=tr("2.5 times the usual spacing"),
)
MIN_ANGLE = Number(
    "MIN_ANGLE",
    tr("Least angle (°)"),
    tr(
        "Tracks that meet at a smaller angle count as repeats of one track, and give no "
        "crossover. Leave it empty to use 5°."
    ),
    advanced=True,
    hint="5",
)
CROSSOVER_OPTIONS = (
    MAX_GAP,
    MIN_ANGLE,
    *INPUT_TRACKS.options,
    *OTHER_TRACKS.options,
    options.NODATA,
)
CROSSOVERS_ID = "findcrossovers"
CROSSOVERS_TITLE = tr("Crossovers")
CROSSOVERS_HELP = tr(
    "Finds where two tracks cross, and gives the difference of their heights there. The "
    "heights and times are interpolated along each track. The field dh is the later height "
    "minus the earlier one, in metres. If you give a second layer, only crossings between the "
    "two layers count, and the second layer's heights are first moved to the reference of the "
    "first."
)
CROSSOVERS_TAGS = tr("crossover,crossing,track,difference,altimetry,change,validation,nmad")
