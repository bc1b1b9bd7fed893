"""The live numbers that a lesson's view can show."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..base import checks
from ..base.checks import Numbers
from ..base.units import suffix
from ..results.result import Result, accuracy_of, observables_of
from ..views.parts import text


class Readout(NamedTuple):
    """A live number. One that is ``of_moment`` follows the time on show, and the others stay as they are."""

    label: str
    quantity: str  # for its unit
    read: Callable[[Any, float], Numbers]  # of a result of either kind, and a time
    of_moment: bool = True


def _at(run: Result, t: float) -> Any:
    """Its observables, on a line or in the plane, with t as their one output time."""
    return dataclasses.replace(observables_of(run), t=np.array([t]))


READOUTS = {
    "mean_x": Readout("⟨x⟩", "length", lambda run, t: _at(run, t).moments["mean_x"][0]),
    "mean_p": Readout("⟨p⟩", "momentum", lambda run, t: _at(run, t).moments["mean_p"][0]),
    "width": Readout("Δx", "length", lambda run, t: _at(run, t).moments["width"][0]),
    "norm": Readout("norm", "", lambda run, t: _at(run, t).moments["norm"][0]),
    "overlap": Readout("|⟨ψ(0)|ψ(t)⟩|", "", lambda run, t: abs(_at(run, t).autocorrelation[0])),
    "x0": Readout("classical x", "length", lambda run, t: run.frame_at(t).x0),
    "r": Readout("r", "", lambda run, t: run.frame_at(t).r),
    "ground": Readout("|a₀|²", "", lambda run, t: run.populations_at(t)[0]),
    "top": Readout("top population", "", lambda run, t: run.populations_at(t)[-1]),
    "right": Readout("probability at x > 0", "", lambda run, t: run.probability(0, np.inf, t)),
    "energy": Readout("⟨E⟩", "energy", lambda run, t: _at(run, t).energy[0]),
    "escaped": Readout("escaped", "", lambda run, t: _at(run, t).escaped[0]),
    "mean_y": Readout("⟨y⟩", "length", lambda run, t: _at(run, t).moments["mean_y"][0]),
    "purity": Readout("purity", "", lambda run, t: _at(run, t).purity[0]),
    # For two particles on a line, of which the first starts on the left.
    "passed": Readout("probability at x > y", "", lambda run, t: run.probability(lambda x, y: x > y, t)),
    "error": Readout("largest error", "", lambda run, _: accuracy_of(run).largest, of_moment=False),
    "final_error": Readout("final error", "", lambda run, _: run.error[-1], of_moment=False),
    "final_top": Readout("final top population", "", lambda run, _: run.populations[-1, -1], of_moment=False),
}
_ONLY_IN_PLANE = "mean_y", "purity", "passed"
_IN_PLANE = *_ONLY_IN_PLANE, "mean_x", "norm", "overlap", "energy", "escaped", "error", "final_error"


def readouts_named(names: Sequence[str], in_plane: bool) -> list[Readout]:
    known = _IN_PLANE if in_plane else [name for name in READOUTS if name not in _ONLY_IN_PLANE]
    return [READOUTS[checks.choice("each of readouts", name, known)] for name in names]


def read_out(readouts: Sequence[Readout], run: Result, t: float) -> str:
    """As HTML, under headings that say which time each number is for."""
    groups: dict[str, list[str]] = {}
    for label, quantity, read, of_moment in readouts:
        value = float(read(run, t))
        value = 0.0 if abs(value) < 1e-8 else value  # no numerical noise where the answer is 0
        when = f"At t = {t:.4g}{suffix('time', run.units)}" if of_moment else "For the whole run"
        groups.setdefault(when, []).append(
            f"{label} = {value:.4g}{suffix(quantity, run.units) if quantity else ''}"
        )
    return "".join(
        text(when, "xw-heading") + text("\n".join(lines), "xw-text xw-values")
        for when, lines in groups.items()
    )
