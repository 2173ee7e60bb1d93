"""Who may do what, written from the duties of each role in docs/security.md and never read from the code.

A page is named by its route's name, and the API by its path under /api/v1/. A new route needs a line here.
"""

from dataclasses import dataclass

EVERYONE = frozenset({"inspector", "engineer", "manager", "administrator"})
RECORDERS = EVERYONE - {"manager"}
REVIEWERS = ANALYSTS = EVERYONE - {"inspector"}
DESIGNERS = frozenset({"engineer", "administrator"})
MANAGERS = frozenset({"manager", "administrator"})
ADMINISTRATORS = frozenset({"administrator"})

# What an administrator gets who is limited to another site, and one of another organisation.
SERVED = None  # an answer, which holds nothing that is not theirs
OF_THE_SITE = {"limited": 404, "outsider": 404}
OF_THE_ORGANISATION = {"limited": SERVED, "outsider": 404}
THEIR_OWN = {"limited": SERVED, "outsider": SERVED}
FOR_ALL_SITES = {"limited": 403, "outsider": SERVED}
OURS_FOR_ALL_SITES = {"limited": 403, "outsider": 404}


@dataclass(frozen=True)
class Rule:
    roles: frozenset
    strangers: dict
    public: bool = False


RULES = {}  # route → method → rule


def allow(routes, strangers=OF_THE_SITE, *, public=False, **methods):
    for route in routes.split() if isinstance(routes, str) else routes:
        for method, roles in methods.items():
            assert method not in RULES.setdefault(route, {}), f"two rules for {method} {route}"
            RULES[route][method] = Rule(roles, strangers, public)


def under(prefix, paths):
    return [prefix + path for path in paths.split()]


# Without signing in. The calendar and the password link are opened by the secret in their address.
allow("healthz field-app field-worker field-manifest calendar-feed", THEIR_OWN, public=True, GET=EVERYONE)
allow("sign-in sign-in-code password-forgotten password-link", THEIR_OWN, public=True, GET=EVERYONE, POST=EVERYONE)

# One's own account, and the people
allow("account password-change two-step-on two-step-off recovery-codes", THEIR_OWN, GET=EVERYONE, POST=EVERYONE)
allow("notifications", THEIR_OWN, GET=EVERYONE, POST=EVERYONE)
allow("sign-out calendar-address", THEIR_OWN, POST=EVERYONE)
allow("token-revoke", POST=EVERYONE)
allow("people status", THEIR_OWN, GET=ADMINISTRATORS)
allow("organisation letterhead", THEIR_OWN, GET=ADMINISTRATORS)
allow("organisation letterhead", FOR_ALL_SITES, POST=ADMINISTRATORS)
allow("person-new", FOR_ALL_SITES, GET=ADMINISTRATORS, POST=ADMINISTRATORS)
allow("person", OURS_FOR_ALL_SITES, GET=ADMINISTRATORS, POST=ADMINISTRATORS)
allow("person-link person-deactivate person-reactivate person-two-step-off", OURS_FOR_ALL_SITES, POST=ADMINISTRATORS)

# Across sites
allow("home compare deficiencies rules audit jobs screening tables import-template", THEIR_OWN, GET=EVERYONE)
allow("api-docs api-schema field-session", THEIR_OWN, GET=EVERYONE)
allow("field-uploads report-verify", THEIR_OWN, GET=EVERYONE, POST=EVERYONE)
allow("due", THEIR_OWN, GET=EVERYONE, POST=MANAGERS)
allow("reports", THEIR_OWN, GET=EVERYONE, POST=ANALYSTS)
allow("budget calibration open-psa", THEIR_OWN, GET=ANALYSTS, POST=ANALYSTS)
allow("import", THEIR_OWN, GET=DESIGNERS, POST=DESIGNERS)
allow("site-new table-new", THEIR_OWN, GET=EVERYONE, POST=DESIGNERS)
allow("table table-copy table-edit logo", OF_THE_ORGANISATION, GET=EVERYONE)
allow("table-copy", OF_THE_ORGANISATION, POST=DESIGNERS)
allow("table-edit", OURS_FOR_ALL_SITES, POST=DESIGNERS)
allow("rules-new", THEIR_OWN, GET=MANAGERS)
allow("rules-new", FOR_ALL_SITES, POST=MANAGERS)
allow("rules-edit", OF_THE_ORGANISATION, GET=MANAGERS)
allow("rules-edit rules-remove", OURS_FOR_ALL_SITES, POST=MANAGERS)

# Reading a site
allow("site site-progress nodes node scenario scenario-results compliance audit-event", GET=EVERYONE)
allow(["system", *under("system-", "pdf export cut-sets importance profile intervals component")], GET=EVERYONE)
allow("structure structure-node structure-history site-facts test-types common-causes scenario-list", GET=EVERYONE)
allow("records record photo photo-thumbnail labels field-pack site-template site-export", GET=EVERYONE)
allow("planning node-forecast worksheets worksheet studies study-file job job-progress job-pdf", GET=EVERYONE)
allow("site-reports report report-pdf report-inputs", GET=EVERYONE)

# Recording and reviewing
allow("record-new record-amend record-draft record-details record-component", GET=RECORDERS, POST=RECORDERS)
allow("record-photo field-record", POST=RECORDERS)
allow("field-photo", PUT=RECORDERS)
allow("record-discard job-cancel", POST=EVERYONE)  # their own; a reviewer or a manager also those of others
allow("record-review", POST=REVIEWERS)
allow("held-record", GET=EVERYONE, POST=REVIEWERS)

# Designing. The forms of a site's structure show only what anyone at the site may read.
allow(under("node-", "new edit move copy retire"), GET=EVERYONE, POST=DESIGNERS)
allow("site-facts-edit assumptions-edit test-type-new test-type-edit", GET=EVERYONE, POST=DESIGNERS)
allow("common-cause-new common-cause-edit scenario-new scenario-edit", GET=EVERYONE, POST=DESIGNERS)
allow("worksheet-edit calibration-adopt", GET=DESIGNERS, POST=DESIGNERS)
allow("study-new study-section study-component upload site-upload upload-layouts", GET=DESIGNERS, POST=DESIGNERS)
allow("inflow-upload setup-table setup-section setup-dam", GET=DESIGNERS, POST=DESIGNERS)
allow("efficiencies site-data reservoir", GET=EVERYONE, POST=DESIGNERS)
allow("study-upload study-change setup-change worksheet-reset", POST=DESIGNERS)
allow("upload-confirm upload-discard layout-confirm node-restore", POST=DESIGNERS)

# Analysing and deciding
allow("test-plan forecast replacement what-if criticality system-band report-new", GET=ANALYSTS, POST=ANALYSTS)
allow("study setup", GET=EVERYONE, POST=ANALYSTS)
allow("report-redraft report-discard", POST=ANALYSTS)
allow("test-plan-adopt compliance-setup", GET=MANAGERS, POST=MANAGERS)
allow("deficiency", GET=EVERYONE, POST=MANAGERS)
allow("deficiency-reopen report-issue report-supersede", POST=MANAGERS)

# The API, across sites
allow("me/ portfolio/ due/ deficiencies/ rules/ audit/ jobs/ screening/ templates/<kind>/", THEIR_OWN, GET=EVERYONE)
allow("notifications/", THEIR_OWN, GET=EVERYONE, PUT=EVERYONE)
allow("sites/ tables/", THEIR_OWN, GET=EVERYONE, POST=DESIGNERS)
allow("site-files/ imports/", THEIR_OWN, POST=DESIGNERS)
allow("tables/<ref>/", OF_THE_ORGANISATION, GET=EVERYONE)
allow("tables/<ref>/versions/", OURS_FOR_ALL_SITES, POST=DESIGNERS)
allow("due/assign/", THEIR_OWN, POST=MANAGERS)
allow("rules/<code>/", FOR_ALL_SITES, PUT=MANAGERS)
allow("rules/<code>/", OURS_FOR_ALL_SITES, DELETE=MANAGERS)
allow("status/ people/", THEIR_OWN, GET=ADMINISTRATORS)
allow("people/", FOR_ALL_SITES, POST=ADMINISTRATORS)
allow("people/<username>/", OF_THE_ORGANISATION, GET=ADMINISTRATORS)
allow("people/<username>/", OURS_FOR_ALL_SITES, PATCH=ADMINISTRATORS)
allow(under("people/<username>/", "deactivate/ reactivate/"), OURS_FOR_ALL_SITES, POST=ADMINISTRATORS)
allow("imports/<upload>/", GET=DESIGNERS, DELETE=DESIGNERS)
allow("imports/<upload>/errors/", GET=DESIGNERS)
allow(under("imports/<upload>/", "preview/ confirm/"), POST=DESIGNERS)

# The API, at one site
AT = "sites/<site>/"
allow(AT, GET=EVERYONE, PATCH=DESIGNERS)
allow(under(AT, "file/ archive/ templates/<kind>/ sheets/<kind>/ tables/ compliance/ worksheets/"), GET=EVERYONE)
allow(under(AT, "outlook/ assessments/ assessments/<date>/ nodes/<code>/outlook/"), GET=EVERYONE)
allow(under(AT, "maximum-intervals/ repair-candidates/ deficiencies/<number>/"), GET=EVERYONE)
allow(under(f"{AT}system/", "scenarios/ scenarios/<code>/ fault-tree/ cut-sets/ importance/ over-time/"), GET=EVERYONE)
allow(under(f"{AT}system/", "test-interval/ component/ open-psa/"), GET=EVERYONE)
allow(under(AT, "nodes/ test-types/ common-causes/ scenarios/"), GET=EVERYONE, POST=DESIGNERS)
allow(under(AT, "inflows/ reservoir-setups/ studies/"), GET=EVERYONE, POST=DESIGNERS)
allow(f"{AT}nodes/<code>/", GET=EVERYONE, PATCH=DESIGNERS)
for entries in ("test-types", "common-causes", "scenarios"):
    allow(f"{AT}{entries}/<code>/", GET=EVERYONE, PATCH=DESIGNERS, DELETE=DESIGNERS)
allow(under(AT, "confirm-layout/ tables/<code>/versions/"), POST=DESIGNERS)
allow(under(AT, "worksheets/<component>/ studies/<study>/"), GET=EVERYONE, PUT=DESIGNERS, DELETE=DESIGNERS)
allow(f"{AT}reservoir-setups/<setup>/", PUT=DESIGNERS, DELETE=DESIGNERS)
allow(under(AT, "studies/<study>/runs/ reservoir-setups/<setup>/runs/"), POST=ANALYSTS)
allow(f"{AT}compliance/setup/", GET=EVERYONE, PUT=MANAGERS)
allow(f"{AT}deficiencies/<number>/plan/", PUT=MANAGERS)
allow(under(f"{AT}deficiencies/<number>/", "close/ reopen/"), POST=MANAGERS)
for records in ("inspections", "tests", "repairs"):
    allow(f"{AT}{records}/", GET=EVERYONE, POST=RECORDERS)
    allow(f"{AT}{records}/<uid>/", GET=EVERYONE, DELETE=RECORDERS)
    allow(f"{AT}{records}/<uid>/review/", POST=REVIEWERS)
    allow(f"{AT}{records}/<uid>/withdraw/", POST=RECORDERS)

# The API's analyses
SITE_ANALYSES = "test-plan/ forecast/ replacement/ what-if/ criticality/ uncertainty-band/ rehabilitation/ reservoir/"
WIDE_ANALYSES = "budget/ calibration/ cascade/ open-psa/"
allow(under(f"{AT}analyses/", SITE_ANALYSES), POST=ANALYSTS)
allow(["open-psa-uploads/", *under("analyses/", WIDE_ANALYSES)], THEIR_OWN, POST=ANALYSTS)
allow([f"{path}<job>/" for path in under("analyses/", f"{SITE_ANALYSES} {WIDE_ANALYSES}")], GET=EVERYONE)
allow("jobs/<job>/ jobs/<job>/pdf/", GET=EVERYONE)
allow("jobs/<job>/cancel/", POST=EVERYONE)
allow("analyses/test-plan/<job>/adoption/", GET=EVERYONE, POST=MANAGERS)
allow("analyses/calibration/<job>/preview/", POST=ANALYSTS)
allow("analyses/calibration/<job>/adoption/", POST=DESIGNERS)

# The API's reports
allow("reports/", THEIR_OWN, GET=EVERYONE, POST=ANALYSTS)
allow(f"{AT}reports/", POST=ANALYSTS)
allow("reports/<report>/", GET=EVERYONE, DELETE=ANALYSTS)
allow("reports/<report>/pdf/", GET=EVERYONE)
allow(under("reports/<report>/", "issue/ supersede/"), POST=MANAGERS)
