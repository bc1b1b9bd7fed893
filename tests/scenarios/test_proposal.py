"""The starts that are proposed for the potentials of a first course."""

import numpy as np
import pytest

import xgwp_widgets as xw
from xgwp_widgets.models.verdict import verdict


def proposed(text):
    model = xw.Simulation(xw.Formula(text))
    assert verdict(model).level == "Converged"
    return model.result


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
    assert 0.005 < run.probability(low=0) < 0.995


@pytest.mark.parametrize(
    ("text", "low", "high"),
    [
        ("0 if 0 < x < 1 else inf", 0, 1),
        ("100 (|x| > 1)", -1, 1),
        ("inf (|x| > 5) + 3 (|x| < 0.5)", -5, -0.5),
        ("x if x > 0 else inf", 0, np.inf),
        ("inf (x > 0)", -np.inf, 0),
        ("-1/x", 0, np.inf),
        ("4 (x^-12 - x^-6)", 2, np.inf),
        ("cos(x)", -3, 7),
        ("5 (mod(x, 2) < 0.5)", -2, 2),
    ],
)
def test_a_packet_starts_clear_of_the_walls_and_moves(text, low, high):
    run = proposed(text)
    assert run.probability(low, high, t=0) > 1 - 1e-6
    assert np.ptp(run.mean_x) > 2 * run.width[0]


def test_atoms_that_cannot_bind_collide():
    run = proposed("4 (x^-12 - x^-6)")
    assert run.mean_p[0] < 0 < run.mean_p[-1]
