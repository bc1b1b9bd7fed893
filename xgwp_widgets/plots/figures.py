"""Captioned figures for a paper or a slide, of the same plots that the Explorer shows."""

import io
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ..base import checks
from ..base.checks import Array
from ..base.piecewise import Piecewise
from ..base.units import Units, suffix
from ..io.files import Target, write_bytes
from ..results.plane_result import is_in_plane
from ..results.result import Result, accuracy_of, run_of
from ..scenarios.convergence import Convergence
from ..scenarios.names import WHOLE_NUMBERS, coordinate_numbers, start_numbers
from ..scenarios.sweep import Sweep
from ..solvers.levels.well import Well
from ..system.packet import Packet2D, first_packet
from . import movies, sweep_map
from .captions import caption, coordinate_in_words, formula_of, numbers_of, problem_in_words
from .choices import choices_for
from .convergence import ConvergencePicture
from .levels import LadderPlot
from .named import PANELS, PLANE_PANELS
from .picture import Picture
from .plane_stage import PlanePicture
from .plot import Plot
from .potential import PotentialPicture
from .render import Figure, Sheet, figure_of

_PRINTED_DOTS_PER_INCH = 200


def _pictures(result: Result, panels: Sequence[str]) -> list[Picture]:
    """By default those of the Motion tab."""
    names = panels or ("potential", *next(iter(choices_for(result).values())))
    known = PLANE_PANELS if is_in_plane(result) else PANELS
    what = "each of panels, in the plane," if is_in_plane(result) else "each of panels"
    return [known[checks.choice(what, name, known)](result) for name in names]


def _caption(result: Result, t: float) -> str:
    """A figure travels without its status line, so it says itself when it is wrong."""
    packet, units = first_packet(result.packet), result.units
    start = f"x₀ = {packet.x0:.4g}{suffix('length', units)}, p₀ = {packet.p0:.4g}{suffix('momentum', units)}"
    start += f", width {packet.width:.3g}"
    if isinstance(own := result.packet, Packet2D):
        start = f"from {checks.in_figures((own.x0, own.y0), 4)}{suffix('length', units)} with p = "
        start += f"{checks.in_figures((own.px, own.py), 4)}{suffix('momentum', units)}, widths "
        start += checks.in_figures((own.width_x, own.width_y), 3)
        start += f", B = {field:.4g}" if (field := run_of(result).problem.conditions.magnetic_field) else ""
    error = f"{'⚠ not trusted: ' if t > result.trusted_until else ''}error up to {accuracy_of(result).largest:.0e}"
    error = error.replace("up to ", "up\N{NO-BREAK SPACE}to\N{NO-BREAK SPACE}")
    problem = ", ".join(filter(None, (formula_of(result.potential), numbers_of(result.potential))))
    problem += coordinate_in_words(run_of(result).problem.conditions.coordinate, units)
    return (
        f"t = {t:.4g}{suffix('time', units)}\n{problem}, m = {checks.in_figures(result.mass, 4)}{suffix('mass', units)}; "
        f"{start}; {error} {run_of(result).description}"
    )


def _figures(result: Result, pictures: Sequence[Picture], t: Array) -> Iterator[Figure]:
    """One figure, drawn afresh for each time."""
    sheet, stage = None, len(pictures) > 1 and isinstance(pictures[0], PotentialPicture | PlanePicture)
    for now, *frames in zip(t, *(picture.frames(t) for picture in pictures), strict=True):
        plots = [plot for own in frames for plot in own]
        sheet = sheet or Sheet(plots, stage)
        yield sheet.show(plots, _caption(result, now))


def plot(result: Result, panels: Sequence[str], t: float | None) -> Figure:
    time = result.t_final if t is None else checks.real("t", t)
    run_of(result).scaled(time)  # refuses a time outside the run
    return next(_figures(result, _pictures(result, panels), np.array([time])))


def of_plots(result: Result, plots: Sequence[Plot], t: float) -> Figure:
    return Sheet(plots).show(plots, _caption(result, t))


def as_file(figure: Figure, kind: str, dots_per_inch: int = _PRINTED_DOTS_PER_INCH) -> bytes:
    """As "png" or "svg"."""
    figure.savefig(buffer := io.BytesIO(), format=kind, dpi=dots_per_inch)
    return buffer.getvalue()


def animate(
    result: Result, path: Target, panels: Sequence[str], frames: int, fps: float, progress: bool
) -> None:
    kind = checks.choice("the path's ending", Path(path).suffix.lower(), movies.FORMATS)
    if not Path(path).expanduser().resolve().parent.is_dir():
        raise FileNotFoundError(f"path must be in a folder that exists, got {str(path)!r}")
    write_bytes(path, movie(result, _pictures(result, panels), kind, frames, fps, progress))


def movie(
    result: Result, pictures: Sequence[Picture], kind: str, frames: int, fps: float, progress: movies.Progress
) -> bytes:
    frames, fps = movies.timing(kind, frames, fps)
    figures = _figures(result, pictures, np.linspace(0, result.t_final, frames))
    return movies.encode(figures, kind, frames, fps, progress, _caption(result, result.t_final))


def plot_sweep(found: Sweep) -> Figure:
    if found.measured is not None and found.measured.shape != found.error.shape:
        raise ValueError(
            f"a sweep can be plotted if it measured one number for each cell, got {found.measured.shape}: "
            "plot a part of its measured array yourself"
        )
    curve = found.measured is not None and len(found.names) == 1
    return of_sweep(found, (sweep_map.curve_of if curve else sweep_map.heat_map)(found, "measured"))


def of_sweep(found: Sweep, plot: Plot) -> Figure:
    """Its caption gives the settings that were not swept."""
    scenario, swept = found.scenario, [name.removeprefix("potential.") for name in found.names]
    names = (
        *start_numbers(scenario.start, scenario.packet),
        *coordinate_numbers(scenario.coordinate),
        "t_final",
        *["basis_size"] * (scenario.method != "grid"),
    )
    settings = (
        f"{caption(name, scenario.units, scenario.potential)} = {format(scenario[name], '' if name in WHOLE_NUMBERS else '.4g')}"
        for name in names
        if name not in found.names
    )
    problem = problem_in_words(scenario.potential, scenario.mass, scenario.units, scenario.coordinate)
    parts = problem, numbers_of(scenario.potential, swept), *settings, f"method: {scenario.method}"
    return figure_of(plot, ", ".join(filter(None, parts)))


def plot_convergence(study: Convergence) -> Figure:
    best = study.runs[-1]
    return next(_figures(best, [ConvergencePicture(best, study)], np.array([best.t_final])))


def plot_levels(energies: Array, shapes: Piecewise, well: Well, units: Units) -> Figure:
    ladder, potential = LadderPlot(energies, shapes, well, units), well.potential
    drawn = ladder.plot(None).with_marks(
        **{f"wave {v}": ladder.wave(v, many=True) for v in range(len(energies))}
    )
    return figure_of(drawn, ", ".join(filter(None, (formula_of(potential), numbers_of(potential)))))
