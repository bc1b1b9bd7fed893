"""Phase space, momentum and spectra against closed forms."""

import math

import numpy as np
import pytest
from scipy import signal, special

import xgwp_widgets as xw
from xgwp_widgets.base import limits
from xgwp_widgets.solvers.states.grid import GridState
from xgwp_widgets.solvers.states.measures import probability_between
from xgwp_widgets.solvers.xgwp.evolution import FockEvolution

from .. import reference
from ..paper_values import GAUSSIAN, NAI

methods = pytest.mark.parametrize("method", ["xgwp", "grid"])


@methods
@pytest.mark.parametrize("n", [1, 5, 149])
def test_a_fock_state_has_its_wigner_function_and_both_marginals(n, method):
    run = xw.propagate(
        xw.Harmonic(1),
        xw.Packet(amplitudes=[0] * n + [1]),
        0.3,
        basis_size=150,
        method=method,
        tolerance=1e-6,
    )
    x, p = np.linspace(-21, 21, 301), np.linspace(-21, 21, 311)
    square = 2 * (x**2 + p[:, None] ** 2)
    wigner = run.wigner(x, p)
    assert (
        abs(wigner - (-1) ** n / np.pi * np.exp(-square / 2) * special.eval_laguerre(n, square)).max() < 1e-6
    )
    assert wigner.sum(axis=0) * (p[1] - p[0]) == pytest.approx(
        reference.oscillator_state(n, x) ** 2, abs=1e-6
    )
    assert wigner.sum(axis=1) * (x[1] - x[0]) == pytest.approx(
        reference.oscillator_state(n, p) ** 2, abs=1e-6
    )


@methods
def test_a_squeezed_state_turns_rigidly_in_phase_space(method):
    t, width, x, p = 0.9, 0.25, np.linspace(-7, 7, 61), np.linspace(-8, 8, 71)
    run = xw.propagate(xw.Harmonic(1), xw.Packet(2, -1, width), t, method=method, tolerance=1e-6)
    back = (x + 1j * p[:, None]) * np.exp(1j * t) - (2 - 1j)
    assert run.wigner(x, p) == pytest.approx(
        np.exp(-(back.real**2) / (2 * width**2) - 2 * width**2 * back.imag**2) / np.pi, abs=1e-6
    )
    assert run.wigner(x, p, moving=True) == pytest.approx(np.exp(-(x**2) - p[:, None] ** 2) / np.pi, abs=1e-6)


@methods
def test_a_thermal_state_is_a_wider_gaussian_in_phase_space(method):
    x, cold = np.linspace(-5, 5, 21), math.tanh(0.5)
    run = xw.propagate(xw.Harmonic(1), xw.thermal(xw.Harmonic(1), 1), 1, method=method)
    assert run.wigner(x, x) == pytest.approx(
        cold / np.pi * np.exp(-cold * (x**2 + x[:, None] ** 2)), abs=2e-5
    )
    assert run.momentum_density(x) == pytest.approx(np.sqrt(cold / np.pi) * np.exp(-cold * x**2), abs=2e-5)
    assert run.energy == pytest.approx(0.5 / cold, abs=2e-4)


@methods
def test_moments_and_momenta_agree_with_the_wave_function_in_real_units(method):
    problem = NAI["problem"] | {"packet": xw.Packet(2.67, 5, 0.056, [1, 0.5j, 0.3])}
    run = xw.propagate(**problem, method=method, tolerance=1e-6, times=3)
    x, p = np.linspace(2, 11, 4001), np.linspace(20, 160, 281)
    psi, dx, dp = run.psi(x), x[1] - x[0], p[1] - p[0]
    density = abs(np.exp(-1j * np.outer(p, x)) @ psi * dx) ** 2 / (2 * np.pi)
    assert run.momentum_density(p) == pytest.approx(density, abs=1e-7)
    assert run.mean_p[-1] == pytest.approx(density @ p * dp, rel=1e-5)
    assert run.momentum_width[-1] ** 2 == pytest.approx(density @ (p - run.mean_p[-1]) ** 2 * dp, rel=1e-3)
    assert run.mean_x[-1] == pytest.approx(abs(psi) ** 2 @ x * dx, rel=1e-6)
    assert run.wigner([5.0, 5.5], p).sum(axis=0) * dp == pytest.approx(run.density([5.0, 5.5]), abs=1e-5)
    kinetic = 4.180159e-3 / problem["mass"] / 2 * (density @ p**2 * dp)  # ħ²/amu in eV Å²
    assert run.energy == pytest.approx(kinetic + abs(psi) ** 2 @ run.potential(x) * dx, rel=1e-5)


@methods
def test_a_displaced_oscillator_has_a_poisson_progression(method):
    run = xw.propagate(xw.Harmonic(1) + 100, xw.Packet(2), 70, method=method, times=[0, 1, 50])
    energies, intensities = run.spectrum()
    sigma, v = run.resolution / 2.35482, np.arange(20)[:, None]
    lines = (
        np.exp(-2) * 2.0**v / special.factorial(v) * np.exp(-((energies - 100.5 - v) ** 2) / (2 * sigma**2))
    )
    assert intensities == pytest.approx(lines.sum(axis=0) / (sigma * math.sqrt(2 * np.pi)), abs=5e-4)
    assert intensities.sum() * (energies[1] - energies[0]) == pytest.approx(1, abs=1e-6)
    assert run.autocorrelation == pytest.approx(
        np.exp(2 * (np.exp(-1j * run.times) - 1) - 100.5j * run.times), abs=2e-4
    )


def test_morse_lines_lie_at_the_levels_in_the_callers_units():
    energies, intensities = (
        xw.PRESETS["hcl"].replace(t_final=200).propagate(method="grid", tolerance=1e-3).spectrum()
    )
    peaks, v = signal.find_peaks(intensities, height=0.002 * intensities.max())[0][:4], np.arange(4) + 0.5
    a, b, c = (np.log(intensities[peaks + k]) for k in (-1, 0, 1))
    tops = energies[peaks] + (energies[1] - energies[0]) * (a - c) / (2 * (a - 2 * b + c))
    assert tops == pytest.approx(2990.9463 * v - 52.8186 * v**2, abs=0.5)


def test_the_band_of_nai_reflects_the_packet():
    energies, intensities = xw.propagate(**NAI["problem"]).spectrum()
    e = energies[energies > 0.1]
    x = 2.67 - np.log(e / 0.813) / 4.08
    reflected = abs(reference.packet(x, 2.67, width=0.056)) ** 2 / (4.08 * e)
    assert abs(intensities[energies > 0.1] - reflected).max() < 0.1 * reflected.max()


def test_a_thermal_spectrum_has_boltzmann_lines():
    energies, intensities = xw.propagate(xw.Harmonic(1), xw.thermal(xw.Harmonic(1), 0.7), 60).spectrum()
    areas = [intensities[abs(energies - v - 0.5) < 0.5].sum() * (energies[1] - energies[0]) for v in range(3)]
    assert areas == pytest.approx((1 - math.exp(-1 / 0.7)) * np.exp(-np.arange(3) / 0.7), abs=1e-4)


def test_a_spectrum_carries_its_runs_warning():
    run = xw.propagate(**GAUSSIAN["problem"] | {"packet": xw.Packet(50)}, basis_size=20, check=False)
    with pytest.warns(xw.AccuracyWarning):
        run.spectrum()


def test_a_trace_of_error_beside_a_pole_does_not_swamp_the_energy():
    wall, x = xw.LennardJones(4e8, 4e3), np.linspace(6.2, 7.8, 2001)
    start = xw.Packet(7, 0, 0.1)
    energy = 1 / (8 * 0.1**2) + wall(x) @ abs(start.psi(x)) ** 2 * (x[1] - x[0])
    assert xw.propagate(wall, start, 0.2).energy == pytest.approx(energy, rel=0.1)


def test_work_done_before_the_first_time_does_not_set_the_pace(monkeypatch):
    run, clock, real = xw.PRESETS["morse"].propagate(), [0.0], FockEvolution.at

    def slowly(*arguments):
        clock[0] += 1
        return real(*arguments)

    monkeypatch.setattr(limits, "_clock", lambda: clock[0])
    monkeypatch.setattr(FockEvolution, "at", slowly)
    assert (run.mean_x[0], clock) == (pytest.approx(19.5), [1])


@pytest.mark.parametrize(
    "ask",
    [
        lambda run: run.frame_at(1.3),
        lambda run: run.density(0, 1.3),
        lambda run: run.evolution_matrix(),
        lambda run: run.energy,
    ],
)
def test_nothing_is_worked_out_from_a_function_that_has_changed(ask):
    k = [1.0]
    run = xw.propagate(lambda x: k[0] * x**2 / 2 + 0.01 * x**4, xw.Packet(1), 3, basis_size=16, times=2)
    k[0] = 30
    with pytest.raises(ValueError, match="no longer returns"):
        ask(run)


@pytest.mark.parametrize(("low", "high"), [(-math.inf, 0.37), (0.37, math.inf), (-1.2, 2.9), (1, 1 + 1e-9)])
def test_a_probability_on_an_even_grid_is_that_of_the_gaussian(low, high):
    x = np.linspace(-12, 14, 90, endpoint=False)
    psi = reference.packet(x, x0=1, p0=2, width=1.3)
    state = GridState(x[0], x[1] - x[0], np.array([[0.6 * psi], [0.8j * psi]]))
    expected = special.ndtr((high - 1) / 1.3) - special.ndtr((low - 1) / 1.3)
    assert probability_between(state, low, high) == pytest.approx(expected, abs=1e-12)
