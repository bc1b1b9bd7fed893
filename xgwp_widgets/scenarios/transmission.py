"""The share of a packet that passes a barrier, against its energy."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..base.checks import Array
from ..base.limits import Limits
from ..results.result import Result, run_of
from ..results.scattering import barrier_ahead, marker_for
from ..system.packet import first_packet
from .scenario import Scenario
from .sweep import Sweep, swept

_POINTS = 24
_CLEAR = 1.5  # a run lasts until the packet's slow side could have gone this many times as far as the marker


class Transmission(NamedTuple):
    """``energies`` are those of the packet's centre, and ``top`` is the barrier's."""

    sweep: Sweep
    energies: Array
    top: float | None


def beyond_marker(side: int, marker: float | None, result: Result) -> float:
    """The final probability to the right of the marker, or for a ``side`` of −1 to its left."""
    x = marker_for(run_of(result), marker)
    return float(result.probability(*sorted((x, side * math.inf))))


def transmission(
    scenario: Scenario,
    result: Result,
    marker: float | None,
    limits: Limits,
    progress: Callable[[int, int], None],
) -> Transmission:
    """From well below the barrier to well above it. Slower packets get more time, so that each has passed or turned."""
    run, packet = run_of(result), first_packet(result.packet)
    barrier = barrier_ahead(run)
    if run.problem.period:
        raise ValueError("transmission needs two open sides, and a ring has none: put the barrier on a line")
    if scenario.start != "packet" or not packet.p0:
        raise ValueError(
            "transmission needs a packet that runs at a barrier or a step: give it a momentum p₀"
        )
    marker, side = marker_for(run, marker), 1 if packet.p0 > 0 else -1
    if side * (marker - packet.x0) <= 0:
        raise ValueError("transmission needs the marker ahead of the packet: move it, or turn p₀ round")
    kinetic, ground = scenario.units.kinetic(result.mass), float(run.problem.at_start.potential(packet.x0))
    spread = float(result.momentum_width[0])
    own = kinetic * packet.p0**2 / 2
    highest = 2.5 * max(own, min(barrier.top - ground, 4 * own) if barrier else 0)
    energies = np.linspace(
        max(highest / _POINTS, min(kinetic * (3.5 * spread) ** 2 / 2, own / 2)), highest, _POINTS
    )
    momenta = np.sqrt(2 * energies / kinetic)
    slowest = np.maximum(momenta - 2 * spread, momenta / 3)
    way = _CLEAR * (abs(marker - packet.x0) + 2 * float(result.width[0]))
    durations = way * scenario.units.hbar / (kinetic * slowest)
    found = swept(
        scenario.replace(method="grid", window=None, tolerance=scenario.tolerance or 3e-3),
        {"packet.p0": side * momenta},
        partial(beyond_marker, side, marker),
        None,
        progress,
        limits,
        durations,
    )
    return Transmission(found, ground + energies, barrier and barrier.top)
