"""What a state will need of a mesh, all from one aim: the energies to hold, the box and the finite elements."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from ...base.checks import Array
from ...base.lazy import lazy
from ..control import Precision
from ..spaces.layout import Wave, elements_needed, radians_for
from ..states.elements import ElementState
from ..stepping.absorber import Absorber
from ..stepping.stepper import Size
from ..survey.energies import Energies
from ..survey.scan import Scan
from ..survey.survey import Moment, Survey
from ..survey.timeline import Section

# Tuned on the sweep. The shares are of the aim.
_TAIL_SHARE = 0.3  # the norm that may lie beyond the band of energies, and beyond the box
_SHAPE_SHARE, _PHASE_SHARE = 0.3, 0.1  # the error from the polynomials: in a wave's shape, and in its phase
_FINE_SHAPE_SHARE = 0.03  # under a drive, so that the monitor does not trip at once, and on even points
STEP_SHARE = 0.3  # that from the rational steps
RIPPLES = 2  # times the norm that a wall cuts off: no smaller error is worth aiming at
_LEAST_DEGREE, _DEGREES_PER_E_FOLD = 11, 0.9
_LEAST_MAGNUS_DEGREE = 7  # since the work of a Magnus step goes as its square
#: The parts of a state, from its bulk to its tail on a log scale, and how much of a drive's gain each is allowed.
_QUANTILES, _GAINED = (0, 0.5, 1), (0.3, 0.6, 1)
SPARE_ELEMENTS = 1.5
_CLEARANCE = 0.12  # of the occupied range
_ENDLESS = 1e100
_DEPTH = 0.8  # the e-folds that the box reaches into a wall, for each e-fold of accuracy
_STILL_SHARE = 0.1  # what the changes that are neglected may do
# A drive is first allowed so many photons for each e-fold, and this share of the band.
_PHOTONS, _FIRST_GAIN = 1 / 6, 0.5
_MORE_ROOM = 1.8  # the factor on the headroom, when a state has outgrown it
_BULK = 0.03  # the norm beyond the energies that any mesh must hold
# The norm beyond the band of a state that was driven, which has that much truncation error.
_DRIVEN_TAIL = 0.6

Route = Literal["diagonal", "rational", "fourier", "splitting", "magnus", "moving_walls"]


class Resolution(NamedTuple):
    """Along a scan: the elements from its first x to each, their density for the waves alone, and the stiffness of U."""

    x: Array
    elements: Array
    density: Array
    stiffness: Array

    def within(self, box: Array) -> float:
        return float(np.ptp(np.interp(box, self.x, self.elements))) + 1


@dataclass(frozen=True, eq=False)
class Needs:
    """From the first knot of the ``section``, with U as it is at the ``moment``.

    The state has these ``energies``, but for a norm of ``tail``. A drive may add the ``gain``, up to a ``ceiling``.
    The state lies within the ``occupied`` range, about its ``centre``. ``corrections`` are the factors by which some
    routes' steps have proved too few, and ``memory`` is the limit in bytes.
    """

    survey: Survey
    precision: Precision
    section: Section
    moment: Moment
    energies: Energies
    tail: float
    gain: float
    occupied: tuple[float, float]
    centre: float
    memory: float
    corrections: Mapping[Route, float]
    ceiling: float = math.inf

    @property
    def degree(self) -> int:
        """A check's is always higher than its run's, so that the two never share their nodes."""
        least = _LEAST_DEGREE if self.section.still or not self.survey.breaks_change else _LEAST_MAGNUS_DEGREE
        return least + round(-_DEGREES_PER_E_FOLD * math.log(self.precision.aim))

    @property
    def step_tolerance(self) -> float:
        """In a unit of time."""
        return STEP_SHARE * self.precision.aim / self.survey.problem.duration

    @lazy
    def band(self) -> tuple[float, float]:
        """At least as wide as the run can resolve."""
        low, high = self.energies.band(self.tail)
        least = min(0.25, 1 / self.survey.problem.duration) + 1e-9 * abs(high)
        return low - least, min(high + self.gain, self.ceiling) + least

    @lazy
    def absorber(self) -> Absorber | None:
        window = self.survey.problem.window
        return window and Absorber.of(window, *self.precision)

    @property
    def rough(self) -> Scan:
        return self.survey.outward(self.moment, self.centre)

    def boxes(self, scan: Scan, lasts: Array) -> Array:
        """How far the state can get by each of these knots, with the axes (side, knot)."""
        (low, top), (first, last), aim = self.band, self.occupied, self.precision.aim
        knots, floor = self.survey.timeline.knots, scan.floor
        if len(allowed := np.flatnonzero((floor <= top) & (scan.x >= first) & (scan.x <= last))):
            # A tail in the forbidden region does not fly on from there.
            beside = np.clip(allowed[[0, -1]] + np.array([-1, 1]), 0, len(floor) - 1)
            first, last = np.where(floor[beside] > top, scan.x[allowed[[0, -1]]], [first, last])
        # A wave comes back to a barrier again and again, and each time some of it leaks through.
        depth = max((math.log((1 + (top - low) * knots[-1]) / aim) + 1) / 2, -_DEPTH * math.log(aim))
        durations = np.append(knots[lasts] - knots[self.section.first], _ENDLESS)
        ends = np.array([scan.reach(x, side, top, durations, depth) for x, side in ((first, -1), (last, 1))])
        # A tail that is there already needs no time to tunnel.
        there = np.clip(self.occupied, *ends[:, -1])
        ends = np.array([np.minimum(ends[0, :-1], there[0]), np.maximum(ends[1, :-1], there[1])])
        if not self.section.still:  # the ends are monitored, so they must begin clear of the state
            clear = np.clip(
                self.occupied + _CLEARANCE * np.ptp(self.occupied) * np.array([-1, 1]), *scan.x[[0, -1]]
            )
            ends = np.array([np.minimum(ends[0], clear[0]), np.maximum(ends[1], clear[1])])
        return np.clip(ends, *self.absorber.ends) if self.absorber else ends

    @lazy
    def rough_boxes(self) -> dict[int, Array]:
        """By the last knot of a leg to the section's end, and to half, a quarter and so on of that."""
        first, final, _ = self.section
        lasts = first + np.unique(np.ceil((final - first) * 0.5 ** np.arange(12))).astype(int)[::-1]
        return dict(zip(lasts.tolist(), self.boxes(self.rough, lasts).T, strict=True))

    def resolution(self, scan: Scan, box: Array) -> Resolution:
        """The weaker the part of the state that has an energy, the fewer elements it needs."""
        (aim, margin), problem, scan = self.precision, self.survey.problem, scan.between(*box)
        floor, waves, density = scan.floor, [], np.zeros(len(scan.x))
        for place, gained in zip(_QUANTILES, _GAINED, strict=True):
            norm = 0.7 * (self.tail / 0.7) ** place
            energy = self.energies.top(norm) + gained * self.gain + min(0.25, 1 / problem.duration)
            energy, share = min(energy, self.band[1]), aim / norm
            # A level's energy errs by the square of what is missed, times its kinetic energy.
            kinetic = np.sort(energy - floor[floor < energy])
            turns = 1 + problem.duration * (kinetic[len(kinetic) // 2] if len(kinetic) else 0)
            shape = share * (_SHAPE_SHARE if self.section.still else _FINE_SHAPE_SHARE)
            missed = min(shape, math.sqrt(_PHASE_SHARE * share / turns))
            waves.append(Wave(energy, radians_for(missed, self.degree)))
            k = np.sqrt(2 * np.maximum(energy - floor, 0))
            density = np.maximum(density, k / radians_for(_FINE_SHAPE_SHARE * share, self.degree))
        elements = elements_needed(scan, waves)
        more = 1 + SPARE_ELEMENTS / (1 + np.ptp(np.interp(box, scan.x, elements)))
        more *= margin if problem.steady else 1
        stiffness = scan.stiffness(waves[1].energy, problem.duration)
        return Resolution(scan.x, more * elements, more * density, stiffness)

    def size(self, elements: float) -> Size:
        return Size(elements, self.degree, self.survey.problem.curves, len(self.survey.problem.initial))

    def reaches_infinity(self, box: Array) -> bool:
        """Whether this box of the rough scan ends at infinity, because U falls so steeply."""
        if self.rough.closed:
            return False
        x, floor = self.rough.x[[0, -1]], self.rough.floor[[0, -1]]
        return bool(((box == x) & (floor < -((x / self.survey.problem.duration) ** 2))).any())


def sections_for(survey: Survey, precision: Precision) -> list[Section]:
    """The parts of the run in which U stands still or changes, without those that only cross a jump in time."""
    if not survey.problem.driven:
        return [Section(0, len(survey.timeline.jumps), still=True)]
    sections = survey.timeline.sections(_STILL_SHARE * precision.aim, survey.breaks_change)
    return [one for one in sections if not survey.timeline.jumps[one.first : one.last].all()]


def needs_for(
    survey: Survey,
    precision: Precision,
    section: Section,
    state: ElementState | None,
    corrections: Mapping[Route, float],
    memory: float,
) -> Needs:
    """Those of this ``state`` in this section. With None they are for the start, and for U as it is at t = 0."""
    problem, knots = survey.problem, survey.timeline.knots
    # A start that a wall cuts holds every energy. The norm that is cut off counts in the error, and bounds those too.
    resolved = max(precision.aim, RIPPLES * survey.start.beyond_walls)
    tail = _TAIL_SHARE * resolved
    x, weights = quadrature = state.quadrature() if state else survey.start.quadrature
    occupied = quadrature.support(tail**2 / 2)
    centre = float(x[np.cumsum(weights).searchsorted(weights.sum() / 2)]) if state else problem.x0
    if not problem.driven or (not state and not survey.timeline.jumps[: section.first].all()):
        moment = Moment()
    elif section.still:
        moment = Moment((knots[section.first] + knots[section.last]) / 2, True)
    elif survey.breaks_change:
        moment = Moment(knots[section.first], True)
    else:
        moment = survey.reference_moment(knots[section.first], np.array([*occupied, centre]))
    if state and problem.driven:
        abrupt = survey.breaks_change and survey.timeline.jumps[section.first - 1]
        energies, tail = survey.energies(state, moment, centre, abrupt), _DRIVEN_TAIL * resolved
    else:
        energies = survey.start_energies(moment)
    photons = max(1.1, -_PHOTONS * math.log(precision.aim)) * survey.timeline.photon_energy
    gain = 0.0 if section.still else photons + _FIRST_GAIN * np.ptp(energies.band(tail)) + 1
    return Needs(
        survey, precision, section, moment, energies, tail, gain, occupied, centre, memory, corrections
    )


def headroom(needs: Needs) -> float:
    """How far its band reaches above the state's median energy."""
    return needs.band[1] - needs.energies.top(0.7)


def with_headroom(needs: Needs, room: float, outgrown: bool) -> Needs:
    """With no more energies than the last leg had, unless it was outgrown.

    Beside a break that moves, the spectrum of ψ has a spurious high tail, which must not set the band.
    """
    energies = needs.energies
    ceiling = max(energies.top(0.7) + room * (_MORE_ROOM if outgrown else 1), energies.top(_BULK))
    gain = min(needs.gain, room / 2)
    gain = max(gain, ceiling - energies.top(needs.tail)) if outgrown else gain
    return replace(needs, gain=gain, ceiling=ceiling)
