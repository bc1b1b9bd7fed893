"""Problems in which no mass or scale is 1 and no two axes or curves are alike, so that a slip in one cannot hide."""

import math

import numpy as np
import pytest
from scipy import linalg, special

import xgwp_widgets as xw
from xgwp_widgets.results.result import accuracy_of

from .. import reference

MASSES = 0.5, 3.0
START = xw.Packet2D(x0=1, y0=-2, px=1.5, py=-0.9, width_x=0.4, width_y=1.1)
FREE = xw.Formula("0 x + 0 y")


def below(edge, t, x0, p0, width, mass):
    """The probability of a free Gaussian."""
    return special.ndtr((edge - x0 - p0 * t / mass) / math.hypot(width, t / (2 * mass * width)))


def test_the_centrifugal_term_takes_the_mass():
    levels = xw.eigenstates(xw.Harmonic(k=12), 2, mass=3, coordinate=xw.Radial(l=2))
    assert levels.energies == pytest.approx([2 * 3.5, 2 * 5.5])


def test_an_imaginary_amplitude_of_a_level_sets_the_direction_of_motion():
    start = xw.eigenstates(well := xw.Harmonic(k=4), 2).superposition([1, 1j])
    run = xw.propagate(well, start, 1, times=5)
    assert run.mean_x == pytest.approx(0.5 * np.sin(2 * run.times), abs=1e-5)


def test_a_start_that_a_wall_cuts_is_normalised_again():
    with pytest.warns(xw.AccuracyWarning):
        run = xw.propagate(xw.Formula("0 if x > 0 else inf"), xw.Packet(1.2), 0.01, times=2)
    inside = 1 - special.erfc(1.2) / 2
    assert run.density(1.2, 0) == pytest.approx(1 / math.sqrt(math.pi) / inside, rel=0.02)


def test_what_starts_outside_a_window_has_escaped_by_its_own_side():
    run = xw.propagate(xw.Polynomial([0]), xw.Packet(0, 6, 0.5), 0.01, window=(-9, 1), times=2, check=False)
    assert (run.escaped_by("left")[0], run.escaped_by("right")[0]) == pytest.approx(
        (0, special.ndtr(-2)), abs=1e-4
    )


def test_three_curves_in_one_changing_slope_move_as_one_packet_times_three_amplitudes():
    heights, push = np.array([0.0, 0.7, 1.9]), "x^2/2 + 0.8 x sin(3 t)"
    curves = {name: xw.Formula(f"{push} + {own}") for name, own in zip("abc", heights, strict=True)}
    system = xw.Coupled(curves, {("a", "b"): xw.Formula("0.5 + 0 x"), ("b", "c"): xw.Formula("0.9 + 0 x")})
    run, x = xw.propagate(system, xw.Packet(1), 1.5, times=2, tolerance=1e-3), np.linspace(-8, 8, 128)
    alone = xw.propagate(xw.Formula(push), xw.Packet(1), 1.5, basis_size=1).psi(x)
    amplitudes = linalg.expm(-1.5j * (np.diag(heights) + np.diag([0.5, 0.9], 1) + np.diag([0.5, 0.9], -1)))[0]
    for name, amplitude in zip("abc", amplitudes, strict=True):
        assert reference.distance(run.psi(x, curve=name), amplitude * alone, x) < 1e-3


def test_a_sampled_pulse_is_delayed_in_the_unit_of_its_samples():
    pulse = xw.SampledPulse([0, 1, 2, 3], [0, 1, 4, 9], delay=1, time="ps", field="MV/cm")
    assert pulse([900, 2000, 3000]) / pulse(2000) == pytest.approx([0, 1, 4])


def test_the_frame_in_the_plane_follows_each_axis_with_its_own_mass():
    frame = xw.propagate(FREE, START, 0.6, mass=MASSES, basis_size=1).frame_at(0.6)
    assert (frame.x0, frame.y0, frame.px, frame.py) == pytest.approx((2.8, -2.18, 1.5, -0.9))
    assert np.sinh(frame.r) == pytest.approx([0.6 / (4 * 0.5 * 0.4**2), 0.6 / (4 * 3 * 1.1**2)])


def test_coupled_modes_are_squeezed_by_the_singular_values_of_their_classical_map():
    """Those are exp(±r), in units in which the start is round."""
    run = xw.propagate(xw.Formula("x^2/2 + y^2 + 0.8 x y"), START, 0.9, mass=MASSES, basis_size=1)
    rates = np.block(
        [
            [np.zeros((2, 2)), np.diag(np.reciprocal(MASSES))],
            [-np.array([[1, 0.8], [0.8, 2]]), np.zeros((2, 2))],
        ]
    )
    units = np.array([0.4, 1.1, 0.5 / 0.4, 0.5 / 1.1])
    stretches = linalg.svdvals(linalg.expm(0.9 * rates) * units / units[:, None])
    assert run.frame_at(0.9).r == pytest.approx(np.log(stretches[:2]))


def test_a_packet_in_the_plane_is_seen_to_pass_a_boundary_in_x():
    accuracy = accuracy_of(xw.propagate(FREE, START, 0.05, mass=MASSES, basis_size=1))
    assert (accuracy.exit_time(high=1.5), accuracy.exit_time(high=2.6)) == (0, None)


@pytest.fixture(scope="module")
def leaving():
    """On the second of two surfaces. Part of it passes the window's right side, and a little its bottom."""
    surfaces, window = xw.Coupled({"a": FREE, "b": FREE}), ((-3, 2.6), (-6, 4))
    return xw.propagate(surfaces, START, 0.3, mass=MASSES, window=window, curve="b", tolerance=0.02, times=2)


def test_a_window_in_the_plane_has_each_side_where_it_was_put(leaving):
    inside = below(2.6, 0.3, 1, 1.5, 0.4, 0.5)
    assert leaving.escaped[-1] == pytest.approx(1 - inside, abs=0.01)


def test_a_probability_in_the_plane_is_that_of_the_surface_named(leaving):
    found = [leaving.probability(lambda x, y: x < 1.5, curve=name) for name in "ab"]
    assert found == pytest.approx([0, below(1.5, 0.3, 1, 1.5, 0.4, 0.5)], abs=0.01)


def test_an_expectation_in_the_plane_is_over_what_is_still_in_the_window(leaving):
    assert leaving.expectation(lambda x, y: y) == pytest.approx([-2, -2.09], abs=0.02)
