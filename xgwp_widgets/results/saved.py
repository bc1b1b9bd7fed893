"""Results as archives. They hold the solver's states, from which ψ follows at any time."""

import dataclasses

from ..formats import first_format, grid_results
from ..io import archive
from ..system import saved
from ..system.plane import PlaneProblem
from ..system.tabulated import spline_kind, tables_in
from .accuracy import Accuracy
from .run import Run

#: The entries that hold a solution's messages, and the attribute that each one saves.
MESSAGES = {"hindrance": "diagnostic", "stands_in": "stands_in"}


def result_bytes(accuracy: Accuracy) -> bytes:
    run, problem, solution = accuracy.run, accuracy.run.problem, accuracy.run.solution
    scenario = {
        "potential": saved.potential_entries(problem.given, with_splines=True),
        "packet": saved.start_entries(problem.packet, with_shapes=run.solver.exact),
        "t_final": problem.t_final,
        "mass": problem.mass,
        "units": saved.units_entries(problem.units),
    }
    header = {
        "scenario": scenario
        | dataclasses.asdict(run.settings)
        | saved.conditions_entries(problem.conditions),
        "method": run.solver.method,
        "basis_size": solution.basis_size,
        "trusted_until": accuracy.trusted_until,
        **{entry: text for entry, name in MESSAGES.items() if (text := getattr(solution, name))},
    }
    arrays = {
        "times": accuracy.outputs.t,
        "error": accuracy.error,
        "step_times": solution.times,
        "step_errors": accuracy.step_errors,
    }
    arrays |= solution.arrays(run.scaled(accuracy.outputs.t))
    return archive.pack("result", header, arrays, _format_version(run))


def _format_version(run: Run) -> int:
    """The earliest format that can hold it."""
    problem = run.problem
    if run.solver.exact or isinstance(problem, PlaneProblem):
        return grid_results.STATES_VERSION
    least = 1 if all(spline_kind(table) == first_format.SPLINE for table in tables_in(problem.given)) else 2
    return max(least, saved.version_for(problem.given), saved.conditions_version(problem.conditions))
