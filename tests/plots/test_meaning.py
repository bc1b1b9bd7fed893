"""What a picture says of a packet, against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import special

import xgwp_widgets as xw
from xgwp_widgets.plots.figures import PANELS, PLANE_PANELS
from xgwp_widgets.plots.silhouette import HUES
from xgwp_widgets.plots.style import rgb
from xgwp_widgets.plots.table import samples_plot

FREE = xw.Formula("0 x + 0 y")


@pytest.fixture(scope="module")
def leaving():
    """At the end its centre is on the window's right edge, and one standard deviation beyond x = 1."""
    return xw.propagate(xw.Polynomial([0]), xw.Packet(0, 20), 0.1, window=(-5, 2), times=2, tolerance=1e-3)


def test_what_has_escaped_is_on_neither_side(leaving):
    marks = replace(PANELS["sides"](leaving), marker=1.0).at(0)[0].marks
    left = special.ndtr(-1 / math.sqrt(0.505))
    ends = [marks[name].y[-1] for name in ("left", "right", "escaped")]
    assert ends == pytest.approx([left, 0.5 - left, 0.5], abs=2e-3)


def test_nor_does_the_stage_count_it_for_the_packet_or_for_the_swarm(leaving):
    (plot,) = replace(PANELS["classical"](leaving), marker=1.0).at(0.1)
    texts = {entry[0] for entry in plot.legend if entry}
    assert texts >= {"◀ left 8%", "right 42% ▶", "escaped 50%", "classical ◀ 8% · 42% ▶"}


def test_the_levels_are_those_on_the_starts_own_curve():
    """Like curves exchange their population as cos² Vt, and leave the level as it is."""
    well = xw.Harmonic(k=1)
    system = xw.Coupled({"a": well, "b": well}, {("a", "b"): xw.Formula("2 + 0 x")})
    run = xw.propagate(system, xw.Packet(), 0.5, times=2)
    assert PANELS["levels"](run).populations(0.5)[0] == pytest.approx(math.cos(1) ** 2, abs=1e-3)


def test_the_envelope_of_a_sampled_pulse_takes_its_scale():
    t = np.linspace(0, 1, 201)
    pulse = xw.SampledPulse(t, np.sin(np.pi * t) ** 2 * np.cos(20 * np.pi * t), scale=3)
    run = xw.propagate(pulse * xw.Polynomial([0, 1]), xw.Packet(), 1, method="gwp", times=2)
    assert PANELS["field"](run).at(0)[0].marks["envelope 0"].y.max() == pytest.approx(3, rel=0.03)


def test_samples_are_drawn_in_the_runs_unit_of_time_and_in_megavolts_per_centimetre():
    pulse = xw.SampledPulse([0, 100, 200, 300], [0, 1, 4, 9], time="fs", field="V/nm")
    t, field = samples_plot(pulse, xw.Units(time="ps")).columns().values()
    assert (t, field) == (pytest.approx([0, 0.1, 0.2, 0.3]), pytest.approx([0, 10, 40, 90]))


@pytest.mark.parametrize(("panel", "centre", "width"), [("density", 1, 0.3), ("density y", -2, 2)])
def test_a_marginal_density_is_the_gaussian_of_its_own_axis(panel, centre, width):
    run = xw.propagate(FREE, xw.Packet2D(1, -2, width_x=0.3, width_y=2), 0.01, mass=(0.5, 3), basis_size=1)
    x, density = PLANE_PANELS[panel](run).at(0)[0].columns().values()
    assert density == pytest.approx(
        np.exp(-(((x - centre) / width) ** 2) / 2) / width / math.tau**0.5, rel=1e-3
    )


def test_each_mode_has_its_own_populations():
    run = xw.propagate(xw.Formula("x^2/2 + 0.1 x^4 + y^2/2"), xw.Packet2D(), 0.5, basis_size=(6, 6))
    _, along_x, along_y = PLANE_PANELS["populations"](run).at(0.5)[0].columns().values()
    assert along_x[1:].sum() > 1e-3 > 1e-9 > along_y[1:].sum()


def test_the_phase_in_the_plane_has_the_colours_of_its_legend():
    run = xw.propagate(FREE, xw.Packet2D(px=2), 0.01, basis_size=1)
    image = PLANE_PANELS["phase"](run).at(0)[0].marks["packet"]
    row = image.rgba[len(image.y) // 2, :, :3]
    for phase, hue in (math.tau / 3, HUES[2]), (-math.tau / 3, HUES[4]):
        assert row[abs(2 * image.x - phase).argmin()] == pytest.approx(rgb(hue), abs=0.03)


def test_the_arrow_in_a_magnetic_field_points_the_way_that_the_packet_sets_off():
    """The velocity is (px + B y/2, py − B x/2)."""
    run = xw.propagate(FREE, xw.Packet2D(x0=2, y0=1, px=1), 0.01, magnetic_field=2, basis_size=1)
    arrow = replace(PLANE_PANELS["potential"](run), fastest=5).at(0)[0].marks["arrow"]
    assert math.atan2(np.diff(arrow.y)[0], np.diff(arrow.x)[0]) == pytest.approx(math.atan2(-2, 2))
