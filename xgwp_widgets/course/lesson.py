"""A lesson: it makes views and exercises, and keeps all their state in one file."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import ipywidgets as w

from ..base import checks
from ..io import document
from ..models.link import Link
from ..models.simulation import Simulation
from ..results.result import Result
from ..scenarios.loading import read_scenario
from ..scenarios.scenario import Scenario, format_version, scenario_entries
from ..views.download import Upload, offer
from ..views.page import Button, page
from ..views.parts import attempt, row, text
from .exercises import Choice, Exercise, Number, Prediction, Task
from .workbench import Workbench

AnyExercise = TypeVar("AnyExercise", bound=Exercise)


class Lesson:
    """Each method returns a widget for the end of a cell.

    Answers are filed by the text of their question and settings by the name of their view, so a cell
    can be run again, or after the answers were opened, and nothing is lost.
    """

    def __init__(self, title: str) -> None:
        self.title = checks.instance("title", title, str)
        self.exercises: dict[str, Exercise] = {}
        self.models: dict[str, Simulation] = {}
        self._views: dict[str, Workbench] = {}
        # From an opened file, for questions and views that have not been made yet.
        self._answers: dict[str, document.Entries] = {}
        self._settings: dict[str, Scenario] = {}

    def view(
        self,
        name: str,
        model: Simulation,
        sliders: Sequence[str] | Mapping[str, tuple[float, float] | None],
        panels: Sequence[str],
        readouts: Sequence[str] = (),
    ) -> w.Widget:
        """Sliders (names, or names with ranges), panels and live numbers, with a status line and a time slider."""
        view = Workbench(model, sliders, panels, readouts)
        if name in self._views:
            self._views[name].close()
            for exercise in self.exercises.values():  # a task follows the view that is on screen
                if isinstance(exercise, Task) and exercise._model is self.models[name]:
                    exercise._model = model
        self._views[name], self.models[name] = view, model
        if name in self._settings:
            Link(model).take(self._settings.pop(name))
        return view

    def predict(self, question: str) -> w.Widget:
        """A box for a prediction, which is saved and not marked."""
        return self._add(Prediction(question))

    def number(
        self,
        question: str,
        answer: float,
        *,
        hint: str,
        solution: str,
        within: float | None = None,
        mistakes: Mapping[float, str] | None = None,
    ) -> w.Widget:
        """A number, right if ``within`` this much of ``answer``, or 5% by default.

        ``mistakes`` gives likely wrong values their own hints. "{answer}" in ``solution`` is filled in.
        """
        return self._add(Number(question, answer, hint, solution, within, mistakes or {}))

    def choice(self, question: str, answer: str, *, mistakes: Mapping[str, str], solution: str) -> w.Widget:
        """A choice between ``answer`` and ``mistakes``, which maps each wrong option to its hint."""
        return self._add(Choice(question, answer, mistakes, solution))

    def task(
        self,
        question: str,
        model: Simulation,
        goal: Callable[[Result], object],
        *,
        hint: str,
        solution: str,
        answer: Mapping[str, object] | None = None,
        trusted: bool = True,
    ) -> w.Widget:
        """ "Set the sliders so that …": right if ``goal(model.result)`` is true.

        A run that is wrong never counts, unless ``trusted`` is False. ``answer`` records settings that
        meet the goal, as for ``Scenario.replace``, so that a test can try them.
        """
        return self._add(Task(question, model, goal, answer or {}, hint, solution, trusted))

    def files(self) -> w.Widget:
        """Buttons to download all answers and settings as one file, and to open it again."""
        report, name = w.HTML(), re.sub(r"\W+", "_", self.title.lower()).strip("_") + "_answers.json"
        tooltip = "Download your answers and slider settings as one file"
        save = Button(
            description="Download my answers", icon="download", tooltip=tooltip, layout={"width": "auto"}
        )
        save.on_click(lambda _: attempt(lambda: offer(report, name, self.dump()), report))

        def take(_: str, data: bytes) -> None:
            report.value = text(self.restore(data))

        upload = Upload(
            "Open my answers",
            "Carry on from a file that you downloaded before",
            ".json",
            document.MAX_BYTES,
            take,
            report,
        )
        return w.VBox([row(save, upload), report, page()]).add_class("xw")

    def dump(self) -> bytes:
        """The answers and settings, as the JSON that a student downloads."""
        answers = self._answers | {
            question: exercise._record() for question, exercise in self.exercises.items()
        }
        settings = {name: scenario_entries(scenario) for name, scenario in self._settings.items()}
        unsaved, versions = {}, {name: format_version(scenario) for name, scenario in self._settings.items()}
        for name, model in self.models.items():
            try:
                settings[name] = scenario_entries(model.scenario)
                versions[name] = format_version(model.scenario)
            except ValueError as error:  # one view must not cost the student all their answers
                unsaved[name] = str(error)
        content = {"lesson": self.title, "answers": answers, "settings": settings, "unsaved": unsaved}
        return document.dump("answers", content, max(versions.values(), default=1))

    def restore(self, data: bytes) -> str:
        """Take answers and settings from ``dump``, all or none, and say what was found."""
        content = document.parse(data, "answers")
        if content.get("lesson") != self.title:
            raise ValueError(
                f"these answers belong to the lesson {checks.shown(content.get('lesson'))}, not to {self.title!r}"
            )
        answers, settings, unsaved = (content.get(part, {}) for part in ("answers", "settings", "unsaved"))
        if not all(isinstance(part, dict) for part in (answers, settings, unsaved)) or not all(
            map(_is_record, answers.values())
        ):
            raise ValueError(
                "the answers file is damaged: its answers or settings do not have the saved form"
            )
        self._settings = {name: read_scenario(scenario) for name, scenario in settings.items()}
        self._answers = dict(answers)
        for name in self._settings.keys() & self.models.keys():
            Link(self.models[name]).take(self._settings.pop(name))
        for question in answers.keys() & self.exercises.keys():
            self.exercises[question]._restore(self._answers.pop(question))
        words = f"Opened your answers to {len(answers)} questions."
        words += f" {len(self._answers)} will appear when their cells are run." if self._answers else ""
        return words + "".join(
            f" The settings of {name} had not been saved: {reason}." for name, reason in unsaved.items()
        )

    def _add(self, exercise: AnyExercise) -> AnyExercise:
        if (old := self.exercises.get(exercise.question)) is not None:
            exercise._restore(old._record())
            old.close()
        elif exercise.question in self._answers:
            exercise._restore(self._answers.pop(exercise.question))
        self.exercises[exercise.question] = exercise
        return exercise


def _is_record(record: object) -> bool:
    return (
        isinstance(record, dict)
        and isinstance(record.get("answer", 0), str | None)
        and isinstance(record.get("correct", 0), bool | None)
    )
