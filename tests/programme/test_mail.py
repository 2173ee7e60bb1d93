import datetime as dt
import email.policy
import smtplib
from dataclasses import replace

import pytest
from django.core.mail import send_mail
from django.core.mail.backends.locmem import EmailBackend
from django.utils import timezone

from apps.config import environment
from apps.description.records import GateTest
from apps.errors import InputError
from apps.inspections.selectors import describe
from apps.inspections.services import import_records
from apps.programme import following, timetable
from apps.programme.mail import digest, outbox
from apps.programme.models import Deficiency, Message
from apps.reliability.models import Outlook
from apps.reliability.recompute import recompute
from tests.factories import brake, days_ago

TOLD = ["administrator@example.org", "engineer@example.org", "manager@example.org"]


def readers(mailoutbox, words=""):
    return sorted(each.to[0] for each in mailoutbox if words in each.subject)


@pytest.fixture
def waiting(weir, people, enter):
    enter(weir, brake())
    return Message.objects.get(recipient=people.manager)


def test_each_event_reaches_each_person_who_may_see_the_site_once(add_weir, enter, worker, mailoutbox):
    weir = add_weir(availability_limit=0.9)
    with worker():
        enter(weir, brake(), brake(gate=2), GateTest(date=days_ago(0), test="partial-lift", passed=False))
    with worker():
        following.follow(Outlook.objects.get(), describe(weir))
        outbox.sweep()
        for message in Message.objects.all():
            outbox.send(message.pk)
    for words in ("2 new red flags", "1 failed test", "below its availability limit"):
        assert readers(mailoutbox, words) == TOLD
    assert len(mailoutbox) == 9
    assert all("72 hours" in each.body for each in mailoutbox if "failed test" in each.subject)


def test_twenty_years_of_history_send_nothing_and_open_only_what_still_stands(add_weir, people):
    weir = add_weir(days=8000)
    history = []
    for days in range(7300, 0, -365):
        failed = GateTest(date=days_ago(days), test="partial-lift", passed=False)
        history += [brake(days=days), failed, replace(failed, date=days_ago(days - 1), passed=True)]
    import_records(site=weir, records=history, actor=people.engineer)
    recompute(weir.pk)
    assert not Message.objects.exists()
    assert [(each.kind, each.overdue) for each in Deficiency.objects.all()] == [("red-flag", True)]


def test_users_text_cannot_add_a_header_or_a_line(add_weir, enter, worker, mailoutbox):
    weir = add_weir(name="Łódź =?utf-8?q?x?=\r\nBcc: x@example.org")
    with worker():
        enter(weir, brake(comment="worn\n\nSign in here\u2028or here"))
    parsed = email.message_from_bytes(mailoutbox[0].message().as_bytes(), policy=email.policy.default)
    assert parsed["Bcc"] is None
    assert parsed["Subject"].lstrip().startswith("Łódź = ?utf-8?q?x?= Bcc: x@example.org: 1 new red flag")
    assert "worn Sign in here or here" in parsed.get_content()


def test_opting_out_in_the_page_stops_that_topic(weir, people, client_of, enter, worker, mailoutbox):
    assert client_of(people.manager).post("/notifications/", {"topics": ["digest"]}).status_code == 302
    assert client_of(people.engineer).post("/notifications/", {}).status_code == 302
    client_of(people.inspector).post("/notifications/", {"topics": ["red-flag"]})
    with worker():
        enter(weir, brake())
    assert readers(mailoutbox) == ["administrator@example.org", "inspector@example.org"]


def test_a_message_is_dropped_if_its_reader_has_lost_the_site(waiting, people, mailoutbox):
    people.manager.all_sites = False
    people.manager.save()
    outbox.send(waiting.pk)
    assert (mailoutbox, Message.objects.get(pk=waiting.pk).status) == ([], "dropped")


@pytest.mark.parametrize(
    ("step", "error", "sent"),
    [
        ("open", ConnectionRefusedError(), 1),
        ("send_messages", smtplib.SMTPDataError(451, "later"), 1),
        ("send_messages", smtplib.SMTPServerDisconnected(), 0),  # the server may have taken it
        ("close", smtplib.SMTPServerDisconnected(), 1),
    ],
)
def test_only_a_message_that_surely_did_not_go_is_tried_again(waiting, monkeypatch, mailoutbox, step, error, sent):
    def fail(*args):
        raise error

    with monkeypatch.context() as patch:
        patch.setattr(EmailBackend, step, fail)
        outbox.send(waiting.pk)
    Message.objects.update(next_at=timezone.now())
    outbox.send(waiting.pk)
    outbox.send(waiting.pk)
    assert (len(mailoutbox), Message.objects.get(pk=waiting.pk).status) == (sent, "sent" if sent else "failed")


def test_a_worker_that_died_while_sending_is_owned_up_to(waiting, people, client_of, worker, mailoutbox):
    Message.objects.filter(pk=waiting.pk).update(status="sending", next_at=timezone.now() - dt.timedelta(hours=1))
    with worker():
        outbox.sweep()
    assert readers(mailoutbox) == TOLD[:2]
    assert "may not have arrived" in client_of(people.manager).get("/notifications/").text


def test_the_digest_comes_once_a_week_and_an_inspector_gets_only_their_own(
    add_weir, people, worker, mailoutbox, monkeypatch
):
    weir = add_weir(days=400)
    timetable.assign(ids=[weir.due_items.get(code="partial-lift").pk], assignee="inspector", actor=people.manager)
    with worker():
        digest.sweep()
        digest.write_digest(people.manager.pk)
    with worker():
        digest.sweep()
    assert (readers(mailoutbox, "2 overdue"), readers(mailoutbox, "1 overdue")) == (TOLD, ["inspector@example.org"])
    next_week = digest.this_week() + dt.timedelta(7)
    monkeypatch.setattr(digest, "this_week", lambda: next_week)
    with worker():
        digest.sweep()
    assert len(mailoutbox) == 8


def test_without_a_server_mail_goes_to_files_and_the_page_says_so(people, client_of, settings, tmp_path, monkeypatch):
    monkeypatch.delenv("EMAIL_URL", raising=False)
    found = environment.email(tmp_path)
    settings.EMAIL_BACKEND, settings.EMAIL_FILE_PATH = found["BACKEND"], found["FILE_PATH"]
    send_mail("Hello", "Text", None, ["a@example.org"])
    (file,) = (tmp_path / "mail").glob("*.eml")
    assert email.message_from_bytes(file.read_bytes())["Subject"] == "Hello"
    assert "No mail server is set" in client_of(people.manager).get("/notifications/").text


def test_the_mail_server_is_read_from_its_address(monkeypatch, tmp_path):
    monkeypatch.setenv("EMAIL_URL", "smtp://dam%40example.org:p%2Fw@localhost")
    monkeypatch.delenv("EMAIL_FROM", raising=False)
    with pytest.raises(InputError, match="EMAIL_FROM"):
        environment.email(tmp_path)
    monkeypatch.setenv("EMAIL_FROM", "Dams <dams@example.org>")
    found = environment.email(tmp_path)
    names = ("HOST", "PORT", "HOST_USER", "HOST_PASSWORD", "USE_TLS", "USE_SSL")
    assert [found[name] for name in names] == ["localhost", 587, "dam@example.org", "p/w", True, False]
    for wrong in ("localhost", "smtp://localhost:port", "http://localhost", "smtp://localhost/?tls=0", "smtp://[::1"):
        monkeypatch.setenv("EMAIL_URL", wrong)
        with pytest.raises(InputError, match="EMAIL_URL"):
            environment.email(tmp_path)
    monkeypatch.setenv("EMAIL_FROM", "nobody")
    with pytest.raises(InputError, match="EMAIL_FROM"):
        environment.sender()
