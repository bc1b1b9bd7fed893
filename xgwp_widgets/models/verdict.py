"""A run's accuracy in words, and a basis size with which it would converge."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from ..base.limits import Budget, Limits
from ..base.units import suffix
from ..base.warnings import CONVERGED, WRONG
from ..results.propagate import solve
from ..results.result import Result, accuracy_of, run_of
from .advice import for_screen
from .link import Link
from .simulation import Simulation
from .solving import SOLVING

_OFFER_MARGIN = 0.8  # a basis on offer aims this far below the error at which it would be called rough


class Verdict(NamedTuple):
    level: str  # "Converged", "Rough", "Wrong", "Coarse", "Solving" or "Cannot solve"
    text: str
    cautions: tuple[str, ...] = ()
    past_boundary: bool = False


def _rough(error: float) -> str:
    return f"{error:.2g}" if error >= CONVERGED else f"{error:.0e}".replace("e-0", "e-")


def advised(model: Simulation, message: str, lacking: Collection[str] = ()) -> str:
    """A message with the ways out that this model's screen offers, which does not set those ``lacking``."""
    on_grid = model.method == "grid" or (
        not model.problem and model.result and run_of(model.result).solver.exact
    )
    return for_screen(message, {*lacking, "grid"} if on_grid else lacking)


def verdict(model: Simulation, lacking: Collection[str] = ()) -> Verdict:
    if model.problem == SOLVING:
        return Verdict("Solving", "in the background. Any change starts it afresh")
    if model.problem or model.result is None:
        return Verdict("Cannot solve", advised(model, model.problem, lacking))
    model_link = Link(model)
    run, accuracy = run_of(model.result), accuracy_of(model.result)
    error, unit = accuracy.largest, suffix("time", run.problem.units)
    text = f"error about {_rough(error)} {run.description}"
    if model_link.coarse:
        return Verdict("Coarse", f"{text}. A finer picture is on its way")
    if error > run.settings.trusted_error:
        above = "" if model.tolerance is None else f", above the tolerance of {model.tolerance:g}"
        text += f"{above}. It holds only until t = {accuracy.trusted_until:.3g}{unit}"
    elif model.tolerance and error > model.tolerance:
        text += f". The tolerance of {model.tolerance:g} is out of reach in the time allowed"
    if error > WRONG and run.solver.truncated:
        text += ", given the Taylor order" if model.taylor_order else ", when the packet outgrows the basis"

    cautions = [str(warning) for warning in accuracy.cautions]
    cautions += model_link.start_warnings
    if error >= CONVERGED and run.solution.diagnostic not in ("", *cautions):
        cautions.append(run.solution.diagnostic)
    time = accuracy.exit_time(high=model.boundary[0]) if model.boundary else None
    if model.boundary and time is not None:
        cautions.append(f"from t = {time:.3g}{unit} the packet is past {model.boundary[1]}")
    return Verdict(
        "Converged" if error < CONVERGED else "Rough" if error <= WRONG else "Wrong",
        text,
        tuple(advised(model, caution, lacking) for caution in dict.fromkeys(cautions)),
        time is not None,
    )


def sufficient_size(result: Result, limits: Limits) -> int | None:
    """A basis size with which this run is converged, or None if there is none that stays quick."""
    problem, own = run_of(result).problem, run_of(result).settings
    tolerance = min(own.trusted_error, _OFFER_MARGIN * CONVERGED)
    found = solve(
        problem, replace(own, basis_size="auto", method="xgwp", tolerance=tolerance), 2, Budget(limits)
    )
    if accuracy_of(found).largest > tolerance:
        return None
    # Try it as the model will run it, so that the offer is sure to work.
    size = run_of(found).solution.basis_size
    trial = solve(problem, replace(own, basis_size=size, method="xgwp"), result.times, Budget(limits))
    return size if accuracy_of(trial).largest < min(own.trusted_error, CONVERGED) else None
