"""Criticality classes proposed from the minimal cut sets. ERDC TR-05-3, tables 3 to 5."""

from collections.abc import Collection, Sequence

from apps.description.site import Site
from apps.reliability.engine.faulttree import compile_tree, cut_sets
from apps.reliability.engine.logic import Logic, fault_of

from .formulas import proposed_class


def default_gates(site: Site, present: Collection[str]) -> list[str]:
    """The whole site, and each gate that a scenario names."""
    tree = site.hierarchy
    gates = [gate for each in site.scenarios if each.gate_group for gate in tree.children[each.gate_group]]
    return [code for code in dict.fromkeys([tree.root, *gates]) if code in present]


def default_functions(site: Site, present: Collection[str]) -> list[str]:
    """The groups that the site can do without. A lone component that it can do without is class 3/3."""
    tree = site.hierarchy
    return [code for code in tree.order if code in present and not tree.nodes[code].essential and tree.children[code]]


def proposed_classes(
    site: Site, present: Collection[str], *, gates: Sequence[str], functions: Sequence[str]
) -> dict[str, str]:
    """Every node's class. A component counts failures of components; a group counts those of whole groups too."""
    tree = site.hierarchy
    groups = [code for code in present if not tree.is_component(code)]
    classes = {}
    for codes, as_events in ((present, ()), (groups, groups)):
        logic = Logic(site, present, failed_groups=as_events, common_causes=False)
        stopping, hampering = _orders(logic, gates), _orders(logic, functions)
        for code in codes:
            classes[code] = proposed_class(stopping.get(fault_of(code)), hampering.get(fault_of(code)))
    return classes


def _orders(logic: Logic, tops: Sequence[str]) -> dict[str, int]:
    tree = compile_tree(logic.gates, tops)
    orders: dict[str, int] = {}
    for top in tops:
        for event, order in cut_sets(tree, top).smallest_orders().items():
            orders[event] = min(order, orders.get(event, order))
    return orders
