"""Steps in the levels of the curves, as a solver."""

from collections.abc import Iterator

import numpy as np

from ...base import checks
from ...base.checks import Array
from ...base.limits import Budget
from ...base.piecewise import Piecewise
from ...io.archive import Archive
from ...system.problem import Problem
from ..elements.hamiltonian import Modes
from ..interface import GridSolver, Solution, Solver, StepErrors
from ..settings import Settings
from ..states.elements import ElementState
from ..states.state import State
from .evolution import Basis, ModeEvolution
from .fitting import fitted

_MOST_SAVED_DEGREE, _MOST_SAVED_STEPS = 64, 1000


class ModeSolution(Solution):
    def __init__(self, solver: Solver, evolution: ModeEvolution, basis_size: int, errors: StepErrors) -> None:
        super().__init__(solver, evolution.times, basis_size, errors)
        self.evolution = evolution
        self.start = ElementState(evolution.basis.function(evolution.starts[0]))

    def states(self, times: Array, budget: Budget) -> Iterator[State]:
        window = self.evolution.basis.problem.window
        return (
            ElementState(own.cut(*window) if window else own)
            for own in self.evolution.functions(times, budget)
        )

    def arrays(self) -> dict[str, Array]:
        evolution, basis = self.evolution, self.evolution.basis
        modes = [own for epoch in evolution.epochs for own in epoch.modes]
        return {
            "epochs": np.array([epoch.begins for epoch in evolution.epochs]),
            "element_edges": basis.edges,
            "absorber": np.array([basis.absorber]),
            "grid_steps": evolution.counts,
            "point_values": evolution.starts,
            **{f"mode_energies_{k}": own.energies for k, own in enumerate(modes)},
            **{f"mode_shapes_{k}": own.shapes.coefficients for k, own in enumerate(modes)},
        }


class InLevels(GridSolver):
    name = "modes"

    def __init__(self, only_if_bound: bool = False) -> None:
        self._only_if_bound = only_if_bound

    def solve(
        self, problem: Problem, settings: Settings, budget: Budget, previous: Solution | None = None
    ) -> Solution:
        strict = settings.tolerance is not None
        found = fitted(problem, settings.wanted_error, strict, budget, self._only_if_bound)
        estimate = StepErrors(found.run.times, found.errors)
        solution = ModeSolution(self, found.run, settings.projection_size(problem), estimate)
        solution.hindrance = found.hindrance
        return solution

    def restore(
        self, problem: Problem, settings: Settings, basis_size: int, errors: StepErrors, archive: Archive
    ) -> Solution:
        edges, modes = archive.take("element_edges", -1), list[Modes]()
        counts = archive.take("grid_steps", len(errors.times) - 1).astype(int)
        if (
            len(edges) < 2
            or (np.diff(edges) <= 0).any()
            or not 1 <= counts.min() <= counts.max() <= _MOST_SAVED_STEPS
        ):
            raise ValueError("element_edges must rise, and each segment must have steps")
        if not len(begins := archive.take("epochs", -1)) or begins[0] or (np.diff(begins) <= 0).any():
            raise ValueError("epochs must rise from 0")
        for k in range(problem.curves * len(begins)):
            energies = archive.take(f"mode_energies_{k}", -1)
            size = modes[0].shapes.degree + 1 if modes else -1
            modes.append(
                Modes(
                    energies,
                    Piecewise(edges, archive.take(f"mode_shapes_{k}", len(energies), len(edges) - 1, size)),
                )
            )
        checks.integer("the degree", modes[0].shapes.degree, 1, _MOST_SAVED_DEGREE)
        absorber, curves = checks.positive("absorber", archive.take("absorber", 1)[0]), problem.curves
        epochs = [
            Basis(problem, modes[k * curves : (k + 1) * curves], absorber, t) for k, t in enumerate(begins)
        ]
        shape = len(errors.times), len(problem.initial), problem.curves, len(epochs[0].x)
        starts = archive.take("point_values", *shape, dtype=complex)
        return ModeSolution(self, ModeEvolution(epochs, errors.times, counts, starts), basis_size, errors)
