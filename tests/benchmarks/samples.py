"""A pulse as 60,000 samples beside the same pulse as a formula, in turns."""

import time

import numpy as np

import xgwp_widgets as xw

X, WELL, OH = xw.Formula("x"), xw.Harmonic(1), xw.Morse(0.1994, 1.189, 1.821)
PULSE = "peak exp(-2 ln(2) (t - center)^2/fwhm^2) cos(frequency (t - center))"
TURNS = 3
#: The potential with a given field, that field, and the other arguments of ``propagate``.
PROBLEMS = {
    "A forced oscillator, by XGWP": (
        lambda field: WELL - X * field,
        xw.Pulse(0.3, 30, 10, 1),
        xw.Packet(),
        {},
    ),
    "A driven Morse bond": (
        lambda field: xw.Morse(10, 0.25, 0) - X * field,
        xw.Pulse(0.1, 30, 10, 1.05),
        xw.Packet(width=0.67),
        {},
    ),
    "OH for 100 cycles, with a window": (
        lambda field: OH - xw.Formula("3.088 x exp(-x/1.134)") * field,
        xw.Pulse(0.06, 20000, 8000, 0.0156),
        xw.Packet(1.85, width=0.127),
        {"mass": 1728.539, "units": xw.ATOMIC, "window": (0, 8)},
    ),
    "Two coupled curves": (
        lambda field: xw.Coupled(
            {"g": WELL, "e": xw.Harmonic(1, 1) + 20}, {("g", "e"): (1 + X / 10) * field}
        ),
        xw.Pulse(0.3, 15, 5, 20),
        xw.Packet(),
        {},
    ),
}


def compare():
    print("| Problem | Formula (ms) | Samples over formula | With five figures |\n|---|---|---|---|")
    for name, problem in PROBLEMS.items():
        typed, exact, rounded = np.min([turn(*problem) for _ in range(TURNS)], axis=0)
        print(f"| {name} | {1e3 * typed:.0f} | {exact / typed:.1f} | {rounded / typed:.1f} |", flush=True)


def turn(driven, pulse, start, keywords):
    t = np.linspace(0, 2 * pulse.center, 60_000)
    numbers = {name: pulse.parameters[name] for name in ("peak", "center", "fwhm", "frequency")}
    rounded = [float(f"{value:.5g}") for value in pulse(t)]
    seconds = []
    for field in xw.Formula(PULSE, **numbers), xw.SampledPulse(t, pulse(t)), xw.SampledPulse(t, rounded):
        began = time.process_time()
        xw.propagate(driven(field), start, t[-1], **keywords)
        seconds.append(time.process_time() - began)
    return seconds
