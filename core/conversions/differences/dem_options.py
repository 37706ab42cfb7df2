"""The parameters that give a DEM, and what its heights are on."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...geodesy.tides import TIDE_SYSTEMS
from ...host.wording import tr
from ...references.account import Account, account_of
from ...references.reference import Place
from ...references.witnessing.evidence import Evidence
from .. import options
from ..option_kinds import Choice, EllipsoidName, GeoidName, Opened, Settings
from ..reference_options import SOURCE, End

if TYPE_CHECKING:
    from ...sources.dem import Dem

DEM: Opened[Dem] = Opened(
    "DEM", tr("DEM"), tr("A raster of heights with a CRS, such as a DEM or a mean sea surface.")
)
_IF_EMPTY = tr("Leave it empty if the DEM's record or its CRS gives the answer.")
DEM_REFERENCE = End(
    EllipsoidName(
        "DEM_ELLIPSOID",
        tr("DEM's mission or ellipsoid"),
        tr(
            "The mission, frame or ellipsoid that the DEM's heights are on, if they are not "
            "above a geoid."
        )
        + f" {_IF_EMPTY}",
        hint=SOURCE.ellipsoid.hint,
    ),
    Choice(
        "DEM_TIDE",
        tr("DEM's tide system"),
        tr(
            "The permanent-tide system of the DEM's heights. Most DEMs are taken to be "
            "tide-free, and mean sea surfaces to be mean-tide. Leave it at auto if the DEM's "
            "mission or its record gives one."
        ),
        choices=("auto", *TIDE_SYSTEMS),
    ),
    GeoidName(
        "DEM_GEOID",
        tr("DEM's geoid"),
        tr(
            "The geoid that the DEM's heights are above, such as EGM96 for SRTM. Give none if "
            "they are above an ellipsoid."
        )
        + f" {_IF_EMPTY}",
        hint=tr("None, unless the DEM has one"),
    ),
)
DEM_UNIT = Choice(
    "DEM_UNIT",
    tr("DEM's unit"),
    tr(
        "The unit of the DEM's heights. Leave it at auto to use the unit that the DEM "
        "declares, or metres if it declares none."
    ),
    choices=options.LENGTH_UNIT.choices,
)


def account_of_dem(settings: Settings, name: str, evidence: Evidence, band: Place) -> Account:
    subject = tr("the DEM {0}").format(name)
    return account_of(evidence, band, DEM_REFERENCE.stated_in(DEM_UNIT, settings, subject=subject))
