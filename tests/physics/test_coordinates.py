"""Rings and radii: their known values, observables, warnings, bad input and files."""

import numpy as np
import pytest
from scipy import special

import xgwp_widgets as xw
from xgwp_widgets.system.packet import moved

from .. import reference, round_problems

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

RING, FREE, COULOMB = xw.Ring(2 * np.pi), xw.Formula("0"), xw.Formula("-1/r")
X, DX = np.linspace(-np.pi, np.pi, 512, endpoint=False, retstep=True)
N = np.arange(5)


def on_ring(potential, start, t_final, **keywords):
    return xw.propagate(potential, start, t_final, **{"coordinate": RING, "times": 5} | keywords)


def images(t, x0, p0, width, x=X):
    return sum(reference.free_gaussian(x + 2 * np.pi * turn, t, x0, p0, width) for turn in range(-40, 41))


@pytest.mark.parametrize("seed", [*range(7), *range(8, 14), 15, 16, 17, 25, 32, 85, 283, 60239])
def test_the_estimate_is_honest_on_random_rings_and_radii(seed):
    outcome = round_problems.outcome(seed)
    assert outcome.understated() <= 3
    assert outcome.overstated() <= 10


@pytest.mark.parametrize("seed", range(len(round_problems.LEVEL_FAMILIES)))
def test_random_rings_and_radii_have_their_true_levels(seed):
    outcome = round_problems.level_outcome(seed)
    assert not (outcome.refusal or outcome.warned or outcome.silently_wrong)


# Known values.


def test_a_free_ring_has_each_level_but_the_first_twice_as_cos_and_sin():
    levels = xw.eigenstates(FREE, 5, coordinate=RING)
    assert levels.energies == pytest.approx([0, 0.5, 0.5, 2, 2], abs=1e-10)
    waves = [0 * X + 0.5**0.5, np.cos(X), np.sin(X), np.cos(2 * X), np.sin(2 * X)]
    for packet, wave in zip(levels.packets, waves, strict=True):
        assert packet.psi(X) == pytest.approx(wave / np.pi**0.5, abs=1e-8)


def test_any_free_packet_stands_opposite_at_two_pi_and_returns_at_four():
    run = on_ring(FREE, xw.Packet(1, 2.3, 0.4, [1, 0.5j, 0.3]), 4 * np.pi)
    assert run.error.max() < 1e-4
    assert reference.distance(run.psi(X + np.pi, 2 * np.pi), run.psi(X, 0), X) < 1e-5
    assert reference.distance(run.psi(X), run.psi(X, 0), X) < 1e-5


def test_a_pendulum_has_mathieus_levels():
    levels = xw.eigenstates(xw.Formula("2 (1 - cos(x))"), 5, coordinate=RING)
    assert levels.energies == pytest.approx([0.674159, 1.951330, 3.014405, 4.147816, 4.406588], abs=5e-7)


def test_a_pendulum_that_falls_both_ways_meets_itself_only_on_a_ring():
    problem = xw.Formula("50 (1 + cos(x))"), xw.Packet(0, 0, 0.266), 2 * np.pi
    assert on_ring(*problem, tolerance=1e-7).expectation(np.cos)[-1] == pytest.approx(0.139185, abs=5e-7)
    x, dx = np.linspace(-40 * np.pi, 40 * np.pi, 4096, endpoint=False, retstep=True)
    (true,) = reference.chebyshev(50 * (1 + np.cos(x)), reference.packet(x, 0, 0, 0.266), x, [2 * np.pi])
    assert abs(true) ** 2 @ np.cos(x) * dx == pytest.approx(0.411117, abs=5e-7)
    on_line = xw.propagate(*problem, method="grid", times=2)
    assert on_line.expectation(np.cos)[-1] == pytest.approx(0.411117, abs=5e-7)


@pytest.mark.parametrize("ell", [0, 1, 4])
def test_the_isotropic_oscillator_and_hydrogen_have_their_levels(ell):
    oscillator, hydrogen = (
        xw.eigenstates(u, 5, coordinate=xw.Radial(ell)).energies for u in (xw.Formula("r^2/2"), COULOMB)
    )
    assert oscillator == pytest.approx(2 * N + ell + 1.5, abs=1e-8)
    assert hydrogen == pytest.approx(-0.5 / (N + ell + 1) ** 2, abs=1e-9)


def test_a_circular_rydberg_level_is_found_however_far_out():
    levels = xw.eigenstates(COULOMB, 2, coordinate=xw.Radial(299))
    assert levels.energies == pytest.approx([-0.5 / 300**2, -0.5 / 301**2], rel=1e-9)


# What is measured on a ring.


def test_a_packet_is_the_normalised_sum_of_its_images_and_periodic():
    run = on_ring(FREE, xw.Packet(9, 1.3, 1.5), 2)
    true = images(2, 9, 1.3, 1.5)
    true /= reference.distance(true, 0, X)
    for turns in 0, 1, -3:
        assert reference.distance(run.psi(X + 2 * np.pi * turns), true, X) < 1e-6


def test_the_mean_and_the_width_do_not_notice_the_seam():
    run = on_ring(FREE, xw.Packet(2.9, 10, 0.25), 0.1)
    assert run.mean_x == pytest.approx((2.9 + 10 * run.times + np.pi) % (2 * np.pi) - np.pi, abs=1e-6)
    assert run.width == pytest.approx(np.hypot(0.25, run.times / 0.5), abs=1e-6)
    assert run.mean_p == pytest.approx(10, abs=1e-6)


def test_the_momentum_density_is_a_bar_on_each_allowed_momentum():
    run = xw.propagate(FREE, xw.Packet(1, 2.2, 0.5), 1, coordinate=xw.Ring(np.pi), times=2)
    p = 2 * np.arange(-8, 10)
    weights = np.exp(-2 * (0.5 * (p - 2.2)) ** 2)
    for beside in -0.9, 0, 0.9:
        assert 2 * run.momentum_density(p + beside) == pytest.approx(weights / weights.sum(), abs=1e-6)


def test_the_wigner_function_has_both_densities_as_its_marginals():
    run, p = on_ring(xw.Formula("cos(x)"), xw.Packet(3, 1, 0.5), 1.5), np.arange(-400, 401)
    wigner = run.wigner(X, p)
    assert wigner.sum(axis=1) * DX == pytest.approx(run.momentum_density(p), abs=1e-6)
    assert wigner.sum(axis=0) == pytest.approx(run.density(X), abs=1e-5)


def test_an_arc_may_span_the_seam_lie_turns_away_or_go_all_round():
    run, within = on_ring(FREE, xw.Packet(np.pi, 0, 0.3), 1), special.erf(0.5**0.5)
    for centre in np.pi, -np.pi, 7 * np.pi:
        assert run.probability(centre - 0.3, centre + 0.3, 0) == pytest.approx(within, abs=1e-6)
    assert [run.probability(), run.probability(0, 2 * np.pi), run.probability(1, 20)] == pytest.approx(
        [1] * 3
    )


def test_a_warm_free_rotor_follows_its_partition_function():
    energies = np.sort(np.arange(-30, 31) ** 2 / 2)
    weights = np.exp(-energies / 3) / np.sqrt(6 * np.pi)
    mixture = xw.thermal(FREE, 3, coordinate=RING, neglect=1e-9)
    assert mixture.weights == pytest.approx(weights[: len(mixture.weights)], abs=1e-8)
    run = on_ring(FREE, mixture, 2)
    assert run.energy == pytest.approx(1.5, abs=1e-6)
    assert run.density(X) == pytest.approx(1 / (2 * np.pi), abs=1e-6)


@pytest.mark.parametrize(("fold", "kT"), [(3, 0), (3, 1), (12, 1)])
def test_a_cold_torsion_fills_each_of_its_deep_wells_alike(fold, kT):
    torsion = xw.Formula(f"3000 (1 - cos({fold} x))")
    run = on_ring(torsion, xw.thermal(torsion, kT, coordinate=RING), 0.1)
    shares = [run.probability(*(2 * np.pi / fold * (well + np.array([-0.5, 0.5])))) for well in range(fold)]
    assert shares == pytest.approx([1 / fold] * fold, abs=1e-3)


@pytest.mark.parametrize("endpoint", [True, False])
def test_a_torsion_table_from_0_to_two_pi_goes_round_the_ring(endpoint):
    x = np.linspace(0, 2 * np.pi, 72 + endpoint, endpoint=endpoint)
    levels = xw.eigenstates(xw.Tabulated(x, 2 * (1 - np.cos(x - 1))), 3, coordinate=RING)
    assert levels.energies == pytest.approx([0.674159, 1.951330, 3.014405], abs=5e-7)


@pytest.mark.parametrize("height", ["6", "inf"])
def test_a_rotating_barrier_or_wall_is_a_still_one_seen_from_a_moving_frame(height):
    start = xw.Packet(np.pi, 1, 0.25)
    still = on_ring(xw.Formula(f"{height} if cos(x) > 0.95 else 0"), start, 2)
    turning = on_ring(
        xw.Formula(f"{height} if cos(x - 2 t) > 0.95 else 0"), moved(start, p0=3), 2, tolerance=1e-3
    )
    seen = still.psi(X - 4) * np.exp(2j * X - 4j)
    assert reference.distance(turning.psi(X), seen, X) <= 2 * (turning.error[-1] + still.error[-1]) < 3e-3


def test_a_rings_level_may_be_shifted_and_boosted_by_a_whole_momentum():
    cos = xw.eigenstates(FREE, 2, coordinate=RING).packets[1]
    run = on_ring(FREE, moved(cos, x0=cos.x0 + 8, p0=3), 1)
    true = np.cos(X - 8 - 3) * np.exp(3j * X - 5j) / np.pi**0.5
    assert reference.distance(run.psi(X), true, X) < 1e-6


# Warnings. Any that is not expected fails its test.


@pytest.mark.parametrize(
    "solve",
    [
        lambda u, **more: xw.eigenstates(u, 2, **more),
        lambda u, **more: xw.propagate(u, xw.Packet(2, 0, 0.2), 2, **more),
    ],
)
@pytest.mark.parametrize(
    ("text", "coordinate", "words"),
    [
        ("r^2/2", None, r"r < 0.*Radial"),
        ("x", RING, "jumps where those ends meet"),
        ("cos(x/3 - 1)", RING, "jumps where those ends meet"),
        ("5 exp(-10 (x - 5)^2)", RING, "taken from x = -3.142 to 3.142"),
        ("5 (x > 4)", RING, "left out"),
    ],
)
def test_a_potential_that_seems_meant_for_another_coordinate_is_questioned(solve, text, coordinate, words):
    with pytest.warns(xw.AccuracyWarning, match=words):
        solve(xw.Formula(text), coordinate=coordinate)


@pytest.mark.parametrize(
    ("text", "coordinate"),
    [
        ("x^2/2", None),
        ("20 (r - 2.2)^2", None),
        ("r^2/2", xw.Radial()),
        ("cos(3 x + 1)", RING),
        ("cos(x)", xw.Ring(6.2832)),
        ("5 (|x| < 0.3)", RING),
        ("5 exp(-10 x^2)", RING),
    ],
)
def test_a_sound_problem_is_not_questioned(text, coordinate):
    xw.eigenstates(xw.Formula(text), 2, coordinate=coordinate)
    xw.propagate(xw.Formula(text), xw.Packet(2, 0, 0.2), 1, coordinate=coordinate)


@pytest.mark.parametrize(("p0", "coordinate"), [(0.5, RING), (0, xw.Ring(5)), (0, None)])
def test_a_level_that_reaches_all_round_warns_where_it_does_not_fit(p0, coordinate):
    spread, narrow = (xw.thermal(xw.Formula(f"{g} cos(x)"), 0.5, coordinate=RING) for g in (0.5, 30))
    with pytest.warns(xw.AccuracyWarning, match="reach all round"):
        on_ring(FREE, moved(spread, p0=p0), 0.1, coordinate=coordinate, method="grid")
    on_ring(FREE, moved(narrow, p0=p0), 0.1, coordinate=coordinate, method="grid")
    on_ring(FREE, spread, 0.1)


def test_an_observable_written_from_0_to_two_pi_is_questioned():
    with pytest.warns(xw.AccuracyWarning, match="f is taken from"):
        on_ring(FREE, xw.Packet(), 1).expectation(lambda x: x > 3.2)


# Bad input.


@pytest.mark.parametrize(
    ("make", "value"),
    [
        *((xw.Radial, v) for v in (-1, 0.5, "p", None)),
        *((xw.Ring, v) for v in (0, -1, np.inf, np.nan, "2pi")),
    ],
)
def test_a_bad_momentum_or_period_is_refused_by_name(make, value):
    with pytest.raises((ValueError, TypeError), match=r"^(l|period) must"):
        make(value)


@pytest.mark.parametrize("coordinate", ["ring", xw.Ring, 2 * np.pi])
def test_a_bad_coordinate_is_refused_everywhere(coordinate):
    for call in (
        lambda: xw.propagate(FREE, xw.Packet(), 1, coordinate=coordinate),
        lambda: xw.eigenstates(FREE, 1, coordinate=coordinate),
        lambda: xw.thermal(FREE, 1, coordinate=coordinate),
        lambda: xw.Scenario(FREE, xw.Packet(), 1, coordinate=coordinate),
    ):
        with pytest.raises(TypeError, match="coordinate must be Ring"):
            call()


@pytest.mark.parametrize(
    ("start", "keywords", "words"),
    [
        (xw.Packet(-1), {"coordinate": xw.Radial()}, "x0 must be above 0"),
        (xw.Packet(0), {"coordinate": xw.Radial(2)}, "x0 must be above 0"),
        (xw.Packet(), {"window": (-2, 2)}, "window must be left out on a ring"),
        (xw.Packet(), {"method": "xgwp"}, "ring meets itself.*method='grid'"),
        (xw.Packet(0, 0.5, 10), {}, "must not cancel"),
    ],
)
def test_what_a_coordinate_cannot_hold_is_refused(start, keywords, words):
    with pytest.raises(ValueError, match=words):
        on_ring(FREE, start, 1, **keywords)


# Files.


@pytest.mark.parametrize(
    "scenario",
    [
        xw.Scenario(xw.Formula("cos(x - t)"), xw.Packet(3, 1, 0.4), 1, coordinate=RING),
        xw.Scenario(xw.Formula("4 (cos(x - t) > 0.9)"), xw.Packet(3, 1, 0.3), 0.5, coordinate=RING),
        xw.Scenario(xw.Formula("cos(2 x)"), xw.Packet(), 1, coordinate=xw.Ring(np.pi), temperature=1),
        xw.Scenario(FREE, xw.Packet(), 1, coordinate=RING, superposition=[0, 1, 1j]),
        xw.Scenario(COULOMB, xw.Packet(), 9, coordinate=xw.Radial(1), superposition=[1, 1j]),
        xw.Scenario(xw.Formula("9 (r - 5)^2"), xw.Packet(4.8, 0, 0.3), 1, coordinate=xw.Radial(3)),
    ],
)
def test_a_scenario_and_its_result_come_back_with_their_coordinate(scenario, tmp_path):
    scenario.save(tmp_path / "scenario.json")
    assert xw.load(tmp_path / "scenario.json") == scenario
    (run := scenario.propagate(times=3)).save(tmp_path / "run.npz")
    back, t = xw.load(tmp_path / "run.npz"), 0.37 * scenario.t_final
    assert repr(back) == repr(run)
    assert back.density(3 * X, t) == pytest.approx(run.density(3 * X, t), abs=1e-4)
    for name in "mean_x", "width", "energy", "autocorrelation", "error":
        assert getattr(back, name) == pytest.approx(getattr(run, name), abs=1e-6)


def test_levels_of_another_kind_of_coordinate_bring_a_warning_but_those_of_another_l_do_not():
    atom = xw.Formula("-1/r")
    run = xw.propagate(atom, xw.Packet(12, 0, 1.5), 1, coordinate=xw.Radial(1))
    assert run.populations_in(xw.eigenstates(atom, 3, coordinate=xw.Radial(2))).sum() > 0.1
    with pytest.warns(xw.AccuracyWarning, match=r"levels are for a line, and the run for Radial\(l=1\)"):
        run.populations_in(xw.eigenstates(atom, 3))


def test_the_energy_warns_where_a_cut_tail_tells_on_it():
    cut, clear = (
        xw.propagate(xw.Formula("-1/r"), xw.Packet(x0, 0, 1.6), 76, coordinate=xw.Radial(1)) for x0 in (8, 12)
    )
    with pytest.warns(xw.AccuracyWarning, match="faint fast tail"):
        assert cut.energy[0] > -0.06
    r = np.linspace(2, 22, 2001)
    heights = np.average(1 / r**2 - 1 / r, weights=np.exp(-((r - 12) ** 2) / (2 * 1.6**2)))
    assert clear.energy[0] == pytest.approx(heights + 1 / (8 * 1.6**2), abs=1e-5)


@pytest.mark.parametrize("angle", ["theta", "φ"])
def test_a_formula_with_no_other_coordinate_may_be_in_an_angle(angle):
    levels = xw.eigenstates(xw.Formula(f"V (1 - cos({angle}))", V=2), 1, coordinate=xw.Ring())
    assert levels.energies == pytest.approx([0.674159], abs=5e-7)


def test_a_run_on_a_ring_says_that_it_has_no_moving_basis():
    with pytest.raises(ValueError, match=r"no moving basis.*on a ring meets itself$"):
        xw.PRESETS["ring"].propagate().populations_at()
