"""Driven, coupled and open-ended scenarios and results in files."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import xgwp_widgets as xw

KEPT = Path(__file__).parents[1] / "formats"
WELL, X = xw.Harmonic(1), xw.Formula("x")
BOX = xw.Formula("0 if |x| < 6 else inf")
PULSES = xw.Pulse(0.3, 1, 0.5, 2, 0.1, 0.2) + xw.Pulse(0.2, 2, 0.3, shape="sin2")
LASER = xw.Laser(3000, 1e12, 5, 10)


def pair(well, coupling):
    return xw.Coupled({"a": well, "b": well + 1.5}, {("a", "b"): coupling})


def scenario(potential, **keywords):
    return xw.Scenario(potential, xw.Packet(p0=1), 3, **{"tolerance": 1e-2} | keywords)


SCENARIOS = [
    ("xgwp", scenario(xw.Formula("x^2/2 - F x sin(t)", F=0.2))),
    ("xgwp", scenario(WELL - X * PULSES, breaks=[0.7])),
    ("gwp", scenario(WELL - X * PULSES, method="gwp")),
    ("grid", scenario(WELL - X * LASER, method="grid", units=xw.MOLECULAR)),
    ("grid", scenario(xw.Formula("0"), window=(-math.inf, 4))),
    ("grid", scenario(pair(WELL, X * PULSES), curve="b")),
    ("grid", scenario(BOX - X * PULSES)),
    ("grid", scenario(xw.Formula("0 if |x| < (6 if t < 0.4 else 7) else inf"))),
    ("grid", scenario(xw.Formula("0 if |x| < 6 - t/2 else inf"))),
    ("grid", scenario(pair(BOX, 1), window=(-5, 9))),
]


def version(path):
    if path.suffix == ".json":
        return json.loads(path.read_text())["version"]
    with np.load(path) as file:
        header = file["header"]
        return json.loads(header.item() if header.ndim == 0 else header.tobytes())["version"]


@pytest.mark.filterwarnings("ignore::xgwp_widgets.AccuracyWarning")
@pytest.mark.parametrize(("solver", "scenario"), SCENARIOS)
def test_scenarios_and_results_come_back_whole(solver, scenario, tmp_path):
    scenario.save(tmp_path / "s.json")
    assert xw.load(tmp_path / "s.json") == scenario
    run = scenario.propagate()
    assert run.method == solver
    run.save(tmp_path / "r.npz")
    back, x, t = xw.load(tmp_path / "r.npz"), np.linspace(-7, 7, 50), [0, 0.33, 1.234, 3]
    curve = "b" if isinstance(scenario.potential, xw.Coupled) else None
    assert back.psi(x, t, curve=curve) == pytest.approx(run.psi(x, t, curve=curve), abs=1e-12)
    assert back.escaped == pytest.approx(run.escaped, abs=1e-12)
    assert (back.potential, back.error.tolist()) == (run.potential, run.error.tolist())
    assert (version(tmp_path / "s.json"), version(tmp_path / "r.npz")) == (2, 3 if solver == "grid" else 2)


@pytest.mark.parametrize("handout", [xw.PRESETS["nai"], scenario(xw.Formula("t x^2", t=0.5))])
def test_a_static_handout_stays_in_the_first_format(handout, tmp_path):
    handout.save(tmp_path / "s.json")
    handout.propagate().save(tmp_path / "r.npz")
    assert version(tmp_path / "s.json") == version(tmp_path / "r.npz") == 1


def test_the_kept_driven_files_open():
    """An oscillator at rest, after an impulse of 1 at t = 1."""
    for run in xw.load(KEPT / "scenario-2-driven.json").propagate(), xw.load(KEPT / "result-2-driven.npz"):
        assert run.mean_x[-1] == pytest.approx(math.sin(2), abs=1e-3)


@pytest.mark.parametrize("name", ["result-2-coupled.npz", "result-2-coupled-box.npz"])
def test_the_kept_coupled_files_open(name):
    for run in xw.load(KEPT / "scenario-2-coupled.json").propagate(), xw.load(KEPT / name):
        assert run.probability(t=0.777, curve="b") == pytest.approx(
            0.64 * math.sin(1.25 * 0.777) ** 2, abs=1e-3
        )


def test_the_kept_piston_opens():
    """A box that widens from 1 to 1.1 so slowly that its ground state follows."""
    run = xw.load(KEPT / "result-2-gliding.npz")
    assert run.density([0.525], 0.5) == pytest.approx(2 / 1.05, abs=5e-3)


def test_the_kept_files_with_a_product_a_dipole_and_samples_open():
    """An oscillator that starts at x = 1, and feels a force of 1 from t = 1 to 1.3."""
    for run in xw.load(KEPT / "scenario-3.json").propagate(), xw.load(KEPT / "result-3-sampled.npz"):
        assert run.mean_x[-1] == pytest.approx(math.cos(3) + math.cos(1.7) - math.cos(2), abs=1e-5)
