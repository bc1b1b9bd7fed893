"""A student's answers and figures as one page that needs no kernel and no network."""

import base64
import html
from collections.abc import Iterable

from ..models.job import message
from .answers import Record
from .exercises import Exercise
from .workbench import Workbench

_DOTS_PER_INCH = 80
_STYLE = """body { font: 16px/1.5 sans-serif; max-width: 900px; margin: 2em auto; padding: 0 1em }
section { border-left: 4px solid #1c84cf; padding-left: 10px; margin: 1em 0; break-inside: avoid }
p { margin: 0.3em 0; white-space: pre-wrap; overflow-wrap: anywhere } img { max-width: 100% }"""


def report(title: str, student: str, parts: Iterable[Exercise | Workbench]) -> bytes:
    parts = list(parts)
    marked = [part._record() for part in parts if isinstance(part, Exercise) and part._record().marked]
    heading = html.escape(f"{title}: {student}" if student else title)
    body = (
        _answer(part.question, part._record()) if isinstance(part, Exercise) else _figure(part)
        for part in parts
    )
    lines = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        f"<title>{heading}</title><style>{_STYLE}</style><h1>{heading}</h1>",
        f"<p>{sum(bool(record.correct) for record in marked)} of {len(marked)} right.</p>",
        *body,
    ]
    return "\n".join(lines).encode(errors="replace")


def _answer(question: str, record: Record) -> str:
    verdict = {True: "✓ Right", False: "✗ Not right", None: "Not checked" if record.answer else "No answer"}
    words = (
        verdict[record.correct] if record.marked or not record.answer else "A prediction, which is not marked"
    )
    words += f" (wrong tries: {record.misses})" * bool(record.misses)
    return (
        f"<section><p><b>{html.escape(question)}</b></p>"
        f"<p>{html.escape(record.answer or '')}</p><p><i>{words}</i></p></section>"
    )


def _figure(view: Workbench) -> str:
    """As it is on screen. One that fails must not cost the student the report."""
    try:
        if not (plots := view._plots()):
            return ""
        assert view.model.result
        from ..plots import figures  # which loads matplotlib

        figure = figures.of_plots(view.model.result, plots, view.model.time)
        image = figures.as_file(figure, "png", _DOTS_PER_INCH)
    except Exception as error:  # matplotlib may be missing
        return f"<p><i>This view has no figure: {html.escape(message(error))}.</i></p>"
    titles = html.escape(", ".join(plot.title for plot in plots))
    return f'<img alt="{titles}" src="data:image/png;base64,{base64.b64encode(image).decode()}">'
