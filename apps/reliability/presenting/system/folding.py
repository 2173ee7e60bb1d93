"""The fault tree on a screen, where branches open and close. Every state has an address, so it needs no script."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace

from apps.presentation.drawings import Label
from apps.reliability import wording
from apps.reliability.engine.system import DrawnTree, Layout, lay_out, outlines
from apps.reliability.engine.system.layout import BOX_HEIGHT, BOX_WIDTH, COLUMN, Placed
from apps.reliability.engine.system.symbols import Symbol
from apps.reliability.presenting import Link
from apps.reliability.presenting.system import trees

MOST_OPEN = 200  # every link names them all
_SCALE = 1.55  # pixels to a point
_ACROSS = 6  # columns that a desktop shows at once

Address = Callable[[Collection[int]], str]  # of the tree with these gates open


@dataclass(frozen=True)
class Item:
    """A box with its symbol. `expanded` is for a gate, whose link opens or closes it."""

    placed: Placed
    labels: list[Label]
    spoken: str
    href: str = ""
    expanded: bool | None = None


class FoldingTree:
    """Without `opened`, it shows the top two levels, or only the first where two would be too wide."""

    box_width, box_height = BOX_WIDTH, BOX_HEIGHT

    def __init__(self, tree: DrawnTree, opened: Collection[int] | None, *, address: Address, link: Link) -> None:
        self._tree, self._address, self._link = tree, address, link
        self._gates = tree.gates_below(0)
        if opened is None:
            opened = self._gates - tree.gates_below(2)
            opened = opened if self._layout(opened).width <= 1.5 * _ACROSS * COLUMN else {0}
        self._opened = self._gates.intersection(opened)
        layout = self.layout = self._layout(self._opened)
        self.pixels = round(layout.width * _SCALE), round(layout.height * _SCALE)
        self.lines = "".join("M" + "L".join(f"{x:.10g},{y:.10g}" for x, y in line) for line in layout.lines)
        self.items = [self._item(each) for each in sorted(layout.placed, key=lambda it: self._way_to(it.symbol))]
        self.open_all = address(self._gates) if 1 < len(self._gates) <= MOST_OPEN else ""
        self.close_all = address({0}) if len(self._gates) > 1 else ""

    @property
    def legend(self) -> Iterator[tuple[str, str, str]]:
        """Each symbol's path, its mark and its meaning."""
        used = {symbol.kind for symbol in self._tree.symbols}
        shown = [(kind, trees.MARKS.get(kind, ""), text) for kind, text in outlines.LEGEND.items() if kind in used]
        for kind, mark, text in [*shown, ("transfer", "+", "A closed branch")]:
            yield outlines.svg_path(outlines.outline(kind, 1, 1)), mark, text

    def _layout(self, opened: Collection[int]) -> Layout:
        """As many columns of events as leave the tree narrow enough."""
        for columns in range(_ACROSS, 0, -1):
            layout = lay_out(self._tree, collapsed=self._gates.difference(opened), columns=columns)
            if layout.width <= _ACROSS * COLUMN or columns == self._least_columns(opened):
                break
        return layout

    def _least_columns(self, opened: Collection[int]) -> int:
        """Forty gates in one column would hide whatever stands beside them."""
        return min(1 + max((len(self._tree.inputs[gate]) for gate in opened), default=0) // 14, _ACROSS)

    def _item(self, placed: Placed) -> Item:
        symbol, labels = placed.symbol, list(trees.labels(replace(placed, mark="+") if placed.collapsed else placed))
        meaning = f"Vote: {symbol.k} of {symbol.n}" if symbol.kind == "atleast" else outlines.LEGEND[symbol.kind]
        spoken = f"{symbol.label}. Unavailability {wording.number(symbol.mean_unavailability, 2)}. {meaning}."
        if symbol.id in self._gates:
            href = f"{self._address(self._opened ^ {symbol.id})}#symbol-{symbol.id}"
            return Item(placed, labels, spoken, href, not placed.collapsed)
        if symbol.refers_to is not None:
            way = self._way_to(self._tree.symbols[symbol.refers_to])
            return Item(placed, labels, spoken, f"{self._address(self._opened.union(way))}#symbol-{symbol.refers_to}")
        return Item(placed, labels, spoken, self._link(symbol.node) if symbol.node else "")

    def _way_to(self, symbol: Symbol) -> list[int]:
        """From the top down. Sorted by it, the Tab key goes through one branch before the next."""
        way = [symbol.id]
        while symbol.parent is not None:
            symbol = self._tree.symbols[symbol.parent]
            way.append(symbol.id)
        return way[::-1]
