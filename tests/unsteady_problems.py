"""Seeded random problems that are driven, coupled or open-ended, with their true errors."""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

import xgwp_widgets as xw

from . import reference
from .random_problems import Outcome


class Case(NamedTuple):
    """``curves`` and ``couplings`` are ``potential`` written out. The reference ends a step on each of the ``marks``."""

    potential: object
    curves: list
    start: dict
    t_final: float
    reach: float = 16
    spacing: float = 0.16
    couplings: dict | None = None
    marks: tuple = ()
    window: tuple | None = None
    step: float = 0.03

    def solved(self, start, times, refinement):
        count = refinement * fft.next_fast_len(round(2 * self.reach / self.spacing))
        x = np.linspace(-self.reach, self.reach, count, endpoint=False)
        psi = np.outer(np.arange(len(self.curves)) == 0, reference.packet(x, **start))
        psi = reference.split_operator(
            self.curves, self.couplings or {}, psi, x, times, self.marks, self.step, refinement
        )
        edges = np.sqrt((abs(psi[..., np.r_[:10, -10:0]]) ** 2).mean(axis=(1, 2)) * 10)
        return x, psi, np.maximum.accumulate(edges)


class BoxCase(NamedTuple):
    """Between walls at 0 and ``LENGTH``. ``still`` and ``moving`` are (function, low, high)."""

    potential: object
    still: tuple
    moving: tuple
    signal: object
    start: dict
    t_final: float
    window = None

    def solved(self, start, times, refinement):
        x, count = np.linspace(0, LENGTH, refinement * 1000, endpoint=False), refinement * 100
        sines = reference.sines(x, LENGTH, count)
        still, moving = (reference.in_sines(*part, LENGTH, count) for part in (self.still, self.moving))
        first = sines @ reference.packet(x, **start) * x[1]
        found = reference.driven_box(LENGTH, still, moving, self.signal, first, times, 0.012, refinement)
        return x, (found @ sines)[:, None], 0


LENGTH = 20


def _bell(t, center, fwhm):
    return math.exp(-2 * math.log(2) * ((t - center) / fwhm) ** 2)


def _around(center, fwhm):
    return tuple(center + fwhm * np.linspace(-5, 5, 21))


def late_pulse(draw):
    t_final, fwhm, c = draw(10, 30), 10 ** draw(-3, -0.5), 10 ** draw(-3.5, -2)
    center, peak = draw(0.7, 0.95) * t_final, 10 ** draw(-2, 0) / fwhm

    def plain(x, t):
        return x**2 / 2 + c * x**4 - peak * x * np.exp(-2 * math.log(2) * ((t - center) / fwhm) ** 2)

    forms = [
        xw.Polynomial([0, 0, 0.5, 0, c]) - xw.Formula("x") * xw.Pulse(peak, center, fwhm),
        xw.Formula("x^2/2 + c x^4 - F x exp(-2 log(2) ((t - T)/s)^2)", c=c, F=peak, T=center, s=fwhm),
        plain,
    ]
    return Case(
        forms[int(draw(0, 3))], [plain], {"x0": draw(-1, 1)}, t_final, 12, marks=_around(center, fwhm)
    )


def anharmonic_drive(draw):
    c, F, w = 10 ** draw(-3, -1.3), draw(0.1, 0.7), draw(0.5, 3)
    return Case(
        xw.Formula("x^2/2 + c x^4 - F x sin(w t)", c=c, F=F, w=w),
        [lambda x, t: x**2 / 2 + c * x**4 - F * x * math.sin(w * t)],
        {"x0": draw(-1, 1), "width": draw(0.5, 1)},
        draw(4, 14),
        step=0.02,
    )


def quench(draw):
    when, k, d, c = draw(0.5, 5), draw(0.4, 3), draw(-1.5, 1.5), 10 ** draw(-3, -1.5)

    def plain(x, t):
        return np.where(t < when, x**2 / 2, k * (x - d) ** 2 / 2) + c * x**4

    formula = xw.Formula("(x^2/2 if t < T else k (x - d)^2/2) + c x^4", T=when, k=k, d=d, c=c)
    start = {"x0": draw(-1, 1)}
    return Case(
        [formula, plain][int(draw(0, 2))], [plain], start, when + draw(1, 6), marks=(when,), step=0.02
    )


def moving_barrier(draw):
    V, size, a, w = draw(0.5, 3), draw(0.25, 1), draw(0.2, 1.5), draw(0.5, 3)
    return Case(
        xw.Formula("V exp(-((x - a sin(w t))/s)^2)", V=V, a=a, w=w, s=size),
        [lambda x, t: V * np.exp(-(((x - a * math.sin(w * t)) / size) ** 2))],
        {"x0": -8, "p0": draw(1.5, 2.5), "width": draw(0.8, 1.3)},
        draw(4, 6),
        60,
        0.12,
        step=0.012,
    )


def window(draw):
    depth, F, w, edge = draw(1, 3), draw(0.05, 0.4), draw(0.8, 2.5), draw(7, 20)
    return Case(
        xw.Formula("-D exp(-x^2/4)", D=depth) + xw.Formula("x") * xw.Pulse(F, 7, 3, w),
        [lambda x, t: -depth * np.exp(-(x**2) / 4) + F * x * _bell(t, 7, 3) * math.cos(w * (t - 7))],
        {"p0": draw(0, 1.5)},
        draw(15, 25),
        170,
        0.3,
        window=(-edge, draw(7, 20)),
        step=0.04,
    )


def jumps_in_a_field(draw):
    V, a, F, w = draw(-2, 3), draw(0.5, 3), draw(0.05, 0.4), draw(0.5, 3)
    shaken, barrier = draw(0, 1) < 0.35, (lambda x: V + 0 * x, 13, 13 + a)
    change = "F V (13 < x < 13 + a)" if shaken else "F (x - 10)"
    return BoxCase(
        xw.Formula(f"V (13 < x < 13 + a) + {change} sin(w t) if 0 < x < 20 else inf", V=V, a=a, F=F, w=w),
        barrier,
        barrier if shaken else (lambda x: x - 10, 0, LENGTH),
        lambda t: F * math.sin(w * t),
        {"x0": 6.5, "p0": draw(1, 2.5)},
        draw(3, 6),
    )


def avoided_crossing(draw):
    A, b, C, size = draw(0.3, 2), draw(0.3, 2), 10 ** draw(-1.5, 0), draw(0.3, 2)
    rise, coupling = xw.Formula("A tanh(b x)", A=A, b=b), xw.Formula("C exp(-(x/s)^2)", C=C, s=size)
    return Case(
        xw.Coupled({"0": rise, "1": -rise}, {("0", "1"): coupling}),
        [lambda x, t: A * np.tanh(b * x), lambda x, t: -A * np.tanh(b * x)],
        {"x0": -8, "p0": draw(1.5, 4), "width": draw(0.8, 1.3)},
        draw(3, 7),
        64,
        couplings={(0, 1): lambda x, t: C * np.exp(-((x / size) ** 2))},
        step=0.02,
    )


def pulsed_coupling(draw):
    d, gap, fwhm, t_final = draw(0, 2), draw(2, 12), 10 ** draw(-1.5, 0.3), draw(6, 12)
    peak, center, w = draw(0.2, 2) / fwhm, draw(0.4, 0.9) * t_final, gap + draw(-1, 2)
    pulse = xw.Formula("1 + x/5") * xw.Pulse(peak, center, fwhm, w)
    return Case(
        xw.Coupled({"0": xw.Harmonic(1), "1": xw.Harmonic(1, d) + gap}, {("0", "1"): pulse}),
        [lambda x, t: x**2 / 2, lambda x, t: (x - d) ** 2 / 2 + gap],
        {},
        t_final,
        12,
        couplings={
            (0, 1): lambda x, t: (1 + x / 5) * peak * _bell(t, center, fwhm) * math.cos(w * (t - center))
        },
        marks=_around(center, fwhm),
        step=0.02,
    )


def three_curves(draw):
    d, E, g, center, fwhm = draw(0.5, 2), draw(-3, 3), draw(0.1, 1), draw(2, 5), draw(0.1, 1)
    curves = [lambda x, t: x**2 / 2, lambda x, t: (x - d) ** 2 / 2, lambda x, t: 0.7 * (x + 1) ** 2 + E]
    return Case(
        xw.Coupled(
            {"0": xw.Harmonic(1), "1": xw.Harmonic(1, d), "2": xw.Harmonic(1.4, -1) + E},
            {("0", "1"): xw.Formula("g exp(-x^2)", g=g), ("1", "2"): xw.Pulse(1 / fwhm, center, fwhm)},
        ),
        curves,
        {"x0": draw(-2, 0)},
        draw(6, 9),
        14,
        couplings={
            (0, 1): lambda x, t: g * np.exp(-(x**2)),
            (1, 2): lambda x, t: _bell(t, center, fwhm) / fwhm,
        },
        marks=_around(center, fwhm),
        step=0.02,
    )


FAMILIES = [
    late_pulse,
    anharmonic_drive,
    quench,
    moving_barrier,
    window,
    jumps_in_a_field,
    avoided_crossing,
    pulsed_coupling,
    three_curves,
]
SETTINGS = [
    {},
    {"basis_size": 12},
    {"method": "grid", "tolerance": 1e-2},
    {"method": "grid", "tolerance": 1e-3},
    {"method": "auto", "tolerance": 3e-3},
]


def outcome(seed):
    random = np.random.default_rng(seed)
    family, settings = FAMILIES[seed % len(FAMILIES)], SETTINGS[seed % len(SETTINGS)]
    case, count = family(random.uniform), random.choice([1, 1, 2, 3])
    start = case.start | {"amplitudes": random.normal(size=count) + 1j * random.normal(size=count)}
    run = xw.propagate(
        case.potential,
        xw.Packet(**start),
        case.t_final,
        times=13,
        check=False,
        window=case.window,
        **settings,
    )

    (coarse_x, coarse, _), (x, fine, edges) = (case.solved(start, run.times, k) for k in (1, 2))
    low, high = case.window or (-np.inf, np.inf)
    coarse, fine = coarse * ((low < coarse_x) & (coarse_x < high)), fine * ((low < x) & (x < high))
    # The finer has a 16th of the error of the steps, and a 6th of that from the sines.
    doubt = np.linalg.norm(reference.distance(coarse, fine[..., ::2], coarse_x), axis=1) / 4 + edges + 1e-9
    names = list(case.potential.curves) if isinstance(case.potential, xw.Coupled) else [None]
    psi = np.stack([run.psi(x, run.times, curve=name) for name in names], axis=1)
    # A wrong packet may have left the reference's box.
    missing = run.probability(high=x[0], t=run.times) + run.probability(low=x[-1] + x[1] - x[0], t=run.times)
    true = np.sqrt((reference.distance(psi, fine, x) ** 2).sum(axis=1) + missing * (missing > 1e-10))
    return Outcome(family.__name__, settings, run.error, true, doubt)
