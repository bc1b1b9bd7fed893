"""Choosing an example by its card: in the Explorer, and on the index."""

import pytest
from playwright.sync_api import expect

import xgwp_widgets as xw
from xgwp_widgets.presets.topics import TOPICS

from .lab import FIGURES, ROOT, Screen, served
from .test_serving import PAUSE

TITLES = {name: preset.title for name, preset in xw.PRESETS.items()}


def opener(screen):
    return screen.page.get_by_role("button", name="Examples", exact=True)


def card(screen, title):
    return screen.page.get_by_role("button", name=title, exact=True)


def opened(screen):
    opener(screen).click()
    dialog = screen.page.get_by_role("dialog", name="Examples")
    dialog.locator(".xw-card:focus").wait_for()
    return dialog


def shows(screen, title):
    screen.until(lambda: screen.python("print(e.model.title)") == title)


def test_an_example_is_chosen_by_keys_that_jupyterlab_leaves_alone(screen):
    page, (first, second, *_) = screen.page, TOPICS
    assert page.locator(".xw-card").count() == 0
    assert opener(screen).bounding_box()["height"] == 28
    opener(screen).focus()
    for key, name in (
        ("Enter", first.presets[0]),
        ("End", TOPICS[-1].presets[-1]),
        ("Home", first.presets[0]),
        ("Tab", first.presets[1]),
        ("ArrowRight", first.presets[2]),
        ("m", first.presets[2]),  # which would turn the cell into Markdown
        ("ArrowDown", second.presets[2]),
        ("ArrowLeft", second.presets[1]),
        ("ArrowUp", first.presets[1]),
    ):
        page.keyboard.press(key)
        expect(card(screen, TITLES[name])).to_be_focused()
        expect(card(screen, TITLES[name])).to_be_in_viewport(ratio=0.99)
    page.keyboard.press("Enter")
    shows(screen, chosen := TITLES[first.presets[1]])
    expect(opener(screen)).to_be_focused()

    page.keyboard.press("Space")
    expect(card(screen, chosen)).to_be_focused()
    expect(page.locator(".xw-card[aria-current=true]")).to_have_text([chosen])
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_be_hidden()
    expect(opener(screen)).to_be_focused()
    shows(screen, chosen)


def test_the_cross_and_a_click_outside_close_the_cards(screen):
    for close in card(screen, "Close").click, lambda: screen.page.mouse.click(5, 400):
        dialog = opened(screen)
        dialog.get_by_role("heading", name=TOPICS[0].title).click()
        screen.page.keyboard.press("m")  # with the focus on no card
        close()
        expect(dialog).to_be_hidden()
        expect(opener(screen)).to_be_focused()


def test_a_title_of_ones_own_is_shown_as_text_under_yours(screen):
    title = "<b>V</b> &amp; x < 2"
    expect(opened(screen).get_by_role("group", name="Yours")).to_be_hidden()
    screen.page.keyboard.press("Escape")
    screen.python(f"e.model.load(xw.PRESETS['free'].replace(title={title!r}))")
    screen.example(TITLES["step"])
    shows(screen, TITLES["step"])
    own = opened(screen).get_by_role("group", name="Yours").get_by_role("button")
    expect(own).to_have_text([title])
    own.click()
    shows(screen, title)


@pytest.mark.parametrize(("width", "height", "zoom"), [(1366, 768, 1), (390, 844, 1), (1920, 1080, 1.7)])
def test_the_cards_fit_the_window_with_their_whole_titles(screen, width, height, zoom):
    page, size = screen.page, screen.page.viewport_size
    page.set_viewport_size({"width": width, "height": height})
    try:
        if zoom > 1:
            view = page.locator(".jp-OutputArea .xw").first
            view.evaluate(f"view => {{ view.style.zoom = {zoom}; return view.requestFullscreen() }}")
        dialog = opened(screen)
        box = dialog.bounding_box()
        assert 0 <= box["x"] < box["x"] + box["width"] <= width
        assert 0 <= box["y"] < box["y"] + box["height"] <= height
        cut = "all => all.filter(e => e.scrollWidth > e.clientWidth).length"
        assert dialog.locator(".xw-shelf, .xw-card, .xw-caption").evaluate_all(cut) == 0
        card(screen, TITLES["nai"]).click()
        shows(screen, TITLES["nai"])
    finally:
        page.evaluate("document.fullscreenElement && document.exitFullscreen()")
        page.set_viewport_size(size)


def test_a_card_on_the_served_index_leads_to_its_example_under_a_base_url_and_after_a_pause(
    browser, tmp_path
):
    with served(tmp_path, "--base_url=/class/") as address, browser.new_page() as page:
        screen = Screen(page)
        page.add_init_script(PAUSE)
        page.goto(address("index").replace("/voila/", "/class/voila/"))
        page.get_by_role("link", name=TITLES["double_well"]).click()
        page.wait_for_selector(FIGURES)
        assert page.url.endswith("/class/voila/render/explorer.ipynb?preset=double_well")
        expect(opened(screen).locator("[aria-current=true]")).to_have_text([TITLES["double_well"]])
        assert screen.errors == []


def test_a_card_on_the_index_in_jupyterlab_opens_an_explorer_in_view(lab, browser):
    with lab.open(browser, notebook=ROOT / "notebooks" / "index.ipynb") as screen:
        page = screen.page
        for name, slider in ("forced", "F"), ("barrier", "V"):
            page.get_by_role("link", name="The Explorer").scroll_into_view_if_needed()
            card(screen, TITLES[name]).click()
            expect(screen.slider(slider)).to_be_in_viewport()
            expect(opener(screen)).to_be_in_viewport()
        widths = page.locator(".jp-RenderedMarkdown td img").evaluate_all(
            "all => all.map(e => e.naturalWidth)"
        )
        assert (len(widths), all(widths), screen.errors) == (10, True, [])
