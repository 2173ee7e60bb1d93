import datetime as dt
from dataclasses import replace

import pytest
from django.core.exceptions import PermissionDenied

from apps.accounts.models import AuditEvent
from apps.description.records import GateTest, Inspection, Rating
from apps.errors import ConflictError, InputError
from apps.inspections.selectors import describe
from apps.inspections.services import withdraw_record
from apps.programme import following
from apps.programme.deficiencies.services import Closing, Plan, close_deficiency, plan_deficiency, reopen_deficiency
from apps.programme.models import Deficiency
from apps.reliability.models import Outlook
from apps.reliability.recompute import recompute
from tests.factories import brake, days_ago, form_values


def failure(days=1, **fields):
    return GateTest(date=days_ago(days), test="partial-lift", nodes=("gate-1",), passed=False, **fields)


def scored(score, days):
    return Inspection(date=days_ago(days), ratings={"gate-1-brake": {"holding": Rating(score=score)}})


def settle(row, actor, decision="accept"):
    plan_deficiency(deficiency=row, plan=Plan(due_on=row.due_on, decision=decision, reason="Why"), actor=actor)
    return close_deficiency(deficiency=row, closing=Closing(evidence="Seen"), actor=actor)


def test_a_red_flag_opens_one_deficiency_however_often_it_is_seen(weir, people, enter):
    first = enter(weir, scored(30, days=5))
    row = Deficiency.objects.get()
    assert (row.kind, row.node, row.record, row.owner) == ("red-flag", "gate-1-brake", first, people.manager)
    assert row.due_on == days_ago(5 - 90)
    enter(weir, scored(30, days=2))
    following.follow(Outlook.objects.get(), describe(weir))
    assert Deficiency.objects.get().found_on == days_ago(5)


def test_a_failed_test_is_called_reportable_on_its_record_and_its_deficiency(weir, people, enter, client_of):
    record, client = enter(weir, failure()), client_of(people.inspector)
    row = Deficiency.objects.get()
    assert (row.title, row.due_on) == ("Gate 1: Partial lift failed", days_ago(1 - 30))
    for page in (record, row):
        assert "preferably within 72 hours" in client.get(page.get_absolute_url()).text
    assert row.get_absolute_url() in client.get(record.get_absolute_url()).text
    assert "72 hours" not in client.get("/sites/weir/records/first-partial-lift/").text


def test_a_failure_that_arrives_with_its_retest_still_opens_one(weir, enter):
    enter(weir, failure(days=2), replace(failure(), passed=True))
    assert Deficiency.objects.get().cleared_on == days_ago(0)


def test_amending_a_failure_keeps_its_deficiency_and_withdrawing_clears_it(weir, people, enter):
    enter(weir, failure(id="a"))
    amended = enter(weir, failure(id="b", amends="a", reason="Cause found", cause="gate-1-brake"))
    assert (Deficiency.objects.get().record, Deficiency.objects.get().cleared_on) == (amended, None)
    withdraw_record(stored=amended, reason="Wrong dam", actor=people.inspector)
    recompute(weir.pk)
    assert Deficiency.objects.get().cleared_on


def test_a_repair_is_closed_only_once_the_records_show_it(weir, people, enter):
    enter(weir, scored(30, days=5))
    row, manager = Deficiency.objects.get(), people.manager
    with pytest.raises(ConflictError, match="needs a decision"):
        close_deficiency(deficiency=row, closing=Closing(evidence="Done"), actor=manager)
    with pytest.raises(ConflictError, match="still show it"):
        settle(row, manager, "repair")
    better = enter(weir, scored(95, days=3))
    with pytest.raises(InputError, match="record"):
        close_deficiency(deficiency=row, closing=Closing(evidence="Done", record="first"), actor=manager)
    closed = close_deficiency(deficiency=row, closing=Closing(evidence="Done", record=better.uid), actor=manager)
    assert (closed.evidence_record, closed.closed_by_name) == (better, "Test manager")
    actions = AuditEvent.objects.filter(subject_id="D-1").order_by("pk").values_list("action", flat=True)
    assert list(actions) == ["opened", "changed", "cleared", "closed"]

    enter(weir, scored(30, days=1))
    assert list(Deficiency.objects.filter(closed_on=None).values_list("number", flat=True)) == [2]
    with pytest.raises(ConflictError, match="D-2"):
        reopen_deficiency(deficiency=closed, actor=manager)


def test_an_accepted_flag_stays_closed_until_it_is_rated_in_a_worse_state(add_weir, people, enter):
    weir = add_weir(days=1000)
    enter(weir, scored(30, days=900))
    settle(Deficiency.objects.get(), people.manager)
    enter(weir, scored(30, days=3))
    assert Deficiency.objects.get().closed_on
    enter(weir, scored(5, days=1))
    row = Deficiency.objects.get()
    assert (row.closed_on, row.decision, row.due_on) == (None, "", days_ago(1 - 30))


def test_a_plan_is_refused_without_a_reason_a_fit_owner_or_the_role(weir, people, enter):
    enter(weir, failure())
    row = Deficiency.objects.get()
    tomorrow = days_ago(-1)
    for wrong in ({"decision": "accept"}, {"owner": "outsider"}, {"owner": "limited"}, {"reported_on": tomorrow}):
        with pytest.raises(InputError):
            plan_deficiency(deficiency=row, plan=Plan(due_on=tomorrow, **wrong), actor=people.manager)
    with pytest.raises(PermissionDenied):
        plan_deficiency(deficiency=row, plan=Plan(due_on=tomorrow), actor=people.engineer)


def test_a_manager_decides_and_closes_in_the_pages(weir, people, enter, client_of):
    enter(weir, brake(comment="=<b>slips</b>"))
    client, url = client_of(people.manager), "/sites/weir/deficiencies/1/"
    page = client.get(url)
    assert "=&lt;b&gt;slips" in page.text
    plan = form_values(page) | {"decision": "accept", "reason": "Spare gate", "due_on": "2020-01-01"}
    assert client_of(people.engineer).post(url, plan).status_code == 403
    assert client.post(url, plan).status_code == 302
    assert "changed meanwhile" in client.post(url, plan).text
    assert Deficiency.objects.get().due_on == dt.date(2020, 1, 1)
    assert url in client.get("/deficiencies/?show=overdue&site=weir").text
    assert client.post(url, form_values(client.get(url)) | {"evidence": "Memo 12"}).status_code == 302
    assert url not in client.get("/deficiencies/").text
    assert "Memo 12" in client.get("/deficiencies/?show=closed&export=deficiencies.csv").text
    client.post(f"{url}reopen/")
    assert Deficiency.objects.get().closed_on is None
    for stranger in map(client_of, (people.outsider, people.limited)):
        assert stranger.get(url).status_code == 404
        assert url not in stranger.get("/deficiencies/?show=all").text
