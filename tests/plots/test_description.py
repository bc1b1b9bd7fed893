"""The sentences that a screen reader gets."""

import re

import numpy as np
import pytest

import xgwp_widgets as xw
from xgwp_widgets.plots import sweep_map
from xgwp_widgets.plots.axis import Axis
from xgwp_widgets.plots.description import describe
from xgwp_widgets.plots.named import PANELS
from xgwp_widgets.plots.plot import Curve, Plot
from xgwp_widgets.plots.style import GREY, RED, RUN
from xgwp_widgets.plots.table import table_plot

NUMBER = r"(-?\d+(?:\.\d+)?)"


def said(run, panel, t, index=0):
    return describe(PANELS[panel](run).at(t)[index])


def numbers(pattern, sentence):
    return [float(number) for number in re.search(pattern.replace("#", NUMBER), sentence).groups()]


@pytest.fixture(scope="module")
def coherent():
    return xw.propagate(xw.Harmonic(1), xw.Packet(x0=2.2, width=0.5**0.5), 2 * np.pi)


X, P, HALF = 2.2 * np.cos(1), -2.2 * np.sin(1), np.log(2) ** 0.5


@pytest.mark.parametrize(
    ("panel", "pattern", "expected"),
    [
        ("density", r"peaks at x = # \(at half height it spans # to #", [X, X - HALF, X + HALF]),
        ("momentum", "peaks at p = #", [P]),
        ("mean position", r"at t = 1, mean x is # \(between # and #.*Δx is #", [X, -2.2, 2.2, 0.707]),
        ("energy", r"energy is # \(as at all times", [2.92]),
        ("phase space", "near x = # and p = #, and shows no negative part", [X, P]),
        ("space-time", "starts near x = #, stays between # and #, and ends near #", [2.2, -2.2, 2.2, 2.2]),
        ("levels in time", "the fullest is v = #, with #%", [2, 26]),  # Poisson's, with the mean 2.42
        ("levels", "from # to .* v = 2 drawn at #", [0.5, 2.5]),
    ],
)
def test_a_coherent_state_is_described_as_the_textbook_has_it(coherent, panel, pattern, expected):
    assert numbers(pattern, said(coherent, panel, 1)) == pytest.approx(expected, abs=0.04)


def test_the_wigner_function_of_the_first_excited_state_is_deepest_where_it_is_negative():
    run = xw.propagate(xw.Harmonic(1), xw.Packet(width=0.5**0.5, amplitudes=[0, 1]), 1)
    assert "deeper than" in said(run, "phase space", 0)


def test_a_pulse_is_described_by_its_peak():
    pulse = xw.Pulse(peak=0.3, center=4, fwhm=2, frequency=3)
    run = xw.propagate(xw.Harmonic(1) + xw.Formula("x") * pulse, xw.Packet(), 8)
    assert numbers("strength of # at t = #", said(run, "field", 0)) == pytest.approx([0.3, 4], abs=0.02)


def test_it_says_when_the_run_is_not_trusted(coherent):
    run = xw.PRESETS["morse"].replace(basis_size=3)
    with pytest.warns(xw.AccuracyWarning):
        run = run.propagate()
    for panel in "mean position", "space-time":
        (until,) = numbers("not trusted after t = #", said(run, panel, 0))
        assert until == pytest.approx(run.trusted_until, abs=0.1)
        assert "trusted" not in said(coherent, panel, 0)
    assert "not trusted" in said(run, "spectrum", 0, index=1)


@pytest.mark.parametrize(("name", "count"), [("h2", 15), ("ring", 15), ("tully_1", 12)])
def test_every_panel_gets_one_sentence_without_symbols_or_hints(name, count):
    run, sentences = xw.PRESETS[name].propagate(), []
    for panel in PANELS.keys() - {"classical"}:
        try:
            plots = PANELS[panel](run).at(run.t_final / 2)
        except ValueError:  # it does not suit this run
            continue
        sentences += map(describe, plots)
    assert len(sentences) >= count
    unfit = r"[●◆█■□◀▶⚠⟨]|drag|click|\bnan\b|\. [A-Z]|[^.]$"
    assert [sentence for sentence in sentences if re.search(unfit, sentence)] == []


def test_a_map_names_its_extremes_and_counts_its_runs():
    scenario = xw.Scenario(xw.Harmonic(1), xw.Packet(), np.pi / 2)
    found = xw.sweep(
        scenario, over={"p0": [1, 3], "x0": [0, 1]}, measure=lambda run: run.mean_x[-1] + run.mean_x[0]
    )
    assert describe(sweep_map.heat_map(found, "Sum")) == (
        "Sum against p₀ and x₀: the lowest is 1 at p₀ = 1 and x₀ = 0, and the highest is 4 at p₀ = 3 and x₀ = 1; "
        "runs: 4 converged."
    )


def test_a_table_tells_where_its_well_is():
    x = np.linspace(0.4, 3, 60)
    sentence = describe(table_plot(xw.Tabulated(x, xw.Morse(4.7, 1.9, 0.74)(x) - 31), xw.MOLECULAR))
    assert numbers("# points.*lowest value is # eV at x = # Å", sentence) == pytest.approx(
        [60, -31, 0.74], abs=0.005
    )


@pytest.mark.parametrize(
    ("y", "expected"),
    [
        ([1, 2, 3], "; it goes from 1 eV at x = 0 Å to 3 eV at x = 2 Å"),
        ([1, -1e-17, 1], "; it is lowest at x = 1 Å"),
        ([np.inf, -1e-17, np.nan], "; it is flat at 0 eV"),
        ([np.nan] * 3, ""),
    ],
)
def test_a_new_plot_gets_a_sentence_from_its_curves_and_its_legend(y, expected):
    marks = {"curve": Curve(RUN, np.arange(3.0), np.array(y, float), "gain")}
    legend = ("◆ now", RED), None, ("◀ left 20%", GREY), ("click one", GREY)
    plot = Plot("Gain", Axis(0, 2, "x (Å)"), Axis(-1, 4, "G (eV)"), marks, legend)
    assert describe(plot) == f"Gain: G against x{expected}; left 20%."
