"""What happens at a synthetic site beside its routine, and the stock of people and defects that it draws on.

Events count their years back from the latest spring visit, so that a story reads the same whatever today is.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Annotated

from apps.description import documents, schema
from apps.description.scalars import Between, Code, Line, TableRef, Text
from apps.errors import within
from apps.resources import FIXTURES

DEMO_FIXTURES = FIXTURES / "demo"
INSPECTION = "inspection"

YearsAgo = Annotated[int, Between(0, 200)]


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A state that inspections report from this spring on, until the part is worked on."""

    years_ago: YearsAgo
    node: Code
    indicator: Code
    state: Code
    comment: Text


@dataclass(frozen=True, kw_only=True)
class Failure:
    """This spring's partial lift of one gate fails."""

    years_ago: YearsAgo
    gate: Code
    cause: Code
    comment: Text


@dataclass(frozen=True, kw_only=True)
class Work:
    """A repair or replacement, which puts everything under the node back in its best states."""

    years_ago: YearsAgo
    days_later: Annotated[int, Between(1, 350)] = 120
    node: Code
    replaced: bool = False
    comment: Text
    retest: Code | None = None  # a gate that makes its full travel under load on the next day


@dataclass(frozen=True, kw_only=True)
class Script:
    findings: tuple[Finding, ...] = ()
    failures: tuple[Failure, ...] = ()
    works: tuple[Work, ...] = ()
    last_done: Mapping[Code, YearsAgo] = field(default_factory=dict)  # a test type or "inspection" that then stopped


@dataclass(frozen=True, kw_only=True)
class Defect:
    table: TableRef
    indicator: Code
    state: Code
    comment: Text
    remedy: Text


@dataclass(frozen=True, kw_only=True)
class Stock:
    inspectors: tuple[Line, ...]
    operators: tuple[Line, ...]
    reviewers: tuple[Line, ...]
    weather: tuple[Line, ...]
    remarks: Mapping[Code, tuple[Line, ...]]  # by test type, for a test that passed
    defects: tuple[Defect, ...]


@cache
def stock() -> Stock:
    path = DEMO_FIXTURES / "synthetic" / "stock.yaml"
    with within(path.name):
        return schema.load(Stock, documents.parse(path.read_bytes()))
