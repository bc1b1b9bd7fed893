"""Every picture and observable in real units, by dimensional analysis.

Each problem is solved twice. The first has ħ, the mass and the start's length all 1, so that a scale which is left out
changes nothing. The second is the same motion in Å, eV and fs, and each number must differ by just its unit.
"""

import csv
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import xgwp_widgets as xw
from xgwp_widgets.plots.figures import PANELS, PLANE_PANELS
from xgwp_widgets.plots.plot import Band, Image, VerticalLine

# Powers of ten, so that the axes' round limits scale too. ħ in eV fs and ħ²/amu in eV Å² give the other two.
L, E = 0.1, 0.01
T, MASS = 0.6582119569 / E, 4.180159280e-3 / (E * L**2)
SIZES = {
    **{"Å": L, "1/Å": 1 / L, "ħ/Å": 1 / L, "Å/ħ": L, "1/√Å": L**-0.5, "fs": T},
    **{"eV": E, "per eV": 1 / E, "eV/Å": E / L, "eV/Å²": E / L**2},
}


def solved(name, length, energy, time, mass, units):
    def formula(text):
        text = re.sub(r"\bt\b", f"(t/{time!r})", re.sub(r"\b[xy]\b", rf"(\g<0>/{length!r})", text))
        return xw.Formula(f"{energy!r} * ({text})")

    def run(potential, x0, p0, t_final, amplitudes=(1,), **settings):
        start = xw.Packet(x0 * length, p0 / length, length * 2**-0.5, amplitudes)
        return xw.propagate(potential, start, t_final * time, mass=mass, units=units, times=9, **settings)

    def in_plane(potential, **settings):
        start = xw.Packet2D(0.9 * length, -0.4 * length, 0.3 / length, 0.7 / length, *[length * 2**-0.5] * 2)
        return xw.propagate(potential, start, 1.3 * time, mass=mass, units=units, times=9, **settings)

    def coupled(drive):
        curves = {"a": formula("0.4 x^2"), "b": formula(f"0.6 (x - 1)^2 + {drive}")}
        return run(xw.Coupled(curves, {("a", "b"): formula("0.45")}), 0.6, 0.4, 0.9)

    barrier = formula("2.1 exp(-x^2)")
    return {
        "well": lambda: run(formula("0.41 x^2 + 0.013 x^4"), 1.3, 0.6, 2.3, (1, 0.4j), basis_size=14),
        "levels": lambda: run(formula("0.41 x^2 + 0.013 x^4"), 1.3, 0.6, 230, method="grid"),
        "high": lambda: run(formula("0.41 x^2"), 5.3, 0.6, 0.3, basis_size=1),
        "barrier": lambda: run(barrier, -5.2, 2.3, 3.1, window=(-9.1 * length, 4.3 * length)),
        "open": lambda: run(barrier, -7.2, 2.3, 3.1, method="grid"),
        "pushed": lambda: run(formula("0.41 x^2 + 0.7 x sin(t)"), 1.3, 0.6, 2.3, basis_size=2),
        "squeezed": lambda: run(formula("0.41 x^2 (1 + 0.3 sin(t))"), 0.2, 0.6, 2.3, basis_size=2),
        "ring": lambda: run(formula("0.8 cos(x)"), 1.3, 1.1, 0.9, coordinate=xw.Ring(2 * np.pi * length)),
        "radius": lambda: run(formula("0.41 x^2"), 5.3, -0.6, 0.9, coordinate=xw.Radial(2), method="grid"),
        "coupled": lambda: coupled("0"),
        "driven curves": lambda: coupled("6 t"),
        "plane": lambda: in_plane(
            formula("0.4 x^2 + 0.7 y^2 + 0.2 x y"), basis_size=(3, 2), magnetic_field=0.3 / length**2
        ),
    }[name]()


@cache
def both(name):
    return solved(name, 1.0, 1.0, 1.0, 1.0, xw.SCALED), solved(name, L, E, T, MASS, xw.MOLECULAR)


def unit_of(label):
    """A label that names a unit which is not known here is an error."""
    named = re.search(r"per eV|(?<=\()[^(]*(Å|eV|fs)[^(]*(?=\)$)", label)
    return SIZES[named[0]] if named else 1


def assert_alike(real, plain, what):
    """Loosely, since a search or a round limit may end a step apart. A wrong scale is a factor of three at least."""
    np.testing.assert_allclose(real, plain, atol=0.04 * np.max(np.abs(plain), initial=1e-7), err_msg=what)


def assert_scaled(real, plain):
    assert real.marks.keys() == plain.marks.keys()
    for name, mark in real.marks.items():
        theirs, across, up = plain.marks[name], unit_of(real.x.label), unit_of(real.axis_of(mark).label)
        if isinstance(mark, Band):
            assert_alike(np.divide(mark[:2], across), theirs[:2], name)
        elif isinstance(mark, VerticalLine):
            assert_alike((mark.x or 0) / across, theirs.x or 0, name)
        else:
            x, y, axis = mark.x / across, mark.y / up, plain.axis_of(theirs)
            if x.shape != theirs.x.shape:  # rounding decides whether two times count as one
                x, y = theirs.x, np.interp(theirs.x, x, y)
            assert_alike(x, theirs.x, f"x of {name}")
            assert_alike(axis.heights(y), axis.heights(theirs.y), f"y of {name}")
        if isinstance(mark, Image) and mark.rgba.size:
            assert abs(mark.rgba - theirs.rgba)[..., 3].mean() < 1e-3, name
    for ours, theirs in (real.x, plain.x), (real.y, plain.y):
        span = theirs.high - theirs.low  # its ends are rounded, and some to a power of two
        assert np.divide(ours.limits, unit_of(ours.label)) == pytest.approx(theirs.limits, abs=0.6 * span)
        assert 0.45 < (ours.high - ours.low) / unit_of(ours.label) / span < 2.2
    shares = [re.findall(r"[\d.]+%", str(plot.legend)) for plot in (real, plain)]
    assert shares[0] == shares[1]


SHOWN = {
    "well": [
        *("potential", "phase", "classical", "density", "wave function", "populations", "squeezing"),
        *("phase space", "momentum", "mean position", "mean momentum", "energy", "spectrum", "space-time"),
    ],
    "levels": ["energies"],
    "open": ["energies", "sides"],
    "high": ["levels"],
    "barrier": ["potential"],
    "pushed": ["potential", "field", "energy", "levels in time"],
    "squeezed": ["field"],
    "ring": ["potential", "momentum", "phase space", "mean position"],
    "radius": ["potential"],
    "driven curves": ["potential", "field"],
    "coupled": ["adiabatic", "curve populations", "adiabatic populations"],
    "plane": [name for name in PLANE_PANELS if not name.endswith(" populations")],
}


def test_every_panel_is_compared():
    assert {name for problem, names in SHOWN.items() if problem != "plane" for name in names} == set(PANELS)


@pytest.mark.parametrize(("problem", "panel"), [(key, name) for key in SHOWN for name in SHOWN[key]])
def test_a_panel_is_drawn_in_the_units_that_its_axes_name(problem, panel):
    make = (PLANE_PANELS if problem == "plane" else PANELS)[panel]
    plain, real = (make(run).at(0.77 * run.t_final) for run in both(problem))
    for pair in zip(real, plain, strict=True):
        assert_scaled(*pair)


def test_the_energies_of_a_bound_packet_are_drawn_as_its_levels():
    """So that the comparison above takes both forms of this panel."""
    labels = [PANELS["energies"](both(problem)[1]).at(0)[0].y.label for problem in ("levels", "open")]
    assert labels == ["population", "share per eV"]


@pytest.mark.parametrize("view", ["orbit", "close", "moving"])
def test_the_phase_space_has_its_handle_and_its_particles_in_those_units(view):
    def drawn(run):
        picture = replace(PANELS["phase space"](run), view=view, draggable=True, swarm=run.classical(50))
        return picture.at(0.77 * run.t_final)[0]

    assert_scaled(*map(drawn, both("well")[::-1]))


@pytest.mark.parametrize("problem", ["well", "plane"])
def test_the_stage_has_its_handles_in_those_units(problem):
    make = (PLANE_PANELS if problem == "plane" else PANELS)["potential"]
    plain, real = both(problem)
    assert_scaled(replace(make(real), fastest=2 / L).at(0)[0], replace(make(plain), fastest=2).at(0)[0])


@pytest.mark.parametrize("problem", ["well", "ring", "barrier"])
def test_the_observables_have_their_dimensions(problem):
    def measured(run, length, energy, time):
        x, swarm = np.linspace(-3, 3, 7), run.classical(50)
        return {
            "mean_x": run.mean_x / length,
            "width": run.width / length,
            "mean_p": run.mean_p * length,
            "momentum_width": run.momentum_width * length,
            "energy": run.energy / energy,
            "autocorrelation": run.autocorrelation,
            "escaped": run.escaped_by("right"),
            "psi": run.psi(x * length) * length**0.5,
            "momentum_density": run.momentum_density(x / length) / length,
            "wigner": run.wigner(x * length, x / length),
            "probability": run.probability(-length, 2 * length),
            "expectation": run.expectation(lambda x, t: np.cos(x / length) * t / time),
            "the swarm's mean_x": swarm.mean_x / length,
            "the swarm's width": swarm.width / length,
            "the swarm's density": swarm.density(x * length) * length,
        }

    plain, real = both(problem)
    expected = measured(plain, 1, 1, 1)
    for name, values in measured(real, L, E, T).items():
        assert_alike(values, expected[name], name)


@pytest.mark.parametrize("problem", ["well", "plane"])
def test_each_column_of_a_csv_file_is_in_the_unit_of_its_heading(problem, tmp_path):
    tables = []
    for run in both(problem):
        xw.export_csv(run, path := tmp_path / "run.csv")
        headings, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
        tables.append(np.array(rows, float).T)
    for heading, plain, real in zip(headings, *tables, strict=True):
        if heading != "error":
            assert_alike(real / unit_of(heading), plain, heading)
