"""The first screen in a real browser: that it fits, and that everyone can use it."""

import pytest
from axe_playwright_python.sync_playwright import Axe

import xgwp_widgets as xw
from xgwp_widgets.views.explorer import _TABS

from .lab import EXPLORER, ROOT, Screen, served

# What reaches past the box that shows it.
CUT_OFF = """root => {
    const boxes = root.querySelectorAll(".xw-controls, .xw-intro, .widget-label, .widget-readout, button, .widget-html-content");
    const cut = [...boxes].filter(box => box.offsetWidth && (box.scrollWidth > box.clientWidth + 1 ||
        (box.matches(".xw-controls") && box.scrollHeight > box.clientHeight + 1)));
    for (const text of root.querySelectorAll("text.label"))
        if (text.textContent && text.getBoundingClientRect().right > text.closest("svg").getBoundingClientRect().right + 1) cut.push(text);
    return cut.map(box => box.textContent.slice(0, 60));
}"""
# The height of the packet's outline, on the right of the middle of the stage.
RIGHT_HAND_HEIGHT = """figure => {
    const middle = figure.querySelector(".plotarea_background").getBBox().width / 2 + 40;
    const path = [...figure.querySelectorAll("path.line")].find(path => path.style.fillOpacity === "0.5");
    const heights = [...path.getAttribute("d").matchAll(/([-\\d.]+),([-\\d.]+)/g)].filter(p => p[1] > middle).map(p => +p[2]);
    return Math.max(...heights) - Math.min(...heights);
}"""

# Collects the names that leave the page while something still points to them.
WATCH_NAMES = """root => {
    const lost = [], named = label => root.querySelector(`[aria-labelledby="${label.id}"]`);
    new MutationObserver(changes => {
        for (const node of changes.flatMap(change => [...change.removedNodes]))
            lost.push(...[...node.querySelectorAll?.("[id]") ?? []].filter(named).map(label => label.textContent));
    }).observe(root, { childList: true, subtree: true });
    return lost;
}"""


def serious(screen, within=".xw-explorer"):
    found = Axe().run(screen.page, context=within).response
    assert found["passes"]
    return [
        (one["id"], [node["html"][:120] for node in one["nodes"]])
        for one in found["violations"]
        if one["impact"] in ("serious", "critical")
    ]


def test_every_preset_fits_a_small_window_with_nothing_cut_off(lab, browser):
    with lab.open(browser, notebook=ROOT / "notebooks" / "explorer.ipynb") as screen:
        screen.sees("Converged")
        screen.python("e = _")
        explorer, window = (
            screen.page.locator(".xw-explorer"),
            screen.page.locator(".jp-NotebookPanel").bounding_box(),
        )

        def faults():
            box = explorer.bounding_box()
            too_tall = box["y"] + box["height"] > window["y"] + window["height"]
            return explorer.evaluate(CUT_OFF) + ["too tall"] * too_tall

        for name, preset in xw.PRESETS.items():
            screen.python(f"e.model.load({name!r})")
            screen.page.locator(".xw-title", has_text=preset.title).wait_for()
            screen.until(lambda: not screen.page.locator(".xw-blank:visible, .xw-stale:visible").count())
            screen.page.wait_for_timeout(300)
            screen.until(lambda: not faults(), lambda name=name: f"{name}: {faults()}")


def test_what_tunnels_is_tall_enough_to_see(screen):
    screen.python("e.model.load('barrier')")
    screen.sees("right 21%")
    screen.page.wait_for_timeout(500)
    screen.until(lambda: screen.figure("Potential").evaluate(RIGHT_HAND_HEIGHT) >= 20)
    styles = screen.page.locator(".xw-tabs .lm-TabBar-tabLabel")
    dim = "all => all.filter(tab => getComputedStyle(tab).fontStyle === 'italic').map(tab => tab.textContent)"
    screen.until(lambda: styles.evaluate_all(dim) == ["Levels", "Convergence"])
    screen.python("e.model.load('forced')")
    screen.until(lambda: styles.evaluate_all(dim) == ["Spectrum"])


def test_no_slider_moves_under_the_hand_when_the_note_goes_and_the_run_fails(screen):
    before = screen.slider("x₀").bounding_box()
    screen.drag("x₀", 0.45)
    screen.sees("You have changed this example")
    screen.sees("■ true packet")
    assert screen.slider("x₀").bounding_box() == before


def test_one_button_fills_the_screen_with_larger_text_and_the_mouse_still_hits(screen):
    page, title = screen.page, screen.page.locator(".xw-title")
    small = title.bounding_box()["height"]
    page.get_by_role("button", name="Full screen").click()
    try:
        screen.until(lambda: title.bounding_box()["height"] > 1.2 * small)
        assert page.locator(".xw-beside").bounding_box()["height"] == pytest.approx(768, abs=40)
        figure = screen.figure("Potential")
        width = figure.bounding_box()["width"]
        screen.until(
            lambda: 0.85 * width < figure.locator(".plotarea_background").bounding_box()["width"] < width
        )
        screen.drag("x₀", 0.1)
        screen.until(lambda: float(screen.python("print(e.model['x0'])")) == pytest.approx(10, abs=1))
    finally:
        page.get_by_role("button", name="Full screen").click()
    screen.until(lambda: title.bounding_box()["height"] == small)


@pytest.mark.parametrize("dark", [False, True])
def test_axe_finds_nothing_serious(lab, browser, dark):
    with lab.open(browser, EXPLORER, dark=dark) as screen:
        screen.until(lambda: any(screen.curves("Squeezing")))
        assert serious(screen) == []
        screen.type_in("x₀", 45)
        screen.sees("Use the exact grid")
        screen.unfold()
        assert serious(screen) == []
        screen.python("e.model.load('barrier')")
        for title in list(_TABS)[1:]:
            screen.tab(title)
            screen.page.wait_for_timeout(1000)
            assert serious(screen) == [], title


def test_a_screen_reader_hears_the_controls_the_plots_and_the_time(screen):
    page = screen.page
    page.get_by_role("slider", name="Basis size").wait_for()  # though it has never had the focus
    page.get_by_role(
        "img", name="The packet on its potential at t = 70 lies mostly between 27"
    ).first.wait_for()
    screen.python("e.model.load('nai'); e.model.time = 25")
    page.get_by_role("slider", name="x₀ (Å)").wait_for()
    page.get_by_role("img", name="The packet on its potential at t = 25 fs").first.wait_for()
    page.locator('[aria-valuetext="time 25.0 fs of 100 fs"]').wait_for()
    page.get_by_role("button", name="Phase", pressed=False).click()
    page.get_by_role("button", name="Phase", pressed=True).wait_for()


def test_a_plot_keeps_its_name_while_it_gains_curves(lab, browser):
    with lab.open(browser, EXPLORER) as screen:
        screen.page.get_by_role("img", name="The packet on its potential at t = 70").first.wait_for()
        lost = screen.page.locator(".xw-explorer").evaluate_handle(WATCH_NAMES)
        lines = screen.figure("Potential").locator("path.line")
        before = lines.count()
        screen.type_in("x₀", 45)
        screen.sees("■ true packet")
        screen.until(lambda: lines.count() > before)
        assert lost.json_value() == []


def test_the_keyboard_alone_works_the_screen(screen):
    page, keys = screen.page, screen.page.keyboard

    def tab_to(control):
        for _ in range(60):
            if control.evaluate("control => control === document.activeElement"):
                return
            keys.press("Tab")
        raise AssertionError("the focus never got there")

    page.get_by_role("button", name="Reset").focus()
    tab_to(page.get_by_role("slider", name="Basis size"))
    keys.press("ArrowUp")
    screen.sees("with 21 states")
    tab_to(page.get_by_role("button", name="More settings"))
    keys.press("Enter")
    screen.slider("Final time").wait_for()
    tab_to(page.get_by_role("tab", name="Motion"))
    keys.press("ArrowRight")
    keys.press("Enter")
    screen.sees("Level populations")
    tab_to(page.get_by_role("button", name="Play or pause"))
    keys.press("Enter")
    screen.sees("Pause")
    keys.press("Space")
    tab_to(page.get_by_role("slider", name="The moment on show"))
    keys.press("Home")
    screen.until(lambda: screen.python("print(e.model.time)") == "0.0")
    assert page.locator(".jp-Cell").count() == page.locator(".jp-CodeCell").count() == 1


def test_on_a_phone_the_stage_stays_in_view_while_a_finger_moves_any_slider(browser, tmp_path):
    phone = browser.new_context(viewport={"width": 390, "height": 844}, has_touch=True, is_mobile=True)
    with served(tmp_path) as address, phone:
        screen = Screen(page := phone.new_page())
        page.goto(address("explorer"))
        screen.until(lambda: any(screen.curves("Potential")))
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        for label in "D", "a₃":
            screen.slider(label).scroll_into_view_if_needed()
            before, (handle, track) = (
                screen.curves("Potential"),
                (
                    screen.slider(label).locator(part).bounding_box()
                    for part in (".noUi-touch-area", ".noUi-base")
                ),
            )
            assert min(handle["width"], handle["height"]) >= 44
            page.touchscreen.tap(track["x"] + 0.7 * track["width"], track["y"] + track["height"] / 2)
            screen.until(lambda before=before: screen.curves("Potential") != before)
            stage = screen.figure("Potential").locator(".plotarea_background").bounding_box()
            assert (
                0
                < stage["y"]
                < stage["y"] + stage["height"]
                <= page.locator(".xw-controls").bounding_box()["y"]
            )
        assert serious(screen) == []
        assert screen.errors == []
