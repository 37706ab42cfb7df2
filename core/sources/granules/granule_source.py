"""Granules as batches of points."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayerMetadata,
    QgsProcessingFeedback,
    QgsWkbTypes,
)

from ...geodesy.elementwise import Mask
from ...geodesy.trigonometry import east
from ...host.compat import BOOLEAN, DATE_TIME, DOUBLE, LONG, TEXT, as_fields, new_field
from ...host.wording import counted, tr
from ...references.claims import SEA
from ...references.record import Entry, Record, with_record
from ...references.reference import Place, Reference
from ...values import field_names
from ...values.batch import Batch, Cells
from ...values.schema import Schema
from ...values.shapes import Shapes
from ..source import Batches, Source
from .arrays import Variable
from .granule import Granule, Track, Wanted
from .window import Window

FIELDS = {
    "granule": TEXT,
    "track": TEXT,
    "time": DATE_TIME,
    "lon": DOUBLE,
    "lat": DOUBLE,
    "h": DOUBLE,
    "good": BOOLEAN,
}
_BLOCK = 16_384


class About(NamedTuple):
    """What a granule is. ``kinds`` are the types of the further variables, track by track."""

    path: Path
    product: str
    reference: Reference | None
    points: int
    dates: list[np.datetime64]
    notes: list[str]
    kinds: list[list[type]]
    is_of_the_sea: bool


def inspect(path: Path, wanted: Wanted) -> About:
    """Open and check a granule. One that cannot be read raises ``RunError``."""
    with closing(Granule(path, wanted)) as granule:
        product, reference, notes = granule.product, granule.reference, granule.notes
        if reference and wanted.height:
            notes.append(
                tr("{0} is taken to be on {1}, as {2}'s heights are.").format(
                    wanted.height, reference, product.name
                )
            )
        elif reference:
            notes.append(
                tr("In {0}, h is the height of {1}, on {2}.").format(
                    product.name, product.meaning, reference
                )
            )
        kinds = [[variable.kind for variable in track.more] for track in granule.tracks]
        return About(
            path=path,
            product=product.name,
            reference=reference,
            points=granule.count,
            dates=granule.dates(),
            notes=notes,
            kinds=kinds,
            is_of_the_sea=product.is_of_the_sea and not wanted.height,
        )


def record_of(granules: Sequence[About]) -> Record:
    """What the field h is on. It is empty if no product is recognised."""
    references = list(dict.fromkeys(about.reference for about in reversed(granules)))
    known = next(filter(None, references), None)
    if known is None:
        return {}
    entry = Entry(
        known,
        state="whole" if len(references) == 1 else "mixed",
        unit="m",
        epoch=_middle_year([date for about in granules for date in about.dates]),
        surface=SEA if any(about.is_of_the_sea for about in granules) else "",
    )
    return {Place("field", "h"): entry}


class GranuleSource(Source):
    """Every file is checked before any is read, and only one is open at a time."""

    manner = "arrays"
    has_layers_ids = False

    def __init__(
        self,
        paths: Sequence[Path],
        wanted: Wanted,
        only_good: bool,
        window: Window | None,
        log: QgsProcessingFeedback,
    ) -> None:
        super().__init__(None, QgsLayerMetadata(), log)
        self._wanted, self._only_good, self._window = wanted, only_good, window
        self.granules: list[About] = []
        for path in paths:
            self.poll()
            self.granules.append(about := inspect(path, wanted))
            log.pushInfo(f"{path.name}: {about.product}, {counted(about.points, 'point')}.")
        for note in dict.fromkeys(note for about in self.granules for note in about.notes):
            log.pushInfo(note)
        self.count, self._read = sum(about.points for about in self.granules), 0
        self.references = {about.reference: about.path.name for about in reversed(self.granules)}
        if record := record_of(self.granules):
            self.metadata = with_record(self.metadata, record)
        self.schema = Schema(
            as_fields(new_field(*each) for each in self._fields().items()),
            self.cells,
            QgsWkbTypes.Type.Point,
            QgsCoordinateReferenceSystem("EPSG:4326"),
            utc_times=frozenset({list(FIELDS).index("time")}),
        )

    def share_read(self, rows: int) -> float:
        return self._read / max(self.count, 1)

    def batches(self, only: Collection[int] | None = None) -> Batches:
        self._read, self._dropped, kept = 0, Counter[str](), 0
        for about in self.granules:
            with closing(Granule(about.path, self._wanted)) as granule:
                for track in granule.tracks:
                    for columns in self._blocks(about.path.name, track):
                        yield _batch(kept + 1, columns, about.reference)
                        kept += len(columns[0])
        if only is None:  # else this was a look ahead
            self._report(kept)

    def _fields(self) -> dict[str, object]:
        fields = dict(FIELDS)
        for index, path in enumerate(self._wanted.more):
            kinds = {kinds[index] for about in self.granules for kinds in about.kinds}
            kind = TEXT if str in kinds else LONG if kinds == {int} else DOUBLE
            fields[field_names.unused(path.rstrip("/").rpartition("/")[2], fields)] = kind
        return fields

    def _blocks(self, name: str, track: Track) -> Iterator[list[Cells]]:
        # A flag that is all fill, as in reduced files, excludes nothing.
        flags = [(variable, flag) for variable, flag in track.flags if self._has_values(variable)]
        for span in _spans(track.lat.count):
            self.poll()
            self._read += span[1] - span[0]
            lat = track.lat.numbers(*span)
            keep = self._dropping(
                np.ones(lat.size, bool), np.abs(lat) <= 90, tr("without a position")
            )
            if self._window:
                keep = self._dropping(keep, self._window.may_hold(lat), tr("outside the extent"))
            if not keep.any():
                continue
            lon = track.lon.numbers(*span)
            keep = self._dropping(keep, np.abs(lon) <= 360, tr("without a position"))
            if self._window:
                keep = self._dropping(keep, self._window.holds(lon, lat), tr("outside the extent"))
            if not keep.any():
                continue
            h = sum(variable.numbers(*span) for variable in track.heights)
            good = has_height = ~np.isnan(h)
            for variable, flag in flags:
                good = good & flag.is_good(variable.numbers(*span)).reshape(lat.size, -1).any(
                    axis=1
                )
            if self._only_good:
                keep = self._dropping(keep, has_height, tr("without a height"))
                keep = self._dropping(keep, good, tr("flagged by the product"))
            if count := int(np.count_nonzero(keep)):
                times = np.full(count, np.datetime64("NaT", "ms"))
                if track.time:
                    times = track.time[1].utc(track.time[0].numbers(*span)[keep])
                measured = east(lon), lat, h, good, *(each.cells(*span) for each in track.more)
                names = [name] * count, [track.name or None] * count
                yield [*names, times, *(np.asarray(column)[keep] for column in measured)]

    def _has_values(self, variable: Variable) -> bool:
        return any(not np.isnan(variable.numbers(*span)).all() for span in _spans(variable.count))

    def _dropping(self, keep: Mask, passes: Mask, cause: str) -> Mask:
        self._dropped[cause] += int(np.count_nonzero(keep & ~passes))
        return keep & passes

    def _report(self, kept: int) -> None:
        text = tr("Of {0}, {1:,} are kept.").format(counted(self.count, "point"), kept)
        if causes := ", ".join(f"{n:,} {cause}" for cause, n in self._dropped.most_common() if n):
            text += " " + tr("Dropped: {0}.").format(causes)
        if kept:
            self.log.pushInfo(text)
        else:
            self.log.pushWarning(
                tr("No point is left. {0} Check [EXTENT], or set [QUALITY=all].").format(text)
            )


def _middle_year(dates: Sequence[np.datetime64]) -> float | None:
    """Halfway between the first and the last, as a decimal year."""
    if not dates:
        return None
    middle = min(dates) + (max(dates) - min(dates)) / 2
    year = middle.astype("datetime64[Y]")
    start, end = (each.astype(middle.dtype) for each in (year, year + 1))
    return round(float(1970 + year.astype(int) + (middle - start) / (end - start)), 2)


def _spans(count: int) -> Iterator[tuple[int, int]]:
    return ((start, min(start + _BLOCK, count)) for start in range(0, count, _BLOCK))


def _batch(first: int, columns: list[Cells], reference: Reference | None) -> Batch:
    lon, lat = (np.asarray(columns[list(FIELDS).index(name)]) for name in ("lon", "lat"))
    points = Shapes(np.ones(lon.size, bool), lon, lat)
    batch = Batch(range(first, first + lon.size), columns.__getitem__, lambda: points)
    batch.reference = reference
    return batch
