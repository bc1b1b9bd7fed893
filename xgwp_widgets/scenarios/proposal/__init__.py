"""A first scenario for a new potential: a start that meets its features, and a method that solves it."""

import contextlib
import math
from typing import Any

import numpy as np

from ...base import checks
from ...base.limits import Budget, Limits, Refusal
from ...base.units import SCALED, Units
from ...base.warnings import CONVERGED
from ...results.propagate import solve
from ...results.result import run_of
from ...solvers.levels.ring import RingWell
from ...solvers.settings import UNNAMED, Settings
from ...system.conversion import in_units
from ...system.coordinates import Coordinate, as_coordinate, effective, period_of
from ...system.coupled import curve_names, curves_of
from ...system.drive import last_event
from ...system.outline import Outline
from ...system.packet import Packet, Packet2D, first_packet
from ...system.plane import Mass
from ...system.potential import Potential, domain, field_free, is_driven, is_planar
from ..ranges import rounded
from ..scenario import Scenario, problem_of
from .basin import HUGE, Basin, nearest_dip
from .bound import circling, dropped, swinging, thrown
from .plan import NOWHERE_FINITE, PERIODS, Plan, zero_point
from .plane import in_plane
from .unbound import leaving, running_at, sliding

_TRIAL_SHARE = 1 / 60  # of the default limit, for each try
_PATIENCE = 0.05  # the work that a try may spend on accuracy that no picture shows
_HORIZON = 30  # in periods: the time within which a drive's jumps are looked for
_FEWEST_LEVELS = 1.5  # that a well must hold for a start within it to be better than a run at it
_SCAN = 0.01 * np.sinh(np.linspace(-14.5, 14.6, 12_000))
_POINTS = 2001  # between two ends
_ABSORBED = " What escapes is absorbed."


def propose(
    potential: object,
    mass: Mass = 1.0,
    units: Units = SCALED,
    coordinate: Coordinate | None = None,
    planar: bool = False,
) -> Scenario:
    """A packet, a duration and a method, and a window if the packet escapes where the potential falls away."""
    if is_planar(curve := in_units(potential, units)) or planar:
        return _in_plane(curve, mass, units)
    kinetic, period = units.kinetic(checks.positive("mass", mass)), period_of(as_coordinate(coordinate))
    first = effective(field_free(curves_of(curve)[0], 0.0), coordinate, kinetic)
    plan = circling(RingWell(first, kinetic, period)) if period else _on_line(first, kinetic)
    if is_driven(curve):
        plan = _under_drive(plan, curve, units.hbar)
    start = first_packet(plan.packet)
    packet = Packet(rounded(start.x0, width := rounded(start.width)), rounded(start.p0), width)
    full = _scenario(plan._replace(packet=packet), curve, mass, units, basis_size=32, coordinate=coordinate)
    for share in plan.shares:
        trial = full.replace(t_final=rounded(share * full.t_final))
        with contextlib.suppress(Refusal):
            budget = Budget(Limits(), _PATIENCE).counted(_TRIAL_SHARE)
            run = solve(problem_of(trial), Settings.of(trial), 2, budget)
            if run_of(run).solution.largest_error(budget) < CONVERGED:
                return trial if run.method == trial.method else trial.replace(method=run.method)
    if not plan.absorbs:
        return full.replace(method="grid")
    window = [end if math.isinf(end) else rounded(end, end - packet.x0) for end in plan.window]
    return full.replace(
        method="grid",
        window=window,
        t_final=rounded(PERIODS * full.t_final) if plan.periodic else full.t_final,
        note=plan.note + _ABSORBED,
    )


def _in_plane(potential: Potential, mass: Mass, units: Units) -> Scenario:
    masses = checks.for_x_and_y(checks.one_or_two("mass", mass, checks.positive))
    plan = in_plane(field_free(curves_of(potential)[0], 0.0), units.kinetic(math.sqrt(masses[0] * masses[1])))
    numbers = vars(plan.packet)
    width = min(numbers["width_x"], numbers["width_y"])
    packet = Packet2D(
        **{name: rounded(value, width if name in ("x0", "y0") else None) for name, value in numbers.items()}
    )
    method = "grid" if curve_names(potential) else UNNAMED
    plan = plan._replace(packet=packet, note=plan.note + _ABSORBED * plan.absorbs)
    window = plan.window if plan.absorbs else None
    return _scenario(plan, potential, mass, units, basis_size="auto", method=method, window=window)


def _scenario(plan: Plan, potential: Potential, mass: Mass, units: Units, **fields: Any) -> Scenario:
    t_final = rounded(plan.duration * units.hbar)
    return Scenario(potential, plan.packet, t_final, mass=mass, units=units, note=plan.note, **fields)


def _under_drive(plan: Plan, potential: Potential, hbar: float) -> Plan:
    """Long enough to see what the drive does. A packet that runs at something has its own time."""
    if not (plan.periodic or plan.shares) and first_packet(plan.packet).p0:
        return plan
    event = last_event(potential, _HORIZON * plan.duration * hbar) / hbar
    duration = max(
        plan.duration * (PERIODS if plan.periodic else 2 if plan.shares else 1),
        event + plan.duration,
    )
    return Plan(
        plan.packet,
        duration,
        "The potential changes as the packet moves.",
        plan.shares[:1],
        plan.window,
    )


def _on_line(curve: Potential, kinetic: float) -> Plan:
    """A start in a well if there is one, or else a run at a barrier, a step or a wall, or down a slope."""
    outline, near = _outline(curve, None), 0.0
    if (dip := nearest_dip(outline, near)) is not None:
        outline = _outline(curve, near := float(outline.x[dip]))
    scattering, basin = running_at(outline, kinetic), Basin.of(outline, near, kinetic)
    if basin and scattering and basin.levels < _FEWEST_LEVELS:
        basin = None
    if basin and (plan := swinging(curve, outline, basin, kinetic)):
        return plan
    if ends := [b for b in outline.breaks if b.kind in ("undefined", "collapse")]:
        return leaving(outline, ends[0], kinetic)
    if not basin:
        return scattering or sliding(curve, outline, kinetic)
    if plan := dropped(outline, basin, kinetic):
        return plan
    plan = thrown(outline, basin, kinetic)
    held = curve(plan.packet.x0) + zero_point(first_packet(plan.packet).width, kinetic) < basin.rim
    sunken = max(outline.u[[0, -1]]) > basin.bottom  # and not a mere gap between two barriers
    return plan if held and sunken else scattering or plan


def _outline(curve: Potential, near: float | None) -> Outline:
    """Finest about ``near``, and between two walls. Of the sides of a pole it is the right one, where r > 0."""
    low, high = domain(curve)
    scan = (near or 0.0) + _SCAN
    if math.isfinite(high - low):  # a table
        even = np.linspace(low, high, _POINTS)
        scan = even if near is None else np.union1d(even, np.clip(scan[::4], low, high))
    whole = Outline.of(curve, scan)
    if not (finite := whole.x[np.isfinite(whole.u)]).size:
        raise ValueError(NOWHERE_FINITE)
    if near is None:
        poles = (b.x + b.gap for b in whole.breaks if b.closed and b.unbounded)
        near = min(poles, key=lambda x: abs(x) + 0.01 * x, default=0.0)
    x, u, breaks = whole.around(finite[np.argmin(abs(finite - near))])
    if len(x) < _POINTS:  # a narrow box
        u = curve(x := np.union1d(x, np.linspace(x[0], x[-1], _POINTS)))
    return Outline(x, np.clip(u, -HUGE, HUGE), breaks)
