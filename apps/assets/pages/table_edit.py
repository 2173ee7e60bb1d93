"""Creating, copying and editing condition tables."""

from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.accounts.access import Request, requires
from apps.assets.catalogue import ratings_of, shelved_tables, structures_using
from apps.assets.codes import code_from
from apps.assets.models import Site
from apps.assets.tables import adopt_table, edit_table
from apps.conditions.services import create_table
from apps.description.schema import unknown
from apps.description.tables import Table
from apps.errors import ConflictError, InputError
from apps.web.forms import Options, SchemaForm

from . import table_form, words
from .editing import CODE, FIXED_CODE, version_in
from .table_form import TableInput
from .tables import find_table, table_url


@requires("view", to_change="design")
def new_table(request: Request) -> HttpResponse:
    form = _form(request, {"indicators": [{}]}, CODE)
    if typed := form.value():
        with form.catching():
            table = table_form.table_from(typed, _code(request, typed), None)
            create_table(table=table, actor=request.user)
            messages.success(request, f"{table.name} is saved. Pick it in a component's form to use it.")
            return redirect(table_url(table, None))
    return _page(request, form, "New condition table", back=reverse("tables"))


@requires("view", to_change="design")
def copy_table(request: Request, ref: str) -> HttpResponse:
    shelved, original = find_table(request, ref)
    using = Site.objects.filter(pk__in=structures_using(shelved, request.user).values("site_id"))
    sites = {site.code: site for site in using}
    fresh = {"name": f"{original.name[:190]} (copy)", "code": None, "source": table_form.adapted(original)}
    form, left = _form(request, table_form.initial(original) | fresh, CODE, sites.values()), None
    if typed := form.value():
        with form.catching():
            table = table_form.table_from(typed, _code(request, typed), original)
            if strays := set(typed.sites) - sites.keys():
                raise InputError("sites", unknown("site", min(strays), sites))
            chosen = [sites[code] for code in set(typed.sites)]
            if not (left := _left_behind(request, shelved.latest, table, chosen)):
                adopt_table(table=table, instead_of=original.code, sites=chosen, actor=request.user)
                moved = f", and takes the original's place at {words.count(len(chosen), 'site')}" if chosen else ""
                messages.success(request, f"{table.name} is saved{moved}.")
                return redirect(table_url(table, None))
    intro = "The copy belongs to your organisation, and can be used at any of its sites."
    return _page(request, form, f"Copy {original.name}", intro=intro, left=left, back=table_url(original, shelved.site))


@requires("view", to_change="design")
def edit(request: Request, ref: str) -> HttpResponse:
    shelved, _ = find_table(request, ref)
    old, stored = shelved.latest, shelved.stored
    if stored is None:
        messages.warning(request, "A built-in table cannot be changed, so this makes a copy that is yours.")
        return redirect(table_url(old, None, "table-copy"))
    version = version_in(request.POST, ":version", old.version)
    form, left = _form(request, table_form.initial(old), FIXED_CODE), None
    if typed := form.value():
        try:
            table = table_form.table_from(typed, old.code, old)
            if version != old.version or not (
                left := _left_behind(request, old, table, stored.sites.visible_to(request.user))
            ):
                saved = edit_table(stored=stored, table=table, actor=request.user, based_on=version).description
                done = f"Saved as version {saved.version}. Earlier inspections keep the version that they were made on."
                messages.success(request, done if saved.version != old.version else "Nothing was changed.")
                return redirect(table_url(saved, shelved.site))
        except ConflictError as error:
            form.add_error(InputError("", f"{error}. Look at it in another tab; saving again puts yours in its place."))
            version = old.version
        except InputError as error:
            form.add_error(error)
    intro = f"Saving makes version {old.version + 1}. Components move on to it, and earlier inspections keep theirs."
    return _page(
        request, form, f"Edit {old.name}", intro=intro, left=left, version=version, back=table_url(old, shelved.site)
    )


def _form(
    request: Request, initial: dict[str, Any], code: Options, sites: Iterable[Site] = ()
) -> SchemaForm[TableInput]:
    choices = {site.code: site.name for site in sites}
    instead = Options(
        label="Use the copy instead of the original at",
        help="Their components move on to the copy. Earlier inspections keep the original.",
        choices=choices,
        hidden=not choices,
    )
    options = table_form.OPTIONS | {"code": code, "sites": instead}
    return SchemaForm(TableInput, request.POST or None, initial=initial, options=options)


def _code(request: Request, typed: TableInput) -> str:
    taken = {each.latest.code for each in shelved_tables(request.user)}
    return typed.code or code_from(typed.name, taken, fallback="table")


def _left_behind(request: Request, old: Table, new: Table, sites: Iterable[Site]) -> dict[str, Any] | None:
    """The warning about rated indicators that `new` lacks, unless the user has accepted it for just those."""
    counts = ratings_of(old, old.by_code.keys() - new.by_code.keys(), sites)
    token = " ".join(sorted(counts))
    if not counts or request.POST.get(":accepted") == token:
        return None
    return {
        "token": token,
        "lines": [f"{old.by_code[code].name}: {words.count(total, 'rating')}" for code, total in counts.items()],
    }


def _page(request: Request, form: SchemaForm[TableInput], title: str, **context: Any) -> HttpResponse:
    return render(request, "conditions/form.html", {"form": form, "title": title, **context})
