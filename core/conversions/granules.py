"""Reading granules, whose heights may each be on a reference of their own."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..geodesy.catalogue import WGS84
from ..geodesy.elementwise import Array
from ..host.errors import RunError
from ..host.wording import tr
from ..references.record import Entry, Place, Reference
from ..values.span import Span
from . import references
from .operation import Conversion, Operation, Result, Subject
from .option_kinds import Choice, Settings, Text
from .reference_change import CHANGE_REFERENCE, ReferenceChange

QUALITY = Choice(
    "QUALITY",
    tr("Points to keep"),
    tr(
        "good keeps those that have a height and pass the product's flags; all, any with a "
        "position."
    ),
    choices=("good", "all"),
)
VARIABLES = Text(
    "VARIABLES",
    tr("More variables"),
    tr(
        "Paths of variables of the same length, separated by commas. One beam's path serves for "
        "all."
    ),
)
_ABOUT_A_VARIABLE = tr("Its path: for another height or rate, or a product that is not recognised.")
OWN_VARIABLES = tuple(
    Text(name, label, _ABOUT_A_VARIABLE, advanced=True)
    for name, label in (
        ("LONGITUDE_VARIABLE", tr("Longitude variable")),
        ("LATITUDE_VARIABLE", tr("Latitude variable")),
        ("HEIGHT_VARIABLE", tr("Height variable")),
    )
)


class GranuleReading(Operation):
    """With a target, one change of reference for each reference that the granules are on."""

    def __init__(self, conversion: Conversion, settings: Settings, subject: Subject) -> None:
        super().__init__(conversion, settings, subject)
        found = subject.references
        self._changes: dict[Reference, ReferenceChange] = {}
        listed = "; ".join(f"{name}: {on or tr('unknown')}" for on, name in found.items())
        self.ellipsoid = self.target = next((on.ellipsoid for on in found if on), WGS84)
        has_target = any(
            settings[each] not in (None, "", "auto", "none") for each in references.TARGET
        )
        if None in found and (has_target or len(found) > 1):
            raise RunError(
                tr(
                    "What {0} has its heights on is unknown. Read it alone and with no target, "
                    "and then use 'Change height reference'."
                ).format(found[None])
            )
        for on in filter(None, found) if has_target else ():
            record = {Place("field", "h"): Entry(on)}
            self._changes[on] = ReferenceChange(
                CHANGE_REFERENCE, settings, subject._replace(record=record)
            )
        if len({change.goal for change in self._changes.values()} or found) > 1:
            raise RunError(
                tr(
                    "The granules would stay on different references ({0}), and their heights "
                    "must not be subtracted. Set [TARGET_ELLIPSOID] to a mission, such as "
                    "ICESat-2."
                ).format(listed)
            )
        self._first = next(iter(self._changes.values()), None)
        if self._first:
            self.failure, self.target = self._first.failure, self._first.target
            self.notes += self._first.target_notes

    def on(self, reference: Reference | None) -> Operation:
        return self._changes[reference] if reference and self._changes else self

    def apply(self, *inputs: Array) -> Sequence[Array]:
        return []

    def results(self) -> list[Result]:
        return self._first.results() if self._first else []

    def heading(self, places: Sequence[Place]) -> str:
        changes = [change.heading(places) for change in self._changes.values()]
        read = " and ".join(str(on or "an unknown reference") for on in self.subject.references)
        return "; ".join([f"read granules on {read}", *changes])

    def ending(self, spans: Sequence[Span]) -> str:
        return self._first.ending(spans) if self._first else ""

    def entry(self, reference: Reference, unit: str) -> Entry:
        return self._first.entry(reference, unit) if self._first else Entry(reference, unit=unit)

    def warnings(self) -> Iterator[str]:
        yield from self._first.grid_warnings() if self._first else ()

    @property
    def label(self) -> str:
        return self._first.label if self._first else str(next(iter(self.subject.references)) or "")

    def sentence(self, spans: Sequence[Span], is_sample: bool) -> str:
        if self._first:
            return tr("All heights go into {0}, on {1}.").format(self.results()[0].name, self.label)
        return tr("The heights stay on {0}.").format(self.label or tr("their own reference"))


READ_GRANULES = Conversion(
    "readgranules",
    tr("Read altimetry granules"),
    tr(
        "Turns the HDF5 and netCDF files of ICESat, ICESat-2, GEDI, Jason, Sentinel-3, Sentinel-6 "
        "and CryoSat-2 into one layer of points. Its field h is on the product's own reference. "
        "With a target, the heights of all missions are appended on one reference."
    ),
    tr("altimetry,granule,hdf5,netcdf,icesat,atl03,atl06,gedi,jason,sentinel,cryosat,import"),
    CHANGE_REFERENCE.reads,
    CHANGE_REFERENCE.writes,
    (QUALITY, VARIABLES, *OWN_VARIABLES, *references.TARGET),
    GranuleReading,
)
