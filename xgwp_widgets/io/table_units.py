"""Units as files spell them. One counts only where the text plainly gives it to a column.

The same words are also a fit's parameter (a0), a method (Rydberg-Klein-Rees) and people's names.
"""

import re
from typing import Literal

#: What a table holds, and what each is tabulated against.
Kind = Literal["energy", "dipole", "field"]
ACROSS: dict[Kind, str] = {"energy": "length", "dipole": "length", "field": "time"}

_ATOMIC = r"a\.\s?u\.?|(?-i:au|AU)|atomic[ _]units?"  # not Au, which is gold
_ANGSTROM = r"[aåÅ]ngstr(?:o|ö|oe|ø)ms?|angs?|Å|Å|(?-i:A|AA)"
_SPELLINGS = {
    "length": {
        "angstrom": _ANGSTROM,
        "bohr": rf"bohrs?(?: radi(?:i|us))?|a_?0|a₀|{_ATOMIC}",
        "nm": r"nm|nanomet(?:er|re)s?",
        "pm": r"pm|picomet(?:er|re)s?",
        "um": r"[uµμ]m",
    },
    "energy": {
        "eV": r"ev|electron[ -]?volts?",
        "meV": r"(?-i:meV|mev)",
        "neV": r"nev",
        "hartree": rf"hartrees?|ha|e_?h|{_ATOMIC}",
        "rydberg": r"ry|rydbergs?",
        "cm-1": r"cm\s?(?:\^|\*\*)?(?:-1|\(-1\)|\{-1\})|cm⁻¹|1/cm|wave ?numbers?|inv[ _]?cm|inverse (?:cm|centimet(?:er|re)s?)",
        "kJ/mol": r"kj[ /_]?mole?(?:\^?-1|⁻¹)?",
        "kcal/mol": r"kcal[ /_]?mole?(?:\^?-1|⁻¹)?",
        "K": r"kelvin|(?-i:K)",
    },
    "dipole": {"debye": r"debyes?|(?-i:D)", "au": rf"e[ *·.]?(?:a_?0|a₀|bohrs?)|{_ATOMIC}"},
    "time": {
        "as": r"as|attoseconds?",
        "fs": r"fs|femtoseconds?",
        "ps": r"ps|picoseconds?",
        "ns": r"ns|nanoseconds?",
        "us": r"[uµμ]s|microseconds?",
        "ms": r"ms|milliseconds?",
        "s": r"(?-i:s)|sec|seconds?",
        "au": _ATOMIC,
    },
    "field": {
        **{
            f"{volts}/{length}": rf"(?-i:{volts})(?: ?/ ?{length}|[ _]per[ _]{length}| {length}(?:\^?-1|⁻¹))"
            for volts, length in map(str.split, ("V m", "V cm", "kV cm", "MV m", "MV cm", "GV m", "V nm"))
        },
        "V/angstrom": rf"V ?/ ?(?:{_ANGSTROM})",
        "au": _ATOMIC,
    },
}
_UNIT = {quantity: "|".join(spellings.values()) for quantity, spellings in _SPELLINGS.items()}

#: What a column of each quantity is called.
CALLED = {
    "length": r"[rx](?:_?(?:min|max|in|out|[12])|[-+])?|dist(?:ances?)?|(?:bond[ _]?)?lengths?|bond|positions?|separations?"
    r"|coordinates?|turning points",
    "energy": r"[euvg]|pe[cs]|energ(?:y|ies)|potentials?",
    "dipole": r"(?:transition[ _-])?(?:dipoles?(?:[ _]moments?)?|moments?)|dm[cxyz]?|tdm|mu|[µμ]",
    "time": r"t|times?|delays?",
    "field": r"[ef]|(?:electric[ _]|e-?)?fields?(?:[ _]strengths?)?|amplitudes?",
}
_ALL = r"all|everything|data|values|numbers|quantities|table|curves?"
# A sentence on one of these is not about a column.
_OTHER = (
    r"dissociation|zero[- ]point|photon|equilibrium|excitation|ioni[sz]ation|kinetic|cut-?off|threshold|collision"
    r"|laser|wave|scattering|orbital|well|step"
)
_LINK = r"(?: and \w{1,3})?(?:[\s_]+(?:is|are|all|given|listed|expressed|measured|values?|curve|units?))*"
_END = r"(?=\s*(?:$|[,;.()\]]|(?:and|vs|versus|against|relative|with|from|above|below|as|at|for|units)\b))"
_FLAGS = re.IGNORECASE | re.MULTILINE


def spelled_unit(word: str, quantity: str) -> str | None:
    """The unit that a word spells, as a whole."""
    spellings = _SPELLINGS[quantity].items()
    return next((name for name, pattern in spellings if re.fullmatch(pattern, word.strip(), _FLAGS)), None)


def _spelled(words: list[str], quantity: str) -> set[str]:
    return {unit for word in words if (unit := spelled_unit(word, quantity))}


def units_in_name(name: str, quantity: str) -> set[str]:
    """Those in a unit's place in a column's name: R (Å), E/eV, E_FCI_Ha, R in bohr, or "Energy eV"."""
    unit, name = _UNIT[quantity], name.strip(" ,;")
    places = (
        rf"[(\[]\s*(?:in\s+|[^()\[\],]*,\s*)?({unit})\s*(?:,[^()\[\]]*)?[)\]]",
        rf"\S\s*(?:/|,|\sin\s)\s*({unit})$",
        rf"\w_(?!(?-i:A|K)$)({unit})$",
        rf"^(?:{CALLED[quantity]})\b[^/]*?\s({unit})$",
    )
    return _spelled([word for place in places for word in re.findall(place, name, _FLAGS)], quantity)


def units_in_prose(line: str, quantity: str, kind: Kind) -> set[str]:
    """Those that a sentence gives to the quantity, or that stand in a list of units for this kind of table."""
    unit, subject = _UNIT[quantity], rf"(?<![\w/-])(?:{CALLED[quantity]})(?:\s?\([rxt]\))?"
    line = " ".join(line.split()).strip(' #%!*;,"')
    line = line if kind == "field" else re.sub(rf"\b(?:{_OTHER})\s+\w+", "…", line, flags=_FLAGS)
    both_in = rf"\b(?:{_ALL}|(?:{CALLED[ACROSS[kind]]}) and (?:{CALLED[kind]})){_LINK} in "
    sentences = (
        rf"{subject}{_LINK}(?: in(?: units of)? | ?[:=] ?)({unit})(?!\w){_END}",
        rf"{subject} ?(?:[(\[] ?(?:in )?({unit}) ?[)\]]|/ ?({unit})(?![\w-]))",
        r"(?:^|\. )(atomic units)\.",
        rf"{both_in}({_ATOMIC}){_END}",
    )
    found = [match[match.lastindex or 0] for form in sentences for match in re.finditer(form, line, _FLAGS)]
    return _spelled(found + _listed(re.split(both_in, line, flags=_FLAGS)[-1], kind), quantity)


def _listed(line: str, kind: Kind) -> list[str]:
    """From a line that is a list of units and nothing else. Without the word "units", it must cover both columns."""
    heading = re.match(r"(?:(?:the\s+)?units?(?:\s+(?:are|used|of))?\b\s*[:=]?|in\b)\s*", line, _FLAGS)
    rest = line[heading.end() if heading else 0 :]
    word = rf"(?<![\w-])(?:{_UNIT[kind]}|{_UNIT[ACROSS[kind]]})(?![\w-])"
    words = re.findall(word, rest, _FLAGS)
    if re.sub(rf"{word}|\b(?:and|or|vs|respectively)\b|[\s,;/()\[\].]", "", rest, flags=_FLAGS):
        return []
    covered = all(_spelled(words, each) for each in (ACROSS[kind], kind))
    return words if heading or covered else []
