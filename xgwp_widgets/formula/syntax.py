"""A formula as people type it, read into a tree of allowed operations. Nothing here evaluates text."""

import difflib
import math
import re
from collections.abc import Callable, Collection
from typing import NoReturn

import numpy as np

from .operations import ALLOWED, ARGUMENTS, COMPARISONS, CONDITIONS, FUNCTIONS, Node
from .tokens import GREEK, Token, fail, spelled, tokens_of

MAX_LENGTH = 2000
MAX_DEPTH = 50

_ALIASES = {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan", "heaviside": "step"}
_ALIASES |= {"fabs": "abs", "minimum": "min", "maximum": "max"}
_CONSTANTS = {"pi": math.pi, "e": math.e}
# Names that mean something else to a physicist, unless they are given a value.
_IMAGINARY, _STEPS = ("i", "j", "I"), ("theta", "Theta", "H", "u")
_SPECIAL = "Ai", "Bi", "Si", "Ci", "Ei", "J0", "J1", "J_0", "J_1", "Y0", "sh", "ch", "th", "tg", "lg", "Pi"
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")
_BRACKETS = {"(": ")", "[": "]", "{": "}", "|": "|"}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_FRACTIONS = {"½": 0.5, "¼": 0.25, "¾": 0.75}
_ZERO, _ONE, _INFINITY = (Node("number", text=text, value=float(text)) for text in ("0", "1", "inf"))


def parse(text: str, given: Collection[str] = ()) -> tuple[Node, list[str]]:
    """The tree, and its names in order of appearance. Names in ``given`` are known to be parameters."""
    if len(text) > MAX_LENGTH:
        raise ValueError(f"a formula must have at most {MAX_LENGTH} characters, got {len(text)}")
    parser = _Parser(text, given)
    tree = parser.cases()
    if (left := parser.next).kind != "end":
        hint = "nothing opens or expects it"
        if left.text == ",":
            cases = any(token.text in COMPARISONS for token in parser.tokens)
            hint = "write cases as in: V if x > 0 else 0" if cases else "write decimals with a point"
        parser.fail(left, f"unexpected {left.text!r}: {hint}")
    return tree, list(parser.names)


class _Parser:
    def __init__(self, text: str, given: Collection[str]) -> None:
        self.text, self.given, self.index, self.depth, self.in_bars = text, given, 0, 0, False
        self.tokens = tokens_of(text, given)
        self.names: dict[str, None] = {}

    def fail(self, token: Token, reason: str) -> NoReturn:
        fail(self.text, token.start, reason)

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def take(self) -> Token:
        self.index += 1
        return self.tokens[self.index - 1]

    def node(self, token: Token, kind: str, *parts: Node) -> Node:
        if any(part.value is None for part in parts):
            return Node(kind, parts)
        with np.errstate(all="ignore"):
            value = float(ALLOWED[kind](*(part.value for part in parts)))
        typed_inf = any(part.value in (math.inf, -math.inf) for part in parts)
        if math.isnan(value) or (math.isinf(value) and not typed_inf):
            self.fail(token, "this is too large, or is complex or undefined: check its numbers")
        return Node(kind, parts, value=value)

    def at(self, mark: str) -> bool:
        return self.next.kind == "mark" and self.next.text == mark

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            self.fail(self.next, f"brackets, signs and powers must nest at most {MAX_DEPTH} deep")

    def cases(self) -> Node:
        value = self.joined("or", lambda: self.joined("and", self.comparison))
        if not self.at("if"):
            return value
        token, condition = self.take(), self.joined("or", lambda: self.joined("and", self.comparison))
        if not self.at("else"):
            self.fail(self.next, "an 'if' needs an 'else', as in: V if x > 0 else 0")
        self.take()
        self.descend()
        other = self.cases()
        self.depth -= 1
        return self.node(token, "where", condition, value, other)

    def joined(self, word: str, part: Callable[[], Node]) -> Node:
        first, parts = self.next, [part()]
        while self.at(word):
            self.take()
            parts.append(part())
        return self.node(first, word, *parts) if len(parts) > 1 else parts[0]

    def comparison(self) -> Node:
        """A chain such as 0 < x < a holds where each of its links does."""
        first, negated = self.next, False
        while self.at("not"):
            negated = bool(self.take()) and not negated
        result, links = self.sum(), []
        while self.next.text in COMPARISONS:
            sign, left, result = self.take(), result, self.sum()
            links.append(self.node(sign, sign.text, left, result))
        if links:
            result = self.node(first, "and", *links) if len(links) > 1 else links[0]
        return self.node(first, "not", result) if negated else result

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
            or token.text in (*_OPENING, "√")
            or (token.text == "|" and not self.in_bars)
        )

    def touching(self) -> bool:
        return self.juxtaposed() and self.tokens[self.index - 1].end == self.next.start

    def product(self) -> Node:
        first, factors = self.next, [self.signed()]
        while True:
            token = self.next
            if token.text == "%":
                self.take()
                factor, factors = self.node(token, "mod", self.multiplied(first, factors), self.signed()), []
                if self.juxtaposed():
                    self.fail(self.next, "is this part of the period? Add brackets, or a *")
            elif token.text in ("*", "/"):
                self.take()
                factor = self.signed()
                if token.text == "/":
                    fraction = factor.kind == "number" and not self.touching()  # as in 1/2 k x^2
                    if self.juxtaposed() and not fraction:
                        self.fail(self.next, "is this above or below the line? Add brackets, or a *")
                    factor = self.node(token, "inverse", factor)
            elif not self.juxtaposed():
                return self.multiplied(first, factors)
            elif token.kind == "number":
                self.fail(token, "a sign such as * or ^ is missing before this number")
            else:
                factor = self.signed()
            factors.append(factor)

    def multiplied(self, token: Token, factors: list[Node]) -> Node:
        """A false condition, or a zero beside inf, makes the product 0 whatever the rest of it is."""
        if len(factors) <= 1:
            return factors[0] if factors else _ONE
        if conditions := [factor for factor in factors if factor.kind in CONDITIONS]:
            rest = self.multiplied(token, [factor for factor in factors if factor.kind not in CONDITIONS])
            condition = self.node(token, "and", *conditions) if len(conditions) > 1 else conditions[0]
            return self.node(token, "where", condition, rest, _ZERO)
        if _INFINITY in factors:
            rest = self.multiplied(token, [factor for factor in factors if factor != _INFINITY])
            return self.node(token, "times inf", rest)
        return self.node(token, "product", *factors)

    def signed(self) -> Node:
        self.descend()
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
        bracketed = self.tokens[self.index - 1].text in _CLOSING
        runs_on = self.touching() or (base.text == "e" and self.juxtaposed())
        if base.value is not None and not bracketed and runs_on:
            self.fail(self.next, "is this part of the exponent? Add brackets, or a *")
        return self.node(token, "power", base, exponent)

    def number(self, token: Token) -> Node:
        text = str(_FRACTIONS.get(token.text, token.text.translate(_RAISED)))
        if not math.isfinite(float(text)):
            self.fail(token, "this number is too large: keep it below 1e308")
        return Node("number", text=text, value=float(text))

    def atom(self) -> Node:
        token = self.take()
        if token.kind == "number":
            return self.number(token)
        if token.kind == "name":
            return self.named(token)
        if token.text == "√":
            radicand = self.bracketed(self.take())[0] if self.next.text == "(" else self.signed()
            root = self.node(token, "sqrt", radicand)
            if self.touching() and self.tokens[self.index - 1].text != ")":
                self.fail(self.next, "is this under the root? Add brackets, or a *")
            return root
        if token.text in _BRACKETS:
            inner = self.bracketed(token)[0]
            return self.node(token, "abs", inner) if token.text == "|" else inner
        found = "the formula ends" if token.kind == "end" else f"found {token.text!r}"
        self.fail(token, f"expected a number, a name or a bracket, but {found}")

    def bracketed(self, opening: Token, fewest: int = 1, most: int = 1) -> list[Node]:
        outer, self.in_bars = self.in_bars, opening.text == "|"
        parts = [self.cases()]
        while len(parts) < fewest or (len(parts) < most and self.at(",")):
            if (comma := self.take()).text != ",":
                self.fail(comma, f"this function takes {fewest} arguments")
            parts.append(self.cases())
        if (closing := self.take()).text != _BRACKETS[opening.text]:
            if closing.text == ",":
                self.fail(closing, "unexpected ',': write decimals with a point")
            self.fail(opening, f"this {opening.text!r} is never closed by a {_BRACKETS[opening.text]!r}")
        self.in_bars = outer
        return parts

    def named(self, token: Token) -> Node:
        name = spelled(token.text)
        if name not in self.given:
            if (function := _ALIASES.get(name.lower(), name.lower())) in FUNCTIONS:
                return self.call(token, function)
            if name.lower() in ("inf", "infinity"):
                return _INFINITY
            if name in _CONSTANTS:
                return Node("number", text=name, value=_CONSTANTS[name])
            self.refuse_misreading(token, name)
            if self.next.text in _OPENING and (call := self.unknown_call(token, name)):
                return call
        self.names[name] = None
        return Node("name", text=name)

    def refuse_misreading(self, token: Token, name: str) -> None:
        """For the name that was just taken, which has no value: refuse it if it may mean more than a parameter."""
        before, stem = self.tokens[self.index - 2], name[:-1]
        follows_number = self.index > 1 and before.kind == "number" and before.end == token.start
        if name[-1] in "xyt" and (len(name) == 2 or stem in GREEK or stem in self.given):
            self.fail(token, f"write {stem}*{name[-1]} for a product, or give this parameter another name")
        if self.next.text == "(" and len(name) > 2 and name.isalpha() and name not in GREEK:
            close = difflib.get_close_matches(name.lower(), FUNCTIONS, 1)
            hint = f"Did you mean {close[0]}?" if close else f"Known are {', '.join(FUNCTIONS)}."
            self.fail(token, f"{name} is not a function. {hint} For a product, write {name}*(...)")
        if name in ("for", "when", "otherwise"):
            self.fail(token, "write cases as in: V if x > 0 else 0")
        if name in _IMAGINARY or (name == "J" and follows_number):
            self.fail(
                token,
                f"{name} reads as the imaginary unit, and a complex potential cannot be solved. "
                "Absorb what flies away with window=(low, high). "
                f"If it is a parameter, give it a value: {name} = ...",
            )
        if name in ("d", "D") and follows_number and re.match(r"[-+][0-9]", self.text[token.end :]):
            self.fail(token, f"is this Fortran's exponent? For that, write e. For a product, write *{name}")

    def unknown_call(self, token: Token, name: str) -> Node | None:
        """For a name with no value that a bracket follows: the step that it means, or None if it is a factor."""
        opening, depth, end = self.index, 0, self.index
        for end in range(opening, len(self.tokens) - 1):
            depth += (self.tokens[end].text in _OPENING) - (self.tokens[end].text in _CLOSING)
            if not depth:
                break
        inside, after = [t.text for t in self.tokens[opening + 1 : end]], self.tokens[end + 1]
        variables = {"x", "r", "R", *(name for name in "yt" if name not in self.given)}
        of_x, raised = variables & set(inside), after.kind == "raised" or after.text == "^"
        if not of_x or set(inside) & {*COMPARISONS, "if"}:
            return None
        if name in ("theta", "Theta") and not raised:
            return self.call(token, "step")
        if name in _STEPS and (name in ("theta", "Theta") or not raised):
            reading = "the unit step. For that, write step(...)"
        elif name == "delta" and not raised:
            reading = "Dirac's delta. For that, write a thin barrier such as (|x| < w/2)/w, with w = 0.001"
        elif name in _SPECIAL or (len(inside) == 1 and not raised):
            reading = f"a function, but none has that name. Known are {', '.join(FUNCTIONS)}"
        else:
            return None
        self.fail(
            token,
            f"{token.text}(...) reads as {reading}. For a product, write {token.text}*(...), or give {name} a value",
        )

    def call(self, token: Token, function: str) -> Node:
        exponent = None
        if self.next.kind == "raised":  # as in cosh²(x)
            exponent = self.number(self.take())
        elif self.next.text == "^" and self.tokens[self.index + 1].kind == "number":
            exponent = self.take() and self.number(self.take())
        if exponent is not None and exponent.text.startswith("-"):
            self.fail(
                token, "is this an inverse function or a reciprocal? Write one such as atan(x) or 1/tan(x)"
            )
        if self.next.text not in _OPENING:
            self.fail(self.next, f"{token.text} needs brackets, as in {token.text}(x)")
        result = self.node(token, function, *self.bracketed(self.take(), *ARGUMENTS.get(function, (1, 1))))
        return result if exponent is None else self.node(token, "power", result, exponent)
