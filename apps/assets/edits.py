"""The usual changes to a structure, for `services.change_site`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from apps.assets.services import LISTS, Change
from apps.description.nodes import TestType
from apps.description.schema import unknown
from apps.description.site import Site as SiteDescription
from apps.description.validation import check_nodes_exist
from apps.errors import ConflictError, InputError


def add(name: str, entry: Any) -> Change:
    """Append to one of the `LISTS`."""

    def change(site: SiteDescription) -> SiteDescription:
        if any(each.code == entry.code for each in getattr(site, name)):
            raise ConflictError("code", f"there is already a {LISTS[name]} with the code '{entry.code}'")
        return replace(site, **{name: (*getattr(site, name), entry)})  # type: ignore[arg-type]

    return change


def put(name: str, code: str, entry: Any | None) -> Change:
    """Replace an entry of one of the `LISTS`, or remove it by giving `None`."""

    def change(site: SiteDescription) -> SiteDescription:
        entries = {each.code: each for each in getattr(site, name)}
        if code not in entries:
            raise InputError("", unknown(LISTS[name], code, entries))
        if entry is not None and entry.code != code:
            raise InputError("code", "cannot change")
        return replace(site, **{name: tuple(filter(None, (entries | {code: entry}).values()))})  # type: ignore[arg-type]

    return change


def use_table(ref: str, *, instead_of: str) -> Change:
    """Move the components that are on any version of the table `instead_of`. Their past ratings keep their own."""

    def change(site: SiteDescription) -> SiteDescription:
        moved = (
            replace(node, table=ref) if (node.table or "").partition("@")[0] == instead_of else node
            for node in site.nodes
        )
        return replace(site, nodes=tuple(moved))

    return change


def add_test(test: TestType, *, efficiency: float | None) -> Change:
    """Add a test type that finds the same share of faults in every component that it exercises."""

    def change(site: SiteDescription) -> SiteDescription:
        check_nodes_exist(site, "scope", test.scope)
        tree = site.hierarchy
        reached = set(filter(tree.is_component, tree.reach(test.scope or [tree.root]))) if efficiency else set()
        nodes = (
            replace(node, detects={**node.detects, test.code: efficiency or 0}) if node.code in reached else node
            for node in site.nodes
        )
        return replace(add("tests", test)(site), nodes=tuple(nodes))

    return change


def remove_test(code: str) -> Change:
    """Remove a test type, with the efficiencies and durations that components give for it."""

    def without(by_test: Mapping[str, float]) -> dict[str, float]:
        return {test: value for test, value in by_test.items() if test != code}

    def change(site: SiteDescription) -> SiteDescription:
        nodes = (
            replace(each, detects=without(each.detects), test_hours=without(each.test_hours)) for each in site.nodes
        )
        return replace(put("tests", code, None)(site), nodes=tuple(nodes))

    return change
