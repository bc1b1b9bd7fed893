"""Slow driven runs and coupled curves in a real JupyterLab."""

import contextlib

import numpy as np

from .test_explorer import upload
from .test_playing import film_is_ready

HOLD = """
import threading
from xgwp_widgets.models import solving
gate, solve = threading.Event(), solving.solve
solving.solve = lambda *arguments: gate.wait() and solve(*arguments)
"""


@contextlib.contextmanager
def solving_held_up(screen):
    """A quick machine would otherwise finish before the solve goes to the background."""
    assert screen.python(HOLD) == ""
    try:
        yield
    finally:
        screen.python("solving.solve = solve; gate.set()")


def test_a_laser_pulse_solves_in_the_background_and_coupled_curves_play(screen):
    screen.example("OH climbing its ladder in a laser pulse")
    screen.sees("v = 5: 99.9%")
    with solving_held_up(screen):
        screen.type_in("λ (nm)", 2990)
        screen.sees("in the background")
        screen.type_in("I (W/cm²)", 0)
    screen.sees("v = 0: 100%")

    screen.python("e.model.load('tully_1'); e.model.time = 0")
    screen.page.get_by_title("Show the curves that the coupling makes").click()
    screen.sees("lower 100%")
    film_is_ready(screen)
    screen.page.get_by_title("Play or pause").click()
    screen.sees("upper 49%")
    screen.sees("Adiabatic curves")


def test_a_measured_field_and_a_computed_dipole_are_uploaded(screen):
    page, t, r = screen.page, np.linspace(0, 60, 6001), np.linspace(0.6, 1.4, 17)
    field = 61.378 * 2 ** (-2 * ((t - 30) / 10) ** 2) * np.cos(6.07707 * (t - 30))  # 5e12 W/cm² at 309.96 nm
    screen.python(
        "g = xw.Harmonic(50, 1); both = xw.Coupled({'g': g, 'e': g + 4});"
        "e.model.load(xw.Scenario(both, xw.Packet(1, 0, 0.0676), 60, units=xw.MOLECULAR))"
    )

    def use(role, header, first, second):
        screen.tab("Your potential")
        page.get_by_label("Use it as").select_option(label=role)
        rows = "".join(f"{a:.3f},{b:.4f}\n" for a, b in zip(first, second, strict=True))
        upload(screen, "Choose a file", "table.csv", f"{header}\n{rows}".encode())

    use("the field E(t)", "t (fs),E (MV/cm)", t, field)
    screen.slider("delay (fs)").wait_for()
    screen.sees("field (MV/cm)")
    use("the dipole", "R (Å),dipole (a.u.)", r, 0.2 * np.sign(0.97 - r))
    screen.sees("flips its sign")
    screen.tab("Your potential")
    page.get_by_label("Use it as").select_option(label="the dipole")
    page.get_by_label("One sign").click()
    page.get_by_text("Use table").click()
    screen.until(lambda: screen.python("print(e.model.result.curve_populations[-1, 1].round(2))") == "0.46")
