"""A table's points on the curve through them, and the samples of a field."""

import numpy as np

from ..base.checks import Array
from ..base.units import TABLE_UNITS, Units, labelled, size_of
from ..system.sampled_pulse import SampledPulse
from ..system.tabulated import Tabulated, doubt
from .axis import Axis, roomy
from .description import amount, between, place
from .plot import Curve, Mark, Plot, Points
from .style import BLUE, GUIDE, POTENTIAL

_POINTS = 500
_HEADROOM = 1.6  # a well's inner wall is cut off at this many times the height of its lower side


def table_plot(table: Tabulated, units: Units) -> Plot:
    known = table.x[:: 1 + len(table.x) // _POINTS]
    x = np.union1d(np.linspace(table.x[0], table.x[-1], _POINTS), known)
    u, (first, last) = table(x), table.values[[0, -1]]
    top = u.min() + _HEADROOM * (min(first, last) - u.min()) if u.min() < min(first, last) else u.max()
    label = labelled("U", "energy", units)
    if table.dipole:
        top, label = u.max(), f"dipole ({TABLE_UNITS['dipole'][table.dipole][1]})"
    marks: dict[str, Mark] = {
        "other spline": Curve(GUIDE, x, u + doubt(table, x)),
        "spline": Curve(POTENTIAL, x, u, "spline"),
        "points": Points(BLUE, 22, known, table(known)),
    }
    axes = roomy(x[0], x[-1], labelled("x", "length", units)), roomy(u.min(), min(top, u.max()), label)
    legend = ("● its points", BLUE), ("spline", POTENTIAL), ("another spline", GUIDE)
    words = f"The table: {len(table.x)} points {_extremes(x, u, *axes)}"
    return Plot("The table", *axes, marks, legend, words=words)


def samples_plot(pulse: SampledPulse, units: Units) -> Plot:
    """Of many samples, it keeps the highest and the lowest of each short stretch."""
    t, e, (time, field) = pulse.times, pulse.values, ("t", "field")
    if pulse.time and pulse.field:
        t = t * TABLE_UNITS["time"][pulse.time][0] / size_of("time", units)
        e = e * TABLE_UNITS["field"][pulse.field][0] / TABLE_UNITS["field"]["MV/cm"][0]
        time, field = labelled("t", "time", units), "field (MV/cm)"
    stretches = np.array_split(np.arange(len(t)), min(len(t), _POINTS))
    kept = np.unique([rows[[e[rows].argmin(), e[rows].argmax()]] for rows in stretches])
    axes = roomy(t[0], t[-1], time), roomy(e.min(), e.max(), field)
    words = f"The table: {len(t)} samples of a field {_extremes(t, e, *axes)}"
    return Plot("The table", *axes, {"spline": Curve(POTENTIAL, t[kept], e[kept], "samples")}, words=words)


def _extremes(x: Array, y: Array, across: Axis, up: Axis) -> str:
    lowest, highest = (f"{amount(y[k], up)} at {place(x[k], across)}" for k in (y.argmin(), y.argmax()))
    return f"{between(x[0], x[-1], across)}, on a curve whose lowest value is {lowest} and whose highest is {highest}"
