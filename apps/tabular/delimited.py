"""Splits CSV and its relatives into cells."""

import csv
import io
import re
from collections.abc import Callable
from itertools import islice

from apps.errors import InputError
from apps.tabular.declarations import Grid, Limits, too_many
from apps.tabular.escaping import trim

DELIMITERS = ",;\t|"
LAST_ROW = 1_048_576  # of a worksheet; blank rows count towards this alone

_DECLARED = re.compile(r'"?sep=([^"\r\n])"?[,;\t ]*(?:\r\n?|\n)', re.IGNORECASE)


def read_delimited(text: str, limits: Limits, rate: Callable[[Grid], int]) -> tuple[Grid, str]:
    """The rows, and the delimiter: the one that a `sep=` line names, or else the one whose headings `rate` best."""
    if declared := _DECLARED.match(text):
        text, delimiter = text[declared.end() :], declared[1]  # Excel hides this line, so it is no row
    else:
        delimiter = max(DELIMITERS, key=lambda each: (rate(_opening(text, each)), each in text[:2000].split("\n")[0]))
    if text.count(delimiter) > 2 * limits.cells:  # before one endless row is split
        raise too_many("cells", limits.cells)
    try:
        return _split(text, delimiter, limits), delimiter
    except _QuoteError:
        return _split(_without_padding(text, delimiter), delimiter, limits), delimiter


class _QuoteError(InputError):
    pass


def _opening(text: str, delimiter: str) -> Grid:
    lines = io.StringIO(text[:100_000], newline="")
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return [(number, list(cells)) for number, cells in enumerate(islice(rows, 200), start=1) if any(cells)]


def _without_padding(text: str, delimiter: str) -> str:
    """Takes away the spaces between a quoted cell and its delimiters."""
    edge = f"[^{re.escape(delimiter)}\r\n]"
    return re.sub(f'(?<!{edge})[ \xa0]*+("(?:[^"]++|"")*+")[ \xa0]*+(?!{edge})', r"\1", text)


def _split(text: str, delimiter: str, limits: Limits) -> Grid:
    grid: Grid = []
    number = count = 0
    # Strict, or a stray quote would silently swallow the rows after it.
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for number, cells in enumerate(rows, start=1):
            if number > LAST_ROW:
                raise too_many("rows", limits.rows)
            if not trim("".join(cells)):
                continue
            if len(cells) > limits.columns and any(cells[limits.columns :]):
                raise too_many("columns", limits.columns)
            grid.append((number, cells[: limits.columns]))  # type: ignore[arg-type]
            count += len(cells)
            if count > limits.cells:
                raise too_many("cells", limits.cells)
            if len(grid) > limits.rows + 100:  # the exact count waits until the title rows are known
                raise too_many("rows", limits.rows)
    except csv.Error as error:
        cause = (
            "a cell is too long, or its opening quotation mark is never closed"
            if "limit" in str(error)
            else 'a quotation mark is not closed where its cell ends; inside a quoted cell, write " as ""'
        )
        raise _QuoteError(f"row {number + 1}", cause) from None
    return grid
