"""Nothing that a user enters is lost or overtaken, however slow the link or busy the kernel."""

import numpy as np
import pytest

import xgwp_widgets as xw
from xgwp_widgets.scenarios.saved import scenario_bytes

from .lab import EXPLORER, KERNEL
from .test_explorer import upload

X = np.arange(1.8, 6, 0.05)
TABLE = ("R (Å),E (eV)\n" + "".join(f"{x:.2f},{3 * (1 - np.exp(2.7 - x)) ** 2:.6f}\n" for x in X)).encode()
BUSY = "() => { " + KERNEL + ".requestExecute({code: 'import time; time.sleep(2)'}) }"


@pytest.fixture
def distant(lab, browser):
    with lab.open(browser, EXPLORER, round_trip=400) as opened:
        opened.sees("Converged")
        yield opened
        assert opened.errors == []


def test_a_button_acts_on_all_that_was_typed_and_a_new_table_inherits_nothing(distant):
    screen, page = distant, distant.page
    screen.tab("Your potential")
    upload(screen, "Choose a file", "first.csv", TABLE)
    screen.sees("Now enter the (reduced) mass in amu")
    screen.sees("Energy: column 1 “E (eV)”, in eV, from its name")
    screen.until(lambda: screen.figure("The table").locator(".dot").count() == len(X))
    page.get_by_label("Mass (amu)").click()
    page.evaluate(BUSY)
    page.keyboard.type("19.46")
    page.get_by_text("Use table").click()
    screen.sees("84 points from lines 2 to 85")
    screen.until(lambda: screen.python("print(e.model.title)") == "first.csv")
    assert screen.python("print(e.model.mass)") == "19.46"

    screen.python("e.model.load('morse')")
    screen.tab("Your potential")
    upload(screen, "Choose a file", "second.csv", TABLE)
    screen.sees("second.csv")
    screen.sees("Now enter the (reduced) mass in amu")
    assert screen.python("print(e.model.scenario == xw.PRESETS['morse'])") == "True"


def test_enter_checks_the_whole_answer(lab, browser):
    code = (
        "import xgwp_widgets as xw\nxw.Lesson('').number('How much?', 19.46, hint='Try again', solution='')"
    )
    with lab.open(browser, code, round_trip=400) as screen:
        screen.page.locator(".xw-exercise").get_by_role("textbox").click()
        screen.page.wait_for_timeout(1500)
        screen.page.keyboard.type("19.46\n")
        screen.sees("✓ Right")
        screen.page.wait_for_timeout(1500)
        assert screen.page.get_by_text("✓ Right").is_visible()


def test_a_file_opens_twice_and_after_one_that_is_large_or_too_large(screen):
    def opens(data):
        screen.python("e.model.load('morse')")
        screen.until(lambda: not screen.page.get_by_text("Opened").count())
        upload(screen, "Open scenario", "handout.json", data)
        screen.sees("Opened handout.json")
        assert screen.python("print(e.model.scenario == xw.PRESETS['nai'])") == "True"

    saved = scenario_bytes(xw.PRESETS["nai"])
    screen.tab("Files")
    for data in saved, saved, saved + b" " * 12_000_000:
        opens(data)
    screen.tab("Your potential")
    upload(screen, "Choose a file", "huge.csv", b"0" * 21_000_000)
    screen.sees("huge.csv has 21 MB, and a file here may have at most 20 MB")
    upload(screen, "Choose a file", "scan.csv", TABLE)
    screen.sees("The curve is read")


def test_a_loop_over_time_stays_within_the_message_rate_and_ends_on_the_right_picture(screen, lab):
    screen.page.evaluate("() => { let n = 0; " + KERNEL + ".iopubMessage.connect(() => window.heard = ++n) }")
    seconds = screen.python(
        "import time; t = time.time()\nfor k in range(3000): e.model.time = 70 * (1 - k / 2999)\nprint(time.time() - t)"
    )
    ticks = screen.figure("Density").locator(".tick text")
    screen.until(lambda: {"18", "20"} <= set(ticks.all_text_contents()))  # round the start, at 19.5
    assert screen.page.evaluate("heard") < 1000 * max(float(seconds), 1)
    assert "IOPub message rate" not in lab.log.read_text()
