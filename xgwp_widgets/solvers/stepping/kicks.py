"""Symmetric splittings: kicks exp(−iτ U) at each point, for any number of curves, between the flows of the rest."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ...base.checks import Array
from ...base.splitting import phases
from .stepper import NotFinite, rounded

#: It takes values to new ones, and may overwrite the old.
Move = Callable[[Array], Array]

_TOGETHER = 12_000  # kicks × values that are worked out at once. Tuned on the benchmark
_KEPT_LENGTHS = 3  # of steps, whose flows are kept


class Scheme(NamedTuple):
    """The shares of a step that its kicks and its flows take. It begins and ends with a kick."""

    kick_shares: Array
    flow_shares: Array

    def through(
        self,
        values: Array,
        times: Array,
        counts: Iterable[int],
        flow: Callable[[float], Move],
        kicks: Callable[[Array, float], Iterator[Move]],
    ) -> Iterator[Array]:
        """As for a stepper. ``flow`` takes a duration, and ``kicks`` their times by (step, kick) and the step's length."""

        @lru_cache(maxsize=_KEPT_LENGTHS)
        def flows(h: float) -> list[Move]:
            first = [flow(share * h) for share in self.flow_shares[: len(self.flow_shares) // 2]]
            return first + first[::-1]

        moments = np.append(0, np.cumsum(self.flow_shares))
        together = max(1, _TOGETHER // (len(moments) * len(values)))
        for begin, end, count in zip(times, times[1:], counts, strict=False):
            h = (end - begin) / max(count, 1)
            for first in range(0, count, together):
                t = begin + h * np.add.outer(np.arange(first, min(first + together, count)), moments)
                own, moves = kicks(t, rounded(h)), flows(rounded(h))
                for _ in t:
                    for move in moves:
                        values = move(next(own)(values))
                    values = next(own)(values)
            yield values

    def kicks(
        self, u: Array, steps: int, h: float, tolerance: float, losses: Array | None = None
    ) -> Iterator[Move]:
        """By U with the axes (step, kick, point, curve, curve). ``losses`` are factors by (kick, point)."""
        shares = (h * self.kick_shares)[:, None, None, None]
        angles = np.broadcast_to(u * shares, (steps, len(shares), *u.shape[-3:])).reshape(-1, *u.shape[-3:])
        if not np.isfinite(angles.sum()):
            raise NotFinite
        kept = np.ones((len(angles), 1, 1)) if losses is None else np.tile(losses, (steps, 1))[..., None]
        if (curves := u.shape[-1]) == 1:
            return (partial(np.multiply, factors) for factors in phases(angles[..., 0]) * kept)
        if curves == 2:
            return (partial(_mixed, *pair) for pair in zip(*_rotations(angles, kept[..., 0]), strict=True))
        return (partial(_turned, own) for own in _exponentials(angles, kept[..., 0], tolerance * h))


def _rotations(angles: Array, kept: Array) -> tuple[Array, Array]:
    """The diagonal of each exponential, and its other entry."""
    half_gap, coupling = (angles[..., 0, 0] - angles[..., 1, 1]) / 2, angles[..., 0, 1]
    radius = np.sqrt(half_gap * half_gap + coupling * coupling) + 1e-300
    common, turn = kept * phases(angles[..., 1, 1] + half_gap), phases(radius)
    cosine, sine = common * turn.real, common * (1j * (turn.imag / radius))
    tilt = sine * half_gap
    return np.stack([cosine + tilt, cosine - tilt], axis=-1)[..., None], (sine * coupling)[..., None, None]


def _mixed(diagonal: Array, other: Array, values: Array) -> Array:
    psi = values.reshape(len(diagonal), 2, -1)
    return (diagonal * psi + other * psi[:, ::-1]).reshape(values.shape)


def _exponentials(angles: Array, kept: Array, tolerance: float) -> Array:
    """By (kick, curve, curve, point). Taylor's series gives the cosine and sine of a small part, which is then doubled."""
    identity, times = np.eye(angles.shape[-1])[..., None, None], partial(np.einsum, "ij...,jk...->ik...")
    angles = np.ascontiguousarray(angles.transpose(2, 3, 0, 1))
    angles = angles - identity * (common := np.trace(angles) / len(angles))
    size = float(abs(angles).sum(axis=0).max())
    doublings, order = max(0, math.ceil(math.log2(2 * size + 1e-300))), 3
    power = square = -times(part := angles / 2**doublings, part)
    cosine, sinc = identity + power / 2, identity + power / 6
    while size * (size / 2**doublings) ** order / math.factorial(order + 1) > max(tolerance, 1e-16):
        power, order = times(power, square), order + 2
        cosine += power / math.factorial(order - 1)
        sinc += power / math.factorial(order)
    sine = times(sinc, part)
    for _ in range(doublings):
        cosine, sine = times(cosine + sine, cosine - sine), 2 * times(sine, cosine)
    return np.moveaxis((cosine - 1j * sine) * (kept * phases(common)), 2, 0)


def _turned(matrices: Array, values: Array) -> Array:
    psi = values.reshape(-1, len(matrices), values.shape[1])
    return np.einsum("ijx,xjm->xim", matrices, psi).reshape(values.shape)
