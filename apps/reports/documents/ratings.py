"""Tables of ratings with their comments."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from apps.description.records import AnyRecord, Rating, each_rating
from apps.description.severity import is_red_flag, severity
from apps.description.site import Site
from apps.description.tables import NOT_APPLICABLE, NOT_INSPECTED, Indicator, State
from apps.description.timeline import look_up, rating_order
from apps.presentation.blocks import Cell, Column, Table, Tone
from apps.presentation.text import day
from apps.reliability.engine.findings import never_rated
from apps.reliability.engine.history import History
from apps.reports.documents.common import Period
from apps.reports.documents.notices import RECORD_NAMES

_STATELESS = {NOT_APPLICABLE: "Not applicable", NOT_INSPECTED: "Not inspected"}
_INFERRED_NOTE = "* The range is inferred, not read from the table's source."

Row = list[Cell]


class Rated(NamedTuple):
    """One rating of a record, beside the one that stood before it."""

    record: AnyRecord
    component: str
    indicator: Indicator
    rating: Rating
    state: State | None
    before: State | None


def rated(site: Site, records: Iterable[AnyRecord], period: Period) -> Iterator[Rated]:
    """The ratings made in the period. Of one day's inspections the worse stands, and a repair comes after them."""
    standing: dict[tuple[str, str], tuple[dt.date, Rating]] = {}
    earlier: dict[tuple[str, str], Rating] = {}  # what stood before the day of the rating that stands
    for record in sorted(records, key=lambda each: (each.date, each.kind == "repair")):
        for component, code, rating in each_rating(record):
            key = component, code
            date, held = standing.get(key, (None, None))
            rival = record.kind == "inspection" and date == record.date
            if held and not rival:
                earlier[key] = held
            if record.date in period:
                _, indicator, state = look_up(site, code, rating)
                before = look_up(site, code, earlier[key])[2] if key in earlier else None
                yield Rated(record, component, indicator, rating, state, before)
            outranked = held and rival and rating_order(site, code, rating) < rating_order(site, code, held)
            if rating.state != NOT_INSPECTED and not outranked:
                standing[key] = record.date, rating


def direction(site: Site, each: Rated) -> str:
    """One of "Worse", "Better" and nothing."""
    if not each.state or not each.before or (each.state.code, each.state.ci) == (each.before.code, each.before.ci):
        return ""
    return "Better" if severity(each.state, site.assumptions) < severity(each.before, site.assumptions) else "Worse"


def change_cell(site: Site, each: Rated) -> Cell:
    if word := direction(site, each):
        assert each.before is not None
        return Cell(word, detail=f"Was: {each.before.label}", tone="good" if word == "Better" else "bad")
    return Cell("" if not each.state else "Same" if each.before else "First rating", tone="muted")


def state_cells(site: Site, rating: Rating, state: State | None) -> Row:
    """The state with its comment, and its CI range with the score."""
    if state is None:
        return [Cell(_STATELESS[rating.state], detail=rating.comment, tone="muted"), Cell("–")]
    tone: Tone = "bad" if is_red_flag(state, site.assumptions) else ""
    score = "" if rating.score is None else f"score {rating.score:g}"
    return [
        Cell(state.label, detail=rating.comment, tone=tone),
        Cell(state.ci_label + "*" * bool(state.inferred), detail=score),
    ]


def by_component(site: Site, title: str, last: Column, rows: Mapping[str, Sequence[Row]], *, empty: str) -> Table:
    """Rows of indicator, state, CI and one more column, under their components in outline order."""
    tree = site.hierarchy
    lines = [line for code in tree.order if rows.get(code) for line in ([Cell(tree.labels[code])], *rows[code])]
    columns = [Column("Indicator", width=2.6), Column("State and comment", width=5.2), Column("CI", True, 0.8), last]
    return Table(title=title, columns=columns, rows=lines, note=_inferred_note(lines), empty=empty)


def in_force(history: History, records: Sequence[AnyRecord]) -> Table:
    site = history.site
    rows: dict[str, list[Row]] = {}
    exempt = {
        (component, code): (record.date, rating)
        for record in records
        for component, code, rating in each_rating(record)
        if rating.state == NOT_APPLICABLE
    }
    for code in site.hierarchy.in_service(history.date).intersection(site.hierarchy.components):
        condition, ref = history.condition(code), site.hierarchy.nodes[code].table
        own = rows[code] = []
        for track in (reading.track for reading in condition.readings.values()):
            own.append(
                [Cell(track.indicator.name), *state_cells(site, track.rating, track.state), _date(track.rated_on)]
            )
        for key in sorted(condition.not_applicable):
            date, rating = exempt[code, key]
            own.append([Cell(look_up(site, key, rating)[1].name), *state_cells(site, rating, None), _date(date)])
        for key in never_rated(history, code) if ref and own else ():
            name = site.table_index[ref or ""].by_code[key].name
            own.append([Cell(name), Cell("Never rated", tone="warning"), Cell("–"), Cell("–")])
    title = f"Ratings in force on {day(history.date)}"
    return by_component(site, title, Column("Rated on", width=1.2), rows, empty="Nothing has been rated.")


def of_period(site: Site, records: Iterable[AnyRecord], period: Period) -> Table:
    listed = [each for each in rated(site, records, period) if each.rating.comment or direction(site, each)]
    rows = [
        [
            Cell(day(each.record.date), detail=RECORD_NAMES[each.record.kind].capitalize()),
            Cell(site.hierarchy.labels[each.component], detail=each.indicator.name),
            *state_cells(site, each.rating, each.state),
            change_cell(site, each),
        ]
        for each in sorted(listed, key=lambda each: (each.record.date, not direction(site, each)))
    ]
    columns = [Column("Date", width=1.2), Column("Component", width=2.2), Column("State and comment", width=3.6)]
    return Table(
        title=f"Ratings that changed or have a comment, {period}",
        columns=[*columns, Column("CI", True, 0.8), Column("Change", width=2.2)],
        rows=rows,
        note=_inferred_note(rows),
        empty="No rating changed in the period, and none has a comment.",
    )


def _inferred_note(rows: Iterable[Row]) -> str:
    """The CI is the last cell but one."""
    return _INFERRED_NOTE if any(cell.text.endswith("*") for row in rows for cell in row[-2:-1]) else ""


def _date(date: dt.date) -> Cell:
    return Cell(day(date))
