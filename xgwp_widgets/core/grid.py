"""The exact answer: a fourth-order split-operator FFT solver on a grid that follows the packet.

The run is a chain of legs, each a few equal steps on one grid. Every step watches the ends of the box
and the highest momenta, and the last step of a leg is repeated in halves. The whole chain is then run
again with a longer box, half the spacing and half the step, and the distance between the two is the error.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import fft

from . import survey
from .checks import Array
from .lazy import lazy
from .limits import Budget
from .problem import Problem
from .splitting import FLOWS, KICKS, phases
from .states import Cloud, GridState, initial_state, support

_ROOM = 1.4  # a new grid's extent over the packet's, in position and in momentum
_EDGE = 1 / 12  # the share of the box, and of the momenta, that is watched at each end


class _Grid:
    """Steps on one grid."""

    def __init__(self, problem: Problem, state: GridState) -> None:
        self.problem, self.left, self.spacing, self.x = problem, state.left, state.spacing, state.x
        self.kinetic = 0.5 * fft.ifftshift(state.k) ** 2
        self.edge, self._factors = max(2, int(_EDGE * len(self.x))), {}  # type: ignore[var-annotated]
        x, weights = state.cloud()
        u = problem.values(x)
        usable = np.isfinite(u) & (weights > 1e-14)
        low, high = support(np.sort(u[usable]), weights[usable][np.argsort(u[usable])], 0.01)
        # Walls are cut off far above any energy that the grid holds. Higher, they would only scramble phases.
        self.ceiling = high + 4 * self.kinetic.max()
        self.floor = low - 1e8
        self.undefined = np.isnan(u)
        if problem.series is None:
            self.potential, self._hidden = survey.smoothed(self._walled, self.left, self.spacing, len(x))
        else:
            self.potential, self._hidden = self._walled(x), np.zeros(len(x))
        self._detail = (
            survey.finest_detail(self.potential) ** 2 if problem.series is None else np.zeros(len(x))
        )

    def _walled(self, x: Array) -> Array:
        return np.maximum(np.fmin(self.problem.values(x), self.ceiling), self.floor)

    def step(self, values: Array, h: float) -> tuple[Array, Array]:
        """The values after one step, and their spectrum just before its last kick."""
        if h not in self._factors:
            if len(self._factors) > 3:
                self._factors.clear()
            kicks = phases(np.outer(h * KICKS[:4], self.potential))
            flows = phases(np.outer(h * FLOWS[:3], self.kinetic))
            self._factors[h] = [*kicks, *kicks[2::-1]], [*flows, *flows[::-1]]
        kicks, flows = self._factors[h]
        for kick, flow in zip(kicks, flows, strict=False):
            spectrum = fft.fft(values * kick, overwrite_x=True) * flow
            values = fft.ifft(spectrum)
        return values * kicks[-1], spectrum

    def spill(self, values: Array, spectrum: Array) -> tuple[float, float]:
        """The norm at the ends of the box, and at the highest momenta."""
        edge, half = self.edge, len(self.x) // 2
        parts = values[:, :edge], values[:, -edge:], spectrum[:, half - edge : half + edge]
        left, right, fast = (np.vdot(part, part).real * self.spacing for part in parts)
        return math.sqrt(left + right), math.sqrt(fast / len(self.x))

    def longest_step(self, values: Array, h: float, allowed: float) -> float:
        """``h``, or less where the packet sits on a kink or a spike.

        There, a step that turns any momentum's phase by 2π pumps that momentum in resonance, and a finer
        grid only offers more momenta to pump.
        """
        scattered = h * math.sqrt((abs(values) ** 2 @ self._detail).sum() * self.spacing)
        return min(h, 2 * math.pi / self.kinetic.max()) if scattered > allowed else h

    def hidden_energy(self, values: Array) -> float:
        """How fast these values gather an error from detail of the potential that is too fine for the grid."""
        return float((abs(values) ** 2 @ self._hidden).sum() * self.spacing)

    def state(self, values: Array) -> GridState:
        return GridState(self.left, self.spacing, values)


@dataclass(frozen=True, eq=False)
class GridEvolution:
    """Leg k takes ``counts[k]`` steps from ``starts[k]`` at ``times[k]``. The last start is the final state."""

    problem: Problem
    times: Array
    counts: Array
    starts: tuple[GridState, ...]

    def states(self, times: Array, budget: Budget) -> Iterator[GridState]:
        """The state at each time: whole steps from the start of its leg, then a short one."""
        leg, grid, report = -1, None, budget.pace(f"the grid at {len(times)} times")
        for done, t in enumerate(times):
            report(done / len(times))
            index = int(np.searchsorted(self.times, t, "right")) - 1
            start = self.starts[index]
            if t == self.times[index]:
                yield start
                continue
            h = (self.times[index + 1] - self.times[index]) / self.counts[index]
            whole, rest = divmod(t - self.times[index], h)
            if grid is None or (grid.left, grid.spacing) != (start.left, start.spacing):
                grid = _Grid(self.problem, self._first_on_grid[index])
            if leg != index:
                leg, stepped = index, [start.values]
            while len(stepped) <= whole:
                stepped.append(grid.step(stepped[-1], h)[0])
            yield grid.state(grid.step(stepped[int(whole)], rest)[0])

    @lazy
    def _first_on_grid(self) -> list[GridState]:
        """For each leg, the state that its grid was made for, which fixes where walls are cut off."""
        firsts = [self.starts[0]]
        for start in self.starts[1:]:
            firsts.append(firsts[-1] if _same_grid(start, firsts[-1]) else start)
        return firsts

    def clouds(self) -> list[Cloud]:
        return [Cloud(t, *start.cloud()) for t, start in zip(self.times, self.starts, strict=True)]


def _same_grid(first: GridState, second: GridState) -> bool:
    return (first.left, first.spacing, first.values.shape) == (
        second.left,
        second.spacing,
        second.values.shape,
    )


def _layout(low: float, high: float, room: float, fastest: float) -> tuple[float, float, int]:
    """Left end, spacing and count of a grid with room round this range of x, and momenta up to ``fastest``."""
    length = (high - low) * room
    count = fft.next_fast_len(max(32, min(2**40, math.ceil(length * fastest / math.pi))))
    return (low + high - length) / 2, length / count, count


def _sample_start(problem: Problem, left: float, spacing: float, count: int) -> GridState:
    return GridState(left, spacing, initial_state(problem).psi(left + spacing * np.arange(count)))


def _chain(problem: Problem, tolerance: float, least: float, budget: Budget) -> GridEvolution:
    """Choose the legs while solving them, on grids that hold momenta up to ``least`` at least."""
    duration, rows, allowed = problem.duration, len(problem.initial), max(tolerance / 12, 1e-13)
    cause = f"the grid up to t_final = {problem.t_final:g}"
    report = budget.pace(cause, repeats=4)

    def checked(layout: tuple[float, float, int]) -> tuple[float, float, int]:
        budget.memory(stored + 16.0 * layout[2] * (80 + 30 * rows), f"{cause}, with {layout[2]} points,")
        return layout

    box, stored = initial_state(problem).box(), 0.0
    state = _sample_start(problem, *checked(_layout(box[0], box[1], 1.0, max(-box[2], box[3]))))
    times, counts, starts = [0.0], [], []  # type: ignore[var-annotated]
    t, h, length, taken = 0.0, min(0.25, duration / 4), 2, 0
    grid: _Grid | None = None
    room, reach = (
        _ROOM,
        0.0,
    )  # the box over the packet's length, and a momentum that the grid has needed lately
    while t < duration:
        report(t / duration)
        if grid is None:
            neglect = (allowed / 2) ** 2
            speeds = support(*state.momentum_cloud(), neglect)
            low, high = support(*state.cloud(), neglect)
            ahead = np.clip(4 * h * np.array(speeds), [low - high, 0], [0, high - low])
            fastest = max(_ROOM * max(-speeds[0], speeds[1]), reach, least)
            layout = checked(_layout(low + ahead[0], high + ahead[1], room, fastest))
            start = state.resampled(*layout) if t else _sample_start(problem, *layout)
            grid = _Grid(problem, start)
        # No step may carry anything across the watched ends unseen.
        h = min(h, 3 * grid.edge * grid.spacing / max(-speeds[0], speeds[1]))
        h = min(h, duration / 16)  # the error is measured after each leg, so even a short run needs several
        count = min(length, max(1, int(duration / 24 / h)), math.ceil((duration - t) / h))
        last = t + count * h >= duration
        step = (duration - t) / count if last else h

        values, good = start.values, 0
        while True:
            before = values
            values, spectrum = grid.step(before, step)
            spilt = np.array(grid.spill(values, spectrum)) > allowed
            good += not spilt.any()
            if spilt.any() or good == count:
                break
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
        excess = (
            float(np.linalg.norm(halves - values)) * math.sqrt(grid.spacing) / (tolerance * share + 1e-13)
        )
        if not excess < 1.5:
            h, length = step * max(0.2, (2 * excess) ** -0.25), 2
            if h < 1e-13 * t:
                raise ValueError(
                    f"the grid cannot go past t = {t * problem.time:.4g}: the potential is singular"
                )
            continue
        if good:
            t = duration if last and good == count else t + good * step
            times.append(t)
            counts.append(good)
            starts.append(start)
            stored, taken = stored + start.values.nbytes, taken + good
            start = state = grid.state(before if spilt.any() else values)
            _require_defined(grid, state, t, allowed)
            checked(layout)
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


def _require_defined(grid: _Grid, state: GridState, t: float, allowed: float) -> None:
    if grid.undefined.any() and (weights := state.cloud()[1] * grid.undefined).sum() > allowed**2:
        x, problem = grid.x[np.argmax(weights)], grid.problem
        raise ValueError(
            f"the potential must be defined wherever the packet goes, got nan at x = {x * problem.length:.4g}, "
            f"which it reaches by t = {t * problem.time:.4g}"
        )


def _distance(coarse: GridState, fine: GridState) -> float:
    """It counts what the finer state has lost of its norm, beyond rounding."""
    difference = coarse.resampled(fine.left, fine.spacing, len(fine.x)).values - fine.values
    lost = max(0.0, 1 - fine.cloud()[1].sum() - 1e-11)
    return math.sqrt(np.linalg.norm(difference) ** 2 * fine.spacing + lost)


def _verify(run: GridEvolution, budget: Budget) -> Array:
    """The distance, after each leg, from the same run with a longer box, half the spacing and half the step.

    To it is added the error from detail that is too fine for both.
    """
    problem, errors, hidden = run.problem, [], [0.0]
    report = budget.pace(f"checking the grid up to t_final = {problem.t_final:g}")
    for leg, count in enumerate(run.counts):
        report(leg / len(run.counts))
        start, end = run.starts[leg], run.starts[leg + 1]
        if leg == 0 or not _same_grid(start, run.starts[leg - 1]):
            size = fft.next_fast_len(int(2.5 * len(start.x)))
            layout = start.left - (size / 2 - len(start.x)) * start.spacing / 2, start.spacing / 2, size
            fine: GridState = fine.resampled(*layout) if leg else _sample_start(problem, *layout)  # noqa: F821
            grid = _Grid(problem, fine)
        if leg == 0:
            errors.append(_distance(start, fine))
        values, h = fine.values, (run.times[leg + 1] - run.times[leg]) / count / 2
        hidden.append(hidden[-1])
        for _ in range(count):
            values = grid.step(grid.step(values, h)[0], h)[0]
            hidden[-1] += 2 * h * grid.hidden_energy(values)
        fine = grid.state(values)
        errors.append(_distance(end, fine))
    return np.minimum(np.add(errors, hidden), 2.0)


def solve_grid(problem: Problem, tolerance: float, budget: Budget) -> tuple[GridEvolution, Array]:
    """A run, and its error at each of its ``times``. Tightens its own checks until that meets ``tolerance``."""
    strictness, least = 1.0, 0.0
    for _ in range(5):
        run = _chain(problem, tolerance / strictness, least, budget)
        errors = _verify(run, budget)
        if errors.max() <= 0.7 * tolerance or tolerance / strictness < 1e-11:
            break
        strictness *= min(30.0, 3 * errors.max() / tolerance)
        least = 1.4 * math.pi / run.starts[np.argmax(np.diff(errors))].spacing
    return run, errors
