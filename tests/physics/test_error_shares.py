"""Each share of a run's error, on a problem in which it is nearly the whole, against the true error."""

import math

import numpy as np
import pytest

import xgwp_widgets as xw
from xgwp_widgets.base.limits import Unaffordable

from .. import reference

pytestmark = pytest.mark.filterwarnings("ignore::xgwp_widgets.AccuracyWarning", "ignore:the run holds only")

PROMISE = 3  # the true error is at most this many times the estimate
WELL = xw.Harmonic(k=1)


def orbiting_level(n, x, t, x0):
    """Level n of the oscillator with k = 1, let go at x0."""
    q, p = x0 * np.cos(t), -x0 * np.sin(t)
    return reference.oscillator_state(n, x - q) * np.exp(1j * (p * (x - q / 2) - (n + 0.5) * t))


@pytest.mark.parametrize(("n", "x0"), [(0, 3.0), (100, 0.0)])
def test_the_trajectorys_error_counts_where_the_basis_has_none(n, x0):
    run = xw.propagate(WELL, xw.Packet(x0, amplitudes=np.eye(n + 1)[n]), 2, basis_size=n + 1, times=2)
    x = np.linspace(-20, 20, 1001)
    true = reference.distance(run.psi(x), orbiting_level(n, x, 2, x0), x)
    assert 1e-11 < true < PROMISE * run.error[-1] < 1e-4


def test_the_paths_error_counts_in_the_plane():
    run = xw.propagate(xw.Formula("x^2/2 + y^2/2"), xw.Packet2D(x0=3), 20, basis_size=1, times=2)
    x = np.linspace(-10, 10, 101)
    exact = np.outer(orbiting_level(0, x, 20, 3), orbiting_level(0, x, 20, 0))
    true = np.linalg.norm(run.psi(x[:, None], x) - exact) * (x[1] - x[0])
    assert 1e-11 < true < PROMISE * run.error[-1] < 1e-4


def test_the_rounding_of_a_large_phase_counts_on_the_grid():
    """ψ turns through 2³⁶ radians, and no float holds that to better than its last digit."""
    run = xw.propagate(WELL + xw.Polynomial([2**30]), xw.Packet(), 64, method="grid", times=2)
    assert run.error[-1] > 2.0**36 * np.finfo(float).eps


@pytest.mark.parametrize("method", ["xgwp", "grid"])
@pytest.mark.parametrize(
    "start", [xw.Packet(1, remainder=0.01), xw.Mixture([xw.Packet(1)], [1], neglected=0.01)], ids=type
)
def test_what_a_start_lacks_counts_at_every_time(start, method):
    assert xw.propagate(WELL, start, 1, method=method, times=3).error == pytest.approx(0.01, rel=0.2)


def test_states_of_the_start_that_lie_beyond_the_check_count():
    start = xw.Packet(amplitudes=[1, *[0] * 40, 0.02], remainder=0)
    assert xw.propagate(WELL, start, 1, basis_size=2, times=3).error == pytest.approx(0.02, rel=0.01)


def past_thin_barrier(height, width, remainder=None, **settings):
    """The run's error and the true one. To first order, an area A scatters an amplitude −iA/p each way."""
    barrier, x = xw.Formula("h exp(-(x/w)^2)", h=height, w=width), np.linspace(-14, 14, 1001)
    start = xw.Packet(-5, 8, remainder=remainder)
    run = xw.propagate(barrier, start, 1.25, method="xgwp", basis_size=1, times=2, **settings)
    free, scattered = (
        reference.free_gaussian(x, 1.25, -5, 8, 2**-0.5),
        -1j * height * width * math.pi**0.5 / 8,
    )
    return run.error[-1], reference.distance(run.psi(x), free + scattered * (free + free[::-1]), x)


@pytest.mark.parametrize("remainder", [0, 0.001])
def test_what_a_thin_barrier_reflects_out_of_the_basis_counts(remainder):
    error, true = past_thin_barrier(1, 0.005, remainder)
    assert error == pytest.approx(true + remainder, rel=0.05)


def test_a_bound_stands_in_for_that_if_no_grid_is_within_reach(monkeypatch):
    def refuse(*_):
        raise Unaffordable("the grid is out of reach")

    monkeypatch.setattr("xgwp_widgets.solvers.xgwp.error.exactly", refuse)
    error, true = past_thin_barrier(1, 0.001)
    assert error > true > 1e-4


def test_a_barrier_too_faint_to_be_worth_a_grid_still_counts():
    error, true = past_thin_barrier(0.001, 0.001)
    assert PROMISE * error > true > 1e-7


def test_a_faint_thin_barrier_counts_in_the_plane():
    """It lies between the points of the run and its check. To first order, it turns ψ by ⟨U⟩ t at least."""
    barrier = xw.Formula("0.1 (abs(x - 2) < 0.1) + 0 y")
    run = xw.propagate(barrier, xw.Packet2D(), 0.3, method="xgwp", basis_size=1, times=2)
    assert run.error[-1] > 0.1 * 0.3 * (math.erf(2.1) - math.erf(1.9)) / 2


def test_what_would_come_back_into_a_window_counts_by_its_norm_in_the_plane():
    """At its turning point, 1.6 short of the edge, a tail is outside. The absorber may have taken all of that."""
    well, start, window = xw.Formula("x^2/2 + y^2/2"), xw.Packet2D(px=2), ((-9, 3.6), (-9, 9))
    run = xw.propagate(well, start, 2 * math.pi, window=window, times=2, tolerance=0.05)
    assert run.error[-1] == pytest.approx(math.sqrt(math.erfc(1.6) / 2), rel=0.4)
