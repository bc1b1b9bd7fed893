"""A first scenario for a new potential: a start that meets its features, and a method that solves it."""

import contextlib
import math

import numpy as np

from ..base import checks
from ..base.limits import Budget, Limits, Refusal
from ..base.units import SCALED, Units
from ..base.warnings import CONVERGED
from ..results.propagate import solve
from ..results.result import run_of
from ..solvers.levels.ring import RingWell
from ..solvers.settings import Settings
from ..system.coordinates import Coordinate, as_coordinate, effective, period_of
from ..system.coupled import curves_of
from ..system.drive import last_event
from ..system.outline import Outline
from ..system.packet import Packet
from ..system.plane import Mass
from ..system.potential import Potential, domain, field_free, in_units, is_driven, is_planar
from .basin import HUGE, Basin, nearest_dip
from .idea import PERIODS, Idea, zero_point
from .open_ideas import leaving, running_at, sliding
from .plane_proposal import propose_in_plane
from .ranges import rounded
from .scenario import Scenario, problem_of
from .well_ideas import circling, dropped, swinging, thrown

_TRIAL_SHARE = 1 / 60  # of the default limit, for each try
_PATIENCE = 0.05  # the work that a try spends on unseen accuracy
_HORIZON = 30  # in periods: the time within which a drive's jumps are looked for
_FEWEST_LEVELS = 1.5  # that a well must hold for a start within it to be better than a run at it
_SCAN = 0.01 * np.sinh(np.linspace(-14.5, 14.6, 12_000))
_POINTS = 2001  # between two ends


def propose(
    potential: object,
    mass: Mass = 1.0,
    units: Units = SCALED,
    coordinate: Coordinate | None = None,
    planar: bool = False,
) -> Scenario:
    """A packet, a duration and a method, and a window if the packet escapes where the potential falls away."""
    if is_planar(curve := in_units(potential, units)) or planar:
        return propose_in_plane(curve, mass, units)
    kinetic, period = units.kinetic(checks.positive("mass", mass)), period_of(as_coordinate(coordinate))
    first = effective(field_free(curves_of(curve)[0], 0.0), coordinate, kinetic)
    idea = circling(RingWell(first, kinetic, period)) if period else _idea(first, kinetic)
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
        coordinate=coordinate,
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


def _idea(curve: Potential, kinetic: float) -> Idea:
    """A start in a well if there is one, or else a run at a barrier, a step or a wall, or down a slope."""
    outline, near = _outline(curve, None), 0.0
    if (dip := nearest_dip(outline, near)) is not None:
        outline = _outline(curve, near := float(outline.x[dip]))
    scattering, basin = running_at(outline, kinetic), Basin.of(outline, near, kinetic)
    if basin and scattering and basin.levels < _FEWEST_LEVELS:
        basin = None
    if basin and (idea := swinging(curve, outline, basin, kinetic)):
        return idea
    if ends := [b for b in outline.breaks if b.kind in ("undefined", "collapse")]:
        return leaving(outline, ends[0], kinetic)
    if not basin:
        return scattering or sliding(curve, outline, kinetic)
    if idea := dropped(outline, basin, kinetic):
        return idea
    idea = thrown(outline, basin, kinetic)
    held = curve(idea.packet.x0) + zero_point(idea.packet.width, kinetic) < basin.rim
    sunken = max(outline.u[[0, -1]]) > basin.bottom  # and not a mere gap between two barriers
    return idea if held and sunken else scattering or idea


def _outline(curve: Potential, near: float | None) -> Outline:
    """Finest about ``near``, and between two walls. Of the sides of a pole it is the right one, where r > 0."""
    low, high = domain(curve)
    scan = (near or 0.0) + _SCAN
    if math.isfinite(high - low):  # a table
        even = np.linspace(low, high, _POINTS)
        scan = even if near is None else np.union1d(even, np.clip(scan[::4], low, high))
    whole = Outline.of(curve, scan)
    if not (finite := whole.x[np.isfinite(whole.u)]).size:
        raise ValueError("potential must be finite somewhere for a start to be proposed")
    if near is None:
        poles = (b.x + b.gap for b in whole.breaks if b.closed and b.unbounded)
        near = min(poles, key=lambda x: abs(x) + 0.01 * x, default=0.0)
    x, u, breaks = whole.around(finite[np.argmin(abs(finite - near))])
    if len(x) < _POINTS:  # a narrow box
        u = curve(x := np.union1d(x, np.linspace(x[0], x[-1], _POINTS)))
    return Outline(x, np.clip(u, -HUGE, HUGE), breaks)
