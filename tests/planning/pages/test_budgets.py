import pytest

from apps.jobs.models import Job
from apps.planning.analyses.budget import BUDGET
from tests.factories import form_values
from tests.planning import stored

FORM = "/budget/"
COSTS = {"budget": 1000, "repair:dam:gears-1": 900, "replace:dam:gears-1": 5000, "repair:weir:gears-1": 900}


@pytest.fixture
def sites(add_site):
    return [add_site(stored.dam(code=code, name=code.title())) for code in ("dam", "weir")]


def test_red_flags_are_proposed_and_the_dearer_failure_gets_the_money(people, sites, client_of, run):
    client = client_of(people.manager)
    assert "Red flag, Wear" in client.get(FORM).text
    job = run(client, FORM, COSTS | {"failure:dam": 1e6, "failure:weir": 2e6})
    assert [(each.site, each.label) for each in BUDGET.result_of(job).options if each.chosen] == [
        ("weir", "Repair gears-1")
    ]
    assert "What can wait" in client.get(job.get_absolute_url()).text
    assert client.get(f"/jobs/{job.pk}/pdf/").content.startswith(b"%PDF")
    assert form_values(client.get(FORM))["replace:dam:gears-1"] == ["5000"]


def test_adding_a_part_keeps_what_was_typed(people, sites, client_of, submit):
    values = form_values(submit(client_of(people.manager), FORM, COSTS | {"add:dam": "gate-2", ":edit": "more:dam"}))
    assert (values["repair:dam:gate-2"], values["repair:dam:gears-1"]) == ([""], ["900"])
    assert not Job.objects.exists()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"budget": 5}, "Give the cost of at least one"),
        (COSTS | {"repair:dam:gears-1": "lots"}, "Cost to repair gears-1 at Dam: expected a finite number"),
        (COSTS | {"failure:dam": 5}, "Cost of a failure at Weir: give one for every site"),
    ],
)
def test_a_faulty_cost_is_named(people, sites, client_of, submit, values, message):
    assert message in submit(client_of(people.manager), FORM, values).text


def test_a_budget_covers_only_the_sites_that_its_user_sees(people, sites, client_of, run):
    everything = run(client_of(people.manager), FORM, COSTS)
    sites[0].members.add(people.limited)
    client = client_of(people.limited)
    assert "Weir" not in client.get(f"{FORM}?site=weir&site=dam&from={everything.pk}").text
    assert client.get(everything.get_absolute_url()).status_code == 404
    job = run(client, FORM, COSTS | {"site": ["dam", "weir"]})
    assert {option["site"] for option in job.inputs["options"]} == {"dam"}
    assert "no site to repair" in client_of(people.outsider).get(FORM).text
    assert client_of(people.inspector).get(FORM).status_code == 403
