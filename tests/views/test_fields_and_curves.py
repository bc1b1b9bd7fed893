"""The screen for driven runs, windows and coupled curves, against closed forms."""

import asyncio
import itertools
import threading

import numpy as np
import pytest
from ipywidgets import Button, Dropdown
from scipy import special

import xgwp_widgets as xw
from xgwp_widgets.models.job import Job
from xgwp_widgets.models.verdict import verdict
from xgwp_widgets.views.dispatch import follow, unfollow
from xgwp_widgets.views.page import Page

from .test_explorer import motion, slider, unfolded, widgets
from .test_pictures import legend


@pytest.fixture
def explorer():
    made = xw.Explorer("squeezed")
    yield made
    made.close()


def editor_of(explorer):
    explorer.tab = "Your potential"
    return explorer._views[explorer.tab][0]


def use_formula(explorer, text, values="", role="a new problem"):
    editor = editor_of(explorer)
    editor.role.label, editor.formula.value, editor.values.value = role, text, values
    editor.use_formula.click()
    assert (editor.report.value, explorer.model.problem) == ("", "")


def test_the_potential_moves_and_the_drive_and_the_ladder_follow_the_forced_oscillator(explorer):
    model = explorer.model
    model.load("forced")
    model.time = 2
    model.settle()
    stage, field, climb, _ = motion(explorer)
    x, u = stage.columns().values()
    assert u == pytest.approx(x**2 / 2 - 0.3 * x * np.sin(2))
    t, force = field.columns().values()
    assert force == pytest.approx(0.3 * np.sin(t))
    t, *levels = climb.columns().values()
    quanta = abs(0.15 * (t - np.exp(1j * t) * np.sin(t))) ** 2 / 2
    for v in 0, 1, 5:
        assert levels[v] == pytest.approx(np.exp(-quanta) * quanta**v / special.factorial(v), abs=1e-3)


def test_each_curve_carries_its_part_in_either_picture(explorer):
    model = explorer.model
    model.load("rabi")
    model.time = np.pi / 2.5
    model.settle()
    stage, diabatic, adiabatic, _ = motion(explorer)
    t, ground, excited = diabatic.columns().values()
    assert excited == pytest.approx(0.64 * np.sin(1.25 * t) ** 2, abs=2e-3)
    assert ground + excited == pytest.approx(1)
    assert list(adiabatic.columns().values())[1] == pytest.approx(0.8, abs=2e-3)
    assert "Diabatic" in legend(stage.figures[0])
    assert "excited 64%" in legend(stage.figures[0])
    stage._adiabatic.value = True
    assert "Adiabatic" in legend(stage.figures[0])
    assert "upper 20%" in legend(stage.figures[0])
    x, lower, upper = stage.columns().values()
    assert (lower, upper) == (pytest.approx(x**2 / 2 - 0.5), pytest.approx(x**2 / 2 + 2))


def test_a_second_curve_and_its_coupling_can_be_typed_and_started_on(explorer):
    use_formula(explorer, "x^2/2")
    use_formula(explorer, "x^2/2 + 1.5", role="another curve")
    use_formula(explorer, "g", "g = 1", "the coupling of one and two")
    next(
        menu
        for menu in widgets(unfolded(explorer))
        if isinstance(menu, Dropdown) and menu.description == "on"
    ).value = "two"
    run = explorer.model.result
    assert run.curve_populations[:, 0] == pytest.approx(0.64 * np.sin(1.25 * run.times) ** 2, abs=3e-3)


def test_t_in_the_formula_box_is_the_time(explorer):
    use_formula(explorer, "x^2/2 - F x sin(w t)", "F = 0.2; w = 0.5")
    run = explorer.model.result
    t, start = run.times, run.packet
    driven = 0.2 * (np.sin(0.5 * t) - 0.5 * np.sin(t)) / 0.75
    assert run.mean_x == pytest.approx(start.x0 * np.cos(t) + start.p0 * np.sin(t) + driven, abs=1e-3)


def test_the_columns_of_a_table_become_curves(explorer):
    editor, r = editor_of(explorer), np.linspace(0.5, 4, 60)
    rows = "\n".join(f"{x},{2 * (x - 1.5) ** 2},{3 + (x - 1.7) ** 2}" for x in r)
    editor.table.take("two.csv", f"R (Å),X (eV),B (eV)\n{rows}".encode())
    editor.units.value = xw.MOLECULAR
    editor.mass.value = "10"
    editor.use_columns.click()
    system = explorer.model.result.potential
    assert list(system.curves) == ["X", "B"]
    assert system(2.0) == pytest.approx(np.diag([0.5, 3.09]))


def test_a_packet_that_has_left_the_window_breaks_no_panel(explorer):
    model = explorer.model
    model.load(xw.Scenario(xw.Formula("0"), xw.Packet(p0=6, width=1), 12))
    editor = editor_of(explorer)
    editor.window.value = "-inf, 10"
    editor.use_window.click()
    explorer.tab = "Motion"
    model.settle()
    assert model.window == (-np.inf, 10)
    assert "escaped 100%" in legend(motion(explorer)[0].figures[0])
    assert [panel._message.value for panel in motion(explorer)] == [""] * 4


def test_the_caution_on_nai_offers_the_crossing_and_the_stage_shows_it(explorer):
    model = explorer.model
    model.load(xw.PRESETS["nai"].replace(t_final=300))
    (offer,) = (one for one in widgets(explorer) if isinstance(one, Button) and "Couple" in one.description)
    assert offer.layout.display != "none"
    offer.click()
    assert list(model.result.potential.curves) == ["ionic", "covalent"]
    assert model.result.energy[:30] == pytest.approx(model.result.energy[0], abs=1e-3)  # beside a pole
    assert (
        1 < motion(explorer)[0].figures[0].axes[1].scale.max < 10
    )  # with room for the packet, but not for the wall


def test_a_slow_run_goes_to_the_background_and_the_next_move_cancels_it():
    gate = threading.Event()

    def driven(x, t, force=0.1):
        if force == 0.2 and threading.current_thread() is not threading.main_thread():
            gate.wait(30)
        return x**2 / 2 - force * x * np.sin(t)

    async def drag():
        explorer = xw.Explorer(driven, xw.Packet(), 3, basis_size=4, show_exact=False)
        model, seen = explorer.model, []
        model.observe(lambda change: seen.append(change.new.potential.parameters["force"]), "result")
        slider(explorer, "force").value = 0.2
        assert verdict(model).level == "Solving"
        assert motion(explorer)[0]._stale
        slider(explorer, "force").value = 0.25
        gate.set()
        for _ in range(600):
            await asyncio.sleep(0.05)
            if not model.problem:
                break
        await asyncio.sleep(0.3)
        explorer.close()
        return seen, model.result.mean_x[-1]

    assert asyncio.run(drag()) == ([0.25], pytest.approx(0.125 * (np.sin(3) - 3 * np.cos(3)), abs=1e-3))


def test_a_served_page_gets_no_background_result_until_it_has_loaded(monkeypatch):
    monkeypatch.setenv("SERVER_SOFTWARE", "voila/0.5")
    monkeypatch.setattr("xgwp_widgets.views.page.in_kernel", lambda: True)

    async def load():
        page, worked, delivered = Page(), threading.Event(), asyncio.Event()
        Job(threading.Lock()).start(worked.set, lambda _: delivered.set(), delay=0)
        assert await asyncio.to_thread(worked.wait, 30)
        await asyncio.sleep(0.2)
        early = delivered.is_set()
        page.channel._handle_custom_msg({}, [])
        await asyncio.wait_for(delivered.wait(), 30)
        page.close()
        return early

    assert asyncio.run(load()) is False


def test_a_panel_in_the_background_may_take_longer_than_a_slider_step(model, monkeypatch):
    model.settle()
    run = model.result
    monkeypatch.setattr("xgwp_widgets.base.limits._clock", itertools.count(step=0.04).__next__)
    with pytest.raises(xw.LimitError):
        run.probability(t=np.linspace(0, 70, 400), low=100)
    panel = xw.SidesPanel(model)
    model.settle()
    assert panel._message.value == ""
    assert len(panel.columns()["t"]) == 400
    panel.close()


def test_one_views_failure_leaves_no_other_out_of_date(model):
    def fail():
        raise ZeroDivisionError

    follow(model, fail)
    control = xw.Slider(model, "D")
    with pytest.raises(ZeroDivisionError):
        model["D"] = 12
    assert control._slider.value == 12
    unfollow(model, fail)
    control.close()


@pytest.mark.parametrize(
    ("name", "titles"),
    [("quench", {"Potential", "Drive", "Levels"}), ("rabi", {"Diabatic curves", "Diabatic", "Adiabatic"})],
)
def test_a_figure_has_the_panels_that_suit_the_run(name, titles):
    figure = xw.PRESETS[name].propagate().plot(t=2)
    assert titles <= {axes.get_title("left") for axes in figure.axes}


def upload(editor, role, text):
    editor.role.label = role
    editor.upload._handle_custom_msg(
        {"name": "t.txt", "size": len(text.encode()), "offset": 0}, [text.encode()]
    )


def test_an_uploaded_field_pulls_on_the_packet_and_gets_sliders(explorer):
    use_formula(explorer, "x^2/2")
    editor, model, t = editor_of(explorer), explorer.model, np.linspace(0, 20, 201)
    upload(editor, "the field E(t)", "".join(f"{now} {0.1 * np.sin(now)}\n" for now in t))
    model.potential.scale = 2
    run, start = model.result, model.result.packet
    assert (list(run.potential.parameters), run.t_final) == (["q", "scale", "delay"], 21)
    t = run.times[:-6]
    assert run.mean_x[:-6] == pytest.approx(
        start.x0 * np.cos(t) + 0.1 * (np.sin(t) - t * np.cos(t)), abs=0.01
    )


def test_an_uploaded_dipole_takes_the_old_ones_place_and_its_flips_can_be_undone(explorer):
    well, r = xw.Harmonic(50, 1), np.linspace(0.6, 1.4, 17)
    system = xw.Coupled({"g": well, "e": well + 4}, {("g", "e"): -1 * xw.Laser(309.96, 5e12, 10, 30)})
    explorer.model.load(xw.Scenario(system, xw.Packet(1, 0, 0.0676), 60, units=xw.MOLECULAR))
    editor, text = (
        editor_of(explorer),
        "R (Å),dipole (a.u.)\n" + "".join(f"{x},{0.2 - 0.4 * (x > 0.97)}\n" for x in r),
    )
    upload(editor, "a new problem", text)
    assert "choose “the dipole” under “Use it as”" in editor.report.value
    upload(editor, "the dipole", text)
    assert "“One sign”" in verdict(explorer.model).cautions[0]
    editor.role.label, editor.table.mend.value = "the dipole", True
    editor.use_table.click()
    assert not verdict(explorer.model).cautions
    assert explorer.model.result.curve_populations[-1, 1] == pytest.approx(0.4575, abs=0.01)
