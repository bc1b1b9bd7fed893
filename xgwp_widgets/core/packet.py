"""Initial states: a packet, and a weighted mixture of packets."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks, hermite
from .checks import Array
from .threads import one_thread


@dataclass(frozen=True)
class Packet:
    """ψ(x) = exp(i p0 x) Σₙ aₙ hₙ((x − x0)/L) / √L, with L = √2 × width.

    Parameters
    ----------
    x0, p0
        The centre, and the momentum in ħ per length.
    width
        The standard deviation of the density of the n = 0 state, a Gaussian.
    amplitudes
        The aₙ, complex if need be. They are normalised for you.
    remainder
        None where the amplitudes are the state itself. Where they are the projection of a wave function,
        it is the norm of what they leave out. A smaller basis may then cut off their tail, and the
        run counts both in its error.

    >>> Packet(x0=1, amplitudes=[3, 4j]).amplitudes[1]
    0.8j
    """

    x0: float = 0.0
    p0: float = 0.0
    width: float = 2**-0.5
    amplitudes: Sequence[complex] = (1,)
    remainder: float | None = field(default=None, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        a = checks.vector("amplitudes", self.amplitudes, complex)
        if not a.any():
            raise ValueError(f"amplitudes must not all be zero, got {checks.shown(a.real)}")
        checks.integer("the number of amplitudes", len(a), 1, hermite.MAX_BASIS)
        if abs(math.hypot(*abs(a)) - 1) > 1e-14:  # normalised values pass unchanged, bit for bit
            a = (a.view(float) / abs(a.view(float)).max()).view(complex)
            a /= np.linalg.norm(a)
        object.__setattr__(self, "amplitudes", tuple(a.tolist()))
        for name, check in ("x0", checks.real), ("p0", checks.real), ("width", checks.positive):
            object.__setattr__(self, name, check(name, getattr(self, name)))
        if self.remainder is not None and not 0 <= checks.real("remainder", self.remainder) < 1:
            raise ValueError(f"remainder must be between 0 and 1, got {self.remainder}")

    def psi(self, x: ArrayLike) -> Array:
        """The wave function at x."""
        x, length = checks.array("x", x), math.sqrt(2) * self.width
        envelope = hermite.evaluate(np.array(self.amplitudes), (x.ravel() - self.x0) / length)
        return envelope.reshape(x.shape) * np.exp(1j * self.p0 * x) / math.sqrt(length)

    @classmethod
    def from_function(
        cls,
        psi: Callable[[Array], Any],
        x0: float | None = None,
        p0: float | None = None,
        width: float | None = None,
        *,
        interval: tuple[float, float] | None = None,
    ) -> "Packet":
        """Project any wave function, normalised or not, on oscillator states.

        The centre, momentum and width of the states are fitted to ``psi`` unless they are given.
        ``interval`` says where ``psi`` lives; without it, that is searched for around ``x0`` or 0.

        >>> packet = Packet.from_function(lambda x: np.exp(-((x - 3) ** 2) + 2j * x))
        >>> round(packet.x0, 6), round(packet.p0, 6), round(packet.width, 6)
        (3.0, 2.0, 0.5)
        """
        if not callable(psi):
            raise TypeError(f"psi must be a function of x, got {checks.shown(psi)}")
        centre = 0.0 if x0 is None else checks.real("x0", x0)
        ends = _support(psi, centre) if interval is None else checks.vector("interval", interval)
        if len(ends) != 2 or ends[0] >= ends[1]:
            raise ValueError(f"interval must be (low, high) with low < high, got {checks.shown(interval)}")
        for count in 2**14, 2**17, 2**20:
            x, spacing = np.linspace(ends[0], ends[1], count, retstep=True)
            (packet,) = from_samples(
                x, checks.array("the values of psi", _sample(psi, x), complex)[None], x0, p0, width
            )
            # A wave too fast for the samples passes for a slow one, but not between them.
            between = x[: -1 : count // 2**13] + 0.381966 * spacing
            given, fitted = _sample(psi, between), packet.psi(between)
            if np.linalg.norm(given / np.linalg.norm(given) - fitted / np.linalg.norm(fitted)) < 1e-6 + 3 * (
                packet.remainder or 0
            ):
                return packet
        raise ValueError(
            f"psi must vary slowly enough for {count} samples from {x[0]:g} to {x[-1]:g}: give a narrower interval"
        )


def _sample(psi: Callable[[Any], Any], x: Array) -> Array:
    with np.errstate(all="ignore"):
        try:
            return np.broadcast_to(psi(x), x.shape)
        except (TypeError, ValueError):  # written for one number at a time
            return np.array([psi(point) for point in x])


def _support(psi: Callable[[Array], Any], centre: float) -> Array:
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
    x: Array, values: Array, x0: float | None = None, p0: float | None = None, width: float | None = None
) -> list[Packet]:
    """One packet for each row of evenly spaced samples, all on the oscillator that fits the first row.

    The list ends before the first row that the largest basis cannot hold.
    """
    if not values.any():
        raise ValueError(f"psi must not be zero everywhere between x = {x[0]:g} and {x[-1]:g}")
    values = values / abs(values).max()
    values = values / np.linalg.norm(values, axis=1, keepdims=True)
    spacing, density = (x[-1] - x[0]) / (len(x) - 1), abs(values[0]) ** 2
    k, spectrum = 2 * np.pi * np.fft.fftfreq(len(x), spacing), abs(np.fft.fft(values[0], norm="ortho")) ** 2
    mean_x, mean_p = float(density @ x), float(spectrum @ k) if values[0].imag.any() else 0.0
    spread_x, spread_p = math.sqrt(density @ (x - mean_x) ** 2), math.sqrt(spectrum @ (k - mean_p) ** 2)
    fitted = math.sqrt(spread_x / (2 * spread_p)) if spread_p else spread_x
    base = Packet(
        mean_x if x0 is None else x0, mean_p if p0 is None else p0, fitted if width is None else width
    )

    length = math.sqrt(2) * base.width
    y, step, envelopes = (x - base.x0) / length, spacing / length, values * np.exp(-1j * base.p0 * x)
    for size in 16, 64, 256, hermite.MAX_BASIS:
        a = hermite.project(envelopes, y, size) * math.sqrt(step)
        missed = np.linalg.norm(envelopes - hermite.evaluate(a, y) * math.sqrt(step), axis=1)
        if missed.max() < 1e-8 or hermite.reach(4 * size) * step > math.pi:
            break
    if missed[0] > 0.1:
        raise ValueError(
            f"psi must fit in {size} oscillator states of width {base.width:.3g} at x0 = {base.x0:.4g}, "
            f"but they miss a part of norm {missed[0]:.2g}"
        )
    packets = []
    for row, remainder in zip(a, missed, strict=True):
        if remainder > 0.1:
            break
        tails = np.sqrt(np.append(np.cumsum(abs(row[::-1]) ** 2)[::-1], 0))
        count = int(np.argmax(tails <= max(1e-8, remainder / 2)))
        left_out = math.hypot(remainder, tails[count])
        packets.append(Packet(base.x0, base.p0, base.width, row[:count].tolist(), remainder=left_out))
    return packets


@dataclass(frozen=True)
class Mixture:
    """Packets on one oscillator whose densities add with these weights, which are normalised for you.

    ``neglected`` is the weight of the states that were left out. A run counts it in its error.
    """

    packets: Sequence[Packet]
    weights: Sequence[float]
    neglected: float = 0.0

    def __post_init__(self) -> None:
        packets = tuple(checks.instance("each of packets", packet, Packet) for packet in self.packets)
        weights = checks.vector("weights", self.weights)
        if len(weights) != len(packets) or weights.min() < 0 or not weights.any():
            raise ValueError(f"weights must be one number ≥ 0 for each packet, got {checks.shown(weights)}")
        if len(found := {(packet.x0, packet.p0, packet.width) for packet in packets}) > 1:
            raise ValueError(f"packets must share x0, p0 and width, got {checks.shown(sorted(found))}")
        if not 0 <= checks.real("neglected", self.neglected) < 1:
            raise ValueError(f"neglected must be between 0 and 1, got {self.neglected}")
        total = weights.sum()
        object.__setattr__(self, "packets", packets)
        object.__setattr__(
            self, "weights", tuple((weights / (total if abs(total - 1) > 1e-14 else 1)).tolist())
        )
