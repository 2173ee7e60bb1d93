import datetime as dt

import pytest

from apps.assets import edits, provenance
from apps.assets.services import change_site
from apps.description import schema

BRAKE = "nodes/gate-1-brake/edit/"


def brake(now, gate=1):
    return now().hierarchy.nodes[f"gate-{gate}-brake"]


def test_every_input_of_a_component_is_saved(visit, now):
    typed = {
        "table": "carriage-brake",
        "distribution": "exponential",
        "k1": "2",
        "k3": "1.3",
        "duty": "25",
        "tests.0.efficiency": "65",
        "tests.0.hours": "2",
        "test_reading": "coverage",
        "start_failure": "0.1",
        "repair_hours": "48",
        "replace_at_age_years": "30",
        "replace_above": "5",
        "installed": "2001-02-03",
    }
    assert visit(BRAKE).send(typed, design_life_years="35").saved
    node = brake(now)
    assert (node.table, node.shape, node.handbook.k, node.handbook.duty) == ("carriage-brake", 1, (2, 1, 1.3), 0.25)
    assert (node.detects["partial-lift"], node.test_hours, node.test_reading) == (0.65, {"partial-lift": 2}, "coverage")
    assert (node.start_failure, node.repair_hours, node.replace_at_age_years, node.replace_above) == (
        0.001,
        48,
        30,
        0.05,
    )
    assert (node.installed, node.design_life_years) == (dt.date(2001, 2, 3), 35)
    assert node.sources["table"] == now().table_index["carriage-brake"].source
    assert "table 2-7" in node.sources["k"]
    assert brake(now, 2).table == "hoist-brake"


def test_a_library_part_brings_its_values_and_its_source(visit, now):
    assert visit(BRAKE).send(part="check-valve").saved
    node = brake(now)
    assert (node.handbook.life_years, node.shape, node.handbook.duty) == (45, 1.5, 0.1)  # the thesis, appendix C
    assert node.handbook.source == node.sources["shape"] == "Kalantarnia (2013), appendix C: Check valve"


def test_a_part_whose_life_was_typed_over_is_not_credited_to_the_library(visit, now):
    assert visit(BRAKE).send({":filled": "check-valve"}, part="check-valve", life_years="7").saved
    assert (brake(now).handbook.life_years, brake(now).handbook.source[:20]) == (7, "Set by Test engineer")


def test_the_six_state_model_takes_its_stages_and_repair_state(visit, now):
    assert visit(BRAKE).send(model="six-state", repair_to="1").saved
    assert brake(now).handbook.source == "Kalantarnia (2013), figure 4-6"
    assert visit(BRAKE).send({"stages.4.life_years": "9"}).saved
    handbook = brake(now).handbook
    assert (handbook.life_years, handbook.stages[0], handbook.stages[4], handbook.repair_to) == (
        None,
        (22, 2),
        (9, 3),
        1,
    )
    assert handbook.source.startswith("Set by")


def test_only_the_changed_values_lose_their_published_source(visit, now):
    before = brake(now)
    assert visit(BRAKE).send({"tests.0.efficiency": "50"}, shape="4", duty="20", source="Maker's manual").saved
    node = brake(now)
    for source in (
        node.sources["shape"],
        provenance.duty_source(node),
        provenance.efficiency_source(node, "partial-lift"),
    ):
        assert source.startswith("Maker's manual. Set by Test engineer")
    assert provenance.efficiency_source(node, "stoplog") == before.sources["detects"]
    assert node.handbook.source == provenance.life_source(before)


def test_a_change_made_outside_the_pages_loses_the_source_too(dam, people, now):
    before = brake(now)
    changed = schema.revise(before, {"shape": 4, "handbook": schema.dump(before.handbook) | {"life_years": 9}})
    change_site(site=dam, change=edits.put("nodes", changed.code, changed), actor=people.engineer)
    assert brake(now).sources["shape"].startswith("Set by")
    assert brake(now).handbook.source.startswith("Set by")
    assert "section 5.4" in provenance.duty_source(brake(now))


def test_like_parts_take_the_changes_and_keep_their_own_other_values(visit, now):
    assert visit("nodes/gate-2-brake/edit/").send(repair_hours="12").saved
    assert visit(BRAKE).send({":alike": "on"}, part="check-valve", note="Gate 1 only").saved
    other = brake(now, 2)
    assert (other.shape, other.handbook.life_years, other.repair_hours, other.note) == (1.5, 45, 12, "")
    assert other.handbook.source == other.sources["shape"] == brake(now).handbook.source
    assert now().hierarchy.nodes["gate-2-gears"].shape != 1.5


def test_two_people_who_change_different_fields_both_keep_their_change(visit, people, now):
    first, second = visit(BRAKE), visit(BRAKE, people.administrator)
    assert first.send(shape="4").saved
    assert second.send(weight="3").saved
    assert (brake(now).shape, brake(now).weight) == (4, 3)


def test_the_second_to_change_one_field_is_told_and_may_then_save_over_only_that(visit, people, now):
    first, second = visit(BRAKE), visit(BRAKE, people.administrator)
    assert first.send(shape="4", weight="3").saved
    told = second.send(shape="5")
    assert "set this to 4" in told.error("shape")
    assert brake(now).shape == 4
    assert "set this to 3" in told.send(weight="7").error("weight")
    assert told.send().saved
    assert (brake(now).shape, brake(now).weight) == (5, 3)


def test_a_change_to_a_like_part_is_not_overwritten_unseen(visit, now):
    mine = visit(BRAKE)
    assert visit("nodes/gate-2-brake/edit/").send(shape="4").saved
    assert "Gate 2 › Hoist brake shape to 4" in mine.send({":alike": "on"}, shape="5").text
    assert brake(now, 2).shape == 4


def test_bad_input_shows_at_its_field_and_changes_nothing(dam, visit):
    for node, field, text, cause in [
        ("gate-1-brake", "weight", "-1", "at least 0"),
        ("gate-1-brake", "shape", "NaN", "finite"),
        ("gate-1-brake", "installed", "2999-01-01", "future"),
        ("gate-1-brake", "tests.0.efficiency", "120", "at most 100%"),
        ("gate-1-brake", "table", "nonesuch", "Unknown table"),
        ("gate-1-brake", "part", "nonesuch", "Unknown handbook part"),
        ("gate-1-brake", "life_years", "", "required"),
        ("gate-1-brake", "parent", "gate-1-motor", "nothing can go under it"),
        ("gate-1-brake", "depends_on", "gate-1", "cycle"),
        ("gates", "needs", "3", "only 2"),
        ("gates", "parent", "gate-1", "cycle"),
        ("gates", "parent", "", "required"),
    ]:
        assert cause in visit(f"nodes/{node}/edit/").send({field: text}).error(field), (field, text)
    assert dam.structures.count() == 1


@pytest.mark.parametrize("name", ["Oil pump", "水泵"])
def test_a_group_and_a_component_are_added_without_inventing_codes(visit, now, name):
    assert visit("new-node/?kind=group&parent=gate-1").send(name="Lubrication").saved
    assert visit("new-node/?parent=gate-1-lubrication").send(name=name, table="bearings").saved
    (code,) = now().hierarchy.children["gate-1-lubrication"]
    assert (now().hierarchy.nodes[code].name, now().hierarchy.nodes[code].table) == (name, "bearings")
