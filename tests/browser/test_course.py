"""A lesson and the two launch commands, in the browser."""

import json
import re
import sys
import time

import pytest

from .lab import FIGURES, ROOT, Screen, server
from .test_explorer import download, upload


def test_a_student_answers_saves_and_carries_on_at_tablet_width(lab, browser):
    with lab.open(
        browser, notebook=ROOT / "notebooks" / "lesson_1_gaussian_packets.ipynb", size=(820, 1100)
    ) as screen:
        page = screen.page
        screen.until(lambda: screen.python("print(len(lesson.exercises))") == "8")
        exercise = page.locator(".xw-exercise", has_text="What is its width at t = 10")
        screen.scroll_to(exercise)
        for typed, words in ("0,5", "width at the start"), ("10", "Right"):
            screen.type_over(exercise.get_by_role("textbox"), typed)
            exercise.get_by_role("textbox").press("Enter")
            exercise.get_by_text(words).wait_for()
        exercise.get_by_text("Worked solution").press("Enter")
        exercise.get_by_text("in quadrature").wait_for()
        assert page.locator(".jp-OutputArea-output:visible").evaluate_all(
            "all => all.every(e => e.scrollWidth <= e.clientWidth + 1)"
        )

        screen.scroll_to(page.get_by_text("Download my answers").first)
        saved = download(screen, page.get_by_text("Download my answers").first.click)
        assert "10" in [record["answer"] for record in json.loads(saved)["answers"].values()]
        screen.python("free.packet.width = 2")
        upload(screen, "Open my answers", "mine.json", saved)
        screen.sees("Opened your answers")
        assert screen.python("print(free.packet.width)") == "1.0"

        screen.type_over(page.get_by_label("Your name").first, "Student A")
        screen.until(
            lambda: any(
                "Student A" in kept.read_text() for kept in lab.folder.glob("*/lesson_1_answers.json")
            )
        )
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel().then(() => 0)")
        screen.run_all()
        screen.until(lambda: screen.python("print(len(lesson.exercises))") == "8")
        screen.scroll_to(exercise)
        exercise.get_by_text("Right").wait_for()
        assert exercise.get_by_role("textbox").input_value() == "10"
        assert screen.errors == []


@pytest.mark.parametrize("command", ["lab", "serve"])
def test_a_launch_command_needs_its_token_and_shows_the_explorer(command, browser, tmp_path):
    with server([sys.executable, "-m", "xgwp_widgets", command], tmp_path) as (port, log):
        while not (
            address := re.search(rf"http://(?:localhost|127\.0\.0\.1):{port}/\S*token=\w+", log.read_text())
        ):
            time.sleep(0.1)
        page = browser.new_page()
        assert page.request.get(f"http://127.0.0.1:{port}/api/kernels", max_redirects=0).status in (
            302,
            403,
            404,
        )
        assert page.request.get(address[0].split("?")[0], max_redirects=0).status in (302, 403)
        screen = Screen(page)
        if command == "lab":
            page.goto(address[0].replace("/lab?", "/lab/tree/explorer.ipynb?"))
            screen.run_all()
            assert len(list((tmp_path / "xgwp-course").glob("*.ipynb"))) == 13
        else:
            page.goto(address[0] + "&preset=morse&basis_size=24")
            screen.sees("with 24 states")
            page.wait_for_selector("[data-film=ready]")
        page.wait_for_selector(FIGURES)
        screen.type_in("x₀", 45)
        screen.sees("holds only until")
        assert page.get_by_text("xgwp_widgets").count() == (command == "lab")
        page.close()


def test_serve_opens_the_explorer_itself_at_the_address_asked_for(browser, tmp_path):
    (opener := tmp_path / "browser").write_text(f'#!/bin/sh\necho "$1" > {tmp_path / "opened"}\n')
    opener.chmod(0o755)
    options = "--ip", "127.0.0.2", "--browser", f"{opener} %s"
    with server([sys.executable, "-m", "xgwp_widgets", "serve"], tmp_path, options, "127.0.0.2") as (port, _):
        screen = Screen(page := browser.new_page())
        screen.until(lambda: (tmp_path / "opened").exists() and (tmp_path / "opened").read_text())
        assert page.request.get(f"http://127.0.0.2:{port}/", max_redirects=0).status in (302, 403)
        page.goto((tmp_path / "opened").read_text().strip())
        page.wait_for_selector(FIGURES)
        assert page.url.startswith(f"http://127.0.0.2:{port}/")
        page.close()
