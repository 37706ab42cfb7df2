"""Plain sentences about a change of ellipsoid."""

from __future__ import annotations

from ..core.host.compat import tr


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
