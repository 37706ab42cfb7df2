"""What the user has asked for."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from ..conversions import options
from ..conversions.catalogue import USUAL_NAMES
from ..conversions.conversion import Conversion
from ..conversions.option_kinds import Settings
from ..sources.source import Request, Subset
from ..values.quantity import Quantity


class Job(NamedTuple):
    """``fields`` holds the name given for each quantity, if any."""

    conversion: Conversion
    settings: Settings
    fields: Mapping[Quantity, str]

    def request(self, subset: Subset, needs_features: bool = False) -> Request:
        """What to ask of the input."""
        unnamed = (each for each in self.conversion.reads if each not in self.fields)
        reads_position = any(quantity.axis in ("lon", "lat") for quantity in unnamed)
        return Request(
            subset=subset,
            named=list(self.fields.values()),
            usual=USUAL_NAMES,
            needs_features=needs_features,
            encoding=self.settings[options.ENCODING],
            needs_geometry=self.settings[options.MAKE_POINTS] or reads_position,
        )
