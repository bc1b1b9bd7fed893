"""The method "grid" in the plane: its runs as the loop in ``control`` sees them, and their solution."""

import math
from collections.abc import Iterator

import numpy as np

from ...base import checks
from ...base.checks import Array
from ...base.limits import Budget, LimitError
from ...io.archive import Archive
from ...system.plane import PlaneProblem
from ...system.problem import Problem
from .. import control
from ..control import Comparison, Precision
from ..grid.solver import USE_A_WINDOW, Grid
from ..interface import LARGEST_ERROR, Solution, StepErrors
from ..settings import Settings
from ..spaces.edges import at_time, on_points
from ..spaces.lattice import Lattice, Line, inside
from ..states.plane import OnGrid
from ..stepping.plane import Recipe
from .interface import PlaneSolution
from .legs import Leg
from .march import March, knots_of
from .returning import returning

# Tuned on the sweep.
#: A check is not exact, least of all at a sharp edge. The run's error is this many times its distance from the check.
_SMOOTH_FACTOR, _SHARP_FACTOR = 1.15, 1.6
_LASTING = 0.7  # the share of an error that is kept at all later times
# The widths within which the start is looked over for walls, and on how many points.
_START_REACH, _START_POINTS = 7, 200
_GROWN = 3  # times the work on the start's own grid, that a run is expected to take
# Work grows as the error to minus this power: for a smooth potential, a jump and a wall.
_ORDERS = 0.4, 1.0, 1.6
_FAINT = 1e-2  # of the aim's square: a probability that is not followed
_MOST_SAVED_STEPS = 1e6  # in one leg


class PlaneEngine:
    def __init__(self, problem: PlaneProblem) -> None:
        self._problem, self.task = problem, f"the grid up to t_final = {problem.t_final:g}"
        self._latest: March | None = None
        box = problem.centre[:, None] + np.outer(problem.widths, [-_START_REACH, _START_REACH])
        lattice = Lattice.rough(box, _START_POINTS)
        self._beneath = on_points(at_time(problem.surfaces[problem.curve], 0.0), *lattice.points)
        self._start = problem.start_on(*lattice.axes)[problem.curve] * math.sqrt(lattice.cell)

    def _in_walls(self, height: float = math.inf) -> float:
        """The norm of the start where U is this high."""
        return float(np.linalg.norm(self._start[self._beneath >= height]))

    def goal_for(self, error: float) -> float:
        lost = self._in_walls()
        return control.goal_within(error, lost, 3 * lost)

    def estimated_work(self, precision: Precision) -> float:
        """From the start's own grid, or from what the last run came to expect, even if it was given up."""
        if (known := self._latest) is None:
            return _GROWN * March(self._problem, precision, None).work
        return known.work * (known.precision.aim / precision.aim) ** _ORDERS[known.sharp + known.walled]

    def run(self, precision: Precision, budget: Budget, coarser: March | None) -> March:
        march = March(self._problem, precision, coarser)
        self._latest = self._latest if coarser else march
        return march.finished(budget, "checking " * bool(coarser) + self.task)

    def compare(self, run: March, check: March) -> Comparison:
        problem, knots = self._problem, knots_of(self._problem)
        own, better = (
            [_state(problem, leg) for leg in march.legs if leg.begin in knots] for march in (run, check)
        )
        seen = np.array(list(map(_distance, own, better))) * (_SHARP_FACTOR if run.sharp else _SMOOTH_FACTOR)
        seen = np.maximum(seen, _LASTING * np.maximum.accumulate(seen))
        back, words = returning(problem, knots, better, _FAINT * run.precision.aim**2), ""
        lost = self._in_walls(check.legs[0].recipe.cutoff(problem, 0.0).wall if check.walled else math.inf)
        if back[-1] ** 0.5 > seen.max() / 2:
            words = f"a probability of {back[-1]:.2g} leaves the window and would come back. Widen the window"
        elif lost > seen.max() / 10:
            words = f"A probability of {lost**2:.2g} starts inside a wall. Start further from it"
        errors = np.minimum(seen + np.sqrt(back) + lost, LARGEST_ERROR)
        return Comparison(errors, float(seen.max()), 0.0, words)


def _state(problem: PlaneProblem, leg: Leg) -> OnGrid:
    return OnGrid(leg.lattice, leg.psi, problem.bounds)


def _distance(run: OnGrid, check: OnGrid) -> float:
    """Within the window, on the check's points. What the run holds beyond those counts in full."""
    gap = run.lattice.resampled(run.values, *check.lattice.axes) - check.values
    beyond = inside(run.bounds, *run.lattice.points) & ~inside(check.lattice.box, *run.lattice.points)
    return math.hypot(
        np.linalg.norm(gap * inside(run.bounds, *check.lattice.points)) * math.sqrt(check.lattice.cell),
        np.linalg.norm(run.values[:, beyond]) * math.sqrt(run.lattice.cell),
    )


class GridSolution(PlaneSolution):
    def __init__(self, problem: PlaneProblem, legs: list[Leg], errors: StepErrors) -> None:
        self._problem, self.legs = problem, legs
        super().__init__(PLANE_GRID, errors)

    def states(self, times: Array, budget: Budget) -> Iterator[OnGrid]:  # type: ignore[override]
        """By the run's own steps from the last stored state, and then a short one. Rising times share the former."""
        problem, begins, made, at = self._problem, np.array([leg.begin for leg in self.legs]), None, (-1, 0.0)
        for t in times.tolist():
            leg = self.legs[k := int(begins.searchsorted(t + 1e-13 * problem.duration)) - 1]
            if t - leg.begin < 1e-13 * problem.duration:
                yield _state(problem, leg)
                continue
            if made != (made := (leg.lattice, leg.recipe, k * problem.driven)):
                stepper = leg.stepper(problem)
                aside = stepper.copy()
            if k != at[0] or t < at[1]:
                psi, steps = leg.psi, leg.steps(problem)[::-1]
            while steps and steps[-1][1] <= t:
                psi = stepper.step(psi, *steps.pop())
            at, short = (k, t), steps and steps[-1][0] < t
            yield OnGrid(leg.lattice, aside.step(psi, steps[-1][0], t) if short else psi, problem.bounds)

    def arrays(self, outputs: Array) -> dict[str, Array]:
        rows = [(*leg[:3], *leg.lattice.x[:2], *leg.lattice.y[:2], *leg.recipe) for leg in self.legs]
        return {"legs": np.array(rows)} | {f"psi_{k}": leg.psi for k, leg in enumerate(self.legs)}


class PlaneGrid(Grid):
    def solve(
        self, problem: Problem, settings: Settings, budget: Budget, previous: Solution | None = None
    ) -> GridSolution:
        assert isinstance(problem, PlaneProblem)
        strict = settings.tolerance is not None
        try:
            found = control.solved(PlaneEngine(problem), settings.wanted_error, strict, budget)
        except LimitError as refusal:
            raise (refusal if problem.window else type(refusal)(f"{refusal}. {USE_A_WINDOW}")) from None
        errors = StepErrors(knots_of(problem), found.comparison.errors)
        solution = GridSolution(problem, found.run.legs, errors)
        solution.diagnostic = found.comparison.diagnostic
        return solution

    def restore(
        self, problem: Problem, settings: Settings, basis_size: int, errors: StepErrors, archive: Archive
    ) -> GridSolution:
        assert isinstance(problem, PlaneProblem)
        legs, rows = [], archive.take("legs", -1, 7 + len(Recipe._fields))
        if rows[0, 0] or (np.diff(rows[:, 0]) <= 0).any() or abs(rows[-1, 0] / problem.duration - 1) > 1e-6:
            raise ValueError("legs must rise from 0 to t_final")
        for k, (begin, end, step, left, right, bottom, top, *recipe) in enumerate(rows.tolist()):
            psi = archive.take(f"psi_{k}", problem.curves, -1, -1, dtype=complex)
            for size in right - left, top - bottom, _MOST_SAVED_STEPS * step - abs(end - begin), *recipe[2:]:
                checks.positive("each size in legs", size)
            if psi.shape[1] % 2 or psi.shape[2] % 2:
                raise ValueError(
                    f"psi_{k} must have an even number of points along each axis, got {psi.shape}"
                )
            lattice = Lattice(Line(left, right, psi.shape[1]), Line(bottom, top, psi.shape[2]))
            legs.append(Leg(begin, end, step, lattice, Recipe(*recipe), psi))
        return GridSolution(problem, legs, errors)


PLANE_GRID = PlaneGrid()
