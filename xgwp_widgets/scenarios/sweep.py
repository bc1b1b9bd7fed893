"""A map of the error over one or two parameters."""

import math
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..base import checks
from ..base.checks import Array
from ..base.limits import Limits
from ..base.warnings import CONVERGED, WRONG
from ..results.result import accuracy_of
from ..system.packet import Start
from .names import WHOLE_NUMBERS, full_name
from .scenario import Scenario, Subject, as_scenario, start_for

MAX_POINTS = 1_000_000


@dataclass(frozen=True, eq=False)
class Sweep:
    """Arrays with one axis for each of ``names``, along which it takes its ``values``.

    ``error`` is the largest that each run reaches. Where a run failed, it and ``trusted_until`` are NaN,
    and ``problems`` holds the message.
    """

    scenario: Scenario
    names: tuple[str, ...]
    values: tuple[Array, ...]
    error: Array
    trusted_until: Array
    problems: Array

    def at(self, *index: int) -> Scenario:
        """The scenario of one cell."""
        return self.scenario.replace(**_cell(self.names, self.values, index))

    def __repr__(self) -> str:
        axes = " × ".join(
            f"{len(values)} {name}" for name, values in zip(self.names, self.values, strict=True)
        )
        counts = (self.error < CONVERGED).sum(), (self.error > WRONG).sum(), np.isnan(self.error).sum()
        return "Sweep of {}: {} converged, {} wrong, {} failed".format(axes, *counts)


def _cell(names: tuple[str, ...], values: tuple[Array, ...], index: tuple[int, ...]) -> dict[str, float]:
    numbers = {name: axis[i].item() for name, axis, i in zip(names, values, index, strict=True)}
    return {name: int(v) if name in WHOLE_NUMBERS and v == int(v) else v for name, v in numbers.items()}


def _failure(error: Exception) -> tuple[float, float, str]:
    return math.nan, math.nan, str(error) or type(error).__name__


def _solve(scenario: Scenario, changes: dict[str, float], limits: Limits | None) -> tuple[float, float, str]:
    try:
        run = scenario.replace(**changes).propagate(check=False, times=2, limits=limits)
        return accuracy_of(run).largest, run.trusted_until, ""
    except Exception as error:  # a user's function may raise anything
        return _failure(error)


def _outcomes(
    scenario: Scenario, cells: list[dict[str, float]], limits: Limits | None, executor: Executor | None
) -> Iterator[tuple[float, float, str]]:
    if executor is None:
        yield from (_solve(scenario, cell, limits) for cell in cells)
        return
    futures = [executor.submit(_solve, scenario, cell, limits) for cell in cells]
    try:
        for future in futures:
            try:
                yield future.result()
            except Exception as error:  # a worker died, or the potential could not be sent to it
                yield _failure(error)
    finally:
        for future in futures:
            future.cancel()


def sweep(
    potential: Subject,
    packet: Start | None = None,
    t_final: float | None = None,
    *,
    over: Mapping[str, ArrayLike],
    executor: Executor | None = None,
    progress: bool | Callable[[int, int], None] = True,
    limits: Limits | None = None,
    **keywords: Any,
) -> Sweep:
    """Solve for every value of one parameter, or every pair of values of two.

    Takes the arguments of ``propagate`` (with 20 states by default), or a ``Scenario`` or ``Simulation``
    in place of the first three.

    Parameters
    ----------
    over
        Names and values, as in ``{"D": [5, 10], "x0": np.linspace(10, 50, 9)}``.
    executor
        Any ``concurrent.futures`` executor, such as Dask's ``client.get_executor()``.
    progress
        Whether to show a progress bar, or a function to call with (done, total).
    """
    scenario = as_scenario(potential, packet, t_final, keywords)
    names = tuple(full_name(name, scenario.potential.parameters) for name in checks.mapping("over", over))
    if len(names) not in (1, 2) or len(set(names)) < len(names):
        raise ValueError(f"over must name one or two different parameters, got {list(over)}")
    start_for(names, str(scenario.start))  # refuses a parameter that would change nothing
    values = tuple(checks.frozen(checks.vector(f"the values of {name}", axis)) for name, axis in over.items())
    shape = tuple(map(len, values))
    total = checks.integer("the number of points in a sweep", math.prod(shape), 1, MAX_POINTS)
    outcomes = _outcomes(
        scenario, [_cell(names, values, index) for index in np.ndindex(shape)], limits, executor
    )
    if progress is True:
        from tqdm.auto import tqdm

        outcomes = tqdm(outcomes, total=total, unit="run")
    found = []
    for outcome in outcomes:
        found.append(outcome)
        if callable(progress):
            progress(len(found), total)
    error, until, problems = (checks.frozen(np.reshape(column, shape)) for column in zip(*found, strict=True))
    return Sweep(scenario, names, values, error, until, problems)
