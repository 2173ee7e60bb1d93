"""Money, probabilities and curves, as every planning result shows them."""

from collections.abc import Iterable, Iterator

from apps.planning.engine.common import Curve
from apps.presentation.blocks import Block, Bullets, Cell, Figure, Heading, Tone
from apps.presentation.charts import Rule, Series, Style, day_number
from apps.reliability import wording


def money(amount: float) -> str:
    """In whatever currency the user's costs are."""
    text = wording.number(abs(amount), 2) if 0 < abs(amount) < 10 else f"{abs(amount):,.0f}"
    return f"−{text}" if amount < 0 else text


def money_cell(amount: float, *, strong: bool = False) -> Cell:
    return Cell(money(amount), amount, strong=strong)


def number_cell(value: float | None) -> Cell:
    return Cell(wording.number(value), value)


def percent(share: float, digits: int = 3) -> str:
    return f"{wording.number(share * 100, digits)}%"


def percent_cell(share: float, digits: int = 3) -> Cell:
    return Cell(percent(share, digits), share)


def own_name(label: str) -> str:
    """A node's label without its ancestor's, for an outline."""
    return label.rpartition(" › ")[2]


def limit_tone(meets: bool | None) -> Tone:
    return "" if meets is None else "good" if meets else "bad"


def availability_cell(unavailability: float, meets: bool | None = None) -> Cell:
    text, odds = wording.availability(unavailability), wording.odds(unavailability)
    return Cell(text, 1 - unavailability, detail=odds, tone=limit_tone(meets))


def availability_figure(label: str, unavailability: float, meets: bool | None = None) -> Figure:
    verdict = "" if meets is None else "; within the limit" if meets else "; below the limit"
    return Figure(
        label, wording.availability(unavailability), wording.odds(unavailability) + verdict, limit_tone(meets)
    )


def line(curve: Curve, style: Style = "line", colour: int | None = None, *, name: str = "") -> Series:
    return Series(name or curve.label, [day_number(day) for day in curve.dates], curve.values, style, colour=colour)


def limit_label(most_unavailability: float) -> str:
    return f"Limit {wording.limit(1 - most_unavailability)}"


def limit_rules(most_unavailability: float | None) -> list[Rule]:
    return [Rule(limit_label(most_unavailability), y=most_unavailability, limit=True)] if most_unavailability else []


def caveats(notes: Iterable[str]) -> Iterator[Block]:
    if distinct := list(dict.fromkeys(notes)):
        yield Heading("Bear in mind")
        yield Bullets(distinct)
