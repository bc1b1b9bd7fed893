"""The search for the values at which a run converges."""

import math
import threading

import numpy as np
import pytest

import xgwp_widgets as xw
from xgwp_widgets.base.limits import Cancelled, cancellation
from xgwp_widgets.models import converged_range
from xgwp_widgets.models.converged_range import ConvergedRange, search
from xgwp_widgets.models.verdict import verdict

from .. import reference

GOOD, BAD = 1e-3, 0.5


def searched(model, name, span):
    return search(model.scenario, ConvergedRange(name, span, {}), model.limits)


def explored(error, span=(0, 100), name="packet.x0"):
    known = ConvergedRange(name, span, {})
    while (value := known.next_value) is not None:
        known = known.knowing(value, error(value))
    return known


def test_a_band_ends_where_an_independent_solution_says_that_the_error_reaches_a_hundredth():
    model = xw.Simulation(xw.Morse(D=10, beta=0.2, x_m=0), xw.Packet(x0=-1), 4, basis_size=40)
    x, times = np.linspace(-12, 52, 1024, endpoint=False), np.linspace(0, 4, 17)[1:]

    def true_error(x0):
        model["x0"] = x0
        u = 10 * (1 - np.exp(-0.2 * x)) ** 2
        exact = reference.chebyshev(u, reference.packet(x, x0), x, times)
        return reference.distance(np.array([model.result.psi(x, t) for t in times]), exact, x).max()

    ((low, high),) = searched(model, "packet.x0", (-4, 4)).stretches
    assert max(map(true_error, np.linspace(low, high, 5))) < 0.0105
    assert min(true_error(low - 0.3), true_error(high + 0.3)) > 0.01


@pytest.mark.parametrize(
    ("preset", "name", "span"),
    [
        ("morse", "potential.beta", (0.005, 0.06)),
        ("morse", "t_final", (1, 200)),
        ("morse", "basis_size", (1, 128)),
        ("nai", "packet.width", (0, 0.2)),
        ("i2_b", "level", (0, 8)),
        ("transport", "potential.c", (0, 0.05)),
    ],
)
def test_each_run_of_a_search_is_judged_as_the_status_line_judges_it(preset, name, span):
    model = xw.Simulation(preset)
    found = searched(model, name, span)
    assert found.stretches
    for value, error in found.errors.items():
        if error < math.inf:
            model[name] = value
            assert (verdict(model).level == "Converged") == found.covers(value)
            assert error == pytest.approx(
                converged_range.error_of(model.result), rel=1e-9 if error < 0.01 else 0.5
            )


def test_a_wrong_run_is_shown_its_cure(model):
    model["x0"] = 45
    assert verdict(model).level == "Wrong"
    ((low, high),) = searched(model, "packet.x0", (0, 100)).stretches
    assert low == 0 and 22 < high < 26


def test_values_at_which_the_grid_takes_over_are_not_marked():
    model = xw.Simulation(xw.Formula("50*(x > 10)"), xw.Packet(x0=0, p0=2, width=1), 1, basis_size=8)
    found = searched(model, "packet.x0", (-8, 8))
    model["x0"] = 8
    assert "since" in verdict(model).text and verdict(model).level == "Converged"
    assert found.covers(-4) and not found.covers(8)


def test_there_may_be_several_stretches_or_none():
    two = explored(lambda x: GOOD if 10 < x < 35 or x > 70 else BAD).stretches
    assert np.ravel(two) == pytest.approx([10, 35, 70, 100], abs=1.5)
    assert two[0][0] > 10 and two[0][1] < 35 and two[1][0] > 70
    assert explored(lambda _: BAD).stretches == []


def test_whole_numbers_are_found_exactly():
    assert explored(lambda n: GOOD if n >= 37 else BAD, (1, 128), "basis_size").stretches == [(37, 128)]
    assert explored(lambda n: GOOD if n != 1 else BAD, (0, 3), "level").stretches == [(0, 0), (2, 3)]


def test_nothing_is_promised_between_two_runs_that_are_far_apart():
    found = ConvergedRange("packet.x0", (0, 100), {0: GOOD, 20: GOOD, 80: GOOD})
    assert found.stretches == [(0, 20), (80, 80)]


def test_dearer_runs_are_fewer_and_the_dearest_are_left_unmarked(model):
    cheap = searched(model, "potential.D", (1, 30))
    model.basis_size = 128
    assert 1 < len(searched(model, "potential.D", (1, 30)).errors) < len(cheap.errors) / 1.5
    model.basis_size = 600
    assert verdict(model).level == "Converged"
    assert searched(model, "potential.D", (1, 30)).stretches == []


def test_a_search_can_be_called_off(model):
    (called_off := threading.Event()).set()
    token = cancellation.set(called_off)
    try:
        with pytest.raises(Cancelled):
            searched(model, "potential.D", (1, 30))
    finally:
        cancellation.reset(token)
