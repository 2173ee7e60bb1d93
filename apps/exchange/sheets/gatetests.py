"""Gate tests: one row for each."""

import json
import re
from typing import Any

from apps.description import documents, schema
from apps.description.records import GateTest, Reading
from apps.description.site import Site
from apps.errors import InputError
from apps.exchange.sheets.history import reconcile
from apps.exchange.sheets.identity import with_ids
from apps.exchange.sheets.lookups import node_sheet
from apps.exchange.sheets.names import Names, names_of_tests, node_names
from apps.exchange.sheets.preview import Preview, Work, field_reader
from apps.exchange.sheets.records import (
    COMMENT_ALIASES,
    HISTORY_COLUMNS,
    HISTORY_HEADER,
    Gatherer,
    history_cells,
    rows_of_site,
)
from apps.tabular import Column, Row, Sheet

COLUMNS = (
    Column("date", "date", ("test date", "date tested", "tested on"), required=True),
    Column("time", "time"),
    Column("test", aliases=("test type", "test code", "test name", "type"), required=True),
    Column("gates", aliases=("gate", "nodes", "node", "components", "component")),
    Column("result", aliases=("passed", "outcome", "pass/fail"), required=True),
    Column("cause", aliases=("part at fault", "failed component")),
    Column("opening percent", "percent", ("opening",)),
    Column("power source", aliases=("power",)),
    Column("comment", aliases=COMMENT_ALIASES),
    Column("tested by", aliases=("author", "operator", "by")),
    Column("reading", "number", family=True),
    Column("other readings"),
    *HISTORY_COLUMNS,
)

_FIELDS = {
    "date": "date",
    "time": "time",
    "test": "test",
    "gates": "nodes",
    "result": "passed",
    "cause": "cause",
    "opening percent": "opening_percent",
    "power source": "power_source",
    "comment": "comment",
    "tested by": "author",
}
_RESULTS = {
    "pass": ["passed", "ok", "yes", "y", "true", "1", "success", "successful", "satisfactory", "vrai", "wahr"],
    "fail": [
        "failed",
        "not ok",
        "no",
        "n",
        "false",
        "0",
        "failure",
        "unsuccessful",
        "unsatisfactory",
        "faux",
        "falsch",
    ],
}
_POWER = {"grid": ["mains", "normal", "utility"], "standby": ["generator", "backup", "emergency"], "manual": ["hand"]}
_NAME_AND_UNIT = re.compile(r"(.+?) ?(?:\(([^()]*)\)|\[([^\[\]]*)\])")
_MAX_READING_COLUMNS = 100


def read(work: Work, site: Site) -> Preview[GateTest]:
    nodes, tests = node_names(site.hierarchy), names_of_tests(site)
    results, power = Names("result", _RESULTS), Names("power source", _POWER)
    gatherer = Gatherer(work, GateTest, _FIELDS | {"other readings": "readings"}, together=())
    reading_columns = [column for column in work.headings if column.startswith("reading: ")]

    def tested(text: str) -> tuple[str, ...]:
        # A column headed "Gate" often holds only the gate's number.
        codes = nodes.find_all(f"gate {text}" if text.isdecimal() and not nodes.matches(text) else text)
        schema.require_unique("node", codes)
        return codes

    for row in rows_of_site(work, site):
        record = gatherer.add(
            row,
            test=work.cell(row, "test", tests.find),
            nodes=work.cell(row, "gates", tested),
            passed=work.cell(row, "result", lambda text: results.find(text) == "pass"),
            cause=work.cell(row, "cause", nodes.find),
            power_source=work.cell(row, "power source", power.find),
            readings=_readings(work, row, reading_columns),
        )
        if record.row is not row:
            work.remark(row, "A row that repeats an earlier one counts once")
    return reconcile(work, site, "test", gatherer.built())


def _readings(work: Work, row: Row, columns: list[str]) -> tuple[Reading, ...] | None:
    found = [
        work.attempt(row, column, schema.load, Reading, _reading(column, row.values[column]))
        for column in columns
        if column in row.values
    ]
    found += work.cell(row, "other readings", _listed_readings) or ()
    if len(found) > 200:
        work.fail(row, "", "a test has at most 200 readings")
    return tuple(filter(None, found)) or None


def _listed_readings(text: str) -> tuple[Reading, ...]:
    try:
        return field_reader(GateTest, "readings")(documents.parse(f'{{"list": {text}}}'.encode())["list"])
    except InputError:
        raise InputError("", 'expected a list such as [{"name": "Current", "value": 12.5, "unit": "A"}]') from None


def _reading(column: str, value: float) -> dict[str, Any]:
    text = column.removeprefix("reading: ")
    match = _NAME_AND_UNIT.fullmatch(text)
    return {"name": match[1] if match else text, "value": value, "unit": match[2] or match[3] if match else None}


def _heading(reading: Reading) -> str:
    return " ".join(f"reading: {reading.name} {f'({reading.unit})' if reading.unit else ''}".split())


def export(site: Site) -> Sheet:
    records = with_ids(site, site.tests_performed)
    uses = dict.fromkeys(_heading(reading) for record in records for reading in record.readings)
    headings = list(uses)[:_MAX_READING_COLUMNS]
    rows = []
    for record in records:
        values = {_heading(reading): reading.value for reading in record.readings}
        read_back = [_reading(heading, values[heading]) for heading in headings if heading in values]
        listed = None
        # Columns cannot hold a repeated name, another order, or a name that looks as if it ended in a unit.
        if read_back != [{"name": r.name, "value": r.value, "unit": r.unit or None} for r in record.readings]:
            values, listed = {}, json.dumps(schema.dump(record.readings), ensure_ascii=False)
        cells = vars(record) | {"nodes": "; ".join(record.nodes), "passed": "pass" if record.passed else "fail"}
        rows.append([*map(cells.get, _FIELDS.values()), *map(values.get, headings), listed, *history_cells(record)])
    return Sheet("Tests", [*_FIELDS, *headings, "other readings", *HISTORY_HEADER], rows)


def template(site: Site) -> list[Sheet]:
    labels = [site.hierarchy.labels[code] for code in site.hierarchy.order]
    choices = {
        "test": [test.code for test in site.tests],
        "gates": labels,
        "result": list(_RESULTS),
        "cause": labels,
        "power source": list(_POWER),
    }
    widths = {"test": 20, "gates": 30, "cause": 30, "comment": 40}
    types = [[test.code, test.name, test.interval_years, "; ".join(test.scope)] for test in site.tests]
    return [
        Sheet("Tests", [*_FIELDS, "reading: Motor current (A)"], [], choices, widths),
        Sheet("Test types", ["code", "name", "interval years", "scope"], types),
        node_sheet(site),
    ]
