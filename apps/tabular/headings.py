"""Finds the row of headings, and which declared column each one is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from apps.description.scalars import show
from apps.errors import InputError
from apps.tabular.declarations import Cell, Column, Grid, column_letters, name_key
from apps.tabular.escaping import narrow, trim, unescape

MAX_TITLE_ROWS = 50

_UNIT = re.compile(r"[(\[].*[)\]]$", re.DOTALL)


@dataclass(frozen=True)
class Found:
    position: int
    key: str
    heading: str
    column: Column
    rank: int  # 0 for the column's own name, then its aliases in order


class Matcher:
    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = columns
        self.names: dict[tuple[str, bool], tuple[Column, int]] = {}
        for column in columns:
            for rank, name in enumerate((column.name, *column.aliases)):
                self.names.setdefault((name_key(name), column.family), (column, rank))

    def rate(self, grid: Grid) -> int:
        """How many of the columns the best row names."""
        return max(map(_count, self._candidates(grid)), default=0)

    def is_complete(self, grid: Grid) -> bool:
        """Whether there are headings for every required column, with rows below them."""
        try:
            return self.locate(grid)[0] + 1 < len(grid)
        except InputError:
            return False

    def locate(self, grid: Grid) -> tuple[int, list[Found]]:
        """The index of the row of headings, and the columns in it."""
        if not grid:
            raise InputError("", "the file is empty")
        index, found = max(enumerate(self._candidates(grid)), key=lambda each: _count(each[1]))
        required = [column.name for column in self.columns if column.required]
        if not found:
            expected = ", ".join(required or [column.name for column in self.columns[:6]])
            raise InputError("", f"no row of headings was found; expected columns such as {expected}")
        place = f"row {grid[index][0]}"
        if missing := [name for name in required if all(each.column.name != name for each in found)]:
            given = ", ".join(show(cell) for cell in grid[index][1][:15] if cell)
            raise InputError(place, f"there is no column {' or '.join(map(show, missing))}; the headings are {given}")
        best: dict[str, Found] = {}
        for each in sorted(found, key=lambda each: each.rank):
            held = best.setdefault(each.key, each)
            if held is not each and held.rank == each.rank:
                letters = " and ".join(column_letters(one.position) for one in (held, each))
                raise InputError(place, f"columns {letters} both give '{each.key}'; rename or delete one")
        return index, sorted(best.values(), key=lambda each: each.position)

    def _candidates(self, grid: Grid) -> list[list[Found]]:
        return [
            [found for position, cell in enumerate(cells) if (found := self._match(position, cell))]
            for _, cells in grid[: MAX_TITLE_ROWS + 1]
        ]

    def _match(self, position: int, cell: Cell) -> Found | None:
        if not isinstance(cell, str) or not 0 < len(cell) < 500:
            return None
        heading = " ".join(narrow(unescape(cell)).split())
        if known := self.names.get((name_key(heading), False)):
            return Found(position, known[0].name, heading, *known)
        family, _, member = heading.partition(":")
        if trim(member) and (known := self.names.get((name_key(family), True))):
            return Found(position, f"{known[0].name}: {trim(member)}", heading, *known)
        if (known := self.names.get((name_key(_UNIT.sub("", heading)), False))) and known[0].any_unit:
            return Found(position, known[0].name, heading, *known)
        return None


def _count(found: list[Found]) -> int:
    return len({each.key for each in found})
