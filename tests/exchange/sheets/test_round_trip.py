import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.description import schema
from apps.description.nodes import Node
from apps.description.records import GateTest, Inspection, Repair
from apps.description.resolution import resolve_site
from apps.description.site import Site, today_in
from apps.exchange.sheets import KINDS, export_sheet, read_sheet, template_sheets, write_sheets
from apps.tabular import to_csv

SITE_KINDS = ["tables", "hierarchy", "inspections", "tests", "repairs"]
HISTORY = """
inspections:
  - {date: 2019-05-01, id: a, author: Zoë, comment: "-5 °C", node: gate-1, status: reviewed, reviewer: Al,
     reviewed_on: 2019-06-01, review_comment: "@Zoë",
     ratings: {gears-1: {wear: {score: 20, comment: "=SUM(A1)"}, running: {state: smooth, score: 1.125}}}}
  - {date: 2019-05-01, id: b, amends: a, reason: Wrong gate, withdrawn: true}
  - {date: 2020-05-01, id: c, ratings: {gears-2: {wear: broken, running: not-inspected}}}
  - {date: 2020-05-01, id: d, status: draft, ratings: {power: {wear: {state: none, table: machine}}}}
tests_performed:
  - {date: 2020-05-01, id: e, time: "09:30:15", test: lift, nodes: [gate-2, gate-1], passed: false, cause: gears-2,
     opening_percent: 12.5, power_source: standby, readings: [{name: Current, value: -1.125, unit: A}]}
  - {date: 2020-05-02, id: f, test: lift, readings: [{name: Load (peak), value: 1}, {name: Load (peak), value: 2}]}
  - {date: 2020-05-03, id: g, test: lift}
  - {date: 2020-05-03, id: h, test: lift}
repairs:
  - {date: 2020-06-01, id: i, node: gears-2, predates_finding: true}
  - {date: 2020-07-01, id: j, time: "10:00", node: gate-2, replaced: true, comment: "+ oil",
     ratings: {gears-2: {wear: {state: light, comment: Used part}, running: smooth}}}
"""


def exported(kind, site, format):
    return write_sheets([export_sheet(kind, site)], format)


def rebuilt(site, format):
    copy = Site(code=site.code, name=site.name, synthetic=True, nodes=(Node(code="spillway", name="?"),))
    copy = replace(copy, commissioned=site.commissioned, tests=site.tests)
    for kind in SITE_KINDS:
        preview = read_sheet(kind, exported(kind, site, format), copy)
        assert preview.errors == ()
        copy = preview.site
    return copy


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_a_site_is_rebuilt_exactly_from_its_exports(site_with, format):
    site = site_with(HISTORY)
    assert rebuilt(site, format) == site


def test_the_history_above_uses_every_field_of_a_record(site_with):
    """So that a new field cannot go without a column unnoticed."""
    used = {name for record in site_with(HISTORY).records for name in schema.dump(record)}
    assert used == {name for cls in (Inspection, GateTest, Repair) for name in schema.field_defaults(cls)}


@pytest.mark.parametrize("kind", SITE_KINDS)
@pytest.mark.parametrize("ids", [True, False])
def test_a_site_holds_all_of_its_own_export(site_with, kind, ids):
    site = site_with(HISTORY if ids else HISTORY.replace("id: c,", "").replace("id: g,", "").replace("id: h,", ""))
    preview = read_sheet(kind, exported(kind, site, "csv"), site)
    assert (preview.errors, preview.new, preview.changed) == ((), (), ())
    assert preview.present


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_an_untouched_template_changes_nothing(site, kind, format):
    preview = read_sheet(kind, write_sheets(template_sheets(kind, site), format), site)
    assert (preview.errors, preview.new, preview.changed) == ((), (), ())


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    text=st.text(
        st.characters(min_codepoint=1, exclude_categories=["Cs"]) | st.sampled_from("=+-@'\";\r\n()"), max_size=30
    ),
    format=st.sampled_from(["csv", "xlsx"]),
)
def test_any_text_in_a_record_comes_back_unchanged(site, text, format):
    text = f"{text}."
    about = {"date": "2020-05-01", "author": text, "comment": text}
    ratings = {"power": {"holding": {"state": "holds", "comment": text}}}
    readings = [{"name": text, "value": 1, "unit": text}]
    site = replace(
        site,
        inspections=(schema.load(Inspection, about | {"id": "a", "ratings": ratings}),),
        tests_performed=(schema.load(GateTest, about | {"id": "b", "test": "lift", "readings": readings}),),
    )
    site = resolve_site(site, today=today_in("UTC"))
    assert rebuilt(site, format) == site


@pytest.mark.parametrize("kind", SITE_KINDS)
def test_damaged_cells_give_a_valid_site_or_errors_that_say_where(site, site_with, kind):
    chance, refused = random.Random(kind), 0
    sheet = export_sheet(kind, site_with(HISTORY))
    clean = [list(row) for row in sheet.rows]
    junk = [None, "?", -1, 1e300, "x" * 300, "2999-01-01", "gate-1", "all", "[{", "1; x", "yes", "not-inspected"]
    junk += [cell for row in clean for cell in row if cell]
    for _ in range(120):
        rows = [list(row) for row in chance.choices(clean, k=chance.randrange(2)) + clean]
        for _ in range(chance.randint(1, 3)):
            chance.choice(rows)[chance.randrange(len(sheet.header))] = chance.choice(junk)
        preview = read_sheet(kind, to_csv(sheet.header, rows), site)
        refused += bool(preview.errors)
        assert all(error.cause and (error.row or "node" in error.cause) for error in preview.errors)
        if not preview.errors:
            assert resolve_site(schema.load(Site, schema.dump(preview.site)), today=today_in("UTC")) == preview.site
    assert refused > 40
