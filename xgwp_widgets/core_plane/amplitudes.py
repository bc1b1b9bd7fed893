"""How the amplitudes c[n₁, n₂] change. As on a line, a step is seven kicks with six flows between them.

A kick is the residual U_R(s) = U(r + s) − U(r) − ∇U · s − sᵀU″s/2 acting for a time τ. It is diagonal on the pairs of
Gauss–Hermite points u, where s = L u.

A flow is the harmonic motion. It turns the two modes by the unitary matrix M = W*(after) Wᵀ(before), which is
diag(e^{iα₁}, e^{iα₂}) exp(−iθσₓ) diag(1, e^{iβ}). On the amplitudes those three are

    exp i(α₁n₁ + α₂n₂)    exp −iθ(a₁†a₂ + a₂†a₁)    exp iβn₂

The middle one exchanges quanta and keeps n₁ + n₂. It is diagonalised once.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..base import hermite
from ..base.checks import Array
from ..base.piecewise import times_real
from ..base.splitting import KICK_TIMES, KICKS, phases
from ..core.residual import finite
from .frame import Frame
from .trajectory import Trajectory, expansion

#: How many states each mode has.
Shape = tuple[int, int]
_AT_ONCE = 4000  # steps × states, whose factors then stay in the processor's cache


class Exchange(NamedTuple):
    """a₁†a₂ + a₂†a₁ is block diagonal on the states in this ``order``, and ``back`` undoes that order."""

    order: Array
    back: Array
    eigenvalues: Array
    vectors: Array


@lru_cache(maxsize=4)
def _exchange(shape: Shape) -> Exchange:
    """Totals n₁ + n₂ that differ by the larger size share a block, so that all blocks are as large as the smaller."""
    n1, n2 = np.indices(shape).reshape(2, -1)
    more, fewer = (n1, n2) if shape[0] >= shape[1] else (n2, n1)
    order = np.lexsort((fewer, (n1 + n2) % max(shape))).reshape(max(shape), min(shape))
    blocks, k = np.zeros((*order.shape, min(shape))), np.arange(min(shape) - 1)
    blocks[:, k + 1, k] = np.sqrt(more[order] * (fewer[order] + 1))[:, :-1]
    return Exchange(order, order.ravel().argsort().reshape(shape), *np.linalg.eigh(blocks))


def residual(trajectory: Trajectory, frame: Frame, t: Array, shape: Shape) -> Array:
    """U_R at the Gauss–Hermite points, on two last axes."""
    surface, (x, y) = trajectory.problem.surfaces[0], np.moveaxis(frame.centre, -1, 0)[..., None]
    U, Ux, Uy, Uxx, Uxy, Uyy = np.moveaxis(expansion(surface, x, y, t[..., None]), -1, 0)[..., None, None]
    across, up = frame.offsets(*(hermite.collocation(size)[0] for size in shape))
    whole = surface(x[..., None] + across, y[..., None] + up, t[..., None, None])
    with np.errstate(all="ignore"):
        parabola_in_x = U + across * (Ux + Uxx / 2 * across)
        return finite(whole - parabola_in_x - up * (Uy + Uxy * across + Uyy / 2 * up))


class Step(NamedTuple):
    """The diagonal factors of its kicks, and the three of each flow, in the order in which they act."""

    kicks: Array
    before: Array
    exchanges: Array
    after: Array


def steps_between(trajectory: Trajectory, shape: Shape, starts: Array, ends: Array) -> Iterator[Step]:
    """One from each start to its end."""
    times = starts[:, None] + KICK_TIMES * (ends - starts)[:, None]
    frames, (n1, n2) = trajectory.at(times), np.ogrid[: shape[0], : shape[1]]
    W, count = frames.turn, max(1, _AT_ONCE // (shape[0] * shape[1]))
    M = (W[:, 1:].conj() @ W[:, :-1].swapaxes(-1, -2))[..., None, None, :, :]
    theta, alpha1 = np.arctan2(abs(M[..., 0, 1]), abs(M[..., 0, 0])), np.angle(M[..., 0, 0])
    beta = np.angle(1j * M[..., 0, 1]) - alpha1
    alpha2, durations = np.angle(M[..., 1, 1]) - beta, KICKS * (ends - starts)[:, None]
    for own in (slice(k, k + count) for k in range(0, len(starts), count)):
        yield from map(
            Step,
            phases(durations[own, :, None, None] * residual(trajectory, frames[own], times[own], shape)),
            phases(-beta[own] * n2),
            phases(theta[own] * _exchange(shape).eigenvalues),
            phases(-alpha1[own] * n1) * phases(-alpha2[own] * n2),
        )


def take_step(c: Array, step: Step) -> Array:
    (_, V1), (_, V2) = map(hermite.collocation, c.shape)
    order, back, _, vectors = _exchange(c.shape)

    def kicked(c: Array, kick: Array) -> Array:
        on_points = times_real(V2.T, times_real(V1.T, c).T) * kick.T
        return times_real(V1, times_real(V2, on_points).T)

    for kick, before, exchange, after in zip(*step, strict=False):
        blocks = (kicked(c, kick) * before).take(order)[..., None]
        turned = times_real(vectors.swapaxes(1, 2), blocks) * exchange[..., None]
        c = times_real(vectors, turned).take(back) * after
    return kicked(c, step.kicks[-1])
