"""The named ellipsoids, and the missions that give their heights on them."""

from __future__ import annotations

from .ellipsoid import Ellipsoid, inverse_flattening_of

TOPEX = Ellipsoid(
    6378136.3, 298.257, "TOPEX", "Smith (2022), table 1, doi:10.1007/s00190-022-01608-x", "Earth"
)
WGS84 = Ellipsoid(6378137, 298.257223563, "WGS84", "EPSG:7030", "Earth")
GRS80 = Ellipsoid(6378137, 298.257222101, "GRS80", "EPSG:7019", "Earth")


def _by_axes(a: float, b: float, name: str, source: str, body: str) -> Ellipsoid:
    return Ellipsoid(a, inverse_flattening_of(a, b), name, source, body)


ELLIPSOIDS = (
    TOPEX,
    WGS84,
    GRS80,
    Ellipsoid(6378135, 298.26, "WGS72", "EPSG:7043", "Earth"),
    Ellipsoid(6378136.6, 298.25642, "IERS2003", "IERS Conventions (2003), table 1.1", "Earth"),
    Ellipsoid(6378136, 298.257839303, "PZ90", "EPSG:7054", "Earth"),
    Ellipsoid(6378137, 298.257222101, "CGCS2000", "EPSG:1024", "Earth"),
    _by_axes(6378206.4, 6356583.8, "Clarke1866", "EPSG:7008", "Earth"),
    Ellipsoid(6378249.145, 293.465, "Clarke1880", "EPSG:7012", "Earth"),
    _by_axes(6378249.2, 6356515.0, "Clarke1880IGN", "EPSG:7011", "Earth"),
    Ellipsoid(6377397.155, 299.1528128, "Bessel1841", "EPSG:7004", "Earth"),
    Ellipsoid(6377563.396, 299.3249646, "Airy1830", "EPSG:7001", "Earth"),
    Ellipsoid(6378388, 297, "International1924", "EPSG:7022", "Earth"),
    Ellipsoid(6378245, 298.3, "Krassowsky1940", "EPSG:7024", "Earth"),
    Ellipsoid(1737400, 0, "Moon", "IAU_2015:30100", "Moon"),
    _by_axes(3396190.0, 3376200.0, "Mars", "IAU_2015:49901", "Mars"),
)

ALIASES = {
    "T/P": "TOPEX",
    "WGS 1984": "WGS84",
    "GRS 1980": "GRS80",
    "WGS 1972": "WGS72",
    "IERS 2010": "IERS2003",
    "clrk66": "Clarke1866",
    "Clarke 1880 (RGS)": "Clarke1880",
    "Bessel": "Bessel1841",
    "Airy": "Airy1830",
    "International": "International1924",
    "intl": "International1924",
    "Hayford": "International1924",
    "Krassowsky": "Krassowsky1940",
    "Krasovsky": "Krassowsky1940",
    "krass": "Krassowsky1940",
}

# These changed from TOPEX to WGS84 with product standard F, so a bare name settles nothing.
TWO_ELLIPSOID_MISSIONS = ("TOPEX/Poseidon", "Jason-1", "Jason-2", "Jason-3")

MISSIONS = {
    "ICESat": TOPEX,
    "ICESat-2": WGS84,
    **{f"{mission} GDR-E": TOPEX for mission in TWO_ELLIPSOID_MISSIONS},
    **{f"{mission} GDR-F": WGS84 for mission in TWO_ELLIPSOID_MISSIONS},
    **dict.fromkeys(
        ("CryoSat-2", "Envisat", "ERS-1", "ERS-2", "Sentinel-3", "Sentinel-6", "SWOT"), WGS84
    ),
    "GEDI": WGS84,
    "ITRF": GRS80,
}

MISSION_ALIASES = {
    "ICESat-1": TOPEX,
    "GLAS": TOPEX,
    **{f"{mission} GDR-{v}": TOPEX for mission in TWO_ELLIPSOID_MISSIONS for v in "ABCD"},
    **{f"{mission} GDR-G": WGS84 for mission in TWO_ELLIPSOID_MISSIONS},
    **dict.fromkeys(("CryoSat", "Sentinel-3A", "Sentinel-3B", "Sentinel-6A"), WGS84),
}

# The tide system of each mission's heights. Those of Envisat and ERS are unconfirmed.
MISSION_TIDES = {
    **dict.fromkeys([*MISSIONS, *MISSION_ALIASES], "mean-tide"),
    **dict.fromkeys(("ICESat-2", "GEDI", "ITRF"), "tide-free"),
    **dict.fromkeys(("Envisat", "ERS-1", "ERS-2"), ""),
}
