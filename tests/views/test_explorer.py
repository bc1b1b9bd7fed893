"""The views, without a browser."""

import asyncio
import contextvars
import gc
from types import SimpleNamespace

import numpy as np
import pytest
from ipywidgets import HTML, Button, FloatSlider, HTMLMath, Widget
from ipywidgets.widgets.widget import _instances

import xgwp_widgets as xw
from xgwp_widgets.results.result import observables_of
from xgwp_widgets.views.closing import _held
from xgwp_widgets.views.dispatch import follow, unfollow
from xgwp_widgets.views.explorer import _TABS
from xgwp_widgets.views.page import page
from xgwp_widgets.views.panels.panel import Panel

from ..paper_values import GAUSSIAN

IMAGES = xw.PhaseSpacePanel, xw.SpaceTimePanel  # whose only curves are the classical ones
NOTHING_TO_DRAW = {(name, xw.LevelsPanel): "has no well" for name in ("nai", "free", "eckart", "barrier")}
NOTHING_TO_DRAW |= {(name, xw.ConvergencePanel): "the grid checks itself" for name in ("barrier", "box")}


def motion(explorer):
    return explorer._views["Motion"][0].panels


def widgets(root):
    yield root
    for part in _held(list(root._trait_values.values())):
        yield from widgets(part)


def slider(explorer, name):
    return next(w._slider for w in widgets(explorer) if isinstance(w, xw.Slider) and w._name.endswith(name))


def unfolded(explorer):
    explorer._sidebar.fold(False)
    return explorer


def open_all_tabs(explorer):
    for title in _TABS:
        explorer.tab = title
        explorer.model.settle()


def test_sliders_and_code_stay_in_step(explorer, solves):
    model, depth = explorer.model, slider(explorer, ".D")
    depth.value = 12
    assert (model.potential.D, len(solves)) == (12, 1)
    model.potential.D, model.basis_size = 55.55, 200
    assert (depth.value, depth.max, slider(explorer, "basis_size").value, len(solves)) == (
        55.55,
        55.55,
        200,
        3,
    )
    model.reset()
    assert (depth.value, depth.max) == (10, 30)


def test_the_browsers_echo_of_a_value_is_not_a_move(explorer):
    x0 = slider(explorer, ".x0")
    explorer.model.packet.x0 = 20.123
    explorer.model.packet.x0 = 21.456
    for echo in 21.456 - 1e-13, 20.123 + 1e-13:
        x0.set_state({"value": echo})
        assert explorer.model.packet.x0 == 21.456
    x0.set_state({"value": 23.4567891234})
    assert explorer.model.packet.x0 == 23.5


def test_amplitudes_have_a_size_and_a_phase(explorer):
    controls = next(w for w in widgets(unfolded(explorer)) if hasattr(w, "phases"))
    controls.phases[1].value = 90
    controls.sizes[1].value = 1
    assert explorer.model.result.amplitudes[0, :2] == pytest.approx(np.array([1, 1j]) / 2**0.5)
    controls.more.click()
    assert len(controls.sizes) == 6
    explorer.model.packet.amplitudes = [0] * 7 + [-3]
    assert (controls.sizes[7].value, abs(controls.phases[7].value)) == (3, 180)


def test_the_density_panel_draws_the_run_hellers_gaussian_and_the_exact_answer(model):
    panel = xw.DensityPanel(model)
    model.settle()
    x, *densities = panel.columns().values()
    means = [density @ x / density.sum() for density in densities]
    assert means == pytest.approx([GAUSSIAN["mean_x"], GAUSSIAN["frame"]["x0"], GAUSSIAN["mean_x"]], abs=0.02)
    model.packet.x0 = 100
    assert len(panel.columns()) == 3
    model.settle()
    x, own, _, exact = panel.columns().values()
    assert np.array([own.sum(), exact.sum()]) * (x[1] - x[0]) == pytest.approx(1, abs=2e-3)


def test_a_problem_greys_the_picture_and_the_next_value_restores_it(explorer):
    panel = motion(explorer)[1]
    explorer.model.packet.amplitudes = [0]
    assert "must not all be zero" in explorer._status._text.value
    assert "xw-stale" in panel._dom_classes
    open_all_tabs(explorer)
    explorer.model.packet.amplitudes = [1]
    explorer.tab = "Motion"
    assert "Converged" in explorer._status._text.value
    assert "xw-stale" not in panel._dom_classes


def test_an_explorer_can_begin_with_a_problem():
    explorer = xw.Explorer(xw.Harmonic(1), xw.Packet(amplitudes=[0, 1]), 3, basis_size=1)
    open_all_tabs(explorer)
    explorer.tab = "Motion"
    explorer.model.basis_size = 2
    assert motion(explorer)[2].columns()["population"] == pytest.approx([0, 1])


@pytest.mark.parametrize("name", ["morse", "nai", "free", "squeezed", "i2_b", "eckart", "barrier", "box"])
def test_every_tab_draws_finite_curves(name, monkeypatch):
    monkeypatch.setattr("xgwp_widgets.views.panels.map._SHAPE", (3, 3))  # the map has tests of its own
    explorer = xw.Explorer(name, **({"start": "thermal", "temperature": 100} if name == "i2_b" else {}))
    for time in explorer.model.t_final, 0:
        explorer.model.time = time
        open_all_tabs(explorer)
        for panel in (
            w for w in widgets(explorer) if isinstance(w, Panel) and not isinstance(w, xw.MapPanel)
        ):
            if (name, type(panel)) in NOTHING_TO_DRAW:
                assert NOTHING_TO_DRAW[name, type(panel)] in panel._message.value
                continue
            assert panel._message.value == ""
            # The columns, since the marks hold values that were clamped to their axes. Only a wall may be inf.
            columns = {key: values for key, values in panel.columns().items() if key != "potential: U"}
            assert columns or (name in ("barrier", "box") and isinstance(panel, IMAGES))
            assert all(np.isfinite(values).all() for values in columns.values())
    explorer.close()


def test_only_the_tab_in_view_computes(explorer):
    explorer.tab = "Spectrum"
    explorer.tab = "Motion"
    explorer.model.potential.D = 11
    explorer.model.settle()
    assert "spectrum" not in vars(observables_of(explorer.model.result))
    explorer.tab = "Spectrum"
    explorer.model.settle()
    assert "spectrum" in vars(observables_of(explorer.model.result))


def test_the_status_line_cures_in_one_click(explorer):
    model, status = explorer.model, explorer._status
    for x0, cure in (30, status._use_size), (100, status._use_grid):
        model.packet.x0 = x0
        model.settle()
        assert "Converged" not in status._text.value
        assert cure.layout.display == "block"
        cure.click()
        assert "Converged" in status._text.value


def test_a_map_reports_a_failed_cell_and_loads_a_good_one(model):
    panel = xw.MapPanel(model, xw.sweep(model, over={"x0": [15, -1e6]}, progress=False))
    panel._load(1, 0)
    assert ("must be finite" in panel._caption.value, model.packet.x0) == (True, 19.5)
    panel._load(0, 0)
    assert model.packet.x0 == 15


def test_a_map_offers_only_numbers_that_the_start_responds_to():
    panel = xw.MapPanel(xw.Simulation("i2_b"))
    assert [menu.label for menu in panel._axes] == ["Shift (Å)", "D (cm⁻¹)"]
    assert "packet.x0" not in dict(panel._axes[0].options).values()


def test_a_functions_keywords_become_sliders():
    explorer = xw.Explorer(lambda x, k=2.0, bend=0.01: k * x**2 + bend * x**4)
    slider(explorer, ".k").value = 3
    assert explorer.model.result.potential(1) == 3.01


def test_an_explorer_takes_a_simulations_arguments_by_name():
    explorer = xw.Explorer(potential=xw.Harmonic(4), packet=xw.Packet(x0=1), t_final=np.pi / 2)
    assert explorer.model.result.mean_x[-1] == pytest.approx(-1, abs=1e-6)


def test_a_step_of_a_slider_sends_nothing_to_a_figure_until_every_panel_has_drawn(explorer, monkeypatch):
    last, sent = motion(explorer)[-1], []
    marks = {mark for panel in motion(explorer) for mark in panel.figures[0].marks}
    monkeypatch.setattr(Widget, "_send", lambda self, *_, **__: sent.append(self))
    monkeypatch.setattr(last, "_draw", lambda plots, draw=last._draw: draw(plots) or sent.append(last))
    explorer.model.potential.D = 12
    assert marks.isdisjoint(sent[: sent.index(last)])
    assert len(marks.intersection(sent)) >= 9


def test_a_panel_drawn_in_the_background_is_sent_at_once(model):
    async def change():
        panel = xw.AveragesPanel(model)
        context = []  # as a slower job would, this keeps the change's context alive
        follow(model, lambda: context.append(contextvars.copy_context()))
        model.t_final = 80
        for _ in range(600):
            await asyncio.sleep(0.05)
            if not panel._stale:
                break
        assert panel.figures[0].axes[0].scale.max == 80
        assert [w for w in widgets(panel) if w._holding_sync] == []
        panel.close()

    asyncio.run(change())


def test_a_loop_skips_redraws_however_long_each_takes(model, monkeypatch):
    drawn = []
    clock = SimpleNamespace(monotonic=lambda: 0.1 * len(drawn))
    monkeypatch.setattr("xgwp_widgets.views.dispatch.time", clock)

    async def loop():
        follow(model, draw := lambda: drawn.append(model.time))
        for step in range(201):
            model.time = step / 4
        await asyncio.sleep(0.1)
        unfollow(model, draw)

    asyncio.run(loop())
    assert len(drawn) < 20
    assert drawn[-1] == 50


def test_users_text_stays_text(explorer):
    nasty = "<img src=x onerror=alert(1)>"
    explorer.model.load(xw.PRESETS["morse"].replace(title=nasty, note=nasty, boundary=(100, nasty)))
    explorer.tab = "Your potential"
    editor = explorer._views["Your potential"][0]
    editor.formula.value = nasty
    editor.upload._handle_custom_msg({"name": nasty, "size": len(nasty), "offset": 0}, [nasty.encode()])
    shown = [w.value for w in widgets(explorer) if isinstance(w, HTML | HTMLMath)]
    assert sum("&lt;img" in value for value in shown) == 4
    assert not any("<img" in value for value in shown)


def test_every_control_has_a_tooltip(explorer):
    open_all_tabs(explorer)
    controls = [w for w in widgets(explorer) if isinstance(w, Button) or hasattr(w, "disabled")]
    assert len(controls) > 40
    assert [w for w in controls if not (w.tooltip or getattr(w, "tooltips", None))] == []


def test_close_frees_every_widget_and_lets_go_of_the_model(model):
    gc.collect()
    page()  # which all views share
    before = set(_instances)
    explorer = xw.Explorer(model)
    open_all_tabs(explorer)
    model.load("nai")
    model.packet.amplitudes = [1] * 6
    model.load("morse")
    open_all_tabs(explorer)
    explorer.close()
    assert set(_instances) <= before
    assert not model._trait_notifiers["_revision"]["change"]


def test_time_resends_only_what_moves(explorer, monkeypatch):
    explorer.model.time = 30
    sent = []
    monkeypatch.setattr(Widget, "_send", lambda self, *_, **__: sent.append(self))
    explorer.model.time = 31
    squeezing = motion(explorer)[3]
    assert len([widget for widget in sent if widget in squeezing.figures[0].marks]) == 1


def test_a_slider_is_given_values_and_ranges_only_while_the_browser_will_not_answer(explorer, monkeypatch):
    live, answerable, sent = {}, [], []

    def send(widget, message, buffers=None):
        if isinstance(widget, FloatSlider):
            live[widget] = message["state"].get("continuous_update", live.get(widget, True))
            changes = message["state"].keys() & {"value", "min", "max", "step"}
            sent.extend(changes)
            answerable.extend(changes if live[widget] else ())

    unfolded(explorer)
    monkeypatch.setattr(Widget, "_send", send)
    for name in "nai", "free", "oh", "morse":
        explorer.model.load(name)
    assert len(sent) > 50
    assert (answerable, set(live.values())) == ([], {True})


def test_under_a_drag_the_axes_seldom_move_and_always_hold_the_packet(model):
    panel, limits = xw.DensityPanel(model), []
    for depth in np.arange(10, 20, 0.25):
        model.potential.D = depth
        low, high = panel._shown[0].x.limits
        assert model.result.probability(low, high) > 0.999
        assert high - low < 20 * model.result.width[-1]
        limits.append((low, high))
    assert len(set(limits)) < len(limits) / 4
