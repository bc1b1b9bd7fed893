"""The grid as the loop in ``control`` sees it: runs, their estimated work, and the distance between two."""

import itertools
import math

import numpy as np

from ...base.checks import Array
from ...base.limits import Budget
from ...base.piecewise import TOGETHER, Piecewise
from ...system.problem import Problem
from ..control import Comparison, Precision, goal_within
from ..interface import LARGEST_ERROR
from ..spaces.mesh import Mesh
from ..states.measures import norm_outside, points_between
from ..states.ring import element_state
from ..survey.start import Start
from ..survey.survey import Survey
from ..survey.timeline import Section
from .evolution import Evolution
from .legs import EMPTY_LEVELS
from .march import March
from .needs import RIPPLES, STEP_SHARE, Needs, needs_for, sections_for
from .returning import absorbed, returns
from .routes import EVEN, section_work

_ROUNDING = 2e-15  # derived: of a phase, relative to its size
# Tuned on the sweep.
# The share of an error that is kept at all later times. A fast tail that has passed the ends of both boxes can come back from both.
_LASTING = 0.6
_OUTFLOW_TIMES = 26  # at which what the absorber takes is looked at


class GridEngine:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.survey, self._memory = Survey(problem), 1e6 * budget.limits.megabytes
        self._known_needs: dict[tuple[Precision, Section], Needs] = {}
        self.task = f"the grid up to t_final = {problem.t_final:g}"

    def goal_for(self, error: float) -> float:
        """It leaves room for the start's own error. The fast waves from a start that a wall cuts are not worth resolving."""
        start = self.survey.start
        floor = max(RIPPLES * start.beyond_walls, start.error / 10)
        return goal_within(error, start.error + start.beyond_walls, floor)

    def estimated_work(self, precision: Precision) -> float:
        """As if each section began with the start. The longest of each kind stands for the others."""
        work, sections = 0.0, sections_for(self.survey, precision)
        for still in {one.still for one in sections}:
            lengths = {one: one.last - one.first for one in sections if one.still == still}
            longest = max(lengths, key=lengths.__getitem__)
            least = min(section_work(self._at_start(precision, longest)).values())
            work += least * sum(lengths.values()) / lengths[longest]
        return work

    def _at_start(self, precision: Precision, section: Section) -> Needs:
        if (precision, section) not in self._known_needs:
            self._known_needs[precision, section] = needs_for(
                self.survey, precision, section, None, {}, self._memory
            )
        return self._known_needs[precision, section]

    def run(self, precision: Precision, budget: Budget, coarser: Evolution | None) -> Evolution:
        first = self._at_start(precision, sections_for(self.survey, precision)[0])
        return March(first, coarser, budget, self.task).finished()

    def compare(self, run: Evolution, check: Evolution) -> Comparison:
        problem, start, knots = self.survey.problem, self.survey.start, run.knots
        seen = _distances(run, check, problem.window or (-math.inf, math.inf))
        seen, (back, words) = np.maximum(seen, _LASTING * np.maximum.accumulate(seen)), (0 * knots, "")
        if problem.levels is not None or problem.conditions.adiabatic is not None:
            seen = np.maximum(seen, _missed_of(start, run.state_at(0.0)))
        if problem.window:
            watched = knots[np.unique(np.linspace(0, len(knots) - 1, _OUTFLOW_TIMES).astype(int))]
            particles = absorbed(problem.window, watched, check.state_at, check.precision.aim**2)
            steps = self.survey.timeline.step_ends(np.maximum(run.counts, 1)) if problem.driven else knots
            back, words = returns(problem, particles, steps, knots, max(seen.max(), run.precision.aim))
        if check.cut[-1] > seen.max() / 10:
            words = f"A probability of {check.cut[-1] ** 2:.2g} is cut off by a hard wall that jumps. Let it move smoothly instead"
        phases = max(map(abs, start.energies.band(run.precision.aim))) * knots
        first = check.legs[0]  # neither run has what of the start lies beyond this one's box
        low, high = np.where(first.open_ends, first.mesh.edges[[0, -1]], [-math.inf, math.inf])
        left_out = norm_outside(start.state, low, high)
        unseen = start.error + start.beyond_walls + left_out + check.cut + _ROUNDING * (100 + phases)
        if any(leg.route == "diagonal" for leg in check.legs):  # both may have dropped the same levels
            unseen += EMPTY_LEVELS * check.precision.aim * (knots > 0)
        # For the short step to a time between two knots.
        if any(leg.route not in ("diagonal", *EVEN) for leg in run.legs):
            unseen += STEP_SHARE * run.precision.aim * np.diff(knots).max() / problem.duration
        errors = np.minimum(seen + back + unseen, LARGEST_ERROR)
        own = max(0.0, float((seen + back).max() - RIPPLES * check.cut[-1]))
        return Comparison(errors, own, float(back[-1]), words or start.diagnostic)


def _missed_of(start: Start, held: Piecewise) -> float:
    """The norm of a level or an adiabatic start that the mesh misses. The check's mesh may miss the same."""
    low, high = start.problem.window or (-math.inf, math.inf)
    state = element_state(held, start.problem)
    x, weights = points_between(start.state, low, high, state.joins())
    squares = (abs(state.psi(x) - start.psi(x)) ** 2).sum(axis=(0, 1))
    return max(0.0, math.sqrt(squares @ weights) - (1 + RIPPLES) * start.beyond_walls)


def _distances(run: Evolution, check: Evolution, within: tuple[float, float]) -> Array:
    """At each knot, on the check's nodes. What the run holds beyond those counts in full."""
    squares = np.zeros(len(run.knots))
    changes = sorted({*run.sharing_meshes(), *check.sharing_meshes(), len(squares)})
    for first, stop in itertools.pairwise(changes):
        own, finer = run.mesh(first), check.mesh(first)
        counted, inside = ((within[0] <= x) & (x <= within[1]) for x in (finer.x, own.x))
        beyond = inside & ((own.x < finer.edges[0]) | (own.x > finer.edges[-1])) & (not own.closed)
        onto, together = own.onto(finer), max(1, TOGETHER // check.values[first].size)
        for part in (slice(k, min(k + together, stop)) for k in range(first, stop, together)):
            mine, better = _side_by_side(own, run.values[part]), _side_by_side(finer, check.values[part])
            better -= onto @ mine
            sums = counted @ np.square(better, out=better) + np.square(mine[beyond]).sum(axis=0)
            squares[part] = sums.reshape(part.stop - part.start, -1).sum(axis=1)
    return np.sqrt(squares)


def _side_by_side(mesh: Mesh, states: list[Array]) -> Array:
    """As real numbers, with a row for each node."""
    return np.hstack([values.reshape(len(mesh.x), -1) for values in states]).view(float)
