"""The hierarchy as a fault tree. A node that is reached by two paths is one event."""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property

import numpy as np

from apps.description.nodes import CommonCause, Needs
from apps.description.site import Site

from .faulttree import CompiledTree, Gate, compile_tree
from .units import Floats


def fault_of(code: str) -> str:
    """The basic event of a component's own fault, or of a group that failed a test. Codes never hold a colon."""
    return f"{code}:fault"


def needed(needs: Needs, count: int) -> int:
    """How many of `count` children must work. In the past a group may have had fewer children than it now needs."""
    return min(count, count if needs == "all" else 1 if needs == "any" else needs)


class Logic:
    """The fault tree over the nodes that are `present`. Each node's code names the gate for "it does not work".

    `failed_groups` get an event of their own, for a failed test that named no cause.
    """

    def __init__(
        self, site: Site, present: Collection[str], *, failed_groups: Collection[str] = (), common_causes: bool = True
    ) -> None:
        tree = site.hierarchy
        self.codes = [code for code in tree.order if code in present]
        self.faults = [code for code in self.codes if tree.is_component(code) or code in failed_groups]
        self.shared: dict[str, tuple[CommonCause, tuple[str, ...], float]] = {}  # event → group, members, share
        self._shared_of: dict[str, list[str]] = {}
        for group in site.common_causes if common_causes else ():
            for members, share in _subsets(group, present):
                event = f"{group.code}:common" + (":" + "+".join(members) if group.alpha else "")
                self.shared[event] = (group, members, share)
                for member in members:
                    self._shared_of.setdefault(member, []).append(event)

        self.gates: dict[str, Gate] = {}
        faults = set(self.faults)
        for code in self.codes:
            node = tree.nodes[code]
            children = tuple(each for each in tree.children[code] if each in present and tree.nodes[each].essential)
            others = [each for each in node.depends_on if each in present]
            others += [fault_of(code), *self._shared_of.get(code, ())] if code in faults else []
            failing = len(children) - needed(node.needs, len(children)) + 1
            if failing == 1:
                self.gates[code] = Gate("or", (*children, *others))
                continue
            vote = Gate("and", children) if failing == len(children) else Gate("atleast", children, failing)
            if others:
                self.gates[f"{code}:vote"] = vote
            self.gates[code] = Gate("or", (f"{code}:vote", *others)) if others else vote

    @cached_property
    def tree(self) -> CompiledTree:
        return compile_tree(self.gates, self.codes)

    def events(self, unavailability: Floats, row: Mapping[str, int]) -> dict[str, Floats]:
        """Basic-event probabilities from each part's row of `unavailability`.

        A common cause takes its share of the soundest member's unavailability: a fault that they all have cannot be
        likelier than that. Each member's own event is then lowered so that its total stays what it was, or in a large
        group by somewhat less: see `_relief`.
        """
        events = {fault_of(code): unavailability[row[code]] for code in self.faults}
        for event, (_, members, share) in self.shared.items():
            events[event] = share * np.min(unavailability[[row[member] for member in members]], axis=0)
        alike: dict[tuple[str, ...], list[str]] = {}
        for code, its_events in self._shared_of.items():
            alike.setdefault(tuple(its_events), []).append(code)
        for shared, codes in alike.items():
            with np.errstate(divide="ignore", invalid="ignore"):
                common = -np.expm1(sum(np.log1p(-events[each] * _relief(*self.shared[each])) for each in shared))
                own = (unavailability[[row[code] for code in codes]] - common) / (1 - common)
            events.update(zip(map(fault_of, codes), np.where(common < 1, np.clip(own, 0, 1), 1), strict=True))
        return events

    def evaluate(self, unavailability: Floats, row: Mapping[str, int]) -> dict[str, Floats]:
        """Every node's unavailability, exactly."""
        results = self.tree.probabilities(self.events(unavailability, row))
        shape = unavailability.shape[1:]
        return {code: each if each.shape == shape else np.broadcast_to(each, shape) for code, each in results.items()}

    def table(self, unavailability: Floats, row: Mapping[str, int]) -> Floats:
        """`evaluate` as one array, (codes, times)."""
        table = self.tree.table(self.events(unavailability, row))
        return np.broadcast_to(table.reshape(len(table), -1), (len(table), unavailability.shape[1]))


def _relief(group: CommonCause, members: tuple[str, ...], share: float) -> float:
    """How much of a common event is taken off each member's own.

    All of it, up to (members - 1)·β = 1. Beyond that, a decline of the soundest member would take more off the others
    than it adds, and members in series would seem to gain from it. The rest counts twice, on the safe side.
    """
    return min(1, (1 + share) / (len(members) * share)) if group.beta else 1


def _subsets(group: CommonCause, present: Collection[str]) -> Iterator[tuple[tuple[str, ...], float]]:
    """Each set of members that can fail together, with its share of one member's failures."""
    members = [member for member in group.members if member in present]
    if group.beta is not None:
        if len(members) > 1:
            yield tuple(members), group.beta
        return
    size = len(group.members)
    total = sum(count * alpha for count, alpha in enumerate(group.alpha, start=1))
    shares: dict[tuple[str, ...], float] = {}
    for count in range(2, size + 1):
        for subset in itertools.combinations(group.members, count):
            kept = tuple(member for member in subset if member in present)
            share = count * group.alpha[count - 1] / total / math.comb(size - 1, count - 1)
            shares[kept] = shares.get(kept, 0) + share
    yield from ((kept, share) for kept, share in shares.items() if len(kept) > 1 and share > 0)
