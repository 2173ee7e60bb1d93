"""Repairs worth costing, from what a site's latest assessment found."""

from dataclasses import dataclass

from apps.assets.models import Site
from apps.description.scalars import Code
from apps.presentation.text import day

_MOST_DRIVERS = 5
_LEAST_SHARE = 0.01


@dataclass(frozen=True, kw_only=True)
class RepairCandidate:
    node: Code
    label: str
    reasons: tuple[str, ...]


def site_candidates(site: Site) -> list[RepairCandidate]:
    """Every failed test and red flag, and the parts that cost the most availability."""
    if not hasattr(site, "outlook"):
        return []
    findings = site.outlook.findings
    found = [(test.code, test.label, f"Failed a test on {day(test.date)}") for test in findings.failed_tests]
    found += [(flag.code, flag.label, f"Red flag, {flag.indicator}: {flag.state}") for flag in findings.red_flags]
    drivers = [each for each in findings.drivers if not each.common_cause and each.share >= _LEAST_SHARE]
    found += [(it.code, it.label, f"Causes {it.share:.0%} of the unavailability") for it in drivers[:_MOST_DRIVERS]]
    reasons: dict[tuple[str, str], dict[str, None]] = {}
    for code, label, reason in found:
        reasons.setdefault((code, label), {})[reason] = None
    return [RepairCandidate(node=code, label=label, reasons=tuple(why)) for (code, label), why in reasons.items()]
