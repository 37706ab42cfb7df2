"""What differs between QGIS 3.22 and 4, Qt5 and Qt6, and GDAL's versions."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import NULL, Qgis, QgsField, QgsFields, QgsVectorLayer
from qgis.PyQt import QtCore

if Qgis.QGIS_VERSION_INT >= 33800:
    _TYPES = QtCore.QMetaType.Type
    TEXT, DOUBLE = _TYPES.QString, _TYPES.Double
    TIME, DATE_TIME = _TYPES.QTime, _TYPES.QDateTime
    BLOB, JSON = _TYPES.QByteArray, _TYPES.QVariantMap
else:
    _TYPES = QtCore.QVariant.Type
    TEXT, DOUBLE = _TYPES.String, _TYPES.Double
    TIME, DATE_TIME = _TYPES.Time, _TYPES.DateTime
    BLOB, JSON = _TYPES.ByteArray, _TYPES.Map

# QGIS 3.22 cuts times in files to whole seconds, and cannot store JSON. 3.40 keeps both.
WRITES_RICH_TYPES = Qgis.QGIS_VERSION_INT >= 34000
UNWRITABLE_TYPES = () if WRITES_RICH_TYPES else (JSON,)
INTEGER, LONG, BOOLEAN = _TYPES.Int, _TYPES.LongLong, _TYPES.Bool
_INTEGERS = (_TYPES.Int, _TYPES.UInt, _TYPES.LongLong, _TYPES.ULongLong)
# A null attribute is a QVariant on Qt5 and None on Qt6.
NULL_TYPES = frozenset({type(None), type(NULL)})


def new_field(name: str, kind: Any = DOUBLE, length: int = 0, precision: int = 0) -> QgsField:
    """A double or text field, by default with no limit on its digits."""
    return QgsField(name, kind, "", length, precision)


def as_fields(listed: Iterable[QgsField]) -> QgsFields:
    fields = QgsFields()
    for field in listed:
        fields.append(field)
    return fields


def open_quietly(uri: str, provider: str = "ogr") -> QgsVectorLayer:
    """A file as a layer that never asks for a CRS, so that any thread may open it."""
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    options.skipCrsValidation = True
    return QgsVectorLayer(uri, "", provider, options)


def is_double(field: QgsField) -> bool:
    return bool(field.type() == DOUBLE)


def is_text(field: QgsField) -> bool:
    return bool(field.type() == TEXT)


def is_integer(field: QgsField) -> bool:
    return field.type() in _INTEGERS
