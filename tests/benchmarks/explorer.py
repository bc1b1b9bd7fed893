"""The Explorer's speed in the kernel and in the browser, and its memory."""

import compileall
import gc
import subprocess
import sys
import tempfile
import time

import numpy as np
import psutil
from ipywidgets.widgets.widget import _instances

import xgwp_widgets as xw
from xgwp_widgets.scenarios.names import WHOLE_NUMBERS, start_numbers

from ..browser.lab import EXPLORER, ROOT, chromium, jupyterlab
from .peak import READ_PEAK
from .peers import timed
from .solvers import yardstick


def sliders():
    """The median of small steps of every slider for the potential, the start and the final time, with the redraw."""
    explorer = xw.Explorer()
    model = explorer.model
    print(f"One fitted-grid solve takes {1e3 * timed(yardstick()):.0f} ms\n")
    print("| Preset | Step (ms) | Slowest slider (ms) | Largest error |\n|---|---|---|---|")
    for key, preset in xw.PRESETS.items():
        steps, errors = {}, []
        names = (
            *(f"potential.{p}" for p in preset.potential.parameters),
            *start_numbers(preset.start, preset.packet),
        )
        for name in *names, "t_final":
            if name in WHOLE_NUMBERS:
                continue
            model.load(key)
            value, (low, high) = model[name], explorer._link.slider_range(name)
            steps[name] = np.median(
                [_seconds(model.__setitem__, name, value + k * (high - low) / 400) for k in (1, 2, 3)]
            )
            assert not model.problem, (key, name, model.problem)
            errors.append(model.result.error.max())
        slowest = max(steps, key=steps.get)
        measured = f"{1e3 * np.median([*steps.values()]):.0f} | {1e3 * steps[slowest]:.0f}, {slowest}"
        print(f"| `{key}` | {measured} | {max(errors):.0e} |", flush=True)


def _seconds(work, *arguments):
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def kernel():
    explorer = xw.Explorer()
    moves = {"D": np.linspace(10, 12, 100), "basis_size": [20, 21] * 50, "time": np.linspace(0, 70, 100)}
    for name, values in moves.items():
        times = []
        for value in values:
            start = time.perf_counter()
            setattr(explorer.model.potential if name == "D" else explorer.model, name, value)
            times.append(time.perf_counter() - start)
        print(f"One step of {name}: {1e3 * np.median(times):.1f} ms")

    def state():
        gc.collect()
        return f"{psutil.Process().memory_info().rss / 1e6:.0f} MB, {len(_instances)} widgets"

    for label, moves, copies in (
        ("After warming up", 1000, 50),
        ("After 2,000 moves and 50 Explorers", 2000, 50),
    ):
        for k in range(moves):
            explorer.model[("D", "x0", "basis_size")[k % 3]] = 10 + k % 23
        for _ in range(copies):
            xw.Explorer().close()
        print(f"{label}: {state()}")
    compileall.compile_dir(ROOT / "xgwp_widgets", quiet=1)  # as pip does
    code = "import time; t = time.perf_counter(); import xgwp_widgets as xw; xw.Explorer(); print(time.perf_counter() - t)"
    print(
        f"Import and build: {min(float(subprocess.check_output([sys.executable, '-c', code])) for _ in range(3)):.2f} s"
    )


# The same page with nothing behind it: the slider swaps between recorded sets of the marks' points.
DO_NOTHING = """
from xgwp_widgets.views.dispatch import catch_up, put
e = xw.Explorer(); e.model.show_exact = False
marks = [m for panel in e._views["Motion"][0].panels for m in panel.figures[0].marks]
recorded = {}
for D in *(10 + k / 2 for k in range(21)), 10.0:
    e.model.potential.D = D
    catch_up(e.model)
    recorded[D] = [(m.x, m.y) for m in marks]
slider = e._sidebar._box.children[0]._made["potential.D"]._slider
slider.unobserve_all("value")
e._sidebar._marks.close()
def swap(change):
    for mark, (x, y) in zip(marks, recorded[change.new]):
        put(mark, x=x, y=y)
slider.observe(swap, "value")
e
"""

# From moving the handle to the frame after the figures' last change.
LATENCY = """async (slider, values) => {
    const times = [], frame = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    let painted = 0, changed = 0;
    new MutationObserver(() => { changed = performance.now(); frame().then(() => painted = performance.now()); })
        .observe(document.querySelector(".xw-tabs"), {subtree: true, attributeFilter: ["d"]});
    for (const value of values) {
        const start = performance.now();
        slider.noUiSlider.set(value);
        do await frame(); while (changed < start || painted < changed || performance.now() - changed < 90);
        times.push(painted - start);
    }
    return times;
}"""

MOVES = {
    "a drag of D from 10 to 20 and back": [20 - abs(k - 20) / 2 for k in range(1, 41)],
    "jumps between 10 and 20, which rescale the axes": [20, 10] * 10,
}

# Where an image moves, a frame counts only if it has loaded one that no earlier frame showed.
FRAMES = """async () => {
    let frames = 0, changed = false, loaded = null;
    const tabs = document.querySelector(".xw-tabs"), images = new Set(), start = performance.now();
    const watcher = new MutationObserver(() => changed = true), load = ({target}) => loaded = target.getAttribute("href");
    watcher.observe(tabs, {subtree: true, attributeFilter: ["d", "href"]});
    tabs.addEventListener("load", load, true);
    while (performance.now() - start < 4000) {
        await new Promise(requestAnimationFrame);
        frames += changed;
        changed = false;
        if (loaded) images.add(loaded);
    }
    watcher.disconnect();
    tabs.removeEventListener("load", load, true);
    return (images.size || frames) / 4;
}"""


TABS = "Motion", "Convergence", "Phase space", "Averages", "Spectrum", "Space–time"


def latency(real, idle):
    for name, values in MOVES.items():
        times = {real: [], idle: []}
        for _ in range(5):  # in turns, so that a slow spell of the machine falls on both alike
            for screen, own in times.items():
                screen.page.wait_for_timeout(800)
                own += screen.slider("D").locator(".noUi-target").evaluate(LATENCY, values)
        for average in np.median, np.mean:
            ours, least = map(average, times.values())
            ratio = f"{ours / least:.2f} times the {least:.0f} ms of a page that does nothing"
            print(f"Slider to paint, {name}: {average.__name__} {ours:.0f} ms, {ratio}", flush=True)


def play(screen):
    screen.until(lambda: any(screen.curves("Squeezing")))
    others = "barrier", "revival", "double_slit", "two_morse"
    for preset, tabs in ("morse", TABS), *((name, ["Motion"]) for name in others):
        rates = []
        for tab in tabs:
            screen.python(f"e.model.load({preset!r}); e.tab = {tab!r}")
            if tab == "Phase space":
                for view in "Whole orbit", "Close up", "Moving frame":
                    screen.page.get_by_role("button", name=view).click()
                    rates.append(f"{tab} ({view}) {_frame_rate(screen):.0f}")
            else:
                rates.append(f"{tab} {_frame_rate(screen):.0f}")
        print(f"Frames a second with a round trip of 150 ms, {preset}: {', '.join(rates)}", flush=True)


def _frame_rate(screen):
    button = screen.page.get_by_title("Play or pause")
    screen.page.wait_for_timeout(500)
    screen.python("e.model.settle(); e.model.time = 0")
    screen.page.wait_for_timeout(2500)
    button.click()
    rate = screen.page.evaluate(FRAMES)
    button.click()
    return rate


def browser():
    with tempfile.TemporaryDirectory() as folder, jupyterlab(folder) as lab, chromium() as running:
        with (
            lab.open(running, "import xgwp_widgets as xw\nxw.Explorer()") as real,
            lab.open(running, "import xgwp_widgets as xw" + DO_NOTHING) as idle,
        ):
            latency(real, idle)

        with lab.open(running, EXPLORER, round_trip=150) as screen:
            play(screen)

        with lab.open(running, "import ipywidgets; ipywidgets.HTML('ready')") as screen:
            screen.command("notebook:insert-cell-below")
            screen.command("notebook:replace-selection", {"text": "import xgwp_widgets as xw; xw.Explorer()"})
            start = time.perf_counter()
            screen.command("notebook:run-cell")
            screen.page.wait_for_selector(".bqplot path.line[d]", state="attached")
            print(f"From running the import to the first picture: {time.perf_counter() - start:.1f} s")


LESSON = f"""
import asyncio, json, os, sys, tempfile
os.sched_setaffinity(0, [0])
os.chdir((folder := tempfile.TemporaryDirectory()).name)
names = dict()
for cell in json.load(open(sys.argv[1]))["cells"]:
    exec("".join(cell["source"]) * (cell["cell_type"] == "code"), names)
for name, model in names["lesson"].models.items():
    for slider in names["lesson"]._views[name].children[0].children[0].children:
        for share in [k / 7 for k in range(8)] * isinstance(slider, names["xw"].Slider):
            slider._slider.value = slider._slider.min + share * (slider._slider.max - slider._slider.min)
            model.settle()
            await asyncio.sleep(0.4)  # the kernel is idle between two moves, and lets go of cancelled work
    player = names["lesson"]._views[name].children[0].children[1].children[-1]
    player._hear(dict(event="ready"))
    model.settle()
names["lesson"]._report()
{READ_PEAK}
print(peak)
"""


def lessons():
    """The peak memory of a real kernel on one processor, with every slider moved from end to end, films and a report."""
    from jupyter_client.manager import run_kernel

    paths = (ROOT / "notebooks").glob("lesson*.ipynb")
    for path in sorted(paths, key=lambda path: int(path.stem.split("_")[1])):
        with run_kernel() as client:
            printed = []
            code = LESSON.replace("sys.argv[1]", repr(str(path)))
            reply = client.execute_interactive(
                code, output_hook=lambda m, printed=printed: printed.append(m["content"].get("text", ""))
            )
            assert reply["content"]["status"] == "ok", reply["content"]
        print(f"{path.stem}: {''.join(printed).strip()} MB", flush=True)
