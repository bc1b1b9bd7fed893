"""The places at which a particle's step must end: jumps, walls and poles, a window's edges and a ring's seam."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ...base.checks import Array
from ...base.limits import Budget
from ...system.breaks import Break
from ...system.potential import is_plain
from ...system.problem import Problem, hides_no_detail
from ...system.step_boundaries import crosses_jump
from ..survey.survey import Moment, Survey

#: What a boundary does. An open one refracts or reflects, by the jump of U. Past the last kind, U was not searched.
OPEN, WALL, EXIT, UNSEARCHED = range(4)
#: Derived: U is read no nearer than this to a boundary, plus this share of x, so that rounding spares its slope.
MARGIN, MARGIN_SHARE = 1e-5, 2e-7
# Derived: straightening Coulomb's law within a margin changes a period by about its power 3/2. The second is tuned on
# hydrogen in a field, where every turn of the tightest orbit must be followed.
_POLE_MARGIN, _DRIVEN_POLE_MARGIN = 1e-3, 0.03
# Tuned to match the survey: a scan's spacing is this share of the distance from the start, or of the core.
_CORE, _SPACING = 8, 1 / 4000
_FARTHEST = 1e9  # tuned: once U is searched this far, a particle beyond has run to infinity
_COARSER = 8  # tuned: for the many scans of breaks that move, where none can hide between the points
_NODES = 4, 14  # tuned on oscillating walls: the times at which a boundary is found, if straight and if not
_MISFIT = 0.05  # derived: of a margin, so that U is never read on the wrong side of a path
_BRIEFEST = 2.0**-20  # tuned: of the run. A boundary that no polynomial follows for so long is held still


class Boundaries(NamedTuple):
    """Those between two times, in rising order. ``paths`` has the axes (x or its two rates, Chebyshev degree, boundary)."""

    begin: float
    end: float
    paths: Array
    kinds: Array
    margins: Array

    @property
    def move(self) -> bool:
        return self.paths.shape[1] > 1

    def at(self, index: Array, t: Array | float, rate: int = 0) -> Array:
        """The places of these boundaries, or their velocities or accelerations."""
        if not self.move:
            return self.paths[rate, 0][index]
        s = (2 * t - self.begin - self.end) / (self.end - self.begin)
        return chebyshev.chebval(s, self.paths[rate][:, index], tensor=False)


def scan_points(problem: Problem, reach: float, spacing: float = _SPACING) -> Array:
    """A little more than this far to each side of the start, or round the ring. None is a round number."""
    if problem.period:
        return problem.period * np.arange(-0.5 - math.e * spacing, 0.5 + math.e * spacing, spacing / 4)
    last = math.asinh(reach / _CORE) + math.e / 100
    return problem.x0 + _CORE * np.sinh(np.arange(-last, last, spacing))


def breaks_within(survey: Survey, reach: float, t: float) -> list[Break]:
    problem, landscape = survey.problem, survey.landscape(Moment(t, True))
    if problem.smooth:
        return []
    # The landscape searches a plain function more finely by itself.
    coarse = hides_no_detail(problem.potential) or is_plain(problem.potential)
    spacing = _SPACING * (_COARSER if coarse and survey.breaks_change else 1)
    return landscape.breaks(landscape.potential, scan_points(problem, reach, spacing))


def boundaries_of(survey: Survey, reach: float, budget: Budget) -> list[Boundaries]:
    """For the whole run, within this distance of the start."""
    problem, report = survey.problem, budget.counted(1).pace("following the jumps and walls")

    def found_at(t: float) -> Array:
        report(t / problem.duration)
        breaks = breaks_within(survey, reach, t)
        return _table(problem, reach, [b for b in breaks if b.kind != "kink" or not survey.breaks_change])

    if not survey.breaks_change:
        return [_joined(0, problem.duration, found_at(problem.sample_times[0])[None])]
    times = survey.step_boundaries
    cuts = np.append(times[:-1][~crosses_jump(times[:-1], times[1:], problem.duration)], times[-1])
    cuts[0], briefest = 0, _BRIEFEST * problem.duration
    return [one for span in itertools.pairwise(cuts) for one in _followed(found_at, span, briefest)]


def _table(problem: Problem, reach: float, breaks: list[Break]) -> Array:
    """Rows of places, kinds and margins, with the two ends of the range that a particle may be in."""
    if problem.period:
        ends = [(side * problem.period / 2, OPEN, 0.0) for side in (-1, 1)]
    else:
        last = UNSEARCHED if reach < _FARTHEST else EXIT
        ends = [
            (edge, EXIT, 0.0) if abs(edge - problem.x0) < reach else (problem.x0 + side * reach, last, 0.0)
            for side, edge in zip((-1, 1), problem.window or (-math.inf, math.inf), strict=True)
        ]
    rows, at_pole = [], _DRIVEN_POLE_MARGIN if problem.driven else _POLE_MARGIN
    for b in breaks:
        row = b.x, _kind(b), max(at_pole * (b.unbounded and np.fmin(b.left, b.right) < 0), 4 * b.gap)
        if ends[0][0] + MARGIN < b.x < ends[1][0] - MARGIN:
            rows.append(row)
        elif row[1] != OPEN or b.unbounded:
            ends = [(end[0], *row[1:]) if abs(end[0] - b.x) <= MARGIN else end for end in ends]
    return np.array([ends[0], *rows, ends[1]]).T


def _kind(found: Break) -> int:
    if found.kind in ("collapse", "undefined"):
        return EXIT
    return WALL if found.closed or (found.unbounded and max(found.left, found.right) > 0) else OPEN


def _followed(
    found_at: Callable[[float], Array], span: tuple[float, float], briefest: float
) -> Iterator[Boundaries]:
    """The span is cut until the same boundaries are there throughout, and polynomials fit their paths."""
    (begin, end), middle = span, sum(span) / 2
    if end - begin < briefest:
        yield _joined(begin, end, found_at(middle)[None])
        return
    cuts = [middle]
    for count in _NODES:
        nodes = chebyshev.chebpts2(count) * (1 - briefest / 64 / (end - begin))  # clear of jumps in time
        tables = [found_at(t) for t in middle + nodes * (end - begin) / 2]
        if unlike := next((k for k, own in enumerate(tables) if not np.array_equal(own[1], tables[0][1])), 0):
            cuts = list(middle + nodes[unlike - 1 : unlike + 1] * (end - begin) / 2)
            while cuts[1] - cuts[0] > briefest / 2:
                t = sum(cuts) / 2
                cuts[not np.array_equal(found_at(t)[1], tables[0][1])] = t
            break
        series = np.array(tables)
        series[:, 0] = chebyshev.chebfit(nodes, series[:, 0], count - 1)
        sizes = (abs(series[:, 0]) / (MARGIN + MARGIN_SHARE * abs(series[0, 0]))).max(axis=1)
        if sizes[-2:].max() < _MISFIT:
            yield _joined(begin, end, series[: np.flatnonzero(sizes > _MISFIT / 50)[-1] + 1])
            return
    for part in itertools.pairwise([begin, *cuts, end]):
        yield from _followed(found_at, part, briefest)


def _joined(begin: float, end: float, series: Array) -> Boundaries:
    """From a table for each Chebyshev degree."""
    (places, kinds, margins), paths = series[0], np.zeros((3, *series[:, 0].shape))
    for rate in range(3):
        own = chebyshev.chebder(series[:, 0], rate, 2 / (end - begin))
        paths[rate, : len(own)] = own
    apart = np.diff(places, prepend=-np.inf, append=np.inf)
    margins = np.maximum(margins, MARGIN + MARGIN_SHARE * abs(places))
    margins = np.minimum(margins, np.minimum(apart[1:], apart[:-1]) / 4)
    return Boundaries(begin, end, paths, kinds.astype(int), margins)
