"""The kicks of a split-operator step, exp(−iτU) at each point, for any number of curves and with an absorber."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..base.checks import Array
from ..base.splitting import KICK_TIMES, KICKS, phases
from ..system.potential import InTime

_KEPT_STEP_LENGTHS = 4  # derived: a step, its half, and one of each from before it changed
#: Derived: in a step, two kicks run backward for 0.039 of it. This many e-folds in all keep their gain harmless.
_MOST_DAMPING = 20
_TOGETHER = 3000  # steps × matrix entries. Tuned on the benchmark: more leaves the cache


class Kicks:
    """``potential`` gives finite matrices with the axes (point, curve, curve), after one for time if they change."""

    def __init__(self, potential: InTime, driven: bool, damping: Array | None) -> None:
        self._potential, self._driven, self._damping = potential, driven, damping
        self._still = np.zeros(0) if driven else potential(0.0)
        self._kept: dict[float, Sequence[Array]] = {}
        self.latest, self._size = self._still, _TOGETHER

    def of_steps(self, t: float, h: float, count: int) -> Iterator[Sequence[Array]]:
        """The kicks of each. Those of several steps are worked out together, which is far quicker on few points."""
        done = 0
        while self._driven and done < count:
            together = min(count - done, max(1, _TOGETHER // self._size))
            starts = t + h * np.arange(done, done + together)
            u = self._potential(np.add.outer(starts, h * KICK_TIMES).reshape(-1, 1))
            done, self._size = done + together, math.prod(u.shape[-3:])
            if u.ndim == 3:  # between pulses, they are kept as for a static potential
                if not np.array_equal(u, self._still):
                    self._still, self._kept = u, {}
                self.latest = u
                yield from [self._of_still_step(h)] * together
                continue
            factors = list(self._factors(u, np.tile(KICKS, together), h))
            for first in range(0, len(u), len(KICKS)):
                self.latest = u[first : first + len(KICKS)]
                yield factors[first : first + len(KICKS)]
        if not self._driven:
            yield from [self._of_still_step(h)] * count

    def _of_still_step(self, h: float) -> Sequence[Array]:
        if h not in self._kept:
            if len(self._kept) >= _KEPT_STEP_LENGTHS:
                self._kept.clear()
            # The splitting is symmetric, so its second half repeats its first.
            first = list(self._factors(self._still[None], KICKS[:4], h))
            self._kept[h] = [*first, *first[2::-1]]
        return self._kept[h]

    def _factors(self, u: Array, shares: Array, h: float) -> Array:
        factors = _exponentials(u, h * shares[:, None])
        if self._damping is not None:
            loss = np.exp(-shares[:, None] * np.minimum(h * self._damping, _MOST_DAMPING))
            factors *= loss if factors.ndim == 2 else loss[:, None, None]
        return factors


def _exponentials(u: Array, durations: Array) -> Array:
    """With the axes (kick, point) for one curve, and (kick, curve, curve, point) for more."""
    if u.shape[-1] == 1:
        return phases(durations * u[..., 0, 0])
    if u.shape[-1] > 2:
        values, vectors = np.linalg.eigh(u)
        turned = vectors * phases(durations[..., None] * values)[..., None, :]
        return np.moveaxis(turned @ vectors.swapaxes(-1, -2), 1, -1).copy()
    half_gap, coupling = (u[..., 0, 0] - u[..., 1, 1]) / 2, u[..., 0, 1]
    radius = np.sqrt(half_gap * half_gap + coupling * coupling) + 1e-300
    common, turn = phases(durations * (u[..., 1, 1] + half_gap)), phases(durations * radius)
    cosine, sine = common * turn.real, common * (turn.imag / radius) * 1j
    factors = np.empty((len(durations), 2, 2, u.shape[1]), complex)
    factors[:, 0, 0], factors[:, 1, 1] = cosine + sine * half_gap, cosine - sine * half_gap
    factors[:, 0, 1] = factors[:, 1, 0] = sine * coupling
    return factors


def kicked(values: Array, kick: Array) -> Array:
    """A new array. The values have the axes (member, curve, point)."""
    if kick.ndim == 1:
        return values * kick
    total = kick[0] * values[:, :1]
    for curve in range(1, len(kick)):
        total += kick[curve] * values[:, curve : curve + 1]
    return total
