from dataclasses import replace

import pytest

from apps.assets.selectors import structure_of
from apps.assets.services import create_site
from apps.conditions.models import ConditionTable, TableVersion
from apps.description.tables import builtin_tables
from apps.inspections.selectors import describe
from apps.inspections.services import submit_record
from tests.factories import brake

FIRST, SECOND = "indicators.0.states.0", "indicators.0.states.1"
TYPED = {"name": "Trash rake", "indicators.0.name": "Teeth", f"{FIRST}.text": "Sharp", f"{SECOND}.text": "Sharp"}


def latest(code):
    return ConditionTable.objects.get(code=code).latest.description


def test_search_looks_inside_tables_and_within_a_category(visit):
    assert "/tables/hoist-brake/" in visit("/tables/?q=slipping+limited").text
    assert "/tables/hoist-brake/" not in visit("/tables/?q=slipping+limited&category=electrical").text


def test_an_inferred_range_is_marked_with_its_reason_until_someone_changes_it(visit):
    table = next(each for each in builtin_tables() if any(state.inferred for state in each.indicators[0].states))
    position, state = next(each for each in enumerate(table.indicators[0].states) if each[1].inferred)
    assert f"Inferred</span><small>{state.inferred}" in visit(f"/tables/{table.code}/").text
    assert visit(f"/tables/{table.code}/copy/").send(code="ours").saved
    copy = latest("ours")
    assert (copy.indicators, copy.origin, copy.source) == (table.indicators, "owner", f"Adapted from {table.source}")
    assert visit("/tables/ours/edit/").send({f"indicators.0.states.{position}.low": str(state.ci[1])}).saved
    assert latest("ours").inferred_states == table.inferred_states - 1


def test_a_new_table_needs_no_codes_and_drops_its_blank_rows(visit, people):
    assert visit("/new-table/").send(TYPED).response.url == "/tables/trash-rake/"
    (indicator,) = latest("trash-rake").indicators
    assert indicator.code == "teeth"
    assert [(state.code, state.ci) for state in indicator.states] == [("sharp", (85, 100)), ("sharp-2", (40, 84))]
    assert visit("/tables/trash-rake/", people.inspector).response.status_code == 200
    assert visit("/tables/trash-rake/", people.outsider).response.status_code == 404


@pytest.mark.parametrize(
    ("field", "text", "cause"),
    [
        (f"{SECOND}.low", "90", "above the high end"),
        (f"{SECOND}.high", "101", "at most 100"),
        (f"{SECOND}.high", "", "required"),
        (f"{SECOND}.code", "not-inspected", "reserved"),
        ("indicators.0.weight", "-1", "at least 0"),
        ("code", "hoist-brake", "built-in"),
    ],
)
def test_bad_input_shows_at_its_field_and_saves_nothing(visit, field, text, cause):
    assert cause in visit("/new-table/").send(TYPED | {field: text}).error(field)
    assert not TableVersion.objects.exists()


def test_a_copy_takes_over_at_the_chosen_site_and_an_edit_leaves_old_ratings_on_their_version(
    site, dam, visit, people, now
):
    assert "Hoist brake × 2" in visit("/tables/hoist-brake/").text
    assert visit("/tables/hoist-brake/copy/").send(code="ours", sites=["mill"]).saved
    site.refresh_from_db()
    submit_record(site=site, record=brake(), actor=people.inspector)
    assert visit("/tables/ours/edit/").send({f"{FIRST}.low": "90"}).response.url == "/tables/ours@2/"
    site.refresh_from_db()
    assert structure_of(site).hierarchy.nodes["gate-1-brake"].table == "ours@2"
    assert now().hierarchy.nodes["gate-1-brake"].table == "hoist-brake"
    assert {each.ratings["gate-1-brake"]["holding"].table for each in describe(site).inspections} == {
        "hoist-brake",
        "ours",
    }
    page = visit("/tables/ours@2/").text
    assert all(text in page for text in ("from CI 85–100 to 90–100", "Test engineer", "Mill Dam"))
    assert "Mill Dam" not in visit("/tables/hoist-brake/").text
    assert "Mill Dam" not in visit("/tables/ours/", people.limited).text

    warned = visit("/tables/ours/edit/").send({"indicators.0.code": "grip"})
    assert ("Holding the gate: 1 rating" in warned.text, latest("ours").version) == (True, 2)
    assert not warned.send().saved
    assert warned.send({":accepted": "holding"}).saved


def test_a_copy_cannot_be_put_to_use_at_a_site_that_its_author_cannot_see(dam, visit, people):
    visit("/tables/hoist-brake/copy/", people.limited).send(sites=["dam"])
    assert dam.structures.count() == 1


def test_the_second_of_two_edits_of_a_table_is_told_before_it_replaces_the_first(visit):
    visit("/new-table/").send(TYPED)
    first, second = visit("/tables/trash-rake/edit/"), visit("/tables/trash-rake/edit/")
    assert first.send(name="First").saved
    told = second.send(name="Second")
    assert ("saved while you edited" in told.text, latest("trash-rake").name) == (True, "First")
    assert told.send().saved


def test_a_sites_own_table_hides_the_built_in_one_and_stops_claiming_its_publication_once_edited(now, visit, people):
    own = replace(now().table_index["hoist-brake"], name="Local brake")
    create_site(description=replace(now(), code="weir", name="Weir", tables=(own,)), actor=people.engineer)
    assert "/tables/hoist-brake/?site=weir" in visit("/sites/weir/structure/").text
    assert "Weir" not in visit("/tables/hoist-brake/").text
    assert visit("/tables/hoist-brake/edit/?site=weir").send({f"{FIRST}.low": "90"}).saved
    assert (latest("hoist-brake").origin, latest("hoist-brake").source) == ("owner", f"Adapted from {own.source}")
