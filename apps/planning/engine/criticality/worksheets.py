"""A component's failure-mode worksheet, and the starter modes that ship with Gatewatch."""

import datetime as dt
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated

from apps.description import documents, schema
from apps.description.nodes import Node
from apps.description.scalars import Between, Code, Length, Line, Name, Share, Text
from apps.description.site import Site
from apps.errors import InputError, within
from apps.resources import FIXTURES

from .formulas import CriticalityClass


@dataclass(frozen=True, kw_only=True)
class FailureMode:
    name: Name
    cause: Text = ""
    effect: Text = ""
    share: Share | None = None  # α; modes without one split what the others leave
    effect_probability: Share = 1  # β
    criticality_class: CriticalityClass | None = None  # the component's when not given


@dataclass(frozen=True, kw_only=True)
class Worksheet:
    """Give a rate, or the hours in service and the failures in them. With neither, the site's own data gives one."""

    component: Code
    modes: Annotated[tuple[FailureMode, ...], Length(0, 100)] = ()  # the starter modes when empty
    rate_per_hour: Annotated[float, Between(0, 1)] | None = None
    service_hours: Annotated[float, Between(1, 1e12)] | None = None
    failures: Annotated[int, Between(0, 1_000_000)] = 0
    passes_redundancy_screen: bool = False

    def check(self) -> None:
        if self.rate_per_hour is not None and self.service_hours:
            raise InputError("", "give either rate_per_hour or service_hours")
        if self.failures and not self.service_hours:
            raise InputError("service_hours", "is required with a count of failures")
        with within("modes"):
            schema.require_unique("mode", (mode.name for mode in self.modes))
            given = [mode.share for mode in self.modes if mode.share is not None]
            total = math.fsum(given)
            if total > 1.001 or (given and len(given) == len(self.modes) and total < 0.999):
                raise InputError("", f"the shares must add up to 1, not {total:g}")


@dataclass(frozen=True, kw_only=True)
class _Starter:
    tables: tuple[Code, ...] = ()
    categories: tuple[Line, ...] = ()
    source: Line = ""
    modes: tuple[FailureMode, ...]


def shares(modes: tuple[FailureMode, ...]) -> list[float]:
    left = max(1 - math.fsum(mode.share or 0 for mode in modes), 0)
    open_modes = sum(mode.share is None for mode in modes)
    return [left / open_modes if mode.share is None else mode.share for mode in modes]


def starter_modes(site: Site, node: Node) -> tuple[FailureMode, ...]:
    """By the component's condition table, else by that table's category, else one general mode."""
    table = site.table_index[node.table] if node.table else None
    keys = [f"table {table.code}", f"category {table.category}"] if table else []
    return next(_starters()[key] for key in [*keys, "category other"] if key in _starters())


def starter_worksheets(site: Site, as_of: dt.date) -> tuple[Worksheet, ...]:
    """A worksheet for each component in service, for an engineer to edit."""
    tree = site.hierarchy
    return tuple(
        Worksheet(component=code, modes=starter_modes(site, tree.nodes[code]))
        for code in tree.components
        if code in tree.in_service(as_of)
    )


@cache
def _starters() -> Mapping[str, tuple[FailureMode, ...]]:
    path = FIXTURES / "failure-modes.yaml"
    with within(path.name):
        starters = [schema.load(_Starter, each) for each in documents.parse(path.read_bytes())["starters"]]
    return {
        f"{kind} {name}": starter.modes
        for starter in starters
        for kind, names in (("table", starter.tables), ("category", starter.categories))
        for name in names
    }
