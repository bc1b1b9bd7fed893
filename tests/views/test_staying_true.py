"""The Explorer loses no problem, shows no other problem's plots, and magnifies no noise."""

import io

import numpy as np
import pytest
from ipywidgets import Widget
from PIL import Image

import xgwp_widgets as xw
from xgwp_widgets.plots import figures
from xgwp_widgets.plots.averages import AveragesPicture
from xgwp_widgets.plots.axis import Axis
from xgwp_widgets.plots.style import PINK, rgb
from xgwp_widgets.plots.sweep_map import curve_of, heat_map
from xgwp_widgets.views.controls import export
from xgwp_widgets.views.explorer import _TABS
from xgwp_widgets.views.panels.panel import Panel

from .test_explorer import open_all_tabs, slider, widgets

BARRIER = xw.PRESETS["barrier"]


@pytest.fixture
def explorer(show, monkeypatch):
    monkeypatch.setattr("xgwp_widgets.views.panels.map._SHAPE", (2, 2))
    return show(xw.Explorer, xw.Simulation())


def test_the_menu_keeps_every_problem_that_is_left(explorer):
    model, menu, left = explorer.model, explorer._examples._chooser.channel, []
    for change, example in (
        (lambda: model.load(xw.Scenario(xw.Formula("x^2"), xw.Packet(1), 2, title="Mine")), "free"),
        (lambda: model.load(xw.Scenario(xw.Formula("x^4"), xw.Packet(1), 0.2, title="Mine")), "squeezed"),
        (lambda: setattr(model, "t_final", 1), "free"),
    ):
        change()
        model.packet.p0 = 0.25
        left.append(model.scenario)
        menu._handle_custom_msg({"chosen": xw.PRESETS[example].title}, [])
        assert model.scenario == xw.PRESETS[example]
    kept = tuple(menu.yours)
    assert kept == ("Mine", "Mine (2)", f"Yours: {xw.PRESETS['squeezed'].title}")
    for title, scenario in zip(kept, left, strict=True):
        menu._handle_custom_msg({"chosen": title}, [])
        assert (model.scenario, menu.present, tuple(menu.yours)) == (scenario, title, kept)


def test_the_menu_keeps_what_a_formula_replaces_and_the_last_sound_settings(explorer):
    model, menu = explorer.model, explorer._examples._chooser.channel
    model["D"] = 13
    model.packet.amplitudes = [0]
    for formula in "q x^2", "w x^4":
        explorer.tab = "Your potential"
        editor = explorer._views["Your potential"][0]
        editor.formula.value = formula
        editor.use_formula.click()
    kept = tuple(menu.yours)
    assert kept[1:] == ("Your formula", "Your formula (2)")
    for title, name, value in zip(kept, "Dqw", (13, 1, 1), strict=True):
        menu._handle_custom_msg({"chosen": title}, [])
        assert (model[name], model.problem) == (value, "")


def test_a_typed_number_may_carry_the_sliders_unit(explorer):
    explorer.model.load("nai")
    slider(explorer, ".A")._handle_custom_msg({"typed": "900 meV"}, [])
    assert explorer.model["A"] == pytest.approx(0.9)


def test_a_formulas_slider_converts_a_typed_unit(model):
    model.load("tully_1")
    height = xw.Slider(model, "A")
    height._slider._handle_custom_msg({"typed": "0.06 eV"}, [])
    assert (height._slider.description, model["A"]) == ("A (hartree)", pytest.approx(0.06 / 27.211386))
    height.close()


@pytest.mark.parametrize("tab", list(_TABS)[:8])
def test_no_panel_holds_the_last_problems_plots(explorer, tab):
    open_all_tabs(explorer)
    explorer.tab = tab
    panels = [w for w in widgets(explorer) if isinstance(w, Panel)]
    old = [plot for panel in panels for plot in panel._shown]
    assert len(old) > 12
    explorer.model.load("barrier")
    for settled in False, True:
        if settled:
            explorer.model.settle()
        for panel in panels:
            assert not any(plot is one for plot in panel._shown for one in old)
            assert bool(panel._shown) != ("xw-blank" in panel._dom_classes) == bool(panel._message.value)
    assert not any("…" in panel._message.value for panel in explorer._panels_in_view())


def test_a_slow_panel_keeps_this_problems_last_plot_in_grey_while_it_works(show, model):
    panel = show(xw.SpectrumPanel, model)
    model.potential.D = 11
    assert ("xw-stale" in panel._dom_classes, "Working" in panel._message.value) == (True, True)


def test_no_update_relies_on_none_reaching_the_page(explorer, monkeypatch):
    sent = []
    monkeypatch.setattr(
        Widget, "_send", lambda self, message, buffers=None: sent.append(message.get("state", {}))
    )
    for name in "nai", "tully_1", "i2_b", "morse":
        explorer.model.load(name)
        explorer.model.packet.p0 += 0.0123
        for explorer.tab in "Averages", "Motion":
            explorer.model.settle()
    assert len(sent) > 500
    assert {name for state in sent for name, value in state.items() if value is None} == set()


@pytest.mark.parametrize("name", ["barrier", "step", "tully_1", "h2", "rabi"])
def test_a_conserved_energy_looks_flat(name):
    (plot,) = AveragesPicture(xw.Simulation(name).result, "energy").at(0)
    assert np.ptp(plot.marks["mean"].y) < 0.03 * np.ptp(plot.y.limits)


def test_a_weak_push_still_shows_in_the_energy():
    (plot,) = AveragesPicture(xw.Simulation("forced", F=0.01).result, "energy").at(0)
    assert np.ptp(plot.marks["mean"].y) == pytest.approx(0.01**2 * 25**2 / 8, rel=0.05)
    assert np.ptp(plot.y.limits) < 1.2


def test_a_map_does_not_magnify_what_is_below_its_error():
    found = xw.sweep(
        BARRIER, over={"t_final": [1, 1.5, 2]}, measure=lambda run: run.probability(low=0), progress=False
    )
    assert np.ptp(found.measured) < np.median(found.error) / 10
    assert curve_of(found, "passed", scale=1).y.high > np.median(found.error)
    assert np.ptp(heat_map(found, "passed", scale=1).marks["cells"].rgba[..., 0]) < 0.1


def test_long_numbers_along_an_axis_get_room():
    assert Axis(-2729.3, -2727.0, "").tick_marks_along(5)[0] == pytest.approx([-2729, -2728])
    assert len(Axis(0, 2.3, "").tick_marks_along(5)[0]) == 5


def test_an_exported_picture_has_its_caption_and_no_handles(explorer, monkeypatch):
    files, drawn, as_file = [], [], figures.as_file
    monkeypatch.setattr(export, "offer", lambda _, name, data: files.append(data))
    monkeypatch.setattr(
        figures, "as_file", lambda figure, kind: drawn.append(figure) or as_file(figure, kind)
    )
    explorer.model.time = 35
    explorer._export.menu.label = "Potential as PNG"
    assert all(
        words in " ".join(drawn[0].get_suptitle().split()) for words in ("t = 35", "D = 10", "x₀ = 19.5")
    )
    pixels = np.asarray(Image.open(io.BytesIO(files[0])).convert("RGB")) / 255
    assert abs(pixels - rgb(PINK)).max(axis=-1).min() > 0.05
    assert explorer._panels_in_view()[0]._shown[0].marks["grip"].colour == PINK
