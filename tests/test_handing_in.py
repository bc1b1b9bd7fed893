"""Answers that last, the report, and the teacher's table."""

import asyncio
import csv
import json
import os
import re
import shutil

import pytest

import xgwp_widgets as xw
from xgwp_widgets import launcher
from xgwp_widgets.course import keeping
from xgwp_widgets.course import lesson as lesson_module

from .browser.lab import ROOT
from .test_course import answer, small_lesson
from .views.test_explorer import widgets


@pytest.fixture
def notebook(tmp_path, monkeypatch):
    """The file that a small lesson keeps, as if in a kernel."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(keeping, "in_kernel", lambda: True)
    monkeypatch.setattr(lesson_module, "_unsaved", {})
    monkeypatch.setenv("JPY_SESSION_NAME", "test.ipynb")
    return tmp_path / "test_answers.json"


def test_a_script_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert answer(small_lesson()[1], 2)
    assert list(tmp_path.iterdir()) == []


def test_answers_name_and_settings_come_back_with_the_lesson(notebook):
    lesson, exercise = small_lesson()
    answer(exercise, "2,0")
    lesson.models["v"].packet.width, lesson._toolbar.name.value = 2, "Student A"
    again, exercise = small_lesson()
    assert (exercise._entry.value, exercise.correct, again._toolbar.name.value) == ("2,0", True, "Student A")
    assert (again.models["v"].packet.width, again.models["v"].time) == (2, 0)
    again.models["v"].reset()
    assert json.loads(notebook.read_bytes())["settings"] == {}


def test_two_open_copies_lose_neither_ones_answers(notebook):
    (first, number), (second, _) = small_lesson(), small_lesson()
    first.predict("Guess")
    guess = second.predict("Guess")
    answer(number, 2)
    guess._entry.value = "Mine"
    saved = json.loads(notebook.read_bytes())["answers"]
    assert (saved["How much?"]["answer"], saved["Guess"]["answer"]) == ("2", "Mine")


@pytest.mark.parametrize(
    "content",
    [
        b'{"format": "xgwp-ans',
        b"",
        b'{"format": "xgwp-answers", "version": 9}',
        b'{"format": "xgwp-answers", "version": 1, "lesson": "Test", "settings": {"v": {}}}',
    ],
)
@pytest.mark.parametrize("meanwhile", [False, True])
def test_a_damaged_file_is_never_overwritten(notebook, content, meanwhile):
    early = meanwhile and small_lesson()
    notebook.write_bytes(content)
    lesson, exercise = early or small_lesson()
    answer(exercise, 2)
    assert notebook.read_bytes() == content
    assert "left as it is" in lesson._toolbar.notice.value
    assert small_lesson()[1].correct


def test_a_folder_that_cannot_be_written_gets_a_notice_and_run_all_still_loses_nothing(notebook, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(keeping, "write_bytes", refuse)
    lesson, exercise = small_lesson()
    answer(exercise, 2)
    assert "cannot be saved in this folder (Permission denied)" in lesson._toolbar.notice.value
    assert small_lesson()[1].correct
    assert small_lesson()[1].correct


def unreadable(monkeypatch):
    def fail(*_):
        raise OSError(5, "Input/output error")

    monkeypatch.setattr(keeping, "read_bytes", fail)


@pytest.mark.parametrize("at_the_start", [False, True])
def test_a_passing_read_error_loses_nothing_and_makes_no_second_file(notebook, monkeypatch, at_the_start):
    lesson, _ = small_lesson()
    lesson._toolbar.name.value = "Student A"
    with monkeypatch.context() as outage:
        unreadable(outage)
        lesson, exercise = small_lesson() if at_the_start else (lesson, _)
        answer(exercise, 2)
        assert "cannot be saved in this folder (Input/output error)" in lesson._toolbar.notice.value
    lesson.predict("Guess")._entry.value = "Mine"
    assert ("saved as you go" in lesson._toolbar.notice.value, lesson._toolbar.name.value) == (
        True,
        "Student A",
    )
    saved = json.loads(notebook.read_bytes())
    assert [saved["student"], *(one["answer"] for one in saved["answers"].values())] == [
        "Student A",
        "2",
        "Mine",
    ]
    assert list(notebook.parent.iterdir()) == [notebook]


def test_a_save_that_failed_is_tried_again_by_itself(notebook, monkeypatch):
    monkeypatch.setattr(lesson_module, "_RETRY_AFTER", 0.01)

    async def until(condition):
        while not condition():
            await asyncio.sleep(0.01)

    async def story():
        lesson, exercise = small_lesson()
        with monkeypatch.context() as outage:
            unreadable(outage)
            answer(exercise, 2)
            await until(lambda: "cannot be saved" in lesson._toolbar.notice.value)
        await until(notebook.exists)

    asyncio.run(asyncio.wait_for(story(), 30))
    assert json.loads(notebook.read_bytes())["answers"]["How much?"]["correct"]


def test_answers_that_went_to_a_second_file_come_back_once(notebook):
    answer(small_lesson()[1], 5)
    first = notebook.read_bytes()
    notebook.write_bytes(first[:40])  # as while it is being synchronised
    answer(small_lesson()[1], 2)
    notebook.write_bytes(first)
    os.utime(notebook, (0, 0))
    _, exercise = small_lesson()
    assert exercise.correct
    os.utime(notebook.with_name("test_answers_2.json"), (1, 1))
    answer(exercise, 3)
    assert small_lesson()[1]._entry.value == "3"


def test_answers_are_saved_where_chmod_is_refused(notebook, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(1, "Operation not permitted")

    monkeypatch.setattr(os, "chmod", refuse)
    _, exercise = small_lesson()
    answer(exercise, 5)
    answer(exercise, 2)
    assert json.loads(notebook.read_bytes())["answers"]["How much?"]["answer"] == "2"


def test_what_is_typed_before_the_tab_has_spoken_joins_what_it_kept(notebook, monkeypatch):
    monkeypatch.delenv("JPY_SESSION_NAME")
    earlier, exercise = small_lesson()
    answer(exercise, 2)
    lesson, exercise = small_lesson()
    lesson._toolbar.name.value, channel = "Student A", lesson._keeper.widgets[0].channel
    monkeypatch.setattr(channel, "send", (sent := []).append)
    channel._handle_custom_msg({"kept": earlier.dump().decode()}, [])
    assert (exercise.correct, json.loads(sent[-1]["keep"])["student"]) == (True, "Student A")
    channel._handle_custom_msg({"refused": "QuotaExceededError"}, [])
    assert "does not keep your answers" in lesson._toolbar.notice.value


@pytest.mark.parametrize("sign", ["SERVER_SOFTWARE", "VOILA_BASE_URL", None])
def test_a_kernel_that_may_be_anyones_neither_reads_nor_writes_the_folder(notebook, monkeypatch, sign):
    answer(small_lesson()[1], 2)
    kept = notebook.read_bytes()
    monkeypatch.setenv(sign, "voila") if sign else monkeypatch.delenv("JPY_SESSION_NAME")
    _, exercise = small_lesson()
    assert exercise._entry.value == ""
    answer(exercise, 3)
    assert (list(notebook.parent.iterdir()), notebook.read_bytes()) == ([notebook], kept)


def test_the_report_has_the_figures_and_keeps_text_as_text():
    lesson, exercise = small_lesson()
    answer(exercise, 2)
    lesson.predict("Guess")._entry.value = lesson._toolbar.name.value = "<script>alert(1)</script>"
    page = lesson._report().decode()
    assert "<script" not in page
    assert page.count("&lt;script&gt;") == 3
    assert (page.count('src="data:image/png'), "1 of 1 right" in page) == (1, True)


def test_a_folder_of_answers_becomes_one_table(tmp_path, capsys):
    for name, tries, guess in ("A", [2], "=1+1"), ("@B", [5, 6], "yes;=2"), ("C", [5, 2], ""):
        lesson, exercise = small_lesson()
        lesson.choice("Which?", "a", mistakes={"b": ""}, solution="")._entry.value = "a"
        lesson.predict("Guess")._entry.value, lesson._toolbar.name.value = guess, name
        for typed in tries:
            answer(exercise, typed)
        (tmp_path / f"{name[-1]}.json").write_bytes(lesson.dump())
    (tmp_path / "late").mkdir()
    shutil.copy(ROOT / "tests" / "formats" / "answers-1.json", tmp_path / "late" / "old.json")
    (tmp_path / "broken.json").write_text("{")

    assert launcher.main(["mark", str(tmp_path), "--output", str(tmp_path / "marks.csv")]) == 0
    header, *rows = csv.reader((tmp_path / "marks.csv").read_text("utf-8-sig").splitlines())
    assert header[6:] == ["Test: How much?", "Test: Which?", "Test: Guess"]
    assert rows[0] == ["A.json", "A", "Test", "1", "2", "", "1", "not checked: a", "'=1+1"]
    assert rows[1] == ["B.json", "'@B", "Test", "0", "2", "", "0", "not checked: a", "yes;'=2"]
    assert (rows[3][0], "damaged" in rows[3][5]) == ("broken.json", True)
    assert rows[4] == ["late/old.json", "", "Test", "1", "2", "no name", "1", "", ""]
    printed = capsys.readouterr().out.splitlines()
    assert printed[0] == "Marked 4 of 5 files."
    assert printed[4:6] == [
        "  0 of 4 right, 0 wrong tries. Test: Which?",
        "  3 of 4 right, 3 wrong tries. Test: How much?",
    ]


def test_one_students_two_files_are_flagged_and_count_once(tmp_path, capsys):
    for file, name, typed in ("a", "Student A", 5), ("a (1)", " a,  STUDENT", 2), ("b", "B\0", 5):
        lesson, exercise = small_lesson()
        lesson._toolbar.name.value = name
        answer(exercise, typed)
        (tmp_path / f"{file}.json").write_bytes(lesson.dump())
    launcher.main(["mark", str(tmp_path), "--output", str(tmp_path / "marks.csv")])
    _, *rows = csv.reader((tmp_path / "marks.csv").read_text("utf-8-sig").splitlines())
    assert [row[5] for row in rows] == ["same name as in a.json", "same name as in a (1).json", ""]
    assert rows[2][1] == "B\N{REPLACEMENT CHARACTER}"
    assert "1 of 2 right, 1 wrong try" in capsys.readouterr().out


def test_handing_in_points_out_what_was_never_checked():
    lesson, number = small_lesson()
    lesson.predict("Guess")._entry.value = "Never marked"
    lesson.number("Left blank?", 1, hint="", solution="")
    task = lesson.task(
        "Widen it", lesson.models["v"], lambda run: run.packet.width > 1.5, hint="", solution=""
    )
    box = lesson.files()
    download = next(w for w in widgets(box) if getattr(w, "description", "") == "Download my answers")

    def listed():
        download.click()
        return re.findall(r"• ([^\n<]*)", box.children[1].value)

    assert listed() == []
    number._entry.value, lesson.models["v"].packet.width = "2", 2
    assert listed() == ["How much?", "Widen it"]
    assert "Press Check" in number._feedback.value
    assert (number.check(), task.check(), listed()) == (True, True, [])


def test_marking_refuses_an_empty_folder_and_never_writes_over_answers(tmp_path):
    with pytest.raises(SystemExit, match="holds no"):
        launcher.main(["mark", str(tmp_path)])
    (mine := tmp_path / "mine.json").write_bytes(xw.Lesson("Test").dump())
    with pytest.raises(SystemExit, match="must end in"):
        launcher.main(["mark", str(tmp_path), "--output", str(mine)])
