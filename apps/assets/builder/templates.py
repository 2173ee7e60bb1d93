"""Reads fixtures/builder/, where a code may be a pattern such as `{gate}-seals`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Literal, TypeVar

from apps.description import documents, schema
from apps.description.nodes import Needs, TestType
from apps.description.scalars import Code, Line, Name, Shape, Share, TableRef, Text, Weight, Years
from apps.errors import within
from apps.resources import FIXTURES

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Row:
    code: str
    name: Name
    parent: str | None = None
    when: Literal["vertical", "radial", "dedicated", "shared", "operations", "security"] | None = None
    weight: Weight = 1
    weight_source: Line = ""
    needs: Needs = "all"
    inessential: Line = ""  # why its parent works without it
    depends_on: tuple[Code, ...] = ()
    table: TableRef | None = None
    kind: Code | None = None
    part: Code | None = None
    rate: Share | None = None


@dataclass(frozen=True, kw_only=True)
class HierarchyTemplate:
    weight_source: Line
    rate_source: Line
    rows: tuple[Row, ...]


@dataclass(frozen=True, kw_only=True)
class Kind:
    code: Code
    detects: Mapping[Code, Share]
    detects_source: Line
    duty: Share = 1
    life_years: Years | None = None
    shape: Shape = 1


@dataclass(frozen=True, kw_only=True)
class TestTemplate(TestType):
    scope: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class ScenarioTemplate:
    code: Code
    name: Name
    kind: Literal["load-rejection", "function"] = "function"
    note: Text
    gate_group: Code | None = None
    needs: Mapping[Code, Needs]
    essential: Mapping[str, bool]
    weights: Mapping[str, Weight] = field(default_factory=dict)
    lost: tuple[Code, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Defaults:
    kinds: tuple[Kind, ...]
    duty_source: Line
    tests: tuple[TestTemplate, ...]
    common_cause_beta: Share
    common_cause_source: Line
    scenarios: tuple[ScenarioTemplate, ...]


@cache
def hierarchy_template() -> HierarchyTemplate:
    return _read(HierarchyTemplate, "hierarchy.yaml")


@cache
def defaults() -> Defaults:
    return _read(Defaults, "defaults.yaml")


def _read(cls: type[T], name: str) -> T:
    with within(name):
        return schema.load(cls, documents.parse((FIXTURES / "builder" / name).read_bytes()))
