"""A table's points on the curve through them."""

import numpy as np

from ..base.units import Units, labelled
from ..system.tabulated import Tabulated, doubt
from .axis import roomy
from .plot import Curve, Mark, Plot, Points
from .style import BLUE, GUIDE, POTENTIAL

_POINTS = 500
_HEADROOM = 1.6  # a well's inner wall is cut off at this many times the height of its lower side


def table_plot(table: Tabulated, units: Units) -> Plot:
    x = np.union1d(
        np.linspace(table.x[0], table.x[-1], _POINTS), known := table.x[:: 1 + len(table.x) // _POINTS]
    )
    u, (first, last) = table(x), table.values[[0, -1]]
    top = u.min() + _HEADROOM * (min(first, last) - u.min()) if u.min() < min(first, last) else u.max()
    marks: dict[str, Mark] = {
        "rival": Curve(GUIDE, x, u + doubt(table, x)),
        "spline": Curve(POTENTIAL, x, u, "spline"),
        "points": Points(BLUE, 22, known, table(known)),
    }
    axes = (
        roomy(x[0], x[-1], labelled("x", "length", units)),
        roomy(u.min(), min(top, u.max()), labelled("U", "energy", units)),
    )
    return Plot(
        "The table", *axes, marks, (("● its points", BLUE), ("spline", POTENTIAL), ("another spline", GUIDE))
    )
