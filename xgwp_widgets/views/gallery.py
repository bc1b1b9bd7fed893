"""The examples by topic and picture, for the index."""

from .cards import STYLE, cards
from .host import served


def gallery() -> object:
    """The examples as cards, to end a cell with. A click on one opens it in an Explorer below them.

    On a served page, each card is a link to ``explorer.ipynb`` beside that page.

    Examples
    --------
    >>> import xgwp_widgets as xw
    >>> xw.gallery()
    The examples, by topic and picture. Run this cell to see them.
    """
    if served():  # no widgets, which would cost each visitor's kernel their libraries
        return _Links()
    from .example_browser import ExampleBrowser

    return ExampleBrowser()


class _Links:
    def _repr_html_(self) -> str:
        return f"<style>{STYLE}</style>{cards('explorer.ipynb?preset=')}"
