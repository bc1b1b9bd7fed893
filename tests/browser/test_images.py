"""Images in the film, and equal axes, in a real JupyterLab."""

import pytest

from .lab import ROOT
from .test_playing import film_is_ready, go_to, link_held

DISCS = f"""
import sys; sys.path.insert(0, {str(ROOT)!r})
import xgwp_widgets as xw
from tests.image_panel import DiscsPanel
panel = DiscsPanel(xw.Simulation()); panel
"""

# Lists the object URLs that are alive, and the pixels and the place that the image has as each frame is painted.
WATCH = """image => {
    const {createObjectURL, revokeObjectURL} = URL;
    Object.assign(window, {urls: new Set(), seen: []});
    URL.createObjectURL = blob => { const url = createObjectURL(blob); if (blob.type === "image/png") urls.add(url); return url; };
    URL.revokeObjectURL = url => { urls.delete(url); revokeObjectURL(url); };
    const look = () => {
        seen.push([image.getAttribute("href"), image.getAttribute("transform")]);
        if (image.isConnected) requestAnimationFrame(() => setTimeout(look));
    };
    look();
}"""

PICTURE = """async image => [
    image.getAttribute("transform"),
    new Uint8Array(await (await fetch(image.getAttribute("href"))).arrayBuffer()).join(),
]"""


def test_images_play_without_the_kernel_and_leave_the_true_picture(screen):
    screen.tab("Phase space")
    image, play = screen.figure("Wigner").locator("image"), screen.page.get_by_title("Play or pause")
    count = "import ipywidgets as w; print(len(w.widgets.widget._instances))"
    image.wait_for(state="attached")
    film_is_ready(screen)
    go_to(screen, 35)
    before, widgets = image.evaluate(PICTURE), screen.python(count)
    go_to(screen, 0)
    image.evaluate(WATCH)
    with link_held(screen):
        play.click()
        screen.page.wait_for_function("new Set(seen.map(([pixels]) => pixels)).size >= 20")
        seen = {tuple(pair) for pair in screen.page.evaluate("seen") if pair[0].startswith("data:")}
    assert len(seen) == len({pixels for pixels, _ in seen}) == len({place for _, place in seen})
    screen.until(lambda: screen.python("print(e.model.time)") == "70.0")
    screen.until(lambda: image.get_attribute("href").startswith("blob:"))
    go_to(screen, 35)
    screen.until(lambda: image.evaluate(PICTURE) == before)
    screen.until(lambda: screen.page.evaluate("[...urls]") == [image.get_attribute("href")])
    assert screen.python(count) == widgets


def test_equal_axes_hold_in_every_window_and_give_way_to_ordinary_ones(lab, browser):
    with lab.open(browser, DISCS) as screen:
        figure = screen.figure("Discs")
        parts = figure.locator(".plotarea_background"), figure, screen.page.locator(".xw").first

        def shown(ratio):
            """The boxes of the figure and the panel, once the data have this ratio and fill the figure."""
            screen.python(f"panel.show({ratio})")

            def fits():
                area, box = (part.bounding_box() for part in parts[:2])
                filled = abs(box["width"] - area["width"] - 80) + abs(box["height"] - area["height"] - 66) < 2
                equal = area["width"] / area["height"] == pytest.approx(ratio, rel=0.01)
                return filled and (equal if ratio else box["width"] > parts[2].bounding_box()["width"] - 1)

            screen.until(fits)
            return [part.bounding_box() for part in parts[1:]]

        for width, height in (1366, 768), (1920, 1080), (390, 844):
            screen.page.set_viewport_size({"width": width, "height": height})
            ordinary, _ = shown(0)
            for ratio in 2.2, 4:
                box, panel = shown(ratio)
                spare = [ordinary[side] - box[side] for side in ("width", "height")]
                assert min(spare) == pytest.approx(0, abs=1)
                assert box["x"] + box["width"] / 2 == pytest.approx(panel["x"] + panel["width"] / 2, abs=1)
        assert screen.errors == []
