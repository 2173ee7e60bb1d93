"""Numbers as people write them: decimal points or commas, and thousands separators."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from apps.description.scalars import show
from apps.errors import InputError
from apps.tabular.declarations import Cell, ColumnType, Percentage

_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}([{groups} '])\d{{3}}(?:\1\d{{3}})*|[1-9]\d?(?:{groups}\d\d)+{groups}\d{{3}})"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, groups in [(".", ","), (",", r"\.")]
}
_PLAIN = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'", "−": "-", "–": "-"})
_DIGITS = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def readings(text: str) -> dict[str, float]:
    """Decimal mark → the value, for each mark under which the text is a number. A percent sign is passed over."""
    text = (text if text.isascii() else text.translate(_PLAIN)).removesuffix("%").strip()
    if text.endswith("-") or (text.startswith("(") and text.endswith(")")):  # negatives, as accountants write them
        text = "-" + (text[:-1] if text.endswith("-") else text[1:-1]).strip()
    return {mark: float(text.translate(_DIGITS[mark])) for mark, form in _SPELLINGS.items() if form.fullmatch(text)}


def marks_shown(all_readings: Iterable[dict[str, float]]) -> set[str]:
    """The decimal marks of the values that can be read in one way only."""
    return {mark for each in all_readings if len(each) == 1 for mark in each}


def from_text(text: str, found: dict[str, float], mark: str | None, type: ColumnType) -> float:
    """The value of a text with these `readings`, in a column whose decimal mark may be known."""
    values = set(found.values())
    if not values or (text.endswith("%") and type not in ("percent", "share")):
        raise InputError("", f"expected a number, found {show(text)}")
    if type == "integer" and len(values) > 1:
        values = {value for value in values if value.is_integer()} or values
    if len(values) > 1 and mark is None:
        small, large = sorted(values, key=abs)
        raise InputError(
            "", f"{show(text)} could be {small:g} or {large:.0f}; write {small:.4f} or {large:.0f} to tell them apart"
        )
    value = found[mark] if mark in found else values.pop()
    return _checked(_shifted(value, -2) if type == "share" and text.endswith("%") else value, type)


def from_cell(cell: Cell, type: ColumnType) -> float:
    if not isinstance(cell, float):
        raise InputError("", f"expected a number, found {show(cell)}")
    return _checked(_shifted(cell, 2) if type == "percent" and isinstance(cell, Percentage) else float(cell), type)


def to_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)


def _shifted(value: float, places: int) -> float:
    return float(Decimal(repr(value)).scaleb(places))  # 0.07 * 100 is not 7


def _checked(value: float, type: ColumnType) -> float:
    if not math.isfinite(value):
        raise InputError("", "expected a finite number")
    if type == "integer" and not value.is_integer():
        raise InputError("", f"expected a whole number, found '{value}'")
    return int(value) if type == "integer" else value
