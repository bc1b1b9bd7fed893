"""The amplitudes: i aₙ′ = Σₘ ⟨n|U_R|m⟩ aₘ, solved by kicks of the residual between exact harmonic flows.

In cₙ = aₙ exp(−i n arg ε) a kick is the exponential of a real symmetric matrix and a flow is a phase,
so every step is unitary however steep the potential is.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from . import hermite
from .checks import Array
from .frame import Path
from .limits import Budget
from .residual import Residual
from .splitting import KICK_TIMES, KICKS, phases
from .states import Cloud, FockState


def _pose(path: Path, times: Array) -> tuple[Array, Array, Array]:
    """All that the amplitudes need of the frame: x0, |ε| and arg ε."""
    frame = path.at(times)
    return frame.x0, abs(frame.epsilon), frame.angle


def _stages(path: Path, start: Array, end: Array) -> Array:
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


def _times(matrix: Array, columns: Array) -> Array:
    """Seen as pairs of floats, complex columns meet a real matrix at half the cost."""
    return (matrix @ columns.view(float)).view(complex)


def _apply(a: Array, flows: Array, kicks: Array, vectors: Array) -> Array:
    """One step of the columns a."""
    for k, kick in enumerate(kicks):
        v = vectors if vectors.ndim == 2 else vectors[k]
        a = _times(v, _times(v.swapaxes(-1, -2), a * flows[k]) * kick)
    return a * flows[-1]


def _chain(a: Array, flows: Array, kicks: Array, vectors: Array) -> Array:
    """The columns a after each of a run of steps whose kicks all have the same eigenvectors.

    It equals ``_apply`` step after step, but stays on the points between steps and works in place.
    At these sizes the time goes into calling NumPy, not into arithmetic.
    """
    there, back, multiply = vectors.T.dot, vectors.dot, np.multiply
    b, c, ends = (
        _times(vectors.T, a * flows[0, 0]),
        np.empty_like(a),
        np.empty((kicks.shape[1], *a.shape), complex),
    )
    b_pairs, c_pairs = b.view(float), c.view(float)
    for k, (step_flows, step_kicks) in enumerate(
        zip(flows[1:-1].swapaxes(0, 1), kicks[1:].swapaxes(0, 1), strict=True)
    ):
        multiply(b, kicks[0, k], b)
        for flow, kick in zip(step_flows, step_kicks, strict=True):
            back(b_pairs, c_pairs)
            multiply(c, flow, c)
            there(c_pairs, b_pairs)
            multiply(b, kick, b)
        ends[k] = b
    return _times(vectors, ends) * flows[-1]


def _blocks(residual: Residual, count: int, budget: Budget) -> Iterator[slice]:
    """Runs of steps whose factors fit in the processor's cache."""
    length = max(1, 2**12 // residual.size ** (1 if residual.elements == "collocation" else 2))
    report = budget.pace(f"{count} time steps with {residual.size} states")
    for start in range(0, count, length):
        report(start / count)
        yield slice(start, start + length)


def _leap(residual: Residual, a: Array, stages: Array, budget: Budget) -> Array:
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

    def at(self, times: Array, budget: Budget, pieces: int = 1) -> Array:
        """The amplitudes at any times, each by short steps of its own, so that outputs change no physics."""
        index = np.searchsorted(self.times, times, "right") - 1
        a, start = self.amplitudes[index], self.times[index]
        if self.residual is not None and (later := times > start).any():
            for begin, end in pairwise(np.linspace(start[later], times[later], pieces + 1)):
                a[later] = _leap(self.residual, a[later], _stages(self.path, begin, end), budget)
        return a

    def states(self, times: Array, budget: Budget) -> Iterator[FockState]:
        frame = self.path.at(times)
        return (FockState(frame[k], a) for k, a in enumerate(self.at(times, budget)))

    def clouds(self) -> list[Cloud]:
        """Where the probability is at each step, on the collocation points."""
        x0, spread, angle = _pose(self.path, self.times) if self.poses is None else self.poses
        size = self.amplitudes.shape[-1]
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
    stages = _stages(path, times[:-1], times[1:]) if stages is None else stages
    a = np.empty((len(times), *initial.shape), complex)
    columns, a[0] = a.swapaxes(1, 2), initial
    for block in _blocks(residual, len(times) - 1, budget):
        flows, kicks, vectors = _factors(residual, stages[..., block])
        if vectors.ndim == 2:
            columns[1:][block] = _chain(columns[block.start].copy(), flows, kicks, vectors)
        else:
            for k, step in enumerate(range(len(times) - 1)[block]):
                columns[step + 1] = _apply(columns[step].copy(), flows[:, k], kicks[:, k], vectors[:, k])
    return FockEvolution(path, residual, times, a, np.append(stages[1:, 0], stages[1:, -1, -1:], axis=1))


def halved(times: Array) -> Array:
    return np.interp(np.arange(2 * len(times) - 1) / 2, np.arange(len(times)), times)


def _spaced(times: Array, shares: Array, least: int = 1) -> Array:
    """Times that put ``shares[k]`` steps, a fraction perhaps, into each interval."""
    total = np.concatenate([[0.0], np.cumsum(shares)])
    return np.interp(np.linspace(0, total[-1], max(least, int(np.ceil(total[-1]))) + 1), total, times)


def _first_steps(path: Path, density: float) -> Array:
    """Steps in equal pairs, shortest where the frame turns, stretches or feels the potential most."""
    nodes = path.nodes
    spread = abs(nodes.epsilon)
    shares = 0.2 + 0.2 * np.diff(nodes.angle) + 0.15 * abs(np.diff(np.log(spread)))
    shares *= density
    if path.problem.series is None:  # never stride over a barrier
        shares += 0.25 * abs(np.diff(nodes.x0)) / np.minimum(spread[1:], spread[:-1])
    return halved(_spaced(path.times, shares, least=4))


def evolve(
    path: Path, residual: Residual, initial: Array, target: float, strict: bool, budget: Budget
) -> FockEvolution:
    """Solve with steps refined until their error is below ``target``.

    Unless ``strict``, the steps need only be well below the truncation error, for which the amplitude
    that reaches the top states stands in, and they are not refined once the packet has outgrown the basis.
    Even if ``strict``, such a run gets only a few thousand more.
    Steps that stop helping, as at a kink, are left as they are: the run's error estimate halves them
    once more, and so counts what remains.
    """
    # A first guess that meets a tolerance on the paper's examples, so that they need no second pass.
    times, errors = (
        _first_steps(path, float(np.clip(1.3 * (1e-6 / target) ** 0.25, 0.5, 2)) if strict else 1.0),
        [],
    )
    most, top = 128 + len(times) + (4096 if strict else min(7 * len(times), 1024)), max(2, residual.size // 8)
    while True:
        steps = len(times) - 1  # and after them, each pair as one step
        stages = _stages(path, np.append(times[:-1], times[:-2:2]), np.append(times[1:], times[2::2]))
        run, goal = march(path, residual, initial, times, budget, stages[..., :steps]), target
        a, local = run.amplitudes, np.zeros(len(times) // 2)
        count = len(local)
        spill = np.linalg.norm(a[2::2, :, -top:] - initial[:, -top:], axis=(1, 2))
        cap = np.inf if strict and spill.max() < 0.15 else most
        if not strict:
            goal = max(target, 0.05 * min(spill.max(), 0.2))
            count = 1 + int(np.argmax(np.append(spill[:-1] > 0.15, True)))
        starts, ends = slice(0, 2 * count, 2), slice(2, 2 * count + 1, 2)
        coarse = _leap(residual, a[starts], stages[..., steps : steps + count], budget)
        local[:count] = (
            np.linalg.norm(coarse - a[ends], axis=(1, 2)) / 15
        )  # the pair's own error, at fourth order
        errors.append(local.sum())
        stalled = len(errors) > 3 and errors[-1] > 0.5 * errors[-3]
        if errors[-1] <= goal or stalled or len(times) >= cap:
            return run
        roots = local**0.2
        shares = np.clip(
            roots * (roots.sum() / (0.5 * goal)) ** 0.25, 0.8 if count == len(local) else 1.0, 8.0
        )
        shares *= min(1.0, cap / (2 * shares.sum()))
        times = halved(_spaced(times[::2], shares, least=len(local) + count // 8 + 1))
