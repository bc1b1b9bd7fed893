"""The film, the stage and the layout in a real JupyterLab."""

import contextlib
import io

import pytest
from PIL import Image

from .lab import EXPLORER
from .test_explorer import download


def film_is_ready(screen):
    screen.python("e.model.settle()")
    screen.page.wait_for_timeout(500)
    screen.page.wait_for_selector("[data-film=ready]")


def go_to(screen, t):
    screen.type_over(screen.page.get_by_title("The time: type one"), f"{t}\n")
    screen.until(lambda: float(screen.python("print(e.model.time)")) == pytest.approx(t))
    screen.page.wait_for_timeout(700)


def watch_packet(screen):
    """From now on the page lists in ``places`` where it draws the packet, as a share of the stage's width."""
    screen.figure("Potential").evaluate("""stage => {
        window.places = [];
        new MutationObserver(() => {
            const [box, area] = ["path.line", ".plotarea_background"].map(
                name => [...stage.querySelectorAll(name)].at(-1).getBoundingClientRect());
            places.push((box.x + box.width / 2 - area.x) / area.width);
        }).observe(stage, {subtree: true, attributeFilter: ["d"]});
    }""")


@contextlib.contextmanager
def link_held(screen):
    """Nothing reaches the kernel until the block ends. A sleeping cell would not do: widgets are answered beside it."""
    screen.page.evaluate("""() => {
        const {send} = WebSocket.prototype, held = [];
        WebSocket.prototype.send = function (data) { held.push([this, data]); };
        window.letGo = () => {
            WebSocket.prototype.send = send;
            for (const [socket, data] of held) socket.send(data);
        };
    }""")
    try:
        yield
    finally:
        screen.page.evaluate("letGo()")


def test_the_film_plays_without_the_kernel_and_leaves_the_true_picture(screen):
    film_is_ready(screen)
    go_to(screen, 35)
    panels = "Potential", "Fock populations", "Squeezing"
    before = [screen.curves(title) for title in panels]
    go_to(screen, 0)
    with link_held(screen):
        watch_packet(screen)
        screen.page.get_by_title("Play or pause").click()
        screen.page.wait_for_function("new Set(places).size >= 8")
    screen.until(lambda: screen.python("print(e.model.time)") == "70.0")
    go_to(screen, 35)
    screen.until(lambda: [screen.curves(title) for title in panels] == before)
    assert screen.errors == []


def test_a_slider_changes_the_motion_without_stopping_it(screen):
    film_is_ready(screen)
    screen.page.get_by_title("Repeat").click()
    screen.page.get_by_title("The speed of play").select_option("2")
    screen.page.get_by_title("Play or pause").click()
    screen.page.wait_for_timeout(600)
    screen.type_in("D", 7)  # slower, and still converged, so that both films move the same curve
    screen.until(lambda: screen.python("print(e.model['D'])") == "7.0")
    film_is_ready(screen)
    watch_packet(screen)
    returns = "places.filter((x, k) => x < places[k - 1] - 0.2).length"  # to the start, as the film repeats
    screen.page.wait_for_function(f"{returns} >= 2 && new Set(places).size > 5")
    farthest = max(screen.page.evaluate("places"))
    screen.page.get_by_title("Play or pause").click()
    # A busy browser may skip the last frames. The old film would run past the still picture of the end.
    go_to(screen, 50)
    screen.until(lambda: screen.page.evaluate("places.at(-1)") < farthest)
    go_to(screen, 70)
    screen.until(lambda: screen.page.evaluate("places.at(-1)") > farthest - 0.01)


def drag(screen, handle, across, up=0):
    """Returns once the kernel has taken the new start."""
    start = "print(e.model.scenario.packet)"
    before, box = screen.python(start), handle.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    screen.page.mouse.move(x, y)
    screen.page.mouse.down()
    screen.page.mouse.move(x + across, y - up, steps=5)
    screen.page.mouse.up()
    screen.until(lambda: screen.python(start) != before)
    screen.page.wait_for_timeout(1000)
    screen.python("e.model.settle()")


def test_the_packet_is_placed_and_thrown_with_the_mouse(screen):
    screen.python("e.model.load('barrier')")
    screen.sees("21% gets through")
    screen.page.wait_for_timeout(1000)
    stage = screen.figure("Potential")
    span = float(screen.python("s = e._panels_in_view()[0].figures[0].axes[0].scale; print(s.max - s.min)"))
    per_pixel = span / stage.locator(".plotarea_background").bounding_box()["width"]
    drag(screen, stage.locator(".dot").first, -40)
    x0, p0, t = map(float, screen.python("print(e.model['x0'], e.model['p0'], e.model.time)").split())
    assert (x0, p0, t) == pytest.approx((-15 - 40 * per_pixel, 2, 0), abs=2 * per_pixel)
    drag(screen, stage.locator(".dot").last, 30)
    assert 2.2 < float(screen.python("print(e.model['p0'])")) < 4
    assert float(screen.python("print(e.model['x0'])")) == x0
    assert not screen.page.get_by_text("21% gets through").is_visible()


def test_the_explorer_exports_a_movie(screen):
    screen.python("import xgwp_widgets.views.controls.export as export; export._FRAMES = 3")
    menu = screen.page.locator("select", has_text="Export…")
    assert (
        Image.open(io.BytesIO(download(screen, lambda: menu.select_option(label="Movie as GIF")))).n_frames
        == 3
    )


def test_the_stage_grows_with_the_window_and_comes_first_in_a_narrow_one(lab, browser):
    with lab.open(browser, EXPLORER, size=(1920, 1080)) as screen:
        screen.sees("Fock populations")
        box, panel = (screen.page.locator(name).first.bounding_box() for name in (".xw", ".jp-NotebookPanel"))
        assert screen.figure("Potential").bounding_box()["height"] >= 400
        assert box["y"] + box["height"] <= panel["y"] + panel["height"]
        screen.page.set_viewport_size({"width": 820, "height": 1100})
        parts = screen.page.get_by_title("Play or pause"), screen.figure("Potential"), screen.slider("D")
        screen.until(lambda: (tops := [part.bounding_box()["y"] for part in parts]) == sorted(tops))
        assert parts[1].bounding_box()["y"] < 1000
