"""Seeded random problems with jumps, hard walls and poles, and their true errors."""

from typing import NamedTuple

import numpy as np

import xgwp_widgets as xw

from . import reference
from .random_problems import Outcome


class Case(NamedTuple):
    potential: object  # as the package gets it
    plain: object  # the same curve within the box, written out
    start: dict
    t_final: float
    box: tuple
    spacing: float
    modes: int


def _eighths(draw, low, high):
    """The reference needs each jump on one of its points."""
    return round(8 * draw(low, high)) / 8


def _steps(draw):
    edges, heights = (
        np.cumsum([0, _eighths(draw, 0.1, 2), _eighths(draw, 0.1, 2)]),
        [draw(-3, 5), draw(-3, 3), draw(-1, 2)],
    )
    return edges, np.array([0, *heights])


def steps(draw):
    (edges, heights), p0 = _steps(draw), draw(1, 2.5)
    formula = xw.Formula(
        "0 if x < 0 else A if x < a else B if x < b else C",
        **dict(zip("abABC", [*edges[1:], *heights[1:]], strict=True)),
    )
    start = {"x0": -14, "p0": p0, "width": draw(1, 1.8)}
    return Case(
        formula, lambda x: heights[edges.searchsorted(x)], start, draw(10, 20) / p0, (-80, 70), 1 / 8, 330
    )


def steps_in_python(draw):
    case = steps(draw)
    return case._replace(potential=case.plain)


def across_a_jump(draw):
    depth, half = draw(1, 6), _eighths(draw, 1, 3)
    start = {"x0": draw(-0.5, 0.5), "p0": draw(-1, 1), "width": draw(0.4, 0.8)}
    formula = xw.Formula("-V (|x| < a)", V=depth, a=half)
    return Case(formula, lambda x: -depth * (abs(x) < half), start, draw(0.3, 1.5), (-30, 30), 1 / 16, 450)


def hard_walls(draw):
    length, slope, bump = _eighths(draw, 8, 14), draw(-0.5, 0.5), draw(0, 4)
    start = {"x0": draw(0.4, 0.5) * length, "p0": draw(-3, 3), "width": draw(0.3, 0.55)}
    formula = xw.Formula("g x + V (x > L - 1) if 0 < x < L else inf", g=slope, V=bump, L=length)
    return Case(
        formula, lambda x: slope * x + bump * (x > length - 1), start, draw(2, 30), (0, length), 1 / 64, 90
    )


def tall_walls(draw):
    half, height = _eighths(draw, 4, 6), 10 ** draw(2, 3.3)
    start = {"x0": draw(-0.5, 0.5), "p0": draw(-3, 3), "width": draw(0.3, 0.45)}

    def plain(x):
        return np.where(abs(x) < half, 0, height)

    return Case(plain, plain, start, draw(2, 20), (-half - 2, half + 2), 1 / 256, 70)


def pole(draw):
    charge, barrier = draw(0.5, 2), [0, 1, 3][int(draw(0, 3))]
    start = {"x0": draw(14, 18), "p0": draw(-1.5, -0.5), "width": draw(1.2, 1.8)}
    formula = xw.Formula("c/x^2 - Z/x", c=barrier, Z=charge)
    return Case(formula, lambda x: barrier / x**2 - charge / x, start, draw(10, 22), (0, 110), 1 / 20, 200)


FAMILIES = [steps, steps_in_python, across_a_jump, hard_walls, tall_walls, pole]
SETTINGS = [
    {},
    {"basis_size": 20},
    *({"method": "grid", "tolerance": tolerance} for tolerance in (0.1, 0.02, 3e-3)),
    {"method": "grid"},
    {"method": "auto", "tolerance": 5e-3},
]


def outcome(seed):
    random = np.random.default_rng(seed)
    family, settings = FAMILIES[seed % len(FAMILIES)], SETTINGS[seed % len(SETTINGS)]
    case, count = family(random.uniform), random.choice([1, 1, 2, 3])
    start = case.start | {"amplitudes": random.normal(size=count) + 1j * random.normal(size=count)}
    run = xw.propagate(case.potential, xw.Packet(**start), case.t_final, times=13, check=False, **settings)
    points = round((case.box[1] - case.box[0]) / case.spacing)
    x, true, doubt = reference.between_walls(
        case.plain, lambda x: reference.packet(x, **start), case.box, points, case.modes, run.times
    )
    if family not in (hard_walls, tall_walls):  # the reference's own walls must be out of reach
        near = np.r_[-20:0] if family is pole else np.r_[:20, -20:0]
        doubt += np.maximum.accumulate(np.sqrt((abs(true[:, near]) ** 2).mean(axis=1) * 10))
    missing = run.probability(high=x[0], t=run.times) + run.probability(low=x[-1], t=run.times)
    errors = np.sqrt(reference.distance(run.psi(x, run.times), true, x) ** 2 + missing)
    return Outcome(family.__name__, settings, run.error, errors, doubt + 1e-9)
