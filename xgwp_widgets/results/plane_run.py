"""A run in the plane, what is measured on it, and how far it can be trusted. Results are in the caller's units."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ..base.checks import Array, frozen
from ..base.lazy import lazy
from ..base.limits import Budget, Refusal
from ..base.warnings import CONVERGED, AccuracyWarning
from ..solvers.plane.interface import NEEDS_A_LINE, PlaneSolution
from ..solvers.spaces.edges import at_time
from ..solvers.states import plane
from ..solvers.states.plane import PlaneState
from ..system.plane import PlaneProblem
from ..system.potential import Potential, field_free
from .accuracy import Accuracy
from .expectation import UNDEFINED
from .instant import instants, measured
from .observables import Observables
from .run import Run

_BYTES_PER_POINT = 64  # of a state on a mesh, besides its oscillator functions
_ADIABATIC_CELLS = 100  # along each axis, at least, since the eigenvectors turn sharply where surfaces touch
_MOMENTS = "norm", "mean_x", "mean_y", "width_x", "width_y"


class PlaneRun(Run):
    problem: PlaneProblem
    solution: PlaneSolution

    def states_at(self, t: ArrayLike | None) -> Iterator[PlaneState]:
        return (cast(PlaneState, now.state) for now in instants(self, t))

    def measured(self, t: ArrayLike | None, measure: Callable[[PlaneState, float], ArrayLike]) -> Array:
        """The measure gets a state and its scaled time."""
        return measured(self, t, lambda now: measure(cast(PlaneState, now.state), now.time))

    def require_room(self, points: float, cause: str) -> None:
        self.budget().memory(points * (_BYTES_PER_POINT + 8 * self.solution.basis_size), cause)

    def integrals(self, function: Potential, t: ArrayLike | None, surface: int | None = None) -> Array:
        """The integral of the function with the density, and that density's own, on a last axis."""
        heights = self.problem.surface_of(function, 1.0)

        def of(state: PlaneState, time: float) -> Array:
            cells = state.cells(plane.FINE)
            cells = cells if surface is None else replace(cells, psi=cells.psi[[surface]])
            values, weights = cells.means_of(at_time(heights, time)), cells.weights
            if weights[~(defined := np.isfinite(values))].sum() > UNDEFINED:
                raise ValueError(
                    "the function must be finite wherever the packet is: cut it off at its poles"
                )
            return np.array([weights[defined] @ values[defined], weights.sum()])

        return self.measured(t, of)

    def mean(self, t: Array, function: Potential) -> Array:
        total, norm = self.integrals(function, t).T
        return total / np.maximum(norm, 1e-300)

    def _solved_uncoupled(self, budget: Budget) -> Refusal:
        return Refusal(NEEDS_A_LINE)


class PlaneObservables(Observables):
    run: PlaneRun

    own_amplitudes = None  # the error needs none

    @lazy
    def moments(self) -> dict[str, Array]:
        rows = self.run.measured(self.t, lambda state, _: plane.moments(state)).T
        lengths = self.run.problem.lengths
        scaled = frozen(rows[: len(_MOMENTS)] * np.r_[1, lengths, lengths][:, None])
        return dict(zip(_MOMENTS, scaled, strict=True)) | {"surfaces": frozen(rows[len(_MOMENTS) :].T)}

    @lazy
    def purity(self) -> Array:
        def of(state: PlaneState, _: float) -> float:
            self.run.require_room(math.prod(state.lines().shape), "the purity of so thin a packet")
            return plane.purity(state)

        return frozen(self.run.measured(self.t, of))

    @lazy
    def energy(self) -> Array:
        (problem := self.run.problem).require_unchanged()
        return frozen(
            problem.energy * self.run.measured(self.t, lambda state, t: plane.mean_energy(state, problem, t))
        )

    @lazy
    def autocorrelation(self) -> Array:
        return frozen(
            self.run.measured(self.t, lambda state, _: plane.overlap_with_start(state, self.run.problem))
        )

    def populations_on(self, adiabatic: bool) -> Array:
        return self._adiabatic if adiabatic and self.run.problem.curves > 1 else self.moments["surfaces"]

    @lazy
    def _adiabatic(self) -> Array:
        problem = self.run.problem

        def both(state: PlaneState, time: float) -> Array:
            """The upper adiabatic state is (cos θ, sin θ), with the mixing angle tan 2θ = 2 U₁₂/(U₁₁ − U₂₂)."""
            cells = state.cells(_ADIABATIC_CELLS)
            heights = problem.surface_of(field_free(problem.potential, time * problem.time), 1.0)
            u, (first, second) = np.nan_to_num(heights(cells.x, cells.y, time), posinf=1e150), cells.psi
            angle = np.arctan2(u[..., 0, 1], (u[..., 0, 0] - u[..., 1, 1]) / 2) / 2
            upper = (abs(np.cos(angle) * first + np.sin(angle) * second) ** 2).sum() * cells.area
            return np.array([cells.weights.sum() - upper, upper])

        return frozen(self.run.measured(self.t, both))

    @property
    def closely(self) -> "PlaneObservables":
        return self if len(self.t) > 100 else self._evenly

    @lazy
    def _evenly(self) -> "PlaneObservables":
        return PlaneObservables(self.run, np.linspace(0, self.run.problem.t_final, 101))


class PlaneAccuracy(Accuracy):
    run: PlaneRun

    energy_of_tail = None

    def exit_time(self, low: float = -math.inf, high: float = math.inf, limit: float = 0.01) -> float | None:
        """Of x, and only to within one of the solver's steps."""
        for now, state in zip(t := self.run.step_times, self.run.states_at(t), strict=True):
            x = (cells := state.cells()).x[:, 0] * self.run.problem.lengths[0]
            if cells.weights[(x < low) | (x > high)].sum() > limit:
                return float(now)
        return None

    def _cautions_of_run(self) -> Iterable[UserWarning | None]:
        diagnostic = self.run.problem.window and self.run.solution.diagnostic
        if diagnostic and not self._inaccuracy and self.largest > CONVERGED:
            yield AccuracyWarning(diagnostic)
        yield self.extrapolation
