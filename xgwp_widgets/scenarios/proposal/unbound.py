"""First runs where no well holds the packet: it runs at a barrier, a step or a wall, slides, or flies."""

import math
from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...system.breaks import Break
from ...system.outline import Outline
from ...system.packet import Packet
from ...system.potential import Potential, domain
from .basin import HUGE, nearest_dip, travel_time
from .plan import CLEARANCE, NODES, WIDTHS, Plan, clearance, open_ended, way_out, zero_point

# All tuned by eye, on the potentials of a first course.
_SLIDE = 4 * math.pi  # the phase that is shown of a wave that runs downhill
_RADIANS_PER_WIDTH = 4  # p0 × width of a packet that is scattered, so that its energy is sharp
_FOOT = 0.02  # the share of a feature's height at which it begins
_FLAT = 0.01  # and that within which the far field stays
_PLAIN_WIDTH = 2**-0.5  # where the curve sets no scale


class _Approach(NamedTuple):
    """The way in from a side on which U levels off, with U counted from its value there."""

    ahead: int
    x: Array
    u: Array
    breaks: list[Break]


def _levels_off(u: Array) -> bool:
    """At its first end."""
    return bool(
        abs(u[0]) < HUGE
        and np.ptp(u[: len(u) // 50]) <= _FLAT * min(np.ptp(u), np.ptp(u[: -len(u) // 50]), 1e4)
    )


def _approach(outline: Outline) -> _Approach | None:
    """From the lower side, and from the left if both are level."""
    sides, breaks = {}, outline.breaks
    for ahead in 1, -1:
        x, u = outline.x[::ahead], outline.u[::ahead]
        walled = any(b.closed and ahead * (b.x - x[0]) <= 0 for b in breaks)
        if len(u) > 100 and not walled and _levels_off(u) and (breaks or np.ptp(u)):
            sides[u[0] - 1e-3 * np.ptp(u) * ahead, -ahead] = _Approach(ahead, x, u - u[0], breaks)
    return sides[min(sides)] if sides else None


def running_at(outline: Outline, kinetic: float) -> Plan | None:
    if (approach := _approach(outline)) is None:
        return None
    ahead, x, u, breaks = approach
    closed, endless = any(b.closed for b in breaks), not _levels_off(u[::-1])
    if endless and not breaks and ((u >= 0).all() or (u <= 0).all()):
        return None  # a smooth slope, down which a packet can slide
    if walled := closed or (endless and u[-1] > 0):  # the energy comes from any well before the wall
        energy = -2 * u.min() if 0 < -u.min() < 1e3 * kinetic else 2 * kinetic
        p0, name = math.sqrt(2 * energy / kinetic), "wall"
        target = x[np.argmax(np.append(u[:-1] > energy, True))]
    else:
        if endless:  # only the start of a long way down matters
            x, u = (values[: np.argmax(u < -max(u.max(), kinetic)) + 1] for values in (x, u))
        name = "well" if u.max() < _FLAT * -u.min() else "step" if u[-1] > 0.9 * u.max() else "barrier"
        energy = float(-0.4 * u.min() if name == "well" else u.max() * (1.3 if name == "step" else 1))
        area = abs(np.diff(x)) @ abs(u[1:] + u[:-1]) / 2  # a thin barrier is half clear at this momentum
        p0 = min(math.sqrt(2 * energy / kinetic), float(area) / kinetic)
        target = x[np.argmax(abs(u) > 0.9 * abs(u).max())]
        if endless and name == "well":
            p0, name = math.sqrt(2 * energy / kinetic), "slope"
    foot = x[np.argmax(np.append(abs(u[:-1]) > _FOOT * energy, True))]
    width = _RADIANS_PER_WIDTH / p0
    x0 = foot - ahead * width * (CLEARANCE if breaks else _RADIANS_PER_WIDTH)
    duration = (1.3 if endless and not walled else 2) * abs(target - x0) / (kinetic * p0)
    plan = Plan(Packet(x0, ahead * p0, width), duration, f"The packet runs at the {name}.")
    if endless and not walled:
        edge = way_out(outline, target, ahead, outline.u[::ahead][0] + kinetic * p0**2 / 2, kinetic, _SLIDE)
        return plan._replace(window=(-math.inf, edge) if ahead > 0 else (edge, math.inf))
    return plan


def _travelling_width(outline: Outline) -> float:
    """The width of a packet that has room to travel."""
    return float(np.ptp(outline.x)) / 60


def leaving(outline: Outline, end: Break, kinetic: float) -> Plan:
    """Away from a place that no run may touch: where U stops being defined, or a pole swallows the packet."""
    ahead, width = 1 if end.x <= outline.x[0] else -1, min(_PLAIN_WIDTH, _travelling_width(outline))
    x0 = end.x + ahead * 2 * CLEARANCE * width
    packet = Packet(x0, ahead * 3 / width, width)
    why = "where it would collapse" if end.unbounded else "beyond which the potential is not defined"
    note = f"The packet flies away from x = {round(end.x, 6) + 0.0:g}, {why}."
    return Plan(packet, 8 * width**2 / kinetic, note, (1, 0.5, 0.2))


def _flattest(outline: Outline, kinetic: float) -> float:
    """A summit or a shoulder, or else x = 0, or the nearest place to that with room for a packet."""
    x, u = (values[abs(outline.u) < HUGE] for values in (outline.x, outline.u))
    slopes = abs(np.diff(u) / np.diff(x))
    x, slopes = x[1:-1], np.minimum(slopes[1:], slopes[:-1])  # the gentler side, beside a break
    lifted = slopes + np.median(slopes)  # which drowns the rounding in a flat tail
    shoulder = None if outline.breaks else nearest_dip(Outline(x, lifted, []), 0.0)
    room = clearance(outline, x) / CLEARANCE
    clear = room > np.cbrt(kinetic / np.maximum(slopes, 1 / HUGE))
    clear[1:-1] |= (room[1:-1] >= room[:-2]) & (room[1:-1] >= room[2:])  # midway between two breaks
    places = x[clear] if clear.any() else x
    return float(places[np.argmin(abs(places - (0.0 if shoulder is None else x[shoulder])))])


def sliding(curve: Potential, outline: Outline, kinetic: float) -> Plan:
    """From rest, with the width across which U changes by a few times the packet's own energy."""
    x, u, _ = outline
    x0 = float(x[0] + np.ptp(x) / 6) if math.isfinite(domain(curve)[0]) else _flattest(outline, kinetic)
    felt = np.ptp(np.interp(x0 + np.outer(WIDTHS, NODES), x, u), axis=1) > 4 * kinetic / WIDTHS**2
    room = float(clearance(outline, x0)) / CLEARANCE
    width = min(
        float(WIDTHS[np.argmax(felt)]) if felt.any() else _PLAIN_WIDTH, _travelling_width(outline), room
    )
    left, here, right = np.interp(x0 + CLEARANCE * width * np.array([-1, 0, 1]), x, u)
    ahead = 1 if right <= left else -1
    if max(left, right) > here + kinetic / width**2 and not outline.breaks:  # a run-up
        x0 -= ahead * 2 * width
    start = float(np.interp(x0, x, u))
    energy = start + (own := float(zero_point(width, kinetic)))
    end = way_out(outline, x0, ahead, energy, kinetic, 2 * _SLIDE)
    if math.isinf(end) or u[ahead * (x - end) >= 0].max() > start - own:  # too flat to get it moving
        packet = Packet(x0, ahead * 1.5 / width, width)
        return Plan(packet, 16 * width**2 / kinetic, "The packet spreads as it flies.", (1, 0.5))
    way = (x - x0) * (x - end) <= 0
    duration = travel_time(x[way], energy - u[way], kinetic)
    plan = Plan(Packet(x0, 0, width), duration, "The packet starts at rest, and spreads as it slides.", (1,))
    return plan if _levels_off(u[::-ahead]) else open_ended(plan, outline, energy, kinetic, _SLIDE)
