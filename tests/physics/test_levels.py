"""The levels of wells with jumps, walls and poles, and a packet's population of them."""

import dataclasses
import math

import numpy as np
import pytest
from scipy import optimize, special

import xgwp_widgets as xw

from .. import reference

BOX = xw.Formula("0 if 0 < x < 1 else inf")
N = np.arange(1, 21)


def square_well(depth, half):
    """From z + asin(z/z0) = nπ/2, with z = k × half."""
    z0 = half * math.sqrt(2 * depth)

    def shortfall(angle, n):  # z = z0 cos(angle), which keeps the digits of a level near the rim
        return z0 * math.cos(angle) - angle - n * math.pi / 2

    angles = [
        optimize.brentq(shortfall, 0, math.pi / 2, (n,), 1e-18) for n in range(math.ceil(2 * z0 / math.pi))
    ]
    return -depth * np.sin(angles) ** 2


@pytest.mark.parametrize(
    ("depth", "half"), [(5, 2), (1e-4, 1), (1e6, 5e-7), (300, 1), ((math.pi / 2 + 1e-4) ** 2 / 2, 1)]
)
@pytest.mark.parametrize("typed", [True, False])
def test_a_square_well_gives_all_its_levels_and_no_more(depth, half, typed):
    well = xw.Formula("-V (|x| < a)", V=depth, a=half) if typed else lambda x: -depth * (abs(x) < half)
    expected = square_well(depth, half)
    assert xw.eigenstates(well, len(expected)).energies == pytest.approx(expected, rel=1e-6, abs=0)
    with pytest.raises(ValueError, match=f"at most {len(expected)}, the number of levels"):
        xw.eigenstates(well, len(expected) + 1)


def test_a_level_that_just_fails_to_be_bound_is_not_counted():
    with pytest.raises(ValueError, match="at most 1,"):
        xw.eigenstates(xw.Formula("-V (|x| < 1)", V=(math.pi / 2 - 1e-4) ** 2 / 2), 2)


@pytest.mark.parametrize(
    ("potential", "expected"),
    [
        (xw.Formula("-1/x"), -0.5 / N**2),
        (xw.Formula("-1/|r - 3|"), -0.5 / N**2),
        (lambda x: -1 / x if x > 0 else math.inf, -0.5 / N**2),
        (xw.Formula("1/x^2 - 1/x"), -0.5 / (N + 1) ** 2),
        (xw.Formula("0.375/x^2 - 1/x"), -0.5 / (N + 0.5) ** 2),
        (BOX, (N * np.pi) ** 2 / 2),
        (xw.Formula("inf if x < 0 else x - 9"), -special.ai_zeros(20)[0] / 2 ** (1 / 3) - 9),
    ],
)
def test_walls_and_poles_have_their_closed_forms(potential, expected):
    assert xw.eigenstates(potential, 20).energies == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "plain", "box", "count"),
    [
        ("-10 (1 < |x| < 3)", lambda x: -10.0 * ((abs(x) > 1) & (abs(x) < 3)), (-12, 12), 6),
        ("-3 (0.25 < |x| < 2.25)", lambda x: -3.0 * ((abs(x) > 0.25) & (abs(x) < 2.25)), (-30, 30), 3),
        (
            "-5 (0 < x < 8) (mod(x, 2) < 1.5)",
            lambda x: -5.0 * ((x > 0) & (x < 8) & (x % 2 < 1.5)),
            (-12, 20),
            6,
        ),
        ("-exp(-x/5)/x", lambda x: -np.exp(-x / 5) / x, (0, 100), 2),
        ("x^2/2 - 1/x", lambda x: x**2 / 2 - 1 / x, (0, 10), 3),
    ],
)
@pytest.mark.parametrize("near", [None, 1.2])
def test_chains_of_wells_and_screened_poles_agree_with_finite_differences(text, plain, box, count, near):
    coarse, fine = (reference.differences(plain, box, n * (box[1] - box[0]), count)[1] for n in (200, 400))
    assert xw.eigenstates(xw.Formula(text), count, near=near).energies == pytest.approx(
        (4 * fine - coarse) / 3, abs=1e-7
    )


def test_hydrogen_in_electron_volts():
    levels = xw.eigenstates(xw.Formula("-14.399645/r"), 2, units=xw.Units(mass="me"))
    assert levels.energies == pytest.approx([-13.605693, -13.605693 / 4], rel=1e-6)


def test_a_packets_populations_of_a_box_are_its_sine_coefficients():
    run = xw.propagate(BOX, packet := xw.Packet(0.4, 20, 0.05), 0.3)
    x, h = np.linspace(0, 1, 2001, retstep=True)
    expected = 2 * abs(np.sin(np.pi * np.outer(N, x)) @ packet.psi(x) * h) ** 2
    levels = xw.eigenstates(BOX, 20)
    assert run.populations_in(levels) == pytest.approx(expected, abs=1e-7)
    assert run.populations_in(levels, [0, 0.1]) == pytest.approx(np.array([expected] * 2), abs=1e-7)


@pytest.mark.parametrize("method", ["xgwp", "grid"])
def test_a_coherent_state_has_poissons_populations_though_it_is_one_fock_state(method):
    run, n = xw.propagate(xw.Harmonic(1), xw.Packet(2), 2, method=method), np.arange(12)
    poisson = np.exp(-2) * 2.0**n / special.factorial(n)
    assert run.populations_in(xw.eigenstates(xw.Harmonic(1), 12)) == pytest.approx(poisson, abs=1e-6)
    assert run.populations[-1, 0] == pytest.approx(1)


def test_populations_need_levels_in_the_runs_units():
    run = xw.PRESETS["free"].propagate()
    with pytest.raises(TypeError, match=r"what xw\.eigenstates returns"):
        run.populations_in([1, 2])
    with pytest.raises(ValueError, match="unit of length"):
        run.populations_in(xw.eigenstates(xw.Harmonic(1), 1, units=xw.MOLECULAR))


@pytest.mark.parametrize(
    ("potential", "level", "energy"),
    [
        (BOX, 3, 8 * np.pi**2),
        (xw.Formula("-1/x"), 9, -0.005),
        (xw.Formula("-5 (|x| < 2)"), 3, square_well(5, 2)[3]),
    ],
)
def test_a_level_stands_still_though_no_oscillator_states_fit_it(potential, level, energy):
    run = xw.Scenario(potential, xw.Packet(), 30 / abs(energy), level=level).propagate(tolerance=1e-5)
    assert run.autocorrelation == pytest.approx(np.exp(-1j * energy * run.times), abs=1e-5)


def test_a_warm_box_keeps_its_boltzmann_weights():
    run = xw.propagate(BOX, xw.thermal(BOX, kT=20), 1)
    weights = np.exp(-((N * np.pi) ** 2) / 40)
    assert run.populations_in(xw.eigenstates(BOX, 20)) == pytest.approx(weights / weights.sum(), abs=1e-5)


def test_a_level_with_other_amplitudes_is_another_state():
    level = xw.eigenstates(xw.Harmonic(1), 1).packets[0]
    run = xw.propagate(xw.Harmonic(1), dataclasses.replace(level, amplitudes=[0, 1]), 9, method="grid")
    assert run.energy == pytest.approx(1.5)
