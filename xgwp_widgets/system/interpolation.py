"""The spline through a table's points: its kind, chosen by leave-one-out cross-validation, and the runner-up.

A cubic in x sags across a wide gap at the bottom of a well, which every table of turning points has. A quintic
does not, but it magnifies the rounding of points that lie close together. A bond's wall is gentler in log x.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..base.checks import Array

if TYPE_CHECKING:
    from scipy.interpolate import PPoly

PLAIN = "cubic"
#: By name: the degree, and whether it is in log x. A saved result holds one of these names.
KINDS = {PLAIN: (3, False), "quintic": (5, False), "cubic in log x": (3, True), "quintic in log x": (5, True)}

# Tuned on tables made from Morse curves, and on published curves of H₂, OH and BeH.
# The points that are left out in turn, and the neighbours on each side from which each is predicted.
_LEFT_OUT, _WINDOW = 16, 10
# How many times better than the cubic a kind must be, and how much worse its rival may be.
_CLEARLY_BETTER, _SOUND = 1.5, 30
_CLOSE_ENOUGH = 1e-5  # a cubic that misses by less than this share is kept
_WILD = 0.5  # a kind that strays this far from the cubic, as a share of the rise nearby, is ringing
_PIECES = 4  # of each interval, when a spline in log x is turned into one in x
_MOST_POINTS = 5000  # a longer table is dense enough for the cubic


class Choice(NamedTuple):
    """The ``rival`` is the next best kind. How far the two differ shows how uncertain the curve is."""

    kind: str
    rival: str | None = None


def _coordinate(at: Array, x: Array, logarithmic: bool) -> Array:
    """Where a table reaches 0, the logarithm is taken from one span to its left."""
    return np.log(at - (0 if x[0] > 0 else 2 * x[0] - x[-1])) if logarithmic else at


def spline(x: Array, u: Array, kind: str) -> "PPoly":
    """As polynomials in x."""
    from scipy.interpolate import CubicSpline, PPoly, make_interp_spline  # slow to import

    degree, logarithmic = KINDS[kind]
    if kind == PLAIN:
        return CubicSpline(x, u)
    if logarithmic:
        finer = np.interp(np.arange(_PIECES * (len(x) - 1) + 1) / _PIECES, np.arange(len(x)), x)
        x, u = finer, make_interp_spline(_coordinate(x, x, True), u, degree)(_coordinate(finer, x, True))
    found = PPoly.from_spline(make_interp_spline(x, u, 5))
    distinct = np.diff(found.x) > 0
    return PPoly(found.c[:, distinct], np.append(found.x[:-1][distinct], x[-1]))


def choose(x: Array, u: Array) -> Choice:
    """``u`` is counted from its least."""
    if len(x) > _MOST_POINTS or not u.any():
        return Choice(PLAIN)
    misses = {
        kind: _miss(x, u, kind) for kind, (degree, _) in KINDS.items() if len(x) > degree + 2 * (degree > 3)
    }
    ranked = sorted((kind for kind in misses if not _rings(x, u, kind)), key=misses.__getitem__)
    if misses[PLAIN] < _CLOSE_ENOUGH:
        return Choice(PLAIN)
    best = ranked[0] if _CLEARLY_BETTER * misses[ranked[0]] < misses[PLAIN] else PLAIN
    return Choice(best, next((k for k in ranked if k != best and misses[k] < _SOUND * misses[best]), None))


def _miss(x: Array, u: Array, kind: str) -> float:
    """The mean error at the lowest inner points, each as a share of the height of its neighbours."""
    from scipy.interpolate import make_interp_spline

    (degree, logarithmic), errors = KINDS[kind], []
    s = _coordinate(x, x, logarithmic)
    for k in 1 + np.argsort(u[1:-1])[:_LEFT_OUT]:
        others = np.r_[max(k - _WINDOW, 0) : k, k + 1 : min(k + 1 + _WINDOW, len(x))]
        predicted = make_interp_spline(s[others], u[others], min(degree, len(others) - 1))(s[k])
        errors.append(abs(predicted - u[k]) / (u[max(k - 2, 0) : k + 3].max() or u.max()))
    return float(np.mean(errors))


def _rings(x: Array, u: Array, kind: str) -> bool:
    middles, rises = (x[1:] + x[:-1]) / 2, np.pad(abs(np.diff(u)), 1, "edge")
    nearby = np.maximum.reduce([rises[:-2], rises[1:-1], rises[2:]]) + _CLOSE_ENOUGH * np.median(u)
    return bool((abs(spline(x, u, kind)(middles) - spline(x, u, PLAIN)(middles)) > _WILD * nearby).any())
