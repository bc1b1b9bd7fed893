"""The notebooks, their exercises, and the file that a student keeps."""

import json

import nbformat
import pytest
from nbclient import NotebookClient

import xgwp_widgets as xw
from xgwp_widgets import launcher
from xgwp_widgets.course.exercises import Choice, Number, Task

from .browser.lab import ROOT

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
LESSONS = [path for path in NOTEBOOKS if path.name.startswith("lesson")]


def by_name(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


@by_name(NOTEBOOKS)
def test_a_notebook_is_clean_and_runs_untouched_from_any_folder(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    assert "widgets" not in notebook.metadata
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert outputs
    assert [output for output in outputs if output.output_type == "stream"] == []


def run_lesson(path):
    names = {}
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
    return names["lesson"]


def answer(exercise, value):
    exercise._entry.value = str(value)
    exercise._button.click()
    return exercise.correct


@by_name(LESSONS)
def test_each_exercise_accepts_its_solution_and_rejects_a_likely_mistake(path):
    lesson = run_lesson(path)
    judged = [e for e in lesson.exercises.values() if isinstance(e, Number | Choice | Task)]
    assert len(judged) >= 3
    for exercise in judged:
        if isinstance(exercise, Task):
            assert exercise.check() is False
            assert exercise.correct is False
            exercise._model._take(exercise._model.scenario.replace(**exercise._answer))
            assert exercise.check(), exercise.question
            continue
        assert exercise._mistakes
        for mistake, hint in exercise._mistakes.items():
            assert answer(exercise, mistake) is False
            assert hint.split()[-1] in exercise._feedback.value
        typed = (
            f"{exercise._answer:.2g}".replace(".", ",") if isinstance(exercise, Number) else exercise._answer
        )
        assert answer(exercise, typed), exercise.question

    again = run_lesson(path)
    again.restore(lesson.dump())
    assert again.dump() == lesson.dump()
    assert all(again.exercises[exercise.question].correct for exercise in judged)


def small_lesson():
    lesson = xw.Lesson("Test")
    lesson.view("v", xw.Simulation("free"), ["width"], ["density"], ["width"])
    return lesson, lesson.number("How much?", 2, hint="Think.", solution="It is {answer}.")


def test_answers_survive_a_cell_that_is_run_again_or_later():
    lesson, exercise = small_lesson()
    answer(exercise, "2,0")
    assert lesson.number("How much?", 2, hint="", solution="").correct
    lesson.models["v"].packet.width = 2
    later = xw.Lesson("Test")
    later.restore(lesson.dump())
    assert json.loads(later.dump()) == json.loads(lesson.dump())
    assert later.number("How much?", 2, hint="", solution="")._entry.value == "2,0"
    later.view("v", model := xw.Simulation("free"), [], [])
    assert model.packet.width == 2


def test_what_is_no_number_is_not_marked_wrong():
    _, exercise = small_lesson()
    assert answer(exercise, "<b>two") is None
    assert "&lt;b&gt;two" in exercise._feedback.value


@pytest.mark.parametrize(
    "damage", [{"lesson": "Other"}, {"answers": {"How much?": 3}}, {"settings": {"v": {}}}, {"version": 9}]
)
def test_a_bad_answers_file_changes_nothing(damage):
    lesson, exercise = small_lesson()
    data = json.dumps(json.loads(lesson.dump()) | damage).encode()
    answer(exercise, 2)
    before = lesson.dump()
    with pytest.raises(ValueError, match=r"belong to|damaged|upgrade"):
        lesson.restore(data)
    assert lesson.dump() == before


def test_answers_of_version_1_still_open():
    lesson, exercise = small_lesson()
    lesson.restore((ROOT / "tests" / "formats" / "answers-1.json").read_bytes())
    assert (exercise._entry.value, exercise.correct, lesson.models["v"].packet.width) == ("2,0", True, 2)


@pytest.mark.parametrize(
    ("typed", "folder", "passed_on"),
    [
        ("--port 8900", "xgwp-course", ["--port=8900"]),
        ("--no-browser mine --ip 127.0.0.1", "mine", ["--no-browser", "--ip=127.0.0.1"]),
        ("mine --port=8900", "mine", ["--port=8900"]),
    ],
)
def test_an_options_value_is_not_taken_for_the_folder(typed, folder, passed_on, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(launcher, "_lab", lambda arguments, _: arguments)
    assert launcher.main(["lab", *typed.split()]) == passed_on
    assert [path.name for path in tmp_path.iterdir()] == [folder]


def test_the_launcher_never_overwrites_a_students_work(tmp_path):
    (mine := tmp_path / LESSONS[0].name).write_text("my work")
    assert launcher.main(["copy", str(tmp_path)]) == 0
    assert mine.read_text() == "my work"
    assert len(list(tmp_path.glob("lesson*.ipynb"))) == 6
    with pytest.raises(SystemExit, match="cannot copy"):
        launcher.main(["copy", str(mine)])


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda lesson, model: lesson.view("v", model, "D", ["density"]), "sliders must be a list of names"),
        (lambda lesson, model: lesson.view("v", model, {"D": (5, 1)}, []), "range of D must be"),
        (lambda lesson, _: lesson.choice("q", "a", mistakes=["b"], solution=""), "mistakes must be of type"),
        (
            lambda lesson, model: lesson.task("q", model, bool, hint="", solution="", answer={"bta": 1}),
            "got 'bta'",
        ),
    ],
)
def test_a_teachers_slip_is_named(model, make, words):
    with pytest.raises((ValueError, TypeError), match=words):
        make(xw.Lesson("Test"), model)
