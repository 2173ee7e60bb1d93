"""A whole site, and the assumptions under which it is assessed."""

import datetime as dt
import zoneinfo
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Annotated, Literal

from apps.description.hierarchy import Hierarchy
from apps.description.nodes import CommonCause, Node, TestReading, TestType
from apps.description.records import AnyRecord, GateTest, Inspection, Repair
from apps.description.scalars import Between, Code, Length, Line, Name, Score, Text, Years, show
from apps.description.scenarios import Scenario
from apps.description.tables import Table, builtin_tables, index_tables
from apps.errors import InputError

MAX_NODES = 10_000


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """The constants of the method. docs/method.md gives the origin of each default."""

    reference_period_years: Annotated[float, Between(0.1, 100)] = 5
    scale_basis: Literal["period", "age"] = "period"
    inspector_accuracy: Annotated[float, Between(0.5, 0.9999)] = 0.95
    failure_ci_mean: Score = 25
    failure_ci_sd: Annotated[float, Between(1, 50)] = 25 / 1.96
    design_life_years: Years = 50
    design_life_ci: Score = 40
    red_flag_ci: Score = 40
    failed_ci: Score = 9
    lapse_intervals: Annotated[float, Between(1, 10)] = 1.25
    k_factors: Literal["hazard", "life"] = "hazard"
    test_reading: TestReading = "chance"


@dataclass(frozen=True, kw_only=True)
class Site:
    code: Code
    name: Name
    description: Text = ""
    synthetic: bool = False  # invented data
    credit: Text = ""  # whose data this is, when it is published data
    assumed: Line = ""  # what was assumed about the layout for want of facts, until someone confirms it
    dam_class: Line = ""
    availability_limit: Annotated[float, Between(0, 1, above=True)] | None = None
    time_zone: Line = "UTC"
    commissioned: dt.date | None = None
    inspection_interval_years: Annotated[float, Between(0.02, 100)] = 5
    assumptions: Assumptions = field(default_factory=Assumptions)
    tables: tuple[Table, ...] = ()
    tests: Annotated[tuple[TestType, ...], Length(0, 200)] = ()
    nodes: Annotated[tuple[Node, ...], Length(1, MAX_NODES)]
    common_causes: Annotated[tuple[CommonCause, ...], Length(0, 500)] = ()
    scenarios: Annotated[tuple[Scenario, ...], Length(0, 30)] = ()
    inspections: tuple[Inspection, ...] = ()
    tests_performed: tuple[GateTest, ...] = ()
    repairs: tuple[Repair, ...] = ()

    def check(self) -> None:
        if self.time_zone not in time_zones():
            raise InputError("time_zone", f"{show(self.time_zone)} is not a time zone such as America/Winnipeg")

    @cached_property
    def hierarchy(self) -> Hierarchy:
        return Hierarchy(self.nodes)

    @cached_property
    def table_index(self) -> Mapping[str, Table]:
        """Every table that the site can name. Its own hide built-in ones of the same code."""
        own = {table.code for table in self.tables}
        return index_tables([*self.tables, *(table for table in builtin_tables() if table.code not in own)])

    @cached_property
    def test_index(self) -> Mapping[str, TestType]:
        return {test.code: test for test in self.tests}

    @property
    def records(self) -> tuple[AnyRecord, ...]:
        return (*self.inspections, *self.tests_performed, *self.repairs)

    @cached_property
    def effective_records(self) -> tuple[AnyRecord, ...]:
        """The records that count: submitted, not superseded and not withdrawn."""
        submitted = [record for record in self.records if record.status != "draft"]
        superseded = {record.amends for record in submitted if record.amends}
        return tuple(record for record in submitted if record.id not in superseded and not record.withdrawn)


@cache
def time_zones() -> frozenset[str]:
    return frozenset(zoneinfo.available_timezones() - {"localtime", "Factory"})


def today_in(time_zone: str) -> dt.date:
    return dt.datetime.now(zoneinfo.ZoneInfo(time_zone)).date()
