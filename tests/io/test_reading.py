"""Tables in the shapes that public files have, which are easy to misread."""

import io
import re
import zipfile

import numpy as np
import openpyxl
import pytest

import xgwp_widgets as xw

from .test_tabulated import CLEAN, U, X, assert_clean, rows

UNITS = {"length": "angstrom", "energy": "eV"}


def read(text, *arguments, **keywords):
    return xw.Tabulated.read(text.encode(), *arguments, **keywords)


@pytest.mark.parametrize(
    ("above", "quantity"),
    [
        ("# Morse fit: a0 = 1.87\n# energies in eV", "length"),
        ("# with thanks to N. Bohr\n# energies in eV", "length"),
        ("# equilibrium distance in bohr; energies in eV", "length"),
        ("# computed at 3 pm, energies in eV", "length"),
        ("# dipoles in a.u., energies in eV", "length"),
        ("# Rydberg-Klein-Rees curve, R in Angstrom", "energy"),
        ("# R in Angstrom. Energies in Hartree-Fock theory", "energy"),
        ("# R in Angstrom\n# Douglas Hartree", "energy"),
        ("# R in Angstrom\n# by Ha and Kelvin", "energy"),
        ("# R in Angstrom, dissociation energy in eV", "energy"),
        ("R (Å)  E(Hartree-Fock)", "energy"),
        ("R (Å),Rydberg state", "energy"),
        ("fit\nunits eV angstroms\nend\npoten 1\nvalues", "length"),
    ],
)
def test_an_ordinary_word_is_no_unit(above, quantity):
    with pytest.raises(ValueError, match=f"states no known unit of {quantity}"):
        read(f"{above}\n" + rows("{x},{u}" if "),R" in above else "{x} {u}"))


@pytest.mark.parametrize(
    "above",
    [
        "# Rydberg-Klein-Rees curve by N. Bohr, a0 = 1.87\n# R in Angstrom, V in eV",
        "# R - internuclear distance in Angstroms\n# E - total energies are given in eV, relative to the atoms",
        "# R (Å) against E (eV) for the Rydberg state",
        "# length unit: angstrom\n# energy unit: eV",
        "# Units: Å and eV",
        "# E in eV\n# R in Angstrom",
        "# Energies in eV, distances in Angstrom",
        "# length_unit = angstrom\n# energy_unit: eV",
        "# G and B in eV (1 eV = 8065.54 cm-1), turning points in Angstrom",
        "R/Å  E(Hartree-Fock)/eV",
        "R[A]  Rydberg_eV",
        "Angstrom eV",
    ],
)
def test_a_unit_that_is_plainly_stated_counts(above):
    assert_clean(read(f"{above}\n" + rows()))


@pytest.mark.parametrize(
    "above",
    [
        "units eV angstroms\nfactor 0.001\nvalues",
        "# Å, eV\n# energies multiplied by 1000",
        "R (Å)  -E (eV)",
        "R/Å  V/mEh",
    ],
)
def test_a_factor_or_a_sign_is_not_dropped(above):
    with pytest.raises(ValueError, match="holds a factor or a sign"):
        read(f"{above}\n" + rows())


def test_columns_are_not_swapped_unnoticed():
    with pytest.raises(ValueError, match="Say which is the position"):
        read(rows("{u} {x}", u=U + X / 100), **UNITS)
    assert_clean(read("v,E (eV),R (Å),empty\n" + rows("{n},{u},{x},"), ("R", "E")))


def test_invcm_is_a_unit():
    curve = read("R(ang) V(invcm)\n" + rows(), units=xw.Units(energy="cm-1"))
    assert_clean(curve)


DIPOLE = "dipole 1 1\ntype grid\nvalues\n" + rows(u=U + 9) + "end\n"


@pytest.mark.parametrize(
    "text",
    [
        "curve\nunits eV angstroms\nvalues\na0 0.0\nend\n\n" + DIPOLE,
        "# Transition dipole moment of X-B\n" + rows(),
        "spin-orbit 1 2\nunits cm-1 angstroms\n" + rows(),
        "R (Å),mu (D)\n" + rows("{x},{u}"),
    ],
)
def test_a_table_of_something_else_is_no_potential_unless_the_user_insists(text):
    with pytest.raises(ValueError, match="not a potential") as refusal:
        read(text, **UNITS)
    lines = tuple(map(int, re.search(r"lines=\((\d+), (\d+)\)", str(refusal.value)).groups()))
    assert read(text, lines=lines, **UNITS).x == pytest.approx(X)


@pytest.mark.parametrize(
    "text",
    [
        DIPOLE + "poten 1\nunits eV angstroms\nvalues\n" + rows() + "end\n" + DIPOLE,
        "R (Å),dipole (a.u.),E (eV)\n" + rows("{x},9.5,{u}"),
        "# dipole-corrected basis; R in Å, energy in eV\n" + rows(),
    ],
)
def test_the_potential_is_found_beside_a_dipole(text):
    assert_clean(read(text))


@pytest.mark.parametrize("row", [0, 3, 6])
@pytest.mark.parametrize("cell", ['"two\nlines"', '"1, 2\r\n\r\n3, 4"', '"""50%"" # of\n""it"""', '"at 5%"'])
@pytest.mark.parametrize("first", [False, True])
def test_a_quoted_cell_may_hold_line_breaks_and_comment_marks(row, cell, first):
    form = "{note},{x},{u}\n" if first else "{x},{u},{note}\n"
    table = [
        form.format(x=x, u=u, note=cell if k == row else "ok")
        for k, (x, u) in enumerate(zip(X, U, strict=True))
    ]
    assert_clean(read(form.format(x='"R\n(Å)"', u="E (eV)", note="note") + "".join(table)))


LEVELS = [(0, 0.25, 0.83, 1.02), (1, 0.75, 0.78, 1.11), (2, 1.2, 0.75, 1.18), (3, 1.65, 0.73, 1.25)]


@pytest.mark.parametrize(
    ("header", "form", "columns"),
    [
        ("", "{0} {1} {2} {3}", None),
        ("", "{0}.0 {1} 20.{0} {2} {3}", 1),
        ("v G(v) Rmin Rmax", "{0} {1} {2} {3}", None),
        ("R-,R+,E", "{2},{3},{1}", None),
        ("v,E,r_outer,r_inner", "{0},{1},{3},{2}", None),
        ("", "{3} {1} {2}", (2, 0, 1)),
    ],
)
def test_turning_points_are_one_curve(header, form, columns):
    curve = read("\n".join([header, *(form.format(*level) for level in LEVELS)]), columns, **UNITS)
    assert curve.x.tolist() == [0.73, 0.75, 0.78, 0.83, 1.02, 1.11, 1.18, 1.25]
    assert curve.values.tolist() == [1.65, 1.2, 0.75, 0.25, 0.25, 0.75, 1.2, 1.65]


def test_two_curves_that_draw_apart_are_no_turning_points():
    with pytest.raises(ValueError, match="Say which to use"):
        read("\n".join("{1} {2} {3}".format(*level) for level in LEVELS), **UNITS)


def test_rows_may_be_short_in_columns_that_are_not_used():
    text = rows("{x} {u} 7.5", x=X[:5], u=U[:5]) + rows(x=X[5:], u=U[5:])
    assert_clean(read(text, (0, 1), **UNITS))
    with pytest.raises(ValueError, match="line 6 must have"):
        read(text, (0, 2), **UNITS)
    with pytest.raises(ValueError, match="line 4 must have 3 columns"):  # the gap shows which cell is missing
        read(rows("{x:5.2f} {u:8.3f} {n:8.3f}").replace("   0.250", " " * 8), (0, 1), **UNITS)


@pytest.mark.parametrize("tables", [1, 2])
@pytest.mark.parametrize("columns", [None, (0, 1)])
def test_every_range_of_lines_on_offer_works(tables, columns):
    text = (
        '1 1 17 35 0 1\n"title"\n0.001 0.5 10.0 1.d-8\n16 0 0 0.0\n0 1 3 6 0.0\n1.1 1.0 0.0\n\n'
        + rows()
        + "9 0 1 0\n"
    ) * tables
    with pytest.raises(ValueError, match="Choose one with lines=") as refusal:
        read(text, columns, **UNITS)
    offers = [(int(a), int(b)) for a, b in re.findall(r"\((\d+), (\d+)\)", str(refusal.value))]
    assert offers == [(8, 14), (23, 29)][:tables]
    for lines in offers:
        assert_clean(read(text, lines=lines, **UNITS))


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


SHEET = [
    ["A scan, 50% done"],
    [],
    [None, "R\n(Å)", "E (eV)"],
    *([None, x, u] for x, u in zip(X, U, strict=True)),
]


def test_a_workbook_is_read():
    assert_clean(xw.Tabulated.read(workbook(notes=[["by hand", 1]], scan=SHEET)))
    both = workbook(first=[[k, k * k] for k in range(9)], scan=SHEET)
    assert_clean(xw.Tabulated.read(both, sheet="scan"))
    with pytest.raises(ValueError, match=r"sheet=: \['first', 'scan'\]"):
        xw.Tabulated.read(both)


def test_a_workbook_that_cannot_be_read_says_why():
    with zipfile.ZipFile(bomb := io.BytesIO(workbook(scan=SHEET)), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 21_000_000)
    broken = [*SHEET[:5], [None, 0.7, "#DIV/0!"], *SHEET[5:]]
    for data, words in (
        (bomb.getvalue(), "unpack to at most 20 MB"),
        (workbook(scan=SHEET)[:-200], "nor an .xlsx workbook"),
        (workbook(scan=[[k, f"=A{k}^2"] for k in range(1, 9)]), "formulas"),
        (workbook(scan=broken), "line 6"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "old .xls"),
    ):
        with pytest.raises(ValueError, match=words):
            xw.Tabulated.read(data)
    with pytest.raises(ValueError, match="no workbook"):
        read(CLEAN, sheet="scan")


def test_a_line_of_any_length_is_read_in_linear_time():
    assert_clean(read("# " + "R in a " * 50_000 + '\n"' + "x " * 40_000 + "\n" + CLEAN))
    assert np.isfinite(read("# " + "(" * 9000 + "\n" + CLEAN).values).all()


TABLE = [["R (Å)", "E (eV)"], *([x, u] for x, u in zip(X, U, strict=True))]
FAULTS = "=A3+1", "#SPILL!", "#N/A", "#CALC!", "about 1", "five", "5%", "ok!", None


@pytest.mark.parametrize("row", [1, 4, 7])
@pytest.mark.parametrize("column", [0, 1])
@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("margin", [[], [None]])
def test_no_row_vanishes_from_a_workbook(row, column, fault, margin):
    table = [[*margin, *own] for own in TABLE]
    table[row][len(margin) + column] = fault
    with pytest.raises(ValueError, match=rf"(line|row) {row + 1}\b"):
        xw.Tabulated.read(workbook(scan=table), **UNITS)


@pytest.mark.parametrize("first", [True, False])
@pytest.mark.parametrize(
    "cells",
    [["=A7+1", "=B7+1"], ["#SPILL!", "#REF!"], ["about 3", "about 5"], [3, None], ["about 3", 5, "note"]],
)
def test_no_row_vanishes_from_either_end_whatever_else_it_holds(first, cells):
    table = [TABLE[0], cells, *TABLE[1:]] if first else [*TABLE, cells]
    with pytest.raises(ValueError, match=rf"(line|row) {2 if first else 9}\b"):
        xw.Tabulated.read(workbook(scan=table), **UNITS)


def rewritten(data, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file := io.BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(name, re.sub(old, new, source.read(name)))
    return file.getvalue()


def test_a_column_of_formulas_counts_whether_or_not_their_values_are_stored():
    data = workbook(scan=[[*TABLE[0], "corrected (eV)"], *([*row, "=B2*2"] for row in TABLE[1:])])
    empty = rb"<v ?/>|<v></v>"
    for unstored in data, rewritten(data, empty, b"<v>0</v>"):  # as XlsxWriter leaves it
        for columns in None, 2:
            with pytest.raises(
                ValueError, match=r"row 2 has a formula.* Open it in a spreadsheet and save it"
            ):
                xw.Tabulated.read(unstored, columns)
        assert_clean(xw.Tabulated.read(unstored, 1))
    assert xw.Tabulated.read(rewritten(data, empty, b"<v>2.5</v>"), 2).values == pytest.approx(2.5)
    assert_clean(xw.Tabulated.read(rewritten(data, rb"><f>", b' t="str"><f>')))  # each gave an empty text


def test_remarks_and_sums_in_a_workbook_are_no_rows():
    noted = [["all 100%!", *row] for row in TABLE[1:]]
    assert_clean(xw.Tabulated.read(workbook(scan=[["note", *TABLE[0]], *noted])))
    assert_clean(xw.Tabulated.read(workbook(scan=[*TABLE, ["# 3", 5], ["Total", "=SUM(B2:B8)"]])))
    assert_clean(xw.Tabulated.read(workbook(scan=[*TABLE, [], ["Min:", "=MIN(B2:B8)"]])))
    for beside in "=MIN(B2:B8)", -0.125:
        assert_clean(xw.Tabulated.read(workbook(scan=[TABLE[0], [*TABLE[1], None, beside], *TABLE[2:]])))


@pytest.mark.parametrize(
    "sentence",
    [
        "% All numbers are in Angstroem and eV",
        "# Distances and energies are given in Å and eV, respectively.",
    ],
)
def test_a_sentence_may_give_both_units(sentence):
    assert_clean(read(f"{sentence}\n" + rows()))


@pytest.mark.parametrize(
    "constants",
    [
        "1.3D+00 1\n2.1D+00 1\n6.4D+00 1\n9.2D+00 1\n8.8D+00 1\n4.1D+00 1\n3.0D+04 5.0D+03\n",
        "1.3 1\n2.1 0\n6.4 1\n9.2 1\n12.8 1\n",
        "1.3 0.2\n-2.1 0.7\n6.4 0.4\n0.2 0.1\n8.8 0.9\n4.1 0.8\n",
    ],
)
def test_the_constants_of_a_fit_are_not_offered_as_a_curve(constants):
    shuffled = rows(x=X[[3, 0, 6, 1, 5, 2, 4]], u=U[[3, 0, 6, 1, 5, 2, 4]])
    with pytest.raises(ValueError, match=r"\(first, last\): \(1, 7\), \(9, 15\)$"):
        read(f"{rows()}second case\n{shuffled}third case\n{constants}", **UNITS)
