"""The paper's examples, matrix elements and transformations."""

import mpmath
import numpy as np
import pytest
from scipy import constants, integrate, linalg

import xgwp_widgets as xw
from xgwp_widgets.results.result import accuracy_of

from .. import reference
from ..paper_values import EXAMPLES, GAUSSIAN, MORSE, NAI

examples = pytest.mark.parametrize("example", EXAMPLES.values(), ids=EXAMPLES)


@examples
@pytest.mark.parametrize("method", ["xgwp", "grid"])
def test_converged_runs_match_the_published_wave_function(example, method):
    run = xw.propagate(**example["problem"], method=method, tolerance=3e-7, times=2)
    assert run.psi(list(example["psi"])) == pytest.approx(list(example["psi"].values()), abs=1e-6)
    assert (run.mean_x[-1], run.width[-1]) == pytest.approx((example["mean_x"], example["width"]), rel=1e-6)


@examples
def test_the_frame_and_the_exact_amplitudes_match(example):
    run = xw.propagate(
        **example["problem"], basis_size=example["basis_size"], elements="exact", tolerance=1e-8, check=False
    )
    for name, value in example["frame"].items():
        assert getattr(run.frame, name)[-1] == pytest.approx(value, rel=2e-8)
    assert run.amplitudes[-1, :6] == pytest.approx(example["amplitudes"], abs=1e-6)


@examples
def test_errors_by_basis_size_match(example):
    best = xw.propagate(
        **example["problem"], basis_size=200, tolerance=1e-9, check=False, times=2
    ).amplitudes[-1]

    def error(**keywords):
        a = xw.propagate(**example["problem"], **keywords, tolerance=1e-9, check=False, times=2).amplitudes[
            -1
        ]
        return np.linalg.norm(np.pad(a, (0, 200 - len(a))) - best)

    for size, expected in example["errors"].items():
        assert error(basis_size=size, elements="exact") == pytest.approx(expected, rel=0.01)
    assert error(method="gwp") == pytest.approx(example["gwp_error"], rel=0.01)
    assert xw.propagate(**example["problem"], method="gwp").error[-1] == pytest.approx(
        example["gwp_error"], rel=0.01
    )


def test_collocation_reaches_its_figures_on_the_morse_example():
    x = np.arange(5, 517, 0.25)
    u = 10 * (1 - np.exp(-0.02 * (x - 60))) ** 2
    (exact,) = reference.chebyshev(u, reference.packet(x, 19.5), x, [70])
    for size, most in (20, 3e-3), (128, 1e-5):
        assert (
            reference.distance(xw.propagate(**GAUSSIAN["problem"], basis_size=size).psi(x), exact, x) < most
        )


def position(epsilon, size):
    a = reference.ladder(size)
    return (np.conj(epsilon) * a + epsilon * a.T) / np.sqrt(2)


@pytest.mark.parametrize("beta", [0.3, -0.2, 0])
def test_exponential_elements_match_the_operator(beta):
    expected = linalg.expm(-beta * position(1.2 - 0.7j, 90))[:30, :30]
    assert xw.exponential_elements(beta, 1.2 - 0.7j, 30) == pytest.approx(expected, rel=1e-10, abs=1e-12)


def test_exponential_elements_hold_past_the_overflow_of_factorials():
    matrix, eta = xw.exponential_elements(0.5, 3, 200), mpmath.mpf(1.5) / mpmath.sqrt(2)
    for n, m in (199, 199), (199, 171), (180, 3), (44, 43):
        size = mpmath.sqrt(mpmath.factorial(m) / mpmath.factorial(n)) * mpmath.exp(eta**2 / 2)
        assert matrix[n, m] == pytest.approx(
            float(size * (-eta) ** (n - m) * mpmath.laguerre(m, n - m, -(eta**2))), rel=1e-10, abs=0
        )
    with pytest.raises(ValueError, match="overflow"):
        xw.exponential_elements(50, 3, 200)


@pytest.mark.parametrize("power", [0, 1, 2, 3, 4, 7, 12])
@pytest.mark.parametrize("size", [1, 2, 200])
def test_power_elements_match_the_operator(power, size):
    expected = np.linalg.matrix_power(position(0.4 + 0.9j, size + power), power)[:size, :size]
    assert np.allclose(xw.power_elements(power, 0.4 + 0.9j, size), expected, rtol=1e-10, atol=0)


def test_quadrature_and_closed_forms_give_the_same_amplitudes():
    run = xw.propagate(
        lambda x: MORSE(x),
        xw.Packet(19.5),
        70,
        basis_size=20,
        elements="exact",
        tolerance=1e-7,
        check=False,
        times=2,
    )
    assert run.amplitudes[-1, :6] == pytest.approx(GAUSSIAN["amplitudes"], abs=1e-6)


def fock_equations(force, curvature, matrix, x0, p0, size, t_final):
    """The 6 + 2N equations as the paper has them, for a general-purpose integrator."""

    def rates(_, y):
        x = y[0].real
        return [y[1], force(x), y[3], -curvature(x) * y[2], *(-1j * matrix(x, y[2]) @ y[4:])]

    start = np.array([x0, p0, 1, 1j, 1] + [0] * (size - 1))
    return integrate.solve_ivp(rates, (0, t_final), start, "DOP853", rtol=1e-11, atol=1e-12).y[4:, -1]


def test_the_taylor_series_of_lennard_jones_matches_the_papers_sum():
    C1, C2, size, order = 8 * 20.0**12, 8 * 20.0**6, 8, 6

    def derivative(x, k):
        return (
            (-1) ** k
            * (C1 * np.prod(np.arange(12.0, 12 + k)) / x**12 - C2 * np.prod(np.arange(6.0, 6 + k)) / x**6)
            / x**k
        )

    def matrix(x, epsilon):
        powers = [
            np.linalg.matrix_power(position(epsilon, size + order), k)[:size, :size] for k in range(order + 1)
        ]
        return sum(derivative(x, k) / np.prod(np.arange(1, k + 1)) * powers[k] for k in range(3, order + 1))

    expected = fock_equations(
        lambda x: -derivative(x, 1), lambda x: derivative(x, 2), matrix, 21, -0.5, size, 2
    )
    keywords = {
        "basis_size": size,
        "elements": "exact",
        "taylor_order": order,
        "tolerance": 1e-8,
        "check": False,
    }
    for potential in (
        xw.LennardJones(C1, C2),
        xw.Formula("a/x^12 - b/x^6", a=C1, b=C2),
        lambda x: C1 / x**12 - C2 / x**6,
    ):
        assert xw.propagate(potential, xw.Packet(21, -0.5), 2, **keywords).amplitudes[-1] == pytest.approx(
            expected, abs=2e-7
        )


def test_exact_elements_of_a_sum_match_the_operator():
    potential, size = (
        2 * xw.Polynomial([1, 0, 0.2, 0.01, 0.003]) - xw.Exponential(0.5, 0.2) + xw.Harmonic(0.1),
        8,
    )

    def matrix(x, epsilon):
        s, vectors = np.linalg.eigh(position(epsilon, 40))
        rest = (
            potential(x + s)
            - potential(x)
            - potential.derivative(x) * s
            - potential.derivative(x, 2) * s**2 / 2
        )
        return ((vectors * rest) @ vectors.conj().T)[:size, :size]

    expected = fock_equations(
        lambda x: -potential.derivative(x), lambda x: potential.derivative(x, 2), matrix, 1, 0, size, 3
    )
    run = xw.propagate(
        potential, xw.Packet(1), 3, basis_size=size, elements="exact", tolerance=1e-8, check=False
    )
    assert run.amplitudes[-1] == pytest.approx(expected, abs=1e-7)


def test_a_truncated_taylor_series_counts_in_the_error():
    with pytest.warns(xw.AccuracyWarning, match="taylor_order"):
        run = xw.propagate(**GAUSSIAN["problem"], basis_size=40, taylor_order=2)
    assert run.error[-1] == pytest.approx(GAUSSIAN["gwp_error"], rel=0.01)


@pytest.fixture(scope="module")
def wobble():
    packet = xw.Packet(0.8, -0.5, amplitudes=[1, 0.4j, 0.3])
    return xw.propagate(
        xw.Morse(30, 0.09, 0), packet, 14, basis_size=24, tolerance=1e-9, check=False, times=1401
    )


def test_displacing_squeezing_and_rotating_as_operators_gives_the_hermite_sum(wobble):
    a, x = reference.ladder(110), np.linspace(-6, 6, 41)
    for k in 0, 300, 1400:
        f = wobble.frame[k]
        beta, xi = (f.x0 + 1j * f.p0) / np.sqrt(2), f.r * np.exp(1j * f.phi)
        state = np.pad(wobble.amplitudes[k], (0, 86)) * np.exp(
            -1j * (np.arange(110) + 0.5) * f.theta - 1j * f.phase
        )
        state = (
            linalg.expm(beta * a.T - beta.conj() * a)
            @ linalg.expm((xi.conj() * a @ a - xi * a.T @ a.T) / 2)
            @ state
        )
        expected = sum(c * reference.oscillator_state(n, x) for n, c in enumerate(state))
        assert wobble.psi(x, wobble.times[k]) == pytest.approx(expected, abs=1e-9)


def test_gwp_is_hellers_gaussian():
    def rates(_, y):
        x, p, alpha, _ = y
        u, slope, curvature = (MORSE.derivative(x.real, k) for k in range(3))
        return [p, -slope, -2 * alpha**2 - curvature / 2, 1j * alpha + p**2 / 2 - u]

    start = [19.5, 0.7, 0.25j / 1.3**2, 0.7 * 19.5 + 0.25j * np.log(2 * np.pi * 1.3**2)]
    x0, p0, alpha, gamma = integrate.solve_ivp(rates, (0, 70), start, "DOP853", rtol=1e-12, atol=1e-12).y[
        :, -1
    ]
    run, x = xw.propagate(MORSE, xw.Packet(19.5, 0.7, 1.3), 70, method="gwp"), np.linspace(250, 350, 21)
    assert (run.frame.alpha[-1], run.frame.gamma[-1]) == pytest.approx((alpha, gamma), abs=1e-7)
    assert run.psi(x) == pytest.approx(np.exp(1j * (alpha * (x - x0) ** 2 + p0 * (x - x0) + gamma)), abs=1e-7)


def test_billings_coefficients_obey_their_equation(wobble):
    c, f, k, n, curve = wobble.billing_amplitudes, wobble.frame[900], 900, np.arange(24), wobble.potential
    s, vectors = np.linalg.eigh(position(f.epsilon, 24))
    rest = curve(f.x0 + s) - curve(f.x0) - curve.derivative(f.x0) * s - curve.derivative(f.x0, 2) * s**2 / 2
    coupling = (vectors * rest) @ vectors.conj().T * np.exp(-1j * f.angle * (n[:, None] - n))
    rate = (8 * (c[k + 1] - c[k - 1]) - (c[k + 2] - c[k - 2])) / 0.12
    assert 1j * rate == pytest.approx(f.alpha.imag * (2 * n + 1) * c[k] + coupling @ c[k], abs=1e-6)


def test_the_evolution_matrix_carries_any_start(wobble):
    matrix, start = wobble.evolution_matrix(5.5), np.array([0, 0.6, 0, 0.8j])
    other = xw.propagate(
        wobble.potential,
        xw.Packet(0.8, -0.5, amplitudes=start),
        5.5,
        basis_size=24,
        tolerance=1e-9,
        check=False,
    )
    assert matrix[:, :4] @ start == pytest.approx(other.amplitudes[-1], abs=1e-7)
    assert matrix @ matrix.conj().T == pytest.approx(np.eye(24), abs=1e-11)


def test_atomic_and_molecular_units_give_the_same_molecule():
    bohr, hartree = constants.value("Bohr radius") * 1e10, constants.value("Hartree energy in eV")
    time, amu = constants.value("atomic unit of time") * 1e15, constants.atomic_mass / constants.m_e
    potential, packet = (
        xw.Exponential(0.813 / hartree, 4.08 * bohr, 2.67 / bohr),
        xw.Packet(2.67 / bohr, width=0.056 / bohr),
    )
    run = xw.propagate(
        potential, packet, 100 / time, mass=NAI["problem"]["mass"] * amu, units=xw.ATOMIC, tolerance=1e-7
    )
    assert run.psi(np.array(list(NAI["psi"])) / bohr) / np.sqrt(bohr) == pytest.approx(
        list(NAI["psi"].values()), abs=1e-6
    )
    assert run.frame.p0[-1] / bohr == pytest.approx(NAI["frame"]["p0"], rel=1e-7)


def test_the_two_curves_of_nai_have_their_published_shape():
    nai = xw.PRESETS["nai"]
    assert nai.well.derivative(2.6719) / nai.well.derivative(2.6719, 2) == pytest.approx(0, abs=1e-4)
    assert nai.well(2.6719) == pytest.approx(-3.0857, abs=1e-4)
    assert nai.well(7.009) == pytest.approx(nai.potential(7.009), abs=2e-4)
    assert nai.replace(start="level").initial_state().width == pytest.approx(0.0554, abs=3e-4)
    assert accuracy_of(nai.propagate()).exit_time(high=7.009) is None
    longer = nai.replace(t_final=200)
    time = accuracy_of(longer.propagate(basis_size=20)).exit_time(high=7.009)
    assert longer.propagate(method="grid").probability(low=7.009, t=time) == pytest.approx(0.01, rel=0.15)


def test_the_largest_basis_gives_the_reference_values_too():
    run = xw.PRESETS["morse"].propagate(basis_size=1024, times=2, check=False)
    assert run.mean_x[-1] == pytest.approx(GAUSSIAN["mean_x"], abs=1e-4)


def test_the_automatic_basis_meets_a_tight_tolerance_with_nearly_the_fewest_states():
    x, morse = np.arange(0, 614.4, 0.3), xw.Morse(10, 0.02, 60)
    (true,) = reference.chebyshev(
        10 * (1 - np.exp(-0.02 * (x - 60))) ** 2, reference.packet(x, 19.5), x, [70]
    )
    run = xw.propagate(morse, xw.Packet(19.5), 70, tolerance=1e-6)
    fewer = xw.propagate(
        morse, xw.Packet(19.5), 70, tolerance=1e-6, basis_size=int(0.8 * run.basis_size), check=False
    )
    assert reference.distance(run.psi(x), true, x) == pytest.approx(run.error[-1], rel=0.2)
    assert run.error.max() < 1e-6 < reference.distance(fewer.psi(x), true, x)
