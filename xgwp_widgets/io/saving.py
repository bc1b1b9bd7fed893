"""Saving and opening scenarios and results."""

import os
from typing import Any

from numpy.typing import ArrayLike

from ..core import checks
from ..core.runs.result import Result
from ..scenarios.scenario import Scenario
from . import document, result_file, scenario_file
from .csv_file import csv_bytes, result_columns
from .files import Source, read_bytes, write_bytes

Result._writer = lambda result, path: write_bytes(path, result_file.result_bytes(result))
Scenario._writer = lambda scenario, path: write_bytes(path, scenario_file.scenario_bytes(scenario))


def load(path: Source) -> Any:
    """Open a saved ``Result`` or ``Scenario``, from a path, an open file or its bytes. Nothing in it is run."""
    data = read_bytes(path, result_file.MAX_UNPACKED, "a saved file")
    if data.startswith(b"PK"):
        return result_file.read_result(data)
    return scenario_file.from_data(document.parse(data, "scenario"))


def export_csv(run: Result, path: str | os.PathLike[str], x: ArrayLike | None = None) -> None:
    """Write a result's curves against time, or with ``x`` its final density, with units in the header."""
    write_bytes(path, csv_bytes(result_columns(checks.instance("run", run, Result), x)))
