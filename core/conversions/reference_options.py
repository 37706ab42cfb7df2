"""The parameters that give the two references of a change, and say how grids are read."""

from __future__ import annotations

from typing import NamedTuple

from ..geodesy.tides import TIDE_SYSTEMS
from ..host.wording import tr
from ..references.account import Stated
from ..references.claims import NO_GEOID
from ..references.sides import GridUse
from . import options
from .option_kinds import Choice, EllipsoidName, Flag, GeoidName, Option, Settings, Year

_TIDES = ("auto", *TIDE_SYSTEMS)
_GEOIDS = tr(
    "Give none, EGM96, EGM2008, a national model such as GEOID18, a vertical CRS such as "
    "EPSG:5701, or a grid file."
)
SOURCE_ELLIPSOID = EllipsoidName(
    "SOURCE_ELLIPSOID",
    tr("From mission or ellipsoid"),
    tr(
        "What the heights are on now. A mission gives its tide system too. Leave it empty to use "
        "what the layer's record, its CRS or its file's header proves."
    )
    + f" {options.HOW_TO_NAME}",
    hint=tr("Mission, frame or ellipsoid"),
)
SOURCE_TIDE = Choice(
    "SOURCE_TIDE",
    tr("From tide system"),
    tr("auto is the mission's, else that of the layer's record, else unknown."),
    choices=_TIDES,
)
SOURCE_GEOID = GeoidName(
    "SOURCE_GEOID",
    tr("From geoid"),
    tr("If empty, that of the layer's record; else, for Z and rasters, that of the vertical CRS.")
    + f" {_GEOIDS}",
    hint=tr("None, unless the layer has one"),
)
TARGET_ELLIPSOID = EllipsoidName(
    "TARGET_ELLIPSOID",
    tr("To mission or ellipsoid"),
    tr(
        "If empty, the source's. With a geoid it is the grid's, and a mission gives only its tide "
        "system."
    ),
    hint=SOURCE_ELLIPSOID.hint,
)
TARGET_TIDE = Choice(
    "TARGET_TIDE",
    tr("To tide system"),
    tr(
        "auto is the mission's; else the geoid grid's, if the source's is known; else the source's."
    ),
    choices=_TIDES,
)
TARGET_GEOID = GeoidName(
    "TARGET_GEOID",
    tr("To geoid"),
    tr("For heights above sea level. If empty, none.") + f" {_GEOIDS}",
    hint=tr("None: above the ellipsoid"),
)
GEOID_TIDE = Choice(
    "GEOID_TIDE",
    tr("Tide system of the grids"),
    tr(
        "NGA's grids of EGM96 and EGM2008 are tide-free. While this is tide-free, a grid whose "
        "header names another system is taken at its word."
    ),
    advanced=True,
    choices=TIDE_SYSTEMS,
)
GEOID_ELLIPSOID = EllipsoidName(
    "GEOID_ELLIPSOID",
    tr("Ellipsoid of a grid file"),
    tr(
        "The ellipsoid or the frame to which a grid file's values refer. Leave it empty to use "
        "that of the file's CRS."
    ),
    advanced=True,
    hint=tr("That of the file's CRS"),
)
INTERPOLATION = Choice(
    "INTERPOLATION",
    tr("Interpolation in a grid"),
    tr(
        "auto is spline for EGM96 and EGM2008 by name or code, else bilinear, which agrees with "
        "PROJ."
    ),
    advanced=True,
    choices=("auto", "bilinear", "spline"),
)
WRITE_VERTICAL_CRS = Flag(
    "WRITE_VERTICAL_CRS",
    tr("Say in the CRS what the heights are on"),
    tr(
        "Where Z or a band is converted, the output gets a compound CRS for a geoid, or a 3D one "
        "for the CRS's own ellipsoid. Programs such as gdalwarp then take that into account."
    ),
    advanced=True,
)
EPOCH = Year(
    "EPOCH",
    tr("Epoch"),
    tr(
        "The decimal year at which a frame is changed. Leave it empty to use the epoch of the "
        "layer's record, of the granules or of the layer's CRS, and otherwise 2020.0. Ten years "
        "change a NAD83 height by less than 2 cm."
    ),
    advanced=True,
    hint=tr("The data's own, or 2020.0"),
)
GRIDS: tuple[Option, ...] = (GEOID_TIDE, GEOID_ELLIPSOID, INTERPOLATION)


class End(NamedTuple):
    """The parameters that give one reference."""

    ellipsoid: EllipsoidName
    tide: Choice
    geoid: GeoidName

    def stated(self, settings: Settings) -> Stated:
        tide, geoid = settings[self.tide], settings[self.geoid]
        return Stated(
            ellipsoid=settings[self.ellipsoid],
            tide="" if tide == "auto" else tide,
            geoid=NO_GEOID if geoid == "none" else geoid or None,
            ellipsoid_parameter=self.ellipsoid.name,
        )


SOURCE = End(SOURCE_ELLIPSOID, SOURCE_TIDE, SOURCE_GEOID)
TARGET = End(TARGET_ELLIPSOID, TARGET_TIDE, TARGET_GEOID)


def grid_use(settings: Settings) -> GridUse:
    return GridUse(settings[GEOID_TIDE], settings[INTERPOLATION], settings[GEOID_ELLIPSOID])
