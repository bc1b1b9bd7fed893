"""One run on the plane's grid, which fits itself to the packet as that moves.

After each step it measures the probability in the *guards*: the outermost points of its box, and its highest wave
numbers. When the packet reaches one, the grid grows there, which leaves ψ as it is.
So no rule has to foresee where a wave will be diffracted to.
"""

import math
from enum import Enum

import numpy as np

from ...base.checks import Array
from ...base.limits import Budget, Refusal
from ...base.warnings import WRONG
from ...system.drive import fastest_carrier
from ...system.plane import PlaneProblem
from ..control import Precision
from ..spaces.lattice import Lattice
from ..stepping.plane import BAND_GUARD, Recipe, SplitOperator
from .growth import BAND_GROWTH, first_box, grown_bands, grown_box
from .legs import SPAN, Leg, first_recipe

KNOTS = 16  # equal parts of a run, after each of which it is stored and checked

# The rest is tuned on the sweep and the benchmark.
# The amplitude that may lie in a guard is the aim. In the band's it is a share of that where U is sampled, since aliasing
# does more harm than shows there, and at least what a wall's own ripples put there.
_SMOOTH_BAND_LIMIT, _WALLED_BAND_LIMIT = 0.65, 0.03
# Times the probability that a guard may hold, beyond which the band or the span grows twice over.
_OVERSHOOT = 6
_START_ROOM, _SPAN_GROWTH = 1.5, 1.6
# At an edge: the least ratio of the two bands, and the least band as a multiple of the packet's wave number. At a wall
# that grows as aim^(−1/order).
_ALIKE, _JUMP_BAND, _WALL_BAND, _WALL_ORDER = 0.7, 3.0, 1.6, 2.3
# The phase that the grid's highest energy may gain in a step. Below this aim it falls as the aim's fourth root.
_PHASE, _SHARP_PHASE, _STEP_AIM = 6.0, 4.0, 2e-3
# The energies that count as much as a pulse's frequency, as g, and as a jump.
_PER_CARRIER, _PER_TWIST, _PER_JUMP = 3, 20, 2
_SINGLE = 2e-4  # the least aim for complex64
# How much finer a check is: its band where U is smooth and where it is sharp, its step, and the amplitude in a guard.
_FINER_BAND, _FINER_SHARP_BAND, _FINER_STEP, _FINER_LIMIT = 1.15, 1.45, 1.5, 2.5
# Counted work: for a step, for each point in it, and for each point of a new potential.
_STEP_WORK, _POINT_WORK, _FITTING_WORK = 2e-4, 3.2e-8, 4e-7
_CHECK_WORK = 2  # times that of its run, where U is smooth
_BYTES_PER_POINT = 500  # while a potential is fitted


def knots_of(problem: PlaneProblem) -> Array:
    return np.linspace(0, problem.duration, KNOTS + 1)


class _Stop(Enum):
    """Why a run needs another grid."""

    UNRESOLVED = "the packet has reached the highest wave numbers, or gone far past the cutoff"
    AT_EDGE = "it has reached the edge of the box, or the cutoff"
    DRIVE = "the potential may have changed"


class March:
    """Once ``finished``, it has ``legs``, of which the last has no length.

    ``work`` is what it expects to take in all. It is ``sharp`` if U has jumps or hard walls, and ``walled`` for the latter.
    """

    def __init__(self, problem: PlaneProblem, precision: Precision, coarser: "March | None") -> None:
        self.problem, self.precision, self.legs = problem, precision, list[Leg]()
        self.sharp, self._check = False, coarser is not None
        self.walled: bool = coarser is not None and coarser.walled
        self._limit = (precision.aim / precision.margin) ** 2  # the probability that may lie in a guard
        self._wall_band = _WALL_BAND * precision.margin * precision.aim ** (-1 / _WALL_ORDER)
        self._longest_step, self._least_span = math.inf, 0.0
        self._likely, least_band = problem.bounds, np.zeros(2)
        if coarser is not None:  # a check is finer than its run in every setting
            last, finer = coarser.legs[-1], _FINER_SHARP_BAND if coarser.sharp else _FINER_BAND
            self._limit = coarser._limit / (finer if coarser.sharp else _FINER_LIMIT) ** 2
            self._wall_band = 0.0
            self._longest_step = min(last.longest_step, problem.duration / KNOTS) / _FINER_STEP
            self._least_span = SPAN * last.recipe.span
            self._likely, least_band = last.lattice.box, finer * last.lattice.bands
        self._dtype = np.complex64 if precision.aim >= _SINGLE or self.walled else np.complex128
        reach = math.sqrt(-2 * math.log(min(self._limit, 0.01)))
        self._first_box = problem.centre[:, None] + np.outer(_START_ROOM * reach * problem.widths, [-1, 1])
        self._band = np.maximum(
            (abs(problem.momentum) + reach / (2 * problem.widths)) / (1 - 2 * BAND_GUARD), least_band
        )
        lattice = Lattice.holding(self._first_box, self._band)
        self.work = self._step_work(lattice) * problem.duration / self._step(_energy_of(lattice))

    @property
    def _band_limit(self) -> float:
        share = 1 if self.sharp else _SMOOTH_BAND_LIMIT**2
        return max(share * self._limit, _WALLED_BAND_LIMIT**2 * self.walled)

    def finished(self, budget: Budget, task: str) -> "March":
        problem, knots = self.problem, knots_of(self.problem).tolist()
        self._budget, self._task, self._spent, self._report = budget, task, budget.spent, budget.pace(task)
        absorption = -math.log(min(self._limit, 0.01)) / 2 * self.precision.margin
        recipe = first_recipe(problem, self._first_box, self._limit, absorption)
        box = first_box(problem, self._first_box, self._likely, recipe.absorbers(problem, 0.0)[1])
        leg, stepper = self._fitted(None, knots[1], box, recipe)
        for end in knots[1:]:
            knot, stop = len(self.legs), _Stop.DRIVE if problem.driven and leg.begin else None
            while stop or leg.begin < end:
                if stop is _Stop.UNRESOLVED:  # so the run goes back to its last knot
                    leg, self.legs = self.legs[knot], self.legs[:knot]
                    leg, stepper = self._fitted(leg, end, leg.lattice.box, leg.recipe)
                elif stop:
                    leg, stepper = self._refitted(leg, stepper, end, stop is _Stop.AT_EDGE)
                if leg.begin == end:
                    break
                self.legs.append(leg := leg._replace(end=end))
                leg, stop = self._advanced(leg, stepper)
                leg.require_defined(problem, stepper.undefined, 4 * self._limit)
        self.legs.append(leg)
        return self

    def _advanced(self, leg: Leg, stepper: SplitOperator) -> tuple[Leg, _Stop | None]:
        """To its end, or until the grid is too small."""
        problem, budget, psi = self.problem, self._budget, leg.psi
        each, done = self._step_work(leg.lattice, stepper.sharp), budget.spent - self._spent
        self.work = done + each * (problem.duration - leg.begin) / leg.longest_step
        with_check = 1 if self._check else 1 + (_FINER_SHARP_BAND**4 if self.sharp else _CHECK_WORK)
        budget.require(with_check * self.work - done, self._task)
        for begin, end in leg.steps(problem):
            psi = stepper.step(psi, begin, end)
            budget.spend(each, self._task)
            self._report(end / problem.duration)
            if (aliased := stepper.aliased > self._band_limit).any():
                growth = BAND_GROWTH ** (1 + (stepper.aliased > _OVERSHOOT * self._band_limit))
                self._band = np.where(aliased, growth * leg.lattice.bands, self._band)
                return leg, _Stop.UNRESOLVED
            if stepper.cut_off > WRONG**2:
                raise Refusal(
                    f"a hard wall jumps onto the packet by t = {end * problem.time:.3g}. Give it a finite height"
                )
            if (beyond := stepper.beyond_cutoff(psi)) > _OVERSHOOT * self._limit:
                self._least_span = _SPAN_GROWTH**2 * leg.recipe.span
                return leg, _Stop.UNRESOLVED
            if stepper.at_edges(psi)[self._open_sides].max(initial=beyond) > self._limit:
                return leg._replace(begin=end, psi=psi), _Stop.AT_EDGE
        return leg._replace(begin=leg.end, psi=psi), None

    def _step(self, energy: float) -> float:
        problem, (aim, margin) = self.problem, self.precision
        carrier = _PER_CARRIER * fastest_carrier(problem.potential) * problem.time
        rate = energy + carrier + _PER_TWIST * abs(problem.twist)
        finer = 1 if self._check else min(aim / _STEP_AIM, 1) ** (1 / 4)
        phase = _SHARP_PHASE if self.sharp else _PHASE * finer
        return min(phase / rate / margin, self._longest_step)

    def _step_work(self, lattice: Lattice, sharp: bool = False) -> float:
        problem, digits = self.problem, 1 if self._dtype is np.complex64 else 1.6
        each = _POINT_WORK * digits * problem.curves * (1.5 if problem.twist else 1)
        each += problem.driven * problem.curves * (3 * _FITTING_WORK if sharp else 3 * _POINT_WORK)
        return _STEP_WORK * (1 + 2 * problem.driven) + each * math.prod(lattice.shape)

    def _refitted(
        self, leg: Leg, stepper: SplitOperator, end: float, crowded: bool
    ) -> tuple[Leg, SplitOperator]:
        """What has passed the cutoff is dropped, since a higher one would give it an energy that it never had."""
        box = leg.lattice.box
        recipe = leg.next_recipe(self.problem, self._limit) if self.problem.driven else leg.recipe
        if stepper.beyond_cutoff(leg.psi) > self._limit / 2:
            self._least_span = _SPAN_GROWTH * leg.recipe.span
        if crowded:
            leg = leg._replace(psi=leg.psi * ~stepper.closed)
            box = grown_box(self.problem, leg, self._limit)
            self._band = np.maximum(self._band, grown_bands(leg, self._band_limit))
        return self._fitted(leg, end, box, recipe)

    def _fitted(self, leg: Leg | None, end: float, box: Array, recipe: Recipe) -> tuple[Leg, SplitOperator]:
        """The leg that follows, on a grid that suits the potential too."""
        problem, begin = self.problem, leg.begin if leg else 0.0
        absorber_ends = recipe.absorbers(problem, begin)[1]
        box = box.clip(*absorber_ends.T[..., None])
        self._open_sides = ~np.isclose(box, absorber_ends)  # where the box may yet have to grow
        while True:
            self._afford(lattice := Lattice.holding(box, self._band), begin)
            own = recipe._replace(span=max(recipe.span, self._least_span, SPAN * _energy_of(lattice)))
            made = Leg(begin, end, 0.0, lattice, own, np.zeros(0, self._dtype))
            stepper = made.stepper(problem)
            band = self._band
            if not self._check:
                band = np.where(stepper.hides_detail(), 2 * lattice.bands, band)
            if stepper.sharp and band.min() < _ALIKE * band.max():  # an edge can scatter in any direction
                band = np.full(2, band.max())
            elif stepper.sharp:
                for_walls = self._wall_band * stepper.wall_wave_number
                least = max(_JUMP_BAND * math.sqrt(2 * recipe.kinetic), for_walls)
                band = np.maximum(band, max(least, band.max() if stepper.wall_wave_number else 0.0))
            self._band = band
            if (band <= lattice.bands * (1 + 1e-9)).all():
                break
        self.sharp, self.walled = stepper.sharp, bool(stepper.wall_wave_number) or self.walled
        (x, y), cutoff = lattice.axes, own.cutoff(problem, begin)
        psi = leg.lattice.resampled(leg.psi, x, y) if leg else problem.start_on(x, y).astype(self._dtype)
        energy = max(own.span / SPAN + cutoff.high - cutoff.low, _PER_JUMP * stepper.jump)
        return made._replace(longest_step=self._step(energy), psi=psi), stepper

    def _afford(self, lattice: Lattice, begin: float) -> None:
        """The states of a run and of its check are both kept."""
        points, problem = float(math.prod(lattice.shape)), self.problem
        states = KNOTS * (1 - begin / problem.duration) + 1
        ahead = states * points * problem.curves * np.dtype(self._dtype).itemsize
        kept = 2 * (sum(leg.psi.nbytes for leg in self.legs) + ahead) + 100 * max(lattice.shape) ** 2
        self._budget.memory(
            kept + _BYTES_PER_POINT * points, "a grid of {} × {} points".format(*lattice.shape)
        )
        self._budget.spend(_FITTING_WORK * points * problem.curves * (1 + 2 * problem.driven), self._task)


def _energy_of(lattice: Lattice) -> float:
    """The highest kinetic energy along one axis."""
    return max(line.band for line in lattice) ** 2 / 2
