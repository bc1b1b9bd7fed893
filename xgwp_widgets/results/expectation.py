"""⟨f(x)⟩ for any function, with its jumps, poles and fine detail."""

import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import numpy as np

from ..base import checks
from ..base.checks import Array, frozen
from ..base.piecewise import cuts_resolving
from ..base.warnings import AccuracyWarning
from ..solvers.states.measures import density, points_between
from ..system.breaks import find_breaks
from ..system.cautions import shape_left_out
from ..system.conversion import in_units
from ..system.coupled import curve_names
from ..system.potential import Function, PlainFunction, Potential, is_driven
from ..system.sampling import NotReal
from .instant import Instant, measured
from .run import Run

_SCAN_POINTS = 4001
_EMPTY = 1e-16  # of the probability
UNDEFINED = 1e-8  # the probability that may lie where f has no value, as an error of 1e-4 in ψ does
# A mean is doubted if so small a probability gives this share of it, unless |f| there is below this bound.
_RESTS_ON, _BOUNDED = 0.01, 1e3
_MOST_SPIKES = 30

AnyRun = TypeVar("AnyRun", bound=Run)


def expectation(run: AnyRun, t: Array, f: object, mean: Callable[[AnyRun, Array, Potential], Array]) -> Array:
    """``mean`` averages a real function. A complex one is taken in its two parts."""
    if not callable(f) or isinstance(f, type):
        raise TypeError(f"f must be a function of x or a Formula, got {checks.shown(f)}")
    if curve_names(function := in_units(f, run.problem.units)):
        raise TypeError("f must be one function of x, got coupled curves: pick one from their curves")
    try:
        return frozen(mean(run, t, function))
    except NotReal:
        if not isinstance(function, Function):
            raise
        real, imaginary = (
            mean(run, t, Function(_part_of(part, function.function), function.keywords))
            for part in (np.real, np.imag)
        )
        return frozen(real + 1j * imaginary)


def _part_of(part: Callable[[Any], Any], function: PlainFunction) -> PlainFunction:
    """It keeps the function's signature, which tells whether that takes the time."""
    return wraps(function)(lambda *arguments, **keywords: part(function(*arguments, **keywords)))


def mean_on_line(run: Run, t: Array, function: Potential) -> Array:
    length, (low, high) = run.problem.length, run.visited
    scan = np.linspace(1.5 * low - 0.5 * high, 1.51 * high - 0.51 * low, _SCAN_POINTS)

    def breaks_of(held: Potential) -> Array:
        values = np.asarray(held(scan))
        return np.append([b.x for b in find_breaks(held, scan, values)], scan[_spikes(values)]) / length

    if (period := run.problem.period) and shape_left_out(function, period * length, t[[0, -1]]):
        words = f"on this ring f is taken from x = {-period * length / 2:.4g} to {period * length / 2:.4g}"
        warnings.warn(
            AccuracyWarning(f"{words}, so its shape beyond is left out. Write it for that range"),
            stacklevel=4,
        )
    lasting = None if is_driven(function) else breaks_of(function)

    def mean(now: Instant) -> tuple[float, float, float, float]:
        held, state = function.at(now.time * run.problem.time), now.state
        first, last = state.extent() if len(state.joins()) else state.quadrature().support(_EMPTY)
        pieces = np.union1d(state.pieces(), breaks_of(held) if lasting is None else lasting)
        pieces = np.unique(np.append(pieces, [first, last]).clip(first, last))

        def finite(x: Array) -> Array:
            return np.nan_to_num(held(x * length), posinf=0, neginf=0)

        typical = float(abs(finite(state.quadrature().points)) @ state.quadrature().weights) or 1.0
        cuts = cuts_resolving(lambda x: finite(x)[:, None] / typical, pieces)
        x, weights = points_between(state, first, last, np.append(pieces, cuts))
        weights, values = weights * density(state, x), np.asarray(held(x * length))
        if weights[undefined := ~np.isfinite(values)].sum() > UNDEFINED:
            place = run.problem.place(x[undefined][weights[undefined].argmax()])
            raise ValueError(f"f must be finite wherever the packet is, but is not at {place}")
        x, values, shares = x[~undefined], values[~undefined], weights[~undefined] / weights.sum()
        order = np.argsort(-abs(values))
        terms = (shares * abs(values))[order]
        faint = terms[np.cumsum(shares[order]) < UNDEFINED].sum()
        return shares @ values, terms.sum(), faint, x[order[0]]

    means, sizes, faint, places = measured(run, t, mean).T
    if faint.max() > max(_RESTS_ON * sizes.max(), _BOUNDED * UNDEFINED):
        words = (
            f"⟨f⟩ rests on a probability below {UNDEFINED:g} near {run.problem.place(places[faint.argmax()])}, where "
            "f is largest. It may be infinite, and is not accurate. Cut f off there"
        )
        warnings.warn(AccuracyWarning(words), stacklevel=4)
    return means


def _spikes(values: Array) -> Array:
    """The indices at and beside the sharpest peaks and dips, which a quadrature might step over."""
    rises = np.diff(np.where(np.isfinite(values), values, 0.0))
    turns = np.flatnonzero(np.sign(rises[1:]) != np.sign(rises[:-1]))
    sharpest = turns[np.argsort(-abs(np.diff(rises)[turns]))[:_MOST_SPIKES]]
    return (sharpest[:, None] + np.arange(3)).ravel()
