"""What proves the reference of some heights, so that a user need not give it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..geodesy import Ellipsoid
from ..geodesy.catalogue import ELLIPSOIDS, WGS84
from ..host.ellipsoids import different_bodies
from ..host.wording import tr
from ..references.geoids.models import GLOBAL_MODELS
from ..references.record import Reference
from ..values import field_names
from .heights import names_ellipsoid
from .operation import Subject
from .reference_change import TIDE_SUFFIXES


class Evidence(NamedTuple):
    """The three parts as a user would give them, and why."""

    reason: str = ""
    ellipsoid: str = ""
    tide: str = ""
    geoid: str = ""
    is_recorded: bool = False


def evidence_of(subject: Subject) -> Evidence:
    """A layer's 2D CRS proves nothing: altimetry on TOPEX is nearly always labelled EPSG:4326."""
    place, system = subject.place, subject.system
    if place and place in subject.record:
        (shape, tide, geoid), state, *_ = subject.record[place]
        if state != "whole":
            return Evidence(tr("The layer's record says that {0} mixes references.").format(place))
        return Evidence(tr("From the layer's record."), _as_typed(shape), tide, geoid, True)
    if place and place.kind == "field":
        reason, words = tr("From the name {0}.").format(place), field_names.words(place.name)
        if mission := field_names.mission_of(place.name):
            return Evidence(reason, mission)
        tide = next((t for t, suffix in TIDE_SUFFIXES.items() if suffix[1:] in words[-1:]), "")
        if geoid := next((each for each in GLOBAL_MODELS.values() if each.lower() in words), ""):
            return Evidence(reason, "", tide, geoid)
        named = [each.name for each in ELLIPSOIDS if names_ellipsoid(place.name, each)]
        if len(named) == 1:
            return Evidence(reason, named[0], tide)
    elif place and system.vertical and system.vertical.name:
        reason = tr("From the vertical CRS, {0}.").format(system.vertical.name)
        geoid = system.vertical.code or system.vertical.name
        return Evidence(reason, geoid=GLOBAL_MODELS.get(geoid, geoid))
    elif place and system.vertical and system.ellipsoid:
        return Evidence(tr("From the CRS, which has heights."), _as_typed(system.ellipsoid))
    if system.ellipsoid and different_bodies(system.ellipsoid, WGS84):
        return Evidence(tr("From the CRS, which is not on the Earth."), _as_typed(system.ellipsoid))
    return Evidence()


def common_target(references: Sequence[Reference | None]) -> Evidence:
    """A target to offer for granules, where they need one."""
    if len(set(references)) < 2:
        return Evidence()
    is_free = any(each and each.tide == "tide-free" for each in references)
    reason = tr("Suggested, since the granules are on different references.")
    return Evidence(reason, "ICESat-2" if is_free else "Sentinel-6")


def _as_typed(shape: Ellipsoid) -> str:
    is_listed = any(each == shape and each.name == shape.name for each in ELLIPSOIDS)
    return shape.name if is_listed else f"a={shape.a:.15g} rf={shape.inverse_flattening:.15g}"
