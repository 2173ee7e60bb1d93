"""The report of one inspection, with its photos."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from apps.description.records import Inspection
from apps.description.severity import is_red_flag
from apps.description.site import Site
from apps.description.tables import NOT_INSPECTED
from apps.presentation.blocks import Block, Cell, Column, Facts, Figure, Figures, Heading, Note, Table, Text
from apps.presentation.pdf import Document, Photo, Photos, Signer
from apps.presentation.text import day
from apps.reliability import wording
from apps.reports.documents import notices, ratings
from apps.reports.documents.common import Period, records_until, signing, site_facts

TITLE = "Inspection report"
_CHANGE = Column("Change", width=1.6)
_METHOD = (
    "The inspector picked one state for each indicator. A state has a range of condition index (CI), from 100, as new, "
    "to 0, failed. A red flag is a state whose range has its middle below {red_flag_ci:g}. Each rating is compared "
    "with the one before it, as the records stood when this report was made."
)


@dataclass(frozen=True)
class Picture:
    jpeg: bytes
    component: str = ""
    indicator: str = ""
    caption: str = ""


def inspection_document(
    site: Site, inspection: Inspection, pictures: Sequence[Picture], *, absent_photos: int, date: dt.date
) -> Document:
    """`absent_photos` counts those that the inspection names and the server does not hold."""
    history = records_until(site, inspection.date)
    found = [
        each
        for each in ratings.rated(site, history, Period(inspection.date, inspection.date))
        if each.record is inspection
    ]
    left_out = _left_out(site, inspection)
    gaps = [
        (sum(each.rating.state == NOT_INSPECTED for each in found), "indicator", "marked as not inspected"),
        (sum(map(len, left_out.values())), "indicator", "of the inspected part left without a rating"),
        (absent_photos, "photo", "not on the server"),
    ]
    amended = (
        [Note(f"The reason given: {inspection.reason}", "", "This inspection was amended.")]
        if inspection.amends
        else []
    )
    blocks = [
        *_summary(site, inspection, found, len(pictures)),
        Heading("Ratings"),
        Text(_METHOD.format(red_flag_ci=site.assumptions.red_flag_ci), "small"),
        _table(site, "Every rating, with its comment", found, "Nothing was rated."),
        *([_left_out_table(site, left_out)] if left_out else []),
        Heading("Photos"),
        Photos(list(_photos(site, pictures, found))) if pictures else Text("This inspection has no photos."),
        *signing(
            "This report states what the inspection recorded.",
            Signer("Inspected by", inspection.author),
            Signer("Reviewed by", inspection.reviewer),
        ),
    ]
    review = ", ".join(
        filter(None, [inspection.reviewer, day(inspection.reviewed_on) if inspection.reviewed_on else ""])
    )
    return Document(
        title=TITLE,
        subtitle=f"{site.name}, {day(inspection.date)}",
        date=date,
        facts=[
            *site_facts(site),
            ("Part inspected", site.hierarchy.labels[inspection.node] if inspection.node else "Whole site"),
            ("Inspected", ", ".join(filter(None, [inspection.author, day(inspection.date)]))),
            ("Reviewed", (review or "Yes") if inspection.status == "reviewed" else "Not yet"),
        ],
        notices=[*notices.unreviewed([inspection]), *notices.incomplete(gaps), *amended, *notices.provenance(site)],
        blocks=blocks,
    )


def _summary(site: Site, inspection: Inspection, found: Sequence[ratings.Rated], photos: int) -> Iterator[Block]:
    flagged = [each for each in found if each.state and is_red_flag(each.state, site.assumptions)]
    changed = [each for each in found if ratings.direction(site, each)]
    worse = sum(ratings.direction(site, each) == "Worse" for each in changed)
    rated = [each for each in found if each.state]
    yield Heading("Findings")
    yield Figures(
        [
            Figure("Red flags", f"{len(flagged)}", tone="bad" if flagged else ""),
            Figure("Worse than before", f"{worse}", f"and {len(changed) - worse} better", "warning" if worse else ""),
            Figure(
                "Ratings",
                f"{len(rated):,}",
                f"on {wording.plural(len({each.component for each in rated}), 'component')}",
            ),
            Figure("Photos", f"{photos}"),
        ]
    )
    yield _table(site, "Red flags", flagged, "This inspection rated no indicator in a red-flag state.")
    yield _table(site, "Other ratings that changed", [each for each in changed if each not in flagged], "None.")
    comments = [("Inspector's comment", inspection.comment), ("Reviewer's comment", inspection.review_comment)]
    yield Facts([(name, comment) for name, comment in comments if comment])


def _table(site: Site, title: str, found: Sequence[ratings.Rated], empty: str) -> Table:
    rows = defaultdict(list)
    for each in found:
        state = ratings.state_cells(site, each.rating, each.state)
        rows[each.component].append([Cell(each.indicator.name), *state, ratings.change_cell(site, each)])
    return ratings.by_component(site, title, _CHANGE, rows, empty=empty)


def _left_out(site: Site, inspection: Inspection) -> dict[str, list[str]]:
    """For each component of the inspected part, the names of the indicators that the record does not mention."""
    tree, left_out = site.hierarchy, {}
    present = tree.in_service(inspection.date)
    for code in tree.components_below(inspection.node or tree.root):
        given = inspection.ratings.get(code, {})
        ref = next((rating.table for rating in given.values()), tree.nodes[code].table)
        if code in present and ref:
            left_out[code] = [each.name for each in site.table_index[ref].indicators if each.code not in given]
    return {code: names for code, names in left_out.items() if names}


def _left_out_table(site: Site, left_out: dict[str, list[str]]) -> Table:
    return Table(
        title="Left without a rating",
        columns=["Component", Column("Indicators", width=2)],
        rows=[[site.hierarchy.labels[code], "; ".join(names)] for code, names in left_out.items()],
        note="An earlier rating of these, if there is one, still stands.",
    )


def _photos(site: Site, pictures: Sequence[Picture], found: Sequence[ratings.Rated]) -> Iterator[Photo]:
    order = {code: position for position, code in enumerate(site.hierarchy.order)}
    shown = {(each.component, each.indicator.code): each for each in found}
    for number, picture in enumerate(sorted(pictures, key=lambda each: order.get(each.component, -1)), start=1):
        rated = shown.get((picture.component, picture.indicator))
        state = f"{rated.indicator.name}: {rated.state.label}" if rated and rated.state else ""
        place = site.hierarchy.labels.get(picture.component, "General")
        yield Photo(picture.jpeg, f"Photo {number}. {place}", f"{state}\n{picture.caption}")
