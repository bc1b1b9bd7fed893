"""What files in format 1 leave unsaid."""

from ..io.document import Entries
from ..system.interpolation import PLAIN

#: The spline that a result was solved with, if its table names none.
SPLINE = PLAIN


def upgraded_answer(entries: Entries) -> Entries:
    """It does not say whether a question is marked. That shows only if it has been checked."""
    return entries if entries["correct"] is None else {"marked": True} | entries
