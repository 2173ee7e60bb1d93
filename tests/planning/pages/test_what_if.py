from dataclasses import replace

import pytest

from apps.jobs.models import Job
from apps.jobs.services import start_job
from apps.planning.analyses.whatif import WHAT_IF
from apps.planning.engine.whatif import Change, WhatIfInputs
from tests.factories import form_values

FORM = "/sites/dam/planning/what-if/"


def test_both_curves_come_with_no_worker_and_leave_the_records_alone(people, dam, client_of):
    client, before = client_of(people.manager), (dam.revision, dam.records.count())
    values = form_values(client.get(f"{FORM}?node=gears-1")) | {"work.0.kind": "replace"}
    page = client.post(
        FORM, values | {"intervals.0.test": "partial-lift", "intervals.0.interval_years": 0.5}, follow=True
    )
    (chart,) = (block for block in page.context["blocks"] if hasattr(block, "series"))
    assert [series.name for series in chart.series] == ["As it is", "With the changes"]
    assert "% fewer" in page.text
    assert form_values(page)["intervals.0.interval_years"] == ["0.5"]
    dam.refresh_from_db()
    assert (dam.revision, dam.records.count()) == before
    assert client.get(f"/jobs/{Job.objects.get().pk}/pdf/").content.startswith(b"%PDF")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({}, "Choose a part to work on"),
        ({"intervals.0.test": "partial-lift"}, "Interval (years): is required"),
        ({"work.0.node": "gears-1", "work.0.common_share": 10}, "applies only when a second one is added"),
        ({"work.0.node": "nothing"}, "unknown node"),
    ],
)
def test_bad_changes_are_refused_and_leave_no_run(people, dam, client_of, submit, values, message):
    assert message in submit(client_of(people.manager), FORM, values).text
    assert not Job.objects.exists()


def test_a_trial_that_runs_out_of_time_is_left_to_a_worker(people, dam, worker):
    inputs = WhatIfInputs(changes=(Change(kind="twin", node="generator"),))
    with worker():
        job = start_job(kind=replace(WHAT_IF, at_once_seconds=1e-9), inputs=inputs, actor=people.manager, site=dam)
        assert job.status == "queued"
    job.refresh_from_db()
    assert (job.status, job.title) == ("done", "What if: Add a second generator")


def test_the_tab_offers_analyses_only_to_those_who_may_run_them(people, dam, client_of):
    assert FORM in client_of(people.manager).get("/sites/dam/planning/").text
    assert FORM not in client_of(people.inspector).get("/sites/dam/planning/").text
    assert [client_of(who).post(FORM).status_code for who in (people.inspector, people.outsider)] == [403, 404]
