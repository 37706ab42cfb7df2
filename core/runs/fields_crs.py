"""Which CRS the position in two fields is in: the user's, or that of a file's first line."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from qgis.core import QgsCoordinateReferenceSystem

from ..conversions import options
from ..conversions.option_kinds import Settings
from ..host.crs import CoordinateSystem
from ..host.crs_text import wkt_for
from ..host.errors import RunError
from ..host.wording import Findings, shortened, tr
from ..references.vertical_crs import axis_in_wkt
from ..references.witnessing.evidence import Evidence, HeightAxis
from ..values.angle_cells.sample import cell_text
from ..values.numbers import readings, split_unit

# Fill values are larger than any easting.
_FARTHEST = 1e9


class FieldsCrs(NamedTuple):
    """``system`` is flat, and ``axis`` is the height axis that the CRS had."""

    system: CoordinateSystem
    axis: HeightAxis | None

    @property
    def is_planar(self) -> bool:
        """Whether the fields hold coordinates that PROJ must turn into degrees east and north."""
        return not self.system.is_degrees or self.system.is_west_positive

    @property
    def name(self) -> str:
        crs = self.system.crs
        is_named = crs.description() not in ("", "unknown")
        return shortened(crs.description() if is_named else crs.toProj(), 80)

    def added_to(self, evidence: Evidence) -> Evidence:
        """The evidence about heights in the fields beside such a position."""
        if evidence.system.is_geocentric:
            return evidence
        return evidence._replace(system=self.system, axis=self.axis, is_crs_of_fields=True)


def choose_fields_crs(
    settings: Settings, first_line: str, cells: Sequence[Any], findings: Findings
) -> FieldsCrs | None:
    """``first_line`` is a CRS that the file gives, and ``cells`` are some of the position's."""
    if stated := settings[options.FIELDS_CRS]:
        chosen = _checked(stated)
        declared = _described(wkt_for(first_line)) if wkt_for(first_line) else chosen
        if declared.system.crs != chosen.system.crs and declared.is_planar == chosen.is_planar:
            findings.warn(
                tr(
                    "The file's first line gives the CRS {0}, but the position is read in {1}. "
                    "Check [FIELDS_CRS]."
                ).format(declared.name, chosen.name)
            )
        if cells and not (chosen.system.crs.isGeographic() or look_projected(cells)):
            findings.warn(
                tr(
                    "The position's values are as small as degrees, but are read as coordinates in "
                    "{0}. If they are degrees, leave [FIELDS_CRS] empty."
                ).format(chosen.name)
            )
        return chosen
    return _of_first_line(settings, first_line, cells, findings) if first_line else None


def look_projected(cells: Sequence[Any]) -> bool:
    """Whether many of the cells are numbers too large to be degrees."""
    numbers = (_number_in(cell_text(cell)) for cell in cells)
    sizes = [abs(number) for number in numbers if number and number != -9999]
    sizes = [size for size in sizes if size < _FARTHEST]
    return 4 * sum(size > 360 for size in sizes) > len(sizes)


def question_about_crs() -> str:
    return tr(
        "The position's values are too large to be degrees. If they are projected metres or feet, "
        "give their CRS in [FIELDS_CRS]. If they are packed angles, such as ddmmss.ss or NMEA's "
        "ddmm.mm, set [ANGLE_UNIT]."
    )


def _of_first_line(
    settings: Settings, first_line: str, cells: Sequence[Any], findings: Findings
) -> FieldsCrs | None:
    """A file may hold degrees beside its eastings, and then its first line is not about them."""
    wkt = wkt_for(first_line)
    if not wkt:
        findings.warn(
            tr(
                "The file's first line gives the CRS '{0}', which PROJ does not know. The position "
                "is read as angles."
            ).format(shortened(first_line, 80))
        )
        return None
    declared = _described(wkt)
    if declared.system.ellipsoid is None:
        findings.warn(
            tr(
                "The file's first line gives a local CRS, which has no place on the globe, so the "
                "position is read as angles. If it is not, export it in a map's CRS."
            )
        )
        return None
    are_angles = settings[options.ANGLE_UNIT] != "deg" or not look_projected(cells)
    if are_angles and not declared.system.crs.isGeographic():
        findings.note(
            tr(
                "The file's first line gives the CRS {0}, but the position's values look like "
                "angles, and are read as such. To read them in that CRS, set [FIELDS_CRS]."
            ).format(declared.name)
        )
        return None
    findings.note(
        tr("The position is read in {0}, which the file's first line gives.").format(declared.name)
    )
    return _checked(wkt)


def _described(wkt: str) -> FieldsCrs:
    system = CoordinateSystem(QgsCoordinateReferenceSystem.fromWkt(wkt))
    axis = axis_in_wkt(wkt)
    if axis and system.ellipsoid:
        system = CoordinateSystem(system.horizontal_crs())
    return FieldsCrs(system, axis)


def _checked(wkt: str) -> FieldsCrs:
    found = _described(wkt)
    system = found.system
    if system.ellipsoid is None:
        problem = tr("it is tied to no ellipsoid. Choose a projected or a geographic CRS.")
    elif system.is_geocentric:
        problem = tr("it is geocentric. Use 'ECEF to geodetic' first.")
    elif system.is_planetocentric and system.ellipsoid.a != system.ellipsoid.b:
        problem = tr("its latitudes are geocentric. Use 'Geocentric to geodetic' without it.")
    else:
        return found
    raise RunError(tr("[FIELDS_CRS] cannot be {0}, since {1}").format(found.name, problem))


def _number_in(text: str) -> float | None:
    """Of two readings, as 45,123 has, the smaller."""
    found = [number for number in readings(split_unit(text)[0]) if number is not None]
    return min(found, key=abs, default=None)
