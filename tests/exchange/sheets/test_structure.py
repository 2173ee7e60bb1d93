from dataclasses import replace

import pytest

TABLE = "table,indicator,state,state text,ci low,ci high"


def test_a_hierarchy_changes_only_what_it_has_columns_for(load, site):
    preview = load("hierarchy", "code,weight", "GEARS-1,4", "gears-2,", "gate-1,1")
    nodes = site.hierarchy.nodes
    assert preview.changed == (replace(nodes["gears-1"], weight=4), replace(nodes["gears-2"], weight=1))
    assert (preview.new, preview.present, len(preview.site.nodes)) == ((), (nodes["gate-1"],), 6)


@pytest.mark.parametrize(
    "lines",
    [
        ["name,parent,table", "Gate 3,,", "Gears,Gate 3,Machine"],
        ["path,table", "Spillway / Gate 3,", "Gate 3 > Gears,machine"],
    ],
)
def test_nodes_need_no_codes_and_are_not_added_twice(load, lines):
    preview = load("hierarchy", *lines)
    found = [(node.code, node.parent, node.table) for node in preview.new]
    assert found == [("gate-3", "spillway", None), ("gears", "gate-3", "machine")]
    assert load("hierarchy", *lines, into=preview.site).present == preview.new


def test_a_hierarchy_can_make_a_new_site(load, faults):
    site = load("hierarchy", "name,parent", "Mill dam,", "Gate,Mill dam", into=None).site
    assert (site.code, site.name, site.hierarchy.components) == ("mill-dam", "Mill dam", ["gate"])
    assert faults("hierarchy", "name,parent", "Mill dam,", "Gate,", into=None) == [(3, "parent")]


def test_every_fault_of_a_hierarchy_is_listed(faults):
    rows = [
        *["a,A,nowhere,-1,,", "b,B,b,,,", "c,C,gate-1,,3,", "d,D,gate-1,,,nothing", "a,A,,,,"],
        *["gears-1,Gears,gate-1,,,", "e e,E,gate-1,,,", "f,,gate-1,,,"],
    ]
    assert faults("hierarchy", "code,name,parent,weight,needs,table", *rows) == [
        *[(2, "parent"), (2, "weight"), (3, "parent"), (4, "needs"), (5, "table"), (6, "code"), (7, "table")],
        *[(8, "code"), (9, "name")],
    ]


def test_a_table_needs_no_codes(load):
    lines = ["tables", "table,indicator,description,min,max", "Sump pump,Oil leak,< 5 ml,70,100"]
    preview = load(*lines, "Sump pump,Oil leak,> 5 ml,0,69")
    (table,) = preview.new
    assert (table.code, table.name, table.indicators[0].code) == ("sump-pump", "Sump pump", "oil-leak")
    assert [(each.code, each.text) for each in table.indicators[0].states] == [
        ("under-5-ml", "< 5 ml"),
        ("over-5-ml", "> 5 ml"),
    ]


def test_an_edited_table_becomes_the_next_version_once(load, site):
    lines = ["tables", TABLE, "MACHINE,WEAR,NONE,Like new,80,100"]
    preview = load(*lines)
    (table,) = preview.changed
    assert (table.ref, table.name, list(table.by_code["wear"].by_code)) == ("machine@2", "Machine", ["none"])
    assert preview.site.tables == (*site.tables, table)
    assert load(*lines, into=preview.site).present == (table,)


def test_every_fault_of_a_table_is_listed(faults):
    rows = ["t,i,a,,50,40", "t,i,b,,0,101", "t,i,c,,0,9", "t,i,c,,10,20", "t,,d,,0,9", "hoist-brake,i,a,,0,9"]
    expected = [(2, "ci low"), (3, "ci high"), (5, "state"), (6, "indicator"), (7, "table")]
    assert faults("tables", TABLE, *rows) == expected
