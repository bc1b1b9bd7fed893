"""Choosing the time steps for the amplitudes."""

import numpy as np

from ..checks import Array
from ..limits import Budget
from .path import Path
from .residual import Residual
from .stepper import FockEvolution, kick_stages, leap, march

_OUTGROWN = 0.15  # with this amplitude in the top eighth of the basis, finer steps cannot save a run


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


def _redistributed(times: Array, local: Array, goal: float, checked: int, most: float) -> Array:
    """New pairs of steps that share out half the goal evenly, given each old pair's error."""
    roots = local**0.2  # a pair's error goes as its length to the fifth power
    shares = roots * (roots.sum() / (0.5 * goal)) ** 0.25
    shares = np.clip(shares, 0.8 if checked == len(local) else 1.0, 8.0)  # only checked pairs may lengthen
    shares *= min(1.0, most / (2 * shares.sum()))
    return halved(_spaced(times[::2], shares, least=len(local) + checked // 8 + 1))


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
    times = _first_steps(path, min(max(1.3 * (1e-6 / target) ** 0.25, 0.5), 2.0) if strict else 1.0)
    most = 128 + len(times) + (4096 if strict else min(7 * len(times), 1024))
    top = max(2, residual.size // 8)
    errors: list[float] = []
    while True:
        steps, pairs = len(times) - 1, len(times) // 2
        # The steps, and after them each pair as one step.
        stages = kick_stages(path, np.append(times[:-1], times[:-2:2]), np.append(times[1:], times[2::2]))
        run = march(path, residual, initial, times, budget, stages[..., :steps])
        before, after = run.amplitudes[:-2:2], run.amplitudes[2::2]

        spill = np.linalg.norm(after[..., -top:] - initial[:, -top:], axis=(1, 2))
        outgrown = spill > _OUTGROWN
        goal = target if strict else max(target, 0.05 * min(spill.max(), 0.2))
        checked = pairs if strict or not outgrown.any() else 1 + int(outgrown.argmax())
        cap = most if outgrown.any() or not strict else np.inf

        # At fourth order, one long step has 16 times the error of the pair.
        coarse = leap(residual, before[:checked], stages[..., steps : steps + checked], budget)
        local = np.zeros(pairs)
        local[:checked] = np.linalg.norm(coarse - after[:checked], axis=(1, 2)) / 15
        errors.append(local.sum())
        stalled = len(errors) > 3 and errors[-1] > 0.5 * errors[-3]
        if errors[-1] <= goal or stalled or len(times) >= cap:
            return run
        times = _redistributed(times, local, goal, checked, cap)
