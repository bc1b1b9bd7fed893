import contextlib
import csv
import io
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xgwp_widgets as xw
from xgwp_widgets.io import archive as archives
from xgwp_widgets.io.csv_file import csv_bytes
from xgwp_widgets.scenarios.saved import scenario_bytes
from xgwp_widgets.solvers.grid.solver import Grid

from ..paper_values import GAUSSIAN, NAI

# One file of each kind and format version. They are never rewritten.
KEPT = Path(__file__).parents[1] / "formats"
TABLE = xw.Tabulated([0, 1, 2, 4], [3, 0, 1, 2], units=xw.ATOMIC)
OWN = xw.Scenario(
    2 * TABLE + xw.Formula("λ/r", λ=0.5),
    xw.thermal(xw.Harmonic(1), 0.3),
    2,
    units=xw.ATOMIC,
    title='<b>"é"</b> [\n1]',
)


@pytest.mark.parametrize("scenario", [*xw.PRESETS.values(), OWN], ids=[*xw.PRESETS, "own"])
def test_a_scenario_comes_back_whole(scenario, tmp_path):
    scenario.save(tmp_path / "s.json")
    assert xw.load(tmp_path / "s.json") == scenario


numbers = st.floats(-1e9, 1e9)


@given(
    numbers,
    numbers,
    st.lists(st.complex_numbers(min_magnitude=1e-3, max_magnitude=9), min_size=1, max_size=5),
    st.text(),
)
def test_any_scenario_comes_back_whole(a, b, amplitudes, note):
    scenario = xw.Scenario(
        xw.Morse(a, b, 1) - xw.Polynomial([b, a]), xw.Packet(a, b, 0.1, amplitudes), 1, note=note
    )
    assert xw.load(scenario_bytes(scenario)) == scenario


@pytest.mark.parametrize("method", ["xgwp", "gwp", "grid"])
@pytest.mark.parametrize("start", ["level", "thermal"])
def test_a_result_comes_back_whole(method, start, tmp_path):
    run = xw.PRESETS["i2_b"].replace(start=start, temperature=100).propagate(method=method, times=5)
    run.save(tmp_path / "run")
    back, x = xw.load(tmp_path / "run"), np.linspace(2.5, 4, 40)
    assert np.array_equal(back.density(x, 33.3), run.density(x, 33.3))
    for name in "times", "error", "populations", "energy", "trusted_until", "method", "basis_size":
        assert np.array_equal(getattr(back, name), getattr(run, name))
    assert repr(back) == repr(run)


def test_a_result_opens_in_a_fresh_process(tmp_path):
    xw.propagate(**GAUSSIAN["problem"]).save(tmp_path / "run.npz")
    code = "import sys, xgwp_widgets as xw; print(xw.load(sys.argv[1]).mean_x[-1])"
    printed = subprocess.check_output([sys.executable, "-c", code, tmp_path / "run.npz"], text=True)
    assert float(printed) == pytest.approx(GAUSSIAN["mean_x"], abs=1e-3)


def test_files_of_version_1_still_open():
    scenario = xw.load(KEPT / "scenario-1.json")
    assert (scenario.title, scenario["beta"], scenario.well.parameters["rho"]) == ("NaI", 4.08, 0.3489)
    for run in scenario.propagate(), xw.load(KEPT / "result-1.npz"), xw.load(KEPT / "result-1-grid.npz"):
        assert run.psi(list(NAI["psi"])) == pytest.approx(list(NAI["psi"].values()), abs=1e-3)
    own = xw.load(KEPT / "scenario-1-table.json")
    assert (own.potential(2.0), own.packet.weights[1]) == pytest.approx((2.25, 0.0344), abs=1e-4)


@pytest.mark.parametrize("name", ["barrier", "box"])
def test_a_result_on_finite_elements_comes_back_whole(name, tmp_path):
    preset = xw.PRESETS[name]
    run = xw.propagate(preset.potential, preset.packet, preset.t_final, times=5)
    run.save(tmp_path / "run")
    back, x = xw.load(tmp_path / "run"), np.linspace(-3, 3, 400)
    assert np.array_equal(back.psi(x, 0.777), run.psi(x, 0.777))
    for own in "times", "error", "energy", "trusted_until", "method":
        assert np.array_equal(getattr(back, own), getattr(run, own))
    assert xw.Simulation(back).problem == ""


def test_files_of_version_2_still_open():
    for run in xw.load(KEPT / "scenario-2.json").propagate(), xw.load(KEPT / "result-2-steps.npz"):
        assert run.probability(low=0.5) == pytest.approx(0.330650, abs=1e-3)
    assert xw.load(KEPT / "result-2-modes.npz").mean_x[-1] == pytest.approx(0.499644, abs=1e-6)


def test_only_new_content_takes_a_new_version():
    versions = [
        json.loads(scenario_bytes(xw.PRESETS[name]))["version"] for name in ("eckart", "barrier", "box")
    ]
    assert versions == [1, 2, 2]


@pytest.mark.parametrize("name", ["element_edges", "stepping", "step_shapes"])
def test_a_damaged_result_on_elements_is_refused(name, tmp_path):
    arrays = dict(np.load(KEPT / "result-2-steps.npz"))
    np.savez(tmp_path / "run.npz", **arrays | {name: arrays[name][2:]})
    with pytest.raises(ValueError, match="damaged"):
        xw.load(tmp_path / "run.npz")


def changed(**entries):
    return json.dumps(json.loads(scenario_bytes(xw.PRESETS["morse"])) | entries).encode()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "not a saved scenario"),
        (changed()[:-20], "damaged"),
        (b"[" * 100_000, "damaged"),
        (b"[1]", "format must be"),
        (changed(version=4), "version 4.*upgrade"),
        (changed(t_final=-1), "t_final must be positive"),
        (changed(t_finale=1), "got 't_finale'"),
        (changed(potential={"type": "os.system"}), "type must be one of"),
        (changed(potential={"type": "Formula", "text": "open('x')"}), "no meaning"),
        (changed(packet={"x0": float("nan")}), "x0 must be finite"),
        (changed()[:-1] + b', "mass": 2}', "given twice"),
        ((KEPT / "result-1.npz").read_bytes()[:-50], "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_or_newer_file_is_refused_with_the_reason(data, words):
    with pytest.raises(ValueError, match=words):
        xw.load(data)


@settings(max_examples=150)
@given(
    st.sampled_from(["scenario-1.json", "scenario-1-table.json", "result-1.npz"]),
    st.floats(0, 1),
    st.binary(max_size=2),
)
def test_any_damage_gives_a_value_or_a_value_error(name, share, damage):
    data = (KEPT / name).read_bytes()
    place = int(share * len(data))
    with contextlib.suppress(ValueError):
        assert isinstance(xw.load(data[:place] + damage + data[place + 1 :]), xw.Scenario | xw.Result)


@pytest.mark.parametrize(
    ("entry", "words"), [(np.array([print], object), "allow_pickle"), (np.zeros(3), "shape")]
)
def test_an_archive_with_a_foreign_array_is_refused(entry, words):
    np.savez(buffer := io.BytesIO(), **dict(np.load(KEPT / "result-1.npz")) | {"step_amplitudes": entry})
    with pytest.raises(ValueError, match=words):
        xw.load(buffer.getvalue())


def test_an_archive_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(archives, "MAX_UNPACKED", 1_000_000)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("header.npy", bytes(2_000_000))
    with pytest.raises(ValueError, match="unpack to at most 1 MB"):
        xw.load(buffer.getvalue())


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    (path := tmp_path / "s.json").write_text("old")
    with pytest.raises(ValueError, match=r"written in Python cannot be saved.*Formula"):
        xw.Scenario(np.cos, xw.Packet(), 1).save(path)
    monkeypatch.setattr(os, "fsync", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        xw.PRESETS["morse"].save(path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("s.json", "old")]


def test_csv_has_units_in_its_header(tmp_path):
    run = xw.propagate(**NAI["problem"])
    xw.export_csv(run, path := tmp_path / "c.csv")
    last = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))[-1]
    assert (float(last["t (fs)"]), float(last["mean x (Å)"])) == pytest.approx((100, NAI["mean_x"]), abs=1e-4)
    xw.export_csv(run, path, x=[2.67, 3, 4, 5])
    assert xw.Tabulated.read(path, "U").values[0] == pytest.approx(0.813)


def test_each_csv_column_holds_what_its_heading_says(tmp_path):
    run = xw.PRESETS["morse"].propagate(basis_size=2, t_final=5)
    xw.export_csv(run, path := tmp_path / "c.csv")
    headings, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
    named = {"t": run.times} | {f"population {n}": run.populations[:, n] for n in (0, 1)}
    for heading, column in zip(headings, np.array(rows, float).T, strict=True):
        name = heading.removesuffix(" (rad)").replace(" ", "_")
        values = (
            named[heading] if heading in named else getattr(run if hasattr(run, name) else run.frame, name)
        )
        assert column == pytest.approx(values, rel=1e-9), heading


def test_a_spreadsheet_will_not_run_a_heading():
    assert csv_bytes({"=1+1": [-1, np.nan]}).decode("utf-8-sig").split() == ["'=1+1", "-1.0", '""']


@pytest.mark.parametrize("name", ["box", "barrier", "tully_1"])
def test_a_reloaded_run_draws_what_the_fresh_one_drew(name, tmp_path):
    preset = xw.PRESETS[name]
    run = xw.propagate(preset.potential, preset.packet, preset.t_final, mass=preset.mass, units=preset.units)
    run.save(tmp_path / "run")
    back = xw.load(tmp_path / "run")
    assert repr(back) == repr(run)
    for panel in ("potential", "density", *["energies"] * (name != "tully_1")):
        fresh, again = (own.plot(panel).axes[0] for own in (run, back))
        assert again.get_ylabel() == fresh.get_ylabel()
        for one, other in zip(fresh.lines, again.lines, strict=True):
            assert other.get_xydata() == pytest.approx(one.get_xydata(), nan_ok=True)


def test_a_result_on_the_grid_holds_states_and_gives_them_without_solving(tmp_path, monkeypatch):
    run = xw.PRESETS["barrier"].propagate()
    run.save(tmp_path / "run.npz")
    own = {name for name in np.load(tmp_path / "run.npz") if name.startswith("state")}
    assert own == {"state_times", "state_sizes", "state_edges", "state_coefficients"}
    monkeypatch.setattr(Grid, "solve", None)
    assert np.array_equal(xw.load(tmp_path / "run.npz").mean_x, run.mean_x)


def test_the_kept_file_of_version_3_opens():
    """The lowest level of a box, which keeps its density and turns its phase."""
    run = xw.load(KEPT / "result-3.npz")
    for t in 0.5, 0.777:
        assert run.psi([0.25], t) == pytest.approx(np.exp(-0.5j * np.pi**2 * t), abs=1e-6)


@pytest.mark.parametrize("name", ["state_times", "state_sizes", "state_edges", "state_coefficients"])
def test_damaged_states_are_refused(name, tmp_path):
    arrays = dict(np.load(KEPT / "result-3.npz"))
    np.savez(tmp_path / "run.npz", **arrays | {name: arrays[name][..., 1:]})
    with pytest.raises(ValueError, match="damaged"):
        xw.load(tmp_path / "run.npz")


@pytest.mark.parametrize("name", ["scenario-3-ring.json", "result-3-ring.npz"])
def test_the_kept_files_of_a_rotor_open(name):
    """cos x + i sin x, which goes round with the energy 1/2."""
    found, x = xw.load(KEPT / name), np.array([-2.0, 0.5, 7.0])
    run = found.propagate() if isinstance(found, xw.Scenario) else found
    assert run.psi(x, 0.777) == pytest.approx(np.exp(1j * (x - 0.777 / 2)) / np.sqrt(2 * np.pi), abs=1e-6)


@pytest.mark.parametrize(
    ("entry", "value"), [("edges", [0, 1]), ("real", [[1, 2]]), ("imaginary", [1]), ("period", -1)]
)
def test_a_damaged_shape_is_refused(entry, value, tmp_path):
    xw.Scenario(xw.Formula("0"), xw.load(KEPT / "result-3-ring.npz").packet, 1).save(
        path := tmp_path / "own.json"
    )
    entries = json.loads(path.read_bytes())
    entries["packet"]["shape"][entry] = value
    path.write_text(json.dumps(entries))
    with pytest.raises(ValueError, match="damaged"):
        xw.load(path)
