"""Panels as plain data."""

import subprocess
import sys

import numpy as np
import pytest

import xgwp_widgets as xw
from xgwp_widgets.plots.averages import AveragesPicture
from xgwp_widgets.plots.convergence import ConvergencePicture
from xgwp_widgets.plots.density import DensityPicture
from xgwp_widgets.plots.momentum import MomentumPicture
from xgwp_widgets.plots.phase_space import PhaseSpacePicture
from xgwp_widgets.plots.populations import PopulationPicture
from xgwp_widgets.plots.potential import PotentialPicture
from xgwp_widgets.plots.space_time import SpaceTimePicture
from xgwp_widgets.plots.spectrum import SpectrumPicture
from xgwp_widgets.plots.squeezing import SqueezingPicture
from xgwp_widgets.results.instant import Instant

PICTURES = [
    AveragesPicture,
    MomentumPicture,
    PhaseSpacePicture,
    PopulationPicture,
    PotentialPicture,
    SpaceTimePicture,
    SpectrumPicture,
    SqueezingPicture,
    DensityPicture,
    lambda run: ConvergencePicture(run, xw.convergence(run, sizes=[2, 8])),
]


@pytest.mark.parametrize("make", PICTURES)
def test_many_frames_at_once_are_those_of_each_time_alone(make):
    picture, times = make(xw.PRESETS["nai"].propagate()), [0, 33.3, 100]
    compared = 0
    for t, plots in zip(times, picture.frames(times), strict=True):
        for plot, alone in zip(plots, picture.at(t), strict=True):
            assert (plot.title, plot.legend) == (alone.title, alone.legend)
            assert plot.x.limits == pytest.approx(alone.x.limits)
            for name, mark in plot.marks.items():
                for ours, theirs in zip(mark, alone.marks[name], strict=True):
                    if isinstance(ours, np.ndarray | float) and np.asarray(ours).dtype.kind != "U":
                        assert np.allclose(ours, theirs, atol=1e-6)
                        compared += np.size(ours)
    assert compared > 100


def test_a_mark_that_does_not_move_is_one_object_in_every_frame():
    (first,), (last,) = PotentialPicture(xw.PRESETS["morse"].propagate()).frames([60, 70])
    assert [name for name in first.marks if first.marks[name] is not last.marks[name]] == ["now"]


def test_pictures_need_no_widget_library():
    code = (
        "import sys, xgwp_widgets as xw; from xgwp_widgets.plots.density import DensityPicture as P; "
        "print(*P(xw.PRESETS['morse'].propagate()).at(70)[0].columns(), '#', *sys.modules)"
    )
    columns, modules = subprocess.check_output(
        [sys.executable, "-X", "utf8", "-c", code], encoding="utf-8"
    ).split("#")
    assert "XGWP" in columns
    assert {"bqplot", "ipywidgets", "traitlets"}.isdisjoint(modules.split())


def test_a_curve_that_is_not_a_number_is_never_drawn(model, monkeypatch):
    monkeypatch.setattr(Instant, "momentum_density", lambda _, p: np.full(len(p), np.nan))
    panel = xw.MomentumPanel(model)
    assert "is not a number" in panel._message.value
    assert "xw-blank" in panel._dom_classes
