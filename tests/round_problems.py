"""Seeded random problems on rings and radii: runs with their true errors, and levels.

The references are dense matrices in plane waves or Jacobi polynomials, closed forms and Galilean boosts.
"""

import itertools
import math
import warnings
from typing import NamedTuple

import numpy as np
from scipy import constants, linalg, special

import xgwp_widgets as xw
from xgwp_widgets.results.instant import instants
from xgwp_widgets.results.result import run_of
from xgwp_widgets.system.packet import first_packet, moved

from . import level_problems, reference
from .random_problems import Outcome

FINER = 1.4  # the reference has this many times the functions of the one that shows its doubt
STEP = 0.01  # of the coarser reference, under a drive
UNITS = xw.Units("angstrom", "cm-1", "fs", "amu")
HBAR = constants.hbar / (100 * constants.h * constants.c) / 1e-15
KINETIC = constants.hbar**2 / (constants.atomic_mass * 1e-20) / (100 * constants.h * constants.c)


class Space(NamedTuple):
    """From ``low`` to ``high``: ``closed`` on itself, or with ψ = 0 at both. U may jump at the ``cuts``."""

    low: float
    high: float
    size: int
    closed: bool = False
    cuts: tuple = ()

    def quadrature(self):
        ends, found = np.unique([self.low, *self.cuts, self.high]), []
        for low, high in itertools.pairwise(ends):
            share = (high - low) / (self.high - self.low)
            y, weights = special.roots_legendre(
                40 + int(FINER * self.size * (2.2 * share if self.closed else 1.3))
            )
            found.append([low + (high - low) * (y + 1) / 2, weights * (high - low) / 2])
        return np.hstack(found)

    def basis(self, x, refinement):
        """Real orthonormal functions as rows, and their slopes."""
        length, n = self.high - self.low, np.arange(int(self.size * refinement) | 1)[:, None]
        if self.closed:
            k, norms = 2 * np.pi / length * ((n + 1) // 2), np.sqrt((1 + (n > 0)) / length)
            phases = k * x - np.pi / 2 * ((n > 0) & (n % 2 == 0))
            return norms * np.cos(phases), -norms * k * np.sin(phases)
        y = 2 * (x - self.low) / length - 1
        norms = np.sqrt((2 * n + 5.0) * (n + 3) * (n + 4) / (16 * length * (n + 1) * (n + 2)))
        rows, rises = (
            special.eval_jacobi(n, 2, 2, y),
            (n > 0) * (n + 5) * special.eval_jacobi(abs(n - 1), 3, 3, y),
        )
        return norms * (1 - y * y) * rows, norms * ((1 - y * y) * rises - 4 * y * rows) / length


class Levels(NamedTuple):
    """A start from those of ``well``, which is ``plain`` written out: a superposition, or else a mixture at ``kT``."""

    well: object
    plain: object
    amplitudes: tuple = ()
    kT: float = 0.0
    shift: float = 0.0
    p0: float = 0.0


class Case(NamedTuple):
    """``plain`` is U written out, as a matrix for coupled curves. The ``drive`` adds a profile times a signal.

    All of it moves at ``speed``. With ``open_end``, the reference's right end must be out of reach.
    """

    potential: object
    plain: object
    start: dict | Levels
    t_final: float
    space: Space
    coordinate: object
    mass: float = 1.0
    units: object = xw.SCALED
    drive: tuple | None = None
    speed: float = 0.0
    adiabatic: int | None = None
    open_end: bool = False
    window: tuple | None = None

    @property
    def kinetic(self):
        return (KINETIC if self.units == UNITS else 1) / self.mass


def _ring(period, size, cuts=()):
    return Space(
        -period / 2, period / 2, size, True, tuple((np.array(cuts) + period / 2) % period - period / 2)
    ), xw.Ring(period)


def _period(draw):
    return 2 * np.pi if draw(0, 1) < 0.5 else draw(3, 12)


def _packet(draw, x0, p0, width):
    count = [1, 1, 2, 3][int(draw(0, 4))]
    return {"x0": x0, "p0": p0, "width": width, "amplitudes": draw(-1, 1, count) + 1j * draw(-1, 1, count)}


def _anywhere(draw, period):
    return _packet(draw, draw(-1, 1) * period, draw(-5, 5), period * draw(0.03, 0.15))


def _written(draw, text):
    """As the package gets it, and as the reference does."""
    plain = level_problems._function(text)
    return xw.Formula(text) if draw(0, 1) < 0.7 else plain, plain


def _cosines(draw, period, height):
    k = 2 * np.pi / period
    return " + ".join(
        f"{height * draw(0.2, 1) / n}*cos({n * k}*x + {draw(0, 6)})" for n in range(1, int(draw(2, 5)))
    )


def _amplitudes(draw, most):
    """Often only two of them, which may be far apart."""
    found = draw(-1, 1, count := int(draw(2, most + 1))) + 1j * draw(-1, 1, count) * (draw(0, 1) < 0.5)
    found[1:-1] *= draw(0, 1) < 0.5
    return tuple(found)


def rotor(draw):
    """Free, or hindered."""
    period = _period(draw)
    text = _cosines(draw, period, draw(0, 30)) if draw(0, 1) < 0.8 else "0*x"
    return Case(
        *_written(draw, text), _anywhere(draw, period), draw(1, 15), *_ring(period, 130), draw(0.5, 2)
    )


def wide_ring(draw):
    period = draw(30, 150)
    start = _packet(draw, draw(-0.5, 0.5) * period, draw(-3, 3), draw(0.6, 1.2))
    text = f"{draw(-2, 3)}*exp({(period / 6) ** 2}*(cos({2 * np.pi / period}*x + {draw(0, 6)}) - 1))"
    return Case(*_written(draw, text), start, draw(5, 80), *_ring(period, int(3.2 * period) + 20))


def torsion_table(draw):
    """In real units, with a table from 0 to 2π."""
    fold, height, mass = int(draw(1, 4)), draw(100, 1200), draw(0.7, 3)

    def plain(x):
        return height * (1 - np.cos(fold * x)) / 2

    table = xw.Tabulated(x := np.linspace(0, 2 * np.pi, 361), plain(x), units=UNITS)
    start = _packet(draw, draw(0, 6), draw(-4, 4), draw(0.15, 0.4))
    return Case(table, plain, start, draw(100, 1500), *_ring(2 * np.pi, 110), mass, UNITS)


def driven_rotor(draw):
    """By a pulse, or by a formula in t."""
    height, peak, rate, t_final = draw(0, 6), draw(1, 10), draw(0, 6), draw(2, 6)
    potential, plain = _written(draw, f"{height}*(1 - cos(2*x))")
    start = _anywhere(draw, 2 * np.pi) if draw(0, 1) < 0.5 else Levels(potential, plain, kT=draw(0.3, 2))
    drive, signal = _drive(draw, "cos(x)", peak, rate, t_final)
    potential = xw.Formula(f"{height}*(1 - cos(2*x))") + drive
    return Case(potential, plain, start, t_final, *_ring(2 * np.pi, 70), drive=(np.cos, signal))


def _drive(draw, profile, peak, rate, t_final):
    if draw(0, 1) < 0.4:
        return xw.Formula(f"{peak}*{profile}*sin({rate}*t)"), lambda t: peak * np.sin(rate * t)
    centre, fwhm = t_final * draw(0.3, 0.6), t_final * draw(0.05, 0.2)
    return (
        xw.Formula(profile) * xw.Pulse(peak, centre, fwhm, rate),
        lambda t: peak * 4 ** -(((t - centre) / fwhm) ** 2) * np.cos(rate * (t - centre)),
    )


def _matrix(first, second, coupling):
    return lambda x: np.array([[first(x), coupling(x)], [coupling(x), second(x)]])


def coupled_ring(draw):
    period = _period(draw)
    texts = _cosines(draw, period, 5), _cosines(draw, period, 5)
    texts += (f"{draw(0.6, 2)} + {draw(0, 0.4)}*sin({2 * np.pi / period}*x)",)
    (a, b, coupling), plain = zip(*(_written(draw, text) for text in texts), strict=True)
    system = xw.Coupled({"a": a, "b": b}, {("a", "b"): coupling})
    start, adiabatic = _anywhere(draw, period), [None, 0, 1][int(draw(0, 3))]
    return Case(system, _matrix(*plain), start, draw(1, 8), *_ring(period, 150), adiabatic=adiabatic)


def pseudorotation(draw):
    """Round a conical intersection, where the eigenvector comes back with the other sign."""
    size, bias = draw(1, 8), draw(-0.6, 0.6)
    texts = f"{size}*(cos(x) + {bias})", f"-{size}*(cos(x) + {bias})", f"{size}*sin(x)"
    (a, b, coupling), plain = zip(*(_written(draw, text) for text in texts), strict=True)
    system, start = xw.Coupled({"a": a, "b": b}, {("a", "b"): coupling}), _anywhere(draw, 2 * np.pi)
    return Case(system, _matrix(*plain), start, draw(1, 8), *_ring(2 * np.pi, 110), adiabatic=int(draw(0, 2)))


def barrier_on_ring(draw, speed=0.0):
    """It may lie across the seam."""
    period = draw(8, 14)
    height, half, centre, k = draw(-4, 8), draw(0.2, 1), draw(-0.5, 0.5) * period, 2 * np.pi / period
    text = f"{height}*(cos({k}*(x - {centre}{f' - {speed}*t' * bool(speed)})) > {math.cos(k * half)})"
    start = _packet(draw, centre + period / 2, draw(-3, 3), draw(0.3, 0.45))
    return Case(
        xw.Formula(text),
        lambda x: height * (np.cos(k * (x - centre)) > math.cos(k * half)),
        start,
        draw(1, 4 if speed else 10),
        *_ring(period, 400, (centre - half, centre + half)),
        speed=speed,
    )


def rotating_barrier(draw):
    return barrier_on_ring(draw, draw(-2, 2))


def wall_on_ring(draw, speed=0.0):
    period = draw(9, 14)
    half, centre, k, height = draw(0.1, 0.7), draw(-0.5, 0.5) * period, 2 * np.pi / period, draw(0, 3)
    cos = f"cos({k}*(x - {centre}{f' - {speed}*t' * bool(speed)}))"
    potential = xw.Formula(f"inf if {cos} > {math.cos(k * half)} else {height}*{cos}")

    def plain(x):
        return height * np.cos(k * (x - centre))

    start = _packet(draw, centre + period / 2, draw(-3, 3), draw(0.3, 0.45))
    if not speed and draw(0, 1) < 0.5:
        start = Levels(potential, plain, _amplitudes(draw, 8))
    space = Space(centre + half, centre + period - half, 130)
    return Case(potential, plain, start, draw(1, 4 if speed else 10), space, xw.Ring(period), speed=speed)


def rotating_wall(draw):
    return wall_on_ring(draw, draw(-2, 2))


def pole_on_ring(draw):
    period, s = draw(9, 14), int(draw(2, 5))
    centre, k = draw(-0.5, 0.5) * period if draw(0, 1) < 0.6 else period / 2 * int(draw(0, 2)), np.pi / period
    potential, plain = _written(draw, f"{s * (s - 1) * k * k / 2}/sin({k}*(x - {centre}))**2")
    start = _packet(draw, centre + period / 2, draw(-3, 3), draw(0.3, 0.45))
    if draw(0, 1) < 0.4:
        start = Levels(potential, plain, _amplitudes(draw, 8))
    return Case(potential, plain, start, draw(1, 10), Space(centre, centre + period, 130), xw.Ring(period))


def ring_levels(draw):
    """Superposed or warm, and then let go in another potential, or shifted, or boosted."""
    period = _period(draw)
    well = _written(draw, _cosines(draw, period, draw(3, 20)))
    start = Levels(*well, _amplitudes(draw, 7)) if draw(0, 1) < 0.7 else Levels(*well, kT=draw(0.3, 2))
    start = start._replace(
        shift=draw(-1, 1) * period * (draw(0, 1) < 0.5), p0=2 * np.pi / period * int(draw(-3, 3))
    )
    run = well if draw(0, 1) < 0.5 else _written(draw, _cosines(draw, period, 10))
    return Case(*run, start, draw(1, 10), *_ring(period, 90))


def _momentum(draw):
    return xw.Radial(int(max(0, draw(-1, 5))))


def radial_oscillator(draw):
    potential, plain = _written(draw, f"{draw(0.4, 1)}*r**2 + {draw(0, 0.02) * (draw(0, 1) < 0.5)}*r**4")
    start = _packet(draw, draw(4, 5), draw(-2, 2), draw(0.35, 0.45))
    if draw(0, 1) < 0.5:
        start = (
            Levels(potential, plain, _amplitudes(draw, 10))
            if draw(0, 1) < 0.6
            else Levels(potential, plain, kT=draw(0.5, 2))
        )
    return Case(potential, plain, start, draw(1, 12), Space(0, 16, 150), _momentum(draw), open_end=True)


def hydrogen(draw):
    potential, plain = _written(draw, f"-{draw(1, 2)}/r")
    if draw(0, 1) < 0.5:
        start, t_final, space = (
            Levels(potential, plain, _amplitudes(draw, 6)),
            draw(10, 500),
            Space(0, 500, 150),
        )
    else:
        start = _packet(draw, draw(15, 19), draw(-1.5, 0), draw(1.2, 1.6))
        t_final, space = draw(8, 22), Space(0, 110, 260)
    return Case(potential, plain, start, t_final, space, _momentum(draw), open_end=True)


def partial_wave(draw):
    """Off a square well or a smooth one, often within a window."""
    depth, size = draw(-3, 5), draw(1, 3)
    text = f"-{depth}*(r < {size})" if (sharp := draw(0, 1) < 0.4) else f"-{depth}/(1 + exp(3*(r - {size})))"
    start = _packet(draw, draw(14, 16), draw(-2.5, -1), draw(1, 1.3))
    space, window = Space(0, 90, 300, cuts=(size,) * sharp), (-np.inf, 27) if draw(0, 1) < 0.6 else None
    return Case(
        *_written(draw, text), start, draw(10, 18), space, _momentum(draw), open_end=True, window=window
    )


def spherical_box(draw):
    radius, slope = draw(8, 12), draw(-1, 1) * (draw(0, 1) < 0.5)
    potential = xw.Formula(f"{slope}*r if r < {radius} else inf")

    def plain(r):
        return slope * r

    start = _packet(draw, radius / 2, draw(-3, 3), draw(0.3, 0.45))
    if draw(0, 1) < 0.6:
        start = Levels(potential, plain, _amplitudes(draw, 20))
    return Case(potential, plain, start, draw(2, 20), Space(0, radius, 130), _momentum(draw))


def _morse(draw):
    return f"{draw(20, 60)}*(1 - exp(-{draw(0.25, 0.45)}*(r - {draw(3.5, 5)})))**2"


def rotating_molecule(draw):
    """Heavy and clear of r = 0, as XGWP needs it. Half of them are driven."""
    potential, plain = _written(draw, text := _morse(draw))
    start, t_final, drive = Levels(potential, plain, _amplitudes(draw, 4)), draw(1, 6), None
    if draw(0, 1) < 0.5:
        start = _packet(draw, draw(4.2, 4.6), draw(-1, 1), draw(0.25, 0.35))
    if draw(0, 1) < 0.5:
        field, signal = _drive(draw, "r", draw(0.3, 1.5), draw(1, 3), t_final)
        potential, drive = xw.Formula(text) + field, (lambda r: r, signal)
    ell = xw.Radial(int(draw(0, 10)))
    return Case(
        potential, plain, start, t_final, Space(0, 25, 220), ell, draw(2, 4), drive=drive, open_end=True
    )


def coupled_radius(draw):
    texts = f"{draw(0.3, 0.6)}*r**2", f"{draw(0.3, 0.6)}*(r - 3)**2 + {draw(0, 4)}", f"{draw(0.4, 2)} + 0*r"
    (a, b, coupling), plain = zip(*(_written(draw, text) for text in texts), strict=True)
    system, adiabatic = xw.Coupled({"a": a, "b": b}, {("a", "b"): coupling}), [None, 0, 1][int(draw(0, 3))]
    start = _packet(draw, draw(4.2, 5), draw(-2, 2), draw(0.35, 0.45))
    return Case(
        system,
        _matrix(*plain),
        start,
        draw(1, 8),
        Space(0, 20, 170),
        _momentum(draw),
        adiabatic=adiabatic,
        open_end=True,
    )


FAMILIES = [
    rotor,
    wide_ring,
    torsion_table,
    driven_rotor,
    coupled_ring,
    pseudorotation,
    barrier_on_ring,
    rotating_barrier,
    wall_on_ring,
    rotating_wall,
    pole_on_ring,
    ring_levels,
    radial_oscillator,
    hydrogen,
    partial_wave,
    spherical_box,
    rotating_molecule,
    coupled_radius,
]
SETTINGS = [
    {},
    {},
    {"basis_size": 20},
    {"method": "grid", "tolerance": 0.02},
    {"method": "grid", "tolerance": 3e-3},
    {"method": "grid"},
    {"method": "auto", "tolerance": 5e-3},
]


class Dense:
    """A case in one basis. Functions have x as their last axis, and amplitudes the basis."""

    def __init__(self, case, refinement):
        self.case, self.refinement, (self.x, self.weights) = case, refinement, case.space.quadrature()
        self.rows, slopes = case.space.basis(self.x, refinement)
        self.free = case.kinetic / 2 * (slopes * self.weights) @ slopes.T
        if isinstance(case.coordinate, xw.Radial):
            self.free += self.matrix(
                case.kinetic * case.coordinate.l * (case.coordinate.l + 1) / 2 / self.x**2
            )
        if case.speed:  # in the frame that moves along, H gains −vp
            self.free = self.free + 1j * case.speed * (self.rows * self.weights) @ slopes.T

    def matrix(self, values):
        return (self.rows * self.weights * values) @ self.rows.T

    def levels(self, plain):
        return linalg.eigh(self.free + self.matrix(plain(self.x)))

    def start(self, given):
        """With the axes (member, curve, x). Of the package's levels it takes only their number and their signs."""
        case, start = self.case, self.case.start
        if isinstance(start, dict):
            return self._packet()[None]
        energies, vectors = self.levels(start.plain)
        levels = vectors[:, : len(given)].T @ case.space.basis(self.x - start.shift, self.refinement)[0]
        if start.kT:
            weights = np.exp((energies[0] - energies[: len(given)]) / start.kT)
            rows = np.sqrt(weights / weights.sum())[:, None] * levels
        else:
            signs = np.sign(
                (np.array([one.psi(self.x - start.shift).real for one in given]) * levels) @ self.weights
            )
            rows = (signs * start.amplitudes @ levels)[None] / np.linalg.norm(start.amplitudes)
        return (rows * np.exp(1j * start.p0 * self.x))[:, None]

    def _packet(self):
        case, start = self.case, self.case.start
        turns = np.arange(-4, 5)[:, None] * getattr(case.coordinate, "period", np.nan)
        x = self.x + (turns if isinstance(case.coordinate, xw.Ring) else np.zeros((1, 1)))
        psi = reference.packet(x, **start)[None]
        if case.adiabatic is not None:
            (a, coupling), (_, b) = case.plain(np.append(x, start["x0"]))
            order = np.argsort(np.append(x, start["x0"]))
            angle = np.unwrap(np.arctan2(2 * coupling, a - b)[order])[np.argsort(order)] / 2
            angle += np.pi / 2 * (1 - case.adiabatic)
            vectors = np.array([np.cos(angle), np.sin(angle)])
            psi = psi * vectors[:, :-1].reshape(2, *x.shape) * np.sign(max(vectors[:, -1], key=abs))
        elif isinstance(case.potential, xw.Coupled):
            psi = np.concatenate([psi, 0 * psi])
        psi = psi.sum(axis=1)
        return psi / np.sqrt((abs(psi) ** 2 @ self.weights).sum())

    def evolved(self, start, times):
        """With the axes (time, member, curve, x)."""
        case, curves = self.case, start.shape[1]
        u = np.reshape(case.plain(self.x), (curves, curves, -1))
        blocks = np.block([[self.matrix(entry) for entry in row] for row in u])
        energies, vectors = linalg.eigh(np.kron(np.eye(curves), self.free) + blocks)
        energies /= HBAR if case.units == UNITS else 1
        c = ((start * self.weights) @ self.rows.T).reshape(len(start), -1) @ vectors.conj()
        if case.drive:
            strengths, own = linalg.eigh(vectors.T @ self.matrix(case.drive[0](self.x)) @ vectors)
            found, own = [c], own + 0j
            for t, h, output in reference._stages(times, (), STEP / self.refinement**2, 1):
                flow = np.exp(-0.5j * h * energies)
                c = (c * flow @ own * np.exp(-1j * h * case.drive[1](t) * strengths)) @ own.T * flow
                found += [c] * output
        else:
            found = c * np.exp(-1j * times[:, None, None] * energies)
        return (np.array(found) @ vectors.T).reshape(len(times), len(start), curves, -1) @ self.rows


def _start(case):
    """The package's, and the levels that it is made of."""
    if isinstance(start := case.start, dict):
        return xw.Packet(**start), None
    keywords = {"coordinate": case.coordinate, "mass": case.mass}
    if start.kT:
        given = (state := xw.thermal(start.well, start.kT, neglect=1e-8, **keywords)).packets
    else:
        levels = xw.eigenstates(start.well, count := len(start.amplitudes), **keywords)
        state, given = (
            levels.superposition(start.amplitudes),
            [levels.superposition(row) for row in np.eye(count)],
        )
    return moved(state, x0=first_packet(state).x0 + start.shift, p0=start.p0), given


def _distance(first, second, weights):
    """The members of a mixture may be mixed anew, so for those it is Bures's."""
    if first.shape[1] > 1:
        left, _, right = np.linalg.svd(np.einsum("tmcx,tncx,x->tmn", first, second.conj(), weights))
        second = np.einsum("tmn,tncx->tmcx", left @ right, second)
    return np.sqrt((abs(first - second) ** 2 @ weights).sum(axis=(1, 2)))


def outcome(seed):
    family, settings = FAMILIES[seed % len(FAMILIES)], SETTINGS[seed % len(SETTINGS)]
    case = family(np.random.default_rng(seed).uniform)
    keywords = {name: getattr(case, name) for name in ("coordinate", "mass", "units", "adiabatic", "window")}
    start, given = _start(case)
    run = xw.propagate(case.potential, start, case.t_final, times=13, check=False, **keywords, **settings)
    found = []
    for refinement in 1, FINER:
        dense = Dense(case, refinement)
        found.append(dense.evolved(dense.start(given), run.times))
    (coarse, true), x, weights = found, dense.x, dense.weights
    doubt = 2 * _distance(coarse, true, weights) + 1e-8
    if case.open_end:
        far = np.sqrt((abs(true) ** 2 @ (weights * (x > 0.9 * x[-1]))).sum(axis=(1, 2)))
        doubt += np.maximum.accumulate(far)
    weights = weights * (x < (case.window or (0, np.inf))[1])
    psi = np.array(
        [
            now.psi(x + case.speed * t)
            for t, now in zip(run.times, instants(run_of(run), run.times), strict=True)
        ]
    )
    # A wrong packet may have left the reference's space.
    missing = (
        run.probability(high=0, t=run.times) + run.probability(low=case.space.high, t=run.times)
        if case.open_end
        else 0
    )
    errors = np.sqrt(_distance(psi, true, weights) ** 2 + missing * (missing > 1e-10))
    return Outcome(family.__name__, settings, run.error, errors, doubt)


# Levels. Each family gives a potential, the keywords of eigenstates, and the energies.


def _dense_levels(case, count):
    keywords = {"coordinate": case.coordinate, "mass": case.mass, "units": case.units}
    return case.potential, keywords, Dense(case, FINER).levels(case.plain)[0][:count]


def _of_runs(family, most):
    def levels(draw):
        return _dense_levels(family(draw), int(draw(1, most + 1)))

    levels.__name__ = family.__name__
    return levels


def many_fold_torsion(draw):
    """Its levels come in bands, which may be narrower than rounding."""
    fold = int(draw(2, 13))
    text = f"{fold**2 * 10 ** draw(-1, 2.3)}*(1 - cos({fold}*x + {draw(0, 6) * (draw(0, 1) < 0.5)}))/2"
    return _dense_levels(
        Case(*_written(draw, text), {}, 0, *_ring(2 * np.pi, 40 * fold)), int(draw(1, 3 * fold))
    )


def coulomb(draw):
    charge, mass, ell, n = (
        10 ** draw(-1, 1.5),
        10 ** draw(-1, 2),
        int(draw(0, 6) ** 2),
        np.arange(1, int(draw(2, 16))),
    )
    keywords = {"coordinate": xw.Radial(ell), "mass": mass}
    return _written(draw, f"-{charge}/r")[0], keywords, -mass * charge**2 / 2 / (n + ell) ** 2


def isotropic_oscillator(draw):
    rate, mass, ell, n = (
        10 ** draw(-2, 2),
        10 ** draw(-1, 3),
        int(draw(0, 8) ** 2),
        np.arange(int(draw(1, 20))),
    )
    keywords = {"coordinate": xw.Radial(ell), "mass": mass}
    return _written(draw, f"{mass * rate**2 / 2}*r**2")[0], keywords, rate * (2 * n + ell + 1.5)


def linear_confinement(draw):
    force, zeros = 10 ** draw(-2, 2), special.ai_zeros(int(draw(1, 15)))[0]
    return _written(draw, f"{force}*r")[0], {"coordinate": xw.Radial()}, -zeros * (force**2 / 2) ** (1 / 3)


LEVEL_FAMILIES = [
    *(
        _of_runs(family, 25)
        for family in (rotor, wide_ring, torsion_table, barrier_on_ring, wall_on_ring, pole_on_ring)
    ),
    many_fold_torsion,
    _of_runs(spherical_box, 20),
    coulomb,
    isotropic_oscillator,
    linear_confinement,
]


def level_outcome(seed):
    family = LEVEL_FAMILIES[seed % len(LEVEL_FAMILIES)]
    potential, keywords, true = family(np.random.default_rng(seed).uniform)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("error")
        warnings.simplefilter("always", xw.AccuracyWarning)
        try:
            found = xw.eigenstates(potential, len(true), **keywords).energies
        except ValueError as refusal:
            return level_problems.Outcome(family.__name__, str(refusal))
    error = abs(found - true).max() / max(np.ptp(true), abs(true[0]), 1e-3) * len(true)
    return level_problems.Outcome(family.__name__, "", bool(caught), error, error)
