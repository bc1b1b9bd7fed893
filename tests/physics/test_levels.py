"""The levels of wells with jumps, walls and poles, and a packet's population of them."""

import dataclasses
import math
import warnings

import numpy as np
import pytest
from scipy import optimize, special

import xgwp_widgets as xw
from xgwp_widgets.system.breaks import find_breaks

from .. import level_problems, reference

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


def quiet_levels(potential, count, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return xw.eigenstates(potential, count, **options).energies


RADIAL = xw.Formula("r^2/2 + l(l+1)/(2r^2)", l=1)
WOODS_SAXON = xw.Formula("-50/(1+exp((r-4)/0.65)) + 20.736 l(l+1)/r^2", l=0)
NUCLEON, ELECTRON = {"mass": 1 / 41.472}, {"units": xw.Units(length="nm", energy="eV", mass="me")}
TILTED_PAIR = xw.Formula("-10 (mod(x,0.7)<0.5) (0<x<1.4) + 0.2 x")


@pytest.mark.parametrize(
    ("potential", "options", "expected", "within"),
    [
        (RADIAL.replace(l=0), {}, [1.5, 3.5, 5.5], 1e-9),
        (xw.Formula("-d/(exp(d r)-1)", d=0.025), {"near": 0.5}, [-0.487578125], 1e-9),
        (xw.Formula("-d/(exp(d r)-1)", d=0.1), {"near": 0.5}, [-0.45125, -0.08], 1e-9),
        (WOODS_SAXON, NUCLEON, [-36.2774, -11.5731], 5e-5),
        (WOODS_SAXON.replace(l=1), NUCLEON, [-25.0635, -1.3979], 5e-5),
        (TILTED_PAIR, ELECTRON, [-8.9914, -8.8476], 6e-5),
        (TILTED_PAIR, ELECTRON | {"near": 1}, [-8.9914, -8.8476], 6e-5),
        (xw.Formula("r^2/2 - 1/(8 r^2)"), {}, [1, 3, 5], 1e-8),
        (xw.Formula("-1/r - 1/(8 r^2)"), {}, -0.5 / (N[:5] - 0.5) ** 2, 1e-8),
        (xw.Formula("-1/(8 sin(x)^2)"), {}, (N[:3] - 0.5) ** 2 / 2, 1e-7),
        (xw.Formula("r + 0/r^2"), {}, -special.ai_zeros(3)[0] / 2 ** (1 / 3), 1e-9),
        (xw.Formula("r^2/64 + 1/r + 2/r^2"), {"mass": 0.5}, [0.875], 1e-9),  # Taut's, for Hooke's atom
        (xw.Formula("5 (|x| > 1)"), {}, square_well(5, 1)[:2] + 5, 1e-9),
        (xw.Formula("-20 (8 < |x| < 10)"), {}, square_well(20, 1)[[0, 0, 1]], 1e-9),
    ],
)
def test_textbook_wells_have_their_levels_with_no_warning(potential, options, expected, within):
    assert quiet_levels(potential, len(expected), **options) == pytest.approx(expected, abs=within)


@pytest.mark.parametrize("small", [1e-7, 1e-12, 0.1 + 0.2 - 0.3, 1e-300, 0, -1e-12])
@pytest.mark.parametrize("power", [1, 2])
def test_levels_are_continuous_as_a_poles_coefficient_vanishes(small, power):
    potential = xw.Formula("500 + (x - 0.137)^2/2 + A/(x - 0.137)^n", A=small, n=power)
    assert quiet_levels(potential, 2, near=1) == pytest.approx([501.5, 503.5], abs=1e-6)


@pytest.mark.parametrize(
    "potential",
    [
        RADIAL.replace(l=0),
        xw.Harmonic(1) + 0 * xw.Formula("1/x^2"),
        lambda x, ell=0: x**2 / 2 + ell * (ell + 1) * np.exp(-x) / x**2,
        lambda x: x**2 / 2 + 0 / math.sinh(x) ** 2 if abs(x) < 100 else x**2 / 2,
    ],
)
def test_a_run_meets_the_same_vanished_pole_as_the_levels(potential):
    assert quiet_levels(potential, 2) == pytest.approx([1.5, 3.5])
    # In half a period the packet's mirror image takes its place.
    run, x = xw.propagate(potential, packet := xw.Packet(6), math.pi), np.linspace(-10, 10, 401)
    assert run.density(x) == pytest.approx(abs(packet.psi(x)) ** 2, abs=1e-4)


@pytest.mark.parametrize(
    ("potential", "plain"),
    [
        (xw.Formula("x^2/2 + sin(x)/x"), "sin(x)/x"),
        (lambda x: x**2 / 2 + np.sin(x) / x, "sin(x)/x"),
        (xw.Formula("x^2/2 + A sin(x)/x", A=0), "0"),
        (xw.Formula("x^2/2 + 1/(1 + b x)", b=0), "1"),
        (xw.Formula("x^2/2 + exp(-a/x^2)", a=0), "1"),
        (xw.Formula("x^2/2 + x/(exp(x) - 1)"), "x/2/tanh(x/2) - x/2"),
        (xw.Formula("x^2/2 + (1 - cos(x))/x^2"), "2*(sin(x/2)/x)**2"),
        (xw.Formula("x^2/2 + (1 - cos(x/20))/(x/20)^2"), "800*(sin(x/40)/x)**2"),
        (lambda x: x**2 / 2 + np.where(x > 0, 1 - np.cos(x), 5), "(x > 0)*(1 - cos(x)) + 5*(x < 0)"),
        (lambda x: x * x / 2 + 2.0 * (x > 20 or x < -20) / x**2, "0"),
    ],
)
def test_what_only_looks_like_a_pole_is_no_wall(potential, plain):
    expected = level_problems.differences(f"x**2/2 + {plain}", -9, 9, 1 / 32, 2)
    assert quiet_levels(potential, 2) == pytest.approx(expected, abs=1e-7)


def test_a_pole_midway_between_two_points_of_a_scan_is_found():
    x, curve = np.linspace(-5, 5, 1001), xw.Formula("x^2 + 0.01/(x - 1.2345)^2")
    x += 1.2345 - (x[623] + x[624]) / 2
    assert [(b.x, b.kind) for b in find_breaks(curve, x, curve(x))] == [(pytest.approx(1.2345), "pole")]


def test_a_shallow_far_well_does_not_hide_a_coulomb_poles_levels():
    assert quiet_levels(xw.Formula("-1/r - 0.3 exp(-(r - 40)^2)"), 2) == pytest.approx([-0.5, -0.125])


def test_a_resonance_is_named_and_costs_the_bound_levels_nothing():
    text = "400*(1/r**12 - 1/r**6) + 50/r**2"
    with pytest.warns(xw.AccuracyWarning, match="from level 1 up, the levels are resonances"):
        bound, held = xw.eigenstates(xw.Formula(text), 2).energies
    assert bound == pytest.approx(level_problems.differences(text, 0.5, 6, 1 / 256)[0], abs=1e-7)
    assert held == pytest.approx(level_problems.differences(text, 0.5, 3.5, 1 / 256)[1], abs=0.01)


@pytest.mark.parametrize(
    ("potential", "words"),
    [
        (xw.Formula("20 cos(x) + 0.03 x"), "the well at x = 3.14 alone"),
        (xw.Formula("0 if 0 < x < 1 or 2 < x < 4 else inf"), "such as the one at x = 3"),
        (xw.Formula("-5 exp(-x^2/2) + 1.8 x"), "level 0 is uncertain.*leaks"),
        (xw.Formula("(l(l+1) + r^4)/(2 r^2)", l=0), "undefined at 0"),
        (lambda x: x * x / 2 + 0 / float(x) ** 2, "undefined at 0"),
    ],
)
def test_levels_that_may_not_be_those_meant_say_so(potential, words):
    with pytest.warns(xw.AccuracyWarning, match=words):
        xw.eigenstates(potential, 1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("r^2/2 - 0.13/r^2", "its pole at x = 0"),
        ("-1/(x - 2)^4", "its pole at x = 2"),
        ("log(r)", "not defined beyond x = 0: for a wall"),
        ("-exp(-r)", "For a wall at r = 0"),
    ],
)
def test_a_curve_with_no_levels_is_refused_with_its_cause(text, words):
    with pytest.raises(ValueError, match=words):
        xw.eigenstates(xw.Formula(text), 1)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: xw.eigenstates(xw.Formula("-1/(x - 1)^4"), 1, coordinate=xw.Ring()), "x = 1. Put a wall"),
        (lambda: xw.eigenstates(xw.Formula("sqrt(x)"), 1, coordinate=xw.Ring()), "defined all round"),
        (lambda: xw.eigenstates(lambda x: x * x + np.floor(60 * x) % 2, 3), "too many jumps.*Smooth it"),
        (lambda: xw.thermal(xw.Formula("(-0.1 if x < 1 else 0) if x > 0 else inf"), 1), "none. Deepen"),
        (lambda: xw.thermal(xw.Harmonic(1), 1, neglect=0), "neglect must be at least 1e-12"),
    ],
)
def test_levels_that_cannot_be_found_are_refused_with_a_way_out(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.mark.parametrize("seed", [*range(33), 1052, 1080, 1664])
def test_random_wells_are_right_or_say_that_they_are_not(seed):
    outcome = level_problems.outcome(seed)
    assert (outcome.refusal, outcome.silently_wrong) == ("", False)
