"""The parameters other than fields, described once for the algorithms and the dialog."""

from __future__ import annotations

from collections.abc import Iterable

from ..host.wording import tr
from ..values.units import ANGLE_UNITS, LENGTH_UNITS
from .option_kinds import (
    Choice,
    CreationOptions,
    CrsName,
    EllipsoidName,
    EncodingName,
    Flag,
    Number,
    Option,
    Text,
)


def _choice(name: str, label: str, help_text: str, choices: Iterable[str]) -> Choice:
    return Choice(name, label, help_text, advanced=True, required=True, choices=tuple(choices))


def method(choices: Iterable[str], help_text: str) -> Choice:
    """The ``METHOD`` parameter. The first choice is the default."""
    return _choice("METHOD", tr("Method"), help_text, choices)


NOT_A_DATUM_SHIFT = tr(
    "A change of ellipsoid is not a datum shift. To change the frame, the tide system or the "
    "geoid too, use 'Change height reference'."
)
HOW_TO_NAME = tr(
    "You can give a mission, the name of an ellipsoid, a frame such as NAD83(2011), a code "
    "such as EPSG:7003, or numbers such as a=6378137 rf=298.257."
)

SOURCE_ELLIPSOID = EllipsoidName(
    "SOURCE_ELLIPSOID",
    tr("From mission or ellipsoid"),
    tr("The ellipsoid that the data are on now. The layer's CRS does not prove it.")
    + f" {HOW_TO_NAME}",
    required=True,
    hint=tr("Name, mission or a=… rf=…"),
)
TARGET_ELLIPSOID = EllipsoidName(
    "TARGET_ELLIPSOID",
    tr("To mission or ellipsoid"),
    tr("The ellipsoid to move the data to.") + f" {NOT_A_DATUM_SHIFT}",
    required=True,
    hint=SOURCE_ELLIPSOID.hint,
)
PAIR = (SOURCE_ELLIPSOID, TARGET_ELLIPSOID)
ELLIPSOID = EllipsoidName(
    "ELLIPSOID",
    tr("Ellipsoid"),
    tr(
        "Leave it empty to use the ellipsoid that the layer's record gives for the heights. "
        "Without a record, that of the layer's CRS is used, and without a CRS, WGS84."
    )
    + f" {HOW_TO_NAME}",
    hint=tr("Mission or ellipsoid"),
)
LINEAR_ECCENTRICITY = Number(
    "LINEAR_ECCENTRICITY",
    tr("Linear eccentricity (m)"),
    tr(
        "The distance in metres from the centre to the foci of the coordinate system. Leave "
        "it empty to use the one that the layer's record gives for u, or else that of the "
        "ellipsoid."
    ),
)
REPLACE = Flag(
    "REPLACE",
    tr("Write into the fields that were read"),
    tr(
        "Switch this on to put the results into the fields that were read, in the same units, "
        "and append no field. A text file that is written to a .txt, .tsv, .dat or .xyz file "
        "then keeps its layout."
    ),
    advanced=True,
    required=True,
)
MOVE_VERTICES = Flag(
    "MOVE_VERTICES",
    tr("Move vertices to the new latitude"),
    tr(
        "Switch this on to give every vertex its new latitude. The output keeps its CRS if "
        "that CRS is on the target ellipsoid. Otherwise it gets a geographic CRS."
    ),
    advanced=True,
    required=True,
)
ECEF_GEOMETRY = Flag(
    "ECEF_GEOMETRY",
    tr("Write the geometry in ECEF too"),
    tr(
        "Switch this on to write every vertex as X, Y and Z in a geocentric CRS. QGIS draws "
        "such layers wrongly."
    ),
    advanced=True,
    required=True,
)
LENGTH_UNIT = _choice(
    "LENGTH_UNIT",
    tr("Unit of lengths"),
    tr(
        "The unit of the input's heights or other lengths. Leave it at auto for metres, or if "
        "the input declares its unit in its record, its CRS, its band or a row of units."
    ),
    ("auto", *LENGTH_UNITS),
)
ANGLE_UNIT = _choice(
    "ANGLE_UNIT",
    tr("Unit of angles"),
    tr(
        "The unit of the angles in fields. Leave it at deg for decimal degrees, and for "
        "degrees, minutes and seconds that are written apart. The other choices include "
        "packed forms: 41°22′33.5″ is 41.22335 in dd.mmss, 412233.5 in ddmmss.ss, and "
        "4122.5583 in NMEA's ddmm.mm."
    ),
    ANGLE_UNITS,
)
FIELDS_CRS = CrsName(
    "FIELDS_CRS",
    tr("CRS of the fields"),
    tr(
        "Set it if the position's fields hold eastings and northings. The longitude field is then "
        "the easting and the latitude field the northing, whatever the CRS's order of axes. If it "
        "is empty, a CRS on the file's first line is used, and otherwise the fields hold degrees."
    ),
)
NODATA = Number(
    "NODATA",
    tr("Number that means missing"),
    tr(
        "A number that the input uses for a missing value, such as -9999. NULL, NaN and the "
        "usual fill values always count as missing."
    ),
    advanced=True,
)
ON_INVALID = _choice(
    "ON_INVALID",
    tr("On an invalid value"),
    tr(
        "Leave it at keep to give a row with an invalid value NULL results. Choose stop to "
        "end the run at the first such row."
    ),
    ("keep", "stop"),
)
PREFIX = Text(
    "PREFIX",
    tr("Prefix of new fields"),
    tr("This text is put before the name of each new field."),
    advanced=True,
)
ENCODING = EncodingName(
    "ENCODING",
    tr("Encoding of a text file"),
    tr(
        "Leave it empty to have the encoding detected. If letters come out wrong, give one "
        "such as UTF-8, cp1252, cp1251, GBK, cp932 or cp949."
    ),
    advanced=True,
)
DETECT_TYPES = Flag(
    "DETECT_TYPES",
    tr("Turn text that holds numbers into numeric fields"),
    tr(
        "Switch this on to turn text fields that hold only numbers into numeric fields. Their "
        "missing values become NULL. Codes such as 0071 stay text."
    ),
    advanced=True,
)
MAKE_POINTS = Flag(
    "MAKE_POINTS",
    tr("Put a table on the map"),
    tr(
        "Switch this on to give a table geometry, from its positions or from its WKT column. "
        "A row without a position gets no geometry."
    ),
    advanced=True,
)
JOIN_ANGLE_CELLS = Flag(
    "JOIN_ANGLE_CELLS",
    tr("Read an angle's other cells with it"),
    tr(
        "Fields that hold an angle's minutes, seconds or hemisphere are read with it. Switch this "
        "off to read only the field that you chose."
    ),
    advanced=True,
    start="true",
)
COMMON: tuple[Option, ...] = (
    LENGTH_UNIT,
    ANGLE_UNIT,
    NODATA,
    ON_INVALID,
    PREFIX,
    ENCODING,
    DETECT_TYPES,
    MAKE_POINTS,
)
DATA_TYPE = Choice(
    "DATA_TYPE",
    tr("Data type"),
    tr(
        "Float64 keeps every digit. Float32 takes half the room, and rounds a height by at most "
        "0.5 mm on any ground on Earth."
    ),
    advanced=True,
    choices=("Float64", "Float32"),
)
CREATION_OPTIONS = CreationOptions(
    "CREATION_OPTIONS",
    tr("Creation options"),
    tr(
        "GDAL's options for a GeoTIFF, with | between them. COMPRESS=DEFLATE|PREDICTOR=3 makes the "
        "file smaller and loses nothing."
    ),
    advanced=True,
)
OF_RASTERS: tuple[Option, ...] = (LENGTH_UNIT, DATA_TYPE, CREATION_OPTIONS)
