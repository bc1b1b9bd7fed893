"""Levels as packets: their amplitudes on an oscillator, with the wave function that those stand for."""

import math

import numpy as np

from ...base import hermite
from ...base.piecewise import Piecewise
from ...system.packet import Packet, as_packet
from ...system.projection import MOST_MISSED, from_samples
from ..states.elements import ElementState
from .ring import unrolled
from .well import Well

#: States for a start that only the grid can take. It needs the wave function alone.
_FEW_STATES = 64
_ALL_MISSED = 1 - 1e-9


def packets_of(shapes: Piecewise, well: Well, insist: bool = False) -> list[Packet]:
    """Expanded in the oscillator that fits the first. Unless we ``insist``, the list ends before one that no basis can hold."""
    walled = any(
        wall and shapes.edges[0] - 2 * wall.gap <= wall.x <= shapes.edges[-1] + 2 * wall.gap
        for wall in well.walls
    )
    if well.period:
        shapes, insist = unrolled(shapes, well.centre), True
    size = _FEW_STATES if well.period or (insist and walled) else hermite.MAX_BASIS
    states = [ElementState(Piecewise(shapes.edges, row[None, None])) for row in shapes.coefficients]
    moments, most = states[0].moments(), math.inf if insist else MOST_MISSED
    length, reach = math.sqrt(moments.width / moments.momentum_width), hermite.reach(size)
    x = moments.mean_x + length * np.arange(-reach, reach, 3 / hermite.reach(4 * size))
    fits = from_samples(x, shapes(x), moments.mean_x, 0.0, length / math.sqrt(2), size, most)
    packets: list[Packet] = []
    for fit, state, row in zip(fits, states, shapes.coefficients, strict=False):
        points, weights = state.quadrature()
        missed = math.hypot(fit.remainder, math.sqrt(weights[(points < x[0]) | (points > x[-1])].sum()))
        if packets and missed > most:
            break
        if not fit.amplitudes.any():  # it lies in another well, where only its wave function can stand for it
            fit = fit._replace(amplitudes=np.ones(1))
        fit = fit._replace(remainder=min(missed, _ALL_MISSED))
        packets.append(as_packet(fit, Piecewise(shapes.edges, row), well.period))
    return packets
