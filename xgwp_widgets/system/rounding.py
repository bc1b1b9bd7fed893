"""Beside the pole of 1/(eˣ − 1), or the 0/0 of (1 − cos x)/x², rounding makes a staircase of U.

Its mark is a fourth difference that keeps changing its sign. ``widths`` are those of the scan's cells at the ``places``.
"""

import numpy as np

from ..base.checks import Array
from .potential import Potential

BLURRED = 0.01  # the share of U, or of a jump, from which noise counts
_POINTS = 32  # in each stretch that is looked at
_RUNGS = 10 ** np.arange(0, 15, 0.5)  # the distances of the stretches from a break, in gaps
_BESIDE_JUMP = 0.01  # of a cell
_OF_CELL, _OF_SCAN = 0.1, 1e-8  # a blur reaches no further than the larger of these shares


def are_stairs(potential: Potential, places: Array, widths: Array, steps: Array) -> Array:
    """Whether each of these jumps lies among a great many like it."""
    spans = _BESIDE_JUMP * widths
    return _is_noisy(potential, places, spans / _POINTS, spans, steps[:, None])


def blurs(potential: Potential, places: Array, gaps: Array, widths: Array, extent: float) -> Array:
    """The distance from each place at which U can be read again, or 0 if it can be read at its gap."""
    distances = gaps[:, None] * _RUNGS
    spans = np.minimum(distances, _POINTS * widths[:, None])  # so that a true ripple is resolved
    noisy = _is_noisy(potential, places[:, None], distances, spans, None)
    noisy &= distances < np.maximum(_OF_CELL * widths, _OF_SCAN * extent)[:, None]
    return (distances * noisy).max(axis=1) * _RUNGS[1]


def _is_noisy(
    potential: Potential, places: Array, distances: Array, spans: Array, scale: Array | None
) -> Array:
    """Over a span at this distance, on either side. With no ``scale``, the noise is compared with U."""
    away = distances[..., None] + spans[..., None] * np.sqrt(2) * np.arange(_POINTS) / _POINTS
    u = potential(places[..., None] + np.array([-away, away]))
    fourth = np.diff(u, 4)
    large = abs(fourth[..., 1:]) > BLURRED * (abs(u[..., 5:]) if scale is None else scale)
    return ((large & (fourth[..., 1:] * fourth[..., :-1] < 0)).sum(axis=-1) > _POINTS / 4).any(axis=0)
