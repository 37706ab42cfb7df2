"""What the user asked for."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..geodesy import Ellipsoid
from ..geodesy.catalogue import WGS84
from .systems import Conversion, Settings


class Job(NamedTuple):
    """A conversion with the checked value of each of its fields and options, by parameter name."""

    conversion: Conversion
    values: Mapping[str, Any]

    @property
    def named_fields(self) -> list[str]:
        names = (self.values.get(quantity.parameter) for quantity in self.conversion.reads)
        return [name for name in names if name]

    def settings(self, layer_ellipsoid: Ellipsoid | None = None) -> Settings:
        """The function's settings, with the defaults that depend on the layer filled in."""
        get = self.values.get
        ellipsoid = get("SOURCE_ELLIPSOID") or get("ELLIPSOID") or layer_ellipsoid or WGS84
        focal = get("LINEAR_ECCENTRICITY")
        return Settings(
            ellipsoid,
            get("TARGET_ELLIPSOID") or ellipsoid,
            ellipsoid.linear_eccentricity if focal is None else focal,
            get("METHOD", ""),
            get("SOURCE_KIND", ""),
            get("TARGET_KIND", ""),
        )
