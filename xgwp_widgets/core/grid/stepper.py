"""Split-operator steps on one grid, and what they show of that grid falling short."""

import math

import numpy as np
from scipy import fft

from ..checks import Array
from ..inputs.problem import Problem
from ..samples import GridState, support
from ..splitting import FLOWS, KICKS, phases
from ..xgwp.state import initial_state
from . import survey

_EDGE = 1 / 12  # the share of the box, and of the momenta, that is watched at each end


class Grid:
    """Steps on one grid."""

    def __init__(self, problem: Problem, state: GridState) -> None:
        self.problem, self.left, self.spacing, self.x = problem, state.left, state.spacing, state.x
        self.kinetic = 0.5 * fft.ifftshift(state.k) ** 2
        self.edge = max(2, int(_EDGE * len(self.x)))
        self._factors: dict[float, tuple[list[Array], list[Array]]] = {}
        x, weights = state.cloud()
        u = problem.values(x)
        usable = np.isfinite(u) & (weights > 1e-14)
        low, high = support(np.sort(u[usable]), weights[usable][np.argsort(u[usable])], 0.01)
        # Walls are cut off far above any energy that the grid holds. Higher, they would only scramble phases.
        self.ceiling = high + 4 * self.kinetic.max()
        self.floor = low - 1e8
        self.undefined = np.isnan(u)
        if problem.series is None:
            self.potential, self._hidden = survey.smoothed(self._walled, self.left, self.spacing, len(x))
            self._detail = survey.finest_detail(self.potential) ** 2
        else:
            self.potential = self._walled(x)
            self._hidden = self._detail = np.zeros(len(x))

    def _walled(self, x: Array) -> Array:
        return np.maximum(np.fmin(self.problem.values(x), self.ceiling), self.floor)

    def step(self, values: Array, h: float) -> tuple[Array, Array]:
        """The values after one step, and their spectrum just before its last kick."""
        if h not in self._factors:
            if len(self._factors) > 3:
                self._factors.clear()
            kicks = list(phases(np.outer(h * KICKS[:4], self.potential)))
            flows = list(phases(np.outer(h * FLOWS[:3], self.kinetic)))
            self._factors[h] = [*kicks, *kicks[2::-1]], [*flows, *flows[::-1]]
        kicks, flows = self._factors[h]
        for kick, flow in zip(kicks, flows, strict=False):
            spectrum = fft.fft(values * kick, overwrite_x=True) * flow
            values = fft.ifft(spectrum)
        return values * kicks[-1], spectrum

    def spill(self, values: Array, spectrum: Array) -> tuple[float, float]:
        """The norm at the ends of the box, and at the highest momenta."""
        edge, half = self.edge, len(self.x) // 2
        parts = values[:, :edge], values[:, -edge:], spectrum[:, half - edge : half + edge]
        left, right, fast = (np.vdot(part, part).real * self.spacing for part in parts)
        return math.sqrt(left + right), math.sqrt(fast / len(self.x))

    def longest_step(self, values: Array, h: float, allowed: float) -> float:
        """``h``, or less where the packet sits on a kink or a spike.

        There, a step that turns any momentum's phase by 2π pumps that momentum in resonance, and a finer
        grid only offers more momenta to pump.
        """
        scattered = h * math.sqrt((abs(values) ** 2 @ self._detail).sum() * self.spacing)
        return min(h, 2 * math.pi / self.kinetic.max()) if scattered > allowed else h

    def hidden_energy(self, values: Array) -> float:
        """How fast these values gather an error from detail of the potential that is too fine for the grid."""
        return float((abs(values) ** 2 @ self._hidden).sum() * self.spacing)

    def state(self, values: Array) -> GridState:
        return GridState(self.left, self.spacing, values)


def sample_start(problem: Problem, left: float, spacing: float, count: int) -> GridState:
    return GridState(left, spacing, initial_state(problem).psi(left + spacing * np.arange(count)))
