"""Tables and lists of facts as strips. A row taller than a page goes on under a repeated header.

A row of one cell, in a table of several columns, heads the rows after it. It is repeated on each page that they reach.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from apps.presentation.blocks import Cell, Column, Facts, Table
from apps.presentation.drawings import INK
from apps.presentation.pdf import prose
from apps.presentation.pdf.fonts import Style
from apps.presentation.pdf.pen import BLUE, EDGE, LINE, NAVY, SOFT, TONE_COLOURS, Pen, toned
from apps.presentation.pdf.strips import Line, Room, Strip, height_of, lines_of, slices, stacked, write

_SIZES = (8.5, 7.5, 6.5)  # tried in turn, until no word has to be cut
_SIDE, _ABOVE = 5, 3  # a cell's padding
_INDENT, _DEEPEST = 8, 8
_BAR = 34
_LONGEST_WORD = 11  # in ems; a longer one is cut rather than let it take the other columns' room
_MOST_HEADER_LINES = 12
_HEADER_SHADE = "#e8eef5"


@dataclass(frozen=True)
class _Grid:
    columns: Sequence[Column]
    widths: Sequence[float]
    size: float


def table(block: Table, room: Room) -> Iterator[Strip]:
    columns = block.header
    rows = [row if len(row) == 1 else (row + [Cell("")] * len(columns))[: len(columns)] for row in block.cells]
    if not rows or not columns:
        yield from prose.title(block.title, room)
        yield from prose.caption(block.empty, room)[1:]
        return
    size, least, most = _measure(columns, [row for row in rows if len(row) == len(columns)], room.width)
    for position, shown in enumerate(_panels(least, room.width)):
        picked = [columns[index] for index in shown]
        widths = _widths(picked, [least[index] for index in shown], [most[index] for index in shown], room.width)
        grid = _Grid(picked, widths, size)
        header = _header(grid)
        body = list(_body(grid, [row if len(row) == 1 else [row[index] for index in shown] for row in rows], header))
        yield Strip(10 if position else 0, keep=not position)
        yield from prose.title(f"{block.title} (further columns)" if position else block.title, room)
        yield header
        for index, strip in enumerate(body):
            yield replace(strip, keep=True) if index in (0, len(body) - 2, len(body) - 1) else strip
    yield from prose.caption(block.note, room)


def facts(block: Facts, room: Room) -> Iterator[Strip]:
    longest = max((Style(9).width(name) for name, _ in block.items), default=0)
    names = min(max(longest + 20, room.width * 0.22), room.width * 0.42)
    grid = _Grid([Column(""), Column("")], [names, room.width - names], 9)
    for name, value in block.items:
        yield from _row(grid, [Cell(name, tone="muted"), Cell(value)], None)
    yield Strip(11)


def _style(cell: Cell, size: float) -> Style:
    return Style(size, "Medium" if cell.strong else "Regular", TONE_COLOURS.get(cell.tone, INK))


def _indent(cell: Cell) -> float:
    return min(cell.indent, _DEEPEST) * _INDENT


def _taken(cell: Cell) -> float:
    """The part of a column's width that the text cannot use."""
    return 2 * _SIDE + _indent(cell) + (0 if cell.bar is None else _BAR + _SIDE)


def _measure(
    columns: Sequence[Column], rows: Sequence[Sequence[Cell]], width: float
) -> tuple[float, list[float], list[float]]:
    """The size of type, and for each column the width that cuts no word and the width that breaks no line."""
    unit, needs = Style(1, "Medium"), []
    for index, column in enumerate(columns):
        found = {(_taken(row[index]), toned(row[index].text, row[index].tone), row[index].detail) for row in rows}
        sizes = [
            (2.0 * _SIDE, min(word, _LONGEST_WORD), max(word, line / 2)) for word, line in [_ems(column.title, unit)]
        ]
        for taken, text, detail in found:
            (word, line), (small_word, small_line) = _ems(text, unit), _ems(detail, unit)
            unbroken = line if column.numeric or line < 6.5 else word  # a number or a date stays on one line
            sizes.append((taken, min(max(unbroken, small_word), _LONGEST_WORD), max(line, small_line * 0.9)))
        needs.append(sizes)
    for size in _SIZES:
        least = [max(taken + word * size for taken, word, _ in sizes) for sizes in needs]
        if sum(least) <= width:
            break
    return size, least, [max(taken + max(word, line) * size for taken, word, line in sizes) for sizes in needs]


def _ems(text: str, unit: Style) -> tuple[float, float]:
    """The widths of the longest word and of the longest line."""
    lines = [[unit.width(word) for word in line.split(" ")] for line in text.splitlines()] or [[0]]
    return max(map(max, lines)), max(sum(line) + unit.width(" ") * (len(line) - 1) for line in lines)


def _panels(least: Sequence[float], width: float) -> list[list[int]]:
    """The columns that go side by side. Those that a page cannot hold follow, beside the first one again."""
    panels = [[0]]
    for index in range(1, len(least)):
        if len(panels[-1]) > 1 and sum(least[each] for each in panels[-1]) + least[index] > width:
            panels.append([0])
        panels[-1].append(index)
    return panels


def _widths(columns: Sequence[Column], least: Sequence[float], most: Sequence[float], total: float) -> list[float]:
    """In proportion to the columns' own widths, but each within what it needs and what it can use."""
    if sum(most) <= total:
        shares = [column.width * (0.5 if column.numeric else 1) for column in columns]
        return [need + (total - sum(most)) * share / sum(shares) for need, share in zip(most, shares, strict=True)]
    given = any(column.width != 1 for column in columns)
    weights = [column.width if given else min(need, 600) ** 0.5 for column, need in zip(columns, most, strict=True)]
    low, high = 0.0, total / min(weights)
    for _ in range(40):
        scale = (low + high) / 2
        widths = [min(max(scale * weight, lo), hi) for weight, lo, hi in zip(weights, least, most, strict=True)]
        low, high = (scale, high) if sum(widths) < total else (low, scale)
    return widths


def _header(grid: _Grid) -> Strip:
    style = Style(grid.size - 0.5, "Medium", NAVY)
    titles = [
        lines_of(column.title, style, width - 2 * _SIDE)[:_MOST_HEADER_LINES]
        for column, width in zip(grid.columns, grid.widths, strict=True)
    ]
    height = max(map(height_of, titles)) + 2 * _ABOVE + 1

    def paint(pen: Pen) -> None:
        pen.box(0, 0, sum(grid.widths), height, fill=_HEADER_SHADE)
        x = 0.0
        for column, width, lines in zip(grid.columns, grid.widths, titles, strict=True):
            y = height - _ABOVE - height_of(lines)
            write(
                pen, x + width - _SIDE if column.numeric else x + _SIDE, y, lines, "end" if column.numeric else "start"
            )
            x += width

    return Strip(height, paint, keep=True)


def _body(grid: _Grid, rows: Sequence[Sequence[Cell]], header: Strip) -> Iterator[Strip]:
    repeated = header
    for row in rows:
        if len(row) == len(grid.columns):
            yield from _row(grid, row, repeated)
        else:
            yield replace(_band(grid, row[0].text), header=header)
            repeated = stacked(header, _band(grid, f"{row[0].text} (continued)"))


def _band(grid: _Grid, text: str) -> Strip:
    lines = lines_of(text, Style(grid.size, "Bold", NAVY), sum(grid.widths) - 2 * _SIDE)[:_MOST_HEADER_LINES]
    height = height_of(lines) + 2 * _ABOVE + 2

    def paint(pen: Pen) -> None:
        write(pen, _SIDE, _ABOVE + 3, lines)
        pen.rule(0, sum(grid.widths), height - 0.3, EDGE)

    return Strip(height, paint, keep=True)


def _cell_lines(cell: Cell, size: float, width: float) -> list[Line]:
    width -= _taken(cell)
    lines = lines_of(toned(cell.text, cell.tone), _style(cell, size), width)
    return lines + lines_of(cell.detail, Style(size * 0.9, colour=SOFT), width) if cell.detail else lines


def _row(grid: _Grid, cells: Sequence[Cell], header: Strip | None) -> list[Strip]:
    stacks = [_cell_lines(cell, grid.size, width) for cell, width in zip(cells, grid.widths, strict=True)]
    count = max(map(len, stacks))

    def strip(part: slice) -> Strip:
        above, below = (0 if part.start else _ABOVE), (_ABOVE if part.stop == count else 0)
        height = above + max(grid.size, *(height_of(lines[part]) for lines in stacks)) + below

        def paint(pen: Pen) -> None:
            x = 0.0
            for column, width, cell, lines in zip(grid.columns, grid.widths, cells, stacks, strict=True):
                right = x + width - _SIDE
                if cell.bar is not None:
                    if above:
                        _bar(pen, right - _BAR, above + grid.size * 0.45, cell.bar)
                    right -= _BAR + _SIDE
                if column.numeric:
                    write(pen, right, above, lines[part], "end")
                else:
                    write(pen, x + _SIDE + _indent(cell), above, lines[part])
                x += width
            if below:
                pen.rule(0, x, height)

        return Strip(height, paint, header=header)

    return [strip(part) for part in slices(count)]


def _bar(pen: Pen, x: float, y: float, share: float) -> None:
    pen.box(x, y, _BAR, 4.5, fill=LINE)
    if share > 0:
        pen.box(x, y, _BAR * min(share, 1), 4.5, fill=BLUE)
