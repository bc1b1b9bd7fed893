"""Results on the grid that earlier releases saved, beside the ψ that d163a19 read from each."""

import json
from pathlib import Path

import numpy as np
import pytest

import xgwp_widgets as xw

from .. import reference

KEPT = Path(__file__).parents[1] / "formats"
# The first two times of each are stored in its file, and the other two lie between stored ones.
RELEASED = json.loads((KEPT / "psi-as-released.json").read_text())
# At its last time d163a19 is itself further from the closed form than the file records, so the closed form judges there.
MISREAD = {"result-2-left-wall.npz"}


@pytest.mark.parametrize("name", RELEASED)
def test_stored_states_are_unchanged_and_those_between_are_within_the_recorded_error(name):
    known, run, stored = RELEASED[name], xw.load(KEPT / name), np.load(KEPT / name)
    x, then = np.array(known["x"]), np.array(known["real"]) + 1j * np.array(known["imag"])
    now = run.psi(x, known["t"], curve=known["curve"])
    assert now[:2] == pytest.approx(then[:2], abs=1e-10)
    between = slice(2, 3 if name in MISREAD else None)
    assert reference.distance(now[between], then[between], x).max() <= stored["step_errors"].max()
    assert (run.times.tolist(), run.error.tolist()) == (stored["times"].tolist(), stored["error"].tolist())


def test_the_kept_window_holds_a_free_packet():
    run, x = xw.load(KEPT / "result-2-window.npz"), np.linspace(-6, 5, 400)[1:-1]
    true = reference.free_gaussian(x, 2.345, 0, 2, 2**-0.5)
    assert reference.distance(run.psi(x, 2.345), true, x) < run.error.max()
    assert run.psi([-6.1, 5.1], 2.345).tolist() == [0, 0]


@pytest.mark.parametrize("t", [RELEASED["result-2-left-wall.npz"]["t"][-1], 2.345])
def test_the_kept_left_wall_reflects_as_in_its_own_frame(t):
    run, s = xw.load(KEPT / "result-2-left-wall.npz"), np.linspace(0, 25, 2000)
    direct, image = (reference.free_gaussian(side * s - 5, t, 0, -2, 2**-0.5) for side in (1, -1))
    x = s + t - 5
    true = (direct - image) * np.exp(1j * (x - t / 2))
    assert reference.distance(run.psi(x, t), true, x) < run.error.max()
