"""What a solved run holds, and its state at any time.

An argument called ``t`` is in the caller's units. ``time`` and ``times`` are scaled, except for ``Record.times``.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array, frozen
from ..grid.evolution import GridEvolution
from ..inputs.packet import Mixture, Packet
from ..inputs.potential import Potential
from ..inputs.problem import Problem
from ..inputs.settings import Settings
from ..lazy import lazy, shared
from ..limits import Budget, Limits
from ..samples import Cloud
from ..threads import one_thread
from ..units import Units
from ..xgwp.frame import Frame
from ..xgwp.path import Path
from ..xgwp.state import FockState
from ..xgwp.stepper import FockEvolution
from .measures import State, projection
from .solver import Solution, path_for


class Saved(NamedTuple):
    """What a file says of a run's error, since the run that checked it is not in the file."""

    times: Array
    error: Array
    trusted_until: float


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    times: Array
    _problem: Problem
    _settings: Settings
    _solution: Solution
    _limits: Limits
    _saved: Saved | None = None
    # All that has been worked out and holds for any ``times``.
    _shared: dict[str, Any] = field(default_factory=dict)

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

    def _require_known(self, times: Array) -> None:
        """Only the ends are stored. Any time between them needs the potential again."""
        if ((times > 0) & (times < self._problem.duration)).any():
            self._problem.require_unchanged()

    def _frames(self, times: Array) -> Frame:
        self._require_known(times)
        return self._path.at(times)

    def _states(self, times: Array) -> Iterator[State]:
        run = self._solution.evolution
        latest = self._latest.get(times[0]) if len(times) == 1 else None
        if latest is not None:  # every panel asks for the same moment
            return iter([latest])
        self._require_known(times)
        if len(times) != 1:
            return run.states(times, self._budget())
        state = cast(State, next(run.states(times, self._budget())))
        self._latest.clear()
        self._latest[times[0]] = state
        return iter([state])

    def _state(self, t: float) -> State:
        return next(self._states(self._scaled(t).reshape(1)))

    @shared
    def _latest(self) -> dict[float, State]:
        return {}

    @one_thread
    def _each(self, t: ArrayLike | None, measure: Callable[[State, float], Any]) -> Any:
        times = self._scaled(t)
        # Before the pace is taken, or what this does up front would pass for the cost of one time.
        states = self._states(times.ravel())
        report = self._budget().pace(f"evaluating the run at {times.size} times")
        values: list[Any] = []
        for time, state in zip(times.ravel(), states, strict=True):
            report(len(values) / times.size)
            values.append(measure(state, time))
        return np.array(values).reshape(times.shape + np.shape(values[0] if values else 0))[()]

    @shared
    def _path(self) -> Path:
        run = self._solution.evolution
        if isinstance(run, FockEvolution):
            return run.path
        self._problem.require_unchanged()
        return path_for(self._problem, self._settings, self._budget())

    def _in_basis(self, state: State, time: float) -> Array:
        if isinstance(state, FockState):
            return state.amplitudes
        return projection(state, self._frames(np.array([time]))[0], self.basis_size)

    @lazy
    @one_thread
    def _rows(self) -> Array:
        run, times = self._solution.evolution, self._scaled(self.times)
        if isinstance(run, GridEvolution):
            return frozen(self._each(self.times, self._in_basis))
        self._problem.require_unchanged()
        return frozen(run.at(times, self._budget()))

    @shared
    @one_thread
    def _clouds(self) -> list[Cloud]:
        return self._solution.evolution.clouds()
