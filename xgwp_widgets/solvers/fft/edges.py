"""Noticing that the packet has reached a jump, a hard wall or a pole, which an even grid cannot resolve.

A steady problem's plan foresees that. Under a field or on several curves, only the run itself shows it.
"""

import math

import numpy as np

from ...base.units import suffix
from ...system.breaks import Break, breaks_at
from ...system.problem import Problem
from ..interface import Unsupported
from ..states.grid import GridState

_SCAN_POINTS, _BOXES_AHEAD, _BESIDE = 2**13, 2, 2  # the last is in spacings


class Lookout:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._scanned = problem, (math.inf, -math.inf)
        self._breaks: list[Break] = []

    def require_clear(self, state: GridState, tolerance: float) -> None:
        """Refuse a state that has more than this norm beside one."""
        problem, (low, high) = self._problem, state.extent()
        if problem.steady or problem.smooth:
            return
        if low < self._scanned[0] or high > self._scanned[1]:
            ahead = _BOXES_AHEAD * (high - low)
            self._scanned = low - ahead, high + ahead * math.e / 3
            x = np.linspace(*self._scanned, _SCAN_POINTS) * problem.length
            found = breaks_at(problem.potential, x, problem.telling_times * problem.time, problem.energy)
            self._breaks = [one for one in found if one.sharp or one.kind == "collapse"]
        for one in self._breaks:
            x, weights = state.quadrature()
            if weights[abs(x - one.x / problem.length) < _BESIDE * state.spacing].sum() > tolerance**2:
                where = f"x = {problem.position(one.x / problem.length)}{suffix('length', problem.units)}"
                if one.sharp:
                    raise Unsupported(f"the packet reaches {one.name} at {where}")
                raise ValueError(
                    f"the packet reaches {where}, where the potential falls without limit and faster than −1/x. "
                    "Put a wall or a repulsive core before it, or shorten t_final"
                )
