"""The starts that are proposed for the potentials of a first course."""

from math import inf, pi, sqrt

import numpy as np
import pytest

import xgwp_widgets as xw
from xgwp_widgets.models.verdict import verdict
from xgwp_widgets.scenarios.ranges import default_range
from xgwp_widgets.system.formula import with_defaults
from xgwp_widgets.views.controls.problem_editor import ProblemEditor

HYDROGEN, ARGON, ELECTRON = ({"mass": mass, "units": xw.MOLECULAR} for mass in (0.98, 20, 5.486e-4))


def proposed(text, says="", **setup):
    """The run of a formula as the editor reads it, with 1 for each name."""
    model = xw.Simulation(with_defaults(text, {}), **setup)
    assert (verdict(model).level, verdict(model).cautions) == ("Converged", ())
    assert says in model.note
    assert ("absorbed" in model.note) == (model.window is not None)
    return model.result


def most(run, low=-inf, high=inf):
    """The greatest probability that this range ever holds."""
    return max(run.probability(low, high, t=t) for t in run.times[::4])


@pytest.mark.parametrize(
    ("text", "bottom", "reach", "setup"),
    [  # The reach is the distance to the nearest summit or wall, or a few of the oscillator's lengths.
        ("x^2/2", 0, 3, {}),
        ("100 (x - 50)^2", 50, 1, {}),
        ("x^4", 0, 2, {}),
        ("x^2/2 + 0.1 x^4", 0, 3, {}),
        ("x^2/2 + 0.01 x^3", 0, 3, {}),
        ("x^4 - x^2", 0, 2, {}),  # the bump is far below the ground state
        ("(x^2 - 4)^2/4 + 0.3 x", 1.96, 1.9, {}),
        ("|x|", 0, 3, {}),
        ("10 (1 - e^(-0.3 x))^2", 0, 3, {}),
        ("400 (x^-12 - x^-6)", 2 ** (1 / 6), 0.3, {}),
        ("-1/sqrt(x^2 + 1)", 0, 3, {}),
        ("-6/cosh(x)^2", 0, 1, {}),
        ("-10 exp(-x^2)", 0, 1, {}),
        ("-50/(1 + exp((|x| - 5)/0.5))", 0, 5, {}),
        ("1 - cos(x)", 0, pi, {}),
        ("cos(x)", pi, pi, {}),
        ("2 cos(x) + 0.03 x", pi, pi, {}),
        ("1000 cos(x) + 30 x", pi + 0.03, 1, {}),
        ("5 sin(x)^2 + 0.02 x^2", 0, pi / 2, {}),
        ("x sin(x)", 0, 2, {}),  # its wells get ever deeper
        ("4.6 (1 - e^(-1.87 (r - 1.27)))^2", 1.27, 0.3, HYDROGEN),
        ("0.0416 ((3.4/r)^12 - (3.4/r)^6)", 3.4 * 2 ** (1 / 6), 1, ARGON),
    ],
)
def test_a_packet_swings_through_the_bottom_of_the_well_nearest_to_the_origin(text, bottom, reach, setup):
    run = proposed(text, "swings", **setup)
    side = np.sign(run.packet.x0 - bottom)
    assert run.packet.width < abs(run.packet.x0 - bottom) * 1.1 < reach
    x = np.linspace(bottom - reach, bottom + reach, 200)
    peaks = [x[np.argmax(run.density(x, t))] for t in run.times[::4]]
    assert min(side * (peak - bottom) for peak in peaks) < 0
    assert run.norm[-1] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("text", "bottom"),
    [("(x^2 - 4)^2/8", 2), ("x^4 - 4 x^2", sqrt(2)), ("x^2/2 + 5 exp(-4 x^2)", sqrt(np.log(40)) / 2)],
)
def test_a_packet_tunnels_across_a_double_well(text, bottom):
    run = proposed(text, "tunnels")
    assert run.packet.x0 == pytest.approx(bottom, abs=0.02)
    assert run.energy[0] < run.potential(0)
    assert most(run, high=0) > 0.8


def test_a_packet_tunnels_both_ways_along_a_shallow_lattice():
    run = proposed("cos(2 x)", "tunnels")
    assert run.probability(0, pi, t=0) > 0.98
    assert run.energy[0] < 1
    assert min(run.probability(high=0), run.probability(low=pi)) > 0.3


@pytest.mark.parametrize(
    ("text", "low", "high", "exits"),
    [  # The well lies between these summits, or between a summit and the point as high on the other side.
        ("x^2/2 + 0.1 x^3", -10 / 3, 5 / 3, "left"),
        ("x^2/2 - 0.1 x^3", -5 / 3, 10 / 3, "right"),
        ("x^3 - 3 x", -1, 2, "left"),
        ("x^2/2 - 0.02 x^4", -sqrt(12.5), sqrt(12.5), "left and right"),
        ("-1/sqrt(x^2 + 2) + 0.05 x", -4.1, 1.4, "left"),
        ("-1/r - 0.01 r", 0, 10, "right"),
        ("cos(x) + 0.1 x", 0.1, 2 * pi, "left"),
        ("-cos(x) - 0.5 x", -0.7, 5 * pi / 6, "right"),
        ("-5 if |x| < 2 else 10/|x|", -2, 2, "left and right"),
        ("inf if r < 0 else (-5 if r < 2 else 10/r)", 0, 2, "right"),
        ("x^2/2 + 0.1 x^3 + 0.1 x sin(t)", -10 / 3, 5 / 3, "left"),
    ],
)
def test_what_leaks_from_a_well_is_absorbed_beyond_the_barrier(text, low, high, exits):
    model = xw.Simulation(xw.Formula(text))
    run, (left, right) = model.result, model.window
    assert (verdict(model).level, verdict(model).cautions) == ("Converged", ())
    assert model.note.endswith("What escapes is absorbed.")
    assert left < low < run.packet.x0 < high < right
    assert (left > -inf, right < inf) == ("left" in exits, "right" in exits)
    assert run.escaped[-1] > 0.01
    assert run.probability(low, high) > 0.1


@pytest.mark.parametrize(
    ("text", "feature", "ways"),
    [
        ("x", 0, [-1]),
        ("x^3", 0, [-1]),
        ("(x - 5)^3", 5, [-1]),
        ("a x^2 + b x^3", 0, [-1]),  # its dimple holds no level
        ("cos(x) + 2 x", pi / 2, [-1]),
        ("exp(-x)", 0, [1]),
        ("-(x - a)^2", 1, [-1, 1]),
        ("-|x|", 0, [-1, 1]),
        ("-x^4", 0, [-1, 1]),
        ("x^2 - x^4", 0, [-1, 1]),
    ],
)
def test_a_packet_slides_from_rest_down_a_slope_or_off_a_summit(text, feature, ways):
    run = proposed(text, "slides")
    x0, width = run.packet.x0, run.packet.width
    assert (abs(x0 - feature) < 2, run.packet.p0) == (True, 0)
    for way in ways:  # Beyond two widths lay 2% at first.
        gone = run.probability(*sorted([x0 + way * 2 * width, way * inf])) + run.escaped[-1] / len(ways)
        assert gone > 0.6 / len(ways)


@pytest.mark.parametrize(
    ("text", "farthest", "well", "setup"),
    [  # Beside a Coulomb pole, it starts within the orbit of n = 3, which reaches 2 n² Bohr radii.
        ("-1/r", 18, 4, {}),
        ("-1/r + 1/r^2", 18, 7, {}),  # the well is half as deep at 6.8
        ("-14.4/r + 7.62/r^2", 18 * 0.529, 7 * 0.529, ELECTRON),
        ("20 (1/r^2 - 2/r)", 3.4, 1.3, {}),
        ("r - 1/r", 5, 1, {}),
        ("x^2/2 + 1/x^2", 7, 2, {}),
        ("x if x > 0 else inf", 10, 2, {}),
        ("log(x) if x > 0 else inf", 10, 1.5, {}),
    ],
)
def test_a_bound_packet_falls_into_a_well_beside_a_pole_or_a_wall(text, farthest, well, setup):
    run = proposed(text, "falls into the well", **setup)
    assert run.packet.x0 < farthest
    assert run.energy[0] < run.potential(1e6)
    assert most(run, high=well) > run.probability(high=well, t=0) + 0.15


@pytest.mark.parametrize(
    "text",
    ["4 (x^-12 - x^-6)", "D (1 - e^(-b (x - x_m)))^2", "1/r", "-exp(-r)/r", "-5 exp(-r/5)/r + 1/r^2"],
)
def test_a_packet_collides_with_a_core_that_cannot_hold_it(text):
    run = proposed(text, "runs at the wall")
    assert run.mean_p[0] < 0 < run.mean_p[-1]
    assert most(run, high=4) > 0.25


@pytest.mark.parametrize(
    ("text", "name", "least", "greatest", "setup"),
    [  # At the height of a smooth barrier about half passes. Little is reflected by a smooth well or step.
        ("1/cosh(x)^2", "barrier", 0.4, 0.7, {}),
        ("exp(-x^2)", "barrier", 0.4, 0.7, {}),
        ("(1 + 0.3 sin(t)) exp(-x^2)", "barrier", 0.4, 0.7, {}),
        ("0.4/cosh(2 x)^2", "barrier", 0.4, 0.7, HYDROGEN),
        ("-exp(-x^2)", "well", 0.9, 1, {}),
        ("tanh(x)", "step", 0.7, 0.99, {}),
        ("-1/(1 + exp(x - 1))", "step", 0.7, 0.99, {}),
    ],
)
def test_a_packet_is_scattered_by_a_smooth_feature(text, name, least, greatest, setup):
    run = proposed(text, f"runs at the {name}", **setup)
    assert run.probability(low=0, t=0) < 1e-4
    assert least < run.probability(low=0) < greatest


def test_a_packet_passes_the_well_that_reflects_nothing():
    run, p = proposed("-1/cosh(x)^2", "runs at the well"), np.linspace(-3, 0, 301)
    assert run.mean_x[0] < -10 < 10 < run.mean_x[-1]
    assert run.momentum_density(p).sum() * 0.01 < 1e-3


@pytest.mark.parametrize(
    "text",
    [
        "2.5 (|x| < 0.5)",
        "x > 0",
        "2 (x < 0)",
        "3 (1.5 < |x| < 2.5)",
        "1e4 (|x| < 1e-4)",
        "-(|x| < 1)",
        "(2 - x) (x > 0)",
    ],
)
def test_a_packet_runs_at_a_barrier_or_step_from_clear_of_it_and_splits(text):
    run = proposed(text)
    assert run.probability(-3, 3, t=0) < 1e-6
    assert 0.005 < run.probability(low=0) + run.escaped[-1] < 0.995


@pytest.mark.parametrize(
    ("text", "low", "high"),
    [
        ("0 if 0 < x < 1 else inf", 0, 1),
        ("100 (|x| > 1)", -1, 1),
        ("inf (|x| > 5) + 3 (|x| < 0.5)", 0.5, 5),
        ("0 if 100 < x < 100.1 else inf", 100, 100.1),
        ("tan(x)^2", -pi / 2, pi / 2),
        ("x if x > 0 else inf", 0, inf),
        ("inf (x > 0)", -inf, 0),
        ("-1/x", 0, inf),
        ("4 (x^-12 - x^-6)", 2, inf),
        ("5 (mod(x, 2) < 0.5)", -2, 2),
        ("5 (mod(x, 2) < 0.5) + 0.1 x", -2, 2),
        ("1/r - 0.1 r", 0, 30),
    ],
)
def test_a_packet_starts_clear_of_the_walls_and_moves(text, low, high):
    run = proposed(text)
    assert run.probability(low, high, t=0) > 1 - 1e-6
    assert np.ptp(run.mean_x) > 2 * run.width[0]


@pytest.mark.parametrize(
    ("text", "why"), [("log(x)", "not defined"), ("sqrt(x)", "not defined"), ("-1/r^2", "collapse")]
)
def test_a_packet_keeps_away_from_where_no_run_can_go_and_the_note_says_why(text, why):
    run = proposed(text, why)
    assert 0 < run.packet.x0 < 15
    assert run.mean_x[-1] > run.mean_x[0] + 2 * run.width[0]


def test_a_resonant_drive_has_the_time_to_double_the_swing_or_the_width():
    forced = proposed("x^2/2 + 0.3 x sin(t)", "changes")
    assert abs(forced.mean_x).max() > 2 * abs(forced.mean_x[0])
    pumped = proposed("(1 + 0.2 cos(2 t)) x^2/2", "changes")
    assert pumped.width.max() > 2 * pumped.width[0]


def test_a_laser_pulls_part_of_an_electron_from_its_atom():
    run = proposed("-1/sqrt(x^2 + 2) + 0.05 x sin(0.2 t)", "changes")
    assert run.t_final > 2 * pi / 0.2
    assert run.probability(-8, 8, t=0) > 0.999 > 0.95 > run.probability(-8, 8)


def test_the_slider_of_x0_stays_within_a_proposed_window():
    scenario = xw.Simulation(xw.Formula("-x^4")).scenario
    low, high = default_range(scenario, "packet.x0")
    assert scenario.window[0] < low < scenario.packet.x0 < high < scenario.window[1]


def test_a_packet_of_ones_own_gets_no_window_that_was_meant_for_another():
    model = xw.Simulation(xw.Formula("-5 if |x| < 2 else 10/|x|"), xw.Packet(-40, 3, 2))
    assert (model.window, model.note, model.problem) == (None, "", "")


def test_the_editor_shows_a_proposed_window_and_drops_it_with_the_next_formula():
    model = xw.Simulation()
    editor = ProblemEditor(model)
    editor.formula.value = "x^2/2 + 0.1 x^3"
    editor.use_formula.click()
    model.settle()
    assert (editor.window.value, model.problem) == (f"{model.window[0]:g}, inf", "")
    editor.formula.value = "x^2/2"
    editor.use_formula.click()
    assert (editor.window.value, model.window) == ("", None)
    editor.close()
