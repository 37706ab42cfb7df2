"""Ellipsoids by name inside QGIS: the core's catalogue first, then PROJ's database."""

from __future__ import annotations

import re
from functools import lru_cache

from qgis.core import QgsCoordinateReferenceSystem, QgsEllipsoidUtils

from ..geodesy import Ellipsoid, get_ellipsoid
from ..geodesy.catalogue import ELLIPSOIDS
from ..geodesy.names import UnknownEllipsoidError, name_key, unknown_name
from .wording import tr


def find_ellipsoid(text: str) -> Ellipsoid:
    """``get_ellipsoid``, also for PROJ's codes and names. Bad text raises ``ValueError``."""
    try:
        return get_ellipsoid(text)
    except UnknownEllipsoidError:
        key = name_key(text)
    matches = [each for each in proj_ellipsoids() if key in _keys_of(each)]
    if not matches:
        _refuse_a_crs(text, key)
        raise unknown_name(text, (each.name for each in proj_ellipsoids()))
    if len(set(matches)) > 1:
        codes = " or ".join(each.source for each in matches)
        raise ValueError(tr("'{0}' is ambiguous. Give {1}.").format(text, codes))
    found = matches[0]
    return next((each for each in ELLIPSOIDS if each.source == found.source), found)


def other_ellipsoid_names() -> list[str]:
    """Those of PROJ's database that are not in the catalogue."""
    listed = {ellipsoid.source for ellipsoid in ELLIPSOIDS}
    return sorted(_listed_as(e) for e in proj_ellipsoids() if e.source not in listed)


def recognise(a: float, inverse_flattening: float, name: str) -> Ellipsoid:
    """The catalogue's entry for these numbers, which CRS definitions round; else a new one."""
    found = Ellipsoid(a, inverse_flattening, name)
    close = [e for e in ELLIPSOIDS if max(abs(e.a - found.a), abs(e.b - found.b)) < 1e-6]
    return min(close, key=lambda e: name_key(e.name) != name_key(name), default=found)


def field_suffix(ellipsoid: Ellipsoid) -> str:
    """What follows ``h_`` in the name of a height on this ellipsoid."""
    return name_key(ellipsoid.name)


def different_bodies(first: Ellipsoid, second: Ellipsoid) -> bool:
    """Whether the two cannot describe one planet or moon."""
    bodies = {ellipsoid.body.casefold() for ellipsoid in (first, second)} - {""}
    return len(bodies) > 1 or max(first.a, second.a) > 1.2 * min(first.a, second.a)


def require_one_body(source: Ellipsoid, target: Ellipsoid) -> None:
    """Raise ``ValueError`` if no height can be moved between the two."""
    if different_bodies(source, target):
        raise ValueError(
            tr(
                "{0} and {1} belong to different planets or moons, so no height can be moved "
                "between them. Choose two ellipsoids of one body, with axes in metres."
            ).format(source, target)
        )


@lru_cache(maxsize=1)
def proj_ellipsoids() -> tuple[Ellipsoid, ...]:
    """The oblate ellipsoids and spheres of PROJ's database."""
    found = []
    for entry in QgsEllipsoidUtils.definitions():
        shape = entry.parameters
        if shape.valid and 0 < shape.semiMinor <= shape.semiMajor:
            name = entry.description.replace(f" ({entry.acronym})", "")
            numbers = shape.semiMajor, shape.inverseFlattening
            found.append(Ellipsoid(*numbers, name, entry.acronym, entry.celestialBodyName))
    return tuple(found)


def _listed_as(ellipsoid: Ellipsoid) -> str:
    return f"{ellipsoid.name} ({ellipsoid.source})"


def _keys_of(ellipsoid: Ellipsoid) -> list[str]:
    return [name_key(text) for text in (ellipsoid.source, ellipsoid.name, _listed_as(ellipsoid))]


def _refuse_a_crs(text: str, key: str) -> None:
    if not re.fullmatch(r"epsg\d{4,6}", key):
        return
    crs = QgsCoordinateReferenceSystem(f"EPSG:{key.removeprefix('epsg')}")
    if crs.isValid() and crs.ellipsoidAcronym():
        raise ValueError(
            tr(
                "'{0}' is a CRS, not an ellipsoid. If the heights are on its ellipsoid, give {1}."
            ).format(text, crs.ellipsoidAcronym())
        )
