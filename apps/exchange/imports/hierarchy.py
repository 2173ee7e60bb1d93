"""A hierarchy, into a site or as a new one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.db import transaction

from apps.accounts.models import User
from apps.assets.builder.templates import defaults
from apps.assets.codes import code_from
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.assets.services import change_site, create_site
from apps.description import schema
from apps.description.nodes import Node, TestType
from apps.description.site import Site as SiteDescription
from apps.description.site import today_in
from apps.description.validation import check_not_future
from apps.errors import InputError
from apps.exchange.imports.codes import clash
from apps.exchange.imports.outcomes import Plan, Question, Sample, Source, digest, outcome_of, refusal, sample_of
from apps.exchange.imports.tables import nameable_tables, versions
from apps.tabular import Progress

_PAST_VERSIONS = 50  # of the structure, in which to look for where a file's sources came from


def plan(source: Source, progress: Progress) -> Plan:
    return _into_site(source, source.site, progress) if source.site else _as_new_site(source, progress)


def _into_site(source: Source, site: Site, progress: Progress) -> Plan:
    site.refresh_from_db()
    held = replace(structure_of(site), tables=versions(nameable_tables(source)))
    preview = source.read_sheet(held, progress)
    if preview.site is None:
        return Plan(outcome_of(preview))
    old = held.hierarchy.nodes
    changed = [node for node in _with_current_sources(site, old, preview.changed) if node != old[node.code]]
    nodes = tuple({**old, **{node.code: node for node in (*changed, *preview.new)}}.values())

    def store(actor: User) -> list[Site]:
        change_site(site=site, change=lambda structure: replace(structure, nodes=nodes), actor=actor)
        return []

    if source.actor and (changed or preview.new):
        try:
            with transaction.atomic():  # a rehearsal, for the rules about what must stay
                store(source.actor)
                transaction.set_rollback(True)
        except InputError as error:
            return refusal(error, rows=preview.rows)
        finally:
            site.refresh_from_db()
    outcome = outcome_of(
        preview,
        changed=len(changed),
        present=len(preview.present) + len(preview.changed) - len(changed),
        sample=_sample(preview.site, [*changed, *preview.new], old),
        overwrites=digest([[old[node.code], node] for node in changed]),
    )
    return Plan(outcome, store)


def _with_current_sources(site: Site, held: Mapping[str, Node], nodes: Sequence[Node]) -> Iterator[Node]:
    """Changing a value replaces its source. A file that still carries the old source must not bring it back."""
    doubtful = {node.code for node in nodes if _sources(schema.dump(node)) != _sources(schema.dump(held[node.code]))}
    past: dict[str, list[dict[str, str]]] = {}
    structures = site.structures.order_by("-version").values_list("definition", flat=True)
    for definition in structures[:_PAST_VERSIONS].iterator(1) if doubtful else ():
        for each in definition["nodes"]:
            if each["code"] in doubtful:
                past.setdefault(each["code"], []).append(_sources(each))
    for node in nodes:
        given, current = _sources(schema.dump(node)), _sources(schema.dump(held[node.code]))
        sources = {
            key: (current if any(was.get(key) == given.get(key) for was in past.get(node.code, ())) else given).get(key)
            for key in {**current, **given}
        }
        handbook = node.handbook and replace(node.handbook, source=sources.get("") or "")
        yield replace(node, handbook=handbook, sources={key: text for key, text in sources.items() if key and text})


def _sources(node: Mapping[str, Any]) -> dict[str, str]:
    """By field. That of the handbook data has the empty key."""
    return {**node.get("sources", {}), "": node.get("handbook", {}).get("source", "")}


def _as_new_site(source: Source, progress: Progress) -> Plan:
    options = source.options
    facts = {"code": "new", "name": "New", "time_zone": options.time_zone or "UTC"}
    base = schema.load(SiteDescription, {**facts, "nodes": [{"code": "top", "name": "Top"}]})
    check_not_future("commissioned", options.commissioned, today_in(base.time_zone))
    usual = tuple(replace(TestType(**vars(test)), scope=()) for test in defaults().tests)
    tables = versions(nameable_tables(source))
    base = replace(base, nodes=(), commissioned=options.commissioned, tests=usual, tables=tables)
    preview = source.read_sheet(base, progress)
    if preview.errors and all("commissioned date" in error.cause for error in preview.errors):
        cause = "parts with a handbook life need an age; say when the site was commissioned"
        question = Question(option="commissioned", text="When was the site commissioned?", choices=())
        return refusal(InputError("", cause), rows=preview.rows, question=question)
    if preview.site is None:
        return Plan(outcome_of(preview))
    nodes = preview.site.nodes
    name = options.name or next(node.name for node in nodes if node.parent is None)
    named = {code for node in nodes for code in (*node.detects, *node.test_hours)}
    tests = tuple(test for test in usual if test.code in named)
    code = options.code or code_from(name, (), fallback="site")
    site = replace(preview.site, code=code, name=name, tests=tests, tables=())
    if taken := clash(source, code, is_same=lambda held: structure_of(held).nodes == nodes, rows=preview.rows):
        return taken
    notes = [*preview.notes, f"The new site is {name}, with the code '{code}'. It has no availability limit yet."]
    if tests:
        listed = ", ".join(test.name for test in tests)
        notes.append(f"These test types get their usual intervals, and cover the whole site: {listed}.")
    outcome = outcome_of(preview, notes=tuple(notes), sample=_sample(preview.site, nodes, {}))
    return Plan(outcome, lambda actor: [create_site(description=site, actor=actor)])


def _sample(site: SiteDescription, nodes: Sequence[Node], old: Mapping[str, Node]) -> Sample | None:
    labels = site.hierarchy.labels
    rows = (
        (
            node.name,
            labels.get(node.parent or ""),
            node.table and site.table_index[node.table].name,
            _change(old[node.code], node) if node.code in old else "New",
        )
        for node in nodes
    )
    return sample_of(("Node", "Part of", "Condition table", "Change"), rows, len(nodes))


def _change(old: Node, new: Node) -> str:
    before, after = schema.dump(old, defaults=True), schema.dump(new, defaults=True)
    changes = []
    for name in (name for name in after if before[name] != after[name]):
        was, now = ("blank" if each[name] in (None, "") else each[name] for each in (before, after))
        plain = not any(isinstance(each, dict | list) for each in (was, now))
        changes.append(f"{name.replace('_', ' ').capitalize()} {f'from {was} to {now}' if plain else 'changed'}")
    return "; ".join(changes)
