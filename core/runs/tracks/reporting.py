"""What there is to tell of a comparison of tracks, beside its statistics."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...conversions.differences import verdict
from ...geodesy.elementwise import Array
from ...geodesy.trigonometry import east
from ...host.wording import Findings, length, tr
from ...references import comparison
from ...references.record import OCEAN_TIDES
from ...values.positions import Box
from .layer import TrackLayer
from .pairing import Pairs
from .points import TrackPoints
from .times import DAYS_A_YEAR


def tell_of_the_sign(layers: Sequence[TrackLayer], findings: Findings) -> None:
    """Of two layers that are ordered by time, though they do not both have dates."""
    if all(layer.has_times and not layer.has_dates for layer in layers):
        findings.warn(
            tr(
                "The times are plain numbers, and the smaller one is taken as the earlier. If the "
                "two layers count from different dates, as ICESat and ICESat-2 do, dh may have "
                "the wrong sign. Give both layers a field of dates, or set [ORDER=layers]."
            )
        )
        return
    order = tr(
        "Without times in both layers, dh is the height of [OTHER] minus that of [INPUT]. To get "
        "the change over time, choose the earlier layer as [INPUT]."
    )
    if unread := [layer.unread_time_field for layer in layers if layer.unread_time_field]:
        findings.warn(tr("The field '{0}' is not read as a time. {1}").format(unread[0], order))
    elif any(layer.has_dates for layer in layers):
        findings.warn(order)
    else:
        findings.note(order)


def both_orders_warning(intervals: Array) -> str:
    """Of two layers, by the other layer's times minus the first one's. It may be empty."""
    later, earlier = np.count_nonzero(intervals > 0), np.count_nonzero(intervals < 0)
    if not (later and earlier):
        return ""
    return tr(
        "[OTHER] is the later in {0:,} of the pairs, and the earlier in {1:,}. The later height "
        "minus the earlier is a change, in which a bias between the layers changes its sign. To "
        "get the bias, set [ORDER=layers]."
    ).format(later, earlier)


def timeless_warnings(intervals: Array) -> Iterator[str]:
    """Of layers that have times."""
    if timeless := int(np.count_nonzero(np.isnan(intervals))):
        yield tr(
            "In {0:,} of the pairs a track has no time. There, number 1 is the track that comes "
            "first in the input, and may be the later one: check the sign of dh."
        ).format(timeless)


def ocean_tide_warnings(points: TrackPoints, pairs: Pairs) -> Iterator[str]:
    first, second = (points.ocean_tide[places.astype(np.intp)] for places in pairs[:2])
    codes = np.unique(first * len(OCEAN_TIDES) + second).tolist()
    compared = (divmod(code, len(OCEAN_TIDES)) for code in codes)
    return comparison.ocean_tide_warnings({OCEAN_TIDES[a], OCEAN_TIDES[b]} for a, b in compared)


def days_notes(days: Array) -> Iterator[str]:
    known = np.abs(days[~np.isnan(days)])
    if known.size:
        least, median, most = map(_duration, np.quantile(known, [0, 0.5, 1]))
        if least == most:
            yield tr("The visits lie {0} apart.").format(most)
        else:
            note = tr("The visits lie from {0} to {1} apart, and {2} at the median.")
            yield note.format(least, most, median)


def distance_notes(metres: Array, are_differences: bool) -> Iterator[str]:
    if not metres.size:
        return
    if not metres.any():
        yield tr("The tracks pass through the same points.")
        return
    median = float(np.median(metres))
    yield tr("The tracks lie up to {0} apart, and {1} at the median.").format(
        length(metres.max()), length(median)
    )
    if median and not are_differences:
        yield tr(
            "A slope across them is part of dh: each degree adds {0} at that median. To remove it, "
            "subtract a DEM first, and compare the field dh."
        ).format(length(median * np.tan(np.radians(1)), 2))


def where_they_lie(layers: Sequence[TrackPoints]) -> str:
    extents = []
    for points in layers:
        lon, lat = east(points.lon), points.lat
        box = Box(lon.min(), lon.max(), lat.min(), lat.max()) if lon.size else None
        extents.append(verdict.extent_in_words(box))
    return tr("The points lie {0}.").format(tr(", and the other layer's ").join(extents))


def _duration(days: float) -> str:
    for unit, size in ((tr("years"), DAYS_A_YEAR), (tr("days"), 1), (tr("hours"), 1 / 24)):
        if days >= 2 * size:
            return f"{days / size:.3g} {unit}"
    return tr("{0:.3g} minutes").format(days * 24 * 60)
