"""One run on the plane's grid, which fits itself to the packet as that moves.

After each step it looks at the rims of its box and of its wave numbers. When the packet reaches one, the grid grows
there, which changes ψ by nothing. So no rule has to foresee where a wave will be diffracted to.
"""

import itertools
import math
from enum import Enum
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...base.checks import Array
from ...base.limits import Budget, Refusal
from ...system.drive import fastest_carrier
from ...system.fences import crosses_jump
from ...system.plane import PlaneProblem
from ..control import Precision
from ..spaces.edges import at_time, on_points
from ..spaces.lattice import Lattice, Line
from ..states.state import Quadrature
from ..stepping.plane import BAND_GUARD, GUARD, Recipe, Splitting

KNOTS = 16  # equal parts of a run, after each of which it is stored and checked
# Tuned on the sweep and the benchmark.
# The amplitude that may lie in a guard is the aim. In the band's it is a share of that where U is sampled, since aliasing
# does more harm than shows there, and at least what a wall's own ripples put there.
_SMOOTH_BAND_RIM, _WALLED_BAND_RIM = 0.65, 0.03
_GROWTH, _BAND_GROWTH, _SPAN_GROWTH, _START_ROOM = 0.4, 1.25, 1.6, 1.5
_OVERSHOOT = 6  # times the probability that a guard may hold, beyond which the band grows twice over
_SPARSE, _WORTH_CROPPING = 0.45, 160  # a box of so many points is cropped if the packet fills less than this
_AT_ONCE = 6  # times the start's box, within which a run begins in the box that it is likely to end in
_ALIKE = 0.7  # the least ratio of the two bands, at an edge
_LOOK = 64  # points along each axis, for a rough look at U
_SPAN = 1.25  # U is cut off at this many times the grid's highest kinetic energy along an axis
_PHASE, _SHARP_PHASE = 5.0, 4.0  # that this energy may gain in a step
_PER_CARRIER, _PER_TWIST, _PER_JUMP = (
    3,
    20,
    2,
)  # the energies that count as much as a pulse's frequency, g and a jump
_STEP_AIM = 5e-3  # below which the step shrinks as the fourth root of the aim
_JUMP_BAND, _WALL_BAND, _WALL_ORDER = (
    3.0,
    1.6,
    2.3,
)  # times the packet's wave number, and the last times aim^(−1/order)
_SINGLE = 2e-4  # the least aim for complex64
#: How much finer a check is: its band where U is smooth and where it is sharp, its step, and its rim in the band.
FINER_BAND, FINER_SHARP_BAND, _FINER_STEP, _FINER_RIM = 1.15, 1.45, 1.5, 2.5
# Counted work: for a step, for each point in it, and for each point of a new potential.
_STEP_WORK, _POINT_WORK, _FITTING_WORK = 2e-4, 3.2e-8, 4e-7
_CHECK_WORK = 2  # times that of its run, where U is smooth
_OUTWARDS = np.array([-1, 1])
_BYTES_PER_POINT = 500  # while a potential is fitted


class Leg(NamedTuple):
    """ψ at ``begin``, and how it goes on towards ``end``. The next leg takes over earlier if the grid has to grow."""

    begin: float
    end: float
    longest_step: float
    lattice: Lattice
    recipe: Recipe
    psi: Array

    def splitting(self, problem: PlaneProblem) -> Splitting:
        times = self.begin + (self.end - self.begin) * np.array([1e-9, 0.47, 1 - 1e-9])
        return Splitting(problem, self.lattice, self.recipe, times, self.psi.dtype.type)

    def steps(self, problem: PlaneProblem) -> list[tuple[float, float]]:
        """No step crosses a fence, and between two the drive gets as many as a period of it would."""
        fences, found = problem.fences, list[tuple[float, float]]()
        stops = np.r_[self.begin, fences[(self.begin < fences) & (fences < self.end)], self.end]
        for begin, end in itertools.pairwise(stops):
            if not crosses_jump(begin, end, problem.duration):
                k, longest = fences.searchsorted((begin + end) / 2), self.longest_step
                if problem.driven:
                    longest = min(
                        longest, (fences[k] - fences[k - 1]) * math.exp(-self.recipe.absorption / 4) / 2
                    )
                times = np.linspace(begin, end, math.ceil((end - begin) / longest) + 1).tolist()
                found += itertools.pairwise(times)
        return found


class _Stop(Enum):
    """Why a run needs another grid."""

    BAND = "the packet has reached the highest wave numbers"
    ROOM = "it has reached the rim of the box, or the cutoff"
    DRIVE = "the potential may have changed"


class March:
    """Once ``finished``, it has ``legs``, of which the last has no length.

    ``work`` is what it expects to take in all. It is ``sharp`` if U has jumps or hard walls, and ``walled`` for the latter.
    """

    def __init__(self, problem: PlaneProblem, precision: Precision, coarser: "March | None") -> None:
        self.problem, self.precision, self.legs = problem, precision, list[Leg]()
        self.sharp, self._check = False, coarser is not None
        self.walled: bool = coarser is not None and coarser.walled
        self._rim = (precision.aim / precision.margin) ** 2  # the probability that may lie in a guard
        self._wall_band = _WALL_BAND * precision.margin * precision.aim ** (-1 / _WALL_ORDER)
        self._longest_step, self._least_span, self._likely, least_band = (
            math.inf,
            0.0,
            problem.bounds,
            np.zeros(2),
        )
        if coarser is not None:  # it outdoes that run in everything, and so needs no rule of its own
            last, finer = coarser.legs[-1], FINER_SHARP_BAND if coarser.sharp else FINER_BAND
            self._rim, self._wall_band = coarser._rim / (finer if coarser.sharp else _FINER_RIM) ** 2, 0.0
            self._longest_step = min(last.longest_step, problem.duration / KNOTS) / _FINER_STEP
            self._least_span, self._likely, least_band = (
                _SPAN * last.recipe.span,
                last.lattice.box,
                finer * last.lattice.bands,
            )
        self._dtype = np.complex64 if precision.aim >= _SINGLE or self.walled else np.complex128
        reach = math.sqrt(-2 * math.log(min(self._rim, 0.01)))
        self._first_box = problem.centre[:, None] + np.outer(_START_ROOM * reach * problem.widths, [-1, 1])
        self._band = np.maximum(
            (abs(problem.momentum) + reach / (2 * problem.widths)) / (1 - 2 * BAND_GUARD), least_band
        )
        lattice = Lattice.holding(self._first_box, self._band)
        self.work = self._step_work(lattice) * problem.duration / self._step(_energy_of(lattice))

    @property
    def _band_rim(self) -> float:
        return max(self._rim * (1 if self.sharp else _SMOOTH_BAND_RIM**2), _WALLED_BAND_RIM**2 * self.walled)

    def finished(self, budget: Budget, task: str) -> "March":
        problem, knots = self.problem, np.linspace(0, self.problem.duration, KNOTS + 1).tolist()
        self._budget, self._task, self._spent, self._report = budget, task, budget.spent, budget.pace(task)
        recipe, box = self._recipe(None), self._first_box
        likely = np.c_[np.minimum(box, self._likely)[:, 0], np.maximum(box, self._likely)[:, 1]]
        likely = np.where(
            likely * _OUTWARDS >= problem.bounds * _OUTWARDS, recipe.absorbers(problem, 0.0)[1], likely
        )
        box = likely if np.diff(likely).prod() < _AT_ONCE * np.diff(box).prod() else box
        leg, splitting = self._fitted(None, knots[1], box, recipe)
        for end in knots[1:]:
            knot, stop = len(self.legs), _Stop.DRIVE if problem.driven and leg.begin else None
            while stop or leg.begin < end:
                if stop is _Stop.BAND:  # ψ was already being spoilt, so the run goes back to its last knot
                    leg, self.legs = self.legs[knot], self.legs[:knot]
                    leg, splitting = self._fitted(leg, end, leg.lattice.box, leg.recipe)
                elif stop:
                    leg, splitting = self._refitted(leg, splitting, end, stop is _Stop.ROOM)
                if leg.begin == end:
                    break
                self.legs.append(leg := leg._replace(end=end))
                leg, stop = self._advanced(leg, splitting)
                self._require_defined(leg, splitting.undefined)
        self.legs.append(leg)
        return self

    def _advanced(self, leg: Leg, splitting: Splitting) -> tuple[Leg, _Stop | None]:
        """To its end, or until the grid is too small."""
        problem, budget, psi = self.problem, self._budget, leg.psi
        each, done = self._step_work(leg.lattice, splitting.sharp), budget.spent - self._spent
        self.work = done + each * (problem.duration - leg.begin) / leg.longest_step
        with_check = 1 if self._check else 1 + (FINER_SHARP_BAND**4 if self.sharp else _CHECK_WORK)
        budget.require(with_check * self.work - done, self._task)
        watched = ~np.isclose(leg.lattice.box, leg.recipe.absorbers(problem, leg.begin)[1])
        for begin, end in leg.steps(problem):
            psi = splitting.step(psi, begin, end)
            budget.spend(each, self._task)
            self._report(end / problem.duration)
            if (spilled := splitting.spilled > self._band_rim).any():
                growth = _BAND_GROWTH ** (1 + (splitting.spilled > _OVERSHOOT * self._band_rim))
                self._band = np.where(spilled, growth * leg.lattice.bands, self._band)
                return leg, _Stop.BAND
            strayed = splitting.at_edges(psi)[watched].max(initial=splitting.beyond_cutoff(psi))
            if strayed > self._rim:
                return leg._replace(begin=end, psi=psi), _Stop.ROOM
        return leg._replace(begin=leg.end, psi=psi), None

    def _step(self, energy: float) -> float:
        problem, aim = self.problem, self.precision.aim
        rate = (
            energy
            + _PER_CARRIER * fastest_carrier(problem.potential) * problem.time
            + _PER_TWIST * abs(problem.twist)
        )
        phase = (
            _SHARP_PHASE
            if self.sharp
            else _PHASE * (1 if self._check else min(aim / _STEP_AIM, 1) ** (1 / 4))
        )
        return min(phase / rate / self.precision.margin, self._longest_step)

    def _step_work(self, lattice: Lattice, sharp: bool = False) -> float:
        problem = self.problem
        each = (
            _POINT_WORK
            * (1 if self._dtype is np.complex64 else 1.6)
            * problem.curves
            * (1.5 if problem.twist else 1)
        )
        each += problem.driven * problem.curves * (3 * _FITTING_WORK if sharp else 3 * _POINT_WORK)
        return _STEP_WORK * (1 + 2 * problem.driven) + each * math.prod(lattice.shape)

    def _refitted(self, leg: Leg, splitting: Splitting, end: float, crowded: bool) -> tuple[Leg, Splitting]:
        """What has passed the cutoff is dropped, since a higher one would give it an energy that it never had."""
        recipe = self._recipe(leg) if self.problem.driven else leg.recipe
        if splitting.beyond_cutoff(leg.psi) > self._rim / 2:
            self._least_span = _SPAN_GROWTH * leg.recipe.span
        if crowded:
            leg = leg._replace(psi=leg.psi * ~splitting.closed)
        return self._fitted(leg, end, self._grown(leg) if crowded else leg.lattice.box, recipe)

    def _fitted(self, leg: Leg | None, end: float, box: Array, recipe: Recipe) -> tuple[Leg, Splitting]:
        """The leg that follows, on a grid that suits the potential too."""
        problem, begin = self.problem, leg.begin if leg else 0.0
        box = box.clip(*recipe.absorbers(problem, begin)[1].T[..., None])
        while True:
            self._afford(lattice := Lattice.holding(box, self._band), begin)
            own = recipe._replace(span=max(recipe.span, self._least_span, _SPAN * _energy_of(lattice)))
            made = Leg(begin, end, 0.0, lattice, own, np.zeros(0, self._dtype))
            splitting = made.splitting(problem)
            band = (
                self._band
                if self._check
                else np.where(splitting.hides_detail(), 2 * lattice.bands, self._band)
            )
            if splitting.sharp and band.min() < _ALIKE * band.max():  # an edge can scatter in any direction
                band = np.full(2, band.max())
            elif splitting.sharp:
                least = max(_JUMP_BAND * math.sqrt(2 * recipe.kinetic), self._wall_band * splitting.impact)
                band = np.maximum(band, max(least, band.max() if splitting.impact else 0.0))
            self._band = band
            if (band <= lattice.bands * (1 + 1e-9)).all():
                break
        self.sharp, self.walled = splitting.sharp, bool(splitting.impact) or self.walled
        x, y, cutoff = lattice.x.points, lattice.y.points, own.cutoff(problem, begin)
        psi = leg.lattice.resampled(leg.psi, x, y) if leg else problem.start_on(x, y).astype(self._dtype)
        energy = max(own.span / _SPAN + cutoff.high - cutoff.low, _PER_JUMP * splitting.jump)
        return made._replace(longest_step=self._step(energy), psi=psi), splitting

    def _afford(self, lattice: Lattice, begin: float) -> None:
        """The states of a run and of its check are both kept."""
        points, problem = float(math.prod(lattice.shape)), self.problem
        ahead = (
            (KNOTS * (1 - begin / problem.duration) + 1)
            * points
            * problem.curves
            * np.dtype(self._dtype).itemsize
        )
        kept = 2 * (sum(leg.psi.nbytes for leg in self.legs) + ahead) + 100 * max(lattice.shape) ** 2
        self._budget.memory(
            kept + _BYTES_PER_POINT * points, "a grid of {} × {} points".format(*lattice.shape)
        )
        self._budget.spend(_FITTING_WORK * points * problem.curves * (1 + 2 * problem.driven), self._task)

    def _grown(self, leg: Leg) -> Array:
        """It widens the band, and returns the box. Whatever is nearly full grows too, since a new grid costs several steps."""
        box = leg.lattice.box
        density, spectrum = (
            abs(psi) ** 2 * leg.lattice.cell for psi in (leg.psi, fft.fft2(leg.psi, norm="ortho"))
        )
        for axis, line in enumerate(leg.lattice):
            others, length = (0, 2 - axis), line.high - line.low
            low, high = Quadrature(line.points, density.sum(axis=others, dtype=float)).support(self._rim / 4)
            near = max(2 * GUARD * length, 4 * line.spacing)
            full = np.array([low - line.low, line.high - high]) < near
            if line.size > _WORTH_CROPPING and high - low < _SPARSE * length:
                length = (high - low) * (1 + 8 * GUARD)
                box[axis] = np.clip((low + high) / 2 + np.array([-0.5, 0.5]) * length, line.low, line.high)
            box[axis] += full * _OUTWARDS * _GROWTH * length
            outer = abs(line.wave_numbers) > (1 - 1.5 * BAND_GUARD) * line.band - 2 * math.pi / (
                line.high - line.low
            )
            if spectrum.sum(axis=others, dtype=float)[outer].sum() > self._band_rim / 2:
                self._band[axis] = max(self._band[axis], _BAND_GROWTH * line.band)
        return self._trimmed(box, leg)

    def _trimmed(self, box: Array, leg: Leg) -> Array:
        """Without what it would gain beyond a wall, but for a guard. It grows a little in any case."""
        lattice, cutoff = (
            Lattice(*(Line(low, high, _LOOK) for low, high in box.tolist())),
            leg.recipe.cutoff(self.problem, leg.begin),
        )
        heights = [
            on_points(at_time(surface, leg.begin), *lattice.points) for surface in self.problem.surfaces
        ]
        free = np.fmin.reduce(heights) < cutoff.top
        for axis, (line, old) in enumerate(zip(lattice, leg.lattice, strict=True)):
            if len(places := line.points[free.any(axis=1 - axis)]):
                room = 1.6 * GUARD * (line.high - line.low)
                box[axis, 0] = max(line.low, min(places[0] - room, old.low - room))
                box[axis, 1] = min(line.high, max(places[-1] + room, old.high + room))
        return box

    def _recipe(self, leg: Leg | None) -> Recipe:
        """From the start, or under a drive from where the packet now is. U is not cut off anywhere beneath it."""
        problem, absorption = self.problem, -math.log(min(self._rim, 0.01)) / 2 * self.precision.margin
        if leg is None:
            lattice = Lattice(*(Line(low, high, _LOOK) for low, high in self._first_box.tolist()))
            density = (abs(problem.start_on(lattice.x.points, lattice.y.points)) ** 2).sum(axis=0)
            (x, y), t = problem.centre, 0.0
            velocity = problem.momentum + problem.twist * np.array([y, -x])
            kinetic = (velocity @ velocity + (problem.widths**-2).sum() / 4) / 2
        else:
            lattice, density, t = leg.lattice, (abs(leg.psi) ** 2).sum(axis=0), leg.begin * (1 + 1e-9)
            i, j = np.unravel_index(density.argmax(), density.shape)
            x, y, spectrum = (
                lattice.x.points[i],
                lattice.y.points[j],
                (abs(fft.fft2(leg.psi)) ** 2).sum(axis=0),
            )
            squares = lattice.x.wave_numbers[:, None] ** 2 + lattice.y.wave_numbers**2
            kinetic = float((spectrum * squares).sum() / max(spectrum.sum(), 1e-300)) / 2
        surface = at_time(problem.surfaces[problem.curve], t)
        with np.errstate(invalid="ignore"):
            rise = abs(on_points(surface, *lattice.points) - surface(np.array([x]), np.array([y]))).ravel()
        order = np.argsort(rise := np.nan_to_num(rise, posinf=0))
        neglect = self._rim
        span = Quadrature(rise[order], density.ravel()[order] * lattice.cell)
        return Recipe(
            x,
            y,
            kinetic,
            _SPAN * float(span.points[span.weights[::-1].cumsum()[::-1] > neglect].max(initial=0)),
            absorption,
        )

    def _require_defined(self, leg: Leg, masks: list[Array]) -> None:
        problem = self.problem
        for undefined, psi in zip(masks, leg.psi, strict=True):
            if (
                undefined.any()
                and (weights := abs(psi) ** 2 * undefined).sum() * leg.lattice.cell > 4 * self._rim
            ):
                i, j = np.unravel_index(weights.argmax(), weights.shape)
                place = problem.spot(float(leg.lattice.x.points[i]), float(leg.lattice.y.points[j]))
                raise Refusal(
                    f"the packet reaches {place}, where the potential is not defined. Put a wall there, with inf"
                )


def _energy_of(lattice: Lattice) -> float:
    """The highest kinetic energy along one axis."""
    return max(line.band for line in lattice) ** 2 / 2
