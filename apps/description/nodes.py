"""The parts of a site's structure: nodes, their handbook data, test types and common-cause groups."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal

from apps.description import schema
from apps.description.scalars import (
    Between,
    Code,
    Hours,
    Length,
    Line,
    Name,
    Shape,
    Share,
    TableRef,
    Text,
    Weight,
    Years,
)
from apps.errors import InputError

Needs = Literal["all", "any"] | Annotated[int, Between(1, 10_000)]
TestReading = Literal["chance", "coverage"]
Interval = Annotated[float, Between(0.002, 1000)]

MAX_ALPHA_MEMBERS = 6  # the alpha-factor model has an event for every subset of its members


@dataclass(frozen=True, kw_only=True)
class Handbook:
    """A life from a handbook: one Weibull curve (with the node's shape), or five stages of decay before failure."""

    life_years: Years | None = None
    k: Annotated[tuple[Annotated[float, Between(0, 1000, above=True)], ...], Length(0, 6)] = ()
    duty: Annotated[float, Between(0, 1, above=True)] = 1
    stages: Annotated[tuple[tuple[Years, Shape], ...], Length(5, 5)] | None = None  # (life in years, shape) each
    skip: Share = 0.05
    repair_to: Annotated[int, Between(1, 5)] = 5
    source: Line = ""

    def check(self) -> None:
        if (self.life_years is None) == (self.stages is None):
            raise InputError("", "give either life_years or stages")


@dataclass(frozen=True, kw_only=True)
class Node:
    """A group if other nodes name it as their parent, and otherwise a component."""

    code: Code
    name: Name
    parent: Code | None = None
    weight: Weight = 1
    needs: Needs = "all"
    essential: bool = True
    depends_on: tuple[Code, ...] = ()
    table: TableRef | None = None
    shape: Shape = 1
    detects: Mapping[Code, Share] = field(default_factory=dict)
    handbook: Handbook | None = None
    installed: dt.date | None = None
    design_life_years: Years | None = None
    start_failure: Share = 0
    test_reading: TestReading | None = None
    test_hours: Mapping[Code, Hours] = field(default_factory=dict)
    repair_hours: Hours = 0
    replace_at_age_years: Annotated[float, Between(0.1, 1000)] | None = None
    replace_above: Annotated[float, Between(0, 1, above=True)] | None = None
    added: dt.date | None = None
    retired: dt.date | None = None
    note: Text = ""
    sources: Mapping[Code, Line] = field(default_factory=dict)  # field name → where its value came from

    def check(self) -> None:
        if self.added and self.retired and self.retired < self.added:
            raise InputError("retired", f"{self.retired} is before the node was added, {self.added}")


@dataclass(frozen=True, kw_only=True)
class PastInterval:
    until: dt.date  # the day on which the next interval took over
    interval_years: Interval


@dataclass(frozen=True, kw_only=True)
class TestType:
    __test__ = False  # not for pytest

    code: Code
    name: Name
    interval_years: Interval
    cost: Annotated[float, Between(0, 1e15)] = 0
    scope: tuple[Code, ...] = ()  # empty: the whole site
    first_date: dt.date | None = None
    first_dates: Mapping[Code, dt.date] = field(default_factory=dict)  # per node, to stagger gates
    past_intervals: tuple[PastInterval, ...] = ()
    source: Line = ""


@dataclass(frozen=True, kw_only=True)
class CommonCause:
    """Components that can fail together. `beta` is the share of failures that take them all; `alpha` gives the share
    of failure events that take one, two, three... of them."""

    code: Code
    name: Name
    members: Annotated[tuple[Code, ...], Length(2, 200)]
    beta: Share | None = None
    alpha: tuple[Share, ...] = ()
    source: Line = ""

    def check(self) -> None:
        schema.require_unique("member", self.members)
        if (self.beta is None) == (not self.alpha):
            raise InputError("", "give either beta or alpha")
        if not self.alpha:
            return
        if len(self.members) > MAX_ALPHA_MEMBERS:
            raise InputError("members", f"alpha factors serve up to {MAX_ALPHA_MEMBERS} members; use a beta factor")
        if len(self.alpha) != len(self.members):
            raise InputError("alpha", f"needs {len(self.members)} factors, one for each number of members that fail")
        if abs(sum(self.alpha) - 1) > 1e-3:
            raise InputError("alpha", f"the factors must add up to 1, not {sum(self.alpha):g}")
