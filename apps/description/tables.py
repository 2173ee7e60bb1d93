"""Condition tables: indicators, their states, and each state's range of condition index."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Annotated, Literal

from apps.description import documents, schema
from apps.description.scalars import Between, Code, Length, Line, Name, Score, Text, Weight
from apps.errors import InputError, within
from apps.resources import FIXTURES

NOT_APPLICABLE = "not-applicable"
NOT_INSPECTED = "not-inspected"

Category = Literal["", "operations", "electrical", "mechanical", "structural", "security"]


@dataclass(frozen=True, kw_only=True)
class State:
    code: Code
    ci: tuple[Score, Score]
    text: Text = ""
    inferred: Text = ""  # why the range is an inference and not read from the source

    def check(self) -> None:
        if self.ci[0] > self.ci[1]:
            raise InputError("ci", f"the low end {self.ci[0]:g} is above the high end {self.ci[1]:g}")
        if self.code in (NOT_APPLICABLE, NOT_INSPECTED):
            raise InputError("code", f"'{self.code}' is reserved: every indicator offers it already")

    @property
    def label(self) -> str:
        return self.text or self.code

    @property
    def ci_label(self) -> str:
        return f"{self.ci[0]:g}–{self.ci[1]:g}"


@dataclass(frozen=True, kw_only=True)
class Indicator:
    code: Code
    name: Name
    weight: Weight = 1
    states: Annotated[tuple[State, ...], Length(1, 30)]

    def check(self) -> None:
        schema.require_unique("state", (state.code for state in self.states))

    @cached_property
    def by_code(self) -> Mapping[str, State]:
        return {state.code: state for state in self.states}


@dataclass(frozen=True, kw_only=True)
class Table:
    code: Code
    version: Annotated[int, Between(1, 999_999)] = 1
    name: Name
    category: Category = ""
    origin: Literal["owner", "published", "project"] = "owner"
    source: Line = ""
    function: Text = ""
    note: Text = ""
    indicators: Annotated[tuple[Indicator, ...], Length(1, 60)]

    def check(self) -> None:
        schema.require_unique("indicator", (indicator.code for indicator in self.indicators))

    @cached_property
    def ref(self) -> str:
        return table_ref(self.code, self.version)

    @cached_property
    def by_code(self) -> Mapping[str, Indicator]:
        return {indicator.code: indicator for indicator in self.indicators}

    @property
    def inferred_states(self) -> int:
        return sum(bool(state.inferred) for indicator in self.indicators for state in indicator.states)


def table_ref(code: str, version: int) -> str:
    """How nodes and ratings name one version of a table."""
    return code if version == 1 else f"{code}@{version}"


def index_tables(tables: Iterable[Table]) -> dict[str, Table]:
    """Tables by every name that they answer to. A bare code is the first version, so its meaning never moves."""
    index: dict[str, Table] = {}
    for table in sorted(tables, key=lambda table: table.version):
        index.setdefault(table.code, table)
        index[f"{table.code}@{table.version}"] = table
    return index


@cache
def builtin_tables() -> tuple[Table, ...]:
    """The tables that ship with Gatewatch.

    Stored ratings and site files point at these, so a released one never changes its codes or ranges. A correction is
    a further file with the next `version`.
    """
    tables = []
    for path in sorted((FIXTURES / "tables").glob("*.yaml")):
        with within(path.name):
            tables.append(schema.load(Table, documents.parse(path.read_bytes())))
    return tuple(tables)
