"""Reading the points of a layer of tracks: positions, heights, times, and whose they are."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ...conversions.quantities import HEIGHT
from ...geodesy.elementwise import Array
from ...host.compat import NULL_TYPES, is_text
from ...host.errors import RunError
from ...host.wording import Findings, counted, named, tr
from ...references import doubts
from ...references.account import Stated, account_of
from ...references.frames.ties import DatumShift
from ...references.reference import Place, Z
from ...references.witnessing.claims import DIFFERENCE, PHOTONS, Aspect
from ...references.witnessing.names import newest_result
from ...sources.granules.granule_source import FIELDS as GRANULE_FIELDS
from ...sources.source import Source
from ...values import field_names
from ...values.batch import Batch, Cells
from ...values.columns import ColumnReader, is_fill
from ...values.numbers import survey
from ...values.units import LENGTH_UNITS

NO_TRACK = tr(
    "A cloud of photons is no track, since its points lie above each other. Use a product of "
    "surface heights, such as ATL06 or ATL08."
)


class Names(NamedTuple):
    """The fields that the user has named. The parameters are for messages."""

    height: str = ""
    tracks: Sequence[str] = ()
    time: str = ""
    layer_parameter: str = "INPUT"
    height_parameter: str = "HEIGHT_FIELD"


class Points(NamedTuple):
    """``h`` is in metres, and ``track`` counts in ``labels``.

    ``time`` is in milliseconds since 1970, or is the plain number of its field.
    """

    lon: Array
    lat: Array
    h: Array
    time: Array
    track: np.ndarray
    labels: Sequence[str]


class TrackLayer:
    """Checks a layer, and finds its fields. What was chosen for the user joins the findings."""

    def __init__(self, source: Source, names: Names, findings: Findings) -> None:
        self.source = source
        self.evidence = source.evidence()
        self._names = names
        self._findings = findings
        self._about = named(names.layer_parameter)
        if not source.schema.has_points or self.evidence.system.is_geocentric:
            problem = tr(
                "{0} is not a layer of single points on a map. Make one with 'Extract vertices' "
                "or 'Create points layer from table'."
            )
            raise RunError(problem.format(self._about))
        self.place = self._height_place()
        self.account = account_of(self.evidence, self.place, Stated())
        self._check_heights()
        fields = source.schema.names
        usual = [name for name in ("granule", "track") if field_names.matching(name, fields)]
        self._tracks = [self._index(name, "TRACK_FIELDS") for name in names.tracks or usual]
        time = names.time or ("time" if field_names.matching("time", fields) else "")
        self._time = self._index(time, "TIME_FIELD") if time else None
        self.has_dates = self._time is not None and not self._holds_numbers(self._time)
        self._tell_of_fields(time)

    def read(self, report: Callable[[float], None]) -> Points:
        """The points that have a position and a height, in the layer's order."""
        ids: dict[tuple[Any, ...], int] = {}
        parts = [np.zeros((5, 0))]
        heights = self._height_reader()
        rows = 0
        with closing(self.source.batches()) as batches:
            for batch in batches:
                rows += len(batch)
                report(self.source.share_read(rows))
                keys = zip(*map(batch.values, self._tracks)) if self._tracks else [()] * len(batch)
                track = [ids.setdefault(key, len(ids)) for key in keys]
                parts.append(
                    np.array([*self._positions(batch), heights(batch), self._times(batch), track])
                )
        table = np.hstack(parts)
        is_usable = ~np.isnan(table[:3]).any(axis=0) & (np.abs(table[1]) <= 90)
        if skipped := int(np.count_nonzero(~is_usable)):
            note = tr("In {0}, the search left out {1} without a valid position or height.")
            self._findings.note(note.format(self._about, counted(skipped, "point")))
        lon, lat, h, time, track_numbers = table[:, is_usable]
        if (h == -9999).any():
            warning = tr("In {0}, some heights are −9999. If that means no data, filter them out.")
            self._findings.warn(warning.format(self._about))
        labels = [_label(key) or self._names.layer_parameter for key in ids]
        return Points(*self._on_wgs84(lon, lat), h, time, track_numbers.astype(np.intp), labels)

    def _height_place(self) -> Place:
        schema = self.source.schema
        if self._names.height:
            index = self._index(self._names.height, self._names.height_parameter)
            return Place("field", schema.names[index])
        there = [
            place
            for place, entry in self.evidence.record.items()
            if entry.surface != DIFFERENCE
            and (place.name in schema.names if place.is_field else schema.has_z)
        ]
        whole = [place for place in there if self.evidence.record[place].is_whole]
        if candidates := whole or ([Z] if schema.has_z else there):
            return candidates[-1]
        problem = tr("{0} has no Z, and no record of its heights. Name their field in {1}.")
        raise RunError(problem.format(self._about, named(self._names.height_parameter)))

    def _check_heights(self) -> None:
        account = self.account
        doubts.refuse_depths(account)
        if mixture := account.best(Aspect.MIXTURE):
            raise RunError(
                tr(
                    "{0}, and must not be subtracted. Name a field that is on one reference in "
                    "{1}, or read the granules again with a target."
                ).format(doubts.testimony(mixture, account), named(self._names.height_parameter))
            )
        if account.recorded and account.recorded.surface == PHOTONS:
            raise RunError(tr("{0} holds photons. {1}").format(self._about, NO_TRACK))
        if not (account.best(Aspect.ELLIPSOID) or account.best(Aspect.GEOID)):
            self._tell_of_the_unknown_reference()
        if unit := account.doubt(Aspect.UNIT):
            warning = tr(
                "{0}, but they are read in {1}. If they are in another unit, convert them first."
            )
            self._findings.warn(warning.format(doubts.testimony(unit, account), account.unit))
        if self.evidence.system.ellipsoid is None:
            warning = tr("{0} has no CRS, so its coordinates are taken as degrees. Assign one.")
            self._findings.warn(warning.format(self._about))

    def _tell_of_the_unknown_reference(self) -> None:
        fields = self.source.schema.names
        taken = tr(
            "{0} does not say what the heights in {1} are on, so all its tracks are taken to be "
            "on one reference."
        ).format(self._about, self.place)
        risk = tr("If they come from different missions, dh may be wrong by up to 0.8 m.")
        if result := newest_result(fields):
            remedy = tr("The field '{0}' has converted heights: choose it in {1}.")
            remedy = remedy.format(result, named(self._names.height_parameter))
            self._findings.warn(f"{taken} {risk} {remedy}")
        elif set(GRANULE_FIELDS) <= set(fields):
            remedy = tr("Read the granules together, with a target, before you clip or merge them.")
            self._findings.warn(f"{taken} {risk} {remedy}")
        else:
            self._findings.note(taken)

    @property
    def has_times(self) -> bool:
        return self._time is not None

    @property
    def unread_time_field(self) -> str:
        """A field that is named like a time, in a layer whose times are not read."""
        names = () if self.has_times else self.source.schema.names
        return next((name for name in names if re.search(r"(?i)time|date|utc", name)), "")

    def _holds_numbers(self, index: int) -> bool:
        """A CSV file's numbers are text, so its first value decides."""
        field = self.source.schema.fields[index]
        if not is_text(field):
            return bool(field.isNumeric())
        first = next(filter(None, self.source.cells(index)), "")
        return not np.isnan(_as_number(first))

    def _tell_of_fields(self, time: str) -> None:
        names = [f"'{self.source.schema.names[index]}'" for index in self._tracks]
        tracks = tr("all points are one track")
        if names:
            tracks = tr("tracks are told apart by {0}").format(" and ".join(names))
        order = f"'{time}'" if time else tr("the layer's order")
        note = tr("In {0}, the heights are in {1}, {2}, and points follow {3}.")
        self._findings.note(note.format(self._about, self.place, tracks, order))

    def _index(self, name: str, parameter: str) -> int:
        names = self.source.schema.names
        found = field_names.matching(name, names)
        if len(found) != 1:
            problem = tr("{0}: {1} has no field '{2}'. Its fields are: {3}.")
            raise RunError(problem.format(named(parameter), self._about, name, ", ".join(names)))
        return found[0]

    def _positions(self, batch: Batch) -> tuple[Array, Array]:
        shapes = batch.shapes
        return self.evidence.system.to_degrees(_by_row(batch, shapes.x), _by_row(batch, shapes.y))

    def _height_reader(self) -> Callable[[Batch], Array]:
        unit = LENGTH_UNITS[self.account.unit]
        if not self.place.is_field:
            return lambda batch: unit.to_base(_by_row(batch, batch.shapes.z))
        index = self.source.schema.names.index(self.place.name)
        reader = ColumnReader(HEIGHT, unit, None, lambda: survey(self.source.cells(index)))
        return lambda batch: reader.read(batch.column(index)).values

    def _times(self, batch: Batch) -> Array:
        if self._time is None:
            return np.full(len(batch), np.nan)
        cells = batch.column(self._time)
        if self.has_dates:
            return _milliseconds(cells)
        return np.array([_as_number(cell) for cell in cells])

    def _on_wgs84(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        system = self.evidence.system
        if not (system.is_of_the_earth and lon.size) or system.geographic_name == "WGS 84":
            return lon, lat
        shift = DatumShift(system, "EPSG:4326")
        return (
            (lon, lat) if np.isnan(shift.distance_at(lon[0], lat[0])) else shift.positions(lon, lat)
        )


def _by_row(batch: Batch, of_vertices: Array) -> Array:
    values = np.full(len(batch), np.nan)
    values[batch.shapes.owner] = np.where(is_fill(of_vertices), np.nan, of_vertices)
    return values


def _label(key: Sequence[Any]) -> str:
    return " / ".join(str(part) for part in key if type(part) not in NULL_TYPES)


def _as_number(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError):
        return np.nan


def _milliseconds(cells: Cells) -> Array:
    if isinstance(cells, np.ndarray) and cells.dtype.kind == "M":
        times = cells.astype("datetime64[ms]")
        return np.where(np.isnat(times), np.nan, times.astype(np.int64))
    return np.array([_in_milliseconds(cell) for cell in cells], float)


def _in_milliseconds(cell: Any) -> float:
    """A time without a zone counts as UTC."""
    if type(cell) in NULL_TYPES or cell == "":
        return np.nan
    time = cell
    if isinstance(cell, str):
        time = QDateTime.fromString(cell.strip().replace("/", "-"), Qt.DateFormat.ISODateWithMs)
    elif isinstance(cell, QDate):
        time = QDateTime(cell, QTime(0, 0))
    if not isinstance(time, QDateTime) or time.isNull():
        raise RunError(
            tr(
                "[TIME_FIELD]: '{0}' is no time. Choose a field of dates, of numbers, or of text "
                "such as 2020-01-31T12:00:00Z."
            ).format(cell)
        )
    if time.timeSpec() == Qt.TimeSpec.LocalTime:
        time = QDateTime(time.date(), time.time(), Qt.TimeSpec.UTC)
    return float(time.toMSecsSinceEpoch())
