"""The numbers that each panel sends to the browser, against the result and against closed forms."""

import io

import bqplot as bq
import numpy as np
import PIL.Image
import pytest

import xgwp_widgets as xw

from .. import reference

CASES = {
    "morse": lambda: xw.Simulation("morse"),
    "wrong": lambda: xw.Simulation("morse", x0=45),
    "real units": lambda: xw.Simulation("nai", amplitudes=[1, 0.5j], t_final=180),
    "thermal": lambda: xw.Simulation("i2_b", start="thermal", temperature=100),
    "grid": lambda: xw.Simulation("eckart", tolerance=1e-4),
}


@pytest.fixture(scope="module", params=CASES)
def midway(request):
    model = CASES[request.param]()
    model.time = 0.6 * model.t_final
    return model


def limits(scale):
    return scale.min, scale.max


def marks(figure, kind=bq.Lines):
    return [mark for mark in figure.marks if type(mark) is kind and len(mark.x)]


def legend(figure):
    return " ".join(label.text[0] for label in marks(figure, bq.Label))


def line(figure, values, within=1e-9, clipped=False):
    """The line whose y is ``values(x)``. Unless it may be ``clipped``, it lies within its axes."""

    def matches(mark):
        low, high = limits(mark.scales["y"])
        if len(mark.x) < 5 or low is None:
            return False
        try:
            expected = values(mark.x)
        except ValueError:  # another line, whose points are no times of the run
            return False
        if np.shape(expected) != mark.y.shape:
            return False
        drawn = np.clip(mark.y, low, high) if clipped else mark.y
        return np.allclose(drawn, np.clip(expected, low, high), rtol=0, atol=within * (high - low))

    found = [mark for mark in marks(figure) if matches(mark)]
    assert found, "no line has these values"
    return found[-1]


def uprights(figure):
    return [mark.x[0] for mark in marks(figure) if len(mark.x) == 2 and mark.x[0] == mark.x[1]]


def check_time_axis(figure, model):
    run = model.result
    assert limits(figure.axes[0].scale) == (0, run.t_final)
    assert uprights(figure) == [model.time]
    bands = [(mark.x.min(), mark.x.max()) for mark in marks(figure) if len(mark.x) == 4]
    doubted = run.trusted_until < run.t_final
    assert (bands, "not trusted" in legend(figure)) == ([(run.trusted_until, run.t_final)] * doubted, doubted)


def pixels(figure):
    """The centres of the picture's pixels, and its colours from 0 to 1, with y rising."""
    (mark,) = marks(figure, bq.Image)
    rgba = np.asarray(PIL.Image.open(io.BytesIO(mark.image.value)).convert("RGBA"))
    height, width, _ = rgba.shape
    x, y = (np.linspace(*ends, 2 * n + 1)[1::2] for ends, n in ((mark.x, width), (mark.y, height)))
    return x, y, rgba[::-1] / 255


def heller(model):
    run = model.result
    return xw.propagate(run.potential, run.packet, run.t_final, method="gwp", mass=run.mass, units=run.units)


def at(model, times):
    return model.scenario.propagate(times=times, check=False)


def test_the_density_panel(midway, show):
    (figure,), run, t = show(xw.DensityPanel, midway).figures, midway.result, midway.time
    own = line(figure, lambda x: run.density(x, t))
    assert own.y.sum() * (own.x[1] - own.x[0]) == pytest.approx(1, abs=2e-3)
    assert limits(own.scales["x"]) == (own.x[0], own.x[-1])
    assert line(figure, lambda x: heller(midway).density(x, t), 1e-5, clipped=True).line_style == "dashed"
    dotted = [mark for mark in marks(figure) if mark.line_style == "dotted"]
    assert len(dotted) == (run.method != "grid")
    for exact in dotted:
        assert exact.y == pytest.approx(midway.exact.density(exact.x, t))


def test_the_density_panel_draws_psi_on_request(show):
    model = xw.Simulation(xw.Polynomial([0]), xw.Packet(1, 3, 0.8), 2)
    panel = show(xw.DensityPanel, model)
    next(child for child in panel.children if getattr(child, "description", "") == "Re, Im").value = True
    assert len(marks(panel.figures[0])) == 3
    for part, dashes, name in (
        (np.real, "solid", "Re"),
        (np.imag, "dashed", "Im"),
        (np.abs, "solid", "modulus"),
    ):
        drawn = line(panel.figures[0], lambda x, part=part: part(reference.free_gaussian(x, 2, 1, 3, 0.8)))
        assert drawn.line_style == dashes
        assert np.array_equal(panel.columns()[f"{name}: ψ"], drawn.y)
        assert drawn.x[1] - drawn.x[0] < 0.5 / 3


def test_the_momentum_panel(midway, show):
    (figure,), run, t = show(xw.MomentumPanel, midway).figures, midway.result, midway.time
    own = line(figure, lambda p: run.momentum_density(p, t))
    assert own.y.sum() * (own.x[1] - own.x[0]) == pytest.approx(1, abs=2e-3)
    rough = line(figure, lambda p: heller(midway).momentum_density(p, t), 1e-5, clipped=True)
    assert (own.line_style, rough.line_style) == ("solid", "dashed")


def test_the_potential_panel(midway, show):
    (figure,), run = (panel := show(xw.PotentialPanel, midway)).figures, midway.result
    curve = line(figure, run.potential, clipped=True)
    assert run.probability(curve.x[0], curve.x[-1], run.times[::10]).min() > 0.997
    if midway.well:
        assert line(figure, midway.well, clipped=True).line_style == "dashed"
    arrow = [] if midway.packet.p0 else [float(run.frame_at(0).x0)]  # one of no length
    assert uprights(figure) == pytest.approx([*arrow, *([midway.boundary[0]] if midway.boundary else [])])
    drawn, scales = panel._shown[0].marks, []
    for outline, t in (drawn["start"], 0), (drawn.get("failed") or drawn["now"], midway.time):
        base, size = outline.y[0], np.sqrt(run.density(outline.x[1:-1], t))
        assert base == pytest.approx(run.energy[0], rel=1e-4)
        assert any(np.array_equal(mark.y, outline.y) for mark in marks(figure))
        low = size < 0.9 * size.max()  # the tip of the tallest may be pressed into view
        scales += list((outline.y[1:-1] - base)[low] / size[low])
        assert outline.y.max() < figure.axes[1].scale.max
    assert scales == pytest.approx([scales[0]] * len(scales))


def test_the_potential_panel_marks_a_tables_points(show):
    x = np.linspace(-8, 8, 33)
    (figure,) = show(xw.PotentialPanel, xw.Simulation(xw.Tabulated(x, x**2), xw.Packet(2), 3)).figures
    (points, *_), (low, high) = marks(figure, bq.Scatter), limits(figure.axes[0].scale)
    assert points.x.tolist() == x[(low < x) & (x < high)].tolist()
    assert points.y == pytest.approx(points.x**2)


def test_the_population_panel(midway, show):
    panel, populations = show(xw.PopulationPanel, midway), midway.result.populations_at(midway.time)
    (bars,) = marks(panel.figures[0])
    x, y = bars.x.reshape(-1, 4), bars.y.reshape(-1, 4)
    assert x.mean(axis=1) == pytest.approx(np.arange(len(populations)))
    assert y.max(axis=1).clip(-10) == pytest.approx(np.log10(populations.clip(1e-10)))
    assert y.min(axis=1).max() < bars.scales["y"].min
    assert np.array_equal(panel.columns()["population"], populations)
    outside = f"outside the basis: {1 - populations.sum():.1%}"
    assert (outside in legend(panel.figures[0])) == (midway.method == "grid")


def test_the_squeezing_panel(midway, show):
    (figure,), frame_at = show(xw.SqueezingPanel, midway).figures, midway.result.frame_at
    r = line(figure, lambda t: frame_at(t).r)
    theta = line(figure, lambda t: frame_at(t).theta)
    phi = line(figure, lambda t: np.unwrap(frame_at(t).phi))
    assert [mark.scales["y"] for mark in (r, phi, theta)] == [figure.axes[k].scale for k in (1, 2, 2)]
    assert [mark.line_style for mark in (r, phi, theta)] == ["solid", "dashed", "dash_dotted"]
    assert (r.x[0], r.x[-1]) == pytest.approx((0, midway.t_final))
    check_time_axis(figure, midway)


@pytest.mark.parametrize(
    ("choice", "mean", "other"),
    [("position", "mean_x", "width"), ("momentum", "mean_p", "momentum_width"), ("energy", "energy", "norm")],
)
def test_the_averages_panel(midway, show, choice, mean, other):
    panel = show(xw.AveragesPanel, midway, choice)
    (figure,), run = panel.figures, at(midway, next(iter(panel.columns().values())))
    start = run.frame[0]
    classical = {
        "position": run.frame.x0,
        "momentum": run.frame.p0,
        "energy": run.potential(start.x0) + run.units.kinetic(run.mass) * start.p0**2 / 2 + 0 * run.times,
    }
    assert line(figure, lambda _: getattr(run, mean), 1e-6).line_style == "solid"
    assert line(figure, lambda _: getattr(run, other), 1e-6).scales["y"] is figure.axes[2].scale
    assert line(figure, lambda _: classical[choice], 1e-6).line_style == "dashed"
    check_time_axis(figure, midway)


@pytest.mark.filterwarnings("ignore::xgwp_widgets.AccuracyWarning")
def test_the_spectrum_panel(midway, show):
    (signal, lines), run = show(xw.SpectrumPanel, midway).figures, midway.result
    assert len(line(signal, lambda t: abs(at(midway, t).autocorrelation), 1e-6).x) >= 600
    check_time_axis(signal, midway)
    drawn = line(lines, lambda energies: np.interp(energies, *run.spectrum()), clipped=True)
    assert drawn.y.sum() * (drawn.x[1] - drawn.x[0]) == pytest.approx(1, abs=0.03)
    assert f"resolution {run.resolution:.3g}" in legend(lines)
    assert ("not trusted" in legend(lines)) == (run.trusted_until < run.t_final)


@pytest.mark.parametrize("view", ["orbit", "close", "moving"])
def test_the_phase_space_panel_paints_the_wigner_function(midway, show, view):
    panel = show(xw.PhaseSpacePanel, midway)
    panel.children[0].value = view
    x, p, rgba = pixels(panel.figures[0])
    wigner = midway.result.wigner(x, p, midway.time, moving=view == "moving")
    signed = rgba[..., 3] ** (1 / 0.6) * np.sign(rgba[..., 2] - rgba[..., 0])  # blue above zero, red below
    assert abs(signed - wigner / max(abs(wigner).max(), 1e-3)).max() < 0.01


def test_the_phase_space_panel_draws_the_orbit_the_ellipse_and_the_start(show):
    model = xw.Simulation(xw.Harmonic(1), xw.Packet(2, -1, 0.25), 3, time=0.9)
    (figure,) = show(xw.PhaseSpacePanel, model).figures
    (orbit, ellipse), (start,) = marks(figure), marks(figure, bq.Scatter)
    z = orbit.x + 1j * orbit.y
    assert (abs(z), z[-1]) == (pytest.approx(5**0.5), pytest.approx((2 - 1j) * np.exp(-3j)))
    back = (ellipse.x + 1j * ellipse.y) * np.exp(0.9j) - (2 - 1j)
    assert np.hypot(back.real / 0.25, back.imag / 2) == pytest.approx(2)
    assert [*start.x, *start.y] == pytest.approx([2, -1])


def test_the_space_time_panel(show):
    model = xw.Simulation(xw.Polynomial([0]), xw.Packet(1, 3, 0.8), 4, time=1)
    (figure,) = show(xw.SpaceTimePanel, model).figures
    t, x, rgba = pixels(figure)
    density = abs(reference.free_gaussian(x[:, None], t, 1, 3, 0.8)) ** 2
    assert abs(rgba[..., 3] ** (1 / 0.8) - density / density.max(axis=0)).max() < 0.03
    assert (t[0], t[-1]) == pytest.approx((0, 4))
    line(figure, lambda t: 1 + 3 * t)
    check_time_axis(figure, model)


def test_the_convergence_panel(show):
    model = xw.Simulation("morse", x0=35, time=40)
    by_size, by_time, densities = show(xw.ConvergencePanel, model).figures
    run, study = model.result, xw.convergence(model)
    here, points = marks(by_size, bq.Scatter)
    assert points.x.tolist() == study.sizes.tolist()
    assert 10**points.y == pytest.approx(study.error)
    line(by_size, lambda _: np.log10(study.error))
    assert (here.x[0], 10 ** here.y[0]) == pytest.approx((20, run.error.max()), rel=0.01)
    line(by_time, lambda t: np.log10(np.interp(t, run.times, run.error) + 1e-300), clipped=True)
    for figure in by_size, by_time:
        assert [-2, -2] in [mark.y.tolist() for mark in marks(figure)]
    check_time_axis(by_time, model)
    shown = [*(one for one in study.runs if one.basis_size in (4, 20, 128)), model.exact]
    for mark, one in zip(marks(densities), shown, strict=True):
        assert mark.y == pytest.approx(one.density(mark.x, 40))


def test_the_map_panel(model, show):
    found = xw.sweep(model, over={"x0": [19.5, 30, 45, -1e6], "D": [10, 10.5]}, progress=False)
    panel = show(xw.MapPanel, model, found)
    (figure,) = panel.figures
    x, y, rgba = pixels(figure)
    red, green, blue = np.transpose([rgba[abs(y).argmin(), abs(x - k).argmin(), :3] for k in range(4)])
    assert (blue[0] > red[0], green[1] > 0.8 > green[2], red[2] > blue[2], red[3] == blue[3]) == (True,) * 4
    signs = next(label for label in marks(figure, bq.Label) if len(label.x) > 1)
    cells = {(x, y): text for x, y, text in zip(signs.x, signs.y, signs.text, strict=True)}
    assert [cells.get((k, 0)) for k in range(4)] == [None, "~", "×", "!"]
    assert [list(axis.tick_labels.values()) for axis in figure.axes] == [
        ["19.5", "30", "45", "-1e6"],
        ["10", "10.5"],
    ]
    assert np.array_equal(panel.columns()["error"], found.error, equal_nan=True)


def test_the_map_runs_upward(model, show):
    found = xw.sweep(model, over={"D": [10], "x0": [19.5, 45]}, progress=False)
    _, y, rgba = pixels(show(xw.MapPanel, model, found).figures[0])
    converged, wrong = (rgba[abs(y - row).argmin(), 0] for row in (0, 1))
    assert converged[2] > converged[0] and wrong[0] > wrong[2]


@pytest.mark.parametrize(
    ("kind", "labels"),
    [
        (xw.PotentialPanel, ["x (Å)", "U (eV)"]),
        (xw.DensityPanel, ["x (Å)", "|ψ|² (1/Å)"]),
        (xw.MomentumPanel, ["p (ħ/Å)", "density (Å/ħ)"]),
        (xw.SqueezingPanel, ["t (fs)", "r", "φ, θ (rad)"]),
        (xw.AveragesPanel, ["t (fs)", "⟨x⟩ (Å)", "Δx (Å)"]),
        (xw.SpectrumPanel, ["E (eV)", "intensity (per eV)"]),
        (xw.PhaseSpacePanel, ["x (Å)", "p (ħ/Å)"]),
        (xw.SpaceTimePanel, ["t (fs)", "x (Å)"]),
    ],
)
def test_axes_carry_their_quantity_and_unit(kind, labels, show):
    assert [axis.label for axis in show(kind, xw.Simulation("nai")).figures[-1].axes] == labels
