"""Signs that Roboto lacks, as outlines. Units are ems from the start of the baseline, and y runs up."""

import math
from typing import NamedTuple

Points = list[tuple[float, float]]

SYMBOL_WIDTH = 0.85


class Symbol(NamedTuple):
    outlines: list[Points]
    filled: bool = False
    weight: float = 0.08


def _turned(outlines: list[Points], quarters: int) -> list[Points]:
    turn = 1j**quarters
    centre = complex(0.42, 0.34)
    moved = [[(complex(*point) - centre) * turn + centre for point in outline] for outline in outlines]
    return [[(point.real, point.imag) for point in outline] for outline in moved]


_ARROW = [[(0.08, 0.34), (0.76, 0.34)], [(0.54, 0.56), (0.76, 0.34), (0.54, 0.12)]]
_TRIANGLE = [[(0.07, 0.02), (0.77, 0.02), (0.42, 0.68), (0.07, 0.02)]]
_SQUARE = [[(0.12, 0.04), (0.72, 0.04), (0.72, 0.64), (0.12, 0.64), (0.12, 0.04)]]
_CIRCLE = [
    [(0.42 + 0.3 * math.cos(step * math.pi / 10), 0.34 + 0.3 * math.sin(step * math.pi / 10)) for step in range(21)]
]
_TICK = Symbol([[(0.1, 0.32), (0.32, 0.07), (0.74, 0.64)]], weight=0.13)
_CROSS = Symbol([[(0.15, 0.07), (0.69, 0.61)], [(0.15, 0.61), (0.69, 0.07)]], weight=0.13)

SYMBOLS = {
    **dict.fromkeys("✓✔✅", _TICK),
    **dict.fromkeys("✕✖✗✘❌", _CROSS),
    **{sign: Symbol(_turned(_ARROW, quarters)) for quarters, sign in enumerate("→↑←↓")},
    **{sign: Symbol(_turned(_TRIANGLE, quarters), filled=True) for quarters, sign in enumerate("▲◀▼▶")},
    "↔": Symbol(_ARROW + _turned(_ARROW, 2)),
    "⚠": Symbol([*_TRIANGLE, [(0.42, 0.42), (0.42, 0.26)], [(0.42, 0.14), (0.42, 0.13)]], weight=0.06),
    "◆": Symbol([[(0.42, 0), (0.76, 0.34), (0.42, 0.68), (0.08, 0.34)]], filled=True),
    "■": Symbol(_SQUARE, filled=True),
    **dict.fromkeys("□☐", Symbol(_SQUARE, weight=0.06)),
    "●": Symbol(_CIRCLE, filled=True),
    "○": Symbol(_CIRCLE, weight=0.06),
}
