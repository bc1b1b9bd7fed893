"""The units on the sliders of a formula."""

import numpy as np
import pytest

import xgwp_widgets as xw
from xgwp_widgets.plots.captions import caption
from xgwp_widgets.system.formula import with_defaults


def labels(potential, units=xw.MOLECULAR):
    return ", ".join(caption(f"potential.{name}", units, potential) for name in potential.parameters)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("tully_1", "A (hartree), B (1/bohr), C (hartree), D (1/bohr²)"),
        ("nai_crossing", "V (eV), b (1/Å²), R_c (Å)"),
        ("ammonia", "h (cm⁻¹), a (Å)"),
        ("oh_laser", "μ, r_d (Å)"),
        ("rabi", "d, Δ, g"),
    ],
)
def test_the_presets_have_units_unless_they_are_scaled(name, expected):
    assert expected in labels(xw.PRESETS[name].potential, xw.PRESETS[name].units)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("V (d/2 < |x| < d/2 + a)", "V (eV), d (Å), a (Å)"),
        ("V step(x - a)", "V (eV), a (Å)"),
        ("g x if 0 < x < L else inf", "g (eV/Å), L (Å)"),
        ("D(1 − e^(−b(r − 2)))²", "D (eV), b (1/Å)"),
        ("4.7 (1 - exp(-b (x - c)))^2", "b (1/Å), c (Å)"),
        ("A (x/a)^n", "A (eV), a (Å), n"),
        ("-Z/sqrt(x^2 + a^2)", "Z (eV Å), a (Å)"),
        ("min(k (x - 1)^2/2, V)", "k (eV/Å²), V (eV)"),
        ("4 E ((s/r)^12 - (s/r)^6)", "E (eV), s (Å)"),
        ("A/r^12 - B/r^6", "A (eV Å¹²), B (eV Å⁶)"),
        ("x²/2 − F x sin(w t + c)", "F (eV/Å), w (1/fs), c"),
        ("k (x - v t)^2", "k (eV/Å²), v (Å/fs)"),
        ("k (theta - a)^2", "k (eV), a"),
    ],
)
def test_a_formula_settles_the_units_of_its_parameters(text, expected):
    assert labels(with_defaults(text, {})) == expected


@pytest.mark.parametrize(
    "text",
    [
        "m w^2 x^2/2",
        "w^2 x^2/2",
        "A x^n",
        "A sqrt(x)",
        "-14.4 Z/r",
        "E (3/r)^12",
        "A/(1 + x^2)",
        "D (x^2 + x^4)",
        "3 x/a",
        "a x + sin(x/a)",
        "max(x - a, 0)",
        "a x^inf",
    ],
)
def test_a_parameter_with_two_readings_has_no_unit(text):
    assert "(" not in labels(with_defaults(text, {}))


def test_only_a_term_of_the_potential_is_an_energy():
    bump, x = xw.Formula("A exp(-x/a)", A=1, a=1), np.linspace(0, 3, 20)
    assert labels(xw.Tabulated(x, x**2) + bump - bump) == "A (eV), a (Å), A₃ (eV), a₃ (Å)"
    assert labels(bump + bump * bump) == "A (eV), a (Å), A₂, a₂ (Å), A_2_2, a_2_2 (Å)"
    assert labels(27.2 * bump) == "A, a (Å)"


def test_coupled_formulas_must_agree_on_a_shared_parameter():
    curves = {"one": xw.Formula("a x + b", a=1, b=2), "two": xw.Formula("a x^2 - b", a=1, b=2)}
    assert labels(xw.Coupled(curves)) == "a, b (eV)"


def test_a_length_in_nanometres_keeps_its_symbol():
    assert labels(xw.Formula("(x > x0)", x0=1), xw.Units("nm")) == "x₀ (nm)"
