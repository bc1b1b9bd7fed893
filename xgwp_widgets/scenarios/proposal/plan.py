"""A plan for a first run, and what all plans need: room for the packet, and a window for what escapes.

Throughout this folder, ``kinetic`` is ħ²/m, momenta are in units of ħ, and times are in ħ per unit of energy.
"""

import math
from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...system.outline import Outline
from ...system.packet import Packet, Packet2D, first_packet
from .basin import phases

# All tuned by eye, on the potentials of a first course.
CLEARANCE = 7  # in widths, from any wall or jump
PERIODS = 3  # that it takes to show a decay or a drive
_LEAK = 2 * math.pi  # the phase that is shown of a wave that leaves a well

NOWHERE_FINITE = "potential must be finite somewhere for a start to be proposed: check where it is defined"
WIDTHS = np.geomspace(1e-6, 1e4, 1000)  # among which a packet's is looked for
NODES = np.linspace(-5, 5, 21)  # in widths, for averages over a packet


class Plan(NamedTuple):
    """XGWP is tried for these ``shares`` of the ``duration``. Failing that, the grid runs within the ``window``.

    If the plan is ``periodic``, the duration is one period.
    """

    packet: Packet | Packet2D
    duration: float
    note: str
    shares: tuple[float, ...] = ()
    window: tuple[float, float] = (-math.inf, math.inf)
    periodic: bool = False

    @property
    def absorbs(self) -> bool:
        return not all(map(math.isinf, self.window))


def clearance(outline: Outline, x: float | Array) -> Array:
    """The distance to the nearest wall, jump or pole."""
    places = np.array([-math.inf, *(b.x for b in outline.breaks), math.inf])
    after = places.searchsorted(x)
    return np.minimum(places[after] - x, x - places[after - 1])


def zero_point(width: float | Array, kinetic: float) -> Array:
    """The kinetic energy of a packet at rest."""
    return kinetic / (8 * np.square(width))


def way_out(outline: Outline, x0: float, side: int, energy: float, kinetic: float, phase: float) -> float:
    """Where a wave has gained this phase past the last barrier on this side of x0. Infinite if it is held back."""
    x, u = (values[side * (outline.x - x0) >= 0][::side] for values in (outline.x, outline.u))
    if u[-1] >= energy or any(b.closed and side * (b.x - x0) > 0 for b in outline.breaks):
        return side * math.inf
    last = np.flatnonzero(u >= energy).max(initial=0)
    return float(np.interp(phase, phases(x[last:], energy - u[last:], kinetic), x[last:]))


def open_ended(plan: Plan, outline: Outline, energy: float, kinetic: float, phase: float = _LEAK) -> Plan:
    """With a window on each side where a wave of this energy gets away, if the packet can come that far."""
    x0, packet = plan.packet.x0, first_packet(plan.packet)
    reach = PERIODS * plan.duration * kinetic * (abs(packet.p0) + 2 / packet.width)
    edges = {side: way_out(outline, x0, side, energy, kinetic, phase) for side in (-1, 1)}
    low, high = (edge if abs(edge - x0) < reach else side * math.inf for side, edge in edges.items())
    return plan._replace(window=(low, high))
