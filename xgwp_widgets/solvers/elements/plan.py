"""Choosing the box and the elements from the energies that the start holds, and foreseeing their cost."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from ...base.checks import Array
from ...base.lazy import lazy
from ...system.breaks import Break
from .evolution import Stepping
from .mesh import CHECK_DEGREE, DEGREE, Mesh
from .scan import Scan, Wave, even_points
from .start import Start

_SCAN_POINTS = 2**14

# Tuned on the sweep. The shares are of the aim.
_ENOUGH, _LEAST_SHARE, _RIPPLES = (
    0.9,
    0.25,
    2,
)  # the goal, as shares of the wanted error and of what a wall cuts off
_NEARLY_ALL = 0.05  # but this norm
_QUANTILES, _SPARE_ELEMENTS = 5, 1.5
_TAIL_SHARE = 0.3  # the norm of the start at energies that are too high to be held
_SHAPE_SHARE, _PHASE_SHARE = 0.3, 0.1  # the error from the polynomials: in a wave's shape, and in its phase
_STEP_SHARE, _RIPPLE_SHARE = 0.3, 1.0
_MOST_RADIANS = 30  # in one element
_CHECK_LONGER, _CHECK_DEEPER, _CHECK_WIDER = (
    1.2,
    3,
    1.15,
)  # the check's box in time and in e-folds, and its band
_MARGIN = 2  # in packet lengths, that the check's box has more at least
# Tuned on the benchmark: the norms that are tried for a faint rest, which must be this many times the aim, in a box of
# at least so many elements, of which the bound part needs less than this share.
_RESTS, _WORTH_PARTING, _MANY_ELEMENTS, _BOUND_SHARE = (1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2), 5, 20, 0.4

# Seconds on one core, fitted on the benchmark: to diagonalise, for each unknown cubed and squared,
_CUBED, _SQUARED = 2e-10, 1.2e-7
# and for each factor of a step, for each unknown and in all.
_EACH_UNKNOWN, _EACH_FACTOR, _FACTORISATION = 3.5e-8, 1.8e-5, 20
_MODE_BYTES, _SAMPLE_BYTES = 8 * 5, 16 * 2  # derived, with their working copies

# The share of a wave that the polynomials miss, by the phase across the element.
_RADIANS = np.linspace(1, _MOST_RADIANS, 100)
_MISSED = math.sqrt(2 * DEGREE + 3) * special.spherical_jn(DEGREE + 1, _RADIANS / 2)


class Cost(NamedTuple):
    seconds: float
    memory: float
    in_modes: bool


@dataclass(frozen=True, eq=False)
class Plan:
    """A run that is fitted for the error ``aim``, and whose own error must meet ``goal``.

    With ``room``, it also suits a faster packet and a longer time.
    """

    start: Start
    goal: float
    aim: float
    room: float = 1.0
    _wider: Scan | None = None
    #: The norm at high energies that is left to another plan, if this one is for the bound part alone.
    _left_out: float = 0.0

    @classmethod
    def for_error(cls, start: Start, error: float) -> "Plan":
        """It leaves room for what the start itself lacks. The ripples from a cut at a wall are not worth resolving."""
        goal = max(_ENOUGH * error - start.error - start.beyond_walls, _LEAST_SHARE * error)
        goal = max(goal, _RIPPLES * start.beyond_walls, start.error / 10)
        return cls(start, goal, goal)

    def loosened(self, error: float) -> "Plan":
        return replace(self.for_error(self.start, error), _wider=self.scan)

    @property
    def duration(self) -> float:
        return self.start.problem.duration

    @lazy
    def band(self) -> tuple[float, float]:
        """At least as wide as the duration can resolve."""
        low, high = self.start.band(_TAIL_SHARE * self.aim)
        high = self.start.band(self._left_out)[1] if self._left_out else high
        least = min(0.25, 1 / self.duration) + 1e-9 * abs(high)
        return low - least, high + least + (self.room - 1) * (high - low)

    def _reach(self, scan: Scan, check: bool) -> tuple[float, float]:
        (low, top), start = self.band, self.start
        # A wave comes back to a barrier again and again, and each time some of it leaks through.
        opaque = math.log((1 + (top - low) * self.duration) / self.aim) + 1
        depth = max(opaque / 2, -0.8 * math.log(self.aim)) + check * _CHECK_DEEPER
        duration = self.duration * self.room
        if check:
            duration = _CHECK_LONGER * duration + _MARGIN / math.sqrt(2 * max(top, 0.5))
        first, last = start.quadrature.support((_TAIL_SHARE * self.aim) ** 2 / 2)
        allowed = scan.x[(scan.u <= top) & (scan.x >= first) & (scan.x <= last)]
        if len(allowed):  # but a tail that starts up a wall is no further reason to go on
            beside = np.clip(scan.x.searchsorted(allowed[[0, -1]]) + np.array([-1, 1]), 0, len(scan.x) - 1)
            first, last = np.where(scan.u[beside] > top, allowed[[0, -1]], [first, last])
        return (
            scan.reach(first, -1, top, duration, max(opaque, depth), depth),
            scan.reach(last, 1, top, duration, max(opaque, depth), depth),
        )

    @lazy
    def _rough_box(self) -> tuple[float, float, bool]:
        rough = self.start.far_and_wide
        low, high = self._reach(rough, True)
        falls = [rough.u[k] < -(rough.x[k] ** 2) / self.duration**2 for k in (0, -1)]
        return low, high, bool((low == rough.x[0] and falls[0]) or (high == rough.x[-1] and falls[1]))

    @property
    def falls_for_ever(self) -> bool:
        """Whether a part of the packet reaches infinity within the run."""
        return self._rough_box[2]

    @lazy
    def scan(self) -> Scan:
        start, (low, high, _) = self.start, self._rough_box
        x = even_points(min(low, start.low), max(high, start.high), _SCAN_POINTS)
        if self._wider and self.room == 1 and self.aim == self.goal and np.ptp(self._wider.x) < 2 * np.ptp(x):
            return self._wider
        return Scan.around(start.problem.x0, start.curve, x)

    @lazy
    def box(self) -> tuple[float, float]:
        return self._reach(self.scan, False)

    @lazy
    def check_box(self) -> tuple[float, float]:
        low, high = self._reach(self.scan, True)
        return min(low, self.box[0]), max(high, self.box[1])

    @property
    def breaks(self) -> list[Break]:
        """Those that the packet can reach."""
        return [b for b in (*self.scan.ends, *self.scan.joins) if b and self.box[0] <= b.x <= self.box[1]]

    @lazy
    def _needed(self) -> Array:
        """The weaker the part of the start that has an energy, the fewer elements it needs."""
        waves, spare = [], self.band[1] - self.start.band(_TAIL_SHARE * self.aim)[1]
        within = (self.scan.x >= self.box[0]) & (self.scan.x <= self.box[1])
        for norm in np.geomspace(0.7, _TAIL_SHARE * self.aim, _QUANTILES):
            energy, share = self.start.band(norm)[1] + spare, self.aim / norm
            # A level's energy errs by the square of what is missed, times its kinetic energy.
            kinetic = energy - self.scan.u[(self.scan.u < energy) & within]
            turns = 1 + self.duration * self.room * (np.median(kinetic) if len(kinetic) else 0)
            missed = min(_SHAPE_SHARE * share, math.sqrt(_PHASE_SHARE * share / turns))
            waves.append(Wave(energy, float(np.interp(missed, _MISSED, _RADIANS))))
        needed = self.scan.elements_needed(waves)
        return needed * (1 + _SPARE_ELEMENTS / (1 + np.ptp(np.interp(self.box, self.scan.x, needed))))

    @property
    def confined(self) -> bool:
        """Whether it is the potential, and not the end of the run, that keeps nearly all of the packet in the box."""
        return self._holds(self.start.band(_NEARLY_ALL)[1])

    def _holds(self, energy: float) -> bool:
        scan = self.scan
        beyond = scan.x[scan.u <= energy].clip(*self.box) if (scan.u <= energy).any() else np.zeros(1)
        ends = zip(scan.ends, self.box, strict=True)
        return all((wall is not None and wall.x == x) or x not in beyond for wall, x in ends)

    @lazy
    def bound_part(self) -> "Plan | None":
        """For all but a faint rest, if that alone makes the box long."""
        if self.elements < _MANY_ELEMENTS or not self.confined:
            return None
        for rest in _RESTS:
            part = replace(self, _left_out=rest, _wider=None)
            vars(part).update(scan=self.scan, _needed=self._needed)
            if rest > _WORTH_PARTING * self.aim and part._holds(part.band[1]):
                return part if part.elements < _BOUND_SHARE * self.elements else None
        return None

    @property
    def crossings(self) -> float:
        """Roughly how often the packet crosses all the ground that is open to it."""
        energy, within = self.start.band(0.7)[1], (self.scan.x > self.box[0]) & (self.scan.x <= self.box[1])
        kinetic = (energy - self.scan.u)[1:][within[1:]]
        speeds = np.sqrt(2 * kinetic[kinetic > 0]) + self.duration**-0.5
        return self.duration / max((np.diff(self.scan.x)[within[1:]][kinetic > 0] / speeds).sum(), 0.1)

    @property
    def elements(self) -> int:
        """In the check's box, before any is cut."""
        return int(self.scan.spans(self._needed, [*self.box, *self.check_box])[1].sum())

    def mesh(self) -> Mesh:
        """Of the check's box, with edges at the ends of the run's."""
        edges = self.scan.edges(self._needed, [*self.box, *self.check_box])
        mesh = Mesh.resolving(self.scan, edges, _RIPPLE_SHARE * self.aim, 2 * len(edges) + 100)
        if (
            part := self.bound_part
        ):  # its few elements cost little, and a second pass over all the others much
            mesh = mesh.cut((mesh.edges[1:] > part.box[0]) & (mesh.edges[:-1] < part.box[1]))
        return mesh

    def stepping(self, check: bool) -> Stepping:
        """For the whole start, or for the rest that the bound part leaves."""
        (low, high), norm = self.band, 1.0
        if part := self.bound_part:
            low, norm = part.band[1], part._left_out
        more = check * (_CHECK_WIDER - 1) * (high - low)
        return Stepping.of(
            low - more, high + more, self.duration, _STEP_SHARE * self.aim / norm / (10 if check else 1)
        )

    def costs(self, elements: int) -> list[Cost]:
        """Of the run and its check together on this many elements, in each of the two ways."""
        sizes = np.array([DEGREE / _CHECK_LONGER, CHECK_DEGREE]) * elements
        members, steppings = (
            len(self.start.problem.initial),
            [self.stepping(check) for check in (False, True)],
        )
        counts = np.array([float(stepping.count(self.duration)) for stepping in steppings])
        factors = (counts + _FACTORISATION) * [stepping.order for stepping in steppings]
        return [
            Cost(float((_CUBED * sizes + _SQUARED) @ sizes**2), _MODE_BYTES * sizes[1] ** 2, True),
            Cost(
                float(factors @ (_EACH_UNKNOWN * members * sizes + _EACH_FACTOR)),
                _SAMPLE_BYTES * members * float(counts[1] * sizes[1]),
                False,
            ),
        ]
