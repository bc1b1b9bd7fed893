"""The room that the inner interfaces leave: for time, curves, uneven points and other solvers."""

import numpy as np
import pytest

import xgwp_widgets as xw
from xgwp_widgets.base.limits import Budget
from xgwp_widgets.results.propagate import solve
from xgwp_widgets.results.result import run_of
from xgwp_widgets.solvers import choice
from xgwp_widgets.solvers.grid.solver import Grid
from xgwp_widgets.solvers.interface import Unsupported
from xgwp_widgets.solvers.settings import Settings
from xgwp_widgets.solvers.states import measures
from xgwp_widgets.solvers.states.grid import GridState
from xgwp_widgets.solvers.states.state import Quadrature
from xgwp_widgets.system.problem import Problem

from .. import reference

X = np.linspace(-20, 20, 400, endpoint=False)


class Dragged(Problem):
    """An anharmonic well that moves at a steady speed: U(x − v t)."""

    speed = 0.7

    def values(self, x, t=0.0):
        return super().values(x - self.speed * t)

    @property
    def expansion(self):
        at_rest = super().expansion
        return lambda x, t: at_rest(x - self.speed * t, t)


def test_the_core_follows_a_potential_that_changes_in_time():
    well, v, t = xw.Polynomial([0, 0, 0.5, 0.02, 0.005]), Dragged.speed, 2.3
    problem = Dragged(well, xw.Packet(1), 3, 1, xw.SCALED)
    run = solve(problem, Settings(tolerance=1e-7), 2, Budget(xw.Limits()))
    # By Galileo's transformation, from the well at rest.
    (at_rest,) = reference.chebyshev(well(X), reference.packet(X, 1, -v), X, [t])
    expected = at_rest * np.exp(1j * v * (X + v * t / 2))
    assert reference.distance(run.psi(X + v * t, t), expected, X) < 1e-7


def test_a_state_on_two_curves_is_measured_as_their_sum():
    parts = np.array([0.6 * reference.packet(X, -4, 1), 0.8 * reference.packet(X, 5, -2)])
    state = GridState(X[0], X[1] - X[0], parts[None])
    assert state.psi(X[::7])[0] == pytest.approx(parts[:, ::7], abs=1e-9)
    assert measures.probability_between(state, 0.5, np.inf) == pytest.approx(0.64, abs=1e-9)
    assert state.moments()[:3] == pytest.approx((1, -4 * 0.36 + 5 * 0.64, 0.36 - 2 * 0.64))
    assert state.wigner(np.array([5.0]), np.array([-2.0]), np.zeros(1)) == pytest.approx(0.64 / np.pi)


def test_a_state_with_uneven_points_is_measured_alike():
    class Uneven(GridState):
        def pieces(self):
            return np.sinh(np.linspace(-3, 3, 41))

        def quadrature(self):
            s, step = np.linspace(-3, 3, 201, retstep=True)
            return Quadrature(np.sinh(s), measures.density(self, np.sinh(s)) * np.cosh(s) * step)

    state = Uneven(X[0], X[1] - X[0], reference.packet(X, 1)[None, None])
    problem = Problem(xw.Harmonic(1), xw.Packet(1), 1, 1, xw.SCALED)
    assert measures.probability_between(state, 1, np.inf) == pytest.approx(0.5, abs=1e-9)
    assert measures.mean_energy(state, problem, 0, np.inf) == pytest.approx(1)


def test_a_solver_joins_by_one_line_in_the_table_and_may_decline(monkeypatch):
    class Short(Grid):
        def solve(self, problem, *others):
            if problem.t_final > 1:
                raise Unsupported("it takes only short runs")
            solution = super().solve(problem, *others)
            solution.solver = self
            return solution

        def describe(self, basis_size):
            return "in short"

    monkeypatch.setitem(choice.SOLVERS, "grid", Short())
    assert "solved in short" in repr(xw.propagate(xw.Harmonic(1), xw.Packet(), 0.5, method="grid"))
    with pytest.raises(ValueError, match="only short runs"):
        xw.propagate(xw.Harmonic(1), xw.Packet(), 2, method="grid")


def test_a_run_with_no_moving_basis_has_all_that_does_not_need_one(tmp_path):
    # On the very top of the hill, the classical width overflows while the packet is long settled.
    model = xw.Simulation(
        xw.Polynomial([0, 0, -2, 0, 2]), xw.Packet(width=0.5), 120, method="grid", tolerance=0.03
    )
    run = model.result
    assert run_of(run).trajectory is None
    with pytest.raises(ValueError, match="width overflows"):
        run.frame_at(1)
    for kind in (
        xw.PotentialPanel,
        xw.DensityPanel,
        xw.MomentumPanel,
        xw.AveragesPanel,
        xw.PhaseSpacePanel,
        xw.SpaceTimePanel,
    ):
        panel = kind(model)
        model.settle()
        assert (panel._message.value, len(panel._shown)) == ("", 1)
        assert not any("classical" in name or "Gaussian" in name for name in panel.columns())
    xw.export_csv(run, tmp_path / "curves.csv")
    assert (tmp_path / "curves.csv").read_text("utf-8-sig").splitlines()[0].endswith("energy,norm,error")
