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
    while not times or time.perf_counter() < end:
        forget()
        start = time.perf_counter()
        solve()
        times.append(time.perf_counter() - start)
    return min(times)


class Example:
    """A problem in scaled units, solved once on a generous grid so that every answer can be verified.

    ``plain`` is U on an even grid, written without the package. The peers may cut it off at ``ceiling``.
    """

    def __init__(self, name, potential, plain, packet, t_final, box, spacing, ceiling=400, **keywords):
        self.name, self.potential, self.packet, self.t_final = name, potential, packet, t_final
        self.plain, self.keywords = lambda x: np.minimum(plain(x), ceiling), keywords
        self.x, history = self.history(box, spacing, np.linspace(0, t_final, 141))
        self.truth, self.envelope = history[-1], (abs(history) ** 2).max(axis=0) * spacing

    def start(self, x):
        return reference.packet(x, self.packet.x0, self.packet.p0, self.packet.width)

    def history(self, box, spacing, times):
        x = np.arange(*box, spacing)
        return x, reference.chebyshev(self.plain(x), self.start(x), x, times)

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
    psi = example.start(x) * edge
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
    for tail in goal / 2, goal / 5, goal / 30:
        box = example.box(tail)

        def works(points, box=box):
            x = np.linspace(*box, fft.next_fast_len(points, real=True), endpoint=False)
            (psi,) = reference.chebyshev(example.plain(x), example.start(x), x, [example.t_final])
            return example.error(box, psi) < 0.8 * goal

        if points := smallest(
            works, max(8, (finest := int(np.ptp(box) / (example.x[1] - example.x[0]))) // 16), 2 * finest
        ):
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
        state = wp.builder.product_wave_function(grid, example.start)
        for _ in range(steps):
            state = solver.step(state, 0.0)
        return state.data / math.sqrt((box[1] - box[0]) / points)

    def error(*options):
        with np.errstate(all="ignore"):
            psi = solve(*options)
        return example.error(box, psi) if np.isfinite(psi).all() else np.inf

    # The fewest steps that work, and then each cut as low as the goal allows.
    steps = next(steps for steps in (1, 4, 16, 64) if error(steps, 1, 1) <= goal)
    cuts = [1.0, 1.0]
    for which in 0, 1:
        while (
            cuts[which] > 1e-3
            and error(steps, *(lower := [cut * 0.8 ** (k == which) for k, cut in enumerate(cuts)])) <= goal
        ):
            cuts = lower
    settings = f"{points} points, U cut at {cuts[0]:.0%} and T at {cuts[1]:.0%}"
    return Entry(settings, error(steps, *cuts), lambda: solve(steps, *cuts))


def ours(example, **keywords):
    def solve():
        return xw.propagate(
            example.potential, example.packet, example.t_final, **example.keywords, **keywords
        )

    run = solve()
    settings = f"N = {run.basis_size}" if run.method == "xgwp" else "grid"
    return Entry(settings, reference.distance(run.psi(example.x), example.truth, example.x), solve)


def in_turns(entries, rounds=3):
    """The shortest time of each. In turns, so that a slow spell of the machine falls on all alike."""
    return np.min([[timed(entry.solve, 0.3) for entry in entries] for _ in range(rounds)], axis=0)
