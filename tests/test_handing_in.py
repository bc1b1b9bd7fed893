"""Answers that last, the report, and the teacher's table."""

import csv
import json
import shutil

import pytest

import xgwp_widgets as xw
from xgwp_widgets import launcher
from xgwp_widgets.course import keeping
from xgwp_widgets.course import lesson as lesson_module

from .browser.lab import ROOT
from .test_course import answer, small_lesson


@pytest.fixture
def notebook(tmp_path, monkeypatch):
    """The file that a small lesson keeps, as if in a kernel."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(keeping, "in_kernel", lambda: True)
    monkeypatch.setattr(lesson_module, "_unsaved", {})
    monkeypatch.delenv("JPY_SESSION_NAME", raising=False)
    return tmp_path / "test_answers.json"


def test_a_script_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert answer(small_lesson()[1], 2)
    assert list(tmp_path.iterdir()) == []


def test_answers_name_and_settings_come_back_with_the_lesson(notebook):
    lesson, exercise = small_lesson()
    answer(exercise, "2,0")
    lesson.models["v"].packet.width, lesson._desk.name.value = 2, "Student A"
    again, exercise = small_lesson()
    assert (exercise._entry.value, exercise.correct, again._desk.name.value) == ("2,0", True, "Student A")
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
    assert "left as it is" in lesson._desk.notice.value
    assert small_lesson()[1].correct


def test_a_folder_that_cannot_be_written_gets_a_notice_and_run_all_still_loses_nothing(notebook, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(keeping, "write_bytes", refuse)
    lesson, exercise = small_lesson()
    answer(exercise, 2)
    assert "cannot be saved in this folder (Permission denied)" in lesson._desk.notice.value
    assert small_lesson()[1].correct
    assert small_lesson()[1].correct


def test_a_served_page_neither_reads_nor_writes_the_folder(notebook, monkeypatch):
    answer(small_lesson()[1], 2)
    kept = notebook.read_bytes()
    monkeypatch.setenv("SERVER_SOFTWARE", "voila/0.5")
    _, exercise = small_lesson()
    assert exercise._entry.value == ""
    answer(exercise, 3)
    assert (list(notebook.parent.iterdir()), notebook.read_bytes()) == ([notebook], kept)


def test_the_report_has_the_figures_and_keeps_text_as_text():
    lesson, exercise = small_lesson()
    answer(exercise, 2)
    lesson.predict("Guess")._entry.value = lesson._desk.name.value = "<script>alert(1)</script>"
    page = lesson._report().decode()
    assert "<script" not in page
    assert page.count("&lt;script&gt;") == 3
    assert (page.count('src="data:image/png'), "1 of 1 right" in page) == (1, True)


def test_a_folder_of_answers_becomes_one_table(tmp_path, capsys):
    for name, tries, guess in ("A", [2], "=1+1"), ("@B", [5, 6], "yes;=2"), ("C", [5, 2], ""):
        lesson, exercise = small_lesson()
        lesson.choice("Which?", "a", mistakes={"b": ""}, solution="")._entry.value = "a"
        lesson.predict("Guess")._entry.value, lesson._desk.name.value = guess, name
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
    assert rows[4] == ["late/old.json", "", "Test", "1", "2", "", "1", "", ""]
    printed = capsys.readouterr().out.splitlines()
    assert printed[0] == "Marked 4 of 5 files."
    assert printed[3:5] == [
        "  0 of 4 right, 0 wrong tries. Test: Which?",
        "  3 of 4 right, 3 wrong tries. Test: How much?",
    ]


def test_marking_refuses_an_empty_folder_and_never_writes_over_answers(tmp_path):
    with pytest.raises(SystemExit, match="holds no"):
        launcher.main(["mark", str(tmp_path)])
    (mine := tmp_path / "mine.json").write_bytes(xw.Lesson("Test").dump())
    with pytest.raises(SystemExit, match="must end in"):
        launcher.main(["mark", str(tmp_path), "--output", str(mine)])
