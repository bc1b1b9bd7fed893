"""Remakes the README's recording of the real Explorer:    python -m tests.browser.recording"""

import io
import tempfile

import numpy as np
from PIL import Image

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

        keep(3000, 1500)
        for share in np.linspace(0, 1000, 21):
            page.get_by_title("The moment on show").fill(f"{share:.0f}")
            keep()
        sweep("a₁", 0.1, 1, 6)
        keep(1200, 900)
        sweep("x₀", 0.2, 0.4, 10)
        keep(2000, 2200)
        page.get_by_text("Use the exact grid").click()
        screen.sees("Sides of")
        keep(1200, 2200)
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
