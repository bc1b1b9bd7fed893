"""When a potential changes, and how fast."""

import itertools
from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...base.piecewise import gauss_points
from ...system.drive import fastest_carrier
from ...system.potential import is_plain
from ...system.problem import Problem
from ...system.step_boundaries import changing_signals, crosses_jump

_INTERVALS, _FEW_INTERVALS, _LARGE_MIXTURE, _USUAL_AIM = 50, 25, 10, 1e-3
_SAME_TIME = 1e-9  # of the run
_SAMPLES = 7  # times in each interval
_PROBES = np.array([-1.0, 1.3])  # places beside the start, at which the drive's strength is read
# Places at which any change beyond that is seen.
_WATCHED, _ROUNDING = 0.5 * np.sinh(np.linspace(-6.1, 6, 48)), 1e-12
_STRETCH_RADIANS = 4  # tuned on the sweep: what a formula's drive turns through between two step boundaries
# Tuned on the benchmark: the phase of the drive in one step, for an action and an error of 1, for a weak drive, and ever.
_RADIANS_PER_STEP, _MOST_RADIANS, _NO_RESONANCE = 75, 25, 5
_SHORTEST_REST = 0.08  # of the run. Tuned on the benchmark: a shorter one is not worth a mesh of its own


class Section(NamedTuple):
    """From one knot to a later one. U stands ``still`` in it, or else changes."""

    first: int
    last: int
    still: bool


class Timeline:
    """The run, cut into intervals, with a measure of the drive in each.

    Attributes
    ----------
    knots
        The times at which a state is stored. No step crosses one.
    jumps, rates, strengths, peaks
        For each interval between two knots: whether it only crosses a jump in time, the highest frequency of U, how
        far U departs from its usual values beside the start, and when it does so most.
    photon_energy
        The highest frequency that lasts long enough to be absorbed. With ħ = 1 it is an energy.
    """

    @classmethod
    def of(cls, problem: Problem, step_boundaries: Array, only_pulses: bool) -> "Timeline":
        """Each interval costs a state, and under a drive a step. So there are few for a large mixture or a slow drive."""
        if len(problem.initial) <= _LARGE_MIXTURE:
            usual = cls(problem, step_boundaries, only_pulses, _INTERVALS)
            if not problem.driven or usual.steps(_USUAL_AIM).max() > 1:
                return usual
        return cls(problem, step_boundaries, only_pulses, _FEW_INTERVALS)

    def __init__(self, problem: Problem, step_boundaries: Array, only_pulses: bool, count: int) -> None:
        self._problem, duration = problem, problem.duration
        even, lengths = np.linspace(0, duration, count + 1), np.diff(step_boundaries)
        short = lengths < duration / count
        fixed = step_boundaries[np.append(short, True) | np.append(True, short)]
        nearest = abs(even - fixed[np.rint(np.interp(even, fixed, np.arange(len(fixed)))).astype(int)])
        self.knots = np.union1d(fixed, even[nearest > _SAME_TIME * duration])
        self.jumps = crosses_jump(self.knots[:-1], self.knots[1:], duration)
        self.rates = self.strengths = self._variation = np.zeros(len(self.jumps))
        self.photon_energy, self.peaks = 0.0, self.knots[:-1]
        if problem.driven:
            self._sample_drive(step_boundaries, only_pulses)

    def _sample_drive(self, step_boundaries: Array, only_pulses: bool) -> None:
        problem, lengths = self._problem, np.diff(self.knots)
        carrier = fastest_carrier(problem.potential) * problem.time
        jumps = crosses_jump(step_boundaries[:-1], step_boundaries[1:], problem.duration)
        stretches = np.count_nonzero(~jumps) - 1
        self.photon_energy = max(carrier, _STRETCH_RADIANS * float(stretches) / problem.duration)
        within = np.diff(step_boundaries)[step_boundaries[1:-1].searchsorted(self.knots[:-1] + lengths / 2)]
        self.rates = np.maximum(carrier, _STRETCH_RADIANS / np.maximum(within, lengths))
        t = gauss_points(self.knots, _SAMPLES)[0].reshape(-1, 1)
        u = np.nan_to_num(problem.matrices_on(problem.x0 + _PROBES)(t), posinf=0, neginf=0)
        u = np.broadcast_to(u, (len(t), *u.shape[-3:]))
        usual = np.median(u[t[:, 0].searchsorted(np.linspace(0, t[-1, 0], 99))], axis=0)
        deviations = abs(u - usual).reshape(len(lengths), _SAMPLES, -1).max(axis=2)
        self.strengths = deviations.max(axis=1) * ~self.jumps
        self.peaks = t.reshape(deviations.shape)[np.arange(len(lengths)), deviations.argmax(axis=1)]
        if is_plain(problem.potential):  # it may change where nothing has looked
            self._variation = np.full(len(lengths), np.inf)
            return
        fields, parts = (
            rows.reshape(-1, len(lengths), _SAMPLES)
            for rows in changing_signals(problem.potential, t[:, 0] * problem.time)
        )
        if not only_pulses:  # a part may matter most where it is least, so U itself is watched too
            u = problem.matrices_on(problem.x0 + _WATCHED)(t)
            u = np.nan_to_num(np.moveaxis(u, 0, -1).reshape(-1, *parts.shape[1:]), posinf=0, neginf=0)
            parts = np.vstack([parts, u[np.ptp(u, axis=(1, 2)) > _ROUNDING * abs(u).max(axis=(1, 2))]])
        # A field rests at 0. A formula's part may rest anywhere, so a change of it counts for the rest of the run.
        leaps = abs(np.diff(parts[..., 0], append=parts[:, -1:, -1])) * self.jumps
        for changes, lasting in (
            (abs(fields).max(axis=2), lengths),
            (np.ptp(parts, axis=2) + leaps, problem.duration),
        ):
            shares = changes * lasting / (changes @ lengths + 1e-300)[:, None]
            self._variation = np.maximum(self._variation, shares.max(axis=0))

    @property
    def action(self) -> float:
        """The time integral of the drive's strength, which bounds the phase that it gives ψ."""
        return float(self.strengths @ np.diff(self.knots))

    def step_ends(self, counts: Array, first: int = 0) -> Array:
        """The times of so many equal steps in each interval, from this knot on."""
        places = np.append(0, np.cumsum(counts))
        return np.interp(np.arange(places[-1] + 1), places, self.knots[first : first + len(places)])

    def sections(self, tolerance: float, at_jumps: bool) -> list[Section]:
        """U counts as still where its changes cannot alter ψ by this much. They may also end ``at_jumps`` in time."""
        order, still = np.argsort(self._variation), np.empty(len(self.jumps), bool)
        still[order] = np.cumsum(self._variation[order]) <= tolerance / (1 + self.action)
        rests = np.flatnonzero(np.diff(still & ~self.jumps, prepend=False, append=False)).reshape(-1, 2)
        rests = rests[np.diff(self.knots[rests])[:, 0] > _SHORTEST_REST * self.knots[-1]]
        cuts = np.flatnonzero(self.jumps & at_jumps)
        ends = np.unique([0, len(self.jumps), *rests.ravel(), *cuts, *(cuts + 1)]).tolist()
        return [Section(first, last, first in rests[:, 0]) for first, last in itertools.pairwise(ends)]

    def steps(self, tolerance: float) -> Array:
        """In each interval, as a fraction. The error of a step goes as the drive's action times (frequency × step)⁴."""
        local = self.action * self.strengths / max(self.strengths.max(), 1e-300)
        radians = np.minimum(_RADIANS_PER_STEP / (local + 1e-300) ** 0.25, _MOST_RADIANS)
        return np.diff(self.knots) * (self.rates + 1) / np.minimum(radians * tolerance**0.25, _NO_RESONANCE)
