"""This checkout beside the last release, in turns. Each runs in a process of its own, from this very file."""

import contextlib
import io
import subprocess
import sys
import tempfile
import time
import warnings
import zipfile
from pathlib import Path

import numpy as np

RELEASE, ROOT = "d163a19", Path(__file__).parents[2]
#: A preset, and what is changed in it.
CALLS = {
    "`tully_1`, 1e-3": ("tully_1", {"tolerance": 1e-3}),
    "`tully_1`, 1e-6": ("tully_1", {"tolerance": 1e-6}),
    "`nai_crossing`, 1e-3": ("nai_crossing", {"tolerance": 1e-3}),
    "`oh_laser`, 1e-3": ("oh_laser", {"tolerance": 1e-3}),
    "`revival`, 1e-6": ("revival", {"tolerance": 1e-6}),
    "`barrier`, ten times as long": ("barrier", {"t_final": 160}),
}
TURNS, PATIENCE = 21, 12  # at most so many, or so many seconds, for each row


def serve():
    """For each line that it reads, the seconds and the error of a call or of a slider's step with its redraw."""
    import xgwp_widgets as xw
    from xgwp_widgets.models.link import Link

    warnings.simplefilter("ignore")
    model, loaded = xw.Explorer().model, None
    model.show_exact = False
    for line in sys.stdin:
        row, turn = line.rsplit(maxsplit=1)
        if row in CALLS:
            name, changes = CALLS[row]
            start = time.process_time()
            run = xw.PRESETS[name].propagate(**changes)
        else:
            if loaded != (loaded := row):
                model.load(row)
            preset = xw.PRESETS[row]
            names = [
                *preset.potential.parameters,
                *(["x0", "width"] if preset.start == "packet" else ["shift"]),
                "p0",
                "t_final",
            ]
            name = np.random.default_rng(0).permutation(names).tolist()[int(turn) % len(names)]
            value = model[name] + np.ptp(Link(model).slider_range(name)) / 400
            start = time.process_time()
            model[name] = value
            run = model.result
        print(time.process_time() - start, run.error.max(), flush=True)


@contextlib.contextmanager
def released():
    """A folder with the release's package and notebooks."""
    archive = subprocess.check_output(
        ["git", "archive", "--format=zip", RELEASE, "xgwp_widgets", "notebooks"], cwd=ROOT
    )
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        yield folder


def compare(rows=None):
    import xgwp_widgets as xw

    with released() as folder:
        code = f"import runpy; runpy.run_path({__file__!r})['serve']()"
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        workers = [
            subprocess.Popen([sys.executable, "-c", code], cwd=place, **pipes) for place in (folder, ROOT)
        ]
        print(
            f"| Call, or slider step | {RELEASE} (ms) | Now (ms) | Times as quick | Errors |\n|---|---|---|---|---|"
        )
        for row in rows or [
            *CALLS,
            *(name for name, one in xw.PRESETS.items() if not hasattr(one.packet, "y0")),
        ]:
            found = []
            while len(found) < 3 or (len(found) < TURNS and np.array(found)[..., 0].sum() < PATIENCE):
                found.append([_asked(worker, f"{row} {len(found)}") for worker in workers])
            seconds, errors = np.array(found).T
            then, now = 1e3 * np.median(seconds, axis=1)
            ratio, words = (
                np.median(seconds[0] / seconds[1]),
                " and ".join(f"{one:.0e}" for one in errors.max(axis=1)),
            )
            print(f"| {row} | {then:.0f} | {now:.0f} | {ratio:.2f} | {words} |", flush=True)
        for worker in workers:
            worker.communicate()


def _asked(worker, line):
    print(line, file=worker.stdin, flush=True)
    while (answer := worker.stdout.readline().split()) and not answer[0][0].isdigit():
        pass  # a widget that shows itself
    return [float(word) for word in answer]
