"""A run on the grid: a chain of segments, each a few equal steps on one grid."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...base.checks import Array
from ...base.lazy import lazy
from ...base.limits import Budget
from ...system.problem import Problem
from ..states.grid import GridState
from .stepper import Grid


@dataclass(frozen=True, eq=False)
class GridEvolution:
    """Segment k takes ``counts[k]`` steps from ``starts[k]`` at ``times[k]``. The last start is the final state."""

    problem: Problem
    times: Array
    counts: Array
    starts: tuple[GridState, ...]
    absorber: float

    def states(self, times: Array, budget: Budget) -> Iterator[GridState]:
        """The state at each time: whole steps from the start of its segment, then a short one."""
        segment, grid, report = -1, None, budget.pace(f"the grid at {len(times)} times")
        for done, t in enumerate(times):
            report(done / len(times))
            index = int(np.searchsorted(self.times, t, "right")) - 1
            start = self.starts[index]
            if t == self.times[index]:
                yield start
                continue
            h = (self.times[index + 1] - self.times[index]) / self.counts[index]
            whole, rest = divmod(t - self.times[index], h)
            if grid is None or grid.layout != start.layout:
                first = self._first_on_grid[index]
                grid = Grid(self.problem, self.starts[first], self.times[first], self.absorber)
            if segment != index:
                segment, stepped = index, [start.values]
            while len(stepped) <= whole:
                stepped.append(grid.after(stepped[-1], self.times[index] + (len(stepped) - 1) * h, h))
            yield grid.state(grid.after(stepped[int(whole)], t - rest, rest))

    @lazy
    def _first_on_grid(self) -> list[int]:
        """For each segment, the one that its grid was made for, which fixes where walls are cut off."""
        firsts = [0]
        for index, start in enumerate(self.starts[1:], 1):
            firsts.append(firsts[-1] if start.layout == self.starts[firsts[-1]].layout else index)
        return firsts
