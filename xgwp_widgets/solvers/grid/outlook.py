"""What a state will need of a mesh, all from one aim: the energies to hold, the box, the elements and the work."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from ...base.checks import Array
from ...base.lazy import lazy
from ...system.breaks import Break
from ..control import Precision
from ..spaces.layout import Wave, elements_needed, radians_for
from ..stepping.absorber import Absorber
from ..stepping.diagonal import Diagonal
from ..stepping.fourier import Fourier
from ..stepping.gliding import Gliding
from ..stepping.magnus import Magnus
from ..stepping.rational import Rational
from ..stepping.splitting import Splitting
from ..stepping.stepper import Size
from ..survey.energies import Energies
from ..survey.scan import Scan
from ..survey.survey import Moment, Survey
from ..survey.timeline import Section

# Tuned on the sweep. The shares are of the aim.
TAIL_SHARE = 0.3  # the norm that may lie beyond the band of energies, and beyond the box
_SHAPE_SHARE, _PHASE_SHARE = 0.3, 0.1  # the error from the polynomials: in a wave's shape, and in its phase
STEP_SHARE = 0.3  # that from the rational steps
_LEAST_DEGREE, _DEGREES_PER_E_FOLD = 11, 0.9
_LEAST_RESTLESS_DEGREE = 7  # since the work of a Magnus step goes as its square
#: The parts of a state, from its bulk to its tail on a log scale, and how much of a drive's gain each is allowed.
_QUANTILES, _GAINED = (0, 0.5, 1), (0.3, 0.6, 1)
_SPARE_ELEMENTS = 1.5
_BESIDE_BREAK = 3  # radians across the band, in a step
_CLEARANCE = 0.12  # of the occupied range
_DEPTH = 0.8  # the e-folds that the box reaches into a wall, for each e-fold of accuracy
_UNDER_DRIVE = 0.1  # times that share of the shape, so that a mesh has room before it shows strain
# Tuned on the benchmark: the steps of the FFT in a unit of time, for a stiffness and an error of 1,
_FOURIER_STEPS = 0.1
# the power of a drive's strength by which those of a splitting grow, if U changes by more than a pulse,
_NEVER_CALM = 0.7
# and how much cheaper a leg must be to end before its section does, since each new mesh costs a little accuracy.
_WORTH_ENDING = 1.3
_ALL_PLANNING = 3  # times the work of planning: no shorter leg is considered than one that costs this
# Counted: the work of planning a leg, of finding the energies on one row, and of storing and comparing one value.
_LEG_WORK, _ENERGIES_WORK, _VALUE_WORK = 6e-3, 5e-6, 5e-8

Route = Literal["diagonal", "rational", "fourier", "splitting", "magnus", "gliding"]
#: Those that work on even points, where every wave moves exactly.
EVEN = "fourier", "gliding"


class Way(NamedTuple):
    """A stepper on so many ``elements``, with its ``steps`` in each of the run's intervals.

    Of its ``work``, some is done ``once``, and some for ``each`` step.
    """

    work: float
    route: Route
    elements: float
    steps: Array
    once: float
    each: float


class Needs(NamedTuple):
    """Along a scan: the elements from its first x to each, their density for the waves alone, and the stiffness of U."""

    x: Array
    elements: Array
    density: Array
    stiffness: Array

    def within(self, box: Array) -> float:
        return float(np.ptp(np.interp(box, self.x, self.elements))) + 1


@dataclass(frozen=True, eq=False)
class Outlook:
    """From the first knot of the ``section``, with U as it is at the ``moment``.

    The state has these ``energies``, but for a norm of ``tail``, and a drive may add the ``gain``, up to a ``ceiling``. It lies within the
    ``occupied`` range, about its ``centre``. ``boosts`` are the factors by which some routes' steps have proved too few.
    """

    survey: Survey
    precision: Precision
    section: Section
    moment: Moment
    energies: Energies
    tail: float
    gain: float
    ceiling: float
    occupied: tuple[float, float]
    centre: float
    boosts: Mapping[Route, float]
    memory: float

    @property
    def degree(self) -> int:
        """A check's is always higher than its run's, so that the two never share their nodes."""
        least = _LEAST_DEGREE if self.section.still or not self.survey.restless else _LEAST_RESTLESS_DEGREE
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
            # A tail that lies up a wall is no reason to go on.
            beside = np.clip(allowed[[0, -1]] + np.array([-1, 1]), 0, len(floor) - 1)
            first, last = np.where(floor[beside] > top, scan.x[allowed[[0, -1]]], [first, last])
        # A wave comes back to a barrier again and again, and each time some of it leaks through.
        depth = max((math.log((1 + (top - low) * knots[-1]) / aim) + 1) / 2, -_DEPTH * math.log(aim))
        durations = knots[lasts] - knots[self.section.first]
        ends = np.array([scan.reach(x, side, top, durations, depth) for x, side in ((first, -1), (last, 1))])
        if not self.section.still:  # the ends are watched, so they must begin clear of the state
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

    def needs(self, scan: Scan, box: Array) -> Needs:
        """The weaker the part of the state that has an energy, the fewer elements it needs."""
        (aim, margin), problem, waves = self.precision, self.survey.problem, []
        scan = scan.between(*box)
        floor, shape, density = (
            scan.floor,
            _SHAPE_SHARE * (1 if self.section.still else _UNDER_DRIVE),
            0 * scan.x,
        )
        for place, gained in zip(_QUANTILES, _GAINED, strict=True):
            norm = 0.7 * (self.tail / 0.7) ** place
            energy = self.energies.top(norm) + gained * self.gain + min(0.25, 1 / problem.duration)
            energy, share = min(energy, self.band[1]), aim / norm
            # A level's energy errs by the square of what is missed, times its kinetic energy.
            kinetic = np.sort(energy - floor[floor < energy])
            turns = 1 + problem.duration * (kinetic[len(kinetic) // 2] if len(kinetic) else 0)
            waves.append(
                Wave(
                    energy,
                    radians_for(min(shape * share, math.sqrt(_PHASE_SHARE * share / turns)), self.degree),
                )
            )
            density = np.maximum(
                density,
                np.sqrt(2 * np.maximum(energy - floor, 0))
                / radians_for(_SHAPE_SHARE * _UNDER_DRIVE * share, self.degree),
            )
        elements = elements_needed(scan, waves)
        more = (margin if problem.steady else 1) * (
            1 + _SPARE_ELEMENTS / (1 + np.ptp(np.interp(box, scan.x, elements)))
        )
        return Needs(
            scan.x, more * elements, more * density, scan.stiffness(waves[1].energy, problem.duration)
        )

    def size(self, elements: float) -> Size:
        return Size(elements, self.degree, self.survey.problem.curves, len(self.survey.problem.initial))

    @lazy
    def _drive_steps(self) -> Array:
        return self.survey.timeline.steps(self.precision.aim) * (not self.section.still)

    def cheapest(
        self,
        needs: Needs,
        box: Array,
        last: int,
        elements: float,
        breaks: Sequence[Break],
        resolved: bool = True,
    ) -> Way:
        """The table of steppers. Of those that take this leg, the one whose counted work is least.

        ``breaks`` are those in the box, and U is ``resolved`` if the elements that the waves need hold its detail too.
        """
        (first, _, still), (low, high), (aim, margin) = self.section, self.band, self.precision
        lengths, size = np.diff(self.survey.timeline.knots), self.size(elements)
        duration, ways = float(lengths[first:last].sum()), list[Way]()
        restless = self.survey.restless and not still

        def add(
            route: Route, size: Size, once: float, steps: Array, work: Callable[[Size, float, float], float]
        ) -> None:
            steps = steps * margin
            count = float(np.maximum(np.ceil(self.boosts.get(route, 1) * steps[first:last]), 1).sum())
            each = work(size, (high - low) / 2 * duration / count, self.step_tolerance * duration / count)
            once += _LEG_WORK + (not still) * (_LEG_WORK + _ENERGIES_WORK * size.rows * size.curves)
            once += _VALUE_WORK * size.rows * size.members * (last - first)
            ways.append(Way(once + count * each, route, size.elements, steps, once, each))

        if still:
            add("rational", size, Rational.setting_up(size), self._drive_steps, Rational.work)
            if not self.absorber and Diagonal.memory(size) < self.memory:
                add("diagonal", size, Diagonal.setting_up(size), self._drive_steps, Diagonal.work)
        else:
            # Beside a break, a longer step would pump the higher energies in resonance.
            steps = np.maximum(
                self._drive_steps, any(b.sharp for b in breaks) * lengths * (high - low) / _BESIDE_BREAK
            )
            add("magnus", size, 0.0, steps, Magnus.work)
            if not restless:
                if self.moment != Moment():  # the kicks are then no small part of H
                    steps = steps * (1 + self.survey.timeline.strengths) ** _NEVER_CALM
                add(
                    "splitting",
                    size,
                    Rational.setting_up(size),
                    Splitting.few_lengths(size, steps, lengths),
                    Splitting.work,
                )
        if resolved and (within := (box[0] <= needs.x) & (needs.x <= box[1])).any():
            even = self.size(
                needs.density[within].max() * np.ptp(box) * elements / needs.within(box) + _SPARE_ELEMENTS
            )
            steps = np.hypot(
                lengths * _FOURIER_STEPS * (needs.stiffness[within].max() / aim) ** 0.25 + 1e-3,
                self._drive_steps / 3,
            )
            if not breaks and not restless:
                add("fourier", even, 0.0, steps, Fourier.work)
            elif (
                restless
                and size.curves == 1
                and self.survey.only_walls
                and all(b.kind == "wall" for b in breaks)
            ):
                add("gliding", even, 0.0, steps, Gliding.work)
        return min(ways, key=lambda way: way.work)

    @lazy
    def options(self) -> list[tuple[float, int]]:
        """For each of the ``rough_boxes``, the work of the whole section in such legs and the last knot, the cheapest first.

        A short leg needs a short box, but then more legs must follow, in which the packet has spread.
        """
        (first, final, still), knots, rough = self.section, self.survey.timeline.knots, self.rough
        whole, remaining = self.rough_boxes[final], knots[final] - knots[first]
        needs = self.needs(rough, whole)
        floor = rough.between(*whole).floor.min(initial=self.band[1])
        slow, fast = np.sqrt(2 * np.maximum(self.band - floor, 0))
        spread = needs.within(whole) * min(1, (fast - slow) * remaining / 2 / np.ptp(whole))
        spread *= still and not self.falls_for_ever(whole)
        totals = dict.fromkeys(self.rough_boxes, math.inf)
        for last, box in self.rough_boxes.items():
            work = self.cheapest(
                needs, box, last, min(needs.within(box) + spread, needs.within(whole)), []
            ).work
            totals[last] = (
                work * remaining / (knots[last] - knots[first]) * (1 if last == final else _WORTH_ENDING)
            )
            if work < _ALL_PLANNING * _LEG_WORK:
                break
        return [(totals[last], last) for last in sorted(totals, key=totals.__getitem__)]

    def falls_for_ever(self, box: Array) -> bool:
        """Whether this box of the rough scan ends at infinity, because U falls so steeply."""
        x, floor = self.rough.x[[0, -1]], self.rough.floor[[0, -1]]
        return bool(((box == x) & (floor < -((x / self.survey.problem.duration) ** 2))).any())
