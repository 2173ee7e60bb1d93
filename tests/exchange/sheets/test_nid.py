import datetime as dt

import pytest

from apps.description.validation import check_structure
from apps.exchange.sheets import export_dams, read_sheet, write_sheets
from tests.support import third_party

HEAD = "Dam Name,NID ID,Other Structure ID,State,Year Completed,Spillway Type,Outlet Gate Type,Hazard"


def test_the_washington_download():
    content = third_party("nid/washington-2022.csv").read_bytes()
    preview = read_sheet("nid", b"Data Last Updated:,2026-9-23\n" + content)
    # Counted in the file: 10 spillways are "Uncontrolled" and 6 "None".
    assert (preview.rows, preview.errors, len(preview.new)) == (100, (), 84)
    for dam in preview.new:
        site = dam.site()
        check_structure(site, today=dt.date(2026, 1, 1))
        assert (site.records, site.time_zone) == ((), "America/Los_Angeles")
    again = read_sheet("nid", content, existing=[dam.code.lower() for dam in preview.new])
    assert (again.new, again.present) == ((), preview.new)
    for format in ("csv", "xlsx"):
        assert read_sheet("nid", write_sheets([export_dams(preview.new)], format)).new == preview.new


@pytest.mark.parametrize(
    ("outlets", "gate_type", "count"),
    [
        ("S2;T4", "radial", 4),
        ("Vertical Lift - 3", "vertical", 3),
        ("Tainter (radial)", "radial", None),
        ("", None, None),
    ],
)
def test_the_type_and_number_of_gates_are_taken_where_given(load, outlets, gate_type, count):
    (dam,) = load("nid", HEAD, f"Invented,TX99999,,Texas,1960,Controlled,{outlets},H").new
    site = dam.site()
    assert (dam.gate_type, dam.gate_count) == (gate_type, count)
    assert (site.dam_class, site.time_zone, site.commissioned.year) == ("High hazard", "America/Chicago", 1960)
    assert ("one gate" in site.description) == (count is None)
    assert f"gate-{count or 1}" in site.hierarchy.nodes


def test_an_ungated_dam_is_left_out_unless_its_gates_are_counted(load):
    rows = ["A,TX99998,,,,Uncontrolled,,,", "B,TX99999,,,,Uncontrolled,,,2"]
    preview = load("nid", f"{HEAD},Number of Gates", *rows)
    assert [(dam.name, dam.layout.gates) for dam in preview.new] == [("B", 2)]
    assert any("no gates" in note and "row 2" in note for note in preview.notes)


def test_structures_of_one_dam_are_separate_and_a_clash_of_ids_is_a_fault(load, faults):
    rows = ["A,TX99999,,,,,,", "A dike,TX99999,S001,,,,,", "A,TX99999,,,,,,"]
    assert [dam.code for dam in load("nid", HEAD, *rows).new] == ["TX99999", "TX99999S001"]
    assert faults("nid", HEAD, *rows, "B,TX99999,,,,,,") == [(5, "NID ID")]
