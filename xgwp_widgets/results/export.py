"""A result's curves as columns for a spreadsheet."""

from numpy.typing import ArrayLike

from ..base import checks
from ..base.units import labelled
from ..io.csv_file import csv_bytes
from ..io.files import Target, write_bytes
from .result import Result, run_of


def export_csv(run: Result, path: Target, x: ArrayLike | None = None) -> None:
    """Write a result's curves against time, or with ``x`` its final density, with units in the header."""
    checks.instance("run", run, Result)
    write_bytes(path, csv_bytes(columns_in_time(run) if x is None else _columns_in_space(run, x)))


def _columns_in_space(result: Result, x: ArrayLike) -> dict[str, ArrayLike]:
    points = checks.vector("x", x)
    columns = [
        ("x", "length", points),
        ("U", "energy", result.potential(points)),
        ("density", "density", result.density(points)),
    ]
    return {labelled(name, quantity, result.units): values for name, quantity, values in columns}


def columns_in_time(result: Result) -> dict[str, ArrayLike]:
    """Everything that runs over the output times."""
    columns = [
        ("t", "time", result.times),
        ("mean x", "length", result.mean_x),
        ("mean p", "momentum", result.mean_p),
        ("width", "length", result.width),
        ("momentum width", "momentum", result.momentum_width),
        ("energy", "energy", result.energy),
    ]
    if moving_basis := run_of(result).trajectory is not None:
        frame = result.frame
        columns += [("x0", "length", frame.x0), ("p0", "momentum", frame.p0), ("r", "", frame.r)]
        columns += [("phi (rad)", "", frame.phi), ("theta (rad)", "", frame.theta)]
    columns += [("norm", "", result.norm), ("error", "", result.error)]
    if moving_basis:
        columns += [(f"population {n}", "", values) for n, values in enumerate(result.populations.T)]
    return {labelled(name, quantity, result.units): values for name, quantity, values in columns}
