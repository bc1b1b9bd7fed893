"""Choosing the box, the levels and the steps, and raising whichever the check shows to fall short."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...base.limits import Budget, LimitError
from ...base.piecewise import Piecewise
from ...base.warnings import CONVERGED
from ...system.breaks import breaks_at
from ...system.problem import Problem
from ..absorber import FIRST_LENGTH, HOPELESS, LONGER, Outflow
from ..elements.hamiltonian import Hamiltonian, Modes
from ..elements.mesh import CHECK_DEGREE, DEGREE, Mesh
from ..elements.plan import Plan
from ..elements.scan import Scan, Wave, even_points
from ..elements.start import Start
from ..interface import LARGEST_ERROR
from ..states.state import on_own_curve
from .evolution import Basis, ModeEvolution

# Tuned on the sweep.
_SCAN_POINTS, _SCAN_TIMES, _RIPPLE = 2**13, 200, 1e-4
_RADIANS = 24  # of the highest level, in an element
_FIRST_HEADROOM = 2.0  # the levels span this many times the start's energies
_FIRST_PHASE = 3.0  # across those energies, in a step
_CHECK_HEADROOM, _CHECK_MARGIN = (
    2.2,
    0.15,
)  # the check's levels go this much higher, and its box this share further
_FEWEST_SEGMENTS, _LONGEST_SEGMENT, _MOST_PASSES = 32, 16, 12
_AT_FAULT, _EXPLAINS = (
    0.2,
    0.4,
)  # shares of the error: at which a cause is mended, and at which the steps are not one
_SHIFT = 5.0  # an energy, for each unit of probability that is cut off
_GROSS, _MORE_BOX = 0.1, (1.5, 0.7)  # an end moves by these shares of the box, if this much passes it or else
_LEAST_FINER, _MOST_FINER = 1.3, 3.0  # of the steps, in one pass
_ROUGHEST = 0.4
# Seconds on one core, fitted on the benchmark: for a cubed unknown, a step, and a step's level and point.
_CUBED, _EACH_STEP, _EACH_ENTRY = 3e-10, 4e-4, 6e-9


@dataclass(frozen=True)
class _Choice:
    box: tuple[float, float]
    headroom: float  # the highest level, above the lowest U
    step: float
    absorber: float


class Outcome(NamedTuple):
    """``beyond`` is the check's largest norm past each end of the run's box, and ``above`` that in its extra levels."""

    run: ModeEvolution
    errors: Array
    hindrance: str
    returned: float
    beyond: Array
    above: float


def fitted(problem: Problem, error: float, strict: bool, budget: Budget) -> Outcome:
    """Unless it is ``strict``, it settles for a true picture, or for the best that is within the limits."""
    start = Start(problem.at_start)
    plan = Plan.for_error(start, error)
    (low, top), bottom = start.band(0.03), plan.band[0]
    headroom = _FIRST_HEADROOM * (plan.band[1] - min(bottom, np.quantile(plan.scan.u, 0.02))) + 4
    choice = _Choice(plan.box, headroom, min(_FIRST_PHASE / (top - low + 1), problem.duration), FIRST_LENGTH)
    best: Outcome | None = None
    for _ in range(_MOST_PASSES):
        try:
            found = _attempt(problem, start, choice, plan.goal, budget)
        except LimitError:
            if strict or best is None or best.errors.max() > _ROUGHEST:
                raise
            break
        best = found if best is None or found.errors.max() < best.errors.max() else best
        worst = found.errors.max()
