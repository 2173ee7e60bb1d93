import csv
import datetime as dt
import html
import io
import json
import re
from dataclasses import replace

import pytest

from apps.description.records import Inspection, Rating
from apps.inspections.services import submit_record
from apps.jobs.models import Job
from apps.reliability import questions
from apps.reliability.engine.openpsa import analyse, read_open_psa
from apps.reliability.recompute import recompute
from tests.factories import days_ago, form_values
from tests.reliability.dams import BOTH_GATES, GATE, LOAD_REJECTION, POWER, annual_flood_failure, two_gates

SYSTEM = "/sites/dam/system/"
TABS = ("", "cut-sets/", "importance/", "over-time/", "test-interval/", "component/")
CLOSED_FORM = 1e-9


@pytest.fixture
def dam(add_site):
    return add_site(two_gates())


@pytest.fixture
def client(dam, people, client_of):
    return client_of(people.engineer)


def rows(client, path, table, **query):
    text = client.get(path, query | {"export": f"{table}.csv"}).content.decode("utf-8-sig")
    return list(csv.reader(io.StringIO(text)))[1:]


def series(page):
    charts = (json.loads(html.unescape(each)) for each in re.findall(r'data-chart="([^"]*)"', page.text))
    return {each["name"]: each for chart in reversed(list(charts)) for each in chart["series"]}


def test_a_teammate_sees_every_page_and_an_outsider_none(dam, people, client_of):
    inspector, outsider = client_of(people.inspector), client_of(people.outsider)
    for path in (*TABS, "scenarios/", "scenarios/flood/", "fault-tree.pdf", "open-psa.xml"):
        page = inspector.get(SYSTEM + path, {"node": "extras"})
        assert (path, page.status_code, outsider.get(SYSTEM + path).status_code) == (path, 200, 404)
    assert inspector.get(f"{SYSTEM}uncertainty/").status_code == 403


def test_only_the_condition_models_figures_are_said_to_be_uncalibrated(client):
    for model, said in [("condition", True), ("handbook", False)]:
        assert ("not calibrated" in client.get(f"{SYSTEM}component/", {"model": model}).text) == said


def test_a_scenarios_cut_sets_and_importance_match_the_closed_form(client):
    sets = rows(client, f"{SYSTEM}cut-sets/", "minimal-cut-sets-by-contribution", scenario="trip")
    assert [row[:2] for row in sets] == [["Power <b 3 kV", "1"], ["Left + Right", "2"]]
    assert [float(row[2]) for row in sets] == pytest.approx([POWER, GATE**2], rel=CLOSED_FORM)
    power = rows(client, f"{SYSTEM}importance/", "importance", scenario="trip")[0]
    expected = [POWER, 1 - GATE**2 / LOAD_REJECTION, LOAD_REJECTION / GATE**2, 1 / LOAD_REJECTION, 1 - GATE**2]
    assert list(map(float, power[1:])) == pytest.approx(expected, rel=CLOSED_FORM)
    page = client.get(f"{SYSTEM}cut-sets/", {"scenario": "trip"}).text
    assert "1 single point of failure" in page
    assert "This fault alone stops it: Power &lt;b 3 kV" in page


def test_a_branch_of_the_tree_opens_and_closes_by_its_link(client):
    def follow(page):
        href = re.search(r'<a href="([^"#]*)#[^>]*aria-label="Gates\.', page)[1]
        return client.get(SYSTEM + html.unescape(href)).text

    opened = client.get(SYSTEM, {"scenario": "trip"}).text
    closed = follow(opened)
    assert ['aria-label="Left.' in page for page in (opened, closed, follow(closed))] == [True, False, True]
    assert "Gates. Unavailability 4.0 × 10⁻⁴. AND" in closed
    assert "<b 3" not in opened
    assert client.get(SYSTEM, {"open": f"x.-1.99.².{'9' * 5000}"}).status_code == 200


def test_the_export_is_of_the_chosen_date_and_scenario(client):
    def probability(**query):
        return analyse(read_open_psa([("dam.xml", client.get(f"{SYSTEM}open-psa.xml", query).content)])).probability

    assert probability() == pytest.approx(BOTH_GATES, rel=CLOSED_FORM)
    assert probability(scenario="flood", flow=2000) == pytest.approx(LOAD_REJECTION, rel=CLOSED_FORM)
    # 1 - exp(-1/200), a year after the pump's test
    assert probability(node="pump", as_of="2013-05-01") == pytest.approx(0.004988, rel=1e-3)


def test_the_longest_interval_of_a_constant_rate_is_twice_the_limit_over_the_rate(client):
    query = {"node": "pump", "limit": "0.005", "efficiencies": "100", "new": "true"}
    ((_, years),) = rows(client, f"{SYSTEM}component/", "longest-interval-that-meets-0005", **query)
    # The mean is λT / 2, less 0.3% for the curve's bend and up to 1% for the horizon's last, unfinished interval.
    assert float(years) == pytest.approx(2 * 0.005 * 200, rel=0.015)


def test_only_a_structure_has_six_states_and_they_add_up_to_one(client):
    drawn = series(client.get(f"{SYSTEM}component/", {"node": "pier", "repair_to": 2, "years": 10}))
    states = [each["y"][-1] for name, each in drawn.items() if name[0].isdigit()]
    assert (len(states), sum(states)) == (6, pytest.approx(1, abs=1e-4))
    assert "six states" not in client.get(f"{SYSTEM}component/", {"node": "pump", "repair_to": 2, "years": 10}).text


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"years": "101"}, "Years ahead: must be at most 100"),
        ({"node": "nowhere"}, "Part: unknown node"),
        ({"as_of": "2999-01-01"}, "From date: must be within 100 years"),
        ({"model": "neither"}, "Model: expected one of"),
    ],
)
def test_a_bad_question_is_refused_at_its_field_on_every_tab(client, query, message):
    for tab in TABS:
        page = client.get(SYSTEM + tab, query)
        assert (tab, page.status_code, message in page.text) == (tab, 400, True)
    assert client.get(f"{SYSTEM}open-psa.xml", query).status_code == 400


def test_too_much_work_is_refused(add_site, people, client_of, monkeypatch):
    site = two_gates()
    add_site(replace(site, tests=(replace(site.tests[0], interval_years=1 / 365),)))
    client = client_of(people.engineer)
    assert "must be at most 16 for a site with this many" in client.get(SYSTEM, {"years": 17}).text
    monkeypatch.setattr(questions, "_MOST_SECONDS", -1)
    assert "ask for fewer years" in client.get(f"{SYSTEM}test-interval/", {"node": "pump"}).text


def test_scenarios_are_stored_with_inspections_and_the_latest_day_only(dam, client, people):
    def stored():
        return [each.date for each in dam.assessments.all() if each.scenarios]

    inspections = [dt.date(2010, 5, 1), dt.date(2015, 5, 1)]
    assert stored() == [*inspections, dam.today]
    record = Inspection(date=days_ago(3), ratings={"crane": {"wear": Rating(state="broken")}})
    submit_record(site=dam, record=record, actor=people.inspector)
    assert "Recomputing" in client.get(f"{SYSTEM}scenarios/stoplogs/").text
    recompute(dam.pk)
    assert stored() == [*inspections, days_ago(3), dam.today]
    good, poor, broken, _ = series(client.get(f"{SYSTEM}scenarios/stoplogs/"))["Condition model"]["y"]
    assert BOTH_GATES < good < poor < broken


def test_the_site_page_leads_to_a_flood_with_its_annual_probability(client):
    assert f'href="{SYSTEM}scenarios/flood/"' in client.get("/sites/dam/").text
    latest = rows(client, f"{SYSTEM}scenarios/flood/", "results-by-date")[0]
    assert float(latest[3]) == pytest.approx(annual_flood_failure(), rel=1e-6)
    assert client.get(f"{SYSTEM}scenarios/drought/").status_code == 404


def test_the_band_is_drawn_on_the_site_page_until_the_site_changes(dam, client, people, worker):
    form = form_values(client.get(f"{SYSTEM}uncertainty/")) | {"uncertainty.draws": "20"}
    with worker():
        result = client.post(f"{SYSTEM}uncertainty/", form)
    assert "Why the line is not in the middle" in client.get(result.url).text
    assert Job.objects.get().result["assessed"] == pytest.approx([BOTH_GATES] * 3, rel=CLOSED_FORM)
    band = series(client.get("/sites/dam/"))["Middle 90% of draws"]
    assert all(low < BOTH_GATES < high for low, high in zip(band["low"], band["y"], strict=True))
    assert "Middle 90% of draws" not in series(client.get("/sites/dam/nodes/pump/"))
    submit_record(
        site=dam,
        record=Inspection(date=days_ago(1), ratings={"crane": {"wear": Rating(state="good")}}),
        actor=people.inspector,
    )
    assert "Middle 90% of draws" not in series(client.get("/sites/dam/"))
