"""Refreshing a whole portfolio, for a new day or a new release."""

import pytest
from django.utils import timezone

from apps.assets import revisions
from apps.exchange.services import import_site
from apps.inspections.services import submit_record
from apps.jobs.celery import app
from apps.jobs.models import Heartbeat
from apps.reliability import recompute
from apps.reliability.models import Attempt, Outlook
from tests.factories import brake, days_ago


@pytest.mark.parametrize("aged", [{"as_of": days_ago(1)}, {"engine_version": 0}])
def test_a_new_record_waits_for_one_site_of_the_upkeep_at_most(aged, add_weir, people, monkeypatch):
    first, *others, last = [add_weir(code) for code in "abcd"]
    Outlook.objects.update(**aged)
    queue, done = [], []
    for module in (recompute, revisions):
        monkeypatch.setattr(module, "enqueue", lambda *message: queue.append(message))
    monkeypatch.setattr(recompute, "FOLLOWERS", [lambda outlook, _: done.append(outlook.site)])
    recompute.sweep()
    submit_record(site=last, record=brake(), actor=people.inspector)
    for task, argument in queue:
        app.tasks[task](argument)
    assert done == [first, last, *others]


def test_a_site_that_was_never_assessed_is_taken_up(small_site, people, worker):
    import_site(description=small_site(), actor=people.engineer)
    with worker():
        recompute.sweep()
    assert Outlook.objects.count() == 1


def test_only_idle_workers_are_given_upkeep(add_weir, monkeypatch):
    ids = [add_weir(code).pk for code in "abc"]
    Outlook.objects.update(as_of=days_ago(1))
    for name, queues in [("busy", ["recompute"]), ("one", ["recompute"]), ("two", ["recompute"]), ("x", ["studies"])]:
        Heartbeat.objects.create(worker=name, queues=queues, seen_at=timezone.now())
    Attempt.objects.create(site_id=ids[0], revision=0, worker="busy")
    sent = []
    monkeypatch.setattr(recompute, "enqueue", lambda task, argument: sent.append(argument))
    recompute.sweep()
    assert sent == [ids[::2], ids[1:2]]
