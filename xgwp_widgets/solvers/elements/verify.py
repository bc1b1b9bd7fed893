"""Running again with a longer box and polynomials of a higher degree. The difference is the error."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...base.lazy import lazy
from ...base.limits import Budget
from ...base.piecewise import Piecewise
from ...base.threads import one_thread
from ...system.problem import Problem
from ..interface import LARGEST_ERROR
from .evolution import Evolution, InModes, InParts, InSteps
from .hamiltonian import Hamiltonian, Modes
from .mesh import CHECK_DEGREE, DEGREE, Mesh
from .plan import Plan

_ROUNDING = 2e-15  # derived: of a phase, relative to its size
_FEWEST_TIMES, _MOST_TIMES, _RADIANS_APART = 32, 100, 4  # at which the run is watched. Tuned on the sweep
_EMPTY_MODES = 1e-3, 1e-4  # the share of the aim that the run, and its check, may drop
# Tuned on the sweep: the share of an error that counts ever after. A fast tail that has passed the ends of both
# boxes can come back from both alike.
_LASTING = 0.6
_BATCH = 2**19  # coefficients that are worked out at once


class Diagonalised(NamedTuple):
    """The modes of a run and of its check, with energies counted from 0. They serve again for another packet."""

    problem: Problem
    run: Modes
    check: Modes

    def scaled_for(self, problem: Problem) -> "Diagonalised | None":
        """None if the particle or the potential is another."""
        own = self.problem
        if (own.potential, own.mass, own.units) != (problem.potential, problem.mass, problem.units):
            return None
        if not own.unchanged:
            return None
        ratio = own.length / problem.length
        modes = (
            Modes(energies / ratio**2, shapes.moved(ratio)) for energies, shapes in (self.run, self.check)
        )
        return Diagonalised(problem, *modes)


def batches(evolution: Evolution, times: Array) -> Iterator[tuple[Array, Piecewise]]:
    """A few times at once, which is far quicker than one by one."""
    done, length = 0, 1
    while done < len(times):
        some = times[done : done + length]
        yield some, (found := evolution.at(some))
        done, length = done + len(some), max(1, _BATCH // found.coefficients[0].size)


@dataclass(frozen=True, eq=False)
class Checked:
    """A run, the better one that checks it, and the norm that even that one ``missed`` of the start."""

    plan: Plan
    run: Evolution
    check: Evolution
    missed: float
    diagonalised: Diagonalised | None = None

    @lazy
    def times(self) -> Array:
        """Uneven, so that they cannot keep step with a period."""
        (low, high), duration = self.plan.band, self.plan.duration
        count = int(np.clip((high - low) * duration / _RADIANS_APART, _FEWEST_TIMES, _MOST_TIMES))
        steps = np.arange(count + 1.0)
        steps[1:-1] += 0.6 * (steps[1:-1] * (math.sqrt(5) - 1) / 2 % 1 - 0.5)
        return steps / count * duration

    @lazy
    def errors(self) -> Array:
        """At ``times``."""
        distances = self._distances(self.times)
        return np.maximum(distances, _LASTING * np.maximum.accumulate(distances))

    @property
    def own_error(self) -> float:
        """The largest, without what no refinement could mend."""
        return float((self.errors - self._unseen(self.times)).max())

    def _unseen(self, times: Array) -> Array:
        start = self.plan.start
        fastest = max(map(abs, self.plan.band)) + abs(start.curve.zero / start.curve.energy)
        return start.error + start.beyond_walls + _ROUNDING * (100 + fastest * times)

    @one_thread
    def at(self, times: Array, budget: Budget, amplitudes: Array | None = None) -> Array:
        if times is self.times:
            return self.errors
        earlier = np.maximum.accumulate(self.errors)[self.times.searchsorted(times, "right") - 1]
        return np.maximum(self._distances(times, budget), _LASTING * earlier)

    def _distances(self, times: Array, budget: Budget | None = None) -> Array:
        squares, report = [np.zeros(0)], budget and budget.pace(f"the error at {len(times)} times")
        for some, better in batches(self.check, times):
            own, difference = self.run.at(some), better.coefficients
            first = better.edges.searchsorted(own.edges[0])
            difference[:, :, first : first + len(own.edges) - 1, : DEGREE + 1] -= own.coefficients
            squares.append(np.linalg.norm(difference.reshape(len(some), -1), axis=1) ** 2)
            if report:
                report(sum(map(len, squares)) / len(times))
        return np.minimum(
            LARGEST_ERROR, np.sqrt(np.concatenate(squares) + self.missed**2) + self._unseen(times)
        )

    def shortfalls(self) -> tuple[Array, float]:
        """The norm that the run's degree cannot hold in each of the check's elements, and that beyond its box."""
        tails, beyond, (low, high) = np.zeros(1), 0.0, self.plan.box
        for _, better in batches(self.check, self.times):
            squares = (abs(better.coefficients) ** 2).sum(axis=1)
            outside = (better.edges[1:] <= low) | (better.edges[:-1] >= high)
            tails = np.maximum(tails, squares[..., DEGREE + 1 :].sum(axis=2).max(axis=0))
            beyond = max(beyond, squares[:, outside].sum(axis=(1, 2)).max())
        return np.sqrt(tails), math.sqrt(beyond)


def _within(start: Piecewise, edges: Array) -> Piecewise:
    first = start.edges.searchsorted(edges[0])
    return Piecewise(edges, start.coefficients[:, first : first + len(edges) - 1])


def _hamiltonians(plan: Plan, mesh: Mesh) -> tuple[Hamiltonian, Hamiltonian]:
    return Hamiltonian(mesh.between(*plan.box), DEGREE), Hamiltonian(mesh, CHECK_DEGREE)


def diagonalise(plan: Plan, mesh: Mesh) -> Diagonalised:
    (low, high), curve = plan.band, plan.start.curve
    modes = (hamiltonian.modes(low, high - low) for hamiltonian in _hamiltonians(plan, mesh))
    return Diagonalised(
        plan.start.problem,
        *(Modes(energies + curve.zero / curve.energy, shapes) for energies, shapes in modes),
    )


def in_modes(plan: Plan, found: Diagonalised) -> Checked:
    start, missed = plan.start.on(found.check.shapes.edges)
    run, check = (
        InModes.of(_within(start, modes.shapes.edges), modes, share * plan.aim)
        for modes, share in zip((found.run, found.check), _EMPTY_MODES, strict=True)
    )
    return Checked(plan, run, check, _missed(start, missed, check), found)


def in_steps(plan: Plan, mesh: Mesh, budget: Budget) -> Checked:
    (start, missed), curve = plan.start.on(mesh.edges), plan.start.curve

    def evolution(hamiltonian: Hamiltonian, is_check: bool) -> Evolution:
        rest, bound = _within(start, hamiltonian.edges), None
        if part := plan.bound_part:
            bound, rest = _parted(part, mesh, rest, hamiltonian.degree, is_check)
        report = budget.pace(f"the grid up to t_final = {plan.start.problem.t_final:g}")
        steps = InSteps.of(
            rest, hamiltonian, plan.stepping(is_check), curve.zero / curve.energy, plan.duration, report
        )
        return InParts(bound, steps) if bound else steps

    run, check = map(evolution, _hamiltonians(plan, mesh), (False, True))
    return Checked(plan, run, check, _missed(start, missed, check))


def _parted(
    part: Plan, mesh: Mesh, start: Piecewise, degree: int, is_check: bool
) -> tuple[InModes, Piecewise]:
    """The start's lower levels, and what is left of it. The check's levels have one more element at each end."""
    (low, high), box, curve = part.band, part.box, part.start.curve
    first = max(0, int(start.edges.searchsorted(box[0], "right")) - 1 - is_check)
    last = min(len(start.edges) - 1, int(start.edges.searchsorted(box[1])) + is_check)
    inner = mesh.between(*start.edges[[first, last]])
    energies, shapes = Hamiltonian(inner, degree).modes(low, high - low)
    kept = slice(max(1, energies.searchsorted(high)))
    modes = Modes(
        energies[kept] + curve.zero / curve.energy, Piecewise(inner.edges, shapes.coefficients[kept])
    )
    bound, rest = InModes.of(_within(start, inner.edges), modes, 0.0), start.coefficients.astype(complex)
    rest[:, first:last, : degree + 1] -= bound.at(np.zeros(1)).coefficients[0]
    return bound, Piecewise(start.edges, rest)


def _missed(start: Piecewise, missed: float, check: Evolution) -> float:
    return math.hypot(missed, np.linalg.norm(check.at(np.zeros(1)).coefficients[0] - start.coefficients))
