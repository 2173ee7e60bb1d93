import base64
import math

import pytest

from tests.reliability.dams import BOTH_GATES, LIFE, LOAD_REJECTION, annual_flood_failure, two_gates

SYSTEM = "sites/dam/system/"
MODEL = b"""<opsa-mef><define-fault-tree name="t">
<define-gate name="top"><or><basic-event name="a"/><basic-event name="b"/></or></define-gate>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><float value="0.2"/></define-basic-event></define-fault-tree></opsa-mef>"""


@pytest.fixture
def dam(add_site):
    return add_site(two_gates())


def test_each_analysis_of_a_scenario_gives_its_closed_form_to_a_teammate_only(dam, people, api):
    inspector, outsider = api(people.inspector), api(people.outsider)
    for route, read in {
        "fault-tree/": lambda body: body["symbols"][0]["mean_unavailability"],
        "cut-sets/": lambda body: body["mean_unavailability"],
        "importance/": lambda body: body["mean_unavailability"],
        "over-time/": lambda body: body["peak_unavailability"],
    }.items():
        body = inspector.get(SYSTEM + route, {"scenario": "trip", "years": 10}).json()
        assert read(body) == pytest.approx(LOAD_REJECTION, rel=1e-9)
        assert outsider.get(SYSTEM + route).status_code == 404
    assert (
        b"Trip, condition model, 2011-01-01"
        in inspector.get(f"{SYSTEM}open-psa/?scenario=trip&as_of=2011-01-01").content
    )
    assert inspector.get(f"{SYSTEM}over-time/?years=500").json()["place"] == "years"


def test_scenarios_come_for_the_latest_day_an_inspection_and_as_a_trend(dam, people, api):
    client = api(people.inspector)
    trip, _, flood = client.get(f"{SYSTEM}scenarios/").json()["scenarios"]
    assert trip["handbook"]["mean_unavailability"] == pytest.approx(LOAD_REJECTION, rel=1e-9)
    assert flood["condition"]["flood"]["annual_failure_probability"] == pytest.approx(annual_flood_failure(), rel=1e-6)
    statuses = [client.get(f"{SYSTEM}scenarios/?date={year}-05-01").status_code for year in (2010, 2011, 2012)]
    assert statuses == [200, 404, 404]
    dates = [each["date"] for each in client.get(f"{SYSTEM}scenarios/trip/").json()["results"]]
    assert dates == ["2010-05-01", "2015-05-01", str(dam.today)]


def test_a_component_has_its_pssd_and_a_curve_for_each_efficiency(dam, people, api):
    client = api(people.inspector)
    body = client.get(f"{SYSTEM}component/?node=pump&years=10&efficiencies=0.5&efficiencies=1").json()
    # Kalantarnia (2013), equation 3-10, for a yearly test
    assert body["performance"]["periods"][0]["pssd"] == pytest.approx(-math.expm1(-1 / LIFE) * LIFE, rel=1e-9)
    assert [curve["efficiency"] for curve in body["intervals"]["curves"]] == [0.5, 1]
    assert client.get(f"{SYSTEM}test-interval/?node=pump").json()["test"] == "lift"


def test_the_band_is_a_job(dam, people, api, worker):
    client = api(people.engineer)
    with worker():
        job = client.post("sites/dam/analyses/uncertainty-band/", {"uncertainty": {"draws": 20}}).json()["id"]
    now = client.get(f"analyses/uncertainty-band/{job}/").json()["band"]["trend"][-1]
    assert now["low"] < BOTH_GATES < now["high"]


def test_an_upload_is_analysed_for_a_teammate_and_not_for_others(people, api, worker):
    def upload(content):
        return api(people.engineer).post("open-psa-uploads/", {"files": [{"name": "t.xml", "content_base64": content}]})

    def result(user):
        with worker():
            job = api(user).post("analyses/open-psa/", {"upload": kept}).json()["id"]
        return api(user).get(f"analyses/open-psa/{job}/")

    assert upload("<é>").json()["place"] == "files, t.xml"
    kept = upload(base64.b64encode(MODEL).decode()).json()["id"]
    assert result(people.manager).json()["analysis"]["probability"] == pytest.approx(1 - 0.9 * 0.8, rel=1e-12)
    for user in (people.outsider, people.limited):
        assert api(user).post("analyses/open-psa/", {"upload": kept}).json()["place"] == "upload"
