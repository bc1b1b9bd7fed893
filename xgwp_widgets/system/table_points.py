"""Checks of a table's points, for a curve or a field: their order, their repeats and flips of sign."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..base import checks
from ..base.checks import Array
from ..io.table_text import LEAST_POINTS
from ..io.table_units import ACROSS, Kind
from ..io.tables import Points

# Times smoother with the other sign, and the share of the largest value that counts.
_CLEAR_FLIP, _LEAST_FLIP = 3, 0.01


def given_points(name: str, x: ArrayLike, values: ArrayLike, kind: Kind) -> tuple[Array, Array]:
    """From a constructor's arguments, of which the first has this name."""
    x, values = checks.vector(name, x), checks.vector("values", values)
    if len(x) != len(values):
        raise ValueError(f"{name} and values must have the same length, got {len(x)} and {len(values)}")
    return _ordered(x, values, range(len(x)), "entries", kind)


def file_points(points: Points, scaled: bool, units_named: bool) -> tuple[Array, Array]:
    """From a file, whose units the user may have named, for a run whose units may be scaled."""
    found = _ordered(points.x, points.values, points.line_numbers, "lines", points.kind)
    if scaled and units_named:
        raise ValueError(
            f"{ACROSS[points.kind]} and {points.kind} must be left out with scaled units, which convert nothing"
        )
    return found


def _ordered(x: Array, u: Array, places: Sequence[int], what: str, kind: Kind) -> tuple[Array, Array]:
    """The points by rising x, with exact repeats dropped."""
    order, name = np.argsort(x, kind="stable"), "t" if kind == "field" else "x"
    x, u = x[order], u[order]
    repeated = x[1:] == x[:-1]
    if (conflicts := np.flatnonzero(repeated & (u[1:] != u[:-1]))).size:
        k = conflicts[0]
        raise ValueError(
            f"{what} {places[order[k]]} and {places[order[k + 1]]} give different {kind.replace('y', 'ie')}s "
            f"at {name} = {x[k]:g}, {u[k]} and {u[k + 1]}: remove one"
            + (", or choose one table with lines=(first, last)" if what == "lines" else "")
        )
    keep = np.append(True, ~repeated)
    if keep.sum() < LEAST_POINTS:
        raise ValueError(f"a table must have at least {LEAST_POINTS} different {name}, got {keep.sum()}")
    return checks.frozen(x[keep]), checks.frozen(u[keep])


def sign_flips(x: Array, u: Array) -> Array:
    """For each interval: whether the sign changes in it, and the curve would be far smoother if it did not."""
    changes, lengths = u[1:] * u[:-1] < 0, np.diff(x)
    # The slopes as they stand, and with the sign changed from the interval's end on. A neighbour may flip too.
    kept, flipped = np.diff(u) / lengths, np.where(changes, -(u[1:] + u[:-1]) / lengths, np.inf)
    before, after = np.array([kept, -flipped])[:, :-1], np.array([kept, flipped])[:, 1:]

    def bends(slopes: Array, sign: int) -> Array:
        left, right = abs(slopes[1:] - before).min(axis=0), abs(slopes[:-1] - sign * after).min(axis=0)
        return np.append(0, left) + np.append(right, 0)

    large = np.minimum(abs(u[1:]), abs(u[:-1])) > _LEAST_FLIP * abs(u).max()
    return changes & large & (_CLEAR_FLIP * bends(np.where(changes, flipped, 0), -1) < bends(kept, 1))
