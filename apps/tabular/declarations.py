"""What a caller declares about a table, and what it gets back."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from apps.errors import InputError

ColumnType = Literal["text", "number", "integer", "percent", "share", "boolean", "date", "time", "datetime"]
DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal[".", ","]
Progress = Callable[[float, str], None]


@dataclass(frozen=True)
class Column:
    """A column to look for. `50%` is 50 in a "percent" column, 0.5 in a "share" column, and no "number"."""

    name: str
    type: ColumnType = "text"
    aliases: tuple[str, ...] = ()  # where a file has several, the earliest is read
    required: bool = False  # the heading must be there, and every row must have a value
    may_be_blank: bool = False  # of a required column: the heading is enough
    any_unit: bool = False  # the heading may end in brackets, "Flow (cfs)": find it in `Reading.headings`
    family: bool = False  # any number of columns headed "name: anything", each keyed "name: anything" in a row


@dataclass(frozen=True)
class Limits:
    bytes: int = 50_000_000
    unzipped_bytes: int = 200_000_000
    rows: int = 250_000
    columns: int = 500
    cells: int = 6_000_000


LIMITS = Limits()


@dataclass(frozen=True)
class CellError:
    """A fault, by the row number and the heading that a spreadsheet program shows."""

    row: int | None
    column: str
    cause: str

    @classmethod
    def of(cls, error: InputError) -> "CellError":
        """A fault that stopped the reading of a whole file."""
        match = re.fullmatch(r"row (\d+)(?:, column '(.*)')?", error.place)
        return cls(int(match[1]), match[2] or "", error.cause) if match else cls(None, "", str(error))

    @property
    def place(self) -> str:
        parts = [f"row {self.row}" if self.row else "", self.column and f"column '{self.column}'"]
        return ", ".join(filter(None, parts))

    def __str__(self) -> str:
        return str(InputError(self.place, self.cause))


class Row(NamedTuple):
    number: int
    values: dict[str, Any]  # by column name; a blank cell has no key


@dataclass(frozen=True, kw_only=True)
class Reading:
    rows: list[Row]  # the rows without a fault
    faulty_rows: list[Row]  # the others, with the cells that could be read
    errors: list[CellError]
    headings: Mapping[str, str]  # column name → its heading in the file, for the columns that are there
    notes: list[str]  # what was left out or assumed

    def checked_rows(self) -> list[Row]:
        """The rows, or `InputError` for the first fault."""
        if self.errors:
            more = f" (and {len(self.errors) - 1:,} more)" if self.errors[1:] else ""
            raise InputError(self.errors[0].place, self.errors[0].cause + more)
        return self.rows


class ChoiceError(InputError):
    """The file has more than one reading. Ask, then read it again with `option` set to a key of `choices`."""

    option = ""
    choices: Mapping[str, str] = {}  # value → what it would mean

    def offering(self, choices: Mapping[str, str]) -> "ChoiceError":
        self.choices = choices
        return self


class DateOrderError(ChoiceError):
    option = "date_order"


class SheetChoiceError(ChoiceError):
    option = "sheet"


class Percentage(float):
    """A workbook's number that is shown as a percentage: 0.5 for 50%."""


class Unreadable(NamedTuple):
    """A workbook's cell that holds no value. It is a fault only in a column that is asked for."""

    cause: str


Cell = str | float | bool | dt.datetime | dt.time | Unreadable
Grid = list[tuple[int, list[Cell]]]  # (row number, cells) of the rows that are not blank


def name_key(text: str) -> str:
    """What is left of a heading without its letter case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.replace("%", "percent")).casefold()))


def column_letters(index: int) -> str:
    """0 is A, 26 is AA."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def too_many(what: str, limit: int) -> InputError:
    return InputError("", f"the file has more than {limit:,} {what}; split it, or delete what is not needed")
