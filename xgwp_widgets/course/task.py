"""An exercise that is answered with the sliders."""

import contextlib
from collections.abc import Callable, Mapping

from ..base import checks
from ..base.warnings import WRONG
from ..io.document import Entries
from ..models.advice import SETTINGS
from ..models.link import Link
from ..models.simulation import Simulation
from ..models.solving import SOLVING
from ..models.verdict import advised
from ..results.result import Result, accuracy_of
from ..scenarios.names import MAGNETIC_FIELD, RUN_NUMBERS, packet_numbers
from ..scenarios.saved import scenario_entries
from ..scenarios.scenario import Scenario
from ..system.packet import first_packet
from .answers import Record
from .exercises import Exercise, Judgement

#: Words, or a function that chooses them for the student's present run.
Hint = str | Callable[[Result], str]
_MOST_AMPLITUDES = 8  # that are put into words
_AS_BEGUN = "the settings as they began"


def _in_words(scenario: Scenario) -> list[str]:
    packet = first_packet(scenario.packet)
    values = [
        *scenario.potential.parameters.items(),
        *((name, scenario[f"packet.{name}"]) for name in packet_numbers(scenario.packet)),
        *((name, getattr(scenario, name)) for name in (*RUN_NUMBERS, MAGNETIC_FIELD, "method", "start")),
        *((f"a{n}", a if a.imag else a.real) for n, a in enumerate(packet.amplitudes[:_MOST_AMPLITUDES])),
    ]
    return [
        f"{name} = {value:.4g}" if isinstance(value, float | complex) else f"{name} = {value}"
        for name, value in values
    ]


class Task(Exercise):
    """Once it is passed, it stays so in the file, wherever the sliders go next."""

    def __init__(
        self,
        question: str,
        model: Simulation,
        goal: Callable[[Result], object],
        answer: Mapping[str, object],
        hint: Hint,
        solution: str,
        trusted: bool,
    ) -> None:
        self._model = checks.instance("model", model, Simulation)
        self._goal, self._answer = goal, dict(answer)
        self._hint, self._trusted = hint, trusted
        self._passed: Record | None = None
        if answer:
            model.scenario.replace(**answer)  # refuses a misspelt name
        super().__init__(question, solution)

    def _judge(self) -> Judgement:
        run = self._model.result
        if self._model.problem == SOLVING:
            return Judgement(None, "These settings are still being solved. Check again in a moment.")
        if self._model.problem or run is None:
            words = f"These settings cannot be solved: {advised(self._model, self._model.problem, SETTINGS)}."
        elif (wrong := self._trusted and accuracy_of(run).largest > WRONG) or not self._goal(run):
            words = "The status line says that this picture is wrong, so it cannot count. " * bool(wrong)
            words += self._hint(run) if callable(self._hint) else self._hint
        else:
            self._passed = Record(self._attempt(), True, settings=self._settings())
            return Judgement(True, self._how_passed())
        return Judgement(False, f"{words} {self._how_passed()} That still counts." if self._passed else words)

    def _how_passed(self) -> str:
        return (
            f"You passed with {self._passed.answer}."
            if self._passed and self._passed.answer
            else "You passed."
        )

    def _attempt(self) -> str | None:
        """What differs from the settings that the view began with."""
        with contextlib.suppress(ValueError):  # as with no amplitudes
            before = _in_words(Link(self._model).loaded)
            changed = [words for words in _in_words(self._model.scenario) if words not in before]
            return ", ".join(changed) or _AS_BEGUN
        return None

    @property
    def _unchecked(self) -> bool:
        """It was never passed, and its sliders have moved since the last verdict."""
        return not self._passed and self._attempt() not in (_AS_BEGUN, self._checked)

    def _settings(self) -> Entries | None:
        with contextlib.suppress(ValueError):  # a plain function cannot be saved
            return scenario_entries(self._model.scenario)
        return None

    def _record(self) -> Record:
        return (self._passed or Record(None, self.correct))._replace(misses=self._misses, marked=True)

    def _restore(self, record: Record) -> None:
        self._passed = record if record.correct else None
        self._misses, self._was_right = record.misses, bool(record.correct)
        failed = "" if record.correct is None else "That was the verdict when the answers were saved."
        self._show(Judgement(record.correct, self._how_passed() if record.correct else failed))
