"""The energy levels that a run's packet populates."""

import math
from typing import NamedTuple

import numpy as np

from ..base.checks import Array
from ..base.piecewise import Piecewise
from ..solvers.levels.cautions import UNCERTAIN, table_cautions
from ..solvers.levels.eigenstates import well_of
from ..solvers.levels.ladder import Ladder, ladder
from ..solvers.levels.minimum import NoWell
from ..solvers.levels.well import Well
from ..solvers.survey.start import Start
from ..system.coupled import curve_names, curves_of
from ..system.drive import without_fields
from ..system.potential import Potential, is_driven
from .instant import Instant, instants
from .run import Run

_FEWEST, _MOST = 8, 120
_FEW_TIMES, _FEW_POINTS = 17, 9
_NEARLY_OVER = 0.9871  # a trap that is the same at this share of the run has come to rest
_UNPOPULATED = 1e-3  # the probability that may lie above the last level


class Populated(NamedTuple):
    """In the run's units. They are ``leaky`` if some tunnel out of the well, so that their energies are not sharp.

    They are the levels of the ``well`` of ``potential``, which stands for the run's ``curve``. ``populations`` are those at the start
    of a steady run, and otherwise the most that each level holds at a few times.
    """

    well: Well
    energies: Array
    shapes: Piecewise
    populations: Array
    leaky: bool
    unbound: bool  # whether the packet lies wholly above the rim
    cautions: list[str]
    potential: Potential
    curve: int
    words: str  # on which curve that is, if that needs saying

    def at(self, now: Instant) -> Array:
        return self.populations if now.run.problem.steady else now.populations_in(self.shapes, self.curve)


class FollowedWell(NamedTuple):
    """The well whose levels are followed, and its curve as it was ``given``, with nothing added for the coordinate."""

    well: Well
    given: Potential
    curve: int
    words: str


def home_of(run: Run, near: float) -> FollowedWell:
    """On the start's curve, or else on the first that has a well. Pulses are left out.

    A trap that has moved or changed and then come to rest is taken as it ends, and any other as it begins.
    """
    problem, names = run.problem, curve_names(run.problem.potential)
    refusals = []
    for index in dict.fromkeys([problem.curve, *range(problem.curves)]):
        whole = curves_of(problem.given)[index]
        curve, x, place = without_fields(whole), np.linspace(*run.visited, _FEW_POINTS), near
        words = [f"of {names[index]}"] if names else []
        if not is_driven(curve):
            words += ["without the field"] * is_driven(whole)
        elif np.array_equal(curve(x, problem.t_final), curve(x, _NEARLY_OVER * problem.t_final)):
            curve, place = curve.at(problem.t_final), next(instants(run, problem.t_final)).moments().mean_x
            words.append("of the final well")
        else:
            curve = curve.at(0)
            words.append("of the starting well")
        try:
            well = well_of(curve, place, problem.mass, problem.units, problem.conditions.coordinate)
            return FollowedWell(well, curve, index, " ".join(words))
        except NoWell as refusal:
            refusals.append(refusal)
    raise refusals[0]


def populated(run: Run, near: float, fewest: int) -> Populated:
    """Those of the well downhill from ``near``, up to the packet's highest energy."""
    well, given, curve, words = home_of(run, near)
    fewest = max(fewest, _FEWEST)
    found, populations, unbound = (
        _steady(run, well, fewest) if run.problem.steady else _unsteady(run, well, curve, fewest)
    )
    above = np.cumsum(populations[::-1])[::-1]
    kept = slice(max(int(np.sum(above > _UNPOPULATED)) + 1, fewest))
    return Populated(
        well,
        found.energies[kept],
        Piecewise(found.shapes.edges, found.shapes.coefficients[kept]),
        populations[kept],
        bool(np.max(found.uncertainty[kept]) > UNCERTAIN or found.energies[kept][-1] > well.threshold),
        unbound,
        [str(warning) for warning in table_cautions(well, found, np.ones(len(populations[kept])))],
        given,
        curve,
        words,
    )


def _ladder(well: Well, count: int) -> Ladder:
    if not len((found := ladder(well, count)).energies):
        raise ValueError(
            f"the well at x = {well.place} is too shallow to hold a level: make it deeper or wider"
        )
    return found


def _steady(run: Run, well: Well, fewest: int) -> tuple[Ladder, Array, bool]:
    problem, start = run.problem, Start.of(run.problem)
    low, high = (energy * problem.energy for energy in start.energies.band(math.sqrt(_UNPOPULATED)))
    count = math.ceil(well.count_below(min(high, well.rim))) + 2 if low < well.rim else 0
    found = _ladder(well, max(min(count, _MOST), fewest))
    return found, Instant(run, 0.0, start.state).populations_in(found.shapes), low > well.rim


def _unsteady(run: Run, well: Well, curve: int, fewest: int) -> tuple[Ladder, Array, bool]:
    """More levels, until they hold all that is on the curve or the well has no more."""
    moments = list(instants(run, np.linspace(0, run.problem.t_final, _FEW_TIMES)))
    present, count = np.array([now.curve_populations(False)[curve] for now in moments]), 2 * fewest
    while True:
        found = _ladder(well, count)
        populations = np.array([now.populations_in(found.shapes, curve) for now in moments])
        if (
            len(found.energies) < count
            or count >= _MOST
            or (present - populations.sum(axis=1)).max() < _UNPOPULATED
        ):
            return found, populations.max(axis=0), False
        count = min(2 * count, _MOST)
