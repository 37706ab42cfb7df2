"""The change of ellipsoid alone, on layers and on rasters."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..geodesy import ellipsoid_shift, shift
from ..geodesy.elementwise import Array
from ..geodesy.method_errors import WorstError, worst_shift_error
from ..geodesy.results import Shift
from ..host.ellipsoids import field_suffix
from ..host.wording import tr
from ..references.record import Entry, Place, Reference
from ..values.span import Span
from . import options
from .heights import EVERY_LATITUDE, HeightChange, height_sentence, pair_warnings
from .operation import Conversion, Reshape, Result, Subject
from .option_kinds import Settings
from .quantities import HEIGHT, LATITUDE

_METHOD = options.method(
    shift.METHODS,
    tr(
        "exact suits any pair. taylor, fourier and nsidc are approximations for near "
        "ellipsoids, and ecef goes through X, Y and Z."
    ),
)


class EllipsoidChange(HeightChange):
    def __init__(self, conversion: Conversion, settings: Settings, subject: Subject) -> None:
        super().__init__(conversion, settings, subject)
        old, new = (settings.required(each) for each in options.PAIR)
        self.ellipsoid, self.target, self._method = old.ellipsoid, new.ellipsoid, settings[_METHOD]
        known = self.recorded and self.recorded.state == "whole" and self.recorded.reference.tide
        self.source = Reference(self.ellipsoid, old.tide or known or "")
        self._named_target = new
        self.goal = self.source._replace(ellipsoid=self.target)
        if settings[options.MOVE_VERTICES]:
            if subject.has_geometry and not subject.system.is_geocentric:
                self.moves_vertices, self.reshape = True, Reshape.SHIFT
            else:
                self.notes.append(
                    tr("[MOVE_VERTICES] does nothing here: no vertex holds a latitude.")
                )

    def shift(self, lon: Array, lat: Array, h: Array) -> Shift:
        return ellipsoid_shift(lat, h, self.ellipsoid, self.target, self._method)

    def apply(self, *inputs: Array) -> Sequence[Array]:
        lat, h = inputs
        dlat, dh = self.shift(np.nan, lat, h)
        return lat + dlat, h + dh, dh

    def results(self) -> list[Result]:
        lat, h, dh = (n.format(target=field_suffix(self.target)) for n in self.conversion.writes)
        height = Result(h if self.subject.place else "", False, HEIGHT, self.goal)
        return [Result(lat, True, LATITUDE), height, Result(dh)]

    def entry(self, reference: Reference, unit: str) -> Entry:
        """Heights that were above a geoid for certain are now on nothing that can be trusted."""
        place, vertical = self.subject.place, self.subject.system.vertical
        is_declared = vertical and vertical.name and place and place.kind != "field"
        was_on_geoid = self.recorded.reference.geoid if self.recorded else is_declared
        return Entry(reference, "mixed" if was_on_geoid else "whole", unit)

    def heading(self, places: Sequence[Place]) -> str:
        written = f"; heights written to {' and '.join(map(str, places))}" if places else ""
        return f"changed from {self.ellipsoid} to {self.target}, method {self._method}{written}"

    def warnings(self) -> Iterator[str]:
        yield from pair_warnings(self.ellipsoid, self.target)
        new = self._named_target
        if self.source.tide and new.tide and self.source.tide != new.tide:
            yield (
                tr(
                    "The heights are {0} and those of {1} are {2}. That is up to 12 cm, and is not "
                    "changed here: use 'Change height reference' (changeheightreference)."
                ).format(self.source.tide, new.text, new.tide)
            )
        yield from self.record_warnings()
        yield from self.geoid_warnings() if self.subject.place else ()

    def worst_error(self, heights: Span) -> tuple[str, WorstError] | None:
        if self._method == "exact":
            return None
        reach = heights.low, heights.high
        return self._method, worst_shift_error(self.ellipsoid, self.target, self._method, reach)

    @property
    def label(self) -> str:
        return self.target.name

    def sentence(self, spans: Sequence[Span], is_sample: bool) -> str:
        if not self.subject.place:
            return tr("Only latitudes change: no height is chosen.")
        dh = self.shift(np.nan, EVERY_LATITUDE, 0).dh
        return height_sentence(
            *((dh.min(), dh.max()) if is_sample else (spans[-1].low, spans[-1].high))
        )

    def curves(self, lon: Array, lat: Array) -> tuple[Array, dict[str, Array]]:
        return EVERY_LATITUDE, {"": self.shift(np.nan, EVERY_LATITUDE, 0).dh}


CHANGE_ELLIPSOID = Conversion(
    "changeellipsoid",
    tr("Change ellipsoid"),
    tr(
        "Moves heights and latitudes from one reference ellipsoid to another, such as from "
        "TOPEX (ICESat, older Jason products) to WGS84 (ICESat-2, the Sentinels). An ellipsoid "
        "is the smooth surface from which heights are measured. The points stay where they are; "
        "only their numbers change. Heights read from Z are converted at every vertex."
    )
    + f" {options.NOT_A_DATUM_SHIFT}",
    tr("height,elevation,altimetry,topex,wgs84,icesat,jason,sentinel"),
    (LATITUDE, HEIGHT),
    ("lat_{target}", "h_{target}", "dh"),
    (*options.PAIR, _METHOD, options.REPLACE, options.MOVE_VERTICES),
    EllipsoidChange,
)
CHANGE_RASTER_ELLIPSOID = CHANGE_ELLIPSOID._replace(
    id="changerasterellipsoid",
    title=tr("Change raster ellipsoid"),
    help=tr(
        "Moves the heights of one band, such as a DEM or a mean sea surface, from one "
        "reference ellipsoid to another. An ellipsoid is the smooth surface from which "
        "heights are measured. The grid stays as it is."
    )
    + f" {options.NOT_A_DATUM_SHIFT}",
    tags=tr("raster,dem,height,elevation,mean sea surface,topex,wgs84"),
    options=options.PAIR,
)
