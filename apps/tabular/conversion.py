"""Turns a column's cells into values. How it writes numbers and dates is decided from all of them together."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from apps.description.scalars import show
from apps.errors import InputError
from apps.tabular import dates, numbers
from apps.tabular.declarations import Cell, CellError, DateOrderError, Percentage, Unreadable
from apps.tabular.escaping import narrow, trim, unescape
from apps.tabular.headings import Found

_NUMERIC = ("number", "integer", "percent", "share")
_TRUTH = {
    **dict.fromkeys(["true", "yes", "y", "t", "1", "x", "on", "✓", "oui", "vrai", "ja", "wahr", "verdadero"], True),
    **dict.fromkeys(["false", "no", "n", "f", "0", "off", "non", "faux", "nein", "falsch", "falso"], False),
}
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True, kw_only=True)
class Conventions:
    """What is known of the file as a whole."""

    date_order: str | None
    decimal_mark: str | None
    comma_separated: bool
    uses_1904: bool


class Converter:
    """One column. Each distinct text is read once."""

    def __init__(self, found: Found, cells: list[Cell], row_numbers: list[int], conventions: Conventions) -> None:
        self.heading, self.type = found.heading, found.column.type
        self.cells, self.row_numbers, self.conventions = cells, row_numbers, conventions
        self.texts = {cell: unescape(cell) for cell in dict.fromkeys(cells) if isinstance(cell, str)}
        self.numbers: dict[str, dict[str, float]] = {}
        self.dates: dict[str, Any] = {}  # readings, or the cause for which there are none
        if self.type != "text":
            self.texts = {cell: narrow(trim(text)) for cell, text in self.texts.items()}
        if self.type in _NUMERIC:
            self.numbers = {text: numbers.readings(text) for text in self.texts.values()}
        elif self.type in ("date", "datetime"):
            self.dates = {text: _attempt(self._date_readings, text) for text in self.texts.values() if text}
        self.marks = numbers.marks_shown(self.numbers.values())
        self.telling = [each for each in self.dates.values() if isinstance(each, dict) and len(each) < 3]
        self.orders = set(dates.ORDERS).intersection(*self.telling)
        self.mark: str | None = None
        self.order = ""

    def values(self, columns: Iterable["Converter"]) -> list[Any]:
        """For each cell a value, `None` or `Unreadable`. The other `columns` settle what this one leaves open."""
        others = [each for each in columns if each is not self]
        self.mark = self._decimal_mark(others)
        self.order = self._date_order(others)
        known = {cell: _attempt(self._from_text, text) if text else None for cell, text in self.texts.items()}
        return [known[cell] if isinstance(cell, str) else _attempt(self._from_cell, cell) for cell in self.cells]

    def notes(self) -> list[str]:
        read = [text for text, found in self.dates.items() if isinstance(found, dict) and self.order in found]
        notes = []
        for applies, reason in [(dates.is_serial, "Excel's count of days"), (dates.has_short_year, "a two-digit year")]:
            if text := next(filter(applies, read), None):
                day = self.dates[text][self.order].date()
                notes.append(f"Column '{self.heading}' has {reason}: {show(text)} was read as {day}.")
        days = [cell.day for cell in self.cells if isinstance(cell, dt.datetime)] if self.telling else []
        if days and max(days) <= 12:
            notes.append(
                f"Column '{self.heading}' mixes real dates with dates as text. Check the real ones: "
                "the spreadsheet program may have swapped their days and months."
            )
        return notes

    def _decimal_mark(self, others: list["Converter"]) -> str | None:
        if self.conventions.decimal_mark:
            return self.conventions.decimal_mark
        marks = self.marks or set().union(*(each.marks for each in others))
        # Commas between cells speak for decimal points, but not for reading "1,250" as thousands.
        if not self.marks and self.conventions.comma_separated and not any("," in text for text in self.numbers):
            marks = marks | {"."}
        return next(iter(marks)) if len(marks) == 1 else None

    def _date_order(self, others: list["Converter"]) -> str:
        if self.conventions.date_order:
            return self.conventions.date_order
        if not self.orders:  # the column contradicts itself: the rows of the minority are the faults
            return Counter(order for each in self.telling for order in each).most_common(1)[0][0]
        orders = sorted(self.orders.intersection(*(each.orders for each in others)) or self.orders)
        for cell, text in self.texts.items():
            found = self.dates.get(text)
            if isinstance(found, dict) and len({found[order] for order in orders}) > 1:
                choices = {
                    order: f"{found[order].day} {found[order]:%B %Y} ({_ORDER_NAMES[order]})" for order in orders
                }
                place = CellError(self.row_numbers[self.cells.index(cell)], self.heading, "").place
                cause = f"{show(text)} could be {' or '.join(choices.values())}; choose the date order"
                raise DateOrderError(place, f"{cause}, {' or '.join(orders)}").offering(choices)
        return orders[0]

    def _date_readings(self, text: str) -> dict[str, dt.datetime]:
        return dates.readings(text, self.conventions.uses_1904)

    def _from_text(self, text: str) -> Any:
        if self.type == "text":
            return text
        if self.type in _NUMERIC:
            return numbers.from_text(text, self.numbers[text], self.mark, self.type)
        if self.type == "time":
            return dates.to_time(text)
        if self.type == "boolean":
            if text.casefold() not in _TRUTH:
                raise InputError("", f"expected yes or no, found {show(text)}")
            return _TRUTH[text.casefold()]
        found = self.dates[text] if text in self.dates else self._date_readings(text)
        if isinstance(found, Unreadable):
            return found
        if self.order not in found:
            raise InputError(
                "", f"{show(text)} is not a date with the {_ORDER_NAMES[self.order]}, as the column is being read"
            )
        return self._from_cell(found[self.order])

    def _from_cell(self, cell: Cell) -> Any:
        if isinstance(cell, Unreadable):
            return cell
        if self.type in _NUMERIC:
            return numbers.from_cell(cell, self.type)
        if isinstance(cell, dt.datetime) and self.type in ("date", "datetime"):
            return dates.checked(cell).date() if self.type == "date" else dates.checked(cell)
        if self.type == "time" and isinstance(cell, dt.datetime):
            return cell.time()
        if self.type == "time" and isinstance(cell, float) and 0 <= cell < 1:
            return dates.from_serial(cell)
        return self._from_text(_as_text(cell))


def _as_text(cell: Cell) -> str:
    if isinstance(cell, Percentage):
        return f"{numbers.to_text(numbers.from_cell(cell, 'percent'))}%"
    if isinstance(cell, float):
        return numbers.to_text(cell)
    return str(cell).upper() if isinstance(cell, bool) else str(cell).removesuffix(" 00:00:00")


def _attempt(read: Callable[[Any], Any], cell: Any) -> Any:
    try:
        return read(cell)
    except InputError as error:
        return Unreadable(error.cause)
