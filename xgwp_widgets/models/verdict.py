"""How far the picture can be believed, in words, and the basis size that would cure it."""

from dataclasses import replace
from typing import NamedTuple

from ..core.doubts import CONVERGED, WRONG, ExtrapolationWarning
from ..core.limits import Budget, Limits
from ..core.runs.propagate import run
from ..core.runs.result import Result
from .simulation import Simulation


class Verdict(NamedTuple):
    level: str  # "Converged", "Rough", "Wrong" or "Cannot solve"
    text: str
    cautions: tuple[str, ...] = ()


def _rough(error: float) -> str:
    return f"{error:.2g}" if error >= CONVERGED else f"{error:.0e}".replace("e-0", "e-")


def verdict(model: Simulation) -> Verdict:
    if model.problem:
        return Verdict("Cannot solve", model.problem)
    result = model.result
    error, unit = result._worst, result.units._suffix("time")
    text = f"error about {_rough(error)} {result._route}"
    if error > result._settings.threshold:
        above = "" if model.tolerance is None else f", above the tolerance of {model.tolerance:g}"
        text += f"{above}. It holds only until t = {result.trusted_until:.3g}{unit}"
    if error > WRONG and result.method == "xgwp":
        text += ", given the Taylor order" if model.taylor_order else ", when the packet outgrows the basis"

    cautions = []
    if result.potential._domain()[1] < float("inf"):
        cautions += [str(doubt) for doubt in result._doubts if isinstance(doubt, ExtrapolationWarning)]
    if model.boundary and (time := result._exit_time(high=model.boundary[0])) is not None:
        cautions.append(f"from t = {time:.3g}{unit} the packet is past {model.boundary[1]}")
    return Verdict(
        "Converged" if error < CONVERGED else "Rough" if error <= WRONG else "Wrong", text, tuple(cautions)
    )


def sufficient_size(result: Result, limits: Limits) -> int | None:
    """A basis size with which this run is converged, or None if there is none that stays quick."""
    own = result._settings
    aim = min(own.threshold, 0.8 * CONVERGED)
    search = replace(own, basis_size="auto", method="xgwp", tolerance=aim)
    found = run(result._problem, search, 2, Budget(limits))
    if found._worst > aim:
        return None
    # Try it as the model will run it, so that the offer is sure to work.
    offer = replace(own, basis_size=found.basis_size, method="xgwp")
    trial = run(result._problem, offer, result.times, Budget(limits))
    return found.basis_size if trial._worst < min(own.threshold, CONVERGED) else None
