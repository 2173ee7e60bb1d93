import datetime as dt
import io

import openpyxl
import pytest

from apps.description.records import Rating, Reading
from apps.exchange.sheets import read_sheet, template_sheets, write_sheets

HEAD = "date,component,indicator,state,score"


def test_states_are_found_by_code_text_or_score_and_components_by_code_or_name(load):
    (record,) = load(
        "inspections",
        HEAD,
        "2020-05-01,GEARS-1,Wear,> 1 MM,",
        "2020-05-01,Gate 2 gears,wear,,90",
        "2020-05-01,gears-2,running,N/A,",
        "2020-05-01,Power,,50,",
    ).new
    assert record.ratings == {
        "gears-1": {"wear": Rating(state="light", table="machine")},
        "gears-2": {
            "wear": Rating(state="none", score=90, from_score=True, table="machine"),
            "running": Rating(state="not-applicable", table="machine"),
        },
        "power": {"holding": Rating(state="creeps", score=50, from_score=True, table="hoist-brake")},
    }


def test_a_gate_column_tells_like_components_apart_and_all_rates_every_indicator(load):
    (record,) = load("inspections", "date,gate,component,indicator,CI", "2020-05-01,2,Gears,all,60").new
    assert {code: each.state for code, each in record.ratings["gears-2"].items()} == {
        "wear": "light",
        "running": "smooth",
    }


def test_every_fault_is_listed_and_nothing_is_imported(load):
    preview = load(
        "inspections",
        HEAD,
        "2020-05-01,gears-1,wear,light,",
        "2020-05-01,Gears,wear,light,",
        "2020-05-01,gate-1,wear,light,",
        "2020-05-01,gears-2,rust,light,",
        "2999-05-01,gears-2,wear,shiny,",
        "2020-05-01,gears-2,wear,light,95",
        ",gears-2,wear,,101",
        "2020-05-01,gears-1,wear,none,",
        "2020-05-02,gears-1,,,50",
    )
    assert [(error.row, error.column) for error in preview.errors] == [
        *[(3, "component"), (4, "component"), (5, "indicator"), (6, "date"), (6, "state"), (7, "score")],
        *[(8, "date"), (8, "score"), (9, "indicator"), (10, "indicator")],
    ]
    assert "gears-1, gears-2" in preview.errors[0].cause
    assert (preview.rows, preview.new, preview.site) == (9, (), None)


def test_an_unclear_date_order_is_a_question(load):
    lines = ["inspections", HEAD, "03/04/2020,power,,holds,"]
    preview = load(*lines)
    assert (preview.question.option, preview.summary()["errors"][0]["row"]) == ("date_order", 2)
    assert load(*lines, date_order="mdy").new[0].date == dt.date(2020, 3, 4)


@pytest.mark.parametrize(
    ("kind", "head", "rows"),
    [
        ("inspections", HEAD, ["2020-05-01,gears-1,wear,,50", "2020-05-01,power,,holds,"]),
        ("tests", "date,test,gate,result", ["2020-05-01,Full lift,1,OK", "2020-05-01,lift,Gate 2,failed"]),
        ("repairs", "date,component,replaced", ["2020-05-01,gears-1,yes", "2020-05-01,power,"]),
    ],
)
def test_importing_twice_adds_nothing_and_the_order_of_rows_does_not_matter(load, kind, head, rows):
    first = load(kind, head, *rows)
    assert first.new
    assert {each.id for each in load(kind, head, *rows[::-1], rows[0]).new} == {each.id for each in first.new}
    again = load(kind, head, *rows, into=first.site)
    assert (again.errors, again.new, len(again.present)) == ((), (), len(first.new))


def test_a_file_that_has_grown_adds_only_its_new_ratings(load, site_with):
    held = site_with("inspections: [{date: 2020-05-01, id: typed, author: Ann, ratings: {gears-1: {wear: light}}}]")
    lines = ["inspections", HEAD, "2020-05-01,gears-1,wear,light,", "2020-05-01,gears-2,wear,none,"]
    preview = load(*lines, into=held)
    assert [list(record.ratings) for record in preview.new] == [["gears-2"]]
    assert load(*lines, into=preview.site).new == ()


def test_an_old_file_does_not_bring_back_a_withdrawn_record(load, site_with):
    held = site_with(
        "inspections: [{date: 2020-05-01, id: a, ratings: {gears-1: {wear: broken}}},"
        " {date: 2020-05-01, id: b, amends: a, withdrawn: true}]"
    )
    preview = load("inspections", HEAD, "2020-05-01,gears-1,wear,broken,", into=held)
    assert (preview.new, [each.id for each in preview.present]) == ((), ["a"])


def test_a_stored_record_cannot_be_changed_through_its_id(faults, site_with):
    held = site_with("inspections: [{date: 2020-05-01, id: a, ratings: {gears-1: {wear: light}}}]")
    assert faults("inspections", f"{HEAD},record id", "2020-05-01,gears-1,wear,none,,a", into=held) == [
        (2, "record id")
    ]


def test_amendments_must_have_an_original(faults):
    rows = [f"2020-05-01,lift,pass,{each}" for each in ["a,b", "b,a", "c,missing"]]
    assert faults("tests", "date,test,result,record id,amends", *rows) == [(2, "amends"), (4, "amends")]


def test_rows_of_other_sites_are_left_out(load, faults):
    rows = ["Sample dam,2020-05-01,power,,holds,", "Other dam,2020-05-02,power,,failed,"]
    assert [each.date.day for each in load("inspections", f"dam,{HEAD}", *rows).new] == [1]
    assert faults("inspections", f"dam,{HEAD}", rows[1]) == [(None, "dam")]


def test_scores_on_another_scale_are_pointed_out(load):
    assert "check the scale" in load("inspections", HEAD, "2020-05-01,power,,,4").notes[0]


def test_a_gate_test_with_its_readings(load):
    head = "date,time,test,gates,result,cause,opening %,power,Reading: Motor current (A)"
    (test,) = load("tests", head, "2020-05-01,2:30 pm,lift,Gate 1; gate-2,FAIL,gears-1,25%,generator,12.5").new
    assert (test.time, test.nodes, test.passed, test.cause) == (dt.time(14, 30), ("gate-1", "gate-2"), False, "gears-1")
    assert (test.opening_percent, test.power_source) == (25, "standby")
    assert test.readings == (Reading(name="Motor current", value=12.5, unit="A"),)


def test_a_gate_test_is_never_assumed_to_have_passed(faults):
    rows = ["2020-05-01,lift,,", "2020-05-01,drop,maybe,", "2020-05-01,lift,pass,gears-1"]
    assert faults("tests", "date,test,result,cause", *rows) == [(2, "result"), (3, "test"), (3, "result"), (4, "cause")]


def test_the_repair_of_a_failed_part_must_rate_it_again(load, faults, site_with):
    held = site_with("inspections: [{date: 2020-05-01, ratings: {gears-1: {wear: broken}}}]")
    head = "date,component,replaced,indicator,state"
    assert faults("repairs", head, "2020-06-01,gears-1,no,,", into=held) == [(2, "state")]
    assert len(load("repairs", head, "2020-06-01,gears-1,no,wear,light", into=held).new) == 1


def test_the_template_can_be_filled_in_from_its_own_lists(site):
    book = openpyxl.load_workbook(io.BytesIO(write_sheets(template_sheets("inspections", site), "xlsx")))
    page = book["Inspections"]
    assert [cell.value for cell in page[3]][1:4] == ["gears-1", "Gate 1 › Gears", "wear"]
    rule = next(rule for rule in page.data_validations.dataValidation if "F3" in rule.sqref)
    offered = [cell.value for (cell,) in book["Choices"][rule.formula1.split("!")[1].replace("$", "")]]
    assert offered == ["< 1 mm", "> 1 mm", "Broken", "not applicable", "not inspected"]
    page["A3"], page["F3"] = dt.date(2020, 5, 1), offered[1]
    book.save(buffer := io.BytesIO())
    (record,) = read_sheet("inspections", buffer.getvalue(), site).new
    assert record.ratings == {"gears-1": {"wear": Rating(state="light", table="machine")}}


def test_progress_rises_to_one(load):
    shares = []
    load("inspections", HEAD, "2020-05-01,power,,holds,", progress=lambda share, message: shares.append(share))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
