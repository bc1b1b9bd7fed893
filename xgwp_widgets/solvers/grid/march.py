"""Taking a run from knot to knot. Under a drive nothing can be foreseen for long, so ψ is watched, and gets a new leg
when it outgrows the last.
"""

import itertools
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from ...base.checks import Array
from ...base.limits import Budget, Refusal
from ..control import Precision
from ..states.elements import ElementState
from ..states.measures import probability_between
from ..states.ring import element_state
from ..stepping.stepper import NotFinite
from ..survey.survey import Moment, Survey
from ..survey.timeline import Section
from .evolution import Evolution
from .legs import Leg, leg_for
from .outlook import RIPPLES, TAIL_SHARE, Outlook, Route
from .pace import Pace
from .watch import Watch

# Tuned on the sweep. The shares are of the aim.
_STILL_SHARE = 0.1  # what the changes that are neglected may do
# A drive is first allowed so many quanta for each e-fold, and this share of the band.
_QUANTA, _FIRST_GAIN = 1 / 6, 0.5
_MORE_ROOM = 1.8  # of the energies above a state's middle one, when it has outgrown them
_BULK = 0.03  # the norm beyond the energies that any mesh must hold
_DRIVEN_TAIL = 0.6  # the norm beyond the band of a state that was driven, which holds that much strain
# Beside a break that changes, the steps send out a faint fast tail, and a finer mesh only shows more of it. So each time
# that such a leg is outgrown, this many times more strain is allowed, up to the second.
_LENIENCY, _MOST_LENIENCY = 2, 8
_MOST_LOOKS = 3  # at one knot


def sections_for(survey: Survey, precision: Precision) -> list[Section]:
    if not survey.problem.driven:
        return [Section(0, len(survey.timeline.jumps), still=True)]
    sections = survey.timeline.sections(_STILL_SHARE * precision.aim, survey.restless)
    return [one for one in sections if not survey.timeline.jumps[one.first : one.last].all()]


def outlook_for(
    survey: Survey,
    precision: Precision,
    section: Section,
    state: ElementState | None,
    boosts: Mapping[Route, float],
    memory: float,
) -> Outlook:
    """With no ``state`` it is for the start, even in a later section, where U is then taken as it is at t = 0."""
    problem, knots = survey.problem, survey.timeline.knots
    # A start that a wall cuts has ripples of every energy. What is cut off counts in the error, and covers them.
    resolved = max(precision.aim, RIPPLES * survey.start.beyond_walls)
    tail = TAIL_SHARE * resolved
    x, weights = quadrature = state.quadrature() if state else survey.start.quadrature
    occupied = quadrature.support(tail**2 / 2)
    centre = float(x[np.cumsum(weights).searchsorted(weights.sum() / 2)]) if state else problem.x0
    if not problem.driven or (not state and not survey.timeline.jumps[: section.first].all()):
        moment = Moment()
    elif section.still:
        moment = Moment((knots[section.first] + knots[section.last]) / 2, True)
    elif survey.restless:
        moment = Moment(knots[section.first], True)
    else:
        moment = survey.calm(knots[section.first], np.array([*occupied, centre]))
    if state and problem.driven:
        abrupt = survey.restless and survey.timeline.jumps[section.first - 1]
        energies, tail = survey.energies(state, moment, centre, abrupt), _DRIVEN_TAIL * resolved
    else:
        energies = survey.start_energies(moment)
    quanta = max(1.1, -_QUANTA * math.log(precision.aim)) * survey.timeline.quantum
    gain = 0.0 if section.still else quanta + _FIRST_GAIN * np.ptp(energies.band(tail)) + 1
    return Outlook(
        survey, precision, section, moment, energies, tail, gain, math.inf, occupied, centre, boosts, memory
    )


def _room(outlook: Outlook) -> float:
    return outlook.band[1] - outlook.energies.top(0.7)


def _with_room(outlook: Outlook, room: float, outgrown: bool) -> Outlook:
    """With no more energies than the last leg had, unless it was outgrown.

    Beside a break that moves, ψ seems to hold high energies that it never shows, so its own tail is no guide.
    """
    energies = outlook.energies
    ceiling = max(energies.top(0.7) + room * (_MORE_ROOM if outgrown else 1), energies.top(_BULK))
    gain = min(outlook.gain, room / 2)
    gain = max(gain, ceiling - energies.top(outlook.tail)) if outgrown else gain
    return replace(outlook, gain=gain, ceiling=ceiling)


class March:
    """It begins with the ``first`` outlook, and takes more steps than the ``coarser`` run wherever both have one route."""

    def __init__(self, first: Outlook, coarser: Evolution | None, budget: Budget, task: str) -> None:
        self._first, self._coarser, self._survey = first, coarser, first.survey
        self._budget, self._task, self._report = budget, task, budget.pace(task)
        knots = first.survey.timeline.knots
        self._run = Evolution(first.precision, knots, np.zeros(len(knots) - 1, int), np.zeros(len(knots)))
        self._pace = Pace(first.survey, self._run, coarser, partial(budget.spend, cause=task))
        self._state: ElementState | None = None
        self._leniency = 1.0
        self._stored_bytes, self._stuck = 0, Counter[int]()

    def finished(self) -> Evolution:
        run = self._run
        for section in sections_for(self._survey, run.precision):
            room, outgrown = 0.0, False
            while section.first < section.last:
                outlook = self._outlook(section)
                if room and self._survey.problem.driven:
                    outlook = _with_room(outlook, room, outgrown)
                reached, outgrown = self._leg(outlook)
                section, room = section._replace(first=reached), _room(outlook)
        self._store(len(run.knots) - 1, run.legs[-1], run.values[-1])  # it may end on a jump in time
        return run

    def _outlook(self, section: Section) -> Outlook:
        first, boosts = self._first, self._pace.boosts
        if self._state or section != first.section:
            return outlook_for(self._survey, first.precision, section, self._state, boosts, first.memory)
        return replace(first, boosts=boosts) if boosts else first

    def _leg(self, outlook: Outlook) -> tuple[int, bool]:
        """Step as far as one mesh serves. It returns the knot that this reaches, and whether more energies are needed."""
        run, survey, state, first = self._run, self._survey, self._state, outlook.section.first
        coarser = self._coarser.legs[first] if self._coarser else None
        leg, values = leg_for(
            outlook, state.psi if state else survey.start.psi, coarser, self._budget, self._task
        )
        if state and survey.restless and survey.timeline.jumps[first - 1]:
            lost = sum(probability_between(state, *ends) for ends in leg.walled_off)
            run.cut[first:] = run.cut[first - 1] + math.sqrt(lost)
        watch = Watch(
            leg, values, self._leniency * run.precision.aim + run.cut[-1] + survey.start.beyond_walls
        )
        later = leg.stepper.through(values, run.knots[first : leg.last + 1], self._pace.counts(leg))
        reached, outgrown = first, False
        try:
            for knot, own in enumerate(itertools.chain([values], later), first):
                if survey.problem.driven and (trouble := watch.trouble(knot, own)):
                    outgrown = trouble == "energies"
                    break
                self._keep(reached := knot, leg, own)
        except NotFinite:  # a new look may find a wall that has come into the box
            outgrown, self._stuck[reached] = True, self._stuck[reached] + 1
            if self._stuck[reached] > _MOST_LOOKS:
                raise Refusal(
                    f"the grid cannot go past t = {run.knots[reached] * survey.problem.time:.3g}: the potential is "
                    "singular or undefined there, or a hard wall comes too quickly to be followed"
                ) from None
        if outgrown and leg.route == "magnus" and reached > first:
            self._leniency = min(_LENIENCY * self._leniency, _MOST_LENIENCY)
        if first < reached < len(run.knots) - 1:
            self._state = element_state(run.mesh(reached).function(run.values[reached]), survey.problem)
        return reached, outgrown

    def _keep(self, knot: int, leg: Leg, values: Array) -> None:
        self._store(knot, leg, values)
        self._stored_bytes += values.nbytes
        self._budget.memory(2 * self._stored_bytes, self._task)  # for the run and its check
        self._report(knot / len(self._run.knots))

    def _store(self, knot: int, leg: Leg, values: Array) -> None:
        """A leg's first values replace the last of the one before. Knots that only a jump in time parts share theirs."""
        run = self._run
        del run.values[knot:], run.legs[knot:]
        while len(run.values) <= knot:
            run.values.append(values)
            run.legs.append(leg)
