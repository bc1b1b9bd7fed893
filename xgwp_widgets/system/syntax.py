"""A formula as people type it, read into a tree of allowed operations. Nothing here evaluates text."""

import difflib
import math
import re
import unicodedata
from collections.abc import Callable, Collection
from typing import NamedTuple, NoReturn

import numpy as np
from scipy import special

from ..base.checks import Numbers

MAX_LENGTH = 2000
MAX_DEPTH = 50

OPERATIONS: dict[str, Callable[..., Numbers]] = {
    "neg": np.negative,
    "inverse": lambda a: np.divide(1.0, a),
    "power": np.power,
    "sum": lambda *terms: sum(terms[1:], terms[0]),
    "product": lambda *factors: math.prod(factors[1:], start=factors[0]),
}
FUNCTIONS: dict[str, Callable[..., Numbers]] = {
    **{name: getattr(np, name) for name in ("exp", "log", "log10", "sqrt", "abs", "sign")},
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{"asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "erf": special.erf, "erfc": special.erfc},
    **{
        "sech": lambda a: 1 / np.cosh(a),
        "coth": lambda a: 1 / np.tanh(a),
        "step": lambda a: np.heaviside(a, 0.5),
    },
    **{"min": np.minimum, "max": np.maximum},
}
_ALIASES = {
    "ln": "log",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "heaviside": "step",
    "fabs": "abs",
}
_ALIASES |= {"minimum": "min", "maximum": "max"}
_CONSTANTS = {"pi": math.pi, "e": math.e}
_BRACKETS = {"(": ")", "[": "]", "{": "}", "|": "|"}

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
_LOOKALIKES = str.maketrans("−–—‐×·⋅∗÷µϵϕϑ₀₁₂₃₄₅₆₇₈₉ₑₘ", "----****/μεφθ0123456789em")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_FRACTIONS = {"½": 0.5, "¼": 0.25, "¾": 0.75}

_HEAD = re.compile(r"\s*[A-Za-z]\w{0,20}\s{0,9}(?:\(\s*[xrR]\s*\))?\s*=")
_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[½¼¾])
      | (?:(?:np|numpy|math)\.)?(?P<name>[A-Za-z][A-Za-z0-9_]*|[Α-Ωα-ω](?:[0-9]+|_[A-Za-z0-9]+)?)
      | (?P<raised>[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
      | (?P<mark>\*\*|[-+*/^()\[\]{}|,√])""",
    re.VERBOSE,
)


class Node(NamedTuple):
    """``kind`` is "number", "name", or a key of OPERATIONS or FUNCTIONS applied to ``parts``."""

    kind: str
    parts: tuple["Node", ...] = ()
    text: str = ""
    value: float | None = None  # if it depends on no name


class _Token(NamedTuple):
    kind: str
    text: str
    start: int
    end: int


def spelled(name: str) -> str:
    """A parameter's name in plain letters: β is beta, and lambda_ is lambda."""
    name = name.translate(_LOOKALIKES).translate(_SPELLED)
    return "lambda" if name == "lambda_" else name


def parse(text: str, given: Collection[str] = ()) -> tuple[Node, list[str]]:
    """The tree, and its names in order of appearance. Names in ``given`` are known to be parameters."""
    if len(text) > MAX_LENGTH:
        raise ValueError(f"a formula must have at most {MAX_LENGTH} characters, got {len(text)}")
    parser = _Parser(text, given)
    tree = parser.sum()
    if (left := parser.next).kind != "end":
        hint = "write decimals with a point" if left.text == "," else "nothing opens or expects it"
        parser.fail(left, f"unexpected {left.text!r}: {hint}")
    return tree, list(parser.names)


class _Parser:
    def __init__(self, text: str, given: Collection[str]) -> None:
        self.text, self.given, self.index, self.depth, self.in_bars = text, given, 0, 0, False
        self.tokens: list[_Token] = []
        self.names: dict[str, None] = {}
        plain = text.translate(_LOOKALIKES)
        at = head.end() if (head := _HEAD.match(plain)) else 0
        while at < len(plain):
            if plain[at].isspace() or plain[at] in "\ufeff\u200b":
                at += 1
            elif (match := _TOKEN.match(plain, at)) and match.lastgroup:
                self.tokens.append(
                    _Token(match.lastgroup, match[match.lastgroup].replace("**", "^"), at, match.end())
                )
                at = match.end()
            else:
                self.fail(_Token("", "", at, at), f"{text[at]!r} has no meaning in a formula")
        self.tokens.append(_Token("end", "", at, at))

    def fail(self, token: _Token, reason: str) -> NoReturn:
        start = max(0, token.start - 40)
        excerpt = re.sub(r"\s", " ", self.text[start : token.start + 30])
        raise ValueError(
            f"formula, character {token.start + 1}: {reason}\n  {excerpt}\n  {' ' * (token.start - start)}^"
        )

    @property
    def next(self) -> _Token:
        return self.tokens[self.index]

    def take(self) -> _Token:
        self.index += 1
        return self.tokens[self.index - 1]

    def node(self, token: _Token, kind: str, *parts: Node) -> Node:
        if any(part.value is None for part in parts):
            return Node(kind, parts)
        with np.errstate(all="ignore"):
            value = float((OPERATIONS | FUNCTIONS)[kind](*(part.value for part in parts)))
        if not math.isfinite(value):
            self.fail(token, "this is too large, or is not a real number")
        return Node(kind, parts, value=value)

    def sum(self) -> Node:
        first, terms = self.next, [self.product()]
        while self.next.text in ("+", "-"):
            sign, term = self.take(), self.product()
            terms.append(term if sign.text == "+" else self.node(sign, "neg", term))
        return self.node(first, "sum", *terms) if len(terms) > 1 else terms[0]

    def juxtaposed(self) -> bool:
        """Whether a factor starts here, with no sign between it and the last."""
        token = self.next
        return (
            token.kind in ("name", "number")
            or token.text in ("(", "[", "{", "√")
            or (token.text == "|" and not self.in_bars)
        )

    def touching(self) -> bool:
        return self.juxtaposed() and self.tokens[self.index - 1].end == self.next.start

    def product(self) -> Node:
        first, factors = self.next, [self.signed()]
        while True:
            token = self.next
            if token.text in ("*", "/"):
                self.take()
                factor = self.signed()
                if token.text == "/":
                    fraction = factor.kind == "number" and not self.touching()  # as in 1/2 k x^2
                    if self.juxtaposed() and not fraction:
                        self.fail(self.next, "is this above or below the line? Add brackets, or a *")
                    factor = self.node(token, "inverse", factor)
            elif not self.juxtaposed():
                return self.node(first, "product", *factors) if len(factors) > 1 else factors[0]
            elif token.kind == "number":
                self.fail(token, "a sign such as * or ^ is missing before this number")
            else:
                factor = self.signed()
            factors.append(factor)

    def signed(self) -> Node:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            self.fail(self.next, f"brackets, signs and powers must nest at most {MAX_DEPTH} deep")
        if self.next.text in ("+", "-"):
            sign, operand = self.take(), self.signed()
            result = operand if sign.text == "+" else self.node(sign, "neg", operand)
        else:
            result = self.raised(self.atom())
        self.depth -= 1
        return result

    def raised(self, base: Node) -> Node:
        token = self.next
        if token.kind == "raised":
            return self.node(token, "power", base, self.number(self.take()))
        if token.text != "^":
            return base
        self.take()
        exponent = self.signed()
        bracketed = self.tokens[self.index - 1].text in (")", "]", "}")
        if (
            base.value is not None
            and not bracketed
            and (self.touching() or (base.text == "e" and self.juxtaposed()))
        ):
            self.fail(self.next, "is this part of the exponent? Add brackets, or a *")
        return self.node(token, "power", base, exponent)

    def number(self, token: _Token) -> Node:
        text = str(_FRACTIONS.get(token.text, token.text.translate(_RAISED)))
        if not math.isfinite(float(text)):
            self.fail(token, "this number is too large")
        return Node("number", text=text, value=float(text))

    def atom(self) -> Node:
        token = self.take()
        if token.kind == "number":
            return self.number(token)
        if token.kind == "name":
            return self.named(token)
        if token.text == "√":
            root = self.node(
                token, "sqrt", self.bracketed(self.take())[0] if self.next.text == "(" else self.signed()
            )
            if self.touching() and self.tokens[self.index - 1].text != ")":
                self.fail(self.next, "is this under the root? Add brackets, or a *")
            return root
        if token.text in _BRACKETS:
            inner = self.bracketed(token)[0]
            return self.node(token, "abs", inner) if token.text == "|" else inner
        found = "the formula ends" if token.kind == "end" else f"found {token.text!r}"
        self.fail(token, f"expected a number, a name or a bracket, but {found}")

    def bracketed(self, opening: _Token, count: int = 1) -> list[Node]:
        outer, self.in_bars = self.in_bars, opening.text == "|"
        parts = [self.sum()]
        while len(parts) < count:
            if (comma := self.take()).text != ",":
                self.fail(comma, f"this function takes {count} arguments")
            parts.append(self.sum())
        if (closing := self.take()).text != _BRACKETS[opening.text]:
            if closing.text == ",":
                self.fail(closing, "unexpected ',': write decimals with a point")
            self.fail(opening, f"this {opening.text!r} is never closed by a {_BRACKETS[opening.text]!r}")
        self.in_bars = outer
        return parts

    def named(self, token: _Token) -> Node:
        name = spelled(token.text)
        if name not in self.given:
            if (function := _ALIASES.get(name.lower(), name.lower())) in FUNCTIONS:
                return self.call(token, function)
            if name in _CONSTANTS:
                return Node("number", text=name, value=_CONSTANTS[name])
            if name[-1] == "x" and (len(name) == 2 or name[:-1] in GREEK or name[:-1] in self.given):
                self.fail(token, f"write {name[:-1]}*x for a product, or give this parameter another name")
            if self.next.text == "(" and len(name) > 2 and name.isalpha() and name not in GREEK:
                close = difflib.get_close_matches(name.lower(), FUNCTIONS, 1)
                hint = f"Did you mean {close[0]}?" if close else f"Known are {', '.join(FUNCTIONS)}."
                self.fail(token, f"{name} is not a function. {hint} For a product, write {name}*(...)")
        self.names[name] = None
        return Node("name", text=name)

    def call(self, token: _Token, function: str) -> Node:
        exponent = None
        if self.next.kind == "raised":  # as in cosh²(x)
            exponent = self.number(self.take())
        elif self.next.text == "^" and self.tokens[self.index + 1].kind == "number":
            exponent = self.take() and self.number(self.take())
        if exponent is not None and exponent.text.startswith("-"):
            self.fail(
                token, "is this an inverse function or a reciprocal? Write one such as atan(x) or 1/tan(x)"
            )
        if self.next.text not in ("(", "[", "{"):
            self.fail(self.next, f"{token.text} needs brackets, as in {token.text}(x)")
        result = self.node(
            token, function, *self.bracketed(self.take(), 2 if function in ("min", "max") else 1)
        )
        return result if exponent is None else self.node(token, "power", result, exponent)
