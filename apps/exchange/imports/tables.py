"""Condition tables. A new one is the organisation's; one that differs becomes the next version."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from django.db.models import Q

from apps.accounts.models import User
from apps.assets.models import Site
from apps.assets.tables import edit_table
from apps.conditions.models import ConditionTable
from apps.conditions.services import store_version
from apps.description.site import Site as SiteDescription
from apps.description.tables import Table
from apps.errors import InputError
from apps.exchange.imports.outcomes import Plan, Source, digest, outcome_of, refusal, sample_of
from apps.tabular import Progress


def plan(source: Source, progress: Progress) -> Plan:
    held = nameable_tables(source)
    preview = source.read_sheet(SiteDescription(code="none", name="None", nodes=(), tables=versions(held)), progress)
    notes = list(preview.notes)
    for code in dict.fromkeys(table.code for table in preview.changed if table.code in held):
        assert source.actor is not None
        sites = held[code].sites
        if sites.count() != sites.visible_to(source.actor).count():
            cause = "is also used at sites that you cannot see; give yours another code"
            return refusal(InputError(f"table '{code}'", cause), rows=preview.rows)
        if names := [site.name for site in sites.all()]:
            listed = ", ".join(names[:5]) + (f" and {len(names) - 5:,} more" if names[5:] else "")
            notes.append(f"Components on '{code}' move to its new version at {listed}. Past ratings keep theirs.")
    added = [*preview.new, *preview.changed]

    def store(actor: User) -> list[Site]:
        stored = dict(held)
        for table in added:  # each under its own number, which a hierarchy or a rating may name
            if table.code not in stored:
                stored[table.code] = ConditionTable.objects.create(organisation=actor.employer, code=table.code)
            store_version(stored[table.code], table, actor)
        for each in ConditionTable.objects.filter(pk__in=[stored[table.code].pk for table in preview.changed]):
            edit_table(stored=each, table=each.latest.description, actor=actor)
        return []

    total = sum(len(indicator.states) for table in added for indicator in table.indicators)
    sample = sample_of(("Table", "Version", "Indicator", "State", "CI"), _states(added), total)
    overwrites = digest(preview.changed)
    return Plan(outcome_of(replace(preview, notes=tuple(notes)), sample=sample, overwrites=overwrites), store)


def nameable_tables(source: Source) -> dict[str, ConditionTable]:
    """The organisation's tables by code, and the site's own, which hide them."""
    if source.actor is None:
        return {}
    tables = ConditionTable.objects.visible_to(source.actor).filter(Q(site=None) | Q(site=source.site))
    return {each.code: each for each in sorted(tables.prefetch_related("versions"), key=lambda t: bool(t.site_id))}


def versions(tables: dict[str, ConditionTable]) -> tuple[Table, ...]:
    return tuple(version.description for table in tables.values() for version in table.versions.all())


def _states(tables: Sequence[Table]) -> Iterator[Sequence[object]]:
    for table in tables:
        for indicator in table.indicators:
            for state in indicator.states:
                yield table.name, table.version, indicator.name, state.text or state.code, state.ci_label
