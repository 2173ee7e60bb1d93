from dataclasses import replace

import pytest

from apps.assets import edits
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.assets.services import change_site
from apps.conditions.models import TableVersion
from apps.errors import ConflictError
from apps.exchange.imports import dams
from apps.exchange.imports.running import check_file, import_file
from apps.exchange.sheets import export_sheet, write_sheets
from apps.inspections.services import submit_record
from tests.factories import brake, days_ago

TABLE = "table,version,indicator,state,ci low,ci high\nours,{0},wear,none,{1},100\nours,{0},wear,worn,0,39\n"
DAMS = "Dam Name,NID ID\nInvented A,TX99998\nInvented B,TX99999\n"


def quiet(share, message):
    pass


def node(site, code="gate-1-brake"):
    site.refresh_from_db()
    return structure_of(site).hierarchy.nodes[code]


def test_a_record_that_arrives_between_the_check_and_the_lock_is_not_added_twice(weir, source, people):
    def meanwhile(share, message):
        if message.startswith("Storing"):
            submit_record(site=Site.objects.get(), record=brake(), actor=people.inspector)

    file = source("inspections", f"date,component,indicator,state\n{days_ago(0)},gate-1-brake,holding,slips", weir)
    outcome = import_file(file, meanwhile)
    assert (outcome.imported, outcome.present, weir.records.count()) == (False, 1, 1)


def test_a_changed_table_becomes_the_next_version_and_its_components_move(weir, load):
    assert load("tables", TABLE.format("", 40)).new == 1
    assert load("hierarchy", "code,table\ngate-1-brake,ours", weir).changed == 1
    outcome = load("tables", TABLE.format("", 50), weir)
    assert (outcome.changed, node(weir).table) == (1, "ours@2")
    assert any("Weir" in note for note in outcome.notes)
    assert not load("tables", TABLE.format("", 50)).imported


def test_a_table_keeps_the_version_that_its_file_gives(people, load):
    assert [load("tables", TABLE.format(3, 40)).imported for _ in range(2)] == [True, False]
    assert TableVersion.objects.get().version == 3


def test_a_table_that_is_built_in_or_used_out_of_sight_cannot_be_changed(weir, load, people):
    assert "built-in" in load("tables", TABLE.format("", 40).replace("ours", "hoist-brake")).errors[0].cause
    load("tables", TABLE.format("", 40))
    load("hierarchy", "code,table\ngate-1-brake,ours", weir)
    assert "cannot see" in load("tables", TABLE.format("", 50), actor=people.limited).errors[0].cause


def test_an_edited_export_changes_a_value_once_and_does_not_keep_its_old_source(weir, load):
    held = structure_of(weir)
    edited = edits.put("nodes", "gate-1-brake", replace(node(weir), shape=4.5))(held)
    file = write_sheets([export_sheet("hierarchy", edited)], "csv")
    assert [load("hierarchy", file, weir).changed for _ in range(2)] == [1, 0]
    assert (node(weir).shape, node(weir).sources["shape"][:6]) == (4.5, "Set by")
    load("hierarchy", "code,source: shape\ngate-1-brake,Our own study", weir)
    assert node(weir).sources["shape"] == "Our own study"


def test_a_preview_of_a_hierarchy_changes_nothing_and_cannot_overwrite_a_later_edit(weir, source, people):
    file = source("hierarchy", "code,weight\ngate-1-brake,7", weir)
    seen = check_file(file, quiet)
    assert seen.sample.rows[0][-1].endswith("to 7") and Site.objects.get().structure_version == 1
    change_site(
        site=weir, change=edits.put("nodes", "gate-1-brake", replace(node(weir), weight=9)), actor=people.engineer
    )
    with pytest.raises(ConflictError, match="after the preview"):
        import_file(file, quiet, overwrites=seen.overwrites)
    assert node(weir).weight == 9


def test_an_exported_hierarchy_makes_a_new_site_once(weir, load):
    file = write_sheets([export_sheet("hierarchy", structure_of(weir))], "csv")
    facts = {"name": "Lower Weir", "commissioned": "1999-01-01", "time_zone": "America/Winnipeg"}
    first, second = (load("hierarchy", file, **facts) for _ in range(2))
    assert (first.sites, second.imported, second.errors) == (("lower-weir",), False, ())
    made = structure_of(Site.objects.get(code="lower-weir"))
    assert (made.nodes, made.time_zone) == (structure_of(weir).nodes, "America/Winnipeg")


def test_dams_are_added_all_or_none_and_once(people, load, source, monkeypatch):
    create = dams.create_site
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(dams, "create_site", lambda **given: 1 / 0 if Site.objects.exists() else create(**given))
        load("nid", DAMS)
    assert "limit here is 1" in check_file(replace(source("nid", DAMS), most_sites=1), quiet).errors[0].cause
    assert not Site.objects.exists()
    assert [load("nid", DAMS).new for _ in range(2)] == [2, 0]


def test_a_stray_full_stop_after_its_code_does_not_split_a_table(people, load):
    assert load("tables", TABLE.format("", 40).replace("\nours", "\nours.", 1)).new == 1
