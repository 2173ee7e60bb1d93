import io
import math

import pypdf
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.description import schema
from apps.jobs.models import Job
from apps.planning.engine.rehabilitation import demo_study
from apps.planning.studies.models import StudyDraft
from apps.planning.studies.services import create_study
from tests.factories import fill, form_values

BRAKE = "components/gate-1-brake/"


@pytest.fixture
def engineer(site, people, client_of):
    return client_of(people.engineer)


@pytest.fixture
def study(engineer):
    new = {"title": "Brake <1>", "discount_percent": "0", "outage_cost_per_day": "100", "components": "gate-1-brake"}
    return engineer.post("/sites/mill/studies/new/", new).url


def marked(response):
    return {field.name: field.error for field, _ in response.context["form"].errors}


def test_a_study_built_in_the_pages_gives_the_closed_form_cost_and_a_pdf(study, engineer, worker):
    fill(engineer, study + BRAKE, {"source": "history"})
    fill(engineer, study + BRAKE, {":edit": "add:history"})
    record = {"history.failures": "5", "history.units": "10", "history.years_observed": "10"}
    costs = {"tree.branches.0.repair_cost": "1000", "tree.branches.0.outage_days": "10"}
    assert fill(engineer, study + BRAKE, record | costs).url == study
    with worker():
        page = engineer.post(study)
    job = Job.objects.get()
    # 5 failures in 100 unit-years; a year has at most one, which costs 1,000 + 10 × 100.
    assert job.result["alternatives"][0]["average_annual_cost"] == pytest.approx(2000 * -math.expm1(-0.05))
    assert "Event tree: Gate 1 › Hoist brake" in engineer.get(page.url).text
    outline = pypdf.PdfReader(io.BytesIO(engineer.get(f"{page.url}pdf/").content)).outline
    text = " ".join(each.title for each in outline if not isinstance(each, list))
    titles = ["Project information", "Problem identification", "Critical infrastructure", "Scenario description"]
    titles += ["Component reliability", "Other life-cycle operating", "Summary of overall results"]
    assert sorted(titles, key=text.index) == titles


@pytest.mark.parametrize(
    ("changes", "field", "message"),
    [
        ({"tree.branches.0.probability": "0,9"}, "tree.branches", "must add up to 1, not 0.9"),
        ({"limit_state.capacity": "strenght * 2"}, "limit_state.capacity", "strenght"),
        ({"limit_state.demand": "9^9^9^9^9"}, "limit_state.demand", ""),
        ({"limit_state.demand": "__import__('os')"}, "limit_state.demand", ""),
    ],
)
def test_a_fault_shows_at_its_field_and_the_draft_survives(study, engineer, changes, field, message):
    fill(engineer, study + BRAKE, {"source": "limit-state"})
    template = engineer.get(study + BRAKE).context["templates"][0]
    fill(engineer, study + BRAKE, {":template": template.code})
    assert message in marked(fill(engineer, study + BRAKE, changes))[field]
    reopened = engineer.get(study + BRAKE)
    assert field in marked(reopened)
    assert all(form_values(reopened)[name] == [value] for name, value in changes.items())
    overview = engineer.post(study).text
    assert "It cannot run yet" in overview and study + BRAKE in overview and not Job.objects.exists()


@pytest.fixture
def demo(site, people):
    return create_study(site=site, data=schema.dump(demo_study(site.today)), actor=people.engineer)


def test_a_falling_probability_and_an_impossible_correlation_show_at_their_fields(demo, engineer):
    by_source = {each.source: each for each in demo.checked.components}
    url = f"{demo.get_absolute_url()}components/{by_source['elicitation'].code}/"
    answers = "elicitation.first_round.0.probabilities"
    falling = "; ".join(reversed(form_values(engineer.get(url))[answers][0].split("; ")))
    assert list(marked(fill(engineer, url, {answers: falling}))) == [answers]

    component = by_source["limit-state"]
    a, b, c = [each.name for each in component.limit_state.variables if each.drawn == "once"][:3]
    rows = {"limit_state.correlations:entries": ["0", "1", "2"]}
    for row, values in enumerate([(a, b, "0.9"), (b, c, "0.9"), (a, c, "-0.9")]):
        rows |= {
            f"limit_state.correlations.{row}.{k}": v
            for k, v in zip(("first", "second", "coefficient"), values, strict=True)
        }
    faults = marked(fill(engineer, f"{demo.get_absolute_url()}components/{component.code}/", rows))
    assert [name.startswith("limit_state.correlations") for name in faults] == [True]


def test_saving_every_page_of_the_demo_study_untouched_changes_nothing(demo, engineer):
    url = demo.get_absolute_url()
    pages = [f"sections/{key}/" for key in ("economics", "screening", "risk", "outside-models", "report")]
    for page in pages + [f"components/{each.code}/" for each in demo.checked.components]:
        assert fill(engineer, url + page, {}).url == url
    assert StudyDraft.objects.get().checked == demo.checked
    file = SimpleUploadedFile("study.yaml", engineer.get(f"{url}file/").content)
    engineer.post("/sites/mill/studies/upload/", {"file": file})
    assert [each.checked for each in StudyDraft.objects.all()] == [demo.checked] * 2


def test_the_portfolio_map_has_only_the_sites_that_one_may_see(demo, people, client_of):
    assert "Mill Dam" in client_of(people.manager).get("/screening/").text
    for user in (people.outsider, people.limited):
        assert "Nothing is on the map yet" in client_of(user).get("/screening/").text
        assert client_of(user).get(demo.get_absolute_url()).status_code == 404
    assert client_of(people.manager).post(f"{demo.get_absolute_url()}change/", {"delete": ""}).status_code == 403


def test_a_site_is_on_the_map_by_its_screening_before_any_study_can_run(site, people, engineer):
    assert "1 site not on the map" in engineer.get("/screening/").text
    scores = dict.fromkeys(["redundancy", "condition", "likelihood", "service_impact", "other_impact"], 1)
    candidate = {"code": "gate-1-brake", "name": "Brake", "value_at_risk": 250_000, **scores}
    for data in ({"screening": {"candidates": [candidate]}}, {"screening": {"candidates": [{"code": "x"}]}}, {}):
        create_study(site=site, data={"title": "Screening", **data}, actor=people.engineer)
    page = engineer.get("/screening/")
    (point,) = page.context["found"].risk_map.points
    assert (point.code, point.consequence_score, page.context["found"].unfinished_studies) == ("gate-1-brake", 3, 2)
    assert "not on the map" not in page.text


def test_the_api_stores_and_runs_a_study(study, engineer, worker):
    url = f"/api/v1{study}"
    stored = engineer.get(url).json()["study"]
    assert (
        engineer.put(url, stored | {"title": "Renamed"}, content_type="application/json").json()["title"] == "Renamed"
    )
    with worker():
        job = engineer.post(f"{url}runs/").json()["id"]
    assert engineer.get(f"/api/v1/analyses/rehabilitation/{job}/").json()["components"][0]["code"] == "gate-1-brake"
    assert engineer.delete(url).status_code == 204
