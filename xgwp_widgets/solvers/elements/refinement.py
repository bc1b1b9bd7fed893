"""Solving and checking until the error is small enough, or until that would take too long."""

import contextlib
from dataclasses import replace

import numpy as np

from ...base.limits import Budget, LimitError
from ...base.warnings import CONVERGED
from ..settings import Settings
from .mesh import Mesh
from .plan import Cost, Plan
from .verify import Checked, diagonalise, in_modes, in_steps

# With no tolerance, these errors will do in turn, each if it takes no more than this share of the time limit.
_SETTLING = (0.0, 1 / 10), (9e-3, 1 / 4), (0.04, 1 / 4), (0.15, 1 / 4)
_ROUGHEST = 0.4

# Tuned on the sweep.
_MOST_PASSES = 10
_BOX_AT_FAULT, _ELEMENTS_AT_FAULT = (
    0.2,
    0.05,
)  # the share of the error that must show beyond the box, or in one element
_WORST_ELEMENTS = 0.2  # those that lack this share of what the worst one lacks are cut
_TIGHTENING = 2, 30  # of the aim: this many times the excess, up to the second
_WITHOUT_MARGIN = 2.2  # a plan for this many times the goal often still meets it, at a fraction of the cost
_LEAST_AIM = 1e-13
# Tuned on the benchmark.
_ROOM = 1.4  # in a new diagonalisation, when a packet or a time has outgrown the last one
_WORTH_KEEPING = 0.025  # seconds that a diagonalisation may take beyond the steps, since it can serve again


def refined(plan: Plan, settings: Settings, budget: Budget, earlier: Checked | None) -> Checked:
    """``earlier`` may hold a diagonalisation that still serves."""
    kept = earlier and earlier.diagonalised and earlier.diagonalised.scaled_for(plan.start.problem)
    if kept:
        low, high = kept.check.shapes.edges[[0, -1]] + np.array([-1e-9, 1e-9])
        covered = low <= plan.box[0] and plan.box[1] <= high
        if covered and (found := in_modes(plan, kept)).own_error <= plan.goal:
            return found
        roomy = replace(plan, room=_ROOM)
        plan = roomy if _cheapest(roomy, roomy.elements, budget).in_modes else plan
    if settings.tolerance is not None:
        try:
            return _meeting(plan, budget, budget.limits.seconds, strict=True)
        except LimitError:
            return _meeting(
                replace(plan, aim=_WITHOUT_MARGIN * plan.aim), budget, budget.limits.seconds, strict=True
            )
    for error, share in _SETTLING:
        with contextlib.suppress(LimitError):
            own = plan.loosened(error) if error else plan
            return _meeting(own, budget, share * budget.limits.seconds, strict=False)
    return _meeting(plan.loosened(_ROUGHEST), budget, budget.limits.seconds, strict=False)


def _cheapest(plan: Plan, elements: int, budget: Budget) -> Cost:
    return min(
        plan.costs(elements),
        key=lambda cost: (
            cost.memory > 1e6 * budget.limits.megabytes,
            cost.seconds - _WORTH_KEEPING * cost.in_modes,
        ),
    )


def _affordable(plan: Plan, elements: int, budget: Budget, seconds: float) -> Cost:
    cost, task = _cheapest(plan, elements, budget), f"the grid up to t_final = {plan.start.problem.t_final:g}"
    budget.time(cost.seconds, task, within=seconds)
    budget.memory(cost.memory, task)
    return cost


def _meeting(plan: Plan, budget: Budget, seconds: float, strict: bool) -> Checked:
    """The first run that meets the plan's goal, or else the best. Each pass may take these ``seconds``.

    Unless it is ``strict``, it keeps what it has when the next pass would take longer.
    """
    mesh: Mesh | None = None
    runs: list[Checked] = []
    for _ in range(_MOST_PASSES):
        try:
            if mesh is None:
                _affordable(plan, plan.elements, budget, seconds)
                mesh = plan.mesh()
            cost = _affordable(plan, len(mesh.edges) - 1, budget, seconds)
            found = in_modes(plan, diagonalise(plan, mesh)) if cost.in_modes else in_steps(plan, mesh, budget)
        except LimitError:
            if strict or not runs or runs[0].own_error > _ROUGHEST:
                raise
            break
        stuck = bool(runs) and plan.aim == _LEAST_AIM and found.own_error > runs[0].own_error / 2
        seconds = seconds if strict or found.own_error > CONVERGED else min(seconds, budget.patience)
        runs = [min([found, *runs], key=lambda run: run.own_error)]
        if found.own_error <= plan.goal or stuck:
            break
        tails, beyond = found.shortfalls()
        if beyond < _BOX_AT_FAULT * found.own_error and tails.max() > _ELEMENTS_AT_FAULT * found.own_error:
            mesh = mesh.cut(tails > _WORST_ELEMENTS * tails.max())
        else:
            factor = min(_TIGHTENING[0] * found.own_error / plan.goal, _TIGHTENING[1])
            plan, mesh = replace(plan, aim=max(plan.aim / factor, _LEAST_AIM)), None
    return runs[0]
