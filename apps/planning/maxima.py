"""The longest interval that the compliance rules leave each test type."""

from collections.abc import Iterable
from dataclasses import dataclass

from apps.assets.models import Site
from apps.description.scalars import Code
from apps.description.site import Site as SiteDescription
from apps.programme.compliance.equipment import Equipment
from apps.programme.compliance.rules import RuleSet
from apps.programme.compliance.selectors import equipment_of, rule_sets_for


@dataclass(frozen=True, kw_only=True)
class MaximumInterval:
    test: Code
    years: float
    reason: str


def maximum_intervals(site: Site, description: SiteDescription) -> dict[str, MaximumInterval]:
    equipment = equipment_of(site, description)
    return maxima_under(description, equipment, rule_sets_for(site, equipment))


def maxima_under(
    site: SiteDescription, equipment: Equipment, rule_sets: Iterable[RuleSet]
) -> dict[str, MaximumInterval]:
    """A rule asks for any one of several test types, so at each gate it binds the one that is done there most often.

    The others may grow to the rule's interval, or stay as they are, but no further: the cost equation would all but
    drop a costly test, since it knows nothing of what the test shows beyond the faults in the model.
    """
    tree = site.hierarchy
    reach = {test.code: tree.reach(test.scope or [tree.root]) for test in site.tests}
    bound, held = [], []
    for rule_set in rule_sets:
        for rule in rule_set.rules:
            years, name = rule.every_months / 12, f"{rule.name}, {rule.source or rule_set.name}"
            counted = [site.test_index[code] for code in equipment.tests_for(rule.test)]
            counted.sort(key=lambda test: (test.interval_years, test.cost))
            for node in equipment.nodes_for(rule.test) or [tree.root]:
                reaching = [test for test in counted if reach[test.code].intersection(tree.below(node))]
                bound += [MaximumInterval(test=test.code, years=years, reason=f"Rule: {name}") for test in reaching[:1]]
            reason = f"Another test meets the rule, so this one is only kept from growing past it or today's: {name}"
            held += [
                MaximumInterval(test=test.code, years=max(years, test.interval_years), reason=reason)
                for test in counted
            ]
    # The last of a test type stands: its strictest rule if one binds it, and else the most lenient that counts it.
    ordered = [*sorted(held, key=lambda each: each.years), *sorted(bound, key=lambda each: -each.years)]
    found = {each.test: each for each in ordered}
    return {test.code: found[test.code] for test in site.tests if test.code in found}
