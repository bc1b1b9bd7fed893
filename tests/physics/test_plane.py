"""Wave packets in the plane, against closed forms and independent solvers."""

import math
import pickle
import tracemalloc

import numpy as np
import pytest
from scipy.linalg import expm

import xgwp_widgets as xw

from .. import plane_problems, plane_reference, plane_values

WELL = xw.Formula("x^2/2 + y^2 + c x y", c=0.3)
START = xw.Packet2D(x0=2, py=1, width_x=0.7, width_y=0.7)


@pytest.mark.parametrize(
    ("name", "keywords", "method", "within"),
    [
        ("coupled_well", {"basis_size": 1, "tolerance": 1e-7}, "xgwp", 1e-8),
        ("magnetic_field", {"basis_size": 1, "tolerance": 1e-7}, "xgwp", 1e-8),
        ("coupled_well", {"method": "grid", "tolerance": 1e-4}, "grid", 1e-4),
        ("magnetic_field", {"method": "grid", "tolerance": 1e-4}, "grid", 1e-4),
        ("henon_heiles", {"tolerance": 2e-4}, "grid", 1e-4),
        ("nocl", {"tolerance": 2e-4}, "grid", 1e-4),
        ("coupled_morse", {"tolerance": 1e-3}, "xgwp", 1e-3),
        ("double_slit", {"window": (-15, 15), "tolerance": 5e-4}, "grid", 1e-4),
        ("circular_billiard", {"tolerance": 0.07}, "grid", 0.03),
        ("conical_intersection", {"tolerance": 1e-4}, "grid", 1e-4),
    ],
)
def test_a_reference_model_is_met(name, keywords, method, within):
    run = plane_values.solved(name, limits=xw.Limits(seconds=300), **keywords)
    assert run.method == method
    assert {key: miss for key, miss in plane_values.misses(name, run).items() if miss > within} == {}


@pytest.mark.parametrize("seed", [0, 3, 5, 6, 8, 9, 11, 14, 17, 22, 30, 41, 50, 65])
def test_the_estimate_is_honest_on_random_problems(seed):
    outcome = plane_problems.outcome(seed)
    assert outcome.understated() < 3
    assert outcome.overstated() < 10


@pytest.mark.parametrize("keywords", [{"basis_size": 1}, {"method": "grid", "tolerance": 1e-3}])
def test_a_driven_well_in_a_field_follows_the_classical_equations(keywords):
    """With real units and two masses. The drive is one more oscillator, so that one matrix exponential gives the path."""
    units, masses, field, k, force, omega = xw.MOLECULAR, (1.0, 3.0), 25.0, 2.0, 0.3, 0.1
    well = xw.Formula("k (x^2 + y^2)/2 - F y sin(omega t)", k=k, F=force, omega=omega)
    start = xw.Packet2D(0.2, -0.1, 3, -2, 0.14, 0.11)
    run = xw.propagate(well, start, 25, mass=masses, units=units, magnetic_field=field, times=4, **keywords)
    a, b = (units.kinetic(mass) / units.hbar for mass in masses)  # from ħ per length to velocities
    rates = np.zeros((6, 6))  # of x, y, the two kinetic momenta, sin and cos
    rates[0, 2], rates[1, 3], rates[2, 3], rates[3, 2] = a, b, field * b, -field * a
    rates[2, 0] = rates[3, 1] = -k / units.hbar
    rates[3, 4], rates[4, 5], rates[5, 4] = force / units.hbar, omega, -omega
    first = 0.2, -0.1, 3 + field * -0.1 / 2, -2 - field * 0.2 / 2, 0, 1
    path = np.array([expm(rates * t) @ first for t in run.times])
    assert np.c_[run.mean_x, run.mean_y] == pytest.approx(path[:, :2], abs=1e-4)
    assert run.error.max() < (1e-6 if run.method == "xgwp" else 1e-3)
    assert run.psi(0.25, -0.05, 0) == pytest.approx(start.psi(0.25, -0.05), rel=1e-4)


@pytest.mark.parametrize("method", ["xgwp", "grid"])
def test_what_is_measured_on_a_free_gaussian(method):
    run = xw.propagate(
        xw.Formula("0"), xw.Packet2D(1, -1, 2, -1, 0.6, 0.9), 1.5, mass=(1, 2), method=method, times=2
    )
    means, widths = (4, -1.75), np.hypot([0.6, 0.9], 1.5 / (2 * np.array([0.6, 0.9]) * [1, 2]))
    assert (run.mean_x[-1], run.mean_y[-1], run.width_x[-1], run.width_y[-1]) == pytest.approx(
        [*means, *widths], abs=1e-4
    )
    assert run.energy == pytest.approx((4 + 1 / 1.44) / 2 + (1 + 1 / 3.24) / 4, abs=1e-4)
    assert run.purity == pytest.approx(1, abs=1e-6)
    assert run.density(*means) == pytest.approx(1 / (2 * np.pi * widths.prod()), rel=1e-3)
    beyond = math.erfc((4.3 - sum(means)) / np.hypot(*widths) / math.sqrt(2)) / 2
    assert run.probability(lambda x, y: x + y > 4.3) == pytest.approx(beyond, abs=1e-4)
    assert run.probability(xw.Formula("x > 4.3")) == pytest.approx(
        math.erfc(0.3 / widths[0] / 2**0.5) / 2, abs=2e-4
    )
    assert run.expectation(lambda x, y, t: x * y * t)[-1] == pytest.approx(1.5 * 4 * -1.75, abs=1e-3)
    assert run.expectation(lambda x, y: np.exp(1j * y))[-1] == pytest.approx(
        np.exp(-1.75j - widths[1] ** 2 / 2), abs=1e-4
    )


@pytest.mark.parametrize("method", ["xgwp", "grid"])
def test_points_broadcast_and_no_time_changes_another(method):
    run = xw.propagate(WELL + xw.Formula("0.01 x^4"), START, 2, method=method, basis_size=12, tolerance=1e-2)
    x, y, t = np.linspace(-2, 2, 5), np.linspace(-1, 1, 4), [1.9, 0.33, 0.34, 2]
    mesh = run.psi(x[:, None], y, t)
    assert mesh.shape == (4, 5, 4)
    assert run.psi(x[:4], y, 0.34) == pytest.approx(np.diag(mesh[2]), abs=1e-12)
    assert run.psi(*np.meshgrid(x, y), 1.9) == pytest.approx(mesh[0].T, abs=1e-12)
    assert run.density([], []).shape == (0,)
    assert pickle.loads(pickle.dumps(run)).psi(x[:, None], y, 0.33) == pytest.approx(mesh[1], abs=1e-12)


def test_each_mode_is_squeezed_as_on_a_line():
    run = xw.propagate(xw.Formula("2 x^2 + y^2/2"), xw.Packet2D(), math.pi / 4, times=2)
    assert run.frame.r[-1] == pytest.approx([math.log(2), 0], abs=1e-6)
    assert (run.basis_size, run.populations.tolist()) == ((1, 1), [[[1.0]]] * 2)


def test_a_separable_problem_has_the_populations_of_its_two_lines():
    lines = [
        xw.propagate(xw.Morse(10, 0.05, 0), xw.Packet(x0), 4, basis_size=size)
        for x0, size in ((-6, 16), (-3, 8))
    ]
    both = xw.Formula("10 (1 - exp(-0.05 x))^2 + 10 (1 - exp(-0.05 y))^2")
    run = xw.propagate(both, xw.Packet2D(-6, -3), 4, basis_size=(16, 8))
    assert run.populations[-1] == pytest.approx(np.outer(*(line.populations[-1] for line in lines)), abs=1e-5)


def test_the_adiabatic_populations_are_those_of_the_matrix_at_each_point():
    run = xw.PRESETS["conical"].propagate(t_final=1.3, tolerance=1e-2, times=2)
    x, y = np.meshgrid(*[np.linspace(-7.01, 7, 300)] * 2)
    psi = np.stack([run.psi(x, y, curve=name) for name in ("one", "two")], axis=-1)
    parts = np.einsum("...c,...ca->...a", psi, np.linalg.eigh(run.potential(x, y=y))[1])
    assert run.adiabatic_populations[-1] == pytest.approx(
        (abs(parts) ** 2).sum(axis=(0, 1)) * (14.01 / 299) ** 2, abs=2e-3
    )
    assert run.energy == pytest.approx(4.5 + 6 + 1, abs=0.02)


def test_with_no_method_named_the_grid_takes_what_xgwp_cannot():
    def method(text, **keywords):
        return xw.propagate(xw.Formula(text), xw.Packet2D(-4, 0, 2), 2.5, tolerance=0.04, **keywords).method

    assert method("0.01 y^2") == "xgwp"
    assert method("0.01 y^2", window=(-9, 9)) == "grid"
    assert method("2 if x^2 + y^2 < 1 else 0", basis_size=8) == "grid"
    assert method("3 exp(-x^2 - y^2)") == "grid"
    with pytest.warns(xw.AccuracyWarning, match="holds only until"):
        assert method("3 exp(-x^2 - y^2)", basis_size=4) == "xgwp"
    with pytest.raises(ValueError, match="Use method='grid'"):
        method("0 if x < 0 else inf", method="xgwp")


def test_a_barrier_thinner_than_the_grid_is_not_missed():
    """It acts as 1.5 δ(x), which lets k²/(k² + 1.5²) through."""
    barrier = xw.Formula("25 if |x - 0.137| < 0.03 else 0")
    run = xw.propagate(barrier, xw.Packet2D(-7, 0, 3, 0, 1.5, 1), 4.5, tolerance=0.06, times=2)
    assert run.probability(lambda x, y: x > 0) == pytest.approx(9 / (9 + 2.25), abs=0.03)


@pytest.mark.parametrize("keywords", [{}, {"method": "grid"}, {"method": "gwp"}])
@pytest.mark.parametrize(
    ("ridge", "area", "place"),
    [
        ("0.02 (|x - 0.3| < 0.06)", 0.0024, 0.3),
        ("0.025 (|x - 0.5| < 0.02)", 0.001, 0.5),
        ("0.02 exp(-(x - 0.3)^2/0.005)", 0.02 * math.sqrt(0.005 * math.pi), 0.3),
    ],
)
@pytest.mark.filterwarnings("ignore::xgwp_widgets.AccuracyWarning")
def test_a_low_narrow_ridge_on_the_side_of_a_well_is_not_missed(ridge, area, place, keywords):
    """To first order it raises the ground state by its area times the density there."""
    run = xw.propagate(xw.Formula(f"x^2/2 + y^2/2 + {ridge}"), xw.Packet2D(), 10, times=2, **keywords)
    energy = 1 + area * math.exp(-(place**2)) / math.sqrt(math.pi)
    x = np.linspace(-5, 5, 101)
    ground = np.exp(-(x[:, None] ** 2 + x**2) / 2 - 10j * energy) / math.sqrt(math.pi)
    missed = abs(np.vdot(ground, run.psi(x[:, None], x, 10)) * (x[1] - x[0]) ** 2 - 1)
    assert missed < 2 * run.error[-1] + 1e-4  # the second order
    assert run.method == "gwp" or missed < 3e-3


def test_a_short_late_kick_is_not_missed():
    kick = xw.Formula("x^2/2 + y^2/2") - xw.Pulse(100, 1.5, 0.01) * xw.Formula("y")
    gained = 100 * 0.01 * math.sqrt(math.pi / (2 * math.log(2)))
    for method in "xgwp", "grid":
        run = xw.propagate(kick, xw.Packet2D(), 1.5 + math.pi / 2, method=method, tolerance=1e-2, times=2)
        assert run.mean_y[-1] == pytest.approx(gained, abs=5e-3)


def test_a_window_counts_what_escapes_and_warns_of_what_would_come_back():
    window = (-math.inf, 3), (-math.inf, math.inf)
    run = xw.propagate(xw.Formula("0 y"), xw.Packet2D(px=2), 2, window=window, tolerance=1e-3, times=2)
    assert run.escaped[-1] == pytest.approx(math.erfc(-1 / math.sqrt(2 * 2.5)) / 2, abs=1e-3)
    assert run.psi(3.1, 0) == 0
    with pytest.warns(xw.AccuracyWarning, match="would come back"):
        xw.propagate(xw.Formula("x^2/2 + y^2/2"), xw.Packet2D(px=4), 4, window=window, tolerance=0.04)


def test_a_start_in_a_wall_counts_in_the_error():
    with pytest.warns(xw.AccuracyWarning, match="starts inside a wall"):
        run = xw.propagate(xw.Formula("0 if y < 1 else inf"), xw.Packet2D(), 0.3)
    assert run.error.min() > math.sqrt(math.erfc(1) / 2) * 0.9


def test_hellers_method_is_one_state_and_knows_its_error():
    def plain(x, y):
        return (x**2 + y**2) / 2 + 0.02 * x**2 * y**2

    run = xw.propagate(plain, xw.Packet2D(1, 1), 2, method="gwp", times=2)
    x, y, cell, psi = plane_reference.on_a_grid(plain, (1, 1, 0, 0, 0.5**0.5, 0.5**0.5), [0, 2], 8, 0.3)
    assert run.basis_size == (1, 1)
    assert run.error[-1] == pytest.approx(np.linalg.norm(run.psi(x, y) - psi[1, 0]) * cell**0.5, rel=0.05)


def test_a_y_with_a_value_stays_a_parameter():
    for potential in xw.Formula("y x^2/2", y=4), lambda x, y=4: y * x**2 / 2:
        assert xw.propagate(potential, xw.Packet(1), math.pi / 2).mean_x[-1] == pytest.approx(-1)
        assert xw.propagate(potential, xw.Packet2D(1), math.pi / 2).mean_x[-1] == pytest.approx(-1)
    assert xw.Formula("V(x, y, t) = a x y t", a=2)([1, 2], 3, y=5).tolist() == [30, 60]


def test_a_function_for_one_point_at_a_time_serves():
    run = xw.propagate(
        lambda x, y, t: math.hypot(x, y) ** 2 / 2 if t >= 0 else 0,
        xw.Packet2D(y0=1),
        1,
        basis_size=1,
        times=2,
    )
    assert run.mean_y[-1] == pytest.approx(math.cos(1), abs=1e-6)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: xw.propagate(WELL, xw.Packet(), 1), "needs a Packet2D"),
        (lambda: xw.propagate(xw.Harmonic(1), xw.Packet(), 1, magnetic_field=1), "needs a Packet2D"),
        (lambda: xw.propagate(xw.Harmonic(1), xw.Packet(), 1, window=((-1, 1), (-1, 1))), "needs a Packet2D"),
        (lambda: xw.propagate(xw.Harmonic(1), xw.Packet(), 1, basis_size=(4, 4)), "one mode"),
        (lambda: xw.propagate(xw.Harmonic(1), xw.Packet(), 1, mass=(1, 2)), "mass must be a real number"),
        (lambda: xw.propagate(WELL, START, 1, coordinate=xw.Ring()), "the plane has two of its own"),
        (lambda: xw.propagate(WELL, START, 1, taylor_order=4), "no Taylor order"),
        (lambda: xw.propagate(WELL, START, 1, basis_size=129), "between 1 and 128"),
        (lambda: xw.propagate(WELL, START, 1, window=(3, 4)), "window must hold the start"),
        (lambda: xw.propagate(WELL, START, 1, mass=(1, -1)), "mass must be positive"),
        (lambda: xw.propagate(xw.Formula("inf if y < 1 else 0"), START, 1), "finite at the start"),
        (lambda: xw.propagate(xw.Formula("sqrt(x) + y"), xw.Packet2D(2, px=-3), 2), "not defined"),
        (lambda: xw.propagate(xw.Coupled(dict.fromkeys("abc", WELL)), START, 1), "at most 2"),
        (lambda: xw.PRESETS["conical"].propagate(adiabatic=0), "changes its sign"),
        (lambda: xw.PRESETS["two_mode"].propagate(level=1), "on a line only"),
        (lambda: xw.eigenstates(WELL, 2), "depends on y"),
        (lambda: xw.Formula("x^2 + xy"), r"write x\*y"),
        (lambda: xw.Packet2D(width_y=0), "width_y must be positive"),
        (lambda: WELL(1.0), "depends on y"),
    ],
)
def test_what_has_no_meaning_is_refused_with_the_reason(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()


def test_a_tolerance_that_no_method_meets_is_refused_with_the_cause():
    cusp, limits = xw.Formula("x^2 + abs(y)"), xw.Limits(seconds=3)
    with pytest.raises(xw.LimitError, match=r"The best reaches.*The grid cannot take over"):
        xw.propagate(cusp, xw.Packet2D(1, py=1), 1, method="auto", tolerance=1e-6, limits=limits)


def test_what_only_a_line_has_is_refused_with_the_reason():
    run = xw.propagate(WELL, START, 1)
    for name in "width", "mean_p", "wigner", "spectrum", "classical", "momentum_density", "evolution_matrix":
        with pytest.raises(ValueError, match=f"in the plane has no {name}: "):
            getattr(run, name)
    with pytest.raises(TypeError, match="region must be a function"):
        run.probability(0)
    with pytest.raises(ValueError, match="no moving basis"):
        xw.propagate(WELL, START, 0.1, method="grid").frame_at()


def test_a_request_that_is_too_large_is_refused_before_memory_is_taken():
    run = xw.propagate(WELL, START, 1)
    tracemalloc.start()
    try:
        for call in (
            lambda: xw.propagate(WELL, xw.Packet2D(px=3000, py=3000), 1, method="grid", tolerance=1e-3),
            lambda: run.psi(np.zeros((20_000, 1)), np.zeros(20_000)),
        ):
            with pytest.raises(xw.LimitError):
                call()
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_sweeps_and_convergence_studies_work_in_the_plane():
    found = xw.sweep(
        WELL,
        START,
        2,
        over={"c": [0, 0.5], "py": [0, 1]},
        measure=lambda run: run.purity[-1],
        basis_size=1,
        progress=False,
    )
    assert found.measured[0] == pytest.approx(1)
    assert found.measured[1, 0] == pytest.approx(found.measured[1, 1])
    assert found.measured[1, 0] < 0.995
    study = xw.convergence(WELL + xw.Formula("0.01 x^4"), START, 2, sizes=[1, 6, 16])
    assert (np.diff(np.log10(study.error)) < -0.8).all()
    assert len(study.plot().axes) == 3
    assert found.plot().axes


def test_a_wall_that_lands_on_the_packet_is_refused():
    with pytest.raises(ValueError, match="jumps onto the packet"):
        xw.propagate(xw.Formula("inf if y > 0 and t > 0.2 else 0"), xw.Packet2D(), 0.3, tolerance=0.3)


def test_a_well_that_stiffens_at_once_is_not_cut_off():
    well = xw.Formula("(x^2 + (400 if t > 0.01 else 1) y^2)/2")
    run = xw.propagate(well, xw.Packet2D(), 0.01 + math.pi / 40, method="grid", tolerance=0.01, times=2)
    assert (run.norm[-1], run.width_y[-1]) == pytest.approx((1, 0.5**0.5 / 20), rel=2e-3)


def test_a_steep_moving_wall_adds_twice_its_speed():
    wall, start = xw.Formula("exp(-3 (x - t + 5)) + y^2/2"), xw.Packet2D(px=-3, width_x=1)
    run = xw.propagate(wall, start, 3.5, method="grid", tolerance=0.03, times=[3.25, 3.5])
    assert np.diff(run.mean_x) / 0.25 == pytest.approx(3 + 2 * 1, rel=0.01)


def test_a_moving_hard_wall_reflects_as_its_image_says():
    """Seen from the wall, ψ is a free packet less its mirror image."""

    def free(u, centre, p, width, t=1.5):
        spread = width + 0.5j * t / width
        exponent = -((u - centre - p * t) ** 2) / (4 * width * spread) + 1j * p * (u - centre - p * t / 2)
        return np.exp(exponent) / np.sqrt(math.sqrt(2 * math.pi) * spread)

    wall, start = xw.Formula("0 if y > t - 4 else inf"), xw.Packet2D(py=-2, width_x=1)
    run = xw.propagate(wall, start, 1.5, tolerance=0.4, times=2)
    x, y = np.linspace(-7, 7, 71)[:, None], np.linspace(-6, 10, 161)
    above = (y + 2.5).clip(0)
    along_y = np.exp(1j * y - 0.75j) * (free(above, 4, -3, 0.5**0.5) - free(-above, 4, -3, 0.5**0.5))
    error = np.linalg.norm(run.psi(x, y) - free(x, 0, 0, 1) * along_y) * 0.02**0.5
    assert error < min(0.1, 2 * run.error[-1])
