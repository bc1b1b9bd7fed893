"""The method "grid": whichever exact solver takes the problem and is quickest."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace

from ..base import checks
from ..base.limits import Budget, LimitError
from ..base.units import suffix
from ..base.warnings import CONVERGED
from ..io.archive import Archive
from ..system.problem import Problem
from ..system.pulses import fields_in
from .elements.plan import Plan
from .elements.solver import Elements
from .elements.start import Start
from .fft.solver import Fft
from .gliding.solver import Gliding
from .gliding.walls import glides
from .interface import GridSolver, Solution, StepErrors, Unsupported
from .modes.solver import InLevels
from .settings import DEFAULT_ERROR, Settings

ELEMENTS, FFT, IN_LEVELS, GLIDING = Elements(), Fft(), InLevels(), Gliding()

#: What a refusal tries, each in this share of the time limit, so that the tolerance that it offers is sure to work.
_LOOSER, _TRIAL_SHARE = (1e-6, 1e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3), 0.05
#: With no tolerance, the errors that are aimed at in turn, until one is within the budget's patience.
_SETTLING = DEFAULT_ERROR, 1e-3, 3e-3, 0.9 * CONVERGED
# Fitted on the benchmark: the FFT's seconds at least, and for each crossing of the box at an error of 1e-3,
_FFT_LEAST, _FFT_CROSSING = 0.02, 0.015
# and how many times longer it takes if it must scan the potential, and over a kink.
_FFT_SCAN, _FFT_KINK = 2, 10
_MANY_RADIANS, _LEVELS_SHARE = 60, 0.6  # of the well's vibration, and of the time limit
_QUICK = 0.1  # seconds. A budget with less patience is a slider's
_SLOW_FALL = 2.5  # of the time, from the first of the errors that are settled for to the last but one


class Exact(GridSolver):
    name = "grid"

    def solve(
        self, problem: Problem, settings: Settings, budget: Budget, previous: Solution | None = None
    ) -> Solution:
        if not problem.steady:
            return _unsteady(problem, settings, budget)
        start = Start.of(problem)
        try:
            return _by_either(start, settings, budget, previous)
        except LimitError as refusal:
            parts = str(refusal), _looser(start, settings, budget), start.hindrance
            raise LimitError(". ".join(filter(None, parts))) from None

    def restore(
        self, problem: Problem, settings: Settings, basis_size: int, errors: StepErrors, archive: Archive
    ) -> Solution:
        solvers = {solver.name: solver for solver in (FFT, ELEMENTS, IN_LEVELS, GLIDING)}
        solver = solvers[checks.choice("solver", archive.header.get("solver", FFT.name), solvers)]
        return solver.restore(problem, settings, basis_size, errors, archive)


def reference_run(problem: Problem, tolerance: float, budget: Budget) -> Solution:
    """To measure another run's error by. The FFT comes first, since its own error starts from nothing."""
    settings = Settings(method="grid", tolerance=tolerance)
    if not problem.steady:
        return _unsteady(problem, settings, budget)
    plan = Plan.for_error(Start.of(problem), tolerance)
    if _has_sharp_edges(plan):
        return _by_either(plan.start, settings, budget, None)
    return FFT.solve(problem, settings, budget)


def _unsteady(problem: Problem, settings: Settings, budget: Budget) -> Solution:
    """By the FFT, until the packet meets a sharp edge. With no tolerance, a true picture is better than none."""
    if glides(problem):
        return GLIDING.solve(problem, settings, budget)
    first = DEFAULT_ERROR if budget.patience > _QUICK else _SETTLING[2]
    if _many_cycles_in_a_well(problem):
        with contextlib.suppress(ValueError):
            found = InLevels(only_if_bound=True).solve(problem, settings, budget.share(_LEVELS_SHARE))
            if found.largest_error(budget) <= (settings.tolerance or CONVERGED):
                return found
    try:
        if settings.tolerance is None:
            with contextlib.suppress(LimitError):
                return Fft(settles=True).solve(problem, replace(settings, tolerance=first), budget)
        return FFT.solve(problem, replace(settings, tolerance=settings.tolerance or CONVERGED), budget)
    except Unsupported:
        return IN_LEVELS.solve(problem, settings, budget)
    except LimitError as refusal:
        ways = ["loosen the tolerance"] * bool(settings.tolerance)
        ways += ["absorb what flies away with window=(low, high)"] * (problem.window is None)
        raise LimitError(f"{refusal}. Or {', or '.join(ways)}" if ways else str(refusal)) from None


def _many_cycles_in_a_well(problem: Problem) -> bool:
    """Then the well's own levels allow steps that are ten times as long as the FFT's."""
    pulsed = problem.curves == 1 and bool(fields_in(problem.potential))
    return pulsed and problem.levels is not None and problem.duration > _MANY_RADIANS


def _by_either(start: Start, settings: Settings, budget: Budget, previous: Solution | None) -> Solution:
    problem = start.problem
    plan, far_too_slow = Plan.for_error(start, settings.wanted_error), False
    for error in [settings.tolerance] if settings.tolerance else _SETTLING:
        if far_too_slow and error < _SETTLING[-1]:
            continue
        plan = plan if error == settings.wanted_error else plan.loosened(error)
        elements_seconds, fft_seconds = min(plan.costs(plan.elements)).seconds, _fft_seconds(plan)
        if min(elements_seconds, fft_seconds) < budget.patience:
            break
        # A Gaussian's cost falls slowly with the error. Only that of a fast tail falls steeply.
        far_too_slow = elements_seconds > _SLOW_FALL * budget.patience and not start.hindrance
    # The FFT's time hardly depends on the error, so it is never worth a rougher answer than the second.
    error = settings.tolerance or min(error, _SETTLING[1])

    def on_elements() -> Solution:
        return ELEMENTS.solve_planned(plan, settings, budget, previous)

    def by_fft(tolerance: float = error) -> Solution:
        return FFT.solve(problem, replace(settings, tolerance=tolerance), budget)

    fatal = _fatal(plan)
    if _has_sharp_edges(plan):
        if fatal:
            raise ValueError(fatal)
        return on_elements()
    # The plan errs on the safe side. The FFT follows the packet itself, which may never get that far.
    attempts: list[Callable[[], Solution]] = [by_fft]
    if not fatal:
        attempts.insert(0 if elements_seconds < fft_seconds else 1, on_elements)
    if settings.tolerance is None:  # nothing was promised but a true picture
        attempts.insert(attempts.index(by_fft) + 1, lambda: by_fft(CONVERGED))
    refusals = []
    for attempt in attempts:
        try:
            return attempt()
        except LimitError as refusal:
            refusals.append(refusal)
    raise ValueError(fatal) if fatal else refusals[0]


def _has_sharp_edges(plan: Plan) -> bool:
    return any(found.sharp for found in plan.breaks)


def _fatal(plan: Plan) -> str:
    """Why no box can hold the packet, if none can."""
    problem = plan.start.problem
    if plan.falls_for_ever:
        return (
            "the potential falls without limit, so steeply that a part of the packet reaches infinity before "
            f"t_final = {problem.t_final:g}. Shorten t_final, or level the potential off, as in max(U, -100)"
        )
    for found in plan.breaks:
        where = f"x = {problem.position(found.x)}{suffix('length', problem.units)}"
        if found.kind == "collapse":
            return (
                f"the packet reaches {where}, where the potential falls without limit and faster than −1/x. "
                "Put a wall or a repulsive core before it, or shorten t_final"
            )
        if found.kind == "undefined":
            return (
                f"the potential must be defined wherever the packet goes, but is not beyond {where}. "
                "For a wall there, make it inf, as in: U if x > 0 else inf"
            )
    return ""


def _fft_seconds(plan: Plan) -> float:
    """Infinite where it cannot reach the plan's goal. It knows a level by its amplitudes alone."""
    problem = plan.start.problem
    if _has_sharp_edges(plan) or problem.initial_error - plan.start.error > plan.goal / 2:
        return math.inf
    seconds = _FFT_LEAST + _FFT_CROSSING * plan.crossings * (1e-3 / plan.goal) ** 0.2
    slower = _FFT_KINK if plan.breaks else 1 if problem.closed_form else _FFT_SCAN
    return seconds * slower * math.sqrt(len(problem.initial))


def _looser(start: Start, settings: Settings, budget: Budget) -> str:
    for tolerance in _LOOSER if settings.tolerance else ():
        with contextlib.suppress(ValueError):
            if tolerance > settings.wanted_error:
                share = budget.share(_TRIAL_SHARE)
                found = _by_either(start, replace(settings, tolerance=tolerance), share, None)
                if found.largest_error(share) <= tolerance:
                    return f"Or loosen the tolerance: tolerance={tolerance:g} is within reach"
    return ""
