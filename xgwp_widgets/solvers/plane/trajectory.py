"""The classical path of XGWP in the plane, and the errors along it that no larger basis would show."""

import numpy as np
import scipy

from ...base.checks import Array
from ...base.limits import Budget, Refusal, Unaffordable
from ...base.warnings import CONVERGED, WRONG
from ...core_plane.trajectory import Trajectory, follow
from ...system.plane import PlaneProblem
from ..interface import Unsupported
from ..settings import Settings
from ..spaces.edges import FINE_DETAIL, Heights, abrupt, at_time, on_points

# Tuned on the sweep.
# The tolerance of the trajectory's steps, as a share of the wanted error or of a picture's, and how much of it they use.
_PATH_SHARE, _FINEST_PATH, _PATH_ERROR = 3e-6, 1e-13, 0.1
# The frame's own coordinates, and times, for sharp features.
_WATCHED, _LOOKS = np.linspace(-4.3, 4.3, 64), 12
_SPACING = _WATCHED[1] - _WATCHED[0]
# Spacings from one look to the next, so that no ridge stays between the points.
_SHIFT = scipy.constants.golden - 1
_ZOOMS, _ROUNDING = 3, 1e-9  # closer looks at one, and the share of U below which it is none
_PATH_WORK = 1.2e-3  # counted for a step


def solve_trajectory(problem: PlaneProblem, settings: Settings, budget: Budget) -> tuple[Trajectory, float]:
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


def trajectory_error(path: Trajectory, tolerance: float) -> float:
    """Each step may err by its tolerance times the largest phase in ψ, and the motion only carries such errors along."""
    frames = path.at(path.times)
    parts = frames.centre, frames.momentum, frames.Q, frames.P
    r, p, Q, P = (np.linalg.norm(own.reshape(len(own), -1), axis=1) for own in parts)
    return _PATH_ERROR * tolerance * float((1 + abs(frames.action) + r * p + Q * P).sum())


def _jumps(heights: Heights, x: Array, y: Array) -> Array:
    """About how high the jumps and the narrow features of U are, at those of these points that are next to one."""
    values = on_points(heights, x, y)
    finite = np.where(wall := ~np.isfinite(values), 0.0, values)
    if not (rough := abrupt(finite, _ROUNDING * abs(finite).max(), FINE_DETAIL) | wall).any():
        return np.zeros(values.shape)
    fourth = scipy.ndimage.laplace(scipy.ndimage.laplace(finite))  # 3 at a unit jump, and 0 on a parabola
    return np.where(wall, np.inf, abs(fourth) / 3 * rough)


def _stays_sharp(heights: Heights, x: float, y: float, reach: float) -> bool:
    """Whether a feature is a true edge, which no closer look resolves."""
    for _ in range(_ZOOMS):
        near = reach * _WATCHED / _WATCHED[-1]
        if not (jumps := _jumps(heights, x + near[:, None], y + near[None])).any():
            return False
        i, j = np.unravel_index(jumps.argmax(), jumps.shape)
        x, y, reach = x + near[i], y + near[j], 2 * (near[1] - near[0])
    return True


def sharp_features_error(path: Trajectory, times: Array) -> Array:
    """A generous bound on what jumps, walls and narrow features add to the error by each of these times."""
    problem, found = path.problem, np.zeros(len(times))
    looks = np.unique(np.linspace(0, len(times) - 1, _LOOKS).round().astype(int))
    frames = path.at(times[looks])
    for k, (look, lasting) in enumerate(zip(looks, np.gradient(times[looks]), strict=True)):
        watched = _WATCHED + _SPACING * (k * _SHIFT % 1 - 0.5)
        across, up = frames[k].offsets(watched, watched)
        size = np.exp(-(watched[:, None] ** 2 + watched**2) / 2)
        heights = at_time(problem.surfaces[0], times[look])
        x, y = frames.centre[k, 0] + across, frames.centre[k, 1] + up
        scattered = size * np.minimum(lasting * _jumps(heights, x, y), 1)
        i, j = np.unravel_index(scattered.argmax(), size.shape)
        found[look], cell = scattered[i, j], np.linalg.norm(frames[k].spread) * _SPACING
        if found[look] >= WRONG and _stays_sharp(heights, x[i, 0], y[i, j], 2 * cell):
            raise Unsupported(
                f"the packet meets a wall, a jump or a kink near {problem.spot(x[i, 0], y[i, j])}"
            )
    return np.maximum.accumulate(np.append(found[1:], 0))
