"""A folder of answer files as one table of marks, and the questions that were hardest."""

import os
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..base import checks
from ..io import document
from ..io.csv_file import rows_bytes
from ..io.files import read_bytes
from .answers import Answers, Record

_HARDEST = 5
_NO_ANSWER = Record()


class Question(NamedTuple):
    lesson: str
    text: str


class HandedIn(NamedTuple):
    """A file's name within the folder, and its answers or the reason why it has none."""

    name: str
    answers: Answers | None
    problem: str = ""


def _handed_in(folder: Path) -> Iterator[HandedIn]:
    """With the folders within it, as a course's website hands them out. Hidden ones hold Jupyter's own copies."""
    for path in sorted(folder.rglob("*.[jJ][sS][oO][nN]")):
        within = path.relative_to(folder)
        if path.is_dir() or any(part.startswith((".", "__MACOSX")) for part in within.parts):
            continue
        name = os.fsencode(within.as_posix()).decode(errors="replace")
        try:
            yield HandedIn(name, Answers.read(read_bytes(path, document.MAX_BYTES, "an answers file")))
        except (OSError, ValueError) as error:
            yield HandedIn(name, None, (error.strerror or "") if isinstance(error, OSError) else str(error))


def _right(answers: Answers) -> int:
    return sum(bool(record.correct) for record in answers.records.values())


def _author(file: HandedIn) -> tuple[str, ...]:
    """The same for one student's files of one lesson, however the name is spaced, ordered or capitalised."""
    assert file.answers
    words = re.findall(r"\w+", unicodedata.normalize("NFKC", file.answers.student).casefold())
    return (file.answers.lesson, *sorted(words)) if words else (file.answers.lesson, "", file.name)


def _cell(record: Record, marked: bool) -> int | str:
    if record.correct is not None:
        return int(record.correct)
    return f"{'not checked: ' * marked}{record.answer}" if record.answer else ""


class Marks:
    def __init__(self, folder: Path) -> None:
        if not folder.is_dir():
            raise ValueError(f"{folder} is not a folder")
        self.files = list(_handed_in(folder))
        if not self.files:
            raise ValueError(f"{folder} holds no .json files of answers")
        self._read = sorted((file.answers for file in self.files if file.answers), key=lambda one: one.lesson)
        #: Each student's files for a lesson, with the most right answers first.
        self._by_author: dict[tuple[str, ...], list[HandedIn]] = {}
        for file in sorted(self.files, key=lambda file: -_right(file.answers) if file.answers else 0):
            if file.answers:
                self._by_author.setdefault(_author(file), []).append(file)
        #: Whether any file says that it is marked.
        self._questions: dict[Question, bool] = {}
        for answers in self._read:
            for text, record in answers.records.items():
                question = Question(answers.lesson, text)
                self._questions[question] = self._questions.get(question, False) or bool(record.marked)

    def table(self) -> bytes:
        """CSV. A question's cell has 1 or 0, or else the student's words."""
        header = ["file", "student", "lesson", "right", "out of", "problem"]
        rows = [[*header, *(f"{lesson}: {text}" for lesson, text in self._questions)]]
        return rows_bytes([*rows, *map(self._row, self.files)])

    def _row(self, file: HandedIn) -> list[int | str]:
        if (answers := file.answers) is None:
            return [file.name, "", "", "", "", file.problem, *[""] * len(self._questions)]
        out_of = sum(
            marked for question, marked in self._questions.items() if question.lesson == answers.lesson
        )
        cells = (
            _cell(answers.records.get(text, _NO_ANSWER), marked) if lesson == answers.lesson else ""
            for (lesson, text), marked in self._questions.items()
        )
        return [file.name, answers.student, answers.lesson, _right(answers), out_of, self._flag(file), *cells]

    def _flag(self, file: HandedIn) -> str:
        """Why a teacher should look at this file before counting it."""
        if others := [other.name for other in self._by_author[_author(file)] if other is not file]:
            return f"same name as in {', '.join(others)}"
        return "" if file.answers and file.answers.student.strip() else "no name"

    def summary(self) -> str:
        """A question is the harder for fewer right answers, and then for more wrong tries."""
        lines = [f"Marked {len(self._read)} of {len(self.files)} files."]
        lines += [f"Could not read {file.name}: {file.problem}" for file in self.files if not file.answers]
        lines += [
            f"These have the same name, and count once below: {', '.join(file.name for file in files)}"
            for files in self._by_author.values()
            if len(files) > 1
        ]
        lines += [
            f"There is no name in {file.name}"
            for file in self.files
            if file.answers and not file.answers.student.strip()
        ]
        ranked, counted = [], [best.answers for best, *_ in self._by_author.values() if best.answers]
        for (lesson, text), marked in self._questions.items():
            records = [one.records.get(text, _NO_ANSWER) for one in counted if one.lesson == lesson]
            right, misses = sum(bool(one.correct) for one in records), sum(one.misses for one in records)
            if marked and (misses or right < len(records)):
                words = f"{right} of {len(records)} right, {misses} wrong {'try' if misses == 1 else 'tries'}"
                question = checks.clipped(f"{lesson}: {text}", 110)
                ranked.append((right / len(records), -misses / len(records), f"  {words}. {question}"))
        lines.append("The hardest questions:" if ranked else "No question stands out as hard.")
        lines += [line for *_, line in sorted(ranked)[:_HARDEST]]
        return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)
