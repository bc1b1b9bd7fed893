"""The one exact engine: which route a problem takes, and what may and may not decide that."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate

import xgwp_widgets as xw
from xgwp_widgets.base import limits
from xgwp_widgets.results.result import run_of
from xgwp_widgets.solvers.grid import legs
from xgwp_widgets.solvers.grid.engine import GridEngine
from xgwp_widgets.solvers.stepping.approximant import Approximant
from xgwp_widgets.solvers.xgwp import solver as xgwp

from .. import moving_problems, reference

BOX = xw.Formula("0 if 0 < x < 1 else inf")
SLIDING = xw.Formula("3 (|x - t/2| < 0.5)"), xw.Packet(-10, 2.5, 1.5), 10


def routes(run):
    return [route for route, _ in itertools.groupby(leg.route for leg in run_of(run).solution.evolution.legs)]


@pytest.mark.parametrize(
    ("name", "taken"),
    [
        ("revival", ["diagonal"]),
        ("box", ["diagonal"]),
        ("barrier", ["rational"]),
        ("tully_1", ["rational"]),
        ("oh_laser", ["splitting"]),
    ],
)
def test_the_route_of_a_preset(name, taken):
    assert routes(xw.PRESETS[name].propagate(method="grid", tolerance=1e-3)) == taken


@pytest.mark.parametrize(
    ("problem", "taken"),
    [
        (SLIDING, ["magnus"]),
        ((xw.Formula("0 if x < 7 - 2 t else inf"), xw.Packet(p0=1), 5), ["moving_walls"]),
        ((xw.Formula("0.01 sin(x/30)"), xw.Packet(0, 30, 1), 10), ["fourier"]),
        ((xw.Formula("0 if |x| < (6 if t < 1 else 8) else inf"), xw.Packet(), 2), ["diagonal"]),
    ],
)
def test_the_route_of_a_problem(problem, taken):
    assert routes(xw.propagate(*problem, method="grid", tolerance=1e-2)) == taken


@pytest.mark.parametrize("pace", [0, 1e-3])
@pytest.mark.parametrize(
    "problem",
    [
        (xw.Formula("-5 (|x| < 2)"), xw.Packet(0.3, 0, 0.6), 8),
        (xw.Formula("x^2/2 + 0.05 x^4 - x sin(t)"), xw.Packet(), 12),
    ],
)
def test_the_clock_changes_no_result(problem, pace, monkeypatch):
    """Each look at the clock takes no time, or a millisecond."""
    usual, ticks = xw.propagate(*problem, limits=xw.Limits(20)), itertools.count()
    monkeypatch.setattr(limits, "_clock", lambda: pace * next(ticks))
    other, x = xw.propagate(*problem, limits=xw.Limits(20)), np.linspace(-4, 4, 9)
    assert (other.method, other.psi(x).tolist()) == (usual.method, usual.psi(x).tolist())


def test_a_slow_clock_refuses_and_does_not_settle_for_less(monkeypatch):
    ticks = itertools.count()
    monkeypatch.setattr(limits, "_clock", lambda: next(ticks))
    with pytest.raises(xw.LimitError, match="the limit is 60 s"):
        xw.PRESETS["barrier"].propagate()


def planted(*_):
    return np.zeros(2) + np.zeros(3)


@pytest.mark.parametrize("method", [{}, {"method": "auto"}])
@pytest.mark.parametrize(
    ("module", "name"), [(xgwp, "in_basis"), (legs, "hamiltonian_on"), (legs, "resolving")]
)
def test_a_fault_of_ours_is_not_taken_for_a_refusal(module, name, method, monkeypatch):
    monkeypatch.setattr(module, name, planted)
    with pytest.raises(ValueError, match=r"^operands could not be broadcast"):
        xw.propagate(xw.Formula("x^2/2 + 0.2 x^4 - x sin(t)"), xw.Packet(), 20, **method)


@pytest.mark.parametrize("words", ["expected a positive x", "math domain error"])
def test_a_users_own_error_is_not_taken_for_an_undefined_value(words):
    def picky(x):
        if x < -3:
            raise ValueError(words)
        return x * x

    with pytest.raises(ValueError, match=f"^{words}$"):
        xw.propagate(picky, xw.Packet(), 1)
    assert math.isnan(xw.Scenario(lambda x: math.sqrt(x), xw.Packet(9), 1).potential(-1))


def test_scenarios_that_behave_differently_are_not_equal():
    plain = xw.Scenario(xw.Formula("2.5 (|x| < 0.5)"), xw.Packet(-15, 2, 2), 20)
    named = plain.replace(method="xgwp")
    assert plain.propagate().method == "grid"
    with pytest.raises(ValueError, match="one smooth path"):
        named.propagate()
    assert (plain == named, plain == plain.replace(t_final=20), named == named.replace(t_final=20)) == (
        False,
        True,
        True,
    )


@pytest.mark.parametrize("tolerance", [1e-2, 1e-6, 1e-11])
@pytest.mark.parametrize("duration", [1e-9, 0.01, 1, 300])
def test_the_rational_function_is_the_exponential_within_its_band(duration, tolerance):
    energies = np.linspace(-3, 7, 2001)[:, None]
    poles, phase, repeats = Approximant.of((-3, 7), duration, tolerance)
    found = (phase * ((energies - poles.conj()) / (energies - poles)).prod(axis=1)) ** repeats
    assert abs(found - np.exp(-1j * duration * energies[:, 0])).max() < 1.5 * tolerance
    assert poles.imag.min() > 0


@pytest.mark.parametrize("seed", range(8))
def test_the_estimate_is_honest_where_walls_and_jumps_move(seed):
    outcome = moving_problems.outcome(seed)
    assert outcome.understated() <= 3
    assert outcome.overstated() <= 10


def test_a_sliding_barrier_transmits_as_in_its_own_frame():
    run = xw.propagate(*SLIDING[:2], 14, tolerance=1e-3)
    expected = reference.packet_transmission([(1, 3), (0, 0)], 2, 1.5)
    assert run.probability(low=7.5) == pytest.approx(expected, abs=1e-3)


def test_a_wall_may_move_and_then_jump():
    """The packet is far from the wall that jumps, and flies freely."""
    run = xw.propagate(
        xw.Formula("0 if x < 12 + t + 3 (t > 0.5) else inf"), xw.Packet(p0=1), 1.5, method="grid"
    )
    x = np.linspace(-12, 13, 600)
    assert reference.distance(run.psi(x), reference.free_gaussian(x, 1.5, 0, 1, 2**-0.5), x) < 1e-4


def test_what_a_wall_cuts_off_as_it_jumps_counts_in_the_error():
    with pytest.warns(xw.AccuracyWarning, match="cut off by a hard wall that jumps"):
        run = xw.propagate(
            xw.Formula("0 if x < (9 if t < 0.1 else 1) else inf"), xw.Packet(), 0.2, method="grid"
        )
    assert run.error[-1] > math.sqrt(math.erfc(1 / math.sqrt(1.01)) / 2) > 100 * run.error[0]


def test_adiabatic_populations_are_right_across_a_narrow_crossing():
    curves = {"a": xw.Formula("x^2/2"), "b": xw.Formula("(x-1)^2 + 1")}
    system = xw.Coupled(curves, {("a", "b"): xw.Formula("0.4 exp(-x^2)")})
    run = xw.propagate(system, xw.Packet(1.24, width=0.72), 1.3, times=[0, 0.4, 1.3], tolerance=1e-7)

    def upper(x):
        half_gap, coupling = (x * x / 2 - (x - 1) ** 2 - 1) / 2, 0.4 * math.exp(-x * x)
        return (
            (1 + half_gap / math.hypot(half_gap, coupling))
            / 2
            * abs(reference.packet(x, 1.24, width=0.72)) ** 2
        )

    first = integrate.quad(upper, -6, 9, points=[1.9, 2, 2.1], epsabs=1e-12, limit=200)[0]
    assert run.adiabatic_populations[0, 1] == pytest.approx(first, abs=1e-8)
    assert run.adiabatic_populations[:, 1] == pytest.approx([0.10229, 0.09824, 0.06455], abs=1e-5)
    assert run.probability(t=run.times, adiabatic=1) == pytest.approx(
        run.adiabatic_populations[:, 1], abs=1e-10
    )


@pytest.mark.parametrize(("period", "t_final"), [(1e-3, 3), (1e-4, 10)])
def test_a_lattice_of_jumps_too_fine_to_follow_has_an_honest_error(period, t_final):
    lattice = xw.Formula("5 (mod(x, a) < a/2)", a=period)
    run = xw.propagate(lattice, xw.Packet(0, 1), t_final, method="grid", times=5, check=False)
    x, t = np.linspace(-60, 70, 4000), run.times[:, None]
    true = reference.free_gaussian(x, t, 0, 1, 2**-0.5) * np.exp(-2.5j * t)
    assert (np.minimum(reference.distance(run.psi(x, run.times), true, x), 0.1) <= 3 * run.error + 1e-5).all()


def test_a_singularity_that_a_wave_passes_keeps_its_area():
    """Its levels are those of the oscillator, shifted by ⟨c/√|x|⟩ at first order."""
    shift = xw.eigenstates(xw.Formula("x^2/2 + c/sqrt(|x|)", c=1e-5), 1).energies[0] - 0.5
    assert shift == pytest.approx(1e-5 * math.gamma(0.25) / math.sqrt(math.pi), rel=1e-3)


def test_the_range_that_is_visited_does_not_keep_step_with_the_period():
    run = xw.propagate(xw.Harmonic(1), xw.Packet(8), 100 * math.pi, method="grid")
    assert run_of(run).visited[0] < -8


def test_a_drive_that_hides_in_a_growing_part_is_not_taken_for_rest():
    def bump(x, t):
        return x**2 / 2 + 2 * np.exp(-((x - math.exp(t / 2)) ** 2))

    run, x = (
        xw.propagate(xw.Formula("x^2/2 + 2 exp(-(x - exp(t/2))^2)"), xw.Packet(), 50, method="grid"),
        np.arange(-12, 12, 0.125),
    )
    true = reference.split_operator([bump], {}, reference.packet(x)[None], x, [0, 50], (), 0.01, 1)[-1, 0]
    assert reference.distance(run.psi(x), true, x) < 3 * run.error[-1] < 1e-3


@pytest.mark.parametrize("place", [90, 110, 111.3])
def test_what_a_thin_barrier_would_send_back_into_a_window_counts(place):
    barrier = xw.Formula("100 (|x - c| < 0.2)", c=place)
    with pytest.warns(xw.AccuracyWarning, match="Widen the window"):
        run = xw.propagate(barrier, xw.Packet(0, 5, 3), 0.4 * place, window=(-25, 25), tolerance=1e-2)
    assert run.error[-1] > 0.5


def test_a_barrier_that_stands_only_briefly_gets_its_edges():
    potential = xw.Formula("x^2/2 + 0.1 x sin(5 t) + 5 (|x - 0.37| < 0.005) (7 < t < 7.5)")
    run = xw.propagate(potential, xw.Packet(), 8, method="grid", tolerance=0.03)
    assert {0.365, 0.375} <= set(run_of(run).solution.evolution.values_at(7.2)[0].edges.round(9))


def test_a_check_has_closer_even_points_than_its_run():
    """Here the rules alone give both the same points, and the error is then three times its estimate."""
    assert moving_problems.outcome(33016).understated() < 2.5


@pytest.mark.parametrize("x0", [0.08, 0.12, 0.2])
def test_the_ripples_of_a_start_that_a_wall_cuts_are_not_chased(x0, monkeypatch):
    nodes, compare = [], GridEngine.compare

    def noting(engine, *runs):
        nodes[:] = (len(one.mesh(0).x) for one in runs)
        return compare(engine, *runs)

    monkeypatch.setattr(GridEngine, "compare", noting)
    run = xw.PRESETS["box"].replace(x0=x0).propagate(check=False)
    cut = math.sqrt(math.erfc(x0 / 0.05 / math.sqrt(2)) / 2)
    assert cut < run.error.max() < 2 * max(cut, 0.005)
    assert nodes[0] < nodes[1] < 2 * nodes[0]


@pytest.mark.parametrize("t_final", [1e-4, 1e-2])
def test_a_brief_run_from_rest_keeps_the_tails_that_lie_up_the_walls(t_final):
    run, x = xw.propagate(xw.Harmonic(1), xw.Packet(), t_final, method="grid"), np.linspace(-6, 6, 601)
    wrong = run.psi(x) - np.pi**-0.25 * np.exp(-(x**2) / 2 - 0.5j * t_final)
    assert np.linalg.norm(wrong) * np.sqrt(x[1] - x[0]) < 3 * run.error[-1] < 3e-4
