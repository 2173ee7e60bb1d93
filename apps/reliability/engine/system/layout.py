"""Positions for a drawn fault tree, on a screen or over pages. Units are points, from the top left corner.

Gates stand side by side under their parent. Events with nothing under them hang in columns, since a gate with forty of
them in one row would fit no page.
"""

import heapq
import math
import textwrap
from collections import deque
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from apps.errors import InputError

from .outlines import SIZE, Stroke, outline, svg_path
from .symbols import DrawnTree, Kind, Symbol

BOX_WIDTH, BOX_HEIGHT = 110.0, 34.0
FONT_SIZE, LINE_HEIGHT = 7.5, 9.5
COLUMN, ROW = 124.0, 76.0
_STEM = 4.0  # between a box and its symbol
_GAP = ROW - BOX_HEIGHT - _STEM - SIZE
_LETTERS, _LINES = 26, 3

Point = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Placed:
    """A box of text, centred on `x`, with a symbol under it. The probability goes to the right of the symbol."""

    symbol: Symbol
    shape: Kind  # the symbol's kind, unless its inputs are not drawn here
    x: float
    top: float
    text: tuple[str, ...]  # the label in lines that fit the box
    mark: str  # inside the symbol: "2/4", "CC", or a transfer's number
    aside: str  # to the left of the symbol: the sheet on which it goes on, or the number by which transfers name it
    collapsed: bool = False
    sheet: int | None = None

    @property
    def left(self) -> float:
        return self.x - BOX_WIDTH / 2

    @property
    def middle(self) -> float:
        """The y of the symbol's centre."""
        return self.top + BOX_HEIGHT + _STEM + SIZE / 2

    @property
    def outline(self) -> tuple[Stroke, ...]:
        return outline(self.shape, self.x - SIZE / 2, self.middle - SIZE / 2)

    @property
    def path(self) -> str:
        return svg_path(self.outline)


@dataclass(frozen=True, kw_only=True)
class Layout:
    width: float
    height: float
    placed: tuple[Placed, ...]  # the top first
    lines: tuple[tuple[Point, ...], ...]  # polylines


@dataclass(frozen=True, kw_only=True)
class Sheet:
    number: int  # from 1
    title: str
    comes_from: int | None = None
    layout: Layout


@dataclass
class _Cell:
    """A symbol as one drawing shows it. `rest` marks a stand-in for that gate's inputs from that position on."""

    id: int
    depth: int
    rest: int = 0
    inputs: list["_Cell"] = field(default_factory=list)
    columns: list[list["_Cell"]] = field(default_factory=list)
    width: int = 1
    left: float = 0
    row: int = 0


def lay_out(tree: DrawnTree, *, collapsed: Collection[int] = (), top: int = 0, columns: int = 3) -> Layout:
    """The tree under symbol `top`, without what is under the `collapsed` ones. `columns` is for each gate's events."""
    if not 0 <= top < len(tree.symbols):
        raise InputError("top", f"the tree has no symbol {top}")
    cells = [_Cell(top, 0)]
    for cell in cells:
        if cell.id not in collapsed:
            cell.inputs = [_Cell(each, cell.depth + 1) for each in tree.inputs[cell.id]]
            cells += cell.inputs
    _measure(cells, max(columns, 1), len(cells))
    return _place(tree, cells, None)


def paginate(
    tree: DrawnTree, *, width: float, height: float, most_sheets: int = 40, worth: Sequence[float] = ()
) -> tuple[Sheet, ...]:
    """Sheets that each fit `width` by `height`. What does not fit goes on at a transfer that names its sheet.

    Past `most_sheets`, the least likely branches are left undeveloped, or those of least `worth` (one for each symbol).
    """
    across, down = int(width // COLUMN), int(height // ROW)
    if across < 2 or down < 2:
        raise InputError("page", f"must be at least {2 * COLUMN:g} by {2 * ROW:g} points")
    filled: dict[tuple[int, ...], list[_Cell]] = {}  # by the way down to it, which sorts as an outline reads
    waiting: list[tuple[float, tuple[int, ...], int, int]] = [(0, (), 0, 0)]
    while waiting and len(filled) < max(most_sheets, 1):
        _, path, top, rest = heapq.heappop(waiting)
        filled[path] = cells = _fill(tree, top, rest, across, down)
        for position, cell in enumerate(cells):
            if tree.inputs[cell.id] and not cell.inputs:
                chance = worth[cell.id] if worth else tree.symbols[cell.id].mean_unavailability
                heapq.heappush(waiting, (-chance, (*path, position), cell.id, cell.rest))
    numbers = {path: number for number, path in enumerate(sorted(filled), start=1)}
    drawn_on = {(cell.id, cell.rest): numbers[path] for path, cells in filled.items() for cell in cells if cell.inputs}
    return tuple(
        Sheet(
            number=number,
            title=_label(tree, filled[path][0]),
            comes_from=numbers[path[:-1]] if path else None,
            layout=_place(tree, filled[path], drawn_on),
        )
        for path, number in numbers.items()
    )


def _fill(tree: DrawnTree, top: int, rest: int, across: int, down: int) -> list[_Cell]:
    """One sheet: the top's inputs from `rest` on, then level by level whichever gates still fit."""
    room = across * (down - 1)
    head = _Cell(top, 0, rest, [_Cell(each, 1) for each in tree.inputs[top][rest : rest + room + 1]])
    if len(head.inputs) > room:
        head.inputs[room - 1 :] = [_Cell(top, 1, rest + room - 1)]
    cells = [head, *head.inputs]
    waiting = deque(head.inputs)
    while waiting:
        cell = waiting.popleft()
        if cell.rest or cell.depth + 1 >= down or not 0 < len(tree.inputs[cell.id]) <= room:
            continue
        cell.inputs = [_Cell(each, cell.depth + 1) for each in tree.inputs[cell.id]]
        if _measure(cells + cell.inputs, 1, down) > across:
            cell.inputs = []
        cells += cell.inputs
        waiting += cell.inputs
    next(columns for columns in range(across, 0, -1) if _measure(cells, columns, down) <= across)
    return cells


def _measure(cells: list[_Cell], columns: int, down: int) -> int:
    """Sort each gate's inputs into columns, and give the width of all. A parent comes before its inputs."""
    for cell in reversed(cells):
        ends = [each for each in cell.inputs if not each.inputs]
        rows = max(min(math.ceil(len(ends) / columns), down - cell.depth - 1), 1)
        cell.columns = [[each] for each in cell.inputs if each.inputs]
        cell.columns += [ends[start : start + rows] for start in range(0, len(ends), rows)]
        position = {id(each): index for index, each in enumerate(cell.inputs)}
        cell.columns.sort(key=lambda column: position[id(column[0])])
        cell.width = max(sum(column[0].width for column in cell.columns), 1)
    return cells[0].width


def _place(tree: DrawnTree, cells: list[_Cell], drawn_on: dict[tuple[int, int], int] | None) -> Layout:
    placed = []
    lines: list[tuple[Point, ...]] = []
    for cell in cells:
        x, top = _centre(cell), _top(cell.row)
        placed.append(_placed(tree, cell, drawn_on))
        lines.append(((x, top + BOX_HEIGHT), (x, top + BOX_HEIGHT + _STEM)))
        left, bus = cell.left, (cell.row + 1) * ROW
        for column in cell.columns:
            for row, each in enumerate(column, start=cell.row + 1):
                each.left, each.row = left, row
                if len(column) == 1:
                    way = [(_centre(each), bus), (_centre(each), _top(row))]
                else:
                    spine, level = left * COLUMN + 1, _top(row) + BOX_HEIGHT / 2
                    way = [(spine, bus), (spine, level), (_centre(each) - BOX_WIDTH / 2, level)]
                lines.append(((x, bus - _GAP / 2), (x, bus), *way))
            left += column[0].width
    height = (max(cell.row for cell in cells) + 1) * ROW
    return Layout(width=cells[0].width * COLUMN, height=height, placed=tuple(placed), lines=tuple(lines))


def _placed(tree: DrawnTree, cell: _Cell, drawn_on: dict[tuple[int, int], int] | None) -> Placed:
    symbol = tree.symbols[cell.id]
    collapsed = bool(tree.inputs[cell.id]) and not cell.inputs
    shape: Kind = "transfer" if collapsed else symbol.kind
    aside, sheet = f"T{symbol.transfer}" if symbol.transfer and symbol.kind != "transfer" else "", None
    if shape == "transfer" and drawn_on is not None:
        sheet = drawn_on.get((cell.id if symbol.refers_to is None else symbol.refers_to, cell.rest))
        shape, aside = ("transfer", f"sheet {sheet}") if sheet else ("undeveloped", "not drawn")
    marks = {"atleast": f"{symbol.k}/{symbol.n}", "capacity": "Σ", "common-cause": "CC"}
    marks["transfer"] = f"T{symbol.transfer}" if symbol.transfer else "+"
    text = textwrap.wrap(_label(tree, cell), _LETTERS, max_lines=_LINES, placeholder="…")
    return Placed(
        symbol=symbol,
        shape=shape,
        x=_centre(cell),
        top=_top(cell.row),
        text=tuple(text),
        mark=marks.get(shape, ""),
        aside=aside,
        collapsed=collapsed,
        sheet=sheet,
    )


def _label(tree: DrawnTree, cell: _Cell) -> str:
    label = tree.symbols[cell.id].label
    return f"Inputs {cell.rest + 1} to {len(tree.inputs[cell.id])} of {label}" if cell.rest else label


def _centre(cell: _Cell) -> float:
    return (cell.left + cell.width / 2) * COLUMN


def _top(row: int) -> float:
    return row * ROW + _GAP / 2
