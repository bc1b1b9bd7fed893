"""What a first packet should do on a curve: swing, tunnel, bounce, scatter or slide.

Throughout, ``kinetic`` is ħ²/m, momenta are in units of ħ, and times are in ħ per unit of energy.
"""

import math
from typing import NamedTuple

import numpy as np

from ..base.checks import Array
from ..system.breaks import Break
from ..system.outline import Outline
from ..system.packet import Packet
from ..system.potential import Potential, domain
from .basin import HUGE, Basin, nearest_dip, phases, travel_time

# All tuned by eye, on the potentials of a first course.
_FEWEST_LEVELS = 1.5  # that a well must hold for a start within it to be better than a run at it
_CLEARANCE = 7  # in widths, from any wall or jump
_SWING_HEIGHT = 0.3  # of a well's depth, at most
_BOUND, _CLASSICAL = 0.5, 0.02  # a packet's zero-point energy, as a share of its binding and of a long fall
_LONGEST_TUNNELLING = 100  # in periods
_LEAK, _SLIDE = 2 * math.pi, 4 * math.pi  # the phase shown of a wave that leaves a well, or runs downhill
_RADIANS_PER_WIDTH = 4  # p0 × width of a packet that is scattered, so that its energy is sharp
_FOOT = 0.02  # the share of a feature's height at which it begins
_FLAT = 0.01  # and that within which the far field stays
_PLAIN_WIDTH = 2**-0.5  # where the curve sets no scale

_SCAN = 0.01 * np.sinh(np.linspace(-14.5, 14.6, 12_000))
_POINTS = 2001  # between two ends
_WIDTHS = np.geomspace(1e-6, 1e4, 1000)
_NODES = np.linspace(-5, 5, 21)  # in widths, for averages over a packet

#: The periods that it takes to show a decay or a drive.
PERIODS = 3


class Idea(NamedTuple):
    """XGWP is tried for these ``shares`` of the ``duration``. Failing that, the grid runs within the ``window``.

    If the idea is ``periodic``, the duration is one period.
    """

    packet: Packet
    duration: float
    note: str
    shares: tuple[float, ...] = ()
    window: tuple[float, float] = (-math.inf, math.inf)
    periodic: bool = False


def idea_for(curve: Potential, kinetic: float) -> Idea:
    """A start in a well if there is one, or else a run at a barrier, a step or a wall, or down a slope."""
    outline, near = _outline(curve, None), 0.0
    if (dip := nearest_dip(outline, near)) is not None:
        outline = _outline(curve, near := float(outline.x[dip]))
    scattering, basin = _scattering(outline, kinetic), Basin.of(outline, near, kinetic)
    if basin and scattering and basin.levels < _FEWEST_LEVELS:
        basin = None
    if basin and (idea := _swinging(curve, outline, basin, kinetic)):
        return idea
    if ends := [b for b in outline.breaks if b.kind in ("undefined", "collapse")]:
        return _leaving(outline, ends[0], kinetic)
    if not basin:
        return scattering or _sliding(curve, outline, kinetic)
    if idea := _dropped(outline, basin, kinetic):
        return idea
    idea = _thrown(outline, basin, kinetic)
    held = curve(idea.packet.x0) + _zero_point(idea.packet.width, kinetic) < basin.rim
    sunken = max(outline.u[[0, -1]]) > basin.bottom  # and not a mere gap between two barriers
    return idea if held and sunken else scattering or idea


def _outline(curve: Potential, near: float | None) -> Outline:
    """Finest about ``near``, and between two walls. Of the sides of a pole it is the right one, where r > 0."""
    low, high = domain(curve)
    scan = np.linspace(low, high, _POINTS) if math.isfinite(high - low) else (near or 0.0) + _SCAN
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


def _clearance(outline: Outline, x: float | Array) -> Array:
    """The distance to the nearest wall, jump or pole."""
    places = np.array([-math.inf, *(b.x for b in outline.breaks), math.inf])
    after = places.searchsorted(x)
    return np.minimum(places[after] - x, x - places[after - 1])


def _widest(outline: Outline) -> float:
    """The width of a packet that has room to travel."""
    return float(np.ptp(outline.x)) / 60


def _zero_point(width: float | Array, kinetic: float) -> Array:
    """The kinetic energy of a packet at rest."""
    return kinetic / (8 * np.square(width))


def _resting(curve: Potential, x0: float, widest: float, kinetic: float) -> tuple[float, float]:
    """The width, up to ``widest``, at which the energy of a packet at rest has its first minimum, and that energy."""
    widths = np.append(_WIDTHS[widest > _WIDTHS], widest)
    u = np.clip(np.nan_to_num(curve(x0 + np.outer(widths, _NODES)), nan=HUGE), -HUGE, HUGE)
    energies = np.average(u, axis=1, weights=np.exp(-(_NODES**2) / 2)) + _zero_point(widths, kinetic)
    best = np.argmax(np.diff(energies, append=np.inf) > 0)
    return float(widths[best]), float(energies[best])


def _way_out(outline: Outline, x0: float, side: int, energy: float, kinetic: float, phase: float) -> float:
    """Where a wave has gained this phase past the last barrier on this side of x0. Infinite if it is held back."""
    x, u = (values[side * (outline.x - x0) >= 0][::side] for values in (outline.x, outline.u))
    if u[-1] >= energy or any(b.closed and side * (b.x - x0) > 0 for b in outline.breaks):
        return side * math.inf
    last = np.flatnonzero(u >= energy).max(initial=0)
    return float(np.interp(phase, phases(x[last:], energy - u[last:], kinetic), x[last:]))


def _open_ended(idea: Idea, outline: Outline, energy: float, kinetic: float, phase: float = _LEAK) -> Idea:
    """With a window on each side where a wave of this energy gets away, if the packet can come that far."""
    x0, p0, width = idea.packet.x0, idea.packet.p0, idea.packet.width
    reach = PERIODS * idea.duration * kinetic * (abs(p0) + 2 / width)
    edges = {side: _way_out(outline, x0, side, energy, kinetic, phase) for side in (-1, 1)}
    low, high = (edge if abs(edge - x0) < reach else side * math.inf for side, edge in edges.items())
    return idea._replace(window=(low, high))


def _swinging(curve: Potential, outline: Outline, basin: Basin, kinetic: float) -> Idea | None:
    """None unless the ground state is clear of walls and jumps."""
    low, high = basin.turning_points(basin.rim)
    room = float(_clearance(outline, basin.centre)) / _CLEARANCE
    width, ground = _resting(curve, basin.centre, min(room, (high - low) / 4), kinetic)
    if width == room:
        return None
    if time := _tunnelling_time(outline, basin, ground, kinetic):
        return Idea(Packet(basin.centre, 0, width), time, "The packet tunnels out of its well into the next.")
    height = basin.bottom + min(kinetic / (2 * width**2), _SWING_HEIGHT * (basin.rim - basin.bottom))
    # On the softer side, so that the Gaussian's tail does not start far up a wall.
    x0 = max(basin.turning_points(height)[::-1], key=lambda x: round(abs(x - basin.centre) / width, 1))
    if _clearance(outline, x0) < _CLEARANCE * width:
        return None
    packet = Packet(x0, 0, _resting(curve, x0, width, kinetic)[0])
    idea = Idea(
        packet, basin.period(height, kinetic), "The packet swings in the well.", (1, 0.5), periodic=True
    )
    return _open_ended(idea, outline, height, kinetic)


def _tunnelling_time(outline: Outline, basin: Basin, ground: float, kinetic: float) -> float | None:
    """πħ/Δ for the WKB splitting Δ = (ħω/π) exp(−∫κ dx), if a well as low lies next door, and that time is short."""
    side = 1 if basin.u[-1] < basin.u[0] else -1
    x, u = (values[side * (outline.x - basin.centre) >= 0][::side] for values in outline[:2])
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


def _dropped(outline: Outline, basin: Basin, kinetic: float) -> Idea | None:
    """At rest, from the lowest place at which a packet that is clear of the wall is bound, and has a way to fall.

    In a deep well it starts higher, where it bounces like a ball.
    """
    low, high = _smooth_stretch(outline, basin)
    x, u = (values[(low < basin.x) & (basin.x < high)] for values in (basin.x, basin.u))
    if not x.size:
        return None
    widths = _clearance(outline, x) / _CLEARANCE
    own, fall = _zero_point(widths, kinetic), u - np.interp((x + basin.centre) / 2, x, u)
    bound = own < _BOUND * np.minimum(fall, basin.rim - u)
    ball = bound & (own < _CLASSICAL * fall) & (u - basin.bottom < _SWING_HEIGHT * (basin.rim - basin.bottom))
    for fits, bounces in (ball, 2), (bound, 1):
        if fits.any():
            k = np.flatnonzero(fits)[np.argmin(u[fits])]
            duration = bounces * basin.period(u[k], kinetic)
            note = "The packet falls into the well, and bounces back."
            return _open_ended(
                Idea(Packet(x[k], 0, widths[k]), duration, note, periodic=True), outline, u[k], kinetic
            )
    return None


def _smooth_stretch(outline: Outline, basin: Basin) -> tuple[float, float]:
    """About the well's centre, below its rim."""
    low, high = basin.turning_points(basin.rim)
    places = [b.x for b in outline.breaks]
    return max([low, *(x for x in places if x < basin.centre)]), min(
        [high, *(x for x in places if x > basin.centre)]
    )


def _thrown(outline: Outline, basin: Basin, kinetic: float) -> Idea:
    """Across a well with steep sides. Where a barrier stands above the ground outside, fast enough to tunnel."""
    low, high = _smooth_stretch(outline, basin)
    x0, width = (low + high) / 2, (high - low) / (2 * _CLEARANCE)
    floor = float(np.interp(x0, basin.x, basin.u))
    depth = max(basin.rim - floor, 0)
    outside = min((outline.u[end] for end in (0, -1) if outline.x[end] not in basin.x), default=math.inf)
    if floor < outside < basin.rim - _SWING_HEIGHT * depth:
        energy = outside + _SWING_HEIGHT * (basin.rim - outside)
    else:
        energy = floor + min(_SWING_HEIGHT * depth, kinetic / width**2)
    p0 = math.sqrt(2 * (energy - floor) / kinetic)
    period = 2 * (high - low) / (kinetic * math.hypot(p0, 0.5 / width))
    idea = Idea(Packet(x0, p0, width), period, "The packet sets off across the well.", periodic=True)
    return _open_ended(idea, outline, energy, kinetic)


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


def _scattering(outline: Outline, kinetic: float) -> Idea | None:
    if (approach := _approach(outline)) is None:
        return None
    ahead, x, u, breaks = approach
    closed, endless = any(b.closed for b in breaks), not _levels_off(u[::-1])
    if endless and not breaks and ((u >= 0).all() or (u <= 0).all()):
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
            p0, name = math.sqrt(2 * energy / kinetic), "slope"
    foot = x[np.argmax(np.append(abs(u[:-1]) > _FOOT * energy, True))]
    width = _RADIANS_PER_WIDTH / p0
    x0 = foot - ahead * width * (_CLEARANCE if breaks else _RADIANS_PER_WIDTH)
    duration = (1.3 if endless and not walled else 2) * abs(target - x0) / (kinetic * p0)
    idea = Idea(Packet(x0, ahead * p0, width), duration, f"The packet runs at the {name}.")
    if endless and not walled:
        edge = _way_out(outline, target, ahead, outline.u[::ahead][0] + kinetic * p0**2 / 2, kinetic, _SLIDE)
        return idea._replace(window=(-math.inf, edge) if ahead > 0 else (edge, math.inf))
    return idea


def _leaving(outline: Outline, end: Break, kinetic: float) -> Idea:
    """Away from a place that no run may touch: where U stops being defined, or a pole swallows the packet."""
    ahead, width = 1 if end.x <= outline.x[0] else -1, min(_PLAIN_WIDTH, _widest(outline))
    x0 = end.x + ahead * 2 * _CLEARANCE * width
    packet = Packet(x0, ahead * 3 / width, width)
    why = (
        "beyond which the potential is not defined" if end.kind == "undefined" else "where it would collapse"
    )
    note = f"The packet flies away from x = {round(end.x, 6) + 0.0:g}, {why}."
    return Idea(packet, 8 * width**2 / kinetic, note, (1, 0.5, 0.2))


def _flattest(outline: Outline, kinetic: float) -> float:
    """A summit or a shoulder, or else x = 0, or the nearest place to that with room for a packet."""
    x, u = (values[abs(outline.u) < HUGE] for values in (outline.x, outline.u))
    slopes = abs(np.diff(u) / np.diff(x))
    x, slopes = (
        x[1:-1],
        np.minimum(slopes[1:], slopes[:-1]),
    )  # so that a break does not count for its neighbours
    lifted = slopes + np.median(slopes)  # which drowns the rounding in a flat tail
    shoulder = None if outline.breaks else nearest_dip(Outline(x, lifted, []), 0.0)
    room = _clearance(outline, x) / _CLEARANCE
    clear = room > np.cbrt(kinetic / np.maximum(slopes, 1 / HUGE))
    clear[1:-1] |= (room[1:-1] >= room[:-2]) & (room[1:-1] >= room[2:])  # midway between two breaks
    places = x[clear] if clear.any() else x
    return float(places[np.argmin(abs(places - (0.0 if shoulder is None else x[shoulder])))])


def _sliding(curve: Potential, outline: Outline, kinetic: float) -> Idea:
    """From rest, with the width across which U changes by a few times the packet's own energy."""
    x, u, _ = outline
    x0 = float(x[len(x) // 6]) if math.isfinite(domain(curve)[0]) else _flattest(outline, kinetic)
    felt = np.ptp(np.interp(x0 + np.outer(_WIDTHS, _NODES), x, u), axis=1) > 4 * kinetic / _WIDTHS**2
    room = float(_clearance(outline, x0)) / _CLEARANCE
    width = min(float(_WIDTHS[np.argmax(felt)]) if felt.any() else _PLAIN_WIDTH, _widest(outline), room)
    left, here, right = np.interp(x0 + _CLEARANCE * width * np.array([-1, 0, 1]), x, u)
    ahead = 1 if right <= left else -1
    if max(left, right) > here + kinetic / width**2 and not outline.breaks:  # a run-up
        x0 -= ahead * 2 * width
    start = float(np.interp(x0, x, u))
    energy = start + (own := float(_zero_point(width, kinetic)))
    end = _way_out(outline, x0, ahead, energy, kinetic, 2 * _SLIDE)
    if math.isinf(end) or u[ahead * (x - end) >= 0].max() > start - own:  # too flat to get it moving
        packet = Packet(x0, ahead * 1.5 / width, width)
        return Idea(packet, 16 * width**2 / kinetic, "The packet spreads as it flies.", (1, 0.5))
    way = (x - x0) * (x - end) <= 0
    duration = travel_time(x[way], energy - u[way], kinetic)
    idea = Idea(Packet(x0, 0, width), duration, "The packet starts at rest, and spreads as it slides.", (1,))
    return idea if _levels_off(u[::-ahead]) else _open_ended(idea, outline, energy, kinetic, _SLIDE)
