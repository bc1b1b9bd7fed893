"""python -m tests.benchmarks.green_bands [COUNT [SEED]]: the sliders' green bands against the status line and the film."""

import sys
import time

import numpy as np

import xgwp_widgets as xw
from xgwp_widgets.models.converged_range import ConvergedRange, error_of, search
from xgwp_widgets.models.link import Link
from xgwp_widgets.models.verdict import verdict
from xgwp_widgets.results.result import run_of
from xgwp_widgets.views.motion import MotionPage

VALUES, TURNS = 25, 3  # random values of each slider, and timings of each preset


def numbers(model):
    """Two of the potential, the start's place and the basis size."""
    own = [f"potential.{name}" for name in model.scenario.potential.parameters][:2]
    return [*own, "packet.x0" if model.start == "packet" else "shift", "basis_size"]


def bands(model, spans):
    known = [
        ConvergedRange(name, span, {model[name]: error_of(model.result)}) for name, span in spans.items()
    ]
    return [search(model.scenario, one, model.limits) for one in known]


def draw(rng, name, span):
    return int(rng.integers(span[0], span[1] + 1)) if name == "basis_size" else float(rng.uniform(*span))


def judged(model, searched, rng):
    """For random values of each slider: whether it is marked, and whether the status line says Converged or Wrong."""
    rows = []
    for found in searched:
        own = model[found.name]
        for _ in range(VALUES):
            model[found.name] = value = draw(rng, found.name, found.span)
            level = verdict(model).level
            rows.append((found.covers(value), level == "Converged", level not in ("Converged", "Rough")))
        model[found.name] = own
    return rows


def shares(rows):
    marked, converged, wrong = np.array(rows).T
    missed = (converged & ~marked).sum() / max(converged.sum(), 1)
    return f"{marked.sum()} | {(marked & ~converged).sum()} | {(marked & wrong).sum()} | {missed:.0%}"


def cost(model, spans):
    """Processor seconds for the bands and for the film, in turns."""
    page, player = MotionPage(model), xw.TimeControl(model)
    model.settle()
    seconds = []
    for work in [lambda: bands(model, spans), player._shoot] * TURNS:
        began = time.process_time()
        work()
        seconds.append(time.process_time() - began)
    page.close(), player.close()
    return min(seconds[::2]), min(seconds[1::2])


def measure(count=60, seed=81000):
    rng, others = np.random.default_rng(seed), []
    columns = "Marked values | Not Converged | Wrong or refused | Converged but unmarked"
    print(f"| Settings | {columns} | Bands (s) | Over the film |\n" + "|---" * 7 + "|")
    for key, preset in xw.PRESETS.items():
        if preset.method == "grid" or preset.window or isinstance(preset.packet, xw.Packet2D):
            continue
        if run_of((model := xw.Simulation(key)).result).solver.exact:
            continue
        spans = {name: Link(model).slider_range(name) for name in numbers(model)}
        ours, film = cost(model, spans)
        others += (rows := judged(model, bands(model, spans), rng))
        print(f"| `{key}` | {shares(rows)} | {ours:.2f} | {ours / film:.2f} |", flush=True)
    print(f"| All presets | {shares(others)} | | |")
    model, rows, cures = xw.Simulation(), [], []
    spans = {name: Link(model).slider_range(name) for name in numbers(model)}
    for _ in range(count):
        with model.hold_trait_notifications():
            for name in list(spans)[:-1]:
                model[name] = draw(rng, name, spans[name])
        searched = bands(model, spans)
        cures += [any(found.stretches for found in searched)] * (verdict(model).level == "Wrong")
        rows += judged(model, searched, rng)
    print(f"| `morse` at {count} random D, β and x₀ | {shares(rows)} | | |")
    print(f"\nOf those settings {len(cures)} are Wrong, and {sum(cures)} of them show a band.")


if __name__ == "__main__":
    measure(*map(int, sys.argv[1:]))
