"""Every unit against its published size, typed here from CODATA 2018 and the SI brochure."""

import io
import math

import numpy as np
import pytest

import xgwp_widgets as xw
from xgwp_widgets.base.units import TABLE_UNITS

#: In Å, eV, fs, amu, debye and V/m.
SIZES = {
    "length": {"angstrom": 1, "bohr": 0.529177210903, "pm": 0.01, "nm": 10, "um": 1e4},
    "energy": {
        "eV": 1,
        "meV": 1e-3,
        "neV": 1e-9,
        "hartree": 27.211386245988,
        "rydberg": 13.605693122994,
        "cm-1": 1.239841984e-4,
        "kJ/mol": 1 / 96.48533212,
        "kcal/mol": 4.184 / 96.48533212,
        "K": 8.617333262e-5,
    },
    "time": {
        "as": 1e-3,
        "fs": 1,
        "ps": 1e3,
        "ns": 1e6,
        "us": 1e9,
        "ms": 1e12,
        "s": 1e15,
        "au": 0.024188843266,
    },
    "mass": {"amu": 1, "me": 5.48579909065e-4},
    "dipole": {"debye": 1, "au": 2.541746473},
    "field": {
        "V/m": 1,
        "V/cm": 1e2,
        "kV/cm": 1e5,
        "MV/m": 1e6,
        "MV/cm": 1e8,
        "GV/m": 1e9,
        "V/nm": 1e9,
        "V/angstrom": 1e10,
        "au": 5.14220674763e11,
    },
}
HBAR = 0.6582119569  # eV fs
KINETIC = 4.180159280e-3  # ħ²/amu, in eV Å²
DEBYE = 2.081943327e-11  # in eV for each V/m
LIGHT = 299.792458  # nm/fs
OF_RUNS = [
    (quantity, name)
    for quantity in ("length", "energy", "time", "mass")
    for name in SIZES[quantity]
    if name not in ("as", "s")
]


def close_to(value):
    """With no absolute tolerance, which would pass any of the small numbers here."""
    return pytest.approx(value, rel=2e-8, abs=0)


def sizes_in(units):
    return [SIZES[quantity][getattr(units, quantity)] for quantity in ("length", "energy", "time", "mass")]


def table(heading):
    return io.StringIO(heading + "\n" + "".join(f"{k},{(k - 3) ** 2 + 1}\n" for k in range(1, 9)))


def test_every_unit_has_its_published_size_here():
    assert {key: set(own) for key, own in TABLE_UNITS.items()} == {
        key: set(own) for key, own in SIZES.items()
    }


@pytest.mark.parametrize(("quantity", "name"), OF_RUNS)
def test_the_constants_of_a_system_of_units(quantity, name):
    length, energy, time, mass = sizes_in(units := xw.Units(**{quantity: name}))
    assert units.hbar == close_to(HBAR / energy / time)
    assert units.boltzmann == close_to(SIZES["energy"]["K"] / energy)
    assert units.kinetic(3) == close_to(KINETIC / (3 * mass) / energy / length**2)


def test_atomic_units_have_constants_of_one():
    assert (xw.ATOMIC.hbar, xw.ATOMIC.kinetic(1)) == close_to((1, 1))


@pytest.mark.parametrize("quantity", ["length", "energy"])
def test_a_curve_is_converted_from_each_unit_that_its_file_names(quantity):
    for name, size in SIZES[quantity].items():
        units = {"length": "angstrom", "energy": "eV", quantity: name}
        curve = xw.Tabulated.read(table("R ({length}),E ({energy})".format(**units)))
        assert (curve.x[0] if quantity == "length" else np.ptp(curve.values) / 25) == close_to(size)


@pytest.mark.parametrize("quantity", ["time", "field"])
def test_a_field_is_converted_from_each_unit_that_its_file_names(quantity):
    for name in SIZES[quantity]:
        time, field = ({"time": "fs", "field": "V/m"} | {quantity: name}).values()
        pulse = xw.SampledPulse.read(table(f"t ({time}),E ({field})"))
        assert pulse(5 * SIZES["time"][time]) == close_to(5 * SIZES["field"][field] * DEBYE)


@pytest.mark.parametrize(("name", "size"), SIZES["dipole"].items())
def test_a_dipole_in_a_field_has_their_product_as_its_energy(name, size):
    dipole = xw.Tabulated(range(5), range(5), units=xw.MOLECULAR, dipole=name)
    field = xw.SampledPulse(range(5), [3] * 5, time="fs", field="MV/cm")
    assert (field * dipole)(2.0, 1.0) == close_to(2 * size * 3e8 * DEBYE)


@pytest.mark.parametrize("units", [xw.MOLECULAR, xw.ATOMIC, xw.Units("nm", "cm-1", "ps")])
def test_a_laser_is_the_same_field_in_any_units(units):
    """The atomic unit of intensity, 3.50944552e16 W/cm², has one atomic unit of field as its peak."""
    (_, energy, time, _), s = sizes_in(units), np.array([-7.0, 0.0, 3.0, 11.0])
    laser = xw.Laser(800, 3.50944552e12, duration=20, center=50, phase=0.4, chirp=0.01, units=units)
    wave = np.cos(2 * math.pi * LIGHT / 800 * s + 0.01 * s**2 / 2 + 0.4) * 0.25 ** (s / 20) ** 2
    expected = 0.01 * SIZES["field"]["au"] * DEBYE / energy * wave
    assert laser((50 + s) / time) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("units", [xw.MOLECULAR, xw.Units("nm", "meV", "ps")])
def test_the_field_panel_shows_megavolts_per_centimetre(units):
    length, energy, time, _ = sizes_in(units)
    t = np.linspace(0, 10, 21)
    field = xw.SampledPulse(t, 0.3 * np.sin(np.pi * t / 10) ** 2, time="fs", field="V/nm")
    well = xw.Harmonic(k=length**2 / energy) - field * xw.Polynomial([0, 1])
    run = xw.propagate(well, xw.Packet(width=0.2 / length), 10 / time, units=units, basis_size=1)
    (axes,) = run.plot("field").axes
    (drawn,) = (
        line.get_ydata() for line in axes.lines if len(line.get_ydata()) > 2 and min(line.get_ydata()) > -1
    )
    assert (axes.get_ylabel(), max(drawn)) == ("field (MV/cm)", pytest.approx(3, rel=1e-3))


@pytest.mark.parametrize(("name", "size"), SIZES["dipole"].items())
def test_a_saved_dipole_keeps_its_unit(name, size, tmp_path):
    dipole = xw.Tabulated(range(5), range(5), units=xw.MOLECULAR, dipole=name)
    start, path = xw.Packet(2, width=0.1), tmp_path / "dipole.json"
    xw.Scenario(dipole * xw.Formula("t"), start, 0.01, units=xw.MOLECULAR).save(path)
    assert xw.load(path).propagate().potential(2.0, 1.0) == close_to(2 * size)
