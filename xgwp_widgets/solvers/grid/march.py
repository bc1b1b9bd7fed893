"""Time marching from knot to knot. Under a drive ψ is monitored, and gets a new leg when it outgrows its mesh."""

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
from .monitor import Monitor
from .needs import Needs, headroom, needs_for, sections_for, with_headroom
from .step_control import StepControl

# Tuned on the sweep.
# Beside a break that changes, the steps send out a faint fast tail, and a finer mesh only shows more of it. So each time
# that such a leg is outgrown, this many times more truncation error is allowed, up to the second.
_LENIENCY, _MOST_LENIENCY = 2, 8
_MOST_RETRIES = 3  # at one knot


class March:
    """One run. It begins with the ``first`` needs, and takes more steps than the ``coarser`` run wherever both have one route."""

    def __init__(self, first: Needs, coarser: Evolution | None, budget: Budget, task: str) -> None:
        self._first, self._coarser, self._survey = first, coarser, first.survey
        self._budget, self._task, self._report = budget, task, budget.pace(task)
        knots = first.survey.timeline.knots
        self._run = Evolution(first.precision, knots, np.zeros(len(knots) - 1, int), np.zeros(len(knots)))
        self._steps = StepControl(first.survey, self._run, coarser, partial(budget.spend, cause=task))
        self._state: ElementState | None = None
        self._leniency = 1.0
        self._stored_bytes, self._retries = 0, Counter[int]()

    def finished(self) -> Evolution:
        run = self._run
        for section in sections_for(self._survey, run.precision):
            room, outgrown = 0.0, False
            while section.first < section.last:
                needs = self._needs(section)
                if room and self._survey.problem.driven:
                    needs = with_headroom(needs, room, outgrown)
                reached, outgrown = self._leg(needs)
                section, room = section._replace(first=reached), headroom(needs)
        self._store(len(run.knots) - 1, run.legs[-1], run.values[-1])  # it may end on a jump in time
        return run

    def _needs(self, section: Section) -> Needs:
        first, corrections = self._first, self._steps.corrections
        if self._state or section != first.section:
            return needs_for(self._survey, first.precision, section, self._state, corrections, first.memory)
        return replace(first, corrections=corrections) if corrections else first

    def _leg(self, needs: Needs) -> tuple[int, bool]:
        """Step as far as one mesh serves. It returns the knot that this reaches, and whether more energies are needed."""
        run, survey, state, first = self._run, self._survey, self._state, needs.section.first
        coarser = self._coarser.legs[first] if self._coarser else None
        leg, values = leg_for(
            needs, state.psi if state else survey.start.psi, coarser, self._budget, self._task
        )
        if state and survey.breaks_change and survey.timeline.jumps[first - 1]:
            lost = sum(probability_between(state, *ends) for ends in leg.walled_off)
            run.cut[first:] = run.cut[first - 1] + math.sqrt(lost)
        allowed = self._leniency * run.precision.aim + run.cut[-1] + survey.start.beyond_walls
        monitor = Monitor(leg, values, allowed)
        later = leg.stepper.through(values, run.knots[first : leg.last + 1], self._steps.counts(leg))
        reached, outgrown = first, False
        try:
            for knot, own in enumerate(itertools.chain([values], later), first):
                if survey.problem.driven and (shortfall := monitor.shortfall(knot, own)):
                    outgrown = shortfall == "energies"
                    break
                self._keep(reached := knot, leg, own)
        except NotFinite:  # a new look may find a wall that has come into the box
            outgrown, self._retries[reached] = True, self._retries[reached] + 1
            if self._retries[reached] > _MOST_RETRIES:
                raise Refusal(
                    f"the grid cannot go past t = {run.knots[reached] * survey.problem.time:.3g}: the potential is "
                    "singular or undefined there, or a hard wall comes too quickly to be followed. Shorten t_final"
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
