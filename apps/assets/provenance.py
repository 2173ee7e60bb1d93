"""Where each value came from. A value that someone changes stops claiming the source of the old one."""

import datetime as dt
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from apps.description.nodes import Node
from apps.description.site import Site as SiteDescription
from apps.presentation.text import day

OWNERS_TABLE = "The owner's table"

_NODE_VALUES = (
    *("weight", "needs", "essential", "depends_on", "shape", "installed", "design_life_years", "start_failure"),
    *("test_reading", "test_hours", "repair_hours", "replace_at_age_years", "replace_above"),
)
_HANDBOOK_VALUES = ("k", "duty", "skip", "repair_to")
_DUTY_CLAUSE = "; duty "  # the builder's handbook source covers the life and then the duty
_SOURCED = {"tests": ("interval_years", "cost"), "common_causes": ("beta", "alpha")}


def stamp(author: object, today: dt.date) -> str:
    """The source of a value that a person set."""
    return f"Set by {str(author)[:50]}, {day(today)}"


def life_source(node: Node) -> str:
    return node.handbook.source.partition(_DUTY_CLAUSE)[0] if node.handbook else ""


def duty_source(node: Node) -> str:
    life, _, duty = node.handbook.source.partition(_DUTY_CLAUSE) if node.handbook else ("", "", "")
    return node.sources.get("duty") or (f"{life.partition(', ')[0]}: duty {duty}" if duty else "")


def efficiency_source(node: Node, test: str) -> str:
    return node.sources.get(_efficiency_key(test)) or node.sources.get("detects", "")


def restate(old: SiteDescription, new: SiteDescription, signed: str) -> SiteDescription:
    """Put `signed` in the place of each source that was left standing beside a changed value."""
    nodes = []
    for node in new.nodes:
        was = old.hierarchy.nodes.get(node.code, node)
        if was is not node and was != node:
            node = _with_table_source(new, was, restate_node(was, node, signed, tests=new.test_index, add=False))
        nodes.append(node)
    lists: dict[str, Any] = {}
    for name, values in _SOURCED.items():
        before = {each.code: each for each in getattr(old, name)}
        lists[name] = tuple(
            _restate_entry(before.get(each.code, each), each, values, signed) for each in getattr(new, name)
        )
    return replace(new, nodes=tuple(nodes), **lists)


def restate_node(old: Node, new: Node, signed: str, *, tests: Collection[str], add: bool) -> Node:
    """The same for one node. With `add`, changed values that had no source get `signed` too."""
    sources = dict(new.sources)

    def stale(was: str, now: str) -> bool:
        return was == now and (add or (bool(now) and not now.endswith(signed)))

    def sign(key: str) -> None:
        if stale(old.sources.get(key, ""), new.sources.get(key, "")):
            sources[key] = signed

    for name in _NODE_VALUES:
        if getattr(old, name) != getattr(new, name):
            sign(name)

    changed = [test for test in tests if old.detects.get(test, 0) != new.detects.get(test, 0)]
    if changed:
        sign("detects")
    for test in {*old.detects, *new.detects}:
        key = _efficiency_key(test)
        if test in changed or test not in new.detects:
            if old.sources.get(key) == new.sources.get(key):
                sources.pop(key, None)
        elif changed and efficiency_source(old, test) not in ("", sources.get("detects")):
            sources.setdefault(key, efficiency_source(old, test))  # the other tests keep their own

    was, now = old.handbook, new.handbook
    if now is None:
        return replace(new, sources={key: text for key, text in sources.items() if key not in _HANDBOOK_VALUES})
    if was is None:
        return replace(new, sources=sources, handbook=replace(now, source=now.source or signed * add))
    lives_differ = (was.life_years, was.stages) != (now.life_years, now.stages)
    if was.source == now.source and (lives_differ or was.duty != now.duty):
        if was.duty == now.duty and duty_source(old):
            sources.setdefault("duty", duty_source(old))
        elif duty_source(old) and "duty" not in sources:
            sources["duty"] = signed
        renew = lives_differ and stale(was.source, now.source)
        now = replace(now, source=signed if renew else life_source(old))
    for name in _HANDBOOK_VALUES:
        if getattr(was, name) != getattr(now, name):
            sign(name)
    return replace(new, sources=sources, handbook=now)


def _with_table_source(site: SiteDescription, old: Node, new: Node) -> Node:
    table = site.table_index.get(new.table or "")
    if not table or old.table == new.table or old.sources.get("table", "") != new.sources.get("table"):
        return new
    return replace(new, sources={**new.sources, "table": table.source or OWNERS_TABLE})


def _restate_entry(old: Any, new: Any, values: tuple[str, ...], signed: str) -> Any:
    changed = any(getattr(old, name) != getattr(new, name) for name in values)
    return replace(new, source=signed) if changed and new.source and old.source == new.source else new


def _efficiency_key(test: str) -> str:
    return f"detects.{test}"[:80]
