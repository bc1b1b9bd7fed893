"""Potentials, packets, levels and mixtures."""

import math
import warnings

import mpmath
import numpy as np
import pytest

import xgwp_widgets as xw
from xgwp_widgets.system.problem import Problem

from .. import reference

X = np.linspace(-30, 30, 3001)
OH = {"potential": xw.Morse(0.1994, 1.189, 1.821), "mass": 1728.539, "units": xw.ATOMIC}
CURVES = [
    (xw.Morse(3, 0.7, 1), lambda x: 3 * (1 - mpmath.exp(-0.7 * (x - 1))) ** 2),
    (xw.Exponential(2, 0.4, 1), lambda x: 2 * mpmath.exp(-0.4 * (x - 1))),
    (xw.Harmonic(3, 1), lambda x: 1.5 * (x - 1) ** 2),
    (xw.Polynomial([1, 2, 3, 4, 5]), lambda x: 1 + 2 * x + 3 * x**2 + 4 * x**3 + 5 * x**4),
    (xw.LennardJones(50, 9), lambda x: 50 / x**12 - 9 / x**6),
    (np.float64(2) * xw.Harmonic(1) - np.sin + 3, lambda x: x**2 - mpmath.sin(x) + 3),
    (1 - (xw.Harmonic(0) + math.exp) / 4, lambda x: 1 - mpmath.exp(x) / 4),
]


@pytest.mark.parametrize(("potential", "plain"), CURVES)
def test_derivatives_match_arbitrary_precision(potential, plain):
    for order in range(5):
        expected = [float(mpmath.diff(plain, x, order)) for x in (1.2, 2.5)]
        assert potential.derivative([1.2, 2.5], order) == pytest.approx(expected, rel=1e-6, abs=1e-7)
    problem = Problem(potential, xw.Packet(1.2, width=0.1 / 2**0.5), 1, 25, xw.SCALED)  # L = 0.1, ħω₀ = 4
    assert problem.expansion(12.0, 0.0) == pytest.approx(
        [float(mpmath.diff(plain, 1.2, k)) * 0.1**k / 4 for k in range(3)], rel=1e-6
    )


def test_a_sum_keeps_the_parameters_of_its_terms_apart():
    both = xw.Exponential(1, 2) + xw.Exponential(3, 4)
    assert both.replace(beta_2=0)(1.0) == pytest.approx(math.exp(-2) + 3)


def test_a_function_written_for_single_numbers_works():
    run = xw.propagate(lambda x: math.cosh(x / 9) if x > -1e9 else 0, xw.Packet(2), 3)
    assert run.psi(X) == pytest.approx(
        xw.propagate(lambda x: np.cosh(x / 9), xw.Packet(2), 3).psi(X), abs=1e-9
    )


def test_a_function_whose_variable_changed_since_the_run_is_noticed():
    k = 1
    run = xw.propagate(lambda x: k * x**2, xw.Packet(1), 3)
    final = run.density(X)
    k = 2
    assert np.array_equal(run.density(X), final)
    with pytest.raises(ValueError, match="no longer returns"):
        run.density(X, 1.234)


@pytest.mark.parametrize("n", [0, 43, 44, 171, 400, 1023])
def test_high_oscillator_states_are_right(n):
    y = np.array([0.3, 0.7, 1.0, 1.05]) * math.sqrt(2 * n + 1)
    norm = mpmath.sqrt(2**n * mpmath.factorial(n) * mpmath.sqrt(mpmath.pi))
    expected = [float(mpmath.hermite(n, v) * mpmath.exp(-(mpmath.mpf(v) ** 2) / 2) / norm) for v in y]
    assert xw.Packet(amplitudes=[0] * n + [1]).psi(y) == pytest.approx(expected, rel=1e-9, abs=0)


def test_any_wave_function_is_projected():
    def cat(x):
        return np.exp(-((x - 7) ** 2) + 1j * x) + 0.5 * np.exp(-((x - 11) ** 2) / 2)

    expected = cat(X) / reference.distance(cat(X), 0, X)
    assert reference.distance(xw.Packet.from_function(cat).psi(X), expected, X) < 1e-7


def test_what_a_projection_misses_counts_in_the_error():
    packet = xw.Packet.from_function(lambda x: np.exp(-abs(x)))
    run = xw.propagate(xw.Harmonic(1), packet, 1, basis_size=12, check=False)
    assert 0.5 < reference.distance(run.psi(X, 0), np.exp(-abs(X)), X) / run.error[0] < 1.1


def test_oh_has_its_published_levels():
    levels = xw.eigenstates(count=5, **OH)
    assert [float(f"{e:.6g}") for e in levels.energies] == [
        0.00892781,
        0.02617,
        0.0425944,
        0.0582008,
        0.0729895,
    ]
    run = xw.propagate(packet=levels.packets[3], t_final=200, **OH)
    assert run.autocorrelation == pytest.approx(np.exp(-1j * levels.energies[3] * run.times), abs=1e-4)


def test_a_morse_well_gives_all_its_levels_and_no_more():
    v = np.arange(7) + 0.5
    assert xw.eigenstates(xw.Morse(6.5, 0.5, 3), 7).energies == pytest.approx(
        0.5 * math.sqrt(13) * v - v**2 / 8, abs=1e-7
    )
    with pytest.raises(ValueError, match="count must be at most 7"):
        xw.eigenstates(xw.Morse(6.5, 0.5, 3), 8)
    with pytest.raises(ValueError, match="must have a well"):
        xw.eigenstates(xw.Exponential(1, 1), 1)


def test_the_quartic_well_has_its_known_levels():
    assert xw.eigenstates(lambda x: x**4, 2, mass=0.5).energies == pytest.approx(
        [1.0603620905, 3.7996730298], abs=1e-8
    )


def test_a_double_well_tunnels_in_the_time_that_its_pair_gives():
    well = xw.Polynomial([0, 0, -1, 0, 0.1])
    levels = xw.eigenstates(well, 2, near=-2)
    even, odd = levels.packets
    left = xw.Packet.from_function(lambda x: even.psi(x) - odd.psi(x))
    run = xw.propagate(well, left, np.pi / np.diff(levels.energies)[0], method="auto")
    assert run.method == "grid"
    assert run.probability(high=0, t=0) > 0.99
    assert reference.distance(run.density(X), run.density(-X, 0), X) < 1e-4


def test_near_chooses_between_separate_wells():
    def wells(x):
        return -20 * np.exp(-((x + 9) ** 2)) - 30 * np.exp(-((x - 9) ** 2)) + 50 * np.exp(-(x**2))

    centres = [xw.eigenstates(wells, 1, near=near).packets[0].x0 for near in (-8, 8, None)]
    assert centres == pytest.approx([-9, 9, 9], abs=1e-3)


@pytest.mark.parametrize("method", ["xgwp", "grid"])
def test_a_released_thermal_cloud_spreads_as_a_gaussian(method):
    mixture = xw.thermal(xw.Harmonic(1), kT=1.5)
    run = xw.propagate(xw.Polynomial([0]), mixture, 2, method=method)
    variance = 2.5 / math.tanh(1 / 3)
    assert run.density(X) == pytest.approx(
        np.exp(-(X**2) / (2 * variance)) / math.sqrt(2 * np.pi * variance), abs=1e-5
    )
    assert run.populations[-1, :3] == pytest.approx(
        (1 - math.exp(-1 / 1.5)) * np.exp(-np.arange(3) / 1.5), abs=1e-4
    )
    with pytest.raises(ValueError, match="mixture has no single psi"):
        run.psi(X)


def test_neglected_weight_counts_in_the_error():
    mixture = xw.thermal(xw.Harmonic(1), kT=2, neglect=0.01)
    missing = math.exp(-len(mixture.packets) / 2)
    assert xw.propagate(xw.Harmonic(2), mixture, 1).error == pytest.approx(missing, rel=0.05)


def test_temperatures_at_both_extremes():
    assert xw.thermal(kT=0, **OH).weights == (1.0,)
    with pytest.raises(ValueError, match="kT must be low enough"):
        xw.thermal(kT=1, **OH)


@pytest.mark.parametrize(
    ("potential", "levels"),
    [
        (xw.Formula("1/x^2 - 1/x"), [-1 / 8, -1 / 18]),
        (xw.Formula("3/x^2 - 1/x"), [-1 / 18]),
        (xw.Formula("x^2/2 + 1/x^2"), [2.5, 4.5, 6.5, 8.5]),
        (lambda x: np.where(x > 0, x * x / 2, np.inf), [1.5, 3.5]),
        (lambda x: np.where(abs(x - 1) < 1, 0, np.inf), [np.pi**2 / 8, np.pi**2 / 2]),
        (np.abs, [0.8086165175, 1.8557570815]),  # from the zeros of Airy's function and its slope
    ],
)
def test_poles_hard_walls_and_kinks_have_their_known_levels(potential, levels):
    assert xw.eigenstates(potential, len(levels), near=1).energies == pytest.approx(levels, rel=1e-5)


@pytest.mark.parametrize(
    ("potential", "level"),
    [(lambda x: np.where(abs(x) < 1, 0, 1e6), 1.231958), (lambda x: np.where(x > 0, x, 1e9), 1.85573)],
)
def test_a_level_beside_a_steep_step_is_right_or_says_that_it_is_not(potential, level):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        (found,) = xw.eigenstates(potential, 1, near=0.5).energies
    assert found == pytest.approx(level, rel=0.01 if caught else 2e-4)


def test_a_fast_wave_is_not_taken_for_a_slow_one():
    assert xw.Packet.from_function(lambda x: np.exp(-x * x / 400 + 300j * x)).p0 == pytest.approx(300)


def test_a_heavy_packet_has_its_energy():
    assert xw.propagate(lambda x: x * x / 2, xw.Packet(width=1), 1, mass=1e5).energy == pytest.approx(
        0.5, rel=1e-4
    )
