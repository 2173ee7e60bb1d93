import datetime as dt
import math

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.jobs.models import Job
from apps.reliability import uploads
from apps.reliability.engine.faulttree import TooLargeError
from apps.reliability.engine.openpsa import analysis
from apps.reliability.models import OpenPsaUpload
from tests.factories import form_values

LOGIC = b"""<opsa-mef><define-fault-tree name="dam">
<define-gate name="either"><or><basic-event name="hoist"/><basic-event name="grid"/></or></define-gate>
<define-gate name="both"><and><basic-event name="hoist"/><basic-event name="grid"/></and></define-gate>
</define-fault-tree></opsa-mef>"""
DATA = b"""<opsa-mef><model-data>
<define-basic-event name="grid"><label>Grid &lt;b 3</label><float value="0.1"/></define-basic-event>
<define-basic-event name="hoist"><exponential><float value="1e-4"/><system-mission-time/></exponential>
</define-basic-event></model-data></opsa-mef>"""
HOIST = -math.expm1(-1e-4 * 1000)


@pytest.fixture
def client(people, client_of):
    return client_of(people.manager)


@pytest.fixture
def run(client, worker):
    def submit(*contents, address="/open-psa/", **fields):
        files = [SimpleUploadedFile(f"part-{number}.xml", each) for number, each in enumerate(contents, start=1)]
        with worker():
            sent = client.post(address, form_values(client.get(address)) | fields | {"files": files})
        return client.get(sent.url) if sent.status_code == 302 else sent

    return submit


def test_a_model_in_two_files_is_solved_and_again_for_its_other_top(run, client):
    page = run(LOGIC, DATA, mission_time_hours="1000", time_step_hours="0.1").text
    first = Job.objects.get()
    result = first.result["analysis"]
    assert result["probability"] == pytest.approx(1 - 0.9 * (1 - HOIST), rel=1e-12)
    assert result["curve"]["mean"] == pytest.approx(1 - 0.9 * HOIST / 0.1, rel=1e-8)
    assert len(result["curve"]["hours"]) <= 3000
    for words in ("several top gates", "2 single points of failure", "grid (Grid &lt;b 3)", "Risk achievement"):
        assert words in page
    again = f"/open-psa/?from={first.pk}"
    assert '<option value="both">' in client.get(again).text
    page = run(address=again, top="both").text
    assert Job.objects.first().result["analysis"]["probability"] == pytest.approx(0.1 * HOIST, rel=1e-12)
    assert ("Infinite" in page, "several top gates" in page, OpenPsaUpload.objects.count()) == (True, False, 1)
    assert client.get(f"/jobs/{first.pk}/pdf/").content.startswith(b"%PDF")


def test_what_can_be_refused_at_once_keeps_nothing(run, monkeypatch):
    assert "choose from 1 to 100 files" in run().text
    assert "at most 100,000 steps" in run(LOGIC, DATA, time_step_hours="0.01").text
    monkeypatch.setattr(uploads.openpsa, "MAX_BYTES", len(LOGIC))
    assert "larger than the limit" in run(LOGIC, DATA).text
    assert not OpenPsaUpload.objects.exists()


def test_a_broken_file_is_named_with_its_line(run):
    assert "art-2.xml, line 2" in run(LOGIC, DATA.replace(b"<float", b"<<float", 1)).text


def test_the_probability_still_comes_when_the_cut_sets_are_too_many(run, monkeypatch):
    def refuse(tree, top):
        raise TooLargeError(top, "there are too many")

    monkeypatch.setattr(analysis, "cut_sets", refuse)
    page = run(LOGIC, DATA, top="both", mission_time_hours="1000").text
    assert f"{0.1 * HOIST:.6g}" in page
    assert "The cut sets are left out: there are too many." in page


def test_old_files_are_forgotten_and_their_result_stays(run, client):
    run(LOGIC, DATA)
    uploads.forget_old_uploads()
    OpenPsaUpload.objects.update(created_at=OpenPsaUpload.objects.get().created_at - dt.timedelta(days=31))
    uploads.forget_old_uploads()
    job = Job.objects.get()
    assert "no longer kept" in client.get("/open-psa/", {"from": job.pk}).text
    assert "Minimal cut sets" in client.get(job.get_absolute_url()).text


def test_an_inspector_may_not_upload(people, client_of):
    assert client_of(people.inspector).get("/open-psa/").status_code == 403
