"""The door between the caller's units and the paper's scaled ones, in which every solver works.

With L = √2 × width and ω₀ = ħ/(m L²), lengths are in L, times in 1/ω₀ and energies in ħω₀.
The Hamiltonian is then p²/2 + U(x), and the packet's oscillator states are hₙ(x − x0).
"""

import math
from typing import Any

import numpy as np

from .. import checks
from ..checks import Array
from ..units import Units
from .functions import Function, as_potential
from .packet import Mixture, Packet


class Problem:
    """A potential, an initial state and a duration, checked and scaled.

    ``initial`` has a row of amplitudes for each member of a mixture, times the root of its weight,
    and one row for a packet. Densities are sums over rows, so the solvers treat both alike.
    """

    def __init__(self, potential: Any, packet: Packet | Mixture, t_final: float, mass: float, units: Units):
        if not isinstance(packet, Packet | Mixture):
            raise TypeError(f"packet must be a Packet or a thermal mixture, got {checks.shown(packet)}")
        self.units: Units = checks.instance("units", units, Units)
        self.potential = as_potential(potential)._in_units(units)
        self.packet, self.mass = packet, checks.positive("mass", mass)
        self.t_final = checks.positive("t_final", t_final)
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
        self.initial = rows[:, : np.flatnonzero(rows.any(axis=0))[-1] + 1]
        remainders = np.array([member.remainder or 0.0 for member in mixture.packets])
        self.initial_error = math.sqrt(remainders**2 @ mixture.weights) + mixture.neglected
        self.projected = all(member.remainder is not None for member in mixture.packets)

        self.series = self.potential._series()
        with np.errstate(all="ignore"):
            start = np.ravel(self.local(np.array([self.x0])))
        if not np.isfinite(start).all():
            raise ValueError(
                f"the potential and its slope must be finite at the start, x0 = {first.x0:g}, and real, "
                f"got U = {start[0] * self.energy:g} and U′ = {start[1] * self.energy / self.length:g}"
            )
        self._fingerprint = self._probe()
        scales = self.length, self.energy
        self.path_key = self.potential, self._fingerprint, scales, self.x0, self.p0, self.duration

    def values(self, x: Array) -> Array:
        """U at scaled positions. It is not finite where U is singular or undefined."""
        with np.errstate(all="ignore"):
            return self.potential._derivative(x * self.length, 0) / self.energy

    def local(self, x: Any) -> tuple[Any, Any, Any]:
        """U, U′ and U″ for the residual. The method is exact because the path takes the very same ``_local``."""
        length, energy = self.length, self.energy
        value, slope, curvature = self.potential._local(x * length, length)
        return value / energy, slope * (length / energy), curvature * (length * length / energy)

    def amplitudes(self, size: int) -> Array:
        """The initial rows in a basis of this size."""
        count = self.initial.shape[1]
        kept = np.linalg.norm(self.initial[:, :size])
        if count > size and not (self.projected and kept > 0.5):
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
        return max(1, int((tails > error**2).sum())) if self.projected else len(tails)

    def _probe(self) -> bytes:
        if not any(isinstance(leaf, Function) for leaf in self.potential._leaves()):
            return b""
        return self.values(self.x0 + 0.3 * np.sinh(np.linspace(-8, 8, 257))).tobytes()

    def require_unchanged(self) -> None:
        """A plain function can read a variable that has changed since the run, as in a loop."""
        if self._probe() != self._fingerprint:
            raise ValueError(
                "the potential function no longer returns what it did for this run. Bind its variables, "
                "as in `lambda x, k=k: ...`, or propagate again"
            )
