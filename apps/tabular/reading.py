"""The one reader of spreadsheets: bytes and a declaration of columns in, rows and every fault out."""

from collections.abc import Sequence

from apps.description.scalars import show
from apps.description.schema import unknown
from apps.errors import InputError
from apps.tabular.conversion import Conventions, Converter
from apps.tabular.dates import ORDERS
from apps.tabular.declarations import (
    LIMITS,
    CellError,
    Column,
    DateOrder,
    DecimalMark,
    Grid,
    Limits,
    Progress,
    Reading,
    Row,
    SheetChoiceError,
    Unreadable,
    column_letters,
    too_many,
)
from apps.tabular.decoding import decode
from apps.tabular.delimited import read_delimited
from apps.tabular.escaping import trim
from apps.tabular.headings import MAX_TITLE_ROWS, Found, Matcher
from apps.tabular.workbook import Workbook

_OLE = b"\xd0\xcf\x11\xe0"  # the container of both .xls files and encrypted .xlsx files
_OTHER_FORMATS = {
    (_OLE, b"\x09\x08\x10\x00"): "an old Excel file (.xls)",
    (b"%PDF",): "a PDF",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8"): "a picture",
    (b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!"): "a compressed archive",
    (b"<?xml", b"<!DOCTYPE", b"<!doctype", b"<html", b"<HTML", b"<table"): "a web page or XML",
}


def read(
    content: bytes,
    columns: Sequence[Column],
    *,
    date_order: DateOrder | None = None,
    decimal_mark: DecimalMark | None = None,
    sheet: str | None = None,
    limits: Limits = LIMITS,
    progress: Progress | None = None,
) -> Reading:
    """Read CSV, TSV or XLSX, told apart by content.

    Faults in cells are collected in the result. A file that cannot be read at all raises `InputError`, and one with
    several readings raises a `ChoiceError` that names the argument to set.
    """
    report = progress or (lambda share, message: None)
    _refuse_early(content, limits)
    for name, value, choices in [("date order", date_order, ORDERS), ("decimal mark", decimal_mark, (".", ","))]:
        if value and value not in choices:
            raise InputError("", unknown(name, value, choices))
    matcher = Matcher(columns)
    notes: list[str] = []
    report(0, "Reading the file")
    if content.startswith(b"PK") and content[2:4] in (b"\x03\x04", b"\x05\x06"):
        book = Workbook(content, limits)
        name = _choose_sheet(book, matcher, sheet, notes)
        grid = book.grid(name, progress=lambda share: report(0.7 * share, "Reading the file"))
        delimiter, uses_1904 = "", book.uses_1904
    else:
        (grid, delimiter), uses_1904 = read_delimited(decode(content, notes), limits, matcher.rate), False
    index, found = matcher.locate(grid)
    header = grid[index][1]
    body = [row for row in grid[index + 1 :] if row[1] != header]  # pasted-together files repeat their headings
    if len(body) > limits.rows:
        raise too_many("rows", limits.rows)
    width = found[-1].position + 1
    if len(body) * width > limits.cells:
        raise too_many("cells", limits.cells)
    if not body:
        notes.append("There are no rows below the headings.")
    errors = []
    for number, cells in body:
        if delimiter and len(cells) > len(header) and trim("".join(map(str, cells[len(header) :]))):
            cause = f"has more cells than there are headings; put quotes around text that contains {delimiter!r}"
            errors.append(CellError(number, "", cause))
        cells.extend([""] * (width - len(cells)))
    notes += _unread_columns(grid[index:], found)
    conventions = Conventions(
        date_order=date_order, decimal_mark=decimal_mark, comma_separated=delimiter == ",", uses_1904=uses_1904
    )
    rows = _convert(body, found, conventions, errors, notes, report)
    faulty = {error.row for error in errors}
    report(1, f"Read {len(rows):,} rows")
    return Reading(
        rows=[row for row in rows if row.number not in faulty],
        faulty_rows=[row for row in rows if row.number in faulty],
        errors=sorted(errors, key=lambda error: error.row or 0),
        headings={each.key: each.heading for each in found},
        notes=notes,
    )


def _refuse_early(content: bytes, limits: Limits) -> None:
    if len(content) > limits.bytes:
        raise InputError("", f"the file is larger than {limits.bytes / 1e6:g} MB; split it")
    if content.startswith(_OLE) and "EncryptedPackage".encode("utf-16-le") in content:
        raise InputError("", "the workbook is protected by a password; save a copy without one")
    for starts, kind in _OTHER_FORMATS.items():
        if content.startswith(starts):
            raise InputError("", f"this is {kind}; open the table in a spreadsheet program and save it as .xlsx or CSV")


def _choose_sheet(book: Workbook, matcher: Matcher, wanted: str | None, notes: list[str]) -> str:
    if wanted:
        alike = (name for name in [wanted, *book.sheets] if name in book.sheets and name.strip() == wanted.strip())
        if (found := next(alike, None)) is None:
            raise InputError("", unknown("sheet", wanted, book.sheets))
        return found
    names = [name for name, (_, hidden) in book.sheets.items() if not hidden] or list(book.sheets)
    if not names:
        raise InputError("", "the workbook has no sheet of cells")
    if len(names) == 1:
        return names[0]
    openings = {name: book.grid(name, first=MAX_TITLE_ROWS + 2) for name in names}
    ratings = {name: matcher.rate(grid) for name, grid in openings.items()}
    best = max(ratings.values())
    fitting = [name for name in names if 2 * ratings[name] > best and matcher.is_complete(openings[name])]
    if len(fitting) > 1:
        cause = f"the sheets {', '.join(map(show, fitting))} all have these columns; choose one at a time"
        raise SheetChoiceError("", cause).offering({name: name for name in fitting})
    chosen = fitting[0] if fitting else max(names, key=ratings.__getitem__)
    notes.append(f"Only the sheet {show(chosen)} was read.")
    return chosen


def _unread_columns(grid: Grid, found: list[Found]) -> list[str]:
    header, taken = grid[0][1], {each.position for each in found}
    filled = {position for _, cells in grid[1:] for position, cell in enumerate(cells) if cell != ""}
    names = [
        show(trim(str(header[position]))) if any(header[position : position + 1]) else column_letters(position)
        for position in sorted(filled - taken)
    ]
    more = f" and {len(names) - 10} more" if names[10:] else ""
    return [f"Columns that were not read: {', '.join(names[:10])}{more}."] if names else []


def _convert(
    body: Grid,
    found: list[Found],
    conventions: Conventions,
    errors: list[CellError],
    notes: list[str],
    report: Progress,
) -> list[Row]:
    numbers = [number for number, _ in body]
    rows = [Row(number, {}) for number in numbers]
    converters = [Converter(each, [cells[each.position] for _, cells in body], numbers, conventions) for each in found]
    for done, (each, converter) in enumerate(zip(found, converters, strict=True)):
        report(0.7 + 0.3 * done / len(found), f"Reading the column '{each.heading}'")
        key, required = each.key, each.column.required and not each.column.may_be_blank
        for (number, values), value in zip(rows, converter.values(converters), strict=True):
            if value is None:
                if required:
                    errors.append(CellError(number, each.heading, "is required"))
            elif isinstance(value, Unreadable):
                errors.append(CellError(number, each.heading, value.cause))
            else:
                values[key] = value
        notes += converter.notes()
    return rows
