"""The sub-grid error: a fine scan of the potential, for features that fall between a solver's points.

Two runs can agree and both be wrong, if both miss a thin barrier. The scan samples U far more finely
than any run, and splits it by scale, halving the resolution again and again.
"""

import math

import numpy as np

from ...base.checks import Array
from ...system.problem import Problem
from ..states.state import Quadrature

# Tuned on the sweep.
_FINEST = 1 / 64  # the scan's spacing at most, in scaled lengths: a 45th of the packet's initial width
_LEAST_POINTS, _MOST_POINTS = 2**16, 2**17
_KICK_SPACING = 0.25  # the travel between kicks, as a share of that in a step
_OCCUPIED = 1e-16  # the scan covers the points with this much probability
_CLIPPED = 1e8  # U is cut off this far from its values along the trajectory

# The twelfth difference over 2¹². It passes the shortest wave whole, and no polynomial up to x¹¹.
_DETAIL = np.array([(-1) ** k * math.comb(12, k) for k in range(13)]) / 2**12
_HALF = len(_DETAIL) // 2


def _split(u: Array) -> tuple[Array, Array]:
    """The detail at the finest scale, and the rest on every second point. Both lose _HALF points at each end."""
    detail = np.convolve(u, _DETAIL, "valid")
    return detail, (u[_HALF:-_HALF] - detail)[::2]


def error_bound(problem: Problem, times: Array, quadratures: Quadrature) -> Array:
    """A bound, at each time, on the error from detail that the points of that time's row cannot resolve.

    It is ∫‖δU ψ‖ dt, where δU is all of U that is finer than the points' spacing or than their travel
    from one kick to the next. Where U changes, it is the largest for any of the shapes that U takes.
    """
    if problem.driven:
        return np.max(
            [error_bound(problem.held(t), times, quadratures) for t in problem.sample_times], axis=0
        )
    x, weights = quadratures
    middle, h = x.shape[1] // 2, np.diff(times, prepend=times[0], append=times[-1])
    travel = abs(np.diff(x[:, middle], prepend=x[0, middle], append=x[-1, middle]))
    scales = np.maximum(x[:, middle] - x[:, middle - 1], _KICK_SPACING * np.maximum(travel[1:], travel[:-1]))
    reached, margin = x[weights > _OCCUPIED], 3 * _HALF * scales.max()
    left, right = reached.min() - margin, reached.max() + margin
    spacing = max(
        min(_FINEST, scales.min() / 4, (right - left) / _LEAST_POINTS), (right - left) / _MOST_POINTS
    )

    u = problem.values(np.arange(left, right, spacing))
    centres = problem.values(x[:, middle])
    centres = centres[np.isfinite(centres)] if np.isfinite(centres).any() else np.zeros(1)
    u = np.clip(np.nan_to_num(u, nan=1e300), centres.min() - _CLIPPED, centres.max() + _CLIPPED) - centres[0]

    edges = np.concatenate([x[:, :1], (x[:, 1:] + x[:, :-1]) / 2, x[:, -1:]], axis=1)
    squares = np.zeros(x.shape)
    while (rows := scales >= spacing).any() and len(u) > 4 * _HALF:
        detail, u = _split(u)
        left += _HALF * spacing
        # Summed cell by cell: a running sum would drown a small detail in a wall's huge one.
        power = np.append(detail**2, 0.0)
        cells = np.clip(np.rint((edges[rows] - left) / spacing).astype(int), 0, len(power) - 1)
        for row, cell in zip(np.flatnonzero(rows), cells, strict=True):
            squares[row] += np.add.reduceat(power[: cell[-1] + 1], cell)[:-1] / np.maximum(np.diff(cell), 1)
        spacing *= 2
    phases = np.minimum(squares * (0.5 * (h[1:] + h[:-1]))[:, None] ** 2, 4.0)  # |exp(iφ) − 1|² ≤ 4
    return np.cumsum(np.sqrt((weights * phases).sum(axis=1)))
