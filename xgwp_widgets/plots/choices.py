"""Which panels suit a run, to stand below its stage."""

from ..results.levels import home_of
from ..results.result import Result, run_of
from ..system.packet import first_packet

_Choices = dict[str, tuple[str, ...]]
_IN_BASIS = "density", "populations", "squeezing"
_ON_RING = "density", "momentum", "mean position"


def choices_for(result: Result) -> _Choices:
    """Sets of panels by the words for them, the most telling first."""
    problem, exact = run_of(result).problem, run_of(result).solver.exact
    plain: _Choices = {"the momentum and the mean": _ON_RING} if problem.period else {}
    if problem.curves > 1:
        populations = "curve populations", "adiabatic populations", "field" if problem.driven else "density"
        return {"the populations": populations} | (
            plain or {"the density and the two sides": ("density", "momentum", "sides")}
        )
    if problem.period:
        return (
            {"the drive and the levels": ("field", "levels in time", "momentum"), **plain}
            if problem.driven
            else plain
        )
    basis: _Choices = {"the moving basis": _IN_BASIS} if problem.window is None else {}
    if not problem.driven:
        sides: _Choices = {"the energies and the two sides": ("density", "energies", "sides")}
        if (
            exact and problem.levels is not None
        ):  # which have no barrier to run at, and seldom a classical path
            return {"the levels and the mean": ("density", "energies", "mean position")} | sides | basis
        return sides | basis if exact else basis | sides
    if not _has_levels(result):
        return {"the drive": ("density", "field", "sides" if exact else "squeezing"), **basis}
    return {
        "the drive and the levels": ("field", "levels in time", "density" if exact else "squeezing"),
        **basis,
    }


def _has_levels(result: Result) -> bool:
    try:
        home_of(run_of(result), first_packet(result.packet).x0)
    except ValueError:
        return False
    return True
