"""Functions that are a polynomial on each of a row of elements, and Gauss–Legendre quadrature on them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse, special

from . import checks
from .checks import Array, frozen
from .lazy import lazy

_MOST_DEGREE = 64
_FEW_POINTS = 100  # below this, NumPy's loop over the degrees costs more than SciPy's loops over the points

#: Tuned on the benchmark: the values of states on one mesh that are worked on at once. More would leave the cache.
TOGETHER = 2**15
# Derived: a function is resolved where it is a polynomial of this degree, to this error in its integral.
_SHORT_DEGREE, _ERROR = 15, 1e-11
_MOST_HALVINGS, _MOST_PIECES = 40, 500  # the second ends the search in a function that is noise


@cache
def gauss(count: int) -> tuple[Array, Array]:
    """Points and weights between −1 and 1."""
    points, weights = legendre.leggauss(count)
    return frozen(points), frozen(weights)


def gauss_points(edges: Array, count: int) -> tuple[Array, Array]:
    """Points and weights, with the axes (element, point)."""
    (points, weights), halves = gauss(count), np.diff(edges)[:, None] / 2
    return edges[:-1, None] + halves * (points + 1), halves * weights


def polynomials(t: Array, degree: int) -> Array:
    """The Legendre polynomials, normalised between −1 and 1, with a last axis for their degree."""
    n = np.arange(degree + 1)
    if t.size < _FEW_POINTS:
        return special.eval_legendre(n, t[..., None]) * np.sqrt(n + 0.5)
    # The monic ones have the shortest recurrence.
    table, couplings = np.ones((degree + 2, *t.shape)), n**2 / (4.0 * n**2 - 1)
    for k in range(degree):
        table[k + 2] = t * table[k + 1] - couplings[k] * table[k]
    return np.moveaxis(table[1:], 0, -1) / np.sqrt(np.cumprod(np.append(2, couplings[1:])))


@cache
def at_gauss_points(count: int, degree: int) -> Array:
    return frozen(polynomials(gauss(count)[0], degree))


@cache
def _differentiation(degree: int) -> Array:
    n = np.arange(degree + 1)
    lower_by_odd = (n[:, None] > n) & ((n[:, None] - n) % 2 == 1)
    return frozen(np.sqrt(np.outer(2 * n + 1, 2 * n + 1)) * lower_by_odd)


def subdivided(edges: Array, longest: float) -> Array:
    """With each element cut into equal parts of at most this length."""
    counts = np.append(0, np.cumsum(np.ceil(np.diff(edges) / longest)))
    return np.interp(np.arange(counts[-1] + 1), counts, edges)


def times_real(matrix: Array, columns: Array) -> Array:
    """A real matrix times complex columns. NumPy would first make a complex copy of the matrix."""
    return (matrix @ np.ascontiguousarray(columns).view(float)).view(complex)


@dataclass(frozen=True, eq=False)
class Piecewise:
    """Zero outside its ``edges``. The last axes of ``coefficients`` are (element, degree).

    Each polynomial is normalised on its element, so a function's norm is that of its coefficients.
    """

    edges: Array
    coefficients: Array

    @classmethod
    def through(cls, edges: Array, values: Array, degree: int) -> "Piecewise":
        """The nearest one to a function with these values at the ``gauss_points``."""
        count = values.shape[-1]
        table = gauss(count)[1][:, None] * at_gauss_points(count, degree)
        return cls(edges, values @ table * np.sqrt(np.diff(edges) / 2)[:, None])

    @property
    def degree(self) -> int:
        return self.coefficients.shape[-1] - 1

    @lazy
    def halves(self) -> Array:
        """Half the length of each element."""
        return np.diff(self.edges) / 2

    def __call__(self, x: Array) -> Array:
        """At a flat array of points, which becomes the last axis."""
        *others, elements, size = self.coefficients.shape
        within = np.clip(x, self.edges[0], self.edges[-1])
        element = self.edges[1:-1].searchsorted(within)
        half = self.halves[element]
        table = polynomials((within - self.edges[element]) / half - 1, size - 1)
        table *= ((within == x) / np.sqrt(half))[:, None]
        columns = (size * element[:, None] + np.arange(size)).ravel()
        matrix = sparse.csr_array(
            (table.ravel(), columns, size * np.arange(len(x) + 1)), shape=(len(x), elements * size)
        )
        return (matrix @ self.coefficients.reshape(-1, elements * size).T).T.reshape(*others, len(x))

    def at_gauss_points(self, count: int) -> Array:
        """With the last axes (element, point)."""
        values = self.coefficients.reshape(-1, self.degree + 1) @ at_gauss_points(count, self.degree).T
        return values.reshape(*self.coefficients.shape[:-1], count) / np.sqrt(self.halves)[:, None]

    def slope(self) -> "Piecewise":
        return Piecewise(self.edges, self.coefficients @ _differentiation(self.degree) / self.halves[:, None])

    def cut(self, low: float, high: float) -> "Piecewise":
        """The part between these ends. Where there is none, it is a trace beside the nearer one."""
        first, last = self.edges[[0, -1]]
        if low <= first and last <= high:
            return self
        if high <= first or last <= low:
            trace = np.zeros((*self.coefficients.shape[:-2], 1, self.degree + 1), complex)
            trace[..., 0] = 1e-100
            return Piecewise(np.array([high - 1e-3, high] if high <= first else [low, low + 1e-3]), trace)
        start, stop = int(self.edges[1:].searchsorted(low, "right")), int(self.edges[:-1].searchsorted(high))
        edges = np.clip(self.edges[start : stop + 1], low, high)
        coefficients = self.coefficients[..., start:stop, :].copy()
        for element, ends in (0, edges[:2]), (-1, edges[-2:]):
            values = self(gauss_points(ends, self.degree + 1)[0][0])[..., None, :]
            coefficients[..., element, :] = self.through(ends, values, self.degree).coefficients[..., 0, :]
        return Piecewise(edges, coefficients)

    def moved(self, scale: float, shift: float = 0.0) -> "Piecewise":
        """With x taken to scale × x + shift, and its norm kept."""
        return Piecewise(scale * self.edges + shift, self.coefficients)


def cuts_resolving(function: Callable[[Array], Array], edges: Array) -> Array:
    """Further edges, between which a function is a short polynomial.

    It takes x with the axes (piece, point), and puts any axes of its own between those two.
    """
    low, high, found, unit = edges[:-1], edges[1:], [np.zeros(0)], np.array([0.0, 1.0])
    for _ in range(_MOST_HALVINGS):
        values = function(low[:, None] + (high - low)[:, None] * gauss_points(unit, _SHORT_DEGREE + 1)[0])
        tails = abs(Piecewise.through(unit, values[..., None, :], _SHORT_DEGREE).coefficients[..., -2:])
        rough = tails.reshape(len(low), -1).max(axis=1) * (high - low) > _ERROR
        if not 0 < rough.sum() < _MOST_PIECES:
            break
        found.append(middles := (low + high)[rough] / 2)
        low, high = np.append(low[rough], middles), np.append(middles, high[rough])
    return np.concatenate(found)


def checked_piecewise(edges: Array, coefficients: Array) -> Piecewise:
    """From a file."""
    if len(edges) < 2 or (np.diff(edges) <= 0).any():
        raise ValueError("the edges of the elements must rise")
    checks.integer("the degree", coefficients.shape[-1] - 1, 1, _MOST_DEGREE)
    return Piecewise(edges, coefficients)
