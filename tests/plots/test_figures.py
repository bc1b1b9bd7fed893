"""Figures and movies by matplotlib."""

import base64
import io
import re
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image

import xgwp_widgets as xw
from xgwp_widgets.plots.axis import Axis
from xgwp_widgets.plots.named import PANELS
from xgwp_widgets.plots.plot import Curve, Plot
from xgwp_widgets.plots.style import RUN
from xgwp_widgets.plots.thinning import thinned


@pytest.fixture(scope="module")
def run():
    return xw.propagate(xw.Harmonic(1), xw.Packet(2), np.pi)


def titles(figure):
    return [title for axes in figure.axes if (title := axes.get_title("left"))]


def test_the_default_figure_is_the_motion_tab_with_its_time_and_numbers():
    figure = xw.PRESETS["nai"].propagate().plot(t=50)
    assert titles(figure) == ["Potential", "Density", "Fock populations", "Squeezing"]
    assert figure.get_suptitle().startswith("t = 50 fs\nU = A exp(")
    assert "x₀ = 2.67 Å" in figure.get_suptitle()
    assert titles(xw.PRESETS["barrier"].propagate().plot())[2:] == ["Energies", "Sides of x = 0.5"]


def test_the_density_is_that_of_the_coherent_state(run):
    (line,) = (line for line in run.plot("density", t=1).axes[0].lines if line.get_label() == "XGWP")
    x, y = line.get_data()
    assert y == pytest.approx(np.exp(-((x - 2 * np.cos(1)) ** 2)) / np.sqrt(np.pi), abs=1e-6)


@pytest.mark.parametrize("panel", PANELS)
def test_every_panel_draws_and_asks_for_no_mouse(run, panel):
    needs = {"field": "quench", "curve populations": "rabi", "adiabatic populations": "rabi"}
    figure = (xw.PRESETS[needs[panel]].propagate() if panel in needs else run).plot(panel)
    assert np.asarray(Image.open(io.BytesIO(figure._repr_png_()))).std() > 5
    words = [text.get_text() for axes in figure.axes if axes.legend_ for text in axes.legend_.texts]
    assert not re.search("drag|click|throw", " ".join(words))


def test_a_wrong_run_says_so_on_its_figure():
    with pytest.warns(xw.AccuracyWarning):
        wrong = xw.PRESETS["morse"].replace(x0=45).propagate()
    assert "not trusted" in wrong.plot("density").get_suptitle()
    assert "not trusted" not in wrong.plot("density", t=1).get_suptitle()


def test_bad_requests_are_refused_before_any_work(run, tmp_path):
    with pytest.raises(ValueError, match="density"):
        run.plot("densty")
    with pytest.raises(ValueError, match="between 0 and"):
        run.plot(t=4)
    with pytest.raises(ValueError, match=r"\.gif"):
        run.animate(tmp_path / "movie.avi")
    with pytest.raises(FileNotFoundError, match="folder that exists"):
        run.animate(tmp_path / "none" / "movie.gif")
    assert list(tmp_path.iterdir()) == []


def test_a_movie_shows_the_packet_cross_the_well(run, tmp_path, capsys):
    run.animate(tmp_path / "a.gif", "potential", frames=3, fps=10)
    assert "3/3" in capsys.readouterr().err
    run.animate(tmp_path / "a.html", "potential", frames=3, progress=False)
    page = [
        Image.open(io.BytesIO(base64.b64decode(png)))
        for png in re.findall('"(iVBOR.*?)"', (tmp_path / "a.html").read_text("utf-8"))
    ]

    def centre(frame):
        """Of the strong blue of the packet, and not the pale one of its copies."""
        red, _, blue = np.asarray(frame.convert("RGB"), int).transpose(2, 0, 1)
        return np.nonzero((blue - red > 70) & (red > 110))[1].mean() / frame.width

    with Image.open(tmp_path / "a.gif") as gif:
        assert (gif.n_frames, gif.info["duration"]) == (3, 100)
        centres = [centre(gif.seek(k) or gif) for k in range(3)]
    assert centres == pytest.approx([centre(frame) for frame in page], abs=0.02)
    assert np.diff(centres).max() < -0.1


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
def test_an_mp4_has_its_frames(run, tmp_path):
    run.animate(tmp_path / "a.mp4", "density", frames=3, progress=False)
    subprocess.run(["ffmpeg", "-loglevel", "error", "-i", "a.mp4", "%d.png"], cwd=tmp_path, check=True)
    assert len(list(tmp_path.glob("*.png"))) == 3


def test_without_ffmpeg_an_mp4_names_the_other_formats(run, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(ValueError, match=r"needs ffmpeg.*\.gif or \.html"):
        run.animate(tmp_path / "a.mp4")


def test_levels_sweeps_and_convergence_studies_plot_themselves(run):
    rungs = [
        line.get_ydata()[0]
        for line in xw.eigenstates(xw.Harmonic(1), 3).plot().axes[0].lines
        if len(line.get_ydata()) == 2
    ]
    assert rungs == pytest.approx([0.5, 1.5, 2.5])
    scenario = xw.Scenario(xw.Harmonic(1), xw.Packet(2), np.pi)
    swept = xw.sweep(scenario, over={"x0": [1, 2, 3]}, measure=lambda run: run.mean_x[-1], progress=False)
    assert swept.plot().axes[0].lines[0].get_ydata() == pytest.approx([-1, -2, -3], abs=1e-6)
    assert "Error by basis size" in titles(xw.convergence(xw.PRESETS["morse"], sizes=[4, 16]).plot())


@pytest.mark.parametrize(("fps", "frames"), [(60, 6), (12, 3)])
def test_a_gif_lasts_as_long_as_asked_with_no_delay_that_a_browser_would_stretch(run, tmp_path, fps, frames):
    run.animate(tmp_path / "a.gif", "density", frames=frames, fps=fps, progress=False)
    with Image.open(tmp_path / "a.gif") as gif:
        delays = [gif.seek(k) or gif.info["duration"] for k in range(gif.n_frames)]
    assert (sum(delays), min(delays) >= 20) == (1000 * frames / fps, True)


def test_a_curves_name_stays_text():
    name = r"$\ce{NaI}$"
    curves = xw.Coupled({name: xw.Harmonic(1), "b": xw.Harmonic(2)}, {(name, "b"): 0.1})
    figure = xw.propagate(curves, xw.Packet(1), 1).plot()
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert name in figure.get_suptitle()


@pytest.mark.parametrize("fringes", [0, 40])
def test_a_films_curve_has_fewer_points_and_the_same_look(fringes):
    x = np.linspace(-6, 6, 900)
    y = np.exp(-(x**2)) * np.cos(fringes * x / 4) ** 2
    curve = thinned(Plot("", Axis(-6, 6, ""), Axis(0, 1, ""), {"a": Curve(RUN, x, y)})).marks["a"]
    assert len(curve.x) < len(x) / 4
    corners = curve.x / 12 + 1j * curve.y
    drawn = np.linspace(corners[:-1], corners[1:], 200).ravel()
    assert abs((x / 12 + 1j * y)[::3, None] - drawn).min(axis=1).max() < 2e-3
