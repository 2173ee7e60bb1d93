"""The gates' logic and their parts' hidden faults, taken from a site's own assessment."""

import datetime as dt
import graphlib
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from apps.description.records import Repair
from apps.description.site import Site
from apps.description.validation import check_nodes_exist
from apps.errors import InputError
from apps.reliability.engine.assessment import Assessor
from apps.reliability.engine.dormancy import Model
from apps.reliability.engine.faulttree import Gate
from apps.reliability.engine.forecast import forecast
from apps.reliability.engine.history import History
from apps.reliability.engine.logic import Logic, fault_of, needed
from apps.reliability.engine.schedule import schedules
from apps.reliability.engine.units import HOURS_PER_YEAR, Floats, Mask

from .arrays import Tree
from .dams import Dam
from .draws import Indices, key_of
from .setup import Work

# Nodes that the simulation adds to the site's. Their colons keep them apart from codes.
BLACKOUT = ":blackout"
SERVICES = CONTROL, SENSOR, TURBINES, ROAD = ":control", ":sensor", ":turbines", ":road"  # in the kernel's order


def gate_node(index: int) -> str:
    return f":gate-{index}"


class Wiring:
    """What each gate and service of a dam relies on."""

    def __init__(self, dam: Dam, site: Site | None, as_of: dt.date) -> None:
        gates: dict[str, Gate] = {}
        self.shared: list[str] = []  # nodes beside the gates that the site's logic also demands
        inputs: dict[str, list[str]] = {gate_node(index): [BLACKOUT] for index in range(len(dam.gates))}
        inputs |= {name: [] for name in (BLACKOUT, *SERVICES)}
        if site:
            present = site.hierarchy.in_service(as_of)
            check_nodes_exist(site, "", dam.nodes)
            for code in dam.nodes:
                if code not in present:
                    raise InputError("", f"the node '{code}' is not in service on {as_of}")
            logic = Logic(site, present, failed_groups=History(site, as_of=as_of).parts.failed_groups)
            gates = logic.gates
            mapped = {gate.node for _, gate in dam.gates if gate.node}
            for index, (_, gate) in enumerate(dam.gates):
                if gate.node:
                    inputs[gate_node(index)] += [gate.node, *self._supports(site, logic, gate.node, mapped)]
            for name, service in ((CONTROL, dam.control), (SENSOR, dam.sensor)):
                inputs[name] += [service.node] if service and service.node else []

        thresholds, stack = {}, [name for names in inputs.values() for name in names]
        while stack:
            name = stack.pop()
            if name not in inputs:
                inputs[name] = list(gates[name].inputs) if name in gates else []
                thresholds[name] = _threshold(gates[name]) if name in gates else 1
                stack += inputs[name]
        order = graphlib.TopologicalSorter(inputs).static_order()
        self.names = [BLACKOUT, *(name for name in order if name not in (BLACKOUT, *SERVICES)), *SERVICES]
        self.index = {name: position for position, name in enumerate(self.names)}
        self.gate_nodes = [self.index[gate_node(index)] for index in range(len(dam.gates))]
        self.tree = self._arrays(inputs, thresholds, len(dam.gates))
        if dam.power and dam.power.node:
            grid = self.index.get(dam.power.node)
            for index, (_, gate) in enumerate(dam.gates):
                if grid is None or not self.tree.under[index, grid]:
                    raise InputError("power, node", f"{gate.name} does not rely on '{dam.power.node}' in the site")

    def _supports(self, site: Site, logic: Logic, code: str, gates: set[str]) -> list[str]:
        """What a gate needs through its ancestors: their dependencies, and the branches that they cannot spare."""
        tree = site.hierarchy
        found = []
        for ancestor in itertools.islice(tree.lineage(code), 1, None):
            node = tree.nodes[ancestor]
            children = [each for each in tree.children[ancestor] if each in logic.gates and tree.nodes[each].essential]
            others = [each for each in node.depends_on if each in logic.gates]
            if needed(node.needs, len(children)) == len(children):
                # A sibling built from the same tables is a gate that the set-up leaves out, and not a support.
                others += [
                    each for each in children if gates.isdisjoint(tree.below(each)) and not _alike(site, each, code)
                ]
            self.shared += [each for each in others if each not in self.shared]
            found += [*others, *([fault_of(ancestor)] if ancestor in logic.faults else [])]
        return found

    def _arrays(self, inputs: dict[str, list[str]], thresholds: dict[str, int], gates: int) -> Tree:
        parents: list[list[int]] = [[] for _ in self.names]
        under = np.zeros((gates, len(self.names)), dtype=bool)
        under[np.arange(gates), self.gate_nodes] = True
        for name in reversed(self.names):
            for child in inputs[name]:
                parents[self.index[child]].append(self.index[name])
                under[:, self.index[child]] |= under[:, self.index[name]]
        return Tree(
            np.array([thresholds.get(name, 1) for name in self.names], dtype=np.int64),
            np.cumsum([0, *map(len, parents)], dtype=np.int64),
            np.array([parent for each in parents for parent in each], dtype=np.int64),
            under,
        )


def _threshold(gate: Gate) -> int:
    return {"or": 1, "and": len(gate.inputs)}.get(gate.kind, gate.k)


def _alike(site: Site, one: str, other: str) -> bool:
    tree = site.hierarchy
    first, second = ([tree.nodes[each].table for each in tree.components_below(code)] for code in (one, other))
    return tree.nodes[one].parent == tree.nodes[other].parent and first == second and any(first)


@dataclass(frozen=True)
class Hazards:
    """Each basic event over the coming year, as faults that arrive and tests that find them.

    Both are read off the site's own forecast: where its unavailability rises, faults arrive at that hazard, and where a
    test lowers it, that share of them is found. So, with no demands and instant repairs, the chance that a part is down
    is the forecast's at every moment, whichever model lies behind it.
    """

    labels: list[str]
    nodes: Indices
    keys: Indices
    known: Mask  # failed today, and staying so
    repair_hours: Floats  # 0 where the site gives none
    start_failure: Floats
    hours: Floats
    hazard: Floats  # (events, hours), gathered; the first column stands for the faults that are already there
    test_hours: Floats
    found: Floats  # (events, tests)
    missing: list[str]  # parts without data, which count as working
    lapsed: list[str]


def hazards(site: Site, dam: Dam, wiring: Wiring, as_of: dt.date, model: Model, work: Sequence[Work] = ()) -> Hazards:
    check_nodes_exist(site, "repairs", [each.node for each in work])
    repairs = [Repair(date=as_of, node=each.node, replaced=each.action == "replace") for each in work]
    history = History(replace(site, repairs=(*site.repairs, *repairs)), as_of=as_of).advance_to(as_of)
    parts, tree, assessor = history.parts, site.hierarchy, Assessor(history)
    lapsed = [schedule.test.name for schedule in schedules(history) if schedule.lapsed.any()]
    # Failures to start and repairs are played out as they happen, so the forecast must hold hidden faults alone.
    start_failure, repair_hours = parts.start_failure.copy(), parts.repair_years * HOURS_PER_YEAR
    for column in (parts.start_failure, parts.repair_years, parts.test_years):
        column[:] = 0
    outlook, held = forecast(history, model, 1), history.models[model].held
    replaced = parts.mask(each for outages in dam.outages for code in outages.replaces for each in tree.below(code))
    outlook.unavailability[replaced & ~held] = start_failure[replaced] = 0

    logic = assessor.logic()
    events = logic.events(np.column_stack([start_failure, outlook.unavailability]), parts.row)
    members = {fault_of(code): (code,) for code in logic.faults} | {
        name: each[1] for name, each in logic.shared.items()
    }
    labels = {fault_of(code): tree.labels[code] for code in logic.faults}
    labels |= {name: f"{group.name} (common cause)" for name, (group, _, _) in logic.shared.items()}
    names = [name for name in events if name in wiring.index]
    values = np.array([events[name] for name in names]).reshape(len(names), len(outlook.times) + 1)
    known = np.array([name not in logic.shared and held[parts.row[members[name][0]]] for name in names], dtype=bool)
    hidden = np.minimum(values[:, 1:], 1 - 1e-12) * ~known[:, None]

    gathered = -np.log1p(-hidden)
    found = 1 - np.divide(hidden[:, 1:], hidden[:, :-1], out=np.ones_like(hidden[:, 1:]), where=hidden[:, :-1] > 0)
    tests = (found > 1e-9).any(axis=0)
    hours = (outlook.times - outlook.times[0]) * HOURS_PER_YEAR
    return Hazards(
        labels=[labels[name] for name in names],
        nodes=np.array([wiring.index[name] for name in names], dtype=np.int64),
        keys=np.array([key_of(name) for name in names], dtype=np.int64),
        known=known,
        repair_hours=np.array([max(repair_hours[parts.row[code]] for code in members[name]) for name in names]),
        start_failure=values[:, 0],
        hours=hours,
        hazard=np.cumsum(np.maximum(np.diff(gathered, axis=1, prepend=0), 0), axis=1),
        test_hours=hours[1:][tests],
        found=found[:, tests],
        missing=[tree.labels[code] for code in assessor.missing(model) if code in wiring.index],
        lapsed=lapsed,
    )
