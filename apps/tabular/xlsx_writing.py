"""Writes XLSX workbooks (ECMA-376 part 1, section 18). No cell is ever a formula, and equal input gives equal bytes."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, zip_longest
from xml.sax.saxutils import escape, quoteattr

from apps.errors import InputError
from apps.tabular.csv_writing import Plain, plain
from apps.tabular.dates import EPOCH_1900
from apps.tabular.declarations import column_letters
from apps.tabular.delimited import LAST_ROW
from apps.tabular.escaping import needs_escape, storable

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MAX_CELL_CHARACTERS = 32_767

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_UNWRITABLE = re.compile("[\x01-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_HEADING, _LITERAL, _DATE, _MOMENT, _TIME = range(1, 6)
_STYLES = (
    f'<styleSheet {_MAIN}><numFmts count="3"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd"/>'
    '<numFmt numFmtId="165" formatCode="yyyy\\-mm\\-dd\\ hh:mm:ss"/><numFmt numFmtId="166" formatCode="hh:mm:ss"/>'
    '</numFmts><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
    '</fills><borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs><cellXfs count="6">'
    + "".join(
        f'<xf numFmtId="{number}" fontId="{font}" fillId="0" borderId="0" xfId="0" {more}/>'
        for number, font, more in [
            (0, 0, ""),
            (0, 1, 'applyFont="1" quotePrefix="1"'),
            (0, 0, 'quotePrefix="1"'),  # stays text even after someone edits the cell
            *((number, 0, 'applyNumberFormat="1"') for number in (164, 165, 166)),
        ]
    )
    + '</cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)


@dataclass(frozen=True)
class Choices:
    """A cell with a drop-down list of its own."""

    options: tuple[str, ...]
    value: object = None


@dataclass(frozen=True)
class Sheet:
    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[object]]
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)  # heading → the column's drop-down list
    widths: Mapping[str, float] = field(default_factory=dict)  # heading → characters; fitted when not given


def to_xlsx(sheets: Iterable[Sheet]) -> bytes:
    """A workbook. An aware datetime is written as its own clock shows it, since a cell has no time zone."""
    sheets = list(sheets)
    *names, lists_name = _sheet_names([*(sheet.name for sheet in sheets), "Choices"])
    writer = _Writer(lists_name)
    pages = [writer.worksheet(sheet) for sheet in sheets]
    states = ["visible"] * len(pages)
    if writer.lists:  # on a sheet, because a list written in place holds 255 characters and no comma
        header = [f"List {number + 1}" for number in range(len(writer.lists))]
        pages.append(writer.worksheet(Sheet(lists_name, header, zip_longest(*writer.lists))))
        names, states = [*names, lists_name], [*states, "hidden"]
    strings = "".join(f'<si><t xml:space="preserve">{_xml(text)}</t></si>' for text in writer.strings)
    parts = [
        *(("worksheet", f"worksheets/sheet{number}.xml", page) for number, page in enumerate(pages, start=1)),
        ("styles", "styles.xml", _STYLES),
        ("sharedStrings", "sharedStrings.xml", f"<sst {_MAIN}>{strings}</sst>"),
    ]
    tabs = "".join(
        f'<sheet name={quoteattr(name)} sheetId="{number}" state="{state}" r:id="rId{number}"/>'
        for number, (name, state) in enumerate(zip(names, states, strict=True), start=1)
    )
    views = "<bookViews><workbookView/></bookViews>"
    return _package(f'<workbook {_MAIN} xmlns:r="{_LINKS}">{views}<sheets>{tabs}</sheets></workbook>', parts)


class _Writer:
    def __init__(self, lists_name: str) -> None:
        self.lists_name = lists_name
        self.strings: dict[str, int] = {}
        self.lists: dict[tuple[str, ...], int] = {}

    def worksheet(self, sheet: Sheet) -> str:
        letters: list[str] = []
        widths: dict[int, int] = {}
        drop_downs: dict[tuple[str, ...], list[str]] = {}
        lines = []
        for number, row in enumerate(chain([sheet.header], sheet.rows), start=1):
            if number > LAST_ROW:
                raise InputError(sheet.name, f"a sheet holds {LAST_ROW:,} rows; export this table as CSV")
            letters += map(column_letters, range(len(letters), len(row)))
            cells = []
            for position, value in enumerate(row):
                if isinstance(value, Choices):
                    drop_downs.setdefault(value.options, []).append(f"{letters[position]}{number}")
                    value = value.value
                if (value := plain(value)) != "":
                    cells.append(self._cell(f"{letters[position]}{number}", value, heading=number == 1))
                    if number <= 500:
                        widths[position] = max(widths.get(position, 0), len(str(value)))
            lines.append(f'<row r="{number}">{"".join(cells)}</row>')
        columns = ""
        for position, heading in enumerate(sheet.header):
            width = sheet.widths.get(heading, min(max(widths.get(position, 0) + 3, 12), 60))
            columns += f'<col min="{position + 1}" max="{position + 1}" width="{width}" customWidth="1"/>'
            if heading in sheet.choices:
                whole = f"{letters[position]}2:{letters[position]}{LAST_ROW}"
                drop_downs.setdefault(tuple(sheet.choices[heading]), []).append(whole)
        rules = [self._drop_down(options, cells) for options, cells in drop_downs.items() if options]
        return (
            f'<worksheet {_MAIN}><dimension ref="A1:{letters[-1] if letters else "A"}{len(lines)}"/>'
            '<sheetViews><sheetView workbookViewId="0">'
            '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
            + (f"<cols>{columns}</cols>" if columns else "")
            + f"<sheetData>{''.join(lines)}</sheetData>"
            + (f'<dataValidations count="{len(rules)}">{"".join(rules)}</dataValidations>' if rules else "")
            + "</worksheet>"
        )

    def _cell(self, place: str, value: Plain, *, heading: bool) -> str:
        if isinstance(value, dt.date) and value.isoformat() < "1900-03":  # before Excel's calendar is right
            value = str(value)
        if isinstance(value, str):
            if len(value) > MAX_CELL_CHARACTERS:
                raise InputError(f"cell {place}", f"a cell holds {MAX_CELL_CHARACTERS:,} characters; export as CSV")
            style = f' s="{_HEADING}"' if heading else f' s="{_LITERAL}"' if needs_escape(value) else ""
            return f'<c r="{place}" t="s"{style}><v>{self.strings.setdefault(value, len(self.strings))}</v></c>'
        if isinstance(value, int | float):
            return f'<c r="{place}"><v>{value!r}</v></c>'
        if isinstance(value, dt.time):
            kind, moment = _TIME, dt.datetime.combine(EPOCH_1900, value)
        elif isinstance(value, dt.datetime):
            kind, moment = _MOMENT, value
        else:
            kind, moment = _DATE, dt.datetime.combine(value, dt.time())
        days = (moment.replace(tzinfo=None) - EPOCH_1900) / dt.timedelta(days=1)
        return f'<c r="{place}" s="{kind}"><v>{days!r}</v></c>'

    def _drop_down(self, options: tuple[str, ...], cells: list[str]) -> str:
        """It offers, and does not insist: the import is what checks a value."""
        column = column_letters(self.lists.setdefault(options, len(self.lists)))
        source = f"'{self.lists_name}'!${column}$2:${column}${len(options) + 1}"
        rule = f'<dataValidation type="list" allowBlank="1" sqref="{" ".join(cells)}">'
        return f"{rule}<formula1>{source}</formula1></dataValidation>"


def _xml(text: str) -> str:
    return escape(_UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", storable(text)))


def _sheet_names(wanted: list[str]) -> list[str]:
    """Names as Excel allows them: 31 characters, few signs, and no two alike."""
    names: dict[str, str] = {}
    for each in wanted:
        base = re.sub(r"[\[\]:*?/\\\x00-\x1f\ufffe\uffff]", " ", storable(each))[:31].strip(" '") or "Sheet"
        name, copy = base, 1
        while name.casefold() in names or name.casefold() == "history":  # which Excel keeps for itself
            copy += 1
            name = f"{base[:26]} {copy}"
        names[name.casefold()] = name
    return list(names.values())


def _relationships(links: Iterable[tuple[str, str]]) -> str:
    entries = "".join(
        f'<Relationship Id="rId{number}" Type="{_LINKS}/{kind}" Target="{path}"/>'
        for number, (kind, path) in enumerate(links, start=1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{entries}</Relationships>'


def _package(workbook: str, parts: list[tuple[str, str, str]]) -> bytes:
    types = "".join(
        f'<Override PartName="/xl/{path}" ContentType="{XLSX_TYPE.removesuffix("sheet")}{kind}+xml"/>'
        for kind, path, _ in [("sheet.main", "workbook.xml", ""), *parts]
    )
    files = {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": _relationships([("officeDocument", "xl/workbook.xml")]),
        "xl/workbook.xml": workbook,
        "xl/_rels/workbook.xml.rels": _relationships((kind, path) for kind, path, _ in parts),
        **{f"xl/{path}": text for _, path, text in parts},
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path, text in files.items():
            document = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n' + text
            archive.writestr(zipfile.ZipInfo(path), document, zipfile.ZIP_DEFLATED, 3)
    return buffer.getvalue()
