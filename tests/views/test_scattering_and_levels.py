"""The panels for barriers and for energy levels, against closed forms."""

import numpy as np
import pytest
from scipy import special

import xgwp_widgets as xw
from xgwp_widgets.models.verdict import verdict

from .. import reference
from .test_explorer import motion
from .test_pictures import legend


def test_the_motion_tab_of_a_barrier_reads_out_each_side():
    explorer = xw.Explorer("barrier")
    explorer.model.settle()
    potential, _, energies, sides = motion(explorer)
    assert "left 79% right 21%" in legend(potential.figures[0])
    assert "4% is above" in legend(energies.figures[0])
    energy, density = energies.columns().values()
    speed = np.sqrt(2 * energy)
    assert density == pytest.approx(np.exp(-8 * (speed - 2) ** 2) * np.sqrt(8 / np.pi) / speed, abs=1e-3)
    t, left, right = sides.columns().values()
    passed = reference.packet_transmission([(1, 3), (0, 0)], 2, 2)
    assert (t[-1], left[0], right[-1]) == pytest.approx((16, 1, passed), abs=2e-3)

    explorer.model.marker, explorer.model.time = -13, 0
    assert f"right {special.ndtr(-1):.0%}" in legend(potential.figures[0])
    explorer.model.load("morse")
    assert [type(panel) for panel in motion(explorer)[2:]] == [xw.PopulationPanel, xw.SqueezingPanel]
    assert explorer.model.marker is None
    explorer.close()


def test_a_jump_is_drawn_upright_and_a_wall_as_one(show):
    x, u = show(xw.PotentialPanel, xw.Simulation("barrier")).columns().values()
    assert np.diff(x)[np.diff(u) != 0] == pytest.approx([0, 0], abs=1e-9)
    (figure,) = show(xw.PotentialPanel, xw.Simulation("box")).figures
    assert figure.axes[0].scale.min < 0 < 1 < figure.axes[0].scale.max


def test_a_bound_packets_energies_are_its_levels(show):
    model = xw.Simulation(xw.Harmonic(1), xw.Packet(2), 30, method="grid")
    energy, population = show(xw.EnergiesPanel, model).columns().values()
    n = np.arange(6)
    assert energy[population > 0][:6] == pytest.approx(n + 0.5, abs=1e-5)
    assert population[population > 0][:6] == pytest.approx(
        np.exp(-2) * 2.0**n / special.factorial(n), abs=1e-4
    )


def test_the_energies_on_a_slope_have_the_right_mean_and_spread(show):
    model = xw.Simulation(xw.Polynomial([7, -3]), xw.Packet(width=1), 1)
    energy, density = show(xw.EnergiesPanel, model).columns().values()
    mean = energy @ density / density.sum()
    assert (mean, np.sqrt((energy - mean) ** 2 @ density / density.sum())) == pytest.approx(
        (7.125, 3), rel=0.1
    )


def test_the_levels_panel_and_a_start_from_a_level(show):
    panel = show(xw.LevelsPanel, model := xw.Simulation("box"))
    columns, n = panel.columns(), panel.columns()["v"] + 1
    assert columns["E"] == pytest.approx((n * np.pi) ** 2 / 2)
    x, h = np.linspace(0, 1, 2001, retstep=True)
    overlaps = np.sin(np.pi * np.outer(n, x)) @ model.result.packet.psi(x) * h
    assert columns["population"] == pytest.approx(2 * abs(overlaps) ** 2, abs=1e-6)
    assert columns["population"].sum() > 0.999

    panel._level.value = 2
    wave = panel._shown[0].marks["wave"]
    shape = wave.y - columns["E"][2]
    assert shape / shape.max() == pytest.approx(np.sin(3 * np.pi * wave.x), abs=1e-3)
    panel._start_from(2)
    model.settle()
    assert (model.start, model.level, model.packet.p0, verdict(model).level) == ("level", 2, 0, "Converged")
    assert abs(model.result.autocorrelation) == pytest.approx(1)
    assert panel.columns()["population"][2] == pytest.approx(1)


def test_a_click_on_a_level_starts_on_the_curve_in_view_and_at_rest(show):
    panel = show(xw.LevelsPanel, model := xw.Simulation("i2_b", shift=0.02))
    energy = panel.columns()["E (cm⁻¹)"][3]
    panel._start_from(3)
    assert model.result.energy == pytest.approx(energy)
    assert np.ptp(model.result.mean_x) < 1e-6


def test_transmission_against_energy_is_one_click(show):
    panel = show(xw.MapPanel, model := xw.Simulation("barrier"))
    panel._start_transmission()
    model.settle()
    columns = panel.columns()
    expected = [reference.packet_transmission([(1, 3), (0, 0)], p0, 2) for p0 in columns["p₀"]]
    assert columns["energy"] == pytest.approx(columns["p₀"] ** 2 / 2)
    assert columns["Transmission"] == pytest.approx(expected, abs=5e-3)
    panel._load(5, 0)
    assert model.result.probability(low=0.5) == pytest.approx(expected[5], abs=5e-3)
    assert not panel._stale


def test_the_map_shows_a_measure_over_one_parameter_or_two(show):
    panel = show(xw.MapPanel, model := xw.Simulation("free"))
    panel._shows.value, panel._axes[0].value, panel._axes[1].value = "Final ⟨x⟩", "packet.p0", ""
    panel._start()
    model.settle()
    curve = panel._shown[0].marks["curve"]
    assert (len(curve.x), curve.y) == (25, pytest.approx(10 * curve.x))
    found = xw.sweep(
        model, over={"p0": [0, 0.5], "t_final": [1, 2, 4]}, measure=lambda r: r.mean_x[-1], progress=False
    )
    signs = show(xw.MapPanel, model, found)._shown[0].marks["signs"]
    assert list(signs.text[signs.x == 1]) == ["0.50", "1.00", "2.00"]


def test_a_rougher_picture_comes_before_none():
    model = xw.Simulation(
        xw.Formula("-5 (|x| < 2)"), xw.Packet(0.3, 0, 0.6), 27, method="grid", tolerance=1e-8
    )
    assert (model.problem, model.result.probability(-2, 2)) == ("", pytest.approx(0.989, abs=2e-3))
    assert "tolerance of 1e-08 is out of reach" in verdict(model).text
    model = xw.Simulation("box", x0=0.08)
    assert (verdict(model).level, "beyond a hard wall" in verdict(model).cautions[0]) == ("Wrong", True)
