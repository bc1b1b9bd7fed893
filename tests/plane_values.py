"""Eight wave packets in the plane, with values from closed forms, a Bessel series, and two grids that agree.

ħ = 1. Each start is a Gaussian that is real at its centre, and each list has an entry for each of the ``times``.
``tolerance`` is the error that is safe to assume for the values. Those of the coupled Morse bonds come from a separate
XGWP program with 128 × 128 states, and a grid of 960 × 900 points confirms them.
"""

import numpy as np
from scipy.special import erfc

import xgwp_widgets as xw

#: The fit of NOCl's first excited singlet surface in J. Chem. Phys. 97, 3199 (1992).
NOCL = [
    [0.0384816, 0.00834237, 0.00161625, -0.0010101, -0.0003689],
    [-0.0558666, 0.0582169, 0.052285, 0.0212609, 0.00334178],
    [-0.163186, -0.0290674, 0.121228, 0.107233, 0.0232767],
    [0.0838975, -0.182047, -0.227493, -0.13635, -0.0262554],
]


def nocl(x, y):
    v, d = y - 2.136, 1 - np.exp(-1.5 * (x - 4.315))
    bond = 0.6816 * v**2 - 0.9123 * v**3 + 0.4115 * v**4
    return bond + (1 - d) * np.polynomial.polynomial.polyval2d(*np.broadcast_arrays(v, d), NOCL)


def coupled_morse(x, y):
    a, b = 1 - np.exp(-0.02 * (x - 60)), 1 - np.exp(-0.02 * (y - 60))
    return 10 * (a * a + b * b + 0.3 * a * b)


def double_slit(x, y):
    def band(u, half):
        return (erfc(-(u + half) / 0.2) - erfc(-(u - half) / 0.2)) / 2

    return 60 * band(x, 0.4) * (1 - band(y - 2, 0.8) - band(y + 2, 0.8))


def passed(x, y):
    return erfc(-(x - 1) / 0.5) / 2


_BOWL = "(x^2 + y^2)/2"
POTENTIALS = {
    "coupled_well": xw.Formula("0.5 x^2 + 1.125 y^2 + 1.2 x y"),
    "magnetic_field": xw.Formula("0"),
    "henon_heiles": xw.Formula(f"{_BOWL} + c (x^2 y - y^3/3) + c^2 (x^2 + y^2)^2/16", c=0.111803),
    "nocl": nocl,
    "coupled_morse": coupled_morse,
    "double_slit": double_slit,
    "circular_billiard": xw.Formula("0 if x^2 + y^2 < 64 else inf"),
    "conical_intersection": xw.Coupled(
        {"one": xw.Formula(f"{_BOWL} + 2 x"), "two": xw.Formula(f"{_BOWL} - 2 x")},
        {("one", "two"): xw.Formula("y")},
    ),
}
#: The double slit stops before its model's own absorber has taken anything.
VALUES = {
    "coupled_well": {
        "masses": [1.0, 1.0],
        "centre": [2.0, 0.0],
        "momentum": [0.0, 1.0],
        "width": [0.7071067811865476, 0.7071067811865476],
        "times": [1, 5, 20],
        "tolerance": 1e-09,
        "norm": [1.0, 1.0, 1.0],
        "overlap_re": [-0.20657987748, 0.00752135449, -0.01685909663],
        "overlap_im": [-0.17658879403, -0.0144006747, -0.02457305014],
        "mean_x": [1.01484290925, -1.88379319364, -0.59084878591],
        "width_x": [0.80968440181, 0.84126196707, 1.09437921252],
        "mean_y": [-0.23032410826, 0.70851619543, -0.82840613915],
        "width_y": [0.59362249936, 0.68499808269, 0.86969840832],
        "purity": [0.79525484355, 0.81125971532, 0.88982278461],
    },
    "magnetic_field": {
        "masses": [1.0, 1.0],
        "centre": [4.0, 0.0],
        "momentum": [0.0, -2.0],
        "width": [0.7, 1.2],
        "times": [1, 5, 10],
        "tolerance": 1e-09,
        "norm": [1.0, 1.0, 1.0],
        "overlap_re": [-0.04100962034, 0.00366661415, 3.4e-10],
        "overlap_im": [-0.06057045968, 0.01057352628, -1.9e-10],
        "mean_x": [2.16120922347, 1.13464874185, -3.35628611631],
        "width_x": [0.97133479907, 1.04456912736, 0.92081591116],
        "mean_y": [-3.36588393923, 3.83569709865, 2.17608444356],
        "width_y": [1.08240332959, 1.06174135672, 1.35002375403],
        "purity": [0.90298619819, 0.87907754791, 0.95579548185],
    },
    "henon_heiles": {
        "masses": [1.0, 1.0],
        "centre": [2.0, 2.0],
        "momentum": [0.0, 0.0],
        "width": [0.7071067811865476, 0.7071067811865476],
        "times": [2, 6, 20],
        "tolerance": 1e-05,
        "norm": [1.0, 1.0, 1.0],
        "overlap_re": [0.0015191, -0.1270368, -0.2959922],
        "overlap_im": [0.0032632, 0.4820394, 0.410467],
        "mean_x": [-1.4492361, 1.4897155, 1.5116664],
        "width_x": [0.7626351, 0.5520916, 1.4629706],
        "mean_y": [-0.8049098, 1.6097572, 1.2714965],
        "width_y": [0.822315, 0.7241005, 1.6241317],
        "purity": [0.9189454, 0.8868746, 0.5425921],
    },
    "nocl": {
        "masses": [29446.7, 13610.9],
        "centre": [4.315, 2.155],
        "momentum": [0.0, 0.0],
        "width": [0.08, 0.067],
        "times": [206.70687, 826.82748, 1653.65496],
        "tolerance": 1e-07,
        "norm": [1.0, 1.0, 1.0],
        "overlap_re": [-0.478732844, -0.164760405, -0.003053341],
        "overlap_im": [-0.480399137, -0.059028709, -0.005603474],
        "mean_x": [4.343289531, 4.65379021, 5.57159136],
        "width_x": [0.090209636, 0.227711593, 0.416644981],
        "mean_y": [2.213738368, 2.12216732, 2.144965404],
        "width_y": [0.072542317, 0.086097055, 0.080875207],
        "purity": [0.948900354, 0.840854704, 0.79995176],
    },
    "coupled_morse": {
        "masses": [1.0, 1.0],
        "centre": [19.5, 22.0],
        "momentum": [0.0, 0.0],
        "width": [0.7071067811865476, 0.7071067811865476],
        "times": [70],
        "tolerance": 0.001,
        "norm": [1.0],
        "mean_x": [318.57106],
        "width_x": [15.84529],
        "mean_y": [276.80052],
        "width_y": [16.57724],
        "purity": [0.90795],
    },
    "double_slit": {
        "masses": [1.0, 1.0],
        "centre": [-6.0, 0.0],
        "momentum": [5.0, 0.0],
        "width": [1.0, 2.0],
        "times": [1, 2],
        "tolerance": 1e-05,
        "norm": [1.0, 1.0],
        "overlap_re": [0.0414009, 7.3e-06],
        "overlap_im": [0.0313418, -4.51e-05],
        "mean_x": [-1.2391102, -1.4332746],
        "width_x": [0.9155001, 4.0611634],
        "mean_y": [0.0, 0.0],
        "width_y": [2.0216232, 2.5857318],
        "purity": [0.7384719, 0.4463841],
        "passed": [0.0127572, 0.3505144],
    },
    "circular_billiard": {
        "masses": [1.0, 1.0],
        "centre": [0.0, -2.0],
        "momentum": [4.0, 0.0],
        "width": [0.8, 0.8],
        "times": [2, 6],
        "tolerance": 1e-05,
        "norm": [1.0000003, 1.0],
        "overlap_re": [-0.0001295, 0.0014894],
        "overlap_im": [0.0003093, 0.0058185],
        "mean_x": [6.5042968, -3.6610084],
        "width_x": [0.8743757, 1.8882277],
        "mean_y": [-1.5408372, 2.9528987],
        "width_y": [1.234977, 2.2139107],
        "purity": [0.4135062, 0.2097336],
    },
    "conical_intersection": {
        "masses": [1.0, 1.0],
        "centre": [3.0, 0.0],
        "momentum": [0.0, 0.0],
        "width": [0.7071067811865476, 0.7071067811865476],
        "times": [1, 2, 5, 10],
        "tolerance": 1e-06,
        "norm": [1.0, 1.0, 1.0, 1.0],
        "overlap_re": [0.00135844, 0.00388379, -0.02221378, -0.01274041],
        "overlap_im": [0.000904, 0.00146527, 0.05321623, 0.0244863],
        "mean_x": [0.72419002, -3.85247837, 0.03044705, -3.94845291],
        "width_x": [0.70950597, 0.9686627, 1.97088917, 3.21498518],
        "mean_y": [0.0, 0.0, 0.0, 0.0],
        "width_y": [0.66811415, 0.85056518, 0.8352209, 1.19081978],
        "first_surface": [0.96141804, 0.88241512, 0.90178389, 0.79070017],
    },
}


def solved(name, **keywords):
    known = VALUES[name]
    start = xw.Packet2D(*known["centre"], *known["momentum"], *known["width"])
    own = {
        "mass": known["masses"],
        "times": known["times"],
        "magnetic_field": float(name == "magnetic_field"),
    }
    return xw.propagate(POTENTIALS[name], start, known["times"][-1], **own | keywords)


def misses(name, run):
    """For each of a model's values, the largest distance of the run's from it."""
    known = VALUES[name]
    overlap = run.autocorrelation  # the phase exp(i p x) of the start cancels in it
    measures = {
        "overlap_re": lambda: overlap.real,
        "overlap_im": lambda: overlap.imag,
        "first_surface": lambda: run.curve_populations[:, 0],
        "passed": lambda: run.probability(passed, run.times),
    }
    found = {}
    for key in list(known)[6:]:
        gaps = abs((measures[key]() if key in measures else getattr(run, key)) - known[key])
        found[key] = gaps.max()
    return found
