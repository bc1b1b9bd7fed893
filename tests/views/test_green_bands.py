"""The green bands on sliders are true of the present settings, or absent."""

import asyncio
import threading

import pytest

import xgwp_widgets as xw
from xgwp_widgets.models.converged_range import ConvergedRange
from xgwp_widgets.models.verdict import verdict
from xgwp_widgets.views.controls import green_bands
from xgwp_widgets.views.controls.green_bands import GreenBands


class Box:
    def __init__(self, model, names=("D", "x0"), in_browser=True):
        self.sliders = {name: xw.Slider(model, name) for name in names}
        self.view = GreenBands(model, lambda: list(self.sliders.values()))
        self.marks = self.view._marks
        if in_browser:
            self.marks._handle_custom_msg({"event": "ready"}, [])

    @property
    def bands(self):
        sent = {name: self.marks.bands.get(one._slider.model_id) for name, one in self.sliders.items()}
        return {name: band["stretches"] for name, band in sent.items() if band}


@pytest.fixture
def searches(monkeypatch):
    names, real = [], green_bands.search
    monkeypatch.setattr(green_bands, "search", lambda *given: names.append(given[1].name) or real(*given))
    return names


def test_nothing_is_searched_until_a_browser_shows_it(model, searches):
    Box(model, in_browser=False)
    model.settle()
    assert searches == []


def test_a_moved_slider_keeps_its_band_at_no_cost_and_the_others_lose_theirs_at_once(model, searches):
    box = Box(model)
    model.settle()
    before = box.bands
    assert (list(before), box.marks.state) == (["D", "x0"], "found")
    searches.clear()
    for x0 in 21, 45, 30:
        box.sliders["x0"]._slider.value = x0
        assert (box.bands, box.marks.state) == ({"x0": before["x0"]}, "working")
    model.settle()
    assert searches == ["potential.D"]
    assert box.bands["D"] != before["D"]


@pytest.mark.parametrize(
    "change",
    [
        lambda model: setattr(model, "t_final", 80),
        lambda model: setattr(model, "method", "gwp"),
        lambda model: setattr(model, "tolerance", 1e-3),
        lambda model: setattr(model.packet, "amplitudes", (1, 1)),
        lambda model: setattr(model.packet, "amplitudes", (0,)),
        lambda model: setattr(model, "potential", xw.Formula("D x^2/1000", D=10)),
        lambda model: model.load(model.scenario.replace(D=12, x0=15)),
    ],
)
def test_any_other_change_of_the_run_clears_every_band(model, change):
    box = Box(model, ["D"])
    model.settle()
    assert box.bands
    change(model)
    assert box.bands == {}
    model.settle()
    assert box.marks.state != "working"


def test_the_time_and_the_exact_density_leave_the_bands_alone(model, searches):
    box = Box(model, ["D"])
    model.settle()
    model.time, model.show_exact, model.title = 3, False, "Mine"
    model.settle()
    assert box.bands and searches == ["potential.D"]


def test_a_search_that_ends_after_a_change_is_never_shown(model, monkeypatch):
    begun, changed = threading.Event(), threading.Event()

    def slow(scenario, known, *_):
        begun.set()
        changed.wait(30)
        return ConvergedRange(known.name, known.span, {scenario["x0"]: 0.0})

    async def story():
        box, sent = Box(model, ["D"]), asyncio.Queue()
        box.marks.observe(lambda _: sent.put_nowait(box.bands), "bands")
        await asyncio.to_thread(begun.wait, 30)
        model["x0"] = 15
        changed.set()
        return await asyncio.wait_for(sent.get(), 30)

    monkeypatch.setattr(green_bands, "search", slow)
    assert asyncio.run(story()) == {"D": [(15, 15)]}


def test_a_band_gives_way_where_the_status_line_contradicts_it(model, monkeypatch):
    hasty = dict.fromkeys(range(0, 101, 20), 0.0)
    monkeypatch.setattr(
        green_bands, "search", lambda _, known, *__: ConvergedRange(known.name, known.span, hasty)
    )
    box = Box(model, ["x0"])
    model.settle()
    model["x0"] = 45
    assert box.bands == {"x0": [(0, 40), (60, 100)]}


def test_a_widened_range_is_searched_and_a_new_slider_too(model):
    box = Box(model, ["D"])
    model.settle()
    box.sliders["D"]._take_typed(60.0)
    assert box.bands["D"][-1][1] == 30
    box.sliders["basis_size"] = xw.Slider(model, "basis_size")
    box.view._follow()
    model.settle()
    assert box.bands["D"][-1][1] == 60 and box.bands["basis_size"][-1][1] == 128


def test_the_key_says_when_no_slider_cures_the_run():
    model = xw.Simulation(xw.PRESETS["morse"].replace(x0=100, basis_size=2))
    box = Box(model, ["D"])
    model.settle()
    assert (verdict(model).level, box.bands, box.marks.state) == ("Wrong", {"D": []}, "none")


@pytest.mark.parametrize("change", [lambda m: setattr(m, "method", "grid"), lambda m: m.load("barrier")])
def test_on_the_grid_nothing_is_shown_or_searched(model, searches, change):
    box = Box(model, ["x0"])
    assert box.marks.shown
    change(model)
    model.settle()
    assert (box.marks.shown, searches) == (False, [])
