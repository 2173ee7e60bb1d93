from dataclasses import dataclass, field

from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.accounts.models import User
from apps.api.endpoints import Listing, endpoint
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.assets.tables import edit_table
from apps.conditions.models import ConditionTable, TableVersion
from apps.conditions.services import create_table
from apps.description.scalars import Line
from apps.description.tables import Category, Table, builtin_tables, index_tables
from apps.errors import InputError


@dataclass(frozen=True, kw_only=True)
class TableFilter:
    search: Line = field(default="", metadata={"help": "Part of the code or the name"})
    category: Category = ""


@endpoint("GET", "tables/")
def list_tables(user: User, query: TableFilter) -> Listing[Table]:
    """Every version of the built-in condition tables and of the organisation's."""
    return _filtered(_shared(user), query)


@endpoint("POST", "tables/", capability="design", status=201)
def add_table(user: User, body: Table) -> Table:
    """Add a table. To copy one, send it with a new code."""
    return create_table(table=body, actor=user).latest.description


@endpoint("GET", "tables/<ref>/")
def get_table(user: User, ref: str) -> Table:
    """One version of a table.

    `ref` is `code@version`; a bare code is the first version.
    """
    found = index_tables(_shared(user)).get(ref)
    if found is None:
        raise Http404("There is no such table.")
    return found


@endpoint("POST", "tables/<ref>/versions/", capability="design", status=201)
def add_table_version(user: User, ref: str, body: Table) -> Table:
    """Save the next version of one of the organisation's tables.

    `version` in the body is the one that was edited. Components move on to the new one, and old ratings keep theirs.
    """
    if any(table.code == ref for table in builtin_tables()):
        raise InputError("", "a built-in table cannot be changed; add a copy under a new code")
    stored = get_object_or_404(ConditionTable.objects.visible_to(user), site=None, code=ref)
    return edit_table(stored=stored, table=body, actor=user, based_on=body.version).description


@endpoint("GET", "sites/<site>/tables/")
def list_site_tables(site: Site, query: TableFilter) -> Listing[Table]:
    """The tables that a site's components are on, and every version of its own."""
    structure = structure_of(site)
    used = [structure.table_index[node.table] for node in structure.nodes if node.table]
    return _filtered(list({table.ref: table for table in [*used, *structure.tables]}.values()), query)


@endpoint("POST", "sites/<site>/tables/<code>/versions/", capability="design", status=201)
def add_site_table_version(user: User, site: Site, code: str, body: Table) -> Table:
    """Save the next version of a table that came with a site's file."""
    stored = get_object_or_404(site.local_tables, code=code)
    return edit_table(stored=stored, table=body, actor=user, based_on=body.version).description


def _shared(user: User) -> list[Table]:
    own = TableVersion.objects.filter(table__in=ConditionTable.objects.visible_to(user).filter(site=None))
    return [*builtin_tables(), *(version.description for version in own)]


def _filtered(tables: list[Table], query: TableFilter) -> Listing[Table]:
    named = (table for table in tables if query.search.casefold() in f"{table.code} {table.name}".casefold())
    found = (table for table in named if query.category in ("", table.category))
    return Listing(sorted(found, key=lambda table: (table.code, table.version)))
