"""Formulas, tables and saved files, turned into core values."""

from functools import cache
from typing import Any

from ..core.threads import one_thread


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


one_thread.limit = lambda: _blas().limit(limits=1)
