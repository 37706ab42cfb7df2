"""The altimetry products, one row each. A product is known by its attributes, never by its name."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...geodesy.elementwise import Array, Mask
from ...host.wording import tr

# In a path, this stands for the mean sea surface that the comment of the anomaly names.
SEA_SURFACE = "{mean sea surface}"
ICESAT2_BEAMS, GEDI_BEAMS = r"gt(?:[1-3][lr]|XX)", r"BEAM(?:[01]{4}|xxxx)"


class Flag(NamedTuple):
    """A variable, and which of its values are good. Of several columns, one good one suffices."""

    path: str
    is_good: Callable[[Array], Mask]


class Product(NamedTuple):
    """``mark`` is a global attribute and a pattern for its value; ``group`` must exist too.

    Paths count from each beam, if there are ``beams``, and from ``group``. The height is the sum
    of ``heights``. ``mission`` gives the tide system, and the ellipsoid if the file does not.
    """

    name: str
    mark: tuple[str, str]
    mission: str
    meaning: str
    lon: str
    lat: str
    heights: tuple[str, ...]
    time: str = ""
    epoch: str = "2000-01-01"
    flags: tuple[Flag, ...] = ()
    group: str = ""
    beams: str = ""
    is_tai: bool = False
    # The mean sea surface to take if the comment names none.
    sea_surface: str = ""
    # Whether the row has been run on a real file, or follows the documentation only.
    is_tried: bool = True

    @property
    def is_of_the_sea(self) -> bool:
        return self.meaning == _SEA or self.name == "ATL07"


def _equals(path: str, good: int) -> Flag:
    return Flag(path, lambda values: values == good)


def _clear(path: str, *bits: int) -> Flag:
    mask = sum(1 << bit for bit in bits)
    return Flag(path, lambda values: np.nan_to_num(values, nan=mask).astype(np.int64) & mask == 0)


def _icesat2(name: str, meaning: str, group: str, height: str, *flags: Flag) -> Product:
    lon, lat = ("lon_ph", "lat_ph") if group == "heights" else ("longitude", "latitude")
    about = name, ("short_name", f"{name}(QL)?"), "ICESat-2", meaning, lon, lat
    timing = "delta_time", "2018-01-01"
    return Product(*about, tuple(height.split(" + ")), *timing, flags, group, ICESAT2_BEAMS)


_SEA = tr("the sea surface, with the tides and the atmosphere's load removed")
_SENTINEL6 = Product(
    "Sentinel-6",
    ("mission_name", "Sentinel.?6.*"),
    "Sentinel-6",
    _SEA,
    "longitude",
    "latitude",
    ("ku/ssha", SEA_SURFACE),
    "time",
    flags=(_equals("ku/range_ocean_qual", 0),),
    group="data_01",
)
PRODUCTS = (
    Product(
        "GLAH14",
        ("ShortName", "GLAH14"),
        "ICESat",
        tr("the land surface, corrected for saturation"),
        "Geolocation/d_lon",
        "Geolocation/d_lat",
        ("Elevation_Surfaces/d_elev", "Elevation_Corrections/d_satElevCorr"),
        "DS_UTCTime_40",
        "2000-01-01T12:00",
        (_equals("Quality/elev_use_flg", 0),),
        "Data_40HZ",
    ),
    _icesat2(
        "ATL03",
        tr("each photon"),
        "heights",
        "h_ph",
        Flag("signal_conf_ph", lambda values: values >= 3),
        _equals("quality_ph", 0),
    ),
    _icesat2(
        "ATL06",
        tr("the land ice"),
        "land_ice_segments",
        "h_li",
        _equals("atl06_quality_summary", 0),
    ),
    _icesat2(
        "ATL07",
        tr("the sea ice or lead, with the tides and the atmosphere's load removed"),
        "sea_ice_segments",
        "heights/height_segment_height + geophysical/height_segment_mss",
        _equals("heights/height_segment_quality", 1),
    ),
    _icesat2(
        "ATL08",
        tr("the terrain"),
        "land_segments",
        "terrain/h_te_best_fit",
        _equals("terrain_flg", 0),
    ),
    Product(
        "GEDI L2A",
        ("short_name", "GEDI_?(L2A|02_A)"),
        "GEDI",
        tr("the ground, as the lowest mode"),
        "lon_lowestmode",
        "lat_lowestmode",
        ("elev_lowestmode",),
        "delta_time",
        "2018-01-01",
        (_equals("quality_flag", 1), _equals("degrade_flag", 0)),
        beams=GEDI_BEAMS,
    ),
    _SENTINEL6,
    _SENTINEL6._replace(
        name="Jason GDR-F",
        mark=("mission_name", ".*Jason.*"),
        mission="Jason-3 GDR-F",
        is_tried=False,
    ),
    _SENTINEL6._replace(
        name="SWOT nadir", mark=("mission_name", "SWOT"), mission="SWOT", is_tried=False
    ),
    Product(
        "Jason up to GDR-E",
        ("mission_name", ".*Jason.*"),
        "Jason-2 GDR-E",
        _SEA,
        "lon",
        "lat",
        ("ssha", "mean_sea_surface"),
        "time",
        flags=(_equals("qual_alt_1hz_range_ku", 0),),
    ),
    Product(
        "Sentinel-3",
        ("mission_name", "Sentinel.?3.*"),
        "Sentinel-3",
        _SEA,
        "lon_01",
        "lat_01",
        ("ssha_01_ku", SEA_SURFACE),
        "time_01",
        flags=(_equals("quality_ssha_01_ku", 0),),
        sea_surface="mean_sea_surf_sol1_01",
    ),
    Product(
        "Cryo-TEMPO land ice",
        ("title", "Cryo-?TEMPO Land Ice.*"),
        "CryoSat-2",
        tr("the land ice"),
        "longitude",
        "latitude",
        ("elevation",),
        "time",
    ),
    Product(
        "CryoSat-2 L2",
        ("mission", "Cryo.?sat.*"),
        "CryoSat-2",
        tr("the surface at the point of closest approach, by the first retracker"),
        "lon_poca_20_ku",
        "lat_poca_20_ku",
        ("height_1_20_ku",),
        "time_20_ku",
        flags=(_clear("flag_prod_status_20_ku", 24, 27),),
        is_tai=True,
    ),
)
