"""The comparison of two ellipsoids as one HTML page."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Sequence
from html import escape

import numpy as np

from ..core import geodesy
from ..core.conversions.options import NOT_A_DATUM_SHIFT
from ..core.conversions.story import height_sentence
from ..core.geodesy import Ellipsoid
from ..core.geodesy.elementwise import Array
from ..core.geodesy.method_errors import TOLERABLE_ERROR, worst_shift_error
from ..core.geodesy.shift_approximate import taylor_terms
from ..core.host.wording import length, tr
from .plots import Panel, plot

_LAT = np.linspace(-90, 90, 1801)
_STYLE = """
body { font: 16px/1.5 sans-serif; max-width: 52em; margin: 2em auto; padding: 0 1em;
       color: #222; background: #fff }
h2 { margin-top: 1.6em; font-size: 1.25em } img { width: 100% }
table { border-collapse: collapse } .lead { font-size: 1.2em }
th, td { padding: .25em 1.4em .25em 0; border-bottom: 1px solid #ddd; text-align: left }
pre, .warning { padding: .7em; background: #f3f3f3; white-space: pre-wrap }
.warning { background: #fdeed9 }
"""


class EllipsoidReport:
    """The figures for a pair, at height 0."""

    def __init__(self, source: Ellipsoid, target: Ellipsoid) -> None:
        self._pair = source, target
        self._dlat, self._dh = geodesy.ellipsoid_shift(_LAT, 0, source, target)
        self.dh_range = float(self._dh.min()), float(self._dh.max())
        self.largest_dlat = float(np.abs(self._dlat).max())
        self.coefficients = geodesy.fourier_coefficients(source, target, 12).tolist()
        self.errors = {
            method: worst_shift_error(source, target, method)
            for method in ("taylor", "fourier", "nsidc", "ecef")
        }
        self.formula, self._formula_error = self._short_formula()
        moves = tr("Latitudes change by at most {} on the ground; longitudes stay.")
        ground = length(np.radians(self.largest_dlat) * target.a)
        self.sentence = f"{height_sentence(*self.dh_range)} {moves.format(ground)}"

    def html(self, warnings: Sequence[str]) -> str:
        source, target = self._pair
        title = escape(tr("From {} to {}").format(source.name, target.name))
        shapes = (
            (e.name, f"{e.a:.15g}", f"{e.inverse_flattening:.15g}", f"{e.b:.6f}", e.source)
            for e in self._pair
        )
        errors = ((name, *map(length, worst, (4, 3))) for name, worst in self.errors.items())
        terms = (
            (f"δ{digit}", length(value, 7) if abs(value) > 1e-12 else "< 1 pm")
            for digit, value in zip("₀₁₂₃", self.coefficients)
        )
        parts = [
            f'<!DOCTYPE html><html><head><meta charset="utf-8"><title>{title}</title>',
            f"<style>{_STYLE}</style></head><body><h1>{title}</h1>",
            _tag("p", self.sentence, "lead"),
            *(_tag("p", warning, "warning") for warning in warnings),
            _tag("p", NOT_A_DATUM_SHIFT),
            _table((tr("Ellipsoid"), "a (m)", "1/f", "b (m)", tr("Source")), shapes),
            _tag("h2", tr("The change, at height 0")),
            _image(self._change_panels(), 3.2, tr("Change of height and latitude")),
            _tag("h2", tr("For the Field Calculator")),
            _tag("pre", self.formula),
            _tag(
                "p",
                tr(
                    'Put your fields in place of "h" (metres) and "lat" (degrees). '
                    "Near the surface this errs by at most {}."
                ).format(length(self._formula_error)),
            ),
            _tag("h2", tr("Fourier coefficients")),
            _tag("p", "Δh = δ₀ + δ₁ cos 2φ + δ₂ cos 4φ + …"),
            _table((tr("Term"), tr("Value")), terms),
            _tag("h2", tr("Worst error of each method, against exact")),
            _table((tr("Method"), tr("Height"), tr("Latitude, on the ground")), errors),
            _tag("h2", tr("The four terms of the Taylor series")),
            _image(self._taylor_panels(), 4.8, tr("The Taylor terms")),
            _tag("h2", tr("Why the change is computed directly")),
            _tag("p", tr("X, Y and Z rounded to the millimetre put noise into the ECEF route.")),
            _image(self._noise_panels(), 3.2, tr("Noise of the ECEF route")),
            _tag("p", tr("After W. H. F. Smith (2022), doi:10.1007/s00190-022-01608-x.")),
            "</body></html>",
        ]
        return "\n".join(parts)

    def _short_formula(self) -> tuple[str, float]:
        """The fewest cosine terms that keep within 0.1 mm, and their worst error."""
        mean, *swings = (round(value, 9) for value in self.coefficients)
        formula, fitted = f'"h" {_signed(mean)}', np.full(_LAT.shape, mean)
        for n, swing in enumerate(swings, start=1):
            formula += f' {_signed(swing)} * cos({2 * n} * radians("lat"))'
            fitted += swing * np.cos(2 * n * np.radians(_LAT))
            if (error := float(np.abs(fitted - self._dh).max())) < TOLERABLE_ERROR:
                break
        return formula, error

    def _change_panels(self) -> list[Panel]:
        source, target = self._pair
        one_term = geodesy.ellipsoid_shift(_LAT, 0, source, target, "fourier").dlat
        estimate = (target.flattening - source.flattening) * np.sin(2 * np.radians(_LAT))
        latitudes = {
            tr("exact"): np.radians(self._dlat) * target.a,
            tr("one term"): np.radians(one_term) * target.a,
            "Δf sin 2φ": estimate * target.a,
        }
        return [Panel("Δh", {"": self._dh}), Panel(tr("Δφ on the ground"), latitudes)]

    def _taylor_panels(self) -> list[Panel]:
        terms = zip(("Δa", "Δf", "Δa Δf", "Δf²"), taylor_terms(_LAT, *self._pair))
        return [Panel(tr("Term in {}").format(name), {"": term}) for name, term in terms]

    def _noise_panels(self) -> list[Panel]:
        source, target = self._pair
        x, y, z = np.round(geodesy.geodetic_to_ecef(0, _LAT, 0, source), 3)
        noisy: Array = geodesy.ecef_to_geodetic(x, y, z, target).h
        routes = {tr("through ECEF"): noisy, tr("direct"): self._dh}
        differences = {name: curve - self._dh for name, curve in routes.items()}
        return [
            Panel("Δh", routes, styles=".-"),
            Panel(tr("Error of Δh"), differences, styles=".-"),
        ]


def _signed(value: float) -> str:
    return f"{'-' if value < 0 else '+'} {abs(value):.9f}"


def _tag(name: str, text: str, style: str = "") -> str:
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{escape(text)}</{name}>"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["".join(_tag("th", cell) for cell in header)]
    lines += ("".join(_tag("td", cell) for cell in row) for row in rows)
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def _image(panels: Sequence[Panel], height: float, description: str) -> str:
    png = plot(_LAT, panels, (8.5, height))
    if png is None:
        return _tag("p", tr("This plot needs matplotlib, which is not installed."))
    data = base64.b64encode(png).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{data}">'
