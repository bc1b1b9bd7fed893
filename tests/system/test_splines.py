"""The curve through a table's points, against the Morse curve that they were taken from."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

import xgwp_widgets as xw
from xgwp_widgets.models.verdict import verdict

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

UNITS = xw.Units(energy="cm-1")
HF = 47600, 2.27, 0.917, 0.957


def ladder(depth, beta, mass, count):
    v, quantum = np.arange(count) + 0.5, beta * math.sqrt(2 * depth * UNITS.kinetic(mass))
    return quantum * v - (quantum * v) ** 2 / (4 * depth)


def turning_points(depth, beta, bond, mass, count=8):
    energies = ladder(depth, beta, mass, count)
    x = bond - np.log(1 + np.outer([1, -1], np.sqrt(energies / depth))) / beta
    return xw.Tabulated(x.ravel().round(6), np.tile(energies, 2).round(3), units=UNITS)


@pytest.mark.parametrize("count", [6, 8, 14])
@pytest.mark.parametrize(
    "molecule",
    [
        HF,
        (39900, 1.9, 0.741, 0.504),
        (88600, 2.3, 1.128, 6.86),
        (8500, 0.86, 2.67, 3.5),
        (47600, 2.27, 0, 0.957),
    ],
    ids=["HF", "H2", "CO", "Li2", "about 0"],
)
def test_turning_points_give_the_spacings_that_they_came_from(molecule, count):
    depth, beta, _, mass = molecule
    levels = xw.eigenstates(turning_points(*molecule, count), 3, mass=mass, units=UNITS)
    assert np.diff(levels.energies) == pytest.approx(np.diff(ladder(depth, beta, mass, 3)), rel=5e-4)


def test_points_that_lie_close_and_are_rounded_keep_the_cubic():
    x = np.sort(np.append(np.arange(0.6, 3, 0.02), [0.9165, 0.917, 0.9175]))
    u = xw.Morse(*HF[:3])(x).round()
    between = np.linspace(0.6, 2.9, 999)
    assert abs(xw.Tabulated(x, u)(between) - CubicSpline(x, u)(between)).max() < 1


def test_a_step_in_a_table_does_not_ring_more_than_under_a_cubic():
    x, between = np.arange(1.0, 21), np.linspace(1, 20, 999)
    assert np.ptp(xw.Tabulated(x, (x > 10.5) * 1.0)(between)) < 1.25


def test_too_few_points_are_warned_of_wherever_they_matter():
    x = np.array([0.5, 0.7, 1.15, 1.6, 2.2, 3.0, 4.0])
    sparse = {"potential": xw.Tabulated(x, xw.Morse(*HF[:3])(x)), "mass": HF[3], "units": UNITS}
    with pytest.warns(xw.AccuracyWarning, match="too few points near x = "):
        xw.eigenstates(count=2, **sparse)
    with pytest.warns(xw.AccuracyWarning, match="too few points"):
        xw.propagate(packet=xw.Packet(1, width=0.066), t_final=20, method="grid", **sparse)
    assert "too few points" in verdict(xw.Simulation(**sparse)).cautions[0]


def test_levels_that_reach_beyond_the_table_are_warned_of():
    x = np.arange(0.84, 1.01, 0.02)
    short = {"potential": xw.Tabulated(x, xw.Morse(*HF[:3])(x)), "mass": HF[3], "units": UNITS}
    with pytest.warns(xw.ExtrapolationWarning, match="from level 0 up.*0.84 to 1"):
        xw.eigenstates(count=4, **short)
    with pytest.warns(xw.ExtrapolationWarning):
        xw.thermal(kT=200, **short)
    assert any("from level 0 up" in caution for caution in verdict(xw.Simulation(level=1, **short)).cautions)


def test_a_result_keeps_the_spline_that_it_was_solved_with(tmp_path):
    """The kept file was solved with a cubic through turning points, and has its ψ at 1.5 fs beside it."""
    kept = Path(__file__).parents[1] / "formats"
    x, real, imaginary = np.loadtxt(kept / "result-1-table.txt").T
    xw.load(kept / "result-1-table.npz").save(tmp_path / "again.npz")
    for path in kept / "result-1-table.npz", tmp_path / "again.npz":
        assert xw.load(path).psi(x, 1.5) == pytest.approx(real + 1j * imaginary, abs=1e-10)
    run = xw.propagate(turning_points(*HF), xw.Packet(0.95, width=0.066), 4, mass=HF[3], units=UNITS)
    run.save(tmp_path / "new.npz")
    assert np.array_equal(xw.load(tmp_path / "new.npz").psi(x, 1.5), run.psi(x, 1.5))
    assert abs(run.psi(x, 1.5) - real - 1j * imaginary).max() > 1e-3
