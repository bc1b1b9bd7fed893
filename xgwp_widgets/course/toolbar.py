"""The box at a lesson's top and bottom: the student's name, and the buttons for files."""

from collections.abc import Callable, Iterator, Sequence

import ipywidgets as w

from ..base import checks
from ..io import document
from ..views.download import Upload, offer
from ..views.page import Button, page
from ..views.parts import attempt, row, text, text_box
from .answers import file_name


class Toolbar:
    """Every box that it makes shows the same name and the same notice."""

    def __init__(self, title: str) -> None:
        self._title, self.notice = title, w.HTML()
        self.name = text_box("Your name", "", "It goes into your files, and into their names", "320px")

    def _warnings(self, unchecked: list[str]) -> Iterator[str]:
        if not self.name.value.strip():
            yield "It has no name in it. Enter yours before you hand it in."
        if unchecked:
            yield (
                "What you have not checked earns nothing. Press Check under "
                f"{'this question' if len(unchecked) == 1 else 'these questions'}, and download again:"
                + "".join(f"\n• {checks.clipped(question, 110)}" for question in unchecked)
            )

    def box(
        self,
        answers: Callable[[], bytes],
        report: Callable[[], bytes],
        restore: Callable[[bytes], str],
        unchecked: Callable[[], list[str]],
        hidden: Sequence[w.Widget],
    ) -> w.Widget:
        outcome = w.HTML()

        def download(label: str, tooltip: str, ending: str, make: Callable[[], bytes]) -> w.Button:
            def act() -> None:
                outcome.value = text("Making the file…")
                offer(outcome, file_name(self._title, self.name.value, ending), make())
                warnings = (text(words, "xw-text xw-notice") for words in self._warnings(unchecked()))
                outcome.value = "".join(warnings) + outcome.value

            button = Button(description=label, icon="download", tooltip=tooltip, layout={"width": "auto"})
            button.on_click(lambda _: attempt(act, outcome))
            return button

        def take(_: str, data: bytes) -> None:
            outcome.value = text(restore(data))

        buttons = (
            download(
                "Download my answers",
                "Your answers and settings, to hand in or to open again",
                "answers.json",
                answers,
            ),
            download(
                "Download my report",
                "Your answers and figures, as a page to read or print",
                "report.html",
                report,
            ),
            Upload(
                "Open my answers",
                "Carry on from a file that you downloaded before",
                ".json",
                document.MAX_BYTES,
                take,
                outcome,
            ),
        )
        return w.VBox([row(self.name, *buttons), outcome, self.notice, page(), *hidden]).add_class("xw")
