"""Files of runs in the plane."""

import io
import json
import math
from pathlib import Path

import numpy as np
import pytest

import xgwp_widgets as xw

FORMATS = Path(__file__).parents[1] / "formats"
OWN = xw.Scenario(
    xw.Formula("x^2/2 + y^2 + c x^2 y", c=0.02),
    xw.Packet2D(1, 0, 0, 1, 0.7, 0.6),
    0.5,
    mass=(1, 2),
    magnetic_field=0.5,
    basis_size=(6, 4),
    tolerance=0.02,
)
OPEN = OWN.replace(window=((-math.inf, 6), (-5, 5)))


@pytest.mark.parametrize("scenario", [OWN, OPEN, xw.PRESETS["conical"].replace(t_final=0.3, tolerance=0.01)])
def test_a_scenario_and_its_result_come_back_whole(scenario, tmp_path):
    scenario.save(tmp_path / "own.json")
    assert xw.load(tmp_path / "own.json") == scenario
    assert json.loads((tmp_path / "own.json").read_bytes())["version"] == 3
    (run := scenario.propagate(times=3)).save(tmp_path / "own.npz")
    again, x = xw.load(tmp_path / "own.npz"), np.linspace(-2, 4, 7)
    assert repr(again) == repr(run)
    assert again.density(x[:, None], x, [0.11, 0.3]) == pytest.approx(
        run.density(x[:, None], x, [0.11, 0.3]), abs=1e-6
    )
    assert again.error.tolist() == run.error.tolist()
    assert xw.Simulation(again).problem == ""


def test_the_kept_files_open():
    assert xw.load(FORMATS / "scenario-3-plane.json") == OPEN
    in_basis, on_grid = (xw.load(FORMATS / f"result-3-plane{kind}.npz") for kind in ("", "-grid"))
    fresh = OWN.propagate(basis_size=20).psi(1, 0.1, 0.26)
    assert (in_basis.method, on_grid.method) == ("xgwp", "grid")
    assert [run.psi(1, 0.1, 0.26) for run in (in_basis, on_grid)] == pytest.approx([fresh, fresh], abs=2e-3)


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("legs", lambda legs: legs[::-1]),
        ("legs", lambda legs: legs * (np.arange(legs.shape[1]) != 2)),
        ("legs", lambda legs: legs[:, :5]),
        ("psi_3", lambda psi: psi[0]),
        ("psi_3", lambda psi: psi[:, 1:]),
        ("psi_3", lambda psi: psi * np.nan),
    ],
)
def test_a_damaged_result_is_refused(name, damage):
    arrays = dict(np.load(FORMATS / "result-3-plane-grid.npz"))
    np.savez(file := io.BytesIO(), **arrays | {name: damage(arrays[name])})
    with pytest.raises(ValueError, match="damaged"):
        xw.load(file.getvalue())


def test_the_curves_go_to_a_spreadsheet(tmp_path):
    xw.export_csv(run := OWN.propagate(times=3), tmp_path / "own.csv")
    header, *rows = (line.split(",") for line in (tmp_path / "own.csv").read_text("utf-8-sig").splitlines())
    assert [float(row[header.index("purity")]) for row in rows] == pytest.approx(run.purity)
    with pytest.raises(ValueError, match="left out in the plane"):
        xw.export_csv(run, tmp_path / "own.csv", x=[0, 1])
