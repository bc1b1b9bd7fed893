"""Finite elements as a solver."""

from collections.abc import Iterator

import numpy as np

from ...base import checks
from ...base.checks import Array
from ...base.limits import Budget
from ...base.piecewise import Piecewise
from ...io.archive import Archive
from ...system.problem import Problem
from ..interface import ErrorEstimate, GridSolver, Solution, Solver, StepErrors
from ..settings import Settings
from ..states.elements import ElementState, quadratures_of
from ..states.state import Quadrature, State
from .evolution import Evolution, InModes, InParts, InSteps, Stepping
from .hamiltonian import Modes
from .plan import Plan
from .refinement import refined
from .start import Start
from .verify import Checked, batches

_MOST_SAVED_DEGREE = 64


class ElementSolution(Solution):
    def __init__(
        self, solver: Solver, evolution: Evolution, times: Array, basis_size: int, estimate: ErrorEstimate
    ) -> None:
        super().__init__(solver, times, basis_size, estimate)
        self.evolution = evolution
        (self.start,) = self._states(np.zeros(1))
        if isinstance(estimate, Checked):
            self.hindrance = estimate.plan.start.hindrance

    def _states(self, times: Array) -> Iterator[State]:
        for _, found in batches(self.evolution, times):
            yield from (ElementState(Piecewise(found.edges, rows[:, None])) for rows in found.coefficients)

    def states(self, times: Array, budget: Budget) -> Iterator[State]:
        return self._states(times)

    def quadratures(self, budget: Budget) -> list[Quadrature]:
        return [one for _, found in batches(self.evolution, self.times) for one in quadratures_of(found)]

    def levels(self) -> Quadrature | None:
        """The modes of a box that the packet never crosses are those of the box, and not of the potential."""
        evolution, checked = self.evolution, self.estimate
        if isinstance(evolution, InModes) and isinstance(checked, Checked) and checked.plan.confined:
            return Quadrature(evolution.modes.energies, (abs(evolution.amplitudes) ** 2).sum(axis=0))
        return None

    def arrays(self) -> dict[str, Array]:
        return self.evolution.arrays()


class Elements(GridSolver):
    name = "elements"

    def solve(
        self, problem: Problem, settings: Settings, budget: Budget, previous: Solution | None = None
    ) -> Solution:
        return self.solve_planned(
            Plan.for_error(Start(problem), settings.wanted_error), settings, budget, previous
        )

    def solve_planned(
        self, plan: Plan, settings: Settings, budget: Budget, previous: Solution | None
    ) -> Solution:
        earlier = previous.estimate if previous and isinstance(previous.estimate, Checked) else None
        found = refined(plan, settings, budget, earlier)
        return ElementSolution(
            self, found.run, found.times, settings.projection_size(plan.start.problem), found
        )

    def restore(
        self, problem: Problem, settings: Settings, basis_size: int, errors: StepErrors, archive: Archive
    ) -> Solution:
        members, stepped = len(problem.initial), "stepping" in archive
        evolution: Evolution
        if stepped and "mode_edges" in archive:
            evolution = parts = InParts(_modes(archive, "mode_edges", members), _steps(archive, problem))
            inner, outer = parts.bound.modes.shapes, parts.rest.samples
            within = outer.edges[outer.edges >= inner.edges[0]][: len(inner.edges)]
            if inner.degree != outer.degree or not np.array_equal(inner.edges, within):
                raise ValueError("the modes must lie on the elements of the steps")
        else:
            evolution = _steps(archive, problem) if stepped else _modes(archive, "element_edges", members)
        return ElementSolution(self, evolution, errors.times, basis_size, errors)


def _piecewise(edges: Array, shapes: Array) -> Piecewise:
    if len(edges) < 2 or (np.diff(edges) <= 0).any():
        raise ValueError("element_edges must rise")
    checks.integer("the degree", shapes.shape[-1] - 1, 1, _MOST_SAVED_DEGREE)
    return Piecewise(edges, shapes)


def _steps(archive: Archive, problem: Problem) -> InSteps:
    edges = archive.take("element_edges", -1)
    shapes = archive.take("step_shapes", -1, len(problem.initial), len(edges) - 1, -1, dtype=complex)
    energy, length, order, margin = archive.take("stepping", 4).tolist()
    stepping = Stepping(energy, checks.positive("the step", length), int(order), int(margin))
    if not 1 <= margin <= 100 or abs(problem.duration / length + 2 * margin + 0.5 - len(shapes)) > 1:
        raise ValueError("the steps must cover the run")
    return InSteps(stepping, _piecewise(edges, shapes))


def _modes(archive: Archive, edges_name: str, members: int) -> InModes:
    edges, energies = archive.take(edges_name, -1), archive.take("mode_energies", -1)
    shapes = archive.take("mode_shapes", len(energies), len(edges) - 1, -1)
    amplitudes = archive.take("mode_amplitudes", members, len(energies), dtype=complex)
    return InModes(Modes(energies, _piecewise(edges, shapes)), amplitudes)
