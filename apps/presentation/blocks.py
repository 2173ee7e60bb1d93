"""The blocks of a result."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from apps.presentation.charts import Chart
from apps.presentation.drawings import Drawing

# A tone also shows as a symbol, since colour is never the only signal.
Tone = Literal["", "good", "warning", "bad", "muted"]


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[1, 2] = 1


@dataclass(frozen=True)
class Text:
    """A paragraph. Its line breaks are kept."""

    text: str
    style: Literal["", "lead", "small"] = ""


@dataclass(frozen=True)
class Note:
    """A paragraph set apart in a box."""

    text: str
    tone: Tone = ""
    title: str = ""


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    detail: str = ""
    tone: Tone = ""


@dataclass(frozen=True)
class Figures:
    """A row of headline numbers."""

    items: Sequence[Figure]


@dataclass(frozen=True)
class Facts:
    """Names and their values."""

    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Cell:
    text: str
    value: float | dt.date | None = None  # what a spreadsheet gets in the place of the text
    detail: str = ""  # a second, smaller line
    url: str = ""  # a page of this product; a PDF leaves it out
    tone: Tone = ""
    strong: bool = False
    indent: int = 0
    bar: float | None = None  # a share from 0 to 1, drawn beside the text


@dataclass(frozen=True)
class Column:
    title: str
    numeric: bool = False
    width: float = 1  # relative, in a PDF


@dataclass(frozen=True, kw_only=True)
class Table:
    title: str
    columns: Sequence[Column | str]
    rows: Sequence[Sequence[Cell | str]]
    note: str = ""
    empty: str = "None."  # shown in the place of a table without rows

    @property
    def header(self) -> list[Column]:
        return [Column(each) if isinstance(each, str) else each for each in self.columns]

    @property
    def cells(self) -> list[list[Cell]]:
        return [[Cell(each) if isinstance(each, str) else each for each in row] for row in self.rows]

    @property
    def values(self) -> list[list[str | float | dt.date]]:
        """The rows for a spreadsheet."""
        return [
            ["\n".join(filter(None, [cell.text, cell.detail])) if cell.value is None else cell.value for cell in row]
            for row in self.cells
        ]


Block = Heading | Text | Note | Bullets | Figures | Facts | Table | Chart | Drawing
