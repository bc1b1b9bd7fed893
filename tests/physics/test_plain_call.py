"""With no method and no basis size, the answer is right: XGWP's where it holds, and else the grid's."""

import numpy as np
import pytest

import xgwp_widgets as xw
from xgwp_widgets.solvers.xgwp import solver

from .. import reference

BOND = xw.Formula("D (1 - exp(-b x))^2", D=50, b=0.1)
BARRIER, THROWN = xw.Formula("2 exp(-x^2)"), {"x0": -8, "p0": 2, "width": 1}
CUBIC = xw.Formula("x^2/2 + 0.1 x^3")


def exact(potential, start, t_final, x):
    psi = reference.packet(x, **start)
    return reference.chebyshev(np.minimum(potential(x), 300), psi, x, [0, t_final])[-1]


@pytest.mark.parametrize(
    ("potential", "start", "t_final"),
    [
        (BARRIER, THROWN, 8),
        (BOND, {"x0": -3, "width": 0.7}, 40),
        (xw.Polynomial([0, 0, 0, 0, 0.25]), {"x0": 1, "width": 0.6}, 10),
        (lambda x: 0.3 * np.exp(-((x / 0.2) ** 2)), {"x0": -12, "p0": 1, "width": 2}, 15),
    ],
)
def test_the_grid_takes_over_where_xgwp_would_be_wrong_and_says_so(potential, start, t_final):
    run, x = xw.propagate(potential, xw.Packet(**start), t_final, check=False), np.arange(-64, 64, 1 / 16)
    assert run.method == "grid"
    assert "since the packet outgrows the moving basis" in repr(run)
    assert reference.distance(run.psi(x), exact(potential, start, t_final, x), x) < 2e-4


def test_a_bloch_oscillation_is_solved():
    run = xw.propagate(xw.Formula("0.3 cos(pi x/2) + 0.005 x"), xw.Packet(0, 0, 12.5), 157.08)
    assert run.mean_x[-1] == pytest.approx(-38.2805, abs=2e-3)


def test_no_basis_is_searched_for_once_the_grid_shows_that_there_is_none(monkeypatch):
    searches, search = [], solver.in_basis
    monkeypatch.setattr(solver, "in_basis", lambda *given: searches.append(given) or search(*given))
    ammonia = xw.PRESETS["ammonia"]
    run = xw.propagate(
        ammonia.potential, ammonia.packet, ammonia.t_final, mass=ammonia.mass, units=ammonia.units
    )
    assert not searches
    assert run.probability(low=0) > 0.95  # it has tunnelled


def test_a_run_that_xgwp_holds_stays_with_it_however_long_the_search():
    run = xw.PRESETS["h2"].propagate(basis_size="auto")
    assert (run.method, run.basis_size > 128, run.error.max() < 1e-4) == ("xgwp", True, True)


@pytest.mark.parametrize("asked", [{"basis_size": 20}, {"method": "xgwp"}, {"taylor_order": 4}])
def test_an_approximation_that_was_asked_for_is_given_with_its_warning(asked):
    with pytest.warns(xw.AccuracyWarning, match="holds only until"):
        assert xw.propagate(BARRIER, xw.Packet(**THROWN), 8, **asked).method == "xgwp"


def test_a_tolerance_that_no_basis_meets_is_met_on_the_grid():
    run = xw.propagate(BOND, xw.Packet(-3, 0, 0.7), 5, tolerance=1e-8)
    assert run.error.max() < 1e-8


def test_what_a_run_in_the_moving_basis_offers_is_still_there(tmp_path):
    start = xw.Packet(**THROWN, amplitudes=[1, 1j])
    run = xw.propagate(BARRIER, start, 8, times=[0, 3, 8])
    run.save(tmp_path / "run.npz")
    held = xw.propagate(BARRIER, start, 3, basis_size=400, check=False)
    for own in run, xw.load(tmp_path / "run.npz"):
        assert own.method == "grid"
        assert own.frame.x0[1] == pytest.approx(held.frame.x0[-1])
        assert own.amplitudes[1] == pytest.approx(held.amplitudes[-1, : own.basis_size], abs=1e-3)
        assert own.populations.shape == own.billing_amplitudes.shape == (3, own.basis_size)
        assert own.evolution_matrix(3) @ own.amplitudes[0] == pytest.approx(own.amplitudes[1], abs=1e-3)
    assert run.evolution_matrix(0) == pytest.approx(np.eye(run.basis_size))
    assert run.plot("populations", "squeezing").axes


def test_where_the_grid_cannot_take_over_the_warning_names_a_window_that_works():
    with pytest.warns(xw.AccuracyWarning, match=r"grid cannot take over.* window=\(low, high\)"):
        assert xw.propagate(CUBIC, xw.Packet(1), 20).method == "xgwp"
    run = xw.propagate(CUBIC, xw.Packet(1), 20, window=(-8, np.inf))
    assert run.error.max() < 1e-3
    assert 0.01 < run.escaped[-1] < 0.5


@pytest.mark.parametrize(("text", "t_final"), [("-x^4", 3), ("x^3", 5), ("-exp(x)", 6)])
def test_a_packet_that_falls_for_ever_is_refused_with_a_window_that_works(text, t_final):
    with pytest.raises(ValueError, match=r"window=\(low, high\)"):
        xw.propagate(xw.Formula(text), xw.Packet(1), t_final)
    run = xw.propagate(xw.Formula(text), xw.Packet(1), t_final, window=(-4, 4))
    assert run.error.max() < 0.01
    assert run.escaped[-1] > 0.8


@pytest.mark.parametrize(
    "absorber", [lambda: xw.Formula("-1j 0.01 (|x| > 30)"), lambda: lambda x: -0.01j * (abs(x) > 30)]
)
def test_an_imaginary_absorber_is_refused_in_favour_of_a_window(absorber):
    with pytest.raises(ValueError, match="window="):
        xw.propagate(absorber(), xw.Packet(), 1)


def test_an_inverted_oscillator_typed_as_a_formula_needs_one_state_however_far_it_goes():
    run = xw.propagate(xw.Formula("-x^2/2"), xw.Packet(1), 8)
    assert (run.basis_size, run.mean_x[-1]) == (1, pytest.approx(np.cosh(8)))


def test_a_heavy_packet_beside_a_pole_on_coupled_curves_is_solved():
    system = xw.Coupled({"a": xw.Formula("1/x"), "b": xw.Formula("x^2")}, {("a", "b"): 0.1})
    assert xw.propagate(system, xw.Packet(0.4, 100, 0.05), 100, mass=1e4).error.max() < 1e-3


def test_a_mixture_that_fills_a_huge_basis_goes_to_the_grid():
    oh = {"potential": xw.Morse(0.1994, 1.189, 1.821), "mass": 1728.539, "units": xw.ATOMIC}
    hot = xw.thermal(kT=1 / 25, **oh)
    run = xw.propagate(packet=hot, t_final=1, **oh)
    assert run.method == "grid"
    assert run.error.max() < 1.5 * hot.neglected
    assert xw.propagate(packet=xw.thermal(kT=1 / 300, **oh), t_final=1, **oh).method == "xgwp"


def test_a_field_that_is_interpolated_by_hand_is_solved():
    times = np.linspace(0, 20, 8000)

    def field(t):
        return 0.3 * np.sin(1.1 * t) * np.sin(np.pi * t / 20) ** 2

    def bond(x):
        return 10 * (1 - np.exp(-x / 4)) ** 2

    samples, x = field(times), np.arange(-8, 120, 1 / 8)
    run = xw.propagate(lambda x, t: bond(x) - x * np.interp(t, times, samples), xw.Packet(), 20)
    psi = reference.split_operator(
        [lambda x, t: bond(x) - x * field(t)], {}, reference.packet(x)[None], x, [0, 20], [], 0.01, 1
    )
    assert reference.distance(run.psi(x), psi[-1, 0], x) < 1e-3


def test_a_model_takes_the_grid_where_the_search_for_a_basis_would_keep_a_slider_waiting():
    warm = xw.thermal(xw.Formula("(x - 1)^2/2"), 0.4)
    model = xw.Simulation(xw.Scenario(xw.Formula("x^2/2 + 0.1 x^4"), warm, 15, basis_size="auto"))
    assert (model.problem, model.result.method) == ("", "grid")
