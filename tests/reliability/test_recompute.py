import datetime as dt

import pytest

from apps.inspections.selectors import describe
from apps.inspections.services import submit_record, withdraw_record
from apps.reliability import recompute
from apps.reliability.engine.assessment import assess
from apps.reliability.models import Failure, Outlook
from tests.factories import brake, days_ago


def assert_as_if_from_scratch(site):
    description = describe(site)
    stored = list(site.assessments.all())
    assert [each.date for each in stored] == sorted({r.date for r in description.effective_records} | {site.today})
    for each in stored:
        fresh = assess(description, each.date).nodes
        assert list(each.nodes) == list(fresh)
        for code, result in fresh.items():
            close = {k: pytest.approx(v, rel=1e-9) if isinstance(v, float) else v for k, v in vars(result).items()}
            assert vars(each.nodes[code]) == close
    assert not Outlook.objects.get(site=site).behind


def test_a_slipping_brake_lowers_the_headline_and_is_named_as_the_reason(site, people, worker):
    before = site.outlook.mean_unavailability
    with worker():
        submit_record(site=site, record=brake(), actor=people.inspector)
    outlook = Outlook.objects.get(site=site)
    assert outlook.mean_unavailability > 10 * before
    assert outlook.findings.drivers[0].code == "gate-1-brake"
    assert outlook.verdict.status == "misses"


def test_back_dated_amended_and_withdrawn_records_recompute_everything_after_them(site, people, worker):
    for record in (
        brake("creeps", id="late", days=3),
        brake(id="early", days=900, gate=2),
        brake("creeps", id="moved", days=5, gate=2, amends="early", reason="Wrong year"),
    ):
        with worker():
            submit_record(site=site, record=record, actor=people.inspector)
        assert_as_if_from_scratch(site)
    with worker():
        withdraw_record(stored=site.records.get(uid="late"), reason="Not this dam", actor=people.inspector)
    assert_as_if_from_scratch(site)


def test_a_slow_worker_never_replaces_a_newer_result(site, people):
    submit_record(site=site, record=brake("creeps", days=20), actor=people.inspector)
    slow = recompute.compute(site)
    submit_record(site=site, record=brake(days=2), actor=people.inspector)
    recompute.recompute(site.pk)
    recompute.store(site, *slow)
    assert_as_if_from_scratch(site)


def test_a_write_during_a_recompute_is_not_forgotten(site, people):
    submit_record(site=site, record=brake("creeps", days=2), actor=people.inspector)
    overtaken = recompute.compute(site)
    submit_record(site=site, record=brake(days=20), actor=people.inspector)
    recompute.store(site, *overtaken)
    assert list(recompute.sites_behind()) == [site]
    recompute.recompute(site.pk)
    assert_as_if_from_scratch(site)


def test_the_sweep_takes_up_a_lost_message_and_a_new_day(site, people, worker):
    submit_record(site=site, record=brake(), actor=people.inspector)
    with worker():
        recompute.sweep()
    assert_as_if_from_scratch(site)
    Outlook.objects.update(as_of=days_ago(1))
    with worker():
        recompute.sweep()
    assert Outlook.objects.get().as_of == site.today


def test_a_failing_recompute_keeps_the_last_result_and_is_tried_again_later(site, people, monkeypatch):
    submit_record(site=site, record=brake(), actor=people.inspector)
    with monkeypatch.context() as patch:
        patch.setattr(recompute, "follow", lambda *args, **kwargs: 1 / 0)
        recompute.recompute(site.pk)
    recompute.recompute(site.pk)
    failure = Failure.objects.get()
    assert ("ZeroDivisionError" in failure.cause, Outlook.objects.get().behind) == (True, True)
    Failure.objects.update(retry_at=failure.retry_at - dt.timedelta(hours=1))
    recompute.recompute(site.pk)
    assert not Failure.objects.exists()
    assert_as_if_from_scratch(site)
