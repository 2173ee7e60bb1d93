"""One way in and one way out for every kind of sheet."""

import datetime as dt
from collections.abc import Collection, Iterable
from types import ModuleType
from typing import Any, Literal

from apps import tabular
from apps.description.schema import unknown
from apps.description.site import Site, today_in
from apps.errors import InputError
from apps.exchange.sheets import gatetests, hierarchy, inspections, nid, repairs, tables
from apps.exchange.sheets.preview import Preview, Work
from apps.tabular import CellError, ChoiceError, Choices, DateOrder, DecimalMark, Progress, Sheet

Format = Literal["csv", "xlsx"]

KINDS = {
    "hierarchy": "Hierarchy",
    "tables": "Condition tables",
    "inspections": "Inspections",
    "tests": "Gate tests",
    "repairs": "Repairs",
    "nid": "Dams from the National Inventory of Dams",
}
RECORD_KINDS = ("inspections", "tests", "repairs")

_MODULES = dict(zip(KINDS, (hierarchy, tables, inspections, gatetests, repairs, nid), strict=True))
_READING_SHARE = 0.5  # of the progress


def read_sheet(
    kind: str,
    content: bytes,
    site: Site | None = None,
    *,
    existing: Collection[str] = (),
    date_order: DateOrder | None = None,
    decimal_mark: DecimalMark | None = None,
    sheet: str | None = None,
    today: dt.date | None = None,
    progress: Progress | None = None,
) -> Preview[Any]:
    """What importing a file would do. Whatever is wrong with the file is in the result's `errors`.

    `site` is a resolved site with its records. `existing`, for the kind "nid", are the codes of the sites there are.
    """
    module = _module(kind, site)
    report = progress or (lambda share, message: None)
    try:
        reading = tabular.read(
            content,
            module.COLUMNS,
            date_order=date_order,
            decimal_mark=decimal_mark,
            sheet=sheet,
            progress=lambda share, message: report(_READING_SHARE * share, message),
        )
    except InputError as error:
        return Preview(errors=(CellError.of(error),), question=error if isinstance(error, ChoiceError) else None)
    work = Work(
        reading,
        today=today or today_in(site.time_zone if site else "UTC"),
        progress=lambda share, message: report(_READING_SHARE + (1 - _READING_SHARE) * share, message),
    )
    preview = module.read(work, existing if kind == "nid" else site)
    report(1, f"Checked {preview.rows:,} rows")
    return preview


def export_sheet(kind: str, site: Site) -> Sheet:
    """What a site holds of one kind, for `write_sheets`. `read_sheet` reads it back unchanged."""
    if kind == "nid":
        raise InputError("kind", "a site does not keep its row of the inventory; export its hierarchy instead")
    return _module(kind, site).export(site)


def export_dams(dams: Iterable[nid.Dam]) -> Sheet:
    return nid.export(dams)


def template_sheets(kind: str, site: Site | None = None) -> list[Sheet]:
    """The sheet to fill in, followed by lists of what its cells can name."""
    return [nid.export([])] if kind == "nid" else _module(kind, site).template(site)


def write_sheets(sheets: Iterable[Sheet], format: Format) -> bytes:
    """A workbook of all the sheets, or the first one as CSV."""
    if format == "xlsx":
        return tabular.to_xlsx(sheets)
    if format != "csv":
        raise InputError("format", unknown("format", format, ["csv", "xlsx"]))
    first = next(iter(sheets))
    rows = ([cell.value if isinstance(cell, Choices) else cell for cell in row] for row in first.rows)
    return tabular.to_csv(first.header, rows)


def _module(kind: str, site: Site | None) -> ModuleType:
    if kind not in KINDS:
        raise InputError("kind", unknown("kind", kind, KINDS))
    if site is None and kind in RECORD_KINDS:
        raise InputError("site", f"{kind} belong to a site; say which")
    return _MODULES[kind]
