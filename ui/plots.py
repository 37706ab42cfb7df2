"""Plots over latitude as PNG images, drawn without pyplot so that any thread may ask."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.geodesy.elementwise import Array
from ..core.host.wording import tr, unit_for

# Told apart with any colour vision, on light and dark backgrounds.
_COLOURS = ("#2a7fc9", "#e08214", "#8c8c8c", "#b45cc2")


class Panel(NamedTuple):
    """Curves by their legend. With no ``unit`` they are metres, shown in a unit that suits."""

    label: str
    curves: Mapping[str, Array]
    unit: str = ""
    styles: Sequence[str] = ("-", "--", ":")


def plot(
    lat: Array,
    panels: Sequence[Panel],
    inches: tuple[float, float],
    dpi: float = 130,
    ink: str = "#222222",
    marked: tuple[str, float, float] | None = None,
) -> bytes | None:
    """The panels, two to a row, with a named range of latitudes marked. None without matplotlib."""
    try:
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.figure import Figure
    except ImportError:
        return None
    figure = Figure(figsize=inches, dpi=dpi, constrained_layout=True)
    FigureCanvasAgg(figure)
    columns = min(len(panels), 2)
    grid = figure.subplots(len(panels) // columns, columns, squeeze=False)
    for axes, panel in zip(grid.flat, panels):
        _draw(axes, lat, panel, ink)
        if marked:
            name, *span = marked
            axes.axvspan(*span, color=_COLOURS[0], alpha=0.2, linewidth=2, label=name)
        if marked or len(panel.curves) > 1:
            place = {"loc": "center left", "bbox_to_anchor": (1, 0.5)} if len(panels) == 1 else {}
            axes.legend(fontsize=8, frameon=False, labelcolor=ink, markerscale=3, **place)
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=dpi, transparent=True)
    return image.getvalue()


def _draw(axes: Any, lat: Array, panel: Panel, ink: str) -> None:
    largest = max(float(np.abs(np.nan_to_num(curve)).max()) for curve in panel.curves.values())
    size, unit = (1.0, panel.unit) if panel.unit else unit_for(largest if largest < 0.1 else 1)
    for (name, curve), colour, style in zip(panel.curves.items(), _COLOURS, panel.styles):
        axes.plot(lat, curve / size, style, color=colour, label=name, linewidth=1.6, markersize=2)
    if lat[-1] - lat[0] == 180:
        axes.set_xlim(-90, 90)
        axes.set_xticks(np.arange(-90, 91, 30))
    axes.set_xlabel(tr("Latitude (°)"), color=ink, fontsize=9)
    axes.set_ylabel(f"{panel.label} ({unit})", color=ink, fontsize=9)
    axes.ticklabel_format(useOffset=False)
    axes.tick_params(colors=ink, labelsize=8)
    axes.grid(color=ink, alpha=0.15)
    for spine in axes.spines.values():
        spine.set(color=ink, alpha=0.4)
