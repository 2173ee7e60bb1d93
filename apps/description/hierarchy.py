"""Walking a site's nodes: who is under whom, and who relies on whom."""

import bisect
import datetime as dt
import graphlib
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from apps.description.nodes import Node


class Hierarchy:
    """An index over nodes that have passed `validation.check_structure`."""

    def __init__(self, nodes: Iterable[Node]) -> None:
        self.nodes: Mapping[str, Node] = {node.code: node for node in nodes}
        self.children: Mapping[str, list[str]] = {code: [] for code in self.nodes}
        for node in self.nodes.values():
            if node.parent:
                self.children[node.parent].append(node.code)
        self.root = next(node.code for node in self.nodes.values() if node.parent is None)
        self._in_service: dict[int, frozenset[str]] = {}

    @cached_property
    def order(self) -> list[str]:
        """Every code, each parent before its children, as an outline reads."""
        return self.below(self.root)

    @cached_property
    def components(self) -> list[str]:
        return self.components_below(self.root)

    @cached_property
    def inputs_first(self) -> list[str]:
        """Every code, each after the essential children and the dependencies that it relies on."""
        graph = {
            code: [*(child for child in self.children[code] if self.nodes[child].essential), *node.depends_on]
            for code, node in self.nodes.items()
        }
        return list(graphlib.TopologicalSorter(graph).static_order())

    def is_component(self, code: str) -> bool:
        return not self.children[code]

    def below(self, code: str) -> list[str]:
        """The node and everything under it, in outline order."""
        found, stack = [], [code]
        while stack:
            found.append(stack.pop())
            stack.extend(reversed(self.children[found[-1]]))
        return found

    def components_below(self, code: str) -> list[str]:
        return [each for each in self.below(code) if not self.children[each]]

    def lineage(self, code: str) -> Iterator[str]:
        """The node, its parent, and so on up to the root."""
        current: str | None = code
        while current is not None:
            yield current
            current = self.nodes[current].parent

    def depth(self, code: str) -> int:
        return sum(1 for _ in self.lineage(code)) - 1

    def reach(self, codes: Iterable[str]) -> set[str]:
        """The nodes, everything under them and everything that those depend on: all that operating them exercises."""
        found: set[str] = set()
        stack = list(codes)
        while stack:
            code = stack.pop()
            if code not in found:
                found.add(code)
                stack += [*self.children[code], *self.nodes[code].depends_on]
        return found

    def in_service(self, day: dt.date) -> frozenset[str]:
        """The nodes that are part of the site on a day. A node comes and goes with its parent."""
        era = bisect.bisect_right(self.changes, day)
        if era not in self._in_service:
            present = {self.root}
            for code in self.order[1:]:
                node = self.nodes[code]
                if node.parent in present and (node.added or day) <= day and (not node.retired or day < node.retired):
                    present.add(code)
            self._in_service[era] = frozenset(present)
        return self._in_service[era]

    def added_on(self, code: str) -> dt.date | None:
        """The day on which a node joined the site, by itself or with an ancestor. None if it was always there."""
        return max(filter(None, (self.nodes[each].added for each in self.lineage(code))), default=None)

    @cached_property
    def changes(self) -> list[dt.date]:
        """The days on which a node was added or retired, in order."""
        return sorted({day for node in self.nodes.values() for day in (node.added, node.retired) if day})

    @cached_property
    def labels(self) -> Mapping[str, str]:
        """Names that tell nodes apart: a repeated name follows its nearest ancestor that has a unique one."""
        uses: dict[str, int] = {}
        for node in self.nodes.values():
            uses[node.name] = uses.get(node.name, 0) + 1
        labels = {}
        for code, node in self.nodes.items():
            names = (self.nodes[each].name for each in self.lineage(code))
            anchor = next((name for name in names if uses[name] == 1), node.name)
            labels[code] = node.name if anchor == node.name else f"{anchor} › {node.name}"
        shared: dict[str, int] = {}
        for label in labels.values():
            shared[label] = shared.get(label, 0) + 1
        return {code: label if shared[label] == 1 else f"{label} ({code})" for code, label in labels.items()}
