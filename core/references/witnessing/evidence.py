"""All that an input shows of what its heights are on, before anyone has judged it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..record import Entry
from ..reference import Place

if TYPE_CHECKING:
    from ...host.crs import CoordinateSystem


class HeightAxis(NamedTuple):
    """A CRS's third axis. ``name`` and ``code`` are those of its vertical CRS, if it has one.

    ``is_ellipsoidal`` marks a 3D CRS. An axis that is neither gives only a unit.
    """

    metres_a_unit: float
    name: str = ""
    code: str = ""
    is_depth: bool = False
    is_ellipsoidal: bool = False


class Declared(NamedTuple):
    """What a file says of itself. A source fills in what it finds."""

    file_name: str = ""
    # GDAL's name for the format.
    format: str = ""
    # The height axis of the CRS that the file stores, which QGIS may have dropped.
    axis: HeightAxis | None = None
    # A raster's coordinate epoch, which QGIS may have dropped too.
    epoch: float | None = None
    # The lines above a table.
    preamble: str = ""
    # The CRS that the first of those lines gives, as it is spelled.
    crs: str = ""
    # A band's unit, or a field's in a row of units, as it is spelled.
    units: Mapping[Place, str] = {}
    # The different texts in the first rows of each field that may give the unit or CRS of others.
    texts: Mapping[str, Sequence[str]] = {}
    # A band's metadata, such as the attributes of a netCDF variable.
    attributes: Mapping[str, str] = {}


class Evidence(NamedTuple):
    """``axis`` is that of the layer's CRS, else that of its file's."""

    system: CoordinateSystem
    record: Mapping[Place, Entry] = {}
    axis: HeightAxis | None = None
    field_names: Sequence[str] = ()
    declared: Declared = Declared()
    # Whether the CRS is that of a position in fields, and not that of the geometry.
    is_crs_of_fields: bool = False

    def crs_describes(self, place: Place) -> bool:
        """Whether the CRS's height axis is about the values in this place."""
        return place.is_field == self.is_crs_of_fields
