"""The menus of every page."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from django.http import HttpRequest
from django.urls import reverse

from apps.accounts.models import User
from apps.accounts.roles import Capability


class Entry(NamedTuple):
    label: str
    route: str
    capability: Capability = "view"


MAIN = (
    Entry("Sites", "home"),
    Entry("Due", "due"),
    Entry("Deficiencies", "deficiencies"),
    Entry("Reports", "reports"),
    Entry("Field app", "field-app", "record"),
)
TOOLS = (
    Entry("Condition tables", "tables"),
    Entry("New site", "site-new", "design"),
    Entry("Import", "import", "design"),
    Entry("Field uploads", "field-uploads"),
    Entry("Compliance rules", "rules"),
    Entry("Repair budget", "budget", "analyse"),
    Entry("Screening map", "screening"),
    Entry("Calibration", "calibration", "analyse"),
    Entry("Open-PSA fault tree", "open-psa", "analyse"),
    Entry("Jobs", "jobs"),
    Entry("Audit trail", "audit"),
    Entry("API", "api-docs"),
)
ACCOUNT = (
    Entry("Your account", "account"),
    Entry("Email and calendar", "notifications"),
    Entry("People", "people", "administer"),
    Entry("Organisation", "organisation", "administer"),
    Entry("Status", "status", "administer"),
)
SITE = (
    Entry("Overview", "site"),
    Entry("Parts", "nodes"),
    Entry("Records", "records"),
    Entry("Structure", "structure"),
    Entry("System", "system"),
    Entry("Compliance", "compliance"),
    Entry("Planning", "planning"),
    Entry("Studies", "studies"),
    Entry("Reservoir", "reservoir"),
    Entry("Reports", "site-reports"),
    Entry("Data", "site-data"),
)


def menus(request: HttpRequest) -> dict[str, Any]:
    """A context processor: the menus, `can` for the user's capabilities, and `site` on a site's pages."""
    user = getattr(request, "user", None)
    if not isinstance(user, User):
        return {}
    site = getattr(request, "menu_site", None)
    menu = {
        name: _links(request, user, each) for name, each in [("main", MAIN), ("tools", TOOLS), ("account", ACCOUNT)]
    }
    menu["site"] = _links(request, user, SITE, site.code) if site else []
    return {"menu": menu, "can": dict.fromkeys(user.capabilities, True), "site": site}


def _links(request: HttpRequest, user: User, entries: Iterable[Entry], *args: str) -> list[dict[str, Any]]:
    """The current entry is the one with the longest address that the page's own starts with."""
    urls = {entry.label: reverse(entry.route, args=args) for entry in entries if user.can(entry.capability)}
    path = "/" if request.path.startswith("/sites/") and not args else request.path
    matching = (url for url in urls.values() if path == url or (url != "/" and path.startswith(url)))
    current = max(matching, key=len, default=None)
    return [{"label": label, "url": url, "current": url == current} for label, url in urls.items()]
