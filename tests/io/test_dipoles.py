"""Dipoles from files: their units, and signs that flip."""

import numpy as np
import pytest

import xgwp_widgets as xw

from .test_tabulated import BOHR, HARTREE, U, X, assert_clean, rows

DEBYE_PER_AU = 2.541746473
R = np.linspace(0.6, 1.4, 17)
LASER = xw.Laser(309.96, 5e12, 10, 30)
EXCITED = 0.4575  # by 0.2 e a₀ in that laser, from a two-level equation


def read(text, *arguments, **keywords):
    return xw.Tabulated.read(text.encode(), *arguments, **keywords)


def level(value, header="", x=R):
    return f"{header}\n" + rows(x=x, u=value + 0 * x)


def excited(coupling, units=xw.MOLECULAR):
    length, energy, time, mass = (
        (1 / BOHR, 1 / HARTREE, 41.341373, 1822.888486) if units == xw.ATOMIC else (1,) * 4
    )
    well, real = xw.Harmonic(50 * energy / length**2, length), {"mass": mass, "units": units}
    system = xw.Coupled({"g": well, "e": well + 4 * energy}, {("g", "e"): coupling})
    start = xw.eigenstates(well, 1, **real).packets[0]
    return xw.propagate(system, start, 60 * time, tolerance=1e-3, **real).curve_populations[-1, 1]


@pytest.mark.parametrize(
    "header",
    [
        "R (bohr)  Dipole (a.u.)",
        "# R/bohr  mu_z/au",
        "R [a0]  TDM [e a0]",
        "# Transition dipole moment\n# all in atomic units",
        "# Dipole (a.u.)\n# R in bohr",
        "# distances in bohr, dipoles in a.u.",
        "dipole 1 2\nunits bohr ea0\nvalues",
    ],
)
def test_a_file_that_calls_itself_a_dipole_in_atomic_units_gives_debye(header):
    table = read(level(0.2, header, R / BOHR), **({"dipole": "au"} if header.startswith("# dist") else {}))
    assert (table.dipole, table.x) == ("debye", pytest.approx(R))
    assert table.values == pytest.approx(0.2 * DEBYE_PER_AU)


@pytest.mark.parametrize("header", ["R (Å)  mu (D)", "# R/Angstrom  dipole/debye", "r/Å  X-B (Debye)"])
def test_debye_stays_debye(header):
    assert read(level(0.5, header)).values == pytest.approx(0.5)


def test_a_dipole_is_found_beside_a_potential():
    columns = "R (Å),E (eV),dipole (a.u.)\n" + rows("{x},{u},0.2")
    blocks = "poten 1\nunits eV angstroms\n" + rows() + "end\ndipole 1 1\nunits angstroms\n" + rows("{x} 0.2")
    for table in read(columns, "dipole"), read(columns, dipole="au"), read(blocks, dipole="au"):
        assert table.values == pytest.approx(0.2 * DEBYE_PER_AU)
    assert_clean(read(columns))


@pytest.mark.parametrize(
    ("text", "keywords", "words"),
    [
        ("R (Å)  dipole\n" + rows(), {}, r"no known unit of dipole.* dipole= \(one of debye, au\)"),
        (rows(), {"length": "bohr"}, "For a dipole, say dipole="),
        ("R (Å)  E (eV)\n" + rows(), {"dipole": "debye"}, "not a dipole"),
        ("R (Å),mu_x (D),mu_z (D)\n" + rows("{x},{u},{u}"), {}, r"columns=\(position, dipole\)"),
        (rows(), {"length": "bohr", "dipole": "C m"}, "dipole must be one of 'debye', 'au'"),
        (rows(), {"energy": "eV", "dipole": "au"}, "not both"),
    ],
)
def test_doubt_about_a_dipole_is_asked_about(text, keywords, words):
    with pytest.raises(ValueError, match=words):
        read(text, **keywords)


@pytest.mark.parametrize("own", [xw.MOLECULAR, xw.ATOMIC])
@pytest.mark.parametrize("units", [xw.MOLECULAR, xw.ATOMIC])
@pytest.mark.parametrize("coupled", [lambda mu: -mu * LASER, lambda mu: mu * -LASER])
def test_a_laser_drives_it_as_hard_in_any_units(own, units, coupled):
    dipole = read(level(0.2, x=R / BOHR), length="bohr", dipole="au", units=own)
    assert excited(coupled(dipole), units) == pytest.approx(EXCITED, abs=2e-3)


def test_in_atomic_units_any_other_field_meets_it_in_those():
    dipole, wave = xw.Tabulated(R / BOHR, 0.2 * DEBYE_PER_AU + 0 * R, dipole="debye"), 4 / HARTREE
    pulse = xw.Pulse(np.sqrt(5e12 / 3.5094455e16), 30 * 41.341373, 10 * 41.341373, wave)
    assert excited(-dipole * pulse, xw.ATOMIC) == pytest.approx(EXCITED, abs=2e-3)


def test_a_driven_potential_that_is_held_still_is_not_converted_again():
    dipole = read(level(0.2, x=R / BOHR), length="bohr", dipole="au", units=xw.ATOMIC)
    lit = xw.Harmonic(1, 2) + dipole * xw.Laser(309.96, 5e12, 10, 0, units=xw.ATOMIC)
    (energy,) = xw.eigenstates(lit.at(0), 1, mass=1e4, units=xw.ATOMIC).energies
    assert energy == pytest.approx(0.005 + 0.2 * np.sqrt(5e12 / 3.5094455e16), rel=1e-6)


def test_energies_that_serve_as_a_dipole_bring_a_warning_and_work_as_they_stand():
    in_debye = 0.2 * DEBYE_PER_AU
    assert excited(-xw.Tabulated(R, in_debye + 0 * R) * LASER) == pytest.approx(EXCITED, abs=2e-3)
    for table in (
        read(level(in_debye), length="Å", energy="eV"),
        read(level(in_debye, "# Å, eV\nR dipole"), columns=1),
    ):
        with pytest.warns(xw.AccuracyWarning, match="read as energies.* dipole="):
            assert excited(-table * LASER) == pytest.approx(EXCITED, abs=2e-3)


def test_dipoles_that_serve_as_a_potential_bring_a_warning():
    table = read("R (Å)  mu (D)\n" + rows(x=R, u=25 * (R - 1) ** 2))
    with pytest.warns(xw.AccuracyWarning, match="dipoles serves as a potential"):
        xw.propagate(table, xw.Packet(1, 0, 0.07), 1, units=xw.MOLECULAR)


def test_a_sign_that_flips_brings_a_warning_whose_cure_works():
    with pytest.warns(xw.AccuracyWarning, match=r"x = 0.95 and 1 Å.* table.without_flips\(\)"):
        table = read("# R/Angstrom  dipole/debye\n" + rows(x=R, u=0.5083 * np.sign(0.97 - R)))
    with pytest.warns(xw.AccuracyWarning, match="flips its sign"):
        assert excited(-table * LASER) < 0.1
    assert excited(-table.without_flips() * LASER) == pytest.approx(EXCITED, abs=2e-3)


def test_a_coupling_that_flips_brings_it_too():
    with pytest.warns(xw.AccuracyWarning, match="flips its sign"):
        excited(xw.Tabulated(R, 0.1 * np.sign(0.97 - R)))


@pytest.mark.parametrize("seed", range(20))
def test_flips_in_any_rows_are_undone_and_a_true_zero_stays(seed):
    random = np.random.default_rng(seed)
    x = np.cumsum(random.uniform(0.05, 0.15, 40))
    true = (x - (zero := random.uniform(1.5, 2.5))) * np.exp(-x / 2)
    flips = (random.random(40) < 0.3) & (abs(x - zero) > 0.5)
    flips[0] = False
    assert xw.Tabulated(x, true * np.cumprod(1 - 2 * flips)).without_flips().values == pytest.approx(true)


@pytest.mark.parametrize("values", [U, np.cos(1.5 * X), 1 - X, [1, 0.5, 0.1, 1e-4, -1e-4, 1e-4, -1e-4]])
def test_a_curve_that_passes_through_zero_has_no_flip(values):
    assert xw.Tabulated(X, values).without_flips().values.tolist() == list(values)


@pytest.mark.parametrize("other", [xw.Pulse(1, 2, 1), xw.Formula("sin(t)")])
def test_a_dipole_cannot_be_in_two_units_at_once(other):
    dipole = xw.Tabulated(R, R, dipole="au")
    with pytest.raises(ValueError, match="each on its own"):
        xw.propagate(dipole * (LASER + other), xw.Packet(1, 0, 0.05), 1e-3, units=xw.ATOMIC)
    run = xw.propagate(dipole * (LASER + other), xw.Packet(1, 0, 0.05), 1e-3, units=xw.MOLECULAR)
    assert run.potential(1, 2) == pytest.approx(DEBYE_PER_AU * (LASER(2) + (other + 0)(0, 2)))
