"""``propagate``: check the arguments, solve, and say if the answer cannot be trusted."""

import numbers
import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..base import checks
from ..base.checks import Array
from ..base.limits import Budget, Limits
from ..base.threads import one_thread
from ..base.units import SCALED, Units
from ..solvers import choice
from ..solvers.plane import choice as plane_choice
from ..solvers.settings import UNNAMED, BasisSize, Settings
from ..system.conditions import Conditions, Window
from ..system.coordinates import Coordinate
from ..system.packet import AnyStart
from ..system.plane import Mass, PlaneProblem, problem_for
from ..system.potential import PlainFunction, Potential, is_plain
from ..system.problem import Problem
from .plane_result import result_for
from .result import Result, accuracy_of, run_of
from .run import OVERSHOOT

# Derived, with their working copies: the frame and the moments, and one complex number.
_BYTES_PER_OUTPUT, _BYTES_PER_AMPLITUDE = 600, 6 * 16.0


def propagate(
    potential: Potential | PlainFunction,
    packet: AnyStart,
    t_final: float,
    *,
    basis_size: BasisSize = "auto",
    method: str = UNNAMED,
    elements: str = "collocation",
    taylor_order: int | None = None,
    tolerance: float | None = None,
    check: bool = True,
    times: int | ArrayLike = 101,
    mass: Mass = 1.0,
    units: Units = SCALED,
    limits: Limits | None = None,
    breaks: Sequence[float] = (),
    window: Window | None = None,
    curve: str | None = None,
    coordinate: Coordinate | None = None,
    adiabatic: int | None = None,
    magnetic_field: float = 0.0,
) -> Result:
    """Solve iħ ∂ψ/∂t = [p²/2m + U(x, t)] ψ from t = 0 to ``t_final``.

    Parameters
    ----------
    potential
        A potential, a plain function of x and perhaps of y and t, or ``Coupled`` curves.
    packet
        A ``Packet``, a mixture from ``thermal``, or a ``Packet2D`` for a run in the plane.
    t_final
        The time at which the run ends.
    basis_size
        The number of oscillator states, from 1 to 1024. "auto" finds nearly the smallest that will do.
        In the plane it is a number up to 128 for both modes, or a pair.
    method
        "xgwp" is the extended Gaussian wave packet method, and "gwp" neglects its residual, as Heller does.
        "grid" is exact, on finite elements or an FFT grid. "auto" meets the tolerance by the cheaper route, or raises.
        With none named, XGWP gives way to the grid at a jump, a hard wall or a pole, with a window, on a
        ring and on coupled curves. With no ``basis_size`` or ``taylor_order`` either, it does so wherever it would be wrong.
    elements
        "collocation" samples the residual potential on N Gauss–Hermite points. "exact" uses its true matrix elements.
    taylor_order
        Keep the residual's Taylor series only to this order.
    tolerance
        The L2 error in ψ to meet. With None, an automatic basis or grid aims at 1e-4, and a warning
        comes above 0.05.
    check
        Estimate the error at once, and warn with ``AccuracyWarning`` if it is too large.
        Otherwise it is estimated when ``error`` is first read, unless the choice of method has needed it.
    times
        How many evenly spaced output times, ends included, or an array of them. They change no physics.
    mass, units
        The particle's (reduced) mass, and the units of every input and output. In the plane, x and y may each have a mass.
    limits
        The time and memory beyond which the request is refused with ``LimitError``.
    breaks
        Times that no step may cross. A ``Pulse`` and a formula's jumps need none.
    window
        (low, high): what leaves this range of x is absorbed, and counted in ``escaped``. An end may be infinite.
        In the plane it is such a range for x and another for y, or one for both.
    curve
        The name of the coupled curve to start on. By default it is the first.
    coordinate
        ``Ring(period)`` or ``Radial(l)``. By default x runs along an endless line.
    adiabatic
        In place of ``curve``: the adiabatic curve to start on, counted from 0 for the lowest.
    magnetic_field
        In the plane: qB, in ħ per length². The kinetic energy is (px + qB y/2)²/2m + (py − qB x/2)²/2m.

    Returns
    -------
    Result
        It gives ψ at any time, and arrays such as ``mean_x``, ``energy`` and ``error`` at the output times.

    Examples
    --------
    >>> from xgwp_widgets import Morse, Packet
    >>> run = propagate(Morse(D=10, beta=0.02, x_m=60), Packet(x0=19.5), t_final=70, basis_size=20)
    >>> print(f"{run.mean_x[-1]:.1f} {run.frame.r[-1]:.2f} {run.error[-1]:.0e}")
    302.1 2.77 2e-03
    """
    settings = Settings(basis_size, method, elements, taylor_order, tolerance)
    budget = Budget(Limits() if limits is None else checks.instance("limits", limits, Limits))
    conditions = Conditions.of(breaks, window, curve, coordinate, adiabatic, magnetic_field)
    result = solve(problem_for(potential, packet, t_final, mass, units, conditions), settings, times, budget)
    if check:
        if is_plain(result.potential):
            result.error  # noqa: B018 - worked out now, while the function still is what it was
        for warning in accuracy_of(result).warnings:
            warnings.warn(warning, stacklevel=2)
    return result


@one_thread
def solve(
    problem: Problem,
    settings: Settings,
    times: int | ArrayLike,
    budget: Budget,
    previous: Result | None = None,
) -> Result:
    """``propagate`` on checked values, without its warnings. It takes what still serves from ``previous``."""
    t = _output_times(times, problem.t_final, budget)
    if isinstance(problem, PlaneProblem):
        solution = plane_choice.solve(problem, settings, budget)
    else:
        solution = choice.solve(problem, settings, budget, run_of(previous).solution if previous else None)
        each = _BYTES_PER_OUTPUT + _BYTES_PER_AMPLITUDE * solution.basis_size * len(problem.initial)
        budget.memory(each * len(t), f"times, with {len(t)} outputs of {solution.basis_size} states,")
    if budget.settles and solution.solver.exact and solution.largest_error(budget) > settings.trusted_error:
        settings = replace(settings, tolerance=None)  # it has settled for a picture, and is judged as one
    return result_for(problem, settings, solution, budget.limits, checks.frozen(t))


def _output_times(times: int | ArrayLike, t_final: float, budget: Budget) -> Array:
    if isinstance(times, numbers.Number):
        count = checks.integer("times", times, 2)
        budget.memory(_BYTES_PER_OUTPUT * count, f"times, with {count} outputs,")
        return np.linspace(0, t_final, count)
    outputs = checks.vector("times", times)
    if outputs.min() < 0 or outputs.max() > t_final * (1 + OVERSHOOT) or (np.diff(outputs) < 0).any():
        raise ValueError(
            f"times must rise, and lie between 0 and t_final = {t_final:g}, got {checks.shown(outputs)}"
        )
    return np.minimum(outputs, t_final)
