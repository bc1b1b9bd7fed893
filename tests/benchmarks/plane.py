"""The plane beside its peers at equal, verified error, and its memory."""

import itertools
import subprocess
import sys
from functools import partial

import numpy as np
from scipy import fft

import xgwp_widgets as xw
from xgwp_widgets.presets.plane import PLANE

from .. import plane_reference, plane_values
from .fields import NO_LIMITS
from .peak import READ_PEAK
from .peers import Entry

FRAMES, _LOOKS = 100, 4
_SLIT_START, _WINDOW, _END = (-6, 0, 5, 0, 1, 2), 12, 3


def _through(line, values, points):
    """Values on a periodic line, continued to other points as the grid itself does."""
    k = 2 * np.pi * fft.fftfreq(len(line), line[1] - line[0])
    return np.exp(1j * np.outer(points - line[0], k)) @ fft.fft(values, axis=0, norm="forward")


def _wavepacket(reach, counts, cut, steps):
    import wavepacket as wp

    grid = wp.grid.Grid([wp.grid.PlaneWaveDof(-half, half, n) for half, n in zip(reach, counts, strict=True)])
    x, y = (dof.dvr_points for dof in grid.dofs)
    tops = [cut * (np.pi * n / (2 * half)) ** 2 / 2 for half, n in zip(reach, counts, strict=True)]

    class Slits(wp.operator.OperatorBase):
        """It has no operator for a potential that is not a product."""

        def __init__(self):
            super().__init__(grid, False)
            self.values = plane_values.double_slit(x[:, None], y)

        def apply_to_wave_function(self, psi, t):
            return self.values * psi

        apply_from_left = apply_from_right = None

    along_x, along_y = (wp.operator.CartesianKineticEnergy(grid, k, 1.0, top) for k, top in enumerate(tops))
    equation = wp.expression.SchroedingerEquation(along_x + along_y + Slits())
    solver = wp.solver.ChebychevSolver(equation, _END / steps, (0, 60 + sum(tops)))
    states = [wp.grid.State(grid, plane_reference.gaussian(x[:, None], y, _SLIT_START))]
    for _ in range(steps):
        states.append(solver.step(states[-1], 0.0))
    return x, y, [state.data for state in states]


def double_slit(tolerance=1e-2):
    """The error is the largest at four times, within ±12. ``wavepacket`` gets the cheapest box, grid and cut that match ours."""
    times = np.linspace(0, _END, _LOOKS + 1)
    _, y, cell, truth = plane_reference.on_a_grid(plane_values.double_slit, _SLIT_START, times, 24, 0.12)
    inside = abs(y[0]) < _WINDOW
    points, truth = y[0, inside], truth[:, 0, inside][..., inside]

    def error(psi):
        return np.linalg.norm(psi - truth, axis=(1, 2)).max() * cell**0.5

    def peer_error(*settings):
        x, y, states = _wavepacket(*settings, _LOOKS)
        return error([_through(y, _through(x, psi, points).T, points).T for psi in states])

    def ours(frames=0):
        start, window = xw.Packet2D(*_SLIT_START), (-_WINDOW, _WINDOW)
        run = xw.propagate(SLITS, start, _END, window=window, tolerance=tolerance)
        return run.psi(points[::2, None], points[::2], np.linspace(0, _END, frames)) if frames else run

    own = error(ours().psi(points[:, None], points, times))
    tries = itertools.product([(16, 14), (18, 16), (20, 18)], (0.2, 0.18, 0.165), (0.26, 0.22, 0.2), (0.5, 1))
    settings = [
        (
            reach,
            [
                2 * fft.next_fast_len(round(half / step), real=True)
                for half, step in zip(reach, steps, strict=True)
            ],
            cut,
        )
        for reach, *steps, cut in tries
    ]
    settings.sort(
        key=lambda one: (
            np.prod(one[1])
            * (60 + one[2] * sum((np.pi * n / h) ** 2 / 8 for h, n in zip(*one[:2], strict=True)))
        )
    )
    best, found = next((one, e) for one in settings if (e := peer_error(*one)) <= own)
    words = "{} × {} points".format(*best[1])
    for name, frames in ("Double slit", 0), (f"Double slit, {FRAMES} frames", FRAMES):
        peer = Entry(words, found, partial(_wavepacket, *best, frames or 1))
        yield name, tolerance, {"default call": Entry("grid", own, partial(ours, frames)), "wavepacket": peer}


def _band(u, half):
    return f"(erfc(-({u} + {half})/0.2) - erfc(-({u} - {half})/0.2))/2"


SLITS = xw.Formula(f"60 ({_band('x', 0.4)}) (1 - {_band('y - 2', 0.8)} - {_band('y + 2', 0.8)})")
_BOX, _MEAN_WAVE = ((12, 440), (14, 400)), 2.7  # the grid's wave numbers are centred on that


def _split(counts, steps):
    """Strang's splitting with U − Δt²|∇U|²/24, in single precision."""
    x, y = (np.linspace(*ends, n, endpoint=False) for ends, n in zip(_BOX, counts, strict=True))
    kx, ky = (2 * np.pi * fft.fftfreq(len(u), u[1] - u[0]) for u in (x, y))
    kx, ky = (k - 2 * k.min() * (k < _MEAN_WAVE + k.min()) for k in (kx, ky))
    u, dt = plane_values.coupled_morse(x[:, None], y), 70 / steps
    half = np.exp(-0.5j * dt * (u - dt**2 / 24 * np.square(np.gradient(u, x, y)).sum(axis=0))).astype(
        np.complex64
    )
    flow, kick = np.exp(-0.5j * dt * (kx[:, None] ** 2 + ky**2)).astype(np.complex64), half * half
    psi = (plane_reference.gaussian(x[:, None], y, (19.5, 22, 0, 0, 0.5**0.5, 0.5**0.5)) / half).astype(
        np.complex64
    )
    for _ in range(steps):
        psi = fft.ifft2(fft.fft2(psi * kick, overwrite_x=True) * flow, overwrite_x=True)
    return x, y, psi * half


def coupled_morse(goal=1e-2):
    """The truth is XGWP with 80 × 80 states, which a test holds to the reference values."""
    truth = plane_values.solved("coupled_morse", basis_size=80, limits=NO_LIMITS)

    def error(x, y, psi):
        return np.linalg.norm(psi - truth.psi(x[:, None], y)) * np.sqrt((x[1] - x[0]) * (y[1] - y[0]))

    tries = sorted(
        itertools.product([(640, 576), (720, 640), (800, 720)], (200, 240, 280)),
        key=lambda one: np.prod(one[0]) * one[1],
    )
    best, found = next((one, e) for one in tries if (e := error(*_split(*one))) <= goal)
    ours = partial(plane_values.solved, "coupled_morse", tolerance=goal)
    x, y = (np.linspace(*ends, 300) for ends in _BOX)
    own = error(x, y, (run := ours()).psi(x[:, None], y))
    entries = {
        "default call": Entry("{} × {} states".format(*run.basis_size), own, ours),
        "fitted grid": Entry(
            "{} × {} points, {} steps".format(*best[0], best[1]), found, partial(_split, *best)
        ),
    }
    return "Two Morse bonds", goal, entries


def comparisons():
    """Rows for the table of solvers."""
    yield coupled_morse()
    yield from double_slit()


_PEAK = f"""
import sys, xgwp_widgets as xw
explorer = xw.Explorer(sys.argv[1])
time = next(view for view in explorer.children[0].children[-1].children[2].children if isinstance(view, xw.TimeControl))
time._hear(dict(event="ready"))
explorer.model.settle()
{READ_PEAK}
print(peak, "MB, with a film of", round(len(time._film.numbers) / 1e6, 1), "MB")
"""


def memory():
    """The peak of a process that opens the Explorer on a preset and makes its film."""
    for key in PLANE:
        print(
            f"{key}: {subprocess.check_output([sys.executable, '-c', _PEAK, key], text=True)}",
            end="",
            flush=True,
        )
