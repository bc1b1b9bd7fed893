"""Where a student's answers last: in a file beside the notebook, or on a served page in the browser's tab."""

import contextlib
import itertools
import os
from collections.abc import Callable, Iterator
from pathlib import Path

import anywidget
import traitlets

from ..io import document
from ..io.files import read_bytes, write_bytes
from ..scenarios.loading import read_scenario
from ..views.closing import Shared
from ..views.page import asset, in_kernel, served
from .answers import Answers, file_name

#: Takes answers into the lesson, or raises ValueError and changes nothing.
Take = Callable[[Answers], object]


class Keeper:
    """This one keeps nothing, as suits a script. ``notice`` tells the student where the answers are."""

    notice, failed = "", False
    widgets: tuple[anywidget.AnyWidget, ...] = ()

    def keep(self, answers: Answers) -> bool:
        """Returns whether that worked."""
        return True


class FileKeeper(Keeper):
    """A file that cannot be read is left alone, and the next name is taken."""

    def __init__(self, lesson: str, folder: Path, take: Take) -> None:
        self._lesson, self._passed_over = lesson, ""
        self._paths = self._candidates(folder)
        self._path = next(self._paths)
        self._before = self._read(take) or Answers(lesson)
        self._tell(None if os.access(folder, os.W_OK) else "the folder is read-only")

    def _candidates(self, folder: Path) -> Iterator[Path]:
        for ending in itertools.chain(["answers.json"], (f"answers_{k}.json" for k in itertools.count(2))):
            yield folder / file_name(self._lesson, "", ending)

    def _read(self, take: Take) -> Answers | None:
        while os.path.lexists(self._path):
            try:
                take(
                    found := Answers.read(
                        read_bytes(self._path, document.MAX_BYTES, "the file"), self._lesson
                    )
                )
            except (OSError, ValueError) as error:
                reason = error.strerror if isinstance(error, OSError) else error
                self._passed_over += (
                    f" {self._path.name} could not be opened, and is left as it is ({reason})."
                )
                self._path = next(self._paths)
            else:
                return found
        return None

    def keep(self, answers: Answers) -> bool:
        unchanged = answers.dump() == self._before.dump() if self._path.exists() else answers.blank
        if unchanged:  # as when only the time has moved
            return True
        there = self._read(_check_settings) or answers
        try:
            write_bytes(self._path, there.with_changes(self._before, answers).dump())
        except OSError as error:
            self._tell(error.strerror or "the folder is gone")
            return False
        self._before = answers
        self._tell(None)
        return True

    def _tell(self, failure: str | None) -> None:
        self.failed = bool(failure or self._passed_over)
        self.notice = (
            f"Your answers cannot be saved in this folder ({failure}). Download them before you leave."
            if failure
            else f"Your answers are saved as you go, in {self._path.name} beside this notebook."
        ) + self._passed_over


def _check_settings(answers: Answers) -> None:
    for entries in answers.settings.values():
        read_scenario(entries)


class _TabStore(anywidget.AnyWidget, Shared):
    _esm = asset("tab_store.js")

    key = traitlets.Unicode().tag(sync=True)


class TabKeeper(Keeper):
    """Many students share the server's folder, but a browser's tab is one student's."""

    notice = "Your answers last only while this tab is open. Download them before you close it."

    def __init__(self, lesson: str, take: Take) -> None:
        self._lesson, self._take, self._heard = lesson, take, False
        self._store = _TabStore(key=f"xgwp-answers {lesson}", layout={"display": "none"})
        self._store.on_msg(lambda _, content, __: self._hear(content["kept"]))
        self.widgets = (self._store,)

    def _hear(self, kept: str | None) -> None:
        first, self._heard = not self._heard, True
        if first and kept:
            with contextlib.suppress(ValueError):  # it is the tab's own, and no file of the student's
                self._take(Answers.read(kept.encode(), self._lesson))

    def keep(self, answers: Answers) -> bool:
        if self._heard:
            self._store.send({"keep": answers.dump().decode()})
        return True


def keeper_for(lesson: str, take: Take) -> Keeper:
    """It hands any answers that it has kept to ``take``."""
    if not in_kernel():
        return Keeper()
    if served():
        return TabKeeper(lesson, take)
    notebook = Path(os.environ.get("JPY_SESSION_NAME", ""))  # a cell may have changed the working folder
    return FileKeeper(
        lesson, notebook.parent if notebook.is_absolute() and notebook.is_file() else Path.cwd(), take
    )
