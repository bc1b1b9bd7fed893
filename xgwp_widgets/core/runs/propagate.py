"""The one way in: check the arguments, solve, and say if the answer cannot be trusted."""

import numbers
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..inputs.packet import Mixture, Packet
from ..inputs.potential import Potential
from ..inputs.problem import Problem
from ..inputs.settings import Settings
from ..limits import Budget, Limits
from ..threads import one_thread
from ..units import SCALED, Units
from ..xgwp.path import Path
from .result import Result
from .solver import solve

_BYTES_PER_OUTPUT = 600  # besides the amplitudes: the frame, the moments and their working copies


def propagate(
    potential: Potential | Callable[..., Any],
    packet: Packet | Mixture,
    t_final: float,
    *,
    basis_size: int | str = "auto",
    method: str = "xgwp",
    elements: str = "collocation",
    taylor_order: int | None = None,
    tolerance: float | None = None,
    check: bool = True,
    times: int | ArrayLike = 101,
    mass: float = 1.0,
    units: Units = SCALED,
    limits: Limits | None = None,
) -> Result:
    """Solve iħ ∂ψ/∂t = [p²/2m + U(x)] ψ from t = 0 to ``t_final``.

    Parameters
    ----------
    potential
        A potential, or a plain function of x.
    packet
        A ``Packet``, or a mixture from ``thermal``.
    basis_size
        The number of oscillator states, from 1 to 1024. "auto" finds nearly the smallest that will do.
    method
        "xgwp" is the extended Gaussian wave packet method, and "gwp" neglects its residual, as Heller does.
        "grid" is a split-operator FFT solver. "auto" meets the tolerance by the cheaper route, or raises.
    elements
        "collocation" samples the residual on N Gauss–Hermite points. "exact" uses its true matrix elements.
    taylor_order
        Keep the residual's Taylor series only to this order.
    tolerance
        The L2 error in ψ to meet. With None, an automatic basis or grid aims at 1e-4, and a warning
        comes above 0.05.
    check
        Estimate the error at once, and warn with ``AccuracyWarning`` if it is too large.
        Otherwise it is estimated when ``error`` is first read.
    times
        How many evenly spaced output times, ends included, or an array of them. They change no physics.
    mass, units
        The particle's (reduced) mass, and the units of every input and output.
    limits
        The time and memory beyond which the request is refused with ``LimitError``.

    Examples
    --------
    >>> from xgwp_widgets import Morse
    >>> run = propagate(Morse(D=10, beta=0.02, x_m=60), Packet(x0=19.5), t_final=70, basis_size=20)
    >>> print(f"{run.mean_x[-1]:.1f} {run.frame.r[-1]:.2f} {run.error[-1]:.0e}")
    302.1 2.77 2e-03
    """
    settings = Settings(basis_size, method, elements, taylor_order, tolerance)
    budget = Budget(Limits() if limits is None else checks.instance("limits", limits, Limits))
    result = run(Problem(potential, packet, t_final, mass, units), settings, times, budget)
    if check:
        result.error  # noqa: B018 - worked out now, while a plain function still is what it was
        for doubt in result._doubts:
            warnings.warn(doubt, stacklevel=2)
    return result


@one_thread
def run(problem: Problem, settings: Settings, times: Any, budget: Budget, path: Path | None = None) -> Result:
    """``propagate`` on checked values, without its warnings."""
    outputs = _output_times(times, problem.t_final, budget)
    solution = solve(problem, settings, budget, path)
    each = _BYTES_PER_OUTPUT + 16.0 * 6 * solution.size * len(problem.initial)
    budget.memory(each * len(outputs), f"times, with {len(outputs)} outputs of {solution.size} states,")
    return Result(checks.frozen(outputs), problem, settings, solution, budget.limits)


def _output_times(times: Any, t_final: float, budget: Budget) -> Array:
    if isinstance(times, numbers.Number):
        count = checks.integer("times", times, 2)
        budget.memory(_BYTES_PER_OUTPUT * count, f"times, with {count} outputs,")
        return np.linspace(0, t_final, count)
    outputs = checks.vector("times", times)
    if outputs.min() < 0 or outputs.max() > t_final * (1 + 1e-12) or (np.diff(outputs) < 0).any():
        raise ValueError(
            f"times must rise, and lie between 0 and t_final = {t_final:g}, got {checks.shown(outputs)}"
        )
    return np.minimum(outputs, t_final)
