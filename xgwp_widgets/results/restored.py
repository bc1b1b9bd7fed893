"""A result from the archive that ``saved`` wrote."""

import dataclasses

from ..base import checks
from ..base.hermite import MAX_BASIS
from ..base.limits import Limits
from ..formats import first_format, grid_results
from ..io import archive
from ..solvers.choice import SOLVERS
from ..solvers.interface import StepErrors
from ..solvers.plane.choice import PLANE_SOLVERS
from ..solvers.settings import SETTINGS, UNNAMED, Settings
from ..system import saved
from ..system.conditions import Conditions
from ..system.plane import PlaneProblem, problem_for
from .accuracy import SavedAccuracy
from .plane_result import result_for
from .result import Result, run_of
from .saved import MESSAGES


def read_result(data: bytes) -> Result:
    with archive.unpack(data, "result") as file:
        header, scenario = file.header, file.header["scenario"]
        potential = saved.read_potential(scenario["potential"], first_format.SPLINE)
        start, units = saved.read_start(scenario["packet"]), saved.read_units(scenario["units"])
        scenario["coordinate"] = saved.read_coordinate(scenario.get("coordinate"))
        conditions = Conditions.of(
            **{name: scenario[name] for name in Conditions._fields if name in scenario}
        )
        problem = problem_for(potential, start, scenario["t_final"], scenario["mass"], units, conditions)
        settings = Settings(**{name: scenario[name] for name in SETTINGS})
        solvers = PLANE_SOLVERS if isinstance(problem, PlaneProblem) else SOLVERS
        solver = solvers[checks.choice("method", header["method"], SOLVERS)]
        if settings.method == UNNAMED and solver.exact:  # the grid stood in
            settings = dataclasses.replace(settings, method=UNNAMED)
        size = checks.integer("basis_size", header["basis_size"], 1, MAX_BASIS)
        steps = file.times("step_times", problem.duration)
        errors = StepErrors(steps, file.take("step_errors", len(steps)))
        if grid_results.is_old(solver, problem, file):
            solution = grid_results.restore(solver, problem, settings, size, errors, file)
        else:
            solution = solver.restore(problem, settings, size, errors, file)
        for entry, name in MESSAGES.items():
            setattr(solution, name, checks.instance(entry, header.get(entry, ""), str))
        t, until = file.take("times", -1), checks.real("trusted_until", header["trusted_until"])
        result = result_for(
            problem, settings, solution, Limits(), t, SavedAccuracy(file.take("error", len(t)), until)
        )
        run_of(result).scaled(t)  # refuses times outside the run
        return result
