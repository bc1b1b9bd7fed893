"""Solutions on finite elements, and their form in a file: states at their own and at the output times, and nothing of any stepper."""

import itertools
from abc import abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np

from ...base.checks import Array
from ...base.limits import Budget, Limits
from ...base.piecewise import TOGETHER, Piecewise, checked_piecewise
from ...io.archive import Archive
from ...system.problem import Problem
from ..interface import Solution, Solver, StepErrors
from ..settings import Settings
from ..states.elements import ElementState, quadratures_of
from ..states.ring import element_state
from ..states.state import Quadrature
from .evolution import stored_index

_MOST_OUTPUTS = 101  # times, whose states a file holds besides the solution's own
_CLEARLY_WITHIN, _LEAST_TOLERANCE = 10, 1e-11  # a run that fills in another's aims this far below its error


class OnElements(Solution):
    """One whose states are polynomials on finite elements. Beyond a window they are cut off.

    Its ``quadratures`` are taken at the ``sample_times``, each of which is at one of its times or a little before.
    """

    def __init__(self, solver: Solver, problem: Problem, basis_size: int, errors: StepErrors) -> None:
        super().__init__(solver, errors.times, basis_size, errors)
        self.problem, self.errors, self.sample_times = problem, errors.errors, errors.times
        self.start = element_state(next(self.functions(np.zeros(1), Budget(Limits()))), problem)

    @abstractmethod
    def functions(self, times: Array, budget: Budget) -> Iterator[Piecewise]:
        """With the axes (member, curve, element, degree)."""

    def states(self, times: Array, budget: Budget) -> Iterator[ElementState]:
        window, found = self.problem.window, self.functions(times, budget)
        return (element_state(own.cut(*window) if window else own, self.problem) for own in found)

    def quadratures(self, budget: Budget) -> list[Quadrature]:
        found: list[Quadrature] = []
        functions = (own.function for own in self.states(self.sample_times, budget))
        for _, group in itertools.groupby(functions, _mesh_of):
            states = list(group)
            together = 1 + TOGETHER // states[0].coefficients.size
            for first in range(0, len(states), together):
                found += quadratures_of(states[first : first + together])
        return found

    def arrays(self, outputs: Array) -> dict[str, Array]:
        wanted = np.union1d(outputs[:_MOST_OUTPUTS], self.sample_times)
        between = [t for t in wanted if stored_index(self.times, t) is None]
        states = list(self.functions(times := np.union1d(self.times, between), Budget(Limits())))
        rows = [own.coefficients.reshape(*own.coefficients.shape[:2], -1) for own in states]
        return {
            "glances": self.sample_times,
            "state_times": times,
            "state_sizes": np.array([own.coefficients.shape[2:] for own in states]),
            "state_edges": np.concatenate([own.edges for own in states]),
            "state_coefficients": np.concatenate(rows, axis=-1),
        } | ({"levels": np.array(self.levels)} if self.levels else {})


def _mesh_of(state: Piecewise) -> tuple[bytes, int]:
    return state.edges.tobytes(), state.degree


def stored_states(problem: Problem, archive: Archive) -> tuple[Array, list[Piecewise]]:
    times = archive.times("state_times", problem.duration)
    elements, terms = archive.take("state_sizes", len(times), 2).astype(int).T
    edges = archive.take("state_edges", (elements + 1).sum())
    shape = len(problem.initial), problem.curves
    rows = archive.take("state_coefficients", *shape, elements @ terms, dtype=complex)
    each_edges = np.split(edges, np.cumsum(elements + 1)[:-1])
    pairs = zip(each_edges, np.split(rows, np.cumsum(elements * terms)[:-1], -1), strict=True)
    return times, [checked_piecewise(x, own.reshape(*shape, len(x) - 1, -1)) for x, own in pairs]


class Restored(OnElements):
    """The ``stored`` states of a file. For any time between them, the problem is solved anew."""

    def __init__(
        self,
        solver: Solver,
        problem: Problem,
        settings: Settings,
        basis_size: int,
        errors: StepErrors,
        stored_times: Array,
        stored: Sequence[Piecewise],
    ) -> None:
        self._settings, self._stored_times, self._stored = settings, stored_times, stored
        self._anew: OnElements | None = None
        super().__init__(solver, problem, basis_size, errors)

    def functions(self, times: Array, budget: Budget) -> Iterator[Piecewise]:
        indices, between = [stored_index(self._stored_times, t) for t in times], iter(list[Piecewise]())
        if None in indices:
            self._anew = self._anew or self._solved_anew(budget.limits)
            between = self._anew.functions(times[[k is None for k in indices]], budget)
        return (next(between) if k is None else self._stored[k] for k in indices)

    def _solved_anew(self, limits: Limits) -> "OnElements":
        """The file's own settings give the very same run, if this release wrote it. If not, aim well within its error."""

        def solved(settings: Settings) -> OnElements:
            found = self.solver.solve(self.problem, settings, Budget(limits, settles=True))
            assert isinstance(found, OnElements)
            return found

        found, recorded = solved(self._settings), self.errors.max()
        if len(found.times) == len(self.times) and np.allclose(found.errors, self.errors, 1e-3, 1e-13):
            return found
        for tolerance in np.clip([recorded / _CLEARLY_WITHIN, recorded], _LEAST_TOLERANCE, 0.5).tolist():
            if found.errors.max() > tolerance:
                found = min(found, solved(Settings(tolerance=tolerance)), key=lambda one: one.errors.max())
        return found
