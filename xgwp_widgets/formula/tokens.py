"""A formula's text, cut into numbers, names and signs."""

import re
import unicodedata
from collections.abc import Collection
from typing import NamedTuple, NoReturn

from .operations import COMPARISONS

#: Greek letters by their names: the two spellings are one parameter.
GREEK = {
    unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda"): letter
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
GREEK |= {
    name.title(): GREEK[name].upper()
    for name in ("gamma", "delta", "theta", "lambda", "sigma", "phi", "omega")
}
_SPELLED = {ord(letter): name for name, letter in GREEK.items()}
_LOOKALIKES = str.maketrans("−–—‐×·⋅∗÷µϵϕϑ₀₁₂₃₄₅₆₇₈₉ₑₘ⩽⩾", "----****/μεφθ0123456789em≤≥")
_SYNONYMS = {"**": "^", "≤": "<=", "≥": ">=", "≠": "!=", "&": "and", "&&": "and", "~": "not", "∞": "inf"}
_KEYWORDS = "if", "else", "and", "or", "not"

_HEAD = re.compile(r"\s*[A-Za-z]\w{0,20}\s{0,9}(?:\(\s*[xrRt](?:\s*,\s*[yt]){0,2}\s*\))?\s*=(?!=)")
_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[½¼¾])
      | (?:(?:np|numpy|math)\.)?(?P<name>[A-Za-z][A-Za-z0-9_]*|[Α-Ωα-ω](?:[0-9]+|_[A-Za-z0-9]+)?|∞)
      | (?P<raised>[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
      | (?P<mark>\*\*|&&|[<>=!]=|[-+*/^()\[\]{}|,√<>≤≥≠&~%])""",
    re.VERBOSE,
)


class Token(NamedTuple):
    kind: str  # "number", "name", "raised", "mark" or "end"
    text: str
    start: int
    end: int


def spelled(name: str) -> str:
    """A parameter's name in plain letters: β is beta, and lambda_ is lambda."""
    name = name.translate(_LOOKALIKES).translate(_SPELLED)
    return "lambda" if name == "lambda_" else name


def fail(text: str, at: int, reason: str) -> NoReturn:
    """Refuse a formula, with a pointer to the place."""
    start = max(0, at - 40)
    excerpt = re.sub(r"\s", " ", text[start : at + 30])
    raise ValueError(f"formula, character {at + 1}: {reason}\n  {excerpt}\n  {' ' * (at - start)}^")


def tokens_of(text: str, given: Collection[str]) -> list[Token]:
    """Words such as "if" are marks, unless they are ``given`` as parameters."""
    plain, tokens = text.translate(_LOOKALIKES), []
    at = head.end() if (head := _HEAD.match(plain)) else 0
    while at < len(plain):
        if plain[at].isspace() or plain[at] in "\ufeff\u200b":
            at += 1
        elif (match := _TOKEN.match(plain, at)) and (kind := match.lastgroup):
            word = match[kind]
            kind = "mark" if word in _KEYWORDS and word not in given else kind
            tokens.append(Token(kind, _SYNONYMS.get(word, word), at, match.end()))
            at = match.end()
        else:
            fail(
                text,
                at,
                f"{text[at]!r} has no meaning in a formula: use numbers, names, brackets and + - * / ^",
            )
    tokens.append(Token("end", "", at, at))
    return [token._replace(text="or") if _is_or(tokens, k) else token for k, token in enumerate(tokens)]


def _is_or(tokens: list[Token], index: int) -> bool:
    """Whether this is NumPy's bar, as in (x < 0) | (x > L), and not one of a pair round a modulus."""
    if not index or [token.text for token in tokens[index - 1 : index + 2]] != [")", "|", "("]:
        return False
    depth = 0
    for token in tokens[index + 1 :]:
        depth += (token.text == "(") - (token.text == ")")
        if not depth or token.text in COMPARISONS:
            break
    return depth > 0 and token.kind != "end"
