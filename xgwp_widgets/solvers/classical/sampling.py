"""Points in phase space that stand for the start's Wigner function."""

import math

import numpy as np
from scipy import constants, special

from ...base.checks import Array
from ...base.limits import Budget
from ...system.coordinates import wrapped
from ...system.problem import Problem
from ..states.fock import initial_state
from ..states.state import State
from ..survey.start import Start

_GOLDEN = constants.golden - 1
# Tuned on oscillator states up to n = 100, and on the levels of a box: the probability that may lie off each side of
# the grid for W, and its fewest and most cells along each axis.
_NEGLECTED, _FEWEST_CELLS, _MOST_CELLS = 1e-6, 192, 768


def sampled(problem: Problem, count: int, seed: int, budget: Budget) -> tuple[Array, Array, Array]:
    """x, p and weights, in a random order. A particle that would start in or beyond a hard wall is left out."""
    random, start, period = np.random.default_rng(seed), Start.of(problem), problem.period
    state = start.state if problem.levels else initial_state(problem)
    # Whole-number momenta would revive like the wave, so a packet has them only if it reaches round its ring.
    if period and (problem.levels or np.ptp(state.quadrature().support(_NEGLECTED)) > period):
        x, p, weights = _from_grid(start.state, period, count, random, budget)
    elif problem.levels or problem.initial.shape[1] > 1:
        x, p, weights = _from_grid(state, None, count, random, budget)
    else:
        x, p = special.ndtri(_lattice(count, random)) / math.sqrt(2) + [[problem.x0], [problem.p0]]
        weights = np.ones(count)
    if period:
        x = wrapped(x, period)
    kept = np.isfinite(problem.values(x)) & start.scan.within_walls(x)[:, 0]
    if (total := weights[kept].sum()) <= 0:
        raise ValueError(f"count must be large enough for a particle to start within the walls, got {count}")
    order = random.permutation(np.flatnonzero(kept))
    return x[order], p[order], weights[order] / total


def _lattice(count: int, random: np.random.Generator) -> Array:
    """Points in the unit square, with an error near 1/count where random ones have 1/√count."""
    k = np.arange(count)
    return np.array([(k + random.random()) / count, (k * _GOLDEN + random.random()) % 1])


def _from_grid(
    state: State, period: float | None, count: int, random: np.random.Generator, budget: Budget
) -> Array:
    """The positive and the negative part of W each get their true weight, and their share of the particles."""
    left, right = (-period / 2, period / 2) if period else state.quadrature().support(_NEGLECTED)
    slow, fast = state.momentum_quadrature().support(_NEGLECTED)
    cells = int(np.clip((right - left) * (fast - slow), _FEWEST_CELLS, _MOST_CELLS))
    dx, dp = (right - left) / cells, 2 * math.pi / period if period else (fast - slow) / cells
    x, p = left + dx * (np.arange(cells) + 0.5), dp * np.arange(round(slow / dp), round(fast / dp) + 1)
    report, columns = budget.pace("sampling the start"), list[Array]()
    for block in np.array_split(x, cells // 64):
        report(len(columns) / (cells // 64))
        columns.append(state.wigner(block, p, 0 * block))
    wigner = np.hstack(columns).T
    negative = min(round(count * (1 - wigner.sum() / abs(wigner).sum()) / 2), count - 1)
    parts = []
    for sign, number in (1, count - negative), (-1, negative):
        if number:
            part = np.maximum(sign * wigner, 0)
            i, j = _inverse_transform(part, *_lattice(number, random))
            momenta = p[0] + dp * (np.floor(j) if period else j - 0.5)
            parts.append([left + dx * i, momenta, np.full(number, sign * part.sum() / number)])
    return np.hstack(parts)


def _inverse_transform(table: Array, u: Array, v: Array) -> tuple[Array, Array]:
    """Fractional rows by the table's marginal, and fractional columns by the distribution within each row."""
    below = np.append(0, table.cumsum())
    rows, indices = below[:: table.shape[1]], np.arange(len(below))
    i = np.interp(u * below[-1], rows, indices[: len(rows)])
    row = i.astype(int)
    return i, np.interp(rows[row] + v * np.diff(rows)[row], below, indices) - row * table.shape[1]
