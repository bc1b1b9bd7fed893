"""Rings, superposed levels and the classical swarm in a real JupyterLab."""

from .test_playing import film_is_ready


def test_the_swarm_counts_beside_the_packet_and_plays(screen):
    screen.python("e.model.load('barrier')")
    screen.page.get_by_title("Draw a swarm").click()
    screen.sees("4% ▶")
    screen.type_in("V", -1)
    screen.sees("classical ◀ 0% · 100% ▶")
    screen.python("e.model.time = 0")
    screen.sees("classical ◀ 100% · 0% ▶")
    film_is_ready(screen)
    screen.page.get_by_title("Play or pause").click()
    screen.sees("classical ◀ 0% · 100% ▶")


def test_a_typed_rotor_is_started_from_two_of_its_levels(screen):
    page = screen.page
    screen.tab("Your potential")
    page.get_by_label("Coordinate").select_option(label="a ring")
    screen.type_over(page.get_by_placeholder("D (1 - e^(-b (x - x_m)))^2"), "2 (1 - cos(x))")
    page.get_by_title("Make this formula the potential").click()
    screen.sees("on a ring of 2π")
    screen.tab("Levels")
    screen.sees("0: 0.67")
    screen.unfold()
    page.get_by_title("Start from oscillator states").select_option(label="several levels")
    screen.sees("holds 50% of the packet")
    screen.sees("click to add or remove one")
