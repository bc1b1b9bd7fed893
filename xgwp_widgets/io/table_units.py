"""Units as files spell them."""

import re

_ATOMIC = r"a\.\s?u\.?|au|atomic[ _]units?"
_SPELLINGS = {
    "length": {
        "angstrom": r"[aåÅ]ngstr(?:o|ö|oe|ø)ms?|angs?|Å|Å",
        "bohr": r"bohrs?|a_?0|a₀",
        "nm": r"nm|nanomet(?:er|re)s?",
        "pm": r"pm|picomet(?:er|re)s?",
        "um": r"[uµμ]m",
    },
    "energy": {
        "eV": r"ev|(?<!milli)electron[ -]?volts?",
        "meV": r"(?-i:meV|mev)",
        "neV": r"nev",
        "hartree": r"(?<!milli[ -])hartrees?(?![ -]fock)|ha|e_?h",
        "rydberg": r"ry|rydbergs?(?! state)",
        "cm-1": r"cm\s?(?:\^|\*\*)?[({]?-1[)}]?|cm⁻¹|1/cm|wavenumbers?",
        "kJ/mol": r"kj[ /_]?mole?(?:\^?-1|⁻¹)?",
        "kcal/mol": r"kcal[ /_]?mole?(?:\^?-1|⁻¹)?",
        "K": r"kelvin",
    },
}
# Letters that mean a unit only where a column's name puts a unit: R (A), E/K.
_LETTERS = {"length": ("angstrom", "A|AA"), "energy": ("K", "K")}
_ATOMIC_UNIT = {"length": "bohr", "energy": "hartree"}


def _word(pattern: str) -> str:
    return rf"(?<![^\W_])(?:{pattern})(?![^\W_])"


def spelled_unit(word: str, quantity: str) -> str | None:
    """The unit that a word spells, as a whole."""
    unit, letters = _LETTERS[quantity]
    spellings = [*_SPELLINGS[quantity].items(), (_ATOMIC_UNIT[quantity], _ATOMIC), (unit, f"(?-i:{letters})")]
    return next(
        (name for name, pattern in spellings if re.fullmatch(pattern, word.strip(), re.IGNORECASE)), None
    )


def _mentioned(text: str, quantity: str) -> set[str]:
    spellings = [*_SPELLINGS[quantity].items(), (_ATOMIC_UNIT[quantity], _ATOMIC)]
    return {name for name, pattern in spellings if re.search(_word(pattern), text, re.IGNORECASE)}


def units_in_name(name: str, quantity: str) -> set[str]:
    unit, letters = _LETTERS[quantity]
    return _mentioned(name, quantity) or (
        {unit} if re.search(rf"[(\[/]\s*(?:{letters})\s*[)\]]?$", name) else set()
    )


def units_in_prose(lines: list[str], quantity: str) -> set[str]:
    """Units that the text declares. One after a number, as in "a laser at 800 nm", declares nothing."""
    text = re.sub(
        r"(?<![\w^*({-])[-+]?[0-9][0-9.,]{0,30} ?[^\W\d][\w/.^-]*", " ", "\n".join(lines)[-200_000:]
    )
    unit, letters = _LETTERS[quantity]
    lettered = re.search(rf"\b(?:in\s+|[rRxEVU]\s*[(\[/]\s*)(?:{letters})\b(?![a-z ]*\w)", text)
    spelled = {
        name
        for name, pattern in _SPELLINGS[quantity].items()
        if re.search(_word(pattern), text, re.IGNORECASE)
    }
    atomic = re.search(_word(r"(?i:a\.\s?u\.?|atomic units?)|au|AU"), text)  # not Au, which is gold
    return spelled | ({unit} if lettered else set()) | ({_ATOMIC_UNIT[quantity]} if atomic else set())
