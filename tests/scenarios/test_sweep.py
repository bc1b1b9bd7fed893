import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import xgwp_widgets as xw

from ..paper_values import GAUSSIAN

OVER = {"x0": [19.5, 45, -1e5], "basis_size": [10, 20]}


def check(found):
    assert found.error[0] == pytest.approx([GAUSSIAN["errors"][10], GAUSSIAN["errors"][20]], rel=0.2)
    assert (found.error[1] > 0.2).all()
    assert np.isnan(found.error[2]).all()
    assert "must be finite at the start" in found.problems[2, 0]
    assert (found.at(1, 0).packet.x0, found.at(1, 0).basis_size) == (45, 10)


def test_a_failing_point_is_reported_in_its_cell(capsys):
    check(xw.sweep(**GAUSSIAN["problem"], over=OVER))
    assert "6/6" in capsys.readouterr().err


def test_a_sweep_runs_on_threads():
    with ThreadPoolExecutor(2) as pool:
        check(xw.sweep(xw.PRESETS["morse"], over=OVER, executor=pool, progress=False))


def test_a_sweep_runs_on_a_dask_cluster():
    from distributed import Client, LocalCluster

    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, Client(cluster) as client:
        check(xw.sweep(xw.PRESETS["morse"], over=OVER, executor=client.get_executor(), progress=False))
        own = xw.sweep(
            lambda x, k=1: k * x**2,
            xw.Packet(1),
            2,
            over={"k": [1, 2]},
            executor=client.get_executor(),
            progress=False,
        )
    assert own.error.max() < 1e-6


def test_unknown_and_ambiguous_names_are_refused():
    with pytest.raises(ValueError, match=r"must be one of 'D'.* got 'depth'"):
        xw.sweep(xw.PRESETS["morse"], over={"depth": [1]})
    with pytest.raises(ValueError, match=r"'potential.x0' or 'packet.x0'"):
        xw.sweep(xw.Formula("(x - x0)^2", x0=1), xw.Packet(), 1, over={"x0": [1]})


def test_a_sweep_measures_any_quantity():
    free = xw.PRESETS["free"]
    found = xw.sweep(
        free, over={"p0": [1, 2], "x0": [0, 5, 9]}, measure=lambda run: run.mean_x[-1], progress=False
    )
    assert found.measured == pytest.approx(np.add.outer([10, 20], [0, 5, 9]))
    curves = xw.sweep(free, over={"p0": [1, 2]}, measure=lambda run: run.mean_x, progress=False).measured
    assert curves == pytest.approx(np.outer([1, 2], np.linspace(0, 10, 101)))
    assert xw.sweep(free, over={"p0": [1]}, progress=False).measured is None


def test_a_measure_from_a_wrong_or_failed_run_is_warned_of():
    with pytest.warns(xw.AccuracyWarning) as caught:
        found = xw.sweep(
            xw.PRESETS["morse"], over={"x0": OVER["x0"]}, measure=lambda r: r.norm[0], progress=False
        )
    assert found.measured == pytest.approx([1, 1, np.nan], nan_ok=True)
    assert [str(warning.message)[:15] for warning in caught] == ["1 of 3 points f", "1 of 3 measured"]


NOTEBOOK = """
import multiprocessing, threading
from concurrent.futures import ProcessPoolExecutor
import xgwp_widgets as xw

def spring(x, k=1):
    return k * x**2 / 2

with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
    options = {"over": {"k": [1, 4]}, "executor": pool, "progress": False}
    print(xw.sweep(spring, xw.Packet(1), 3.14159, measure=lambda run: run.mean_x[-1], **options).measured.round(3))
    lock = threading.Lock()
    xw.sweep(spring, xw.Packet(1), 1, measure=lambda run: lock.locked(), **options)
"""


def test_a_notebooks_function_reaches_spawned_processes_or_the_cause_is_named():
    done = subprocess.run([sys.executable, "-c", NOTEBOOK], capture_output=True, text=True, check=False)
    assert done.stdout == "[-1.  1.]\n"
    assert "cannot be sent to another process (cannot pickle '_thread.lock'" in done.stderr


def test_a_cell_needs_an_index_for_each_parameter():
    found = xw.sweep(xw.PRESETS["free"], over={"p0": [1], "x0": [0]}, progress=False)
    with pytest.raises(ValueError, match=r"one number for each of \['packet.p0', 'packet.x0'\], got \(0,\)"):
        found.at(0)
