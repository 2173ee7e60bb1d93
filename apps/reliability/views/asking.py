"""What the pages of the System tab share: their tabs, and the form that says what they are about."""

import datetime as dt
from collections.abc import Callable, Iterable
from dataclasses import fields, replace
from typing import Any, Generic, TypeVar
from urllib.parse import urlencode

from django.http import HttpResponse, QueryDict
from django.shortcuts import render
from django.urls import reverse

from apps.accounts.access import Request
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description import schema
from apps.description.hierarchy import Hierarchy
from apps.presentation.blocks import Block
from apps.reliability.engine.system import Subject
from apps.reliability.options import question_options
from apps.reliability.presenting.system import words
from apps.reliability.questions import ComponentQuestion, Question
from apps.reliability.wording import CALIBRATION_NOTE
from apps.web.forms import SchemaForm
from apps.web.tables import requested_table

Q = TypeVar("Q", bound=Question | ComponentQuestion)
T = TypeVar("T")

_TABS = {
    "system": "Fault tree",
    "system-cut-sets": "Cut sets",
    "system-importance": "Importance",
    "system-profile": "Over time",
    "system-intervals": "Test interval",
    "system-component": "Component",
    "scenario-results": "Scenarios",
    "system-band": "Uncertainty",
}
_FOLDED = ("efficiencies", "replace_at_age_years", "test_hours", "repair_to", "new")


def carried_query(request: Request) -> str:
    """The part of the question that stays from tab to tab."""
    return urlencode({each.name: value for each in fields(Question) if (value := request.GET.get(each.name))})


def tabs(request: Request, site: Site, current: str) -> list[dict[str, Any]]:
    query = carried_query(request)
    return [
        {"label": label, "url": f"{reverse(route, args=[site.code])}?{query}".rstrip("?"), "current": route == current}
        for route, label in _TABS.items()
        if route != "system-band" or request.user.can("analyse")
    ]


class Asking(Generic[Q]):
    """A question in the address's query. Whatever is wrong with it shows at its field, in the place of the answer."""

    def __init__(self, request: Request, site: Site, cls: type[Q], **defaults: str | None) -> None:
        self.request, self.site, structure = request, site, structure_of(site)
        tree, options = structure.hierarchy, question_options(structure)
        given = QueryDict(mutable=True)
        for name, default in schema.field_defaults(cls).items():  # type: ignore[arg-type]
            given[name] = request.GET.get(name) or defaults.get(name) or _typed(default)
        unused = {"scenario"} if not structure.scenarios else set()
        if not any(each.kind == "flood" and each.code == given.get("scenario") for each in structure.scenarios):
            unused.add("flow")
        if cls is ComponentQuestion:
            options["node"] = replace(options["node"], choices={code: tree.labels[code] for code in tree.components})
            if given["node"] not in tree.components:  # the other tabs may have been about a group
                given["node"] = _first_component(tree, given.get("node") or tree.root, site.today)
            handbook = node.handbook if (node := tree.nodes.get(given.get("node", ""))) else None
            if any(given[name] != _typed(schema.field_defaults(ComponentQuestion)[name]) for name in _FOLDED):
                options["efficiencies"] = replace(options["efficiencies"], folded=False)
            unused |= set() if handbook and handbook.stages else {"repair_to"}
        elif given["node"] == tree.root:
            given["node"] = ""
        self.form = SchemaForm(cls, given, options=options, only=tuple(name for name in given if name not in unused))
        self.question = self.form.value()

    def answer(self, solve: Callable[[Q], T]) -> T | None:
        if self.question is not None:
            with self.form.catching():
                return solve(self.question)
        return None

    def page(
        self, subject: Subject | None, blocks: Iterable[Block] = (), *, template: str = "page", **context: Any
    ) -> HttpResponse:
        request, shown = self.request, [*(words.caveats(subject) if subject else ()), *blocks]
        assert request.resolver_match
        route = request.resolver_match.view_name
        context |= {"title": _TABS[route], "tabs": tabs(request, self.site, route), "form": self.form, "blocks": shown}
        if subject:
            ahead = subject.as_of > self.site.today
            context |= {"subject": subject, "basis": words.basis(subject), "ahead": ahead}
            context["calibration"] = CALIBRATION_NOTE if subject.model == "condition" else ""
        context["query"] = carried_query(request)
        page = f"reliability/system/{template}.html"
        return requested_table(request, shown) or render(request, page, context, status=200 if subject else 400)


def _first_component(tree: Hierarchy, code: str, today: dt.date) -> str:
    """An unknown code stays, for the form to refuse."""
    below, present = tree.components_below(code) if code in tree.nodes else [], tree.in_service(today)
    return next((each for each in below if each in present), code)


def _typed(default: object) -> str:
    """A default as its field holds it. The only list is of shares, which are typed as percentages."""
    if isinstance(default, tuple):
        return "; ".join(f"{share * 100:g}" for share in default)
    return str(default).lower() if isinstance(default, str | int | float) else ""
