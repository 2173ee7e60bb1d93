from dataclasses import replace

import pytest
from django.core.exceptions import PermissionDenied

from apps.accounts.models import AuditEvent
from apps.description.records import Inspection, Rating, Repair
from apps.errors import ConflictError, InputError
from apps.inspections import services
from apps.inspections.selectors import describe
from tests.factories import brake, days_ago


def submit(site, people, record, actor=None):
    return services.submit_record(site=site, record=record, actor=actor or people.inspector)


def test_a_submitted_record_is_signed_by_its_sender_whatever_it_claims(site, people):
    stored, created = submit(site, people, brake(author="Someone else", status="reviewed", reviewer="Nobody"))
    assert created
    assert (stored.description.author, stored.status, stored.description.reviewer) == (
        "Test inspector",
        "submitted",
        "",
    )
    assert AuditEvent.objects.filter(subject_id=stored.uid, action="submitted", actor=people.inspector).exists()


def test_sending_the_same_record_again_adds_nothing_even_after_its_review(site, people):
    stored, _ = submit(site, people, brake(id="one"))
    services.review_record(stored=stored, actor=people.engineer, comment="Agreed")
    revision = stored.site.revision
    again, created = submit(site, people, brake(id="one"))
    assert (again.pk, again.status, created, site.revision) == (stored.pk, "reviewed", False, revision)


def test_the_same_id_with_other_content_is_a_conflict(site, people):
    submit(site, people, brake(id="one"))
    with pytest.raises(ConflictError, match="already submitted with other content"):
        submit(site, people, brake("creeps", id="one"))


@pytest.mark.parametrize(
    ("record", "message"),
    [
        (lambda: brake("slipping"), "ratings, gate-1-brake, holding: unknown state 'slipping'"),
        (lambda: brake(days=-2), "date: .* is in the future"),
        (lambda: brake(gate=9), "unknown node 'gate-9-brake'"),
        (lambda: Inspection(date=days_ago(0)), "rate at least one"),
        (lambda: brake(amends="first"), "reason: say why"),
        (lambda: brake(amends="none", reason="x"), "no submitted inspection"),
    ],
)
def test_bad_input_names_its_place_and_changes_nothing(site, people, record, message):
    before = describe(site), site.revision, AuditEvent.objects.count()
    with pytest.raises(InputError, match=message):
        submit(site, people, record())
    assert (describe(site), site.revision, AuditEvent.objects.count()) == before


def test_a_draft_does_not_count_until_it_is_submitted_and_is_only_its_authors(site, people):
    draft = services.save_draft(site=site, record=brake(), actor=people.inspector)
    assert len(describe(site).inspections) == 1
    assert len(describe(site, drafts=True).inspections) == 2
    with pytest.raises(PermissionDenied):
        submit(site, people, draft.description, people.engineer)
    stored, _ = submit(site, people, draft.description)
    assert stored.pk == draft.pk
    assert len(describe(site).inspections) == 2
    with pytest.raises(ConflictError, match="permanent"):
        services.discard_draft(stored=draft, actor=people.inspector)


def test_an_amendment_supersedes_the_original_and_both_stay(site, people):
    original, _ = submit(site, people, brake(id="one"))
    submit(site, people, brake("creeps", id="two", amends="one", reason="Wrong card"))
    assert [each.id for each in describe(site).effective_records if each.kind == "inspection"] == ["first", "two"]
    assert site.records.get(uid="one").content == original.content
    with pytest.raises(ConflictError, match="already amended"):
        submit(site, people, brake("holds", amends="one", reason="Again"))


def test_a_withdrawn_record_leaves_nothing_in_its_place(site, people):
    stored, _ = submit(site, people, brake())
    services.withdraw_record(stored=stored, reason="Another dam's", actor=people.inspector)
    assert [each.uid for each in site.records.effective().filter(kind="inspection")] == ["first"]


def test_the_repair_of_a_failed_part_must_rate_it(site, people):
    submit(site, people, brake("failed", days=2))
    repair = Repair(date=days_ago(1), node="gate-1-brake")
    with pytest.raises(InputError, match="must carry the new rating"):
        submit(site, people, repair)
    assert submit(site, people, replace(repair, ratings={"gate-1-brake": {"holding": Rating(state="holds")}}))[1]


def test_a_replacement_stores_the_states_that_it_implies(site, people):
    stored, _ = submit(site, people, Repair(date=days_ago(1), node="gate-1-brake", replaced=True))
    assert stored.content["ratings"] == {"gate-1-brake": {"holding": {"state": "holds", "table": "hoist-brake"}}}


def test_roles_are_enforced_by_the_services_themselves(site, people):
    with pytest.raises(PermissionDenied):
        submit(site, people, brake(), people.manager)
    with pytest.raises(PermissionDenied):
        services.review_record(stored=site.records.first(), actor=people.inspector)


def test_an_import_is_all_or_nothing_and_adds_nothing_twice(site, people):
    records = [brake(id="a", days=400, author="Old hand"), brake("creeps", id="b", days=400, amends="a", reason="x")]
    count = site.records.count()
    with pytest.raises(InputError, match="unknown state"):
        services.import_records(site=site, records=[*records, brake("nonsense")], actor=people.engineer)
    assert site.records.count() == count
    assert len(services.import_records(site=site, records=records, actor=people.engineer)) == 2
    assert services.import_records(site=site, records=records, actor=people.engineer) == []
    first = site.records.get(uid="a")
    assert (first.author_name, first.superseded, first.amendment.uid) == ("Old hand", True, "b")
