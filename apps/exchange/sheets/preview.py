"""What an import would do, and the bookkeeping that every kind shares on the way there."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Generic, TypeVar, get_type_hints

from apps.description import schema
from apps.description.scalars import show
from apps.description.site import Site
from apps.errors import InputError
from apps.tabular import CellError, ChoiceError, Progress, Reading, Row

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Preview(Generic[T]):
    """All or nothing: where there are `errors`, there is nothing `new` or `changed` and no `site`."""

    rows: int = 0
    new: tuple[T, ...] = ()
    changed: tuple[T, ...] = ()  # nodes with other values, and further versions of tables
    present: tuple[T, ...] = ()  # what the site holds already
    errors: tuple[CellError, ...] = ()
    notes: tuple[str, ...] = ()
    site: Site | None = None  # as it would be after the import
    question: ChoiceError | None = None  # what to ask before reading the file again; it is among the errors too

    def summary(self) -> dict[str, Any]:
        """Plain data, ready for JSON."""
        return {
            "rows": self.rows,
            "new": len(self.new),
            "changed": len(self.changed),
            "present": len(self.present),
            "errors": [{"row": each.row, "column": each.column, "cause": each.cause} for each in self.errors],
            "notes": list(self.notes),
        }


class Work:
    """One import in progress. Faults are collected, at most one for each cell."""

    def __init__(self, reading: Reading, *, today: dt.date, progress: Progress) -> None:
        self.rows = sorted([*reading.rows, *reading.faulty_rows], key=lambda row: row.number)
        self.headings = reading.headings
        self.today, self.progress = today, progress
        self.notes = list(reading.notes)
        self.count = len(self.rows)
        self._errors = {(error.row, error.column): error for error in reading.errors}
        self._faulty_rows = {error.row for error in reading.errors}
        self._remarks: dict[str, list[int]] = {}

    def each_row(self) -> Iterator[Row]:
        for done, row in enumerate(self.rows):
            if done % 5000 == 0:
                self.progress(0.8 * done / len(self.rows), f"Checking row {row.number:,}")
            yield row
        self.progress(0.8, "Comparing with what is there already")

    def fail(self, row: Row | None, column: str, cause: str) -> None:
        error = CellError(row.number if row else None, self.headings.get(column, column), cause)
        self._errors.setdefault((error.row, error.column), error)
        self._faulty_rows.add(error.row)

    def is_faulty(self, row: Row) -> bool:
        return row.number in self._faulty_rows

    def attempt(self, row: Row | None, column: str, read: Callable[..., T], *arguments: Any) -> T | None:
        """What `read` returns, or `None` with its fault laid to the cell."""
        try:
            return read(*arguments)
        except InputError as error:
            self.fail(row, column, error.cause)
            return None

    def cell(self, row: Row, column: str, read: Callable[[Any], T]) -> T | None:
        """A cell's value through `read`. `None` if it is blank or at fault."""
        return self.attempt(row, column, read, row.values[column]) if column in row.values else None

    def fields(self, row: Row, cls: type, columns: dict[str, str]) -> dict[str, Any]:
        """The sound values of a row as fields of `cls`. `columns` is column → field."""
        values = {name: self.cell(row, column, field_reader(cls, name)) for column, name in columns.items()}
        return {name: value for name, value in values.items() if value is not None}

    def agree(self, row: Row, held: dict[str, Any], given: dict[str, Any], columns: dict[str, str], whole: str) -> None:
        """Add a row's fields to those of the `whole` that it is a part of. Any row may give one; none may differ."""
        for column, name in columns.items():
            if name in given and held.setdefault(name, given[name]) != given[name]:
                self.fail(row, column, f"differs from {show(held[name])} in an earlier row of the same {whole}")

    def remark(self, row: Row, text: str) -> None:
        """A note that may apply to many rows, and is shown once."""
        self._remarks.setdefault(text, []).append(row.number)

    def finish(
        self, *, new: Iterable[T] = (), changed: Iterable[T] = (), present: Iterable[T] = (), site: Site | None = None
    ) -> Preview[T]:
        notes = (*self.notes, *(f"{text} ({_rows(numbers)})." for text, numbers in self._remarks.items()))
        if self._errors:
            errors = tuple(sorted(self._errors.values(), key=lambda error: error.row or 0))
            return Preview(rows=self.count, present=tuple(present), errors=errors, notes=notes)
        return Preview(
            rows=self.count, new=tuple(new), changed=tuple(changed), present=tuple(present), notes=notes, site=site
        )


@cache
def field_reader(cls: type, name: str) -> Callable[[Any], Any]:
    """Checks a value by the rules of one field, so that each cell of a row gets its own verdict."""
    hint = get_type_hints(cls, include_extras=True)[name]
    return lambda value: schema.load(hint, value)


def _rows(numbers: Sequence[int]) -> str:
    more = f" and {len(numbers) - 5:,} more" if numbers[5:] else ""
    return f"row{'s' if numbers[1:] else ''} {', '.join(map(str, numbers[:5]))}{more}"
