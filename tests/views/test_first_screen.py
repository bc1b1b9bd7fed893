"""What the Explorer shows first, and what it keeps back."""

import html

import numpy as np
import pytest
from ipywidgets import HTML, Dropdown, FloatSlider, IntSlider

import xgwp_widgets as xw
from xgwp_widgets.plots.potential import PotentialPicture
from xgwp_widgets.plots.silhouette import Scale, Shape
from xgwp_widgets.plots.trail import joined
from xgwp_widgets.presets.leading import _LEADING, _MEANINGS, leading
from xgwp_widgets.presets.plane import PLANE
from xgwp_widgets.views.plotting.film import shoot

from .test_explorer import motion, slider, unfolded, widgets


def labels(explorer):
    controls = (
        one for one in widgets(explorer._sidebar) if isinstance(one, FloatSlider | IntSlider | Dropdown)
    )
    return [one.description for one in controls]


def rows(explorer):
    """The formulas and the sliders' labels, from top to bottom."""
    kinds = FloatSlider | HTML
    found = (one for one in widgets(explorer._sidebar) if isinstance(one, kinds))
    return [
        one.description or html.unescape(one.value.split(">")[1].split("<")[0])
        for one in found
        if one.description or one.value
    ]


@pytest.mark.parametrize("name", [name for name in xw.PRESETS if name not in PLANE])
def test_the_packet_stays_tall_and_within_the_stage(name):
    run = xw.Simulation(name).result
    heights = []
    for (plot,) in PotentialPicture(run).frames(np.linspace(0, run.t_final, 23)):
        span, tallest = plot.y.high - plot.y.low, 0
        for shape in (mark for key, mark in plot.marks.items() if key.startswith(("now", "part"))):
            ground = shape.y[0] if len(plot.marks.keys() & {"now"}) else shape.y[::-1]
            raised = shape.y - ground > 0
            assert (shape.y[raised] <= plot.y.high).all()
            tallest = max(tallest, (shape.y - ground)[raised].max(initial=0) / span)
        heights.append(tallest)
    assert max(heights) > 0.3
    assert min(heights) > 0.07


def test_a_free_gaussian_is_drawn_as_the_modulus_of_psi_and_leaves_copies_behind_it():
    run = xw.propagate(xw.Polynomial([0]), xw.Packet(p0=8, width=1), 10)
    picture = PotentialPicture(run)
    (start,), (midway,), (end,) = picture.frames([0, 5, 10])
    assert np.ptp(end.marks["now"].y) / np.ptp(start.marks["now"].y) == pytest.approx(26**-0.25, rel=0.01)
    assert [text.split()[-1] for text in end.marks["times"].text] == ["start", "2", "4", "6", "8"]
    assert end.marks["times"].x == pytest.approx([0, 16, 32, 48, 64], abs=0.3)
    assert len(midway.marks["times"].x) == 3  # nothing of the future
    assert len(start.marks["times"].x) == 1


def test_a_packet_that_stays_where_it_is_leaves_no_copies():
    (plot,) = PotentialPicture(xw.propagate(xw.Harmonic(1), xw.Packet(), 10)).at(10)
    assert len(plot.marks["times"].x) == 1


def test_joined_shapes_enclose_their_own_areas_and_nothing_between():
    square = np.array([0.0, 0, 1, 1]), np.array([0.0, 1, 1, 0])
    x, y = joined([Shape(square[0] + dx, square[1] + dy) for dx, dy in ((0, 0), (5, 3), (9, -2))])
    assert abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 == 3


def test_an_unforeseen_peak_is_pressed_into_view_and_the_rest_is_true_to_scale():
    heights = Scale(unit=1, ceiling=12).top(2.0, np.array([0, 4, 64, 90, 110, 1e6]))
    assert heights[:3].tolist() == [2, 4, 10]
    assert (np.diff(heights) > 0).all()
    assert heights.max() <= 12


def test_a_wrong_run_shows_the_true_packet_and_disowns_its_populations(explorer):
    model, (stage, _, populations, _) = explorer.model, motion(explorer)
    model.settle()
    assert "true" not in stage._shown[0].marks
    assert not any(populations._shown[0].legend)
    model.packet.x0 = 45
    assert "true packet: on its way" in str(stage._shown[0].legend)
    model.settle()
    true, failed = (stage._shown[0].marks[name] for name in ("true", "failed"))
    exact = xw.propagate(xw.Morse(10, 0.02, 60), xw.Packet(45), 70, method="grid")
    size, heights = np.sqrt(exact.density(true.x[1:-1])), true.y[1:-1] - true.y[0]
    assert heights / heights.max() == pytest.approx(size / size.max(), abs=0.02)
    assert abs(np.interp(true.x, failed.x, failed.y) - true.y).max() > 0.1 * heights.max()
    plot = populations._shown[0]
    assert "not trusted" in plot.legend[0][0]
    assert (plot.marks["bars"].x.size, plot.marks["doubted"].x.size) == (0, 4 * 20)
    model.packet.x0 = 19.5
    assert "true" not in stage._shown[0].marks


def test_every_preset_names_its_leading_settings():
    assert _LEADING.keys() == xw.PRESETS.keys()
    for name, preset in xw.PRESETS.items():
        assert 2 <= len(leading(preset)) <= 4
        assert _MEANINGS.get(name, {}).keys() <= preset.potential.parameters.keys()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("morse", "D β x₀ Basis size a₀ a₁ a₂ a₃"),
        ("barrier", "V a p₀ Width"),
        ("beats", "L Final time c₀ ∠ c₁ ∠ c₂ ∠ c₃ ∠"),
        ("i2_b", "Level v Final time (fs) Basis size"),
    ],
)
def test_an_example_leads_with_a_few_settings(explorer, name, expected):
    explorer.model.load(name)
    assert " ".join(labels(explorer)) == expected


def test_a_setting_that_was_changed_is_never_folded_away(explorer):
    model = explorer.model
    slider(unfolded(explorer), "p0").value = 1
    explorer._sidebar.fold(True)
    assert "p₀" in labels(explorer)
    slider(explorer, "p0").value = 0  # and it does not go from under the hand
    assert "p₀" in labels(explorer)
    model.method = "grid"
    assert "Solve by" in labels(explorer)
    assert "Basis size" not in labels(explorer)
    model.reset()
    assert " ".join(labels(explorer)) == "D β x₀ Basis size a₀ a₁ a₂ a₃"


def test_a_setting_that_the_advice_names_comes_into_view(explorer):
    explorer.model.load(xw.PRESETS["barrier"].replace(method="xgwp"))
    assert "“Solve by”" in explorer._status._text.value
    assert "Solve by" in labels(explorer)


def test_levels_have_a_shift_in_place_of_x0_and_an_automatic_size_says_so(explorer):
    explorer.model.start, explorer.model.basis_size = "level", "auto"
    assert labels(explorer) == ["D", "β", "Shift", "Level v", "Basis size"]
    box = next(one for one in widgets(explorer) if getattr(one, "description", "") == "auto size")
    size, box.value = explorer.model.result.basis_size, False
    assert explorer.model.basis_size == size


def test_only_the_sliders_in_view_share_the_search_for_their_bands(explorer):
    names = [one._name.split(".")[-1] for one in unfolded(explorer)._sidebar._marks._sliders()]
    assert names == ["D", "beta", "x_m", "x0", "p0", "width", "t_final", "basis_size"]


def test_the_explanation_stays_open_and_follows_the_plots_in_view(explorer):
    glossary = explorer._glossary
    assert not glossary._words.value
    glossary._switch.click()
    assert "Squeezing" in glossary._words.value
    explorer.tab = "Phase space"
    assert "Wigner" in glossary._words.value
    assert "Squeezing" not in glossary._words.value


def test_a_film_sends_x_with_every_y_even_where_that_stands_still(show):
    panel = show(xw.DensityPanel, xw.Simulation("rabi"))
    film = shoot([(panel._filmed, panel._figures)], 10)
    curves = [names for names in film.moving.values() if "y" in names]
    assert curves
    assert all("x" in names for names in curves)


def test_a_size_keeps_its_phase_while_that_is_folded_away(explorer):
    explorer.model.packet.amplitudes = [1, 0.5j]
    next(one for one in widgets(explorer) if getattr(one, "description", "") == "a₁").value = 0.25
    assert explorer.model.packet.amplitudes == pytest.approx([1, 0.25j])


def test_a_potential_from_code_leads_with_its_own_parameters(explorer):
    explorer.model.potential = xw.Formula("k x²/2 + c x⁴", k=0.01, c=1e-6)
    assert labels(explorer)[:2] == ["k", "c"]


def test_coupled_curves_have_their_sliders_under_their_whole_formulas(explorer):
    explorer.model.load("tully_2")
    assert rows(unfolded(explorer))[1:9] == [
        "Curve one: 0",
        "Curve two: E − A exp(−B x²)",
        "E (hartree)",
        "A (hartree)",
        "B (1/bohr²)",
        "Coupling: C exp(−D x²)",
        "C (hartree)",
        "D (1/bohr²)",
    ]


@pytest.mark.parametrize("name", ["morse", "barrier", "box", "paul_trap", "rabi"])
def test_a_tab_is_dim_just_when_it_has_nothing_to_show(explorer, name):
    explorer.model.load(name)
    for title in "Levels", "Convergence", "Spectrum":
        explorer.tab = title
        explorer.model.settle()
        assert (f"xw-no-{title.lower()}" in explorer._tabs._dom_classes) == explorer._views[title][0]._stale
