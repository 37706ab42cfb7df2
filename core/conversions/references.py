"""Working out the two references of a change from what was given, recorded and declared."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ..geodesy import Ellipsoid
from ..geodesy.tides import TIDE_SYSTEMS
from ..host.errors import RunError
from ..host.wording import tr
from ..references.record import Reference
from . import options
from .operation import Subject
from .option_kinds import Choice, EllipsoidName, GeoidName, Named, Option, Settings

if TYPE_CHECKING:
    from ..references.geoids.grid import Geoid

_TIDES = ("auto", *TIDE_SYSTEMS)
_GEOIDS = tr("Give none, EGM96, EGM2008, a vertical CRS such as EPSG:5773, or a grid file.")
SOURCE_ELLIPSOID = EllipsoidName(
    "SOURCE_ELLIPSOID",
    tr("From mission or ellipsoid"),
    tr(
        "What the heights are on now. A mission gives its tide system too. If empty, the layer's "
        "record."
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
SOURCE: tuple[Option, ...] = (SOURCE_ELLIPSOID, SOURCE_TIDE, SOURCE_GEOID)
TARGET: tuple[Option, ...] = (TARGET_ELLIPSOID, TARGET_TIDE, TARGET_GEOID)
GRIDS: tuple[Option, ...] = (GEOID_TIDE, GEOID_ELLIPSOID, INTERPOLATION)


class Side(NamedTuple):
    reference: Reference
    geoid: Geoid | None = None


class Sides:
    """Finds the two sides of a change. ``notes`` and ``warnings`` say what was chosen, and why."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._geoids: dict[str, Geoid] = {}
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def source(self, subject: Subject) -> Side:
        recorded = subject.recorded
        given, tide = self._settings[SOURCE_ELLIPSOID], self._settings[SOURCE_TIDE]
        known = recorded.reference if recorded and recorded.state == "whole" else None
        name = self._settings[SOURCE_GEOID]
        if recorded and not known and not given and name in ("", "none"):
            raise RunError(
                tr(
                    "The layer's record says that the heights in {0} are on several references. "
                    "Choose a field that is on one; or filter the rows, and set "
                    "[SOURCE_ELLIPSOID]."
                ).format(subject.place)
            )
        name = name or (known.geoid if known else self._declared_geoid(subject))
        is_recorded = known is not None and known.geoid == name
        geoid, ellipsoid = self._geoid(
            name, given, known.ellipsoid if known and is_recorded else None
        )
        ellipsoid = ellipsoid or (given.ellipsoid if given else known and known.ellipsoid)
        if not ellipsoid and subject.record and not subject.place:
            raise RunError(
                tr(
                    "No height is read. Name one in [HEIGHT_FIELD]: the layer's record knows {0}."
                ).format(", ".join(map(str, subject.record)))
            )
        if not ellipsoid:
            raise RunError(
                tr(
                    "[SOURCE_ELLIPSOID] is empty, and the layer has no record of what its "
                    "heights are on. Choose a mission or an ellipsoid, such as ICESat or WGS84."
                )
            )
        if tide == "auto":
            tide = (given.tide if given else "") or (known.tide if known else "")
        if known and not given:
            self.notes.append(
                tr("The layer's record says that {0} is on {1}.").format(subject.place, known)
            )
        return Side(Reference(ellipsoid, tide, geoid.name if geoid else ""), geoid)

    def target(self, source: Reference) -> Side:
        given, tide = self._settings[TARGET_ELLIPSOID], self._settings[TARGET_TIDE]
        geoid, ellipsoid = self._geoid(self._settings[TARGET_GEOID], given)
        ellipsoid = ellipsoid or (given.ellipsoid if given else source.ellipsoid)
        if tide == "auto":
            of_grid = self._settings[GEOID_TIDE] if geoid and source.tide else ""
            tide = (given.tide if given else "") or of_grid or source.tide
        if tide and not source.tide:
            raise RunError(
                tr(
                    "The target is {0}, but the tide system of the source is unknown. Set "
                    "[SOURCE_TIDE], or name the source's mission: GNSS heights and most DEMs "
                    "are tide-free. To leave the tide system "
                    "alone, give an ellipsoid as the target and no tide system."
                ).format(tide)
            )
        if not tide:
            self.notes.append(
                tr("The tide system is unknown at both ends, so no tide term is applied.")
            )
        return Side(Reference(ellipsoid, tide, geoid.name if geoid else ""), geoid)

    def _declared_geoid(self, subject: Subject) -> str:
        """A vertical CRS speaks of Z and of bands, and not of fields."""
        vertical = subject.system.vertical
        if not (vertical and vertical.name and subject.place and subject.place.kind != "field"):
            return ""
        if vertical.is_depth:
            raise RunError(
                tr(
                    "The vertical CRS '{0}' measures depths, not heights. Change their sign, and "
                    "set [SOURCE_GEOID]."
                ).format(vertical.name)
            )
        self.notes.append(
            tr("The heights are taken to be on the layer's vertical CRS, {0}.").format(
                vertical.name
            )
        )
        return vertical.code or vertical.name

    def _geoid(
        self, name: str, given: Named | None, recorded: Ellipsoid | None = None
    ) -> tuple[Geoid | None, Ellipsoid | None]:
        """The grid of this name, if it names one, and the ellipsoid of its values."""
        if name in ("", "none"):
            return None, None
        from ..references.geoids.grid import open_geoid

        geoid = self._geoids[name] = self._geoids.get(name) or open_geoid(name)
        stated = self._settings[GEOID_ELLIPSOID] if geoid.is_file else None
        ellipsoid = stated.ellipsoid if stated else recorded or geoid.ellipsoid
        if ellipsoid is None:
            raise RunError(
                tr("{0} has no CRS. Name its ellipsoid in [GEOID_ELLIPSOID].").format(
                    geoid.path.name
                )
            )
        note = tr("The grid {0} gives heights above {1}, and is taken as {2}.")
        self.notes.append(note.format(geoid.path, ellipsoid.name, self._settings[GEOID_TIDE]))
        if geoid.guesses_datum and not stated and not recorded:
            self.notes.append(
                tr(
                    "Its format holds no datum, so GDAL assumes WGS84. If not, set "
                    "[GEOID_ELLIPSOID]."
                )
            )
        gap = (
            max(abs(given.ellipsoid.a - ellipsoid.a), abs(given.ellipsoid.b - ellipsoid.b))
            if given
            else 0
        )
        if given and not given.is_mission and gap > 1e-3:
            self.warnings.append(
                tr(
                    "{0} is not used: heights above a geoid depend on no ellipsoid, and its "
                    "grid is on {1}. If the grid is not, set [GEOID_ELLIPSOID]."
                ).format(given.ellipsoid.name, ellipsoid.name)
            )
        return geoid, ellipsoid
