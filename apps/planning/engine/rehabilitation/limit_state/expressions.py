"""Arithmetic as an engineer types it, parsed into a flat list of numpy operations.

The text never reaches Python's parser. The grammar has no loops, assignments, attributes or strings, so the work of
one evaluation is bounded by the length of the text.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any, NamedTuple, NoReturn

import numpy as np

from apps.description.scalars import show
from apps.errors import InputError

MAX_CHARACTERS = 2000
MAX_STEPS = 400
MAX_DEPTH = 40
NAME_PATTERN = r"[^\W\d]\w*"

Function = Callable[..., Any]


def _comparison(compare: Function) -> Function:
    # numpy answers false for an undefined operand, which would hide it.
    return lambda left, right: np.where(np.isnan(left) | np.isnan(right), np.nan, compare(left, right))


def _choose(condition: Any, if_true: Any, if_false: Any) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, if_true, if_false))


# name: (function, fewest arguments, most arguments)
FUNCTIONS: Mapping[str, tuple[Function, int, int]] = {
    "sqrt": (np.sqrt, 1, 1),
    "exp": (np.exp, 1, 1),
    "ln": (np.log, 1, 1),
    "log10": (np.log10, 1, 1),
    "abs": (np.abs, 1, 1),
    "sin": (np.sin, 1, 1),
    "cos": (np.cos, 1, 1),
    "tan": (np.tan, 1, 1),
    "atan": (np.arctan, 1, 1),
    "floor": (np.floor, 1, 1),
    "ceil": (np.ceil, 1, 1),
    "min": (lambda *values: reduce(np.minimum, values), 2, 20),
    "max": (lambda *values: reduce(np.maximum, values), 2, 20),
    "if": (_choose, 3, 3),
}
CONSTANTS = {"pi": math.pi}

_COMPARISON, _SUM, _PRODUCT, _POWER = range(4)
_OPERATORS: Mapping[str, tuple[int, Function]] = {
    "<": (_COMPARISON, _comparison(np.less)),
    "<=": (_COMPARISON, _comparison(np.less_equal)),
    ">": (_COMPARISON, _comparison(np.greater)),
    ">=": (_COMPARISON, _comparison(np.greater_equal)),
    "+": (_SUM, np.add),
    "-": (_SUM, np.subtract),
    "*": (_PRODUCT, np.multiply),
    "/": (_PRODUCT, np.divide),
    "^": (_POWER, np.power),
}
_SPELLINGS = {"**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "÷": "/", "≤": "<=", "≥": ">=", "π": "pi"}
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|(?P<name>{NAME_PATTERN})|(?P<sign>\*\*|<=|>=|\S)"
)


class _Token(NamedTuple):
    kind: str
    text: str
    column: int


class _Call(NamedTuple):
    function: Function | str  # text names a lookup table
    arguments: int


@dataclass(frozen=True)
class Expression:
    steps: tuple[float | str | _Call, ...]  # in postfix order: a number, a name, or a call on the values before it

    @property
    def names(self) -> list[str]:
        return [step for step in self.steps if isinstance(step, str)]

    @property
    def tables(self) -> list[str]:
        return [step.function for step in self.steps if isinstance(step, _Call) and isinstance(step.function, str)]

    def evaluate(self, values: Mapping[str, Any], tables: Mapping[str, Function] | None = None) -> Any:
        """The value for numbers or arrays. Overflow and undefined results come back as inf and nan."""
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                if isinstance(step, _Call):
                    function = (tables or {})[step.function] if isinstance(step.function, str) else step.function
                    stack[-step.arguments :] = [function(*stack[-step.arguments :])]
                else:
                    stack.append(values[step] if isinstance(step, str) else step)
        return stack[0]


@lru_cache(maxsize=512)
def parse(text: str) -> Expression:
    """The expression, or `InputError` saying at which character it goes wrong."""
    if len(text) > MAX_CHARACTERS:
        raise InputError("", f"has {len(text):,} characters; the most is {MAX_CHARACTERS:,}")
    return _Parser(text).whole()


class _Parser:
    """Precedence climbing. Operations on numbers alone are worked out at once, which catches 9^9^9 as it is typed."""

    def __init__(self, text: str) -> None:
        found = _TOKEN.finditer(text)
        self.tokens = [_Token(str(m.lastgroup), _SPELLINGS.get(m[0], m[0]), m.start() + 1) for m in found]
        self.tokens.append(_Token("end", "", len(text) + 1))
        self.position = 0
        self.steps: list[float | str | _Call] = []

    @property
    def next(self) -> _Token:
        return self.tokens[self.position]

    def take(self) -> _Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def whole(self) -> Expression:
        self.expression(_COMPARISON, 0)
        if self.next.kind != "end":
            self.refuse("an operator such as + or *")
        if len(self.steps) > MAX_STEPS:
            raise InputError("", f"has {len(self.steps)} terms and operations; the most is {MAX_STEPS}")
        return Expression(tuple(self.steps))

    def expression(self, loosest: int, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise InputError("", f"is nested more than {MAX_DEPTH} deep; split it into formulas")
        self.operand(depth)
        compared = False
        while self.next.text in _OPERATORS and _OPERATORS[self.next.text][0] >= loosest:
            token = self.take()
            level, function = _OPERATORS[token.text]
            if compared and level == _COMPARISON:
                raise InputError("", f"comparisons do not chain (character {token.column}); write (a < b) * (b < c)")
            compared = level == _COMPARISON
            self.expression(min(level + 1, _POWER), depth + 1)
            self.call(function, 2, token)

    def operand(self, depth: int) -> None:
        if self.next.kind not in ("number", "name") and self.next.text not in ("(", "+", "-"):
            self.refuse("a number, a name or '('")
        token = self.take()
        if token.kind == "number":
            self.number(float(token.text), token)
        elif token.text == "(":
            self.expression(_COMPARISON, depth + 1)
            self.close()
        elif token.kind == "sign":
            self.expression(_POWER, depth + 1)
            self.call(np.negative if token.text == "-" else np.positive, 1, token)
        elif self.next.text == "(":
            self.function(token, depth)
        else:
            self.steps.append(CONSTANTS.get(token.text, token.text))

    def function(self, token: _Token, depth: int) -> None:
        count = 0
        while self.next.text == ("," if count else "("):
            self.take()
            self.expression(_COMPARISON, depth + 1)
            count += 1
        self.close()
        function, fewest, most = FUNCTIONS.get(token.text.lower(), (token.text, 1, 1))
        if not fewest <= count <= most:
            if isinstance(function, str):
                raise InputError("", f"unknown function {show(token.text)}; choose from {', '.join(FUNCTIONS)}")
            wanted = f"{fewest} to {most} values" if most > fewest else f"{most} value{'s' * (most > 1)}"
            raise InputError("", f"{token.text} takes {wanted}, not {count} (character {token.column})")
        self.call(function, count, token)

    def close(self) -> None:
        if self.next.text != ")":
            self.refuse("')'")
        self.take()

    def call(self, function: Function | str, count: int, token: _Token) -> None:
        arguments = self.steps[-count:]
        if isinstance(function, str) or not all(isinstance(each, float) for each in arguments):
            self.steps.append(_Call(function, count))
            return
        del self.steps[-count:]
        with np.errstate(all="ignore"):
            self.number(float(function(*arguments)), token)

    def number(self, value: float, token: _Token) -> None:
        if not math.isfinite(value):
            fault = "has no value" if math.isnan(value) else "runs away to infinity"
            raise InputError("", f"{fault} at {show(token.text)} (character {token.column})")
        self.steps.append(value)

    def refuse(self, wanted: str) -> NoReturn:
        found = "the end" if self.next.kind == "end" else show(self.next.text)
        raise InputError("", f"expected {wanted} at character {self.next.column}, found {found}")
