"""The description of *Crossovers*."""

from __future__ import annotations

from ...host.wording import tr
from ..option_kinds import Number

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
    tr("Tracks that meet at a smaller angle are repeats, and no crossovers. If empty, 5°."),
    advanced=True,
    hint="5",
)
CROSSOVERS_ID = "findcrossovers"
CROSSOVERS_TITLE = tr("Crossovers")
CROSSOVERS_HELP = tr(
    "Gives a point wherever two tracks cross, with the difference of their heights. Heights and "
    "times are interpolated along each track. Number 1 is the earlier track, and dh is h_2 minus "
    "h_1, in metres. With a second layer, only crossings between the two layers count, and its "
    "heights are first brought onto the reference of the first."
)
CROSSOVERS_TAGS = tr("crossover,crossing,track,difference,altimetry,change,validation,nmad")
