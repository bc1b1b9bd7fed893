"""Steps on the plane's FFT grid, by S. A. Chin's fourth-order splitting, Phys. Lett. A 226, 344 (1997).

A step of length h is kick(h/6), flow(h/2), kick(2h/3), flow(h/2), kick(h/6), and the middle kick has U − h²|∇U|²/48.
No part runs backwards, so an absorber is simply an imaginary U. For coupled surfaces the order is two.
"""

import cmath
import copy
import math
from typing import NamedTuple

import numpy as np
import scipy
from scipy import fft

from ...base.checks import Array
from ...base.lazy import lazy
from ...base.splitting import phases
from ...system.plane import PlaneProblem
from ..spaces.edges import Cutoff, Fitted, Heights, at_time, fitted, hides_detail, on_points, surfaces_at
from ..spaces.lattice import Lattice

#: The outer shares of the box, on each side, and of the wave numbers, which ψ must leave empty. Tuned on the benchmark.
GUARD, BAND_GUARD = 0.05, 0.12
_FEWEST_GUARDS = 3  # points. A step carries the fastest wave across two
# Tuned on the sweep, with L = ln(1/error): an absorber is 2.2 L/k long and rises to 2.5 L k/length, as the fourth power.
_ABSORBER_LENGTH, _ABSORBER_HEIGHT = 2.2, 2.5
_ONE_PASS = 2**0.2  # times that length, in which it takes as much as it would there and back
_SLOPE = np.array([1, -8, 0, 8, -1]) / 12


class Recipe(NamedTuple):
    """The numbers that set how a grid cuts U off, softens its walls and absorbs.

    The packet has the energy of a particle at (x, y) with this ``kinetic`` energy. U is cut off at ``span`` from its
    value there, and an absorber leaves an amplitude of exp(−``absorption``).
    """

    x: float
    y: float
    kinetic: float
    span: float
    absorption: float

    def cutoff(self, problem: PlaneProblem, t: float) -> Cutoff:
        here = [surface(np.array([self.x]), np.array([self.y]), t).item() for surface in problem.surfaces]
        finite = [height for height in here if math.isfinite(height)] or [0.0]
        own = here[problem.curve] if math.isfinite(here[problem.curve]) else finite[0]
        return Cutoff(min(finite), max(finite), self.span, own + self.kinetic, self.kinetic)

    def absorbers(self, problem: PlaneProblem, t: float) -> tuple[Array, Array]:
        """For each axis and side: the wave number with which the packet leaves, and where its absorber ends."""
        places = np.tile([self.x, self.y], (2, 2, 1))
        for axis, ends in enumerate(problem.bounds):
            places[axis, np.isfinite(ends), axis] = ends[np.isfinite(ends)]
        heights = surfaces_at(problem, t, *places.transpose(2, 0, 1))
        gained = np.nan_to_num(self.cutoff(problem, t).energy - np.fmin.reduce(heights), posinf=0, neginf=0)
        k = np.sqrt(2 * np.maximum(gained, self.kinetic))
        return k, problem.bounds + [-1, 1] * (_ONE_PASS * _ABSORBER_LENGTH * self.absorption / k)


class SplitOperator:
    """The stepper for one leg, which looks for sharp edges at these ``times``. ψ has the axes (surface, x, y).

    Attributes
    ----------
    sharp, wall_wave_number, jump
        Whether U has jumps or hard walls on this grid, the largest wave number at the walls, and the highest jump.
    cut_off
        The most probability that a moving wall has landed on at once.
    closed
        Where each surface is cut off at all those times.
    aliased
        For each axis, the most probability that the last step found in the guard of the wave numbers.
    """

    def __init__(
        self, problem: PlaneProblem, lattice: Lattice, recipe: Recipe, times: Array, dtype: type
    ) -> None:
        self.problem, self.lattice, self.recipe, self.dtype = problem, lattice, recipe, dtype
        self._times = times if problem.driven else times[:1]
        looks = [self._fitted(t) for t in self._times]
        self.wall_wave_number = max(one.wall_wave_number for look in looks for one in look)
        self.jump = max(one.jump for look in looks for one in look)
        self.sharp, self.aliased = bool(self.wall_wave_number or self.jump), np.zeros(2)
        self._still, self._damping = looks[0], self._absorber(times[0])
        self.closed = np.all([[one.closed for one in look[: problem.curves]] for look in looks], axis=0)
        self._closed_places = np.flatnonzero(self.closed)
        self._steepness, self.cut_off = np.zeros(0), 0.0
        self._length, self._factors = 0.0, dict[object, Array]()

    @lazy
    def undefined(self) -> Array:
        """Where each surface is not a number."""
        return np.isnan(surfaces_at(self.problem, self._times[-1], *self.lattice.points))

    def copy(self) -> "SplitOperator":
        """For steps of other lengths, which would put this one's factors out of date."""
        other = copy.copy(self)
        other._length = 0.0
        return other

    def _entries(self, t: float) -> list[tuple[Heights, Cutoff]]:
        """Each surface, and then any coupling, whose own size is no reason to cut it off."""
        cutoff, coupling = self.recipe.cutoff(self.problem, t), self.problem.coupling
        entries = [(at_time(surface, t), cutoff) for surface in self.problem.surfaces]
        if coupling:
            size = float(abs(np.nan_to_num(coupling(*self.lattice.points, t), posinf=0, neginf=0)).max())
            entries.append((at_time(coupling, t), cutoff._replace(low=-size, high=size)))
        return entries

    def _fitted(self, t: float) -> list[Fitted]:
        return [fitted(heights, self.lattice, cutoff) for heights, cutoff in self._entries(t)]

    def hides_detail(self) -> Array:
        """For each axis."""
        entries = self._entries(self._times[len(self._times) // 2])
        return np.any([hides_detail(heights, self.lattice, cutoff) for heights, cutoff in entries], axis=0)

    def _at(self, t: float) -> list[Fitted]:
        if not self.problem.driven:
            return self._still
        if self.sharp:
            return self._fitted(t)
        points = self.lattice.points
        return [Fitted(cutoff.cut(on_points(heights, *points))) for heights, cutoff in self._entries(t)]

    def _absorber(self, t: float) -> list[Array]:
        """W along each axis."""
        found, speeds = [], self.recipe.absorbers(self.problem, t)[0]
        for line, ends, k in zip(self.lattice, self.problem.bounds, speeds, strict=True):
            length = _ABSORBER_LENGTH * self.recipe.absorption / k
            depth = ((line.points[:, None] - ends) * [-1, 1]).clip(0) / length
            found.append(depth**4 @ (_ABSORBER_HEIGHT * self.recipe.absorption * k / length))
        return found

    def _kick(self, t: float, h: float, middle: bool) -> Array:
        """exp(−iτU − τW), as one factor or as a 2 × 2 matrix of them."""
        found = self._at(t)
        entries, tau = [one.values for one in found], h * (2 / 3 if middle else 1 / 6)
        if len(entries) > 1:  # as the mean of the surfaces, half their gap and the coupling
            first, second, coupling = [*entries, 0 * entries[0]][:3]
            entries = [(first + second) / 2, (first - second) / 2, coupling]
        if middle:
            if self.problem.driven or not len(self._steepness):
                self._steepness = self._squared_slope(entries)
            entries = [own - h * h / 48 * self._steepness[k] for k, own in enumerate(entries)]
        factor = self._phases(tau * entries[0])
        if self.problem.window:
            factor *= np.outer(*(np.exp(-tau * own).astype(factor.real.dtype) for own in self._damping))
        if len(entries) > 1:
            angle = tau * np.hypot(*entries[1:])
            cosine = np.cos(angle)
            gap, coupling = (-1j * tau * np.sinc(angle / math.pi) * own for own in entries[1:])
            factor = factor * np.array([[cosine + gap, coupling], [coupling, cosine - gap]])
        for surface, one in zip(factor if factor.ndim > 2 else [factor], found, strict=False):
            if one.wall_wave_number:  # or ripples would roam within the wall, and make the box grow
                surface[..., one.closed] = 0
        return factor.astype(self.dtype, copy=False)

    def _phases(self, angles: Array) -> Array:
        """exp(−i angles). In single precision a sine and a cosine are quickest."""
        if self.dtype is not np.complex64:
            return phases(angles)
        offset, result = float(angles.flat[0]), np.empty(angles.shape, np.complex64)
        turns = (offset - angles).astype(np.float32)  # U itself may be too large for so few digits
        result.real, result.imag = np.cos(turns), np.sin(turns)
        return np.multiply(result, cmath.exp(-1j * offset), out=result)

    def _squared_slope(self, entries: list[Array]) -> Array:
        """(∇U)², in the same form as the entries."""
        total = np.zeros((len(entries), *self.lattice.shape))
        for axis, line in enumerate(self.lattice):
            slopes = scipy.ndimage.correlate1d(
                np.array(entries), _SLOPE / line.spacing, axis + 1, mode="nearest"
            )
            total[0] += np.square(slopes).sum(axis=0)
            total[1:] += 2 * slopes[0] * slopes[1:]
        return total

    def _kicked(self, psi: Array, t: float, h: float, middle: bool = False) -> Array:
        key = middle, t * self.problem.driven
        if key not in self._factors:
            if self.problem.driven:  # only the end of a step comes again, as the start of the next
                self._factors = {"flow": self._factors["flow"]}
            self._factors[key] = self._kick(t, h, middle)
        factor = self._factors[key]
        if self.wall_wave_number and self.problem.driven and t and factor.ndim == 2:
            covered = float(np.linalg.norm(psi[:, factor == 0])) ** 2 * self.lattice.cell
            self.cut_off = max(self.cut_off, covered)
        return psi * factor if factor.ndim == 2 else factor[:, 0] * psi[0] + factor[:, 1] * psi[1]

    def _flow(self, h: float) -> Array:
        """exp(−ihT). In a magnetic field the two velocities act as x and p of an oscillator, which three shears turn exactly."""
        (x, y), g = self.lattice.points, self.problem.twist
        kx, ky = self.lattice.x.wave_numbers[:, None], self.lattice.y.wave_numbers[None]
        if not g:
            return self._phases(h / 2 * kx**2) * self._phases(h / 2 * ky**2)
        outer, inner = math.tan(g * h) / (2 * g), math.sin(2 * g * h) / (2 * g)
        shears = np.array([outer / 2 * (kx + g * y) ** 2, inner / 2 * (ky - g * x) ** 2])
        return phases(shears).astype(self.dtype)

    def _flowed(self, psi: Array) -> Array:
        factor = self._factors["flow"]
        parts = (
            [(factor, (1, 2))] if factor.ndim == 2 else [(factor[axis - 1], (axis,)) for axis in (1, 2, 1)]
        )
        for own, axes in parts:
            psi = fft.fftn(psi, axes=axes, norm="ortho", overwrite_x=True)
            for axis in axes:
                middle, half = psi.shape[axis] // 2, math.ceil(BAND_GUARD * psi.shape[axis] / 2)
                held = self._held(psi, axis, slice(middle - half, middle + half + 1))
                self.aliased[axis - 1] = max(self.aliased[axis - 1], held)
            psi *= own
            psi = fft.ifftn(psi, axes=axes, norm="ortho", overwrite_x=True)
        return psi

    def _held(self, psi: Array, axis: int, part: slice) -> float:
        values = (psi[:, part] if axis == 1 else psi[:, :, part]).ravel()
        return float(np.vdot(values, values).real) * self.lattice.cell

    def beyond_cutoff(self, psi: Array) -> float:
        """The probability that has climbed to where U is cut off."""
        return float(np.linalg.norm(psi.take(self._closed_places))) ** 2 * self.lattice.cell

    def at_edges(self, psi: Array) -> Array:
        """The probability in the guard of each axis and side."""
        guards = [max(_FEWEST_GUARDS, round(GUARD * line.size)) for line in self.lattice]
        sides = [(slice(n), slice(-n, None)) for n in guards]
        return np.array([[self._held(psi, axis, side) for side in sides[axis - 1]] for axis in (1, 2)])

    def step(self, psi: Array, begin: float, end: float) -> Array:
        if not math.isclose(h := end - begin, self._length, rel_tol=1e-10):
            self._length, self._factors = h, {"flow": self._flow(h / 2)}
        self.aliased = np.zeros(2)
        psi = self._flowed(self._kicked(psi, begin, h))
        psi = self._flowed(self._kicked(psi, begin + h / 2, h, middle=True))
        return self._kicked(psi, end, h)
