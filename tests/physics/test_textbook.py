"""Barriers, steps, boxes, walls and poles, against closed forms and published values."""

import math

import numpy as np
import pytest
from scipy import special

import xgwp_widgets as xw
from xgwp_widgets.system.breaks import find_breaks
from xgwp_widgets.system.potential import as_potential

from .. import reference, sharp_problems

BARRIER = xw.Formula("V (|x| < a/2)", V=2.5, a=1)
BOX = xw.Formula("0 if 0 < x < L else inf", L=1)
WELL = xw.Formula("-5 (|x| < 2)")
INCOMING = xw.Packet(-15, 2, 2)


@pytest.mark.parametrize(
    ("potential", "packet", "t_final", "beyond", "probability", "mean_x"),
    [
        (BARRIER, INCOMING, 20, 0.5, 0.330650, -7.190004),
        (lambda x: 2.5 if abs(x) < 0.5 else 0, INCOMING, 20, 0.5, 0.330650, -7.190004),
        (xw.Formula("1.5 heaviside(x, 0.5)"), INCOMING, 20, 0, 0.742843, 6.281832),
        (WELL, xw.Packet(-17, 2, 2), 20, 2, 0.812337, None),
        (xw.Formula("3 (1.5 < |x| < 2.5)"), xw.Packet(-24, 2, 3), 30, 2.5, 0.048391, None),
        (BOX, xw.Packet(0.4, 20, 0.05), 0.1, 0, 1, 0.499644),
        (xw.Formula("where(x > 0, g x, inf)", g=1), xw.Packet(10, 0, 1), 100, 0, 1, 6.571066),
        (lambda x: np.where(x > 0, x, np.inf), xw.Packet(10, 0, 1), 100, 0, 1, 6.571066),
    ],
)
def test_published_values_with_no_method_named(potential, packet, t_final, beyond, probability, mean_x):
    run = xw.propagate(potential, packet, t_final, tolerance=1e-6)
    assert (run.method, run.probability(low=beyond)) == ("grid", pytest.approx(probability, abs=1e-6))
    assert mean_x is None or run.mean_x[-1] == pytest.approx(mean_x, abs=1e-6)
    assert run.energy == pytest.approx(run.energy[0], rel=1e-6)


@pytest.mark.parametrize("potential", [xw.Formula("-1/x"), lambda x: -1 / x if x > 0 else math.inf])
def test_radial_hydrogen(potential):
    assert xw.propagate(potential, xw.Packet(60, 0, 6), 800).mean_x[-1] == pytest.approx(64.5311, abs=1e-4)


def test_a_start_across_two_jumps_is_solved_and_its_error_is_honest():
    run = xw.propagate(WELL, xw.Packet(0.3, 0, 0.6), 27)
    assert run.probability(-2, 2) == pytest.approx(0.989, abs=5e-4)
    assert 1e-4 < run.error.max() < 0.01


@pytest.mark.parametrize(
    "pieces",
    [
        [(1, 2.5), (0, 0)],
        [(0, -1.5)],
        [(1e-6, 2e6), (0, 0)],
        [(0.2, 40), (0, 1)],
        [(0.5, 4), (0.3, -3), (0, 0)],
    ],
)
def test_transmission_is_that_of_the_plane_waves(pieces):
    edges = np.cumsum([0, *(length for length, _ in pieces[:-1])])
    cases = "".join(
        f"{u} if x < {edge} else " for edge, u in zip(edges, [0, *(u for _, u in pieces)], strict=False)
    )
    run = xw.propagate(xw.Formula(f"{cases}{pieces[-1][1]}"), xw.Packet(-18, 3, 2), 18)
    expected = reference.packet_transmission(pieces, 3, 2)
    assert run.probability(low=edges[-1]) == pytest.approx(expected, abs=2e-5)


def test_a_box_mirrors_and_revives_its_packet():
    packet, x = xw.Packet(0.4, 20, 0.05), np.linspace(-0.2, 1.2, 701)
    run = xw.propagate(BOX, packet, 4 / np.pi, tolerance=1e-6)
    assert reference.distance(run.psi(x), packet.psi(x), x) < 1e-6
    assert reference.distance(run.psi(x, 2 / np.pi), -packet.psi(1 - x), x) < 1e-6
    assert abs(run.autocorrelation[-1]) == pytest.approx(1)


def test_every_observable_at_a_wall_is_that_of_a_packet_and_its_image():
    run = xw.propagate(xw.Formula("inf (x < 0)"), xw.Packet(9, -3, 1), 3, tolerance=1e-6, times=3)
    x, h = np.linspace(0, 25, 25_001, retstep=True)
    psi = reference.free_gaussian(x, 3, 9, -3, 1) - reference.free_gaussian(-x, 3, 9, -3, 1)
    p = np.linspace(-40, 40, 41)
    in_p = abs(np.exp(-1j * np.outer(p, x)) @ psi * h) ** 2 / (2 * np.pi)
    assert reference.distance(run.psi(x), psi, x) < 1e-6
    assert run.momentum_density(p) == pytest.approx(in_p, abs=1e-6)
    assert run.mean_p[-1] == pytest.approx((psi.conj() @ np.gradient(psi, h)).imag * h, abs=1e-4)
    assert run.energy == pytest.approx(4.5 + 1 / 8)
    p = np.linspace(-12, 12, 241)
    assert run.wigner([0.5, 2], p).sum(axis=0) * 0.1 == pytest.approx(abs(psi[[500, 2000]]) ** 2, abs=3e-3)
    energies, intensities = run.spectrum()
    assert energies @ intensities * (energies[1] - energies[0]) == pytest.approx(4.625, abs=0.01)


def test_a_tall_wall_lets_the_wave_in_by_its_decay_length():
    tall = xw.propagate(xw.Formula("5e5 (x < 0)"), xw.Packet(9, -3, 1), 6, tolerance=1e-6)
    x = np.linspace(0, 30, 3001)
    image = reference.free_gaussian(x, 6, 9, -3, 1) - reference.free_gaussian(-x - 2e-3, 6, 9, -3, 1)
    assert reference.distance(tall.psi(x), image, x) < 2e-6


@pytest.mark.parametrize("seed", [0, 2, 3, 5, 7, 10, 15, 4047])
def test_the_estimate_is_honest_on_random_jumps_walls_and_poles(seed):
    outcome = sharp_problems.outcome(seed)
    assert outcome.understated() <= 3
    assert outcome.overstated() <= 10


def test_the_notes_of_the_presets_are_true():
    barrier = [(1, 3), (0, 0)]
    passed, tunnelled = (reference.packet_transmission(barrier, 2, 2, top) for top in (np.inf, 6**0.5))
    assert xw.PRESETS["barrier"].propagate().probability(low=0.5) == pytest.approx(passed, abs=2e-3)
    assert (round(passed, 2), round(special.ndtr(4 * (2 - 6**0.5)), 2), tunnelled / passed > 0.9) == (
        0.21,
        0.04,
        True,
    )
    double, single = ([(0.5, 4), *rest, (0, 0)] for rest in ([(0.8, 0), (0.5, 4)], []))
    assert [round(reference.packet_transmission(pieces, 2, 4), 2) for pieces in (double, single)] == [
        0.76,
        0.42,
    ]
    assert round(xw.PRESETS["double_barrier"].propagate().probability(low=0.9), 2) == 0.76
    eckart = xw.PRESETS["eckart"]
    needed = math.sqrt(2 * eckart.mass * eckart["H"])
    assert round(special.ndtr(2 * eckart["width"] * (eckart["p0"] - needed)), 2) == 0.18
    ammonia = xw.PRESETS["ammonia"]
    assert ammonia.propagate().probability(low=0) == pytest.approx(0.9973, abs=5e-5)
    pair = xw.eigenstates(ammonia.potential, 2, mass=ammonia.mass, units=ammonia.units).energies
    assert round(pair[1] - pair[0], 1) == 2.2


def test_moving_the_packet_or_the_final_time_gives_what_a_fresh_run_does():
    model = xw.Simulation("bouncer")
    for name, values in {
        "x0": np.linspace(10, 13, 10),
        "width": [0.95, 0.9, 1.1],
        "t_final": [50, 80, 120],
    }.items():
        for value in values:
            model[name] = value
    x = np.linspace(0, 30, 601)
    assert reference.distance(model.result.psi(x), model.scenario.propagate(tolerance=1e-7).psi(x), x) < 1e-4
    model["g"] = 1.1
    assert reference.distance(model.result.psi(x), model.scenario.propagate(tolerance=1e-7).psi(x), x) < 1e-4


@pytest.mark.parametrize(
    ("potential", "packet", "words"),
    [
        (BARRIER, INCOMING, "a jump at x = -0.5 by t = 7"),
        (BOX, xw.Packet(0.4, 20, 0.05), "a hard wall at x = 1"),
        (xw.Formula("-1/x"), xw.Packet(6, 0, 0.5), "a pole at x = 0"),
    ],
)
def test_xgwp_by_name_gives_the_true_cause_and_the_way_out(potential, packet, words):
    with pytest.raises(ValueError, match=f"classical path meets {words}.*method='grid'"):
        xw.propagate(potential, packet, 20, method="xgwp")


def test_xgwp_stays_the_default_while_the_packet_is_clear_of_a_jump():
    assert xw.propagate(BARRIER, xw.Packet(-15, -2, 2), 20).method == "xgwp"
    assert xw.Scenario(BARRIER, INCOMING, 20).method == "xgwp"
    assert "since the classical path meets a jump" in repr(xw.Scenario(BARRIER, INCOMING, 20).propagate())
    assert "since the packet reaches a hard wall" in repr(xw.propagate(BOX, xw.Packet(0.5, 0, 0.05), 1))


@pytest.mark.parametrize("smooth", [lambda x: np.exp(-(x**2)), lambda x: 1 - np.tanh(x), np.exp])
def test_rounding_underflow_and_overflow_are_no_breaks(smooth):
    x, curve = np.linspace(-799, 801, 60_000), as_potential(smooth)
    assert find_breaks(curve, x, curve(x)) == []


def test_a_refusal_offers_a_tolerance_that_works():
    problem = WELL, xw.Packet(0.3, 0, 0.6), 8
    with pytest.raises(
        xw.LimitError, match=r"tolerance=(\S+) is within reach.*across a jump at x = 2"
    ) as refusal:
        xw.propagate(*problem, tolerance=1e-7, limits=xw.Limits(10))
    offered = float(str(refusal.value).split("tolerance=")[1].split()[0])
    assert xw.propagate(*problem, tolerance=offered, limits=xw.Limits(10)).error.max() <= offered


def test_what_starts_beyond_a_wall_counts_in_the_error():
    with pytest.warns(xw.AccuracyWarning, match="probability of 0.023 starts beyond a hard wall at x = 0"):
        run = xw.propagate(BOX, xw.Packet(0.2, 0, 0.1), 0.1)
    assert run.error.min() > math.sqrt(special.ndtr(-2))


@pytest.mark.parametrize(
    ("text", "x0", "words"),
    [
        ("0 if x > 0 else inf", -1, "on or in a wall: move x0"),
        ("-1/x^4", 6, "faster than −1/x"),
        ("sqrt(x) + (x > 3)", 6, "must be defined.*beyond x = 0.*else inf"),
        ("-x^4 (x > 0)", 1, "reaches infinity"),
    ],
)
def test_what_no_method_can_solve_is_refused_with_its_cause(text, x0, words):
    with pytest.raises(ValueError, match=words):
        xw.propagate(xw.Formula(text), xw.Packet(x0, -2, 0.5), 9, method="grid")


@pytest.mark.parametrize(
    "spike",
    [
        lambda x: 2e6 * ((x > 0) & (x < 1e-6)),
        lambda x: 1e6 * (abs(x - 1.5) < 1e-6),
        xw.Formula("2e5 exp(-pi (1e5 x)^2)"),
    ],
)
def test_a_spike_on_a_round_number_is_seen_though_no_scan_could_resolve_it(spike):
    run = xw.propagate(spike, xw.Packet(-18, 3, 2), 18, method="grid")
    expected = reference.packet_transmission([(1e-9, 2e9), (0, 0)], 3, 2)
    assert run.probability(low=2) == pytest.approx(expected, abs=1e-4)


def test_a_bound_packet_keeps_its_faint_unbound_part_and_is_saved_whole(tmp_path):
    x = np.arange(-12, 372, 0.25)
    u = np.minimum(12.5 * (1 - np.exp(-0.2 * x)) ** 2, 150)
    (true,) = reference.chebyshev(u, reference.packet(x, 3), x, [60])
    run = xw.PRESETS["revival"].propagate(t_final=60, tolerance=1e-6)
    run.save(tmp_path / "run.npz")
    for found in run, xw.load(tmp_path / "run.npz"):
        assert reference.distance(found.psi(x), true, x) < min(1e-6, 1.5 * found.error[-1])
