"""The same problem in a ladder of basis sizes."""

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

_LADDER = (1, 2, 4, 6, 8, 12, 16, 20, 24, 32, 48, 64, 96, 128)
_MOST_IN_PLANE = 32  # for each mode, in that ladder
_LADDER_SHARE = 0.4  # of the time limit: the counted work at which that ladder ends early


@dataclass(frozen=True, eq=False)
class Convergence:
    """For each of ``sizes``, the run and the largest error that it reaches."""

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
    """Solve by XGWP with each basis size, from the smallest that holds the start up to 128 by default, or 32 in the plane.

    Takes the arguments of ``propagate``, or a ``Scenario`` or ``Simulation`` in place of the first three.
    It raises no ``AccuracyWarning``, since small bases are meant to fall short.
    The default ladder ends early where ``limits`` would be passed.
    """
    scenario = as_scenario(potential, packet, t_final, keywords)
    problem = problem_of(scenario)
    least, most = (
        (1, _MOST_IN_PLANE) if isinstance(scenario.packet, Packet2D) else (problem.size_for(0.3), MAX_BASIS)
    )
    wanted = [least, *(size for size in _LADDER if least < size <= most)] if sizes is None else sizes
    ladder = sorted({checks.integer("each of sizes", size, 1, MAX_BASIS) for size in wanted})
    checks.integer("the number of sizes", len(ladder), 1)
    runs: list[Result] = []
    # Left to themselves, the steps stay well below each size's own error, down to 1e-6.
    tolerance = scenario.tolerance if (scenario.tolerance or 1) < 1e-6 else None
    errors, budget = [], Budget(limits or Limits())
    counted = budget.counted(_LADDER_SHARE)
    for size in ladder:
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
    return Convergence(
        checks.frozen(np.array(ladder[: len(runs)])), checks.frozen(np.array(errors)), tuple(runs)
    )
