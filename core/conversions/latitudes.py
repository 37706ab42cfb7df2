"""The change from one kind of latitude to another."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..geodesy import Ellipsoid, convert_latitude, latitudes
from ..geodesy.elementwise import Array
from ..geodesy.method_errors import WorstError, worst_latitude_error
from ..host.wording import Findings, tr
from ..references.sides import required_ellipsoid
from ..values.quantity import Quantity
from ..values.span import Span
from . import options
from .conversion import Conversion, Setup, Subject
from .operation import Operation, Result
from .option_kinds import Choice, Settings
from .quantities import HEIGHT, LATITUDE, LONGITUDE
from .story import Story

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
    tr(
        "Leave it at exact. The method series gives the same result, and onestep and "
        "lowheight are published approximations."
    ),
)


class LatitudeChange(Operation):
    def __init__(self, ellipsoid: Ellipsoid, old_kind: str, new_kind: str, method: str) -> None:
        self.ellipsoid = ellipsoid
        self.target = ellipsoid
        self.latitude_kind = old_kind
        self.places_points = old_kind == "geodetic"
        self.results = [Result(f"{KIND_PREFIXES[new_kind]}_lat", is_angle=True)]
        self._new_kind = new_kind
        self._method = method

    def apply(self, *inputs: Array) -> Sequence[Array]:
        lat, h = inputs
        kinds = self.latitude_kind, self._new_kind
        return [convert_latitude(lat, h, self.ellipsoid, *kinds, self._method)]

    def locate(self, inputs: Mapping[Quantity, Array]) -> tuple[Array, Array]:
        h = np.nan_to_num(inputs[HEIGHT])
        lat = convert_latitude(inputs[LATITUDE], h, self.ellipsoid, self.latitude_kind, "geodetic")
        return inputs[LONGITUDE], lat

    def worst_error(self, heights: Span) -> tuple[str, WorstError] | None:
        if self._method == "exact":
            return None
        kinds = self.latitude_kind, self._new_kind
        reach = heights.low, heights.high
        return self._method, worst_latitude_error(self.ellipsoid, *kinds, self._method, reach)


def _set_up(conversion: Conversion, settings: Settings, subject: Subject) -> Setup:
    ellipsoid = required_ellipsoid(subject.account)
    old_kind = settings[SOURCE_KIND]
    new_kind = settings[TARGET_KIND]
    method = settings[_METHOD]
    findings = Findings()
    if old_kind == new_kind:
        findings.warn(
            tr("[SOURCE_KIND] and [TARGET_KIND] are the same, so the latitudes are only copied.")
        )
    operation = LatitudeChange(ellipsoid, old_kind, new_kind, method)
    heading = f"{conversion.id} on {ellipsoid}, {old_kind} to {new_kind}, method {method}"
    return Setup(operation, Story(operation, heading, conversion.title), findings)


CONVERT_LATITUDE = Conversion(
    id="convertlatitude",
    title=tr("Convert latitude"),
    help=tr(
        "Converts among three kinds of latitude. Geodetic latitude, the one on maps, is that "
        "of the ellipsoid's normal. Geocentric latitude is the angle at the body's centre, "
        "and depends on the height. Parametric (reduced) latitude is that of the point's "
        "foot on the ellipsoid, stretched to a sphere."
    ),
    tags=tr("latitude,geocentric,parametric,reduced,planetocentric,planetographic"),
    reads=(LATITUDE, HEIGHT),
    writes=("{kind}_lat",),
    options=(options.ELLIPSOID, SOURCE_KIND, TARGET_KIND, _METHOD),
    set_up=_set_up,
)
