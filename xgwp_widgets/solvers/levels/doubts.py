"""The names under which ``results`` imports these."""

from .cautions import UNCERTAIN
from .cautions import table_cautions as table_doubts

__all__ = ["UNCERTAIN", "table_doubts"]
