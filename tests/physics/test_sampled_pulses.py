"""Fields from samples, and products of potentials."""

import itertools

import numpy as np
import pytest
from scipy import integrate, interpolate

import xgwp_widgets as xw
from xgwp_widgets.base import limits
from xgwp_widgets.results.result import run_of

from .. import reference

X, WELL = xw.Formula("x"), xw.Harmonic(1)
T = np.linspace(0, 60, 60_000)
FIELD = 0.3 * np.exp(-(((T - 30) / 8) ** 2)) * np.cos(T - 30)


def displaced(t, field, end):
    """⟨x⟩ of an oscillator that this force has pushed from rest."""
    return integrate.trapezoid(field * np.sin(end - t), x=t)


@pytest.mark.parametrize("method", ["xgwp", "grid"])
def test_samples_drive_an_oscillator_as_greens_function_says(method):
    run = xw.propagate(WELL - X * xw.SampledPulse(T, FIELD), xw.Packet(), 60, method=method)
    assert run.mean_x[-1] == pytest.approx(displaced(T, FIELD, 60), abs=1e-4)


@pytest.mark.parametrize("method", ["xgwp", "grid"])
@pytest.mark.parametrize("background", [0, 1])
def test_one_odd_sample_among_sixty_thousand_is_not_stepped_over(method, background):
    field = background * FIELD
    field[41_234] += 400
    run = xw.propagate(WELL - X * xw.SampledPulse(T, field), xw.Packet(), 60, method=method)
    kick = 400 * T[1] * np.sin(60 - T[41_234])
    assert run.mean_x[-1] == pytest.approx(background * displaced(T, FIELD, 60) + kick, abs=1e-3)


@pytest.mark.parametrize("method", ["xgwp", "grid"])
def test_a_short_late_record_starts_and_stops_abruptly(method):
    pulse = xw.SampledPulse([0.03, 0, 0.01, 0.02], [5, 5, 5, 5], scale=2, delay=90)
    run = xw.propagate(WELL - X * pulse, xw.Packet(), 100, method=method)
    assert run.mean_x[-1] == pytest.approx(10 * (np.cos(9.97) - np.cos(10)), abs=1e-4)


def test_few_uneven_samples_on_coupled_curves_agree_with_fixed_steps():
    t = np.sort(np.append([0, 6], np.random.default_rng(1).uniform(0, 6, 40)))
    field, x = np.sin(np.pi * t / 6) ** 2 * np.cos(3 * t), np.arange(-12, 12, 1 / 8)
    spline = interpolate.CubicSpline(t, field)
    system = xw.Coupled({"g": WELL, "e": xw.Harmonic(1, 1) + 3}, {("g", "e"): X * xw.SampledPulse(t, field)})
    curves = [lambda x, t: x**2 / 2, lambda x, t: (x - 1) ** 2 / 2 + 3]
    start = np.array([reference.packet(x), 0 * x])
    psi = reference.split_operator(curves, {(0, 1): lambda x, t: x * spline(t)}, start, x, [0, 6], t, 0.01, 1)
    assert reference.distance(xw.propagate(system, xw.Packet(), 6).psi(x, curve="e"), psi[-1, 1], x) < 1e-4


@pytest.mark.parametrize("figures", [17, 7, 5])
def test_sixty_thousand_samples_take_no_more_steps_than_their_formula_however_they_are_rounded(figures):
    rounded = [float(f"{value:.{figures}g}") for value in FIELD]
    fields = xw.SampledPulse(T, rounded), xw.Formula("0.3 exp(-((t - 30)/8)^2) cos(t - 30)")
    sampled, typed = (xw.propagate(WELL - X * field, xw.Packet(), 60) for field in fields)
    assert len(run_of(sampled).trajectory.times) < 1.5 * len(run_of(typed).trajectory.times)
    assert sampled.mean_x == pytest.approx(typed.mean_x, abs=1e-5)


def test_a_refusal_for_noise_names_the_smoothing_which_keeps_its_effect(monkeypatch):
    monkeypatch.setattr(limits, "_clock", itertools.count(step=3e-3).__next__)  # alike on every machine
    noisy = FIELD + 0.003 * np.random.default_rng(0).normal(size=len(T))
    pulse, quick = xw.SampledPulse(T, noisy), {"method": "xgwp", "limits": xw.Limits(seconds=10)}
    assert pulse(T[::999]) == pytest.approx(noisy[::999])
    with pytest.raises(xw.LimitError, match=r"pulse.smoothed\(\)"):
        xw.propagate(WELL - X * pulse, xw.Packet(), 60, **quick)
    run = xw.propagate(WELL - X * pulse.smoothed(), xw.Packet(), 60, **quick)
    assert run.mean_x[-1] == pytest.approx(displaced(T, noisy, 60), abs=3e-5)
    assert run.mean_x[-1] != pytest.approx(displaced(T, FIELD, 60), abs=1e-4)


LASER, FS = xw.Laser(800, 1e12, 10, 30), np.linspace(0, 60, 601)
VOLTS_PER_METRE = 2.744924e9 * np.exp(-2 * np.log(2) * ((FS - 30) / 10) ** 2) * np.cos(2.3545645 * (FS - 30))


def table(header, time=1.0, field=1.0, form="{} {}\n"):
    return (header + "\n" + "".join(map(form.format, FS * time, VOLTS_PER_METRE * field))).encode()


@pytest.mark.parametrize(
    ("data", "keywords"),
    [
        (table("t (fs)  E (V/m)"), {}),
        (table("Time/ps,Field [MV/cm],Envelope", 1e-3, 1e-8, "{},{},1\n"), {}),
        (table("# time in s, electric field in V/Å", 1e-15, 1e-10), {}),
        (table("# all in atomic units", 41.341373, 1 / 5.14220675e11), {}),
        (table("t;E(t)\nas;GV/m", 1e3, 1e-9, "{};{}\n").replace(b".", b","), {}),
        (table("", field=1e-5), {"time": "fs", "field": "kV/cm"}),
    ],
)
def test_a_field_from_a_file_acts_as_the_laser_that_it_records(data, keywords):
    pulse, t = xw.SampledPulse.read(data, **keywords), np.linspace(1, 59, 77)
    assert pulse(t) == pytest.approx(LASER(t), abs=1e-4 * LASER(30))
    run = xw.propagate(WELL + 2 * pulse, xw.Packet(), 1, units=xw.ATOMIC)
    assert run.potential(0, 41.341373 * 30) == pytest.approx(2 * LASER(30) / 27.211386, rel=1e-5)


def test_a_field_without_units_stands_as_it_is_but_not_in_silence_beside_real_ones():
    pulse = xw.SampledPulse.read(table("t E", field=1e-10))
    assert pulse(FS) == pytest.approx(VOLTS_PER_METRE * 1e-10)
    assert xw.propagate(WELL - X * pulse, xw.Packet(), 1).error.max() < 1e-4
    with pytest.warns(xw.AccuracyWarning, match="time= and field="):
        xw.propagate(WELL - X * pulse, xw.Packet(), 1, units=xw.MOLECULAR)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: xw.SampledPulse([0, 1, 2, 3], [1, 2, 3]), "same length"),
        (lambda: xw.SampledPulse([0, 1, 1, 2, 3], [1, 2, 3, 4, 5]), "different fields at t = 1"),
        (lambda: xw.SampledPulse([0, 1], [1, 2]), "at least 4 different t"),
        (lambda: xw.SampledPulse(FS, FS * np.nan), "finite"),
        (lambda: xw.SampledPulse(FS, FS * 1j), "real numbers"),
        (lambda: xw.SampledPulse(FS, FS, time="fs"), "both"),
        (lambda: xw.SampledPulse.read(table("t (fs)  E (arb.)")), "no known unit of field"),
        (lambda: xw.SampledPulse.read(table("t (fs)  E")), "no known unit of field"),
        (lambda: xw.SampledPulse.read(table("t (fs)  E (mV/m)")), "no known unit of field"),
        (lambda: xw.SampledPulse.read(table("t (fs)  Intensity")), "not a field"),
        (lambda: xw.SampledPulse.read(table("t,Re,Im", form="{},{},0\n")), r"columns=\(time, field\)"),
        (lambda: xw.Tabulated.read(table("t (fs)  E (V/m)")), "SampledPulse.read"),
        (lambda: xw.propagate(X * xw.SampledPulse.read(table("t/fs E/au")), xw.Packet(), 1), "real units"),
        (lambda: X * xw.Coupled({"a": 0, "b": 1}), "cannot be multiplied"),
    ],
)
def test_bad_input_names_its_cause(make, words):
    with pytest.raises((ValueError, TypeError), match=words):
        make()


def test_a_field_of_nothing_but_zeros_does_nothing():
    run = xw.propagate(WELL - X * xw.SampledPulse(T, 0 * T), xw.Packet(1), 3)
    assert run.mean_x[-1] == pytest.approx(np.cos(3))


@pytest.mark.parametrize(
    ("product", "text"),
    [
        (xw.Formula("x exp(-x^2/9)") * xw.Formula("sin(t)"), "x exp(-x^2/9) sin(t)"),
        (xw.Morse(1, 0.1, 0) * xw.Harmonic(1), "(1 - exp(-x/10))^2 x^2/2"),
        ((lambda x, t: np.cos(t)) * X * 0.5, "x cos(t)/2"),
        (xw.Formula("x > 2") * xw.Formula("t > 1"), "(x > 2) (t > 1)"),
        (xw.Formula("inf") * xw.Formula("x < -5"), "inf (x < -5)"),
        (xw.Formula("x > 2") * (0.5 * xw.Pulse(2, 2, 1)), "(x > 2) * 2^(-2 (t - 2)^2)"),
        (xw.Formula("x t") * xw.Pulse(1, 2, 1), "x t * 2^(-2 (t - 2)^2)"),
        (X * (xw.Pulse(1, 2, 1) * xw.Pulse(1, 2, 1)), "x * 2^(-4 (t - 2)^2)"),
        (xw.Formula("x > 2 + t/3") * xw.Formula("2"), "2 (x > 2 + t/3)"),
    ],
)
def test_a_product_moves_a_packet_as_its_formula_does(product, text):
    x, start = np.linspace(-9, 9, 721), xw.Packet(-1, 1, 0.6)
    first, second = (
        xw.propagate(WELL + one, start, 3, tolerance=2e-3) for one in (product, xw.Formula(text))
    )
    assert reference.distance(first.psi(x), second.psi(x), x) < first.error[-1] + second.error[-1] + 1e-5


def test_a_product_has_its_factors_parameters_and_leibnizs_derivatives():
    product = (xw.Formula("a x^2", a=1) * xw.Formula("exp(a x)", a=1)).replace(a=3, a_2=2)
    assert product.parameters == {"a": 3, "a_2": 2}
    assert product.derivative(1, 3) == pytest.approx(3 * np.exp(2) * (8 + 24 + 12))


def test_all_of_them_are_saved_and_drawn(tmp_path):
    dipole = xw.Tabulated([0, 1, 2, 3], [0, 0.4, 0.7, 0.9], units=xw.ATOMIC, dipole="au")
    pulse = xw.SampledPulse.read(table("t (fs)  E (V/m)")).replace(scale=0.5, delay=-20)
    potential = xw.Harmonic(50, 0.8) - dipole * (pulse + LASER) + X * xw.Formula("0.1 sin(t)")
    scenario = xw.Scenario(potential, xw.Packet(0.8, 0, 0.07), 20, units=xw.MOLECULAR)
    scenario.save(tmp_path / "one.json")
    assert xw.load(tmp_path / "one.json") == scenario
    assert b'"version": 3' in (tmp_path / "one.json").read_bytes()
    (run := scenario.propagate()).save(tmp_path / "one.npz")
    assert xw.load(tmp_path / "one.npz").psi(0.8, 7.7) == pytest.approx(run.psi(0.8, 7.7))
    assert run.plot("field").axes[0].get_ylabel() == "field (MV/cm)"


def test_very_uneven_samples_do_not_make_the_field_swing_wide():
    flat_top = xw.SampledPulse([0, 0.1, 5, 5.1, 20], [0, 0.1, 0.1, 0, 0])
    assert flat_top([1, 2.5, 4, 9, 15]) == pytest.approx([0.1, 0.1, 0.1, 0, 0], abs=1e-9)
    random = np.random.default_rng(1)
    t = random.uniform(0, 60, 1200)
    scattered = xw.SampledPulse(t, np.interp(t, T, FIELD) + 0.01 * random.normal(size=len(t)))
    assert abs(scattered(T) - FIELD).max() < 0.06


def test_smoothing_keeps_a_harmonic_that_stands_out_of_the_noise():
    t = np.linspace(0, 200, 9000)
    clean = np.exp(-((t - 100) ** 2) / 800) * (np.cos(t) + 0.02 * np.cos(5 * t))
    pulse = xw.SampledPulse(t, clean + 0.01 * np.random.default_rng(0).normal(size=len(t))).smoothed()
    harmonic = np.exp(-((t - 100) ** 2) / 800) * np.cos(5 * t)
    assert pulse.values @ harmonic / (harmonic @ harmonic) == pytest.approx(0.02, abs=1e-3)
    assert np.std(pulse.values - clean) < 0.005


def test_a_wall_stays_one_where_a_pulse_multiplies_it_too():
    half, pulse = xw.Formula("x^2/2 if x > 0 else inf"), xw.Pulse(0.1, 5, 2, 1)
    walled, plain = (
        xw.propagate(half - own * pulse, xw.Packet(3, 0, 0.4), 10)
        for own in (xw.Formula("x if x > 0 else inf"), X)
    )
    assert walled.mean_x == pytest.approx(plain.mean_x, abs=1e-3)


def test_a_wall_that_is_a_product_is_no_obstacle_far_from_it():
    run = xw.propagate(xw.Formula("inf") * xw.Formula("x < -9") + WELL, xw.Packet(1), 3, basis_size=4)
    assert run.mean_x[-1] == pytest.approx(np.cos(3))
