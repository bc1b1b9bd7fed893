import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xgwp_widgets as xw
from xgwp_widgets.system.coupled import AdiabaticCurve

X = np.array([0.5, 0.6, 0.75, 0.9, 1.2, 1.8, 2.5])
U = np.array([1.25, 0.375, -0.125, 0.25, 1.5, 3.625, 4.25])
BOHR, HARTREE = 0.529177210544, 27.211386245981


def rows(form="{x} {u}", order=1, end="\n", x=X, u=U):
    return "".join(
        form.format(x=a, u=b, n=n + 1) + end
        for n, (a, b) in enumerate(zip(x[::order], u[::order], strict=True))
    )


CLEAN = "R (Å)  E (eV)\n" + rows()
FORMS = {
    "clean": CLEAN,
    "comments": "% made by hand\n! R in angstrom, energy in eV\n"
    + rows("{x} {u}  # a point")
    + "# the end\n",
    "titles": "A scan of 7 points at 300 K\n\nr_Ang E_eV\n" + rows(end="\n\n") + "Normal termination\n",
    "commas": "r [Å],energy [eV]\n" + rows("{x}, {u}"),
    "quoted": '"R (Å)","E (eV)"\n' + rows('"{x}","{u}"').replace(".", ","),
    "semicolons": "sep=;\nR/Å;E/eV;\n;;\n" + rows("{x};{u};").replace(".", ","),
    "tabs": "R / Å\tE / eV\r\n" + rows("{x}\t {u}  ", end="\r\n"),
    "decimal commas": "R (Å)  E (eV)\n" + rows().replace(".", ","),
    "old mac": CLEAN.replace("\n", "\r"),
    "fortran": "R(A) V(eV)\n" + rows("{x:.6E} {u:+.6E}").replace("E", "D"),
    "minus": CLEAN.replace("-", "−"),
    "descending": "R (Å)  E (eV)\n" + rows(order=-1),
    "row numbers": "# angstrom and eV\n" + rows("{n} {x} {u}"),
    "pandas": ",R (Å),E (eV)\n" + rows("{n},{x},{u}"),
    "labels": "name,R (Å),E (eV),ok\n" + rows("HF,{x},{u},yes"),
    "energy first": "E (eV),R (Å)\n" + rows("{u},{x}"),
    "unit row": "R,E\nÅ,eV\n" + rows("{x},{u}"),
    "repeat": CLEAN + "2.5 4.25\n",
    "counted": "# Angstroms, electron volts\n7\n" + rows(),
    "keywords": "grid\n range 0.4 8.0\nend\nunits eV angstroms\nlambda 0\nvalues\n" + rows() + "end\n",
    "atomic": "# all in atomic units; the limit is at 4.7 eV\n" + rows(x=X / BOHR, u=U / HARTREE),
}


def assert_clean(curve):
    assert curve.x == pytest.approx(X, rel=1e-8)
    assert curve.values == pytest.approx(U, rel=1e-8)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_curve(form):
    assert_clean(xw.Tabulated.read(FORMS[form].encode()))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_every_encoding_gives_the_clean_curve(encoding, tmp_path):
    (path := tmp_path / "curve.txt").write_bytes(CLEAN.encode(encoding))
    assert_clean(xw.Tabulated.read(path))


@pytest.mark.parametrize("columns", ["CCSD", "ccsd (ev)", 2, -1, (0, 2), ("R", "CCSD")])
def test_a_column_is_chosen_by_name_or_index(columns):
    assert_clean(
        xw.Tabulated.read(("R (Å),HF (hartree),CCSD (eV)\n" + rows("{x},9.5,{u}")).encode(), columns)
    )


def test_arguments_settle_what_the_file_leaves_open():
    assert_clean(
        xw.Tabulated.read(
            (rows(u=2 * U) + "second state\n" + rows()).encode(), length="Å", energy="eV", lines=(9, 15)
        )
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (rows(), "no known unit of length.*length=.*energy="),
        ("# bohr or angstrom, eV\n" + rows(), "more than one unit of length"),
        ("# a laser at 800 nm, energies in eV\n" + rows(), "no known unit of length"),
        ("# converted from eV\nR (Å),E (mHa)\n" + rows("{x},{u}"), "no known unit of energy"),
        ("R (Å),E (10^3 cm-1)\n" + rows("{x},{u}"), "no known unit of energy"),
        ("R (Å),A (eV),B (eV)\n" + rows("{x},{u},{u}"), r"columns 0 \('R \(Å\)'\).*columns="),
        (CLEAN + "0.9 0.3\n", "lines 5 and 9 give different energies"),
        (CLEAN + "next\n" + rows(x=X + 5), r"2 tables.*lines=.*\(2, 8\), \(10, 16\)"),
        (CLEAN.replace("0.9 0.25", "0.9 O.25"), "line 5"),
        (CLEAN.replace("2.5 4.25", "2.5 nan"), "line 8"),
        (CLEAN.replace("2.5 4.25", "2.5"), "line 8"),
        (CLEAN.replace("0.9 0.25", "#DIV/0! 0.25"), "line 5"),
        (CLEAN.replace("0.5 1.25", "0.5 ****"), "line 2"),
        (CLEAN.replace("0.9 0.25", "0.9 0.25 3"), "line 5 must have 2 columns"),
        (CLEAN.replace("0.9 0.25", "0.9 0,25"), "line 5"),
        ("# Å, eV\n7 2\n" + rows(), "line 2 a point"),
        ("R (Å) E (eV)\n1 2\n2 3\n", "at least 4"),
        ("", "has none"),
        ("PK\3\4\0\0" + "abcdefgh" * 9, "not text"),
        (" " * 20_000_001, "at most 20 MB"),
    ],
    ids=lambda value: ascii(value[-24:]),
)
def test_doubt_is_never_settled_by_a_guess(text, words):
    with pytest.raises(ValueError, match=words):
        xw.Tabulated.read(text.encode())


def morse_table(offset=0.0):
    x = np.concatenate([np.arange(0.9, 3, 0.02), np.arange(3, 9, 0.1)])
    return xw.Tabulated(x, 0.1994 * (1 - np.exp(-1.189 * (x - 1.821))) ** 2 + offset, units=xw.ATOMIC)


def test_a_curve_converts_to_the_runs_units_whatever_its_offset():
    levels = xw.eigenstates(morse_table(-7000), 2, mass=1728.539 / 1822.888486, units=xw.MOLECULAR).energies
    assert np.diff(levels) == pytest.approx((0.02617 - 0.00892781) * HARTREE, rel=1e-5)
    x, problem = (
        np.linspace(1, 3, 50),
        {"packet": xw.Packet(1.7, width=0.127), "t_final": 100, "mass": 1728.539, "units": xw.ATOMIC},
    )
    expected = xw.propagate(xw.Morse(0.1994, 1.189, 1.821), **problem).density(x)
    assert xw.propagate(morse_table(-7000), **problem).density(x) == pytest.approx(expected, abs=1e-3)


def test_a_curve_refuses_units_that_it_cannot_reach():
    with pytest.raises(ValueError, match=r"units=curve\.units"):
        xw.propagate(morse_table(), xw.Packet(2), 1)
    with pytest.raises(ValueError, match="other terms cannot be converted"):
        xw.propagate(morse_table() + (lambda x: 1 / x), xw.Packet(1), 1, units=xw.MOLECULAR)


def test_beyond_its_ends_a_wall_rises_and_a_tail_levels_off():
    curve = morse_table()
    assert curve(0.0) > curve(0.5) > curve(0.9)
    assert curve(1e6) == pytest.approx(0.1994, abs=1e-5)
    for x in 0.5, 0.9, curve.x[-1], 10:
        for order in 0, 1:
            slope = (curve.derivative(x + 1e-6, order) - curve.derivative(x - 1e-6, order)) / 2e-6
            assert curve.derivative(x, order + 1) == pytest.approx(slope, rel=1e-4)


def test_a_packet_that_leaves_the_table_warns():
    with pytest.warns(xw.ExtrapolationWarning, match=r"from t = 1\.\d+ .* covers x = -5 to 9"):
        xw.propagate(xw.Tabulated([-5, 0, 4, 9], [0, 0, 0, 0]), xw.Packet(p0=3), 4)


@given(
    st.lists(st.floats(-1e6, 1e6), min_size=5, max_size=20),
    st.sampled_from([(" ", "."), ("\t", ","), (";", ","), (",", "."), (", ", "."), ("  ", ",")]),
    st.sampled_from(["\n", "\r\n", "\n\n"]),
)
def test_any_values_come_back_exactly(values, dialect, end):
    x = 0.25 * np.arange(len(values))
    text = rows("{x}|{u}", end=end, x=x, u=np.array(values)).replace(".", dialect[1]).replace("|", dialect[0])
    assert xw.Tabulated.read(text.encode(), units=xw.SCALED).values.tolist() == values


@settings(max_examples=300)
@given(
    st.sampled_from(list(FORMS.values())),
    st.integers(0, 200),
    st.binary(max_size=3) | st.sampled_from([b'"', b"\n", b",", b"#"]),
)
def test_a_damaged_table_gives_a_curve_or_a_value_error(text, place, damage):
    data = text.encode()
    with contextlib.suppress(ValueError):
        assert np.isfinite(xw.Tabulated.read(data[:place] + damage + data[place + 1 :]).values).all()


def test_a_table_is_not_converted_beside_a_curve_that_has_no_units():
    table = xw.Tabulated(X, U, units=xw.MOLECULAR)
    for potential, words in (table + xw.Harmonic(1), "in this sum"), (table * table, "in this product"):
        with pytest.raises(ValueError, match=words):
            xw.propagate(potential, xw.Packet(2), 1, units=xw.ATOMIC)


def test_an_adiabatic_curve_of_tables_is_converted_with_them():
    x = np.linspace(-4, 4, 9)
    well, coupling = (
        xw.Tabulated(x * BOHR, u * HARTREE, units=xw.MOLECULAR) for u in (x**2 / 2, np.full(9, 0.25))
    )
    lower = AdiabaticCurve(xw.Coupled({"a": well, "b": well}, {("a", "b"): coupling}), 0)
    assert xw.eigenstates(lower, 1, near=0, units=xw.ATOMIC).energies == pytest.approx([0.5 - 0.25])
