"""The same problem in a series of basis sizes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base import checks
from ..base.checks import Array
from ..base.hermite import MAX_BASIS
from ..base.limits import Budget, Limits, Unaffordable
from ..results.propagate import solve
from ..results.result import Result, accuracy_of, run_of
from ..solvers.settings import Settings
from ..system.packet import AnyStart, Packet2D
from .scenario import problem_of
from .subject import Subject, as_scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SERIES = (1, 2, 4, 6, 8, 12, 16, 20, 24, 32, 48, 64, 96, 128)
_MOST_IN_PLANE = 32  # for each mode, in that series
_SERIES_SHARE = 0.4  # of the time limit: the counted work at which that series ends early


@dataclass(frozen=True, eq=False)
class Convergence:
    """What ``convergence`` returns.

    Attributes
    ----------
    sizes
        The basis sizes, in rising order.
    error, runs
        For each size, the largest L2 error in ψ that its run reaches, and that run.
    """

    sizes: Array
    error: Array
    runs: tuple[Result, ...]

    def plot(self) -> "Figure":
        """A matplotlib figure of the error against the basis size and time, and of some final densities."""
        from ..plots import figures

        return figures.plot_convergence(self)

    def __repr__(self) -> str:
        rows = (
            f"{n:6d}  {e:7.1e}  {r.trusted_until:.4g}"
            for n, e, r in zip(self.sizes, self.error, self.runs, strict=True)
        )
        return "\n".join(["states    error  trusted until", *rows])


def convergence(
    potential: Subject,
    packet: AnyStart | None = None,
    t_final: float | None = None,
    *,
    sizes: Sequence[int] | None = None,
    limits: Limits | None = None,
    **keywords: Any,
) -> Convergence:
    """Solve by XGWP with a series of basis sizes. It gives no ``AccuracyWarning``: small bases are meant to fall short.

    Parameters
    ----------
    potential, packet, t_final
        As for ``propagate``. A ``Scenario``, a ``Result`` or a ``Simulation`` may stand for all three.
    sizes
        The numbers of states. By default they run from the fewest that hold the start up to 128, or 32 in the plane,
        and end early where ``limits`` would be passed.
    limits
        The time and memory for all the runs together.
    **keywords
        The other fields of a ``Scenario``, such as ``mass`` and ``units``.

    Returns
    -------
    Convergence
        It has the ``sizes``, the largest ``error`` of each, the ``runs`` and ``plot()``.

    Examples
    --------
    >>> from xgwp_widgets import PRESETS
    >>> found = convergence(PRESETS["morse"], sizes=[10, 20])
    >>> print(*(f"{error:.0e}" for error in found.error))
    1e-02 2e-03
    """
    scenario = as_scenario(potential, packet, t_final, keywords)
    problem = problem_of(scenario)
    least, most = (
        (1, _MOST_IN_PLANE) if isinstance(scenario.packet, Packet2D) else (problem.size_for(0.3), MAX_BASIS)
    )
    wanted = [least, *(size for size in _SERIES if least < size <= most)] if sizes is None else sizes
    series = sorted({checks.integer("each of sizes", size, 1, MAX_BASIS) for size in wanted})
    checks.integer("the number of sizes", len(series), 1)
    runs: list[Result] = []
    # Left to themselves, the steps stay well below each size's own error, down to 1e-6.
    tolerance = scenario.tolerance if (scenario.tolerance or 1) < 1e-6 else None
    errors, budget = [], Budget(Limits() if limits is None else checks.instance("limits", limits, Limits))
    counted = budget.counted(_SERIES_SHARE)
    for size in series:
        settings = Settings(size, "xgwp", scenario.elements, scenario.taylor_order, tolerance)
        optional = sizes is None and len(runs) >= 2
        try:
            result = solve(
                problem, settings, 101, own := counted if optional else budget, runs[0] if runs else None
            )
            run_of(result).solution.estimate_error(own)
        except Unaffordable:
            if not optional:
                raise
            break
        errors.append(accuracy_of(result).largest)
        runs.append(result)
    solved = checks.frozen(np.array(series[: len(runs)]))
    return Convergence(solved, checks.frozen(np.array(errors)), tuple(runs))
