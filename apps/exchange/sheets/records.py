"""What the sheets of inspections, tests and repairs share: a record's own columns, and which rows make a record."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from apps.description.records import AnyRecord, Record
from apps.description.site import Site
from apps.description.validation import check_not_future
from apps.errors import InputError
from apps.exchange.sheets.identity import Key
from apps.exchange.sheets.names import Names, folded
from apps.exchange.sheets.preview import Work, field_reader
from apps.tabular import Column, Row

COMMENT_ALIASES = ("comments", "remarks", "remark", "notes", "note", "observations")
HISTORY_FIELDS = {
    "record id": "id",
    "record status": "status",
    "reviewer": "reviewer",
    "reviewed on": "reviewed_on",
    "review comment": "review_comment",
    "amends": "amends",
    "reason for amendment": "reason",
    "withdrawn": "withdrawn",
}
HISTORY_HEADER = tuple(HISTORY_FIELDS)
HISTORY_COLUMNS = (
    *(Column(name) for name in HISTORY_HEADER if name not in ("reviewed on", "withdrawn")),
    Column("reviewed on", "date"),
    Column("withdrawn", "boolean"),
    Column("site", aliases=("site code", "site name", "dam", "dam name")),
)


@dataclass
class Gathered:
    """The rows of one record."""

    row: Row  # the first
    fields: dict[str, Any] = field(default_factory=dict)
    ratings: dict[str, Any] = field(default_factory=dict)


class Gatherer:
    """Puts rows together into records: by their id, or else by the fields in `together`."""

    def __init__(self, work: Work, cls: type[AnyRecord], columns: dict[str, str], together: tuple[str, ...]) -> None:
        self.work, self.cls, self.together = work, cls, together
        self.columns = {column: name for column, name in (columns | HISTORY_FIELDS).items() if column in work.headings}
        self.all_columns = columns | HISTORY_FIELDS
        self.records: dict[Key, Gathered] = {}
        self._seen: dict[Key, Gathered] = {}

    def add(self, row: Row, **resolved: Any) -> Gathered:
        """The record that a row belongs to. `resolved` are the fields that the caller has looked up."""
        cells = (*map(row.values.get, self.columns), *resolved.items())
        if cells in self._seen:
            return self._seen[cells]
        work = self.work
        given = work.fields(row, self.cls, {c: name for c, name in self.columns.items() if name not in resolved})
        given |= {name: value for name, value in resolved.items() if value is not None}
        if "date" not in given:
            work.fail(row, "date", "is required")
        for column, name in [("date", "date"), ("reviewed on", "reviewed_on")]:
            work.attempt(row, column, check_not_future, "", given.get(name), work.today)
        if work.is_faulty(row) and ("date" not in given or ("record id" in row.values and "id" not in given)):
            return Gathered(row)
        key = (given["id"],) if "id" in given else self._key(given) or cells
        record = self.records.setdefault(key, Gathered(row))
        if "id" not in given:
            if "author" in record.fields:  # the same person, though perhaps in other letter case
                given.pop("author", None)
            if "comment" in given and (earlier := record.fields.get("comment")):
                comment = given.pop("comment")
                if f"\n{comment}\n" not in f"\n{earlier}\n":
                    joined = work.attempt(row, "", field_reader(Record, "comment"), f"{earlier}\n{comment}")
                    record.fields["comment"] = joined or earlier
        work.agree(row, record.fields, given, self.all_columns, self.cls.kind)
        if not work.is_faulty(row):
            self._seen[cells] = record
        return record

    def _key(self, given: dict[str, Any]) -> Key:
        return tuple(folded(given.get(name, "")) if name == "author" else given.get(name) for name in self.together)

    def built(self) -> Iterator[tuple[Row, AnyRecord]]:
        columns = {name: column for column, name in self.all_columns.items()}
        for each in self.records.values():
            if self.work.is_faulty(each.row):
                continue
            ratings: dict[str, Any] = {"ratings": each.ratings} if each.ratings else {}
            record = self.cls(**each.fields, **ratings)
            try:
                record.check()
            except InputError as error:
                self.work.fail(each.row, columns.get(error.place, ""), error.cause)
            yield each.row, record


def rows_of_site(work: Work, site: Site) -> Iterator[Row]:
    """A file may hold the records of several dams, whose components have the same names."""
    names = Names("site", {site.code: [site.name]})
    others = 0
    for row in work.each_row():
        if "site" not in row.values or names.matches(row.values["site"]):
            yield row
        else:
            others += 1
            work.remark(row, "Rows of other sites were left out")
    if others and others == len(work.rows):
        work.fail(None, "site", f"no row is for this site; write '{site.code}' or '{site.name}', or delete the column")


def history_cells(record: AnyRecord, *, first: bool = True) -> list[object]:
    """The cells under `HISTORY_HEADER`. Only a record's first row carries its long texts."""
    return [
        (getattr(record, name) or None) if first or name not in ("review_comment", "reason") else None
        for name in HISTORY_FIELDS.values()
    ]
