"""A whole new site from its layout."""

import datetime as dt
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

from apps.description import schema
from apps.description.nodes import CommonCause, TestType
from apps.description.scenarios import Scenario
from apps.description.site import Site, today_in
from apps.description.validation import check_not_future

from .layout import Layout
from .nodes import build_nodes
from .templates import ScenarioTemplate, defaults, hierarchy_template

T = TypeVar("T")

# One failure in 1,000 demands: the target for river control of Lewin et al. (2003), in Kalantarnia (2013), section 3.2.
DEFAULT_AVAILABILITY_LIMIT = 0.999


def build_site(
    layout: Layout,
    *,
    code: str,
    name: str,
    commissioned: dt.date,
    time_zone: str = "UTC",
    dam_class: str = "",
    availability_limit: float | None = DEFAULT_AVAILABILITY_LIMIT,
) -> Site:
    """A site with its hierarchy, test types, common-cause groups and scenarios, and no records yet."""
    template = _template(schema.load(Layout, schema.dump(layout)))
    given = {
        "code": code,
        "name": name,
        "commissioned": commissioned or "",  # the handbook curves need an age, so it may not be left out
        "time_zone": time_zone,
        "dam_class": dam_class,
        "availability_limit": availability_limit,
    }
    # Only the caller's values need checking, and reading hundreds of nodes again would cost most of the time.
    checked = schema.load(Site, {**given, "nodes": [schema.dump(template.nodes[0])]})
    check_not_future("commissioned", checked.commissioned, today_in(checked.time_zone))
    return replace(template, **{key: getattr(checked, key) for key in given})


@lru_cache(maxsize=128)
def _template(layout: Layout) -> Site:
    nodes = build_nodes(layout)
    present = {node.code for node in nodes}
    return Site(
        code="template",
        name="Template",
        nodes=nodes,
        tests=_tests(layout, present),
        common_causes=_common_causes(layout),
        scenarios=tuple(_scenario(template, layout, present) for template in defaults().scenarios),
    )


def _tests(layout: Layout, present: Collection[str]) -> tuple[TestType, ...]:
    tests = []
    for template in defaults().tests:
        scope = tuple(_spread(dict.fromkeys(template.scope), layout, present))
        if scope:
            tests.append(replace(TestType(**vars(template)), scope=scope))
    return tuple(tests)


def _common_causes(layout: Layout) -> tuple[CommonCause, ...]:
    """One group for each kind of hoist part: like hoists share a maker, a mechanic and the weather."""
    return tuple(
        CommonCause(
            code=row.code.format(hoist="hoist"),
            name=f"{row.name}, all gates",
            members=tuple(layout.codes(row.code)),
            beta=defaults().common_cause_beta,
            source=defaults().common_cause_source,
        )
        for row in hierarchy_template().rows
        if "{hoist}" in row.code and len(layout.codes(row.code)) > 1
    )


def _scenario(template: ScenarioTemplate, layout: Layout, present: Collection[str]) -> Scenario:
    return replace(
        Scenario(**vars(template)),
        essential=_spread(template.essential, layout, present),
        weights=_spread(template.weights, layout, present),
        parked_on="gate-1" if template.kind == "load-rejection" and layout.hoists == "shared" else None,
    )


def _spread(by_pattern: Mapping[str, T], layout: Layout, present: Collection[str]) -> dict[str, T]:
    """Each pattern's value, for every node of this layout that it stands for."""
    return {code: value for pattern, value in by_pattern.items() for code in layout.codes(pattern) if code in present}
