"""The FFT grid of the plane: evenly spaced points in a periodic box, with ψ as the sum of waves through them."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...base.checks import Array

_FEWEST_POINTS, _ROUGH, _MOST_POINTS = 16, 64, 10**7
_MOST_REMEMBERED = 250_000  # entries of a matrix


class Line(NamedTuple):
    """One axis. Its points are the middles of an even number of cells, and its ``band`` is the Nyquist wave number."""

    low: float
    high: float
    size: int

    @classmethod
    def holding(cls, low: float, high: float, band: float) -> "Line":
        """With wave numbers up to ``band`` at least, and a size that suits the FFT."""
        pairs = min(max((high - low) * band / math.pi, _FEWEST_POINTS), _MOST_POINTS) / 2
        return cls(low, high, 2 * fft.next_fast_len(math.ceil(pairs - 1e-9), real=True))

    @property
    def spacing(self) -> float:
        return (self.high - self.low) / self.size

    @property
    def band(self) -> float:
        return math.pi / self.spacing

    @property
    def points(self) -> Array:
        return self.low + self.spacing * (np.arange(self.size) + 0.5)

    @property
    def wave_numbers(self) -> Array:
        return 2 * math.pi * fft.fftfreq(self.size, self.spacing)

    def finer(self, times: int) -> "Line":
        return self._replace(size=times * self.size)

    def onto(self, x: Array) -> Array:
        """The matrix that takes values at the points to values at x: Dirichlet's kernel, and 0 outside the box."""
        place = (x.clip(self.low, self.high) - self.low) / self.spacing - 0.5
        nearest, j = np.round(place), np.arange(self.size)
        offset = np.where(place == nearest, 1e-30, place - nearest)
        sines = np.sin(math.pi * offset) * (1 - 2 * (nearest % 2)) * ((self.low <= x) & (x <= self.high))
        angles = (nearest[:, None] - j + offset[:, None]) * (math.pi / self.size)
        return np.outer(sines / self.size, 1 - 2 * (j % 2)) / np.tan(angles)


class Lattice(NamedTuple):
    x: Line
    y: Line

    @classmethod
    def holding(cls, box: Array, bands: Array) -> "Lattice":
        return cls(*map(Line.holding, *box.T.tolist(), bands.tolist()))

    @classmethod
    def around(cls, centre: Array, reach: Array, bands: Array) -> "Lattice":
        return cls(*map(Line.holding, centre - reach, centre + reach, bands))

    @classmethod
    def rough(cls, box: Array, size: int = _ROUGH) -> "Lattice":
        """For a look at U or at the start."""
        return cls(*(Line(low, high, size) for low, high in box.tolist()))

    @property
    def box(self) -> Array:
        """With a row for each axis."""
        return np.array([line[:2] for line in self])

    @property
    def bands(self) -> Array:
        return np.array([line.band for line in self])

    @property
    def shape(self) -> tuple[int, int]:
        return self.x.size, self.y.size

    @property
    def cell(self) -> float:
        return self.x.spacing * self.y.spacing

    @property
    def sides(self) -> Array:
        """Its columns span one cell."""
        return np.diag([self.x.spacing, self.y.spacing])

    @property
    def axes(self) -> tuple[Array, Array]:
        """The points of x and those of y, both flat."""
        return self.x.points, self.y.points

    @property
    def points(self) -> tuple[Array, Array]:
        """A column of x and a row of y."""
        return self.x.points[:, None], self.y.points[None]

    def finer(self, times: int) -> "Lattice":
        return Lattice(self.x.finer(times), self.y.finer(times))

    def resampled(self, psi: Array, x: Array, y: Array) -> Array:
        """ψ, with the axes (surface, x, y), for each of these x with each of these y. It keeps its precision."""
        kind, real = psi.dtype, psi.real.dtype
        for line, points in zip(self, (x, y), strict=True):
            matrix = _remembered if len(points) * line.size < _MOST_REMEMBERED else _remembered.__wrapped__
            psi = matrix(line, points.tobytes(), real.char) @ np.ascontiguousarray(psi).view(real)
            psi = psi.view(kind).swapaxes(1, 2)
        return np.ascontiguousarray(psi)


def inside(box: Array, x: Array, y: Array) -> Array:
    """Which of these points lie in a box, which has a row for each axis."""
    (left, right), (bottom, top) = box
    return ((left <= x) & (x <= right)) & ((bottom <= y) & (y <= top))


@lru_cache(maxsize=8)
def _remembered(line: Line, points: bytes, kind: str) -> Array:
    """A film, or a comparison of two runs, asks for the same points again and again."""
    return line.onto(np.frombuffer(points)).astype(kind, copy=False)
