"""One synthetic installation that holds one of everything, with markup and a marker word in every name and comment.

Whatever belongs to the guarded site carries SITE_WORD, and whatever else its organisation has carries
ORGANISATION_WORD, so a leak shows in any format.
"""

import datetime as dt
import io
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

from django.db import transaction
from PIL import Image

from apps.accounts import passwords
from apps.accounts.models import AuditEvent, Organisation
from apps.accounts.roles import Role
from apps.accounts.services import create_user
from apps.accounts.tokens import create_token
from apps.conditions.services import create_table
from apps.description import schema
from apps.description.nodes import CommonCause, Handbook, Node, TestType
from apps.description.records import GateTest, Inspection, Rating, Reading, Repair
from apps.description.scenarios import Scenario, Season
from apps.description.site import Site
from apps.description.tables import Indicator, State, Table
from apps.exchange.imports.outcomes import ImportOptions
from apps.exchange.services import import_site
from apps.exchange.uploads import start_import
from apps.inspections.field import sync
from apps.inspections.field.photos import add_photo
from apps.inspections.field.submissions import person_key, read_submission
from apps.inspections.services import review_record, save_draft, submit_record
from apps.jobs.kinds import KINDS
from apps.jobs.models import Job
from apps.jobs.services import run_job, start_job
from apps.planning.engine.criticality import FailureMode, Worksheet
from apps.planning.studies.services import create_study, starting_components
from apps.planning.worksheets import save_worksheet
from apps.programme import feed
from apps.programme.compliance.rules import Rule, RuleSet
from apps.programme.compliance.services import save_rule_set
from apps.programme.deficiencies.services import Plan, plan_deficiency
from apps.reliability.recompute import recompute
from apps.reliability.uploads import keep_upload
from apps.reports.letterhead import set_letterhead
from apps.reports.requests import ReportRequest
from apps.reports.services import draft_report, issue_report
from apps.reservoirs.engine.proposal import propose_setup
from apps.reservoirs.engine.record_files import read_record
from apps.reservoirs.services import add_inflow, create_setup
from tests.factories import PASSWORD, days_ago, good_history

SITE_WORD, ORGANISATION_WORD = "zebra", "quagga"
SCRIPT = "<script>x()</script>"
MARKUP = f'=cmd" onx="{SCRIPT}<b>'
SITE, SECOND_SITE, FOREIGN_SITE = "kestrel", "weir", "elsewhere"
ROLES = tuple(Role.values)


def marked(text, word=SITE_WORD):
    return f"{MARKUP}{word} {text}"


@transaction.atomic
def build_world():
    world = SimpleNamespace(users=_people())
    _sites(world)
    _records(world)
    _programme(world)
    _studies(world)
    _jobs(world)
    _uploads(world)
    _reports(world)
    world.event = AuditEvent.objects.filter(site_id=world.site.pk, subject_id="inspection").first()
    return world


def _people():
    """`limited` administers the second site only, and `outsider` another organisation, so no role stops either."""
    ours = Organisation.objects.create(name=marked("Power", ORGANISATION_WORD))
    theirs = Organisation.objects.create(name="Other Owner")

    def user(username, role, organisation=ours):
        name = marked(username, ORGANISATION_WORD) if organisation == ours else username
        details = {"name": name, "email": f"{username}@example.org", "password": PASSWORD}
        return create_user(organisation=organisation, username=username, role=role, **details)

    return {role: user(role, role) for role in ROLES} | {
        "local": user("local", Role.INSPECTOR),
        "limited": user("limited", Role.ADMINISTRATOR),
        "outsider": user("outsider", Role.ADMINISTRATOR, theirs),
    }


def _table(code, word):
    bands = {"good": (85, 100), "fair": (55, 69), "poor": (10, 24)}
    states = tuple(State(code=state, ci=ci, text=marked(state, word)) for state, ci in bands.items())
    indicators = (Indicator(code="wear", name=marked("wear", word), states=states),)
    return Table(code=code, name=marked("table", word), note=marked("note", word), indicators=indicators)


def _description(code, word):
    """Two gates of one brake each, and a generator."""

    def named(cls, code, **fields):
        return cls(code=code, name=marked(code, word), **fields)

    part = {"table": "local", "detects": {"partial-lift": 0.8, "full-travel": 1}, "handbook": Handbook(life_years=80)}
    nodes = [named(Node, "spillway"), named(Node, "gates", parent="spillway")]
    for gate in ("gate-1", "gate-2"):
        nodes.append(named(Node, gate, parent="gates", depends_on=("generator",)))
        nodes.append(named(Node, f"{gate}-brake", parent=gate, **part))
    nodes.append(named(Node, "generator", parent="spillway", **part))
    seasons = (Season(name=marked("spring", word), location=100, scale=30),)
    flood = {"kind": "flood", "gate_group": "gates", "capacities": {"gate-1": 150, "gate-2": 150}, "seasons": seasons}
    site = named(
        Site,
        code,
        description=marked("description", word),
        dam_class=marked("class", word),
        synthetic=True,
        availability_limit=0.999,
        commissioned=dt.date(2010, 1, 1),
        tables=(_table("local", word),),
        nodes=tuple(nodes),
        tests=(
            named(TestType, "partial-lift", interval_years=1, cost=1000),
            named(TestType, "full-travel", interval_years=5, cost=9000),
        ),
        common_causes=(named(CommonCause, "brakes", members=("gate-1-brake", "gate-2-brake"), beta=0.1),),
        scenarios=(named(Scenario, "flood", note=marked("note", word), **flood),),
    )
    return good_history(site, days=800)


def _sites(world):
    users = world.users
    world.table = _table("own", ORGANISATION_WORD)
    create_table(table=world.table, actor=users["engineer"])
    world.description = _description(SITE, SITE_WORD)
    shared = (*world.description.nodes, Node(code="hut", name=marked("hut"), parent="spillway", table="own"))
    world.site = import_site(description=replace(world.description, nodes=shared), actor=users["engineer"])
    second = import_site(description=_description(SECOND_SITE, ORGANISATION_WORD), actor=users["engineer"])
    foreign = import_site(description=_description(FOREIGN_SITE, "theirs"), actor=users["outsider"])
    for name, site in (("local", world.site), ("limited", second)):
        users[name].all_sites = False
        users[name].save()
        site.members.add(users[name])
    world.homes = {"limited": second, "outsider": foreign}
    for site in world.homes.values():
        recompute(site.pk)


def picture():
    content = io.BytesIO()
    Image.new("RGB", (64, 48), "teal").save(content, "JPEG")
    return content.getvalue()


def submission(user, *, site=SITE, uid="sent", state="good"):
    """What a tablet sends."""
    ratings = {"generator": {"wear": {"state": state, "comment": marked("from a tablet")}}}
    return {
        "format": 1,
        "id": uid,
        "kind": "inspection",
        "site": site,
        "structure_version": 1,
        "author": {"key": person_key(user), "username": user.username},
        "record": {"date": str(days_ago(1)), "ratings": ratings, "comment": marked("sent")},
    }


def _records(world):
    site, users, comment = world.site, world.users, marked("comment")

    def rated(node, state):
        return {node: {"wear": Rating(state=state, comment=comment)}}

    readings = (Reading(name=marked("current"), value=12, unit=marked("A")),)
    failure = {"test": "partial-lift", "nodes": ("gate-2",), "passed": False, "cause": "gate-2-brake"}
    records = [
        Inspection(id="inspection", date=days_ago(30), comment=comment, ratings=rated("gate-1-brake", "poor")),
        GateTest(id="test", date=days_ago(20), comment=comment, readings=readings, **failure),
        Repair(id="repair", date=days_ago(10), comment=comment, node="generator", ratings=rated("generator", "good")),
    ]
    stored = [submit_record(site=site, record=record, actor=users["inspector"])[0] for record in records]
    review_record(stored=stored[1], actor=users["manager"], comment=comment)
    photo = {"content": picture(), "caption": marked("caption"), "uid": "photo"}
    add_photo(site=site, record_uid="inspection", actor=users["inspector"], **photo)
    for role in ("inspector", "engineer", "administrator"):
        for record in records:
            save_draft(site=site, record=replace(record, id=f"{record.id}-of-{role}"), actor=users[role])
    unreadable = read_submission(submission(users["inspector"], uid="held", state=marked("state")))
    world.held = sync.receive(site=site, submission=unreadable, actor=users["inspector"]).kept


def _programme(world):
    users = world.users
    rule = Rule(code="spill", name=marked("rule", ORGANISATION_WORD), test="spill")
    world.rules = RuleSet(code="own-rules", name=marked("rules", ORGANISATION_WORD), rules=(rule,))
    save_rule_set(rule_set=world.rules, actor=users["manager"])
    recompute(world.site.pk)
    world.site.refresh_from_db()
    plan = Plan(owner="local", due_on=days_ago(1), decision="repair", reason=marked("reason"))
    plan_deficiency(deficiency=world.site.deficiencies.get(number=1), plan=plan, actor=users["manager"])
    world.calendars = {name: feed.create_address(user=user) for name, user in users.items()}
    names = {name: marked("token", "theirs" if name == "outsider" else ORGANISATION_WORD) for name in users}
    world.tokens = {name: create_token(user=user, name=names[name]) for name, user in users.items()}
    world.invitation = passwords.invite(actor=users["administrator"], person=users["local"])
    set_letterhead(actor=users["administrator"], paper="a4", logo=picture())


def _studies(world):
    site, engineer = world.site, world.users["engineer"]
    mode = FailureMode(name=marked("mode"), cause=marked("cause"), effect=marked("effect"))
    world.worksheet = Worksheet(component="gate-1-brake", modes=(mode,))
    save_worksheet(site=site, worksheet=world.worksheet, actor=engineer)
    study = {
        "title": marked("study"),
        "narrative": {"project": marked("project")},
        "economics": {"first_year": site.today.year + 1, "horizon_years": 10, "discount_percent": 3},
        "components": starting_components(site, world.description, ["generator"]),
    }
    world.study = create_study(site=site, data=study, actor=engineer)
    days = "".join(f"{dt.date(2000, 1, 1) + dt.timedelta(days=number)},5\n" for number in range(1100))
    flows = read_record(f"date,flow\n{days}".encode(), units="si", name=marked("inflow"))
    world.inflow = add_inflow(site=site, record=flows, actor=engineer)
    setup = propose_setup(world.description)
    inflow = replace(setup.inflow, mode="resample", record=world.inflow.code)
    setup = replace(setup, name=marked("set-up"), years=100, inflow=inflow)
    world.setup = create_setup(site=site, data=schema.dump(setup), actor=engineer)


def finish(job):
    run_job(str(job.pk))
    job.refresh_from_db()
    assert job.status == Job.Status.DONE, f"{job.kind}: {job.message}"
    return job


def _jobs(world):
    engineer = world.users["engineer"]
    model = (Path(__file__).parents[1] / "data" / "two-gates.xml").read_bytes()
    world.open_psa = keep_upload(files=[(marked("model.xml"), model)], actor=engineer)
    setup, loss = schema.dump(world.setup.checked), [{"name": marked("loss"), "probability": 1, "cost": 1e6}]
    world.inputs = {
        "test-plan": {"failure_cost": 5e6, "years": 10, "evaluations": 200, "charts": False},
        "forecast": {"years": 5},
        "replacement": {"node": "gate-1-brake", "replacement_cost": 1e4, "consequences": loss, "years": 10},
        "what-if": {"changes": [{"kind": "twin", "node": "generator"}]},
        "criticality": {},
        "uncertainty-band": {"uncertainty": {"draws": 20}},
        "rehabilitation": schema.dump(world.study.checked),
        "reservoir": setup,
        "cascade": setup,
        "budget": {"budget": 10, "options": [{"site": SITE, "nodes": ["gate-1-brake"], "cost": 10}]},
        "calibration": {"sites": [SITE]},
        "open-psa": {"upload": str(world.open_psa.pk)},
    }
    world.jobs = {}
    for kind in (each for each in KINDS.values() if each.analysis):
        asked = {"inputs": schema.load(kind.inputs, world.inputs[kind.name]), "title": marked(kind.name)}
        site = world.site if kind.per_site else None
        world.jobs[kind.name] = finish(start_job(kind=kind, actor=engineer, site=site, **asked))
    # Never sent to a worker, so they stay queued.
    waiting = {"organisation": engineer.employer, "site": world.site, "kind": "forecast", "as_of": world.site.today}
    world.queued = {
        role: Job.objects.create(owner=world.users[role], title=marked("waiting"), inputs={}, **waiting)
        for role in ROLES
    }


def _uploads(world):
    def upload(role, kind, rows, site=None):
        file = {"file": io.BytesIO(rows.encode()), "name": marked("file.csv"), "options": ImportOptions()}
        started = start_import(kind=kind, actor=world.users[role], site=site, **file)
        finish(started.job)
        return started

    quoted = marked("row").replace('"', '""')
    dams = f'Dam Name,NID ID\n"{quoted}",TX99999\n'
    faulty = f'date,component,indicator,score\n2020-01-13,"{quoted}",wear,30\n'
    world.uploads = {role: upload(role, "nid", dams) for role in ("engineer", "administrator")}
    world.site_uploads = {role: upload(role, "inspections", faulty, world.site) for role in world.uploads}


def _reports(world):
    def draft(kind, role, site=world.site):
        report = draft_report(request=ReportRequest(kind=kind), actor=world.users[role], site=site)
        finish(report.job)
        return report

    world.drafts = {kind: draft(kind, "engineer") for kind in ("condition", "statement")}
    world.drafts["portfolio"] = draft("portfolio", "engineer", None)
    world.issued = draft("inspection", "manager")
    finish(issue_report(report=world.issued, actor=world.users["manager"]).job)
    world.issued.refresh_from_db()
