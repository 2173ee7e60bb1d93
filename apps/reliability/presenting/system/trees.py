"""The fault tree in its standard symbols, as drawings for paper."""

from collections.abc import Iterable, Iterator

from apps.presentation.drawings import Drawing, Label, Shape, box
from apps.reliability import wording
from apps.reliability.engine.system import DrawnTree, ImportanceRanking, Sheet, outlines, paginate
from apps.reliability.engine.system.layout import BOX_HEIGHT, BOX_WIDTH, FONT_SIZE, LINE_HEIGHT, Placed, Point
from apps.reliability.engine.system.outlines import SIZE, Stroke

MARKS = {"atleast": "k/n", "capacity": "Σ", "common-cause": "CC"}  # in a legend

_WIDTH, _HEIGHT = 500, 460  # a page holds that, with a heading and the legend
_FILL, _GREY = "#eef2f6", "#475569"
_CURVE_STEPS = 8
_LEGEND_COLUMNS, _LEGEND_ROW = 2, 22


def sheets(tree: DrawnTree, importance: ImportanceRanking, *, most: int) -> Iterator[Drawing]:
    """A legend, then the top of the tree and the branches that matter most."""
    pages = paginate(tree, width=_WIDTH, height=_HEIGHT, most_sheets=most, worth=worth(tree, importance))
    yield _legend({placed.shape for sheet in pages for placed in sheet.layout.placed})
    yield from (_sheet(sheet, len(pages)) for sheet in pages)


def worth(tree: DrawnTree, importance: ImportanceRanking) -> list[float]:
    """For each symbol, the Fussell-Vesely importance of the faults drawn under it.

    A branch's own probability would rank a gate highly for the shared crane that it only refers to.
    """
    shares = {
        each.event.label if each.event.common_cause else each.event.nodes[0]: each.fussell_vesely
        for each in importance.events
    }
    totals = [0.0] * len(tree.symbols)
    for symbol in reversed(tree.symbols):
        if not tree.inputs[symbol.id] and symbol.kind != "transfer":
            totals[symbol.id] = shares.get(symbol.node or symbol.label, 0)
        if symbol.parent is not None:
            totals[symbol.parent] += totals[symbol.id]
    return totals


def labels(placed: Placed) -> Iterator[Label]:
    """The words in a box, and in and beside its symbol."""
    first = placed.top + (BOX_HEIGHT - LINE_HEIGHT * (len(placed.text) - 1)) / 2 + FONT_SIZE * 0.35
    for index, line in enumerate(placed.text):
        yield Label(placed.x, first + index * LINE_HEIGHT, line, FONT_SIZE, "middle")
    beside, baseline = SIZE / 2 + 3, placed.middle + FONT_SIZE * 0.35
    yield Label(placed.x + beside, baseline, wording.number(placed.symbol.mean_unavailability, 2), FONT_SIZE, bold=True)
    if placed.aside:
        yield Label(placed.x - beside, baseline, placed.aside, FONT_SIZE, "end", colour=_GREY)
    if placed.mark:
        size = min(7, 26 / len(placed.mark))
        yield Label(placed.x, baseline + (5 if placed.shape == "transfer" else 0), placed.mark, size, "middle")


def _sheet(sheet: Sheet, count: int) -> Drawing:
    layout = sheet.layout
    shapes = [Shape(line, stroke=_GREY, width=0.7) for line in layout.lines]
    for placed in layout.placed:
        shapes += [box(placed.left, placed.top, BOX_WIDTH, BOX_HEIGHT, stroke=_GREY), *_shapes(placed.outline)]
    origin = f"Continued from sheet {sheet.comes_from}. " if sheet.comes_from else ""
    return Drawing(
        title=f"Fault tree, sheet {sheet.number} of {count}: {sheet.title}",
        description=f"{origin}Each box means that the part does not work. The number is its mean unavailability.",
        width=layout.width,
        height=layout.height,
        shapes=shapes,
        labels=[label for placed in layout.placed for label in labels(placed)],
    )


def _legend(used: Iterable[str]) -> Drawing:
    kinds = [kind for kind in outlines.LEGEND if kind in used]
    shapes: list[Shape] = []
    words = []
    for index, kind in enumerate(kinds):
        row, column = divmod(index, _LEGEND_COLUMNS)
        left, top = 1 + column * _WIDTH / _LEGEND_COLUMNS, 3 + row * _LEGEND_ROW
        shapes += _shapes(outlines.outline(kind, left, top, 16))
        mark = MARKS.get(kind, "")
        words += [
            Label(left + 8, top + 10.5, mark, 5.5, "middle"),
            Label(left + 24, top + 11, outlines.LEGEND[kind], 8),
        ]
    return Drawing(
        title="Symbols of the fault tree",
        description="A branch marked “not drawn” is left off the paper, but counts in full in every figure.",
        width=_WIDTH,
        height=-(-len(kinds) // _LEGEND_COLUMNS) * _LEGEND_ROW,
        shapes=shapes,
        labels=words,
    )


def _shapes(strokes: Iterable[Stroke]) -> list[Shape]:
    """A `Shape` has straight lines only, so each cubic curve becomes several."""
    paths: list[tuple[list[Point], bool]] = []
    for command, numbers in strokes:
        points = list(zip(numbers[::2], numbers[1::2], strict=True))
        if command == "M":
            paths.append((points, False))
        elif command == "Z":
            paths[-1] = paths[-1][0], True
        else:
            path = paths[-1][0]
            path += _flattened(path[-1], *points) if command == "C" else points
    return [Shape(points, closed=closed, fill=_FILL if closed else None) for points, closed in paths]


def _flattened(*controls: Point) -> list[Point]:
    points = []
    for step in range(1, _CURVE_STEPS + 1):
        t = step / _CURVE_STEPS
        weights = (1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3
        x, y = (sum(w * each for w, each in zip(weights, axis, strict=True)) for axis in zip(*controls, strict=True))
        points.append((x, y))
    return points
