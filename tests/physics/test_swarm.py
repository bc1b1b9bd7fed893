"""The classical swarm, against closed forms and an integrator from elsewhere."""

import dataclasses
import math
import threading

import numpy as np
import pytest
from scipy import integrate, optimize, special

import xgwp_widgets as xw
from xgwp_widgets.base.limits import Cancelled, cancellation
from xgwp_widgets.results.result import run_of
from xgwp_widgets.results.swarm import particles, swarm_of

pytestmark = pytest.mark.filterwarnings("ignore::xgwp_widgets.AccuracyWarning")

SAMPLING = 5e-3  # of 2000 particles on a lattice. Random ones would give 2e-2
OSCILLATOR = xw.Harmonic(k=1)
BOX = "0 if 0 < x < 1 else inf"
INCOMING = xw.Packet(-15, 2, 2)


def classical(run, count=2000, seed=0):
    return swarm_of(run_of(run), run.times, count, seed)


def solved(potential, packet, t_final, **keywords):
    """Roughly, since the swarm takes only the problem from it."""
    potential = xw.Formula(potential) if isinstance(potential, str) else potential
    rough = {"method": "grid", "tolerance": 0.1, "check": False, "times": 6}
    return xw.propagate(potential, packet, t_final, **rough | keywords)


def flown(potential, packet, t_final, count=300, **keywords):
    """The first x and p, and the last. The wave is solved for a moment only, since a swarm does not need it."""
    run = run_of(solved(potential, packet, 1e-3, **keywords))
    run = dataclasses.replace(run, problem=run.problem.until(t_final))
    swarm = swarm_of(run, np.array([0, t_final]), count, 0)
    return *particles(swarm, 0)[:2], *particles(swarm, t_final)[:2]


def folded(x):
    """Into the box from 0 to 1."""
    return abs((x + 1) % 2 - 1)


@pytest.mark.parametrize(
    "start",
    [
        lambda: xw.Packet(2, 1, 0.4),
        lambda: xw.Packet(2, 0, 0.5, [0, 1]),
        lambda: xw.Packet(0, 1, 0.7, [0] * 12 + [1]),
        lambda: xw.Packet(1, 1, 0.7, [1, 1j, 0, 1]),
        lambda: xw.thermal(OSCILLATOR, 2.0),
        lambda: xw.eigenstates(xw.Harmonic(k=2), 3).packets[2],
    ],
    ids=["gaussian", "first", "twelfth", "superposition", "thermal", "level"],
)
def test_a_driven_oscillator_has_the_quantum_mean_and_width(start):
    run = xw.propagate(xw.Formula("(1 + 0.3 cos(t)) x²/2 − 0.4 x sin(t)"), start(), 8, times=9)
    swarm = classical(run)
    assert swarm.mean_x == pytest.approx(run.mean_x, abs=SAMPLING * run.width.max())
    assert swarm.width == pytest.approx(run.width, rel=SAMPLING)


def test_negative_weights_empty_the_node_of_an_excited_state():
    swarm = classical(xw.propagate(OSCILLATOR, xw.Packet(amplitudes=[0, 1]), 1))
    weights = particles(swarm, 0)[2]
    assert abs(weights).sum() == pytest.approx(4 / math.sqrt(math.e) - 1, rel=1e-3)
    assert swarm.probability(-0.3, 0.3) == pytest.approx(special.gammainc(1.5, 0.09), abs=SAMPLING)
    assert "negative weights" in repr(swarm)


def test_the_eckart_barrier_passes_those_with_enough_energy():
    assert classical(xw.PRESETS["eckart"].propagate()).probability(0) == pytest.approx(0.182, abs=1e-3)


@pytest.mark.parametrize(
    "barrier",
    [
        "2.5 (|x| < 0.5)",
        "2.5 (|x| < 1e-4)",
        "2.5 exp(−(x − 0.37)²/0.002)",
        lambda x: 2.5 if abs(x) < 0.5 else 0,
    ],
    ids=["square", "thin", "thin and smooth", "plain"],
)
def test_a_barrier_passes_the_share_that_is_above_it(barrier):
    swarm = classical(solved(barrier, INCOMING, 16))
    assert swarm.probability(0) == pytest.approx(special.ndtr((2 - math.sqrt(5)) * 4), abs=1e-3)


def test_a_thin_smooth_barrier_that_moves_sweeps_up_particles_at_rest():
    _, p0, _, p = flown("40 exp(−(x + 20 − 4 t)²/0.002)", xw.Packet(), 10, method="gwp")
    assert p[p0 < 1] == pytest.approx(8 - p0[p0 < 1], abs=1e-3)


@pytest.mark.parametrize("speed", [0, 0.4])
def test_a_step_slows_or_reflects_in_its_own_frame(speed):
    x0, p0, x, p = flown(f"1.5 (x > {speed} t)", xw.Packet(-8, 2.2, 1.5), 9)
    hit, relative = np.minimum(-x0 / (p0 - speed), 9), p0 - speed
    after = speed + np.where(relative**2 > 3, np.sqrt(abs(relative**2 - 3)), -relative)
    assert p == pytest.approx(np.where(hit < 9, after, p0), abs=1e-6)
    assert x == pytest.approx(x0 + p0 * hit + after * (9 - hit), abs=1e-5)


def test_particles_bounce_in_a_box_and_their_density_stays_within_it():
    swarm = classical(solved(BOX, xw.Packet(0.4, 20, 0.05), 1.3))
    x0, p0, _ = particles(swarm, 0)
    for t in 0.01, 0.07, 1.3:
        x, p, _ = particles(swarm, t)
        assert x == pytest.approx(folded(x0 + p0 * t), abs=1e-6)
        assert p == pytest.approx(p0 * np.sign((x0 + p0 * t + 1) % 2 - 1))
    points = np.linspace(-0.5, 1.5, 200_001)
    density = swarm.density(points)
    assert density.sum() * 1e-5 == pytest.approx(1, abs=1e-3)
    assert not density[abs(points - 0.5) > 0.5].any()


def test_a_ball_bounces_under_gravity():
    x0, p0, x, _ = flown("x if x > 0 else inf", xw.Packet(10, 0, 1), 40)
    landing = np.sqrt(p0**2 + 2 * x0)
    since = (40 + landing - p0) % (2 * landing)
    assert x == pytest.approx(since * (landing - since / 2), abs=1e-5)


@pytest.mark.parametrize(
    "piston",
    ["0 if 0 < x < 1 − 2 t else inf", lambda x, t: np.where((x > 0) & (x < 1 - 2 * t), 0, np.inf)],
    ids=["formula", "plain"],
)
def test_each_bounce_off_a_piston_adds_twice_its_speed(piston):
    x0, p0, x, p = flown(piston, xw.Packet(0.5, 20, 0.06), 0.2)
    unfolded = (x0 + p0 * 0.2) / 0.6  # x over the length moves uniformly in the time t over the length
    assert x == pytest.approx(0.6 * folded(unfolded), abs=1e-6)
    assert abs(p) == pytest.approx(abs(p0) + 4 * np.floor((abs(unfolded) + 1) / 2), abs=1e-5)


def test_a_shaken_wall_gives_twice_its_speed_at_the_moment_of_the_hit():
    x0, p0, _, p = flown("0 if x < 0.2 sin(4 t) else inf", xw.Packet(-6, 6, 1), 3, count=50)
    hits = [
        optimize.brentq(lambda t, a, b: a + b * t - 0.2 * math.sin(4 * t), 0, 3, one)
        for one in zip(x0, p0, strict=True)
    ]
    assert p == pytest.approx(1.6 * np.cos(4 * np.array(hits)) - p0, abs=1e-4)


def test_a_wall_that_jumps_shuts_out_those_beyond_it():
    swarm = classical(
        solved("0 if x < (20 if t < 1 else 2.5) else inf", xw.Packet(), 1.1, method="gwp", times=3)
    )
    assert swarm.escaped == pytest.approx([0, 0, special.ndtr(-2.5)], abs=1e-3)


def test_particles_that_start_beyond_a_wall_are_left_out():
    swarm = classical(solved("0 if x > −1 else inf", xw.Packet(width=1), 0.01))
    assert swarm.mean_x[0] == pytest.approx(
        math.exp(-0.5) / math.sqrt(2 * math.pi) / special.ndtr(1), abs=SAMPLING
    )
    assert (swarm.probability(), swarm.escaped[-1]) == (pytest.approx(1), 0)


@pytest.mark.parametrize("angular", [0, 1])
def test_orbits_round_a_nucleus_close_after_keplers_period(angular):
    swarm = classical(solved("-1/r", xw.Packet(6, 0, 1.5), 100, coordinate=xw.Radial(angular)), 100)
    r, p, _ = particles(swarm, 0)
    energies = p**2 / 2 - 1 / r + angular * (angular + 1) / (2 * r**2)
    bound = np.flatnonzero(energies < -0.1)[:10]
    periods = 2 * np.pi * (-2 * energies[bound]) ** -1.5
    later = [particles(swarm, period)[0][k] for k, period in zip(bound, periods, strict=True)]
    assert len(bound) == 10
    assert later == pytest.approx(r[bound], abs=2e-3)


@pytest.mark.parametrize(
    ("potential", "force"),
    [
        ("(x² − 4)²/8", lambda x, t: -x * (x * x - 4) / 2),
        ("x⁴/8 + x sin(t)/2", lambda x, t: -(x**3) / 2 - np.sin(t) / 2),
        (lambda x, t: math.cosh(x) + x * math.sin(t), lambda x, t: -np.sinh(x) - np.sin(t)),
        (lambda x, t: x * x / 2 * (1 if t < 1 else 4), lambda x, t: -x * (1 if t < 1 else 4)),
        (xw.Tabulated(np.arange(-9.0, 10), np.arange(-9.0, 10) ** 2), lambda x, t: -2 * x),
        ("2 cos(x) + 3 x", lambda x, t: 2 * np.sin(x) - 3),
    ],
    ids=["double well", "driven", "plain", "switched", "table", "tilted lattice"],
)
def test_paths_are_those_of_another_integrator(potential, force):
    x0, p0, x, p = flown(potential, xw.Packet(1.5, 0.5), 9, count=8, method="gwp")
    true = integrate.solve_ivp(
        lambda t, y: np.append(y[8:], force(y[:8], t)),
        (0, 9),
        np.append(x0, p0),
        "DOP853",
        rtol=1e-11,
        atol=1e-11,
    )
    assert np.append(x, p) == pytest.approx(true.y[:, -1], abs=1e-3)


def test_a_particle_meets_a_wall_far_beyond_the_first_search():
    x0, p0, x, _ = flown("0 if x < 500 else inf", xw.Packet(0, 10, 4), 80)
    assert x == pytest.approx(500 - abs(x0 + 80 * p0 - 500), abs=1e-3)


def test_rounding_on_a_large_offset_does_not_stall_the_steps():
    x0, p0, x, _ = flown(lambda x: 1e8 + x * x / 2, xw.Packet(1), 5, count=20, method="gwp")
    assert x == pytest.approx(x0 * math.cos(5) + p0 * math.sin(5), abs=SAMPLING)


def test_a_short_late_pulse_is_not_missed():
    _, p0, _, p = flown(xw.Formula("x") * xw.Pulse(1000, 7, 1e-3), xw.Packet(), 10, method="gwp")
    area = integrate.quad(xw.Pulse(1000, 7, 1e-3), 6.99, 7.01, points=[7])[0]
    assert p == pytest.approx(p0 - area, abs=1e-5)


def test_what_leaves_a_window_has_escaped_and_is_not_averaged():
    swarm = classical(solved("0", xw.Packet(0, 2, 1), 2, window=(None, 4)))
    spread = math.sqrt(2)
    assert swarm.escaped[-1] == pytest.approx(0.5, abs=SAMPLING)
    assert swarm.probability() == pytest.approx(1 - swarm.escaped[-1])
    assert swarm.mean_x[-1] == pytest.approx(4 - spread * math.sqrt(2 / math.pi), abs=SAMPLING * spread)


def test_particles_that_run_to_infinity_have_escaped():
    swarm = classical(solved("x²/2 − x⁴/8", xw.Packet(), 25, method="gwp", times=2), 100)
    x, p, _ = particles(swarm, 0)
    trapped = (abs(x) < math.sqrt(2)) & (p**2 / 2 + x**2 / 2 - x**4 / 8 < 0.5)
    assert swarm.escaped[-1] == pytest.approx(1 - trapped.mean())


def test_averages_are_nan_once_all_have_escaped():
    swarm = classical(solved("0", xw.Packet(0, 10), 3, window=(-5, 5)))
    assert (swarm.escaped[-1], swarm.probability(), swarm.density(0)) == (1, 0, 0)
    assert np.isnan([swarm.mean_x[-1], swarm.width[-1]]).all()


def test_free_particles_go_round_a_ring_and_do_not_revive():
    swarm = classical(solved("0", xw.Packet(3, 5, 0.3), 4 * np.pi, coordinate=xw.Ring()))
    (x0, p0, _), (x, _, _) = particles(swarm, 0), particles(swarm, 5)
    assert np.exp(1j * x) == pytest.approx(np.exp(1j * (x0 + 5 * p0)), abs=1e-6)
    assert (swarm.mean_x[0], swarm.width[0]) == pytest.approx((3, 0.3), abs=0.3 * SAMPLING)
    assert swarm.width[-1] == pytest.approx(np.pi / math.sqrt(3), rel=0.02)
    assert swarm.probability(3, 6, t=0) == pytest.approx(0.5, abs=SAMPLING)
    assert swarm.density(3.1 + 2 * np.pi, t=0) == swarm.density(3.1, t=0) > 1


def test_a_packet_that_fills_its_ring_has_whole_momenta():
    run = solved("0", xw.Packet(3, 2, 1.5), 1, coordinate=xw.Ring(), tolerance=1e-4)
    swarm = classical(run)
    p = particles(swarm, 0)[1]
    assert p == pytest.approx(np.rint(p))
    assert swarm.probability(2, 4, t=0) == pytest.approx(run.probability(2, 4, t=0), abs=SAMPLING)


def test_a_level_of_a_ring_starts_with_its_own_density():
    level = xw.eigenstates(xw.Formula("-2 cos(x)"), 2, coordinate=xw.Ring()).packets[1]
    run = solved("0", level, 1, coordinate=xw.Ring(), tolerance=1e-4)
    assert classical(run).probability(1, 4, t=0) == pytest.approx(run.probability(1, 4, t=0), abs=SAMPLING)


def test_a_jump_at_the_seam_of_a_ring_keeps_the_energy():
    x0, p0, x, p = flown("x", xw.Packet(0, 3, 0.3), 6, coordinate=xw.Ring())
    assert p**2 / 2 + x == pytest.approx(p0**2 / 2 + x0, abs=1e-5)


def test_a_paddle_that_passes_the_seam_keeps_each_speed_in_its_own_frame():
    paddle = "inf if cos(x − t) > 0.9 else 0"
    _, p0, _, p = flown(paddle, xw.Packet(3, 0, 0.3), 3, coordinate=xw.Ring())
    assert abs(p - 1) == pytest.approx(abs(p0 - 1), abs=1e-6)


def test_real_units_give_the_spreading_of_a_free_packet():
    run = xw.propagate(xw.Polynomial([0]), xw.Packet(1, 20, 0.05), 30, mass=2, units=xw.MOLECULAR)
    swarm, rate = classical(run), 6.35078e-3 / 2 * run.times  # ħ/amu in Å²/fs
    width = np.hypot(0.05, 10 * rate)
    assert swarm.mean_x == pytest.approx(1 + 20 * rate, abs=SAMPLING * width[-1])
    assert swarm.width == pytest.approx(width, rel=SAMPLING)
    assert particles(swarm, 30)[1].mean() == pytest.approx(20, abs=10 * SAMPLING)
    assert swarm.density(1, t=0) == pytest.approx(1 / (0.05 * math.sqrt(2 * math.pi)), rel=0.02)


@pytest.fixture(scope="module")
def run():
    return xw.propagate(xw.Morse(D=10, beta=0.2, x_m=0), xw.Packet(1), 2, times=5)


def test_a_seed_gives_one_swarm_for_any_method_and_from_a_file(run, tmp_path):
    run.save(tmp_path / "run.npz")
    on_grid = xw.propagate(run.potential, run.packet, 2, times=3, method="grid")
    assert np.array_equal(classical(xw.load(tmp_path / "run.npz")).width, classical(run).width)
    assert np.array_equal(classical(on_grid).width, classical(run).width[::2])
    assert not np.array_equal(classical(run, seed=1).width, classical(run).width)


def test_paths_do_not_depend_on_how_many_checkpoints_are_kept(monkeypatch):
    driven = solved("x⁴/8 + x sin(t)/2", xw.Packet(1), 30, method="gwp")
    all_kept = classical(driven, 20).mean_x
    monkeypatch.setattr("xgwp_widgets.solvers.classical.flight._MOST", 32)
    assert classical(driven, 20).mean_x == pytest.approx(all_kept, abs=1e-6)


def test_shapes_are_those_of_a_result_and_arrays_are_read_only(run):
    swarm = classical(run)
    assert swarm.density(np.zeros((3, 2)), [0, 1]).shape == (2, 3, 2)
    assert (np.shape(swarm.probability(0)), swarm.probability(0, t=run.times).shape) == ((), (5,))
    assert not any(a.flags.writeable for a in (swarm.times, swarm.mean_x, swarm.width, swarm.escaped))
    assert repr(swarm).startswith("Swarm: 2000 classical particles")


def test_every_tenth_particle_is_a_fair_sample(run):
    x, p, _ = (row[::10] for row in particles(classical(run), 0))
    assert (x.mean(), p.mean(), x.std(), p.std()) == pytest.approx((1, 0, 0.707, 0.707), abs=0.15)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda run: classical(run, 0), ValueError, "count must be at least 1, got 0"),
        (lambda run: classical(run, 2e3), TypeError, "count must be an integer"),
        (lambda run: classical(run, seed=-1), ValueError, "seed must be at least 0"),
        (lambda run: classical(run, 10**9), xw.LimitError, "1000000000 classical particles would take"),
        (lambda run: classical(run, 9).density(0, t=3), ValueError, "t must be between 0 and t_final = 2"),
        (lambda run: classical(run, 9).probability(2, 1), ValueError, "low must not be above high"),
    ],
)
def test_bad_arguments_are_named(run, call, error, words):
    with pytest.raises(error, match=words):
        call(run)


def test_coupled_curves_are_refused():
    coupled = next(one for one in xw.PRESETS.values() if isinstance(one.potential, xw.Coupled))
    with pytest.raises(ValueError, match="moves on one curve"):
        classical(coupled.replace(t_final=coupled.t_final / 100).propagate())


def test_a_function_that_has_changed_is_refused():
    k = [1]
    swarm = classical(xw.propagate(lambda x: k[0] * x * x, xw.Packet(), 1), 9)
    k[0] = 2
    with pytest.raises(ValueError, match="no longer returns"):
        swarm.probability(0)


def test_a_job_can_cancel_it(run):
    (event := threading.Event()).set()
    token = cancellation.set(event)
    try:
        with pytest.raises(Cancelled):
            classical(run)
    finally:
        cancellation.reset(token)


@pytest.mark.parametrize("text", ["exp(-x)", "0 if x > 0 else inf", "1/x"])
def test_particles_that_have_turned_round_still_leave_a_window(text):
    run = xw.propagate(xw.Formula(text), xw.Packet(10, -3, 1), 60, window=(-np.inf, 20), check=False)
    assert run.classical(500).escaped[[0, -1]] == pytest.approx([0, 1])
