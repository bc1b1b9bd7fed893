"""The Explorer and the figures for runs in the plane."""

import asyncio
import math

import numpy as np
import pytest
from PIL import Image

import xgwp_widgets as xw
from xgwp_widgets.models import solving
from xgwp_widgets.models.verdict import verdict
from xgwp_widgets.plots.named import PLANE_PANELS
from xgwp_widgets.plots.plane_stage import PlanePicture, dragged
from xgwp_widgets.scenarios.link import from_query
from xgwp_widgets.scenarios.proposal import propose
from xgwp_widgets.views.explorer import _TABS

from .test_explorer import widgets


def titles(explorer):
    explorer.model.settle()
    return [plot.title for panel in explorer._panels_in_view() for plot in panel._shown]


def test_a_formula_with_y_is_all_that_it_takes(explorer):
    explorer.tab = "Your potential"
    editor = explorer._views["Your potential"][0]
    editor.formula.value = "k (x^2 + 2 y^2)"
    editor.use_formula.click()
    assert (explorer.tab, verdict(explorer.model).level) == ("Motion", "Converged")
    assert titles(explorer) == ["Potential", "Density in x", "Density in y", "Fock populations", "Squeezing"]
    explorer.model.method = "grid"
    assert titles(explorer) == ["Potential", "Density in x", "Density in y", "Purity"]
    explorer.model.load("morse")
    assert titles(explorer) == ["Potential", "Density", "Fock populations", "Squeezing"]


@pytest.mark.parametrize("folded", [True, False])
def test_every_tab_draws_or_says_why_not_as_the_dimension_changes(explorer, folded):
    explorer._sidebar.fold(folded)
    small = xw.PRESETS["magnetic"].replace(t_final=1)
    for tab in _TABS if folded else ["Motion"]:
        explorer.tab = tab
        for scenario in small, xw.PRESETS["free"].replace(t_final=1):
            explorer.model.load(scenario)
            explorer.model.settle()
            said = " ".join(panel._message.value for panel in explorer._panels_in_view())
            assert "Error" not in said
            if scenario is small:
                assert ("on a line" in said) == (tab in ("Levels", "Phase space", "Spectrum", "Space–time"))
            labels = {
                one._slider.description for one in widgets(explorer._sidebar) if isinstance(one, xw.Slider)
            }
            assert ("py" in labels, "p₀" in labels) == (scenario is small, scenario is not small)


@pytest.mark.parametrize("meanwhile", ["Averages", "Motion"])
def test_the_averages_are_those_that_the_dimension_has(explorer, meanwhile):
    in_plane = ["Average position", "Average energy"]
    on_line = ["Momentum density", "Average position", "Average momentum", "Average energy"]
    explorer.tab = "Averages"
    for preset, names in ("magnetic", in_plane), ("free", on_line):
        before, explorer.tab = explorer._panels_in_view(), meanwhile
        explorer.model.load(xw.PRESETS[preset].replace(t_final=1))
        explorer.tab = "Averages"
        assert len(titles(explorer)) == len(names)
        assert [panel._figures[0].name for panel in explorer._panels_in_view()] == names
        assert explorer._export.menu.options[1][0] == f"{names[0]} as PNG"
        assert not any(panel.comm for panel in before)


def test_the_stage_has_equal_axes_and_one_colour_scale_for_the_run():
    run = xw.propagate(xw.Formula("0 y"), xw.Packet2D(px=2), 3)
    (first,), (last,) = PlanePicture(run).frames([0, 3])
    assert first.equal
    assert (first.x, first.y, first.legend) == (last.x, last.y, last.legend)
    assert (
        first.legend[1][0] == f"■ |ψ|² = {1 / (2 * math.pi * 5):.2g}"
    )  # the peak at the end, where the variance is 5
    assert first.legend[2][0] == f"■ |ψ|² = {1 / math.pi:.2g}"  # and at the start
    image = last.marks["packet"]
    size = np.exp(-((image.x - 6) ** 2 + image.y[:, None] ** 2) / 20)
    assert image.rgba[..., 3] == pytest.approx(size, abs=0.03)
    assert (
        first.marks["packet"].rgba[..., 0].max() > 0.7 > image.rgba[..., 0].max()
    )  # only the start is orange


def test_a_phase_is_drawn_only_where_the_pixels_resolve_it():
    slow, fast = (
        PlanePicture(xw.propagate(xw.Formula("0 y"), xw.Packet2D(px=p), 0.01), phase=True).at(0)[0]
        for p in (2, 300)
    )
    assert "phase 0" in str(slow.legend)
    assert "too fine" in str(fast.legend)
    image = slow.marks["packet"]
    row = image.rgba[len(image.y) // 2, :, :3]
    here, a_turn_on, half_a_turn_on = (
        row[abs(image.x - x).argmin()] for x in (-1.6, math.pi - 1.6, math.pi / 2 - 1.6)
    )
    assert abs(here - a_turn_on).max() < 0.2 < abs(here - half_a_turn_on).max()


def test_the_marginals_are_the_densities_of_each_coordinate():
    run = xw.propagate(xw.Formula("0 y"), xw.Packet2D(1, -2, width_x=0.5, width_y=2), 0.01)
    for name, middle, width in ("density", 1, 0.5), ("density y", -2, 2):
        curve = PLANE_PANELS[name](run).at(0)[0].marks["marginal"]
        assert curve.y == pytest.approx(
            np.exp(-(((curve.x - middle) / width) ** 2) / 2) / width / math.sqrt(2 * math.pi), abs=1e-3
        )


def test_the_arrow_is_the_velocity_and_placing_the_packet_keeps_it():
    run = xw.PRESETS["magnetic"].propagate(t_final=1)
    (plot,) = PlanePicture(run, fastest=5).at(0)
    head = complex(plot.marks["aim"].x[0], plot.marks["aim"].y[0])
    assert vars(dragged(run.packet, 1, "aim", head, plot.y, 5)) == pytest.approx(vars(run.packet))
    moved = dragged(run.packet, 1, "place", 2j, plot.y, 5)
    assert (moved.x0, moved.y0, moved.px + moved.y0 / 2, moved.py - moved.x0 / 2) == (0, 2, 0, -4)


@pytest.mark.parametrize(("preset", "t_final"), [("billiard", 20), ("henon_heiles", 100)])
def test_a_slow_run_shows_a_coarse_picture_first(preset, t_final):
    async def change():
        model, seen = xw.Simulation(preset, t_final=1), []
        stage = xw.PotentialPanel(model)
        model.observe(
            lambda _: seen.append((verdict(model).level, "coarse" in str(stage._shown[0].legend))),
            "_revision",
        )
        with solving.by_hand():
            model.t_final = t_final
        while verdict(model).level in ("Solving", "Coarse"):
            await asyncio.sleep(0.05)
        stage.close()
        return seen

    seen = [one for one in asyncio.run(change()) if one[0] != "Solving"]
    assert list(dict.fromkeys(seen)) == [("Coarse", True), ("Converged", False)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x^2 + y^2", "swings"),
        ("(x - 3)^2 + (y + 20)^2", "swings"),
        ("1000 (x^2 + y^2)", "swings"),
        ("(x^2 + y^2)/2 + x sin(t)", "swings"),
        ("sqrt(x^2 + y^2)", "swings"),
        ("x y", "moves"),
        ("y", "moves"),
        ("y^2", "moves"),
        ("cos(x) + cos(y)", "swings"),
        ("log(x^2 + y^2)", "orbits"),
        ("5 exp(-x^2 - y^2)", "thrown"),
    ],
)
def test_a_typed_formula_gets_a_start_that_converges(text, words):
    model = xw.Simulation(xw.Formula(text))
    assert words in model.note
    assert (verdict(model).level, verdict(model).cautions) == ("Converged", ())


@pytest.mark.parametrize(
    "text",
    [
        "0 if 0 < x < 1 and 0 < y < 1 else inf",
        "0 if x^2 + y^2 < 25 else 1000",
        "y if y > 0 else inf",
        "inf if x^2 + y^2 < 1 else 0",
    ],
)
def test_a_proposed_start_is_clear_of_the_walls(text):
    start = propose(potential := xw.Formula(text)).packet
    round_it = complex(start.x0, start.y0) + 5 * start.width_x * np.exp(1j * np.linspace(0, 6.3, 50))
    assert potential(round_it.real, y=round_it.imag).max() < 100


def test_a_link_sets_the_numbers_of_the_plane():
    scenario, unused = from_query("preset=magnetic&magnetic_field=2&y0=1&p0=3", xw.PRESETS, "morse")
    assert (scenario.magnetic_field, scenario["y0"], unused) == (2, 1, ["p0"])
    assert (
        xw.Scenario(xw.Formula("y0 x", y0=2), xw.Packet(), 1)["y0"] == 2
    )  # on a line it is the potential's alone


def test_figures_and_movies(tmp_path):
    run = xw.PRESETS["two_mode"].propagate(t_final=2)
    figure = run.plot()
    assert (len(figure.axes), figure.axes[0].get_aspect()) == (5, 1)
    assert len(run.plot("phase", "purity", "mean position", "energy").axes) == 6
    run.animate(tmp_path / "own.gif", "potential", frames=3, progress=False)
    assert Image.open(tmp_path / "own.gif").n_frames == 3
    with pytest.raises(ValueError, match="in the plane, must be one of"):
        run.plot("phase space")
