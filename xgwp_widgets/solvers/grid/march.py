"""Taking a run from knot to knot. Under a drive nothing can be foreseen for long, so ψ is watched, and gets a new leg
when it outgrows the last.
"""

import itertools
import math
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

from ...base.checks import Array
from ...base.limits import Budget, Refusal
from ..states.elements import ElementState
from ..states.measures import probability_between
from ..states.ring import element_state
from ..stepping.stepper import NotFinite
from ..survey.timeline import Section
from .evolution import Evolution
from .legs import Leg, leg_for
from .outlook import Outlook, headroom, outlook_for, sections_for, with_headroom
from .pace import Pace
from .watch import Watch

# Tuned on the sweep.
# Beside a break that changes, the steps send out a faint fast tail, and a finer mesh only shows more of it. So each time
# that such a leg is outgrown, this many times more strain is allowed, up to the second.
_LENIENCY, _MOST_LENIENCY = 2, 8
_MOST_LOOKS = 3  # at one knot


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
                    outlook = with_headroom(outlook, room, outgrown)
                reached, outgrown = self._leg(outlook)
                section, room = section._replace(first=reached), headroom(outlook)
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
