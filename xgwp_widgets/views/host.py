"""What runs this kernel, as far as its environment tells."""

import os
import sys
from pathlib import Path
from typing import Any


def _shell() -> Any:
    return sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None


def in_kernel() -> bool:
    """Whether this is a notebook's kernel, and not a script."""
    return getattr(_shell(), "kernel", None) is not None


def served() -> bool:
    """Whether Voilà runs this notebook as a page. Only the first sign is there in a preheated kernel."""
    return "VOILA_BASE_URL" in os.environ or os.environ.get("SERVER_SOFTWARE", "").startswith("voila")


def query() -> str | None:
    """That of the link to a served page. None in a preheated kernel, which runs before anyone has asked for it."""
    if not served():
        return ""
    return None if os.environ.get("VOILA_PREHEAT") == "True" else os.environ.get("QUERY_STRING", "")


def own_folder() -> Path | None:
    """That of the notebook, if one person has it open in Jupyter or VS Code. None wherever that is not sure."""
    opened = os.environ.get("JPY_SESSION_NAME") or getattr(_shell(), "user_ns", {}).get("__vsc_ipynb_file__")
    if served() or not opened:
        return None
    notebook = Path(opened)  # a cell may have changed the working folder
    return notebook.parent if notebook.is_absolute() and notebook.is_file() else Path.cwd()
