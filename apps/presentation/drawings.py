"""Diagrams that are not charts, such as fault trees, event trees and heat maps. Units are points, and y runs down."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

INK = "#16202b"


@dataclass(frozen=True)
class Shape:
    """Straight lines through `points`. Give a curve as many short ones."""

    points: Sequence[tuple[float, float]]
    closed: bool = False
    fill: str | None = None
    stroke: str | None = INK
    width: float = 1

    @property
    def path(self) -> str:
        """As SVG path data."""
        return "M" + "L".join(f"{x:.1f},{y:.1f}" for x, y in self.points) + ("Z" if self.closed else "")


@dataclass(frozen=True)
class Label:
    """One line of text, with its baseline at y."""

    x: float
    y: float
    text: str
    size: float = 10
    anchor: Literal["start", "middle", "end"] = "start"
    bold: bool = False
    colour: str = INK


@dataclass(frozen=True, kw_only=True)
class Drawing:
    """A PDF shrinks it to fit the page; a page scrolls it."""

    title: str
    description: str  # what it shows, for those who cannot see it; also its caption
    width: float
    height: float
    shapes: Sequence[Shape] = ()
    labels: Sequence[Label] = ()


def box(x: float, y: float, width: float, height: float, *, fill: str | None = None, stroke: str | None = INK) -> Shape:
    corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
    return Shape(corners, closed=True, fill=fill, stroke=stroke)
