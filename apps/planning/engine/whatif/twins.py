"""A new, redundant copy of a node: a second generator, a spare hoist, one more gate."""

import copy
import itertools
from collections.abc import Collection, Mapping
from dataclasses import replace

from apps.description.nodes import CommonCause, Node, TestType
from apps.description.records import Repair
from apps.description.site import Site
from apps.errors import InputError
from apps.reliability.engine.history import History
from apps.reliability.engine.schedule import schedules
from apps.reliability.engine.units import to_date


def with_twin(site: Site, history: History, code: str, common_share: float) -> Site:
    """The site with a new twin of a node, tested along with it. Either of the two will do.

    In a group that needs only some of its children, the twin is one more child.
    """
    tree, day = site.hierarchy, history.date
    node = tree.nodes[code]
    if node.parent is None:
        raise InputError("node", "the whole site cannot have a twin; choose a part of it")
    present = tree.in_service(day)
    twins: dict[str, str] = {}
    for each in tree.below(code):
        if each in present:
            twins[each] = _unused(each, "twin", {*tree.nodes, *twins.values()})

    nodes, parent = list(site.nodes), node.parent
    relied_on = any(code in each.depends_on for each in nodes)
    paired = tree.nodes[parent].needs == "all" or not node.essential or relied_on
    if paired:
        parent = _unused(code, "pair", tree.nodes)
        nodes = [replace(each, depends_on=_renamed(each.depends_on, {code: parent})) for each in nodes]
        nodes = [replace(each, parent=parent, essential=True) if each.code == code else each for each in nodes]
        pair = Node(code=parent, name=node.name, parent=node.parent, weight=node.weight, essential=node.essential)
        nodes.append(replace(pair, needs="any"))
    for old, new in twins.items():
        original = tree.nodes[old]
        nodes.append(
            replace(
                original,
                code=new,
                name=f"{original.name[:190]} (twin)" if old == code else original.name,
                parent=twins.get(original.parent or "", parent),
                essential=original.essential or old == code,
                depends_on=_renamed(original.depends_on, twins),
                installed=day,
                added=day,
                retired=None,
            )
        )
    components = {old: new for old, new in twins.items() if tree.is_component(old)}
    return replace(
        site,
        nodes=tuple(nodes),
        tests=_tested_together(site, history, components),
        common_causes=_sharing_causes(site, components, common_share),
        repairs=(*site.repairs, Repair(date=day, node=twins[code], replaced=True)),
    )


def _unused(code: str, suffix: str, taken: Collection[str]) -> str:
    candidates = (f"{code[:68]}-{suffix}{count if count > 1 else ''}" for count in itertools.count(1))
    return next(each for each in candidates if each not in taken)


def _renamed(codes: tuple[str, ...], names: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(names.get(code, code) for code in codes)


def _tested_together(site: Site, history: History, twins: Mapping[str, str]) -> tuple[TestType, ...]:
    """A twin left to count from the day it was added would be staggered, which is a second change."""
    replanned = copy.copy(history)
    replanned.site = site
    tests = []
    for timetable in schedules(replanned):
        test = timetable.test
        rows = {new: history.parts.row[old] for old, new in twins.items() if old in history.parts.row}
        dates = {new: to_date(timetable.planned[row]) for new, row in rows.items() if timetable.applies[row]}
        scope = (*test.scope, *dates) if test.scope else ()
        tests.append(replace(test, scope=scope, first_dates={**test.first_dates, **dates}))
    return tuple(tests)


def _sharing_causes(site: Site, twins: Mapping[str, str], share: float) -> tuple[CommonCause, ...]:
    """A twin joins its original's beta-factor group, or else forms one with it where a share is given."""
    groups = [
        replace(group, members=(*group.members, *(twins[each] for each in group.members if each in twins)))
        if group.beta is not None
        else group
        for group in site.common_causes
    ]
    grouped = {member for group in groups for member in group.members}
    for old, new in twins.items() if share else ():
        if old not in grouped:
            code = _unused(old, "twins", [group.code for group in groups])
            groups.append(CommonCause(code=code, name=site.hierarchy.nodes[old].name, members=(old, new), beta=share))
    return tuple(groups)
