"""The coordinates that conversions read."""

from __future__ import annotations

from ..host.wording import LABELS, tr
from ..values.quantity import Quantity

# No real length comes near this, so a larger one is an undeclared fill value.
_FAR = 1e15
_HIGH = "(h|ht|hgt|height|elev|elevation|alt|altitude)"


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


LONGITUDE = Quantity(
    "LONGITUDE_FIELD",
    tr("longitude"),
    tr("Longitude"),
    tr("East longitude, from -180° to 180° or from 0° to 360°."),
    -360,
    360,
    _names("longitude lon d_lon long lng"),
    axis="lon",
    hemispheres="EW",
)
LATITUDE = Quantity(
    "LATITUDE_FIELD",
    tr("latitude"),
    tr("Latitude"),
    tr("Latitude, as a number or as text such as 34°57'00.8\"S."),
    -90,
    90,
    _names("latitude lat d_lat"),
    axis="lat",
    hemispheres="NS",
)
HEIGHT = Quantity(
    "HEIGHT_FIELD",
    tr("height"),
    tr("Height"),
    tr("Height above the ellipsoid, not above sea level."),
    -_FAR,
    _FAR,
    _names("d_elev h_li h_ph h_ell ellipsoid_height height h hgt elevation elev altitude alt z"),
    axis="height",
    best_name=rf"\b(ell(ip\w*)? ?{_HIGH}|{_HIGH} ?(above )?ell(ip\w*|s)?|hae|d elev|h li|h ph)\b",
)
X, Y, Z = (
    Quantity(f"{n}_FIELD", n, n, text, -_FAR, _FAR, _names(f"ecef_{n} {n}".lower()), n.lower())
    for n, text in (
        ("X", tr("Distance from the centre towards longitude 0° on the equator.")),
        ("Y", tr("Distance from the centre towards longitude 90° east on the equator.")),
        ("Z", tr("Distance from the centre towards the north pole.")),
    )
)
GEOCENTRIC_LATITUDE = LATITUDE._replace(
    label=tr("Geocentric latitude"),
    help=tr("The angle at the body's centre between the equator and the point."),
    usual_names=("gc_lat", *LATITUDE.usual_names),
)
RADIUS = Quantity(
    "RADIUS_FIELD",
    tr("radius"),
    tr("Radius"),
    tr("Distance from the body's centre."),
    0,
    _FAR,
    _names("gc_radius radius r"),
    axis="height",
)
COLATITUDE = Quantity(
    "COLATITUDE_FIELD",
    tr("co-latitude"),
    tr("Co-latitude β"),
    tr("Ellipsoidal co-latitude: 0° at the north pole and 180° at the south pole."),
    0,
    180,
    _names("ell_beta beta colatitude colat"),
)
U = Quantity(
    "U_FIELD",
    "u",
    tr("Semi-minor axis u"),
    tr("Semi-minor axis of the confocal ellipsoid through the point."),
    0,
    _FAR,
    _names("ell_u u"),
)
LABELS.update(
    (each.parameter, each.field_label)
    for each in (LONGITUDE, LATITUDE, HEIGHT, X, Y, Z, RADIUS, COLATITUDE, U)
)
