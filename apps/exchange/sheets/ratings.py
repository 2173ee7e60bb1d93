"""The columns that rate an indicator, which inspections and repairs share."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from apps.description.records import Inspection, Rating, Repair, each_rating
from apps.description.resolution import resolve_record
from apps.description.site import Site
from apps.description.tables import NOT_APPLICABLE, NOT_INSPECTED, Indicator, Table
from apps.description.timeline import look_up
from apps.errors import InputError
from apps.exchange.sheets.names import Names, folded, names_of_tables
from apps.exchange.sheets.preview import Work, field_reader
from apps.tabular import Choices, Column, Row

EVERY_INDICATOR = "all"

RATING_COLUMNS = (
    Column("indicator", aliases=("indicator code", "indicator name")),
    Column("state", aliases=("state code", "state text", "condition state", "condition", "rating")),
    Column("score", "percent", aliases=("ci", "condition index", "condition score"), any_unit=True),
    Column("from score", "boolean"),
    Column("table", aliases=("condition table",)),
)
RATING_HEADER = ("indicator", "indicator name", "state", "state text", "score", "from score", "table")

Ratings = dict[str, dict[str, Rating]]


class RatingReader:
    """Histories repeat themselves, so each distinct rating is resolved once."""

    def __init__(self, work: Work, site: Site, *, component_column: str, comment_column: str) -> None:
        self.work, self.site = work, site
        self.component_column, self.comment_column = component_column, comment_column
        self.tables = names_of_tables(site)
        self.highest_score: float | None = None
        self._names: dict[tuple[str, str], Names] = {}
        self._resolved: dict[tuple[Any, ...], dict[str, Rating] | InputError] = {}

    def is_rated(self, row: Row) -> bool:
        return "state" in row.values or "score" in row.values or self.comment_column in row.values

    def add(self, row: Row, component: str, ratings: Ratings) -> None:
        """Put a row's rating among those of its record."""
        values, work = row.values, self.work
        comment = work.cell(row, self.comment_column, field_reader(Rating, "comment"))
        ref = work.cell(row, "table", self.tables.find) if "table" in values else self._usual_table(row, component)
        if ref is None or (work.is_faulty(row) and "state" not in values and "score" not in values):
            return
        key = (ref, values.get("indicator", ""), values.get("state", ""), values.get("score"), values.get("from score"))
        if not self.site.hierarchy.is_component(component):
            work.fail(row, self.component_column, f"'{component}' is a group; rate the components under it")
            return
        if key not in self._resolved:
            try:
                self._resolved[key] = self._resolve(component, self.site.table_index[ref], *key[1:])
            except InputError as error:
                self._resolved[key] = InputError(error.place, error.cause)
        found = self._resolved[key]
        if isinstance(found, InputError):
            work.fail(row, found.place, found.cause)
            return
        held = ratings.setdefault(component, {})
        for code, rating in found.items():
            rating = replace(rating, comment=comment) if comment else rating
            if code not in held:
                held[code] = rating
            elif held[code] == rating:
                work.remark(row, "A row that repeats an earlier one counts once")
            else:
                work.fail(row, "indicator", f"an earlier row of this record rates '{code}' of '{component}' otherwise")

    def _usual_table(self, row: Row, component: str) -> str | None:
        ref = self.site.hierarchy.nodes[component].table
        if ref is None:
            cause = (
                "has no condition table to be rated against"
                if self.site.hierarchy.is_component(component)
                else "is a group; rate the components under it"
            )
            self.work.fail(row, self.component_column, f"'{component}' {cause}")
        return ref

    def _resolve(
        self, component: str, table: Table, indicator: str, state: str, score: float | None, from_score: bool | None
    ) -> dict[str, Rating]:
        """Indicator → rating. A fault's place is its column."""
        column = "indicator"
        ratings: dict[str, Rating] = {}
        try:
            indicators = self._indicators(table, indicator)
            column = "score"
            score = None if score is None else field_reader(Rating, "score")(score)
            for each in indicators:
                column = "state" if state or score is None else "score"
                code = self._state(table, each, state)
                rating = Rating(state=code, score=score, table=table.ref, from_score=bool(from_score))
                record = Inspection(date=self.work.today, ratings={component: {each.code: rating}})
                column = "score" if code in each.by_code else column
                ratings |= resolve_record(self.site, record, today=self.work.today).ratings[component]
        except InputError as error:
            raise InputError(column, error.cause) from None
        for rating in ratings.values():
            if rating.from_score:
                self.highest_score = max(self.highest_score or 0, rating.score or 0)
        return ratings

    def _indicators(self, table: Table, text: str) -> tuple[Indicator, ...]:
        if (table.ref, "") not in self._names:
            self._names[table.ref, ""] = Names("indicator", {each.code: [each.name] for each in table.indicators})
        names = self._names[table.ref, ""]
        if (folded(text) == EVERY_INDICATOR and not names.matches(text)) or (not text and len(names.codes) == 1):
            return table.indicators
        if not text:
            choices = ", ".join(table.by_code)
            raise InputError("", f"is required: choose from {choices}, or write '{EVERY_INDICATOR}' to rate each alike")
        return (table.by_code[names.find(text)],)

    def _state(self, table: Table, indicator: Indicator, text: str) -> str:
        """A state's code. Other text, such as a score or 'n/a', is left for the resolution to judge."""
        key = (table.ref, indicator.code)
        if key not in self._names:
            self._names[key] = state_names(indicator)
        return self._names[key].find(text) if self._names[key].matches(text) else text.removesuffix("%").strip()


def state_names(indicator: Indicator) -> Names:
    return Names(
        "state", {NOT_APPLICABLE: [], NOT_INSPECTED: []} | {each.code: [each.text] for each in indicator.states}
    )


def rating_cells(site: Site, record: Inspection | Repair) -> Iterator[tuple[str, list[object], str]]:
    """(component, the cells under `RATING_HEADER`, comment) for each rating of a resolved record."""
    for component, code, rating in each_rating(record):
        _, indicator, state = look_up(site, code, rating)
        text = state.text if state else ""
        cells: list[object] = [code, indicator.name, rating.state, text, rating.score, rating.from_score or None]
        yield component, [*cells, rating.table], rating.comment


def state_choices(indicator: Indicator) -> Choices:
    """States by their text, or by their code where the text would not do."""
    names = state_names(indicator)
    states = [
        each.text if 0 < len(each.text) < 256 and names.matches(each.text) == [each.code] else each.code
        for each in indicator.states
    ]
    return Choices((*states, "not applicable", "not inspected"))
