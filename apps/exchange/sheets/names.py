"""Finds what a cell refers to, by its code or by a name that fits nothing else."""

import hashlib
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping

from apps.description.hierarchy import Hierarchy
from apps.description.scalars import CODE_PATTERN, show
from apps.description.schema import unknown
from apps.description.site import Site
from apps.errors import InputError

_SUGGESTIONS = 30  # looking for the nearest name is slow, and a wrong file has thousands of unknown ones


class Names:
    """Letter case, accents, spacing and punctuation count only where they tell two things apart."""

    def __init__(self, kind: str, names: Mapping[str, Iterable[str]] | None = None) -> None:
        self.kind = kind
        self.codes: dict[str, None] = {}
        self._close: dict[str, dict[str, None]] = {}
        self._loose: dict[str, dict[str, None]] = {}
        self._matches: dict[str, list[str]] = {}
        self._causes: dict[str, str] = {}
        for code, others in (names or {}).items():
            self.add(code, others)

    def add(self, code: str, names: Iterable[str] = ()) -> None:
        self.codes[code] = None
        self._matches.clear()
        for name in filter(None, {code, *names}):
            self._close.setdefault(folded(name), {})[code] = None
            self._loose.setdefault(loose(name) or name, {})[code] = None

    def matches(self, text: str) -> list[str]:
        if text in self.codes:
            return [text]
        if text not in self._matches:
            self._matches[text] = list(self._close.get(folded(text)) or self._loose.get(loose(text), {}))
        return self._matches[text]

    def find(self, text: str) -> str:
        codes = self.matches(text)
        if len(codes) == 1:
            return codes[0]
        if codes:
            some = ", ".join(codes[:6]) + (", …" if codes[6:] else "")
            raise InputError("", f"{show(text)} fits more than one {self.kind}; write its code: {some}")
        if text not in self._causes and len(self._causes) < _SUGGESTIONS:
            self._causes[text] = unknown(self.kind, text, self.codes)
        raise InputError("", self._causes.get(text) or unknown(self.kind, text, ()))

    def find_all(self, text: str) -> tuple[str, ...]:
        """Several in one cell, set apart by semicolons, commas or line breaks."""
        if len(self.matches(text)) == 1 and ";" not in text:
            return (self.find(text),)
        parts = re.split("[;\n]" if re.search("[;\n]", text) else ",", text)
        return tuple(self.find(part.strip()) for part in parts if part.strip())


def node_names(tree: Hierarchy, kind: str = "node") -> Names:
    """A node answers to its code, its name, its label, and its name after that of a group above it."""
    names = Names(kind)
    for code, node in tree.nodes.items():
        above = [tree.nodes[each].name for each in tree.lineage(code)][1:9]
        path = " ".join([*reversed(above), node.name])
        names.add(code, [node.name, tree.labels[code], path, *(f"{name} {node.name}" for name in above)])
    return names


def names_of_tests(site: Site) -> Names:
    return Names("test type", {test.code: [test.name] for test in site.tests})


def names_of_tables(site: Site) -> Names:
    """By a reference, or by a name, which stands for the latest version."""
    latest = {table.code: table for table in sorted(site.table_index.values(), key=lambda table: table.version)}
    by_name = {table.ref: [table.name] for table in latest.values()}
    return Names("table", {ref: by_name.get(ref, []) for ref in site.table_index})


def folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def loose(text: str) -> str:
    """Words, numbers and the signs that change a meaning: 'under 5' and 'over 5' may be written '< 5' and '> 5'."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+|[<>=≤≥+%]", _unaccented(text)))


def slug(name: str) -> str:
    """A code for something that has only a name."""
    words = "-".join(re.findall("[a-z0-9]+", _unaccented(name)))
    return words[:60].rstrip("-") or hashlib.sha256(folded(name).encode()).hexdigest()[:8]


def as_spelled(code: str, known: Collection[str]) -> str:
    """A code in the letter case in which it is known already."""
    return code if code in known else next((each for each in known if each.lower() == code.lower()), code)


def is_code(text: str) -> bool:
    return bool(re.fullmatch(CODE_PATTERN, text))


def _unaccented(text: str) -> str:
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold()))
