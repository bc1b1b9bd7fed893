"""A result's curves as columns for a spreadsheet."""

import numpy as np
from numpy.typing import ArrayLike

from ..base import checks
from ..base.units import labelled
from ..io.csv_file import csv_bytes
from ..io.files import Target, write_bytes
from ..system.coupled import curve_names, curves_of
from .plane_result import is_in_plane
from .result import Result, run_of

#: Those that are no lengths.
_QUANTITIES = {"mean_p": "momentum", "momentum_width": "momentum", "energy": "energy", "purity": ""}


def export_csv(run: Result, path: Target, x: ArrayLike | None = None) -> None:
    """Write a result's curves against time, or with ``x`` its final density, with units in the header."""
    checks.instance("run", run, Result)
    if x is not None and is_in_plane(run):
        raise ValueError(
            "x must be left out in the plane, whose density is no column: take run.density(x, y)"
        )
    write_bytes(path, csv_bytes(columns_in_time(run) if x is None else _columns_in_space(run, x)))


def _columns_in_space(result: Result, x: ArrayLike) -> dict[str, ArrayLike]:
    points = checks.vector("x", x)
    columns, names = [("x", "length", points)], curve_names(result.potential)
    for name, curve in zip(names or [""], curves_of(result.potential), strict=True):
        columns.append((f"U {name}".strip(), "energy", np.asarray(curve(points, result.t_final))))
    columns.append(("density", "density", result.density(points)))
    for name in names:
        columns.append((f"diabatic density {name}", "density", result.density(points, curve=name)))
    for k in range(len(names)):
        columns.append((f"adiabatic density {k}", "density", result.density(points, adiabatic=k)))
    return {labelled(name, quantity, result.units): values for name, quantity, values in columns}


def columns_in_time(result: Result) -> dict[str, ArrayLike]:
    """Everything that runs over the output times."""
    names = ["mean_p", "width", "momentum_width"]
    names = ["mean_y", "width_x", "width_y", "purity"] if is_in_plane(result) else names
    columns = [("t", "time", result.times)]
    columns += [
        (name.replace("_", " "), _QUANTITIES.get(name, "length"), getattr(result, name))
        for name in ("mean_x", *names, "energy")
    ]
    if moving_basis := run_of(result).trajectory is not None:
        frame = result.frame
        columns += [("x0", "length", frame.x0), ("p0", "momentum", frame.p0), ("r", "", frame.r)]
        columns += [("phi (rad)", "", frame.phi), ("theta (rad)", "", frame.theta)]
    columns += [("norm", "", result.norm), ("error", "", result.error)]
    if run_of(result).problem.window:
        columns.append(("escaped", "", result.escaped))
    if curves := curve_names(result.potential):
        columns += [
            (f"diabatic population {name}", "", result.curve_populations[:, k])
            for k, name in enumerate(curves)
        ]
        columns += [
            (f"adiabatic population {k}", "", own) for k, own in enumerate(result.adiabatic_populations.T)
        ]
    if moving_basis:
        columns += [(f"population {n}", "", values) for n, values in enumerate(result.populations.T)]
    return {labelled(name, quantity, result.units): values for name, quantity, values in columns}
