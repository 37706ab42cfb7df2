"""The parameters that give the two references of a change, and say how grids are read."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..geodesy.tides import TIDE_SYSTEMS
from ..host.wording import tr
from ..references.account import Parameters, Stated
from ..references.sides import GridUse
from ..references.witnessing.claims import NO_GEOID
from . import options
from .option_kinds import Choice, EllipsoidName, Flag, GeoidName, Option, Settings, Year

_TIDES = ("auto", *TIDE_SYSTEMS)
_GEOIDS = tr(
    "You can give EGM96, EGM2008, a national model such as GEOID18, a height system such as "
    "NAVD88 or EPSG:5701, or a grid file. Give none for heights above the ellipsoid."
)
SOURCE_ELLIPSOID = EllipsoidName(
    "SOURCE_ELLIPSOID",
    tr("From mission or ellipsoid"),
    tr(
        "The mission, frame or ellipsoid that the heights are on now. A mission or a frame "
        "also gives the tide system. Leave it empty if the input proves it, as a layer made "
        "by this plugin does, or if the heights are above a geoid."
    )
    + f" {options.HOW_TO_NAME}",
    hint=tr("Mission, frame or ellipsoid"),
)
SOURCE_TIDE = Choice(
    "SOURCE_TIDE",
    tr("From tide system"),
    tr(
        "The permanent-tide system that the heights are in now. Leave it at auto to use that "
        "of the mission, or the one in the layer's record. If neither gives one, the tide "
        "system is left as it is. GNSS heights and most DEMs are tide-free."
    ),
    choices=_TIDES,
)
SOURCE_GEOID = GeoidName(
    "SOURCE_GEOID",
    tr("From geoid"),
    tr(
        "The geoid that the heights are above now, if they are heights above sea level. Leave "
        "it empty to use the geoid that the layer's record or its vertical CRS gives."
    )
    + f" {_GEOIDS}",
    hint=tr("None, unless the layer has one"),
)
TARGET_ELLIPSOID = EllipsoidName(
    "TARGET_ELLIPSOID",
    tr("To mission or ellipsoid"),
    tr(
        "The mission, frame or ellipsoid to move the heights to. Leave it empty to keep the "
        "input's ellipsoid, or if you choose a geoid. If you choose both a geoid and a mission, "
        "the heights go above the geoid, in the mission's tide system."
    ),
    hint=SOURCE_ELLIPSOID.hint,
)
TARGET_TIDE = Choice(
    "TARGET_TIDE",
    tr("To tide system"),
    tr(
        "The permanent-tide system to move the heights to. Leave it at auto to use that of "
        "the target's mission. Without a mission, heights above a geoid get the tide system "
        "of its grid, and other heights keep their own. If the input's tide system is "
        "unknown, auto leaves it as it is."
    ),
    choices=_TIDES,
)
TARGET_GEOID = GeoidName(
    "TARGET_GEOID",
    tr("To geoid"),
    tr(
        "Choose a geoid to get heights above sea level. Leave it empty to get heights above "
        "the ellipsoid."
    )
    + f" {_GEOIDS}",
    hint=tr("None: above the ellipsoid"),
)
GEOID_TIDE = Choice(
    "GEOID_TIDE",
    tr("Tide system of the grids"),
    tr(
        "The tide system of the geoid's grid. Leave it at tide-free for EGM96 and EGM2008, "
        "and for a grid whose header names its own system."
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
        "How the geoid is interpolated between the nodes of its grid. Leave it at auto to use "
        "the more accurate spline for EGM96 and EGM2008, and bilinear for national grids and "
        "grid files. Choose bilinear to agree with PROJ and gdalwarp."
    ),
    advanced=True,
    choices=("auto", "bilinear", "spline"),
)
WRITE_VERTICAL_CRS = Flag(
    "WRITE_VERTICAL_CRS",
    tr("Say in the CRS what the heights are on"),
    tr(
        "Switch this on to tell other programs, such as gdalwarp, what the converted Z values "
        "or cells are on. The output then gets a CRS with a height axis, if there is one that "
        "fits."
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
NEW_LATITUDE = Flag(
    "NEW_LATITUDE",
    tr("Give the new latitudes too"),
    tr(
        "Switch this on to get the latitudes on the target's ellipsoid as well, in a field such as "
        "lat_wgs84. They are needed to go on to ECEF. The geometry stays as it is."
    ),
)
OUTPUT_UNIT = Choice(
    "OUTPUT_UNIT",
    tr("Unit of the new heights"),
    tr(
        "Leave it at auto to get a new field in metres, and Z, cells or a replaced field in the "
        "input's unit. The fields with the parts of the change stay in metres."
    ),
    advanced=True,
    choices=options.LENGTH_UNIT.choices,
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
            parameters=Parameters(self.ellipsoid.name, self.tide.name, self.geoid.name),
        )

    def stated_in(self, unit: Option[str], settings: Settings, **more: Any) -> Stated:
        """The same of heights that are read in a unit. ``more`` goes into their ``Parameters``."""
        stated = self.stated(settings)
        return stated._replace(
            unit="" if settings[unit] == "auto" else settings[unit],
            epoch=settings[EPOCH],
            parameters=stated.parameters._replace(unit=unit.name, **more),
        )


SOURCE = End(SOURCE_ELLIPSOID, SOURCE_TIDE, SOURCE_GEOID)
TARGET = End(TARGET_ELLIPSOID, TARGET_TIDE, TARGET_GEOID)


def grid_use(settings: Settings) -> GridUse:
    return GridUse(settings[GEOID_TIDE], settings[INTERPOLATION], settings[GEOID_ELLIPSOID])
