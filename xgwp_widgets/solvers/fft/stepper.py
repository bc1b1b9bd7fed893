"""Split-operator steps on one grid, and what they show of that grid falling short."""

import math

import numpy as np
from scipy import fft

from ...base.checks import Array
from ...base.splitting import FLOWS, KICKS, phases
from ...system.problem import Problem
from .. import subgrid
from ..states.fock import initial_state
from ..states.grid import GridState, Layout
from ..states.state import Quadrature

# Tuned on the sweep.
_WATCHED_SHARE = 1 / 12  # of the box, and of the momenta, at each end
_OCCUPIED, _TAIL = 1e-14, 0.01  # the packet's range of U: over points with this weight, less these tails
_CEILING, _FLOOR = 4, 1e8  # U is cut off this many top kinetic energies above that range, and this far below
_KEPT_STEP_LENGTHS = 4  # derived: a step, its half, and one of each from before it changed


class Grid:
    """Steps on one grid."""

    def __init__(self, problem: Problem, state: GridState) -> None:
        self.problem, self.layout, self.spacing, self.x = problem, state.layout, state.spacing, state.x
        self.kinetic = 0.5 * fft.ifftshift(state.k) ** 2
        self.watched = max(2, int(_WATCHED_SHARE * len(self.x)))
        self._factors: dict[float, tuple[list[Array], list[Array]]] = {}
        x, weights = state.quadrature()
        u = problem.values(x)
        occupied = np.isfinite(u) & (weights > _OCCUPIED)
        order = np.argsort(u[occupied])
        low, high = Quadrature(u[occupied][order], weights[occupied][order]).support(_TAIL)
        # Walls are cut off far above any energy that the grid holds. Higher, they would only scramble phases.
        self._ceiling, self._floor = high + _CEILING * self.kinetic.max(), low - _FLOOR
        self.undefined = np.isnan(u)
        if problem.closed_form is None:
            self.potential, self._subgrid_energy = subgrid.smoothed(self._cut_off, self.layout)
            self._detail = subgrid.finest_detail(self.potential) ** 2
        else:
            self.potential = self._cut_off(x)
            self._subgrid_energy = self._detail = np.zeros(len(x))

    def _cut_off(self, x: Array) -> Array:
        return np.maximum(np.fmin(self.problem.values(x), self._ceiling), self._floor)

    def step(self, values: Array, h: float) -> tuple[Array, Array]:
        """The values after one step, and their spectrum just before its last kick."""
        if h not in self._factors:
            if len(self._factors) >= _KEPT_STEP_LENGTHS:
                self._factors.clear()
            # The splitting is symmetric, so its second half repeats its first.
            kicks = list(phases(np.outer(h * KICKS[:4], self.potential)))
            flows = list(phases(np.outer(h * FLOWS[:3], self.kinetic)))
            self._factors[h] = [*kicks, *kicks[2::-1]], [*flows, *flows[::-1]]
        kicks, flows = self._factors[h]
        for kick, flow in zip(kicks, flows, strict=False):
            spectrum = fft.fft(values * kick, overwrite_x=True)
            spectrum *= flow
            values = fft.ifft(spectrum)
        return values * kicks[-1], spectrum

    def in_halves(self, values: Array, h: float) -> Array:
        """The values after two steps of h/2."""
        return self.step(self.step(values, h / 2)[0], h / 2)[0]

    def leakage(self, values: Array, spectrum: Array) -> tuple[float, float]:
        """The norm at the ends of the box, and at the highest momenta."""
        watched, half = self.watched, len(self.x) // 2
        parts = values[..., :watched], values[..., -watched:], spectrum[..., half - watched : half + watched]
        left, right, fast = (np.vdot(part, part).real * self.spacing for part in parts)
        return math.sqrt(left + right), math.sqrt(fast / len(self.x))

    def longest_step(self, values: Array, h: float, leakage_tolerance: float) -> float:
        """``h``, or less where the packet sits on a kink or a spike.

        There, a step that turns any momentum's phase by 2π pumps that momentum in resonance, and a finer
        grid only offers more momenta to pump.
        """
        scattered = h * math.sqrt((abs(values) ** 2 @ self._detail).sum() * self.spacing)
        return min(h, 2 * math.pi / self.kinetic.max()) if scattered > leakage_tolerance else h

    def subgrid_error_rate(self, values: Array) -> float:
        """How fast these values gather an error from detail of the potential that is too fine for the grid."""
        return float((abs(values) ** 2 @ self._subgrid_energy).sum() * self.spacing)

    def state(self, values: Array) -> GridState:
        return GridState(self.layout.left, self.spacing, values)


def sample_start(problem: Problem, layout: Layout) -> GridState:
    x = layout.left + layout.spacing * np.arange(layout.points)
    return GridState(layout.left, layout.spacing, initial_state(problem).psi(x))
