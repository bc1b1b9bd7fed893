"""A signal that is known at some times: the spline through it, the times that no step may cross, and its carrier."""

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.polynomial import chebyshev
from scipy import fft

from ..base.checks import Array, Numbers
from ..base.lazy import lazy

if TYPE_CHECKING:
    from scipy.interpolate import PPoly

# Tuned on pulses whose formulas are known, with and without noise.
_DEGREE = 12  # between two landmarks, the signal's integral is a polynomial of this degree,
_UNSEEN, _SIGMAS = 1e-7, 4  # but for this share of its area, or this many times what its noise adds up to
_POWER_BELOW = 0.9  # the share of the spectrum that lies below the carrier's highest frequency
_ABOVE_NOISE = 80  # times the median power, below which a frequency does not count: six standard deviations
_KEPT_BEYOND = 3  # times the highest that counts, in a smoothed signal
_WILD = 2  # times the range of five samples, which a slope may not cover within one gap
_MOST_EVEN = 4  # times the samples, in the even ones that a spectrum is taken from
_PIECES, _FIT_DEGREE = 16, 5  # of the smooth fit, between two landmarks
_ROUNDING = 1e-4  # of the peak: a fit that misses by less, and by white noise alone, has lost only rounding
_WHITE = 1.5  # such misses are at most this many times as large as their differences would imply
_OVERSAMPLED = 8  # samples for each piece of the fit, below which it would spare a solver little
#: Derived: the median size of a fourth difference of white noise, in standard deviations.
_NOISE_GAIN = 0.6745 * math.sqrt(70)


class Samples:
    """``times`` rise. Beyond them the signal is 0."""

    def __init__(self, times: Array, values: Array) -> None:
        self.times, self.values = times, values

    def __call__(self, t: Numbers) -> Numbers:
        first, last = self.times[0], self.times[-1]
        return self._spline(np.minimum(np.maximum(t, first), last)) * ((first <= t) & (t <= last))

    @lazy
    def _spline(self) -> "PPoly":
        """Through the samples, unless they are so close that a solver would have to follow their rounding."""
        return self._fit if self._fit and 0 < self._scatter < _ROUNDING else self._interpolant

    @lazy
    def _interpolant(self) -> "PPoly":
        """A cubic spline, but with a monotonic cubic's slope wherever it would swing wide across a long gap."""
        from scipy.interpolate import CubicHermiteSpline, CubicSpline, PchipInterpolator  # slow to import

        t, values = self.times, self.values
        slopes, gaps = (spline := CubicSpline(t, values))(t, 1), np.pad(np.diff(t), 1)
        nearby = np.ptp([np.pad(values, 2, "edge")[k : k + len(t)] for k in range(5)], axis=0)
        wild = abs(slopes) * np.maximum(gaps[1:], gaps[:-1]) > _WILD * nearby + _UNSEEN * abs(values).max()
        if not wild.any():
            return spline
        return CubicHermiteSpline(t, values, np.where(wild, PchipInterpolator(t, values)(t, 1), slopes))

    @lazy
    def _fit(self) -> "PPoly | None":
        """By least squares, with far fewer knots than samples. None if those are too few for that."""
        from scipy.interpolate import BSpline, PPoly
        from scipy.sparse.linalg import spsolve

        t, cuts = self.times, self._cuts
        rows = np.unique(
            np.interp(np.arange(0, len(cuts) - 1, 1 / _PIECES), np.arange(len(cuts)), cuts).astype(int)
        )
        if len(t) < _OVERSAMPLED * len(rows):
            return None
        inner = t[rows[(rows >= _FIT_DEGREE) & (rows < len(t) - _FIT_DEGREE)]]
        knots = np.concatenate([t[:1].repeat(_FIT_DEGREE + 1), inner, t[-1:].repeat(_FIT_DEGREE + 1)])
        basis = BSpline.design_matrix(t, knots, _FIT_DEGREE)  # make_lsq_spline takes several times as long
        pieces = PPoly.from_spline((knots, spsolve(basis.T @ basis, basis.T @ self.values), _FIT_DEGREE))
        return PPoly(pieces.c[:, _FIT_DEGREE:-_FIT_DEGREE], pieces.x[_FIT_DEGREE:-_FIT_DEGREE])

    @lazy
    def _scatter(self) -> float:
        """The most by which a sample is off the fit, as a share of the peak. 0 unless that is white noise."""
        if not self._fit:
            return 0.0
        misses = self.values - self._fit(self.times)
        is_white = misses.std() < _WHITE * np.diff(misses).std() / math.sqrt(2)
        return float(abs(misses).max() / abs(self.values).max()) if is_white else 0.0

    @property
    def noisy(self) -> bool:
        return self._scatter >= _ROUNDING

    def smoothed(self) -> Array:
        """Up to a few times the highest frequency that stands out of the noise."""
        t, values = self._even
        powers = (coefficients := fft.dct(values)) ** 2
        highest = np.flatnonzero(powers > _ABOVE_NOISE * np.median(powers)).max(initial=0)
        if (kept := _KEPT_BEYOND * (highest + 1)) >= len(t):
            return self.values
        return np.asarray(Samples(t, fft.idct(coefficients[:kept], n=len(t)))._interpolant(self.times))

    @property
    def landmarks(self) -> Array:
        return self.times[self._cuts]

    @lazy
    def _cuts(self) -> list[int]:
        """Each stretch is halved until nothing can hide in it, so that even one odd sample gets steps of its own."""
        integral, t = self._interpolant.antiderivative(), self.times
        so_far, roughness = integral(t), np.pad(abs(np.diff(self.values, 4)), 2) / _NOISE_GAIN
        unseen = _UNSEEN * abs(np.diff(so_far)).sum()
        nodes = chebyshev.chebpts1(_DEGREE + 1)
        to_coefficients = np.linalg.inv(chebyshev.chebvander(nodes, _DEGREE))
        cuts, stretches = [0], [(0, len(t) - 1)]
        while stretches:
            first, last = stretches.pop()
            own, middle, half = slice(first, last + 1), (t[last] + t[first]) / 2, (t[last] - t[first]) / 2
            fitted = chebyshev.chebval(
                (t[own] - middle) / half, to_coefficients @ integral(middle + half * nodes)
            )
            noise = np.median(roughness[own]) * 2 * half / math.sqrt(last - first)
            if last - first > 1 and abs(fitted - so_far[own]).max() > max(unseen, _SIGMAS * noise):
                stretches += ((first + last) // 2, last), (first, (first + last) // 2)
            else:
                cuts.append(last)
        return cuts

    @lazy
    def _even(self) -> tuple[Array, Array]:
        span = self.times[-1] - self.times[0]
        count = min(round(span / np.median(np.diff(self.times))) + 1, _MOST_EVEN * len(self.times))
        return (t := np.linspace(self.times[0], self.times[-1], count)), self(t)

    @lazy
    def frequency(self) -> float:
        """About the highest that it holds, or 0 if it is over before it has swung once."""
        t, values = self._even
        power, spacing = abs(fft.rfft(values, size := fft.next_fast_len(len(t)))) ** 2, t[1] - t[0]
        if not (below := np.cumsum(power * (power > _ABOVE_NOISE * np.median(power))))[-1]:
            return 0.0
        highest = 2 * math.pi * int(below.searchsorted(_POWER_BELOW * below[-1])) / (size * spacing)
        squares = (values / abs(values).max()) ** 2
        duration = spacing * squares.sum() ** 2 / (squares**2).sum()
        return float(highest * (highest * duration > 2 * math.pi))

    def envelope(self, t: Numbers) -> Numbers:
        return np.interp(t, self._even[0], self._heights, 0, 0) if self.frequency else abs(self(t))

    @lazy
    def _heights(self) -> Array:
        """The size of the analytic signal, which has the positive frequencies alone."""
        values = self._even[1]
        spectrum = fft.rfft(values, size := fft.next_fast_len(2 * len(values)))
        spectrum[1:] *= 2
        return abs(fft.ifft(spectrum, size))[: len(values)]
