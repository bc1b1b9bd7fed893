"""Argument checks. Each error names the argument, the requirement and the value received."""

import math
import numbers
import reprlib
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
#: A number or an array of them, where one piece of arithmetic serves both. A union would not say that the
#: result is of the same kind as the argument.
Numbers = Any
#: What picks entries from an array.
Index = int | slice | Array

Kind = TypeVar("Kind")


def shown(value: object) -> str:
    """A value as an error message quotes it: short, and without numpy's type names."""
    return reprlib.repr(value.tolist() if isinstance(value, np.generic | np.ndarray) else value)


def in_figures(value: float | tuple[float, float], figures: int) -> str:
    """A number, or one for x and one for y."""
    if isinstance(value, tuple):
        return f"({value[0]:.{figures}g}, {value[1]:.{figures}g})"
    return f"{value:.{figures}g}"


def clipped(text: str, length: int = 90) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def real(name: str, value: object) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, got {shown(value)}")
    if not -1.7e308 <= cast(float, value) <= 1.7e308:
        raise ValueError(f"{name} must be finite, got {shown(value)}")
    return float(value)


def positive(name: str, value: object) -> float:
    if (number := real(name, value)) <= 0:
        raise ValueError(f"{name} must be positive, got {shown(value)}")
    return number


def integer(name: str, value: object, low: int, high: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, got {shown(value)}")
    if not low <= int(value) <= high:
        span = f"at least {low}" if high == math.inf else f"between {low} and {high}"
        raise ValueError(f"{name} must be {span}, got {shown(value)}")
    return int(value)


def one_or_two(name: str, value: object, check: Callable[[str, object], Kind]) -> Kind | tuple[Kind, Kind]:
    """A value, or in the plane one for x and one for y."""
    if not isinstance(value, tuple | list) or len(value) != 2:
        return check(name, value)
    return check(name, value[0]), check(name, value[1])


def attributes(owner: object, check: Callable[[str, object], object], *names: str) -> None:
    """Check these attributes of a frozen dataclass, and keep what the check makes of them."""
    for name in names:
        object.__setattr__(owner, name, check(name, getattr(owner, name)))


def for_x_and_y(value: Kind | tuple[Kind, Kind]) -> tuple[Kind, Kind]:
    return value if isinstance(value, tuple) else (value, value)


def interval(low: float, high: float) -> None:
    """Either end may be infinite."""
    for name, end in ("low", low), ("high", high):
        if not (isinstance(end, float) and math.isinf(end)):
            real(name, end)
    if low > high:
        raise ValueError(f"low must not be above high, got {low:g} and {high:g}")


def choice(name: str, value: object, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, got {shown(value)}")
    return value


def instance(name: str, value: object, kind: type[Kind]) -> Kind:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be of type {kind.__name__}, got {shown(value)}")
    return value


def mapping(name: str, value: object) -> Mapping[Any, Any]:
    if not isinstance(value, Mapping):
        raise TypeError(f"{name} must be of type Mapping, got {shown(value)}")
    return value


def array(name: str, value: object, dtype: type = float) -> Array:
    """A fresh array of finite numbers, of any shape."""
    try:
        result = np.array(value)
    except ValueError:
        result = np.array(None)
    if result.dtype.kind not in ("iufc" if dtype is complex else "iuf"):
        kind = "numbers" if dtype is complex else "real numbers"
        raise TypeError(f"{name} must be {kind}, got {shown(value)}")
    if not np.isfinite(result).all():
        raise ValueError(f"{name} must be finite, got {shown(result[~np.isfinite(result)][0])}")
    return result.astype(dtype, copy=False)


def vector(name: str, value: object, dtype: type = float) -> Array:
    """A fresh one-dimensional array of at least one finite number."""
    result = array(name, value, dtype)
    if result.ndim != 1 or not result.size:
        raise ValueError(f"{name} must be a flat list of at least one number, got {shown(value)}")
    return result


def frozen(values: Array) -> Array:
    """The same values, read-only."""
    values = np.asarray(values)
    values.flags.writeable = False
    return values
