"""Changes to whole branches of a hierarchy, and finding the parts that repeat from gate to gate."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TypeVar

from apps.assets.codes import free_code
from apps.assets.services import Change
from apps.description.hierarchy import Hierarchy
from apps.description.nodes import CommonCause, Node
from apps.description.site import Site as SiteDescription
from apps.description.validation import check_nodes_exist
from apps.errors import ConflictError, InputError

T = TypeVar("T")

_NUMBER = re.compile(r"\d+")
_LAST_NUMBER = re.compile(r"\d{1,9}(?=\D*$)")


def gate_group(site: SiteDescription) -> str | None:
    """The group that holds the gates: the one that a scenario names, or else the first whose children are so called."""
    tree = site.hierarchy
    named = (scenario.gate_group for scenario in site.scenarios if scenario.gate_group)
    called = (node.parent for node in site.nodes if re.fullmatch(r"gate\W*\d+", node.code, re.IGNORECASE))
    return next(named, None) or ("gates" if tree.children.get("gates") else next(called, None))


def gates(site: SiteDescription, today: dt.date, group: str | None = None) -> list[str]:
    present = site.hierarchy.in_service(today)
    return [code for code in site.hierarchy.children.get(group or gate_group(site) or "", ()) if code in present]


def like_parts(tree: Hierarchy, today: dt.date) -> dict[str, list[str]]:
    """For each node in service, all that play its role, itself included.

    Components are alike when they share a name and a table. Other nodes are alike when their names and those of
    their ancestors differ only in numbers.
    """
    present = tree.in_service(today)
    places: dict[str | None, tuple[str, ...]] = {None: ()}
    kinds: dict[object, list[str]] = defaultdict(list)
    found = {}
    for code in filter(present.__contains__, tree.order):
        node = tree.nodes[code]
        name = _NUMBER.sub("", node.name).casefold()
        places[code] = (*places[node.parent], name)
        found[code] = kinds[
            (name, node.table.partition("@")[0]) if node.table else (places[code], tree.is_component(code))
        ]
        found[code].append(code)
    return found


def can_hold(tree: Hierarchy, code: str) -> bool:
    """Whether nodes may go under this one: it is a group, or has nothing of a component yet."""
    node = tree.nodes[code]
    return not (node.table or node.handbook or node.detects)


def next_name(tree: Hierarchy, code: str) -> str:
    """A name for a copy, such as "Gate 3" beside gates 1 and 2."""
    node = tree.nodes[code]
    taken = {tree.nodes[each].name for each in tree.children[node.parent or code]}
    numbered = (_LAST_NUMBER.sub(str(number), node.name) for number in range(2, len(taken) + 3))
    return next((name for name in numbered if name not in taken), f"{node.name[:190]} (copy)")


def move(code: str, *, parent: str, before: str | None) -> Change:
    """Put a node under `parent`, ahead of its child `before` or else last."""

    def change(site: SiteDescription) -> SiteDescription:
        check_nodes_exist(site, "parent", [code, parent])
        tree = site.hierarchy
        if code in tree.lineage(parent):
            raise InputError("parent", f"makes a cycle: {tree.labels[parent]} is part of {tree.labels[code]}")
        if before and (before == code or before not in tree.children[parent]):
            raise InputError("before", f"is not one of the other parts of {tree.labels[parent]}")
        nodes = [node for node in site.nodes if node.code != code]
        position = next((index for index, node in enumerate(nodes) if node.code == before), len(nodes))
        nodes.insert(position, replace(tree.nodes[code], parent=parent))
        return replace(site, nodes=tuple(nodes))

    return change


def copy_branch(code: str, *, new_code: str, name: str, added: dt.date | None, installed: dt.date | None) -> Change:
    """Add a sibling of a node, with a copy of everything under it that is not retired, and no records.

    The copies join the tests, scenarios and beta-factor groups of their originals.
    """

    def change(site: SiteDescription) -> SiteDescription:
        tree = site.hierarchy
        top = tree.nodes[code]
        if top.parent is None:
            raise InputError("", "the top of the hierarchy cannot be copied")
        if new_code in tree.nodes:
            raise ConflictError("code", f"there is already a node with the code '{new_code}'")
        codes, taken = {code: new_code}, {*tree.nodes, new_code}
        for each in tree.below(code)[1:]:
            if not tree.nodes[each].retired and tree.nodes[each].parent in codes:
                codes[each] = free_code(f"{new_code}-{each.removeprefix(f'{code}-')}", taken)
                taken.add(codes[each])

        def copied(node: Node) -> Node:
            return replace(
                node,
                code=codes[node.code],
                name=name if node is top else re.sub(rf"\b{re.escape(top.name)}\b", lambda _: name, node.name)[:200],
                parent=codes.get(node.parent or "", node.parent),
                depends_on=tuple(codes.get(each, each) for each in node.depends_on),
                installed=installed if tree.is_component(node.code) else None,
                added=added if node is top else None,
                retired=None,
                sources={key: text for key, text in node.sources.items() if key != "installed"},
            )

        def listed(originals: tuple[str, ...]) -> tuple[str, ...]:
            return (*originals, *(codes[each] for each in originals if each in codes))

        def keyed(originals: Mapping[str, T]) -> dict[str, T]:
            return {**originals, **{codes[each]: value for each, value in originals.items() if each in codes}}

        scenarios = (
            replace(
                each,
                needs=keyed(each.needs),
                essential=keyed(each.essential),
                weights=keyed(each.weights),
                lost=listed(each.lost),
                capacities=keyed(each.capacities) if each.gate_group == top.parent else each.capacities,
            )
            for each in site.scenarios
        )
        return replace(
            site,
            nodes=(*site.nodes, *(copied(tree.nodes[each]) for each in codes)),
            tests=tuple(
                replace(each, scope=listed(each.scope), first_dates=keyed(each.first_dates)) for each in site.tests
            ),
            common_causes=tuple(_common_causes(site, codes, name)),
            scenarios=tuple(scenarios),
        )

    return change


def _common_causes(site: SiteDescription, codes: Mapping[str, str], name: str) -> Iterator[CommonCause]:
    """A group inside the branch is copied. One that reaches beyond it grows, unless alpha factors fix its size."""
    taken = {group.code for group in site.common_causes}
    for group in site.common_causes:
        copies = tuple(codes[member] for member in group.members if member in codes)
        if len(copies) == len(group.members):
            code = free_code(group.code, taken)
            taken.add(code)
            yield from (group, replace(group, code=code, name=f"{group.name} ({name})"[:200], members=copies))
        else:
            yield group if group.alpha else replace(group, members=(*group.members, *copies))
