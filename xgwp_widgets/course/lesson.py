"""A lesson: it makes views and exercises, and keeps all their state in one file."""

import atexit
import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeVar

import ipywidgets as w

from ..base import checks
from ..models.event_loop import EventLoop
from ..models.link import Link
from ..models.simulation import Simulation
from ..results.result import Result
from ..scenarios.loading import read_scenario
from ..scenarios.saved import format_version, scenario_entries
from ..scenarios.scenario import Scenario
from ..views.parts import text
from .answers import Answers, Record
from .exercises import Choice, Exercise, Number, Prediction
from .keeping import keeper_for
from .report import report
from .task import Hint, Task
from .toolbar import Toolbar
from .workbench import Workbench

AnyExercise = TypeVar("AnyExercise", bound=Exercise)

_SAVE_AFTER = 0.3  # seconds, so that a drag or a sentence is not saved at every step
_RETRY_AFTER = 5.0  # seconds, where the file could not be read or written
#: By title, the latest lesson with changes that are in no file yet. Run All makes a new one, which takes them over.
_unsaved: dict[str, "Lesson"] = {}


class Lesson:
    """Views and exercises for a notebook. Each method that makes one returns a widget for the end of a cell.

    Answers are filed by the text of their question and settings by the name of their view. In a notebook
    they are saved beside it as they change, and come back when the lesson is made again.

    Parameters
    ----------
    title
        The lesson's name, after which its files of answers are named.

    Attributes
    ----------
    exercises, models
        The exercises by their questions, and the views' simulations by their names.

    Examples
    --------
    >>> lesson = Lesson("Oscillators")
    >>> lesson.number("What is the ground state's energy?", 0.5, hint="It is not 0.", solution="ħω/2 = {answer}")
    Exercise: What is the ground state's energy?
    """

    def __init__(self, title: str) -> None:
        self.title = checks.instance("title", title, str)
        self.exercises: dict[str, Exercise] = {}
        self.models: dict[str, Simulation] = {}
        self._views: dict[str, Workbench] = {}
        self._in_order: dict[tuple[str, str], Exercise | Workbench] = {}
        # From an opened file, for questions and views that have not been made yet.
        self._records: dict[str, Record] = {}
        self._settings: dict[str, Scenario] = {}
        self._toolbar, self._quiet = Toolbar(title), False
        self._due: set[float] = set()  # the delays after which a save is on its way
        if earlier := _unsaved.get(title):
            earlier._save()
        with self._quietly():
            self._keeper = keeper_for(title, self._take, self._tell)
            if earlier := _unsaved.get(title):
                self._take(earlier._worth_keeping())
                earlier._due.clear()
        self._follow_keeper()
        if earlier:
            self._changed()
        self._toolbar.name.observe(self._changed, "value")

    def view(
        self,
        name: str,
        model: Simulation,
        sliders: Sequence[str] | Mapping[str, tuple[float, float] | None],
        panels: Sequence[str],
        readouts: Sequence[str] = (),
    ) -> w.Widget:
        """Sliders, panels and live numbers, with a status line and a time slider.

        It opens at t = 0, unless the model has been given another time before its end. After a prediction, the
        panels that show the whole run stay covered until the student asks for them, plays, or moves a slider.

        Parameters
        ----------
        name
            The name under which its settings are filed.
        model
            The ``Simulation`` that it shows and changes.
        sliders
            Names of numbers, such as "x0", or a mapping of them to (low, high) in the model's units.
        panels
            Names such as "potential", "density" and "phase space".
        readouts
            Names of live numbers, such as "mean_x", "width" and "energy".
        """
        view = Workbench(model, sliders, panels, readouts)
        if name in self._views:
            self._views[name].close()
            Link(self.models[name]).unwatch(self._changed)
            for exercise in self.exercises.values():  # a task follows the view that is on screen
                if isinstance(exercise, Task) and exercise._model is self.models[name]:
                    exercise._model = model
        self._views[name], self.models[name] = view, model
        self._in_order["view", name] = view
        if self._awaits_prediction(name):
            view._cover()
        with self._quietly():
            if name in self._settings:
                view._take(self._settings.pop(name))
        Link(model).watch(self._changed)
        return view

    def predict(self, question: str) -> w.Widget:
        """A box for a prediction, which is saved and not marked.

        Parameters
        ----------
        question
            Its text, under which the answer is filed.
        """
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
        """A question whose answer is a number.

        Parameters
        ----------
        question
            Its text, under which the answer is filed.
        answer
            The right value, in the unit that the question asks for.
        hint
            What a wrong answer is told.
        solution
            The worked solution, in which "{answer}" is filled in.
        within
            How far from ``answer`` a right value may be, in the same unit. By default it is 5%.
        mistakes
            Likely wrong values, each with a hint of its own.
        """
        return self._add(Number(question, answer, hint, solution, within, mistakes or {}))

    def choice(self, question: str, answer: str, *, mistakes: Mapping[str, str], solution: str) -> w.Widget:
        """A multiple-choice question. The options are shown in alphabetical order.

        Parameters
        ----------
        question
            Its text, under which the answer is filed.
        answer
            The right option.
        mistakes
            The wrong options, each with its hint.
        solution
            The worked solution.
        """
        return self._add(Choice(question, answer, mistakes, solution))

    def task(
        self,
        question: str,
        model: Simulation,
        goal: Callable[[Result], object],
        *,
        hint: Hint,
        solution: str,
        answer: Mapping[str, object] | None = None,
        trusted: bool = True,
    ) -> w.Widget:
        """An exercise of the kind "Set the sliders so that …".

        Parameters
        ----------
        question
            Its text, under which the answer is filed.
        model
            The ``Simulation`` whose sliders the student moves.
        goal
            A function of ``model.result``, which is true if the task is done.
        hint
            What a failed try is told, or a function of the result that chooses those words.
        solution
            The worked solution.
        answer
            Settings that meet the goal, as for ``Scenario.replace``, so that a test can try them.
        trusted
            Whether a run must be accurate to count.
        """
        return self._add(Task(question, model, goal, answer or {}, hint, solution, trusted))

    def files(self) -> w.Widget:
        """A box for the student's name, and buttons to download the answers or a report, and to open answers."""
        return self._toolbar.box(
            self.dump, self._report, self.restore, self._point_out_unchecked, self._keeper.widgets
        )

    def dump(self) -> bytes:
        """The answers and settings, as the JSON that a student downloads."""
        return self._answers().dump()

    def restore(self, data: bytes) -> str:
        """Take answers and settings from ``dump``, all or none, and say what was found.

        Parameters
        ----------
        data
            The bytes of a file of answers.
        """
        with self._quietly():
            self._take(answers := Answers.read(data, self.title))
        self._changed()
        words = f"Opened your answers to {len(answers.records)} questions."
        words += f" {len(self._records)} will appear when their cells are run." if self._records else ""
        return words + "".join(
            f" The settings of {name} had not been saved: {reason}."
            for name, reason in answers.unsaved.items()
        )

    def _point_out_unchecked(self) -> list[str]:
        """Returns their questions."""
        unchecked = [exercise for exercise in self.exercises.values() if exercise._unchecked]
        for exercise in unchecked:
            exercise._remind()
        return [exercise.question for exercise in unchecked]

    def _awaits_prediction(self, view: str) -> bool:
        """Whether the last thing before this view is a prediction that has not been written."""
        position = list(self._in_order).index(("view", view))
        before = list(self._in_order.values())[position - 1] if position else None
        return isinstance(before, Prediction) and before._record().blank

    def _report(self) -> bytes:
        return report(self.title, self._toolbar.name.value.strip(), self._in_order.values())

    def _answers(self) -> Answers:
        records = self._records | {question: one._record() for question, one in self.exercises.items()}
        answers = Answers(self.title, self._toolbar.name.value.strip(), records)
        for name in dict.fromkeys([*self._settings, *self.models]):
            try:
                scenario = self.models[name].scenario if name in self.models else self._settings[name]
                answers.settings[name] = scenario_entries(scenario)
                answers.version = max(answers.version, format_version(scenario))
            except ValueError as error:  # one view must not cost the student all their answers
                answers.unsaved[name] = str(error)
        return answers

    def _worth_keeping(self) -> Answers:
        """A view that no one has moved is left out, so that it follows the notebook if a teacher changes that."""
        answers = self._answers()
        for name, view in self._views.items():
            if name in answers.settings and view._untouched:
                del answers.settings[name]
        return answers

    def _take(self, answers: Answers) -> None:
        self._settings = {name: read_scenario(entries) for name, entries in answers.settings.items()}
        self._records = dict(answers.records)
        self._toolbar.name.value = answers.student or self._toolbar.name.value
        for name in self._settings.keys() & self._views.keys():
            self._views[name]._take(self._settings.pop(name))
        for question in self._records.keys() & self.exercises.keys():
            self.exercises[question]._restore(self._records.pop(question))
        for name, view in self._views.items():
            if not self._awaits_prediction(name):
                view._uncover()

    def _add(self, exercise: AnyExercise) -> AnyExercise:
        if (old := self.exercises.get(exercise.question)) is not None:
            exercise._restore(old._record())
            old.close()
        elif exercise.question in self._records:
            exercise._restore(self._records.pop(exercise.question))
        self.exercises[exercise.question] = self._in_order["question", exercise.question] = exercise
        exercise._on_change = self._changed
        return exercise

    @contextlib.contextmanager
    def _quietly(self) -> Iterator[None]:
        """What changes within this is not the student's doing."""
        before, self._quiet = self._quiet, True
        try:
            yield
        finally:
            self._quiet = before

    def _changed(self, _: object = None) -> None:
        if self._keeper.notice and not self._quiet:
            _unsaved[self.title] = self
            if not self._save_after(_SAVE_AFTER):
                self._save()

    def _save_after(self, delay: float) -> bool:
        """Returns False if there is no event loop to wait on."""

        def save() -> None:
            if delay in self._due:
                self._due.remove(delay)
                self._save()

        if (loop := EventLoop.current()) and delay not in self._due:
            self._due.add(delay)
            loop.call(save, delay)
        return loop is not None

    def _save(self) -> None:
        self._keeper.keep(self._worth_keeping())
        if not self._keeper.behind and _unsaved.get(self.title) is self:
            del _unsaved[self.title]
        self._follow_keeper()

    def _follow_keeper(self) -> None:
        self._tell()
        if self._keeper.behind:
            self._save_after(_RETRY_AFTER)

    def _tell(self) -> None:
        self._toolbar.notice.value = text(
            self._keeper.notice, "xw-notice" if self._keeper.failed else "xw-text"
        )


@atexit.register
def _save_all() -> None:
    for lesson in list(_unsaved.values()):
        lesson._save()
