"""Whether a datum's ellipsoid is centred on the Earth, as X, Y and Z are taken to be."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

import numpy as np

from ...geodesy import geodetic_to_ecef
from ...geodesy.catalogue import WGS84
from ...host.crs import CoordinateSystem, wkt_of
from ...host.wording import length, tr
from ...values.positions import DataPositions
from .catalogue import find_frame
from .ties import DatumShift

# In metres. The centre of NAD83 lies 2 m from the Earth's.
_CENTRED = 5
_WITHOUT_A_DATUM = re.compile(r'(?i)DATUM\["(D_)?(unknown|unnamed|not.specified)')


def off_centre_warnings(system: CoordinateSystem, positions: DataPositions) -> Iterator[str]:
    """A CRS that has only an ellipsoid is taken as centred, unless it gives a shift of its own."""
    ellipsoid, name = system.ellipsoid, system.geographic_name
    if ellipsoid is None or not system.is_of_the_earth or system.is_geocentric:
        return
    is_modern = abs(ellipsoid.a - WGS84.a) < 1
    if is_modern and (name == "WGS 84" or find_frame(name)):
        return
    position = positions.position()
    if position is None:
        return
    shift = DatumShift(system, "EPSG:4326")
    if not math.isnan(shift.distance_at(*position)):
        own = geodetic_to_ecef(*position, 0, ellipsoid)
        centred = geodetic_to_ecef(*shift.positions(*position), 0, WGS84)
        distance = float(np.linalg.norm(np.subtract(own, centred)))
        size = tr("about {0}").format(length(distance)) if distance > _CENTRED else ""
    elif is_modern or _WITHOUT_A_DATUM.search(wkt_of(system.crs)):
        size = ""
    else:
        size = tr("up to hundreds of metres")
    if size:
        yield tr(
            "The positions are on the datum {0}, which is not centred on the Earth. The results "
            "are in that datum, {1} from Earth-centred ones. To get those, use 'Reproject layer' "
            "to WGS 84 first."
        ).format(name, size)
