"""Granules as batches of points."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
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

from ...geodesy.catalogue import WGS84
from ...geodesy.elementwise import Array, Mask
from ...geodesy.trigonometry import east
from ...host.compat import BOOLEAN, DATE_TIME, DOUBLE, LONG, TEXT, as_fields, new_field
from ...host.wording import Findings, counted, tr
from ...references.record import KEPT, MIXED, REMOVED, UNKNOWN, Entry, Record, with_record
from ...references.reference import Place, Reference
from ...references.witnessing.claims import DIFFERENCE, PHOTONS, SEA
from ...values import field_names
from ...values.batch import Batch, Cells
from ...values.schema import Schema
from ..source import Batches, Source
from .granule import Granule
from .hints import name_of
from .quality import Check, Test
from .track import Span, Track
from .track_finder import Wanted
from .window import AreaFilter

FIELDS = {
    "granule": TEXT,
    "track": TEXT,
    "time": DATE_TIME,
    "lon": DOUBLE,
    "lat": DOUBLE,
    "h": DOUBLE,
    "good": BOOLEAN,
}


class About(NamedTuple):
    """What a granule is. ``kinds`` are the types of the further variables, track by track."""

    path: Path
    product: str
    reference: Reference | None
    points: int
    dates: list[np.datetime64]
    findings: Findings
    kinds: list[list[type]]
    surface: str
    ocean_tide: str
    description: str


def inspect(path: Path, wanted: Wanted) -> About:
    """Open and check a granule. One that cannot be read raises ``RunError``."""
    with closing(Granule(path, wanted)) as granule:
        return About(
            path=path,
            product=granule.product.name,
            reference=granule.reference,
            points=granule.count,
            dates=granule.dates(),
            findings=granule.findings,
            kinds=[[variable.kind for variable in track.more] for track in granule.tracks],
            surface=granule.surface,
            ocean_tide=granule.ocean_tide,
            description=granule.description,
        )


def record_of(granules: Sequence[About]) -> Record:
    """What is known of the field h."""
    references = list(dict.fromkeys(about.reference for about in reversed(granules)))
    known = next(filter(None, references), None)
    if not granules:
        return {}
    state = UNKNOWN if known is None else "whole" if len(references) == 1 else "mixed"
    surfaces = {about.surface for about in granules}
    ocean_tides = {about.ocean_tide for about in granules}
    if {KEPT, REMOVED} <= ocean_tides:
        ocean_tides = {MIXED}
    by_granule = tuple((about.path.name, about.ocean_tide) for about in granules)
    products = {about.path.name: about.product for about in granules}
    if len(set(products.values())) == 1:
        products = {"": granules[0].product}
    entry = Entry(
        products=tuple(products.items()),
        ocean_tides=by_granule if MIXED in ocean_tides else (),
        reference=known or Reference(WGS84),
        state=state,
        description=granules[0].description if known is None else "",
        unit="m",
        epoch=_middle_year([date for about in granules for date in about.dates]),
        surface=next(
            (surface for surface in (DIFFERENCE, PHOTONS, SEA) if surface in surfaces), ""
        ),
        ocean_tide=ocean_tides.pop() if len(ocean_tides) == 1 else "",
    )
    return {Place("field", "h"): entry}


class GranuleSource(Source):
    """Every file is checked before any is read, and only one is open at a time."""

    manner = "arrays"
    has_layers_ids = False
    has_plain_positions = True

    def __init__(
        self,
        paths: Sequence[Path],
        wanted: Wanted,
        only_good: bool,
        window: AreaFilter | None,
        log: QgsProcessingFeedback,
    ) -> None:
        super().__init__(None, QgsLayerMetadata(), log)
        self._wanted = wanted
        self._only_good = only_good
        self._window = window
        self.granules: list[About] = []
        for path in paths:
            self.poll()
            about = inspect(path, wanted)
            self.granules.append(about)
            log.pushInfo(f"{path.name}: {about.product}, {counted(about.points, 'point')}.")
        self._tell_of_granules()
        self.count = sum(about.points for about in self.granules)
        self._read = 0
        self._dropped = Counter[str]()
        self._told: set[str] = set()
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
        self._read = kept = 0
        self._dropped.clear()
        for about in self.granules:
            with closing(Granule(about.path, self._wanted)) as granule:
                for track in granule.tracks:
                    for columns in self._blocks(about.path.name, track):
                        yield _batch(kept + 1, columns, about.reference)
                        kept += len(columns[0])
        if only is None:  # else this was a look ahead
            self._report(kept)

    def _tell_of_granules(self) -> None:
        findings = [about.findings for about in self.granules]
        for note in dict.fromkeys(note for each in findings for note in each.notes):
            self.log.pushInfo(note)
        for warning in dict.fromkeys(warning for each in findings for warning in each.warnings):
            self.log.pushWarning(warning)
        keeping = _products_with(self.granules, KEPT)
        removing = _products_with(self.granules, REMOVED)
        if keeping and removing:
            # The warning comes where such heights are subtracted.
            self.log.pushInfo(
                tr(
                    "The ocean tide is left in {0} and removed from {1}. Over the sea and on "
                    "floating ice their heights differ by the tide, so compare them only on land "
                    "and grounded ice."
                ).format(keeping, removing)
            )

    def _fields(self) -> dict[str, object]:
        fields = dict(FIELDS)
        for index, path in enumerate(self._wanted.more):
            kinds = {kinds[index] for about in self.granules for kinds in about.kinds}
            kind = TEXT if str in kinds else LONG if kinds == {int} else DOUBLE
            fields[field_names.unused(name_of(path), fields)] = kind
        return fields

    def _blocks(self, file_name: str, track: Track) -> Iterator[list[Cells]]:
        checks, unmade = _checks_of(track)
        for span in track.layout.spans():
            self.poll()
            lon, lat, keep = self._positions(track, span)
            if not keep.any():
                continue
            h = track.metres(span)
            good = ~np.isnan(h)
            if (good & keep).any():
                self._tell_of_unmade(file_name, unmade)
            if self._only_good:
                keep = self._dropping(keep, good, tr("without a height"))
            for check in checks:
                good = good & track.layout.passes(check, span)
                if self._only_good:
                    keep = self._dropping(keep, good, check.cause)
            if count := int(np.count_nonzero(keep)):
                more = [track.layout.cells(variable, span) for variable in track.more]
                self._tell_of_lost_values(track)
                measured = [track.times(span), east(lon), lat, h, good, *more]
                names = [file_name] * count, [track.name or None] * count
                yield [*names, *(np.asarray(column)[keep] for column in measured)]

    def _positions(self, track: Track, span: Span) -> tuple[Array, Array, Mask]:
        """Longitudes, latitudes, and which to keep. Most blocks outside an extent need no more."""
        lat = track.layout.numbers(track.lat, span)
        self._read += lat.size
        nowhere, outside = tr("without a position"), tr("outside the extent")
        keep = self._dropping(np.ones(lat.size, bool), np.abs(lat) <= 90, nowhere)
        if self._window:
            keep = self._dropping(keep, self._window.may_hold(lat), outside)
        if not keep.any():
            return np.full(lat.size, np.nan), lat, keep
        lon = track.layout.numbers(track.lon, span)
        keep = self._dropping(keep, np.abs(lon) <= 360, nowhere)
        if self._window:
            keep = self._dropping(keep, self._window.holds(lon, lat), outside)
        return lon, lat, keep

    def _tell_of_unmade(self, file_name: str, tests: Sequence[Test]) -> None:
        """It is a warning only where the user relies on the tests to drop points."""
        tell = self.log.pushWarning if self._only_good else self.log.pushInfo
        for test in tests:
            text = tr(
                "In {0}, {1} is missing, empty or of another rate than the heights. "
                "So bad points that it would reveal are kept. Look for outliers, or use a file "
                "that has it."
            ).format(file_name, " or ".join(test.names))
            self._once(tell, text)

    def _tell_of_lost_values(self, track: Track) -> None:
        text = tr(
            "{0} has values of 16 digits or more, which this QGIS's GDAL would round. They are "
            "left empty. To read them, use a QGIS with GDAL 3.5 or later."
        )
        for variable in track.more:
            if variable.has_lost_values:
                self._once(self.log.pushWarning, text.format(name_of(variable.path)))

    def _once(self, tell: Callable[[str], None], text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            tell(text)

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
    start, end = (each.astype(middle.dtype) for each in (year, year + np.timedelta64(1, "Y")))
    return round(float(1970 + year.astype(int) + (middle - start) / (end - start)), 2)


def _products_with(granules: Sequence[About], ocean_tide: str) -> str:
    products = (about.product for about in granules if about.ocean_tide == ocean_tide)
    return " and ".join(dict.fromkeys(products))


def _checks_of(track: Track) -> tuple[list[Check], list[Test]]:
    """The checks that can be made, and the tests that cannot, as in a reduced file."""
    checks, unmade = [], []
    for test, check in track.tests:
        if check and track.has_values(check.variable):
            checks.append(check)
        else:
            unmade.append(test)
    return checks, unmade


def _batch(first: int, columns: list[Cells], reference: Reference | None) -> Batch:
    lon, lat = (np.asarray(columns[list(FIELDS).index(name)]) for name in ("lon", "lat"))
    batch = Batch.of_points(first, columns, lon, lat)
    batch.reference = reference
    return batch
