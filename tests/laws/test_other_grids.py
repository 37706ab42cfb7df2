"""A result does not change with which other grids are installed."""

import numpy as np
import pytest
from osgeo import gdal

from laws.scenes import WITH_A_GEOID, Scene
from support import egm96, raster

pytestmark = pytest.mark.usefixtures("plugin")
# A place, its grid, and names that mean that grid there. Then other grids that could be taken for
# it, each with the vertical CRS in its header.
CASES = {
    "Denver": (
        (-105, 39.75),
        "us_noaa_g2018u0.tif",
        ["GEOID18", "NAVD88", "EPSG:6349", "us_noaa_g2018u0.tif"],
        {
            "us_noaa_g2012bu0.tif": 5703,
            "us_noaa_g1999u02.tif": 5703,
            "us_noaa_g2003a01.tif": 5703,
            "mx_inegi_ggm10.tif": 5703,
            "GEOID18.tif": 5703,
            "my_navd88.tif": 5703,
        },
    ),
    "Tokyo": (
        (139.7, 35.7),
        "jp_gsi_gsigeo2011.tif",
        ["GSIGEO2011", "GSIGEO", "jp_gsi_gsigeo2011.tif"],
        {"jp_gsi_jpgeo2024.tif": 6695, "jp_gsi_gsigeo2030.tif": 6695},
    ),
    "Naha": (
        (127.68, 26.21),
        "jp_gsi_gsigeo2011.tif",
        ["GSIGEO2011", "jp_gsi_gsigeo2011.tif"],
        {"jp_gsi_jpgeo2024.tif": 6695},
    ),
    "Ottawa": (
        (-75.7, 45.4),
        "ca_nrc_CGG2013an83.tif",
        ["CGG2013a", "EPSG:9245"],
        {"ca_nrc_CGG2013ai08.tif": 9245, "ca_nrc_CGG2013n83.tif": 6647},
    ),
    "London": (
        (-0.1, 51.5),
        "uk_os_OSGM15_GB.tif",
        ["OSGM15", "ODN", "7405"],
        {"uk_os_OSGM15_Malin.tif": 5731, "uk_os_OSGM25_GB.tif": 5701, "EGM96.tif": 5773},
    ),
}


def install(path, place, random, code=""):
    lon, lat = place
    nodes = egm96(float(lon), float(lat)) + random.uniform(-1, 1, (6, 6))
    raster(path, nodes, (lon - 15, 5, 0, lat + 15, 0, -5), "EPSG:7912")
    gdal.Open(str(path), gdal.GA_Update).SetMetadataItem("target_crs_epsg_code", str(code))


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("algorithm", WITH_A_GEOID)
def test_other_grids_change_nothing(tmp_path, profile, algorithm, case):
    place, file, names, others = CASES[case]
    seed = list(CASES).index(case)
    random, scene = np.random.default_rng(seed), Scene(tmp_path, place, seed)
    install(profile / file, place, random)
    alone = {name: scene.outcome(algorithm, name) for name in names}
    for other in random.permutation(list(others)):
        install(profile / other, place, random, others[other])
        name = random.choice(names)
        scene.outcome(algorithm, name).assert_same_as(alone[name])
    for name in names:
        scene.outcome(algorithm, name).assert_same_as(alone[names[0]])
