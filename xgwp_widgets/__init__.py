"""Watch quantum wave packets move.

The method is that of B. M. Garraway, "Extended Gaussian wave packet dynamics".
Each name is loaded when it is first asked for, so the widget libraries load only for a widget.
"""

import ast
import gc
import importlib
from pathlib import Path

__version__ = "0.1.0"

#: The module of each public name. They are listed in the stub beside this file, as in Scientific Python's SPEC 1.
_MODULES = {
    alias.name: statement.module
    for statement in ast.parse(Path(__file__).with_suffix(".pyi").read_bytes()).body
    if isinstance(statement, ast.ImportFrom)
    for alias in statement.names
}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    collecting = gc.isenabled()
    gc.disable()  # importing makes many objects and little garbage, which the collector would seek again and again
    try:
        globals()[name] = getattr(importlib.import_module(f".{_MODULES[name]}", __name__), name)
    finally:
        if collecting:
            gc.enable()
    return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
