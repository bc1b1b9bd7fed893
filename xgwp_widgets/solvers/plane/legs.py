"""A leg of a run on the plane's grid: a stretch of time on one lattice, and the recipe for its potential."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...base.checks import Array
from ...base.limits import Refusal
from ...system.plane import PlaneProblem
from ...system.step_boundaries import crosses_jump
from ..spaces.edges import at_time, on_points
from ..spaces.lattice import Lattice
from ..stepping.plane import Recipe, SplitOperator

#: U is cut off at this many times the grid's highest kinetic energy along an axis, or the range of U beneath the packet.
SPAN = 1.25
_LOOKS = np.array([1e-9, 0.47, 1 - 1e-9])  # when a drive is searched for edges, as shares of a leg


class Leg(NamedTuple):
    """ψ at ``begin``, and how it goes on towards ``end``. The next leg takes over earlier if the grid has to grow."""

    begin: float
    end: float
    longest_step: float
    lattice: Lattice
    recipe: Recipe
    psi: Array

    def stepper(self, problem: PlaneProblem) -> SplitOperator:
        times = self.begin + (self.end - self.begin) * _LOOKS
        return SplitOperator(problem, self.lattice, self.recipe, times, self.psi.dtype.type)

    def steps(self, problem: PlaneProblem) -> list[tuple[float, float]]:
        """No step crosses a step boundary, and between two the drive gets as many as a period of it would."""
        times, found = problem.step_boundaries, list[tuple[float, float]]()
        share = math.exp(-self.recipe.absorption / 4) / 2 if problem.driven else math.inf
        stops = np.r_[self.begin, times[(self.begin < times) & (times < self.end)], self.end]
        for begin, end in itertools.pairwise(stops):
            if not crosses_jump(begin, end, problem.duration):
                k = times.searchsorted((begin + end) / 2)
                count = math.ceil((end - begin) / min(self.longest_step, share * (times[k] - times[k - 1])))
                found += itertools.pairwise(np.linspace(begin, end, count + 1).tolist())
        return found

    def require_defined(self, problem: PlaneProblem, undefined: Array, most: float) -> None:
        """Refuses if over this probability lies where a surface is not a number."""
        for mask, psi in zip(undefined, self.psi, strict=True):
            if mask.any() and (weights := abs(psi) ** 2 * mask).sum() * self.lattice.cell > most:
                place = problem.spot(*_peak(self.lattice, weights))
                raise Refusal(
                    f"the packet reaches {place}, where the potential is not defined. Put a wall there, with inf"
                )

    def next_recipe(self, problem: PlaneProblem, neglect: float) -> Recipe:
        """For where the packet now is, since a drive changes its energy."""
        density, spectrum = ((abs(own) ** 2).sum(axis=0) for own in (self.psi, fft.fft2(self.psi)))
        squares = self.lattice.x.wave_numbers[:, None] ** 2 + self.lattice.y.wave_numbers**2
        kinetic = float((spectrum * squares).sum() / max(spectrum.sum(), 1e-300)) / 2
        x, y = _peak(self.lattice, density)
        span = _span(problem, self.lattice, density, (x, y), self.begin * (1 + _LOOKS[0]), neglect)
        return Recipe(x, y, kinetic, span, self.recipe.absorption)


def first_recipe(problem: PlaneProblem, box: Array, neglect: float, absorption: float) -> Recipe:
    lattice, (x, y) = Lattice.rough(box), problem.centre.tolist()
    density = (abs(problem.start_on(*lattice.axes)) ** 2).sum(axis=0)
    velocity = problem.momentum + problem.twist * np.array([y, -x])
    kinetic = (velocity @ velocity + (problem.widths**-2).sum() / 4) / 2
    return Recipe(x, y, kinetic, _span(problem, lattice, density, (x, y), 0.0, neglect), absorption)


def _peak(lattice: Lattice, density: Array) -> tuple[float, float]:
    i, j = np.unravel_index(density.argmax(), density.shape)
    return float(lattice.x.points[i]), float(lattice.y.points[j])


def _span(
    problem: PlaneProblem,
    lattice: Lattice,
    density: Array,
    middle: tuple[float, float],
    t: float,
    neglect: float,
) -> float:
    """One that cuts U off nowhere beneath the packet, but for a probability of ``neglect`` and for hard walls."""
    surface = at_time(problem.surfaces[problem.curve], t)
    with np.errstate(invalid="ignore"):
        rise = abs(on_points(surface, *lattice.points) - surface(np.array(middle[:1]), np.array(middle[1:])))
    order = np.argsort(rise := np.nan_to_num(rise.ravel(), posinf=0))[::-1]
    return SPAN * float(rise[order][density.ravel()[order].cumsum() * lattice.cell > neglect].max(initial=0))
