"""First runs within a well: the packet swings, tunnels, is dropped on a wall, is thrown across or goes round."""

import math

import numpy as np

from ...solvers.levels.ring import RingWell
from ...system.coordinates import wrapped
from ...system.outline import Outline
from ...system.packet import Packet
from ...system.potential import Potential
from .basin import HUGE, Basin, phases
from .plan import CLEARANCE, NODES, PERIODS, WIDTHS, Plan, clearance, open_ended, zero_point

# All tuned by eye, on the potentials of a first course.
_SWING_HEIGHT = 0.3  # of a well's depth, at most
_BOUND, _CLASSICAL = 0.5, 0.02  # a packet's zero-point energy, as a share of its binding and of a long fall
_TIGHT_CLEARANCE = 5.8  # in widths, where a narrower packet could not start within a shallow well
_LONGEST_TUNNELLING = 100  # in periods
_RING_POINTS, _ALIKE = 2001, 1e-3  # and the share of U's range within which minima are equally low
_WIDTHS_ROUND, _WAVES_ROUND = 20, 4  # that fit in a ring, for a packet that goes round it


def swinging(curve: Potential, outline: Outline, basin: Basin, kinetic: float) -> Plan | None:
    """None unless the ground state is clear of walls and jumps."""
    low, high = basin.turning_points(basin.rim)
    room = float(clearance(outline, basin.centre)) / CLEARANCE
    width, ground = _resting(curve, basin.centre, min(room, (high - low) / 4), kinetic)
    if width == room:
        return None
    if time := _tunnelling_time(outline, basin, ground, kinetic):
        return Plan(Packet(basin.centre, 0, width), time, "The packet tunnels out of its well into the next.")
    height = basin.bottom + min(kinetic / (2 * width**2), _SWING_HEIGHT * (basin.rim - basin.bottom))
    # On the softer side, so that the Gaussian's tail does not start far up a wall.
    x0 = max(basin.turning_points(height)[::-1], key=lambda x: round(abs(x - basin.centre) / width, 1))
    if clearance(outline, x0) < CLEARANCE * width:
        return None
    packet = Packet(x0, 0, _resting(curve, x0, width, kinetic)[0])
    period = basin.period(height, kinetic)
    plan = Plan(packet, period, "The packet swings in the well.", (1, 0.5), periodic=True)
    return open_ended(plan, outline, height, kinetic)


def _resting(curve: Potential, x0: float, widest: float, kinetic: float) -> tuple[float, float]:
    """The width, up to ``widest``, at which the energy of a packet at rest has its first minimum, and that energy."""
    widths = np.append(WIDTHS[widest > WIDTHS], widest)
    u = np.clip(np.nan_to_num(curve(x0 + np.outer(widths, NODES)), nan=HUGE), -HUGE, HUGE)
    energies = np.average(u, axis=1, weights=np.exp(-(NODES**2) / 2)) + zero_point(widths, kinetic)
    best = np.argmax(np.diff(energies, append=np.inf) > 0)
    return float(widths[best]), float(energies[best])


def _tunnelling_time(outline: Outline, basin: Basin, ground: float, kinetic: float) -> float | None:
    """πħ/Δ for the WKB splitting Δ = (ħω/π) exp(−∫κ dx), if a well as low lies next door, and that time is short."""
    side = 1 if basin.u[-1] < basin.u[0] else -1
    x, u = (values[side * (outline.x - basin.centre) >= 0][::side] for values in (outline.x, outline.u))
    crossings = np.append(np.flatnonzero(np.diff(u > ground)), len(u))
    if ground >= basin.rim or len(crossings) < 4:
        return None
    _, out, end = crossings[:3]
    period = basin.period(ground, kinetic)
    splitting = 2 / period * math.exp(-phases(x[:out], u[:out] - ground, kinetic)[-1])
    level = abs(u[out:end].min() - basin.bottom) < splitting / 2
    if level and math.pi < splitting * period * _LONGEST_TUNNELLING:
        return math.pi / splitting
    return None


def dropped(outline: Outline, basin: Basin, kinetic: float) -> Plan | None:
    """At rest, from the lowest place at which a packet that is clear of the wall is bound, and has a way to fall.

    In a deep well it starts higher, where it bounces like a ball.
    """
    low, high = _smooth_stretch(outline, basin)
    x, u = (values[(low < basin.x) & (basin.x < high)] for values in (basin.x, basin.u))
    if not x.size:
        return None
    room, fall = clearance(outline, x), u - np.interp((x + basin.centre) / 2, x, u)
    narrow, wide = room / CLEARANCE, room / _TIGHT_CLEARANCE
    low_down = u - basin.bottom < _SWING_HEIGHT * (basin.rim - basin.bottom)
    ball = low_down & (zero_point(narrow, kinetic) < np.minimum(_CLASSICAL * fall, _BOUND * (basin.rim - u)))
    bound = zero_point(wide, kinetic) < np.minimum(fall, _BOUND * (basin.rim - u))
    for fits, widths, bounces in (ball, narrow, 2), (bound, wide, 1):
        if fits.any():
            k = np.flatnonzero(fits)[np.argmin(u[fits])]
            duration = bounces * basin.period(u[k], kinetic)
            note = "The packet falls into the well, and bounces back."
            plan = Plan(Packet(x[k], 0, widths[k]), duration, note, periodic=True)
            return open_ended(plan, outline, u[k], kinetic)
    return None


def _smooth_stretch(outline: Outline, basin: Basin) -> tuple[float, float]:
    """About the well's centre, below its rim."""
    low, high = basin.turning_points(basin.rim)
    places = [b.x for b in outline.breaks]
    low = max([low, *(x for x in places if x < basin.centre)])
    return low, min([high, *(x for x in places if x > basin.centre)])


def thrown(outline: Outline, basin: Basin, kinetic: float) -> Plan:
    """Across a well with steep sides. Where a barrier stands above the ground outside, fast enough to tunnel."""
    low, high = _smooth_stretch(outline, basin)
    x0, width = (low + high) / 2, (high - low) / (2 * CLEARANCE)
    floor = float(np.interp(x0, basin.x, basin.u))
    depth = max(basin.rim - floor, 0)
    outside = min((outline.u[end] for end in (0, -1) if outline.x[end] not in basin.x), default=math.inf)
    if floor < outside < basin.rim - _SWING_HEIGHT * depth:
        energy = outside + _SWING_HEIGHT * (basin.rim - outside)
    else:
        energy = floor + min(_SWING_HEIGHT * depth, kinetic / width**2)
    p0 = math.sqrt(2 * (energy - floor) / kinetic)
    period = 2 * (high - low) / (kinetic * math.hypot(p0, 0.5 / width))
    plan = Plan(Packet(x0, p0, width), period, "The packet sets off across the well.", periodic=True)
    return open_ended(plan, outline, energy, kinetic)


def circling(ring: RingWell) -> Plan:
    """From beside the lowest minimum if U is smooth and holds a few levels, and else round the ring, clear of any break."""
    period, kinetic, width = ring.period, ring.kinetic, ring.length / math.sqrt(2)
    outline = Outline.of(ring.potential, period * np.linspace(-0.5, 0.5, _RING_POINTS))
    x, u = (values[np.isfinite(outline.u)] for values in (outline.x, outline.u))
    x0 = min(x[u <= u.min() + _ALIKE * np.ptp(u)], key=abs)
    if not outline.breaks and np.ptp(u) > 2 * kinetic / ring.length**2:
        swings = PERIODS * 2 * math.pi * ring.length**2 / kinetic
        packet = Packet(float(wrapped(x0 + 2 * width, period)), 0, width)
        return Plan(packet, swings, "The packet swings in its well.")
    width = period / _WIDTHS_ROUND
    if outline.breaks:
        room = abs(wrapped(x[:, None] - [b.x for b in outline.breaks], period)).min(axis=1)
        x0, width = x[room.argmax()], min(width, room.max() / CLEARANCE)
    packet = Packet(x0, 2 * math.pi * _WAVES_ROUND / period, width)
    return Plan(packet, period**2 / (2 * math.pi * kinetic), "The packet sets off round the ring.")
