"""The standard fault-tree symbols as paths that SVG and PDF can both draw. y runs down the page."""

from typing import NamedTuple

SIZE = 22.0  # every symbol fills a square of this side, and is met by lines at the middle of its top and bottom


class Stroke(NamedTuple):
    """One path command, as SVG names them: M moves, L draws a line, C a cubic curve, and Z closes."""

    command: str
    numbers: tuple[float, ...]


_OR = "M .5 0, C .85 .2 1 .55 1 1, C .7 .8 .3 .8 0 1, C 0 .55 .15 .2 .5 0, Z, M .5 .85, L .5 1"
_CIRCLE = "M .5 0, C .776 0 1 .224 1 .5, C 1 .776 .776 1 .5 1, C .224 1 0 .776 0 .5, C 0 .224 .224 0 .5 0, Z"
_PATHS = {
    **dict.fromkeys(("or", "atleast", "capacity"), _OR),
    **dict.fromkeys(("basic", "common-cause"), _CIRCLE),
    "and": "M 0 1, L 0 .5, C 0 .224 .224 0 .5 0, C .776 0 1 .224 1 .5, L 1 1, Z",
    "undeveloped": "M .5 0, L 1 .5, L .5 1, L 0 .5, Z",
    "house": "M .5 0, L 1 .4, L 1 1, L 0 1, L 0 .4, Z",
    "transfer": "M .5 0, L 1 1, L 0 1, Z",
}

LEGEND = {
    "or": "OR: any one input is enough",
    "and": "AND: it takes all the inputs",
    "atleast": "Vote: it takes k of the n inputs",
    "capacity": "Vote by capacity: the gates that work pass too little",
    "basic": "A component's fault",
    "common-cause": "Like components fail together",
    "undeveloped": "Not developed: no data, no cause named, or not drawn",
    "house": "Fixed by the scenario or the logic",
    "transfer": "Drawn elsewhere",
}


def outline(kind: str, left: float, top: float, size: float = SIZE) -> tuple[Stroke, ...]:
    strokes = []
    for command, *numbers in (stroke.split() for stroke in _PATHS[kind].split(",")):
        placed = (round((top if index % 2 else left) + size * float(each), 2) for index, each in enumerate(numbers))
        strokes.append(Stroke(command, tuple(placed)))
    return tuple(strokes)


def svg_path(strokes: tuple[Stroke, ...]) -> str:
    """The `d` attribute of an SVG path."""
    return " ".join(command + " ".join(f"{number:.10g}" for number in numbers) for command, numbers in strokes)
