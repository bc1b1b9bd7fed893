"""A sweep as a heat map over two parameters, or over one as a strip of errors or a curve of what it measured."""

import numpy as np

from ..base.checks import Array
from ..base.units import labelled
from ..base.warnings import CONVERGED, WRONG
from ..scenarios.sweep import Sweep
from .averages import NOISE_MARGIN
from .axis import Axis, at_least, roomy, tight
from .captions import caption
from .description import amount, place
from .plot import Curve, Image, Mark, Plot, Points, Texts, VerticalLine
from .style import BLUE, GREY, GUIDE, RED, RUN

# log₁₀ of the error, and its colour: blues are converged, yellow is rough, and oranges are wrong.
_ERROR_SCALE = {
    -6.0: (8, 81, 156),
    -2.001: (158, 202, 235),
    -2.0: (250, 235, 150),
    -1.302: (250, 215, 110),
    -1.301: (245, 170, 90),
    0.2: (200, 80, 0),
}
#: From the least that was measured to the most. Black figures can be read on both ends.
_MEASURE_SCALE = {0.0: (240, 247, 253), 1.0: (66, 146, 214)}
_FAILED = 0.7, 0.7, 0.7, 1
_ERROR_LEGEND = ("■ converged", BLUE), ("■ ~ rough", "#b39500"), ("■ × wrong", RED), ("! failed", GREY)
_FAR_FROM_ZERO = 10  # times its own range, beyond which a curve's axis leaves out 0
_FINEST = 1e-3  # of what was measured: the least range that its figures in a sentence resolve
_PIXELS = 600  # across the map, since a browser would blur one pixel a cell
_MOST_TICKS, _MOST_SIGNS, _MOST_FIGURES, _MOST_LETTERS = 13, 1600, 15, 8

_TOP = VerticalLine(GUIDE._replace(width=2))
_UNUSED: dict[str, Mark] = {
    "cells": Image(np.zeros((2, 2, 4)), np.arange(2.0), np.arange(2.0)),
    "signs": Texts(),
    "top": _TOP,
    "curve": Curve(RUN),
    "points": Points(BLUE, 40),
    "wrong": Points(RED, 130, marker="cross"),
}
BLANK_MAP = Plot("Map", Axis(0, 1, ""), Axis(0, 1, ""), _UNUSED)


def _labels(found: Sweep) -> list[str]:
    return [caption(name, found.scenario.units, found.scenario.potential) for name in found.names]


def _table(found: Sweep, measure: str) -> dict[str, Array]:
    table = dict(zip(_labels(found), np.meshgrid(*found.values, indexing="ij"), strict=True))
    return table | ({} if found.measured is None else {measure: found.measured}) | {"error": found.error}


def _noise(found: Sweep, scale: float) -> float:
    """A typical cell's error, in what was measured. The wrong cells have signs of their own."""
    errors = found.error[np.isfinite(found.error)]
    return scale * float(np.median(errors)) if errors.size else 0.0


def _form(low: float, high: float) -> str:
    """With enough figures to tell the ends apart, where they fit in a cell."""
    if (largest := max(-low, high)) < 10:
        return "{:.2f}"
    form = f"{{:.{max(0, 1 - int(np.floor(np.log10(high - low or largest))))}f}}"
    return form if len(form.format(-largest)) <= _MOST_LETTERS else "{:.3g}"


def heat_map(found: Sweep, measure: str, scale: float = 0.0) -> Plot:
    """Cell (i, j) is centred on x = i and y = j, whatever the values are, so the ticks are named.

    It shows what the sweep measured, under this name, or else its errors. An error of 1 would change what it
    measured by about ``scale``, and smaller differences than its errors make are not magnified.
    """
    errors = found.error.reshape(len(found.values[0]), -1)
    axes = [_axis(label, values) for label, values in zip(_labels(found), found.values, strict=True)]
    signs = np.select([np.isnan(errors), errors > WRONG, errors >= CONVERGED], ["!", "×", "~"], "")
    if found.measured is None:
        title, legend = "Error", _ERROR_LEGEND
        cells = _cells(np.log10(np.maximum(errors, 1e-12)).T, _ERROR_SCALE)
    else:
        values = found.measured.reshape(errors.shape)
        low, high = (np.nanmin(values), np.nanmax(values)) if np.isfinite(values).any() else (0, 0)
        high = max(high, low + _noise(found, scale))
        form = _form(low, high)
        ends = [(form if max(-low, high) >= 10 else "{:.2g}").format(end) for end in (low, high)]
        title, cells = measure, _cells((values.T - low) / (high - low or 1), _MEASURE_SCALE)
        legend = (
            (f"□ {ends[0]} to ■ {ends[1]}", BLUE),
            ("~ rough", GREY),
            ("× wrong", GREY),
            ("! failed", GREY),
        )
        if max(errors.shape) <= _MOST_FIGURES:
            figures = [["" if np.isnan(value) else form.format(value) for value in row] for row in values]
            signs = np.char.add(signs, figures)
    marked = (signs != "") & (errors.size <= _MOST_SIGNS)
    x, y = np.indices(errors.shape, float)
    marks: dict[str, Mark] = {**_UNUSED, "cells": cells, "signs": Texts(x[marked], y[marked], signs[marked])}
    up = axes[1] if len(axes) > 1 else Axis(-0.5, 0.5, "", ticks={0: " "}, grid=False)
    return Plot(title, axes[0], up, marks, legend, table=_table(found, measure), words=_words(found, measure))


def curve_of(
    found: Sweep, measure: str, energies: Array | None = None, top: float | None = None, scale: float = 0.0
) -> Plot:
    """What a sweep of one parameter measured, against that or against these ``energies``, with a barrier's ``top``."""
    assert found.measured is not None
    x, y = found.values[0] if energies is None else energies, found.measured
    label = _labels(found)[0] if energies is None else labelled("energy", "energy", found.scenario.units)
    known, wrong = np.isfinite(y), found.error > WRONG
    margin = np.ptp(x) / (2 * max(len(x) - 1, 1))
    marks: dict[str, Mark] = {
        **_UNUSED,
        "top": _TOP._replace(x=top),
        "curve": Curve(RUN, x[known], y[known]),
        "points": Points(BLUE, 40, x[known], y[known]),
        "wrong": Points(RED, 130, x[known & wrong], y[known & wrong], "cross"),
    }
    legend = (
        None if top is None else ("top of the barrier", GUIDE),
        ("✚ wrong", RED) if wrong.any() else None,
        None if known.all() else (f"{np.sum(~known)} failed", GREY),
    )
    shown = y[known] if known.any() else np.zeros(1)
    least = NOISE_MARGIN * _noise(found, scale)
    # As with a molecule's total energy.
    if scale and abs(shown).min() > _FAR_FROM_ZERO * max(np.ptp(shown), scale):
        y_axis = roomy(*at_least(shown.min(), shown.max(), least), measure)
    else:
        low, high = shown.min(initial=0), shown.max(initial=0 if energies is None else 1)
        y_axis = roomy(low, max(high, low + min(least, scale)), measure)
    table = ({} if energies is None else {label: x}) | _table(found, measure)
    x_axis = tight(x.min() - margin, x.max() + margin, label)
    words = _words(found, measure, None if energies is None else {label: x})
    return Plot(measure, x_axis, y_axis, marks, legend, table=table, words=words)


def _words(found: Sweep, measure: str, over: dict[str, Array] | None = None) -> str:
    """Its lowest and highest cells, and how many cannot be trusted."""
    swept = list(over.items() if over else zip(_labels(found), found.values, strict=True))
    name, values = ("Error", found.error) if found.measured is None else (measure, found.measured)
    words = (
        f"{name.partition(' (')[0]} against {' and '.join(label.partition(' (')[0] for label, _ in swept)}"
    )
    if (known := values[np.isfinite(values)]).size:
        span = max(np.ptp(known), _FINEST * abs(known).max())
        up, ends = Axis(0, span, name, log=found.measured is None), []
        for end in known.min(), known.max():
            cell = zip(swept, np.argwhere(values == end)[0], strict=True)
            where = (place(own[k], tight(own.min(), own.max(), label)) for (label, own), k in cell)
            ends.append(f"{amount(end, up)} at {' and '.join(where)}")
        words += f": the lowest is {ends[0]}, and the highest is {ends[1]}"
    errors = found.error
    kinds = {
        "converged": errors < CONVERGED,
        "rough": (errors >= CONVERGED) & (errors <= WRONG),
        "wrong": errors > WRONG,
        "failed": np.isnan(errors),
    }
    return f"{words}; runs: " + ", ".join(f"{own.sum()} {kind}" for kind, own in kinds.items() if own.any())


def _axis(label: str, values: Array) -> Axis:
    values = np.where(abs(values) < 1e-12 * abs(values).max(), 0, values)  # a 0 that was rounded on the way
    ticks = dict(list(enumerate(map(_tick, values)))[:: 1 + len(values) // _MOST_TICKS])
    return Axis(-0.5, len(values) - 0.5, label, ticks=ticks, grid=False)


def _tick(value: float) -> str:
    """Short enough to clear the axis label."""
    if 1e3 <= abs(value) < 1e5:
        return f"{value:.0f}"
    return f"{value:.3g}".replace("e+0", "e").replace("e-0", "e-")


def _cells(values: Array, scale: dict[float, tuple[int, int, int]]) -> Image:
    colours = (
        np.interp(np.nan_to_num(values), list(scale), part) / 255
        for part in zip(*scale.values(), strict=True)
    )
    rgba = np.stack([*colours, np.ones_like(values)], axis=-1)
    rgba[np.isnan(values)] = _FAILED
    zoom = [max(2, _PIXELS // n) for n in values.shape]
    y, x = ((np.arange(n * z) + 0.5) / z - 0.5 for n, z in zip(values.shape, zoom, strict=True))
    return Image(rgba.repeat(zoom[0], 0).repeat(zoom[1], 1), x, y)
