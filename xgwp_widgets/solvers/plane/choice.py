"""Which method takes which problem in the plane. The rules are those on a line."""

from ...base.limits import Budget, Refusal, Unaffordable
from ...base.warnings import CONVERGED
from ...system.plane import PlaneProblem
from ..choice import by_name
from ..interface import Solution, Solver, Unsupported
from ..settings import Settings
from .basis import PlaneHeller, PlaneXgwp
from .grid import PLANE_GRID

#: By the method that a user asks for.
PLANE_SOLVERS: dict[str, Solver] = {one.method: one for one in (PlaneXgwp(), PlaneHeller(), PLANE_GRID)}
# Tuned on the benchmark: the states for each mode, and the shares of the time limit, for the tries of XGWP.
_QUICK_BASIS, _GLANCE_SHARE, _BASIS_SHARE = 48, 1 / 50, 0.2


def solve(problem: PlaneProblem, settings: Settings, budget: Budget) -> Solution:
    if settings.taylor_order is not None or settings.elements != "collocation":
        raise ValueError(
            "the plane has only the whole residual, by collocation: it takes no Taylor order or exact matrix "
            "elements. Leave those out"
        )
    if settings.method_named and settings.method != "auto":
        return by_name(PLANE_SOLVERS[settings.method], problem, settings, budget)
    free = settings.basis_is_free or settings.method == "auto"
    enough = settings.wanted_error if settings.method == "auto" else settings.tolerance or CONVERGED
    tried: list[Solution] = []
    try:
        share = _GLANCE_SHARE if settings.basis_is_free else _BASIS_SHARE
        tried.append(PlaneXgwp(_QUICK_BASIS).solve(problem, settings, budget.counted(share)))
        if not free or tried[0].is_within(enough, budget):
            return tried[0]
        reason = "the packet outgrows the moving basis"
    except Unsupported as why:
        reason = str(why)
    except Unaffordable:
        if not free:
            raise
        reason = "the moving basis would take too long"
    try:
        tried.append(PLANE_GRID.solve(problem, settings, budget.anew()))
        tried[-1].stands_in = reason
    except Refusal as refusal:
        try:  # a large basis may reach where the grid does not
            tried.append(PlaneXgwp().solve(problem, settings, budget.anew().counted(_BASIS_SHARE)))
        except Refusal:
            if not tried:
                raise refusal from None
        for one in tried:
            one.diagnostic = "" if one.is_within(enough, budget) else f"The grid cannot take over: {refusal}"
    best = min(tried, key=lambda one: one.largest_error(budget))
    if settings.method == "auto" and not budget.settles and (error := best.largest_error(budget)) > enough:
        raise Unaffordable(
            f"tolerance must be within reach of some method, got {enough:g}. The best reaches {error:.2g}. "
            + (best.diagnostic or "Loosen the tolerance, or shorten t_final")
        )
    return best
