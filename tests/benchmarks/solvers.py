"""The solver beside its peers at equal, verified error, and how its cost grows."""

import itertools
import tracemalloc
import warnings
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import xgwp_widgets as xw
from xgwp_widgets.base import threads as blas
from xgwp_widgets.results.result import accuracy_of

from .. import reference
from . import fields, plane
from .peers import Example, best_split_operator, best_wavepacket, fit_grid, in_turns, ours, smallest, timed

GOALS = 1e-3, 1e-6  # in the table
CURVE = 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7  # in the picture


def morse():
    def plain(x):
        return 10 * (1 - np.exp(-0.02 * (x - 60))) ** 2

    return Example("Morse", xw.Morse(10, 0.02, 60), plain, xw.Packet(19.5), 70, (0, 614.4), 0.2)


def nai():
    preset, length = xw.PRESETS["nai"], 2**0.5 * 0.056
    quantum = preset.units.kinetic(preset.mass) / length**2
    A, beta, t_final = 0.813 / quantum, 4.08 * length, 100 * quantum / preset.units.hbar
    return Example(
        "NaI",
        xw.Exponential(A, beta),
        lambda x: A * np.exp(-beta * x),
        xw.Packet(),
        t_final,
        (-12, 141.6),
        0.075,
    )


def revival():
    def plain(x):
        return 12.5 * (1 - np.exp(-0.2 * x)) ** 2

    well = xw.Morse(12.5, 0.2, 0)
    return Example("Revival", well, plain, xw.Packet(3), 157.08, (-12, 756), 0.25, ceiling=150, method="grid")


class Barrier(Example):
    """An even grid converges slowly at a jump, so the reference is by extrapolated finite differences."""

    def __init__(self):
        def averaged_over_cells(x):
            return 3 * np.clip((0.5 - abs(x)) / (x[1] - x[0]) + 0.5, 0, 1)

        barrier = xw.Formula("3 (|x| < 0.5)")
        super().__init__(
            "Square barrier", barrier, averaged_over_cells, xw.Packet(-15, 2, 2), 16, (-60, 60), 0.025
        )

    def history(self, box, spacing, times):
        count = round(np.ptp(box) / spacing)
        x, history, doubt = reference.between_walls(
            lambda x: 3.0 * (abs(x) < 0.5), self.start, box, count, 170, times
        )
        assert doubt[-1] < 2e-5, doubt[-1]
        return x, history


def yardstick():
    """The fitted-grid solve of Morse at 1e-6, whose time says how quick the machine is."""
    example = morse()
    return best_split_operator(example, 1e-6, *fit_grid(example, 1e-6), 4).solve


def _entries(example, goal):
    box, points = fit_grid(example, goal)
    entries = {
        "default call": ours(example, tolerance=goal),
        "fitted grid": best_split_operator(example, goal, box, points, 4),
        "wavepacket": best_wavepacket(example, goal, box, points),
    }
    if entries["default call"].settings != "grid":
        bare = {"tolerance": goal, "check": False, "times": 2}
        size = smallest(lambda size: ours(example, basis_size=size, **bare).error <= goal)
        entries["bare XGWP"] = ours(example, basis_size=size, **bare)
    return entries


def compare():
    """Prints the table, and returns (example, solver, error, seconds) for the picture."""
    points = []
    print(
        "| Example | Goal | Our error | Default call (ms) | `wavepacket` | Fitted grid | Bare XGWP | Settings |"
    )
    print("|---|---|---|---|---|---|---|---|")

    def show(name, goal, entries, in_table=True):
        seconds = dict(zip(entries, in_turns(entries.values()), strict=True))
        assert all(entry.error <= goal for entry in entries.values()), (name, goal, entries)
        points.extend((name, solver, entry.error, seconds[solver]) for solver, entry in entries.items())
        own = seconds["default call"]
        others = (
            f"{seconds[one] / own:.2g}" if one in seconds else ""
            for one in ("wavepacket", "fitted grid", "bare XGWP")
        )
        settings = "; ".join(str(entry.settings) for entry in entries.values())
        if in_table:
            measured = f"{entries['default call'].error:.0e} | {1e3 * own:.3g} | {' | '.join(others)}"
            print(f"| {name} | {goal:.0e} | {measured} | {settings} |", flush=True)

    for make, goals in (morse, CURVE), (nai, CURVE), (revival, CURVE[:-1]), (Barrier, GOALS[:1]):
        example = make()
        for goal in goals:
            show(example.name, goal, _entries(example, goal), goal in GOALS)
    for row in itertools.chain(fields.comparisons(), plane.comparisons()):
        show(*row)
    return points


def cost(solve):
    tracemalloc.start()
    run = solve()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{accuracy_of(run).largest:.0e} | {1e3 * timed(solve):.0f} | {peak / 1e6:.1f}"


def growth():
    presets, no_limits = xw.PRESETS, fields.NO_LIMITS
    oh = presets["oh_laser"]
    cases = {
        "Morse, 20 states": presets["morse"],
        "I₂, 48 states": presets["i2"],
        "Forced oscillator, 8 states": presets["forced"],
        "Revival": presets["revival"],
        "Box": presets["box"],
        "Square barrier": presets["barrier"],
        "Rabi oscillations": presets["rabi"],
        "Tully I": presets["tully_1"],
        "OH in a short pulse": oh.replace(t_final=200, duration=70, center=100),
        "A moving wall": xw.Scenario(
            xw.Formula("0 if 0 < x < 1 + t/5 else inf"), xw.Packet(0.5, 0, 0.08), 0.5
        ),
    }
    for key in "double_slit", "billiard", "henon_heiles", "conical", "two_morse", "two_mode":
        cases[f"`{key}`"] = presets[key].replace(tolerance=1e-2)
    print("| Case | Error | Time (ms) | Memory (MB) | Ten times as long: error | Time (ms) | Memory (MB) |")
    print("|---|---|---|---|---|---|---|")
    for name, short in cases.items():
        long = short.replace(
            t_final=10 * short.t_final, **({"duration": 700, "center": 1000} if "OH" in name else {})
        )
        costs = (cost(partial(scenario.propagate, limits=no_limits)) for scenario in (short, long))
        print(f"| {name} | {' | '.join(costs)} |", flush=True)


def threads():
    """What BLAS threads cost, with as many of them as a shared server might offer."""
    scenario, limit = xw.PRESETS["morse"].replace(basis_size=104), blas._limit
    print("| Morse, N = 104, checked (ms) | 1 thread | 2 threads | 16 threads |\n|---|---|---|---|")
    for label, blas._limit in ("without our limit", lambda per_thread: []), ("as shipped", limit):
        times = []
        for count in 1, 2, 16:
            with threadpool_limits(count):
                times.append(f"{1e3 * timed(scenario.propagate):.0f}")
        print(f"| {label} | {' | '.join(times)} |", flush=True)


def draw(points, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 3.4), layout="constrained")
    styles = {"default call": "o-", "bare XGWP": "s-", "fitted grid": "^--", "wavepacket": "v--"}
    for axes, example in zip(figure.subplots(1, 3, sharey=True), ("Morse", "NaI", "Revival"), strict=True):
        for k, (solver, style) in enumerate(styles.items()):
            if own := [point[2:] for point in points if point[:2] == (example, solver)]:
                errors, seconds = np.transpose(own)
                axes.loglog(1e3 * seconds, errors, f"C{k}{style}", label=solver)
        axes.set(title=example, xlabel="time (ms)", ylabel="error in ψ" if example == "Morse" else "")
        axes.tick_params(which="minor", labelbottom=False)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.savefig(path, dpi=100, metadata={"Software": None})


def on_one_thread(part):
    warnings.simplefilter("ignore", xw.AccuracyWarning)
    with threadpool_limits(1):
        return part()
