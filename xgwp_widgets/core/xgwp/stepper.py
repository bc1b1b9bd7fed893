"""The amplitudes: i aₙ′ = Σₘ ⟨n|U_R|m⟩ aₘ, solved by kicks of the residual between exact harmonic flows.

In cₙ = aₙ exp(−i n arg ε) a kick is the exponential of a real symmetric matrix and a flow is a phase,
so every step is unitary however steep the potential is.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from .. import hermite
from ..checks import Array
from ..limits import Budget
from ..samples import Cloud
from ..splitting import KICK_TIMES, KICKS, phases
from .path import Path
from .residual import Residual
from .state import FockState


def _pose(path: Path, times: Array) -> tuple[Array, Array, Array]:
    """All that the amplitudes need of the frame: x0, |ε| and arg ε."""
    frame = path.at(times)
    return frame.x0, abs(frame.epsilon), frame.angle


def kick_stages(path: Path, start: Array, end: Array) -> Array:
    """For each kick (second axis) of each step (third axis): its weight in time, x0, |ε| and arg ε."""
    times = start + KICK_TIMES[:, None] * (end - start)
    times[-1] = end
    return np.array([KICKS[:, None] * (end - start), *_pose(path, times)])


def _factors(residual: Residual, stages: Array) -> tuple[Array, Array, Array]:
    """The phases of the flows and of the kicks, as (stage, step, N, 1), and the kicks' eigenvectors.

    The first flow turns aₙ into cₙ and the last turns it back, so there is one more of them than of kicks.
    """
    weights, x0, spread, angle = stages
    values, vectors = residual.diagonalised(x0, spread)
    turns = np.concatenate([angle[:1], angle[1:] - angle[:-1], -angle[-1:]])
    flows = np.empty((*turns.shape, residual.size), complex)
    flows[...] = np.exp(-1j * turns)[..., None]
    flows[..., 0] = 1
    flows.cumprod(axis=-1, out=flows)
    return flows[..., None], phases(values * weights[..., None])[..., None], vectors


def _product(matrix: Array, columns: Array) -> Array:
    """Seen as pairs of floats, complex columns meet a real matrix at half the cost."""
    return (matrix @ columns.view(float)).view(complex)


def _apply(a: Array, flows: Array, kicks: Array, vectors: Array) -> Array:
    """One step of the columns a."""
    for k, kick in enumerate(kicks):
        v = vectors if vectors.ndim == 2 else vectors[k]
        a = _product(v, _product(v.swapaxes(-1, -2), a * flows[k]) * kick)
    return a * flows[-1]


def _by_columns(matrix: Array, columns: Array, out: Array) -> None:
    for k in range(columns.shape[1]):
        out[:, k] = matrix @ columns[:, k].copy()


def _chain(a: Array, flows: Array, kicks: Array, vectors: Array) -> Array:
    """The columns a after each of a run of steps whose kicks all have the same eigenvectors.

    Each step starts where the last one ended, so the turns from cₙ to aₙ and back cancel, and the columns
    stay on the points. It works in place, because at these sizes the time goes into calling NumPy.
    """
    # Past 700 states, OpenBLAS takes ten times as long over two columns at once as over each alone.
    product: Any = _by_columns if len(a) > 700 and a.shape[1] == 1 else np.ndarray.dot
    transposed, multiply = vectors.T, np.multiply
    b = _product(vectors.T, a * flows[0, 0])
    c = np.empty_like(a)
    ends = np.empty((kicks.shape[1], *a.shape), complex)
    b_pairs, c_pairs = b.view(float), c.view(float)
    for k, (step_flows, step_kicks) in enumerate(
        zip(flows[1:-1].swapaxes(0, 1), kicks[1:].swapaxes(0, 1), strict=True)
    ):
        multiply(b, kicks[0, k], b)
        for flow, kick in zip(step_flows, step_kicks, strict=True):
            product(vectors, b_pairs, c_pairs)
            multiply(c, flow, c)
            product(transposed, c_pairs, b_pairs)
            multiply(b, kick, b)
        ends[k] = b
    return _product(vectors, ends) * flows[-1]


def _blocks(residual: Residual, count: int, budget: Budget) -> Iterator[slice]:
    """Runs of steps whose factors fit in the processor's cache."""
    length = max(1, 2**12 // residual.size ** (1 if residual.elements == "collocation" else 2))
    report = budget.pace(f"{count} time steps with {residual.size} states")
    for start in range(0, count, length):
        report(start / count)
        yield slice(start, start + length)


def leap(residual: Residual, a: Array, stages: Array, budget: Budget) -> Array:
    """Independent single steps, one for each a[k] of shape (members, N)."""
    done, members = [], a.shape[1]
    for block in _blocks(residual, len(a), budget):
        flows, kicks, vectors = _factors(residual, stages[..., block])
        if vectors.ndim > 2:
            done.append(_apply(a[block].swapaxes(1, 2).copy(), flows, kicks, vectors).swapaxes(1, 2))
        else:  # all steps side by side, since one large product is far quicker than many small ones
            flows, kicks = (f[..., 0].swapaxes(1, 2).repeat(members, axis=2) for f in (flows, kicks))
            columns = a[block].reshape(-1, residual.size).T.copy()
            done.append(_apply(columns, flows, kicks, vectors).T.reshape(a[block].shape))
    return np.concatenate(done)


@dataclass(frozen=True, eq=False)
class FockEvolution:
    """Amplitudes (steps, members, N) at the ends of the steps. No residual means Heller's approximation."""

    path: Path
    residual: Residual | None
    times: Array
    amplitudes: Array
    poses: Array | None = None  # x0, |ε| and arg ε at the times, where the steps have left them at hand

    @property
    def size(self) -> int:
        return self.amplitudes.shape[-1]

    def at(self, times: Array, budget: Budget, pieces: int = 1) -> Array:
        """The amplitudes at any times, each by short steps of its own, so that outputs change no physics."""
        index = np.searchsorted(self.times, times, "right") - 1
        a, start = self.amplitudes[index], self.times[index]
        if self.residual is not None and (later := times > start).any():
            for begin, end in pairwise(np.linspace(start[later], times[later], pieces + 1)):
                a[later] = leap(self.residual, a[later], kick_stages(self.path, begin, end), budget)
        return a

    def states(self, times: Array, budget: Budget) -> Iterator[FockState]:
        frame = self.path.at(times)
        return (FockState(frame[k], a) for k, a in enumerate(self.at(times, budget)))

    def clouds(self) -> list[Cloud]:
        """Where the probability is at each step, on the collocation points."""
        x0, spread, angle = _pose(self.path, self.times) if self.poses is None else self.poses
        size = self.size
        y, vectors = hermite.collocation(max(size, 16))
        c = self.amplitudes * phases(angle[:, None, None] * np.arange(size))
        rows, vectors = c.reshape(-1, size), vectors[:size]
        weights = ((rows.real @ vectors) ** 2 + (rows.imag @ vectors) ** 2).reshape(*c.shape[:2], -1)
        return list(map(Cloud, self.times, x0[:, None] + spread[:, None] * y, weights.sum(axis=1)))


def march(
    path: Path, residual: Residual, initial: Array, times: Array, budget: Budget, stages: Array | None = None
) -> FockEvolution:
    """Step through these times."""
    budget.memory(
        len(times) * (32.0 * initial.size + 3000), f"{len(times)} time steps with {residual.size} states"
    )
    stages = kick_stages(path, times[:-1], times[1:]) if stages is None else stages
    a = np.empty((len(times), *initial.shape), complex)
    columns, a[0] = a.swapaxes(1, 2), initial
    for block in _blocks(residual, len(times) - 1, budget):
        flows, kicks, vectors = _factors(residual, stages[..., block])
        if vectors.ndim == 2:
            columns[1:][block] = _chain(columns[block.start].copy(), flows, kicks, vectors)
        else:
            for k, step in enumerate(range(len(times) - 1)[block]):
                columns[step + 1] = _apply(columns[step].copy(), flows[:, k], kicks[:, k], vectors[:, k])
    at_starts, at_ends = stages[1:, 0], stages[1:, -1]
    return FockEvolution(path, residual, times, a, np.append(at_starts, at_ends[:, -1:], axis=1))
