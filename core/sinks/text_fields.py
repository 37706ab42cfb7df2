"""Fields that an output would refuse or damage, handed to it as text."""

from __future__ import annotations

import json
from collections.abc import Collection
from typing import Any

from qgis.core import QgsFeature, QgsField, QgsProcessingFeedback
from qgis.PyQt.QtCore import QByteArray, QDateTime, Qt, QTime

from ..host.compat import DATE_TIME, NULL_TYPES, TEXT, TIME, new_field
from ..host.wording import tr
from ..values.schema import Schema


class TextFields:
    """``fields`` are the schema's, with text ones in place of those whose type is ``lacking``.

    Without ``fine_times``, so are times with a fraction of a second or an offset from UTC,
    unless they are among the ``kept``.
    """

    def __init__(
        self,
        schema: Schema,
        lacking: Collection[Any],
        fine_times: bool = True,
        kept: Collection[int] = (),
    ) -> None:
        def is_at_risk(index: int, field: QgsField) -> bool:
            if field.type() in lacking or fine_times or index in kept:
                return field.type() in lacking
            is_time = field.type() in (TIME, DATE_TIME)
            return is_time and (index in schema.utc_times or any(map(_is_fine, schema.peek(index))))

        self._indices = [i for i, field in enumerate(schema.fields) if is_at_risk(i, field)]
        self.fields = [
            new_field(field.name(), TEXT) if index in self._indices else field
            for index, field in enumerate(schema.fields)
        ]

    def report(self, log: QgsProcessingFeedback) -> None:
        if listed := ", ".join(self.fields[index].name() for index in self._indices):
            log.pushInfo(
                tr("Written as text, since the output would not keep them whole: {0}.").format(
                    listed
                )
            )

    def adapt(self, features: list[QgsFeature]) -> None:
        for index in self._indices:
            for feature in features:
                if type(value := feature[index]) not in NULL_TYPES:
                    feature.setAttribute(index, as_text(value))


def _is_fine(value: object) -> bool:
    if isinstance(value, QDateTime):
        return value.timeSpec() != Qt.TimeSpec.LocalTime or _is_fine(value.time())
    return isinstance(value, QTime) and value.msec() > 0


def as_text(value: object) -> str | None:
    if isinstance(value, (QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODateWithMs) or None
    if isinstance(value, QByteArray):
        return value.data().hex().upper()
    if type(value) in NULL_TYPES:
        return None
    if isinstance(value, (dict, list, bool)):
        return json.dumps(value, ensure_ascii=False, default=as_text)
    return str(value)
