"""The hierarchy: one row for each node. An import adds nodes and changes them, and never deletes one."""

import re
from dataclasses import replace
from typing import Any

from apps.description import schema
from apps.description.nodes import Handbook, Node
from apps.description.scalars import to_number
from apps.description.site import MAX_NODES, Site
from apps.description.validation import check_structure
from apps.errors import InputError
from apps.exchange.sheets.names import Names, names_of_tables, names_of_tests
from apps.exchange.sheets.outline import Outline, Placed
from apps.exchange.sheets.preview import Preview, Work, field_reader
from apps.tabular import Column, Row, Sheet

_NODE_COLUMNS = (
    Column("weight", "number", ("importance",)),
    Column("needs"),
    Column("essential", "boolean"),
    Column("depends on"),
    Column("table", aliases=("condition table",)),
    Column("shape", "number", ("weibull shape",)),
    Column("installed", "date", ("installed on", "installation date")),
    Column("design life years", "number", ("design life",)),
    Column("start failure", "share"),
    Column("test reading"),
    Column("repair hours", "number"),
    Column("replace at age years", "number"),
    Column("replace above", "share"),
    Column("added", "date"),
    Column("retired", "date"),
    Column("note", aliases=("notes", "comment", "comments")),
)
_HANDBOOK_COLUMNS = (
    Column("handbook life years", "number", ("life years",)),
    Column("handbook k", aliases=("k factors",)),
    Column("handbook duty", "share", ("duty",)),
    Column("handbook stages"),
    Column("handbook skip", "share"),
    Column("handbook repair to", "integer"),
    Column("handbook source"),
)
_FAMILIES = {"detects": "detects", "test hours": "test_hours", "source": "sources"}

COLUMNS = (
    Column("code", aliases=("node code", "component code")),
    Column("name", aliases=("node name", "component name", "component", "node")),
    Column("parent", aliases=("parent code", "parent name", "part of")),
    Column("path"),
    *_NODE_COLUMNS,
    *_HANDBOOK_COLUMNS,
    Column("detects", "share", family=True),
    Column("test hours", "number", family=True),
    Column("source", family=True),
)

_NODE = {column.name: column.name.replace(" ", "_") for column in _NODE_COLUMNS}
_HANDBOOK = {column.name: column.name.removeprefix("handbook ").replace(" ", "_") for column in _HANDBOOK_COLUMNS}
_AT_NODE = re.compile(r"node '([^']+)'(?:, (\w+))?")
_MAX_STRUCTURE_ERRORS = 50  # each costs a pass over the whole site


def read(work: Work, site: Site | None) -> Preview[Node]:
    """Without a site, the file makes a new one, which is named after its top node."""
    if not {"code", "name", "path"} & work.headings.keys():
        work.fail(None, "", "there is no column 'code', 'name' or 'path'")
        return work.finish()
    base = site or Site(code="new", name="New", nodes=())
    if len(work.rows) > MAX_NODES or not (work.rows or base.nodes):
        work.fail(None, "", f"a site has from 1 to {MAX_NODES:,} nodes")
        return work.finish()
    outline = Outline(work, base)
    placed = list(outline.placed())
    reader = _NodeReader(work, base, outline)
    nodes = {each.code: reader.node(each) for each in placed}
    after = replace(base, nodes=tuple({**outline.held, **nodes}.values()))
    if len(after.nodes) > MAX_NODES:
        work.fail(None, "", f"the site would have more than {MAX_NODES:,} nodes")
    elif all(node.parent != "?" for node in after.nodes):
        _check_structure(work, after, {each.code: each.row for each in placed})
    if site is None and outline.root:
        after = replace(after, code=outline.root, name=nodes[outline.root].name)
    if absent := len(outline.held.keys() - nodes.keys()):
        work.notes.append(f"The site's other nodes ({absent:,}) stay as they are.")
    return work.finish(
        new=[node for code, node in nodes.items() if code not in outline.held],
        changed=[node for code, node in nodes.items() if outline.held.get(code, node) != node],
        present=[node for code, node in nodes.items() if outline.held.get(code) == node],
        site=after,
    )


class _NodeReader:
    """A blank cell puts a value back to its default. A value that the file has no column for stays as it is."""

    def __init__(self, work: Work, site: Site, outline: Outline) -> None:
        self.work, self.held = work, outline.held
        tables, tests = names_of_tables(site), names_of_tests(site)
        fields = Names("field", {name: [] for name in schema.field_defaults(Node)})
        self.parsers: dict[str, Any] = {
            "depends on": lambda text: [outline.find(each) for each in _parts(text, ";" if ";" in text else ",")],
            "table": tables.find,
            "handbook k": lambda text: _parts(text, ";"),
            "handbook stages": lambda text: [[to_number(x) for x in each.split()] for each in _parts(text, ";")],
        }
        self.members: dict[str, tuple[str, str]] = {}  # column → (field, key)
        for column in work.headings:
            family, _, member = column.partition(": ")
            if member and family == "source":
                self.members[column] = ("sources", (fields.matches(member) or [member])[0])
            elif member and any(column in row.values for row in work.rows):
                self.members[column] = (_FAMILIES[family], work.attempt(None, column, tests.find, member) or "")
            elif member and tests.matches(member):
                self.members[column] = (_FAMILIES[family], tests.matches(member)[0])

    def node(self, placed: Placed) -> Node:
        work, row, old = self.work, placed.row, self.held.get(placed.code)
        fields = self._fields(row, Node, _NODE, old)
        for column, (name, key) in self.members.items():
            members = {other: value for other, value in fields.get(name, {}).items() if other != key}
            if key and column in row.values:
                members |= work.attempt(row, column, field_reader(Node, name), {key: row.values[column]}) or {}
            fields[name] = members
        life = self._fields(row, Handbook, _HANDBOOK, old.handbook if old else None)
        handbook = Handbook(**life)
        if handbook != Handbook() and not work.is_faulty(row):
            work.attempt(row, "handbook life years", handbook.check)
        fields.update(code=placed.code, name=placed.name, parent=placed.parent)
        fields["handbook"] = None if handbook == Handbook() else handbook
        node = Node(**fields)
        work.attempt(row, "retired", node.check)
        if old and old.table and not node.table:
            work.fail(row, "table", "can be exchanged for another but not removed; retire the component")
        return node

    def _fields(self, row: Row, cls: type, columns: dict[str, str], old: object) -> dict[str, Any]:
        fields = dict(vars(old)) if old else {}
        for column, name in columns.items():
            if column in self.work.headings:
                fields.pop(name, None)
                value = self.work.cell(row, column, self.parsers.get(column, lambda value: value))
                if value is not None:
                    value = self.work.attempt(row, column, field_reader(cls, name), value)
                fields |= {} if value is None else {name: value}
        return fields


def _parts(text: str, separators: str) -> list[str]:
    return [part.strip() for part in re.split(f"[{separators}\n]", text) if part.strip()]


def _check_structure(work: Work, site: Site, rows: dict[str, Row]) -> None:
    """`check_structure` stops at the first fault, so each one is reported, set aside, and the check run again."""
    nodes = {node.code: node for node in site.nodes}
    root = next((node.code for node in site.nodes if node.parent is None), None)
    harmless: dict[str, Any] = schema.field_defaults(Node) | {"parent": root, "installed": work.today}
    for _ in range(_MAX_STRUCTURE_ERRORS):
        try:
            check_structure(replace(site, nodes=tuple(nodes.values())), today=work.today)
        except InputError as error:
            match = _AT_NODE.match(error.place)
            code, name = match.groups("") if match else ("", "")
            if code in rows:
                work.fail(rows[code], name.replace("_", " "), error.cause)
            else:
                work.fail(None, "", str(error))
            if name not in harmless or getattr(nodes[code], name) == harmless[name]:
                return
            nodes[code] = replace(nodes[code], **{name: harmless[name]})
        else:
            return
    work.notes.append("There may be more faults in the structure than are listed.")


def export(site: Site) -> Sheet:
    tests = [test.code for test in site.tests]
    keys = {
        "detects": tests,
        "test hours": [test for test in tests if any(test in node.test_hours for node in site.nodes)],
        "source": list(dict.fromkeys(key for node in site.nodes for key in node.sources)),
    }
    members = [(family, key) for family in _FAMILIES for key in keys[family]]
    rows = [
        [
            *(node.code, node.name, node.parent),
            *(_cell(getattr(node, name)) for name in _NODE.values()),
            *(_cell(getattr(node.handbook, name, None)) for name in _HANDBOOK.values()),
            *(getattr(node, _FAMILIES[family]).get(key) for family, key in members),
        ]
        for node in site.nodes
    ]
    header = ["code", "name", "parent", *_NODE, *_HANDBOOK, *(f"{family}: {key}" for family, key in members)]
    choices = {
        "parent": [node.code for node in site.nodes],
        "needs": ["all", "any"],
        "essential": ["yes", "no"],
        "table": sorted({table.ref for table in site.table_index.values()}),
    }
    return Sheet("Hierarchy", header, rows, choices)


def _cell(value: object) -> object:
    if not isinstance(value, tuple):
        return value
    return "; ".join(" ".join(map(str, each)) if isinstance(each, list) else str(each) for each in schema.dump(value))


def template(site: Site | None) -> list[Sheet]:
    """The site's own nodes, to edit and to add to."""
    return [export(site or Site(code="new", name="New", nodes=(Node(code="spillway", name="Spillway"),)))]
