"""Images as PNGs and in films, and equal axes on paper."""

import io
from xml.etree import ElementTree

import bqplot as bq
import numpy as np
import PIL.Image
import pytest
from ipywidgets.widgets.widget import _instances

import xgwp_widgets as xw
from xgwp_widgets.plots.axis import Axis
from xgwp_widgets.plots.plot import Image, Plot
from xgwp_widgets.plots.render import Sheet
from xgwp_widgets.views.plotting import film, marks
from xgwp_widgets.views.plotting.png import png

from ..image_panel import DiscsPanel, DiscsPicture
from ..svg import thumbnail


def opened(data):
    return PIL.Image.open(io.BytesIO(data))


@pytest.mark.parametrize(("count", "mode"), [(1, "P"), (256, "P"), (257, "RGBA")])
def test_a_png_keeps_every_colour_and_has_a_palette_if_they_are_few(count, mode):
    colours = np.random.default_rng(0).integers(256, size=(count, 4))
    pixels = colours[np.arange(21 * 30).reshape(21, 30) % count].swapaxes(0, 1)
    image = opened(png(pixels / 255))
    assert image.mode == mode
    assert np.array_equal(image.convert("RGBA"), pixels)


def test_a_film_encodes_a_still_image_once_and_holds_few_frames_at_a_time(show, monkeypatch):
    panel, shapes, counts, frames = show(DiscsPanel, xw.Simulation()), [], [], DiscsPicture.frames
    monkeypatch.setattr(marks, "png", lambda rgba: shapes.append(rgba.shape) or png(rgba))
    monkeypatch.setattr(DiscsPicture, "frames", lambda self, t: counts.append(len(t)) or frames(self, t))
    widgets = set(_instances)
    shot = film.shoot([(panel._filmed, panel._figures)], panel.model.t_final)
    assert shapes.count((240, 560, 4)) == 1
    assert max(counts) < 10
    assert set(_instances) <= widgets
    (track,) = shot.message["tracks"]
    assert len(track["states"]) >= 260
    last = track["states"][-1]
    start, length = last["image"]["png"]
    assert opened(shot.numbers[start : start + length]).convert("RGBA").getpixel((80, 80)) == (
        255,
        255,
        0,
        204,
    )
    assert last["x"] == pytest.approx([2, 4], abs=0.01)


def test_an_image_that_a_plot_lacks_is_cleared_and_comes_back(show):
    panel = show(DiscsPanel, xw.Simulation())
    images = [mark for mark in panel.figures[0].marks if isinstance(mark, bq.Image)]
    for ratio, opacity in (0, 0), (3, 204):
        old = [mark.image for mark in images]
        panel.show(ratio)
        shown = [np.asarray(opened(mark.image.value).convert("RGBA")) for mark in images]
        assert [rgba[..., 3].max() for rgba in shown] == [opacity] * 2
        assert all(image.comm is None for image in old)


def filled(width, equal=True):
    """A plot that is 2 tall, with an image all over it."""
    image = Image(np.ones((2, 2, 4)), width * np.array([0.25, 0.75]), np.array([0.5, 1.5]))
    return Plot("Filled", Axis(0, width, "x"), Axis(0, 2, "y"), {"image": image}, equal=equal)


def test_equal_axes_on_paper():
    sheet, ratios = Sheet([filled(8)]), []
    for equal in True, False:
        figure = sheet.show([filled(8, equal)], "")
        figure.savefig(io.BytesIO())
        ratios.append(figure.axes[0].bbox.width / figure.axes[0].bbox.height)
    assert ratios[0] == pytest.approx(4, rel=1e-3)
    assert ratios[1] < 2.5


@pytest.mark.parametrize(("width", "place"), [(8, [0, 100, 640, 160]), (2, [140, 0, 360, 360])])
def test_equal_axes_are_centred_in_a_thumbnail(width, place):
    (box,) = ElementTree.fromstring(thumbnail(filled(width)))
    names = "x", "y", "width", "height"
    assert [float(box.get(name)) for name in names] == place
    assert [float(box[0].get(name)) for name in names] == [0, 0, *place[2:]]
