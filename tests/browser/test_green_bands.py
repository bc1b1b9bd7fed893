"""The green bands, as they are painted on real sliders."""

import io

import numpy as np
import pytest
from PIL import Image

BOX = """
import ipywidgets as w, xgwp_widgets as xw
from xgwp_widgets.views.controls.green_bands import GreenBands
model = xw.Simulation()
sliders = [xw.Slider(model, name) for name in ("D", "beta", "x0", "basis_size")]
marks = GreenBands(model, lambda: sliders)
w.VBox([*sliders, marks, xw.StatusLine(model)], layout={"width": "420px"})
"""
FOUND = "accurate in the green range"


def green(screen, label):
    """The page's first and last x at which a track is green, or None."""
    track = screen.slider(label).locator(".noUi-base").bounding_box()
    clip = {"x": int(track["x"]), "y": int(track["y"]) + 1, "width": int(track["width"]) + 1, "height": 1}
    (row,) = np.array(Image.open(io.BytesIO(screen.page.screenshot(clip=clip))).convert("RGB"), int)
    found = np.flatnonzero((row[:, 1] > row[:, 0] + 80) & (row[:, 1] > row[:, 2] + 30)).tolist()
    return (clip["x"] + found[0], clip["x"] + found[-1] + 1) if found else None


def handle(screen, label):
    box = screen.slider(label).locator(".noUi-handle").bounding_box()
    return box["x"] + box["width"] / 2


def description(screen, label):
    return screen.slider(label).locator(".noUi-handle").get_attribute("aria-description")


@pytest.mark.parametrize("dark", [False, True])
def test_a_drag_leaves_the_band_where_the_run_stops_converging(lab, browser, dark):
    with lab.open(browser, BOX, dark=dark) as screen:
        page = screen.page
        screen.sees(FOUND)
        key = page.locator(".xw-band-key")
        room, band = key.bounding_box(), green(screen, "x₀")
        assert room["width"] <= 320 and all(green(screen, label) for label in ("D", "β", "Basis size"))
        assert description(screen, "x₀").startswith("Accurate from 0 to 2")

        screen.drag("x₀", 0.9, release=False)
        screen.sees("Wrong")
        assert (green(screen, "D"), green(screen, "x₀"), key.bounding_box()) == (None, band, room)
        y = screen.slider("x₀").locator(".noUi-base").bounding_box()["y"]
        for offset, level in (-3, "Converged"), (8, "Rough"):
            page.mouse.move(band[1] + offset, y, steps=3)
            screen.sees(level)
        page.mouse.up()

        # In a widened range, the handle at the band's last value stands on the band's end.
        screen.type_in("x₀", 200)
        screen.until(lambda: green(screen, "x₀")[1] < band[1] - 10)
        screen.until(lambda: "Finding" not in key.inner_text())
        end = green(screen, "x₀")[1]
        screen.python(f"model['x0'] = {description(screen, 'x₀').split()[-1]}")
        screen.until(lambda: abs(handle(screen, "x₀") - end) < 1.5)

        # The key keeps its room until the handle is let go.
        screen.drag("D", 0.5, release=False)
        screen.python("model.method = 'grid'")
        screen.sees("grid")
        assert key.bounding_box() == room
        page.mouse.up()
        screen.until(lambda: not key.is_visible())
        assert page.locator(".xw:has(> * > .xw-band-key)").bounding_box()["height"] == 0
        assert (green(screen, "x₀"), description(screen, "x₀"), screen.errors) == (None, None, [])
