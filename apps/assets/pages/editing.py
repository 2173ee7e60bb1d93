"""What every form over a site's structure shares: the version that it started from, saving, and errors at fields."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from django.contrib import messages
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.accounts.access import Request
from apps.assets import edits, merging
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.assets.services import LISTS, Change, change_site
from apps.description.site import Site as SiteDescription
from apps.errors import ConflictError, InputError
from apps.presentation.blocks import Block
from apps.web.forms import Options, SchemaForm
from apps.web.tables import requested_table

from . import words

T = TypeVar("T")

CODE = Options(label="Code", blank="Made from the name", help="Used in files and addresses. It cannot change later.")
FIXED_CODE = Options(label="Code", fixed=True)

_TABS = (
    ("Hierarchy", "structure"),
    ("Facts and assumptions", "site-facts"),
    ("Test programme", "test-types"),
    ("Common causes", "common-causes"),
    ("Scenarios", "scenario-list"),
    ("History", "structure-history"),
)
_MOST_OPTIONS = 5000


def tab_page(request: Request, site: Site, tab: str, template: str, **context: Any) -> HttpResponse:
    """A page under the sub-tab whose route is `tab`. It answers the export links of its `blocks`."""
    tabs = [
        {"label": label, "url": reverse(route, args=[site.code]), "current": route == tab} for label, route in _TABS
    ]
    blocks: list[Block] = context.get("blocks", [])
    return requested_table(request, blocks) or render(request, f"assets/{template}.html", {"tabs": tabs, **context})


def version_in(values: QueryDict, name: str, latest: int) -> int:
    text = values.get(name) or str(latest)
    if not (text.isascii() and text.isdecimal() and len(text) < 10 and 1 <= int(text) <= latest):
        raise InputError("version", f"must be a whole number from 1 to {latest}")
    return int(text)


def entry_of(description: SiteDescription, name: str, code: str) -> Any:
    found = next((each for each in getattr(description, name) if each.code == code), None)
    if found is None:
        raise Http404
    return found


def in_old_order(chosen: Iterable[T], old: tuple[T, ...]) -> tuple[T, ...]:
    """Tick boxes come back in the page's order, which is no change."""
    ticked = tuple(dict.fromkeys(chosen))
    return old if set(ticked) == set(old) else ticked


class Editor:
    """One form over one version of a structure.

    The page carries `version`, which filled the form, and `told`, the clashes that its user has been shown.
    """

    def __init__(self, request: Request, site: Site, tab: str) -> None:
        self.request, self.site, self.tab = request, site, tab
        self.post = request.POST if request.method == "POST" else None
        self.version = version_in(request.POST, ":version", site.structure_version)
        self.told = set(request.POST.get(":told", "").split())
        self.base = structure_of(site, self.version)

    def url(self, route: str, *args: str) -> str:
        return reverse(route, args=[self.site.code, *args])

    def nodes(self, codes: Iterable[str] | None = None) -> dict[str, str]:
        """Choices of nodes in service."""
        tree = self.base.hierarchy
        present = tree.in_service(self.site.today)
        return {code: tree.labels[code] for code in (tree.order if codes is None else codes) if code in present}

    def revise(self, name: str, changes: Mapping[str, merging.Changes]) -> Change:
        return merging.revise_entries(name, changes, seen=self.base, told=self.told)

    def put(self, name: str, old: Any | None, new: Any) -> Change:
        """Add an entry, or change the fields in which it differs from `old`."""
        if old is None:
            return edits.add(name, new)
        return self.revise(name, {old.code: merging.differences(merging.plain(old), merging.plain(new))})

    def save(
        self,
        form: SchemaForm[Any],
        change: Change,
        *,
        subject: tuple[str, str] | None = None,
        fields: Mapping[str, str] | None = None,
    ) -> bool:
        """Whether the change was saved. If not, the form holds the reasons.

        `subject` is the list and the code of what is edited. `fields` maps the description's names to the form's
        where they differ, and "" to the field that takes the blame for a fault elsewhere.
        """
        own, fields = f"{LISTS[subject[0]]} '{subject[1]}'" if subject else "", fields or {}
        try:
            change_site(site=self.site, change=change, actor=self.request.user)
        except merging.StaleEditError as error:
            names = {field.key for field in form.root.children}
            for clash in error.clashes:
                steps = [fields.get(step, step) for step in clash.path]
                mine = clash.code == (subject[1] if subject else "")
                place = next((step for step in reversed(steps) if mine and step in names), "")
                form.add_error(InputError(place, self.clash_text(clash, named=place != steps[-1])))
        except InputError as error:
            form.add_error(self._placed(error, own, fields))
        else:
            return True
        return False

    def clash_text(self, clash: merging.Clash, *, named: bool) -> str:
        """Tell of someone else's value. Having been told, the user may save over it."""
        self.told.add(clash.token)
        what = (
            f"{self.base.hierarchy.labels.get(clash.code, '')} {words.field(clash.path)}".strip() if named else "this"
        )
        theirs = words.value(clash.path, clash.theirs)
        return f"someone else set {what} to {theirs} while you were editing. Save again to replace it with yours."

    def done(self, message: str, route: str, *args: str) -> HttpResponse:
        messages.success(self.request, message)
        return redirect(self.url(route, *args))

    def remove(self, entry: Any, change: Change, route: str) -> HttpResponse:
        """Answer a Remove button, unless the entry has changed since its page was opened."""

        def unchanged(site: SiteDescription) -> SiteDescription:
            if not any(entry in getattr(site, name) for name in LISTS):
                raise ConflictError("", "someone else has changed or removed it since you opened it")
            return change(site)

        try:
            change_site(site=self.site, change=unchanged, actor=self.request.user)
        except InputError as error:
            messages.error(self.request, f"{entry.name} was not removed: {error}.")
            return redirect(self.url(route))
        return self.done(f"{entry.name} is removed.", route)

    def page(self, form: SchemaForm[Any], title: str, **context: Any) -> HttpResponse:
        _narrow(form)
        context = {"back": self.url(self.tab), "editor": self, "form": form, "title": title, **context}
        return tab_page(self.request, self.site, self.tab, "form", **context)

    def _placed(self, error: InputError, own: str, fields: Mapping[str, str]) -> InputError:
        first, *rest = error.place.split(", ")
        about_another = first != own and "'" in first
        if about_another and error.cause.startswith("makes a cycle"):
            return InputError(fields.get("") or rest[-1], error.cause)
        if about_another:
            return InputError(fields.get("", ""), words.problem(self.base, error))
        steps = rest if first == own else [first, *rest]
        if len(steps) == 2 and steps[0].startswith("node '"):  # the logic that a scenario gives to one node
            steps = ["needs", steps[0].split("'")[1]] if steps[1] == "needs" else ["essential"]
        return InputError(", ".join(fields.get(step, step) for step in steps) or fields.get("", ""), error.cause)


def _narrow(form: SchemaForm[Any]) -> None:
    """Hundreds of rows that each list thousands of nodes would weigh megabytes, so filled rows keep only their own."""
    selects = [field for field in form.root.walk() if field.shape.input == "select" and field.name.count(".") > 1]
    if sum(len(field.shape.options.choices or ()) for field in selects) > _MOST_OPTIONS:
        for field in selects:
            choices = field.shape.options.choices or {}
            if field.text in choices and len(choices) > 12 and not field.error:
                options = replace(field.shape.options, choices={field.text: choices[field.text]})
                field.shape = replace(field.shape, options=options)
