"""The solvers that XGWP is compared with, and a search for the best settings of each."""

import math
import time
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.interpolate import make_interp_spline

import xgwp_widgets as xw
from xgwp_widgets.base import hermite

from .. import reference


def forget():
    """Empty the caches that would carry work from one run to the next."""
    for cache in hermite._small, hermite._large, hermite._recurrence:
        cache.cache_clear()


def timed(solve, seconds=1.0):
    """The shortest of many runs, with nothing kept between them."""
    times, end = [], time.perf_counter() + seconds
    while len(times) < 3 or time.perf_counter() < end:
        forget()
        start = time.perf_counter()
        solve()
        times.append(time.perf_counter() - start)
    return min(times)


class Example:
    """A problem in scaled units, solved once on a generous grid so that every answer can be verified."""

    def __init__(self, name, potential, plain, x0, t_final, box, spacing):
        self.name, self.potential, self.plain, self.x0, self.t_final = name, potential, plain, x0, t_final
        self.x = np.arange(*box, spacing)
        u, times = np.minimum(plain(self.x), 400), np.linspace(0, t_final, 141)
        history = reference.chebyshev(u, reference.packet(self.x, x0), self.x, times)
        self.truth, self.envelope = history[-1], (abs(history) ** 2).max(axis=0) * spacing

    def box(self, tail):
        low, high = (np.argmax(np.cumsum(side) > tail**2) for side in (self.envelope, self.envelope[::-1]))
        return self.x[low], self.x[-high - 1]

    def error(self, box, psi):
        """Of values on a periodic grid, continued between its points as the grid itself does."""
        fine = np.zeros(16 * len(psi), complex)
        fine[np.rint(fft.fftfreq(len(psi)) * len(psi)).astype(int)] = fft.fft(psi, norm="forward")

        curve = make_interp_spline(
            np.linspace(*box, len(fine), endpoint=False), fft.ifft(fine, norm="forward"), k=5
        )
        inside = (self.x >= box[0]) & (self.x < box[1])
        return reference.distance(np.where(inside, curve(np.clip(self.x, *box)), 0), self.truth, self.x)


class Entry(NamedTuple):
    settings: str
    error: float
    solve: object


_b, _a = [0.0829844064174052, 0.396309801498368, -0.0390563049223486], [0.245298957184271, 0.604872665711080]
SCHEMES = {
    2: ([0.5, 0.5], [1.0]),
    4: ([*_b, 1 - 2 * sum(_b), *_b[::-1]], [*_a, 0.5 - sum(_a), 0.5 - sum(_a), *_a[::-1]]),
}


def split_operator(example, box, points, steps, order):
    x, h = np.linspace(*box, points, endpoint=False), example.t_final / steps
    u, kinetic = example.plain(x), (2 * np.pi * fft.fftfreq(points, x[1] - x[0])) ** 2 / 2
    kicks, flows = SCHEMES[order]
    # The last kick of one step and the first of the next are one.
    stages = [
        (np.exp(-1j * h * a * kinetic), np.exp(-1j * h * b * u))
        for a, b in zip(flows, [*kicks[1:-1], 2 * kicks[0]], strict=True)
    ]
    edge = np.exp(-1j * h * kicks[0] * u)
    psi = np.exp(-((x - example.x0) ** 2) / 2) / np.pi**0.25 * edge
    for _ in range(steps):
        for flow, kick in stages:
            psi = fft.fft(psi, overwrite_x=True)
            psi *= flow
            psi = fft.ifft(psi, overwrite_x=True)
            psi *= kick
    return psi / edge


def smallest(works, start=2, most=10**6):
    """The smallest whole number that works, to within 3%, or None."""
    low, high = 0, start
    while not works(high):
        low, high = high, 2 * high
        if high > most:
            return None
    while high - low > max(1, high // 32):
        middle = (low + high) // 2
        low, high = (low, middle) if works(middle) else (middle, high)
    return high


def fit_grid(example, goal):
    """The box and the fewest points that meet the goal, with a little to spare for the time steps."""
    found = []
    for tail in goal, goal / 3, goal / 10, goal / 100:
        box = example.box(tail)

        def works(points, box=box):
            psi = split_operator(example, box, fft.next_fast_len(points, real=True), 300, 4)
            return example.error(box, psi) < 0.8 * goal

        if points := smallest(works, 32, 8192):
            found.append((fft.next_fast_len(points, real=True), box))
    return min(found)[::-1]


def best_split_operator(example, goal, box, points, order):
    def error(steps):
        return example.error(box, split_operator(example, box, points, steps, order))

    steps = smallest(lambda steps: error(steps) <= goal)
    settings = f"{points} points on [{box[0]:.0f}, {box[1]:.0f}), {steps} steps"
    return Entry(settings, error(steps), lambda: split_operator(example, box, points, steps, order))


def best_wavepacket(example, goal, box, points):
    import wavepacket as wp

    def solve(steps, ceiling, fastest):
        grid = wp.grid.Grid(wp.grid.PlaneWaveDof(*box, points))
        u = example.plain(grid.dofs[0].dvr_points)
        kinetic = fastest * (np.pi * points / (box[1] - box[0])) ** 2 / 2
        ceiling = u.min() + ceiling * (u.max() - u.min())
        hamiltonian = wp.operator.CartesianKineticEnergy(grid, 0, 1.0, kinetic) + wp.operator.Potential1D(
            grid, 0, example.plain, ceiling
        )
        equation = wp.expression.SchroedingerEquation(hamiltonian)
        solver = wp.solver.ChebychevSolver(equation, example.t_final / steps, (u.min(), ceiling + kinetic))
        state = wp.builder.product_wave_function(grid, lambda x: np.exp(-((x - example.x0) ** 2) / 2))
        for _ in range(steps):
            state = solver.step(state, 0.0)
        return state.data / math.sqrt((box[1] - box[0]) / points)

    entries = []
    for options in (
        (steps, ceiling, fastest) for steps in (1, 4) for ceiling in (1, 0.85, 0.7) for fastest in (1, 0.85)
    ):
        if (error := example.error(box, solve(*options))) <= goal:
            settings = "the same grid, {} step(s), U cut at {:.0%} and T at {:.0%}".format(*options)
            entries.append(Entry(settings, error, lambda options=options: solve(*options)))
    return min(entries, key=lambda entry: timed(entry.solve, 0))


def ours(example, **keywords):
    def solve():
        return xw.propagate(example.potential, xw.Packet(example.x0), example.t_final, times=2, **keywords)

    run = solve()
    settings = f"N = {run.basis_size}" if run.method == "xgwp" else "its own choice"
    return Entry(settings, reference.distance(run.psi(example.x), example.truth, example.x), solve)
