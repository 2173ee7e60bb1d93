"""The map of condition against consequence, for one study or a whole portfolio. EC 1110-2-6062, D-8."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Annotated

from apps.description.scalars import Between, Length, Score
from apps.errors import InputError
from apps.planning.engine.common import Money

from ..fields import about, entry, require_rising

BANDS = ("Low", "Medium-low", "Medium", "Medium-high", "High")  # four points of the score each


@dataclass(frozen=True, kw_only=True)
class MapScales:
    """Table D-5, which the circular offers as an illustration. Its index of 0 to 10 is a tenth of ours."""

    condition_scores: Annotated[tuple[Annotated[int, Between(0, 10)], ...], Length(10, 10)] = field(
        default=(10, 9, 8, 6, 5, 4, 3, 2, 1, 0),
        metadata=about("Condition scores", "For a condition index of 0 to 9, 10 to 19, and so on."),
    )
    consequence_edges: Annotated[tuple[Money, ...], Length(10, 10)] = field(
        default=(0, 1e5, 2e5, 4e5, 6e5, 8e5, 1e6, 2e6, 3e6, 4e6),
        metadata=about("Consequence steps", "The least value at risk that scores 1, 2, and so on to 10."),
    )

    def check(self) -> None:
        if self.consequence_edges[0]:
            raise InputError(entry("consequence_edges", 0), "must be 0")
        require_rising("consequence_edges", self.consequence_edges)


@dataclass(frozen=True, kw_only=True)
class MapItem:
    site: str = ""
    code: str
    name: str
    condition_index: Score
    value_at_risk: Money


@dataclass(frozen=True, kw_only=True)
class MapPoint(MapItem):
    row: int
    column: int
    condition: str  # poor, fair or good, by table D-3
    condition_score: int
    consequence_score: int
    score: int
    band: str


@dataclass(frozen=True, kw_only=True)
class MapCell:
    score: int
    band: str
    count: int


@dataclass(frozen=True, kw_only=True)
class RiskMap:
    """As table D-4: the worst condition in the first row, the greatest consequence in the last column."""

    row_labels: tuple[str, ...]
    column_labels: tuple[str, ...]
    cells: tuple[tuple[MapCell, ...], ...]
    points: tuple[MapPoint, ...]  # highest score first


def risk_map(items: Iterable[MapItem], scales: MapScales | None = None) -> RiskMap:
    scales = scales or MapScales()
    placed = [_placed(item, scales) for item in items]
    counts = Counter((point.row, point.column) for point in placed)
    return RiskMap(
        row_labels=(*(f"{low} to {low + 9}" for low in range(0, 90, 10)), "90 to 100"),
        column_labels=tuple(f"From {edge:,.0f}" for edge in scales.consequence_edges),
        cells=tuple(
            tuple(
                MapCell(score=score + column + 1, band=_band(score + column + 1), count=counts[row, column])
                for column in range(len(scales.consequence_edges))
            )
            for row, score in enumerate(scales.condition_scores)
        ),
        points=tuple(sorted(placed, key=lambda point: (-point.score, -point.value_at_risk, point.condition_index))),
    )


def _placed(item: MapItem, scales: MapScales) -> MapPoint:
    row, consequence = (
        min(int(item.condition_index // 10), 9),
        bisect_right(scales.consequence_edges, item.value_at_risk),
    )
    score = scales.condition_scores[row] + consequence
    return MapPoint(
        **vars(item),
        row=row,
        column=consequence - 1,
        condition="poor" if row < 3 else "fair" if row < 7 else "good",
        condition_score=scales.condition_scores[row],
        consequence_score=consequence,
        score=score,
        band=_band(score),
    )


def _band(score: int) -> str:
    return BANDS[(score - 1) // 4]
