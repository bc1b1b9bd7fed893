"""Starts from superposed levels and adiabatic curves, ⟨f(x)⟩, and what leaves a window."""

import numpy as np
import pytest
from scipy import special

import xgwp_widgets as xw

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

WELL, COULOMB, BOX = xw.Formula("x^2/2"), xw.Formula("-1/r"), xw.Formula("0 if 0 < x < 1 else inf")


def coupled(first, second, coupling):
    return xw.Coupled({"a": xw.Formula(first), "b": xw.Formula(second)}, {("a", "b"): xw.Formula(coupling)})


CROSSING = coupled("tanh(x)/2", "-tanh(x)/2", "0.2")


# Superpositions.


def test_two_levels_of_a_box_swing_about_its_middle():
    run = xw.propagate(BOX, xw.eigenstates(BOX, 2).superposition([1, 1]), 1, times=9)
    assert run.mean_x == pytest.approx(
        0.5 + 16 / (9 * np.pi**2) * np.cos(1.5 * np.pi**2 * run.times), abs=1e-7
    )


@pytest.mark.parametrize(
    ("potential", "coordinate", "highest", "t_final"),
    [
        (COULOMB, xw.Radial(1), 30, 3),
        (COULOMB, xw.Radial(0), 12, 300),
        (BOX, None, 40, 1),
        (xw.Formula("cos(x)"), xw.Ring(), 40, 3),
        (WELL, None, 1, 0.1),
    ],
)
def test_unlike_levels_keep_their_weights_and_turn_at_their_energies(potential, coordinate, highest, t_final):
    levels = xw.eigenstates(potential, highest + 1, coordinate=coordinate)
    start = levels.superposition([3, *[0] * (highest - 1), 4j])
    run = xw.propagate(potential, start, t_final, coordinate=coordinate, method="grid", times=3)
    assert run.error.max() < 1e-4
    assert run.populations_in(levels)[[0, -1]] == pytest.approx([0.36, 0.64], abs=1e-5)
    turned = np.exp(-1j * np.outer(run.times, levels.energies[[0, -1]])) @ [0.36, 0.64]
    assert run.autocorrelation == pytest.approx(turned, abs=1e-4)


@pytest.mark.parametrize("t_final", [1e-4, 0.01, 0.3])
def test_a_short_run_keeps_the_tails_that_have_tunnelled_into_the_walls(t_final):
    run = xw.propagate(WELL, xw.Packet(), t_final, method="grid", times=2)
    assert run.norm == pytest.approx(1, abs=1e-8)
    assert run.width == pytest.approx(0.5**0.5, abs=1e-6)


def test_a_cold_double_well_is_filled_alike_on_both_sides():
    double = xw.Formula("(x^2 - 16)^2")
    run = xw.propagate(double, xw.thermal(double, 0), 0.1, method="grid", times=2)
    assert run.probability(0) == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize(
    ("amplitudes", "words"),
    [([1, 1, 1], "at most 2"), ([0, 0], "not all be zero"), ([], "at least one"), ([1, np.nan], "finite")],
)
def test_bad_amplitudes_are_refused(amplitudes, words):
    with pytest.raises(ValueError, match=f"amplitudes.*{words}"):
        xw.eigenstates(WELL, 2).superposition(amplitudes)


# Adiabatic starts.


@pytest.mark.parametrize(
    ("start", "populations"),
    [({"adiabatic": 1}, [0.082290, 0.917710]), ({"curve": "b"}, [0.115105, 0.884895])],
)
def test_an_adiabatic_start_differs_from_the_nearest_diabatic_one(start, populations):
    run = xw.propagate(CROSSING, xw.Packet(-6, 3, 1), 200, mass=100, times=2, tolerance=1e-7, **start)
    assert run.adiabatic_populations[-1] == pytest.approx(populations, abs=5e-7)


@pytest.mark.parametrize(
    ("system", "start", "coordinate"),
    [
        (CROSSING, xw.Packet(0, 1, 1), None),
        (coupled("x^2", "x^2", "exp(-x^2)"), xw.Packet(-8, 0, 1), None),
        (coupled("cos(x)", "-cos(x)", "sin(x)"), xw.Packet(3, 1, 0.5), xw.Ring()),
    ],
)
def test_an_adiabatic_start_lies_wholly_on_its_curve(system, start, coordinate):
    run = xw.propagate(system, start, 0.5, adiabatic=1, coordinate=coordinate, times=2)
    assert run.adiabatic_populations[0] == pytest.approx([0, 1], abs=1e-8)


def test_an_adiabatic_start_across_a_true_crossing_is_told_its_cure():
    with pytest.warns(xw.AccuracyWarning, match="across a crossing at x = .*a diabatic curve"):
        xw.propagate(coupled("x", "-x", "0"), xw.Packet(0, 1, 1), 2, adiabatic=0, times=2)


@pytest.mark.parametrize(
    ("potential", "keywords", "words"),
    [
        (CROSSING, {"adiabatic": 0, "curve": "a"}, "not both"),
        (CROSSING, {"adiabatic": 2}, "adiabatic must"),
        (CROSSING, {"adiabatic": -1}, "adiabatic must"),
        (WELL, {"adiabatic": 0}, "needs a Coupled"),
    ],
)
def test_a_bad_adiabatic_curve_is_refused(potential, keywords, words):
    with pytest.raises(ValueError, match=words):
        xw.propagate(potential, xw.Packet(), 1, **keywords)


# Expectation values.


@pytest.fixture(scope="module", params=["xgwp", "grid"])
def swinging(request):
    return xw.propagate(WELL, xw.Packet(1), 2, method=request.param, tolerance=1e-7, times=4)


@pytest.mark.parametrize(
    ("f", "true"),
    [
        (xw.Formula("x^2"), lambda t: np.cos(t) ** 2 + 0.5),
        (xw.Formula("x > 0.3"), lambda t: special.erfc(0.3 - np.cos(t)) / 2),
        (lambda x: x > 0.3, lambda t: special.erfc(0.3 - np.cos(t)) / 2),
        (lambda x: np.exp(2j * x), lambda t: np.exp(2j * np.cos(t) - 1)),
        (xw.Formula("x sin(t)"), lambda t: np.sin(2 * t) / 2),
        (lambda x, t: x > np.cos(t), lambda t: 0.5),
        (lambda x: 1e3 * np.exp(-1e6 * (x - 0.3) ** 2), lambda t: np.exp(-((0.3 - np.cos(t)) ** 2))),
    ],
)
def test_any_function_has_its_expectation_by_either_method(swinging, f, true):
    assert swinging.expectation(f) == pytest.approx(true(swinging.times), abs=1e-6)


def test_hydrogen_has_its_inverse_powers_of_r_and_a_warning_where_they_diverge():
    ground = xw.eigenstates(COULOMB, 1, coordinate=xw.Radial()).superposition([1])
    run = xw.propagate(COULOMB, ground, 1, coordinate=xw.Radial(), times=2)
    assert run.expectation(xw.Formula("1/r")) == pytest.approx(1, abs=1e-5)
    assert run.expectation(lambda r: r**-2) == pytest.approx(2, abs=1e-4)
    with pytest.warns(xw.AccuracyWarning, match="near x = 0.*may be infinite"):
        run.expectation(xw.Formula("1/r^3"))


def test_a_mixture_has_the_thermal_expectation():
    run = xw.propagate(WELL, xw.thermal(WELL, 1, neglect=1e-9), 1, times=2)
    assert run.expectation(np.square) == pytest.approx(0.5 / np.tanh(0.5), abs=1e-6)


@pytest.mark.parametrize(
    ("f", "error"),
    [(3, TypeError), ("x", TypeError), (CROSSING, TypeError), (xw.Formula("sqrt(x)"), ValueError)],
)
def test_a_bad_function_is_refused(swinging, f, error):
    with pytest.raises(error, match=r"^f must"):
        swinging.expectation(f)


# Windows.


@pytest.fixture(scope="module")
def barrier():
    """Within a window, and without."""
    problem = xw.Formula("2 exp(-x^2)"), xw.Packet(-8, 2, 1.2), 14
    return [xw.propagate(*problem, method="grid", times=8, window=window) for window in ((-15, 10), None)]


def test_an_expectation_is_over_what_is_still_in_the_window(barrier):
    within, whole = barrier
    share = whole.probability(0, 10, whole.times) / whole.probability(-15, 10, whole.times)
    assert within.expectation(lambda x: x > 0) == pytest.approx(share, abs=1e-4)


def test_what_escapes_by_each_side_is_what_lies_there_without_a_window(barrier):
    within, whole = barrier
    left, right = within.escaped_by("left"), within.escaped_by("right")
    assert min(left[-1], right[-1]) > 0.2
    assert left == pytest.approx(whole.probability(high=-15, t=whole.times), abs=1e-4)
    assert right == pytest.approx(whole.probability(low=10, t=whole.times), abs=1e-4)
    assert left + right == pytest.approx(within.escaped_by(), abs=1e-5)
    assert not whole.escaped_by("left").any()


def test_what_escapes_on_each_curve_is_what_lies_there_without_a_window():
    problem = coupled("0", "0.5 + 0.5 tanh(x)", "1.5 exp(-x^2)"), xw.Packet(-8, 2.2, 1.2), 14
    within, whole = (xw.propagate(*problem, times=6, window=window) for window in ((-15, 8), None))
    for curve in "a", "b", None:
        for side, ends in ("left", (-np.inf, -15)), ("right", (8, np.inf)):
            true = whole.probability(*ends, whole.times, curve=curve)
            assert true[-1] > 1e-3
            assert within.escaped_by(side, curve=curve) == pytest.approx(true, abs=1e-4)
    assert within.adiabatic_populations.sum(axis=1) + within.escaped == pytest.approx(1, abs=1e-8)
    both = within.escaped_by(curve="a") + within.escaped_by(curve="b")
    assert both == pytest.approx(within.escaped, abs=1e-5)


def test_on_a_radius_all_escapes_outwards():
    run = xw.propagate(COULOMB, xw.Packet(12, -2, 1.2), 25, coordinate=xw.Radial(1), window=(0, 22), times=4)
    assert run.escaped[-1] > 0.9
    assert run.escaped_by("right") == pytest.approx(run.escaped, abs=1e-5)


@pytest.mark.parametrize("keywords", [{"side": "up"}, {"curve": "a"}])
def test_a_bad_side_or_curve_is_refused(barrier, keywords):
    with pytest.raises(ValueError, match=next(iter(keywords))):
        barrier[0].escaped_by(**keywords)


# Files.


@pytest.mark.parametrize(
    "scenario",
    [
        xw.Scenario(BOX, xw.Packet(0.5), 0.3, superposition=[1, 1j, 0, 0.5]),
        xw.Scenario(WELL, xw.Packet(), 1, superposition=[1, -1j], shift=1),
        xw.Scenario(CROSSING, xw.Packet(-3, 4, 0.7), 3, adiabatic=1, window=(-9, 5)),
    ],
)
def test_a_scenario_and_its_result_come_back_with_their_start_and_outflow(scenario, tmp_path):
    scenario.save(tmp_path / "scenario.json")
    assert xw.load(tmp_path / "scenario.json") == scenario
    (run := scenario.propagate(times=4)).save(tmp_path / "run.npz")
    back = xw.load(tmp_path / "run.npz")
    for measure in (
        lambda own: own.autocorrelation,
        lambda own: own.adiabatic_populations,
        lambda own: own.expectation(np.cos),
        lambda own: own.escaped_by("right"),
    ):
        assert measure(back) == pytest.approx(measure(run), abs=1e-5)
