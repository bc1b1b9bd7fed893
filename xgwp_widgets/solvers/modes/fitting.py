"""Choosing the box, the levels and the steps, and raising whichever the check shows to fall short."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...base.limits import Budget, LimitError
from ...base.warnings import CONVERGED
from ...system.fences import crosses_jump
from ...system.problem import Problem
from ...system.pulses import fields_in, highest_frequency
from ..absorber import FIRST_LENGTH, HOPELESS, LONGER, Outflow, depth_of
from ..elements.plan import Plan
from ..elements.scan import even_points
from ..elements.start import Start
from ..interface import LARGEST_ERROR, Unsupported
from ..states.state import on_own_curve
from .bases import Extent, bases, within_absorber
from .evolution import Basis, ModeEvolution, basis_at

# Tuned on the sweep.
_FIRST_HEADROOM, _LEAST_HEADROOM = 2.0, 4.0  # the levels span this many times the start's energies, and more
_QUANTA = 2  # of the fastest drive, that they hold beyond that
_CLIMB = 6  # the first box reaches where a wall beside it is this many times as high as the levels
_FENCE_RADIANS = 4  # what a formula's drive turns through between two fences
_FIRST_PHASE = 3.0  # across the start's energies and the drive's, in a step
_JUMP_PHASE = 2.0  # across all the levels, in a step whose kicks have a jump
_SCAN_POINTS, _ABRUPT = 2**12, 3  # a jump rises this many times as much as the scan does beside it
_FEWEST_SEGMENTS, _MOST_SEGMENTS, _MOST_PASSES = 32, 400, 14
_LEAST_LENGTH, _MOST_LENGTH = 16, 500  # of a full segment, in steps
_SEEN = 0.8  # the share of the error by which the check differs
_AT_FAULT, _EXPLAINS = 0.2, 0.5  # shares of the error: at which a cause is mended, and the steps are not one
_GROSS, _MORE_BOX = 0.1, (1.0, 0.4)  # an end moves by these shares of the box, if this much passes it or else
_NEAR_WINDOW = 2.5  # in lengths of the box
_LEAST_FINER, _MOST_FINER, _STEP_ORDER = 1.3, 4.0, 3  # of the steps, in one pass
_LEAST_HIGHER, _MOST_HIGHER = 1.5, 3.0  # of the headroom, in one pass
_STALLED = 0.7  # a pass that keeps this share of the error has mended the wrong thing
_NEXT_PASS = 3  # takes about this many times as long as all before it
_ROUGHEST = 0.4


class Outcome(NamedTuple):
    """``errors`` are at the run's times, and ``own`` is the largest without what no refinement can mend.

    ``beyond`` is the check's largest norm past each end of the run's box, ``above`` the error that its extra levels
    stand for, and ``absorbed`` the norm that it has lost.
    """

    run: ModeEvolution
    errors: Array
    hindrance: str
    returned: float
    own: float
    beyond: Array
    above: float
    absorbed: float


def fitted(
    problem: Problem, error: float, strict: bool, budget: Budget, only_if_bound: bool = False
) -> Outcome:
    """Unless it is ``strict``, it settles for a true picture, or for the best that is within the limits.

    With ``only_if_bound`` it gives up once much is seen to leave, which would need a great many levels.
    """
    start = Start(problem.at_start)
    plan, drive = Plan.for_error(start, error), _fastest_drive(problem)
    low, top = start.band(0.03)
    floor = min(plan.band[0], float(np.quantile(plan.scan.u, 0.02)))
    highest = start.band(max(error, CONVERGED / 10))[1]
    headroom = _FIRST_HEADROOM * (highest - floor) + _QUANTA * drive + _LEAST_HEADROOM
    extent = Extent(
        _with_room(start, plan.box, floor + _CLIMB * headroom),
        floor + start.curve.zero / problem.energy,
        headroom,
        FIRST_LENGTH,
    )
    step, fineness, last = _FIRST_PHASE / (top - low + drive + 1), 1.0, math.inf
    if jumps := _kicks_jump(problem, plan):
        step = min(step, _JUMP_PHASE / headroom)
    best: Outcome | None = None
    for _ in range(_MOST_PASSES):
        try:
            found = _attempt(start, *bases(problem, extent, budget), step, fineness, plan.goal, budget)
        except LimitError:
            if strict or best is None or best.own > _ROUGHEST:
                raise
            break
        if only_if_bound and found.absorbed > _GROSS:
            raise Unsupported("much of the packet leaves the well")
        best = found if best is None or found.own < best.own else best
        settled = not strict and found.own < CONVERGED and _NEXT_PASS * budget.spent > budget.patience
        if settled or found.own <= max(plan.goal, found.returned * (found.returned > HOPELESS)):
            break
        before = extent.headroom
        extent, finer = _mended(problem, extent, found, found.own / plan.goal, found.own > _STALLED * last)
        if jumps and found.own < _GROSS:  # or the kicks on a jump would pump the higher levels in resonance
            finer = max(finer, extent.headroom / before)
        fineness, last = fineness * finer, found.own
    assert best
    return best


def _with_room(start: Start, box: tuple[float, float], energy: float) -> tuple[float, float]:
    """The start's box holds only its own energies. Room for higher ones costs little at a steep wall."""
    scan, (low, high) = start.far_and_wide, box
    tall = scan.x[(scan.u > energy) & (abs(scan.x - (low + high) / 2) < 1.5 * (high - low))]
    left, right = tall[tall < start.problem.x0], tall[tall > start.problem.x0]
    return min([low, *left[-1:]]), max([high, *right[:1]])


def _kicks_jump(problem: Problem, plan: Plan) -> bool:
    """Whether what the levels leave to the kicks, a coupling or a change, has a jump in x."""
    x, times = even_points(*plan.box, _SCAN_POINTS), problem.telling_times[:, None]
    u = np.nan_to_num(problem.matrices_on(x)(np.vstack([0, times])), posinf=0, neginf=0)
    u = u.reshape(-1, *u.shape[-3:])
    rises = abs(np.diff(u - u[0] * np.eye(problem.curves), axis=1)).max(axis=(0, 2, 3))
    return bool(
        (
            rises[1:-1] > _ABRUPT * (rises[:-2] + rises[2:]) + 1e-9 * (1 + abs(u[0, 1:-2]).max(axis=(1, 2)))
        ).any()
    )


def _fastest_drive(problem: Problem) -> float:
    """Levels that stop short of one quantum would miss its absorption, and so might the check's."""
    fences = problem.fences
    stretches = np.count_nonzero(~crosses_jump(fences[:-1], fences[1:], problem.duration)) - 1
    carriers = [highest_frequency(field) * problem.time for field in fields_in(problem.potential)]
    return max([_FENCE_RADIANS * float(stretches) / problem.duration, *carriers])


def _mended(
    problem: Problem, extent: Extent, found: Outcome, excess: float, stalled: bool
) -> tuple[Extent, float]:
    """The next extent, and how many times more steps it takes."""
    (box, floor, headroom, absorber), worst = extent, min(found.own, 1.0)
    ends = within_absorber(problem, np.array(box), absorber)
    far = within_absorber(problem, np.array([-math.inf, math.inf]), absorber)
    cramped = found.beyond * (ends != far) > _AT_FAULT * min(worst, _GROSS)
    shares = np.where(found.beyond > _GROSS, *_MORE_BOX) * cramped
    low, high = box + shares * np.ptp(ends) * np.array([-1, 1])
    # Once more leaves than the goal can spare, only the absorber can end the box.
    if found.absorbed * excess > _AT_FAULT * found.own:
        low, high = np.where(cramped & (abs(far - box) < _NEAR_WINDOW * np.ptp(ends)), far, [low, high])
    if cramped.any() and worst > _GROSS:  # the reflection hides all else
        return extent._replace(box=(low, high)), 1.0
    stalled = stalled and not cramped.any()
    unexplained = math.hypot(found.above, *found.beyond * cramped) < _EXPLAINS * worst
    higher = 1.0
    if found.above > _AT_FAULT * worst or stalled:
        higher = float(np.clip((excess * found.above / worst) ** 0.6, _LEAST_HIGHER, _MOST_HIGHER))
    if stalled and found.absorbed > worst:
        absorber *= LONGER
    finer = float(np.clip(excess ** (1 / _STEP_ORDER), _LEAST_FINER, _MOST_FINER))
    return Extent((low, high), floor, higher * headroom, absorber), finer if unexplained or stalled else 1.0


def segments(problem: Problem, step: float, fineness: float) -> tuple[Array, Array]:
    """Their ends, and the steps in each. Even the shortest stretch between two fences is refined."""
    fences = problem.fences
    wanted = np.ceil(
        fineness * np.maximum(np.diff(fences) / min(step, problem.duration / _FEWEST_SEGMENTS), 1)
    )
    wanted[crosses_jump(fences[:-1], fences[1:], problem.duration)] = 1
    longest = np.clip(wanted.sum() / _MOST_SEGMENTS, _LEAST_LENGTH, _MOST_LENGTH)
    pieces = np.ceil(wanted / max(1, min(longest, wanted.sum() // _FEWEST_SEGMENTS))).astype(int)
    times = np.interp(np.arange(pieces.sum() + 1), np.append(0, np.cumsum(pieces)), fences)
    return times, np.ceil(wanted / pieces).astype(int).repeat(pieces)


def _through(
    epochs: list[Basis], values: Array, times: Array, counts: Array, outflow: Outflow | None
) -> Iterator[tuple[Basis, Array, float]]:
    """At each time: the basis, the values, and the norm that new levels have left out so far."""
    basis, missed = None, 0.0
    for segment, begin in enumerate(times):
        if basis is not (basis := basis_at(epochs, begin)):
            whole, values = values, basis.summed(basis.amplitudes(values))
            missed += float(np.linalg.norm(whole - values))
        yield basis, values, missed
        if segment < len(counts):
            h = (times[segment + 1] - begin) / counts[segment]
            for k, after in enumerate(basis.steps(values, begin, h, counts[segment]), 1):
                if outflow:
                    outflow.record(begin + k * h, basis.x, basis.damping, values, after)
                values = after


def _attempt(
    start: Start,
    own: list[Basis],
    finer: list[Basis],
    step: float,
    fineness: float,
    goal: float,
    budget: Budget,
) -> Outcome:
    """The run, beside its check with half the step."""
    problem, edges, check_edges = own[0].problem, own[0].edges, finer[0].edges
    times, counts = segments(problem, step, fineness)
    outflow = Outflow(problem) if problem.window else None
    (function, _), (check_function, unheld) = start.on(edges), start.on(check_edges)
    first = on_own_curve(own[0].sampled(function)[:, None], problem)
    check_first = on_own_curve(finer[0].sampled(check_function)[:, None], problem)
    task = f"the grid up to t_final = {problem.t_final:g}"
    budget.memory(first.nbytes * len(times) * 2, task)
    report, done = budget.pace(task), np.append(0, np.cumsum(counts)) / counts.sum()
    x, offset = finer[0].x, int(check_edges.searchsorted(edges[0]))
    outside = np.array([x < edges[0], x > edges[-1]])
    counted = depth_of(problem, x) == 0 if problem.window else np.ones(len(x), bool)
    starts, distances, beyond, above, lost = [], [], np.zeros(2), [], 0.0
    runs = _through(own, first, times, counts, None), _through(finer, check_first, times, 2 * counts, outflow)
    for share, (basis, values, _), (check, better, missed) in zip(done, *runs, strict=True):
        report(share)
        starts.append(values)
        difference, mine = check.function(better), basis.function(values).coefficients
        difference.coefficients[..., offset : offset + mine.shape[-2], : mine.shape[-1]] -= mine
        weights = (abs(better) ** 2).sum(axis=(0, 1))
        lost = max(0.0, 1 - weights.sum())
        seen = float(np.linalg.norm(check.sampled(difference) * counted)) / _SEEN
        distances.append(math.hypot(seen, missed + unheld) + (0 if problem.window else lost))
        beyond = np.maximum(beyond, np.sqrt(outside @ weights))
        extra = check.energies > basis.energies.max(axis=-1, keepdims=True) + 1e-9
        above.append(float(np.linalg.norm(check.summed(check.amplitudes(better) * extra) * counted)))
    # What a basis lacks also shifts its phase: by that probability times its energy.
    turns, worst = np.ptp(own[0].energies) * problem.duration, max(distances)
    returned, words = outflow.returns(times, goal / 10, worst) if outflow else (np.zeros(len(times)), "")
    errors = np.minimum(distances + returned + start.error + start.beyond_walls, LARGEST_ERROR)
    return Outcome(
        ModeEvolution(own, times, counts, np.array(starts)),
        errors,
        words or start.hindrance,
        returned[-1],
        worst,
        np.maximum(beyond, np.minimum(beyond**2 * turns, _EXPLAINS * min(worst, _GROSS))),
        max(*above, min(np.mean(np.square(above)) * turns, _AT_FAULT * 2 * worst)),
        math.sqrt(lost) * (problem.window is not None),
    )
