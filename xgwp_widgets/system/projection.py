"""Projecting a wave function on oscillator states."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..base import checks, hermite
from ..base.checks import Array, Numbers
from ..base.threads import one_thread

#: The norm that a projection may miss.
MOST_MISSED = 0.1
#: A user's own ψ(x), on arrays or on one number at a time.
WaveFunction = Callable[[Numbers], Numbers]


class Projection(NamedTuple):
    """An oscillator, the amplitudes of its states, and the norm of what those miss."""

    x0: float
    p0: float
    width: float
    amplitudes: Array
    remainder: float


def psi_of(x: Array, x0: float, p0: float, width: float, amplitudes: Array) -> Array:
    """exp(i p0 x) Σₙ aₙ hₙ((x − x0)/L) / √L, with L = √2 × width."""
    length = math.sqrt(2) * width
    envelope = hermite.evaluate(amplitudes, (x.ravel() - x0) / length)
    return envelope.reshape(x.shape) * np.exp(1j * p0 * x) / math.sqrt(length)


def from_function(
    psi: WaveFunction,
    x0: float | None,
    p0: float | None,
    width: float | None,
    interval: tuple[float, float] | None,
) -> Projection:
    """See ``Packet.from_function``."""
    if not callable(psi):
        raise TypeError(f"psi must be a function of x, got {checks.shown(psi)}")
    centre = 0.0 if x0 is None else checks.real("x0", x0)
    ends = _extent(psi, centre) if interval is None else checks.vector("interval", interval)
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise ValueError(f"interval must be (low, high) with low < high, got {checks.shown(interval)}")
    for count in 2**14, 2**17, 2**20:
        x, spacing = np.linspace(ends[0], ends[1], count, retstep=True)
        values = checks.array("the values of psi", _sample(psi, x), complex)
        (fit,) = from_samples(x, values[None], x0, p0, width)
        # A wave too fast for the samples passes for a slow one, but not between them.
        between = x[: -1 : count // 2**13] + 0.381966 * spacing
        given, fitted = _sample(psi, between), psi_of(between, fit.x0, fit.p0, fit.width, fit.amplitudes)
        misfit = np.linalg.norm(given / np.linalg.norm(given) - fitted / np.linalg.norm(fitted))
        if misfit < 1e-6 + 3 * fit.remainder:
            return fit
    raise ValueError(
        f"psi must vary slowly enough for {count} samples from {x[0]:g} to {x[-1]:g}: give a narrower interval"
    )


def _sample(psi: WaveFunction, x: Array) -> Array:
    with np.errstate(all="ignore"):
        try:
            return np.broadcast_to(psi(x), x.shape)
        except (TypeError, ValueError):  # written for one number at a time
            return np.array([psi(point) for point in x])


def _extent(psi: WaveFunction, centre: float) -> Array:
    """An interval beyond which psi is negligible."""
    x = centre + 1e-3 * np.sinh(np.linspace(-20, 20, 2**17))
    size = np.nan_to_num(abs(_sample(psi, x)))
    inside = np.flatnonzero(size > 1e-10 * size.max())
    if not inside.size or inside[0] == 0 or inside[-1] == len(x) - 1:
        found = "does not fall to zero" if inside.size else "is zero"
        raise ValueError(
            f"psi {found} within 2e5 of x = {centre:g}: say where it lives with interval=(low, high)"
        )
    low, high = x[inside[0] - 1], x[inside[-1] + 1]
    return np.array([low, high]) + 0.1 * (high - low) * np.array([-1, 1])


@one_thread
def from_samples(
    x: Array,
    values: Array,
    x0: float | None = None,
    p0: float | None = None,
    width: float | None = None,
    largest: int = hermite.MAX_BASIS,
    most_missed: float = MOST_MISSED,
) -> list[Projection]:
    """One projection for each row of evenly spaced samples, all on the oscillator that fits the first row.

    The list ends before the first row of which the ``largest`` basis misses too much.
    """
    if not values.any():
        raise ValueError(f"psi must not be zero everywhere between x = {x[0]:g} and {x[-1]:g}")
    values = values / abs(values).max()
    values = values / np.maximum(np.linalg.norm(values, axis=1, keepdims=True), 1e-100)
    spacing, density = (x[-1] - x[0]) / (len(x) - 1), abs(values[0]) ** 2
    k, spectrum = 2 * np.pi * np.fft.fftfreq(len(x), spacing), abs(np.fft.fft(values[0], norm="ortho")) ** 2
    mean_x, mean_p = float(density @ x), float(spectrum @ k) if values[0].imag.any() else 0.0
    spread_x, spread_p = math.sqrt(density @ (x - mean_x) ** 2), math.sqrt(spectrum @ (k - mean_p) ** 2)
    fitted = math.sqrt(spread_x / (2 * spread_p)) if spread_p else spread_x
    x0 = checks.real("x0", mean_x if x0 is None else x0)
    p0 = checks.real("p0", mean_p if p0 is None else p0)
    width = checks.positive("width", fitted if width is None else width)

    length = math.sqrt(2) * width
    y, step, envelopes = (x - x0) / length, spacing / length, values * np.exp(-1j * p0 * x)
    for size in 16, 64, 256, hermite.MAX_BASIS:
        a = hermite.project(envelopes, y, size) * math.sqrt(step)
        missed = np.linalg.norm(envelopes - hermite.evaluate(a, y) * math.sqrt(step), axis=1)
        if size >= largest or missed.max() < 1e-8 or hermite.reach(4 * size) * step > math.pi:
            break
    if missed[0] > most_missed:
        raise ValueError(
            f"psi must fit in {size} oscillator states of width {width:.3g} at x0 = {x0:.4g}, "
            f"but they miss a part of norm {missed[0]:.2g}. Smooth its edges, or try another centre or width"
        )
    fits = []
    for row, remainder in zip(a, missed, strict=True):
        if remainder > most_missed:
            break
        tails = np.sqrt(np.append(np.cumsum(abs(row[::-1]) ** 2)[::-1], 0))
        count = int(np.argmax(tails <= max(1e-8, min(remainder, tails[0]) / 2)))
        left_out = math.hypot(remainder, tails[count])
        fits.append(Projection(x0, p0, width, row[:count], left_out))
    return fits
