"""The energy levels that a run's packet populates."""

import math
from typing import NamedTuple

import numpy as np

from ..base.checks import Array
from ..base.piecewise import Piecewise
from ..solvers.elements.start import Start
from ..solvers.levels.eigenstates import UNCERTAIN, table_doubts, well_of
from ..solvers.levels.ladder import ladder
from .observables import Instant
from .run import Run

_FEWEST, _MOST = 8, 120
_UNPOPULATED = 1e-3  # the probability that may lie above the last level


class Populated(NamedTuple):
    """In the run's units. They are ``leaky`` if some tunnel out of the well, so that their energies are not sharp."""

    centre: float
    bottom: float
    energies: Array
    shapes: Piecewise
    populations: Array
    leaky: bool
    unbound: bool  # whether the packet lies wholly above the rim
    cautions: list[str]


def populated(run: Run, near: float, fewest: int) -> Populated:
    """Those of the well downhill from ``near``, up to the packet's highest energy. No population changes with time."""
    problem, start = run.problem, Start.of(run.problem)
    well = well_of(problem.potential, near, problem.mass, problem.units)
    low, high = (energy * problem.energy + start.curve.zero for energy in start.band(math.sqrt(_UNPOPULATED)))
    count = math.ceil(well.count_below(min(high, well.rim))) + 2 if low < well.rim else 0
    found = ladder(well, max(min(count, _MOST), _FEWEST, fewest))
    if not len(found.energies):
        raise ValueError(f"the well at x = {well.place} is too shallow to hold a level")
    populations = Instant(run, 0.0, start.state).populations_in(found.shapes)
    above = np.cumsum(populations[::-1])[::-1]
    kept = slice(max(int(np.sum(above > _UNPOPULATED)) + 1, _FEWEST, fewest))
    shapes = Piecewise(found.shapes.edges, found.shapes.coefficients[kept])
    cautions = [str(warning) for warning in table_doubts(well, found, np.ones(len(populations[kept])))]
    leaky = bool(np.max(found.uncertainty[kept]) > UNCERTAIN)
    return Populated(
        well.centre,
        well.bottom,
        found.energies[kept],
        shapes,
        populations[kept],
        leaky,
        low > well.rim,
        cautions,
    )
