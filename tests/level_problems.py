"""Seeded random wells with poles, barriers and tilts, and their levels from closed forms or other solvers."""

import math
import re
import warnings
from typing import NamedTuple

import numpy as np
from scipy import linalg

import xgwp_widgets as xw

PROMISED = 1e-4  # of the mean gap: a level that is off by more must come with a warning
N = np.arange(8)


class Case(NamedTuple):
    """``text`` is both a formula and Python. ``levels`` are complex if they leak, and NaN if they need a warning."""

    text: str
    levels: np.ndarray
    gap: float
    near: float | None = None


class Outcome(NamedTuple):
    """``error`` is the largest of any level, as a share of the mean gap. ``bound_error`` leaves out those that leak."""

    family: str
    refusal: str = ""
    warned: bool = False
    error: float = 0.0
    bound_error: float = 0.0

    @property
    def silently_wrong(self):
        """A warning of one level does not excuse the error of a bound one."""
        return bool((self.bound_error if self.warned else self.error) > PROMISED)


def _function(text, module=np):
    names = {name: getattr(module, name) for name in ("exp", "cos", "sin", "cosh", "sinh", "tanh")}
    return eval(f"lambda {'r' if re.search(r'(?<![a-z])r(?![a-z])', text) else 'x'}: {text}", names)


def differences(text, low, high, spacing, count=8):
    """Three-point differences on three grids, extrapolated twice. Every jump must lie on a point."""
    plain, found = _function(text), []
    for refinement in 1, 2, 4:
        x, h = np.linspace(low, high, refinement * round((high - low) / spacing) + 1, retstep=True)
        u = np.minimum(plain(x[1:-1] - 1e-11) + plain(x[1:-1] + 1e-11), 2e7) / 2
        sides = np.full(len(u) - 1, -0.5 / h**2)
        found.append(linalg.eigvalsh_tridiagonal(u + h**-2, sides, "i", (0, count - 1), tol=1e-13))
    return (64 * found[2] - 20 * found[1] + found[0]) / 45


def _case(text, levels, bottom, near=None):
    """The gap is the mean one, or for a lone level its height above this ``bottom``, or else its size."""
    if not len(levels):
        return None
    gap = np.ptp(levels.real) / (len(levels) - 1) if len(levels) > 1 else 0
    height = abs(levels[0].real if bottom is None else levels[0].real - bottom)
    return Case(text, levels, max(gap, height / len(levels)), near)


def _momentum(draw):
    """l, which is often 0."""
    return int(max(0, draw(-3, 5)))


def _maybe(draw, near):
    return near if draw(0, 1) < 0.4 else None


def zero_or_tiny_pole(draw):
    """The radial oscillator, and Pöschl and Teller's box."""
    ell, scale, shift = (0 if draw(0, 1) < 0.6 else 10 ** draw(-12, 0)), 10 ** draw(-1.5, 1.5), draw(-3, 3)
    pole = f"{ell}*({ell}+1)/2"
    if (kind := draw(0, 3)) < 1:
        return _case(f"{scale}**2*r**2/2 + {pole}/r**2", scale * (2 * N + ell + 1.5), 0, _maybe(draw, 0.7))
    if kind < 2:
        text = f"{scale}**2*(x-{shift})**2/2 + {pole}/(x-{shift})**2"
        return _case(text, scale * (2 * N + ell + 1.5), 0, _maybe(draw, shift + 0.7))
    return _case(f"{scale}**2*{pole}/cos({scale}*x)**2", (scale * (N + ell + 1)) ** 2 / 2, 0, _maybe(draw, 0))


def exponential_pole(draw):
    """Manning and Rosen's well, which is Eckart's. With l = 0 it is Hulthén's."""
    ell, charge = _momentum(draw), 10 ** draw(-1, 1)
    d, n, shift = charge * 10 ** draw(-3.5, 0), N + ell + 1, draw(-3, 3) * (draw(0, 1) < 0.3)
    r = f"(x-{shift})" if shift else "r"
    rise, fall = f"(exp({d}*{r})-1)", f"(1-exp(-{d}*{r}))"
    text = f"-{charge * d}/{rise}" if draw(0, 1) < 0.5 else f"-{charge * d}*exp(-{d}*{r})/{fall}"
    if ell or draw(0, 1) < 0.5:
        text += f" + {ell * (ell + 1) * d * d / 2}/({rise}*{fall})"
    kappa = charge / n - n * d / 2
    return _case(
        text, -(kappa[kappa > 1e-3 * charge] ** 2) / 2, None, shift + draw(0.2, 3) / charge if shift else None
    )


def cosine_pole(draw):
    """Pöschl and Teller's wells, with 1 − cos and cosh − 1 for the squares of sines."""
    a, s, shift = 10 ** draw(-3, 1), draw(1, 4) if draw(0, 1) < 0.7 else 1, draw(-3, 3) * (draw(0, 1) < 0.5)
    y, pole = f"{2 * a}*(x-{shift})", s * (s - 1) * a * a
    if draw(0, 1) < 0.5:
        return _case(f"{pole}/(1-cos({y}))", (a * (N + s)) ** 2 / 2, 0, _maybe(draw, shift + 1 / a))
    depth = s + draw(0.2, 9)
    text = f"{pole}/(cosh({y})-1) - {depth * (depth + 1) * a * a}/(cosh({y})+1)"
    kappa = a * (depth - s - 2 * N)
    return _case(text, -(kappa[kappa > 0.01 * a] ** 2) / 2, None, _maybe(draw, shift + 1 / a))


def inverse_square(draw):
    """Kratzer's well and the oscillator, with a pole from the critical −1/(8r²) up."""
    m, scale = 0 if draw(0, 1) < 0.3 else draw(0, 1.3) ** 2, 10 ** draw(-1.5, 1.5)
    pole = f"({m}**2-0.25)/(2*r**2)"
    if draw(0, 1) < 0.5:
        return _case(f"{pole} + {scale}**2*r**2/2", scale * (2 * N + m + 1), 0)
    return _case(f"{pole} - {scale}/r", -((scale / (N + m + 0.5)) ** 2) / 2, None)


def _radial(draw, text, low, spacing, near=None):
    """The levels below 0 that end well within the reference's box. Now and then, the next one is asked for too."""
    levels = differences(text, low, 80, spacing)
    if ((levels > -0.01) & (levels < 0)).any() or not (case := _case(text, levels[levels < 0], None, near)):
        return None
    r = np.arange(low + spacing, 80, spacing)
    u = _function(text)(r)
    summit = u.argmin() + u[u.argmin() :].argmax()
    # A wall on the barrier only raises a level, so one that it leaves far below the top is held.
    held = differences(text, low, low + spacing * (summit + 1), spacing)[len(case.levels) % len(N)]
    leaks = len(case.levels) < len(N) and 0 < held < 0.7 * u[summit]
    return case._replace(levels=np.append(case.levels, [np.nan] * bool(leaks)))


def woods_saxon(draw):
    ell = _momentum(draw)
    shape = f"-{draw(1, 12)}*(1-tanh((r-{draw(1.5, 4)})/{draw(0.2, 1.4)}))/2"
    return _radial(draw, f"{shape} + {ell}*({ell}+1)/(2*r**2)", 0, 1 / 64, _maybe(draw, 1.5))


def yukawa(draw):
    ell = _momentum(draw) // 2
    text = f"-{draw(1, 3)}*exp(-{draw(0.02, 0.6)}*r)/r + {ell}*({ell}+1)/(2*r**2)"
    return _radial(draw, text, 0, 1 / 256, _maybe(draw, 1.5))


def rotating_molecule(draw):
    """Morse's curve or Lennard-Jones's, behind a centrifugal barrier."""
    depth, size, j = draw(10, 60), draw(2, 4), int(draw(0, 22))
    curve = (
        f"{depth}*((1-exp(-{draw(4, 7) / size}*(r-{size})))**2-1)"
        if draw(0, 1) < 0.5
        else f"{depth}*(({size}/r)**12-2*({size}/r)**6)"
    )
    return _radial(draw, f"{curve} + {j}*({j}+1)/(2*r**2)", 0.25, 1 / 64, _maybe(draw, size))


def _tilted(draw, wells, length, depth, near):
    """The field is weak enough that the levels die away long before they could come out."""
    field = depth * 10 ** draw(-5, -2.2) * (-1) ** int(draw(0, 2))
    levels = differences(text := f"{wells} + {field}*x", -20, length + 20, 1 / 64)
    return _case(text, levels[levels < -abs(field) * (length + 20) - 0.3], None, _maybe(draw, near))


def tilted_square_wells(draw):
    """One to five, of unlike depths."""
    depth, count = draw(1, 15), int(draw(1, 6))
    edges = np.cumsum([0, *(round(8 * draw(0.15, 2)) / 8 for _ in range(2 * count - 1))])
    wells = "".join(
        f"-{depth * min(1, draw(0.5, 1.5))}*(x>{low})*(x<{high})" for low, high in edges.reshape(-1, 2)
    )
    return _tilted(draw, wells, edges[-1], depth, edges[2 * int(draw(0, count))] + 0.1)


def tilted_smooth_wells(draw):
    depth, count = draw(1, 15), int(draw(1, 6))
    centres = np.cumsum([0, *(draw(1.5, 3.5) for _ in range(count - 1))])
    wells = "".join(f"-{depth * draw(0.6, 1)}*exp(-{draw(1, 4)}*(x-{centre})**2)" for centre in centres)
    return _tilted(draw, wells, math.ceil(centres[-1]), depth, centres[int(draw(0, count))])


def strong_field(draw):
    """By complex scaling on a sinc grid: a resonance is an eigenvalue that stays put as x turns."""
    depth = draw(1, 8)
    text = f"-{depth}*exp(-x**2/2) + {depth * draw(0.01, 0.2)}*x"
    (x, h), k = np.linspace(-22, 12, 200, retstep=True), np.arange(1, 200)
    kinetic = linalg.toeplitz(np.append(np.pi**2 / 6, (-1.0) ** k / k**2)) / h**2
    first, second = (
        linalg.eigvals(kinetic / turn**2 + np.diag(_function(text)(x * turn)))
        for turn in np.exp([0.25j, 0.35j])
    )
    levels = np.sort(first[abs(first[:, None] - second).min(axis=1) < 1e-7])
    return _case(text, levels[abs(levels.imag) < 3e-3], -depth)


def tilted_lattice(draw):
    """It has no lowest level, so any answer needs a warning."""
    depth, period = draw(2, 40), draw(2, 6)
    cell = f"cos({2 * math.pi / period}*x)" if draw(0, 1) < 0.5 else f"2*(x%{period}>{period / 2})"
    return Case(f"{depth}*({cell}) + {depth / period * draw(-0.05, 0.05)}*x", np.array([np.nan]), 1)


FAMILIES = [
    zero_or_tiny_pole,
    exponential_pole,
    cosine_pole,
    inverse_square,
    woods_saxon,
    yukawa,
    rotating_molecule,
    tilted_square_wells,
    tilted_smooth_wells,
    strong_field,
    tilted_lattice,
]


def problem(seed):
    """The case, and its potential: a formula, a function of arrays, or a function of one number."""
    random, family, case = np.random.default_rng(seed), FAMILIES[seed % len(FAMILIES)], None
    while case is None:
        case = family(random.uniform)
    if random.uniform() < 0.5:
        case = case._replace(levels=case.levels[: random.integers(1, len(case.levels) + 1)])
    if random.uniform() < 0.5:
        offset = case.gap * random.uniform(-100, 100)
        case = case._replace(text=f"{case.text} + {offset}", levels=case.levels + offset)
    form = random.choice([xw.Formula, _function, lambda text: _function(text, math)], p=[0.5, 0.4, 0.1])
    return family, case, form(case.text)


def outcome(seed):
    family, case, potential = problem(seed)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("error")
        warnings.simplefilter("always", xw.AccuracyWarning)
        try:
            found = xw.eigenstates(potential, len(case.levels), near=case.near).energies
        except ValueError as refusal:
            return Outcome(family.__name__, str(refusal))
    errors = np.nan_to_num(abs(found - case.levels) / case.gap, nan=np.inf)
    bound = np.isfinite(case.levels) & np.isrealobj(case.levels)
    return Outcome(family.__name__, "", bool(caught), errors.max(), errors[bound].max(initial=0))
