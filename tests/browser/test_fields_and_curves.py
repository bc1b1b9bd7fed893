"""Slow driven runs and coupled curves in a real JupyterLab."""

from .test_playing import film_is_ready


def test_a_laser_pulse_solves_in_the_background_and_coupled_curves_play(screen):
    screen.page.get_by_title("Load a ready-made example").select_option(
        label="OH climbing its ladder in a laser pulse"
    )
    screen.sees("v = 5: 99.9%")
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
