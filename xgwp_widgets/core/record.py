"""What a solved run holds, and its state at any time. Private names here are in scaled units."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from . import checks, states
from .checks import Array, frozen
from .frame import Path
from .grid import GridEvolution
from .lazy import lazy
from .limits import Budget, Limits
from .packet import Mixture, Packet
from .potential import Potential
from .problem import Problem
from .settings import Settings
from .solver import Solution, path_for
from .states import State
from .stepper import FockEvolution
from .threads import one_thread
from .units import Units


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    times: Array
    _problem: Problem
    _settings: Settings
    _solution: Solution
    _limits: Limits

    @property
    def potential(self) -> Potential:
        return self._problem.potential

    @property
    def packet(self) -> Packet | Mixture:
        return self._problem.packet

    @property
    def t_final(self) -> float:
        return self._problem.t_final

    @property
    def mass(self) -> float:
        return self._problem.mass

    @property
    def units(self) -> Units:
        return self._problem.units

    @property
    def method(self) -> str:
        """The method that ran: "xgwp", "gwp" or "grid"."""
        return self._solution.method

    @property
    def basis_size(self) -> int:
        return self._solution.size

    def _budget(self) -> Budget:
        return Budget(self._limits)

    def _scaled(self, t: ArrayLike | None) -> Array:
        times = checks.array("t", self.t_final if t is None else t)
        if (outside := (times < 0) | (times > self.t_final * (1 + 1e-12))).any():
            raise ValueError(f"t must be between 0 and t_final = {self.t_final:g}, got {times[outside][0]:g}")
        return np.minimum(times, self.t_final) / self._problem.time

    def _states(self, times: Array) -> Iterator[State]:
        run = self._solution.evolution
        latest = self._latest.get(times[0]) if len(times) == 1 else None
        if latest is not None:  # every panel asks for the same moment
            return iter([latest])
        if ((times > 0) & (times < self._problem.duration)).any():
            self._problem.require_unchanged()
        if len(times) != 1:
            return run.states(times, self._budget())
        (state,) = cast(list[State], list(run.states(times, self._budget())))
        self._latest.clear()
        self._latest[times[0]] = state
        return iter([state])

    def _state(self, t: float) -> State:
        return next(self._states(self._scaled(t).reshape(1)))

    @lazy
    def _latest(self) -> dict[float, State]:
        return {}

    @one_thread
    def _each(self, t: ArrayLike | None, measure: Callable[[State, float], Any]) -> Any:
        times = self._scaled(t)
        report = self._budget().pace(f"evaluating the run at {times.size} times")
        values: list[Any] = []
        for time, state in zip(times.ravel(), self._states(times.ravel()), strict=True):
            report(len(values) / times.size)
            values.append(measure(state, time))
        return np.array(values).reshape(times.shape + np.shape(values[0] if values else 0))[()]

    @lazy
    def _path(self) -> Path:
        run = self._solution.evolution
        if isinstance(run, FockEvolution):
            return run.path
        self._problem.require_unchanged()
        return path_for(self._problem, self._settings, self._budget())

    def _in_basis(self, state: State, time: float) -> Array:
        if isinstance(state, states.FockState):
            return state.amplitudes
        return state.in_basis(self._path.at(np.array([time]))[0], self.basis_size)

    @lazy
    @one_thread
    def _rows(self) -> Array:
        run, times = self._solution.evolution, self._scaled(self.times)
        if isinstance(run, GridEvolution):
            return frozen(self._each(self.times, self._in_basis))
        self._problem.require_unchanged()
        return frozen(run.at(times, self._budget()))

    @lazy
    @one_thread
    def _clouds(self) -> list[states.Cloud]:
        return self._solution.evolution.clouds()
