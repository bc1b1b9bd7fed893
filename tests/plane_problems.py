"""Random problems in the plane, with the true error of each run.

Those that separate along turned axes take their truth from two runs on a line, whose solver shares no numerics with
the plane's, and is itself held to independent answers.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import xgwp_widgets as xw

from . import plane_reference as reference
from .random_problems import Outcome

TIMES = 7  # most of which lie between those at which a run is checked
SMOOTH = [
    {},
    {"basis_size": 8},
    {"method": "grid", "tolerance": 9e-3},
    {"basis_size": (24, 16)},
    {"tolerance": 1e-3},
    {"method": "gwp"},
    {"method": "grid", "tolerance": 0.05},
]
EXACT = [{"tolerance": 9e-3}, {"tolerance": 1e-3}, {"tolerance": 0.05}]
SHARP = [{"tolerance": 0.1}, {"tolerance": 0.04}, {"tolerance": 0.02}]


class Case(NamedTuple):
    """``truth`` gives x, y, weights, ψ by (time, surface, points) and how far that may be off, for some times."""

    potential: object
    start: tuple
    t_final: float
    truth: Callable
    choices: list = SMOOTH
    keywords: dict = {}


def _start(draw, reach, speed):
    return (*draw(-reach, reach, 2), *draw(-speed, speed, 2), *draw(0.55, 0.9, 2))


def _by_chebyshev(plain, start, reach, spacing, **keywords):
    def truth(times):
        x, y, cell, psi = reference.on_a_grid(plain, start, times, reach, spacing, **keywords)
        rim = np.maximum(abs(x), abs(y)) > 0.95 * reach
        k = abs(np.fft.fftfreq(len(x))) > 0.47
        doubt = np.linalg.norm(psi * rim, axis=(2, 3)).max(axis=1)
        doubt += np.linalg.norm(np.fft.fft2(psi, norm="ortho") * (k[:, None] | k), axis=(2, 3)).max(axis=1)
        return x, y, cell, psi, np.maximum.accumulate(doubt) * cell**0.5 + 1e-9

    return truth


def anharmonic(draw):
    a, b, c, d = draw(0.3, 0.8), draw(-0.4, 0.4), draw(-0.04, 0.04), 10 ** draw(-3, -1.7)
    masses, start = tuple(draw(0.7, 1.5, 2)), _start(draw, 1.5, 1)

    def plain(x, y):
        return x**2 / 2 + a * y**2 + b * x * y + c * x**2 * y + d * (x**2 + y**2) ** 2

    return Case(
        plain,
        start,
        draw(1, 6),
        _by_chebyshev(plain, start, 11, 0.24, masses=masses),
        SMOOTH,
        {"mass": masses},
    )


def in_a_field(draw):
    field, masses, start = draw(-1.2, 1.2), tuple(draw(0.8, 1.3, 2)), _start(draw, 1.5, 1)
    k, c = draw(0.1, 0.4), 10 ** draw(-3, -2)
    truth = _by_chebyshev(
        lambda x, y: k * (x**2 + y**2) + c * x**4, start, 12, 0.26, masses=masses, field=field
    )
    potential = xw.Formula("k (x^2 + y^2) + c x^4", k=k, c=c)
    return Case(potential, start, draw(1, 4), truth, SMOOTH, {"mass": masses, "magnetic_field": field})


def _bump(draw):
    height, size, aside = draw(-3, 4), draw(0.35, 1.5), draw(-1, 1)
    start = (-5, 0, draw(2, 3), 0, draw(0.9, 1.2), draw(0.9, 1.5))
    potential = xw.Formula("V exp(-(x^2 + (y - b)^2)/a^2)", V=height, a=size, b=aside)
    return (
        potential,
        start,
        _by_chebyshev(lambda x, y: height * np.exp(-(x**2 + (y - aside) ** 2) / size**2), start, 24, 0.25),
    )


def scatterer(draw):
    potential, start, truth = _bump(draw)
    return Case(potential, start, draw(6, 9) / start[2], truth)


def window(draw):
    potential, start, truth = _bump(draw)
    return Case(
        potential,
        start,
        draw(9, 12) / start[2],
        truth,
        EXACT,
        {"window": ((-10, draw(2, 6)), (-draw(4, 7), np.inf))},
    )


def surfaces(draw):
    k, c, gap, start = draw(0.5, 1.5), draw(0.3, 1), draw(0, 2), (draw(1, 2.5), *_start(draw, 1, 1)[1:])

    def plain(x, y):
        return (x**2 + y**2) / 2 + k * x, (x**2 + y**2) / 2 - k * x + gap, c * y

    first, second, coupling = (lambda x, y, n=n: plain(x, y)[int(n)] for n in range(3))
    potential = xw.Coupled({"one": first, "two": second}, {("one", "two"): coupling})
    return Case(potential, start, draw(2, 5), _by_chebyshev(plain, start, 12, 0.24), EXACT)


def _turned(draw, texts, along, t_final, reach, choices):
    """U = f(u) + g(v), on axes that are turned by an angle. ``along`` is the start's (u, pu, v, pv, width)."""
    angle = draw(0, 2 * np.pi) * (draw(0, 1) < 0.7)
    c, s, (u0, pu, v0, pv, width) = np.cos(angle), np.sin(angle), along
    turned = (
        f"({c:.17f} x + {s:.17f} y)".replace("+ -", "- "),
        f"({c:.17f} y - {s:.17f} x)".replace("- -", "+ "),
    )
    potential = xw.Formula(
        " + ".join(f"({text.replace('X', own)})" for text, own in zip(texts, turned, strict=True))
    )

    def truth(times):
        line, step = np.linspace(-reach, reach, 150, retstep=True)
        first, second = (
            xw.propagate(
                xw.Formula(text.replace("X", "x")),
                xw.Packet(*own, width),
                t_final,
                method="grid",
                tolerance=1e-6 if choices is SMOOTH else 1e-3,
                check=False,
            )
            for text, own in zip(texts, ((u0, pu), (v0, pv)), strict=True)
        )
        u, v = line[:, None], line[None]
        psi = first.psi(u, times) * second.psi(v, times)
        doubt = first.error.max() + second.error.max()
        return c * u - s * v, s * u + c * v, step**2, psi[:, None], doubt

    return Case(
        potential,
        (c * u0 - s * v0, s * u0 + c * v0, c * pu - s * pv, s * pu + c * pv, width, width),
        t_final,
        truth,
        choices,
    )


def driven(draw):
    drives = (
        f"{draw(0.2, 0.8):.3f} X sin({draw(0.5, 3):.3f} t)",
        f"X^2 ({draw(0.1, 0.5):.3f} if t > 1.3 else 0)",
    )
    texts = (
        f"X^2/2 + {10 ** draw(-3, -1.7):.4f} X^4 + {drives[0]}",
        f"X^2/2 + {drives[1] if draw(0, 1) < 0.5 else 0}",
    )
    return _turned(draw, texts, (*draw(-1.2, 1.2, 4), draw(0.6, 0.8)), draw(2, 4), 9, SMOOTH)


def jump(draw):
    p = draw(1.5, 3)
    shape = ["X > 0", f"|X| < {draw(0.03, 0.6):.3f}"][int(draw(0, 2))]
    texts = f"{draw(-1, 1.6) * p**2 / 2:.3f} if {shape} else 0", "0 X"
    return _turned(draw, texts, (-5.5, p, 0, draw(-1, 1), 1), draw(5.5, 8) / p, 15, SHARP)


def thin_wall(draw):
    p, texts = draw(2, 3), (f"{10 ** draw(1.2, 2.7):.1f} if |X| < {draw(0.03, 0.15):.3f} else 0", "0 X")
    return _turned(draw, texts, (-6, p, 0, 0, 0.8), draw(6.5, 7.5) / p, 13, [{"tolerance": 0.15}])


def box(draw):
    height = "inf" if draw(0, 1) < 0.3 else f"{10 ** draw(1.3, 3.2):.0f}"
    texts = (f"0 if |X| < {draw(4, 5):.3f} else {height}" for _ in "uv")
    return _turned(draw, list(texts), (0, draw(1, 2.5), 0, draw(-2, 2), 0.65), draw(1.5, 3), 5.3, SHARP)


def circle(draw):
    radius, start = draw(4.7, 5.5), (0, draw(0, 0.7), draw(1.5, 3), 0, 0.7, 0.7)

    def truth(times):
        x, y, weights, psi = reference.in_a_circle(radius, start, times, 9)
        return x, y, weights, psi[:, None], 1e-3

    return Case(xw.Formula("0 if x^2 + y^2 < R^2 else inf", R=radius), start, draw(1.5, 3), truth, SHARP)


FAMILIES = [anharmonic, in_a_field, scatterer, window, surfaces, driven, jump, thin_wall, box, circle]


def outcome(seed):
    family = FAMILIES[seed % len(FAMILIES)]
    case = family(np.random.default_rng(seed).uniform)
    settings = case.choices[seed // len(FAMILIES) % len(case.choices)]
    run = xw.propagate(
        case.potential,
        xw.Packet2D(*case.start),
        case.t_final,
        times=TIMES,
        check=False,
        **settings,
        **case.keywords,
    )
    x, y, weights, psi, doubt = case.truth(run.times)
    if "window" in case.keywords:
        (left, right), (bottom, top) = case.keywords["window"]
        psi = psi * ((left <= x) & (x <= right) & (bottom <= y) & (y <= top))
    names = list(getattr(case.potential, "curves", [None]))
    own = np.stack([run.psi(x, y, run.times, name) for name in names], axis=1)
    true = np.sqrt((abs(own - psi) ** 2 * weights).sum(axis=(1, 2, 3)))
    return Outcome(family.__name__, settings, run.error, true, doubt + 0 * true)
