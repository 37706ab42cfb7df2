"""The altimetry products, one row each. A product is known by its attributes, never by its name."""

from __future__ import annotations

from typing import NamedTuple

from ...host.wording import tr
from ...references.record import KEPT, REMOVED
from .quality import ClearBits, GoodValues, NoCloud, SmallAnomaly, Test

# In a path, this stands for the mean sea surface that the comment of the anomaly names.
SEA_SURFACE = "{mean sea surface}"


class Beams(NamedTuple):
    """The groups that hold one track each. In a path, ``wildcard`` stands for all of them."""

    pattern: str
    wildcard: str


ICESAT2_BEAMS = Beams("gt[1-3][lr]", "gtXX")
ICESAT2_PAIRS = Beams("pt[1-3]", "ptX")
GEDI_BEAMS = Beams("BEAM[01]{4}", "BEAMxxxx")
ALL_BEAMS = (ICESAT2_BEAMS, ICESAT2_PAIRS, GEDI_BEAMS)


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
    # What the time counts from, if its units do not say.
    epoch: str = "2000-01-01"
    is_tai: bool = False
    tests: tuple[Test, ...] = ()
    group: str = ""
    beams: Beams | None = None
    # KEPT or REMOVED, or empty if that is not confirmed.
    ocean_tide: str = ""
    # Then the first of the heights is an anomaly, and the second a mean sea surface.
    is_of_the_sea: bool = False
    has_photons: bool = False
    # The mean sea surface to take if the comment names none.
    sea_surface: str = ""
    # The metres between neighbouring points of a track, or 0 where they vary.
    spacing: float = 0
    # Whether the row has been run on a real file, or follows the documentation only.
    is_tried: bool = True


_SEA = tr("the sea surface, with the tides and the atmosphere's load removed")
_GLAH14 = Product(
    name="GLAH14",
    mark=("ShortName", "GLAH14"),
    mission="ICESat",
    meaning=tr("the land surface, corrected for saturation"),
    group="Data_40HZ",
    lon="Geolocation/d_lon",
    lat="Geolocation/d_lat",
    heights=("Elevation_Surfaces/d_elev", "Elevation_Corrections/d_satElevCorr"),
    spacing=172,
    time="DS_UTCTime_40",
    epoch="2000-01-01T12:00",
    tests=(
        GoodValues(["Quality/elev_use_flg"], good=[0]),
        NoCloud(
            height="Elevation_Surfaces/d_elev", dem="Geophysical/d_DEM_elv", time="DS_UTCTime_40"
        ),
    ),
    ocean_tide=REMOVED,
)
_ATL06 = Product(
    name="ATL06",
    mark=("short_name", "ATL06(QL)?"),
    mission="ICESat-2",
    meaning=tr("the land ice"),
    beams=ICESAT2_BEAMS,
    group="land_ice_segments",
    lon="longitude",
    lat="latitude",
    heights=("h_li",),
    spacing=20,
    time="delta_time",
    epoch="2018-01-01",
    tests=(GoodValues(["atl06_quality_summary"], good=[0]),),
    ocean_tide=KEPT,
)
_SENTINEL6 = Product(
    name="Sentinel-6",
    mark=("mission_name", "Sentinel.?6.*"),
    mission="Sentinel-6",
    meaning=_SEA,
    group="data_01",
    lon="longitude",
    lat="latitude",
    heights=("ku/ssha", SEA_SURFACE),
    spacing=5800,
    time="time",
    tests=(GoodValues(["ku/range_ocean_qual"], good=[0]), SmallAnomaly("ku/ssha")),
    ocean_tide=REMOVED,
    is_of_the_sea=True,
)
_JASON_GDR_F = _SENTINEL6._replace(
    name="Jason GDR-F",
    mark=("mission_name", ".*Jason.*"),
    mission="Jason-3 GDR-F",
    tests=(
        GoodValues(["ku/range_ocean_compression_qual", "ku/range_ocean_qual"], good=[0]),
        SmallAnomaly("ku/ssha"),
    ),
    is_tried=False,
)
PRODUCTS = (
    _GLAH14._replace(
        name="GLAH06",
        mark=("ShortName", "GLAH06"),
        meaning=tr("the surface as for an ice sheet, corrected for saturation"),
        is_tried=False,
    ),
    _GLAH14._replace(
        name="GLAH12",
        mark=("ShortName", "GLAH12"),
        meaning=tr("the ice sheet, corrected for saturation"),
        is_tried=False,
    ),
    _GLAH14,
    _ATL06._replace(
        name="ATL03",
        mark=("short_name", "ATL03(QL)?"),
        meaning=tr("each photon"),
        group="heights",
        lon="lon_ph",
        lat="lat_ph",
        heights=("h_ph",),
        spacing=0,
        has_photons=True,
        tests=(
            GoodValues(["signal_conf_ph"], good=[3, 4]),
            # From release 007 on, 10 and 20 mark saturated photons of the surface.
            GoodValues(["quality_ph"], good=[0, 10, 20]),
        ),
    ),
    _ATL06,
    _ATL06._replace(
        name="ATL07",
        mark=("short_name", "ATL07(QL)?"),
        meaning=tr("the sea ice or lead, with the tides and the atmosphere's load removed"),
        group="sea_ice_segments",
        heights=("heights/height_segment_height", "geophysical/height_segment_mss"),
        spacing=0,
        tests=(GoodValues(["heights/height_segment_quality"], good=[1]),),
        ocean_tide=REMOVED,
        is_of_the_sea=True,
    ),
    _ATL06._replace(
        name="ATL08",
        mark=("short_name", "ATL08(QL)?"),
        meaning=tr("the terrain"),
        group="land_segments",
        heights=("terrain/h_te_best_fit",),
        spacing=100,
        tests=(GoodValues(["terrain_flg"], good=[0]),),
    ),
    _ATL06._replace(
        name="ATL11",
        mark=("short_name", "ATL11"),
        meaning=tr("the land ice at a reference point, with a row for each cycle"),
        beams=ICESAT2_PAIRS,
        group="",
        heights=("h_corr",),
        spacing=60,
        tests=(GoodValues(["quality_summary"], good=[0]),),
    ),
    _ATL06._replace(
        name="ATL13",
        mark=("short_name", "ATL13(QL)?"),
        meaning=tr("the surface of a lake or river"),
        group="",
        lon="segment_lon",
        lat="segment_lat",
        heights=("ht_water_surf",),
        spacing=0,
        tests=(),
        is_tried=False,
    ),
    Product(
        name="GEDI L2A",
        mark=("short_name", "GEDI_?(L2A|02_A)"),
        mission="GEDI",
        meaning=tr("the ground, as the lowest mode"),
        beams=GEDI_BEAMS,
        lon="lon_lowestmode",
        lat="lat_lowestmode",
        heights=("elev_lowestmode",),
        spacing=57,
        time="delta_time",
        epoch="2018-01-01",
        tests=(
            GoodValues(["l2a_quality_flag_rel3", "quality_flag"], good=[1]),
            GoodValues(["degrade_flag"], good=[0]),
        ),
    ),
    _SENTINEL6,
    _JASON_GDR_F,
    _JASON_GDR_F._replace(
        name="SWOT nadir", mark=("mission_name", "SWOT"), mission="SWOT", spacing=6500
    ),
    Product(
        name="Jason up to GDR-E",
        mark=("mission_name", ".*Jason.*"),
        mission="Jason-2 GDR-E",
        meaning=_SEA,
        lon="lon",
        lat="lat",
        heights=("ssha", "mean_sea_surface"),
        spacing=5900,
        time="time",
        tests=(GoodValues(["qual_alt_1hz_range_ku"], good=[0]), SmallAnomaly("ssha")),
        ocean_tide=REMOVED,
        is_of_the_sea=True,
    ),
    Product(
        name="Sentinel-3",
        mark=("mission_name", "Sentinel.?3.*"),
        mission="Sentinel-3",
        meaning=_SEA,
        lon="lon_01",
        lat="lat_01",
        heights=("ssha_01_ku", SEA_SURFACE),
        spacing=6700,
        sea_surface="mean_sea_surf_sol1_01",
        time="time_01",
        tests=(GoodValues(["quality_ssha_01_ku"], good=[0]), SmallAnomaly("ssha_01_ku")),
        ocean_tide=REMOVED,
        is_of_the_sea=True,
    ),
    Product(
        name="Cryo-TEMPO land ice",
        mark=("title", "Cryo-?TEMPO Land Ice.*"),
        mission="CryoSat-2",
        meaning=tr("the land ice"),
        lon="longitude",
        lat="latitude",
        heights=("elevation",),
        spacing=320,
        time="time",
        ocean_tide=REMOVED,
    ),
    Product(
        name="CryoSat-2 L2",
        mark=("mission", "Cryo.?sat.*"),
        mission="CryoSat-2",
        meaning=tr("the surface at the point of closest approach, by the first retracker"),
        lon="lon_poca_20_ku",
        lat="lat_poca_20_ku",
        heights=("height_1_20_ku",),
        spacing=320,
        time="time_20_ku",
        is_tai=True,
        tests=(
            ClearBits(
                meanings=["height_1_error", "block_degraded"],
                usual_bits={"flag_prod_status_20_ku": [24, 27], "flag_quality_20_ku": [12]},
            ),
        ),
        ocean_tide=REMOVED,
    ),
)
