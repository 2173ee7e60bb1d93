"""Single values as people type them, and the annotated types that bound them."""

import datetime as dt
import math
import re
from dataclasses import dataclass
from functools import cache
from typing import Annotated

from apps.errors import InputError

CODE_PATTERN = r"[A-Za-z0-9][A-Za-z0-9_.-]{0,79}"
EARLIEST_YEAR, LATEST_YEAR = 1700, 3000

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_AMBIGUOUS_COMMA = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_DATE = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})(?:[T ]00:00(?::00(?:\.0+)?)?)?", re.ASCII)
_TIME = re.compile(r"(\d{1,2}):(\d\d)(?::(\d\d))?", re.ASCII)
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def show(value: object) -> str:
    """A value as an error message quotes it: short, and never a whole structure."""
    if isinstance(value, dict):
        return "a set of keys and values"
    if isinstance(value, list | tuple):
        return "a list"
    if value is None:
        return "nothing"
    text = _UNSTORABLE.sub("?", str(value)) if not isinstance(value, int) or abs(value) < 1e60 else "a huge number"
    return f"'{text[:60]}…'" if len(text) > 60 else f"'{text}'"


@dataclass(frozen=True)
class Between:
    low: float
    high: float
    above: bool = False  # the low end itself is excluded

    def check(self, value: float) -> None:
        if value < self.low or (self.above and value == self.low):
            raise InputError("", f"must be {'above' if self.above else 'at least'} {self.low:g}, not {value:g}")
        if value > self.high:
            raise InputError("", f"must be at most {self.high:g}, not {value:g}")


@dataclass(frozen=True)
class Length:
    least: int
    most: int

    def check(self, value: str | tuple[object, ...]) -> None:
        if len(value) < self.least:
            raise InputError("", "must not be empty" if self.least == 1 else f"needs at least {self.least} entries")
        if len(value) > self.most:
            unit = "characters" if isinstance(value, str) else "entries"
            raise InputError("", f"has {len(value):,} {unit}; the most is {self.most:,}")


_compiled = cache(re.compile)  # quicker than the cache in `re`


@dataclass(frozen=True)
class Matches:
    pattern: str
    meaning: str

    def check(self, value: str) -> None:
        if not _compiled(self.pattern).fullmatch(value):
            raise InputError("", f"{show(value)} is not {self.meaning}")


Code = Annotated[str, Matches(CODE_PATTERN, "a code: use up to 80 of a-z, A-Z, 0-9, '-', '_' and '.', no spaces")]
TableRef = Annotated[str, Matches(CODE_PATTERN + r"(@[0-9]{1,6})?", "a table's code, or code@version")]
Name = Annotated[str, Length(1, 200)]
Line = Annotated[str, Length(0, 200)]
Text = Annotated[str, Length(0, 20_000)]
Share = Annotated[float, Between(0, 1)]
Weight = Annotated[float, Between(0, 1e6)]
Score = Annotated[float, Between(0, 100)]
Years = Annotated[float, Between(0.002, 1e9)]
Hours = Annotated[float, Between(0, 87_660)]
Shape = Annotated[float, Between(0.1, 20)]


def to_text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError("", f"expected text, found {show(value)}")
    text = str(value).strip()
    if _UNSTORABLE.search(text):
        raise InputError("", "contains a character that cannot be stored (a NUL or half of a surrogate pair)")
    return text


def to_number(value: object) -> float:
    """A finite number. `1,5` is 1.5; `1,500` could be two numbers, so it is refused."""
    if isinstance(value, str):
        text = value.strip().replace("−", "-")
        if _AMBIGUOUS_COMMA.fullmatch(text):
            raise InputError(
                "", f"{show(value)} is ambiguous: write {text.replace(',', '')} or {text.replace(',', '.')}"
            )
        text = text.replace(",", ".")
        if _NUMBER.fullmatch(text) and math.isfinite(float(text)):
            return float(text)
    elif isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
        return float(value)
    raise InputError("", f"expected a finite number, found {show(value)}")


def to_whole_number(value: object) -> int:
    number = to_number(value)
    if not number.is_integer():
        raise InputError("", f"expected a whole number, found {show(value)}")
    return int(number)


def to_truth(value: object) -> bool:
    if isinstance(value, bool):
        return value
    if isinstance(value, str) and value.strip().lower() in _TRUTH:
        return _TRUTH[value.strip().lower()]
    raise InputError("", f"expected true or false, found {show(value)}")


def to_date(value: object) -> dt.date:
    """A date with the year first. Other orders are refused, since 01/02/2024 has two readings."""
    match = _DATE.fullmatch(str(value).strip()) if isinstance(value, str | dt.date) else None
    if match is None:
        raise InputError("", f"expected a date as YYYY-MM-DD, found {show(value)}")
    try:
        day = dt.date(*map(int, match.groups()))
    except ValueError:
        raise InputError("", f"{show(value)} is not a day of the calendar") from None
    if not EARLIEST_YEAR <= day.year <= LATEST_YEAR:
        raise InputError("", f"the year must be between {EARLIEST_YEAR} and {LATEST_YEAR}, not {day.year}")
    return day


def to_time(value: object) -> dt.time:
    match = _TIME.fullmatch(str(value).strip()) if isinstance(value, str | dt.time) else None
    if match is None or int(match[1]) > 23 or int(match[2]) > 59 or int(match[3] or 0) > 59:
        raise InputError("", f"expected a time of day as HH:MM, found {show(value)}")
    return dt.time(int(match[1]), int(match[2]), int(match[3] or 0))
