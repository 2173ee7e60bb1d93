"""A fault tree as it is drawn: a plain tree of symbols, in which a repeated branch is a transfer."""

from collections import Counter, deque
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from ..faulttree import Gate, compile_tree
from ..logic import fault_of
from ..units import Floats
from .focus import Focus, Subject

Kind = Literal["or", "and", "atleast", "capacity", "basic", "common-cause", "undeveloped", "house", "transfer"]


@dataclass(frozen=True, kw_only=True)
class Symbol:
    """An event, and what brings it about.

    "atleast" is `k` or more of its `n` inputs failing. "capacity" is unequal gates that pass too little between them.
    "undeveloped" is a component without data, or a failed test with no cause named. "house" is certain or impossible.
    """

    id: int  # its position in the tree's symbols
    parent: int | None = None
    kind: Kind
    label: str
    node: str | None = None  # a common cause has none
    mean_unavailability: float
    unavailability: float  # on the as-of date
    k: int = 0
    n: int = 0
    refers_to: int | None = None  # a transfer: the symbol at which its branch is drawn
    transfer: int | None = None  # the number that such a symbol and its transfers share
    repeated: bool = False  # the same event is also drawn elsewhere


@dataclass(frozen=True, kw_only=True)
class DrawnTree:
    subject: Subject
    symbols: tuple[Symbol, ...]  # the top first, then level by level

    @cached_property
    def inputs(self) -> list[list[int]]:
        inputs: list[list[int]] = [[] for _ in self.symbols]
        for symbol in self.symbols:
            if symbol.parent is not None:
                inputs[symbol.parent].append(symbol.id)
        return inputs

    def gates_below(self, depth: int) -> set[int]:
        """What to collapse so that only `depth` levels show under the top."""
        depths = [0] * len(self.symbols)
        for symbol in self.symbols[1:]:
            depths[symbol.id] = depths[symbol.parent or 0] + 1
        return {index for index, inputs in enumerate(self.inputs) if inputs and depths[index] >= depth}


def drawn_tree(focus: Focus) -> DrawnTree:
    """A branch that is reached twice is drawn once, where it is nearest to the top."""
    demand, exposure = focus.demand, focus.exposure
    found: list[tuple[str, int | None, Kind, Gate | None]] = []
    developed: dict[str, int] = {}
    waiting: deque[tuple[str, int | None]] = deque([(focus.node, None)])
    while waiting:
        name, parent = waiting.popleft()
        kind, gate = ("transfer", None) if name in developed else _kind(focus, name)
        if gate:
            developed[name] = len(found)
            waiting.extend((each, len(found)) for each in gate.inputs)
        found.append((name, parent, kind, gate))
    uses = Counter(name for name, *_ in found)
    numbers = {name: number for number, name in enumerate((each for each in developed if uses[each] > 1), start=1)}
    curves = _curves(focus, uses)
    symbols: list[Symbol] = []
    for index, (name, parent, kind, gate) in enumerate(found):
        symbol = Symbol(
            id=index,
            parent=parent,
            kind=kind,
            label=demand.label(name),
            node=demand.node_of(name),
            mean_unavailability=exposure.mean(curves[name]),
            unavailability=float(curves[name][0]),
            refers_to=developed[name] if kind == "transfer" else None,
            transfer=numbers.get(name),
            repeated=uses[name] > 1,
        )
        if gate:
            n = len(gate.inputs)
            symbol = replace(symbol, n=n, k={"or": 1, "and": n, "atleast": gate.k}.get(kind, 0))
        elif parent is not None and symbol.label == symbols[parent].label:
            symbol = replace(symbol, label=f"{symbol.label}: its own fault")
        symbols.append(symbol)
    return DrawnTree(subject=focus.subject, symbols=tuple(symbols))


def _curves(focus: Focus, names: Collection[str]) -> dict[str, Floats]:
    """A flood's sum over the gates is solved apart: asking for their parts with it would undo their modules."""
    gates, above = focus.demand.gates, {focus.demand.shortfall}
    for name in focus.reached:
        if name in gates and not above.isdisjoint(gates[name].inputs):
            above.add(name)
    curves: dict[str, Floats] = {}
    for summed in (True, False):
        if targets := [name for name in names if (name in above) == summed]:
            curves |= focus.exposure.evaluate(compile_tree(gates, targets))
    return curves


def _kind(focus: Focus, name: str) -> tuple[Kind, Gate | None]:
    """The symbol for a gate or an event, and the gate to draw under it if any."""
    demand = focus.demand
    code, gate = demand.node_of(name), demand.gates.get(name)
    if code is None:
        return "common-cause", None
    if gate is None or gate.inputs == (fault_of(code),):
        return (
            "basic" if demand.site.hierarchy.is_component(code) and code not in focus.missing else "undeveloped"
        ), None
    if not gate.inputs:
        return ("undeveloped" if code in focus.missing else "house"), None
    if demand.capacity and name == demand.shortfall and len(gate.inputs) < len(demand.capacity.units):
        return "capacity", Gate("or", tuple(demand.capacity.units))
    assert gate.kind in ("or", "and", "atleast")
    return gate.kind, gate
