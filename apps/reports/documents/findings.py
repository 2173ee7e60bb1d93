"""The opening section of the condition report: what a manager needs, in words."""

from collections.abc import Iterator

from apps.presentation.blocks import Block, Bullets, Figure, Figures, Heading, Text
from apps.presentation.text import day
from apps.reliability import wording
from apps.reliability.engine.findings import Change, InspectionEffect
from apps.reliability.engine.trend import Outlook
from apps.reliability.presenting import overview

_MOST_CHANGES, _MOST_DRIVERS = 15, 6


def findings_blocks(outlook: Outlook) -> Iterator[Block]:
    site, root, findings = outlook.assessor.site, outlook.assessment.root, outlook.findings
    verdict = wording.verdict(
        root.mean_unavailability,
        site.availability_limit,
        red_flags=root.red_flags,
        incomplete=root.incomplete,
        failed_tests=len(findings.failed_tests),
    )
    limit = wording.limit(site.availability_limit) if site.availability_limit else "None"
    yield Heading("Findings")
    yield Figures(
        [
            Figure(
                f"Availability, next {findings.years:g} years",
                wording.availability(root.mean_unavailability),
                wording.odds(root.mean_unavailability),
            ),
            Figure(f"Limit: {limit}", verdict.label, tone=overview.VERDICT_TONES[verdict.status]),
            Figure("Open red flags", f"{root.red_flags}", tone="bad" if root.red_flags else ""),
            Figure("Condition index", "Not rated" if root.ci_mean is None else f"{root.ci_mean:.0f}", "100 is as new"),
        ]
    )
    yield Text(
        f"Over the {findings.years:g} years from {day(findings.as_of)}, the spillway is expected to be "
        f"{wording.availability(root.mean_unavailability)} available: it {wording.odds(root.mean_unavailability)}. "
        f"{verdict.sentence}",
        "lead",
    )
    effect = findings.last_inspection
    said = _last_inspection(effect) if effect else "Nothing had been inspected, so this rests on handbook curves alone."
    yield Bullets(list(filter(None, [said, overview.main_cause(findings)])))
    yield overview.red_flag_table(findings)
    yield from overview.warnings(findings)
    yield from overview.changes(effect, most=_MOST_CHANGES)
    yield overview.driver_table(findings.drivers[:_MOST_DRIVERS])


def _last_inspection(effect: InspectionEffect) -> str:
    what = overview.effect_sentence(effect)
    if wording.availability(effect.before) == wording.availability(effect.after):
        return what
    shift = effect.after - effect.before
    fitting = [each for each in effect.changes if (each.direction in ("worse", "first")) == (shift > 0)]
    if not fitting and not effect.previous:
        return f"{what} Its ratings took the place of handbook curves."
    if not fitting:
        return f"{what} No change of state explains it: the cause is ratings that have aged, or first ratings."

    def share(change: Change) -> float:
        return (change.cost_after - change.cost_before) / shift

    top = max(fitting, key=share)
    lead = "The main reason is" if share(top) >= 0.5 else "Of the ratings that changed, the one that weighs most is"
    comment = f" The inspector wrote: “{top.comment}”" if 0 < len(top.comment) <= 400 else ""
    return f"{what} {lead} {top.label}. {top.indicator} went from “{top.before}” to “{top.after}”.{comment}"
