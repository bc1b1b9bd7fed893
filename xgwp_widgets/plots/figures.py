"""Figures and movies for a paper or a slide, of the same plots that the Explorer shows."""

import base64
import html
import io
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from ..base import checks
from ..base.checks import Array
from ..base.limits import Budget, Limits
from ..base.piecewise import Piecewise
from ..base.units import Units, suffix
from ..io.files import Target, write_bytes
from ..results.plane_result import is_in_plane
from ..results.result import Result, accuracy_of, run_of
from ..results.scattering import marker_for
from ..scenarios.convergence import Convergence
from ..scenarios.names import WHOLE_NUMBERS, coordinate_numbers, start_numbers
from ..scenarios.sweep import Sweep
from ..solvers.levels.well import Well
from ..system.packet import Packet2D, first_packet
from . import sweep_map
from .averages import AveragesPicture
from .captions import caption, coordinate_in_words, formula_of, numbers_of, problem_in_words
from .choices import choices_for
from .convergence import ConvergencePicture
from .curve_populations import CurvePopulationPicture
from .density import DensityPicture
from .field import FieldPicture
from .ladder_in_time import ClimbPicture
from .levels import LadderPlot, LevelsPicture
from .momentum import MomentumPicture
from .phase_space import PhaseSpacePicture
from .picture import Picture
from .plane_panels import (
    MarginalPicture,
    ModePopulationPicture,
    ModeSqueezingPicture,
    PlaneAveragesPicture,
    PurityPicture,
)
from .plane_stage import PlanePicture
from .plot import Plot
from .populations import PopulationPicture
from .potential import PotentialPicture
from .render import Figure, Sheet, figure_of
from .scattering import EnergyPicture, SidesPicture
from .space_time import SpaceTimePicture
from .spectrum import SpectrumPicture
from .squeezing import SqueezingPicture

PANELS: dict[str, Callable[[Result], Picture]] = {
    "potential": PotentialPicture,
    "phase": lambda run: PotentialPicture(run, phase=run.psi(0.0) is not None),  # which refuses a mixture
    "classical": lambda run: PotentialPicture(run, swarm=run.classical()),
    "adiabatic": lambda run: PotentialPicture(run, adiabatic=True),
    "field": FieldPicture,
    "levels in time": ClimbPicture,
    "curve populations": CurvePopulationPicture,
    "adiabatic populations": lambda run: CurvePopulationPicture(run, adiabatic=True),
    "density": lambda run: DensityPicture(run, heller=not run_of(run).solver.exact),
    "wave function": lambda run: DensityPicture(run, parts=run.psi(0.0) is not None, heller=False),
    "populations": PopulationPicture,
    "squeezing": SqueezingPicture,
    "energies": EnergyPicture,
    "sides": lambda run: SidesPicture(run, marker_for(run_of(run), None)),
    "levels": LevelsPicture,
    "phase space": lambda run: PhaseSpacePicture(run, draggable=False),
    "momentum": MomentumPicture,
    "mean position": lambda run: AveragesPicture(run, "position"),
    "mean momentum": lambda run: AveragesPicture(run, "momentum"),
    "energy": lambda run: AveragesPicture(run, "energy"),
    "spectrum": SpectrumPicture,
    "space-time": SpaceTimePicture,
}
PLANE_PANELS: dict[str, Callable[[Result], Picture]] = {
    "potential": PlanePicture,
    "phase": partial(PlanePicture, phase=True),
    "density": MarginalPicture,
    "density y": partial(MarginalPicture, axis=1),
    "populations": ModePopulationPicture,
    "squeezing": ModeSqueezingPicture,
    "purity": PurityPicture,
    "mean position": PlaneAveragesPicture,
    "energy": partial(PlaneAveragesPicture, show="energy"),
    **{name: PANELS[name] for name in ("curve populations", "adiabatic populations")},
}
FORMATS = ".gif", ".html", ".mp4"
_DOTS_PER_INCH, _ROOM_FOR_DIGITS = 80, 0.2  # the room is in inches
_PRINTED_DOTS_PER_INCH = 200
_MOST_GIF_FPS = 50  # a GIF counts hundredths of a second, and browsers play a delay of one as ten


def _pictures(result: Result, panels: Sequence[str]) -> list[Picture]:
    """By default those of the Motion tab."""
    names = panels or ("potential", *next(iter(choices_for(result).values())))
    known, what = (
        (PLANE_PANELS, "each of panels, in the plane,") if is_in_plane(result) else (PANELS, "each of panels")
    )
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
    kind = checks.choice("the path's ending", Path(path).suffix.lower(), FORMATS)
    if not Path(path).expanduser().resolve().parent.is_dir():
        raise FileNotFoundError(f"path must be in a folder that exists, got {str(path)!r}")
    write_bytes(path, movie(result, _pictures(result, panels), kind, frames, fps, progress))


def movie(
    result: Result,
    pictures: Sequence[Picture],
    kind: str,
    frames: int,
    fps: float,
    progress: bool | Callable[[int], None],
) -> bytes:
    """``progress`` is whether to show a bar, or a function to call with the frames done."""
    from PIL import Image  # which matplotlib needs too

    frames, fps = checks.integer("frames", frames, 2, 2000), checks.positive("fps", fps)
    if kind == ".gif" and fps > _MOST_GIF_FPS:  # fewer frames, so that it lasts as long
        frames, fps = max(2, round(frames * _MOST_GIF_FPS / fps)), _MOST_GIF_FPS
    t = np.linspace(0, result.t_final, frames)
    if kind == ".mp4" and shutil.which("ffmpeg") is None:
        raise ValueError("an .mp4 needs ffmpeg, which is not installed: install it, or save as .gif or .html")
    figures: Iterable[Figure] = _figures(result, pictures, t)
    if progress is True:
        from tqdm.auto import tqdm

        figures = tqdm(figures, total=frames, unit="frame")
    images: list[bytes] = []
    report = Budget(Limits(seconds=3600)).pace("the movie")
    for figure in figures:
        report(len(images) / frames)
        if not images:  # laid out once, so that the axes do not jump as their numbers change
            figure.set_layout_engine("constrained", w_pad=_ROOM_FOR_DIGITS)
            figure.draw_without_rendering()
            figure.set_layout_engine(None)
        figure.savefig(
            buffer := io.BytesIO(), format="png", dpi=_DOTS_PER_INCH, pil_kwargs={"compress_level": 3}
        )
        images.append(buffer.getvalue())
        if callable(progress):
            progress(len(images))
    if kind != ".gif":
        return _page(images, fps, _caption(result, result.t_final)) if kind == ".html" else _mp4(images, fps)
    first, *rest = (
        Image.open(io.BytesIO(png)).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE) for png in images
    )
    # Each frame starts on the hundredth of a second nearest to its true time, so that no rounding adds up.
    delays = (10 * np.diff(np.round(100 * np.arange(frames + 1) / fps))).tolist()
    first.save(buffer := io.BytesIO(), "GIF", save_all=True, append_images=rest, duration=delays, loop=0)
    return buffer.getvalue()


def _page(images: list[bytes], fps: float, title: str) -> bytes:
    """One file that plays with no network."""
    frames = ",".join(f'"{base64.b64encode(image).decode()}"' for image in images)
    return f"""<!doctype html><meta charset="utf-8"><title>{html.escape(title)}</title>
<img id="frame" alt="{html.escape(title)}" style="max-width:100%"><br>
<button id="play">Play or pause</button> <input id="time" type="range" max="{len(images) - 1}" value="0" style="width:60%">
<script>
const images = [{frames}], [frame, play, time] = ["frame", "play", "time"].map(id => document.getElementById(id));
let playing = true;
const show = () => frame.src = "data:image/png;base64," + images[time.value];
play.onclick = () => playing = !playing;
time.oninput = () => {{ playing = false; show(); }};
setInterval(() => {{ if (playing) {{ time.value = (Number(time.value) + 1) % images.length; show(); }} }}, {1000 / fps});
show();
</script>
""".encode()


def _mp4(images: list[bytes], fps: float) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder) / "movie.mp4"
        reading = "-loglevel", "error", "-f", "image2pipe", "-framerate", str(fps), "-i", "-"
        writing = "-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white", "-pix_fmt", "yuv420p", str(target)
        done = subprocess.run(
            ["ffmpeg", *reading, *writing], input=b"".join(images), capture_output=True, check=False
        )
        if done.returncode:
            raise OSError(f"ffmpeg failed: {done.stderr.decode(errors='replace')[-300:]}")
        return target.read_bytes()


def plot_sweep(found: Sweep) -> Figure:
    if found.measured is not None and found.measured.shape != found.error.shape:
        raise ValueError(
            f"a sweep can be plotted if it measured one number for each cell, got {found.measured.shape}"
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
