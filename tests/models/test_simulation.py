import asyncio
import threading

import numpy as np
import pytest
import traitlets

import xgwp_widgets as xw
from xgwp_widgets.base.limits import Budget
from xgwp_widgets.models.job import Job
from xgwp_widgets.models.verdict import sufficient_size, verdict
from xgwp_widgets.results.result import run_of

from ..paper_values import GAUSSIAN


def test_it_starts_as_the_papers_example(model):
    assert model.result.mean_x[-1] == pytest.approx(GAUSSIAN["mean_x"], abs=0.01)
    assert (model.problem, model.time, model.basis_size) == ("", 70, 20)


def test_one_change_is_one_solve_and_time_is_none(model, solves):
    model.potential.D = 12
    assert (len(solves), model.result.potential.D) == (1, 12)
    model.packet.amplitudes = [1, 1j]
    model.basis_size = 30
    model.time, model.title, model.basis_size = 10, "words", 30
    assert len(solves) == 3


def test_held_changes_are_one_solve(model, solves):
    with model.hold_trait_notifications():
        model.potential.beta, model.packet.x0, model.t_final, model.time = 0.021, 18, 90, 80
    assert len(solves) == 1
    with model.potential.hold_trait_notifications():
        model.potential.D, model.potential.beta = 11, 0.02
    model.load("nai")
    assert (len(solves), model.time) == (3, 100)


def test_the_frame_is_kept_when_only_the_basis_or_the_amplitudes_change(model):
    path = run_of(model.result).trajectory
    model.basis_size, model.packet.amplitudes = 30, [0, 1]
    assert run_of(model.result).trajectory is path
    assert model.result.amplitudes == pytest.approx(model.scenario.propagate().amplitudes, abs=1e-12)
    model.potential.D = 11
    assert run_of(model.result).trajectory is not path


def test_time_stays_within_the_run(model):
    model.t_final = 90
    assert model.time == 90
    model.time = 50
    model.t_final = 80
    assert model.time == 50
    model.t_final = 40
    assert model.time == 40


@pytest.mark.parametrize(
    ("name", "value"), [("D", np.nan), ("width", 0), ("basis_size", 0), ("t_final", "7"), ("x0", None)]
)
def test_a_bad_value_raises_and_changes_nothing(model, name, value):
    before = model.scenario, model.result
    with pytest.raises((ValueError, TypeError), match=f"{name} must") as caught:
        model[name] = value
    assert isinstance(caught.value, traitlets.TraitError)
    assert (model.scenario, model.result) == before


def test_a_misspelt_trait_is_refused(model):
    with pytest.raises(AttributeError, match="no trait 'd'"):
        model.potential.d = 3


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("amplitudes", [0, 0], "not all be zero"),
        ("amplitudes", [0] * 25 + [1], "at least 26"),
        ("x0", -1e6, "finite at the start"),
    ],
)
def test_an_unsolvable_setting_keeps_the_last_result_and_recovers(model, name, value, words):
    good, before = model.result, getattr(model.packet, name)
    setattr(model.packet, name, value)
    assert words in model.problem
    assert model.result is good
    setattr(model.packet, name, before)
    assert model.problem == ""


def test_a_replaced_potential_lets_go_of_the_old_one(model, solves):
    old, model.potential = model.potential, xw.Formula("observe x^2 + value", observe=0.01, value=1)
    old.D = 3
    model["observe"] = 0.02
    assert (len(solves), model.potential.observe_, model.result.potential(10)) == (2, 0.02, 3)


def test_an_interrupt_leaves_the_model_usable():
    def spring(x, k=1.0):
        if k == 2:
            raise KeyboardInterrupt
        return k * x**2 if k < 4 else {}["oops"]

    model = xw.Simulation(spring, xw.Packet(1), 2)
    with pytest.raises(KeyboardInterrupt):
        model.potential.k = 2
    assert "Interrupted" in model.problem
    model.potential.k = 5
    assert model.problem == "KeyError: 'oops'"
    model.potential.k = 3
    assert (model.problem, model.result.potential(1)) == ("", 3)


def test_the_exact_answer_never_belongs_to_older_settings(model):
    model.settle()
    exact = model.exact
    assert exact.mean_x[-1] == pytest.approx(GAUSSIAN["mean_x"], abs=1e-3)
    model.basis_size = 5
    assert model.exact is exact
    model.packet.amplitudes = [0, 1]
    assert model.exact is None
    model.settle()
    assert model.exact.packet.amplitudes == (0, 1)


def test_background_work_runs_beside_the_loop_and_can_be_called_off():
    async def story():
        job, found, started, ended = Job(threading.RLock()), [], threading.Event(), threading.Event()

        def endless():
            report = Budget(xw.Limits(seconds=1e30)).pace("waiting")
            started.set()
            try:
                while True:
                    report(1)
            finally:
                ended.set()

        job.start(endless, found.append, delay=0)
        assert await asyncio.to_thread(started.wait, 30)
        job.start(lambda: "fresh", found.append, delay=0)
        assert await asyncio.to_thread(ended.wait, 30)
        while not found:
            await asyncio.sleep(0.01)
        return found

    assert asyncio.run(story()) == ["fresh"]


@pytest.mark.parametrize(("x0", "level"), [(19.5, "Converged"), (30, "Rough"), (36, "Wrong"), (45, "Wrong")])
def test_the_verdict_follows_the_error(model, x0, level):
    model.packet.x0 = x0
    assert verdict(model).level == level


def test_the_offered_basis_size_cures(model):
    model.packet.x0 = 100
    assert sufficient_size(model.result, model.limits) is None
    model.packet.x0 = 30
    model.basis_size = sufficient_size(model.result, model.limits)
    assert verdict(model).level == "Converged"


@pytest.mark.parametrize("name", xw.PRESETS)
def test_every_preset_starts_converged_and_within_its_ranges(name):
    model = xw.Simulation(name)
    assert (verdict(model).level, verdict(model).cautions) == ("Converged", ())
    assert all(low <= model[key] <= high for key, (low, high) in model.ranges.items())


def test_nai_says_when_it_passes_the_crossing():
    assert "crossing" in verdict(xw.Simulation("nai", t_final=180)).cautions[0]


def test_it_starts_from_a_level_or_a_temperature():
    model = xw.Simulation("i2_b", level=1)
    assert model.result.density(2.672, 0) < 0.02 * model.result.density(2.62, 0)
    model.start = "thermal"
    weights = model.result.packet.weights
    assert weights[1] / weights[0] == pytest.approx(
        np.exp(-(214.502 - 2 * 0.6147) / (0.6950348 * 300)), rel=1e-5
    )
    model.load(xw.PRESETS["h2"].replace(start="level", level=40))
    assert "at most 18" in model.problem


@pytest.mark.parametrize(
    "text",
    [
        "x^2",
        "10(1 - e^(-0.3x))^2",
        "x^4 - 4x^2",
        "2/cosh(x)^2",
        "exp(-x)",
        "1/x",
        "0.3x",
        "0",
        "|x|",
        "cos(x)",
        "400(x^-12 - x^-6)",
    ],
)
def test_a_new_potential_gets_a_start_that_works_and_moves(text):
    model = xw.Simulation(xw.Formula(text))
    assert verdict(model).level == "Converged"
    assert abs(model.result.autocorrelation).min() < 0.8


def test_a_table_in_real_units_needs_a_mass():
    with pytest.raises(ValueError, match="mass must be given, in amu"):
        xw.Simulation(xw.Tabulated([1, 2, 3, 4], [1, 0, 1, 4], units=xw.MOLECULAR))


def test_a_change_from_another_thread_waits_for_a_hold_to_end(model, solves):
    other = threading.Thread(target=setattr, args=(model, "basis_size", 12))
    with model.hold_trait_notifications():
        model.packet.x0 = 21
        other.start()
        other.join(0.2)
        assert (other.is_alive(), solves) == (True, [])
    other.join()
    assert (model.result.packet.x0, model.result.basis_size, model._held) == (21, 12, 0)
