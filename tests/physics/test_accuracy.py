"""Never silently wrong: the estimate, the warning, automatic choices, limits and bad input."""

import pickle

import numpy as np
import pytest

import xgwp_widgets as xw
from xgwp_widgets.results.result import accuracy_of

from .. import random_problems, reference
from ..paper_values import GAUSSIAN, MORSE, NAI

X = np.linspace(-15, 45, 1201)


@pytest.mark.parametrize(
    "seed", [0, 1, 2, 3, 4, 6, 7, 8, 9, 12, 14, 16, 17, 19, 21, 29, 31, 43, 93, 147, 152, 1203, 3135, 3199]
)
def test_the_estimate_is_honest_on_random_problems(seed):
    outcome = random_problems.outcome(seed)
    assert outcome.understated() <= 3
    assert outcome.overstated() <= 10


def test_a_thin_barrier_that_both_bases_miss_is_noticed():
    def barrier(x):
        return 3 * np.exp(-(((x - 8.3) / 0.08) ** 2))

    # The classical path never moves, and the points of both bases straddle the barrier.
    with pytest.warns(xw.AccuracyWarning):
        run = xw.propagate(barrier, xw.Packet(), 9, basis_size=4, times=4)
    x = np.arange(-81.92, 81.92, 0.04)
    true = reference.distance(
        run.psi(x, run.times), reference.chebyshev(barrier(x), reference.packet(x), x, run.times), x
    )
    assert true[-1] > 0.05
    assert run.error[1:] == pytest.approx(true[1:], rel=0.5)


def test_the_warning_gives_the_time_and_the_setting():
    with pytest.warns(xw.AccuracyWarning, match=r"holds only until t = 1\d.*basis_size.*method='grid'"):
        run = xw.propagate(MORSE, xw.Packet(45), 70, basis_size=20)
    assert run.norm == pytest.approx(1)
    assert (
        run.error[run.times <= run.trusted_until].max() <= 0.05 < run.error[run.times > run.trusted_until][0]
    )
    assert "trusted only until" in repr(run)


def test_gwp_and_unchecked_runs_do_not_warn_but_know_their_error():
    for keywords in {"method": "gwp"}, {"check": False, "basis_size": 20}:
        assert xw.propagate(MORSE, xw.Packet(45), 70, **keywords).error[-1] > 0.2


@pytest.mark.parametrize(
    ("example", "tolerance", "sizes"),
    [(GAUSSIAN, 1e-3, (24, 32)), (GAUSSIAN, 1e-6, (88, 116)), (NAI, 1e-3, (10, 13))],
)
def test_an_automatic_basis_is_nearly_the_smallest(example, tolerance, sizes):
    run = xw.propagate(**example["problem"], tolerance=tolerance)
    assert sizes[0] <= run.basis_size <= sizes[1]
    assert run.error.max() <= tolerance


def test_an_automatic_basis_gives_up_early_where_none_will_do():
    with pytest.warns(xw.AccuracyWarning, match="No basis will do"):
        assert xw.propagate(MORSE, xw.Packet(100), 70, method="xgwp").basis_size <= 64


def test_auto_takes_the_cheaper_route_or_raises():
    assert [xw.propagate(MORSE, xw.Packet(x0), 70, method="auto").method for x0 in (19.5, 100)] == [
        "xgwp",
        "grid",
    ]
    with pytest.raises(ValueError, match="tolerance must be within reach"):
        xw.propagate(
            MORSE, xw.Packet(100), 70, method="auto", tolerance=1e-8, limits=xw.Limits(megabytes=0.3)
        )


def test_a_morse_packet_revives():
    run = xw.propagate(
        xw.Morse(12.5, 0.2, 0), xw.Packet(1), 2 * np.pi / 0.2**2, method="auto", tolerance=1e-3
    )
    assert abs(run.autocorrelation[-1]) > 0.9999
    assert abs(run.autocorrelation[20:80]).min() < 0.7
    assert reference.distance(run.density(X), abs(reference.packet(X, 1)) ** 2, X) < 1e-3


def test_the_eckart_barrier_transmits_its_published_share():
    run = xw.PRESETS["eckart"].propagate(method="auto", basis_size="auto")
    assert run.probability(low=0) == pytest.approx(0.190, abs=5e-4)
    assert run.populations[0].sum() == pytest.approx(1, abs=1e-6)
    assert run.populations[-1].sum() < 0.9


def test_the_grids_amplitudes_are_the_true_ones():
    run = xw.propagate(**NAI["problem"], method="grid", tolerance=1e-6, times=2)
    assert run.amplitudes[-1, :6] == pytest.approx(NAI["amplitudes"], abs=NAI["errors"][6])
    assert run.amplitudes[-1] == pytest.approx(
        xw.propagate(**NAI["problem"], basis_size=60).amplitudes[-1, :32], abs=2e-6
    )


def test_a_packet_that_reaches_undefined_ground_is_not_trusted():
    problem = lambda x: 0.01 * np.sqrt(x), xw.Packet(8), 8
    with pytest.warns(xw.AccuracyWarning):
        xw.propagate(*problem, basis_size=12)
    with pytest.raises(ValueError, match="must be defined wherever the packet goes"):
        xw.propagate(*problem, method="grid")


@pytest.mark.parametrize("method", ["xgwp", "grid", "auto"])
def test_endless_and_runaway_requests_are_refused(method):
    with pytest.raises(ValueError, match=r"would take about .* limit is .*xw\.Limits\(seconds"):
        xw.propagate(MORSE, xw.Packet(50, 5 * (method == "grid")), 1e9, method=method)
    with pytest.raises(ValueError, match=r"falls without limit|the limit is"):
        xw.propagate(xw.Polynomial([0, 0, 0, -1]), xw.Packet(1), 20, method=method)


def test_the_limit_on_outputs_can_be_raised():
    with pytest.raises(xw.LimitError, match=r"1000000 outputs.*megabytes"):
        xw.propagate(**GAUSSIAN["problem"], times=10**6)
    run = xw.propagate(
        **GAUSSIAN["problem"], times=10**6, basis_size=2, check=False, limits=xw.Limits(megabytes=2000)
    )
    assert len(run.times) == 10**6


def solve(**keywords):
    return xw.propagate(**GAUSSIAN["problem"] | {"basis_size": 20} | keywords)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: solve(basis_size=0), "basis_size must be between 1 and 1024, got 0"),
        (lambda: solve(basis_size=2.5), "basis_size must be an integer, got 2.5"),
        (lambda: solve(basis_size="big"), "basis_size must be an integer or 'auto', got 'big'"),
        (lambda: solve(t_final=-1), "t_final must be positive, got -1"),
        (lambda: solve(t_final=np.nan), "t_final must be finite, got nan"),
        (lambda: solve(method="fft"), "method must be one of .* got 'fft'"),
        (lambda: solve(tolerance=0), "tolerance must be at least 1e-12"),
        (lambda: solve(times=1), "times must be at least 2, got 1"),
        (lambda: solve(times=[3, 2]), r"times must rise.* got \[3.0, 2.0\]"),
        (lambda: solve(mass=0), "mass must be positive, got 0"),
        (lambda: solve(units="eV"), "units must be of type Units, got 'eV'"),
        (lambda: solve(potential="x**2"), "potential must be a function of x"),
        (lambda: solve(potential=lambda x: "high"), "potential must return one real number"),
        (lambda: solve(packet=[1, 0]), "packet must be a Packet"),
        (lambda: solve(packet=xw.Packet(-1e5)), "must be finite at the start, x0 = -100000"),
        (
            lambda: solve(packet=xw.Packet(amplitudes=[1, 0, 1e-9]), basis_size=2),
            "basis_size must be at least 3.* got 2",
        ),
        (lambda: solve(potential=xw.Harmonic(-100)), "t_final must end before"),
        (lambda: solve().psi(0, t=71), "t must be between 0 and t_final = 70, got 71"),
        (lambda: solve().density([np.nan]), "x must be finite, got nan"),
        (lambda: xw.Packet(amplitudes=[0, 0]), "amplitudes must not all be zero"),
        (lambda: xw.Packet(width=0), "width must be positive, got 0"),
        (lambda: xw.Packet(x0=1j), "x0 must be a real number, got 1j"),
        (lambda: xw.Packet.from_function(np.sin), "does not fall to zero"),
        (lambda: xw.Harmonic(1) / 0, "divisor must not be 0"),
        (
            lambda: xw.propagate(xw.Polynomial([0] * 200 + [1e-300]), xw.Packet(), 1, elements="exact"),
            "degree must be between 0 and 40, got 200",
        ),
        (lambda: xw.Morse("10", 1, 1), "D must be a real number, got '10'"),
        (lambda: xw.Units(length="inch"), "length must be one of .* got 'inch'"),
    ],
)
def test_bad_input_names_the_argument_the_requirement_and_the_value(attempt, words):
    with pytest.raises((ValueError, TypeError), match=words):
        attempt()


def test_a_result_is_immutable_and_can_be_pickled():
    run = solve()
    for array in (
        run.times,
        run.amplitudes,
        run.populations,
        run.error,
        run.mean_x,
        run.frame.x0,
        run.frame.epsilon,
    ):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    with pytest.raises(AttributeError):
        run.error = None
    assert pickle.loads(pickle.dumps(run)).psi(150, 30) == run.psi(150, 30)


def test_convergence_follows_the_published_errors():
    study = xw.convergence(**GAUSSIAN["problem"], sizes=[20, 4, 10], elements="exact")
    assert study.sizes.tolist() == [4, 10, 20]
    assert study.error == pytest.approx([GAUSSIAN["errors"][n] for n in study.sizes], rel=0.05)


def test_the_grid_resolves_a_lattice_far_finer_than_the_packet():
    run, x = (
        xw.propagate(xw.Formula("20 cos(20 x)"), xw.Packet(width=3), 0.5, method="grid"),
        np.arange(-40.96, 40.96, 0.02),
    )
    (true,) = reference.chebyshev(20 * np.cos(20 * x), reference.packet(x, width=3), x, [0.5])
    assert reference.distance(run.psi(x), true, x) < 3 * run.error[-1] < 0.03


def test_a_barrier_thousands_of_times_thinner_than_the_packet_is_noticed():
    def spike(x):  # it reflects half of the packet
        return np.exp(-(((x - 0.37) / 0.02) ** 2)) / (0.02 * np.sqrt(np.pi))

    with pytest.warns(xw.AccuracyWarning):
        run = xw.propagate(spike, xw.Packet(-300, 1, 50), 600, method="xgwp", limits=xw.Limits(seconds=10))
    assert run.error[-1] > 0.1


def test_hellers_packet_is_seen_to_leave_in_a_long_run():
    run = xw.propagate(xw.Harmonic(1), xw.Packet(p0=50), 200, method="gwp")
    assert accuracy_of(run).exit_time(high=48, limit=0.5) == pytest.approx(np.arcsin(48 / 50), abs=0.02)


def test_printing_a_result_never_starts_the_error_estimate():
    run = solve(check=False)
    assert "not estimated yet" in repr(run)
    assert f"error up to {run.error.max():.1e}" in repr(run)
