"""A sweep's errors as a heat map over two parameters, or a strip over one."""

import numpy as np

from ..base.checks import Array
from ..base.warnings import CONVERGED, WRONG
from ..scenarios.sweep import Sweep
from .axis import Axis
from .captions import caption
from .plot import Image, Mark, Plot, Signs
from .style import BLUE, GREY, RED

# log₁₀ of the error, and its colour: blues are converged, yellow is rough, and oranges are wrong.
_SCALE = {
    -6.0: (8, 81, 156),
    -2.001: (158, 202, 235),
    -2.0: (250, 235, 150),
    -1.302: (250, 215, 110),
    -1.301: (245, 170, 90),
    0.2: (200, 80, 0),
}
_FAILED = 0.7, 0.7, 0.7, 1
_LEGEND = ("■ converged", BLUE), ("■ ~ rough", "#b39500"), ("■ × wrong", RED), ("! failed", GREY)
_PIXELS = 600  # across the map, since a browser would blur one pixel a cell
_MOST_TICKS, _MOST_SIGNS = 13, 1600

BLANK_MAP = Plot("Error", Axis(0, 1, ""), Axis(0, 1, ""), {"cells": Image(), "signs": Signs()}, _LEGEND)


def error_map(found: Sweep) -> Plot:
    """Cell (i, j) is centred on x = i and y = j, whatever the values are, so the ticks are named."""
    errors = found.error.reshape(len(found.values[0]), -1)
    labels = [caption(name, found.scenario.units, found.scenario.potential) for name in found.names]
    axes = [
        _axis(label, list(map(_tick, values))) for label, values in zip(labels, found.values, strict=True)
    ]
    signs = np.select([np.isnan(errors), errors > WRONG, errors >= CONVERGED], ["!", "×", "~"], "")
    marked = (signs != "") & (errors.size <= _MOST_SIGNS)
    x, y = np.indices(errors.shape, float)
    marks: dict[str, Mark] = {"cells": _cells(errors.T), "signs": Signs(x[marked], y[marked], signs[marked])}
    table = dict(zip(labels, np.meshgrid(*found.values, indexing="ij"), strict=True)) | {"error": found.error}
    return Plot("Error", axes[0], axes[1] if len(axes) > 1 else _axis("", [" "]), marks, _LEGEND, table=table)


def _axis(label: str, names: list[str]) -> Axis:
    ticks = dict(list(enumerate(names))[:: 1 + len(names) // _MOST_TICKS])
    return Axis(-0.5, len(names) - 0.5, label, ticks=ticks, grid=False)


def _tick(value: float) -> str:
    """Short enough to clear the axis label."""
    return (
        f"{value:.0f}" if 1e3 <= abs(value) < 1e5 else f"{value:.3g}".replace("e+0", "e").replace("e-0", "e-")
    )


def _cells(errors: Array) -> Image:
    logs = np.log10(np.maximum(np.nan_to_num(errors, nan=1.0), 1e-12))
    colours = (np.interp(logs, list(_SCALE), part) / 255 for part in zip(*_SCALE.values(), strict=True))
    rgba = np.stack([*colours, np.ones_like(logs)], axis=-1)
    rgba[np.isnan(errors)] = _FAILED
    zoom = [max(2, _PIXELS // n) for n in logs.shape]
    y, x = ((np.arange(n * z) + 0.5) / z - 0.5 for n, z in zip(logs.shape, zoom, strict=True))
    return Image(rgba.repeat(zoom[0], 0).repeat(zoom[1], 1), x, y)
