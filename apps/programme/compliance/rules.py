"""Rules as data: what must be tested, and how often."""

from dataclasses import dataclass
from functools import cache
from typing import Annotated, Literal

import yaml

from apps import resources
from apps.description import schema
from apps.description.scalars import Between, Code, Length, Line, Name, Text
from apps.errors import InputError, within

TestKind = Literal["spill", "full-travel", "load"]

TEST_KINDS: dict[str, str] = {
    "spill": "Each gate is operated to spill water",
    "full-travel": "Each gate is run through its full travel, wet or dry",
    "load": "Each standby power source is run under load",
}
FERC = "ferc-part-12"


@dataclass(frozen=True, kw_only=True)
class Rule:
    code: Code
    name: Name
    test: TestKind
    every_months: Annotated[int, Between(1, 600)] = 12
    notice_months: Annotated[int, Between(0, 600)] = 2  # how long before its deadline it reads as due
    least_opening_percent: Annotated[float, Between(0, 100)] = 0
    source: Line = ""

    def check(self) -> None:
        if self.notice_months >= self.every_months:
            raise InputError("notice_months", f"must be less than the interval of {self.every_months}")

    @property
    def interval(self) -> str:
        count, unit = (self.every_months, "month") if self.every_months % 12 else (self.every_months // 12, "year")
        return f"every {unit}" if count == 1 else f"every {count} {unit}s"


@dataclass(frozen=True, kw_only=True)
class RuleSet:
    code: Code
    name: Name
    note: Text = ""
    report_within_hours: Annotated[int, Between(1, 8760)] | None = None  # none: a failure need not be reported
    report_source: Line = ""
    rules: Annotated[tuple[Rule, ...], Length(1, 30)]

    def check(self) -> None:
        with within("rules"):
            schema.require_unique("rule", [rule.code for rule in self.rules])


@cache
def builtin_rule_sets() -> dict[str, RuleSet]:
    files = (resources.FIXTURES / "rules" / f"{code}.yaml" for code in (FERC, "fema"))
    loaded = (schema.load(RuleSet, yaml.safe_load(file.read_text(encoding="utf-8"))) for file in files)
    return {each.code: each for each in loaded}
