"""Repairs and replacements: one row for each, or one for each of the ratings that it carries."""

from collections.abc import Iterator

from apps.description.records import Repair
from apps.description.site import Site
from apps.exchange.sheets import records
from apps.exchange.sheets.history import marked_repairs, reconcile
from apps.exchange.sheets.identity import with_ids
from apps.exchange.sheets.lookups import node_sheet, states_sheet, tables_in_use
from apps.exchange.sheets.names import node_names
from apps.exchange.sheets.preview import Preview, Work
from apps.exchange.sheets.ratings import RATING_COLUMNS, RATING_HEADER, RatingReader, rating_cells
from apps.tabular import Column, Sheet

COLUMNS = (
    Column("date", "date", ("repair date", "date repaired", "repaired on"), required=True),
    Column("time", "time"),
    Column("component", aliases=("component code", "node", "component name", "part"), required=True),
    # Its heading is what tells a file of repairs from one of inspections.
    Column("replaced", "boolean", ("replacement",), required=True, may_be_blank=True),
    Column("comment", aliases=("work done", *records.COMMENT_ALIASES, "description")),
    Column("repaired by", aliases=("author", "by")),
    Column("rated component"),
    *RATING_COLUMNS,
    Column("rating comment"),
    Column("predates finding", "boolean"),
    *records.HISTORY_COLUMNS,
)

_FIELDS = {
    "date": "date",
    "time": "time",
    "component": "node",
    "replaced": "replaced",
    "comment": "comment",
    "repaired by": "author",
    "predates finding": "predates_finding",
}


def read(work: Work, site: Site) -> Preview[Repair]:
    names = node_names(site.hierarchy, "component")
    gatherer = records.Gatherer(work, Repair, _FIELDS, together=("date", "time", "node", "author"))
    ratings = RatingReader(work, site, component_column="rated component", comment_column="rating comment")
    for row in records.rows_of_site(work, site):
        node = work.cell(row, "component", names.find)
        record = gatherer.add(row, node=node)
        component = work.cell(row, "rated component", names.find) if "rated component" in row.values else node
        if component and (ratings.is_rated(row) or "indicator" in row.values):
            ratings.add(row, component, record.ratings)
    return reconcile(work, site, "repair", gatherer.built())


def export(site: Site) -> Sheet:
    rating = ("rated component", *RATING_HEADER, "rating comment")

    def rows() -> Iterator[list[object]]:
        for record in with_ids(site, marked_repairs(site)):
            lines: list[list[object]] = [[code, *cells, comment] for code, cells, comment in rating_cells(site, record)]
            lines = lines or [[None] * len(rating)]
            for place, line in enumerate(lines):
                yield [
                    *(record.date, record.time, record.node, site.hierarchy.labels[record.node], record.replaced),
                    *(None if place else record.comment, record.author, *line, record.predates_finding or None),
                    *records.history_cells(record, first=not place),
                ]

    header = ["date", "time", "component", "component name", "replaced", "comment", "repaired by", *rating]
    return Sheet("Repairs", [*header, "predates finding", *records.HISTORY_HEADER], rows())


def template(site: Site) -> list[Sheet]:
    indicators = [each for table in tables_in_use(site) for each in table.indicators]
    choices = {
        "component": [site.hierarchy.labels[code] for code in site.hierarchy.order],
        "replaced": ["yes", "no"],
        "indicator": sorted({each.code for each in indicators}),
        "state": sorted({state.code for each in indicators for state in each.states}),
    }
    header = ["date", "time", "component", "replaced", "comment", "repaired by", "indicator", "state", "score"]
    sheet = Sheet("Repairs", header, [], choices, widths={"component": 40, "comment": 40})
    return [sheet, node_sheet(site), states_sheet(site)]
