"""The description of *Points minus DEM*."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...geodesy.tides import TIDE_SYSTEMS
from ...host.wording import tr
from .. import options
from ..conversion import Conversion, Setup, Subject
from ..option_kinds import Choice, EllipsoidName, GeoidName, Opened, Settings
from ..quantities import HEIGHT, LATITUDE, LONGITUDE
from ..reference_options import EPOCH, GRIDS, SOURCE, End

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


def _set_up(conversion: Conversion, settings: Settings, subject: Subject) -> Setup:
    from .dem_subtraction import set_up  # here, since GDAL would slow QGIS's start

    return set_up(settings, subject)


SUBTRACT_DEM = Conversion(
    id="subtractdem",
    title=tr("Points minus DEM"),
    help=tr(
        "Subtracts a DEM from the heights of points, on one reference. It appends h_dem, the DEM's "
        "height at each point on the points' reference, and dh, the point's height minus that, "
        "both in metres. The DEM is interpolated bilinearly. A point off the DEM or beside a "
        "missing cell counts as missing."
    ),
    tags=tr("dem,difference,subtract,sample,raster,altimetry,change,validation,nmad"),
    reads=(LONGITUDE, LATITUDE, HEIGHT),
    writes=("h_dem", "dh"),
    options=(*SOURCE, *DEM_REFERENCE, DEM_UNIT, EPOCH, *GRIDS),
    set_up=_set_up,
)
