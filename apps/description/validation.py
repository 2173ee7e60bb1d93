"""Rules across a site's structure: every reference resolves, nothing loops, and each group can work."""

import datetime as dt
import graphlib
from collections.abc import Iterable, Mapping

from apps.description.nodes import Needs, Node
from apps.description.scenarios import Scenario
from apps.description.schema import field_defaults, require_unique, unknown
from apps.description.site import Site
from apps.errors import InputError, within

MAX_DEPTH = 200

_COMPONENT_FIELDS = (
    *("table", "handbook", "detects", "start_failure", "test_hours", "repair_hours"),
    *("replace_at_age_years", "replace_above"),
)


def check_structure(site: Site, *, today: dt.date) -> None:
    """Raise `InputError` for the first fault in anything but the records."""
    for place, kind, codes in [
        ("nodes", "code", [node.code for node in site.nodes]),
        ("tests", "code", [test.code for test in site.tests]),
        ("tables", "table", [table.ref for table in site.tables]),
        ("common_causes", "code", [group.code for group in site.common_causes]),
        ("scenarios", "code", [scenario.code for scenario in site.scenarios]),
    ]:
        with within(place):
            require_unique(kind, codes)
    check_not_future("commissioned", site.commissioned, today)
    _check_parents({node.code: node for node in site.nodes})
    for node in site.nodes:
        with within(f"node '{node.code}'"):
            _check_node(site, node, today)
    _check_logic(site, needs={}, essential={}, today=today)
    for test in site.tests:
        with within(f"test type '{test.code}'"):
            check_nodes_exist(site, "scope", test.scope)
            check_nodes_exist(site, "first_dates", test.first_dates)
    _check_common_causes(site)
    for scenario in site.scenarios:
        with within(f"scenario '{scenario.code}'"):
            _check_scenario(site, scenario, today)


def check_not_future(place: str, day: dt.date | None, today: dt.date) -> None:
    if day and day > today:
        raise InputError(place, f"{day} is in the future; today at the site is {today}")


def check_nodes_exist(site: Site, place: str, codes: Iterable[str | None]) -> None:
    for code in codes:
        if code is not None and code not in site.hierarchy.nodes:
            raise InputError(place, unknown("node", code, site.hierarchy.nodes))


def _check_parents(nodes: Mapping[str, Node]) -> None:
    for node in nodes.values():
        if node.parent and node.parent not in nodes:
            raise InputError(f"node '{node.code}', parent", unknown("node", node.parent, nodes))
    depths: dict[str | None, int] = {None: 0}
    for code in _sorted({node.code: [node.parent] if node.parent else [] for node in nodes.values()}, "parent"):
        depths[code] = depths[nodes[code].parent] + 1
        if depths[code] > MAX_DEPTH:
            raise InputError(f"node '{code}'", f"lies more than {MAX_DEPTH} levels deep")
    roots = [node.code for node in nodes.values() if node.parent is None]
    if len(roots) > 1:
        raise InputError(f"node '{roots[1]}', parent", f"is required: '{roots[0]}' is already the top of the hierarchy")


def _sorted(graph: Mapping[str, list[str]], link: str) -> list[str]:
    try:
        return list(graphlib.TopologicalSorter(graph).static_order())
    except graphlib.CycleError as error:
        loop = error.args[1][::-1]
        raise InputError(f"node '{loop[0]}', {link}", f"makes a cycle: {' → '.join(loop)}") from None


def _check_node(site: Site, node: Node, today: dt.date) -> None:
    check_nodes_exist(site, "depends_on", node.depends_on)
    if node.table and node.table not in site.table_index:
        raise InputError("table", unknown("table", node.table, site.table_index))
    for name in ("detects", "test_hours"):
        for test in getattr(node, name):
            if test not in site.test_index:
                raise InputError(name, unknown("test type", test, site.test_index))
    for name in ("installed", "added", "retired"):
        check_not_future(name, getattr(node, name), today)
    if node.parent is None and (node.added or node.retired):
        raise InputError("", "the top of the hierarchy cannot be added later or retired")
    if not site.hierarchy.is_component(node.code):
        for name in _COMPONENT_FIELDS:
            if getattr(node, name) != field_defaults(Node)[name]:
                raise InputError(name, "belongs to a component, and this node has other nodes under it")
    elif (node.handbook or site.assumptions.scale_basis == "age") and not (node.installed or site.commissioned):
        raise InputError("installed", "its age is needed: give this date, or the site's commissioned date")


def _check_logic(site: Site, *, needs: Mapping[str, Needs], essential: Mapping[str, bool], today: dt.date) -> None:
    tree = site.hierarchy
    present = tree.in_service(today)
    relies_on = {}
    for code, node in tree.nodes.items():
        children = [child for child in tree.children[code] if essential.get(child, tree.nodes[child].essential)]
        relies_on[code] = [*children, *node.depends_on]
        if code not in present:
            continue
        wanted = needs.get(code, node.needs)
        count = sum(child in present for child in children)
        if wanted != "all" and (1 if wanted == "any" else wanted) > count:
            have = f"{count} essential {'child' if count == 1 else 'children'} in service"
            raise InputError(f"node '{code}', needs", f"is {wanted}, but the node has only {have}")
        for other in node.depends_on:
            if other not in present:
                raise InputError(f"node '{code}', depends_on", f"'{other}' is retired; remove the dependency first")
    _sorted(relies_on, "depends_on")


def _check_common_causes(site: Site) -> None:
    taken: dict[str, str] = {}
    for group in site.common_causes:
        place = f"common cause '{group.code}', members"
        check_nodes_exist(site, place, group.members)
        for member in group.members:
            if not site.hierarchy.is_component(member):
                raise InputError(place, f"'{member}' is a group; name the like components inside the groups")
            if taken.setdefault(member, group.code) != group.code:
                raise InputError(place, f"'{member}' is already a member of '{taken[member]}'")


def _check_scenario(site: Site, scenario: Scenario, today: dt.date) -> None:
    for name in ("needs", "essential", "weights", "lost", "capacities"):
        check_nodes_exist(site, name, getattr(scenario, name))
    check_nodes_exist(site, "gate_group", [scenario.gate_group])
    if scenario.gate_group:
        gates = site.hierarchy.children[scenario.gate_group]
        if not gates:
            raise InputError("gate_group", f"'{scenario.gate_group}' has no gates under it")
        named: dict[str, Iterable[str | None]] = {"parked_on": [scenario.parked_on], "capacities": scenario.capacities}
        for name, codes in named.items():
            for code in codes:
                if code and code not in gates:
                    raise InputError(name, f"'{code}' is not one of the gates in '{scenario.gate_group}'")
    _check_logic(site, needs=scenario.needs, essential=scenario.essential, today=today)
