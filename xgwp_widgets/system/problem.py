"""The door between the caller's units and the paper's scaled ones, in which every solver works.

With L = √2 × width and ω₀ = ħ/(m L²), lengths are in L, times in 1/ω₀ and energies in ħω₀.
The Hamiltonian is then p²/2 + U(x, t), and the packet's oscillator states are hₙ(x − x0).
"""

import math

import numpy as np

from ..base import checks
from ..base.checks import Array, Numbers
from ..base.piecewise import Piecewise
from ..base.units import Units
from .packet import Mixture, Start, as_start, level_of
from .potential import Expansion, PlainFunction, Potential, in_units, is_plain

#: A basis may cut off the tail of a projected start, but must keep this much of its norm.
_LEAST_NORM_KEPT = 0.5
#: Where a plain function is sampled to notice a change: closely round the start, and out to 450 lengths.
_PROBES = 0.3 * np.sinh(np.linspace(-8, 8, 257))


class Problem:
    """A potential, an initial state and a duration, checked and scaled.

    Solvers know the potential through ``values`` and ``expansion``. Both take the time, although no
    potential changes with it.

    Attributes
    ----------
    length, energy, time
        The scales L, ħω₀ and 1/ω₀, in the caller's units.
    x0, p0, duration
        The start's centre and momentum, and the final time, all scaled.
    initial
        A row of amplitudes for each member of a mixture, times the root of its weight, and one row for a
        packet. Densities are sums over rows, so the solvers treat both alike.
    initial_error
        What those amplitudes miss of the state that they stand for.
    levels, neglected
        The same rows as functions of x, if they are levels of one well, and the weight that a mixture left out.
    closed_form
        The potential as powers and exponentials, in the caller's units, or None.
    motion_key
        All that the classical motion depends on.
    """

    def __init__(
        self, potential: Potential | PlainFunction, packet: Start, t_final: float, mass: float, units: Units
    ) -> None:
        self.packet, self.potential, self.units = as_start(packet), in_units(potential, units), units
        self.mass, self.t_final = checks.positive("mass", mass), checks.positive("t_final", t_final)
        mixture = packet if isinstance(packet, Mixture) else Mixture([packet], [1.0])
        first = mixture.packets[0]

        self.length = math.sqrt(2) * first.width
        self.energy = units.kinetic(self.mass) / self.length / self.length
        if not 1e-100 < self.energy < 1e100:
            raise ValueError(
                f"width and mass must give a usable energy scale, got {first.width:g} and {mass:g}"
            )
        self.time = units.hbar / self.energy
        self.x0 = first.x0 / self.length
        self.p0 = first.p0 * self.length
        self.duration = self.t_final / self.time

        rows = np.zeros((len(mixture.packets), max(len(p.amplitudes) for p in mixture.packets)), complex)
        for row, member, weight in zip(rows, mixture.packets, mixture.weights, strict=True):
            row[: len(member.amplitudes)] = math.sqrt(weight) * np.array(member.amplitudes)
        self.initial: Array = rows[:, : np.flatnonzero(rows.any(axis=0))[-1] + 1]
        remainders = np.array([member.remainder or 0.0 for member in mixture.packets])
        self.initial_error = math.sqrt(remainders**2 @ mixture.weights) + mixture.neglected
        self.levels, self.neglected = _levels(mixture, self.x0), mixture.neglected
        self._projected = all(member.remainder is not None for member in mixture.packets)

        self.closed_form = self.potential._closed_form()
        if not math.isfinite(height := float(self.values(np.array([self.x0]))[0])):
            where = (
                "on or in a wall"
                if height > 0
                else "on a pole"
                if height < 0
                else "where it is not defined (in NumPy, inf × 0 is nan: use np.where)"
            )
            raise ValueError(
                f"the potential must be finite at the start, x0 = {first.x0:g}, and real, got {height:g}. "
                f"The packet is {where}: move x0"
            )
        self._fingerprint = self._probe()
        scales = self.length, self.energy
        self.motion_key = self.potential, self._fingerprint, scales, self.x0, self.p0, self.duration

    def values(self, x: Array, t: Numbers = 0.0) -> Array:
        """U at scaled positions. It is not finite where U is singular or undefined."""
        with np.errstate(all="ignore"):
            return self.potential._derivative(x * self.length, 0) / self.energy

    @property
    def expansion(self) -> Expansion:
        """The function of x and t that gives U, U′ and U″."""
        return self.potential._expansion(self.length, self.energy)

    def derivative(self, x: Array, order: int, part: Potential | None = None) -> Array:
        """A higher derivative of U, or of one of its terms, scaled."""
        unscaled = (part or self.potential)._derivative(x * self.length, order)
        return unscaled * (np.float64(self.length) ** order / self.energy)

    def position(self, x: float) -> str:
        """A scaled x as a message gives it, without the rounding noise of a search."""
        return f"{round(x, 9) * self.length + 0.0:.4g}"

    def amplitudes(self, size: int) -> Array:
        """The initial rows in a basis of this size."""
        count = self.initial.shape[1]
        kept = np.linalg.norm(self.initial[:, :size])
        if count > size and not (self._projected and kept > _LEAST_NORM_KEPT):
            needed = self.size_for(0.01)
            raise ValueError(
                f"basis_size must be at least {needed} to hold the initial amplitudes, got {size}"
            )
        rows = np.zeros((len(self.initial), size), complex)
        rows[:, :count] = self.initial[:, :size] / kept
        return rows

    def size_for(self, error: float) -> int:
        """The smallest basis that holds the initial state within this error."""
        tails = np.cumsum((abs(self.initial[:, ::-1]) ** 2).sum(axis=0))
        return max(1, int((tails > error**2).sum())) if self._projected else len(tails)

    def _probe(self) -> bytes:
        if not is_plain(self.potential):
            return b""
        return self.values(self.x0 + _PROBES).tobytes()

    @property
    def unchanged(self) -> bool:
        """A plain function can read a variable that has changed since the run, as in a loop."""
        return self._probe() == self._fingerprint

    def require_unchanged(self) -> None:
        if not self.unchanged:
            raise ValueError(
                "the potential function no longer returns what it did for this run. Bind its variables, "
                "as in `lambda x, k=k: ...`, or propagate again"
            )


def _levels(mixture: Mixture, x0: float) -> Piecewise | None:
    found = [level for packet in mixture.packets if (level := level_of(packet))]
    if len(found) < len(mixture.packets) or not all(np.array_equal(f.edges, found[0].edges) for f in found):
        return None
    rows = np.sqrt(mixture.weights)[:, None, None] * np.array([level.coefficients for level in found])
    return Piecewise(found[0].edges + x0, rows)
