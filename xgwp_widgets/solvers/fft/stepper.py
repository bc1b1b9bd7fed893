"""Split-operator steps on one grid, and what they show of that grid falling short."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import fft, fftpack

from ...base.checks import Array
from ...base.splitting import FLOWS, KICKS, phases
from ...system.problem import Problem
from ..absorber import damping
from ..kicks import Kicks, kicked
from ..states.fock import initial_state
from ..states.grid import GridState, Layout
from ..states.state import on_own_curve
from .sampled import SampledPotential

# Tuned on the sweep.
_WATCHED_SHARE = 1 / 12  # of the box, and of the momenta, at each end
_MOST_IMPULSE = 0.5  # in one step, as a share of the highest momentum, so that no push leaps the watched ones
_LONG_BOX = 400  # in points


def thrift(points: float) -> float:
    """The factor on a box's margins. Those of a long box need not grow in proportion to it."""
    return min(1.0, math.sqrt(_LONG_BOX / points))


class Grid:
    """Steps on one grid, which is made for this state at the time t. ``absorber`` is the length of that."""

    def __init__(self, problem: Problem, state: GridState, t: float, absorber: float) -> None:
        self.problem, self.layout, self.spacing, self.x = problem, state.layout, state.spacing, state.x
        self.kinetic = 0.5 * fft.ifftshift(state.k) ** 2
        self.watched = max(2, int(_WATCHED_SHARE * len(self.x) * thrift(len(self.x))))
        self._watched_momenta = max(2, int(_WATCHED_SHARE * len(self.x)))
        self.potential = SampledPotential(problem, state, t, self.kinetic.max())
        self.damping = damping(problem, self.x, absorber, math.pi / self.spacing)
        self._kicks = Kicks(self.potential, problem.driven, self.damping)
        self._flows: dict[float, list[Array]] = {}

    def steps(self, values: Array, t: float, h: float, count: int) -> Iterator[tuple[Array, Array]]:
        """The values after each step from t, and their spectrum just before its last kick."""
        if h not in self._flows:
            first = list(phases(np.outer(h * FLOWS[:3], self.kinetic)))
            self._flows = dict(list(self._flows.items())[-2:]) | {h: [*first, *first[::-1]]}
        flows = self._flows[h]
        for kicks in self._kicks.of_steps(t, h, count):
            for kick, flow in zip(kicks, flows, strict=False):
                spectrum = fftpack.fft(kicked(values, kick), overwrite_x=True)  # less overhead than scipy.fft
                spectrum *= flow
                values = fftpack.ifft(spectrum)
            yield (values := kicked(values, kicks[-1])), spectrum

    def after(self, values: Array, t: float, h: float, count: int = 1) -> Array:
        """The values after this many steps."""
        *_, (values, _) = self.steps(values, t, h, count)
        return values

    def leakage(self, values: Array, spectrum: Array) -> tuple[float, float]:
        """The norm at the ends of the box, and at the highest momenta."""
        ends, top, half = self.watched, self._watched_momenta, len(self.x) // 2
        parts = values[..., :ends], values[..., -ends:], spectrum[..., half - top : half + top]
        left, right, fast = (np.vdot(part, part).real * self.spacing for part in parts)
        return math.sqrt(left + right), math.sqrt(fast / len(self.x))

    def longest_step(self, values: Array, h: float, leakage_tolerance: float) -> float:
        """``h``, or less where the packet sits on a kink or a spike, or the last step has pushed it hard.

        On a kink, a step that turns any momentum's phase by 2π pumps that momentum in resonance, and a finer
        grid only offers more momenta to pump.
        """
        weights = (abs(values) ** 2).sum(axis=0).T * self.spacing
        if h * math.sqrt(np.vdot(weights, self.potential.detail)) > leakage_tolerance:
            h = min(h, 2 * math.pi / self.kinetic.max())
        if (u := self._kicks.latest).ndim > 3:
            rises = np.diff(u.diagonal(axis1=-2, axis2=-1), axis=1)
            force = abs(KICKS @ (rises * (weights[1:] + weights[:-1]) / 2).sum(axis=(1, 2))) / self.spacing
            h = min(h, _MOST_IMPULSE * math.pi / self.spacing / (force + 1e-300))
        return h

    def subgrid_error_rate(self, values: Array, t: float) -> float:
        """How fast these values gather an error from detail of the potential that is too fine for the grid."""
        return self.potential.error_rate((abs(values) ** 2).sum(axis=0).T * self.spacing, t)

    def state(self, values: Array) -> GridState:
        return GridState(self.layout.left, self.spacing, values)


def sample_start(problem: Problem, layout: Layout) -> GridState:
    x = layout.left + layout.spacing * np.arange(layout.points)
    return GridState(layout.left, layout.spacing, on_own_curve(initial_state(problem).psi(x), problem))
