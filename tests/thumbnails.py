"""What the small picture of each preset shows. ``python -m tests.pictures thumbnails`` remakes them."""

import base64
import hashlib
import json
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import nbformat
import numpy as np

import xgwp_widgets as xw
from xgwp_widgets.plots.axis import tight
from xgwp_widgets.plots.named import PANELS, PLANE_PANELS
from xgwp_widgets.plots.plane_scene import scene_of
from xgwp_widgets.plots.plot import Curve, Fill, Plot
from xgwp_widgets.plots.style import BLUE, GREEN, GREY, ORANGE, PINK, POTENTIAL, RED, RUN, VIOLET, Pen
from xgwp_widgets.scenarios.saved import scenario_entries

from .svg import thumbnail

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / "xgwp_widgets" / "presets" / "thumbnails"
INDEX = ROOT / "notebooks" / "index.ipynb"


class Shot(NamedTuple):
    """The moment as a share of t_final, the panel, the range of x if not the panel's own, and a molecule's atoms."""

    share: float
    panel: str = "potential"
    x: tuple[float, float] | None = None
    atoms: str = ""


SHOTS = {
    "barrier": Shot(0.8, x=(-24, 24)),
    "double_well": Shot(0.5),
    "double_barrier": Shot(0.7, x=(-12, 20)),
    "ammonia": Shot(1),
    "step": Shot(0.62, x=(-22, 16)),
    "eckart": Shot(0.85),
    "free": Shot(1, "space-time"),
    "squeezed": Shot(0.157),
    "bouncer": Shot(0.115),
    "pendulum": Shot(0.06),
    "mirror": Shot(1),
    "argon": Shot(0.5, x=(2.8, 4.8), atoms="Ar Ar"),
    "box": Shot(1, "space-time", x=(0, 0.637)),
    "beats": Shot(0.25),
    "ring": Shot(1 / 6, "round"),
    "hydrogen": Shot(0.5, x=(-6, 260)),
    "revival": Shot(0.512),
    "bloch": Shot(0.25, x=(-3, 8)),
    "h2": Shot(0.5, atoms="H H"),
    "hcl": Shot(0.5, atoms="H Cl"),
    "co": Shot(0.25, atoms="C O"),
    "i2": Shot(0.5, atoms="I I"),
    "oh": Shot(1, atoms="O H"),
    "i2_b": Shot(1, atoms="I I"),
    "forced": Shot(1, "space-time"),
    "quench": Shot(1, "space-time"),
    "transport": Shot(0.5),
    "paul_trap": Shot(1, "space-time"),
    "rabi": Shot(1, "curve populations"),
    "oh_laser": Shot(1, "levels in time"),
    "nai_crossing": Shot(0.075, x=(1.5, 12)),
    "nai_pump": Shot(0.055, x=(2, 5.5)),
    "pump_probe": Shot(1, "curve populations"),
    "tully_1": Shot(0.6, "adiabatic", x=(-7, 10)),
    "tully_2": Shot(0.52, "adiabatic", x=(-7, 12)),
    "tully_3": Shot(0.6, "adiabatic", x=(-24, 28)),
    "double_slit": Shot(0.9),
    "billiard": Shot(1),
    "magnetic": Shot(0.3),
    "two_mode": Shot(0.25),
    "henon_heiles": Shot(1),
    "collision": Shot(1),
    "two_morse": Shot(1),
    "nocl": Shot(0.8, atoms="O N Cl"),
    "conical": Shot(0.4),
    "morse": Shot(0.3, x=(-5, 150)),
    "morse_excited": Shot(1, "density"),
    "nai": Shot(0.4, x=(2.3, 4.2), atoms="Na I"),
}
# The colour and the radius of each atom, as a share of the picture's height.
_ATOMS = {
    "H": (GREY, 0.06),
    "C": (GREY, 0.095),
    "N": (BLUE, 0.09),
    "O": (RED, 0.09),
    "Na": (ORANGE, 0.08),
    "Cl": (GREEN, 0.11),
    "Ar": (PINK, 0.09),
    "I": (VIOLET, 0.115),
}
_ASPECT, _MARGIN, _MOLECULE_AT = 16 / 9, 0.07, 0.2
_IN_TABLE = 112  # pixels of width, beside a lesson
_IN_PLANE_ERROR = 0.01
_LEFT_OUT = "energy", "path"
_GROUND = Fill("bottom", 0.16)
_TURN = np.linspace(0, 2 * np.pi, 361)


def round_a_ring(run, t):
    """The density stands on the ring, which is seen from a little above."""
    density = run.density(_TURN - np.pi, t)
    x, y = np.sin(_TURN), 0.3 * np.cos(_TURN)
    top = y + 0.75 * density / density.max()
    marks = {
        "ring": Curve(POTENTIAL, x, y),
        "wall": Curve(
            RUN._replace(width=0), np.r_[x, x[::-1]], np.r_[top, y[::-1]], fill=Fill("inside", 0.25)
        ),
        "top": Curve(RUN, x, top),
    }
    return Plot("", tight(-1.2, 1.2, ""), tight(-1, 2, ""), marks)


def fitted(plot):
    """With the height that its curves need, and a margin."""
    curves = [mark for mark in plot.marks.values() if isinstance(mark, Curve) and mark.x.size]
    if not curves:
        return plot
    y = np.concatenate(
        [plot.y.heights(c.y)[(c.x >= plot.x.low) & (c.x <= plot.x.high)] for c in curves]
    ).clip(*plot.y.limits)
    margin = _MARGIN * np.ptp(y)
    return replace(plot, y=tight(y.min() - margin, y.max() + margin, ""))


def with_molecule(plot, atoms):
    """Its atoms touch, in the lower right corner."""
    right, balls = _ASPECT - _MARGIN, {}
    for k, (colour, radius) in enumerate(_ATOMS[atom] for atom in reversed(atoms.split())):
        x, y = (right - radius + radius * np.cos(_TURN)) / _ASPECT, _MOLECULE_AT + radius * np.sin(_TURN)
        x, y = (axis.low + own * (axis.high - axis.low) for axis, own in ((plot.x, x), (plot.y, y)))
        balls[f"atom {k}"] = Curve(Pen(colour, width=0), x, y, fill=Fill("inside", 1), layer=1)
        right -= 2 * radius
    return plot.with_marks(**balls)


def fingerprint(name):
    """It changes with the shot and with the preset's problem, but not with its words or a last digit."""
    entries = scenario_entries(xw.PRESETS[name])
    problem = {key: value for key, value in entries.items() if key not in ("title", "note", "ranges")}
    rounded = json.loads(json.dumps([SHOTS[name], problem]), parse_float=lambda text: f"{float(text):.6g}")
    return f"<!-- {hashlib.sha256(json.dumps(rounded, sort_keys=True).encode()).hexdigest()[:8]} -->"


def solved(name):
    """In the plane only as finely as a picture needs, which is many times quicker."""
    preset = xw.PRESETS[name]
    on_plane_grid = isinstance(preset.packet, xw.Packet2D) and preset.method == "grid"
    return (preset.replace(tolerance=_IN_PLANE_ERROR) if on_plane_grid else preset).propagate()


def coarser(image, by=3):
    """Each pixel is the mean of a block. Contours would otherwise take most of a thumbnail's bytes."""

    def blocks(values):
        return values[: len(values) // by * by].reshape(-1, by, *values.shape[1:]).mean(axis=1)

    rgba = blocks(blocks(image.rgba).swapaxes(0, 1)).swapaxes(0, 1)
    return image._replace(rgba=rgba, x=blocks(image.x), y=blocks(image.y))


def from_above(run, shot, t):
    """The stage of the plane on equal axes, widened or heightened to fill the card."""
    picture = PLANE_PANELS[shot.panel](run)
    visited = scene_of(run).visited
    (x, y), (width, height) = visited.mean(axis=1), np.diff(visited).ravel()
    height = max(height, width / _ASPECT) / 2
    axes = tight(x - _ASPECT * height, x + _ASPECT * height, ""), tight(y - height, y + height, "")
    vars(picture)["_axes"] = axes  # so that the contours reach the card's edges
    plot = replace(picture.at(t)[0], equal=False)
    return plot.with_marks(ground=coarser(plot.marks["ground"]))


def drawn(name):
    shot, run = SHOTS[name], solved(name)
    t = shot.share * run.t_final
    if isinstance(run.packet, xw.Packet2D):
        return f"{thumbnail(with_molecule(from_above(run, shot, t), shot.atoms))}{fingerprint(name)}\n"
    plot = round_a_ring(run, t) if shot.panel == "round" else PANELS[shot.panel](run).at(t)[0]
    marks = {key: mark for key, mark in plot.marks.items() if key not in _LEFT_OUT}
    if "potential" in marks:
        marks["potential"] = marks["potential"]._replace(fill=_GROUND, layer=-3)
    plot = fitted(replace(plot, marks=marks, x=tight(*shot.x, "") if shot.x else plot.x))
    return f"{thumbnail(with_molecule(plot, shot.atoms))}{fingerprint(name)}\n"


def with_pictures(markdown):
    """Each ``![][PRESET]`` is defined at the end, with the picture itself, since a notebook is copied alone."""
    text = re.sub(r"\n+\[\w+\]: data:.*", "", markdown)
    for name in re.findall(r"!\[\]\[(\w+)\]", text):
        svg = (FOLDER / f"{name}.svg").read_text("utf-8").replace("<svg ", f'<svg width="{_IN_TABLE}" ')
        text += f"\n\n[{name}]: data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    return text


def remake(*names):
    FOLDER.mkdir(exist_ok=True)
    for name in names:
        (FOLDER / f"{name}.svg").write_text(drawn(name), "utf-8")
    index = nbformat.read(INDEX, 4)
    index.cells[-1].source = with_pictures(index.cells[-1].source)
    nbformat.write(index, INDEX)
