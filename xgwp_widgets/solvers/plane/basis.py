"""XGWP in the plane as a solver: its time steps, its basis size and its error.

As on a line, the error is the distance from a run with more states and half the step, plus what that cannot show.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...base import checks
from ...base.checks import Array
from ...base.limits import Budget, Limits, Refusal, Unaffordable
from ...base.warnings import CONVERGED, WRONG
from ...core_plane.amplitudes import Shape, steps_between, take_step
from ...core_plane.trajectory import Trajectory, follow
from ...core_plane.wave_function import WaveFunction
from ...io.archive import Archive
from ...system.fences import crosses_jump
from ...system.plane import PlaneProblem
from ...system.problem import Problem
from ..interface import LARGEST_ERROR, Solution, Solver, StepErrors, Unsupported
from ..settings import Settings
from ..spaces.edges import Heights, abrupt, at_time, on_points
from ..states.plane import InBasis
from ..xgwp.solver import Heller, Xgwp
from .interface import PlaneSolution

#: For each mode.
MOST_STATES = 128
# Tuned on the sweep.
# The tolerance of the trajectory's steps, as a share of the wanted error or of a picture's, and how much of it they use.
_PATH_SHARE, _FINEST_PATH, _PATH_ERROR = 3e-6, 1e-13, 0.1
_LEAST_EXTRA_STATES, _GROWTH = 8, 4 / 3  # in the check, which otherwise has this many times the run's
# In a first step: radians, widths, ln L, steps of the path.
_TURN, _TRAVEL, _STRETCH, _PATH_STEPS = 1.5, 8, 0.7, 4
_MOST_HALVINGS, _MOST_HALVINGS_IF_WRONG = 8, 2
_PICTURE = 0.8 * CONVERGED  # the error that will do once patience has run out
_HOPE = 1.2  # times as much as the last, that each further growth of the basis may gain
# The frame's own coordinates, and times, for sharp features.
_WATCHED, _LOOKS = np.linspace(-4.3, 4.3, 64), 12
_ZOOMS, _ROUNDING = 3, 1e-9  # closer looks at one, and the share of U below which it is none
# Counted work: for a step of the trajectory, and for one of the amplitudes with the cost of each state and each product.
_PATH_WORK, _STEP_WORK, _STATE_WORK, _PRODUCT_WORK = 1.2e-3, 3e-4, 4e-7, 3e-9


class BasisSolution(PlaneSolution):
    path: Trajectory
    shape: Shape

    def __init__(self, solver: Solver, path: Trajectory, amplitudes: Array, errors: StepErrors) -> None:
        self.path, self.at_steps, self.shape = path, amplitudes, amplitudes.shape[1:]
        super().__init__(solver, errors)

    def states(self, times: Array, budget: Budget) -> Iterator[InBasis]:  # type: ignore[override]
        frames = self.path.at(times)
        for k, c in enumerate(self._at(times)):
            yield InBasis(WaveFunction(frames[k], c))

    def _at(self, times: Array) -> Iterator[Array]:
        """Each by one short step from the last stored state before it."""
        index = self.times[1:].searchsorted(times, "right")
        between = (times > self.times[index]) & (self.shape != (1, 1))
        steps = steps_between(self.path, self.shape, self.times[index[between]], times[between])
        for k, stepped in zip(index, between, strict=True):
            yield take_step(self.at_steps[k], next(steps)) if stepped else self.at_steps[k]

    def amplitudes(self, times: Array, budget: Budget) -> Array:
        budget.memory(32.0 * len(times) * math.prod(self.shape), f"the amplitudes at {len(times)} times")
        return np.array(list(self._at(times)))

    def arrays(self, outputs: Array) -> dict[str, Array]:
        return {"step_amplitudes": self.at_steps}


def _path(problem: PlaneProblem, settings: Settings, budget: Budget) -> tuple[Trajectory, float]:
    """With the tolerance of its steps."""
    if problem.curves > 1 or problem.window:
        raise Unsupported("the surfaces are coupled" if problem.curves > 1 else "it has a window")
    wanted = settings.tolerance or (CONVERGED if budget.settles else settings.wanted_error)
    task, tolerance = "the classical path", max(_PATH_SHARE * wanted, _FINEST_PATH)
    report = budget.pace(task)

    def stepped(t: float) -> None:
        budget.spend(_PATH_WORK, task)
        report(t / problem.duration)

    try:
        return follow(problem, tolerance, stepped), tolerance
    except Unaffordable:
        raise
    except Refusal as reason:
        raise Unsupported(str(reason)) from None


def _effort(path: Trajectory) -> tuple[Array, Array]:
    """Close times, and the number of first steps that the motion up to each of them needs."""
    places = np.arange(0, len(path.times) - 0.9, 1 / 4)
    t = np.interp(places, np.arange(len(path.times)), path.times)
    frames = path.at(t)
    inverse = np.linalg.inv(frames.spread)
    travel = np.linalg.norm(inverse[1:] @ np.diff(frames.centre, axis=0)[..., None], axis=(1, 2))
    stretch = np.linalg.norm(inverse[1:] @ np.diff(frames.spread, axis=0), axis=(1, 2))
    needs = np.diff(frames.angle) / _TURN, travel / _TRAVEL, stretch / _STRETCH, np.diff(places) / _PATH_STEPS
    return t, np.append(0, np.linalg.norm(needs, axis=0).cumsum())


def _jumps(heights: Heights, x: Array, y: Array) -> Array:
    """By how much U changes from one of these points to the next, where it does so abruptly."""
    values = on_points(heights, x, y)
    finite = np.where(wall := ~np.isfinite(values), 0.0, values)
    if not (rough := abrupt(finite, _ROUNDING * abs(finite).max()) | wall).any():
        return np.zeros(values.shape)
    return np.where(wall, np.inf, np.hypot(*np.gradient(finite)) * rough)


def _stays_sharp(heights: Heights, x: float, y: float, reach: float) -> bool:
    """Whether a feature is a true edge, which no closer look resolves."""
    for _ in range(_ZOOMS):
        near = reach * _WATCHED / _WATCHED[-1]
        if not (jumps := _jumps(heights, x + near[:, None], y + near[None])).any():
            return False
        i, j = np.unravel_index(jumps.argmax(), jumps.shape)
        x, y, reach = x + near[i], y + near[j], 2 * (near[1] - near[0])
    return True


def _sharp_features(path: Trajectory, times: Array) -> Array:
    """A generous bound on what jumps, walls and narrow features add to the error by each of these times."""
    problem, found = path.problem, np.zeros(len(times))
    looks = np.unique(np.linspace(0, len(times) - 1, _LOOKS).round().astype(int))
    frames, size = path.at(times[looks]), np.exp(-(_WATCHED[:, None] ** 2 + _WATCHED**2) / 2)
    for k, (look, lasting) in enumerate(zip(looks, np.gradient(times[looks]), strict=True)):
        across, up = frames[k].offsets(_WATCHED, _WATCHED)
        heights, x, y = (
            at_time(problem.surfaces[0], times[look]),
            frames.centre[k, 0] + across,
            frames.centre[k, 1] + up,
        )
        scattered = size * np.minimum(lasting * _jumps(heights, x, y), 1)
        i, j = np.unravel_index(scattered.argmax(), size.shape)
        found[look], cell = scattered[i, j], np.linalg.norm(frames[k].spread) * (_WATCHED[1] - _WATCHED[0])
        if found[look] >= WRONG and _stays_sharp(heights, x[i, 0], y[i, j], 2 * cell):
            raise Unsupported(
                f"the packet meets a wall, a jump or a kink near {problem.spot(x[i, 0], y[i, j])}"
            )
    return np.maximum.accumulate(np.append(found[1:], 0))


class _Runs:
    """Runs along one path, with the first steps halved so many times. Each is kept at those first steps and its own."""

    def __init__(self, path: Trajectory, budget: Budget) -> None:
        self._path, self._budget, self._known = path, budget, dict[tuple[Shape, int], Array]()
        self._t, self._effort = _effort(path)
        at_fences = np.interp(path.problem.fences, self._t, self._effort)
        counts = np.ceil(np.diff(at_fences)).clip(1).astype(int)
        self._at_fences = np.append(0, counts.cumsum()), at_fences

    def times(self, halvings: int) -> Array:
        counts, efforts = self._at_fences
        self._budget.memory(1e3 * counts[-1] * 2.0**halvings, "the steps of the moving basis")
        places = np.arange(counts[-1] * 2**halvings + 1) / 2**halvings
        times = np.interp(np.interp(places, counts, efforts), self._effort, self._t)
        times[counts * 2**halvings] = self._path.problem.fences
        return np.maximum.accumulate(times)

    def amplitudes(self, shape: Shape, halvings: int) -> Array:
        if (shape, halvings) not in self._known:
            times, states, task = (
                self.times(halvings),
                math.prod(shape),
                "XGWP with {} × {} states".format(*shape),
            )
            self._budget.memory(48.0 * len(times) * states, task)
            found = np.zeros((len(times), *shape), complex)
            found[:, 0, 0] = 1
            if states > 1:  # or else the one point is the centre, where there is no residual
                self._budget.spend(
                    len(times) * (_STEP_WORK + states * (_STATE_WORK + sum(shape) * _PRODUCT_WORK)), task
                )
                report, duration = self._budget.pace(task), times[-1]
                for k, step in enumerate(steps_between(self._path, shape, times[:-1], times[1:])):
                    report(k / len(times))
                    found[k + 1] = (
                        found[k]
                        if crosses_jump(times[k], times[k + 1], duration)
                        else take_step(found[k], step)
                    )
            self._known[shape, halvings] = found
        return self._known[shape, halvings]

    def distances(self, shape: Shape, halvings: int, better: Shape) -> Array:
        """From the run in the ``better`` basis with half the step."""
        gap = self.amplitudes(better, halvings + 1)[::2].copy()
        gap[:, : shape[0], : shape[1]] -= self.amplitudes(shape, halvings)
        return np.linalg.norm(gap, axis=(1, 2))


def _larger(shape: Shape) -> Shape:
    first, second = (max(int(_GROWTH * size), size + _LEAST_EXTRA_STATES) for size in shape)
    return first, second


@dataclass(frozen=True)
class PlaneXgwp(Solver):
    """An automatic basis has at most ``most`` states for each mode. A solution's solver knows its ``shape``."""

    most: int = MOST_STATES
    shape: Shape = (1, 1)

    method = "xgwp"
    label = "XGWP"

    def _fixed(self, settings: Settings) -> Shape | None:
        if isinstance(settings.basis_size, str):
            return None
        first, second = checks.for_x_and_y(settings.basis_size)
        checks.integer("basis_size, for each mode in the plane,", max(first, second), 1, MOST_STATES)
        return first, second

    def solve(
        self, problem: Problem, settings: Settings, budget: Budget, previous: Solution | None = None
    ) -> BasisSolution:
        assert isinstance(problem, PlaneProblem)
        fixed, (path, tolerance) = self._fixed(settings), _path(problem, settings, budget)
        runs = _Runs(path, budget)
        first = runs.times(0)
        unseen = StepErrors(first, _sharp_features(path, first) + _path_error(path, tolerance))
        wanted = max(
            settings.wanted_error - unseen.errors[-1], settings.wanted_error / 4, unseen.errors[-1] / 4
        )
        shape, halvings, errors = self._search(runs, fixed, wanted, settings.tolerance is not None, budget)
        times = runs.times(halvings)
        errors = np.minimum(errors + unseen.at_next_step(times), LARGEST_ERROR)
        distinct = np.append(True, np.diff(times) > 0)
        amplitudes, solver = runs.amplitudes(shape, halvings)[distinct], type(self)(shape=shape)
        return BasisSolution(solver, path, amplitudes, StepErrors(times[distinct], errors[distinct]))

    def _search(
        self, runs: _Runs, fixed: Shape | None, wanted: float, strict: bool, budget: Budget
    ) -> tuple[Shape, int, Array]:
        """Halve the steps while they are to blame, and otherwise let the check's basis become the run's."""
        shape, halvings, before = fixed or (1, 1), 0, math.inf
        while True:
            errors = runs.distances(shape, halvings, larger := _larger(shape))
            hurried = not strict and budget.spent > budget.patience / 4
            error, enough = errors.max(), max(wanted, hurried * _PICTURE)
            if error <= enough:
                break
            most = _MOST_HALVINGS if error < WRONG else _MOST_HALVINGS_IF_WRONG * bool(fixed)
            if halvings < most and runs.distances(shape, halvings, shape).max() > max(enough / 2, error / 3):
                halvings += 1
                continue
            growths = math.log(self.most / max(shape), _GROWTH)
            gain = _HOPE * math.log(max(before / error, 1.0)) * growths
            if fixed or max(larger) > self.most or gain < math.log(error / (wanted if strict else CONVERGED)):
                break
            shape, before = larger, error if shape != (1, 1) else math.inf
        return shape, halvings, errors

    def restore(
        self, problem: Problem, settings: Settings, basis_size: int, errors: StepErrors, archive: Archive
    ) -> BasisSolution:
        """The path is solved again."""
        assert isinstance(problem, PlaneProblem)
        amplitudes = archive.take("step_amplitudes", len(errors.times), -1, -1, dtype=complex)
        self._fixed(Settings(shape := amplitudes.shape[1:]))
        path = _path(problem, settings, Budget(Limits()))[0]
        return BasisSolution(type(self)(shape=shape), path, amplitudes, errors)

    def describe(self, basis_size: int) -> str:
        return "with 1 state" if self.shape == (1, 1) else "with {} × {} states".format(*self.shape)

    advice = Xgwp.advice


class PlaneHeller(PlaneXgwp):
    method = "gwp"
    label = "Gaussian"
    uncoupled = True

    def _fixed(self, settings: Settings) -> Shape:
        return 1, 1

    describe = Heller.describe


def _path_error(path: Trajectory, tolerance: float) -> float:
    """Each step may err by its tolerance times the largest phase in ψ, and the motion only carries such errors along."""
    frames = path.at(path.times)
    sizes = [
        np.linalg.norm(own.reshape(len(own), -1), axis=1)
        for own in (frames.centre, frames.momentum, frames.Q, frames.P)
    ]
    return (
        _PATH_ERROR
        * tolerance
        * float((1 + abs(frames.action) + sizes[0] * sizes[1] + sizes[2] * sizes[3]).sum())
    )
