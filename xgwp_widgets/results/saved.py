"""Results as archives. They hold the solver's states, from which ψ follows at any time."""

import dataclasses

from ..base import checks
from ..base.hermite import MAX_BASIS
from ..base.limits import Limits
from ..formats import grid_results
from ..io import archive
from ..solvers.choice import SOLVERS
from ..solvers.interface import StepErrors
from ..solvers.settings import SETTINGS, UNNAMED, Settings
from ..system import saved
from ..system.interpolation import PLAIN
from ..system.problem import Conditions, Problem
from ..system.tabulated import spline_kind, tables_in
from .accuracy import Accuracy, SavedAccuracy
from .observables import Observables
from .run import Run

#: The format from which a result on the grid holds states.
_GRID_VERSION = 3
_WORDS = "hindrance", "stands_in"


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
        **{name: words for name in _WORDS if (words := getattr(solution, name))},
    }
    arrays = {
        "times": accuracy.outputs.t,
        "error": accuracy.error,
        "step_times": solution.times,
        "step_errors": accuracy.step_errors,
    }
    splines = {spline_kind(term) for term in tables_in(problem.given)}
    versions = saved.version_for(problem.given), saved.conditions_version(problem.conditions)
    version = _GRID_VERSION if run.solver.exact else max(*versions, 1 if splines <= {PLAIN} else 2)
    return archive.pack("result", header, arrays | solution.arrays(run.scaled(accuracy.outputs.t)), version)


def read_result(data: bytes) -> Accuracy:
    with archive.unpack(data, "result") as file:
        header, scenario = file.header, file.header["scenario"]
        potential, start = (
            saved.read_potential(scenario["potential"], PLAIN),
            saved.read_start(scenario["packet"]),
        )
        scenario["coordinate"] = saved.read_coordinate(scenario.get("coordinate"))
        conditions = Conditions.of(
            **{name: scenario[name] for name in Conditions._fields if name in scenario}
        )
        problem = Problem(
            potential,
            start,
            scenario["t_final"],
            scenario["mass"],
            saved.read_units(scenario["units"]),
            conditions,
        )
        settings = Settings(**{name: scenario[name] for name in SETTINGS})
        solver = SOLVERS[checks.choice("method", header["method"], SOLVERS)]
        if settings.method == UNNAMED and solver.exact:  # the grid stood in
            settings = dataclasses.replace(settings, method=UNNAMED)
        size = checks.integer("basis_size", header["basis_size"], 1, MAX_BASIS)
        steps = file.times("step_times", problem.duration)
        errors = StepErrors(steps, file.take("step_errors", len(steps)))
        if solver.exact and header["version"] < _GRID_VERSION:
            solution = grid_results.restore(solver, problem, settings, size, errors, file)
        else:
            solution = solver.restore(problem, settings, size, errors, file)
        solution.hindrance, solution.stands_in = (
            checks.instance(name, header.get(name, ""), str) for name in _WORDS
        )
        run = Run(problem, settings, solution, Limits())
        t = file.take("times", -1)
        run.scaled(t)  # refuses times outside the run
        until = checks.real("trusted_until", header["trusted_until"])
        return Accuracy(run, Observables(run, t), SavedAccuracy(file.take("error", len(t)), until))
