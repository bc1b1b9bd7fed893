"""Coupled curves."""

import math

import numpy as np
import pytest

import xgwp_widgets as xw

from .. import reference
from ..field_values import LIGHT, NAI, TULLY

WELL = xw.Harmonic(1)
FLAT_TOP = xw.Formula("0.4 exp(-((t - 40)/30)^8)")


def pair(upper, coupling, lower=WELL):
    return xw.Coupled({"a": lower, "b": upper}, {("a", "b"): coupling})


MODELS = {
    "rabi": pair(WELL + 1.5, 1),
    "rabi_displaced": pair(xw.Harmonic(1, 1.5), 1),
    "pulse_area": pair(WELL, xw.Pulse(math.sqrt(math.pi / 2) / 2.4, 5, 1.6 * math.sqrt(math.log(2)))),
    "chirp": pair(xw.Formula("x^2/2 + t - 40"), FLAT_TOP),
    "chirp_displaced": pair(xw.Formula("(x - 1.5)^2/2 + t - 40"), FLAT_TOP),
}


@pytest.mark.parametrize("name", MODELS)
def test_curves_coupled_by_light_meet_the_reference(name):
    known = LIGHT[name]
    run = xw.propagate(MODELS[name], xw.Packet(), known["times"][-1], times=known["times"], tolerance=1e-6)
    assert run.method == "grid"
    assert run.curve_populations[:, -1] == pytest.approx(known["last_curve_population"], abs=1e-6)


def test_pump_and_probe_is_a_sweep_over_the_delay():
    known, preset = LIGHT["pump_probe"], xw.PRESETS["pump_probe"]
    found = xw.sweep(
        preset.replace(tolerance=1e-5),
        over={"delay": known["delays"]},
        measure=lambda run: run.probability(curve="final"),
        progress=False,
    )
    assert found.measured == pytest.approx(known["last_curve_population"], abs=1e-6)
    assert preset.propagate().probability(curve="final") == pytest.approx(0.20, abs=0.005)


def scattered(run):
    return [run.probability(*side, adiabatic=k) for side in ((0, math.inf), (-math.inf, 0)) for k in (0, 1)]


@pytest.mark.parametrize(("name", "case"), [(name, case) for name in TULLY for case in range(3)])
def test_tullys_models_meet_the_reference(name, case):
    known, system = TULLY[name][case], xw.PRESETS[name].potential
    start = dict(known["packet"])
    curve = list(system.curves)[start.pop("curve")]
    run = xw.propagate(
        system,
        xw.Packet(**start),
        known["t_final"],
        curve=curve,
        mass=2000,
        units=xw.ATOMIC,
        tolerance=1e-4,
        times=2,
    )
    assert scattered(run) == pytest.approx(known["probabilities"], abs=1e-5)


@pytest.mark.parametrize(
    ("name", "changes", "index", "noted"),
    [
        ("tully_1", {}, 1, 0.49),
        ("tully_2", {}, 1, 0.66),
        ("tully_2", {"p0": 40}, 1, 0.29),
        ("tully_3", {}, 0, 0.60),
    ],
)
def test_the_notes_on_tullys_models_are_true(name, changes, index, noted):
    run = xw.PRESETS[name].replace(**changes).propagate()
    assert scattered(run)[index] == pytest.approx(noted, abs=0.005)


def nai_series(run, times):
    inside = run.probability(high=10, t=times, curve="covalent")
    ionic = run.probability(t=times, curve="ionic")
    return {"ionic": ionic, "covalent_inside": inside, "free": 1 - ionic - inside}


@pytest.mark.parametrize(
    ("name", "preset", "changes"),
    [
        ("lifted_gaussian", "nai_crossing", {"t_final": 1400}),
        ("lifted_ground_state", "nai_crossing", {"t_final": 400, "start": "level"}),
        ("pumped", "nai_pump", {"t_final": 600}),
    ],
)
def test_nai_meets_the_reference(name, preset, changes):
    run = xw.PRESETS[preset].replace(tolerance=3e-3, **changes).propagate(times=2)
    times = [t for t in NAI[name]["times"] if t <= run.t_final]
    for series, found in nai_series(run, times).items():
        assert found == pytest.approx(NAI[name][series][: len(times)], abs=1e-4)
    # The notes: 3% leaks at the first pass, and the pulse excites 8%.
    leaked = found[-1] if name == "pumped" else found[2]
    assert leaked / NAI[name].get("excited", 1) == pytest.approx(0.03, abs=0.005)


def test_the_rabi_preset_follows_rabis_formula():
    run = xw.PRESETS["rabi"].propagate()
    assert run.curve_populations[:, 1] == pytest.approx(0.64 * np.sin(1.25 * run.times) ** 2, abs=1e-4)
    assert run.adiabatic_populations == pytest.approx(np.tile([0.8, 0.2], (len(run.times), 1)), abs=1e-4)
    x = np.linspace(-3, 3, 7)
    assert run.density(x) == pytest.approx(np.exp(-(x**2)) / math.sqrt(math.pi), abs=1e-4)


def test_zero_coupling_gives_the_one_curve_answer():
    run = xw.propagate(pair(xw.Harmonic(2), 0), xw.Packet(x0=1, p0=0.5), 4, curve="b", tolerance=1e-7)
    x = np.linspace(-8, 8, 400)
    assert (
        reference.distance(run.psi(x, curve="b"), reference.oscillator_gaussian(x, 4, 1, 0.5, 2**-0.5, 2), x)
        < 1e-7
    )
    assert run.curve_populations[:, 0].max() < 1e-20


def test_tables_serve_as_curves_and_couplings():
    x, known = np.linspace(-12, 12, 40), LIGHT["rabi_displaced"]
    system = pair(xw.Tabulated(x, (x - 1.5) ** 2 / 2), xw.Tabulated(x, 1 + 0 * x), xw.Tabulated(x, x**2 / 2))
    run = xw.propagate(system, xw.Packet(), 5, times=known["times"])
    assert run.curve_populations[:, 1] == pytest.approx(known["last_curve_population"], abs=1e-4)


@pytest.mark.parametrize("well", [xw.Morse(10, 0.5, 0), xw.Formula("0 if 0 < x < 2 else inf")])
def test_a_thermal_start_on_like_curves_follows_rabis_formula(well):
    run = xw.propagate(pair(well + 1.5, 1, well), xw.thermal(well, 0.7), 3)
    assert run.curve_populations[:, 1] == pytest.approx(0.64 * np.sin(1.25 * run.times) ** 2, abs=1e-4)


def test_what_coupled_curves_cannot_give_is_refused():
    with pytest.raises(ValueError, match=r"coupled.*method='grid'"):
        xw.propagate(MODELS["rabi"], xw.Packet(), 1, method="xgwp")
    with pytest.raises(ValueError, match="curve"):
        xw.propagate(MODELS["rabi"], xw.Packet(), 1, curve="c")
    with pytest.raises(ValueError, match="psi needs a curve"):
        xw.propagate(MODELS["rabi"], xw.Packet(), 1).psi([0])
