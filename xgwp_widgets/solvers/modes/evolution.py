"""Steps in the levels of the curves, and ψ at any time from them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.checks import Array, Numbers
from ...base.limits import Budget
from ...base.piecewise import Piecewise, gauss_points
from ...base.splitting import FLOWS, phases
from ...system.fences import crosses_jump
from ...system.problem import Problem
from ..absorber import damping
from ..elements.hamiltonian import Modes
from ..kicks import Kicks, kicked

_BEYOND_END = 1e-7  # of the box: there, a wall that has moved back shows


class Basis:
    """Levels for each curve, on one mesh, as they are at the time that it ``begins`` to serve.

    Values have the axes (member, curve, point), and square to probabilities.
    """

    def __init__(self, problem: Problem, modes: Sequence[Modes], absorber: float, begins: float) -> None:
        self.problem, self.modes, self.absorber, self.begins = problem, modes, absorber, begins
        self.edges, self.degree = modes[0].shapes.edges, modes[0].shapes.degree
        x, weights = gauss_points(self.edges, self.degree + 1)
        self.x, self._roots = x.ravel(), np.sqrt(weights)
        # Padded to one length with levels that are zero everywhere.
        most = max(len(own.energies) for own in modes)
        self.energies = np.array(
            [np.pad(own.energies, (0, most - len(own.energies)), "edge") for own in modes]
        )[:, None]
        self._shapes = np.zeros((len(modes), most, len(self.x)), complex)
        for shapes, own in zip(self._shapes, modes, strict=True):
            shapes[: len(own.energies)] = self.sampled(own.shapes)
        self._transposed = self._shapes.swapaxes(1, 2)
        outside = self.edges[[0, -1]] + _BEYOND_END * np.ptp(self.edges) * np.array([-1, 1])
        self._matrices = problem.matrices_on(np.append(self.x, outside))
        first = self._matrices(begins)
        self._finite = np.isfinite(first)
        self._held = np.where(self._finite & np.eye(problem.curves, dtype=bool), first, 0.0)
        fastest = math.sqrt(2 * max(np.ptp(own.energies) for own in modes)) + 1
        self.damping = damping(problem, self.x, absorber, fastest)
        self._kicks = Kicks(self._rest, problem.driven, self.damping)

    def _rest(self, t: Numbers) -> Array:
        """All of U that the levels do not hold."""
        u = self._matrices(t)
        if (np.isfinite(u) != self._finite).any():
            raise ValueError(
                f"by t = {np.max(t) * self.problem.time:.3g} a hard wall has moved, or the potential is undefined. "
                "A hard wall may come or go at once a few times, or glide on a single curve. Otherwise make it "
                "smooth, as in (x/(1 + t))^20"
            )
        return (np.where(self._finite, u, 0.0) - self._held)[..., :-2, :, :]

    def sampled(self, function: Piecewise) -> Array:
        values = function.at_gauss_points(self.degree + 1) * self._roots
        return values.reshape(*values.shape[:-2], -1)

    def function(self, values: Array) -> Piecewise:
        by_element = values.reshape(*values.shape[:-1], *self._roots.shape) / self._roots
        return Piecewise.through(self.edges, by_element, self.degree)

    def amplitudes(self, values: Array) -> Array:
        """With the axes (curve, member, level)."""
        return values.swapaxes(0, 1) @ self._transposed

    def summed(self, amplitudes: Array) -> Array:
        return (amplitudes @ self._shapes).swapaxes(0, 1)

    def steps(self, values: Array, t: float, h: float, count: int) -> Iterator[Array]:
        """The values after each."""
        if crosses_jump(t, t + h * count, self.problem.duration):
            yield from [values] * count
            return
        flows = list(phases(np.multiply.outer(h * FLOWS, self.energies)))
        for kicks in self._kicks.of_steps(t, h, count):
            for kick, flow in zip(kicks, flows, strict=False):
                values = self.summed(self.amplitudes(kicked(values, kick)) * flow)
            yield (values := kicked(values, kicks[-1]))


def basis_at(epochs: Sequence[Basis], t: float) -> Basis:
    return next(basis for basis in reversed(epochs) if basis.begins <= t)


@dataclass(frozen=True, eq=False)
class ModeEvolution:
    """Segment k takes ``counts[k]`` steps from ``starts[k]`` at ``times[k]``. The last start is the final state."""

    epochs: Sequence[Basis]
    times: Array
    counts: Array
    starts: Array

    @property
    def basis(self) -> Basis:
        """The first. All have the same points."""
        return self.epochs[0]

    def functions(self, times: Array, budget: Budget) -> Iterator[Piecewise]:
        # Bases of its own, since each keeps its last kicks and another thread may be reading this run too.
        epochs = [Basis(own.problem, own.modes, own.absorber, own.begins) for own in self.epochs]
        segment, report = -1, budget.pace(f"the grid at {len(times)} times")
        for done, t in enumerate(times):
            report(done / len(times))
            index = int(np.searchsorted(self.times, t, "right")) - 1
            basis = basis_at(epochs, begin := self.times[index])
            if t == begin:
                yield basis.function(self.starts[index])
                continue
            h = (self.times[index + 1] - begin) / self.counts[index]
            whole, rest = divmod(t - begin, h)
            if segment != index:
                segment, stepped = index, [self.starts[index]]
            while len(stepped) <= whole:
                stepped.append(next(basis.steps(stepped[-1], begin + (len(stepped) - 1) * h, h, 1)))
            yield basis.function(next(basis.steps(stepped[int(whole)], t - rest, rest, 1)))
