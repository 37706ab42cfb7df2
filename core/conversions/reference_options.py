"""The parameters that give the two references of a change, and say how grids are read."""

from __future__ import annotations

from typing import NamedTuple

from ..geodesy.tides import TIDE_SYSTEMS
from ..host.wording import tr
from ..references.account import Stated
from ..references.claims import NO_GEOID
from ..references.sides import GridUse
from . import options
from .option_kinds import Choice, EllipsoidName, Flag, GeoidName, Option, Settings

_TIDES = ("auto", *TIDE_SYSTEMS)
_GEOIDS = tr("Give none, EGM96, EGM2008, a vertical CRS such as EPSG:5773, or a grid file.")
SOURCE_ELLIPSOID = EllipsoidName(
    "SOURCE_ELLIPSOID",
    tr("From mission or ellipsoid"),
    tr(
        "What the heights are on now. A mission gives its tide system too. Leave it empty to use "
        "what the layer's record, its CRS or its file's header proves."
    )
    + f" {options.HOW_TO_NAME}",
    hint=tr("Mission or ellipsoid"),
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
    tr("NGA's grids of EGM96 and EGM2008 are tide-free."),
    advanced=True,
    choices=TIDE_SYSTEMS,
)
GEOID_ELLIPSOID = EllipsoidName(
    "GEOID_ELLIPSOID",
    tr("Ellipsoid of a grid file"),
    tr("The ellipsoid to which a grid file's values refer. If empty, that of the file's CRS."),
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
    named = settings[GEOID_ELLIPSOID]
    return GridUse(
        settings[GEOID_TIDE], settings[INTERPOLATION], named.ellipsoid if named else None
    )
