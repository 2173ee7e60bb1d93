"""The product's routes, and the real addresses and bodies with which each is asked."""

import re
from dataclasses import dataclass
from functools import cache

from django.urls import URLResolver, get_resolver

from apps.description import schema
from apps.planning.studies.sections import SECTIONS as STUDY_SECTIONS
from apps.reservoirs.sections import DAM_SECTIONS, SECTIONS
from tests.access.rules import AT
from tests.access.world import SECOND_SITE, SITE, picture, submission
from tests.factories import days_ago

API = "/api/v1/"
_PART = re.compile(r"<(?:\w+:)?(\w+)>")


@dataclass(frozen=True)
class Route:
    key: str  # as in the rules
    path: str
    view: object

    @property
    def parts(self):
        return _PART.findall(self.path)

    def address(self, values):
        query = values.get("query")
        return _PART.sub(lambda part: str(values[part[1]]), self.path) + (f"?{query}" if query else "")


@cache
def routes():
    def leaves(patterns, prefix):
        for each in patterns:
            path = prefix + str(each.pattern)
            if isinstance(each, URLResolver):
                yield from leaves(each.url_patterns, path)
            else:
                key = _PART.sub(r"<\1>", path.removeprefix(API)) if path.startswith(API) else each.name
                yield Route(key, path, each.callback)

    return list(leaves(get_resolver().url_patterns, "/"))


def cases(world, route, method, who):
    """Values for the route's parts and its `query`, with `json`, a `body`, or changes to `fill` into its form.

    Every role is asked the first. The others vary its subject.
    """
    usual = _usual(world, route, method, who)
    return [usual | each for each in _special(world, who).get(route.key, [{}])]


def _own(things, who, otherwise="administrator"):
    """Their own where they have one. Anyone else aims at a colleague's."""
    return things.get(who if who not in ("limited", "outsider") else otherwise, things[otherwise])


def _draft(kind, who):
    return f"{kind}-of-{who if who in ('inspector', 'engineer') else 'administrator'}"


def _usual(world, route, method, who):
    values = {
        "site": SITE,
        "node": "gate-1-brake",
        "component": "gate-1-brake",
        "uid": "inspection",
        "number": 1,
        "ref": "own",
        "date": days_ago(30),
        "username": "local",
        "person": world.users["local"].pk,
        "dam": SITE,
        "study": world.study.pk,
        "setup": world.setup.pk,
        "event": world.event.pk,
        "pk": world.held.pk,
        "upload": _own(world.uploads, who).pk,
        "token": _own(world.tokens, who)[0].pk,
        "report": world.issued.pk,
        "job": next(
            (job.pk for kind, job in world.jobs.items() if f"{kind}/" in route.path), world.jobs["forecast"].pk
        ),
    }
    codes = {"nodes/": "gate-1-brake", "test": "partial-lift", "common-causes/": "brakes", "scenarios/": "flood"}
    codes |= {"rules/": "own-rules", "tables/": "local", "components/": "generator"}
    values["code"] = next((code for word, code in codes.items() if word in route.path), None)
    if kind := re.match(rf"{AT}(inspection|test|repair)s/<uid>/", route.key):
        values["uid"] = _draft(kind[1], who) if method == "DELETE" else kind[1]
    return values


def _special(world, who):
    if (found := vars(world).setdefault("_special", {}).get(who)) is None:
        found = world._special[who] = {
            key: listed for keys, listed in (_pages(world, who) | _api(world, who)).items() for key in keys.split()
        }
    return found


def _each(part, values, **more):
    return [{part: value, **more} for value in values]


def _pages(world, who):
    kinds, jobs = ("inspection", "test", "repair"), [job.pk for job in world.jobs.values()]
    drafts = [report.pk for report in world.drafts.values()]
    other_jobs = [each.pk for each in (world.queued["engineer"], world.uploads["engineer"].job, world.issued.job)]
    sheets = _each("kind", ("inspections", "tests", "repairs", "hierarchy", "tables"), extension="csv")
    sheets.append({"kind": "inspections", "extension": "xlsx"})
    filtered = [{}, {"query": f"site={SITE}"}]
    rule = {"rules.0.code": "a", "rules.0.name": "A", "rules.0.test": "spill"}
    return {
        "calendar-feed": [{"secret": world.calendars.get(who, world.calendars["outsider"])}],
        "password-link": [{"secret": world.invitation}],
        "organisation": [{"body": {"name": "Renamed"}}],
        "letterhead": [{"body": {"paper": "letter"}}],
        "rules-new": [{"fill": {"code": "more", "name": "More", **rule}}],
        "rules-edit": [{"fill": {"name": "Changed"}}],
        "table-edit": [{"fill": {"name": "Changed"}}],
        "home": [{}, {"query": "q=script"}],
        "compare": [{"query": f"site={SITE}&site={SECOND_SITE}"}],
        "due": [{"query": "show=all"}, {"query": f"show=all&site={SITE}"}, {"query": "assignee=local"}],
        "deficiencies": [*filtered, {"query": "owner=local"}],
        "audit": [*filtered, {"query": "subject_id=inspection"}, {"query": "person=inspector"}],
        "budget": [*filtered, {"query": f"from={world.jobs['budget'].pk}"}],
        "calibration": [{}, {"query": f"from={world.jobs['calibration'].pk}"}],
        "open-psa": [{}, {"query": f"from={world.jobs['open-psa'].pk}"}],
        "what-if": [{}, {"query": f"from={world.jobs['what-if'].pk}"}],
        "report-verify": [{"body": {"sha256": world.issued.sha256}}],
        "node node-forecast structure-node node-edit": _each("node", ("gate-1-brake", "gates")),
        f"system-component {AT}system/component/": [{"query": "node=gate-1-brake"}],
        "record record-amend": _each("uid", kinds),
        "record-new": _each("kind", kinds, query="id=new"),
        "record-draft record-details": _each("uid", [_draft(kind, who) for kind in kinds]),
        "record-component record-photo record-discard": [{"uid": _draft("inspection", who)}],
        "photo photo-thumbnail": [{"uid": "photo"}],
        "field-photo": [{"uid": "photo", "body": picture()}],
        "field-record": [{"json": submission(world.users.get(who, world.users["inspector"]))}],
        "import-template": [{"kind": "nid", "extension": "csv"}],
        "site-template": sheets,
        "site-export": sheets + _each("extension", ("yaml", "json", "zip"), kind="site"),
        "site-upload": [{"upload": _own(world.site_uploads, who).pk}],
        "study-section": _each("key", STUDY_SECTIONS),
        "setup-section": _each("key", SECTIONS),
        "setup-dam": _each("key", DAM_SECTIONS),
        "job job-progress jobs/<job>/": _each("job", jobs + other_jobs),
        "job-pdf": _each("job", jobs),
        "job-cancel jobs/<job>/cancel/": [{"job": _own(world.queued, who).pk}],
        "report report-pdf": _each("report", [world.issued.pk, *drafts]),
        "report-issue report-discard reports/<report>/issue/": _each("report", drafts),
        "report-new": _each("kind", ("condition", "inspection", "statement")),
    }


def _api(world, who):
    """A body must be valid wherever it is read before the refusal that is being tested."""
    table = schema.dump(world.table)
    return {
        "audit/ jobs/ due/ deficiencies/": [{}, {"query": f"site={SITE}"}],
        "sites/ portfolio/": [{}, {"query": "search=script"}],
        "reports/": [{"json": {"kind": "portfolio"}}, {"query": f"sha256={world.issued.sha256}"}],
        f"{AT}reports/": [{"json": {"kind": "statement"}}],
        "reports/<report>/supersede/": [{"json": {"reason": "In error"}}],
        "templates/<kind>/": [{"kind": "nid"}],
        f"{AT}templates/<kind>/ {AT}sheets/<kind>/": [{"kind": "inspections"}],
        f"{AT}system/test-interval/": [{"query": "test=partial-lift"}],
        "people/": [{"json": {"username": "new", "role": "inspector"}}],
        "rules/<code>/": [{"json": schema.dump(world.rules) | {"name": "Mine", "rules": [_RULE]}}],
        "tables/<ref>/versions/": [{"json": table | {"name": "Changed"}}],
        f"{AT}studies/<study>/": [{"json": world.inputs["rehabilitation"]}],
        f"{AT}reservoir-setups/<setup>/": [{"json": world.inputs["reservoir"]}],
        f"{AT}deficiencies/<number>/plan/": [{"json": {"due_on": str(days_ago(0))}}],
        f"{AT}deficiencies/<number>/close/": [{"json": {"evidence": "Seen"}}],
        " ".join(f"{AT}{each}/<uid>/withdraw/" for each in ("inspections", "tests", "repairs")): [
            {"json": {"reason": "In error"}}
        ],
        "analyses/calibration/<job>/preview/ analyses/calibration/<job>/adoption/": [
            {"json": {"threshold": True, "sites": [SITE]}}
        ],
    }


_RULE = {"code": "spill", "name": "Spill", "test": "spill"}
