"""Every route and method, as everybody. Each test gathers its faults, so that one run shows them all."""

import json
import re

import pytest
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.inspections.models import Record
from apps.jobs.models import Job
from apps.jobs.services import run_job
from apps.programme.mail import digest, outbox
from apps.programme.models import Message
from tests.access.asking import Visitor, pdf_text, shows_markup_as_text
from tests.access.rules import RULES, SERVED
from tests.access.visits import API, cases, routes
from tests.access.world import ORGANISATION_WORD, ROLES, SCRIPT, SITE, SITE_WORD, submission
from tests.factories import days_ago

STRANGERS = ("limited", "outsider")
IDS = {"uid", "study", "setup", "job", "upload", "number"}  # parts that name a row of the site before them


def ruled():
    return [(route, method, rule) for route in routes() for method, rule in RULES.get(route.key, {}).items()]


def none_of(faults):
    assert not faults, "\n".join(map(str, ["", *faults]))


def test_every_route_has_a_rule_and_every_rule_a_route():
    assert sorted(route.key for route in routes()) == sorted(RULES)
    for route in routes():
        if route.path.startswith(API):
            assert {each.method for each in route.view.endpoints} == set(RULES[route.key]), route.key


def test_an_anonymous_visitor_is_asked_to_sign_in(world):
    visitor, faults = Visitor(world, "anonymous"), []
    for route, method, rule in ruled():
        answer = visitor.visit(route, method, cases(world, route, method, "anonymous")[0])
        sent_away = answer.status == 401 or answer.response.get("Location", "").startswith("/sign-in/")
        if answer.status >= 400 if rule.public else not sent_away or answer.written:
            faults.append(answer)
        if route.key != "password-link":  # it greets the holder of its secret
            faults += [f"{answer}: {leak}" for leak in answer.leaks("anonymous")]
    none_of(faults)


# The administrator's walk makes every query, so it alone is repeated on PostgreSQL.
@pytest.mark.parametrize(
    "role", [role if role == "administrator" else pytest.param(role, marks=pytest.mark.one_database) for role in ROLES]
)
def test_a_role_can_do_its_own_work_and_nothing_else(world, role):
    """That those who are allowed get no 404 is also what proves that the strangers' addresses are real."""
    visitor, faults = Visitor(world, role), []
    for route, method, rule in ruled():
        listed = cases(world, route, method, role)
        for case in listed if role == "administrator" and method == "GET" else listed[:1]:
            answer = visitor.visit(route, method, case)
            if role not in rule.roles:
                fine = answer.status == 403 and not answer.written
            elif method == "GET":
                fine = answer.status in (200, 302) and not answer.written
            else:
                fine = answer.status < 400 or answer.status in (400, 409)
            faults += [f"{answer} {answer.written or ''}"] * (not fine)
            faults += [f"{answer}: {flaw}" for flaw in answer.flaws()]
            if role == "administrator" and method == "GET":
                faults += _faults_of_documents(visitor, route.address(case), answer)
    none_of(faults)


def _faults_of_documents(visitor, address, answer):
    if answer.type == "application/pdf" and not shows_markup_as_text(pdf_text(answer.content, 1)):
        yield f"{answer}: the markup in its names is not printed as it was typed"
    for query in answer.exports()[:1]:
        export = visitor.ask("GET", address.partition("?")[0] + query)
        yield from [export] * (export.status != 200 or export.type == "text/html")
        yield from (f"{export}: {flaw}" for flaw in export.flaws())


@pytest.mark.parametrize("who", STRANGERS)
def test_a_stranger_finds_nothing(world, who):
    visitor, faults = Visitor(world, who), []
    for route, method, rule in ruled():
        expected = rule.strangers[who]
        listed = cases(world, route, method, who)
        for case in listed[:1] if "site" in route.parts else listed:
            answer = visitor.visit(route, method, case)
            if expected is SERVED:
                fine = answer.status < 400 or (method != "GET" and answer.status in (400, 409))
                fine |= answer.status == 404 and SITE in answer.request
            else:
                fine = answer.status == expected and not answer.written
            faults += [answer] * (not fine)
            path = route.address(case).partition("?")[0]
            for each in [answer, *(visitor.ask("GET", path + query) for query in answer.exports()[:2])]:
                faults += [f"{each}: {leak}" for leak in each.leaks(who) if route.key != "password-link"]
    none_of(faults)


@pytest.mark.parametrize("who", STRANGERS)
def test_an_id_does_not_open_under_a_strangers_own_site(world, who):
    visitor, faults = Visitor(world, who), []
    for route, method, _ in ruled():
        if "site" in route.parts and IDS & set(route.parts):
            answer = visitor.visit(route, method, cases(world, route, method, who)[0] | {"site": world.homes[who].code})
            expected = 400 if route.key == "field-photo" else 404  # a photo that no record of theirs names
            faults += [answer] * (answer.status != expected or bool(answer.written or answer.leaks(who)))
    none_of(faults)


def test_a_method_without_a_rule_changes_nothing(world):
    visitor, faults = Visitor(world, "administrator"), []
    for route in routes():
        for method in {"GET", "POST"} - set(RULES.get(route.key, ())):
            answer = visitor.visit(route, method, cases(world, route, method, "administrator")[0])
            faults += [answer] * (answer.status >= 500 or bool(answer.written))
    none_of(faults)


def test_every_unsafe_method_of_a_session_needs_its_csrf_token(world):
    visitor, faults = Visitor(world, "administrator", enforce_csrf_checks=True), []
    for route, method, _ in ruled():
        if method != "GET":
            answer = visitor.visit(route, method, cases(world, route, method, "administrator")[0])
            faults += [answer] * (answer.status != 403 or bool(answer.written))
    none_of(faults)
    token = "a" * 32
    visitor.cookies["csrftoken"] = visitor.client.defaults["HTTP_X_CSRFTOKEN"] = token
    assert visitor.ask("POST", "/notifications/calendar/").written


def _foreign_bodies(world, who):
    """Requests at a stranger's own addresses that name our rows: method, address, JSON and form."""
    home = world.homes[who]
    at, today = f"{API}sites/{home.code}/", str(days_ago(0))
    ours, theirs = (site.due_items.exclude(due_on=None).first().pk for site in (world.site, home))
    setup = json.loads(json.dumps(world.inputs["reservoir"]).replace(SITE_WORD, "sent"))
    rehomed = json.loads(json.dumps(setup).replace(f'"{SITE}"', f'"{home.code}"'))  # the inflow record is still ours
    sent = submission(world.users[who], site=home.code)
    for kind in ("budget", "calibration", "open-psa"):
        yield "POST", f"{API}analyses/{kind}/", world.inputs[kind], None
    for address in (f"{API}analyses/cascade/", f"{at}analyses/reservoir/"):
        yield from (("POST", address, body, None) for body in (setup, rehomed))
    yield "POST", f"{API}due/assign/", {"items": [ours], "assignee": who}, None
    yield "POST", f"{API}due/assign/", {"items": [theirs], "assignee": "local"}, None
    yield "POST", f"{API}imports/?kind=inspections&site={SITE}", None, b"date\n"
    yield "PUT", f"{at}compliance/setup/", {"lead": "local"}, None
    yield "POST", f"{at}inspections/", {"date": today, "amends": "inspection", "reason": "Wrong"}, None
    yield "POST", f"{API}people/", {"username": "new", "role": "inspector", "sites": [SITE]}, None
    yield "PATCH", f"{API}people/{who}/", {"sites": [SITE]}, None
    yield "POST", f"/field/sync/{home.code}/records/", sent | {"site": SITE}, None
    yield "POST", f"/field/sync/{home.code}/records/", submission(world.users["local"], site=home.code), None
    yield "POST", f"/sites/{home.code}/reports/new/inspection/", None, {"record": "inspection"}
    yield "POST", "/calibration/", None, {"confidence": "90", "sites": SITE}
    yield "GET", f"/reports/?site={SITE}", None, None
    if who == "outsider":
        yield "POST", f"{at}nodes/", {"code": "hut", "name": "Hut", "parent": "spillway", "table": "own"}, None


@pytest.mark.parametrize("who", STRANGERS)
def test_an_id_inside_a_request_is_scoped_too(world, who):
    visitor, faults = Visitor(world, who), []
    for request in _foreign_bodies(world, who):
        answer = visitor.ask(*request)
        refused = answer.status in (400, 403, 404) or (answer.status == 200 and answer.type == "text/html")
        # An error may repeat the id that was sent, and that of an inflow record is made from its name.
        leaks = [leak for leak in answer.leaks(who) if world.inflow.code[-12:] not in leak]
        faults += [f"{answer} {answer.written} {leaks}"] * (not refused or bool(answer.written or leaks))
    none_of(faults)


@pytest.mark.parametrize("who", STRANGERS)
def test_an_outbox_file_cannot_add_to_a_site_that_is_not_ones_own(world, who, client_of):
    content = json.dumps({"gatewatch": "outbox", "format": 1, "submissions": [submission(world.users["inspector"])]})
    for sender, added in ((who, 0), ("engineer", 1)):
        client_of(world.users[sender]).post("/field-uploads/", {"file": SimpleUploadedFile("a.json", content.encode())})
        assert Record.objects.filter(uid="sent").count() == added


@pytest.mark.parametrize("who", STRANGERS)
def test_a_result_that_spans_sites_covers_only_those_of_whoever_asked(world, who, client_of):
    client, visitor = client_of(world.users[who]), Visitor(world, who)
    job = client.post(f"{API}analyses/calibration/", {}, content_type="application/json").json()["id"]
    report = client.post("/reports/").url
    for queued in Job.objects.filter(owner=world.users[who]):
        run_job(str(queued.pk))
    for address in (f"{API}analyses/calibration/{job}/", f"/calibration/{job}/adopt/", f"{report}pdf/"):
        answer = visitor.ask("GET", address)
        assert (answer.status, answer.leaks(who)) == (200, [])
    adopted = visitor.ask("POST", f"{API}analyses/calibration/{job}/adoption/", {"threshold": True, "sites": [SITE]})
    assert (adopted.status, adopted.written) == (400, [])


def test_a_member_of_the_site_sees_it_but_no_result_that_spans_sites(world):
    visitor = Visitor(world, "local")
    assert SITE_WORD in visitor.ask("GET", f"/sites/{SITE}/").text
    for job in world.jobs.values():
        assert visitor.ask("GET", f"/jobs/{job.pk}/progress/").status == (200 if job.site else 404)
    assert visitor.ask("GET", f"/reports/{world.drafts['portfolio'].pk}/pdf/").status == 404


def test_what_is_one_persons_own_is_closed_to_a_colleague(world):
    records = f"/sites/{SITE}/records/inspection-of-administrator/"
    for who, method, address, status in [
        ("engineer", "GET", f"/import/{world.uploads['administrator'].pk}/", 404),
        ("engineer", "POST", f"{API}imports/{world.uploads['administrator'].pk}/confirm/", 404),
        ("engineer", "POST", f"{records}draft/", 403),
        ("engineer", "POST", f"/jobs/{world.queued['manager'].pk}/cancel/", 403),
        ("inspector", "POST", f"{records}discard/", 403),
        ("administrator", "POST", f"/account/tokens/{world.tokens['engineer'][0].pk}/revoke/", 404),
        ("local", "GET", f"/field-uploads/{world.held.pk}/", 404),
    ]:
        assert Visitor(world, who).ask(method, address).status == status, address


def test_the_search_for_leaks_finds_the_marker_in_each_format_when_it_is_there(world):
    visitor = Visitor(world, "manager")
    sheets = [f"/sites/{SITE}/data/{name}" for name in ("tests.csv", "tests.xlsx", "site.zip")]
    others = ["/", f"{API}jobs/", f"/calendar/{world.calendars['manager']}.ics", f"/reports/{world.issued.pk}/pdf/"]
    for address in sheets + others:
        assert any(SITE_WORD in leak for leak in visitor.ask("GET", address).leaks("limited")), address


def test_email_is_plain_text_and_goes_only_to_those_who_may_see_the_site(world):
    for user in world.users.values():
        digest.write_digest(user.pk)
    for message in Message.objects.all():
        outbox.send(message.pk)
    assert any(SCRIPT in letter.body and SITE_WORD in letter.body for letter in mail.outbox)
    for letter in mail.outbox:
        assert letter.message().get_content_type() == "text/plain"
        hidden = {"limited": SITE_WORD, "outsider": f"{SITE_WORD}|{ORGANISATION_WORD}"}
        for who, words in hidden.items():
            assert f"{who}@" not in str(letter.recipients()) or not re.search(words, letter.subject + letter.body)


@pytest.mark.parametrize(
    "address", ["/sites/a%00/", "/?q=%00", "/audit/?person=a%00", f"{API}people/%00/", f"{API}sites/{SITE}/tests/%00/"]
)
def test_a_nul_in_an_address_is_refused_before_it_reaches_the_database(world, address):
    answer = Visitor(world, "administrator").ask("GET", address)
    assert (answer.status, "NUL" in answer.text, list(answer.flaws())) == (400, True, [])
