"""A table block as rows of HTML, and as a spreadsheet."""

import datetime as dt
from collections.abc import Iterable

from django.http import Http404, HttpRequest, HttpResponse
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.text import slugify

from apps import tabular
from apps.presentation.blocks import Block, Cell, Column, Table
from apps.web.responses import download

_DEEPEST_INDENT = 8


def rows_html(table: Table) -> SafeString:
    """Built here because a template takes ten times as long for each cell."""
    header = table.header
    rows = ("".join(_cell_html(*pair) for pair in zip(header, row, strict=True)) for row in table.cells)
    return SafeString("".join(f"<tr>{row}</tr>" for row in rows))


def _cell_html(column: Column, cell: Cell) -> SafeString:
    content = format_html('<a href="{}">{}</a>', cell.url, cell.text) if cell.url else cell.text
    if cell.tone:
        content = format_html('<span class="toned {}">{}</span>', cell.tone, content)
    if cell.bar is not None:
        content = format_html('{}<meter value="{}" aria-hidden="true"></meter>', content, f"{cell.bar:.4f}")
    if cell.detail:
        content = format_html("{}<small>{}</small>", content, cell.detail)
    marks = {"numeric": column.numeric, "strong": cell.strong, f"in{min(cell.indent, _DEEPEST_INDENT)}": cell.indent}
    marks["date"] = isinstance(cell.value, dt.date)
    return format_html('<td class="{}">{}</td>', " ".join(name for name, on in marks.items() if on), content)


def table_key(table: Table) -> str:
    return slugify(table.title, allow_unicode=True) or "table"


def requested_table(request: HttpRequest, blocks: Iterable[Block]) -> HttpResponse | None:
    """The download that a table's export links ask for, if they do. Call it in every view that shows blocks."""
    if "export" not in request.GET:
        return None
    key, _, extension = request.GET["export"].rpartition(".")
    table = next((each for each in blocks if isinstance(each, Table) and table_key(each) == key), None)
    if table is None:
        raise Http404
    return spreadsheet(table, extension)


def spreadsheet(table: Table, extension: str) -> HttpResponse:
    header = [column.title for column in table.header]
    if extension == "csv":
        return download(tabular.to_csv(header, table.values), table.title, "csv")
    if extension == "xlsx":
        return download(tabular.to_xlsx([tabular.Sheet(table.title, header, table.values)]), table.title, "xlsx")
    raise Http404
