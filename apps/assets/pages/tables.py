"""Browsing condition tables."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, get_args
from urllib.parse import urlencode

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from apps.accounts.access import Request, requires
from apps.assets.catalogue import Shelved, shelved_tables, structures_using
from apps.assets.models import Site, Structure
from apps.description.scalars import CODE_PATTERN
from apps.description.tables import Category, Table, index_tables
from apps.presentation import blocks
from apps.presentation.blocks import Cell, Column
from apps.web.responses import paginate
from apps.web.tables import requested_table

from . import words

CATEGORIES = {each: each.capitalize() for each in get_args(Category) if each}
_ORIGINS = {"published": "Published", "project": "Gatewatch's own", "owner": "The owner's"}
_SHELVES = {"built-in": "Built in", "organisation": "Our organisation", "site": "One site"}


def table_url(table: Table, site: Site | None, route: str = "table") -> str:
    """`site` is the one that keeps the table, if it is a site's own."""
    return reverse(route, args=[table.ref]) + (f"?{urlencode({'site': site.code})}" if site else "")


def find_table(request: Request, ref: str) -> tuple[Shelved, Table]:
    """The table that an address names. With `?site=`, that site's own table comes before any other."""
    code = ref.partition("@")[0]
    found = shelved_tables(request.user, code=code) if re.fullmatch(CODE_PATTERN, code) else []
    if wanted := request.GET.get("site"):
        found = [each for each in found if each.site and each.site.code == wanted] + [
            each for each in found if not each.site
        ]
    for shelved in found:
        if table := index_tables(shelved.versions).get(ref):
            return shelved, table
    raise Http404


@requires("view")
def table_list(request: Request) -> HttpResponse:
    query, category, shelf = (request.GET.get(name, "").strip() for name in ("q", "category", "kept"))
    found = [
        each
        for each in shelved_tables(request.user)
        if category in ("", each.latest.category) and shelf in ("", _shelf(each)) and _matches(each.latest, query)
    ]
    found.sort(key=lambda each: (each.stored is None, each.latest.category, each.latest.name.casefold()))
    page = paginate(request, found, 100)
    table = blocks.Table(
        title=words.count(len(found), "table"),
        columns=["Table", "Category", "Origin", Column("Indicators", numeric=True), "Kept by"],
        rows=[_row(each) for each in (found if "export" in request.GET else page)],
        empty="No table matches. Try fewer words, or another category.",
    )
    context = {"table": table, "page": page, "q": query, "categories": CATEGORIES, "shelves": _SHELVES}
    return requested_table(request, [table]) or render(request, "conditions/tables.html", context)


@requires("view")
def table_page(request: Request, ref: str) -> HttpResponse:
    shelved, table = find_table(request, ref)
    page = paginate(request, structures_using(shelved, request.user).select_related("site"), 20)
    uses = blocks.Table(
        title="Where it is used",
        columns=["Site", "Components"],
        rows=[_use(each, table.code) for each in page],
        empty="None of your sites uses it. Pick it as the condition table in a component's form.",
    )
    states = blocks.Table(
        title="States",
        columns=["Indicator", "Weight", "State", "Code", "Lowest CI", "Highest CI", "Inferred because"],
        rows=[
            [each.name, _number(each.weight), state.label, state.code, *map(_number, state.ci), state.inferred]
            for each in table.indicators
            for state in each.states
        ],
    )
    context = {
        "table": table,
        "origin": _ORIGINS[table.origin],
        "keeper": _keeper(shelved),
        "newer": table_url(shelved.latest, shelved.site) if table is not shelved.latest else "",
        "edit": table_url(shelved.latest, shelved.site, "table-edit") if shelved.stored else "",
        "copy": table_url(table, shelved.site, "table-copy"),
        "indicators": [(each, [(state, _bar(*state.ci)) for state in each.states]) for each in table.indicators],
        "weighted": len({each.weight for each in table.indicators}) > 1,
        "versions": _versions(shelved)[::-1],
        "uses": uses,
        "page": page,
    }
    return requested_table(request, [uses, states]) or render(request, "conditions/table.html", context)


def _shelf(table: Shelved) -> str:
    return "site" if table.site else "organisation" if table.stored else "built-in"


def _keeper(table: Shelved) -> str:
    return table.site.name if table.site else _SHELVES[_shelf(table)]


def _matches(table: Table, query: str) -> bool:
    if not query:
        return True
    inside = (f"{each.name} {' '.join(state.text for state in each.states)}" for each in table.indicators)
    text = " ".join([table.code, table.name, table.function, table.source, *inside]).casefold()
    return all(word in text for word in query.casefold().split())


def _row(shelved: Shelved) -> list[Cell | str]:
    table = shelved.latest
    inferred = f"{words.count(table.inferred_states, 'range')} inferred" if table.inferred_states else ""
    return [
        Cell(table.name, url=table_url(table, shelved.site), detail=table.function, strong=True),
        CATEGORIES.get(table.category, ""),
        Cell(_ORIGINS[table.origin], detail=table.source),
        Cell(str(len(table.indicators)), detail=inferred),
        Cell(_keeper(shelved), detail=f"Version {table.version}" * (table.version > 1)),
    ]


def _number(value: float) -> Cell:
    return Cell(words.number(value), value=value)


def _bar(low: float, high: float) -> dict[str, str]:
    width = max(high - low, 1.5)  # a range of one value must still show
    return {"x": f"{min(low, 100 - width):g}", "width": f"{width:g}"}


def _use(structure: Structure, code: str) -> list[Cell | str]:
    nodes = (node for node in structure.definition["nodes"] if node.get("table", "").partition("@")[0] == code)
    names = Counter(node["name"] for node in nodes)
    url = f"{reverse('structure', args=[structure.site.code])}?{urlencode({'q': code})}"
    return [
        Cell(structure.site.name, url=url),
        words.some(name + f" × {total}" * (total > 1) for name, total in names.items()),
    ]


def _versions(shelved: Shelved) -> list[dict[str, Any]]:
    rows = {each.version: each for each in shelved.stored.versions.all()} if shelved.stored else {}
    return [
        {
            "table": table,
            "url": table_url(table, shelved.site),
            "stored": rows.get(table.version),
            "changes": list(_changes(before, table)) or ["Only the order changed"] if before else ["First version"],
        }
        for before, table in zip([None, *shelved.versions], shelved.versions, strict=False)
    ]


def _changes(old: Table, new: Table) -> Iterator[str]:
    if old.name != new.name:
        yield f"Renamed from “{old.name}”"
    for name in ("category", "origin", "source", "function", "note"):
        if getattr(old, name) != getattr(new, name):
            yield f"Changed the {name}"
    yield from (f"Removed the indicator “{each.name}”" for each in old.indicators if each.code not in new.by_code)
    for now in new.indicators:
        was = old.by_code.get(now.code)
        if was is None:
            yield f"Added the indicator “{now.name}”"
            continue
        if was.name != now.name:
            yield f"Renamed the indicator “{was.name}” to “{now.name}”"
        if was.weight != now.weight:
            yield f"{now.name}: weight {was.weight:g} → {now.weight:g}"
        yield from (f"{now.name}: removed “{each.label}”" for each in was.states if each.code not in now.by_code)
        for state in now.states:
            earlier = was.by_code.get(state.code)
            if earlier is None:
                yield f"{now.name}: added “{state.label}”, CI {state.ci_label}"
                continue
            if earlier.ci != state.ci:
                yield f"{now.name}: “{state.label}” moved from CI {earlier.ci_label} to {state.ci_label}"
            if earlier.text != state.text:
                yield f"{now.name}: reworded “{earlier.label}” as “{state.label}”"
