"""Plots as PNG images, drawn without pyplot so that any thread may ask."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.geodesy.elementwise import Array
from ..core.geodesy.statistics import robust_statistics
from ..core.host.wording import tr, unit_for

# Told apart with any colour vision, on light and dark backgrounds.
_COLOURS = ("#2a7fc9", "#e08214", "#8c8c8c", "#b45cc2")
_NMADS_SHOWN = 5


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
    figure = _new_figure(inches, dpi)
    if figure is None:
        return None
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
    return _as_png(figure, dpi)


def histogram(values: Array, inches: tuple[float, float], dpi: float, ink: str) -> bytes | None:
    """Of differences in metres, without the outliers. None without matplotlib."""
    figure = _new_figure(inches, dpi)
    if figure is None:
        return None
    number, median, nmad = robust_statistics(values)[:3]
    reach = max(_NMADS_SHOWN * nmad, 0.005)
    axes = figure.subplots()
    bins = int(np.clip(np.sqrt(number), 9, 61)) | 1
    counts, _, _ = axes.hist(
        values, bins, range=(median - reach, median + reach), color=_COLOURS[0]
    )
    axes.axvline(median, color=_COLOURS[1], linewidth=1.6)
    axes.locator_params(axis="y", integer=True)
    beyond = number - int(counts.sum())
    label = tr("dh (m); outliers not shown: {0:,}").format(beyond) if beyond else tr("dh (m)")
    _dress(axes, label, tr("Count"), ink)
    return _as_png(figure, dpi)


def _new_figure(inches: tuple[float, float], dpi: float) -> Any:
    try:
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.figure import Figure
    except ImportError:
        return None
    figure = Figure(figsize=inches, dpi=dpi, constrained_layout=True)
    FigureCanvasAgg(figure)
    return figure


def _as_png(figure: Any, dpi: float) -> bytes:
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
    _dress(axes, tr("Latitude (°)"), f"{panel.label} ({unit})", ink)


def _dress(axes: Any, x_label: str, y_label: str, ink: str) -> None:
    axes.set_xlabel(x_label, color=ink, fontsize=9)
    axes.set_ylabel(y_label, color=ink, fontsize=9)
    axes.ticklabel_format(useOffset=False)
    axes.tick_params(colors=ink, labelsize=8)
    axes.grid(color=ink, alpha=0.15)
    for spine in axes.spines.values():
        spine.set(color=ink, alpha=0.4)
