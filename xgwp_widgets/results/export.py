"""A result's arrays as columns for a spreadsheet."""

import numpy as np
from numpy.typing import ArrayLike

from ..base import checks
from ..base.units import labelled
from ..io.csv_file import csv_bytes
from ..io.files import Target, write_bytes
from ..system.coupled import curve_names, curves_of
from .plane_result import is_in_plane
from .result import Result, run_of

#: The quantity of each column that is not a length.
_QUANTITIES = {"mean_p": "momentum", "momentum_width": "momentum", "energy": "energy", "purity": ""}


def export_csv(run: Result, path: Target, x: ArrayLike | None = None) -> None:
    """Write a result as a table for a spreadsheet, with the units in its header.

    Parameters
    ----------
    run
        The result.
    path
        The file's name, which usually ends in .csv.
    x
        Positions on a line, at which to write the final potential and density. Without them, it writes
        ⟨x⟩, the energy and the like at each output time.

    Examples
    --------
    The ground state of an oscillator has the density 1/√π in the middle.

    >>> from tempfile import TemporaryDirectory
    >>> from xgwp_widgets import Harmonic, Packet, propagate
    >>> with TemporaryDirectory() as folder:
    ...     export_csv(propagate(Harmonic(k=1), Packet(), t_final=1), f"{folder}/run.csv", x=[0])
    ...     print(np.loadtxt(f"{folder}/run.csv", delimiter=",", skiprows=1, encoding="utf-8").round(3))
    [0.    0.    0.564]
    """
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
