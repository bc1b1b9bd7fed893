"""Controls take real keys, and panels never pass one problem's picture off as another's."""

import json

import pytest

import xgwp_widgets as xw

from .test_playing import link_held


def read(screen, expression):
    return float(screen.python(f"print({expression})"))


def test_the_time_box_takes_keys_and_lets_the_keyboard_go(screen):
    page, box = screen.page, screen.page.get_by_title("The time: type one")
    box.click()
    page.keyboard.type("12,55")
    page.keyboard.press("Backspace")
    page.keyboard.press("Enter")
    screen.until(lambda: read(screen, "e.model.time") == pytest.approx(12.5))
    box.click()
    page.keyboard.type("99\n")
    screen.sees("Type a time from 0 to 70")
    page.keyboard.type("20")
    page.keyboard.press("Tab")
    screen.until(lambda: read(screen, "e.model.time") == pytest.approx(20))
    assert page.evaluate("document.activeElement.tagName") == "SELECT"
    assert not page.get_by_text("Type a time").is_visible()


def test_a_typed_number_is_taken_exactly_or_refused_with_the_reason(screen):
    for label, typed, expression, value in (
        ("D", "5000", "e.model['D']", 5000),
        ("D", "50", "e.model['D']", 50),
        ("x₀", "20.123", "e.model['x0']", 20.123),
        ("Basis size", "150", "e.model.basis_size", 150),
        ("a₁", "2", "e.model.packet.amplitudes[-1].real", 2),
    ):
        screen.type_in(label, typed)
        screen.until(lambda e=expression, v=value: read(screen, e) == v)
        readout = screen.slider(label).locator(".widget-readout")
        screen.page.wait_for_timeout(300)
        screen.until(lambda box=readout, v=value: float(box.inner_text()) == v)
    assert float(screen.slider("D").locator(".noUi-handle").get_attribute("aria-valuemax")) == 50
    screen.slider("x₀").locator(".noUi-handle").press("ArrowRight")
    screen.until(lambda: 20.123 < read(screen, "e.model['x0']") < 21)

    screen.unfold()
    for typed, words in ("-1", "width must be positive"), ("wide", "Width must be a number"):
        screen.type_in("Width", typed)
        screen.sees(words)
        screen.until(lambda: screen.slider("Width").locator(".widget-readout").inner_text().startswith("0.7"))
    screen.type_in("Width", "1/2")
    screen.until(lambda: not screen.page.get_by_text("Width must").count())
    assert read(screen, "e.model['width']") == 0.5


def test_choosing_an_example_loses_no_problem(screen):
    screen.tab("Your potential")
    screen.type_over(screen.page.get_by_label("U(x, t) ="), "q x^2")
    screen.page.get_by_text("Use formula").click()
    screen.type_in("q", 1.5)
    screen.until(lambda: read(screen, "e.model['q']") == 1.5)
    screen.python("built = e.model.scenario")
    screen.example(xw.PRESETS["morse"].title)
    screen.slider("β").wait_for()
    screen.example("Your formula")
    screen.slider("q").wait_for()
    assert screen.python("print(e.model.scenario == built)") == "True"


@pytest.mark.parametrize(
    ("tab", "title", "example", "words"),
    [
        ("Levels", "Energy levels", "barrier", "has no well"),
        ("Convergence", "Error by basis size", "barrier", "the grid checks itself"),
        ("Spectrum", "Autocorrelation", "forced", "a driven run has no spectrum"),
    ],
)
def test_a_tab_with_nothing_to_show_says_so_in_its_middle(screen, tab, title, example, words):
    screen.python("e.model.load('revival'); e.model.t_final = 5")
    screen.tab(tab)
    screen.figure(title).wait_for()
    screen.python(f"e.model.load({example!r})")
    screen.sees(words)
    assert screen.page.locator(".bqplot.figure:visible").count() == 0
    said, panel = (
        one.bounding_box()
        for one in (
            screen.page.locator(".xw-message").get_by_text(words),
            screen.page.locator(".xw-blank:visible"),
        )
    )
    for start, size in ("x", "width"), ("y", "height"):
        assert said[start] + said[size] / 2 == pytest.approx(panel[start] + panel[size] / 2, abs=10)


def test_a_tab_that_is_opened_again_shows_nothing_of_the_last_problem_before_the_kernel_answers(screen):
    screen.tab("Space–time")
    screen.sees("classical path")
    screen.tab("Files")
    screen.sees("Save scenario")
    screen.python("e.model.load('nai')")
    screen.slider("A (eV)").wait_for()
    with link_held(screen):
        for tab in "Motion", "Space–time":
            screen.tab(tab)
            screen.sees("Working…")
            assert screen.page.locator(".bqplot.figure:visible").count() == 0
    screen.sees("t (fs)")


AS_UNDER_PYODIDE = """
import sys, threading, ipykernel.comm.comm

def start(thread, start=threading.Thread.start):
    if sys._getframe(1).f_globals["__name__"].startswith("xgwp_widgets"):  # this kernel needs its own
        raise RuntimeError("can't start new thread")
    start(thread)

def without_none(value):
    return {k: without_none(v) for k, v in value.items() if v is not None} if isinstance(value, dict) else value

publish = ipykernel.comm.comm.BaseComm.publish_msg
ipykernel.comm.comm.BaseComm.publish_msg = lambda self, kind, data=None, **more: publish(self, kind, without_none(data), **more)
threading.Thread.start = start

import xgwp_widgets as xw
e = xw.Explorer(); e
"""


def test_the_explorer_works_with_no_threads_and_no_none(lab, browser):
    with lab.open(browser, AS_UNDER_PYODIDE) as screen:
        screen.page.wait_for_selector("[data-film=ready]")
        assert screen.python("print(e.model.scenario == xw.PRESETS['morse'])") == "True"
        screen.type_in("x₀", 45)
        screen.page.get_by_text("Use the exact grid").click()
        screen.sees("Sides of")
        screen.python("e.model.load('forced')")
        screen.type_in("F", 0.123)
        screen.until(lambda: read(screen, "e.model.result.potential.parameters['F']") == 0.123)
        assert screen.errors == []
        screen.python("e.close()")  # the stand-ins above go first when the kernel ends


LESSON = """
import xgwp_widgets as xw, ipywidgets
lesson = xw.Lesson("Short")
ipywidgets.VBox([
    lesson.predict("Will it spread?"),
    lesson.view("free", xw.Simulation("free"), ["width"], ["density", "mean position"], ["width", "error"]),
    lesson.number("What is the wavelength, in nm?", 2919, hint="", solution=""),
])
"""


def test_a_lesson_covers_the_answer_takes_units_and_saves_when_its_subshell_goes(lab, browser):
    with lab.open(browser, LESSON, size=(1366, 1100), subshells=True) as screen:
        page = screen.page
        screen.sees("write your prediction first")
        screen.sees("At t = 0")
        screen.until(lambda: page.locator(".bqplot.figure:visible").count() == 1)
        page.get_by_text("Show it").click()
        screen.until(lambda: page.locator(".bqplot.figure:visible").count() == 2)
        screen.type_over(page.get_by_title("The time: type one"), "2\n")
        screen.sees("At t = 2")
        screen.type_over(page.get_by_placeholder("a number"), "2919 nm\n")
        screen.sees("✓ Right")

        def kept():
            (file,) = lab.folder.glob("*/short_answers.json")
            return json.loads(file.read_bytes())["answers"]["Will it spread?"]["answer"]

        page.wait_for_timeout(1500)
        screen.python("xw.course.lesson._SAVE_AFTER = 3")
        screen.type_over(page.get_by_placeholder("Your prediction"), "Y")
        screen.until(lambda: screen.python("print(lesson.exercises['Will it spread?']._entry.value)") == "Y")
        deleted = page.evaluate("""async () => {
            const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
            const { subshell_id } = (await kernel.requestListSubshell({}).done).content;
            for (const id of subshell_id) await kernel.requestDeleteSubshell({ subshell_id: id }).done;
            return subshell_id.length;
        }""")
        assert deleted
        screen.until(lambda: kept() == "Y")
