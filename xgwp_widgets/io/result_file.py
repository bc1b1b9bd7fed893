"""Results as .npz archives of plain arrays. They hold the solver's steps, so ψ is there at any time."""

import io
import zipfile
import zlib
from typing import Any

import numpy as np

from ..core import checks
from ..core.checks import Array
from ..core.grid.evolution import GridEvolution
from ..core.hermite import MAX_BASIS
from ..core.inputs.settings import Settings
from ..core.limits import Limits
from ..core.runs.accuracy import Estimate
from ..core.runs.record import Saved
from ..core.runs.result import Result
from ..core.runs.solver import Solution
from ..core.samples import GridState
from ..core.xgwp.frame import Frame
from ..core.xgwp.path import Path
from ..core.xgwp.residual import Residual
from ..core.xgwp.stepper import FockEvolution
from ..scenarios.scenario import Scenario
from . import document, scenario_file

MAX_UNPACKED = 500_000_000

_FRAME = "x0", "p0", "epsilon", "epsilon_dot", "action", "angle"  # fixed by the format, whatever Frame holds
_DAMAGE = zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, KeyError, TypeError, MemoryError


def result_bytes(result: Result) -> bytes:
    content = {
        "scenario": scenario_file.to_data(Scenario._of(result)),
        "method": result.method,
        "basis_size": result.basis_size,
    }
    header = document.dump("result", content | {"trusted_until": result.trusted_until})
    run = result._solution.evolution
    arrays: dict[str, Any] = {
        "header": np.frombuffer(header, np.uint8),
        "times": result.times,
        "error": result.error,
    }
    arrays |= {"step_times": run.times, "step_errors": result._step_errors}
    if isinstance(run, FockEvolution):
        arrays |= {
            "step_amplitudes": run.amplitudes,
            "path_times": run.path.times,
            "path_errors": run.path.errors,
        }
        arrays |= {f"path_{name}": getattr(run.path.nodes, name) for name in _FRAME}
    else:
        arrays["grid_steps"] = run.counts
        arrays["grid_layout"] = np.array([(s.left, s.spacing, len(s.x)) for s in run.starts])
        arrays["grid_values"] = np.concatenate([s.values for s in run.starts], axis=1)
    _require_small(sum(array.nbytes + 1000 for array in arrays.values()))
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    return buffer.getvalue()


def _require_small(size: int) -> None:
    if size > MAX_UNPACKED:
        raise ValueError(
            f"a saved result must unpack to at most {MAX_UNPACKED / 1e6:g} MB, got {size / 1e6:.0f} MB"
        )


def read_result(data: bytes) -> Result:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _require_small(sum(entry.file_size for entry in archive.infolist()))
            if "header.npy" not in archive.namelist():
                raise ValueError("the file is an archive, but not a saved result")
            with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
                header = document.parse(arrays["header"].tobytes(), "result")
                try:
                    return _rebuild(header, arrays)
                except ValueError as error:
                    raise ValueError(f"the saved result is damaged: {error}") from None
    except _DAMAGE as error:
        raise ValueError(f"the saved result is damaged: {error}") from None


def _rebuild(header: dict[str, Any], arrays: Any) -> Result:
    def take(name: str, *shape: int, dtype: type = float) -> Array:
        values = checks.array(name, arrays[name], dtype)
        fits = values.ndim == len(shape) and all(
            m in (n, -1) for n, m in zip(values.shape, shape, strict=True)
        )
        if not fits or not values.size:
            raise ValueError(f"{name} must have shape {shape}, got {values.shape}")
        return checks.frozen(values)

    def span(name: str) -> Array:
        times = take(name, -1).copy()
        if times[0] != 0 or (np.diff(times) <= 0).any() or abs(times[-1] / problem.duration - 1) > 1e-6:
            raise ValueError(f"{name} must rise from 0 to t_final")
        times[-1] = problem.duration  # another SciPy may have other last digits in its constants
        return times

    scenario = scenario_file.from_data(header["scenario"])
    problem = scenario._problem(scenario.packet)
    settings = Settings.of(scenario)
    method = checks.choice("method", header["method"], ("xgwp", "gwp", "grid"))
    size, rows = checks.integer("basis_size", header["basis_size"], 1, MAX_BASIS), len(problem.initial)
    steps = span("step_times")
    run: GridEvolution | FockEvolution
    if method == "grid":
        layout, counts = take("grid_layout", len(steps), 3), take("grid_steps", len(steps) - 1).astype(int)
        if (
            layout[:, 1].min() <= 0
            or layout[:, 2].min() < 16
            or not 1 <= counts.min() <= counts.max() <= 1000
        ):
            raise ValueError("the grids must have points and steps")
        ends = np.cumsum(layout[:, 2].astype(int))
        values = np.split(take("grid_values", rows, ends[-1], dtype=complex), ends[:-1], axis=1)
        starts = tuple(
            GridState(left, spacing, part) for (left, spacing, _), part in zip(layout, values, strict=True)
        )
        run = GridEvolution(problem, steps, counts, starts)
    else:
        times = span("path_times")
        nodes: list[Any] = [
            take(f"path_{name}", len(times), dtype=complex if "epsilon" in name else float) for name in _FRAME
        ]
        path = Path(problem, times, Frame(*nodes), take("path_errors", len(times)))
        residual = (
            Residual(problem, size, settings.elements, settings.taylor_order) if method == "xgwp" else None
        )
        run = FockEvolution(
            path, residual, steps, take("step_amplitudes", len(steps), rows, size, dtype=complex)
        )
    solution = Solution(method, size, run, Estimate(steps, take("step_errors", len(steps))))
    outputs = take("times", -1)
    saved = Saved(outputs, take("error", len(outputs)), checks.real("trusted_until", header["trusted_until"]))
    result = Result(outputs, problem, settings, solution, Limits(), saved)
    result._scaled(outputs)  # refuses times outside the run
    return result
