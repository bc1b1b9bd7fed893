"""Exercises that check themselves: a number, a choice, or a goal for the sliders."""

from collections.abc import Callable, Mapping

import ipywidgets as w

from ..base import checks
from ..base.warnings import WRONG
from ..io.document import Entries
from ..io.numbers import typed_number
from ..models.job import message
from ..models.simulation import Simulation
from ..results.result import Result, accuracy_of
from ..views.closing import Owner
from ..views.page import Button, page
from ..views.parts import row, status, text

_MARKS = {True: ("✓ Right", "good"), False: ("✗ Not yet", "bad"), None: ("?", "none")}


class Exercise(Owner):
    """A question, a way to answer it, a verdict with a hint, and a worked solution that folds out."""

    def __init__(self, question: str, solution: str, *inputs: w.Widget) -> None:
        self.question: str = checks.instance("question", question, str)
        self.correct: bool | None = None
        self._button = Button(
            description="Check", tooltip="Check this answer", button_style="primary", layout={"width": "80px"}
        )
        self._button.on_click(lambda _: self.check())
        self._feedback = w.HTML()
        worked = f"<details><summary>Worked solution</summary>{text(solution)}</details>" if solution else ""
        parts = (
            w.HTML(text(question, "xw-heading")),
            *inputs[:-1],
            row(*inputs[-1:], self._button),
            self._feedback,
            w.HTML(worked),
            page(),
        )
        super().__init__(parts, layout={"max_width": "860px", "overflow": "visible"})
        self.add_class("xw").add_class("xw-exercise")

    def __repr__(self) -> str:
        return f"Exercise: {self.question}"

    def check(self) -> bool:
        """Judge the present answer, and show the verdict."""
        try:
            self._show(*self._judge())
        except Exception as error:  # a button would swallow it
            self._show(None, message(error))
        return bool(self.correct)

    def _show(self, correct: bool | None, words: str) -> None:
        self.correct = correct
        self._feedback.value = status(*_MARKS[correct], words) if words or correct is not None else ""

    def _judge(self) -> tuple[bool | None, str]:
        raise NotImplementedError

    def _record(self) -> Entries:
        return {"answer": self._entry.value, "correct": self.correct}

    def _restore(self, record: Entries) -> None:
        self._enter(record["answer"])
        if record["correct"] is None:
            self._show(None, "")
        else:
            self.check()

    def _enter(self, answer: str | None) -> None:
        self._entry.value = answer or ""


class Number(Exercise):
    def __init__(
        self,
        question: str,
        answer: float,
        hint: str,
        solution: str,
        within: float | None,
        mistakes: Mapping[float, str],
    ) -> None:
        self._answer, self._hint = checks.real("answer", answer), hint
        if within is None and not self._answer:
            raise ValueError("within must be given where the answer is 0, since 5% of that leaves no room")
        self._within = 0.05 * abs(self._answer) if within is None else checks.positive("within", within)
        self._mistakes = {checks.real("each of mistakes", value): why for value, why in mistakes.items()}
        self._entry = w.Text(
            placeholder="a number",
            tooltip="Your answer, such as 0.5, 0,5 or 1e-3. Enter checks it",
            continuous_update=True,
        )
        self._entry.on_msg(
            lambda _, content, __: (
                page().when_current(self.check) if content.get("event") == "submit" else None
            )
        )
        self._entry.observe(lambda _: self._show(None, ""), "value")
        super().__init__(question, solution.replace("{answer}", f"{self._answer:.3g}"), self._entry)

    def _judge(self) -> tuple[bool, str]:
        value = typed_number("Your answer", self._entry.value)
        if abs(value - self._answer) <= self._within:
            return True, f"The solver gives {self._answer:.4g}."
        known = (why for wrong, why in self._mistakes.items() if abs(value - wrong) <= 0.05 * abs(wrong))
        return False, next(known, self._hint)


class Choice(Exercise):
    def __init__(self, question: str, answer: str, mistakes: Mapping[str, str], solution: str) -> None:
        if not checks.mapping("mistakes", mistakes) or answer in mistakes:
            raise ValueError(
                f"mistakes must hold at least one option, and not the answer, got {checks.shown(mistakes)}"
            )
        self._answer, self._mistakes = answer, dict(mistakes)
        # In alphabetical order, so that the place of an option gives nothing away.
        self._entry = w.RadioButtons(
            options=sorted([answer, *mistakes]), value=None, tooltip="Choose one", layout={"width": "auto"}
        )
        self._entry.observe(lambda _: self._show(None, ""), "value")
        super().__init__(question, solution, self._entry, w.Box())

    def _judge(self) -> tuple[bool | None, str]:
        if self._entry.value is None:
            return None, "Choose an option first."
        return self._entry.value == self._answer, self._mistakes.get(self._entry.value, "")

    def _enter(self, answer: str | None) -> None:
        self._entry.value = answer if answer in self._entry.options else None


class Task(Exercise):
    def __init__(
        self,
        question: str,
        model: Simulation,
        goal: Callable[[Result], object],
        answer: Mapping[str, object],
        hint: str,
        solution: str,
        trusted: bool,
    ) -> None:
        self._model = checks.instance("model", model, Simulation)
        self._goal, self._answer = goal, dict(answer)
        self._hint, self._trusted = hint, trusted
        if answer:
            model.scenario.replace(**answer)  # refuses a misspelt name
        super().__init__(question, solution)

    def _judge(self) -> tuple[bool, str]:
        if self._model.problem or self._model.result is None:
            return False, f"These settings cannot be solved: {self._model.problem}."
        if self._trusted and accuracy_of(self._model.result).largest > WRONG:
            return False, f"The status line says that this picture is wrong, so it cannot count. {self._hint}"
        met = bool(self._goal(self._model.result))
        return met, "" if met else self._hint

    def _record(self) -> Entries:
        return {"answer": None, "correct": self.correct}

    def _restore(self, record: Entries) -> None:
        self._show(
            record["correct"],
            "" if record["correct"] is None else "That was the verdict when the answers were saved.",
        )


class Prediction(Exercise):
    """Words that are kept and never judged."""

    def __init__(self, question: str) -> None:
        layout = {"width": "100%", "max_width": "840px"}
        self._entry = w.Textarea(
            placeholder="Your prediction, before you try it",
            tooltip="It is saved, and not marked",
            rows=2,
            layout=layout,
        )
        super().__init__(question, "", self._entry)
        self._button.layout.display = "none"

    def _judge(self) -> tuple[None, str]:
        return None, ""
