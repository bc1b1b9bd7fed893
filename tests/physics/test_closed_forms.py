"""Every method against problems that can be solved by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import roots_hermite

import xgwp_widgets as xw
from xgwp_widgets.base import hermite
from xgwp_widgets.base.limits import Budget
from xgwp_widgets.results.result import observables_of, run_of
from xgwp_widgets.solvers.xgwp.evolution import step_through

from .. import reference
from ..paper_values import MORSE

START = {"x0": 1.3, "p0": -0.8, "width": 0.55}
X = np.linspace(-70, 70, 5001)
SOLVABLE = {
    "free": (xw.Polynomial([0]), 5, lambda t: reference.free_gaussian(X, t, **START)),
    "linear": (xw.Polynomial([0, 0.7]), 5, lambda t: reference.falling_gaussian(X, t, **START, slope=0.7)),
    "harmonic": (xw.Harmonic(2), 11, lambda t: reference.oscillator_gaussian(X, t, **START, k=2)),
    "inverted": (xw.Harmonic(-0.5), 2.5, lambda t: reference.oscillator_gaussian(X, t, **START, k=-0.5)),
    "function": (lambda x: x**2, 11, lambda t: reference.oscillator_gaussian(X, t, **START, k=2)),
}
METHODS = [
    {"method": "xgwp"},
    {"method": "gwp"},
    {"method": "grid"},
    {"method": "auto"},
    {"elements": "exact"},
]


@pytest.mark.parametrize("keywords", METHODS, ids=str)
@pytest.mark.parametrize("name", SOLVABLE)
def test_psi_is_right_with_its_phase_between_output_times(name, keywords):
    potential, t_final, solution = SOLVABLE[name]
    run = xw.propagate(potential, xw.Packet(**START), t_final, times=2, tolerance=1e-6, **keywords)
    for t in np.array([0, 0.137, 0.5, 0.871, 1]) * t_final:
        assert reference.distance(run.psi(X, t), solution(t), X) < 1e-6


def test_a_superposition_in_its_own_oscillator_only_gains_phases():
    a, t = np.array([1, 2j, 0, -1 + 1j]), 7.3
    run = xw.propagate(xw.Harmonic(1), xw.Packet(amplitudes=a), t)
    expected = reference.packet(X, amplitudes=a * np.exp(-1j * (np.arange(4) + 0.5) * t))
    assert reference.distance(run.psi(X), expected, X) < 1e-7
    assert run.frame.r.max() < 1e-7
    assert run.frame.theta == pytest.approx(run.times, abs=1e-7)


def test_the_stepper_is_of_fourth_order():
    run = xw.propagate(
        xw.Polynomial([0, 0, 0.5, 0.02, 0.01]), xw.Packet(1), 3, basis_size=12, tolerance=1e-11, check=False
    )
    fine, counts = run_of(run).solution.evolution, np.array([24, 48, 96])
    errors = []
    for count in counts:
        coarse = step_through(
            fine.trajectory,
            fine.residual,
            fine.amplitudes[0],
            np.linspace(0, 3, count + 1),
            Budget(xw.Limits()),
        )
        errors.append(np.linalg.norm(coarse.amplitudes[-1] - fine.amplitudes[-1]))
    assert -np.polyfit(np.log(counts), np.log(errors), 1)[0] == pytest.approx(4, abs=0.3)


def test_a_conjugated_run_returns_to_its_start():
    potential, start = xw.Morse(40, 0.1, 0), {"x0": -1.5, "p0": 0.4, "amplitudes": [1, 0.5j]}
    there = xw.propagate(potential, xw.Packet(**start), 3, tolerance=1e-6)
    back = xw.propagate(potential, xw.Packet.from_function(lambda x: there.psi(x).conj()), 3, tolerance=1e-6)
    assert reference.distance(back.psi(X).conj(), reference.packet(X, **start), X) < 2e-6


def test_steps_stay_few_beside_a_steep_wall():
    counts = [len(run_of(xw.PRESETS["nai"].propagate(basis_size=n)).solution.times) for n in (6, 80, 256)]
    assert max(counts) < 40


@pytest.mark.parametrize("method", ["xgwp", "grid"])
def test_output_times_change_no_physics(method):
    runs = [
        xw.PRESETS["morse"].replace(x0=45).propagate(method=method, times=times, check=False)
        for times in (2, 267, [1, 30])
    ]
    for run in runs[1:]:
        assert np.array_equal(run.psi(X + 70, 33.3), runs[0].psi(X + 70, 33.3))
        assert run.trusted_until == runs[0].trusted_until
        assert np.array_equal(
            observables_of(run).spectrum.intensities, observables_of(runs[0]).spectrum.intensities
        )


packets = st.builds(
    xw.Packet,
    x0=st.floats(10, 90),
    p0=st.floats(-3, 3),
    width=st.floats(0.3, 2),
    amplitudes=st.lists(st.complex_numbers(min_magnitude=0.01, max_magnitude=3), min_size=1, max_size=4),
)


@given(packets, st.integers(4, 60))
def test_norm_and_wronskian_hold_even_where_the_run_is_wrong(packet, size):
    run = xw.propagate(MORSE, packet, 40, basis_size=size, check=False, times=7)
    assert run.populations.sum(axis=1) == pytest.approx(1, abs=1e-10)
    assert (run.frame.epsilon_dot * run.frame.epsilon.conj()).imag == pytest.approx(1, abs=1e-10)


@given(packets, st.floats(-50, 50), st.floats(-20, 20))
def test_moving_the_origins_of_x_and_energy_changes_only_a_phase(packet, shift, offset):
    moved = xw.Packet(packet.x0 + shift, packet.p0, packet.width, packet.amplitudes)
    first = xw.propagate(MORSE, packet, 5, basis_size=24, check=False, times=2)
    second = xw.propagate(
        xw.Morse(10, 0.02, 60 + shift) + offset, moved, 5, basis_size=24, check=False, times=2
    )
    x = first.mean_x[-1] + np.linspace(-5, 5, 11)
    assert second.psi(x + shift) == pytest.approx(
        first.psi(x) * np.exp(1j * (packet.p0 * shift - 5 * offset)), abs=1e-5
    )


@pytest.mark.parametrize("size", [1, 2, 3, 20, 21, 104, 1023, 1536])
def test_the_collocation_points_are_the_roots_of_a_hermite_polynomial_and_diagonalise_y(size):
    points, vectors = hermite.collocation(size)
    raising = np.diag(np.sqrt(np.arange(1, size) / 2), -1)
    assert points == pytest.approx(roots_hermite(size)[0], abs=1e-11)
    assert abs(vectors.T @ vectors - np.eye(size)).max() < 1e-14
    assert abs(vectors * points @ vectors.T - raising - raising.T).max() < 1e-11
