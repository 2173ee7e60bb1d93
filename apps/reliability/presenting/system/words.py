"""Words and cells that the system's results share."""

import calendar
from collections.abc import Iterator, Sequence

from apps.presentation.blocks import Cell, Figure, Note
from apps.presentation.text import day
from apps.reliability import wording
from apps.reliability.engine.system import Subject

MODELS = {"condition": "Condition model", "handbook": "Handbook model"}
INCOMPLETE = "It relies on a part that counts as working only because nothing is known of it."


def months(numbers: Sequence[int]) -> str:
    return ", ".join(calendar.month_abbr[number] for number in numbers) or "All year"


def years(count: float) -> str:
    return "1 year" if count == 1 else f"{wording.number(count)} years"


def basis(subject: Subject) -> str:
    """One sentence on what the figures refer to."""
    demand = f"scenario “{subject.scenario_name}”" if subject.scenario else "the site's own logic"
    during = f", in {months(subject.months)} only" if subject.months else ""
    return f"{MODELS[subject.model]}, {demand}, mean over the {years(subject.years)} from {day(subject.as_of)}{during}."


def caveats(subject: Subject) -> Iterator[Note]:
    if subject.incomplete:
        yield Note(INCOMPLETE, "warning", "The result is incomplete.")
    yield from (Note(text, "warning") for text in subject.notes)


def chance(probability: float) -> str:
    """The chance of something that is not a demand failing: "1 in 125"."""
    if probability <= 0 or probability >= 1:
        return "certain" if probability >= 1 else "not expected"
    if probability > 0.995:
        return "almost certain"
    return wording.odds(probability).removeprefix("fails ").replace(" demands", "").replace(" demand", "")


def chance_cell(probability: float) -> Cell:
    return Cell(wording.number(probability), probability, detail=chance(probability))


def number_cell(value: float | None) -> Cell:
    """`None` is infinite, as the engines give it."""
    return Cell("Infinite") if value is None else Cell(wording.number(value), value)


def unavailability_figure(label: str, unavailability: float) -> Figure:
    return Figure(label, wording.number(unavailability), wording.both_ways(unavailability))
