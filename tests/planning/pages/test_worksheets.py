import pytest

from apps.accounts.models import AuditEvent
from apps.planning.analyses.criticality import CRITICALITY
from apps.planning.worksheets import worksheets_of

BASE = "/sites/dam/planning/"
SHEET = f"{BASE}worksheets/gears-1/"
WRITTEN = {"modes.0.name": "Teeth <b>shear</b>", "service_hours": 100_000}


def test_a_worksheet_is_audited_and_gives_the_analysis_a_rate_from_zero_failures(people, dam, client_of, submit, run):
    client = client_of(people.engineer)
    assert "starter modes" in client.get(SHEET).text
    submit(client, f"{SHEET}edit/", WRITTEN)
    page = client.get(SHEET).text
    assert "Teeth &lt;b&gt;shear" in page
    assert "6.93 × 10⁻⁶ an hour" in page  # χ²(50%, 2) = 1.386, over 2t
    event = AuditEvent.objects.get(subject="failure-mode worksheet")
    assert (event.actor, event.subject_id, event.after["service_hours"]) == (people.engineer, "gears-1", 100_000)

    job = run(client, f"{BASE}criticality/", {"confidence": 90})
    result = CRITICALITY.result_of(job)
    node = next(node for node in result.nodes if node.code == "gears-1")
    assert node.rate_per_hour == pytest.approx(4.605 / 200_000, rel=1e-3)  # χ²(90%, 2) = 4.605
    assert [sheet.component for sheet in result.inputs.worksheets] == ["gears-1"]
    page = client.get(job.get_absolute_url()).text
    assert "Critical items list" in page
    assert "A worksheet has changed" not in page
    assert client.get(f"/jobs/{job.pk}/pdf/").content.startswith(b"%PDF")

    client.post(f"{SHEET}reset/")
    assert not dam.worksheets.exists()
    assert AuditEvent.objects.get(action="removed").before["service_hours"] == 100_000
    assert "A worksheet has changed" in client.get(job.get_absolute_url()).text


def test_like_components_take_the_modes_and_not_the_rate(people, dam, client_of, submit):
    submit(client_of(people.engineer), f"{SHEET}edit/", WRITTEN | {"copy_to": "gears-2"})
    sheets = worksheets_of(dam)
    assert sheets["gears-2"].modes == sheets["gears-1"].modes != sheets["wheels-2"].modes
    assert sheets["gears-2"].service_hours is None


@pytest.mark.parametrize(
    ("values", "message"),
    [({"failures": 2}, "Hours in service: is required"), ({"copy_to": "gates"}, "is a group")],
)
def test_a_faulty_worksheet_stores_nothing(people, dam, client_of, submit, values, message):
    assert message in submit(client_of(people.engineer), f"{SHEET}edit/", values).text
    assert not dam.worksheets.exists()


def test_everyone_at_the_site_reads_worksheets_and_only_engineers_write_them(people, dam, client_of):
    for who, reads, writes in [(people.manager, 200, 403), (people.outsider, 404, 404)]:
        client = client_of(who)
        assert [client.get(url).status_code for url in (f"{BASE}worksheets/", SHEET)] == [reads] * 2
        assert [client.post(f"{SHEET}{verb}/").status_code for verb in ("edit", "reset")] == [writes] * 2
    assert client_of(people.engineer).get(f"{BASE}worksheets/gates/").status_code == 404
