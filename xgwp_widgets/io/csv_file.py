"""Curves as CSV, with units in the header."""

import csv
import io
import itertools
import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ..core import checks
from ..core.runs.result import Result


def csv_bytes(columns: Mapping[str, ArrayLike]) -> bytes:
    """Columns of any lengths. The byte-order mark makes Excel read Å as Å."""
    text = io.StringIO()
    writer = csv.writer(text)
    # A spreadsheet would run a heading that starts like a formula.
    writer.writerow(
        f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name for name in columns
    )
    cells = (
        [value if math.isfinite(value) else "" for value in np.ravel(column).tolist()]
        for column in columns.values()
    )
    writer.writerows(itertools.zip_longest(*cells, fillvalue=""))
    return text.getvalue().encode("utf-8-sig")


def result_columns(run: Result, x: ArrayLike | None = None) -> dict[str, ArrayLike]:
    """The final density at x, or without x everything that runs over the output times."""
    if x is not None:
        points = checks.vector("x", x)
        over_x = (
            ("x", "length", points),
            ("U", "energy", run.potential(points)),
            ("density", "density", run.density(points)),
        )
        return {run.units._label(name, quantity): values for name, quantity, values in over_x}
    frame = run.frame
    dimensional = (
        *(("t", "time", run.times), ("mean x", "length", run.mean_x), ("mean p", "momentum", run.mean_p)),
        *(("width", "length", run.width), ("momentum width", "momentum", run.momentum_width)),
        *(("energy", "energy", run.energy), ("x0", "length", frame.x0), ("p0", "momentum", frame.p0)),
    )
    columns: dict[str, ArrayLike] = {
        run.units._label(name, quantity): values for name, quantity, values in dimensional
    }
    columns |= {
        "r": frame.r,
        "phi (rad)": frame.phi,
        "theta (rad)": frame.theta,
        "norm": run.norm,
        "error": run.error,
    }
    return columns | {f"population {n}": values for n, values in enumerate(run.populations.T)}
