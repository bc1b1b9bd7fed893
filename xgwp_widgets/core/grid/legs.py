"""Choosing the legs of a run, each a few equal steps on one grid, while solving them.

Every step watches the ends of the box and the highest momenta, and a leg's last step is repeated in halves.
"""

import math

import numpy as np
from scipy import fft

from ..inputs.problem import Problem
from ..limits import Budget
from ..samples import GridState, support
from ..xgwp.state import initial_state
from .evolution import GridEvolution
from .stepper import Grid, sample_start

_ROOM = 1.4  # a new grid's extent over the packet's, in position and in momentum


def _layout(low: float, high: float, room: float, fastest: float) -> tuple[float, float, int]:
    """Left end, spacing and count of a grid with room round this range of x, and momenta up to ``fastest``."""
    length = (high - low) * room
    count = fft.next_fast_len(max(32, min(2**40, math.ceil(length * fastest / math.pi))))
    return (low + high - length) / 2, length / count, count


def choose_legs(problem: Problem, tolerance: float, least: float, budget: Budget) -> GridEvolution:
    """Choose the legs while solving them, on grids that hold momenta up to ``least`` at least."""
    duration, rows, allowed = problem.duration, len(problem.initial), max(tolerance / 12, 1e-13)
    cause = f"the grid up to t_final = {problem.t_final:g}"
    report = budget.pace(cause, repeats=4)

    def checked(layout: tuple[float, float, int]) -> tuple[float, float, int]:
        budget.memory(stored + 16.0 * layout[2] * (80 + 30 * rows), f"{cause}, with {layout[2]} points,")
        return layout

    box, stored = initial_state(problem).box(), 0.0
    state = sample_start(problem, *checked(_layout(box[0], box[1], 1.0, max(-box[2], box[3]))))
    times = [0.0]
    counts: list[int] = []
    starts: list[GridState] = []
    t, h, length, taken = 0.0, min(0.25, duration / 4), 2, 0
    grid: Grid | None = None
    room = _ROOM  # the box over the packet's length
    reach = 0.0  # a momentum that the grid has needed lately
    while t < duration:
        report(t / duration)
        if grid is None:  # fit one to the packet, with room for its next few steps
            neglect = (allowed / 2) ** 2
            speeds = support(*state.momentum_cloud(), neglect)
            low, high = support(*state.cloud(), neglect)
            ahead = np.clip(4 * h * np.array(speeds), [low - high, 0], [0, high - low])
            fastest = max(_ROOM * max(-speeds[0], speeds[1]), reach, least)
            layout = checked(_layout(low + ahead[0], high + ahead[1], room, fastest))
            start = state.resampled(*layout) if t else sample_start(problem, *layout)
            grid = Grid(problem, start)
        # No step may carry anything across the watched ends unseen.
        h = min(h, 3 * grid.edge * grid.spacing / max(-speeds[0], speeds[1]))
        h = min(h, duration / 16)  # the error is measured after each leg, so even a short run needs several
        count = min(length, max(1, int(duration / 24 / h)), math.ceil((duration - t) / h))
        last = t + count * h >= duration
        step = (duration - t) / count if last else h

        # Step until the leg is done, or the packet spills into the watched ends in x or in p.
        values, good = start.values, 0
        while True:
            before = values
            values, spectrum = grid.step(before, step)
            spilt = np.array(grid.spill(values, spectrum)) > allowed
            good += not spilt.any()
            if spilt.any() or good == count:
                break

        # Start the leg again if the grid hides detail or the step is too long.
        # Most of a step's error does not pile up, so each may have a few times its even share.
        share = 3 * max(step / duration, 0.2 / (taken + 25))
        if grid.hidden_energy(values) * step > tolerance * share:
            reach = 1.5 * math.pi / grid.spacing
            grid, length = None, 2
            continue
        if (safe := grid.longest_step(values, step, allowed)) < step:
            h, length = 0.99 * safe, 2
            continue
        halves = grid.step(grid.step(before, step / 2)[0], step / 2)[0]
        error = float(np.linalg.norm(halves - values)) * math.sqrt(grid.spacing)
        excess = error / (tolerance * share + 1e-13)
        if not excess < 1.5:
            h, length = step * max(0.2, (2 * excess) ** -0.25), 2
            if h < 1e-13 * t:
                raise ValueError(
                    f"the grid cannot go past t = {t * problem.time:.4g}: the potential is singular"
                )
            continue

        if good:  # keep the steps before any spill
            t = duration if last and good == count else t + good * step
            times.append(t)
            counts.append(good)
            starts.append(start)
            stored, taken = stored + start.values.nbytes, taken + good
            start = state = grid.state(before if spilt.any() else values)
            _require_defined(grid, state, t, allowed)
            checked(layout)

        # After a spill comes a new grid, and a roomier one if not even one step was good.
        if spilt.any():
            if good:
                room, reach = max(_ROOM, room / 1.15), reach / 1.15
            else:
                room, reach = room * 1.3 ** spilt[0], 1.3 * math.pi / grid.spacing if spilt[1] else reach
            grid, length = None, 2
        else:
            length = min(16, 2 * length)
        if excess > 1 or (excess < 0.2 and good):
            h = step * min(2.0, (2 * excess + 1e-9) ** -0.25)
            h = h if grid is None else 0.99 * grid.longest_step(values, h, allowed)
    return GridEvolution(problem, np.array(times), np.array(counts), (*starts, state))


def _require_defined(grid: Grid, state: GridState, t: float, allowed: float) -> None:
    if grid.undefined.any() and (weights := state.cloud()[1] * grid.undefined).sum() > allowed**2:
        x, problem = grid.x[np.argmax(weights)], grid.problem
        raise ValueError(
            f"the potential must be defined wherever the packet goes, got nan at x = {x * problem.length:.4g}, "
            f"which it reaches by t = {t * problem.time:.4g}"
        )
