"""A change of height, which fields, Z, rasters and single points all run alike."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..geodesy import Ellipsoid
from ..geodesy.catalogue import ELLIPSOIDS, MISSIONS, WGS84
from ..geodesy.elementwise import Array
from ..geodesy.results import Shift
from ..host.ellipsoids import different_bodies, field_suffix, require_one_body
from ..host.errors import RunError
from ..host.wording import tr
from ..references.record import Reference, Z
from ..values import field_names
from ..values.span import Span
from . import options
from .operation import Conversion, Operation, Reshape, Subject
from .option_kinds import Settings

EVERY_LATITUDE = np.linspace(-90, 90, 181)


class HeightChange(Operation):
    """From ``source`` to ``goal``. The last of its results is the change itself."""

    source: Reference
    goal: Reference
    needs_longitude = False

    def __init__(self, conversion: Conversion, settings: Settings, subject: Subject) -> None:
        super().__init__(conversion, settings, subject)
        self.replaces = settings[options.REPLACE]
        self.recorded = subject.recorded
        if subject.place == Z:
            self.reshape = Reshape.SHIFT
        elif subject.place and subject.has_z:
            self.notes.append(tr("Z is left as it is. To convert Z, leave [HEIGHT_FIELD] empty."))

    def shift(self, lon: Array, lat: Array, h: Array) -> Shift:
        """What to add. The longitude may be NaN unless ``needs_longitude``."""
        raise NotImplementedError

    @property
    def sensitivity(self) -> float:
        """By how many metres at most the change differs for a unit of sin²φ, or of the normal."""
        old, new = self.ellipsoid, self.target
        return max(abs((old.a - old.b) - (new.a - new.b)), 1e-3)

    def ending(self, spans: Sequence[Span]) -> str:
        dh = spans[-1]
        return f"; dh from {dh.low:.7g} to {dh.high:.7g} m" if dh.count else ""

    def record_warnings(self) -> Iterator[str]:
        """What the record, or else a field's name, says against the source."""
        place, source = self.subject.place, self.source
        field = place.name if place and place.kind == "field" else ""
        if self.recorded:
            said, state, *_ = self.recorded
            differs = (said.ellipsoid, said.geoid) != (source.ellipsoid, source.geoid)
            if state == "mixed":
                yield (
                    tr(
                        "The layer's record says that the heights in {0} are on several "
                        "references. All are taken as on {1}: check that these rows are."
                    ).format(place, source)
                )
            elif state == "partial" and differs:
                yield (
                    tr(
                        "The layer's record says that some of the heights in {0} are on {1} "
                        "already, not on {2}. Converting twice doubles the change."
                    ).format(place, said, source)
                )
            elif differs or (said.tide and source.tide and said.tide != source.tide):
                yield (
                    tr(
                        "The layer's record says that the heights in {0} are on {1} already, not "
                        "on {2}. Converting twice doubles the change: check both ends."
                    ).format(place, said, source)
                )
        elif (mission := field_names.mission_of(field)) and MISSIONS[mission] != source.ellipsoid:
            yield (
                tr(
                    "{0} is the name of {1}'s heights, which are on {2}, not on {3}. Check that "
                    "you are not converting the wrong way."
                ).format(place, mission, MISSIONS[mission].name, source.ellipsoid.name)
            )
        for name in () if source.geoid else self.subject.fields.values():
            named = [e for e in (self.target, *ELLIPSOIDS) if names_ellipsoid(name, e)]
            if named and source.ellipsoid not in named:
                yield (
                    tr(
                        "The name '{0}' says that it is on {1} already, not on {2}. Check that you "
                        "are not converting twice, or the wrong way."
                    ).format(name, named[0].name, source.ellipsoid.name)
                )


def pair_warnings(source: Ellipsoid, target: Ellipsoid) -> Iterator[str]:
    """What is doubtful about changing from one to the other."""
    try:
        require_one_body(source, target)
    except ValueError as error:
        raise RunError(str(error)) from None
    if source == target:
        yield (
            tr(
                "{0} and {1} are the same ellipsoid, so nothing changes. Check [SOURCE_ELLIPSOID] "
                "and [TARGET_ELLIPSOID]."
            ).format(source.name, target.name)
        )
    elif classic := next(filter(_is_classic, (source, target)), None):
        yield (
            tr(
                "{0} is the ellipsoid of classic datums, whose centres lie up to hundreds of "
                "metres "
                "from the Earth's. This tool keeps the centre. For a datum shift, such as NAD27 to "
                "WGS84, use 'Reproject layer'."
            ).format(classic.name)
        )


def names_ellipsoid(name: str, ellipsoid: Ellipsoid) -> bool:
    """Whether a field's name holds the ellipsoid's, as h_wgs84 does."""
    words = field_names.words(name)
    pairs = map("".join, zip(words, words[1:]))
    return ellipsoid.name != "custom" and field_suffix(ellipsoid) in (*words, *pairs)


def _is_classic(ellipsoid: Ellipsoid) -> bool:
    is_earth = not different_bodies(ellipsoid, WGS84) and ellipsoid.flattening > 0
    return is_earth and max(abs(ellipsoid.a - WGS84.a), abs(ellipsoid.b - WGS84.b)) > 10


def height_sentence(low: float, high: float) -> str:
    """What a range of Δh in metres does: "Heights go down by 0.705 to 0.706 m."."""
    largest = max(abs(low), abs(high))
    if largest == 0:
        return tr("Heights do not change.")
    scale, unit = (1, "m") if largest >= 0.01 else (1000, "mm")
    small, large = (f"{size * scale:,.3f}" for size in sorted((abs(low), abs(high))))
    if low < 0 < high:
        text = tr("Heights go down by up to {0:,.3f} {2}, or up by up to {1:,.3f} {2}.")
        return text.format(-low * scale, high * scale, unit)
    amount = large if small == large else tr("{} to {}").format(small, large)
    text = tr("Heights go down by {} {}.") if low < 0 else tr("Heights go up by {} {}.")
    return text.format(amount, unit)
