"""Writes CSV that Excel opens safely and the reader reads back unchanged."""

import datetime as dt
import math
import numbers as abstract
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import chain

from apps.tabular import numbers
from apps.tabular.escaping import escape, storable

CSV_TYPE = "text/csv; charset=utf-8"

_NEEDS_QUOTES = re.compile('[",;|\t\r\n]')  # any delimiter, since the program that opens the file chooses its own

Plain = str | int | float | dt.date | dt.time


def to_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8 with the byte-order mark that Excel needs, commas, decimal points and ISO dates."""
    lines = (",".join(map(_cell, row)) + "\r\n" for row in chain([header], rows))
    return storable("".join(lines)).encode("utf-8-sig")


def plain(value: object) -> Plain:
    """A value as one of the few types that a cell can hold. `None` and NaN are blank; truth is yes or no."""
    if isinstance(value, str | dt.date | dt.time):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, abstract.Integral):
        return int(value)
    if isinstance(value, abstract.Real | Decimal):
        return float(value) if math.isfinite(value) else "" if math.isnan(value) else str(value)
    return "" if value is None else str(value)


def _cell(value: object) -> str:
    value = plain(value)
    if not isinstance(value, str):
        return numbers.to_text(value) if isinstance(value, float) else str(value)
    text = escape(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
