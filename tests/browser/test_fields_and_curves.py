"""Slow driven runs and coupled curves in a real JupyterLab."""

import contextlib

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
    screen.page.get_by_title("Load a ready-made example").select_option(
        label="OH climbing its ladder in a laser pulse"
    )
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
