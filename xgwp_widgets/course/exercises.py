"""Exercises that check themselves: a number or a choice. A prediction is only kept."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

import ipywidgets as w

from ..base import checks
from ..models.job import message
from ..system.quantities import known_unit, typed_quantity
from ..views.closing import Owner
from ..views.page import Button, page
from ..views.parts import row, status, text
from .answers import Record

_MARKS = {True: ("✓ Right", "good"), False: ("✗ Not yet", "bad"), None: ("?", "none")}
_CLOSE = "≈ Close", "fair"
_NEAR = 3  # an answer is close within this many times the range in which it is right
_LIKE_A_MISTAKE = 0.05  # as a share of the mistake


class Judgement(NamedTuple):
    correct: bool | None
    words: str = ""
    close: bool = False


def _unit_asked(question: str, typed: str) -> str:
    """The unit after "in" or "how many": one that we know, or else whatever word the answer ends in too."""
    words = [
        word.rstrip(".") for word in re.findall(r"\b(?:in|[Hh]ow many) +([^\W\d][^\s,;:?)]*|1/\w+)", question)
    ]
    known = (word for word in words if word not in ("a", "A", "second") and known_unit(word))
    return next(known, next((word for word in words if typed.rstrip().endswith(word)), ""))


class Exercise(Owner):
    """A question, a way to answer it, a verdict with a hint, and a worked solution that folds out."""

    def __init__(self, question: str, solution: str, *inputs: w.Widget) -> None:
        self.question: str = checks.instance("question", question, str)
        self.correct: bool | None = None
        self._misses, self._was_right = 0, False
        self._checked: str | None = None
        self._on_change: Callable[[], None] = lambda: None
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
            judgement = self._judge()
        except Exception as error:  # a button would swallow it
            judgement = Judgement(None, message(error))
        repeated = self.correct is False and self._checked == self._attempt()
        self._misses += judgement.correct is False and not (self._was_right or repeated)
        self._was_right, self._checked = self._was_right or bool(judgement.correct), self._attempt()
        self._show(judgement)
        return bool(self.correct)

    def _show(self, judgement: Judgement) -> None:
        self.correct, words, close = judgement
        mark = _CLOSE if close else _MARKS[self.correct]
        self._feedback.value = status(*mark, words) if words or self.correct is not None else ""
        self._on_change()

    def _withdraw_verdict(self, _: object) -> None:
        self._show(Judgement(None))

    @property
    def _unchecked(self) -> bool:
        """Whether it has an answer that earns nothing as yet, only because it has no verdict."""
        record = self._record()
        return bool(record.marked and record.answer) and record.correct is None

    def _remind(self) -> None:
        self._show(Judgement(None, "This has not been checked, so it earns nothing yet. Press Check."))

    def _judge(self) -> Judgement:
        raise NotImplementedError

    def _attempt(self) -> str | None:
        return self._entry.value

    def _record(self) -> Record:
        return Record(self._attempt(), self.correct, self._misses, marked=True)

    def _restore(self, record: Record) -> None:
        self._enter(record.answer)
        self._show(Judgement(None))
        if record.correct is not None:
            self.check()
        self._misses, self._was_right = record.misses, bool(record.correct)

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
            tooltip="Your answer, such as 0.5, 1e-3, 50% or sqrt(3). Enter checks it",
            continuous_update=True,
        )
        self._entry.on_msg(self._on_message)
        self._entry.observe(self._withdraw_verdict, "value")
        super().__init__(question, solution.replace("{answer}", f"{self._answer:.3g}"), self._entry)

    def _on_message(self, _: object, content: Mapping[str, object], __: object) -> None:
        if content.get("event") == "submit":
            page().when_current(self.check)

    def _judge(self) -> Judgement:
        typed = self._entry.value
        if "degrees" in self.question:
            typed = re.sub(r"°\s*$", " degrees", typed)
        value = typed_quantity("Your answer", typed, _unit_asked(self.question, typed))
        if abs(value - self._answer) <= self._within:
            return Judgement(True, f"The answer is {self._answer:.4g}.")
        for wrong, why in self._mistakes.items():
            if abs(value - wrong) <= _LIKE_A_MISTAKE * abs(wrong):
                return Judgement(False, why)
        if self._is_near(value):
            return Judgement(False, f"It needs to be a little more precise. {self._hint}", close=True)
        if abs(self._answer) <= 1 and "%" not in self._entry.value and self._is_near(value / 100):
            return Judgement(False, "If you mean per cent, add the % sign.", close=True)
        return Judgement(False, self._hint)

    def _is_near(self, value: float) -> bool:
        return abs(value - self._answer) <= min(_NEAR * self._within, abs(self._answer) / 2)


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
        self._entry.observe(self._withdraw_verdict, "value")
        super().__init__(question, solution, self._entry, w.Box())

    def _judge(self) -> Judgement:
        if self._entry.value is None:
            return Judgement(None, "Choose an option first.")
        return Judgement(self._entry.value == self._answer, self._mistakes.get(self._entry.value, ""))

    def _enter(self, answer: str | None) -> None:
        self._entry.value = answer if answer in self._entry.options else None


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
        self._entry.observe(self._withdraw_verdict, "value")
        super().__init__(question, "", self._entry)
        self._button.layout.display = "none"

    def _judge(self) -> Judgement:
        return Judgement(None)

    def _record(self) -> Record:
        return Record(self._entry.value, marked=False)
