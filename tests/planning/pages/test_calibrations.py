from dataclasses import replace

import pytest

from apps.accounts.models import AuditEvent
from apps.assets import edits
from apps.assets.selectors import structure_of
from apps.assets.services import change_site
from apps.planning.analyses.calibration import CALIBRATION
from tests.planning import stored

FORM = "/calibration/"


@pytest.fixture
def ropes(add_site):
    return add_site(stored.failing_dam(code="ropes", name="Ropes"))


def test_too_little_data_is_said_plainly_and_offers_nothing(people, dam, client_of, run):
    client = client_of(people.engineer)
    job = run(client, FORM)
    assert "Too little data to fit the failure threshold" in client.get(job.get_absolute_url()).text
    assert "There is nothing to adopt" in client.get(f"{FORM}{job.pk}/adopt/").text
    assert "Latest answer" in client.get(FORM).text


def test_a_previewed_fit_becomes_a_new_version_of_the_chosen_site_alone(people, dam, ropes, client_of, run):
    client = client_of(people.engineer)
    job = run(client, FORM, {"sites": "ropes"})
    result = CALIBRATION.result_of(job)
    assert (result.trials, result.failures) == (2 * 30, 12)
    assert "More than predicted" in client.get(job.get_absolute_url()).text
    assert client.get(f"/jobs/{job.pk}/pdf/").content.startswith(b"%PDF")
    rope = structure_of(ropes).hierarchy.nodes["rope-0"]
    edited = replace(rope, handbook=replace(rope.handbook, k=(3,)))
    change_site(site=ropes, change=edits.put("nodes", "rope-0", edited), actor=people.engineer)

    address = f"{FORM}{job.pk}/adopt/?preview=1&threshold=true&kinds=machine&sites=ropes"
    preview = client.get(address).text
    assert "Mean CI at failure" in preview
    assert "Availability before and after" in preview
    assert [client_of(who).post(address).status_code for who in (people.manager, people.outsider)] == [403, 404]
    assert client.post(address).status_code == 302
    for site in (dam, ropes):
        site.refresh_from_db()
    assert (dam.structure_version, ropes.structure_version) == (1, 3)
    assert structure_of(ropes, 2).assumptions.failure_ci_mean == 25
    adopted = structure_of(ropes)
    assert adopted.assumptions.failure_ci_mean == pytest.approx(result.threshold.mean.value, abs=0.01)
    handbook = adopted.hierarchy.nodes["rope-0"].handbook
    # With K = 2, 12 failures of 30 in two years give 1 − exp(−2 × 2 / life) = 0.4.
    assert (handbook.life_years, handbook.k) == (pytest.approx(7.83, rel=0.01), (3,))
    assert AuditEvent.objects.get(action="adopted").site_id == ropes.pk


def test_a_real_site_cannot_take_a_synthetic_fit_and_then_none_does(people, add_site, client_of, run):
    invented = add_site(stored.failing_dam(code="ropes", name="Ropes", synthetic=True))
    add_site(stored.dam(tests_performed=[]))
    client = client_of(people.engineer)
    job = run(client, FORM)
    assert "Synthetic data." in client.get(job.get_absolute_url()).text
    assert "Dam is real" in client.post(f"{FORM}{job.pk}/adopt/?preview=1&threshold=true&sites=ropes&sites=dam").text
    invented.refresh_from_db()
    assert invented.structure_version == 1


def test_a_calibration_reads_only_the_sites_that_its_user_sees(people, dam, ropes, client_of, run, submit):
    dam.members.add(people.limited)
    client = client_of(people.limited)
    assert "unknown site" in submit(client, FORM, {"sites": "ropes"}).text
    assert list(CALIBRATION.result_of(run(client, FORM)).assumptions) == ["dam"]
