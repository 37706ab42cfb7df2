"""The description of *Points minus DEM*."""

from __future__ import annotations

from ...host.wording import tr
from ...references.suggestions import z_or_recorded_place
from ..conversion import COMPARING_HEIGHTS, Conversion, Setup, Subject
from ..option_kinds import Settings
from ..quantities import HEIGHT, LATITUDE, LONGITUDE
from ..reference_options import EPOCH, GRIDS, SOURCE
from .dem_options import DEM_REFERENCE, DEM_UNIT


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
    group=COMPARING_HEIGHTS,
    pairs_latitudes=False,
    default_height=z_or_recorded_place,
)
