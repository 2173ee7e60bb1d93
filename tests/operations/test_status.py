import datetime as dt

from django.test import Client
from django.utils import timezone

from apps.assets.models import Site
from apps.inspections.services import submit_record
from apps.jobs import sweeps
from apps.jobs.models import Heartbeat
from apps.operations.status import status_for
from apps.reliability import recompute
from tests.factories import brake


def states(user):
    return {check.name: check.state for check in status_for(user).checks}


def test_a_queue_whose_worker_has_gone_silent_is_a_fault(people):
    sweeps.beat(["recompute"])
    Heartbeat.objects.create(worker="gone", queues=["studies"], seen_at=timezone.now() - dt.timedelta(minutes=2))
    found = states(people.administrator)
    assert [found[name] for name in ("Database", "Workers: recompute", "Workers: studies")] == ["good", "good", "bad"]


def test_a_site_that_is_behind_or_failing_shows_only_to_those_who_see_it(site, people, client_of, monkeypatch):
    submit_record(site=site, record=brake(), actor=people.inspector)
    assert states(people.administrator)["Assessments"] == "good"
    Site.objects.update(changed_at=timezone.now() - dt.timedelta(minutes=10))
    assert states(people.administrator)["Assessments"] == "warning"
    monkeypatch.setattr(recompute, "compute", lambda site: 1 / 0)
    recompute.recompute(site.pk)
    page = client_of(people.administrator).get("/status/").text
    assert "The oldest is Mill Dam, changed 10\xa0minutes ago" in page and "ZeroDivisionError" in page
    for path in ("/status/", "/api/v1/status/"):
        answers = [client_of(user).get(path) for user in (people.outsider, people.limited, people.manager)]
        assert [(each.status_code, "Mill" in each.text) for each in answers] == [
            (200, False),
            (200, False),
            (403, False),
        ]


def test_a_fault_gives_the_id_that_the_log_has_and_a_strange_id_is_replaced(db, monkeypatch):
    monkeypatch.setattr(Site.objects, "exists", lambda: 1 / 0)
    answer = Client(raise_request_exception=False).get("/healthz", headers={"X-Request-ID": "] forged line"})
    assert (answer.status_code, len(answer["X-Request-ID"])) == (500, 32)
    assert answer["X-Request-ID"] in answer.text
