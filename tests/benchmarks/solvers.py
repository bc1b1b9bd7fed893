"""The solver beside its peers at equal, verified error, and how its cost grows."""

import tracemalloc
import warnings

import numpy as np
from threadpoolctl import threadpool_limits

import xgwp_widgets as xw
from xgwp_widgets.base import threads as blas
from xgwp_widgets.results.result import accuracy_of

from .peers import Example, best_split_operator, best_wavepacket, fit_grid, ours, smallest, timed


def morse(x):
    return 10 * (1 - np.exp(-0.02 * (x - 60))) ** 2


def examples():
    yield Example("Morse", xw.Morse(10, 0.02, 60), morse, 19.5, 70, (0, 614.4), 0.2)
    nai, length = xw.PRESETS["nai"], 2**0.5 * 0.056
    quantum = nai.units.kinetic(nai.mass) / length**2
    A, beta, t_final = 0.813 / quantum, 4.08 * length, 100 * quantum / nai.units.hbar
    yield Example(
        "NaI", xw.Exponential(A, beta), lambda x: A * np.exp(-beta * x), 0, t_final, (-12, 141.6), 0.075
    )


def compare():
    """Prints the table, and returns (example, solver, error, seconds) for each row."""
    rows = []
    print(
        "| Example | Goal | Solver | Settings | Error | Time (ms) | × XGWP |\n|---|---|---|---|---|---|---|"
    )
    for example in examples():
        for goal in 1e-3, 1e-6:
            fixed = {"tolerance": goal, "check": False}
            size = smallest(
                lambda n, example=example, fixed=fixed: (
                    ours(example, basis_size=n, **fixed).error <= fixed["tolerance"]
                )
            )
            size = 104 if (example.name, goal) == ("Morse", 1e-6) else size
            box, points = fit_grid(example, goal)
            entries = {
                "XGWP": ours(example, basis_size=size, **fixed),
                "XGWP, checked": ours(example, basis_size=size, tolerance=goal),
                "XGWP, automatic size": ours(example, tolerance=goal),
                "our self-checking grid": ours(example, method="grid", tolerance=goal),
                "fitted fourth-order grid": best_split_operator(example, goal, box, points, 4),
                "second-order split-operator": best_split_operator(example, goal, box, points, 2),
                "wavepacket": best_wavepacket(example, goal, box, points),
            }
            # In turns, so that a slow spell of the machine falls on all alike.
            times = np.min(
                [[timed(entry.solve, 0.3) for entry in entries.values()] for _ in range(3)], axis=0
            )
            for (name, entry), seconds in zip(entries.items(), times, strict=True):
                assert entry.error <= goal, (name, entry)
                measured = f"{entry.error:.1e} | {1e3 * seconds:.1f} | {seconds / times[0]:.1f}"
                print(f"| {example.name} | {goal:.0e} | {name} | {entry.settings} | {measured} |", flush=True)
                rows.append((example.name, name, entry.error, seconds))
    return rows


def cost(solve):
    tracemalloc.start()
    run = solve()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{accuracy_of(run).largest:.0e} | {1e3 * timed(solve):.0f} | {peak / 1e6:.1f}"


def growth():
    presets = xw.PRESETS
    cases = {
        "Morse, N = 20": presets["morse"],
        "Morse, N = 200": presets["morse"].replace(basis_size=200),
        "Morse, N = 20, ten times as long": presets["morse"].replace(t_final=700),
        "I₂ for one period, N = 48": presets["i2"],
        "I₂ for ten periods, N = 48": presets["i2"].replace(t_final=1555),
        "I₂ for ten periods, grid": presets["i2"].replace(t_final=1555, method="grid"),
        "H₂ for one period, N = 96": presets["h2"],
        "H₂ for one period, grid": presets["h2"].replace(method="grid"),
        "Morse from x₀ = 45, N = 320": presets["morse"].replace(x0=45, basis_size=320),
        "Morse from x₀ = 45, grid": presets["morse"].replace(x0=45, method="grid"),
    }
    print("| Case, with its error check | Error | Time (ms) | Peak memory (MB) |\n|---|---|---|---|")
    for name, scenario in cases.items():
        print(f"| {name} | {cost(scenario.propagate)} |", flush=True)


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


def draw(rows, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    for axes, example in zip(figure.subplots(1, 2, sharey=True), ("Morse", "NaI"), strict=True):
        for name, marker in zip(dict.fromkeys(row[1] for row in rows), "osD^vPX", strict=True):
            errors, seconds = np.transpose([row[2:] for row in rows if row[:2] == (example, name)])
            axes.loglog(
                1e3 * seconds, errors, marker=marker, label=name, linestyle="-" if "XGWP" in name else "--"
            )
        axes.set(title=example, xlabel="time (ms)", ylabel="error in ψ" if example == "Morse" else "")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.savefig(path, dpi=110, metadata={"Software": None})


def main(picture):
    warnings.simplefilter("ignore", xw.AccuracyWarning)
    with threadpool_limits(1):
        draw(compare(), picture)
        print()
        growth()
    print()
    threads()
