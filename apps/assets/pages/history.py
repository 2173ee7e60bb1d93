"""The versions of a site's structure, and what each changed."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django.http import HttpResponse

from apps.accounts.access import Request
from apps.assets import merging
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.assets.services import LISTS
from apps.description import schema
from apps.description.nodes import CommonCause, Node, TestType
from apps.description.scenarios import Scenario
from apps.description.site import Site as SiteDescription
from apps.web.responses import paginate

from . import words
from .editing import tab_page

_TYPES = {"nodes": Node, "tests": TestType, "common_causes": CommonCause, "scenarios": Scenario}
_MOST_LINES = 6


class Line(NamedTuple):
    code: str
    name: str
    text: str


@site_view()
def history(request: Request, site: Site) -> HttpResponse:
    page = paginate(request, site.structures.select_related("author").order_by("-version"), 15)
    shown = list(page)
    definitions = {each.version: each.definition for each in shown}
    definitions |= dict(site.structures.filter(version=shown[-1].version - 1).values_list("version", "definition"))
    versions = []
    for each in shown:
        before = definitions.get(each.version - 1)
        changed = list(_changed(before, each.definition)) if before else []
        lines = [_line(*change) for change in changed[:_MOST_LINES]]
        versions.append({"stored": each, "lines": lines, "more": len(changed) - len(lines)})
    return tab_page(request, site, "structure-history", "history", page=page, versions=versions)


def _changed(before: dict[str, Any], after: dict[str, Any]) -> Iterator[tuple[type, Any, Any]]:
    """The type, and the stored data before and after, of everything that differs."""
    was, now = ({key: value for key, value in each.items() if key not in LISTS} for each in (before, after))
    if was != now:
        yield SiteDescription, was | {"nodes": before["nodes"][:1]}, now | {"nodes": after["nodes"][:1]}
    for name, cls in _TYPES.items():
        was, now = ({entry["code"]: entry for entry in each.get(name, ())} for each in (before, after))
        yield from ((cls, was.get(code), now.get(code)) for code in was | now if was.get(code) != now.get(code))


def _line(cls: type, was: Any, now: Any) -> Line:
    entry = now or was
    if not (was and now):
        return Line(entry["code"], entry["name"], "added" if now else "removed")
    before, after = (merging.plain(schema.load(cls, each)) for each in (was, now))
    changes = (
        f"{words.field(path)} {words.value(path, merging.value_at(before, path))} → {words.value(path, value)}"
        for path, value in merging.differences(before, after).items()
        if not merging.is_source(path) and path != ("past_intervals",)
    )
    return Line(entry["code"], entry["name"], "; ".join(changes) or "source changed")
