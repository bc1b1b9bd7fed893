"""The screen for rings, radii, superposed levels, adiabatic starts and the classical swarm."""

import numpy as np
import pytest
from ipywidgets import Button, Dropdown, FloatSlider, ToggleButton

import xgwp_widgets as xw
from xgwp_widgets.models import companions
from xgwp_widgets.models.verdict import verdict
from xgwp_widgets.scenarios.link import from_query
from xgwp_widgets.views.panels.panel import plots_of

from .test_explorer import slider, unfolded, widgets
from .test_fields_and_curves import editor_of, use_formula


@pytest.fixture
def explorer():
    made = xw.Explorer("squeezed")
    yield made
    made.close()


def named(view, kind, start):
    return next(
        one for one in widgets(view) if isinstance(one, kind) and (one.tooltip or "").startswith(start)
    )


def words(panel):
    return [entry[0] for entry in plots_of(panel)[0].legend if entry]


def test_the_notes_of_the_ring_and_the_pendulum_are_true():
    run = xw.PRESETS["ring"].propagate(times=[0, np.pi / 2, 2 * np.pi, 4 * np.pi])
    assert run.width[1] > 1.5
    assert run.width[[2, 3]] == pytest.approx(0.3, abs=1e-5)
    assert abs(run.mean_x[[2, 3]]) == pytest.approx([np.pi, 0], abs=1e-5)
    run, x = xw.PRESETS["pendulum"].propagate(times=np.linspace(0, 1.2, 61)), np.linspace(2.8, np.pi, 99)
    assert run.probability(0, t=0.3) == pytest.approx(0.5, abs=1e-5)
    fringes, height = run.density(x, 0.45), run.expectation(np.cos)
    assert fringes.min() < 0.05 * fringes.max()
    assert height.min() < 0 < height[height.argmin() :].max()


def test_the_notes_of_hydrogen_the_beats_and_the_bloch_oscillation_are_true():
    run = xw.PRESETS["hydrogen"].propagate(t_final=21500, times=[0, 3150, 2000 * np.pi, 10500, 21500])
    assert run.energy[0] == pytest.approx(-1 / (2 * 10**2), rel=0.01)
    overlap = abs(run.autocorrelation)
    assert overlap[1] < 0.35 < 0.8 < overlap[2]
    assert overlap[3] < 0.6 < 0.9 < overlap[4]
    run = xw.PRESETS["beats"].propagate()
    assert run.mean_x == pytest.approx(0.5 + 16 / (9 * np.pi**2) * np.cos(1.5 * np.pi**2 * run.times))
    run = xw.PRESETS["bloch"].propagate(times=np.pi / 0.6 * np.arange(5))
    assert run.mean_x == pytest.approx([0, 5, 0, 5, 0], abs=0.2)
    assert xw.PRESETS["bloch"].propagate(V=2).escaped[-1] > 10 * run.escaped[-1]


def test_a_rings_momentum_is_a_bar_on_each_whole_number(show):
    columns = show(xw.MomentumPanel, xw.Simulation("ring")).columns()
    p = columns["p"]
    assert p == pytest.approx(np.arange(round(p[0]), round(p[-1]) + 1))
    weights = np.exp(-2 * 0.3**2 * (p - 4) ** 2)
    assert columns["probability"] == pytest.approx(weights / weights.sum(), abs=1e-4)


def test_a_rings_mean_is_drawn_only_while_the_packet_has_a_side(show):
    (plot,) = plots_of(show(xw.AveragesPanel, xw.Simulation("ring")))
    t, mean = plot.marks["direction"].x, plot.marks["direction"].y
    assert np.exp(1j * mean[t < 0.5]) == pytest.approx(np.exp(4j * t[t < 0.5]), abs=1e-4)
    assert not ((t > 2) & (t < 4)).any()


def test_the_slider_for_l_moves_the_levels_of_a_typed_atom(explorer):
    editor_of(explorer).coordinate.kind.label = "a radius"
    use_formula(explorer, "-1/r")
    slider(explorer, "l").value = 2
    explorer.tab = "Levels"
    explorer.model.settle()
    assert explorer.model.coordinate == xw.Radial(2)
    assert explorer._views["Levels"][0].columns()["E"][:2] == pytest.approx([-1 / 18, -1 / 32])


def test_l_is_a_number_of_sweeps_and_links_unless_the_formula_has_its_own():
    atom = xw.PRESETS["hydrogen"].replace(level=0, t_final=1)
    found = xw.sweep(atom, over={"l": [0, 1, 2]}, measure=lambda run: run.energy[0], progress=False)
    assert found.measured == pytest.approx([-1 / 2, -1 / 8, -1 / 18], rel=1e-5)
    assert from_query("preset=hydrogen&l=3", xw.PRESETS, "morse").scenario["l"] == 3
    own = xw.Scenario(xw.Formula("l x^2", l=1), xw.Packet(3), 1)
    assert own.replace(l=2.5).potential.parameters == {"l": 2.5}
    with pytest.raises(ValueError, match=r"'potential\.l' or 'coordinate\.l'"):
        own.replace(coordinate=xw.Radial(), l=2)


@pytest.mark.parametrize(
    "text", ["0", "cos(x)", "20 (1 - cos(3 x))", "5 (|x| < 0.3)", "inf if |x| < 0.3 else 0"]
)
def test_a_formula_on_a_ring_gets_a_sound_first_run(explorer, text):
    editor_of(explorer).coordinate.kind.label = "a ring"
    use_formula(explorer, text)
    found = verdict(explorer.model)
    assert (found.level, found.cautions) == ("Converged", ())
    assert explorer.model.coordinate == xw.Ring()
    assert abs(explorer.model.packet.x0) <= np.pi


def test_the_caution_on_a_formula_in_r_names_the_control_that_cures_it(explorer):
    use_formula(explorer, "r^2/2")
    assert "“a radius” under “Coordinate”" in verdict(explorer.model).cautions[0]
    explorer.model.packet.x0 = -1
    editor = editor_of(explorer)
    editor.coordinate.kind.label = "a radius"
    editor.use_coordinate.click()
    found = verdict(explorer.model)
    assert (found.level, found.cautions) == ("Converged", ())


def test_a_bad_period_changes_nothing(explorer):
    editor, before = editor_of(explorer), explorer.model.scenario
    editor.coordinate.kind.label, editor.coordinate.period.value = "a ring", "-2π"
    editor.use_coordinate.click()
    assert "period must be positive" in editor.report.value
    assert explorer.model.scenario == before


def test_levels_are_chosen_on_the_ladder_and_then_given_sizes_and_phases(explorer):
    model, explorer.tab = explorer.model, "Levels"
    ladder = explorer._views["Levels"][0]
    for level in 0, 3, 1, 3:
        model.settle()
        ladder._level.value = level
        named(ladder, Button, "Start from several levels").click()
    assert (model.start, model.superposition) == ("superposition", (1, 1))
    named(explorer, FloatSlider, "How much of level 1").value = 0.5
    named(explorer, FloatSlider, "The phase of c₁").value = 90
    assert model.result.mean_x == pytest.approx(np.sqrt(2) * 0.4 * np.sin(model.result.times), abs=2e-3)
    named(unfolded(explorer), Dropdown, "Start from oscillator").value = "packet"
    assert named(explorer, FloatSlider, "How much of oscillator state 1").value == 0


def test_no_level_with_a_size_is_a_problem_in_the_screens_words():
    model = xw.Simulation("beats")
    model.superposition = [0]
    assert verdict(model)[:2] == ("Cannot solve", "give at least one level a size")


def test_the_start_menu_offers_the_adiabatic_curves(explorer):
    model = explorer.model
    model.load("rabi")
    menu = named(unfolded(explorer), Dropdown, "The diabatic or adiabatic")
    menu.label = "upper adiabatic"
    assert model.result.adiabatic_populations[:, 1] == pytest.approx(1, abs=2e-3)
    menu.label = "excited"
    assert (model.adiabatic, model.result.curve_populations[0, 1]) == (None, pytest.approx(1, abs=2e-3))


def test_the_swarm_waits_for_the_sliders_and_is_never_that_of_other_settings(explorer, monkeypatch):
    model, made = explorer.model, []
    monkeypatch.setattr(
        model._swarm_search, "_find", lambda *own: made.append(1) or companions.classical_swarm(*own)
    )
    model.load("eckart")
    stage = explorer._panels_in_view()[0]
    named(stage, ToggleButton, "Draw a swarm").value = True
    assert "classical: on its way" in words(stage)
    model.settle()
    assert {"right 19% ▶", "classical ◀ 82% · 18% ▶"} <= set(words(stage))
    for height in 1, 0.5, 0.1:
        model["H"] = height
        assert not plots_of(stage)[0].marks["swarm"].x.size
    assert len(made) == 1
    model.settle()
    assert "classical ◀ 0% · 100% ▶" in words(stage)


@pytest.mark.parametrize("view", ["orbit", "moving"])
def test_in_a_harmonic_well_the_swarm_fills_hellers_ellipse(show, view):
    panel = show(xw.PhaseSpacePanel, xw.Simulation("squeezed", show_classical=True))
    panel._view.value = view
    marks = plots_of(panel)[0].marks
    rim, dots = (np.array([marks[name].x, marks[name].y]) for name in ("ellipse", "particles"))
    assert dots.mean(axis=1) == pytest.approx(rim[:, :-1].mean(axis=1), abs=0.15)
    assert np.cov(dots) == pytest.approx(np.cov(rim[:, :-1]) / 2, rel=0.2, abs=0.06)


def test_a_classical_path_that_is_too_long_to_follow_is_left_out_of_the_panels(show):
    model = xw.Simulation(xw.PRESETS["hydrogen"].replace(level=2))
    assert show(xw.AveragesPanel, model).columns()["⟨r⟩: ⟨r⟩ (bohr)"] == pytest.approx(23, rel=1e-4)


@pytest.mark.parametrize("name", ["ring", "hydrogen", "beats"])
def test_the_new_presets_are_saved_and_loaded(name, tmp_path):
    xw.PRESETS[name].save(tmp_path / "own.json")
    assert xw.load(tmp_path / "own.json") == xw.PRESETS[name]


def test_a_rings_pairs_of_levels_are_single_lines_of_its_spectrum(show):
    panel = show(xw.SpectrumPanel, xw.Simulation("ring"))
    assert "too short to show its lines" not in [entry[0] for entry in plots_of(panel)[1].legend if entry]
