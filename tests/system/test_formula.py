import builtins
import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xgwp_widgets as xw
from xgwp_widgets.io.numbers import typed_number
from xgwp_widgets.system.formula import with_defaults

from ..paper_values import GAUSSIAN

X = np.array([0.3, 1.1, 2.7])
MORSE = 5 * (1 - np.exp(-0.7 * (X - 1))) ** 2


@pytest.mark.parametrize(
    ("text", "parameters", "expected"),
    [
        ("D*(1 - np.exp(-beta*(x - 1)))**2", {"D": 5, "beta": 0.7}, MORSE),
        ("D(1 − e^(−β(r − 1)))²", {"D": 5, "beta": 0.7}, MORSE),
        ("V(R) = E [1 - Exp{-gamma(R-Re)}]^2", {"E": 5, "γ": 0.7, "Re": 1}, MORSE),
        ("lambda·(1 - math.e**(-b(x-x₀)))^2", {"lambda_": 5, "b": 0.7, "x0": 1}, MORSE),
        ("2x + 3x^2 - -x", {}, 3 * X + 3 * X**2),
        ("-x^2 + 2^-x + 2^3^2", {}, -(X**2) + 2.0**-X + 512),
        ("1/2 k x² + ½x", {"k": 3}, 1.5 * X**2 + X / 2),
        ("βx + 2e-1x + 2e^x", {"β": 3}, 3.2 * X + 2 * np.exp(X)),
        ("4(x⁻¹² − x⁻⁶)", {}, 4 * (X**-12 - X**-6)),
        (
            "|x - 1| |x| + √x + sech²(x) + ln(pi)",
            {},
            abs(X - 1) * X + X**0.5 + np.cosh(X) ** -2 + np.log(np.pi),
        ),
        ("x/2/r*e + max(x, 1) step(x - 2)", {"r": 4, "e": 3}, 3 * X / 8 + X * (X > 2)),
        ("7", {}, np.full(3, 7.0)),
        ("text self x", {"text": 2, "self": 3}, 6 * X),
    ],
)
def test_formulas_are_taken_as_typed(text, parameters, expected):
    formula = xw.Formula(text, **parameters)
    assert formula(X) == pytest.approx(expected, rel=1e-13)
    assert formula.derivative(X) == pytest.approx(
        (formula(X + 1e-6) - formula(X - 1e-6)) / 2e-6, rel=1e-6, abs=1e-7
    )
    assert formula._repr_latex_().startswith("$")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 (|x - 1| < 1/2)", [0, 2, 0]),
        ("V(x) = 5 (0.3 ≤ x < 2.7)", [5, 5, 0]),
        ("1 if x < 1 else 2 if x <= 1.1 else inf", [1, 2, np.inf]),
        ("np.where((x < 1) | (x > 2), np.inf, -x)", [np.inf, -1.1, np.inf]),
        ("where((x > 1) & (x < 2), 1, 0) + (x > 2)|x|", [0, 1, 2.7]),
        ("x < 1 or not x < 2 and x != 5", [1, 0, 1]),
        ("inf (x < 1) + ∞ step(x - 2)", [np.inf, 0, np.inf]),
        ("(x > 1) log(x - 1)", [0, np.log(0.1), np.log(1.7)]),
        ("mod(x, 1) + floor(x) + ceil(x)", [1.3, 3.1, 5.7]),
        ("3 (2 x % 2 < 1) + (floor(x) == 2)", [3, 3, 1]),
        ("np.heaviside(x - 1.1, 0.25)", [0, 0.25, 1]),
    ],
)
def test_cases_are_taken_as_typed(text, expected):
    formula = xw.Formula(text)
    assert formula(X) == pytest.approx(expected)
    assert formula._repr_latex_().startswith("$")


def test_a_new_word_that_is_given_a_value_is_still_a_parameter():
    assert xw.Formula("inf x + mod floor", inf=2, mod=3, floor=4)(1) == 14


@pytest.mark.parametrize("text", ["V0 theta(x - 1)", "V0 θ(x - 1)", "V0 Θ[x - 1]"])
def test_theta_with_no_value_is_the_step(text):
    assert with_defaults(text, {"V0": 3})(X) == pytest.approx([0, 3, 3])


@pytest.mark.parametrize(
    ("text", "name", "reading", "as_product"),
    [
        ("delta(x)", "delta", "Dirac's delta", 2 * X),
        ("δ(x - 1)", "delta", "Dirac's delta", 2 * (X - 1)),
        ("H(x - 1)", "H", "the unit step", 2 * (X - 1)),
        ("3 u(x)", "u", "the unit step", 6 * X),
        ("theta(x)^2", "theta", "the unit step", 2 * X**2),
        ("f(x)", "f", "a function", 2 * X),
        ("J0(3x)", "J0", "a function", 6 * X),
        ("x - 0.1j", "j", "the imaginary unit", X - 0.2),
        ("exp(i x)", "i", "the imaginary unit", np.exp(2 * X)),
    ],
)
def test_a_name_with_two_readings_is_refused_with_both_unless_it_has_a_value(text, name, reading, as_product):
    with pytest.raises(ValueError, match=f"reads as {reading}.*give.* a value"):
        with_defaults(text, {})
    assert with_defaults(text, {name: 2})(X) == pytest.approx(as_product)


@pytest.mark.parametrize(
    "text", ["k(x - 1)^2", "H(x^2 - 1)^2", "H (|x| < 1)", "b(x - 1)", "J(J + 1)/x^2", "k(x)^2"]
)
def test_an_ordinary_product_needs_no_value(text):
    assert list(with_defaults(text, {}).parameters.values()) == [1]


@pytest.mark.parametrize("potential", [lambda x: x**2 - 0.1j, lambda x: -1j if x > 3 else 0])
def test_a_complex_potential_is_refused_as_complex(potential):
    with pytest.raises(ValueError, match="must be real, but is complex"):
        xw.propagate(potential, xw.Packet(), 1)


def test_a_root_of_a_negative_x_is_undefined_and_not_complex():
    assert xw.propagate(lambda x: 0 if x > 99 else x**1.5, xw.Packet(50), 0.1).error.max() < 1e-3


def test_cases_are_typeset_as_cases():
    assert xw.Formula("V if 0 < x <= a else inf", V=1, a=1)._repr_latex_() == (
        r"$\displaystyle U(x) = \begin{cases} V & {0} < x \le a \\ \infty & \text{otherwise} \end{cases}$"
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "the formula ends"),
        ("x +* 2", "character 4"),
        ("2 (x + 1", "character 3.*never closed"),
        ("x + 1)", "character 6.*unexpected"),
        ("0,5 x", "decimals with a point"),
        ("expp(x)", "Did you mean exp"),
        ("sin x", "needs brackets"),
        ("kx^2", r"write k\*x"),
        ("1/2x", "above or below the line"),
        ("e^-2x", "part of the exponent"),
        ("x 2", "sign such as"),
        ("z^2", "x, r or R"),
        ("r + R", "both r and R"),
        ("a x", "needs a value for a"),
        ("9**9**9**9", "too large"),
        ("x + 1/0", "too large"),
        ("1.5D-3 x^2", "Fortran's exponent"),
        ("1 if x > 0", "needs an 'else'"),
        ("1 for x > 0", "write cases as in"),
        ("where(x > 0, 1)", "takes 3 arguments"),
        ("x + inf - inf if 1 else " * 60 + "0", "nest at most"),
        ("(" * 900 + "x" + ")" * 900, "nest at most"),
        ("-" * 1500 + "x", "nest at most"),
        ("x+" * 1000 + "x", "at most 2000 characters"),
        ("__import__('os')", "no meaning"),
        ("x.real", "no meaning"),
        ("<b>x</b>", "found '<'"),
    ],
)
def test_a_mistake_is_pointed_at(text, words):
    with pytest.raises(ValueError, match=words):
        xw.Formula(text)


def test_the_text_is_never_run(monkeypatch):
    xw.Formula("a x^3", a=1).derivative(1.0)  # SymPy's own imports
    seen = []
    for name in "eval", "exec", "compile":
        real = getattr(builtins, name)
        monkeypatch.setattr(
            builtins, name, lambda source, *a, real=real, **k: seen.append(source) or real(source, *a, **k)
        )
    formula = xw.Formula("marker x^3", marker=2)
    assert formula.derivative(1.0, 2) == 12
    assert "marker" in formula._repr_latex_()
    assert not [source for source in seen if "marker" in str(source)]


@pytest.mark.parametrize(
    "text",
    [
        "x + " + "^".join(["(x/x+x/x)"] * 7),
        "*".join(f"sin(x+{k})" for k in range(170)),
        "sin(" * 20 + "x" + ")" * 20,
    ],
)
def test_formulas_that_would_swamp_sympy_still_answer(text):
    formula = xw.Formula(text)
    assert formula.derivative(X, 4).shape == (3,)
    formula._repr_latex_()


def test_typesetting_keeps_the_form():
    assert (
        xw.Formula("2*3x - (β - x)", beta=1)._repr_latex_()
        == r"$\displaystyle U(x) = {2} \cdot {3}\,x - \left(\beta - x\right)$"
    )


@pytest.mark.parametrize(
    ("name", "typeset"),
    [
        ("Bmag", r"\mathit{Bmag}"),
        ("tdot", r"\mathit{tdot}"),
        ("E_abs", r"E_{\mathit{abs}}"),
        ("omega0", r"\omega_{0}"),
        ("hbar", r"\hbar"),
        ("a_b_c", r"\mathit{a\_b\_c}"),
    ],
)
def test_a_name_is_typeset_as_it_is_spelt(name, typeset):
    assert xw.Formula(f"{name} * x", **{name: 1})._repr_latex_().endswith(rf"= {typeset}\,x$")


def test_a_formula_runs_the_papers_example():
    run = xw.propagate(
        xw.Formula("D(1 - e^(-b(x - 60)))^2", D=10, b=0.02), xw.Packet(19.5), 70, tolerance=1e-5
    )
    assert run.psi(list(GAUSSIAN["psi"])) == pytest.approx(list(GAUSSIAN["psi"].values()), abs=1e-5)


leaves = st.sampled_from([("x", X), ("2", 2.0), ("0.5", 0.5), ("π", np.pi)])
trees = st.recursive(
    leaves,
    lambda inner: st.one_of(
        st.builds(lambda a, b: (f"{a[0]} + {b[0]}", a[1] + b[1]), inner, inner),
        st.builds(lambda a, b: (f"{a[0]} − ({b[0]})", a[1] - b[1]), inner, inner),
        st.builds(lambda a, b: (f"({a[0]})[{b[0]}]", a[1] * b[1]), inner, inner),
        st.builds(lambda a: (f"-sin({a[0]})^2", -(np.sin(a[1]) ** 2)), inner),
    ),
    max_leaves=12,
)


@given(trees)
def test_generated_formulas_have_their_values(tree):
    assert xw.Formula(tree[0])(X) == pytest.approx(tree[1] + 0 * X, abs=1e-9)


@settings(max_examples=400)
@given(
    st.lists(
        st.sampled_from([*"x19.e+-*/^()[]|,√²⁻ β_=½<%&", "exp", "max", "np.", " if ", " else ", "inf"]),
        max_size=10,
    ).map("".join)
    | st.text(max_size=8)
)
def test_any_text_gives_a_curve_or_a_value_error(text):
    with contextlib.suppress(ValueError):
        assert with_defaults(text, {})(X).shape == (3,)


@pytest.mark.parametrize(
    "text", ["0,5", " .5 ", "1/2", "50 %", "5e-1", "5 × 10^-1", "5*10**(-1)", "+0,500", "5·10⁻¹"]
)
def test_numbers_are_taken_as_typed(text):
    assert typed_number("it", text) == 0.5


@pytest.mark.parametrize("text", ["", "1,234", "1/0", "nan", "1e999", "3 eV", "1 2"])
def test_doubtful_numbers_are_refused(text):
    with pytest.raises(ValueError, match=r"^it "):
        typed_number("it", text)
