"""A component's ratings through the years."""

from apps.description.records import GateTest
from apps.description.severity import is_red_flag
from apps.description.site import Site
from apps.description.timeline import look_up
from apps.presentation.blocks import Cell, Column, Table
from apps.presentation.text import day


def rating_history(site: Site, code: str, records_url: str) -> Table:
    """Each rating that is the first, differs from the one before or has a comment; the latest first."""
    rows = []
    states: dict[str, str] = {}
    for record in sorted(site.effective_records, key=lambda record: (record.date, record.kind)):
        for key, rating in ({} if isinstance(record, GateTest) else record.ratings.get(code, {})).items():
            _, indicator, state = look_up(site, key, rating)
            if state is None or (states.get(key) == state.code and not rating.comment):
                continue
            states[key] = state.code
            who = ", ".join(filter(None, [record.kind.capitalize(), record.author]))
            rows.append(
                [
                    Cell(day(record.date), record.date, detail=who, url=f"{records_url}{record.id}/"),
                    Cell(indicator.name),
                    Cell(
                        state.label, detail=rating.comment, tone="bad" if is_red_flag(state, site.assumptions) else ""
                    ),
                    Cell(state.ci_label),
                ]
            )
    return Table(
        title="Its ratings over time",
        columns=["Date", "Indicator", Column("State", width=3), Column("CI", True, 0.6)],
        rows=rows[::-1],
        note="A rating that repeats the one before without a comment is left out.",
        empty="It has never been rated.",
    )
