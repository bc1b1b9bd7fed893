"""Remake the pictures of the guide, the gallery and the cards: ``python -m tests.pictures [guide | thumbnails | PRESET ...]``."""

import io
import os
import re
import sys
import tempfile
from pathlib import Path

from PIL import Image

import xgwp_widgets as xw

from . import thumbnails

DOCS = Path(__file__).resolve().parents[1] / "docs"
IMAGES = DOCS / "images"

# The telling moment of each preset, as a share of its t_final, and the panel that shows it.
GALLERY = {
    "morse": (1, "density"),
    "morse_excited": (1, "density"),
    "nai": (0.4, "potential"),
    "free": (1, "space-time"),
    "squeezed": (0.157, "potential"),
    "argon": (0.5, "potential"),
    "mirror": (1, "potential"),
    "h2": (0.5, "potential"),
    "hcl": (0.5, "potential"),
    "co": (0.5, "potential"),
    "i2": (0.5, "potential"),
    "oh": (1, "potential"),
    "i2_b": (1, "potential"),
    "revival": (0.512, "potential"),
    "double_well": (0.5, "potential"),
    "ammonia": (1, "potential"),
    "eckart": (1, "space-time"),
    "barrier": (0.8, "potential"),
    "step": (0.8, "potential"),
    "double_barrier": (0.8, "potential"),
    "box": (0.25, "potential"),
    "bouncer": (0.115, "potential"),
    "beats": (0.25, "potential"),
    "bloch": (1, "space-time"),
    "ring": (1, "space-time"),
    "pendulum": (0.06, "potential"),
    "hydrogen": (0.5, "potential"),
    "forced": (1, "levels in time"),
    "paul_trap": (1, "mean position"),
    "quench": (1, "space-time"),
    "transport": (0.5, "potential"),
    "oh_laser": (1, "levels in time"),
    "nai_crossing": (0.12, "potential"),
    "nai_pump": (0.2, "potential"),
    "tully_1": (0.7, "adiabatic"),
    "tully_2": (0.7, "adiabatic"),
    "tully_3": (0.7, "adiabatic"),
    "rabi": (1, "curve populations"),
    "pump_probe": (1, "curve populations"),
    "double_slit": (0.9, "potential"),
    "billiard": (1, "potential"),
    "magnetic": (0.3, "potential"),
    "two_mode": (1, "mean position"),
    "henon_heiles": (1, "potential"),
    "collision": (1, "potential"),
    "two_morse": (1, "potential"),
    "nocl": (0.8, "potential"),
    "conical": (0.4, "potential"),
}
_WHOLE_RUN = {"space-time", "levels in time", "mean position", "curve populations"}
_SMALL, _ABOVE_LEGEND = (4.8, 2.8), 18  # in inches, and in points
_DOTS_PER_INCH, _COLOURS = 100, 256


def save_with_palette(png, target):
    with Image.open(png) as image:
        few = image.convert("RGB").quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    few.save(target, optimize=True)


def guide():
    """The guide's own examples save its pictures, so that each shows what the code above it makes."""
    page = (DOCS / "guide.md").read_text("utf-8")
    names, before = {}, Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            for example in re.findall(r"```python\n(.*?)```", page[: page.rindex("](images/")], re.DOTALL):
                exec(example, names)
            for name in re.findall(r"\]\(images/(\w+\.png)\)", page):
                save_with_palette(name, IMAGES / name)
        finally:
            os.chdir(before)


def preset(name):
    share, panel = GALLERY[name]
    run = thumbnails.solved(name)
    figure = run.plot(panel, t=share * run.t_final)
    time = figure.get_suptitle().splitlines()[0]  # the rest of the caption does not fit
    figure.suptitle("").set_in_layout(False)
    axes = figure.axes[0]
    axes.set_title(" " if panel in _WHOLE_RUN else time, loc="left", fontsize=10, pad=_ABOVE_LEGEND)
    figure.set_size_inches(_SMALL)
    figure.savefig(png := io.BytesIO(), format="png", dpi=_DOTS_PER_INCH)
    save_with_palette(png, IMAGES / "presets" / f"{name}.png")


if __name__ == "__main__":
    (IMAGES / "presets").mkdir(exist_ok=True)
    for name in sys.argv[1:] or ["guide", *GALLERY]:
        if name == "guide":
            guide()
        elif name == "thumbnails":
            thumbnails.remake(*xw.PRESETS)
        else:
            preset(name)
            thumbnails.remake(name)
