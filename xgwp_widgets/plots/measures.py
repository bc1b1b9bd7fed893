"""What the Map tab can measure in each run of its sweep."""

from collections.abc import Callable
from functools import partial

from ..base.checks import Array
from ..results.plane_result import PlaneResult, as_plane_result, is_in_plane
from ..results.result import Result, run_of
from ..scenarios.transmission import beyond_marker
from .averages import kinetic_scale

ERROR = "Error"  # which every sweep has, without a measure
#: What can be shown: its quantity, and how to measure it, given the marker.
MEASURES: dict[str, tuple[str, Callable[[float | None, Result], float]]] = {
    "Right of the marker": ("", partial(beyond_marker, 1)),
    "Left of the marker": ("", partial(beyond_marker, -1)),
    "Final ⟨x⟩": ("length", lambda _, run: run.mean_x[-1]),
    "Final Δx": ("length", lambda _, run: _widths(run)[-1]),
    "Final ⟨E⟩": ("energy", lambda _, run: run.energy[-1]),
    "Escaped": ("", lambda _, run: run.escaped[-1]),
    "On the last diabatic curve": ("", lambda _, run: run.curve_populations[-1, -1]),
    "On the top adiabatic curve": ("", lambda _, run: run.adiabatic_populations[-1, -1]),
    "Final purity": ("", lambda _, run: _in_plane(run).purity[-1]),
    "Survival": ("", lambda _, run: abs(run.autocorrelation[-1]) ** 2),
}


def _in_plane(result: Result) -> PlaneResult:
    if not is_in_plane(result):
        raise ValueError("the purity needs a packet in the plane: choose another quantity under “Show”")
    return as_plane_result(result)


def _widths(result: Result) -> Array:
    return as_plane_result(result).width_x if is_in_plane(result) else result.width


def scale_of(quantity: str, result: Result) -> float:
    """By about how much an error of 1 would change a length, an energy, or else a probability."""
    if quantity == "energy":
        return run_of(result).problem.energy if is_in_plane(result) else kinetic_scale(result)
    return float(_widths(result).max()) if quantity == "length" else 1.0


def usual_measure(result: Result) -> str:
    """The grid's errors make a dull map."""
    problem = run_of(result).problem
    if is_in_plane(result):
        return "Final purity" if run_of(result).solver.exact else ERROR
    if problem.curves > 1:
        thrown = problem.p0 and not problem.driven
        return "On the top adiabatic curve" if thrown else "On the last diabatic curve"
    if problem.driven and not problem.p0:
        return "Final ⟨E⟩"
    return "Right of the marker" if run_of(result).solver.exact else ERROR
