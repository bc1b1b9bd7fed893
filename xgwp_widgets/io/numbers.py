"""A number as a person types it."""

import math
import re

from ..base import checks

_PLAIN = str.maketrans("−–⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹,", "---+0123456789.")
_DECIMAL = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_FORM = re.compile(
    rf"({_DECIMAL})(?:(?:[eEdD]|\s*[x×*·]\s*10(?:\^|\*\*))\(?([-+]?[0-9]+)\)?)?(?:\s*/\s*({_DECIMAL}))?\s*(%?)"
)


def typed_number(name: str, text: str) -> float:
    """Takes 0.5, 0,5, 1/2, 50%, 5e-1 and 5 × 10^-1. It refuses 1,234, which has two meanings.

    >>> typed_number("x", " 2,5 × 10⁻³ ")
    0.0025
    """
    typed = text.strip()[:200]
    if re.fullmatch(r"[-+−]?[1-9][0-9]{0,2},[0-9]{3}", typed):
        raise ValueError(
            f"{name} could be {typed.replace(',', '.')} or {typed.replace(',', '')}: write one of those"
        )
    plain = re.sub(r"10(?=[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹])", "10^", typed).translate(_PLAIN)
    found = _FORM.fullmatch(re.sub(r"^([-+]?)10(?=\^|\*\*)", r"\g<1>1*10", plain))
    if found and (divisor := float(found[3] or 1) * (100 if found[4] else 1)):
        value = float(f"{found[1]}e{found[2] or 0}") / divisor
        if math.isfinite(value):
            return value
    raise ValueError(f"{name} must be a number such as 0.5 or 1e-3, with no unit, got {checks.shown(text)}")
