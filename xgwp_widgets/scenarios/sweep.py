"""A map of the error, and of any quantity, over one or two parameters."""

import math
import pickle
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, Executor, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..base import checks
from ..base.checks import Array
from ..base.limits import Limits
from ..base.warnings import CONVERGED, WRONG, AccuracyWarning
from ..results.result import Result, accuracy_of
from ..system.packet import AnyStart
from .names import WHOLE_NUMBERS
from .scenario import Scenario, name_in, start_for
from .subject import Subject, as_scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_POINTS = 1_000_000
_WHY_WORKERS_DIE = (
    "It ran out of memory, or a script starts its processes outside `if __name__ == '__main__':`"
)

Measure = Callable[[Result], ArrayLike]


@dataclass(frozen=True, eq=False)
class Sweep:
    """Arrays with one axis for each of ``names``, along which it takes its ``values``.

    ``error`` is the largest that each run reaches. ``measured`` is what ``measure`` gave for each run, or None
    if there was none. Where a run failed, these and ``trusted_until`` are NaN, and ``problems`` holds the message.
    """

    scenario: Scenario
    names: tuple[str, ...]
    values: tuple[Array, ...]
    error: Array
    trusted_until: Array
    problems: Array
    measured: Array | None = None
    _durations: Array | None = field(default=None, repr=False)

    def at(self, *index: int) -> Scenario:
        """The scenario of one cell.

        Parameters
        ----------
        *index
            The cell's place along each of ``names``, counted from 0.
        """
        if len(index) != len(self.names):
            raise ValueError(f"index must have one number for each of {list(self.names)}, got {index}")
        return self.scenario.replace(**_cell(self.names, self.values, self._durations, index))

    def plot(self) -> "Figure":
        """A matplotlib figure of what it measured, or else of its errors."""
        from ..plots import figures

        return figures.plot_sweep(self)

    def __repr__(self) -> str:
        axes = " × ".join(
            f"{len(values)} {name}" for name, values in zip(self.names, self.values, strict=True)
        )
        counts = (self.error < CONVERGED).sum(), (self.error > WRONG).sum(), np.isnan(self.error).sum()
        return "Sweep of {}: {} converged, {} wrong, {} failed".format(axes, *counts)


def _cell(
    names: tuple[str, ...], values: tuple[Array, ...], durations: Array | None, index: tuple[int, ...]
) -> dict[str, float]:
    numbers = {name: axis[i].item() for name, axis, i in zip(names, values, index, strict=True)}
    numbers |= {} if durations is None else {"t_final": durations[index].item()}
    return {name: int(v) if name in WHOLE_NUMBERS and v == int(v) else v for name, v in numbers.items()}


class _Outcome(NamedTuple):
    error: float
    trusted_until: float
    problem: str = ""
    measured: Array | None = None


def _failure(error: Exception) -> _Outcome:
    return _Outcome(math.nan, math.nan, str(error) or type(error).__name__)


def _solve(
    scenario: Scenario, changes: dict[str, float], measure: Measure | None, limits: Limits | None
) -> _Outcome:
    try:
        outputs = {} if measure else {"times": 2}
        run = scenario.replace(**changes).propagate(check=False, limits=limits, **outputs)
        value = np.asarray(given := measure(run)) if measure else None
        if value is not None and value.dtype.kind not in "biufc":
            raise TypeError(f"measure must return a number or an array of numbers, got {checks.shown(given)}")
        return _Outcome(accuracy_of(run).largest, run.trusted_until, "", value)
    except Exception as error:  # a user's function may raise anything
        return _failure(error)


def _packed(scenario: Scenario, measure: Measure | None) -> bytes:
    """With the code of any function in them. A process that is spawned cannot import one from a notebook."""
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps((scenario, measure)))
    except Exception as error:  # whatever a user's objects raise
        raise ValueError(
            f"the potential or the measure cannot be sent to another process ({error}). "
            "Write it so that it holds no such object, or use a ThreadPoolExecutor"
        ) from None


def _solve_packed(packed: bytes, changes: dict[str, float], limits: Limits | None) -> _Outcome:
    scenario, measure = pickle.loads(packed)
    return _solve(scenario, changes, measure, limits)


def _outcomes(
    scenario: Scenario,
    cells: list[dict[str, float]],
    measure: Measure | None,
    limits: Limits | None,
    executor: Executor | None,
) -> Iterator[_Outcome]:
    if executor is None:
        yield from (_solve(scenario, cell, measure, limits) for cell in cells)
        return
    if isinstance(executor, ThreadPoolExecutor):
        futures = [executor.submit(_solve, scenario, cell, measure, limits) for cell in cells]
    else:
        packed = _packed(scenario, measure)
        futures = [executor.submit(_solve_packed, packed, cell, limits) for cell in cells]
    try:
        for future in futures:
            try:
                yield future.result()
            except BrokenExecutor as error:
                yield _failure(RuntimeError(f"a worker died. {_WHY_WORKERS_DIE} ({error})"))
            except Exception as error:  # the executor's own
                yield _failure(error)
    finally:
        for future in futures:
            future.cancel()


def sweep(
    potential: Subject,
    packet: AnyStart | None = None,
    t_final: float | None = None,
    *,
    over: Mapping[str, ArrayLike],
    measure: Measure | None = None,
    executor: Executor | None = None,
    progress: bool | Callable[[int, int], None] = True,
    limits: Limits | None = None,
    **keywords: Any,
) -> Sweep:
    """Solve for every value of one parameter, or every pair of values of two.

    Parameters
    ----------
    potential, packet, t_final
        As for ``propagate``. A ``Scenario``, a ``Result`` or a ``Simulation`` may stand for all three.
    over
        Names, and values in the run's units, as in ``{"D": [5, 10], "x0": np.linspace(10, 50, 9)}``.
    measure
        A function of a run, such as ``lambda run: run.probability(low=0)``. Its values become ``measured``,
        and ``AccuracyWarning`` comes if any is from a run that is not trusted, or is missing.
    executor
        Any ``concurrent.futures`` executor, such as Dask's ``client.get_executor()``.
    progress
        Whether to show a progress bar, or a function to call with (done, total).
    limits
        The time and memory for each run.
    **keywords
        The other fields of a ``Scenario``, such as ``mass``, ``units`` and ``basis_size``, which is 20 by default.

    Returns
    -------
    Sweep
        It has ``error``, ``trusted_until`` and ``measured``, with an axis for each parameter, and ``plot()``.

    Examples
    --------
    A free packet with m = 1 travels p0 t.

    >>> from xgwp_widgets import Packet, Polynomial
    >>> free = Scenario(Polynomial([0]), Packet(), t_final=10)
    >>> sweep(free, over={"p0": [1, 2]}, measure=lambda run: run.mean_x[-1], progress=False).measured.round(3)
    array([10., 20.])
    """
    if measure is not None and not callable(measure):
        raise TypeError(f"measure must be a function of a run, got {checks.shown(measure)}")
    scenario = as_scenario(potential, packet, t_final, keywords)
    found = swept(scenario, checks.mapping("over", over), measure, executor, progress, limits)
    if measure and (failed := found.problems != "").any():
        words = f"{failed.sum()} of {failed.size} points failed, and are NaN in measured"
        warnings.warn(f"{words}. The first: {found.problems[failed][0]}", AccuracyWarning, stacklevel=2)
    if measure and (wrong := found.error > (scenario.tolerance or WRONG)).any():
        words = f"{wrong.sum()} of {wrong.size} measured values are from runs with errors up to {found.error[wrong].max():.2g}"
        cure = "see error" if scenario.method == "grid" else "see error, or use method='grid'"
        warnings.warn(f"{words}: {cure}", AccuracyWarning, stacklevel=2)
    return found


def swept(
    scenario: Scenario,
    over: Mapping[str, ArrayLike],
    measure: Measure | None,
    executor: Executor | None,
    progress: bool | Callable[[int, int], None],
    limits: Limits | None,
    durations: Array | None = None,
) -> Sweep:
    """``sweep`` without its warnings. ``durations`` gives each cell a t_final of its own."""
    names = tuple(name_in(scenario, name) for name in over)
    if len(names) not in (1, 2) or len(set(names)) < len(names):
        raise ValueError(f"over must name one or two different parameters, got {list(over)}")
    start_for(names, str(scenario.start))  # refuses a parameter that would change nothing
    values = tuple(checks.frozen(checks.vector(f"the values of {name}", axis)) for name, axis in over.items())
    shape = tuple(map(len, values))
    total = checks.integer("the number of points in a sweep", math.prod(shape), 1, MAX_POINTS)
    cells = [_cell(names, values, durations, index) for index in np.ndindex(shape)]
    outcomes = _outcomes(scenario, cells, measure, limits, executor)
    if progress is True:
        from tqdm.auto import tqdm

        outcomes = tqdm(outcomes, total=total, unit="run")
    found: list[_Outcome] = []
    for outcome in outcomes:
        found.append(outcome)
        if callable(progress):
            progress(len(found), total)
    first = next((outcome.measured for outcome in found if outcome.measured is not None), np.zeros(()))
    unlike = ValueError(f"measure must return the same shape each time, which was first {first.shape}")
    found = [
        one if one.measured is None or one.measured.shape == first.shape else _failure(unlike)
        for one in found
    ]
    *columns, each = zip(*found, strict=True)
    error, until, problems = (checks.frozen(np.reshape(column, shape)) for column in columns)
    measured = np.array([np.full(first.shape, math.nan) if value is None else value + 0.0 for value in each])
    kept = checks.frozen(measured.reshape(shape + first.shape)) if measure else None
    return Sweep(scenario, names, values, error, until, problems, kept, durations)
