"""Working with a potential that is known by its values alone: calling it, and differentiating it."""

import contextlib
import dis
import itertools
import math
import re
from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from ..base import checks
from ..base.checks import Array, Numbers
from ..formula.jets import Jet

#: The stencil's spacing, in scaled lengths. The method is exact for any U′ and U″, so a stencil this wide
#: costs nothing, and it keeps rounding noise and kinks out of the trajectory.
STENCIL_SPACING = 0.05
_ROUNDING = 1e-13  # an imaginary part this small beside the real one is that of exp(ix) + exp(−ix)
# The math module's words, before Python 3.14 and since.
_DOMAIN_ERROR = re.compile("math domain error|expected a")
_STENCIL = STENCIL_SPACING * np.arange(-2.0, 3.0)


class NotReal(ValueError):
    """A user's function has returned complex numbers."""


def call(function: Callable[..., object], x: Array, keywords: dict[str, float]) -> Array:
    """A user's function at every x. It is NaN where the function is undefined, and inf where it overflows."""
    flat = x.flatten()
    try:
        values = np.asarray(function(flat, **keywords))
        if values.shape != flat.shape:  # a constant, or a function that reduced the array
            raise TypeError
    except (TypeError, ValueError):  # written for one number at a time, with math.exp or an if
        values = np.array([_call_once(function, point, keywords) for point in x.ravel().tolist()])
    if values.dtype.kind == "c" and values.shape == flat.shape:
        if (places := np.flatnonzero(abs(values.imag) > _ROUNDING * abs(values.real))).size:
            raise NotReal(
                f"potential must be real, but is complex: at x = {flat[places[0]]:.4g} it is {values[places[0]]:.3g}. "
                "Absorb what flies away with window=(low, high)"
            )
        values = values.real
    if values.dtype.kind not in "biuf" or values.shape != flat.shape:
        raise TypeError(f"potential must return one real number for each x, got {checks.shown(values)}")
    return values.astype(float, copy=False).reshape(x.shape)


def call_in_time(function: Callable[..., object], x: Array, t: Numbers, keywords: dict[str, float]) -> Array:
    """The same at times that broadcast with x."""
    if np.ndim(t) == 0:
        return call(function, x, keywords | {"t": float(t)})
    x, t = np.broadcast_arrays(x, t)
    with contextlib.suppress(TypeError, ValueError):
        values = np.asarray(function(x.flatten(), t=t.flatten(), **keywords))
        if values.shape == (x.size,) and values.dtype.kind == "f":
            return values.astype(float, copy=False).reshape(x.shape)
    # It is written for one time at a time, as with an if.
    order, values = np.argsort(t, axis=None, kind="stable"), np.empty(x.size)
    points, times = x.ravel()[order], t.ravel()[order]
    for first, last in itertools.pairwise([0, *np.flatnonzero(np.diff(times)) + 1, x.size] if x.size else []):
        values[order[first:last]] = call(function, points[first:last], keywords | {"t": float(times[first])})
    return values.reshape(x.shape)


def call_in_plane(
    function: Callable[..., object], x: Array, y: Array, t: Numbers | None, keywords: dict[str, float]
) -> Array:
    """The same for a function of x and y, and of t unless that is None. Each place travels as one complex number."""

    def at(place: Numbers, **more: float) -> object:
        return function(place.real, y=place.imag, **more)

    return call(at, x + 1j * y, keywords) if t is None else call_in_time(at, x + 1j * y, t, keywords)


def _call_once(function: Callable[..., object], x: float, keywords: dict[str, float]) -> object:
    try:
        value = function(x, **keywords)
        # Python takes a root of a negative number to be complex, where NumPy takes it to be undefined.
        return function(np.asarray(x)[()], **keywords) if isinstance(value, complex) else value
    except (OverflowError, ZeroDivisionError):
        return math.inf
    except ValueError as error:
        if _DOMAIN_ERROR.match(str(error)) and not _was_raised_by_hand(error):
            return math.nan
        raise


def _was_raised_by_hand(error: Exception) -> bool:
    """By a raise statement, and not within a function of the math module."""
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    return trace is not None and dis.opname[trace.tb_frame.f_code.co_code[trace.tb_lasti]] == "RAISE_VARARGS"


def expansion(values: Callable[[Array], Array], x: Numbers, length: float, energy: float) -> Jet:
    """U, U′ and U″ in these scales, from a five-point stencil."""
    u = values(np.add.outer(_STENCIL * length, x * length))
    a, b, value, c, d = u.tolist() if u.ndim == 1 else u
    slope = (8 * (c - b) - (d - a)) / (12 * STENCIL_SPACING * energy)
    curvature = (16 * (b + c - 2 * value) - (a + d - 2 * value)) / (12 * STENCIL_SPACING**2 * energy)
    return value / energy, slope, curvature


def derivative(values: Callable[[Array], Array], x: Array, order: int) -> Array:
    """Interpolate on ever narrower windows, and keep the estimate with the smallest error."""
    degree = order + 12
    nodes = chebyshev.chebpts1(degree + 1)
    fit = np.linalg.inv(chebyshev.chebvander(nodes, degree))
    weights = chebyshev.chebval(0.0, chebyshev.chebder(fit, order))
    best, least = np.full(x.shape, np.nan), np.full(x.shape, np.inf)
    for radius in 2.0 ** np.arange(7, -15, -1):
        u = values(np.add.outer(x, radius * nodes))
        tail = abs(u @ fit[-3:].T).sum(axis=-1) + 1e-15 * abs(u).max(axis=-1)
        misfit = abs(u @ chebyshev.chebval(0.0, fit) - values(x))
        error = (tail + misfit) / radius**order
        best = np.where(error < least, u @ weights / radius**order, best)
        least = np.fmin(error, least)
    return best
