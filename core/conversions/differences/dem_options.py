"""The parameters that give a DEM, and what its heights are on."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...geodesy.tides import TIDE_SYSTEMS
from ...host.wording import tr
from .. import options
from ..option_kinds import Choice, EllipsoidName, GeoidName, Opened
from ..reference_options import SOURCE, End

if TYPE_CHECKING:
    from ...sources.dem import Dem

DEM: Opened[Dem] = Opened(
    "DEM", tr("DEM"), tr("A raster of heights with a CRS, such as a DEM or a mean sea surface.")
)
_IF_EMPTY = tr("Leave it empty to use what the DEM's record or CRS proves.")
DEM_REFERENCE = End(
    EllipsoidName(
        "DEM_ELLIPSOID",
        tr("DEM's mission or ellipsoid"),
        tr("What the DEM's heights are on, if they are above an ellipsoid.") + f" {_IF_EMPTY}",
        hint=SOURCE.ellipsoid.hint,
    ),
    Choice(
        "DEM_TIDE",
        tr("DEM's tide system"),
        tr("Most DEMs are tide-free. With auto it is that of the mission or of the DEM's record."),
        choices=("auto", *TIDE_SYSTEMS),
    ),
    GeoidName(
        "DEM_GEOID",
        tr("DEM's geoid"),
        tr("The geoid above which the DEM's heights are, or none.") + f" {_IF_EMPTY}",
        hint=tr("None, unless the DEM has one"),
    ),
)
DEM_UNIT = Choice(
    "DEM_UNIT",
    tr("DEM's unit"),
    tr("With auto it is the unit that the DEM declares, and otherwise metres."),
    choices=options.LENGTH_UNIT.choices,
)
