"""One curve that changes with time, and open ends."""

import math

import numpy as np
import pytest
from scipy import integrate, special

import xgwp_widgets as xw
from xgwp_widgets.base.limits import Budget
from xgwp_widgets.results.result import run_of
from xgwp_widgets.solvers.xgwp.evolution import step_through

from .. import reference, unsteady_problems
from ..field_values import OH, ONE_CURVE

X = xw.Formula("x")
BOX = xw.Formula("0 if 0 < x < 1 else inf")
KICK_PEAK = 1.5 / (0.001 * math.sqrt(2 * math.pi))


def carried(T):
    s = "(x - 10 min(t/T, 1)^3 (10 - 15 min(t/T, 1) + 6 min(t/T, 1)^2))"
    return xw.Formula(f"{s}^2/2 + 0.02 {s}^4", T=T)


# Each with the curve that its levels belong to.
MODELS = {
    "forced_oscillator": (xw.Formula("x^2/2 - 0.5 x sin(0.8 t)"), xw.Harmonic(1)),
    "paul_trap": (xw.Formula("-0.4 cos(2 t) x^2"), None),
    "paul_trap_unstable": (xw.Formula("-0.95 cos(2 t) x^2"), None),
    "quench": (xw.Formula("(1 if t < 1.3 else 4) x^2/2"), xw.Harmonic(4)),
    "transport": (carried(8), carried(8).at(12)),
    "transport_fast": (carried(5), None),
    "late_kick": (xw.Formula("x^2/2 - F x exp(-((t - 87.3)/0.001)^2/2)", F=KICK_PEAK), xw.Harmonic(1)),
}


def ground(well, **keywords):
    return xw.eigenstates(well, 1, **keywords).packets[0]


@pytest.mark.parametrize(
    ("name", "method"),
    [
        (name, method)
        for name in MODELS
        for method in ("xgwp", "grid")
        if (name, method) != ("transport_fast", "xgwp")
    ],
)
def test_the_reference_models_are_met(name, method):
    (potential, well), known = MODELS[name], ONE_CURVE[name]
    run = xw.propagate(
        potential, xw.Packet(**known["packet"]), known["t_final"], method=method, tolerance=2e-7, times=2
    )
    for quantity in "mean_x", "mean_p", "width":
        assert getattr(run, quantity)[-1] == pytest.approx(known[quantity], abs=1e-6)
    if "overlap_with_start" in known:
        assert run.autocorrelation[-1] == pytest.approx(complex(*known["overlap_with_start"]), abs=1e-6)
    if well:
        assert run.populations_in(xw.eigenstates(well, 5)) == pytest.approx(
            known["level_populations"], abs=1e-6
        )


def test_oh_climbs_its_ladder_as_in_the_reference():
    preset = xw.PRESETS["oh_laser"]
    levels = xw.eigenstates(preset.potential.at(0), 8, mass=preset.mass, units=preset.units)
    found = preset.propagate(tolerance=3e-3, times=2).populations_in(levels, [400, 500, 1000])
    assert found == pytest.approx(np.array(OH["level_populations"]), abs=1e-4)


def test_steps_are_of_fourth_order_with_time_dependence():
    potential, start, x = (
        "x^2/2 + 0.02 x^4 sin(3 t)^2 - x sin(2 t)",
        xw.Packet(x0=0.5),
        np.arange(-12, 12, 0.125),
    )
    curve = [lambda x, t: x**2 / 2 + 0.02 * x**4 * math.sin(3 * t) ** 2 - x * math.sin(2 * t)]
    true = reference.split_operator(curve, {}, reference.packet(x, 0.5)[None], x, [0, 2], (), 0.002, 1)[-1, 0]

    on_grid = xw.propagate(xw.Formula(potential), start, 2, method="grid", tolerance=1e-8)
    assert reference.distance(on_grid.psi(x), true, x) < 1e-7

    run = xw.propagate(xw.Formula(potential), start, 2, basis_size=64, tolerance=1e-11, check=False)
    fine, budget = run_of(run).solution.evolution, Budget(xw.Limits())
    ends = [
        step_through(
            fine.trajectory, fine.residual, fine.amplitudes[0], np.linspace(0, 2, n + 1), budget
        ).amplitudes[-1]
        for n in (32, 64)
    ]
    assert reference.distance(run.psi(x), true, x) < 1e-6
    assert math.log2(
        np.divide(*(np.linalg.norm(end - fine.amplitudes[-1]) for end in ends))
    ) == pytest.approx(4, abs=0.4)


@pytest.mark.parametrize("method", ["xgwp", "grid"])
@pytest.mark.parametrize(
    "potential",
    [
        xw.Harmonic(1) - X * xw.Pulse(KICK_PEAK, 87.3, 0.002 * math.sqrt(math.log(2))),
        lambda x, t: x**2 / 2 - KICK_PEAK * x * np.exp(-(((t - 87.3) / 0.001) ** 2) / 2),
    ],
    ids=["pulse", "function"],
)
def test_a_short_late_pulse_is_not_stepped_over(potential, method):
    run = xw.propagate(potential, xw.Packet(), 100, method=method, times=2)
    assert run.mean_p[-1] == pytest.approx(1.5 * math.cos(100 - 87.3), abs=2e-4)


def test_a_function_of_one_time_at_a_time_keeps_its_pulse():
    run = xw.propagate(
        lambda x, t: x**2 / 2 - (100 * x if 9.1 < t < 9.11 else 0), xw.Packet(), 10, method="grid", times=2
    )
    assert run.mean_x[-1] == pytest.approx(math.sin(10 - 9.105), abs=2e-4)


@pytest.mark.parametrize("method", ["xgwp", "grid"])
def test_breaks_show_where_a_function_hides_a_kick(method):
    begin, end = 7.123456, 7.123456 + 1e-7

    def potential(x, t):
        return x**2 / 2 - 1e7 * x * ((begin < t) & (t < end))

    run = xw.propagate(potential, xw.Packet(), 10, method=method, breaks=[begin, end], times=2)
    assert run.mean_x[-1] == pytest.approx(math.sin(10 - begin), abs=2e-4)


@pytest.mark.parametrize("method", ["xgwp", "grid"])
def test_a_train_of_kicks_may_jump_at_the_final_time(method):
    run = xw.propagate(xw.Formula("5 x^2 (mod(t, 1) < 0.1)"), xw.Packet(x0=1), 4, method=method, times=2)
    w = math.sqrt(10)
    c, s = math.cos(w / 10), math.sin(w / 10)
    period = np.array([[1, 0.9], [0, 1]]) @ np.array([[c, s / w], [-w * s, c]])
    assert run.mean_x[-1] == pytest.approx(np.linalg.matrix_power(period, 4)[0, 0], abs=2e-4)


@pytest.mark.parametrize("potential", [xw.Formula("t x^2/2", t=4), lambda x, t=4: t * x**2 / 2])
def test_t_with_a_value_is_a_parameter(potential):
    run = xw.propagate(potential, xw.Packet(x0=1), 3)
    assert run.mean_x == pytest.approx(np.cos(2 * run.times), abs=1e-5)
    assert run.potential.parameters == {"t": 4}
    assert run.resolution > 0


def test_a_laser_is_converted_as_by_hand():
    # 3.50945e16 W/cm² is the atomic unit of field, 0.393430 that of a debye, and 41.3414 that of a femtosecond.
    laser, t = (
        xw.Laser(800, 3.50945e14, duration=10, center=30, phase=0.3, chirp=0.01),
        np.linspace(20, 40, 41),
    )
    s = t - 30
    wave = np.exp(-2 * math.log(2) * (s / 10) ** 2) * np.cos(
        2 * math.pi * 299.792458 / 800 * s + 0.005 * s**2 + 0.3
    )
    assert laser(t) == pytest.approx(0.1 * 0.393430 * 27.211386 * wave, abs=1e-5)
    run = xw.propagate(xw.Harmonic(1) + 2 * laser, xw.Packet(), 1, units=xw.ATOMIC)
    assert run.potential(0, 41.341373 * t) == pytest.approx(2 * 0.1 * 0.393430 * wave, abs=1e-6)
    with pytest.raises(ValueError, match="real units"):
        xw.propagate(xw.Harmonic(1) + 2 * laser, xw.Packet(), 1)


@pytest.mark.parametrize("method", ["xgwp", "grid"])
def test_levels_and_mixtures_are_displaced_by_a_force(method):
    levels, potential = xw.eigenstates(xw.Harmonic(1), 3), xw.Formula("x^2/2 - 0.2 x sin(t)")
    quanta = (0.2 * math.pi) ** 2 / 2  # after one period
    run = xw.propagate(potential, levels.packets[2], 2 * math.pi, method=method)
    stays = math.exp(-quanta) * special.eval_laguerre(2, quanta) ** 2
    assert run.populations_in(levels)[2] == pytest.approx(stays, abs=1e-4)
    assert run.energy[-1] == pytest.approx(2.5 + quanta, abs=1e-4)
    warm = xw.propagate(potential, xw.thermal(xw.Harmonic(1), 0.6), 2 * math.pi, method=method)
    assert warm.width == pytest.approx(math.sqrt(0.5 / math.tanh(0.5 / 0.6)), abs=2e-4)
    assert warm.mean_x == pytest.approx(
        0.1 * (np.sin(warm.times) - warm.times * np.cos(warm.times)), abs=2e-4
    )


def test_the_energy_is_that_of_the_moment():
    run = xw.propagate(MODELS["quench"][0], xw.Packet(), 3, times=[1, 2])
    assert run.energy == pytest.approx([0.5, 1.25])


@pytest.mark.parametrize(("p0", "tolerance"), [(3, 1e-6), (0.3, 1e-2), (0.3, 1e-4)])
def test_a_window_counts_what_leaves_and_what_it_reflects(p0, tolerance):
    run = xw.propagate(
        xw.Formula("0"), xw.Packet(p0=p0), 60 / (1 + p0), window=(-6, 8), tolerance=tolerance, times=13
    )
    x = np.linspace(-6, 8, 1401)[1:-1]
    true = reference.free_gaussian(x, run.times[:, None], 0, p0, 2**-0.5)
    assert (reference.distance(run.psi(x, run.times), true, x) <= 3 * run.error + 1e-9).all()
    spread = np.sqrt(1 + run.times**2)
    inside = (special.erf((8 - p0 * run.times) / spread) + special.erf((6 + p0 * run.times) / spread)) / 2
    assert run.escaped == pytest.approx(1 - inside, abs=2 * tolerance)


def test_a_window_says_when_it_swallows_what_would_come_back():
    with pytest.warns(xw.AccuracyWarning, match="Widen the window"):
        run = xw.propagate(xw.Harmonic(0.0025), xw.Packet(p0=4, width=2), 70, window=(-20, 20))
    assert run.error[-1] > 0.5
    assert run.error[run.times < 30].max() < 0.05


def test_an_absorber_grows_until_it_spares_a_quivering_electron():
    """The field swings a free packet out of the window and back, with no drift."""
    run = xw.propagate(
        xw.Formula("-2 x cos(t/2)"), xw.Packet(width=2), 4 * math.pi, window=(-8, 8), check=False
    )
    x = np.linspace(-8, 8, 801)[1:-1]
    true = abs(reference.free_gaussian(x, 4 * math.pi, 0, 0, 2))
    assert reference.distance(abs(run.psi(x)), true, x) <= 3 * run.error[-1] < 0.03


@pytest.mark.parametrize("tolerance", [None, 1e-5])
def test_a_driven_box_follows_its_sines(tolerance):
    potential = xw.Formula("20 x sin(14.8 t) if 0 < x < 1 else inf")
    run = xw.propagate(potential, ground(BOX), 1, times=5, tolerance=tolerance)
    dipole, x = reference.in_sines(lambda x: x, 0, 1, 1, 30), np.linspace(0, 1, 400)
    true = reference.driven_box(
        1, 0 * dipole, dipole, lambda t: 20 * math.sin(14.8 * t), np.eye(30)[0], run.times, 5e-4, 1
    ) @ reference.sines(x, 1, 30)
    assert (reference.distance(run.psi(x, run.times), true, x) <= 3 * run.error + 1e-6).all()
    assert run.error.max() <= (tolerance or 0.01)


def test_a_box_that_doubles_at_once_fills_the_textbook_levels():
    run = xw.propagate(
        xw.Formula("0 if 0 < x < (1 if t < 0.1 else 2) else inf"), ground(BOX), 1, tolerance=3e-3
    )
    n, x = np.arange(1, 2001), np.linspace(0, 2, 1000)
    amplitudes = math.sqrt(2) * np.sinc((n - 2) / 2) / (n + 2) * 2
    assert run.populations_in(xw.eigenstates(xw.Formula("0 if 0 < x < 2 else inf"), 4)) == pytest.approx(
        [32 / (9 * math.pi**2), 0.5, 32 / (25 * math.pi**2), 0], abs=1e-4
    )
    true = amplitudes * np.exp(-0.5j * math.pi**2 * (0.1 + 0.9 * n**2 / 4)) @ reference.sines(x, 2, len(n))
    assert reference.distance(run.psi(x), true, x) <= 3 * run.error[-1]


def test_a_packet_flies_freely_once_its_walls_are_taken_away():
    run = xw.propagate(
        xw.Formula("0 if 0 < x < 1 or t > 0.1 else inf"), ground(BOX), 0.15, tolerance=0.03, times=2
    )
    x = np.arange(-200, 200, 0.005)
    spectrum = np.fft.fft(math.sqrt(2) * np.sin(np.pi * x) * (abs(x - 0.5) < 0.5))
    k = 2 * np.pi * np.fft.fftfreq(len(x), 0.005)
    true = np.fft.ifft(spectrum * np.exp(-0.5j * (0.05 * k**2 + 0.1 * np.pi**2)))
    assert reference.distance(run.psi(x), true, x) <= min(3 * run.error[-1], 0.03)


@pytest.mark.parametrize(
    ("potential", "length", "speed", "force"),
    [
        (xw.Formula("0 if 0 < x < 1 + 2 t else inf"), lambda t: 1 + 2 * t, lambda t: 2, 0),
        (
            xw.Formula("0 if 0 < x < 1 - min(t, 0.3) else inf"),
            lambda t: 1 - min(t, 0.3),
            lambda t: -float(t < 0.3),
            0,
        ),
        (
            lambda x, t: np.where((x > 0) & (x < 1 + 0.1 * np.sin(15 * t)), 20 * x, np.inf),
            lambda t: 1 + 0.1 * math.sin(15 * t),
            lambda t: 1.5 * math.cos(15 * t),
            20,
        ),
    ],
    ids=["expanding", "pushed and stopped", "shaken on a slope"],
)
def test_a_piston_follows_the_levels_of_the_moment(potential, length, speed, force):
    run = xw.propagate(potential, ground(BOX), 0.5, times=2, tolerance=1e-3)
    x = np.linspace(0, length(0.5), 500)
    true = reference.piston(length, speed, force, 0.5, 60) @ reference.sines(x, length(0.5), 60)
    assert run.error[-1] <= 1e-3
    # The reference's levels cannot hold the flow at a moving wall, and miss up to this much.
    assert reference.distance(run.psi(x), true, x) < 2e-3


@pytest.mark.parametrize(
    ("text", "side"), [("0 if x < 7 - 2 t else inf", 1), ("0 if x > 2 t - 7 else inf", -1)]
)
def test_a_moving_mirror_reflects_as_in_its_own_frame(text, side):
    run = xw.propagate(xw.Formula(text), xw.Packet(p0=side), 5, times=6, tolerance=1e-3)
    for t, error in zip(run.times, run.error, strict=True):
        s = np.linspace(-60, 0, 3000)
        direct, image = (reference.free_gaussian(7 + way * s, t, 0, 3, 2**-0.5) for way in (1, -1))
        x = s + 7 - 2 * t
        true = (direct - image) * np.exp(-2j * (x + t))
        assert reference.distance(run.psi(side * x, t), true, x) <= min(3 * error + 1e-8, 1e-3)


def test_walls_that_cannot_be_followed_are_refused():
    with pytest.raises(ValueError, match="walls meet"):
        xw.propagate(xw.Formula("0 if 0 < x < 1 - t else inf"), ground(BOX), 2)
    with pytest.raises(ValueError, match="pole must stay in its place"):
        xw.propagate(xw.Formula("1/(x - t)^2"), xw.Packet(9), 1, method="grid")


def test_a_sudden_kick_excites_a_morse_level_by_its_form_factor():
    well, x = xw.Morse(10, 0.5, 0), np.linspace(-5, 12, 2000)
    run = xw.propagate(
        well - X * xw.Pulse(1e4 * math.sqrt(2 * math.log(2) / math.pi), 3, 1e-4), ground(well), 5
    )
    size = math.sqrt(20) / 0.5
    z = 2 * size * np.exp(-0.5 * x)
    density = z ** (2 * size - 1) * np.exp(-z)
    stays = abs(density @ np.exp(1j * x) / density.sum()) ** 2
    assert run.populations_in(xw.eigenstates(well, 1))[0] == pytest.approx(stays, abs=2e-4)


def test_a_table_serves_as_a_dipole():
    x = np.linspace(-10, 10, 30)
    run = xw.propagate(xw.Harmonic(1) - xw.Tabulated(x, x) * xw.Pulse(0.3, 10, 2, 1), xw.Packet(), 20)
    area = 0.3 * 2 * math.sqrt(math.pi / (2 * math.log(2))) * (1 + math.exp(-2 / math.log(2))) / 2
    assert run.mean_x[-1] == pytest.approx(area * math.sin(10), abs=2e-4)


def test_what_has_no_meaning_for_a_driven_run_is_refused():
    run = xw.propagate(MODELS["quench"][0], xw.Packet(), 3)
    for ask in run.spectrum, lambda: run.resolution, lambda: xw.eigenstates(run.potential, 2):
        with pytest.raises(ValueError, match=r"potential\.at\(t\)"):
            ask()


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 13, 23, 6, 7, 17])
def test_the_estimate_is_honest_on_unsteady_problems(seed):
    outcome = unsteady_problems.outcome(seed)
    assert outcome.understated() <= 3
    assert outcome.overstated() <= 10


def test_the_forced_preset_climbs_on_resonance_and_keeps_its_shape():
    run = xw.PRESETS["forced"].propagate()
    assert run.mean_x == pytest.approx(0.15 * (np.sin(run.times) - run.times * np.cos(run.times)), abs=1e-4)
    assert run.width == pytest.approx(2**-0.5, abs=1e-6)


@pytest.mark.parametrize(("q", "held"), [(0.907, True), (0.909, False)])
def test_the_paul_trap_lets_go_where_its_note_says(q, held):
    # The trace of the map over one period, which is twice this for an even potential, passes −2 there.
    run = xw.PRESETS["paul_trap"].replace(q=q, t_final=math.pi).propagate()
    assert (run.mean_x[-1] > -1) == held == (special.mathieu_b(1, q) > 0)


def test_the_quench_preset_fills_only_even_levels():
    found = xw.PRESETS["quench"].propagate().populations_in(xw.eigenstates(xw.Harmonic(4), 5))
    assert found == pytest.approx(ONE_CURVE["quench"]["level_populations"], abs=1e-5)


def test_the_transport_preset_arrives_at_rest_where_its_note_says():
    preset = xw.PRESETS["transport"]
    levels = xw.eigenstates(preset.potential.at(14), 1)
    assert preset.replace(T=3 * math.pi).propagate().populations_in(levels)[0] > 0.99
    assert preset.propagate().populations_in(levels)[0] < 0.9
    # With no quartic term, the quanta left are half the squared Fourier component of the trap's speed.
    component = integrate.quad(lambda t: 3 * np.pi / 8 * np.sin(np.pi * t / 8) * np.cos(t - 4), 0, 8)[0]
    assert preset.replace(c=0).propagate().energy[-1] == pytest.approx(0.5 + component**2 / 2, abs=1e-4)


def test_a_kick_too_short_for_the_scan_is_found_at_a_time_that_the_function_names():
    def kicked(x, t):
        return x**2 / 2 - x * np.exp(-(((t - 93.1) / 1e-4) ** 2)) / (1e-4 * np.sqrt(np.pi))

    run = xw.propagate(kicked, xw.Packet(), 100, basis_size=2)
    assert run.mean_x[-1] == pytest.approx(np.sin(6.9), abs=1e-4)
