"""Exercises that check themselves: a number, a choice, or a goal for the sliders."""

import html
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as w

from ..core import checks
from ..core.accuracy import WRONG
from ..io.numbers import typed_number
from ..models.job import message
from ..models.simulation import Simulation
from ..views.style import SHEET
from ..views.view import free_parts, row, text


class Exercise(w.VBox):
    """A question, a way to answer it, a verdict with a hint, and a worked solution that folds out."""

    def __init__(self, question: str, solution: str, *inputs: w.Widget) -> None:
        self.question, self.correct = checks.instance("question", question, str), None
        self.button = w.Button(
            description="Check", tooltip="Check this answer", button_style="primary", layout={"width": "80px"}
        )
        self.button.on_click(lambda _: self.check())
        self.feedback = w.HTML()
        worked = f"<details><summary>Worked solution</summary>{text(solution)}</details>" if solution else ""
        parts = (
            w.HTML(text(question, "xw-heading")),
            *inputs[:-1],
            row(*inputs[-1:], self.button),
            self.feedback,
            w.HTML(worked + SHEET),
        )
        super().__init__(parts, layout={"max_width": "860px", "overflow": "visible"})
        self.add_class("xw").add_class("xw-exercise")

    def check(self) -> bool:
        """Judge the present answer, and show the verdict."""
        try:
            self._show(*self._judge())
        except Exception as error:  # a button would swallow it
            self._show(None, message(error))
        return bool(self.correct)

    def _show(self, correct: bool | None, words: str) -> None:
        self.correct = correct  # type: ignore[assignment]
        mark, colour = {True: ("✓ Right", "#007a58"), False: ("✗ Not yet", "#b84400"), None: ("?", "#666")}[
            correct
        ]
        verdict = f'<span class="xw-mark" style="background:{colour}">{mark}</span> {html.escape(words)}'
        self.feedback.value = f'<div role="status">{verdict}</div>' if words or correct is not None else ""

    def _judge(self) -> tuple[bool | None, str]:
        raise NotImplementedError

    def _record(self) -> dict[str, Any]:
        return {"answer": self.entry.value, "correct": self.correct}

    def _restore(self, record: dict[str, Any]) -> None:
        self.entry.value = record["answer"] or ""
        self.check() if record["correct"] is not None else self._show(None, "")

    def close(self) -> None:
        if getattr(self, "comm", None) is not None:
            free_parts(self, super().close)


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
        self.answer, self.hint = checks.real("answer", answer), hint
        if within is None and not self.answer:
            raise ValueError("within must be given where the answer is 0, since 5% of that leaves no room")
        self.within = 0.05 * abs(self.answer) if within is None else checks.positive("within", within)
        self.mistakes = {checks.real("each of mistakes", value): why for value, why in mistakes.items()}
        self.entry = w.Text(
            placeholder="a number",
            tooltip="Your answer, such as 0.5, 0,5 or 1e-3. Enter checks it",
            continuous_update=True,
        )
        self.entry.on_msg(lambda _, content, __: self.check() if content.get("event") == "submit" else None)
        self.entry.observe(lambda _: self._show(None, ""), "value")
        super().__init__(question, solution.replace("{answer}", f"{self.answer:.3g}"), self.entry)

    def _judge(self) -> tuple[bool, str]:
        value = typed_number("Your answer", self.entry.value)
        if abs(value - self.answer) <= self.within:
            return True, f"The solver gives {self.answer:.3g}."
        known = (why for wrong, why in self.mistakes.items() if abs(value - wrong) <= 0.05 * abs(wrong))
        return False, next(known, self.hint)


class Choice(Exercise):
    def __init__(self, question: str, answer: str, mistakes: Mapping[str, str], solution: str) -> None:
        if not mistakes or answer in mistakes:
            raise ValueError(
                f"mistakes must hold at least one option, and not the answer, got {checks.shown(mistakes)}"
            )
        self.answer, self.mistakes = answer, dict(mistakes)
        # In alphabetical order, so that the place of an option gives nothing away.
        self.entry = w.RadioButtons(
            options=sorted([answer, *mistakes]), value=None, tooltip="Choose one", layout={"width": "auto"}
        )
        self.entry.observe(lambda _: self._show(None, ""), "value")
        super().__init__(question, solution, self.entry, w.Box())

    def _judge(self) -> tuple[bool | None, str]:
        if self.entry.value is None:
            return None, "Choose an option first."
        return self.entry.value == self.answer, self.mistakes.get(self.entry.value, "")

    def _restore(self, record: dict[str, Any]) -> None:
        self.entry.value = record["answer"] if record["answer"] in self.entry.options else None
        self.check() if record["correct"] is not None else self._show(None, "")


class Task(Exercise):
    def __init__(
        self,
        question: str,
        model: Simulation,
        goal: Callable[[Any], Any],
        answer: Mapping[str, Any],
        hint: str,
        solution: str,
        trusted: bool,
    ) -> None:
        self.model, self.goal, self.answer = checks.instance("model", model, Simulation), goal, dict(answer)
        self.hint, self.trusted = hint, trusted
        super().__init__(question, solution)

    def _judge(self) -> tuple[bool, str]:
        if self.model.problem:
            return False, f"These settings cannot be solved: {self.model.problem}."
        if self.trusted and self.model.result._worst > WRONG:
            return False, f"The status line says that this picture is wrong, so it cannot count. {self.hint}"
        met = bool(self.goal(self.model.result))
        return met, "" if met else self.hint

    def _record(self) -> dict[str, Any]:
        return {"answer": None, "correct": self.correct}

    def _restore(self, record: dict[str, Any]) -> None:
        self._show(
            record["correct"],
            "" if record["correct"] is None else "That was the verdict when the answers were saved.",
        )


class Prediction(Exercise):
    """Words that are kept and never judged."""

    def __init__(self, question: str) -> None:
        layout = {"width": "100%", "max_width": "840px"}
        self.entry = w.Textarea(
            placeholder="Your prediction, before you try it",
            tooltip="It is saved, and not marked",
            rows=2,
            layout=layout,
        )
        super().__init__(question, "", self.entry)
        self.button.layout.display = "none"

    def _judge(self) -> tuple[None, str]:
        return None, ""
