"""The fault tree for one kind of demand: the site's own logic, or a scenario's."""

from dataclasses import replace
from functools import cached_property
from weakref import WeakKeyDictionary

from apps.description.nodes import Needs
from apps.description.scenarios import Scenario
from apps.description.site import Site

from ..assessment import Assessor
from ..faulttree import CompiledTree, Gate, compile_tree
from ..faulttree.gates import TRUE, inputs_first
from ..logic import Logic, fault_of
from .capacity import Capacity
from .losses import Losses

# An assessor keeps one logic for as long as the same nodes are in service, so these last from date to date.
_DEMANDS: WeakKeyDictionary[Logic, dict[str | None, "Demand"]] = WeakKeyDictionary()


def demand_of(assessor: Assessor, scenario: Scenario | None) -> "Demand":
    base = assessor.logic()
    known = _DEMANDS.setdefault(base, {})
    code = scenario.code if scenario else None
    demand = known.get(code)  # read once, since another thread may be asking about another flow
    if demand is None or demand.scenario != scenario:
        demand = known[code] = Demand(assessor.site, base, scenario)
    return demand


class Demand:
    """Gates over the same basic events as the `base` logic. A node's code names the gate for "it does not work"."""

    def __init__(self, site: Site, base: Logic, scenario: Scenario | None) -> None:
        self.site, self.scenario = site, scenario
        self.root = site.hierarchy.root
        self.notes: list[str] = []
        self.lost: set[str] = set()
        self.capacity: Capacity | None = None
        self.flow = 0.0
        self._shared = base.shared
        self._trees: dict[str, CompiledTree] = {}
        self._gates = base.gates
        if scenario:
            self._apply(scenario, base)

    @cached_property
    def gates(self) -> dict[str, Gate]:
        if not self.capacity:
            return self._gates
        group = self.gate_group
        gates = self._gates | self.capacity.shortfall(self.shortfall, self.flow)
        if group not in self.lost:
            gates[group] = Gate("or", (self.shortfall, *gates[group].inputs))
        return gates

    @property
    def gate_group(self) -> str:
        return (self.scenario and self.scenario.gate_group) or ""

    @property
    def shortfall(self) -> str:
        """In a flood, the gate for "the gates that work cannot pass the flow"."""
        return f"{self.gate_group}:short"

    @cached_property
    def losses(self) -> Losses:
        """The capacity that a flood finds lost. Whatever else the site needs takes every gate with it."""
        assert self.capacity
        stopped = {f"{code}:stopped": Gate("or", (code, self.root)) for code in self.capacity.units}
        return Losses(self._gates | stopped, dict(zip(stopped, self.capacity.units.values(), strict=True)))

    @cached_property
    def relied_on(self) -> frozenset[str]:
        """Every node and event that the top relies on."""
        return frozenset(inputs_first(self._gates, [self.root, *(self.capacity.units if self.capacity else ())]))

    def tree(self, top: str) -> CompiledTree:
        if top not in self._trees:
            self._trees[top] = compile_tree(self.gates, [top])
        return self._trees[top]

    def node_of(self, name: str) -> str | None:
        """The node that a gate or an event belongs to. A common cause belongs to none."""
        return None if name in self._shared else name.partition(":")[0]

    def label(self, name: str) -> str:
        """A gate or a basic event in words."""
        tree = self.site.hierarchy
        if name in self._shared:
            group, members, _ = self._shared[name]
            if group.beta is not None:
                return f"{group.name}: {'both' if len(members) == 2 else f'all {len(members)}'} fail together"
            *others, last = (tree.labels[member] for member in members)
            return f"{group.name}: {', '.join(others)} and {last} fail together"
        code, _, role = name.partition(":")
        label = tree.labels[code]
        if name == fault_of(code):
            return label if tree.is_component(code) else f"{label}: failed a test, cause not named"
        if self.scenario and name == self.shortfall:
            return f"{label}: cannot pass {self.flow:,.10g} {self.scenario.flow_unit}".rstrip()
        return f"{label}: {_ROLES.get(role, 'part of the sum of lost discharge')}" if role else label

    def _apply(self, scenario: Scenario, base: Logic) -> None:
        tree, present = self.site.hierarchy, set(base.codes)
        needs: dict[str, Needs] = dict(scenario.needs)
        essential = dict(scenario.essential)
        self.lost = present.intersection(scenario.lost)
        if scenario.kind != "function":
            group = self.gate_group
            gates = self._counted(scenario, [code for code in tree.children[group] if code in present])
            essential |= dict.fromkeys(tree.lineage(group), True)
            essential |= {code: code in gates and scenario.kind != "flood" for code in tree.children[group]}
            needs.setdefault(group, "any")
            if not gates:
                self.lost.add(self.root)
                self.notes.append("No gate that this scenario counts on is in service.")
            elif scenario.kind == "flood":
                self._set_capacity(scenario, gates)
        nodes = tuple(
            replace(node, needs=needs.get(code, node.needs), essential=essential.get(code, node.essential))
            if code in needs or code in essential
            else node
            for code, node in tree.nodes.items()
        )
        self._gates = dict(Logic(replace(self.site, nodes=nodes), present, failed_groups=set(base.faults)).gates)
        self._gates |= dict.fromkeys(self.lost, TRUE)
        if self.capacity:
            self._need_gate_group()

    def _counted(self, scenario: Scenario, gates: list[str]) -> list[str]:
        """Those of the gates in service that can answer the demand."""
        tree = self.site.hierarchy
        if scenario.parked_on:
            return [code for code in gates if code == scenario.parked_on]
        if scenario.kind != "flood":
            return [code for code in gates if scenario.essential.get(code, tree.nodes[code].essential)]
        if unknown := [tree.labels[code] for code in gates if code not in scenario.capacities]:
            self.notes.append(f"Taken to pass no water, since no capacity is given: {', '.join(unknown)}.")
        return [code for code in gates if code in scenario.capacities and scenario.essential.get(code, True)]

    def _set_capacity(self, scenario: Scenario, gates: list[str]) -> None:
        self.capacity = Capacity({code: scenario.capacities[code] for code in gates})
        self.flow = scenario.design_flow or self.capacity.total
        if self.flow > self.capacity.total:
            self.notes.append("The design flow is more than all the gates in service can pass.")
        if step := self.capacity.step:
            self.notes.append(
                "The capacities have too many different sums to list, so what each failed gate loses is rounded up to "
                f"a multiple of {step:.3g} {scenario.flow_unit}. That errs on the safe side."
            )

    def _need_gate_group(self) -> None:
        """Only the gates pass a flood, even where the hierarchy lets something else stand in for their group."""
        *below, _ = lineage = list(self.site.hierarchy.lineage(self.gate_group))
        for code, parent in zip(below, lineage[1:], strict=True):
            if self._gates[parent].kind != "or" or code not in self._gates[parent].inputs:
                if self.root not in self.lost:
                    self._gates[f"{self.root}:rest"] = self._gates[self.root]
                    self._gates[self.root] = Gate("or", (self.gate_group, f"{self.root}:rest"))
                return


_ROLES = {"vote": "too few of its parts work", "rest": "the rest of what it needs"}
