"""The amplitudes: i aₙ′ = Σₘ ⟨n|U_R|m⟩ aₘ, solved by kicks of the residual between exact harmonic flows.

In cₙ = aₙ exp(−i n arg ε) a kick is the exponential of a real symmetric matrix and a flow is a phase,
so every step is unitary however steep the potential is.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from . import hermite
from .checks import Array
from .frame import Path
from .limits import Budget
from .residual import Residual
from .splitting import KICK_TIMES, KICKS
from .states import Cloud, FockState


def _factors(path: Path, residual: Residual, start: Array, end: Array) -> tuple[Array, Array, Array]:
    """For each stage (first axis) of each step (second axis): flow phases, kick phases and eigenvectors."""
    h = end - start
    times = start + KICK_TIMES[:, None] * h
    times[-1] = end
    frame = path.at(times)
    values, vectors = residual.diagonalised(frame.x0, abs(frame.epsilon))
    kicks = np.exp(values * (-1j * KICKS[:, None] * h)[..., None])
    flows = np.empty((len(KICKS) + 1, len(h), residual.size), complex)
    flows[...] = np.exp(-1j * np.diff(frame.angle, axis=0, prepend=0.0, append=0.0))[..., None]
    flows[..., 0] = 1
    return np.cumprod(flows, axis=-1, out=flows)[:, :, None], kicks[:, :, None], vectors


def _apply(a: Array, flows: Array, kicks: Array, vectors: Array) -> Array:
    """One step, of rows (members, N), or of a batch (steps, members, N) each by its own factors."""
    for stage in range(len(KICKS)):
        if vectors.ndim > 2:
            v = vectors[stage]
            a = ((a * flows[stage]) @ v * kicks[stage]) @ v.swapaxes(-1, -2)
        elif a.ndim == 2:
            a = ((a * flows[stage]).dot(vectors) * kicks[stage]).dot(vectors.T)
        else:  # one large product is far quicker than many small ones
            b = (a * flows[stage]).reshape(-1, len(vectors)).dot(vectors).reshape(a.shape) * kicks[stage]
            a = b.reshape(-1, len(vectors)).dot(vectors.T).reshape(a.shape)
    return a * flows[-1]


def _blocks(residual: Residual, count: int, budget: Budget) -> Iterator[slice]:
    """Runs of steps whose factors fit in a few megabytes."""
    length = max(1, 2**15 // residual.size ** (1 if residual.elements == "collocation" else 2))
    report = budget.pace(f"{count} time steps with {residual.size} states")
    for start in range(0, count, length):
        report(start / count)
        yield slice(start, start + length)


def leap(path: Path, residual: Residual, a: Array, start: Array, end: Array, budget: Budget) -> Array:
    """Independent single steps: a[k] from start[k] to end[k]."""
    blocks = _blocks(residual, len(start), budget)
    return np.concatenate([_apply(a[k], *_factors(path, residual, start[k], end[k])) for k in blocks])


@dataclass(frozen=True, eq=False)
class FockEvolution:
    """Amplitudes (steps, members, N) at the ends of the steps. No residual means Heller's approximation."""

    path: Path
    residual: Residual | None
    times: Array
    amplitudes: Array

    def at(self, times: Array, budget: Budget) -> Array:
        """The amplitudes at any times, each by a short step of its own, so that outputs change no physics."""
        index = np.searchsorted(self.times, times, "right") - 1
        a, start = self.amplitudes[index], self.times[index]
        if self.residual is not None and (later := times > start).any():
            a[later] = leap(self.path, self.residual, a[later], start[later], times[later], budget)
        return a

    def states(self, times: Array, budget: Budget) -> Iterator[FockState]:
        frame = self.path.at(times)
        return (FockState(frame[k], a) for k, a in enumerate(self.at(times, budget)))

    def clouds(self) -> list[Cloud]:
        """Where the probability is at each step, on the collocation points."""
        frame, size = self.path.at(self.times), self.amplitudes.shape[-1]
        y, vectors = hermite.collocation(max(size, 16))
        c = self.amplitudes * np.exp(-1j * frame.angle[:, None, None] * np.arange(size))
        rows, vectors = c.reshape(-1, size), vectors[:size]
        weights = (
            ((rows.real @ vectors) ** 2 + (rows.imag @ vectors) ** 2).reshape(*c.shape[:2], -1).sum(axis=1)
        )
        return list(map(Cloud, self.times, frame.x0[:, None] + abs(frame.epsilon)[:, None] * y, weights))


def march(path: Path, residual: Residual, initial: Array, times: Array, budget: Budget) -> FockEvolution:
    """Step through these times."""
    budget.memory(16.0 * initial.size * len(times), f"{len(times)} time steps with {residual.size} states")
    a = [initial]
    for block in _blocks(residual, len(times) - 1, budget):
        flows, kicks, vectors = _factors(path, residual, times[:-1][block], times[1:][block])
        for k in range(kicks.shape[1]):
            a.append(_apply(a[-1], flows[:, k], kicks[:, k], vectors if vectors.ndim == 2 else vectors[:, k]))
    return FockEvolution(path, residual, times, np.array(a))


def halved(times: Array) -> Array:
    return np.interp(np.arange(2 * len(times) - 1) / 2, np.arange(len(times)), times)


def _spaced(times: Array, shares: Array, least: int = 1) -> Array:
    """Times that put ``shares[k]`` steps, a fraction perhaps, into each interval."""
    total = np.concatenate([[0.0], np.cumsum(shares)])
    return np.interp(np.linspace(0, total[-1], max(least, int(np.ceil(total[-1]))) + 1), total, times)


def first_steps(path: Path) -> Array:
    """Steps in equal pairs, shortest where the frame turns, stretches or feels the potential most."""
    nodes = path.nodes
    spread = abs(nodes.epsilon)
    shares = 0.1 + 0.6 * np.diff(nodes.angle) + 0.5 * abs(np.diff(np.log(spread)))
    if path.problem.series is None:  # never stride over a barrier
        shares += 0.25 * abs(np.diff(nodes.x0)) / np.minimum(spread[1:], spread[:-1])
    return halved(_spaced(path.times, shares, least=4))


def evolve(
    path: Path, residual: Residual, initial: Array, target: float, strict: bool, budget: Budget
) -> FockEvolution:
    """Solve with steps refined until their error is below ``target``.

    Unless ``strict``, the steps need only be well below the truncation error, for which the amplitude
    that reaches the top states stands in, and they are not refined once the packet has outgrown the basis.
    Steps that stop helping, as at a kink, are left as they are: the run's error estimate halves them
    once more, and so counts what remains.
    """
    times, errors = first_steps(path), []
    most, top = np.inf if strict else 128 + len(times) + min(7 * len(times), 1024), max(2, residual.size // 8)
    while True:
        run, goal = march(path, residual, initial, times, budget), target
        a, local = run.amplitudes, np.zeros(len(times) // 2)
        count = len(local)
        if not strict:
            spill = np.linalg.norm(a[2::2, :, -top:] - initial[:, -top:], axis=(1, 2))
            goal = max(target, 0.05 * min(spill.max(), 0.2))
            count = 1 + int(np.argmax(np.append(spill[:-1] > 0.15, True)))
        starts, ends = slice(0, 2 * count, 2), slice(2, 2 * count + 1, 2)
        coarse = leap(path, residual, a[starts], times[starts], times[ends], budget)
        local[:count] = (
            np.linalg.norm(coarse - a[ends], axis=(1, 2)) / 15
        )  # the pair's own error, at fourth order
        errors.append(local.sum())
        stalled = len(errors) > 3 and errors[-1] > 0.5 * errors[-3]
        if errors[-1] <= goal or stalled or len(times) >= most:
            return run
        roots = local**0.2
        shares = np.clip(
            roots * (roots.sum() / (0.5 * goal)) ** 0.25, 0.8 if count == len(local) else 1.0, 8.0
        )
        shares *= min(1.0, most / (2 * shares.sum()))
        times = halved(_spaced(times[::2], shares, least=len(local) + count // 8 + 1))
