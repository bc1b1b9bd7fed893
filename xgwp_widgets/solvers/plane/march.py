"""One run on the plane's grid, which fits itself to the packet as that moves.

After each step it looks at the rims of its box and of its wave numbers. When the packet reaches one, the grid grows
there, which changes ψ by nothing. So no rule has to foresee where a wave will be diffracted to.
"""

import math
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
# The amplitude that may lie in a guard is the aim, but a wall's own ripples may put this much in the band's.
_WALLED_BAND_RIM = 0.03
_GROWTH, _BAND_GROWTH, _START_ROOM = 0.4, 1.25, 1.5
_SPARSE, _WORTH_CROPPING = 0.45, 100  # a box of so many points is cropped if the packet fills less than this
_AT_ONCE = 6  # times the start's box, within which a run begins in the box that it is likely to end in
_ALIKE = 0.7  # the least ratio of the two bands, at an edge
_LOOK = 64  # points along each axis, for a rough look at U
_SPAN = 1.25  # U is cut off at this many times the grid's highest kinetic energy along an axis
_PHASE, _SHARP_PHASE = 5.0, 4.0  # that this energy may gain in a step
_STEP_AIM = 5e-3  # below which the step shrinks as the fourth root of the aim
_JUMP_BAND, _WALL_BAND, _WALL_ORDER = (
    3.0,
    1.4,
    2.3,
)  # times the packet's wave number, and the last times aim^(−1/order)
_SINGLE = 2e-4  # the least aim for complex64
#: How much finer a check is: its band where U is smooth and where it is sharp, its step, and its rim in the band.
FINER_BAND, FINER_SHARP_BAND, _FINER_STEP, _FINER_RIM = 1.12, 1.45, 1.5, 4
# Counted work: for a step, for each point in it, and for each point of a new potential.
_STEP_WORK, _POINT_WORK, _FITTING_WORK = 2e-4, 3.2e-8, 4e-7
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
        fences, found = problem.fences, []
        stops = np.r_[self.begin, fences[(self.begin < fences) & (fences < self.end)], self.end]
        for begin, end in zip(stops, stops[1:], strict=False):
            if not crosses_jump(begin, end, problem.duration):
                k, longest = fences.searchsorted((begin + end) / 2), self.longest_step
                if problem.driven:
                    longest = min(
                        longest, (fences[k] - fences[k - 1]) * math.exp(-self.recipe.absorption / 4) / 2
                    )
                times = np.linspace(begin, end, math.ceil((end - begin) / longest) + 1).tolist()
                found += zip(times, times[1:], strict=False)
        return found


class March:
    """Once ``finished``, it has ``legs``, of which the last has no length. ``work`` is what it expects to take in all."""

    def __init__(self, problem: PlaneProblem, precision: Precision, coarser: "March | None") -> None:
        self.problem, self.precision, self.legs = problem, precision, list[Leg]()
        self.sharp = self.walled = False
        self._rim = (precision.aim / precision.margin) ** 2
        self._least_band, self._longest_step, self._wall_band = np.zeros(2), math.inf, 0.0
        if coarser is None:
            self._wall_band = _WALL_BAND * precision.margin * precision.aim ** (-1 / _WALL_ORDER)
        else:
            last, finer = coarser.legs[-1], FINER_SHARP_BAND if coarser.sharp else FINER_BAND
            self._least_band = finer * np.array([line.band for line in last.lattice])
            self._longest_step = min(last.longest_step, problem.duration / KNOTS) / _FINER_STEP
            self._rim = coarser._rim / (finer**2 if coarser.sharp else _FINER_RIM) ** 2
        self._single = precision.aim >= _SINGLE
        self._check = coarser is not None
        reach = math.sqrt(-2 * math.log(min(self._rim, 0.01)))
        band = (abs(problem.momentum) + reach / (2 * problem.widths)) / (1 - 2 * BAND_GUARD)
        box = problem.centre[:, None] + np.outer(_START_ROOM * reach * problem.widths, [-1, 1])
        self._start = box, np.maximum(band, self._least_band)
        self._likely = (
            np.array([line[:2] for line in coarser.legs[-1].lattice]) if coarser else problem.bounds
        )
        lattice = Lattice(*map(Line.holding, *box.T, self._start[1]))
        self.work = self._step_work(lattice) * problem.duration / self._step(_energy_of(lattice))

    def finished(self, budget: Budget, task: str) -> "March":
        problem, report, spent = self.problem, budget.pace(task), budget.spent
        self._budget, self._task, leg, crowded = budget, task, None, True
        for end in np.linspace(0, problem.duration, KNOTS + 1)[1:].tolist():
            while leg is None or leg.begin < end:
                if leg is None or crowded or problem.driven:
                    leg, splitting = self._fitted(leg, end, crowded)
                    free = np.isfinite(ends := leg.recipe.absorbers(problem, leg.begin)[1])
                    watched = ~(free & np.isclose([line[:2] for line in leg.lattice], ends))
                    each = self._step_work(leg.lattice, splitting.sharp)
                self.legs.append(leg := leg._replace(end=end))
                self.work = budget.spent - spent + each * (problem.duration - leg.begin) / leg.longest_step
                check = 0 if self._check else self.work * (FINER_SHARP_BAND**4 if self.sharp else 2)
                budget.require(self.work + check - (budget.spent - spent), task)
                psi, now, crowded = leg.psi, end, False
                band_rim = max(self._rim, _WALLED_BAND_RIM**2 * bool(splitting.impact))
                for begin, later in leg.steps(problem):
                    psi = splitting.step(psi, begin, later)
                    budget.spend(each, task)
                    report(later / problem.duration)
                    if (
                        splitting.spilled > band_rim
                        or splitting.at_edges(psi)[watched].max(initial=0) > self._rim
                    ):
                        now, crowded = later, True
                        break
                leg = leg._replace(begin=now, psi=psi)
                self._require_defined(leg, splitting.undefined)
        assert leg is not None
        self.legs.append(leg)
        return self

    def _step(self, energy: float) -> float:
        problem, aim = self.problem, self.precision.aim
        rate = energy + 3 * fastest_carrier(problem.potential) * problem.time + 20 * abs(problem.twist)
        phase = (
            _SHARP_PHASE
            if self.sharp
            else _PHASE * (1 if self._check else min(aim / _STEP_AIM, 1) ** (1 / 4))
        )
        return min(phase / rate / self.precision.margin, self._longest_step)

    def _step_work(self, lattice: Lattice, sharp: bool = False) -> float:
        problem = self.problem
        each = _POINT_WORK * (1 if self._single else 1.6) * problem.curves * (1.5 if problem.twist else 1)
        each += problem.driven * problem.curves * (3 * _FITTING_WORK if sharp else 3 * _POINT_WORK)
        return _STEP_WORK * (1 + 2 * problem.driven) + each * math.prod(lattice.shape)

    def _fitted(self, leg: Leg | None, end: float, crowded: bool) -> tuple[Leg, Splitting]:
        """The leg that follows, on a grid that suits both the packet and the potential."""
        problem, begin = self.problem, leg.begin if leg else 0.0
        box, band = self._start if leg is None else self._needs(leg, crowded)
        recipe = self._recipe(leg) if leg is None or problem.driven else leg.recipe
        furthest = recipe.absorbers(problem, begin)[1]
        whole = np.c_[np.minimum(box, self._likely)[:, 0], np.maximum(box, self._likely)[:, 1]]
        whole = np.where(whole * [-1, 1] >= problem.bounds * [-1, 1], furthest, whole)
        if leg is None and np.diff(whole).prod() < _AT_ONCE * np.diff(box).prod():
            box = whole
        box = box.clip(*furthest.T[..., None])
        dtype = np.complex64 if self._single else complex
        while True:
            lattice = Lattice(*map(Line.holding, *box.T.tolist(), band))
            self._afford(lattice, begin, np.dtype(dtype).itemsize)
            own = recipe._replace(span=max(recipe.span, _SPAN * _energy_of(lattice)))
            made = Leg(begin, end, 0.0, lattice, own, np.zeros(0, dtype))
            splitting, has = made.splitting(problem), np.array([line.band for line in lattice])
            band = band if self._check else np.where(splitting.hides_detail(), 2 * has, band)
            if splitting.sharp and band.min() < _ALIKE * band.max():  # an edge can scatter in any direction
                band = np.full(2, band.max())
            elif splitting.sharp:
                least = max(_JUMP_BAND * math.sqrt(2 * recipe.kinetic), self._wall_band * splitting.impact)
                band = np.maximum(band, max(least, band.max() if splitting.impact else 0.0))
            if (band <= has * (1 + 1e-9)).all():
                break
        self.sharp, self.walled, self._band = splitting.sharp, bool(splitting.impact) or self.walled, band
        x, y = lattice.x.points, lattice.y.points
        psi = leg.lattice.resampled(leg.psi, x, y) if leg else problem.start_on(x, y).astype(dtype)
        cutoff = own.cutoff(problem, begin)
        return made._replace(
            longest_step=self._step(own.span / _SPAN + cutoff.high - cutoff.low), psi=psi
        ), splitting

    def _afford(self, lattice: Lattice, begin: float, itemsize: int) -> None:
        """The states of a run and of its check are both kept."""
        points, problem = float(math.prod(lattice.shape)), self.problem
        ahead = (KNOTS * (1 - begin / problem.duration) + 1) * points * problem.curves * itemsize
        kept = 2 * (sum(leg.psi.nbytes for leg in self.legs) + ahead) + 100 * max(lattice.shape) ** 2
        self._budget.memory(
            kept + _BYTES_PER_POINT * points, "a grid of {} × {} points".format(*lattice.shape)
        )
        self._budget.spend(_FITTING_WORK * points * problem.curves * (1 + 2 * problem.driven), self._task)

    def _needs(self, leg: Leg, crowded: bool) -> tuple[Array, Array]:
        """The box and the band. Whatever is nearly full grows too, since each new grid costs as much as several steps."""
        box, band = np.array([line[:2] for line in leg.lattice]), self._band.copy()
        if not crowded:
            return box, band
        density, spectrum = (
            abs(psi) ** 2 * leg.lattice.cell for psi in (leg.psi, fft.fft2(leg.psi, norm="ortho"))
        )
        band_rim = max(self._rim, _WALLED_BAND_RIM**2 * self.walled)
        for axis, line in enumerate(leg.lattice):
            others, length = (0, 2 - axis), line.high - line.low
            low, high = Quadrature(line.points, density.sum(axis=others, dtype=float)).support(self._rim / 4)
            near = max(2 * GUARD * length, 4 * line.spacing)
            full = np.array([low - line.low, line.high - high]) < near
            if line.size > _WORTH_CROPPING and high - low < _SPARSE * length:
                length = (high - low) * (1 + 8 * GUARD)
                box[axis] = np.clip((low + high) / 2 + np.array([-0.5, 0.5]) * length, line.low, line.high)
            box[axis] += full * np.array([-_GROWTH, _GROWTH]) * length
            outer = abs(line.wave_numbers) > (1 - 1.5 * BAND_GUARD) * line.band - 2 * math.pi / (
                line.high - line.low
            )
            if spectrum.sum(axis=others, dtype=float)[outer].sum() > band_rim / 2:
                band[axis] = _BAND_GROWTH * line.band
        return self._trimmed(box, leg), band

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
            lattice = Lattice(*(Line(low, high, _LOOK) for low, high in self._start[0].tolist()))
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
        neglect = 4 * max(self._rim, _WALLED_BAND_RIM**2 * self.walled)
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
                place = problem.spot(leg.lattice.x.points[i], leg.lattice.y.points[j])
                raise Refusal(
                    f"the packet reaches {place}, where the potential is not defined. Put a wall there, with inf"
                )


def _energy_of(lattice: Lattice) -> float:
    """The highest kinetic energy along one axis."""
    return max(line.band for line in lattice) ** 2 / 2
