"""Seeded random problems whose walls and jumps move, with their true errors."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.integrate import quad, solve_ivp

import xgwp_widgets as xw

from . import reference
from .random_problems import Outcome


class Case(NamedTuple):
    """``solved`` takes the start, the times and a refinement, and gives x and ψ with a row for each time."""

    potential: object
    start: dict
    t_final: float
    solved: Callable


def _riding(length, barrier, amplitude, frequency, speed):
    """A box that is at speed × t + amplitude (1 − cos(frequency t)). Within it, its acceleration is a uniform field."""

    def velocity(t):
        return speed + amplitude * frequency * np.sin(frequency * t)

    def solved(start, times, refinement):
        s, count = np.linspace(0, length, 40 * length, endpoint=False), 4 * length * refinement
        sines = reference.sines(s, length, count)
        first = sines @ (reference.packet(s, **start) * np.exp(-1j * speed * s)) * s[1]
        still, field = (
            reference.in_sines(*part, length, count) for part in (barrier, (lambda x: x, 0, length))
        )

        def acceleration(t):
            return amplitude * frequency**2 * math.cos(frequency * t)

        psi = (
            reference.driven_box(length, still, field, acceleration, first, times, 0.006, refinement) @ sines
        )
        action = np.array([quad(lambda t: velocity(t) ** 2 / 2, 0, end)[0] for end in times])[:, None]
        t = times[:, None]
        return s + speed * t + amplitude * (1 - np.cos(frequency * t)), psi * np.exp(
            1j * (velocity(t) * s + action)
        )

    return solved


def shaken_box(draw):
    A, w, v = draw(0.1, 0.8), draw(0.5, 2.5), draw(-1, 1)
    formula = xw.Formula("0 if 0 < x - v t - A (1 - cos(w t)) < 14 else inf", A=A, w=w, v=v)
    return Case(
        formula, {"x0": 7, "p0": draw(-2, 2)}, draw(2, 5), _riding(14, (np.zeros_like, 0, 1), A, w, v)
    )


def sliding_barrier(draw):
    V, a, v, A, w = draw(-2, 4), draw(0.3, 2), draw(-1, 0.7), draw(0, 0.5) * (draw(0, 1) < 0.5), draw(0.5, 2)

    def plain(x, t):
        return V * (abs(x - v * t - A * (1 - np.cos(w * t)) - 36 - a / 2) < a / 2)

    formula = xw.Formula("V (36 < x - v t - A (1 - cos(w t)) < 36 + a)", V=V, a=a, v=v, A=A, w=w)
    solved = _riding(68, (lambda x: V + 0 * x, 36, 36 + a), A, w, v)
    return Case([formula, plain][int(draw(0, 1.5))], {"x0": 29, "p0": draw(1.5, 2.5)}, draw(3, 4.5), solved)


def piston(draw):
    """By the closed form of Doescher and Rice, with a left wall that moves too."""
    left, right, length = draw(-1, 1.2), draw(-1.2, 2), 14

    def solved(start, times, refinement):
        y, n = np.linspace(0, 1, 600 * refinement, endpoint=False), np.arange(1, 100 * refinement + 1)
        t, sines = times[:, None], reference.sines(y, 1, len(n))
        size = length + (right - left) * t
        flow = np.exp(1j * (size * y * (left + (right - left) * y / 2) + left**2 * t / 2))
        first = sines @ (reference.packet(length * y, **start) / flow[0]) * y[1] * math.sqrt(length)
        psi = flow * (first * np.exp(-0.5j * (np.pi * n) ** 2 * t / (length * size)) @ sines) / np.sqrt(size)
        return (left * t + size * y)[:, ::refinement], psi[:, ::refinement]

    formula = xw.Formula("0 if u t < x < 14 + v t else inf", u=left, v=right)
    return Case(formula, {"x0": 7, "p0": draw(-3, 3)}, draw(2, 4.5), solved)


def jump_in_a_box(draw):
    """A step that slides between walls at rest, so that the elements stretch."""
    V, v, length = draw(-1.5, 2), draw(-0.8, 0.4), 20

    def solved(start, times, refinement):
        x, n = np.linspace(0, length, 800, endpoint=False), np.arange(1, 60 * refinement + 1)
        sines, energies = reference.sines(x, length, len(n)), (np.pi * n / length) ** 2 / 2

        def slope(t, amplitudes):
            edge = (13 + v * t) / length
            beyond = (np.arange(2 * len(n) + 1) == 0) - edge * np.sinc(np.arange(2 * len(n) + 1) * edge)
            turn = np.exp(1j * energies * t)
            return (
                -1j
                * V
                * turn
                * ((beyond[abs(n - n[:, None])] - beyond[n + n[:, None]]) @ (amplitudes / turn))
            )

        first = sines @ reference.packet(x, **start) * x[1]
        found = solve_ivp(slope, (0, times[-1]), first, "DOP853", times, rtol=1e-7, atol=1e-8).y.T
        return np.tile(x, (len(times), 1)), found * np.exp(-1j * energies * times[:, None]) @ sines

    formula = xw.Formula("V (x > 13 + v t) if 0 < x < 20 else inf", V=V, v=v)
    return Case(formula, {"x0": 6.5, "p0": draw(1, 2.5)}, draw(3, 5), solved)


FAMILIES = [shaken_box, sliding_barrier, piston, jump_in_a_box]
SETTINGS = [{}, *({"method": "grid", "tolerance": tolerance} for tolerance in (3e-2, 3e-3))]


def outcome(seed):
    random = np.random.default_rng(seed)
    family, settings = FAMILIES[seed % len(FAMILIES)], SETTINGS[seed % len(SETTINGS)]
    case, count = family(random.uniform), random.choice([1, 1, 2])
    start = case.start | {"amplitudes": random.normal(size=count) + 1j * random.normal(size=count)}
    run = xw.propagate(case.potential, xw.Packet(**start), case.t_final, times=13, check=False, **settings)
    (_, coarse), (x, fine) = (case.solved(start, run.times, refinement) for refinement in (1, 2))
    doubt = np.array([reference.distance(*rows) for rows in zip(coarse, fine, x, strict=True)]) / 3 + 1e-8
    true = [
        reference.distance(run.psi(row, t), psi, row) for row, t, psi in zip(x, run.times, fine, strict=True)
    ]
    return Outcome(family.__name__, settings, run.error, np.array(true), doubt)
