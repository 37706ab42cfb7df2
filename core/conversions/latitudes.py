"""The change from one kind of latitude to another."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..geodesy import convert_latitude, latitudes
from ..geodesy.elementwise import Array
from ..geodesy.method_errors import WorstError, worst_latitude_error
from ..host.wording import tr
from ..references.record import Place
from ..values.quantity import Quantity
from ..values.span import Span
from . import options
from .operation import Conversion, Operation, Result, Subject
from .option_kinds import Choice, Settings
from .quantities import HEIGHT, LATITUDE, LONGITUDE
from .systems import ellipsoid_of

KIND_PREFIXES = {"geodetic": "gd", "geocentric": "gc", "parametric": "par"}
SOURCE_KIND = Choice(
    "SOURCE_KIND",
    tr("From latitude"),
    tr("The kind that is read."),
    required=True,
    choices=latitudes.KINDS,
)
TARGET_KIND = Choice(
    "TARGET_KIND",
    tr("To latitude"),
    tr("The kind that is written."),
    required=True,
    choices=latitudes.KINDS,
    start="geocentric",
)
_METHOD = options.method(
    latitudes.METHODS,
    tr("exact and series are right to rounding. onestep and lowheight approximate."),
)


class LatitudeChange(Operation):
    def __init__(self, conversion: Conversion, settings: Settings, subject: Subject) -> None:
        super().__init__(conversion, settings, subject)
        self.ellipsoid = self.target = ellipsoid_of(settings, subject, self.notes)
        self._old, self._new = settings[SOURCE_KIND], settings[TARGET_KIND]
        self.latitude_kind = self._old
        self._method = settings[_METHOD]

    def apply(self, *inputs: Array) -> Sequence[Array]:
        lat, h = inputs
        return [convert_latitude(lat, h, self.ellipsoid, self._old, self._new, self._method)]

    def results(self) -> list[Result]:
        return [Result(self.conversion.writes[0].format(kind=KIND_PREFIXES[self._new]), True)]

    def locate(self, inputs: Mapping[Quantity, Array]) -> tuple[Array, Array]:
        lat, h = inputs[LATITUDE], np.nan_to_num(inputs[HEIGHT])
        return inputs[LONGITUDE], convert_latitude(lat, h, self.ellipsoid, self._old, "geodetic")

    def heading(self, places: Sequence[Place]) -> str:
        kinds = f"{self._old} to {self._new}"
        return f"{self.conversion.id} on {self.ellipsoid}, {kinds}, method {self._method}"

    def warnings(self) -> Iterator[str]:
        if self._old == self._new:
            yield tr(
                "[SOURCE_KIND] and [TARGET_KIND] are the same, so the latitudes are only copied."
            )
        yield from super().warnings()

    def worst_error(self, heights: Span) -> tuple[str, WorstError] | None:
        if self._method == "exact":
            return None
        asked = self.ellipsoid, self._old, self._new, self._method
        return self._method, worst_latitude_error(*asked, (heights.low, heights.high))


CONVERT_LATITUDE = Conversion(
    "convertlatitude",
    tr("Convert latitude"),
    tr(
        "Converts among three kinds of latitude. Geodetic latitude, the one on maps, is that "
        "of the ellipsoid's normal. Geocentric latitude is the angle at the body's centre, "
        "and depends on the height. Parametric (reduced) latitude is that of the point's "
        "foot on the ellipsoid, stretched to a sphere."
    ),
    tr("latitude,geocentric,parametric,reduced,planetocentric,planetographic"),
    (LATITUDE, HEIGHT),
    ("{kind}_lat",),
    (options.ELLIPSOID, SOURCE_KIND, TARGET_KIND, _METHOD),
    LatitudeChange,
)
