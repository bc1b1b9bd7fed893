"""A first scenario for a new potential: a start that is clear of its walls and jumps, and that moves."""

import contextlib
import itertools
import math
from typing import NamedTuple

import numpy as np

from ..base import checks
from ..base.checks import Array
from ..base.limits import Budget, Limits, Refusal
from ..base.units import SCALED, Units
from ..base.warnings import CONVERGED
from ..results.propagate import solve
from ..results.result import run_of
from ..solvers.levels.well import Well
from ..solvers.settings import Settings
from ..system.breaks import Break
from ..system.coupled import curves_of
from ..system.drive import last_event
from ..system.outline import Outline
from ..system.packet import Packet
from ..system.potential import Potential, domain, field_free, in_units, is_driven
from .ranges import rounded
from .scenario import Scenario, problem_of

_TRIAL_SHARE, _PATIENCE = (
    1 / 60,
    0.05,
)  # of the default limit, and the work spent on unseen accuracy, for each try
# All tuned by eye, on the potentials of a first course.
_FEWEST_LEVELS = 1.5  # that a well must hold for a swing
_CLEARANCE = 7  # in widths, from any wall or jump
_HIGH_LEVEL = 8  # the one at whose energy a packet is dropped on a wall
_RADIANS_PER_WIDTH = 4  # p0 × width of a packet that is scattered, so that its energy is sharp
_FOOT, _FLAT = (
    0.02,
    0.01,
)  # the shares of a feature's height at which it begins, and within which the far field stays
_PLAIN_WIDTH, _HUGE = 2**-0.5, 1e100
_FAST, _SLOW = (2 * _CLEARANCE, 1.5), (11, 0.7)  # between two edges: the widths that fit, and p0 × width
_SWING, _DRIVEN_SWINGS, _HORIZON = (1, 0.5), 3, 30  # the last two are in periods
_SHORTER = 1, 0.5, 0.2, 0.1, 0.02  # on a slope, which may get ever steeper


class _Idea(NamedTuple):
    """``duration`` is in ħ per unit of energy. XGWP is tried for these ``shares`` of it, before the grid."""

    packet: Packet
    duration: float
    note: str
    shares: tuple[float, ...] = ()


def propose(potential: object, mass: float = 1.0, units: Units = SCALED) -> Scenario:
    """A swing in the deepest well if there is one, or else a run at a barrier, a step or a wall, or down a slope."""
    curve = in_units(potential, units)
    idea = _idea(field_free(curves_of(curve)[0], 0.0), units.kinetic(checks.positive("mass", mass)))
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
    return full.replace(method="grid")


def _under_drive(idea: _Idea, potential: Potential, hbar: float) -> _Idea:
    """Long enough to see what the drive does. A packet that is thrown has its own time."""
    if idea.packet.p0 and not idea.shares:
        return idea
    event = last_event(potential, _HORIZON * idea.duration * hbar) / hbar
    duration = max(
        _DRIVEN_SWINGS * idea.duration if idea.shares == _SWING else idea.duration, event + idea.duration
    )
    return idea._replace(duration=duration, note="The potential changes as the packet moves.", shares=(1,))


def _idea(curve: Potential, kinetic: float) -> _Idea:
    low, high = domain(curve)
    tabulated = math.isfinite(high - low)
    x = np.linspace(low, high, 2001) if tabulated else 0.01 * np.sinh(np.linspace(-14.5, 14.6, 12_000))
    outline = Outline.of(curve, x)
    if not np.isfinite(outline.u).any():
        raise ValueError("potential must be finite somewhere for a start to be proposed")
    scattering = _scattering(outline, kinetic)
    with contextlib.suppress(ValueError):
        well = Well(curve, None, kinetic)
        leaks = scattering and curve(scattering.packet.x0) <= well.bottom  # as between two barriers
        mirrored = scattering and well.centre < 0 < scattering.packet.x0 and well.u[-1] > _HUGE  # as in 1/x
        if well.count_below(well.rim) > _FEWEST_LEVELS and not (leaks or mirrored):
            return _in_well(well, outline) or scattering or _sliding(curve, outline, kinetic)
    return scattering or _sliding(curve, outline, kinetic)


def _clearance(outline: Outline, x: float) -> float:
    return min((abs(b.x - x) for b in outline.breaks), default=math.inf)


def _in_well(well: Well, outline: Outline) -> _Idea | None:
    swing = _swing(well)
    if min(_clearance(outline, x) for x in (swing.packet.x0, well.centre)) > _CLEARANCE * swing.packet.width:
        return swing
    energy = min(well.energy_of(_HIGH_LEVEL), well.bottom + 0.999 * (well.rim - well.bottom))
    allowed = np.flatnonzero(well.u <= energy)
    low, high = well.x[allowed[0]], well.x[allowed[-1]]
    x0 = max(low, high, key=lambda x: _clearance(outline, x))
    if (room := min(_clearance(outline, x0), high - low)) > (high - low) / 4 and energy == well.energy_of(
        _HIGH_LEVEL
    ):
        period = 2 * math.pi / (well.energy_of(_HIGH_LEVEL) - well.energy_of(_HIGH_LEVEL - 1))
        return _Idea(Packet(x0, 0, room / 10), 2 * period, "The packet falls, and bounces back.")
    for idea in (_between(outline, low, high, well.kinetic, *shape) for shape in (_FAST, _SLOW)):
        fastest = idea.packet.p0 + 1 / idea.packet.width
        if well.potential(idea.packet.x0) + well.kinetic * fastest**2 / 2 < well.rim:
            return idea
    return None


def _swing(well: Well) -> _Idea:
    quantum, floor = well.kinetic / well.length**2, float(well.potential(well.centre))
    height = floor + min(0.8 * quantum, 0.3 * (well.rim - floor))
    # On the softer side, so that the Gaussian's tail does not start far up a wall.
    high = np.flatnonzero(well.u > height)
    right, left = high[well.x[high] > well.centre][:1], high[well.x[high] < well.centre][-1:]
    x0 = max(well.x[np.append(right, left)], key=lambda x: abs(x - well.centre), default=well.centre)
    packet = Packet(x0, 0, well.length / math.sqrt(2))
    return _Idea(packet, 2 * math.pi / quantum, "The packet swings in the well.", _SWING)


def _between(
    outline: Outline, low: float, high: float, kinetic: float, widths: float, radians: float
) -> _Idea:
    """In the middle of the lowest smooth stretch that meets this range, which is this many ``widths`` long."""
    places, room = [b.x for b in outline.breaks], widths * _PLAIN_WIDTH
    ends = itertools.pairwise([places[0] - room, *places, places[-1] + room])
    stretches = [(a, b) for a, b in ends if a <= high and low <= b] or [(low - room / 2, high + room / 2)]
    heights = np.nan_to_num(np.interp(np.mean(stretches, axis=1), outline.x, outline.u), nan=np.inf)
    left, right = stretches[int(np.argmin(heights))]
    packet = Packet((left + right) / 2, radians * widths / (right - left), (right - left) / widths)
    return _Idea(packet, 2 * (right - left) / (kinetic * packet.p0), "The packet starts clear of the edges.")


class _Approach(NamedTuple):
    """The way in from a side on which U levels off, with U counted from its value there."""

    ahead: int
    x: Array
    u: Array
    breaks: list[Break]


def _levels_off(u: Array) -> bool:
    """At its first end."""
    return bool(
        abs(u[0]) < _HUGE
        and np.ptp(u[: len(u) // 50]) <= _FLAT * min(np.ptp(u), np.ptp(u[: -len(u) // 50]), 1e4)
    )


def _approach(outline: Outline) -> _Approach | None:
    """From the lower side, from the left if both are level, and from the right at a pole."""
    sides = {}
    for ahead in 1, -1:
        x, u, breaks = outline.around(far := outline.x[::ahead][0])
        x, u = x[::ahead], np.clip(u[::ahead], -_HUGE, _HUGE)
        if len(u) > 100 and x[0] == far and _levels_off(u) and (breaks or np.ptp(u)):
            at_pole = any(b.kind in ("pole", "collapse") for b in breaks)
            sides[ahead * at_pole, u[0] - 1e-3 * np.ptp(u) * ahead] = _Approach(ahead, x, u - u[0], breaks)
    return sides[min(sides)] if sides else None


def _scattering(outline: Outline, kinetic: float) -> _Idea | None:
    if (approach := _approach(outline)) is None:
        return None
    ahead, x, u, breaks = approach
    closed, endless = any(b.closed for b in breaks), not _levels_off(u[::-1])
    if endless and not breaks and (u >= 0).all():
        return None  # a smooth slope, down which a packet can slide
    if walled := closed or (endless and u[-1] > 0):  # the energy comes from any well before the wall
        energy = -2 * u.min() if 0 < -u.min() < 1e3 * kinetic else 2 * kinetic
        p0, target, name = (
            math.sqrt(2 * energy / kinetic),
            x[np.argmax(np.append(u[:-1] > energy, True))],
            "wall",
        )
    else:
        if endless:  # only the start of a long way down matters
            x, u = (values[: np.argmax(u < -max(u.max(), kinetic)) + 1] for values in (x, u))
        name = "well" if u.max() < _FLAT * -u.min() else "step" if u[-1] > 0.9 * u.max() else "barrier"
        energy = float(-0.4 * u.min() if name == "well" else u.max() * (1.3 if name == "step" else 1))
        area = abs(np.diff(x)) @ abs(u[1:] + u[:-1]) / 2  # a thin barrier is half clear at this momentum
        p0 = min(math.sqrt(2 * energy / kinetic), float(area) / kinetic)
        target = x[np.argmax(abs(u) > 0.9 * abs(u).max())]
        if endless and name == "well":
            p0, name = 2.0, "slope"
    foot = x[np.argmax(np.append(abs(u[:-1]) > _FOOT * energy, True))]
    width = _RADIANS_PER_WIDTH / p0
    x0 = foot - ahead * width * (_CLEARANCE if breaks else _RADIANS_PER_WIDTH)
    duration = (1.3 if endless and not walled else 2) * abs(target - x0) / (kinetic * p0)
    return _Idea(Packet(x0, ahead * p0, width), duration, f"The packet runs at the {name}.")


def _sliding(curve: Potential, outline: Outline, kinetic: float) -> _Idea:
    x, tabulated = outline.x[np.isfinite(outline.u)], math.isfinite(domain(curve)[0])
    x0 = float(x[len(x) // 6] if tabulated else x[np.argmin(abs(x) - 1e-3 * x)])
    if _clearance(outline, x0) < _CLEARANCE * _PLAIN_WIDTH:
        return _between(outline, x0 - _PLAIN_WIDTH, x0 + _PLAIN_WIDTH, kinetic, *_FAST)._replace(
            shares=_SHORTER
        )
    slope, widest = abs(float(curve.derivative(x0))), (x[-1] - x[0]) / 60 if tabulated else _PLAIN_WIDTH
    width = min((kinetic / (2 * slope)) ** (1 / 3) if slope > 0 else math.inf, widest)
    duration = 16 * width**2 / kinetic
    if np.ptp(outline.u[abs(outline.x - x0) < 10 * width]) < kinetic / width**2:  # too flat to get it moving
        return _Idea(Packet(x0, 1.5 / width, width), duration, "The packet spreads as it flies.", (1, 0.5))
    return _Idea(
        Packet(x0, 0, width), duration, "The packet starts at rest, and spreads as it slides.", _SHORTER
    )
