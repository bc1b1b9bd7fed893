"""How far the picture can be believed, in words, and the basis size that would cure it."""

from typing import NamedTuple

from ..core.accuracy import CONVERGED, WRONG, ExtrapolationWarning
from ..core.limits import Budget, Limits
from ..core.propagate import run
from ..core.result import Result
from ..core.settings import Settings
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
    error, unit = result._worst, f" {result.units.symbol('time')}".rstrip()
    states = f"{result.basis_size} state" + "s" * (result.basis_size > 1)
    how = {"xgwp": f"with {states}", "gwp": "in Heller's approximation", "grid": "on the grid"}[result.method]
    text = f"error about {_rough(error)} {how}"
    if error > result._settings.threshold:
        above = "" if model.tolerance is None else f", above the tolerance of {model.tolerance:g}"
        text += f"{above}. It holds only until t = {result.trusted_until:.3g}{unit}"
    if error > WRONG and result.method == "xgwp":
        text += (
            ", when the packet outgrows the basis"
            if model.taylor_order is None
            else ", given the Taylor order"
        )

    cautions = []
    if result.potential._domain()[1] < float("inf"):
        cautions += [str(doubt) for doubt in result._doubts if isinstance(doubt, ExtrapolationWarning)]
    if model.boundary and (time := result.exit_time(high=model.boundary[0])) is not None:
        cautions.append(f"from t = {time:.3g}{unit} the packet is past {model.boundary[1]}")
    return Verdict(
        "Converged" if error < CONVERGED else "Rough" if error <= WRONG else "Wrong", text, tuple(cautions)
    )


def sufficient_size(result: Result, limits: Limits) -> int | None:
    """A basis size with which this run is converged, or None if there is none that stays quick."""
    own = result._settings
    aim = min(own.threshold, 0.8 * CONVERGED)
    found = run(
        result._problem, Settings("auto", "xgwp", own.elements, own.taylor_order, aim), 2, Budget(limits)
    )
    # Try it as the model will run it, so that the offer is sure to work.
    trial = Settings(found.basis_size, "xgwp", own.elements, own.taylor_order, own.tolerance)
    if found._worst > aim or run(result._problem, trial, result.times, Budget(limits))._worst >= min(
        own.threshold, CONVERGED
    ):
        return None
    return found.basis_size
