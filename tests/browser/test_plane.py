"""The plane in a real JupyterLab."""

import pytest

from .test_playing import drag, film_is_ready, go_to, link_held


def numbers(screen):
    return [float(one) for one in screen.python("print(*vars(e.model.scenario.packet).values())").split()[:4]]


def test_a_typed_formula_in_y_is_placed_and_thrown_on_equal_axes(screen):
    screen.tab("Your potential")
    screen.type_over(screen.page.get_by_placeholder("D (1 - e^(-b (x - x_m)))^2"), "x^2/2 + y^2\n")
    screen.page.get_by_role("button", name="Use formula").click()
    screen.sees("Density in y")
    screen.sees("with 1 state")
    screen.page.wait_for_timeout(1000)
    stage = screen.figure("Potential")
    spans = screen.python(
        "print(*(a.scale.max - a.scale.min for a in e._panels_in_view()[0].figures[0].axes))"
    ).split()
    area = stage.locator(".plotarea_background").bounding_box()
    per_pixel = float(spans[0]) / area["width"]
    assert float(spans[1]) / area["height"] == pytest.approx(per_pixel, rel=0.01)
    x0, y0, px, py = numbers(screen)
    drag(screen, stage.locator(".dot").first, -30, -20)
    placed = numbers(screen)
    assert placed == pytest.approx([x0 - 30 * per_pixel, y0 - 20 * per_pixel, px, py], abs=2 * per_pixel)
    drag(screen, stage.locator(".dot").last, 40, 0)
    thrown = numbers(screen)
    assert thrown[:2] == placed[:2]
    assert thrown[2] > 0.5


def test_the_double_slit_plays_without_the_kernel(screen):
    screen.example("Double slit")
    screen.sees("Purity")
    screen.type_in("d", 3.5)
    screen.until(lambda: screen.python("print(e.model['d'], e.model.problem)") == "3.5")
    film_is_ready(screen)
    go_to(screen, 0)
    with link_held(screen):
        screen.figure("Potential").evaluate("""stage => {
            window.images = new Set();
            new MutationObserver(changes => changes.forEach(({target}) => images.add(target.getAttribute("href"))))
                .observe(stage, {subtree: true, attributeFilter: ["href"]});
        }""")
        screen.page.get_by_title("Play or pause").click()
        screen.page.wait_for_function("images.size >= 12")
    screen.until(lambda: screen.python("print(e.model.time)") == "3.2")
    screen.python("e.model.load('barrier')")
    screen.sees("21% gets through")
    stage = screen.figure("Potential").locator(".plotarea_background")
    screen.until(lambda: stage.bounding_box()["width"] > 700)
