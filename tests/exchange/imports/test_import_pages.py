import datetime as dt
import os

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from apps.accounts.models import AuditEvent
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.exchange import jobs, uploads
from apps.exchange.imports import records
from apps.exchange.models import Upload
from apps.exchange.sheets import write_sheets
from apps.jobs.models import Job
from apps.jobs.services import cancel_job, run_job
from apps.tabular import Sheet
from tests.factories import form_values

DATA = "/sites/weir/data/"
HEAD = "date,component,indicator,state,comment\n"
SLIPS = HEAD + "2020-05-14,gate-1-brake,holding,slips,=1+1 <b>\n"
DAMS = "Dam Name,NID ID,Year Completed\nInvented A,TX99997,1960\nInvented B,TX99998,1961\nInvented C,TX99999,1962\n"


def latest():
    return Upload.objects.first()


def step(name):
    return f"/import/{latest().pk}/{name}/"


def test_a_file_is_previewed_then_added_and_a_second_time_adds_nothing(weir, send, engineer):
    page = send(DATA, SLIPS, kind="inspections").text
    assert "1 inspection will be added" in page and "=1+1 &lt;b&gt;" in page and "<old>" not in page
    assert not weir.records.exists()
    assert "1 inspection was added" in send(step("confirm")).text
    assert "1 inspection was added" in send(step("confirm")).text
    assert not latest().path.exists()
    assert AuditEvent.objects.get(subject="file").after["new"] == 1
    assert "1 inspection was added" in engineer.get(latest().job.get_absolute_url()).text
    assert "Imported" in engineer.get(DATA).text
    assert "nothing new" in send(DATA, SLIPS, kind="inspections").text
    assert send(step("confirm")).status_code == 409
    assert "'=1+1 <b>" in engineer.get(f"{DATA}inspections.csv").text
    assert weir.records.count() == 1


def test_every_error_can_be_downloaded_and_nothing_can_be_confirmed(weir, send, engineer):
    page = send(DATA, SLIPS + "2020-05-14,nowhere,holding,slips,\n" * 250, kind="inspections").text
    assert "250 errors" in page and "The first 200 of 250" in page and "Confirm the import" not in page
    lines = engineer.get(latest().get_absolute_url(), {"export": "errors.csv"}).text.splitlines()
    assert (len(lines), lines[-1].split(",")[:2]) == (251, ["252", "component"])
    assert (send(step("confirm")).status_code, weir.records.count()) == (409, 0)


def test_the_sheet_and_then_the_date_order_are_asked_for(weir, send):
    rows = [["03/04/2020", "gate-1-brake", "holding", "slips", ""]]
    book = write_sheets([Sheet(name, HEAD.strip().split(","), rows) for name in ("Old", "New")], "xlsx")
    assert "Which sheet" in send(DATA, book, kind="inspections").text
    assert "3 April 2020" in send(latest().get_absolute_url(), sheet="New", again="").text
    assert "4 Mar 2020" in send(latest().get_absolute_url(), date_order="mdy", again="").text
    send(step("confirm"))
    assert weir.records.get().date == dt.date(2020, 3, 4)


def test_a_preview_that_has_been_replaced_cannot_be_confirmed(weir, send):
    seen = form_values(send(DATA, SLIPS, kind="inspections"))["preview"][0]
    send(latest().get_absolute_url(), again="")
    assert send(step("confirm"), preview=seen).status_code == 409


def test_an_import_that_is_cancelled_while_it_stores_adds_nothing(weir, send, people, monkeypatch):
    send(DATA, SLIPS, kind="inspections")
    job = uploads.confirm_import(upload=latest()).job
    store = records.import_records

    def store_then_cancel(**arguments):
        store(**arguments)
        cancel_job(job=job, actor=people.engineer)

    monkeypatch.setattr(records, "import_records", store_then_cancel)
    run_job(str(job.pk))
    assert not weir.records.exists() and Job.objects.get(pk=job.pk).status != "done"


def test_an_import_that_has_added_something_reads_as_done_whatever_follows(weir, send, monkeypatch):
    send(DATA, SLIPS, kind="inspections")
    monkeypatch.setattr(jobs, "_shortened", lambda *_: 1 / 0)
    send(step("confirm"))
    assert "too late" in send(step("discard")).text
    assert (latest().job.status, weir.records.count()) == ("done", 1)


def test_a_waiting_import_that_is_discarded_never_runs(weir, send):
    send(DATA, SLIPS, kind="inspections")
    upload = uploads.confirm_import(upload=latest())
    assert "Nothing was added" in send(step("discard")).text
    run_job(str(upload.job_id))
    assert (weir.records.count(), upload.folder.exists(), Job.objects.first().status) == (0, False, "cancelled")


def test_an_upload_is_its_owners_alone_and_importing_needs_an_engineer(weir, send, people, client_of):
    send(DATA, SLIPS, kind="inspections")
    for user, status in [(people.administrator, 404), (people.outsider, 404), (people.manager, 403)]:
        other = client_of(user)
        assert other.get(latest().get_absolute_url()).status_code == status
        assert [other.post(step(name)).status_code for name in ("confirm", "discard", "layouts")] == [status] * 3
    file = SimpleUploadedFile("a.csv", SLIPS.encode())
    manager = client_of(people.manager)
    assert manager.post(DATA, {"kind": "inspections", "file": file}).status_code == 403
    assert [manager.get(url).status_code for url in (DATA, f"{DATA}site.yaml", "/import/")] == [200, 200, 403]
    for user in (people.outsider, people.limited):
        paths = ("", "site.zip", "tests.csv", "templates/tests.csv")
        assert {client_of(user).get(DATA + path).status_code for path in paths} == {404}


@pytest.mark.parametrize(
    ("content", "kind", "message"),
    [(None, "tests", "Choose a file"), ("a", "nid", "Choose what"), ("", "tests", "is empty")],
)
def test_an_upload_that_cannot_be_kept_says_why(weir, send, content, kind, message):
    assert message in send(DATA, content, kind=kind).text
    assert not Upload.objects.exists()


def test_a_file_over_the_limit_is_refused_and_not_kept(people, send, monkeypatch, settings):
    monkeypatch.setattr(uploads, "MOST_ARCHIVE_BYTES", 1_000_000)
    assert "limit of 1 MB" in send("/import/", b"x" * 1_000_001, kind="site").text
    assert not list(settings.MEDIA_ROOT.glob(".uploads/*"))


def test_the_sweep_forgets_old_uploads_and_stray_folders_only(weir, send, worker):
    send(DATA, SLIPS, kind="inspections")
    old = latest()
    Upload.objects.update(touched_at=timezone.now() - dt.timedelta(hours=25))
    send(DATA, SLIPS, kind="inspections")
    stray, busy = old.folder.with_name("stray"), old.folder.with_name("busy")
    stray.mkdir(), busy.mkdir(), os.utime(stray, (0, 0))
    with worker():
        uploads.sweep_uploads()
    assert set(old.folder.parent.iterdir()) == {Upload.objects.get().folder, busy}


def test_dams_get_the_layouts_that_are_given_and_say_what_was_assumed(people, send, engineer):
    assert "3 sites will be added" in send("/import/", DAMS, kind="nid").text
    fields = form_values(engineer.get(step("layouts")))
    fields |= {"TX99997:gates": "0", "TX99997:gate_type": "radial", "TX99997:hoists": "shared"}
    del fields["TX99999:wanted"]
    assert "must be at least 1" in send(step("layouts"), **fields).text
    assert "2 sites will be added" in send(step("layouts"), **fields | {"TX99997:gates": "2"}).text
    send(step("confirm"))
    known, unknown = Site.objects.order_by("code")
    assert {"gate-2", "crane"} <= structure_of(known).hierarchy.nodes.keys()
    assert "Layout assumed" not in engineer.get("/sites/TX99997/").text
    assert "Layout assumed: one gate; vertical-lift gates" in engineer.get("/sites/TX99998/").text
    assert "Assumed" not in send("/sites/TX99998/data/confirm-layout/").text.title()
    assert not unknown.records.exists()


def test_a_site_file_whose_code_is_taken_is_offered_another(weir, send, engineer):
    file = engineer.get(f"{DATA}site.yaml").content
    assert "already has everything" in send("/import/", file, kind="site").text
    page = send("/import/", file.replace(b"name: Weir", b"name: Other"), kind="site")
    assert form_values(page)["code"] == ["weir-2"] and "Confirm the import" not in page.text
    send(latest().get_absolute_url(), code="weir-2")
    assert "Open Other" in send(step("confirm")).text


def test_a_hierarchy_with_handbook_lives_asks_for_the_age_of_its_new_site(people, send):
    file = "name,parent,table,life years\nDéversoir,,,\nBrake,Déversoir,hoist-brake,40"
    assert "When was the site commissioned?" in send("/import/", file, kind="hierarchy").text
    assert "2 nodes will be added" in send(latest().get_absolute_url(), commissioned="1990-01-01").text
    send(step("confirm"))
    assert structure_of(Site.objects.get(code="deversoir")).commissioned == dt.date(1990, 1, 1)


@pytest.mark.parametrize("kind", ["inspections", "tests", "repairs", "hierarchy", "tables"])
def test_a_sites_own_template_and_export_add_nothing_to_it(weir, engineer, load, kind):
    for path in (f"templates/{kind}.xlsx", f"{kind}.csv"):
        outcome = load(kind, engineer.get(DATA + path).content, weir)
        assert (outcome.errors, outcome.imported) == ((), False)
