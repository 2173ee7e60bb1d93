"""Checks of what a caller asks about."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, get_args

from apps.description import schema
from apps.description.nodes import Interval, Node
from apps.description.scalars import Length
from apps.description.site import Site
from apps.errors import InputError

from ..assessment import Assessor
from ..dormancy import Model


@dataclass(frozen=True, kw_only=True)
class _Intervals:
    intervals: Annotated[tuple[Interval, ...], Length(1, 100)]


def check_choice(site: Site, date: dt.date, node: str, model: str) -> None:
    tree = site.hierarchy
    if model not in get_args(Model):
        raise InputError("model", schema.unknown("model", model, get_args(Model)))
    if node not in tree.nodes:
        raise InputError("node", schema.unknown("node", node, tree.nodes))
    if node not in tree.in_service(date):
        raise InputError("node", f"{tree.labels[node]} is not in service on {date}")


def check_component(assessor: Assessor, code: str, model: str) -> Node:
    check_choice(assessor.site, assessor.history.date, code, model)
    tree = assessor.site.hierarchy
    if not tree.is_component(code):
        raise InputError("node", f"{tree.labels[code]} is a group; choose a component")
    return tree.nodes[code]


def checked_intervals(intervals: Sequence[float]) -> list[float]:
    """Test intervals in years, shortest first."""
    return sorted(set(schema.load(_Intervals, {"intervals": list(intervals)}).intervals))
