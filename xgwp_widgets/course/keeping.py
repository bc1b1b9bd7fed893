"""Where a student's answers last: in a file beside the notebook, or on a served page in the browser's tab."""

import contextlib
import itertools
import os
from collections.abc import Callable, Iterator
from pathlib import Path

import ipywidgets as w
import traitlets

from ..io import document
from ..io.files import read_bytes, write_bytes
from ..scenarios.loading import read_scenario
from ..views.closing import Shared
from ..views.host import in_kernel, own_folder
from ..views.script import Message, Script, source
from .answers import Answers, file_name

#: Takes answers into the lesson, or raises ValueError and changes nothing.
Take = Callable[[Answers], object]


class Keeper:
    """This one keeps nothing, as suits a script. ``notice`` tells the student where the answers are."""

    notice, failed = "", False
    #: Whether the last attempt to read or save failed, so that ``keep`` should be tried again.
    behind = False
    widgets: tuple[w.Widget, ...] = ()

    def keep(self, answers: Answers) -> None:
        pass


class FileKeeper(Keeper):
    """A damaged file is left alone, and the next name is taken. One that cannot be read is tried again."""

    def __init__(self, lesson: str, folder: Path, take: Take) -> None:
        self._lesson, self._folder, self._take = lesson, folder, take
        self._before, self._taken = Answers(lesson), False
        self._path, self._passed_over = next(self._names()), ""
        try:
            self._before = self._read()
        except OSError as error:
            self._tell(error)
        else:
            self._hand_over(self._before)
            self._tell(None if os.access(folder, os.W_OK) else PermissionError(0, "the folder is read-only"))

    def _hand_over(self, answers: Answers) -> None:
        self._taken = True
        self._take(answers)

    def _names(self) -> Iterator[Path]:
        for ending in itertools.chain(["answers.json"], (f"answers_{k}.json" for k in itertools.count(2))):
            yield self._folder / file_name(self._lesson, "", ending)

    def _read(self) -> Answers:
        """The first sound file, with what was saved under a later name while that one seemed damaged."""
        sound: list[tuple[Path, Answers]] = []
        self._passed_over = ""
        for path in self._names():
            try:
                answers = Answers.read(read_bytes(path, document.MAX_BYTES, "the file"), self._lesson)
                for entries in answers.settings.values():
                    read_scenario(entries)  # which refuses damaged ones
                sound.append((path, answers))
            except FileNotFoundError:
                break
            except ValueError as error:
                if not sound:
                    self._passed_over += f" {path.name} could not be opened, and is left as it is ({error})."
        (self._path, found), *others = sound or [(path, Answers(self._lesson))]
        for path, answers in others:
            if path.stat().st_mtime_ns > self._path.stat().st_mtime_ns:
                found = found.with_changes(Answers(self._lesson), answers)
        return found

    def keep(self, answers: Answers) -> None:
        try:
            unchanged = answers.dump() == self._before.dump() if self._path.exists() else answers.blank
            if unchanged and not self.behind:  # as when only the time has moved
                return
            merged = self._read().with_changes(self._before, answers)
            if not merged.blank or self._path.exists():
                write_bytes(self._path, merged.dump())
        except OSError as error:
            self._tell(error)
            return
        self._before = answers
        self._tell(None)
        if not self._taken:  # the file could not be read when the lesson began
            self._hand_over(merged)

    def _tell(self, failure: OSError | None) -> None:
        self.behind, self.failed = bool(failure), bool(failure or self._passed_over)
        self.notice = (
            f"Your answers cannot be saved in this folder ({failure.strerror or 'the folder is gone'}). "
            "Download them before you leave."
            if failure
            else f"Your answers are saved as you go, in {self._path.name} beside this notebook."
        ) + self._passed_over


class _TabStore(Script, Shared):
    _esm = source("tab_store.js")

    key = traitlets.Unicode().tag(sync=True)


class TabKeeper(Keeper):
    """Many students may share the server's folder, but a browser's tab is one student's.

    ``tell`` is called when the notice has changed.
    """

    notice = "Your answers last only while this tab is open. Download them before you close it."

    def __init__(self, lesson: str, take: Take, tell: Callable[[], None]) -> None:
        self._lesson, self._take, self._tell, self._heard = lesson, take, tell, False
        self._early: Answers | None = None  # what was entered before the browser said what it holds
        self._store = _TabStore(self._hear, key=f"xgwp-answers {lesson}", layout={"display": "none"})
        self.widgets = (self._store,)

    def _hear(self, message: Message) -> None:
        if "refused" in message:
            self.failed = True
            self.notice = "This browser does not keep your answers. Download them before you leave."
            self._tell()
        elif not self._heard:
            self._heard, blank = True, Answers(self._lesson)
            with contextlib.suppress(ValueError):  # it holds nothing, or nothing that this release can read
                kept = Answers.read(message["kept"].encode(), self._lesson)
                self._early = self._early and kept.with_changes(blank, self._early)
                self._take(self._early or kept)
            if self._early:
                self.keep(self._early)

    def keep(self, answers: Answers) -> None:
        if self._heard:
            self._store.channel.send({"keep": answers.dump().decode()})
        else:
            self._early = answers


def keeper_for(lesson: str, take: Take, tell: Callable[[], None]) -> Keeper:
    """It hands any answers that it has kept to ``take``. Only a folder that is surely one person's gets a file."""
    if not in_kernel():
        return Keeper()
    folder = own_folder()
    return FileKeeper(lesson, folder, take) if folder else TabKeeper(lesson, take, tell)
