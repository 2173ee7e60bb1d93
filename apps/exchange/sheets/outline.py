"""Which node each row of a hierarchy is, and under which parent. Rows may give codes, names or whole paths."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from apps.description.nodes import Node
from apps.description.scalars import show
from apps.description.site import Site
from apps.exchange.sheets.names import Names, folded, node_names, slug
from apps.exchange.sheets.preview import Work, field_reader
from apps.tabular import Row

_STEP = re.compile(r" [/>›] ")


@dataclass(frozen=True)
class Placed:
    row: Row
    code: str
    name: str
    parent: str | None


class Outline:
    def __init__(self, work: Work, site: Site) -> None:
        self.work = work
        self.held: Mapping[str, Node] = {node.code: node for node in site.nodes}
        self.root = site.hierarchy.root if site.nodes else None
        self.in_site = node_names(site.hierarchy) if site.nodes else Names("node")
        self.in_file = Names("node")
        self.children = {(node.parent, folded(node.name)): node.code for node in site.nodes}
        self.names = {node.code: node.name for node in site.nodes}
        self.spellings = {code.lower(): code for code in self.held}
        for row in work.rows:
            if code := work.cell(row, "code", self._code):
                self.names[code] = row.values.get("name") or self.names.get(code, "")
                self.in_file.add(code, [self.names[code]])

    def find(self, text: str) -> str:
        """A code first, then the file's names, so that a second import finds what the first one found."""
        if text in self.held or not self.in_file.matches(text):
            return (self.in_site if self.held else self.in_file).find(text)
        return self.in_file.find(text)

    def placed(self) -> Iterator[Placed]:
        work = self.work
        seen: dict[str, int] = {}
        for row in work.each_row():
            code = work.cell(row, "code", self._code)
            steps = _STEP.split(" ".join(row.values["path"].split())) if "path" in row.values else []
            name = row.values.get("name") or (steps[-1] if steps else self.names.get(code or ""))
            if not name:
                work.fail(row, "name", "is required")
            name = work.attempt(row, "name", field_reader(Node, "name"), name) or "?"
            parent = self._parent(row, code, name, steps)
            code = code or self.children.get((parent, folded(name))) or self._new_code(name, parent)
            if code in seen:
                work.fail(row, "code" if "code" in row.values else "name", f"'{code}' is already in row {seen[code]}")
                continue
            seen[code], self.names[code] = row.number, name
            self.children[parent, folded(name)] = code
            self.in_file.add(code, [name, f"{self.names.get(parent or '', '')} {name}"])
            self.root = self.root or (code if parent is None else None)
            yield Placed(row, code, name, parent)

    def _code(self, text: str) -> str:
        """In the site's own letter case, or 'GATE-1' would be added beside 'gate-1'."""
        code = field_reader(Node, "code")(unicodedata.normalize("NFKC", text))
        return code if code in self.held else self.spellings.get(code.lower(), code)

    def _parent(self, row: Row, code: str | None, name: str, steps: list[str]) -> str | None:
        if "parent" in row.values:
            return self.work.cell(row, "parent", self.find) or self.root or "?"
        if steps[1:]:
            return self._walk(row, steps[:-1])
        if code and code in self.held and not steps and "parent" not in self.work.headings:
            return self.held[code].parent
        if self.root is None or self.root == (code or self.children.get((None, folded(name)))):
            return None
        if self.held:
            self.work.remark(row, f"Rows with no parent go under '{self.names[self.root]}'")
        else:
            self.work.fail(row, "parent", f"is required: '{self.root}' is already the top of the hierarchy")
        return self.root

    def _walk(self, row: Row, steps: list[str]) -> str | None:
        """The node at a path, which may leave out the top of the hierarchy."""
        code = None if (None, folded(steps[0])) in self.children else self.root
        for step in steps:
            if (code, folded(step)) not in self.children:
                self.work.fail(row, "path", f"{show(step)} needs a row of its own above this one")
                return code or "?"
            code = self.children[code, folded(step)]
        return code

    def _new_code(self, name: str, parent: str | None) -> str:
        code = slug(name)
        if code in self.names and parent:
            code = f"{parent[:35]}-{code[:35]}"
        return code if code not in self.names else f"{code}-{len(self.names)}"
