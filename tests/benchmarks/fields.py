"""Driven and coupled problems beside `wavepacket` at equal, verified error.

To add an example, write its ``Model`` and give it the cheapest ``Tuning`` that meets each goal. Those here
come from a search over the box, points, absorber, cuts, solver and tolerance, which is not timed.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import constants, fft, linalg
from scipy.integrate import solve_ivp

import xgwp_widgets as xw

from .. import reference
from .peers import Entry

NO_LIMITS = xw.Limits(seconds=600, megabytes=4000)


class Grid(NamedTuple):
    """A periodic grid, whose kinetic energy is cut at ``highest_t``.

    An ``absorber`` is (start, height): it rises as a power from there to the right end.
    """

    low: float
    high: float
    points: int
    absorber: tuple[float, float] | None = None
    highest_t: float = math.inf

    @property
    def x(self):
        return np.linspace(self.low, self.high, self.points, endpoint=False)

    @property
    def spacing(self):
        return (self.high - self.low) / self.points

    @property
    def k(self):
        return 2 * np.pi * fft.fftfreq(self.points, self.spacing)

    def kinetic(self, mass):
        return np.minimum(self.k**2 / (2 * mass), self.highest_t)

    def damping(self, power):
        start, height = self.absorber or (self.low, 0)
        return height * (np.maximum(self.x - start, 0) / (self.high - start)) ** power

    def continued(self, psi, x):
        """Between the points as the grid itself continues it, and zero beyond its ends."""
        amplitudes = fft.fft(psi, norm="forward")
        parts = [
            amplitudes @ np.exp(1j * np.outer(self.k, part - self.low)) for part in np.array_split(x, 16)
        ]
        return np.hstack(parts) * ((x >= self.low) & (x < self.high))


class Tuning(NamedTuple):
    """The settings of `wavepacket`. ``solver`` is "Chebychev" or a method of its ``OdeSolver``."""

    grid: Grid
    solver: str
    tolerance: float | None = None  # relative and absolute
    steps: int = 1
    highest_u: float = math.inf
    zero: float = 0.0  # an ODE solver takes longer steps if energies count from the middle of the packet's
    dense: bool = False  # on few points, a matrix applies the kinetic energy faster than the FFT

    def __str__(self):
        grid = self.grid
        parts = [
            f"{grid.points} points on [{grid.low:g}, {grid.high:g})",
            grid.absorber and f"absorber from {grid.absorber[0]:g}",
            f"{self.solver} at {self.tolerance:g}"
            if self.tolerance
            else f"{self.solver}, {self.steps} step(s)",
            self.highest_u < math.inf and "U cut",
            grid.highest_t < math.inf and "T cut",
            self.zero and "energy shifted",
            self.dense and "T as a matrix",
        ]
        return ", ".join(filter(None, parts))


class Model(NamedTuple):
    """A preset written out again without the package, in the preset's length and time, with ħ = 1."""

    name: str
    preset: str
    mass: float
    t_final: float
    curves: dict[str | None, Callable]
    #: Where ψ is compared.
    region: tuple[float, float]
    #: The grid of the reference, and a different one that checks it.
    references: tuple[Grid, Grid]
    #: For each goal.
    tunings: dict[float, Tuning]
    #: On the first curve. With None, the start is that curve's lowest level.
    packet: Callable | None = None
    #: Between two curves.
    coupling: Callable | None = None
    #: A function of x and one of t, whose product is added to every curve.
    drive: tuple[Callable, Callable] | None = None


def oh_pulse():
    """In Å and fs."""
    per_joule = 1e-15 / constants.hbar
    depth, omega = 5.425951 * constants.eV * per_joule, 2 * math.pi * constants.c * 1e-6 / 2920.4
    peak = math.sqrt(2 * 1.43222e18 / (constants.c * constants.epsilon_0)) * 1e-21 / constants.c * per_joule
    rate = 2 * math.acos(2**-0.25) / 364.0567

    def field(t):
        return peak * math.cos(rate * (t - 500)) ** 2 * math.cos(omega * (t - 500) + 2.056)

    return Model(
        "OH pulse",
        "oh_laser",
        mass=0.948086 * constants.atomic_mass * 1e-5 / constants.hbar,
        t_final=1000,
        curves={None: lambda r: depth * (1 - np.exp(-2.246884 * (r - 0.9636317))) ** 2},
        drive=(lambda r: -7.85 * r * np.exp(-r / 0.6), field),
        region=(0, 3),
        references=(Grid(0.35, 11, 320, (5, 6)), Grid(0.4, 9, 240, (4, 6))),
        tunings={
            1e-3: Tuning(Grid(0.6, 3.1, 52, (2.5, 1), 10), "DOP853", 3e-5, highest_u=16, zero=3, dense=True),
        },
    )


def tully_1():
    """In atomic units."""

    def rise(x):
        return 0.01 * np.sign(x) * (1 - np.exp(-1.6 * abs(x)))

    return Model(
        "Tully I",
        "tully_1",
        mass=2000,
        t_final=2500,
        curves={"one": rise, "two": lambda x: -rise(x)},
        coupling=lambda x: 0.005 * np.exp(-(x**2)),
        packet=partial(reference.packet, x0=-10, p0=20, width=1),
        region=(-30, 30),
        # The jump in U″ at x = 0 makes a grid converge only as a power of its spacing.
        references=(Grid(-30, 30, 8192, highest_t=1), Grid(-32, 32, 7168, highest_t=1.5)),
        tunings={
            1e-3: Tuning(Grid(-15.5, 21.5, 330, highest_t=0.13), "Chebychev"),
            1e-6: Tuning(Grid(-20, 24, 1440, highest_t=0.185), "Chebychev"),
        },
    )


MODELS = oh_pulse, tully_1


def solve_reference(model, grid):
    """The final ψ, with a row for each curve, by an eighth-order Runge–Kutta method at a tight tolerance."""
    x, kinetic = grid.x, grid.kinetic(model.mass)
    u = np.array([curve(x) for curve in model.curves.values()])
    start = np.zeros(u.shape, complex)
    if model.packet:
        start[0] = model.packet(x)
    else:
        level = linalg.eigh(linalg.circulant(fft.ifft(kinetic).real) + np.diag(u[0]))[1][:, 0]
        start[0] = level * np.sign(level.sum()) / math.sqrt(grid.spacing)
    u = u - 1j * grid.damping(4)
    coupling, profile = model.coupling and model.coupling(x), model.drive and model.drive[0](x)

    def slope(t, psi):
        psi = psi.reshape(u.shape)
        total = fft.ifft(kinetic * fft.fft(psi)) + u * psi
        if model.coupling:
            total += coupling * psi[::-1]
        if model.drive:
            total += model.drive[1](t) * profile * psi
        return -1j * total.ravel()

    end = model.t_final
    return solve_ivp(slope, (0, end), start.ravel(), "DOP853", [end], rtol=1e-10, atol=1e-11).y.reshape(
        u.shape
    )


def solve_wavepacket(model, tuning):
    """The final ψ, with a row for each curve."""
    import wavepacket as wp

    own, count = tuning.grid, len(model.curves)
    grid = wp.grid.Grid([wp.grid.PlaneWaveDof(*own[:3]), *[wp.grid.ChannelDof(count)] * (count > 1)])
    u = np.minimum([curve(own.x) for curve in model.curves.values()], tuning.highest_u)

    def potential(values):
        return wp.operator.Potential1D(grid, 0, lambda _: values)

    def on_curves(rows):
        if count == 1:
            return [potential(rows[0])]
        return [potential(row) * wp.operator.Channel(grid, index) for index, row in enumerate(rows)]

    operator = wp.operator.FbrOperator1D if tuning.dense else wp.operator.PlaneWaveFbrOperator
    kinetic = operator(grid, 0, lambda k: k**2 / (2 * model.mass), own.highest_t)
    start = np.zeros(u.shape, complex)
    if model.packet:
        start[0] = model.packet(own.x) * math.sqrt(own.spacing)
    else:
        level = next(wp.diagonalize(kinetic + potential(u[0])))[1].data.reshape(own.points, count).sum(axis=1)
        start[0] = level * abs(level.sum()) / level.sum() / np.linalg.norm(level)

    terms = [kinetic, *on_curves(u - tuning.zero - 1j * own.damping(2))]
    coupling = model.coupling(own.x) if model.coupling else 0
    if model.coupling:
        terms.append(potential(coupling) * wp.operator.Coupling(grid, 0, 1))
    if model.drive:
        profile, field = model.drive
        terms.append(potential(profile(own.x)) * wp.operator.TimeDependentOperator(grid, field))
    equation = wp.expression.SchroedingerEquation(wp.operator.operatorbase.OperatorSum(terms))

    step = model.t_final / tuning.steps
    if tuning.solver == "Chebychev":
        fastest = own.kinetic(model.mass).max()
        spectrum = np.array([(u - abs(coupling)).min(), (u + abs(coupling)).max() + fastest]) - tuning.zero
        solver = wp.solver.ChebychevSolver(equation, step, spectrum)
    else:
        tolerances = dict.fromkeys(("rtol", "atol"), tuning.tolerance)
        solver = wp.solver.OdeSolver(equation, step, method=tuning.solver, **tolerances)
    state = wp.grid.State(grid, start.T.reshape(grid.shape).copy())
    for index in range(tuning.steps):
        state = solver.step(state, index * step)
    psi = state.data.reshape(own.points, count).T
    return psi * np.exp(-1j * tuning.zero * model.t_final) / math.sqrt(own.spacing)


class Truth:
    """The reference within the model's region, and the distance of other answers from it."""

    def __init__(self, model):
        fine, other = model.references
        self.x = np.linspace(*model.region, 2001)
        self.psi = fine.continued(solve_reference(model, fine), self.x)
        self.doubt = self.error(other.continued(solve_reference(model, other), self.x))

    def error(self, psi):
        return np.linalg.norm(reference.distance(psi, self.psi, self.x))


def comparisons():
    """Rows for the table of solvers."""
    for model in (make() for make in MODELS):
        truth = Truth(model)
        assert truth.doubt < min(model.tunings) / 20, (model.name, truth.doubt)
        for goal, tuning in model.tunings.items():
            ours = partial(xw.PRESETS[model.preset].propagate, tolerance=goal, limits=NO_LIMITS)
            theirs, run = partial(solve_wavepacket, model, tuning), ours()
            psi = np.array([run.psi(truth.x, curve=name) for name in model.curves])
            entries = {
                "default call": Entry("grid", truth.error(psi), ours),
                "wavepacket": Entry(tuning, truth.error(tuning.grid.continued(theirs(), truth.x)), theirs),
            }
            yield model.name, goal, entries
