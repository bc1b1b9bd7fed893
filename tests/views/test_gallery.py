"""The examples' topics, their thumbnails, and what the cards cost while they are closed."""

import base64
import io
import os
import re
import subprocess
import sys
from xml.etree import ElementTree

import nbformat
import numpy as np
import PIL.Image
import pytest

import xgwp_widgets as xw
from xgwp_widgets.plots.axis import Axis
from xgwp_widgets.plots.plot import Curve, Fill, Image, Plot, Texts
from xgwp_widgets.plots.style import RUN
from xgwp_widgets.presets.topics import TOPICS
from xgwp_widgets.views import cards
from xgwp_widgets.views.controls.examples import ExampleMenu

from .. import thumbnails
from ..svg import thumbnail

REMAKE = "run: python -m tests.pictures thumbnails"


def lines(svg):
    """The points of each line of each path."""
    parts = (part for path in re.findall(r' d="(.*?)"', svg) for part in path.split("M")[1:])
    return [np.array(re.findall(r"-?\d+", part), int).reshape(-1, 2).cumsum(axis=0) for part in parts]


def of_marks(**marks):
    return thumbnail(Plot("A title", Axis(0, 4, "x"), Axis(0, 2, "y"), marks))


def test_every_preset_is_in_exactly_one_topic_and_has_a_title_of_its_own():
    assert sorted(name for topic in TOPICS for name in topic.presets) == sorted(xw.PRESETS)
    assert len({preset.title for preset in xw.PRESETS.values()}) == len(xw.PRESETS)


def test_the_manuals_gallery_has_the_same_topics():
    sections = (thumbnails.ROOT / "docs" / "gallery.md").read_text("utf-8").split("\n## ")[1:]
    found = [(text.splitlines()[0], tuple(re.findall(r"presets/(\w+)\.png", text))) for text in sections]
    assert found == [(topic.title, topic.presets) for topic in TOPICS]


def test_every_preset_has_a_small_thumbnail_of_its_present_problem():
    shipped = {path.stem: path.read_text("utf-8") for path in thumbnails.FOLDER.iterdir()}
    assert sorted(shipped) == sorted(xw.PRESETS), REMAKE
    assert [name for name, svg in shipped.items() if thumbnails.fingerprint(name) not in svg] == [], REMAKE
    assert sum(map(len, shipped.values())) < 184_000
    lessons = nbformat.read(thumbnails.INDEX, 4).cells[-1].source
    assert lessons == thumbnails.with_pictures(lessons), REMAKE


@pytest.mark.parametrize(
    ("change", "outdated"), [({"x0": 19.6}, True), ({"x0": 19.5 + 1e-12}, False), ({"note": "New."}, False)]
)
def test_a_thumbnail_is_outdated_by_physics_and_not_by_words_or_rounding(change, outdated, monkeypatch):
    before = thumbnails.fingerprint("morse")
    monkeypatch.setattr(xw, "PRESETS", {"morse": xw.PRESETS["morse"].replace(**change)})
    assert (thumbnails.fingerprint("morse") != before) == outdated


@pytest.mark.parametrize("name", ["squeezed", "barrier", "tully_1", "morse_excited", "magnetic"])
def test_a_thumbnail_is_drawn_as_the_package_would_draw_it_now(name):
    """Each line's bounds are compared, since rounding may change which of its points are kept."""
    shipped, fresh = (
        np.array([[line.min(axis=0), line.max(axis=0)] for line in lines(svg)]).clip(0, 640)
        for svg in (cards.thumbnail_of(name), thumbnails.drawn(name))
    )
    assert shipped == pytest.approx(fresh, abs=6), REMAKE


def test_a_thumbnail_keeps_a_curves_corners_and_no_text():
    x = np.linspace(0, 4, 401)
    svg = of_marks(
        peak=Curve(RUN, x, 2 - abs(x - 2), fill=Fill("bottom", 0.5)),
        unused=Curve(RUN),
        words=Texts(x[:1], x[:1], np.array(["E"])),
    )
    area, stroke = lines(svg)
    assert stroke.tolist() == [[0, 360], [320, 0], [640, 360]]
    assert area.tolist() == [*stroke.tolist(), [640, 360], [0, 360]]
    assert "".join(ElementTree.fromstring(svg).itertext()).strip() == ""


def test_a_thumbnail_takes_several_lines_and_draws_a_gap_as_a_wall():
    x, y = np.array([[0.0, 1, 2], [2, 3, 4]]), np.array([[1.0, 1, 1], [np.nan, 0, np.inf]])
    level, walls = lines(of_marks(rows=Curve(RUN, x, y, gaps=True)))
    assert level.tolist() == [[0, 180], [320, 180]]
    assert walls.tolist() == [[320, -360], [480, 360], [640, -360]]


def test_an_image_in_a_thumbnail_is_in_its_place_and_the_right_way_up():
    rgba = np.zeros((2, 2, 4))
    rgba[1, 0] = 1  # high y, low x
    (image,) = ElementTree.fromstring(of_marks(cells=Image(rgba, np.array([2.5, 3.5]), np.array([0.5, 1.5]))))
    assert [image.get(name) for name in ("x", "y", "width", "height")] == ["320", "0", "320", "360"]
    with PIL.Image.open(io.BytesIO(base64.b64decode(image.get("href").partition(",")[2]))) as pixels:
        assert np.asarray(pixels)[..., 3].tolist() == [[255, 0], [0, 0]]


def test_no_thumbnail_is_read_until_the_browser_asks(show, monkeypatch):
    read = []
    monkeypatch.setattr(cards, "thumbnail_of", lambda name: read.append(name) or "")
    menu = show(ExampleMenu, xw.Simulation())
    menu.model.load("free")
    assert read == []
    menu._chooser.channel._handle_custom_msg({}, [])
    assert sorted(read) == sorted(xw.PRESETS)


def test_the_card_of_a_changed_example_brings_the_example_back_and_keeps_the_change(show):
    menu, free = show(ExampleMenu, xw.Simulation("free")), xw.PRESETS["free"]
    offer = menu._chooser.channel
    menu.model["p0"] = 0.25
    for title in free.title, "A card that is gone":
        offer._handle_custom_msg({"chosen": title}, [])
        assert (menu.model.scenario, offer.present, offer.yours) == (free, free.title, ["Yours: Free packet"])


def test_the_served_cards_need_no_widgets_and_no_matplotlib():
    code = "import sys, xgwp_widgets as xw; print(xw.gallery()._repr_html_().count('<svg'), *sys.modules)"
    environment = os.environ | {"VOILA_BASE_URL": "/"}
    count, *loaded = subprocess.check_output([sys.executable, "-c", code], text=True, env=environment).split()
    assert int(count) == len(xw.PRESETS)
    assert {"ipywidgets", "bqplot", "anywidget", "matplotlib", "PIL"}.isdisjoint(loaded)
