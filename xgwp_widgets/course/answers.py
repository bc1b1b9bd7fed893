"""The file of a student's answers. Reading it needs no widgets, and solves nothing."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ..base import checks
from ..formats.first_format import upgraded_answer
from ..io import document
from ..io.document import Entries

_LONGEST_PART = 40  # of a file's name


class Record(NamedTuple):
    """One question's answer. For a task, that is the ``settings`` that passed it, in words."""

    answer: str | None = None
    correct: bool | None = None
    misses: int = 0  # wrong answers that were checked before the first right one
    marked: bool | None = None  # False for a prediction, and None if the file does not say
    settings: Entries | None = None

    @classmethod
    def read(cls, entries: object) -> "Record":
        kinds = str | None, bool | None, int, bool | None, dict | None
        if isinstance(entries, dict) and {"answer", "correct"} <= entries.keys():
            given = upgraded_answer(entries)
            record = cls(**{name: given[name] for name in cls._fields if name in given})
            if all(map(isinstance, record, kinds)) and 0 <= record.misses < 10**9:
                return record
        raise ValueError("the answers file is damaged: an answer does not have the saved form")

    @property
    def blank(self) -> bool:
        return not self.answer and self.correct is None

    def entries(self) -> Entries:
        given = {name: value for name, value in self._asdict().items() if value != self._field_defaults[name]}
        return {"answer": self.answer, "correct": self.correct} | given


@dataclass
class Answers:
    """``records`` are by question. ``settings`` are each view's scenario, or ``unsaved`` says why there is none."""

    lesson: str
    student: str = ""
    records: dict[str, Record] = field(default_factory=dict)
    settings: dict[str, Entries] = field(default_factory=dict)
    unsaved: dict[str, str] = field(default_factory=dict)
    version: int = 1

    @classmethod
    def read(cls, data: bytes, lesson: str | None = None) -> "Answers":
        """They must belong to ``lesson``, if that is given."""
        content = document.parse(data, "answers")
        title, student = content.get("lesson"), content.get("student", "")
        if lesson is not None and title != lesson:
            raise ValueError(
                f"these answers belong to the lesson {checks.shown(title)}, not to {lesson!r}: open them there"
            )
        answers, settings, unsaved = parts = [
            content.get(part, {}) for part in ("answers", "settings", "unsaved")
        ]
        sound = isinstance(student, str) and all(isinstance(part, dict) for part in parts)
        if not (isinstance(title, str) and sound):
            raise ValueError("the answers file is damaged: its parts do not have the saved form")
        records = {question: Record.read(entries) for question, entries in answers.items()}
        return cls(title, student, records, settings, unsaved, content["version"])

    @property
    def blank(self) -> bool:
        return not (self.student or self.settings) and all(record.blank for record in self.records.values())

    def dump(self) -> bytes:
        content = {
            "lesson": self.lesson,
            "student": self.student,
            "answers": {question: record.entries() for question, record in self.records.items()},
            "settings": self.settings,
            "unsaved": self.unsaved,
        }
        return document.dump("answers", content, self.version)

    def with_changes(self, before: "Answers", now: "Answers") -> "Answers":
        """These answers, and what another open copy of the lesson has changed between ``before`` and ``now``."""
        given = {
            question: record
            for question, record in now.records.items()
            if record != before.records.get(question)
            and not (record.blank and question not in before.records)
        }
        moved = {
            view: entries for view, entries in now.settings.items() if entries != before.settings.get(view)
        }
        reset = before.settings.keys() - now.settings.keys()
        return Answers(
            self.lesson,
            now.student if now.student != before.student else self.student,
            now.records | self.records | given,
            {view: entries for view, entries in self.settings.items() if view not in reset} | moved,
            now.unsaved,
            max(self.version, now.version),
        )


def file_name(lesson: str, student: str, ending: str) -> str:
    """One that every system takes, whatever was typed.

    >>> file_name("Lesson 1", "../Student Nº 7", "answers.json")
    'lesson_1_Student_Nº_7_answers.json'
    """
    parts = (re.sub(r"\W+", "_", part).strip("_")[:_LONGEST_PART] for part in (lesson.lower(), student))
    return "_".join([*filter(None, parts), ending])
