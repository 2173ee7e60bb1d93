"""Finding condition tables, wherever they are kept, and what uses them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from django.db.models import F, Q, QuerySet, TextField
from django.db.models.functions import Cast

from apps.accounts.models import User
from apps.assets.models import Site, Structure
from apps.conditions.models import ConditionTable
from apps.description.records import each_rating
from apps.description.tables import Table, builtin_tables


@dataclass(frozen=True)
class Shelved:
    """Every version of one table, oldest first. A built-in table has no stored row."""

    versions: tuple[Table, ...]
    stored: ConditionTable | None = None

    @property
    def latest(self) -> Table:
        return self.versions[-1]

    @property
    def site(self) -> Site | None:
        return self.stored.site if self.stored else None


def shelved_tables(user: User, *, code: str | None = None, site: Site | None = None) -> list[Shelved]:
    """Built-in tables, then the organisation's, then those of the user's sites or of one `site`."""
    builtin = defaultdict(list)
    for table in sorted(builtin_tables(), key=lambda table: table.version):
        if code in (None, table.code):
            builtin[table.code].append(table)
    rows = ConditionTable.objects.visible_to(user).select_related("site").prefetch_related("versions__author")
    rows = rows.filter(code=code) if code else rows
    rows = rows.filter(Q(site=None) | Q(site=site)) if site else rows
    stored = sorted(rows, key=lambda row: row.site_id is not None)
    return [
        *(Shelved(tuple(versions)) for versions in builtin.values()),
        *(Shelved(tuple(version.description for version in row.versions.all()), row) for row in stored),
    ]


def tables_for(site: Site, user: User) -> list[Shelved]:
    """The tables that a site's components can be put on. Its own hide others of the same code."""
    return list({each.latest.code: each for each in shelved_tables(user, site=site)}.values())


def structures_using(table: Shelved, user: User) -> QuerySet[Structure]:
    """The latest structures that name any version of the table. Searching the text spares reading every site."""
    code, sites = table.latest.code, Site.objects.visible_to(user)
    sites = sites.filter(tables=table.stored) if table.stored else sites.exclude(tables__code=code)
    latest = Structure.objects.filter(site__in=sites, version=F("site__structure_version"))
    named = Q(text__contains=f'"table": "{code}"') | Q(text__contains=f'"table": "{code}@')
    return latest.alias(text=Cast("definition", TextField())).filter(named).order_by("site__name", "site_id")


def ratings_of(table: Table, indicators: Collection[str], sites: Iterable[Site]) -> Counter[str]:
    """How many ratings that still count each of these indicators has, on any version of the table."""
    counts: Counter[str] = Counter()
    for site in sites if indicators else ():
        for record in site.records.filter(rating_count__gt=0, superseded=False, withdrawn=False):
            counts.update(
                indicator
                for _, indicator, rating in each_rating(record.description)
                if indicator in indicators and (rating.table or "").partition("@")[0] == table.code
            )
    return counts
