"""The rules and the equipment of a stored site, and its standing under them."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field

from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description import schema
from apps.description.site import Site as SiteDescription
from apps.errors import InputError
from apps.inspections.selectors import describe
from apps.programme.compliance.equipment import Equipment, brought_up_to_date, default_equipment
from apps.programme.compliance.periods import twelve_months_before
from apps.programme.compliance.rules import RuleSet, builtin_rule_sets
from apps.programme.compliance.standing import Compliance, assess, assess_today
from apps.programme.models import OwnRuleSet, Setup


@dataclass(frozen=True, kw_only=True)
class Period:
    """With nothing given, it is today."""

    inspection: dt.date | None = field(default=None, metadata={"help": "The twelve months before this day"})
    start: dt.date | None = None
    end: dt.date | None = None

    def check(self) -> None:
        if self.inspection and (self.start or self.end):
            raise InputError("inspection", "give the day of an inspection, or a period, and not both")
        if (self.start is None) != (self.end is None):
            raise InputError("start" if self.end else "end", "a period needs both its first and its last day")


def rule_sets_of(organisation_id: int | None) -> dict[str, RuleSet]:
    """By code: the built-in sets as the organisation has edited them, then its own."""
    own = OwnRuleSet.objects.filter(organisation=organisation_id)
    return builtin_rule_sets() | {each.code: schema.load(RuleSet, each.definition) for each in own}


def equipment_of(site: Site, description: SiteDescription | None = None) -> Equipment:
    description = description or structure_of(site)
    setup = Setup.objects.filter(site=site, equipment__isnull=False).first()
    if setup is None:
        return default_equipment(description)
    chosen, then = (schema.load(Equipment, each) for each in (setup.equipment, setup.defaults_then))
    return brought_up_to_date(chosen, then, description)


def rule_sets_for(site: Site, equipment: Equipment) -> list[RuleSet]:
    return [each for code, each in rule_sets_of(site.organisation_id).items() if code not in equipment.exempt_from]


def compliance_today(site: Site, description: SiteDescription | None = None) -> Compliance:
    description = description or describe(site)
    equipment = equipment_of(site, description)
    return assess_today(description, equipment, rule_sets_for(site, equipment), today=site.today)


def compliance_in(
    site: Site,
    start: dt.date,
    end: dt.date,
    *,
    description: SiteDescription | None = None,
    rule_sets: Sequence[RuleSet] | None = None,
) -> Compliance:
    """Over a period, both days included, under the sets that apply to the site unless others are given."""
    if end < start:
        raise InputError("end", "the period ends before it starts")
    description = description or describe(site)
    equipment = equipment_of(site, description)
    rule_sets = rule_sets_for(site, equipment) if rule_sets is None else rule_sets
    return assess(description, equipment, rule_sets, start=start, end=end, today=site.today)


def compliance_for(site: Site, period: Period) -> Compliance:
    if period.inspection:
        return compliance_in(site, *twelve_months_before(period.inspection))
    return compliance_in(site, period.start, period.end) if period.start and period.end else compliance_today(site)


def reporting_notice(site: Site) -> str:
    """What to say of a failed test, or nothing if no set that applies to the site makes it reportable."""
    duties = [each for each in rule_sets_for(site, equipment_of(site)) if each.report_within_hours]
    if not duties:
        return ""
    first = min(duties, key=lambda each: each.report_within_hours or 0)
    return (
        f"A gate failure is reportable to the regulator as soon as practicable, preferably within "
        f"{first.report_within_hours} hours of its discovery ({first.report_source or first.name}). "
        "Gatewatch does not report it for you."
    )
