"""The witnesses. Each looks at one kind of evidence, and makes claims about one place.

To add one, write its function and list it in ``WITNESSES``.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from ...geodesy import get_ellipsoid
from ...geodesy.catalogue import WGS84
from ...host.ellipsoids import different_bodies
from ...host.wording import shortened, tr
from ...values import field_names
from ...values.units import LENGTH_UNITS, length_unit_among
from ..frames.catalogue import find_frame
from ..geoids.models import GLOBAL_MODELS
from ..record import ELLIPSOIDAL, UNKNOWN
from ..reference import GLOBAL, Named, Place, short_name
from . import descriptions, names
from .claims import ALTITUDE, DIFFERENCE, NO_GEOID, SEA, SOME_GEOID, Aspect, Claim, Strength, Voice
from .evidence import Evidence

Claims = Iterator[Claim]
_FEET = ("ft", "us-ft")


def the_record(evidence: Evidence, place: Place) -> Claims:
    """Granules testify through it too: their source records each product's reference."""
    entry = evidence.record.get(place)
    if entry is None:
        return
    voice = Voice(tr("the layer's record"), Strength.RECORD)
    reference = entry.reference
    if entry.unit:
        yield _in_unit(voice, entry.unit)
    if entry.state == ELLIPSOIDAL:
        return
    if entry.is_stale and entry.state != UNKNOWN:
        since = tr("rows have been added since")
        if entry.lost_field:
            since = tr("the field '{0}', which was written later, is gone").format(entry.lost_field)
        yield voice.says(Aspect.STALENESS, since, tr("are on {0}").format(reference))
    if entry.surface == DIFFERENCE:
        yield _differences(voice)
    elif entry.state == UNKNOWN:
        return
    elif entry.state == "partial":
        saying = tr("are on {0} already").format(reference)
        yield voice.says(Aspect.MIXTURE, entry.state, saying)
    elif entry.state == "doubtful":
        saying = tr("were made from heights that may have been above a geoid, as if they were not")
        yield voice.says(Aspect.MIXTURE, entry.state, saying)
    elif not entry.is_whole:
        yield voice.says(Aspect.MIXTURE, entry.state, tr("are on several references"))
    else:
        saying = tr("are on {0} already").format(reference)
        if reference.geoid:
            yield _above_geoid(voice, reference.geoid)
        else:
            yield voice.says(Aspect.GEOID, NO_GEOID, saying)
        yield voice.says(Aspect.ELLIPSOID, Named(reference.ellipsoid), saying)
        if reference.frame and not reference.geoid:  # whose frame is that of its grid
            yield voice.says(Aspect.FRAME, reference.frame, _in_frame(reference.frame))
        if reference.tide:
            yield voice.says(Aspect.TIDE, reference.tide, saying)


def a_declared_unit(evidence: Evidence, place: Place) -> Claims:
    unit = length_unit_among(evidence.declared.units.get(place, ""))
    if unit is None:
        return
    # A plain "ft" does not say which foot, and a height axis does.
    if unit == "ft" and evidence.axis and evidence.crs_describes(place):
        unit = "us-ft" if _unit_of_size(evidence.axis.metres_a_unit) == "us-ft" else unit
    witness = tr("the row of units") if place.is_field else tr("the band's unit")
    yield _in_unit(Voice(witness, Strength.PROOF), unit)


def a_vertical_crs(evidence: Evidence, place: Place) -> Claims:
    """A layer's describes Z and bands. Fields beside them are only likely to be alike."""
    axis = evidence.axis
    if axis is None or not axis.name:
        return
    strength = Strength.PROOF if evidence.crs_describes(place) else Strength.SUGGESTION
    voice = Voice(tr("the vertical CRS '{0}'").format(axis.name), strength)
    if axis.is_depth:
        yield _downwards(voice)
    by_name = names.geoid_in(axis.name)
    if axis.code:
        yield _above_geoid(voice, GLOBAL_MODELS.get(axis.code, axis.code))
    elif by_name in GLOBAL_MODELS.values():
        yield _above_geoid(voice, by_name or "")
    else:
        yield _above_geoid(voice, axis.name)


def a_3d_crs(evidence: Evidence, place: Place) -> Claims:
    """A 2D CRS proves nothing: altimetry on TOPEX is nearly always labelled EPSG:4326."""
    ellipsoid = evidence.system.ellipsoid
    is_3d = evidence.axis is not None and evidence.axis.is_ellipsoidal
    if not (ellipsoid and is_3d and evidence.crs_describes(place)):
        return
    # GDAL gives EPSG:4979 to any GeoJSON file that has Z.
    is_assumed = evidence.declared.format.startswith("GeoJSON")
    voice = Voice(tr("the layer's 3D CRS"), Strength.SUGGESTION if is_assumed else Strength.PROOF)
    saying = tr("are on {0} already").format(ellipsoid.name)
    yield voice.says(Aspect.GEOID, NO_GEOID, saying)
    yield voice.says(Aspect.ELLIPSOID, Named(ellipsoid), saying)
    if frame := find_frame(evidence.system.geographic_name):
        yield voice.says(Aspect.FRAME, frame.name, _in_frame(frame.name))


def the_unit_of_the_crs(evidence: Evidence, place: Place) -> Claims:
    axis, system = evidence.axis, evidence.system
    if system.is_geocentric and not place.is_field:
        voice = Voice(tr("the geocentric CRS"), Strength.PROOF)
        yield _in_unit(voice, _unit_of_size(system.metres_a_unit))
    elif axis and evidence.crs_describes(place):
        is_assumed = evidence.declared.format.startswith("GeoJSON")
        strength = Strength.HINT if is_assumed else Strength.PROOF
        voice = Voice(tr("the CRS's height axis"), strength)
        yield _in_unit(voice, _unit_of_size(axis.metres_a_unit))


def a_files_header(evidence: Evidence, place: Place) -> Claims:
    declared = evidence.declared
    voice = Voice(tr("the file's header"), Strength.PROOF)
    # RTKLIB's word for heights above the geoid is geodetic.
    if re.search(r"height=\w+/geodetic", declared.preamble):
        yield _above_geoid(voice, SOME_GEOID)
    elif "height=WGS84/ellipsoidal" in declared.preamble:
        saying = tr("are on WGS84 already")
        yield voice.says(Aspect.GEOID, NO_GEOID, saying)
        yield voice.says(Aspect.ELLIPSOID, Named(WGS84), saying)
    # The attributes of netCDF's CF conventions.
    standard_name = declared.attributes.get("standard_name", "")
    if declared.attributes.get("positive") == "down" or "depth_below" in standard_name:
        yield _downwards(voice)
    if re.search(r"_above_(mean_sea_level|geoid|sea_level)$", standard_name):
        yield _above_geoid(voice, SOME_GEOID)


def a_fields_reference_by_name(evidence: Evidence, place: Place) -> Claims:
    if not place.is_field:
        return
    voice = _name_of(place)
    if mission := names.mission_of(place.name):
        named = Named(get_ellipsoid(mission), mission, GLOBAL)
        saying = tr("are {0}'s heights, which are on {1}").format(mission, named.ellipsoid.name)
        yield voice.says(Aspect.GEOID, NO_GEOID, saying)
        yield voice.says(Aspect.ELLIPSOID, named, saying)
        return
    geoid = names.geoid_in(place.name)
    ellipsoid = names.ellipsoid_in(place.name)
    if geoid:
        yield _above_geoid(voice, geoid)
    elif ellipsoid:
        saying = tr("are on {0} already").format(ellipsoid.name)
        yield voice.says(Aspect.ELLIPSOID, Named(ellipsoid), saying)
    if not geoid and (ellipsoid or names.says_ellipsoidal(place.name)):
        yield voice.says(Aspect.GEOID, NO_GEOID, tr("are above the ellipsoid"))
    if (geoid or ellipsoid) and (tide := names.tide_in(place.name)):
        yield voice.says(Aspect.TIDE, tide, tr("are {0}").format(tide))


def a_fields_meaning_by_name(evidence: Evidence, place: Place) -> Claims:
    if not place.is_field:
        return
    voice = _name_of(place)
    unit = field_names.unit_in(place.name)
    if unit in LENGTH_UNITS:
        yield _in_unit(voice, unit or "")
    if names.says_depth(place.name):
        yield _downwards(voice)
    if names.says_difference(place.name):
        yield _differences(voice)
    elif names.says_satellite_altitude(place.name, evidence.field_names):
        yield voice.says(Aspect.KIND, ALTITUDE, tr("are the satellite's, not the surface's"))


def icesats_raw_elevation(evidence: Evidence, place: Place) -> Claims:
    if place.is_field and field_names.plain(place.name) == "d_elev":
        saying = tr("lack ICESat's saturation correction, which can exceed 1 m")
        remedy = tr(
            "Add d_satElevCorr to them in a new field, or read the granule itself with 'Read "
            "altimetry granules' (readgranules), which does so."
        )
        yield _name_of(place).says(Aspect.FLAW, remedy, saying)


def a_files_name(evidence: Evidence, place: Place) -> Claims:
    file_name = evidence.declared.file_name
    if place.kind != "band" or names.says_ellipsoidal(file_name):
        return
    voice = Voice(tr("the name '{0}'").format(file_name), Strength.SUGGESTION)
    # An orthophoto's name says nothing of heights, and a DSM is often named after one.
    stem = re.sub(r"(?i)ortho(?!metric)", "", file_name)
    if geoid := names.geoid_in(stem) or names.geoid_of_dem(stem):
        yield _above_geoid(voice, geoid)


def a_files_meaning_by_name(evidence: Evidence, place: Place) -> Claims:
    if place.kind != "band":
        return
    file_name = evidence.declared.file_name
    voice = Voice(tr("the name '{0}'").format(file_name), Strength.SUGGESTION)
    unit = field_names.unit_in(file_name)
    # In "dem_3ft" the feet are the size of a cell.
    if unit in _FEET and not re.search(r"(?i)\d[\W_]?(us)?[\W_]?f(oo|ee)?t", file_name):
        yield _in_unit(voice, unit or "")
    if names.says_depth(file_name):
        yield _downwards(voice)
    if names.says_difference(file_name):
        yield _differences(voice)


def a_title_line(evidence: Evidence, place: Place) -> Claims:
    """Such as "Elevations in US survey feet, NAVD88", above a table."""
    if not place.is_field:
        return
    voice = Voice(tr("a line above the table"), Strength.SUGGESTION)
    lines = [
        line
        for line in evidence.declared.preamble.splitlines()
        if re.search(r"(?i)\b(height|elev|altitude|level|vertical|datum|unit)", line)
        and not descriptions.field_described_by(line, evidence.field_names)
    ]
    for line in lines:
        denies_geoid = re.search(r"(?i)\b(none|no geoid)\b", line)
        is_about_others = names.says_ellipsoidal(place.name) or names.says_ellipsoidal(line)
        if not (denies_geoid or is_about_others) and (geoid := names.geoid_in(line)):
            yield _above_geoid(voice, geoid)
        unit = field_names.unit_in(line)
        is_in_metres = re.search(r"(?i)(height|elevation)s? (are )?in met(re|er)s", line)
        if unit in _FEET and not (is_in_metres or field_names.unit_in(place.name)):
            yield _in_unit(voice, unit or "")


def a_description(evidence: Evidence, place: Place) -> Claims:
    """It is heard much as a name is."""
    for text in descriptions.descriptions_of(evidence, place):
        voice = Voice(tr("the description '{0}'").format(shortened(text, 80)), Strength.SUGGESTION)
        if names.describes_an_anomaly(text):
            yield _differences(voice)
        elif (
            place.is_field and not names.says_ellipsoidal(text) and (geoid := names.geoid_in(text))
        ):
            yield _above_geoid(voice, geoid)
        if (unit := field_names.unit_in(text)) in _FEET:
            yield _in_unit(voice, unit or "")


def a_unit_in_other_cells(evidence: Evidence, place: Place) -> Claims:
    """Receivers and services repeat the unit, or the name of the CRS, in every row."""
    if not place.is_field or field_names.unit_in(place.name):
        return
    name, cells_by_unit = descriptions.units_in_cells(evidence, place)
    if len(cells_by_unit) > 1:
        voice = Voice(tr("the field '{0}'").format(name), Strength.SUGGESTION)
        saying = tr("are in several units ({0})").format(", ".join(cells_by_unit))
        remedy = tr("All rows are read in one unit. Convert the rows of each unit apart.")
        yield voice.says(Aspect.FLAW, remedy, saying)
    else:
        for unit, text in cells_by_unit.items():
            yield _in_unit(_cell_of(name, text), unit)


def a_geoid_in_other_cells(evidence: Evidence, place: Place) -> Claims:
    if not place.is_field or names.says_ellipsoidal(place.name) or names.ellipsoid_in(place.name):
        return
    for name in descriptions.crs_fields(evidence):
        for text in evidence.declared.texts[name]:
            if geoid := names.geoid_in(text):
                yield _above_geoid(_cell_of(name, text), geoid)
                break


def an_ellipsoidal_neighbour(evidence: Evidence, place: Place) -> Claims:
    """A table that has both an elevation and an ellipsoidal height means two things by them."""
    if place.is_field and names.says_elevation(place.name) and not names.mission_of(place.name):
        others = list(filter(names.says_ellipsoidal_height, evidence.field_names))
        if others and not names.says_ellipsoidal(place.name):
            witness = tr("the field '{0}' beside them").format(others[0])
            yield _above_geoid(Voice(witness, Strength.SUGGESTION), SOME_GEOID)


def the_gpx_format(evidence: Evidence, place: Place) -> Claims:
    if evidence.declared.format == "GPX":
        yield _above_geoid(Voice(tr("the GPX format"), Strength.SUGGESTION), SOME_GEOID)


def the_nmea_format(evidence: Evidence, place: Place) -> Claims:
    """The tenth cell of a GGA sentence is the height above the receiver's own geoid."""
    if evidence.declared.format == "NMEA GGA" and place.name == "field_10":
        yield _above_geoid(Voice(tr("the NMEA format"), Strength.SUGGESTION), SOME_GEOID)


def a_map_in_feet(evidence: Evidence, place: Place) -> Claims:
    """A State Plane CRS says nothing of heights, but its users' are mostly in feet too."""
    declared = length_unit_among(evidence.declared.units.get(place, ""))
    has_own_unit = declared or field_names.unit_in(place.name)
    has_own_axis = evidence.axis and evidence.crs_describes(place)
    if has_own_unit or has_own_axis or evidence.system.is_geocentric:
        return
    size = evidence.axis.metres_a_unit if evidence.axis else evidence.system.metres_a_unit
    if (unit := _unit_of_size(size)) in _FEET:
        voice = Voice(tr("the CRS, which is in feet,"), Strength.SUGGESTION)
        yield _in_unit(voice, unit)


def a_crs_that_is_no_map_of_the_earth(evidence: Evidence, place: Place) -> Claims:
    system = evidence.system
    if system.ellipsoid and (system.is_geocentric or different_bodies(system.ellipsoid, WGS84)):
        saying = tr("are on {0}").format(system.ellipsoid.name)
        voice = Voice(tr("the layer's CRS"), Strength.HINT)
        yield voice.says(Aspect.ELLIPSOID, Named(system.ellipsoid), saying)


def the_frame_of_the_map(evidence: Evidence, place: Place) -> Claims:
    """Ellipsoidal heights on a national map are often in its frame, but a satellite's are not."""
    if frame := find_frame(evidence.system.geographic_name):
        voice = Voice(tr("the CRS of the positions"), Strength.HINT)
        yield voice.says(Aspect.FRAME, frame.name, _in_frame(frame.name))


def an_epoch(evidence: Evidence, place: Place) -> Claims:
    entry = evidence.record.get(place)
    of_crs = evidence.system.crs.coordinateEpoch()
    for witness, epoch in (
        (tr("the layer's record"), entry.epoch if entry else None),
        (tr("the layer's CRS"), evidence.declared.epoch if math.isnan(of_crs) else of_crs),
    ):
        if epoch is not None:
            yield Voice(witness, Strength.HINT).says(
                Aspect.EPOCH, epoch, tr("are of {0}").format(epoch)
            )


def signs_of_the_sea(evidence: Evidence, place: Place) -> Claims:
    entry = evidence.record.get(place)
    saying = tr("are those of the sea surface")
    if entry and entry.surface == SEA:
        yield Voice(tr("the layer's record"), Strength.HINT).says(Aspect.SURFACE, SEA, saying)
    declared = evidence.declared
    keys = "standard_name", "long_name", "NETCDF_VARNAME"
    own_names = [declared.attributes.get(key, "") for key in keys]
    for name in [place.name] if place.is_field else [declared.file_name, *own_names]:
        if names.says_sea_surface(name):
            voice = Voice(tr("the name '{0}'").format(name), Strength.HINT)
            yield voice.says(Aspect.SURFACE, SEA, saying)


# Of two claims of one strength, the earlier witness's counts.
WITNESSES = (
    the_record,
    a_declared_unit,
    a_vertical_crs,
    a_3d_crs,
    the_unit_of_the_crs,
    a_files_header,
    a_fields_reference_by_name,
    a_fields_meaning_by_name,
    icesats_raw_elevation,
    a_files_name,
    a_files_meaning_by_name,
    a_description,
    a_unit_in_other_cells,
    a_geoid_in_other_cells,
    an_ellipsoidal_neighbour,
    a_title_line,
    the_gpx_format,
    the_nmea_format,
    a_map_in_feet,
    a_crs_that_is_no_map_of_the_earth,
    the_frame_of_the_map,
    an_epoch,
    signs_of_the_sea,
)


def _name_of(place: Place) -> Voice:
    return Voice(tr("the name {0}").format(place), Strength.SUGGESTION)


def _cell_of(field: str, text: str) -> Voice:
    witness = tr("the field '{0}', which says '{1}',").format(field, shortened(text, 80))
    return Voice(witness, Strength.SUGGESTION)


def _above_geoid(voice: Voice, geoid: str) -> Claim:
    name = tr("sea level") if geoid == SOME_GEOID else short_name(geoid)
    return voice.says(Aspect.GEOID, geoid, tr("are above the geoid ({0})").format(name))


def _in_frame(frame: str) -> str:
    return tr("are in the satellites' frame") if frame == GLOBAL else tr("are in {0}").format(frame)


def _in_unit(voice: Voice, unit: str) -> Claim:
    return voice.says(Aspect.UNIT, unit, tr("are in {0}").format(unit))


def _downwards(voice: Voice) -> Claim:
    return voice.says(Aspect.DIRECTION, "down", tr("are depths, which count downwards"))


def _differences(voice: Voice) -> Claim:
    return voice.says(Aspect.KIND, DIFFERENCE, tr("are differences of two heights"))


def _unit_of_size(metres: float) -> str:
    """The nearest of our units. One that is none of them is named by its size."""
    nearest = min(LENGTH_UNITS.values(), key=lambda unit: abs(unit.in_base - metres))
    if math.isclose(nearest.in_base, metres, rel_tol=1e-5):
        return nearest.name
    return tr("units of {0:g} m").format(metres)
