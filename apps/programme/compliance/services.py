"""Editing the rules, and what a site says of its equipment."""

from dataclasses import dataclass, fields, replace

from django.core.exceptions import PermissionDenied
from django.db import transaction

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Organisation, User
from apps.assets import revisions
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description import schema
from apps.description.scalars import Line
from apps.errors import ConflictError, InputError
from apps.programme import following
from apps.programme.compliance.equipment import Equipment, check_equipment, default_equipment
from apps.programme.compliance.rules import RuleSet, builtin_rule_sets
from apps.programme.compliance.selectors import equipment_of, rule_sets_of
from apps.programme.models import OwnRuleSet, Setup, Summary
from apps.programme.people import named_lead, person_at

MOST_RULE_SETS = 20


@dataclass(frozen=True, kw_only=True)
class SiteSetup(Equipment):
    lead: Line = ""  # the username of who owns the site's new deficiencies


def setup_of(site: Site) -> SiteSetup:
    equipment, lead, known = equipment_of(site), named_lead(site), rule_sets_of(site.organisation_id)
    exempt_from = tuple(code for code in equipment.exempt_from if code in known)
    return SiteSetup(**vars(replace(equipment, exempt_from=exempt_from)), lead=lead.username if lead else "")


@transaction.atomic
def set_up_site(*, site: Site, setup: SiteSetup, actor: User) -> SiteSetup:
    require(actor, "manage")
    revisions.lock(site)
    structure, known = structure_of(site), rule_sets_of(site.organisation_id)
    setup.check()
    check_equipment(setup, structure)
    for code in setup.exempt_from:
        if code not in known:
            raise InputError("exempt_from", schema.unknown("set of rules", code, known))
    before = schema.dump(setup_of(site), defaults=True)
    Setup(
        site=site,
        equipment=schema.dump(Equipment(**{each.name: getattr(setup, each.name) for each in fields(Equipment)})),
        defaults_then=schema.dump(default_equipment(structure)),
        lead=person_at(site, setup.lead, "lead"),
    ).save()
    saved = setup_of(site)
    if (after := schema.dump(saved, defaults=True)) != before:
        audit.log(
            actor, "changed", "compliance setup", key=site.code, label=site, site=site, before=before, after=after
        )
        revisions.mark_changed(site, since=site.today)
    return saved


@transaction.atomic
def save_rule_set(*, rule_set: RuleSet, actor: User, new: bool = False) -> RuleSet:
    known = _lock_rules(actor)
    old = known.get(rule_set.code)
    if new and old:
        raise ConflictError("code", f"there is a set with the code '{rule_set.code}' already")
    if old is None and len(known) >= MOST_RULE_SETS:
        raise InputError("", f"an organisation can have up to {MOST_RULE_SETS} sets of rules")
    if rule_set != old:
        stored = {"definition": schema.dump(rule_set)}
        OwnRuleSet.objects.update_or_create(organisation=actor.employer, code=rule_set.code, defaults=stored)
        _changed(actor, "changed" if old else "created", old, rule_set)
    return rule_set


@transaction.atomic
def remove_rule_set(*, code: str, actor: User) -> None:
    """A built-in set goes back to how it was shipped."""
    old, shipped = _lock_rules(actor).get(code), builtin_rule_sets().get(code)
    if not OwnRuleSet.objects.visible_to(actor).filter(code=code).delete()[0]:
        raise ConflictError(
            "", "a built-in set cannot be removed; exempt a site from it in the site's compliance setup"
        )
    _changed(actor, "restored" if shipped else "removed", old, shipped)


def _lock_rules(actor: User) -> dict[str, RuleSet]:
    require(actor, "manage")
    if not actor.all_sites:
        raise PermissionDenied("The rules apply to every site, so only someone who sees every site can change them.")
    Organisation.objects.select_for_update(no_key=True).get(pk=actor.employer.pk)
    return rule_sets_of(actor.organisation_id)


def _changed(actor: User, action: str, old: RuleSet | None, new: RuleSet | None) -> None:
    subject = new or old
    assert subject is not None
    before, after = (schema.dump(each, defaults=True) for each in (old, new))
    audit.log(actor, action, "rule set", key=subject.code, label=subject.name, before=before, after=after)
    Summary.objects.visible_to(actor).update(stale=True)
    following.sweep()
