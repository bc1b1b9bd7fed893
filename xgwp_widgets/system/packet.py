"""Initial states: a packet, a weighted mixture of packets, and a packet in the plane."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..base import checks, hermite
from ..base.checks import Array
from ..base.piecewise import Piecewise, gauss_points
from . import projection
from .coordinates import sum_of_images


class Shape(NamedTuple):
    """The wave function that a packet's amplitudes stand for, with (x − x0)/L as its x, and without exp(i p0 x).

    With a ``period``, in L too, it is a level of a ring that its images add up to.
    """

    function: Piecewise
    period: float | None = None

    def at(self, y: Array, momentum: float) -> Array:
        def moving(y: Array) -> Array:
            return self.function(y) * np.exp(1j * momentum * y)

        if self.period is None:
            return moving(y)
        extent = self.function.edges[0], self.function.edges[-1]
        points, weights = (own.ravel() for own in gauss_points(self.function.edges, self.function.degree + 1))
        norm = np.vdot(moving(points) * weights, sum_of_images(moving, extent, self.period, points))
        return sum_of_images(moving, extent, self.period, y) / math.sqrt(norm.real)


@dataclass(frozen=True)
class Packet:
    """ψ(x) = exp(i p0 x) Σₙ aₙ hₙ((x − x0)/L) / √L, with L = √2 × width.

    Parameters
    ----------
    x0, p0
        The centre, a length, and the momentum, in ħ per length.
    width
        The standard deviation of the density of the n = 0 state, a Gaussian. It is a length.
    amplitudes
        The aₙ, complex if need be. They are normalised for you.
    remainder
        None where the amplitudes are the state itself. Where they are the projection of a wave function,
        it is the norm of what they leave out. A smaller basis may then cut off their tail, and the
        run counts both in its error.

    Examples
    --------
    >>> round(float(abs(Packet(x0=1, width=1).psi(1)) ** 2), 4)  # 1/√(2π)
    0.3989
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
        checks.attributes(self, checks.real, "x0", "p0")
        checks.attributes(self, checks.positive, "width")
        if self.remainder is not None and not 0 <= checks.real("remainder", self.remainder) < 1:
            raise ValueError(f"remainder must be between 0 and 1, got {self.remainder}")

    def psi(self, x: ArrayLike) -> Array:
        """The wave function, in 1/√length. For a well's level it is the level itself, and not the sum of the amplitudes.

        Parameters
        ----------
        x
            Positions: a number or an array.
        """
        points, length = checks.array("x", x), math.sqrt(2) * self.width
        if (shape := shape_of(self)) is None:
            return projection.psi_of(points, self.x0, self.p0, self.width, np.array(self.amplitudes))
        found = shape.at((points.ravel() - self.x0) / length, self.p0 * length)
        return found.reshape(points.shape) * (np.exp(1j * self.p0 * self.x0) / math.sqrt(length))

    @classmethod
    def from_function(
        cls,
        psi: projection.WaveFunction,
        x0: float | None = None,
        p0: float | None = None,
        width: float | None = None,
        *,
        interval: tuple[float, float] | None = None,
    ) -> "Packet":
        """Project any wave function, normalised or not, on oscillator states.

        Parameters
        ----------
        psi
            A function of x, real or complex.
        x0, p0, width
            Those of the oscillator, as for ``Packet``. Each that is left out is fitted to ``psi``.
        interval
            (low, high), the range of x beyond which ``psi`` is negligible. By default it is searched for.

        Returns
        -------
        Packet
            Its ``remainder`` is the norm of what its amplitudes miss.

        Examples
        --------
        >>> packet = Packet.from_function(lambda x: np.exp(-((x - 3) ** 2) + 2j * x))
        >>> round(packet.x0, 6), round(packet.p0, 6), round(packet.width, 6)
        (3.0, 2.0, 0.5)
        """
        return as_packet(projection.from_function(psi, x0, p0, width, interval))


@dataclass(frozen=True)
class Mixture:
    """A mixed state, such as ``thermal`` gives: packets whose densities add.

    Parameters
    ----------
    packets
        They must share ``x0``, ``p0`` and ``width``.
    weights
        The probability of each. They are normalised for you.
    neglected
        The probability of the states that were left out. A run counts it in its error.

    Examples
    --------
    >>> Mixture([Packet(), Packet(amplitudes=[0, 1])], weights=[3, 1]).weights
    (0.75, 0.25)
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
        if abs(weights.sum() - 1) > 1e-14:
            weights /= weights.sum()
        object.__setattr__(self, "packets", packets)
        object.__setattr__(self, "weights", tuple(weights.tolist()))


@dataclass(frozen=True)
class Packet2D:
    """A Gaussian in the plane, with the phase exp(i (px x + py y)).

    Parameters
    ----------
    x0, y0
        The centre, as two lengths.
    px, py
        The momentum, in ħ per length. In a magnetic field it is the canonical one.
    width_x, width_y
        The standard deviations of the density, as two lengths.

    Examples
    --------
    >>> round(float(abs(Packet2D(x0=2, width_x=0.5, width_y=0.5).psi(2, 0)) ** 2), 4)  # 2/π
    0.6366
    """

    x0: float = 0.0
    y0: float = 0.0
    px: float = 0.0
    py: float = 0.0
    width_x: float = 2**-0.5
    width_y: float = 2**-0.5

    def __post_init__(self) -> None:
        checks.attributes(self, checks.real, "x0", "y0", "px", "py")
        checks.attributes(self, checks.positive, "width_x", "width_y")

    def psi(self, x: ArrayLike, y: ArrayLike) -> Array:
        """The wave function, in 1/length.

        Parameters
        ----------
        x, y
            Positions: numbers, or arrays that broadcast.
        """
        along_y = Packet(self.y0, self.py, self.width_y).psi(checks.array("y", y))
        return first_packet(self).psi(x) * along_y


#: On a line, and anywhere.
Start = Packet | Mixture
AnyStart = Start | Packet2D
Moved = TypeVar("Moved", bound=AnyStart)


def as_any_start(packet: object) -> AnyStart:
    return packet if isinstance(packet, Packet2D) else as_start(packet)


def as_start(packet: object) -> Start:
    if not isinstance(packet, Start):
        raise TypeError(f"packet must be a Packet or a thermal mixture, got {checks.shown(packet)}")
    return packet


def as_packet(
    fit: projection.Projection, level: Piecewise | None = None, period: float | None = None
) -> Packet:
    """``level`` is the function of x that was projected, if it is known."""
    packet = Packet(fit.x0, fit.p0, fit.width, fit.amplitudes.tolist(), remainder=fit.remainder)
    length = math.sqrt(2) * fit.width
    shape = Shape(level.moved(1 / length, -fit.x0 / length), period and period / length) if level else None
    return standing_for(shape, packet)


def shape_of(packet: Packet) -> Shape | None:
    return vars(packet).get("_shape")


def standing_for(shape: Shape | None, packet: Packet) -> Packet:
    """Attach the shape. It is not a dataclass field, so a copy with other amplitudes does not inherit it."""
    if shape is not None:
        object.__setattr__(packet, "_shape", shape)
    return packet


def moved(state: Moved, **changes: Any) -> Moved:
    """With another centre, momentum or width."""
    if isinstance(state, Mixture):
        return dataclasses.replace(state, packets=[moved(packet, **changes) for packet in state.packets])
    changed = dataclasses.replace(state, **changes)
    if isinstance(state, Packet) and isinstance(changed, Packet):
        standing_for(shape_of(state), changed)
    return changed


def first_packet(state: AnyStart) -> Packet:
    """The first member of a mixture, or the factor in x of a packet in the plane."""
    if isinstance(state, Packet2D):
        return Packet(state.x0, state.px, state.width_x)
    return state.packets[0] if isinstance(state, Mixture) else state
