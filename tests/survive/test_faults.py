"""Real processes, databases and brokers, broken on purpose. Every test ends with `assert_whole`."""

import contextlib
import hashlib
import io
import os
import random
import re
import shutil
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import psycopg
import pytest
import redis
from PIL import Image

from tests.installation import wait_for
from tests.survive.rig import SWEEP_SECONDS

on_both = pytest.mark.parametrize("rig", ["server", "computer"], indirect=True)


@pytest.fixture
def background():
    with ThreadPoolExecutor(100) as pool:
        yield pool.submit


def start_trial(rig, name):
    return rig.api("analyses/trial/", {"name": name})["id"]


def ended(rig, job):
    return rig.until(lambda: (found := rig.api(f"jobs/{job}/"))["status"] not in ("queued", "running") and found, job)


def from_tablet(tablet, site, record, photos=()):
    author = {key: tablet.ask("GET", "/field/sync/").data["person"][key] for key in ("key", "username")}
    envelope = {"format": 1, "id": record["id"], "kind": "inspection", "site": site, "structure_version": 1}
    return envelope | {"author": author, "record": record, "photos": list(photos)}


@on_both
def test_a_worker_killed_while_it_stores_a_recompute(rig):
    site = rig.new_site()
    with rig.trap(f"storing-{site}") as trap:
        assert rig.submit(site) == 201
        os.kill(trap.caught(), signal.SIGKILL)
    rig.assert_whole(site)
    assert not rig.api("status/")["failing_sites"]


@pytest.mark.parametrize(
    ("rig", "point", "again"),
    [("server", "uncommitted", 201), ("server", "committed", 200), ("computer", "uncommitted", 201)],
    indirect=["rig"],
)
def test_the_web_process_killed_during_a_submission(rig, point, again, background):
    site, record = rig.new_site(), rig.inspection()
    assert rig.submit(site) == 201
    with rig.trap(f"{point}-{site}") as trap:
        unanswered = background(rig.submit, site, record)
        os.kill(trap.caught(), signal.SIGKILL)
    assert isinstance(unanswered.exception(), ConnectionError)
    rig.processes["web"][1].wait()
    rig.mend()
    assert rig.submit(site, record) == again
    rig.assert_whole(site)


def test_a_worker_that_is_stopped_in_good_order_no_longer_counts_as_running(rig):
    with psycopg.connect(rig.env["DATABASE_URL"], autocommit=True) as database:

        def beating():
            return database.execute("SELECT 1 FROM jobs_heartbeat WHERE worker LIKE %s", [f"%:{extra.pid}:%"]).rowcount

        extra = rig.spawn([*rig.command, "worker", "--queue", "studies"])
        rig.until(beating, "the worker's first beat")
        time.sleep(SWEEP_SECONDS)  # for it to start listening
        extra.terminate()
        extra.wait()
        assert not beating()


def test_the_broker_down_at_submission(rig):
    site, port = rig.new_site(), urlsplit(rig.env["CELERY_BROKER_URL"]).port
    rig.redis.kill()
    rig.redis.wait()
    try:
        assert [rig.submit(site) for _ in range(3)] == [201] * 3
        job, checks = start_trial(rig, "unsent"), rig.checks()
        assert checks["Broker"]["state"] == "bad"
        assert f"The oldest is {site}" in checks["Assessments"]["finding"]
    finally:
        rig.redis = rig.use_redis(port)
    rig.assert_whole(site)
    assert ended(rig, job)["status"] == "done"


def test_a_broker_that_hangs_delays_one_submission_and_leaves_no_worker_deaf(rig):
    site = rig.new_site()
    with rig.trap("job-hang") as trap:
        job = start_trial(rig, "hang")
        trap.caught()
        rig.redis.send_signal(signal.SIGSTOP)
    try:
        ended(rig, job)  # its worker acknowledges the message next
        assert [rig.submit(site, headers={"X-Request-ID": "broker-hangs"}) for _ in range(4)] == [201] * 4
        time.sleep(SWEEP_SECONDS)
    finally:
        rig.redis.send_signal(signal.SIGCONT)
    assert rig.logs().count("[broker-hangs] apps.jobs.celery Could not queue") == 1
    assert [ended(rig, start_trial(rig, "next"))["status"] for _ in range(2)] == ["done", "done"]
    rig.assert_whole(site)


@on_both
def test_busy_workers_gather_no_copies_and_an_emptied_broker_loses_nothing(rig):
    busy, sites = [rig.new_site() for _ in range(rig.recompute_workers)], [rig.new_site() for _ in range(3)]
    with contextlib.ExitStack() as traps:
        for site in busy:
            trap = traps.enter_context(rig.trap(f"before-store-{site}"))
            rig.submit(site)
            trap.caught()
        assert [rig.submit(site) for site in sites] == [201] * 3
        time.sleep(SWEEP_SECONDS)
        before = rig.waiting()
        time.sleep(3 * SWEEP_SECONDS)
        assert 0 < rig.waiting() <= before
        if url := rig.env.get("CELERY_BROKER_URL"):
            redis.Redis.from_url(url).flushall()
        else:
            shutil.rmtree(rig.data / "queue")
    rig.assert_whole(*busy, *sites)


def test_the_database_crashes_under_a_submission_a_recompute_and_a_job(rig, background):
    computing, submitting, record = rig.new_site(), rig.new_site(), rig.inspection()
    running = {name: process.pid for name, (_, process) in rig.processes.items()}
    with (
        rig.trap(f"storing-{computing}") as store,
        rig.trap(f"uncommitted-{submitting}") as commit,
        rig.trap("job-end-crash") as finish,
    ):
        rig.submit(computing)
        job, refused = start_trial(rig, "crash"), background(rig.submit, submitting, record)
        for trap in (store, commit, finish):
            trap.caught()
        rig.postgresql.crash()
    try:
        assert (refused.result(), rig.script.ask("GET", "/healthz").status) == (503, 503)
        assert b"The database is not answering" in rig.browser.ask("GET", "/").content
        wait_for(lambda: rig.logs().count("raised unexpected") >= 2, "both tasks to fail their last write")
    finally:
        rig.postgresql.start()
    assert rig.submit(submitting, record) == 201
    rig.assert_whole(computing, submitting)
    assert ended(rig, job)["status"] == "done"
    assert {name: process.pid for name, (_, process) in rig.processes.items()} == running


@on_both
def test_the_disk_full_during_a_photo(rig, background):
    rig.need_small_disk()
    site, record, jpeg = rig.new_site(), rig.inspection(), io.BytesIO()
    Image.frombytes("RGB", (400, 300), random.Random(1).randbytes(360_000)).save(jpeg, "JPEG")
    photo = jpeg.getvalue()
    line = {"id": "p1", "sha256": hashlib.sha256(photo).hexdigest(), "size": len(photo)}
    submission = from_tablet(rig.browser, site, record, [line])

    def missing():
        return rig.browser.ask("POST", f"/field/sync/{site}/records/", submission).data["missing"]

    def send():
        return rig.browser.ask("PUT", f"/field/sync/{site}/photos/p1/", photo, {"Content-Type": "image/jpeg"})

    assert missing() == ["p1"]
    rig.acknowledged[site].add(record["id"])
    with contextlib.ExitStack() as disk:
        with rig.trap("before-photo") as trap:
            refused = background(send)
            trap.caught()
            disk.enter_context(rig.full_disk())
        assert (refused.result().status, b"disk is full" in refused.result().content) == (503, True)
    assert [path for path in (rig.data / "files" / "photos").rglob("*") if path.is_file()] == []
    assert (missing(), send().status, missing()) == (["p1"], 200, [])
    assert Image.open(io.BytesIO(rig.browser.ask("GET", f"/sites/{site}/photos/p1/").content)).size == (400, 300)
    rig.assert_whole(site)


@on_both
def test_the_disk_full_while_a_report_is_issued(rig):
    rig.need_small_disk()
    site = rig.new_site()
    rig.submit(site)
    rig.assert_whole(site)

    def last_job():
        return ended(rig, rig.api(f"jobs/?site={site}")["results"][0]["id"])

    page = rig.browser.post_form(f"/sites/{site}/reports/new/inspection/").headers["Location"]
    assert last_job()["status"] == "done"
    draft = rig.browser.ask("GET", f"{page}pdf/").content
    with rig.trap("after-report") as written, contextlib.ExitStack() as disk:
        with rig.trap("before-report") as writing:
            rig.browser.post_form(f"{page}issue/")
            writing.caught()
            disk.enter_context(rig.full_disk())
        written.caught()
    assert last_job()["message"] == "the file could not be saved: No space left on device"
    assert rig.browser.ask("GET", f"{page}pdf/").content == draft
    rig.browser.post_form(f"{page}issue/")
    assert last_job()["status"] == "done"
    issued, shown = rig.browser.ask("GET", f"{page}pdf/").content, rig.browser.ask("GET", page).content.decode()
    assert issued != draft and hashlib.sha256(issued).hexdigest() in shown
    assert re.search(r"R-\d{4}-001", shown)  # the failure used up no number
    rig.assert_whole(site)


@on_both
def test_fifty_tablets_submit_to_one_site_at_once_and_each_sends_twice(rig, background):
    site, tablets, start = rig.new_site(), [rig.tablet() for _ in range(50)], threading.Barrier(100)
    submissions = [from_tablet(tablet, site, rig.inspection()) for tablet in tablets]

    def send(tablet, submission):
        start.wait()
        return tablet.ask("POST", f"/field/sync/{site}/records/", submission)

    answers = [
        each.result() for each in [background(send, *pair) for pair in [*zip(tablets, submissions, strict=True)] * 2]
    ]
    assert [(answer.status, answer.data["held"]) for answer in answers] == [(200, None)] * 100
    rig.acknowledged[site] = {submission["id"] for submission in submissions}
    rig.assert_whole(site)


def test_two_workers_finish_in_the_wrong_order(rig):
    site = rig.new_site()
    with contextlib.ExitStack() as late:
        with rig.trap(f"before-store-{site}") as slow:
            rig.submit(site)
            first = slow.caught()
            rig.submit(site)
            rig.assert_whole(site)  # the other worker has stored the newer result
            finishing = late.enter_context(rig.trap(f"after-store-{site}"))
        assert finishing.caught() == first
        assert rig.is_current(site)  # at once, and not because a sweep mended it
    rig.assert_whole(site)


@pytest.mark.parametrize(
    ("rig", "action", "cause"),
    [("server", "raise", "RuntimeError"), ("computer", "raise", "RuntimeError"), ("server", "die", "worker stopped")],
    indirect=["rig"],
)
def test_a_recompute_that_always_fails_shows_on_the_status_page_and_blocks_no_other_site(rig, action, cause):
    failing, other = rig.new_site(), rig.new_site()
    with rig.trap(f"before-store-{failing}", action):
        rig.submit(failing, headers={"X-Request-ID": f"asked-to-{action}"})
        rig.until(lambda: any(each["attempts"] > 1 for each in rig.api("status/")["failing_sites"]), "two failures")
        rig.submit(other)
        rig.assert_whole(other)
        page = rig.browser.ask("GET", "/status/").content.decode()
        assert f"The oldest is {failing}" in page and cause in page
    rig.assert_whole(failing)
    assert not rig.api("status/")["failing_sites"]
    assert action == "die" or "[asked-to-raise] apps.reliability.recompute Could not recompute" in rig.logs()


@on_both
def test_a_long_study_delays_no_recompute(rig):
    site = rig.new_site()
    with rig.trap("job-long") as trap:
        job = start_trial(rig, "long")
        trap.caught()
        rig.submit(site)
        rig.assert_whole(site)
    assert ended(rig, job)["status"] == "done"
