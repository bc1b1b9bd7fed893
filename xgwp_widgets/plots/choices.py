"""Which panels suit a run: those to stand below its stage, and the tabs that have nothing to show."""

from ..results.levels import home_of
from ..results.plane_result import is_in_plane
from ..results.result import Result, run_of
from ..system.packet import first_packet

_Choices = dict[str, tuple[str, ...]]
_IN_BASIS: _Choices = {"the moving basis": ("density", "populations", "squeezing")}
_MOTION: _Choices = {"the momentum and the mean": ("density", "momentum", "mean position")}
_SIDES: _Choices = {"the energies and the two sides": ("density", "energies", "sides")}


def choices_for(result: Result) -> _Choices:
    """Sets of panels by the words for them, the most useful first."""
    problem, exact = run_of(result).problem, run_of(result).solver.exact
    if is_in_plane(result):
        return _in_plane(problem.curves > 1, exact)
    if problem.curves > 1:
        populations = "curve populations", "adiabatic populations", "field" if problem.driven else "density"
        others = {"the density and the two sides": ("density", "momentum", "sides")}
        return {"the populations": populations, **(_MOTION if problem.period else others)}
    second = _MOTION if problem.window or problem.period else _IN_BASIS
    if problem.driven and _has_levels(result):
        third = "density" if exact else "squeezing"
        return {"the drive and the levels": ("field", "levels in time", third), **second}
    if problem.driven:
        return {"the drive": ("density", "field", "sides" if exact else "squeezing"), **second}
    if problem.period:
        return _MOTION
    if exact and not problem.window:  # a start from levels, or on a radius, has no barrier ahead
        if problem.levels:
            return {"the energies and the mean": ("density", "energies", "mean position")} | _SIDES | second
        if problem.conditions.coordinate:
            return {"the means": ("density", "mean position", "mean momentum")} | _SIDES | second
    return _SIDES | second if exact else second | _SIDES


def _in_plane(coupled: bool, exact: bool) -> _Choices:
    marginals = "density", "density y"
    purity: _Choices = {"the purity": (*marginals, "purity")}
    if coupled:
        return {"the populations": (*marginals, "curve populations", "adiabatic populations")} | purity
    return purity if exact else {"the moving basis": (*marginals, "populations", "squeezing")} | purity


def empty_tabs(result: Result) -> set[str]:
    """Which of "levels", "convergence" and "spectrum" have nothing to show for this run, and "lines" in the plane."""
    run = run_of(result)
    if is_in_plane(result):
        no_basis = run.problem.window or run.problem.curves > 1
        return {"levels", "spectrum", "lines", *(["convergence"] if no_basis else [])}
    lacks = {
        "levels": not _has_levels(result),
        "convergence": run.trajectory is None,
        "spectrum": run.problem.driven,
    }
    return {name for name, lacking in lacks.items() if lacking}


def _has_levels(result: Result) -> bool:
    try:
        home_of(run_of(result), first_packet(result.packet).x0)
    except ValueError:
        return False
    return True
