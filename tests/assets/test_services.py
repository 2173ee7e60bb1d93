from dataclasses import replace

import pytest

from apps.accounts.models import AuditEvent
from apps.assets import edits
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.assets.services import change_site
from apps.assets.tables import edit_table
from apps.conditions.services import create_table
from apps.description import schema
from apps.description.nodes import Node
from apps.errors import ConflictError, InputError
from apps.inspections.selectors import describe
from apps.inspections.services import submit_record
from tests.factories import brake


def edit_node(site, actor, code, **changes):
    node = replace(structure_of(site).hierarchy.nodes[code], **changes)
    return change_site(site=site, change=edits.put("nodes", code, node), actor=actor)


def test_an_edit_makes_a_version_and_an_audit_event_of_what_differs(site, people):
    edit_node(site, people.engineer, "gate-1", name="North gate")
    assert structure_of(site).hierarchy.nodes["gate-1"].name == "North gate"
    assert structure_of(site, 1).hierarchy.nodes["gate-1"].name == "Gate 1"
    event = AuditEvent.objects.first()
    assert (event.subject_id, event.before, event.after) == ("gate-1", {"name": "Gate 1"}, {"name": "North gate"})


@pytest.mark.parametrize(
    ("code", "changes", "message"),
    [
        ("gates", {"parent": "gate-1"}, "makes a cycle"),
        ("gates", {"needs": 3}, "needs: is 3, but the node has only 2"),
        ("gate-1", {"weight": -1}, "weight: must be at least 0"),
        ("gate-1", {"weight": float("nan")}, "weight: expected a finite number"),
        ("gate-1-brake", {"table": None}, "not removed"),
        ("gate-1-brake", {"table": "no-such"}, "unknown table"),
    ],
)
def test_a_bad_edit_names_its_place_and_changes_nothing(site, people, code, changes, message):
    with pytest.raises(InputError, match=message):
        edit_node(site, people.engineer, code, **changes)
    assert Site.objects.get().structure_version == 1


def test_a_rated_component_is_neither_deleted_nor_made_a_group(site, people):
    child = Node(code="pad", name="Pad", parent="gate-1-brake")
    for change, message in [(edits.put("nodes", "gate-1-brake", None), "retire"), (edits.add("nodes", child), "under")]:
        with pytest.raises(InputError, match=message):
            change_site(site=site, change=change, actor=people.engineer)


def test_a_new_test_interval_applies_from_today(site, people):
    test = structure_of(site).test_index["partial-lift"]
    for years in (7, 9):
        longer = replace(structure_of(site).test_index[test.code], interval_years=years)
        new = change_site(site=site, change=edits.put("tests", test.code, longer), actor=people.engineer)
    past = new.test_index[test.code].past_intervals
    assert [(each.until, each.interval_years) for each in past] == [(site.today, test.interval_years)]


def test_editing_a_table_moves_components_on_and_old_ratings_keep_their_version(site, people):
    engineer = people.engineer
    stored = create_table(table=replace(structure_of(site).table_index["hoist-brake"], code="ours"), actor=engineer)
    change_site(site=site, change=edits.use_table("ours", instead_of="hoist-brake"), actor=engineer)
    submit_record(site=site, record=brake(id="old", days=2), actor=engineer)
    data = schema.dump(stored.latest.description)
    data["indicators"][0]["states"][2]["ci"] = [20, 39]
    edited = schema.load(type(stored.latest.description), data)
    edit_table(stored=stored, table=edited, actor=engineer, based_on=1)
    submit_record(site=site, record=brake(id="offline", days=1), actor=engineer, structure_version=2)
    submit_record(site=site, record=brake(id="new"), actor=engineer)
    tables = {each.id: each.ratings["gate-1-brake"]["holding"].table for each in describe(site).inspections}
    assert tables == {"first": "hoist-brake", "old": "ours", "offline": "ours", "new": "ours@2"}
    with pytest.raises(ConflictError, match="version 2 was saved while"):
        edit_table(stored=stored, table=replace(edited, name="Other"), actor=engineer, based_on=1)


def test_a_site_is_seen_by_its_organisation_and_by_limited_users_who_are_members(site, people):
    def sees(user):
        return Site.objects.visible_to(user).exists() and site.records.visible_to(user).exists()

    assert [sees(user) for user in (people.inspector, people.outsider, people.limited)] == [True, False, False]
    site.members.add(people.limited, people.outsider)
    assert [sees(user) for user in (people.outsider, people.limited)] == [False, True]
