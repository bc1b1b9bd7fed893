"""Seeded random problems, chosen to provoke false convergence, with their true errors."""

from typing import NamedTuple

import numpy as np
from scipy import fft

import xgwp_widgets as xw

from . import reference


class Case(NamedTuple):
    potential: object  # as the package gets it
    plain: object  # the same curve, written out
    start: dict
    t_final: float
    box: tuple
    spacing: float


def _plain(function, *rest):
    return Case(function, function, *rest)


def morse(draw):
    D, beta = draw(3, 20), draw(0.01, 0.04)
    start = {"x0": 60 - draw(0.1, 0.9) / beta}
    return Case(
        xw.Morse(D, beta, 60),
        lambda x: D * (1 - np.exp(-beta * (x - 60))) ** 2,
        start,
        draw(10, 50),
        (-120, 620),
        0.2,
    )


def wall(draw):
    A, beta, start = draw(3, 25), draw(0.1, 0.6), {"x0": draw(0, 4), "p0": draw(-2, 0)}
    return Case(xw.Exponential(A, beta), lambda x: A * np.exp(-beta * x), start, draw(1, 6), (-30, 130), 0.1)


def anharmonic(draw):
    c3, c4 = draw(-0.02, 0.02), 10 ** draw(-3, -1.3)
    start = {"x0": draw(-2, 2), "p0": draw(-1, 1), "width": draw(0.5, 1)}
    curve = xw.Polynomial([0, 0, 0.5, c3, c4])
    return Case(curve, lambda x: x**2 / 2 + c3 * x**3 + c4 * x**4, start, draw(2, 15), (-20, 20), 0.12)


def barrier_top(draw):
    a, b, start = draw(0.1, 1), draw(0.002, 0.05), {"x0": draw(-0.02, 0.02)}
    return Case(
        xw.Polynomial([0, 0, -a, 0, b]), lambda x: b * x**4 - a * x**2, start, draw(0.5, 4), (-36, 36), 0.08
    )


def split_packet(draw):
    p0, height, size = draw(1.5, 3), draw(0.2, 1.3), draw(0.7, 3)
    start = {"x0": -14, "p0": p0, "width": draw(0.8, 2)}
    return _plain(
        lambda x: height * p0**2 / 2 / np.cosh(x / size) ** 2, start, draw(10, 26) / p0, (-120, 120), 0.15
    )


def thin_barrier(draw):
    where, size, height = draw(15, 35), draw(0.06, 0.3), 10 ** draw(-2, 0.3)
    start = {"p0": draw(1.5, 3)}
    return _plain(
        lambda x: height * np.exp(-(((x - where) / size) ** 2)),
        start,
        draw(0.6, 1.3) * where / start["p0"],
        (-170, 230),
        size / 2,
    )


def kink(draw):
    slope, start = 10 ** draw(-1.5, 0.2), {"x0": draw(1, 7), "p0": draw(-2, 0)}
    return _plain(lambda x: slope * abs(x), start, draw(1, 4), (-48, 48), 1 / 20)


def singular_wall(draw):
    size, depth = draw(12, 30), draw(0.5, 5)
    C1, C2, start = 4 * depth * size**12, 4 * depth * size**6, {"x0": draw(1, 1.3) * size, "p0": draw(-3, 0)}
    return Case(xw.LennardJones(C1, C2), lambda x: C1 / x**12 - C2 / x**6, start, draw(1, 6), (1, 140), 0.08)


def lattice(draw):
    height, k, start = 10 ** draw(-2.5, -0.5), draw(0.3, 6), {"p0": draw(0, 2), "width": draw(0.7, 2)}
    return _plain(lambda x: height * np.cos(k * x), start, draw(2, 8), (-130, 130), 0.1)


def table(draw):
    x, D, beta = np.linspace(-25, 125, int(draw(80, 400))), draw(8, 30), draw(0.04, 0.1)
    # A table chooses its own kind of spline. The error is that of the solution on this spline.
    curve = xw.Tabulated(x, D * (1 - np.exp(-beta * x)) ** 2)
    return Case(curve, curve, {"x0": draw(-7, -2)}, draw(2, 9), (-25, 125), 0.12)


FAMILIES = [
    morse,
    wall,
    anharmonic,
    barrier_top,
    split_packet,
    thin_barrier,
    kink,
    singular_wall,
    lattice,
    table,
]
SETTINGS = [
    *({"basis_size": size} for size in (6, 12, 20, 32, 64)),
    {"basis_size": 40, "tolerance": 1e-2},
    {"basis_size": 10, "elements": "exact", "taylor_order": 4},
    {"basis_size": "auto", "tolerance": 1e-3},
    {"method": "gwp"},
    {"method": "grid", "tolerance": 3e-3},
    {"method": "auto", "tolerance": 5e-3},
]
#: The calls that choose their own basis.
AUTOMATIC = [{}, {"tolerance": 1e-3}, {"tolerance": 1e-6}]


class Outcome(NamedTuple):
    family: str
    settings: dict
    estimate: np.ndarray
    true: np.ndarray
    doubt: np.ndarray  # how far the reference itself may be off

    def understated(self):
        """The largest ratio of the true error, capped at 0.1, to the estimate."""
        return float(np.max(np.minimum(self.true - self.doubt, 0.1) / (self.estimate + 1e-300)))

    def overstated(self):
        """The largest ratio of the estimate to the true error, where that is between 1e-5 and 0.1."""
        judged = (self.true > np.maximum(1e-5, 2 * self.doubt)) & (self.true < 0.1)
        return float(np.max(self.estimate[judged] / self.true[judged], initial=0))


def _solve(case, start, times, refinement, ceiling):
    count = refinement * fft.next_fast_len(round((case.box[1] - case.box[0]) / case.spacing), real=True)
    x = np.linspace(*case.box, count, endpoint=False)
    u = case.plain(x)
    return x, reference.chebyshev(np.minimum(u, u.min() + ceiling), reference.packet(x, **start), x, times)


def outcome(seed, choices=SETTINGS):
    random = np.random.default_rng(seed)
    family, settings = FAMILIES[seed % len(FAMILIES)], choices[seed % len(choices)]
    case, count = family(random.uniform), random.choice([1, 1, 2, 3])
    start = case.start | {"amplitudes": random.normal(size=count) + 1j * random.normal(size=count)}
    run = xw.propagate(case.potential, xw.Packet(**start), case.t_final, times=13, check=False, **settings)

    coarse_x, coarse = _solve(case, start, run.times, 1, 600)
    x, fine = _solve(case, start, run.times, 2, 1200)
    edges = np.sqrt((abs(fine[:, np.r_[:20, -20:0]]) ** 2).mean(axis=1) * 10)
    doubt = reference.distance(coarse, fine[:, ::2], coarse_x) + np.maximum.accumulate(edges) + 1e-9
    psi = run.psi(x, run.times)
    # A wrong packet may have left the reference's box.
    missing = run.probability(high=x[0], t=run.times) + run.probability(low=x[-1], t=run.times)
    true = np.sqrt(reference.distance(psi, fine, x) ** 2 + missing * (missing > 1e-10))
    return Outcome(family.__name__, settings, run.error, true, doubt)
