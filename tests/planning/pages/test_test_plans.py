import datetime as dt
from dataclasses import replace

from apps.accounts.models import AuditEvent
from apps.assets import edits
from apps.assets.selectors import structure_of
from apps.assets.services import change_site
from apps.planning.analyses.testplan import TEST_PLAN
from apps.planning.maxima import maxima_under
from apps.presentation.drawings import Drawing
from apps.programme.compliance.equipment import Equipment
from apps.programme.compliance.rules import builtin_rule_sets
from tests.factories import form_values
from tests.planning import stored
from tests.planning.engine.small_sites import lift

FORM = "/sites/dam/planning/test-plan/"
QUICK = stored.QUICK | {"charts": None}


def adoption(job):
    return f"{FORM}{job.pk}/adopt/"


def maxima(*more_tests):
    site = stored.dam(tests=[lift("partial-lift"), lift("full-travel", 15), *more_tests])
    dry = ("full-travel", *(test["code"] for test in more_tests))
    equipment = Equipment(
        gates=("gate-1", "gate-2"), spill_tests=("partial-lift", "full-travel"), full_travel_tests=dry
    )
    return {code: each.years for code, each in maxima_under(site, equipment, builtin_rule_sets().values()).items()}


def test_a_rule_binds_the_test_that_meets_it_most_often():
    # 18 CFR 12.54 asks for a spill each year, and FEMA for full travel within ten.
    assert maxima() == {"partial-lift": 1, "full-travel": 10}


def test_a_test_that_another_relieves_is_not_stretched_beyond_today():
    assert maxima(lift("stoplog", 5)) == {"partial-lift": 1, "stoplog": 10, "full-travel": 15}


def test_a_test_of_one_gate_relieves_no_other_gate():
    assert maxima(lift("stoplog", 5, scope=["gate-1"]))["full-travel"] == 10


def test_the_form_starts_from_the_sites_costs_limit_and_rules(people, add_site, client_of):
    add_site(stored.dam(availability_limit=0.995))
    values = form_values(client_of(people.manager).get(FORM))
    assert values["limit"] == ["0.5"]
    assert (values["test_costs.1.key"], values["test_costs.1.value"]) == (["full-travel"], ["50000"])
    assert [values[f"max_intervals_years.{row}.value"] for row in "01"] == [["1"], ["10"]]


def test_a_plan_is_shown_with_its_charts_and_reaches_the_tab_and_the_pdf(people, dam, client_of, run):
    client = client_of(people.manager)
    job = run(client, FORM, QUICK | {"charts": "true", "test_costs.0.value": 3000, "seed": 7})
    result = TEST_PLAN.result_of(job)
    assert (job.inputs["seed"], result.today.test_cost) == (7, 20 * (3000 / 1 + 50_000 / 8))  # equation 5-5
    page = client.get(job.get_absolute_url())
    for title in ("The three plans", "Cost against unavailability", "Optimum against the cost of failure"):
        assert title in page.text
    (surface,) = (block for block in page.context["blocks"] if isinstance(block, Drawing))
    assert len(surface.shapes) > len(result.surfaces[0].x_years) * len(result.surfaces[0].y_years)
    assert "The crew plan costs" in client_of(people.inspector).get("/sites/dam/planning/").text
    assert client.get(f"/jobs/{job.pk}/pdf/").content.startswith(b"%PDF")


def test_one_planned_test_gets_a_curve_for_a_surface(people, dam, client_of, run):
    client = client_of(people.engineer)
    job = run(client, FORM, QUICK | {"charts": "true", "tests": "full-travel"})
    assert "Cost against the interval: full-travel" in client.get(job.get_absolute_url()).text


def test_a_limit_out_of_reach_names_the_components_in_the_way(people, dam, client_of, run):
    client = client_of(people.manager)
    job = run(client, FORM, QUICK | {"limit": "1e-9", "min_interval_years": 0.5})
    page = client.get(job.get_absolute_url()).text
    assert "No test plan meets the limit" in page
    assert "Components in the way" in page
    assert "does not meet the availability limit" in client.get(adoption(job)).text


def test_a_plan_without_any_cost_is_refused_at_its_field(people, dam, client_of, submit):
    page = submit(client_of(people.manager), FORM, QUICK | {"test_costs.0.value": 0, "test_costs.1.value": 0})
    assert "Cost of one test: give the cost of at least one" in page.text


def test_adopting_shows_what_lapses_first_and_then_changes_what_is_due(people, dam, client_of, run, worker):
    client = client_of(people.manager)
    job = run(client, FORM, QUICK | {"max_intervals_years.1.value": 2})
    planned = TEST_PLAN.result_of(job).crew.tests[1]
    assert planned.lapses  # the last was four years ago
    assert "Would lapse at once: full-travel." in client.get(adoption(job)).text
    assert structure_of(dam).test_index["full-travel"].interval_years == 8

    with worker():
        assert client.post(adoption(job)).status_code == 302
    dam.refresh_from_db()
    test = structure_of(dam).test_index["full-travel"]
    assert test.interval_years == planned.interval_years <= 2
    assert [(past.until, past.interval_years) for past in test.past_intervals] == [(dam.today, 8)]
    assert dam.due_items.get(code="full-travel").due_on <= dam.today + dt.timedelta(days=731)
    assert AuditEvent.objects.get(action="adopted").actor == people.manager
    assert "Adopted by Test manager" in client.get("/sites/dam/planning/").text
    assert "already adopted" in client.post(adoption(job)).text


def test_a_plan_whose_test_types_have_changed_is_refused(people, dam, client_of, run):
    client = client_of(people.manager)
    job = run(client, FORM, QUICK)
    dearer = replace(structure_of(dam).test_index["full-travel"], cost=90_000)
    change_site(site=dam, change=edits.put("tests", "full-travel", dearer), actor=people.engineer)
    for response in (client.get(adoption(job)), client.post(adoption(job))):
        assert response.status_code == 409
        assert "changed since this plan was made (full-travel)" in response.text
    dam.refresh_from_db()
    assert structure_of(dam).test_index["full-travel"] == dearer


def test_only_a_manager_of_the_site_adopts(people, dam, client_of, run):
    job = run(client_of(people.manager), FORM, QUICK)
    clients = [client_of(who) for who in (people.engineer, people.inspector, people.outsider)]
    assert [client.get(FORM).status_code for client in clients] == [200, 403, 404]
    assert [client.post(adoption(job)).status_code for client in clients] == [403, 403, 404]


def test_adopting_warns_of_a_plan_that_set_the_rules_aside(people, dam, client_of, run):
    client, free = client_of(people.manager), {"respect_rules": None, "max_intervals_years:entries": None}
    page = client.get(adoption(run(client, FORM, QUICK | free | {"failure_cost": 1000}))).text
    assert "full-travel would be every 20 years, and it should be at least every 10 years" in page
    assert "It had no maximum interval" in page
