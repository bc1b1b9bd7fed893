"""Remakes the README's recording of the real Explorer:    python -m tests.browser.recording"""

import io
import tempfile

import numpy as np
from PIL import Image

import xgwp_widgets as xw

from .lab import ROOT, chromium, jupyterlab


def main():
    frames, durations = [], []
    notebook = ROOT / "notebooks" / "explorer.ipynb"
    with (
        tempfile.TemporaryDirectory() as folder,
        jupyterlab(folder) as lab,
        chromium() as browser,
        lab.open(browser, notebook=notebook) as screen,
    ):
        page = screen.page

        def keep(wait=120, shown=110):
            page.wait_for_timeout(wait)
            frames.append(
                Image.open(io.BytesIO(page.screenshot(clip=page.locator(".xw").first.bounding_box())))
            )
            durations.append(shown)

        def sweep(label, start, end, count):
            track = screen.slider(label).locator(".noUi-base").bounding_box()
            screen.drag(label, start, release=False)
            for share in np.linspace(start, end, count):
                page.mouse.move(track["x"] + share * track["width"], track["y"])
                keep()
            page.mouse.up()

        screen.sees("accurate in the green")
        keep(500, 1800)
        for share in np.linspace(0, 1000, 21):
            page.get_by_title("The moment on show").fill(f"{share:.0f}")
            keep()
        sweep("x₀", 0.2, 0.45, 10)
        screen.sees("into the green")
        keep(1000, 2600)
        page.get_by_role("button", name="Examples").click()
        keep(1500, 2200)
        page.keyboard.press("Escape")
        screen.example(xw.PRESETS["barrier"].title)
        screen.sees("Sides of")
        for share in np.linspace(0, 1000, 21):
            page.get_by_title("The moment on show").fill(f"{share:.0f}")
            keep(250)
        keep(300, 2000)
    first, *rest = (
        frame.convert("RGB").quantize(96, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
        for frame in frames
    )
    first.save(
        ROOT / "docs" / "images" / "explorer.gif",
        save_all=True,
        append_images=rest,
        duration=durations,
        loop=0,
        optimize=True,
    )


if __name__ == "__main__":
    main()
