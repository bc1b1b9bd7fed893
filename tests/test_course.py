"""The notebooks, their exercises, and the file that a student keeps."""

import json
import re

import nbformat
import pytest
from nbclient import NotebookClient

import xgwp_widgets as xw
from xgwp_widgets import launcher
from xgwp_widgets.course.exercises import Choice, Number
from xgwp_widgets.course.task import Task

from .browser.lab import ROOT

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
LESSONS = sorted((ROOT / "notebooks").glob("lesson*.ipynb"), key=lambda path: int(path.stem.split("_")[1]))


def by_name(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


@by_name(NOTEBOOKS)
def test_a_notebook_is_clean_and_runs_untouched_from_any_folder(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    assert "widgets" not in notebook.metadata
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert outputs
    assert list(tmp_path.iterdir()) == []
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
    assert {model.time for model in lesson.models.values()} == {0}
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
    number = path.stem.split("_")[1]
    if (released := ROOT / "tests" / "formats" / "lessons-1" / f"lesson_{number}_answers.json").exists():
        assert "will appear" not in again.restore(released.read_bytes())
        assert all(
            again.exercises[question].correct == record["correct"]
            for question, record in json.loads(released.read_bytes())["answers"].items()
        )
    again.restore(lesson.dump())
    assert again.dump() == lesson.dump()
    assert all(again.exercises[exercise.question].correct for exercise in judged)


def test_the_index_leads_to_every_lesson():
    cells = nbformat.read(ROOT / "notebooks" / "index.ipynb", 4).cells
    links = re.findall(r"\]\((\w.*?)\)", "".join(cell.source for cell in cells))
    assert links == ["explorer.ipynb", *(path.name for path in LESSONS)]


@pytest.mark.parametrize(
    ("number", "view", "settings", "words"),
    [
        (2, "slower", {"x0": 40}, "more energy"),
        (2, "slower", {"x0": 10}, "less energy"),
        (3, "fooled", {"x0": 60}, "higher on the inner wall"),
        (3, "fooled", {"x0": 20}, "nearer to the bottom"),
        (3, "cure", {"method": "grid"}, "does not count"),
        (10, "fringes", {"px": 5}, "back to 4"),
    ],
)
def test_a_hint_follows_the_side_that_the_student_is_on(number, view, settings, words):
    lesson = run_lesson(LESSONS[number - 1])
    (task,) = (
        one for one in lesson.exercises.values() if getattr(one, "_model", None) is lesson.models[view]
    )
    task._model.load(task._model.scenario.replace(**settings))
    assert task.check() is False
    assert words in task._feedback.value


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


@pytest.mark.parametrize(
    ("true", "typed", "correct", "words"),
    [
        (1.732, "sqrt(3)", True, "Right"),
        (1.732, "√3", True, "Right"),
        (6.283, "2π", True, "Right"),
        (0.707, "√(0,5)", True, "Right"),
        (0.1904, "19%", True, "Right"),
        (0.1904, "0.2", False, "Close"),
        (0.1904, "19", False, "% sign"),
        (0.1904, "0.3", False, "Not yet"),
        (1.234, "1,234", None, "write one of those"),
        (1, "x + 1", None, "must be a number"),
        (1, "__import__('os')", None, "must be a number"),
        (1, "9^9^9^9", None, "must be a number"),
    ],
)
def test_a_typed_number_is_judged_fairly(true, typed, correct, words):
    exercise = xw.Lesson("Test").number("?", true, hint="", solution="")
    assert answer(exercise, typed) is correct
    assert words in exercise._feedback.value


@pytest.mark.parametrize(
    ("question", "true", "typed", "correct"),
    [
        ("5 eV apart. What wavelength, in nm, bridges that?", 2919, "2919 nm", True),
        ("What wavelength, in nm, bridges that?", 2919, "λ = 2,92µm", True),
        ("What wavelength, in nm?", 2919, "2919 nanometres", True),
        ("What wavelength, in nm?", 2919, "2919 pm", False),
        ("A photon in a bond has 2 eV. What is that in nm?", 620, "620 eV", None),
        ("How many fs does one round trip take?", 1200, "1.2 ps", True),
        ("At what time, in fs?", 96, "9.6e-14 s.", True),
        ("How many times higher is it?", 9, "9 times", True),
        ("How fast is it, in km/s?", 3, "≈ 3 km/s", True),
        ("At how many degrees is it?", 23, "23°", True),
        ("What is its width?", 10, "10°", None),
        ("What is its width?", 10, "10 nm", None),
    ],
)
def test_an_answer_may_carry_the_unit_that_is_asked_for(question, true, typed, correct):
    assert answer(xw.Lesson("Test").number(question, true, hint="", solution=""), typed) is correct


def test_readouts_say_their_time_and_those_of_lesson_3_are_what_its_task_judges():
    lesson = run_lesson(LESSONS[2])
    view, model = lesson._views["fooled"], lesson.models["fooled"]
    task = next(one for one in lesson.exercises.values() if getattr(one, "_model", None) is model)
    verdicts = []
    for model.packet.x0 in 30, 45, 60:
        assert re.search("At t = 0<.*norm = 1.*For the whole run", view._values.value)
        top, error = map(float, re.findall(r"final [a-z ]+= ([-+.e0-9]+)", view._values.value))
        verdicts.append((task.check(), top < 0.01 and error > 0.2))
    assert verdicts == [(False, False), (True, True), (False, False)]


def test_the_readout_of_passing_is_for_the_plane_and_follows_the_time():
    """Without a force, the two packets lie on each other at t = 2.5."""
    model = xw.Simulation("collision", V=0)
    view, read = xw.Lesson("Test").view("v", model, [], [], ["passed"]), []
    for model.time in 0, 2.5, 5:
        read.append(float(re.search("y = ([-+.e0-9]+)", view._values.value)[1]))
    assert read == pytest.approx([0, 0.5, 1], abs=0.01)
    with pytest.raises(ValueError, match="readouts"):
        xw.Lesson("Test").view("v", xw.Simulation("free"), [], [], ["passed"])


def test_a_panel_of_the_whole_run_is_covered_only_while_a_prediction_is_awaited():
    def made():
        lesson = xw.Lesson("Test")
        guess = lesson.predict("Guess")
        views = [lesson.view(name, xw.Simulation("free"), [], ["density", "squeezing"]) for name in "ab"]
        return lesson, guess, views

    def covered(views):
        return ["xw-predicting" in view._dom_classes for view in views]

    lesson, guess, views = made()
    guess._entry.value = "It sp"
    views[0].model.settle()
    assert covered(views) == [True, False]
    assert ["xw-whole-run" in panel._dom_classes for panel in views[0]._panels] == [False, True]
    views[0].model.time = 1
    again, _, restored = made()
    again.restore(lesson.dump())
    assert covered(views + restored) == [False] * 4


def test_a_task_keeps_the_settings_that_passed_it_and_reset_goes_back_to_the_start():
    lesson, _ = small_lesson()
    model = lesson.models["v"]
    task = lesson.task("Widen it", model, lambda run: run.packet.width > 1.5, hint="More.", solution="")
    assert (task.check(), task.check()) == (False, False)
    model.packet.width, model.time = 2, 5
    assert task.check()
    lesson._views["v"]._reset()
    assert (model.time, task.check()) == (0, False)
    record = json.loads(lesson.dump())["answers"]["Widen it"]
    assert (record["correct"], record["answer"], record["misses"]) == (True, "width = 2", 1)
    assert record["settings"]["packet"]["width"] == 2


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


def test_the_launcher_never_overwrites_a_students_work(tmp_path, capsys):
    (mine := tmp_path / LESSONS[0].name).write_text("my work")
    assert launcher.main(["copy", str(tmp_path)]) == 0
    assert mine.read_text() == "my work"
    listed = re.findall(r"lesson_(\d+)_\w+\.ipynb", capsys.readouterr().out)
    assert listed == [str(number) for number in range(1, 11)]
    assert len(list(tmp_path.glob("lesson*.ipynb"))) == 10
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
