"""Condition tables: one row for each state."""

from dataclasses import dataclass, field, replace
from itertools import islice
from operator import attrgetter
from typing import Any

from apps.description import schema
from apps.description.records import Rating, each_rating
from apps.description.site import Site
from apps.description.tables import Indicator, State, Table, builtin_tables
from apps.errors import InputError
from apps.exchange.sheets.lookups import tables_in_use
from apps.exchange.sheets.names import as_spelled, folded, is_code, slug
from apps.exchange.sheets.preview import Preview, Work, field_reader
from apps.tabular import Column, Row, Sheet

COLUMNS = (
    Column("table", aliases=("table code",)),
    Column("table name"),
    Column("version", "integer"),
    Column("indicator", aliases=("indicator code",)),
    Column("indicator name"),
    Column("weight", "number", ("indicator weight",)),
    Column("state", aliases=("state code",)),
    Column("state text", aliases=("text", "description", "state description")),
    Column("ci low", "number", ("low", "ci min", "min", "ci from", "from"), required=True),
    Column("ci high", "number", ("high", "ci max", "max", "ci to", "to"), required=True),
    *(Column(name) for name in ("inferred", "category", "origin", "source", "function", "note")),
)

MAX_STATES = 10_000

_TABLE = {"table name": "name"} | {name: name for name in ("category", "origin", "source", "function", "note")}
_INDICATOR = {"indicator name": "name", "weight": "weight"}
_STATE = {"state text": "text", "inferred": "inferred"}


@dataclass
class _Part:
    """A table or an indicator, as far as its rows have been read."""

    row: Row
    label: str
    fields: dict[str, Any] = field(default_factory=dict)
    parts: dict[str, Any] = field(default_factory=dict)


def read(work: Work, site: Site | None) -> Preview[Table]:
    held = list(site.tables) if site else []
    latest = {
        each.code: each for tables in (builtin_tables(), held) for each in sorted(tables, key=attrgetter("version"))
    }
    spellings = {code.lower(): code for code in latest}
    if len(work.rows) > MAX_STATES:
        work.fail(None, "", f"the file has more than {MAX_STATES:,} states; split it")
        return work.finish()
    found: dict[tuple[str, int | None], _Part] = {}
    for row in work.each_row():
        version = work.cell(row, "version", field_reader(Table, "version"))
        table_code, table_label = _code(work, row, "table", "table name")
        if table_code not in latest:
            table_code = spellings.setdefault(table_code.lower().rstrip("."), table_code)
        old = latest[table_code].by_code if table_code in latest else {}
        table = found.setdefault((table_code, version), _Part(row, table_label))
        work.agree(row, table.fields, work.fields(row, Table, _TABLE), _TABLE, "table")
        code, label = _code(work, row, "indicator", "indicator name")
        code = as_spelled(code, [*old, *islice(table.parts, 100)])
        indicator = table.parts.setdefault(code, _Part(row, label))
        work.agree(row, indicator.fields, work.fields(row, Indicator, _INDICATOR), _INDICATOR, "indicator")
        state, text = _code(work, row, "state", "state text")
        spelled = as_spelled(state, old[code].by_code if code in old else ())
        _add_state(work, row, indicator, spelled, "" if text == state else text)
    outcomes: dict[str, list[Table]] = {"new": [], "changed": [], "present": []}
    for (code, version), part in found.items():
        if table_read := _table(work, code, part, latest.get(code)):
            outcome, table_read = _place(work, part.row, table_read, version, held, site)
            outcomes[outcome].append(table_read)
            held += [] if outcome == "present" else [table_read]
    return work.finish(**outcomes, site=replace(site, tables=tuple(held)) if site else None)


def _code(work: Work, row: Row, column: str, name_column: str) -> tuple[str, str]:
    """The code, and the name to use if no row gives one. What has only a name gets a code made from it."""
    text = row.values.get(column) or row.values.get(name_column, "")
    if not text:
        work.fail(row, name_column if column not in work.headings else column, "is required")
    return text if column in row.values and is_code(text) else slug(_signs_as_words(text)), text


def _signs_as_words(text: str) -> str:
    return text.translate(str.maketrans({"<": " under ", ">": " over ", "≤": " up to ", "≥": " from "}))


def _add_state(work: Work, row: Row, indicator: _Part, code: str, label: str) -> None:
    ci = tuple(work.cell(row, end, field_reader(Rating, "score")) for end in ("ci low", "ci high"))
    fields = {"text": label} | work.fields(row, State, _STATE)
    if work.is_faulty(row):
        return
    if code in indicator.parts and "state" not in row.values:  # long texts that begin alike
        alike = folded(indicator.parts[code].text) == folded(label)
        code = code if alike else f"{code}-{len(indicator.parts) + 1}"
    try:
        state = schema.load(State, {"code": code, "ci": ci, **fields})
    except InputError as error:
        work.fail(row, "ci low" if error.place == "ci" else "state", error.cause)
        return
    if code in indicator.parts:
        work.fail(row, "state", f"'{code}' is given twice for this indicator")
    indicator.parts[code] = state


def _table(work: Work, code: str, part: _Part, latest: Table | None) -> Table | None:
    """A table from its rows. What the file has no column for stays as it is in the latest version."""
    if not all(each.parts for each in part.parts.values()):
        return None  # every row of an indicator is at fault

    def kept(old: Table | Indicator | None, columns: dict[str, str]) -> dict[str, Any]:
        return {name: getattr(old, name) for column, name in columns.items() if old and column not in work.headings}

    indicators = [
        {"code": key, "name": each.label, "states": schema.dump(list(each.parts.values()))}
        | kept(latest.by_code.get(key) if latest else None, _INDICATOR)
        | each.fields
        for key, each in part.parts.items()
    ]
    try:
        data = {"code": code, "name": part.label, "indicators": indicators} | kept(latest, _TABLE) | part.fields
        return schema.load(Table, data)
    except InputError as error:
        work.fail(part.row, "table", str(error))
        return None


def _place(
    work: Work, row: Row, table: Table, version: int | None, held: list[Table], site: Site | None
) -> tuple[str, Table]:
    """Whether a table is new, changed or present, and the table under its version. A version never changes."""
    own = [each for each in held if each.code == table.code]
    built_in = [] if own else [each for each in builtin_tables() if each.code == table.code]
    taken = {each.version for each in own or built_in}
    if version is None or version in taken:
        alike = [each for each in own or built_in if replace(table, version=each.version) == each]
        if alike:
            return "present", next((each for each in alike if each.version == version), alike[-1])
    if built_in and (site is None or not site.nodes or _uses(site, table.code)):
        work.fail(row, "table", f"'{table.code}' is a built-in table, which cannot change; give yours another code")
    if not own:
        return "new", replace(table, version=version or 1)
    if version is None or version in taken:
        version = max(taken) + 1
        work.notes.append(f"Table '{table.code}' differs from the one in use, so it becomes version {version}.")
    return "changed", replace(table, version=version)


def _uses(site: Site, code: str) -> bool:
    refs = {node.table for node in site.nodes}
    refs |= {rating.table for record in site.records for _, _, rating in each_rating(record)}
    return any(ref and site.table_index[ref].code == code for ref in refs)


def export(site: Site) -> Sheet:
    """Every version of the site's own tables, and the built-in ones that it uses."""
    return _sheet(list({table.ref: table for table in [*site.tables, *tables_in_use(site)]}.values()))


def template(site: Site | None) -> list[Sheet]:
    """The tables in use, to edit or to copy under another code."""
    return [_sheet((tables_in_use(site) if site else []) or list(builtin_tables()[:1]))]


def _sheet(tables: list[Table]) -> Sheet:
    rows: list[list[object]] = []
    for table in tables:
        about = [table.category, table.origin, table.source, table.function, table.note]
        for each in table.indicators:
            for state in each.states:
                where = [table.code, table.name, table.version, each.code, each.name, each.weight]
                rows.append([*where, state.code, state.text, *state.ci, state.inferred, *about])
                about = [""] * len(about)
    return Sheet("Tables", [column.name for column in COLUMNS], rows)
