"""What a packet meets on its way: the barrier ahead, a marker to count across, and its own spread of energies."""

import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..base.checks import Array
from ..solvers.states.fock import initial_state
from ..solvers.survey.start import Start
from ..system.outline import Outline
from .run import Run

_SCAN_POINTS, _ENERGY_POINTS = 2001, 401
_UNSEEN = 1e-4  # of the probability, at each end of a range
_FLAT = 0.02  # U counts as flat under the start if it varies by less than this share of the kinetic energy's spread
_SMOOTHING = 0.6  # tuned on a Gaussian: each of a Gauss rule's points is spread over this share of its gap


class Barrier(NamedTuple):
    """Its far end, or the edge of a step, and its top. The first is known to these ``digits`` of the range."""

    x: float
    top: float
    digits: int


# Several panels ask at every frame.
_found: "WeakKeyDictionary[Run, Barrier | None]" = WeakKeyDictionary()


def barrier_ahead(run: Run) -> Barrier | None:
    """The highest within the range that the packet visits, on the side that it moves to, or else on the other."""
    if run not in _found:
        _found[run] = _look_ahead(run)
    return _found[run]


def _look_ahead(run: Run) -> Barrier | None:
    problem, (low, high) = run.problem.at_start, run.visited
    if problem.period:  # where nothing lies beyond a barrier
        return None
    margin = (high - low) / 4  # a packet that is turned back never visits the far side
    outline = Outline.of(problem.potential, np.linspace(low - margin, high + 1.01 * margin, _SCAN_POINTS))
    ahead = -1 if problem.p0 < 0 else 1
    found = outline.summit(x0 := problem.x0 * problem.length, ahead) or outline.summit(x0, -ahead)
    if found is None:
        return None
    on_jump = any(abs(b.x - found[0]) <= 2 * b.gap for b in outline.breaks)
    return Barrier(*found, 9 if on_jump else 2)


def marker_for(run: Run, chosen: float | None) -> float:
    """Unless one is ``chosen``, it is behind the barrier, or else in the middle of the range visited."""
    if chosen is not None:
        return chosen
    barrier, (low, high) = barrier_ahead(run), run.visited
    return 0.0 + round(
        barrier.x if barrier else (low + high) / 2,
        (barrier.digits if barrier else 1) - math.floor(math.log10(high - low)),
    )


class EnergySpread(NamedTuple):
    """The probability per unit energy, and that ``below`` each energy. It is smoothed unless it is ``exact``."""

    energies: Array
    density: Array
    below: Array
    exact: bool


def energy_spread(run: Run) -> EnergySpread:
    """Where the start lies on flat ground its momenta give this exactly. Elsewhere single levels are blurred."""
    if run.problem.driven or run.problem.curves > 1:
        raise ValueError(
            "the spread of energies is drawn only for one curve that is constant in time: see the mean energy instead"
        )
    problem, start = run.problem, run.start
    (x, weights), moments = start.quadrature(), start.moments()
    low, high = start.quadrature().support(_UNSEEN)
    u = problem.values(x[(x >= low) & (x <= high) & (weights > 0)])
    spread = moments.momentum_width * (abs(moments.mean_p) + moments.momentum_width)
    if exact := bool(
        problem.levels is None and not problem.period and np.isfinite(u).all() and np.ptp(u) < _FLAT * spread
    ):
        slow, fast = start.momentum_quadrature().support(_UNSEEN / 10)
        p, step = np.linspace(max(slow, -fast, 0), max(-slow, fast), _ENERGY_POINTS, retstep=True)
        p += step / 2
        known = np.linspace(slow, fast, _ENERGY_POINTS)
        in_p = np.interp([p, -p], known, initial_state(problem).momentum_density(known), 0, 0).sum(axis=0)
        energies, density, below = np.median(u) + p * p / 2, in_p / p, (np.cumsum(in_p) - in_p / 2) * step
    else:
        energies, density = _smoothed(run)
        below = np.cumsum(density) * (energies[1] - energies[0])
    return EnergySpread(energies * problem.energy, density / problem.energy, below, exact)


def _smoothed(run: Run) -> tuple[Array, Array]:
    start = Start.of(run.problem.at_start)
    points, weights = start.energies
    low, high = start.energies.band(math.sqrt(10 * _UNSEEN))
    span = max(high - low, 0.25)
    energies = np.linspace(low - span / 4, high + span / 4, _ENERGY_POINTS)
    # The gap to the next point that has weight: one that stands alone is a level.
    kept = weights > _UNSEEN / 100
    gaps = np.gradient(points[kept]) if kept.sum() > 1 else np.zeros(1)
    widths = np.clip(_SMOOTHING * gaps, span / 100, span / 25)
    bells = np.exp(-0.5 * ((energies[:, None] - points[kept]) / widths) ** 2) / (
        widths * math.sqrt(2 * math.pi)
    )
    return energies, bells @ weights[kept]
