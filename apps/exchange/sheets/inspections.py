"""Inspection history: one row for each rating."""

from collections.abc import Iterator

from apps.description.records import Inspection
from apps.description.site import Site, today_in
from apps.exchange.sheets.history import reconcile
from apps.exchange.sheets.identity import with_ids
from apps.exchange.sheets.lookups import states_sheet, tables_in_use
from apps.exchange.sheets.names import Names, node_names
from apps.exchange.sheets.preview import Preview, Work
from apps.exchange.sheets.ratings import RATING_COLUMNS, RATING_HEADER, RatingReader, rating_cells, state_choices
from apps.exchange.sheets.records import (
    COMMENT_ALIASES,
    HISTORY_COLUMNS,
    HISTORY_HEADER,
    Gatherer,
    history_cells,
    rows_of_site,
)
from apps.tabular import Column, Row, Sheet

COLUMNS = (
    Column("date", "date", ("inspection date", "date inspected", "inspected on"), required=True, may_be_blank=True),
    Column("component", aliases=("component code", "node", "component name", "part"), required=True, may_be_blank=True),
    Column("group", aliases=("gate", "parent")),
    *RATING_COLUMNS,
    Column("comment", aliases=COMMENT_ALIASES),
    Column("inspector", aliases=("author", "inspected by", "by")),
    Column("inspection comment"),
    Column("part inspected"),
    *HISTORY_COLUMNS,
)

_FIELDS = {"date": "date", "inspector": "author", "inspection comment": "comment", "part inspected": "node"}


def read(work: Work, site: Site) -> Preview[Inspection]:
    if "state" not in work.headings and "score" not in work.headings:
        work.fail(None, "", "there is no column 'state' or 'score'")
        return work.finish()
    names = node_names(site.hierarchy, "component")
    gatherer = Gatherer(work, Inspection, _FIELDS, together=("date", "author", "node"))
    ratings = RatingReader(work, site, component_column="component", comment_column="comment")
    for row in rows_of_site(work, site):
        rated = ratings.is_rated(row)
        if not (rated or "record id" in row.values or "inspection comment" in row.values):
            if not work.is_faulty(row):
                work.remark(row, "Rows with neither a state nor a score were left out")
            continue
        record = gatherer.add(row, node=work.cell(row, "part inspected", names.find))
        if rated and (component := _component(work, row, site, names)):
            ratings.add(row, component, record.ratings)
            if "date" in row.values and component not in site.hierarchy.in_service(row.values["date"]):
                work.remark(row, "A component is rated on a day when it was not part of the site")
    if ratings.highest_score is not None and ratings.highest_score <= 10:
        work.notes.append("No score is above 10. Scores run from 0 (failed) to 100 (as new): check the scale.")
    return reconcile(work, site, "inspection", gatherer.built())


def _component(work: Work, row: Row, site: Site, names: Names) -> str | None:
    if "component" not in row.values:
        work.fail(row, "component", "is required")
        return None
    text = row.values["component"]
    if "group" not in row.values or not names.matches(text):
        return work.attempt(row, "component", names.find, text)
    group = row.values["group"]
    # A column headed "Gate" often holds only the gate's number.
    groups = names.matches(group) or names.matches(f"{work.headings['group']} {group}")
    if not groups:
        return work.attempt(row, "group", names.find, group)
    inside = [code for code in names.matches(text) if any(each in groups for each in site.hierarchy.lineage(code))]
    if len(inside) != 1:
        work.fail(row, "component", f"fits {'more than one' if inside else 'no'} component of '{groups[0]}'")
        return None
    return inside[0]


def export(site: Site) -> Sheet:
    rating = ("component", "component name", *RATING_HEADER, "comment")

    def rows() -> Iterator[list[object]]:
        for record in with_ids(site, site.inspections):
            lines: list[list[object]] = [
                [component, site.hierarchy.labels[component], *cells, comment]
                for component, cells, comment in rating_cells(site, record)
            ]
            first = [record.author, record.comment, record.node, *history_cells(record)]
            later = [record.author, None, record.node, *history_cells(record, first=False)]
            lines = lines or [[None] * len(rating)]
            for place, line in enumerate(lines):
                yield [record.date, *line, *(later if place else first)]

    header = ["date", *rating, "inspector", "inspection comment", "part inspected", *HISTORY_HEADER]
    return Sheet("Inspections", header, rows())


def template(site: Site) -> list[Sheet]:
    """A row for each indicator of each component in service, and every state with its range."""
    tree = site.hierarchy
    present = tree.in_service(today_in(site.time_zone))
    choices = {
        (table.ref, each.code): state_choices(each) for table in tables_in_use(site) for each in table.indicators
    }
    rows = []
    for code in tree.components:
        if code in present and (ref := tree.nodes[code].table):
            table = site.table_index[ref]
            for each in table.indicators:
                states = "; ".join(f"{state.code} ({state.ci_label})" for state in each.states)
                what = [code, tree.labels[code], each.code, each.name]
                rows.append([None, *what, choices[table.ref, each.code], None, None, None, states])
    header = ["date", "component", "component name", "indicator", "indicator name", "state", "score", "comment"]
    sheet = Sheet("Inspections", [*header, "inspector", "possible states"], rows, widths={"state": 50, "comment": 40})
    return [sheet, states_sheet(site)]
