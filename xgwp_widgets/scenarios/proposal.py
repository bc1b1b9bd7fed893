"""A first scenario for a new potential: a start that meets its features, and a method that solves it."""

import contextlib
import math

from ..base import checks
from ..base.limits import Budget, Limits, Refusal
from ..base.units import SCALED, Units
from ..base.warnings import CONVERGED
from ..results.propagate import solve
from ..results.result import run_of
from ..solvers.settings import Settings
from ..system.coupled import curves_of
from ..system.drive import last_event
from ..system.packet import Packet
from ..system.potential import Potential, field_free, in_units, is_driven
from .ideas import PERIODS, Idea, idea_for
from .ranges import rounded
from .scenario import Scenario, problem_of

_TRIAL_SHARE = 1 / 60  # of the default limit, for each try
_PATIENCE = 0.05  # the work that a try spends on unseen accuracy
_HORIZON = 30  # in periods: the time within which a drive's jumps are looked for


def propose(potential: object, mass: float = 1.0, units: Units = SCALED) -> Scenario:
    """A packet, a duration and a method, and a window if the packet escapes where the potential falls away."""
    curve = in_units(potential, units)
    idea = idea_for(field_free(curves_of(curve)[0], 0.0), units.kinetic(checks.positive("mass", mass)))
    if is_driven(curve):
        idea = _under_drive(idea, curve, units.hbar)
    width = rounded(idea.packet.width)
    packet = Packet(rounded(idea.packet.x0, width), rounded(idea.packet.p0), width)
    full = Scenario(
        curve,
        packet,
        rounded(idea.duration * units.hbar),
        basis_size=32,
        mass=mass,
        units=units,
        note=idea.note,
    )
    for share in idea.shares:
        trial = full.replace(t_final=rounded(share * full.t_final))
        with contextlib.suppress(Refusal):
            budget = Budget(Limits(), _PATIENCE).counted(_TRIAL_SHARE)
            run = solve(problem_of(trial), Settings.of(trial), 2, budget)
            if run_of(run).solution.largest_error(budget) < CONVERGED:
                return trial if run.method == trial.method else trial.replace(method=run.method)
    if all(map(math.isinf, idea.window)):
        return full.replace(method="grid")
    window = [end if math.isinf(end) else rounded(end, end - packet.x0) for end in idea.window]
    return full.replace(
        method="grid",
        window=window,
        t_final=rounded(PERIODS * full.t_final) if idea.periodic else full.t_final,
        note=f"{idea.note} What escapes is absorbed.",
    )


def _under_drive(idea: Idea, potential: Potential, hbar: float) -> Idea:
    """Long enough to see what the drive does. A packet that runs at something has its own time."""
    if not (idea.periodic or idea.shares) and idea.packet.p0:
        return idea
    event = last_event(potential, _HORIZON * idea.duration * hbar) / hbar
    duration = max(
        idea.duration * (PERIODS if idea.periodic else 2 if idea.shares else 1), event + idea.duration
    )
    return Idea(
        idea.packet, duration, "The potential changes as the packet moves.", idea.shares[:1], idea.window
    )
