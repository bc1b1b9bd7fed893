"""The table of steppers: which take a leg, how many steps each needs, and whose counted work is least."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...system.breaks import Break
from ..stepping.diagonal import Diagonal
from ..stepping.fourier import Fourier
from ..stepping.magnus import Magnus
from ..stepping.moving_walls import MovingWalls
from ..stepping.rational import Rational
from ..stepping.splitting import Splitting
from ..stepping.stepper import Size, Stepper
from ..survey.survey import Moment
from .needs import SPARE_ELEMENTS, Needs, Resolution, Route

STEPPERS: dict[Route, type[Stepper]] = {
    "diagonal": Diagonal,
    "rational": Rational,
    "splitting": Splitting,
    "magnus": Magnus,
    "fourier": Fourier,
    "moving_walls": MovingWalls,
}
#: Those that work on even points, where every wave moves exactly.
EVEN = "fourier", "moving_walls"

# Tuned on the sweep: what one step may hold.
_BESIDE_BREAK = 3  # radians across the band. More would pump the higher energies in resonance
_BEND = 12  # times the aim, of the tracks' bending, which sends out a faint fast tail
_KICK_RADIANS = 3  # of a splitting's kicks, for an error of 1, where they are no small part of H
# Tuned on the benchmark. On even points: the steps in a unit of time for a stiffness and an error of 1, and this share
# of those that the drive would need on elements.
_EVEN_STEPS, _EVEN_DRIVE = 0.06, 1 / 3
# Times cheaper, for a leg to end before its section, since each new mesh costs a little accuracy.
_WORTH_ENDING = 1.3
_ALL_PLANNING = 3  # times the work of planning: no shorter leg is considered than one that costs this
# Counted: the work of planning a leg, of finding the energies on one row, and of storing and comparing one value.
_LEG_WORK, _ENERGIES_WORK, _VALUE_WORK = 6e-3, 5e-6, 5e-8
_HANDING_OVER = 1e-6  # counted: of one value, from the leg before


class Domain(NamedTuple):
    """What a leg covers, up to the knot ``last``: a ``box`` with its ``breaks``, on so many ``elements``.

    U is ``resolved`` if the elements that the waves need hold its detail too. ``bending`` is that of the tracks.
    """

    resolution: Resolution
    box: Array
    last: int
    elements: float
    breaks: Sequence[Break] = ()
    resolved: bool = True
    bending: Array | float = 0.0


class Plan(NamedTuple):
    """A route on so many ``elements``, with its ``steps`` in each of the run's intervals.

    Of its ``work``, some is done ``once``, and some for ``each`` step.
    """

    work: float
    route: Route
    elements: float
    steps: Array
    once: float
    each: float


def _table(needs: Needs, domain: Domain) -> Iterator[tuple[Route, Size, Array]]:
    """Each route that takes this leg, with its size and its steps."""
    survey, still, aim = needs.survey, needs.section.still, needs.precision.aim
    resolution, box, _, elements, breaks, resolved, bending = domain
    lengths = np.diff(survey.timeline.knots)
    size, breaks_change = needs.size(elements), survey.breaks_change and not still
    drive = 0 * lengths if still else survey.timeline.steps(aim)
    if still:
        yield "rational", size, drive
        if not needs.absorber and Diagonal.memory(size) < needs.memory:
            yield "diagonal", size, drive
    else:
        sharp = any(b.sharp for b in breaks)
        steps = np.maximum(drive, sharp * lengths * np.ptp(needs.band) / _BESIDE_BREAK)
        yield "magnus", size, np.maximum(steps, bending / (_BEND * aim))
        if not breaks_change:
            deviations = (needs.moment != Moment()) * lengths * survey.timeline.strengths
            steps = np.maximum(steps, deviations / (_KICK_RADIANS * aim**0.25))
            yield "splitting", size, Splitting.few_lengths(size, steps, lengths)
    if resolved and (within := (box[0] <= resolution.x) & (resolution.x <= box[1])).any():
        densest = resolution.density[within].max()
        even = densest * np.ptp(box) * elements / resolution.within(box) + SPARE_ELEMENTS
        rate = _EVEN_STEPS * (resolution.stiffness[within].max() / aim) ** 0.25
        steps = np.hypot(lengths * rate + 1e-3, _EVEN_DRIVE * drive)
        in_line = size.curves == 1 and not survey.problem.period
        if not (breaks or breaks_change or survey.has_seam):
            yield "fourier", needs.size(even), steps
        elif breaks_change and in_line and survey.only_walls and all(b.kind == "wall" for b in breaks):
            yield "moving_walls", needs.size(even), steps


def cheapest(needs: Needs, domain: Domain) -> Plan:
    (first, _, still), last, plans = needs.section, domain.last, []
    duration = float(np.ptp(needs.survey.timeline.knots[[first, last]]))
    for route, size, proposed in _table(needs, domain):
        steps = proposed * needs.precision.margin
        count = float(np.maximum(np.ceil(needs.corrections.get(route, 1) * steps[first:last]), 1).sum())
        h, stepper = duration / count, STEPPERS[route]
        each = stepper.work(size, float(np.ptp(needs.band)) / 2 * h, needs.step_tolerance * h)
        once = stepper.setting_up(size) + _LEG_WORK + _VALUE_WORK * size.rows * size.members * (last - first)
        once += 0 if still else _LEG_WORK + _ENERGIES_WORK * size.rows * size.curves
        once += _HANDING_OVER * size.rows * size.members * (first > 0)
        plans.append(Plan(once + count * each, route, size.elements, steps, once, each))
    return min(plans, key=lambda plan: plan.work)


@lru_cache(maxsize=2)  # the work is estimated first, and then the same leg is laid
def section_work(needs: Needs) -> dict[int, float]:
    """By the last knot of each of the ``rough_boxes``, the work of the whole section in such legs, the least first.

    A short leg needs a short box, but then more legs must follow, in which the packet has spread.
    """
    (first, final, still), knots, rough = needs.section, needs.survey.timeline.knots, needs.rough
    whole, remaining = needs.rough_boxes[final], knots[final] - knots[first]
    resolution, floor = needs.resolution(rough, whole), rough.between(*whole).floor.min(initial=needs.band[1])
    slow, fast = np.sqrt(2 * np.maximum(needs.band - floor, 0))
    spread = resolution.within(whole) * min(1, (fast - slow) * remaining / 2 / np.ptp(whole))
    if halfway := max(needs.rough_boxes.keys() - {final}, default=0):
        # A slope stretches it too, since it takes 1/ΔE to pass any place. The last interval alone must pay for that.
        share = min(1, 1 / np.ptp(needs.band) / (knots[final] - knots[halfway])) / (final - first)
        added = resolution.within(whole) - resolution.within(needs.rough_boxes[halfway])
        spread = max(spread, share * added)
    spread *= still and not needs.reaches_infinity(whole)
    totals = dict.fromkeys(needs.rough_boxes, math.inf)
    for last, box in needs.rough_boxes.items():
        elements = min(resolution.within(box) + spread, resolution.within(whole))
        work = cheapest(needs, Domain(resolution, box, last, elements)).work
        totals[last] = (
            work if last == final else _WORTH_ENDING * work * remaining / (knots[last] - knots[first])
        )
        if work < _ALL_PLANNING * _LEG_WORK:
            break
    return dict(sorted(totals.items(), key=lambda pair: pair[1]))
