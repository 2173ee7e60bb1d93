"""A site's headline, and what stands behind it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from apps.description.hierarchy import Hierarchy
from apps.presentation.blocks import Block, Cell, Column, Figure, Figures, Note, Table, Tone
from apps.presentation.text import day
from apps.reliability import wording
from apps.reliability.engine.assessment import NodeResult
from apps.reliability.engine.findings import Driver, Findings, InspectionEffect, Part
from apps.reliability.presenting import Link, no_link

VERDICT_TONES: dict[str, Tone] = {"misses": "bad", "qualified": "warning", "meets": "good", "no-limit": "muted"}
_NAMED_PARTS = 4


def node_figures(result: NodeResult, years: float, *, headline: bool = True) -> Figures:
    """Both models side by side. Without `headline`, the page gives the condition model's mean itself."""
    ci = "Not rated" if result.ci_mean is None else f"{result.ci_mean:.0f}"
    lowest = "" if result.lowest_score is None else f"lowest single score {result.lowest_score:.0f}"
    figures = [
        _probability(f"Next {years:g} years, condition model", result.mean_unavailability, result.incomplete),
        _probability("Today, condition model", result.unavailability, result.incomplete),
        _probability(
            f"Next {years:g} years, handbook model", result.handbook_mean_unavailability, result.handbook_incomplete
        ),
        Figure("Condition index", ci, lowest),
    ]
    return Figures(figures if headline else figures[1:])


def main_cause(findings: Findings) -> str:
    """One sentence on the part that costs the most."""
    if not findings.drivers:
        return ""
    top = findings.drivers[0]
    what = "Out of action" if top.out_of_action else f"The largest cause, at {_share(top.share)} of the unavailability"
    return f"{what}: {top.label}. {top.reason.rstrip('.')}."


def effect_sentence(effect: InspectionEffect) -> str:
    before, after = wording.availability(effect.before), wording.availability(effect.after)
    inspection = f"The inspection of {day(effect.date)}"
    if before == after:
        return f"{inspection} left availability at {after}."
    return (
        f"{inspection} {'lowered' if effect.after > effect.before else 'raised'} availability from {before} to {after}."
    )


def warnings(findings: Findings) -> Iterator[Note]:
    """What qualifies the headline, other than red flags."""
    for test in findings.failed_tests:
        text = f"{test.test} of {day(test.date)}. It counts as not working until a repair or a passed retest."
        yield Note(f"{text} {test.comment}".strip(), "bad", f"{test.label} failed a test.")
    if lapsed := findings.lapsed_tests:
        listed = "; ".join(f"{test.name}, due {day(test.due)}" for test in lapsed)
        yield Note(
            f"{listed}. The forecast credits no such test until one is recorded.", "warning", "Tests have lapsed."
        )
    if findings.inspection_due and findings.inspection_due < findings.as_of:
        yield Note(f"It was due on {day(findings.inspection_due)}.", "warning", "An inspection is overdue.")
    if findings.missing:
        text = "Neither a rating nor handbook data, so counted as working"
        yield Note(f"{text}: {_some(findings.missing)}.", "warning", "The result is incomplete.")
    if findings.unrated:
        title = f"{wording.plural(len(findings.unrated), 'component')} not yet rated."
        yield Note(f"Handbook curves stand in for: {_some(findings.unrated)}.", "", title)
    if findings.indicators_never_rated:
        title = f"{wording.plural(findings.indicators_never_rated, 'indicator')} never rated."
        yield Note("They belong to components that have other ratings, and add no risk until they are.", "", title)


def red_flag_table(findings: Findings, link: Link = no_link) -> Table:
    return Table(
        title="Red flags",
        columns=[Column("Component", width=2), Column("Finding", width=4), Column("CI", True, 0.7), "Rated on"],
        rows=[
            [
                Cell(flag.label, url=link(flag.code), tone="bad"),
                Cell(f"{flag.indicator}: {flag.state}", detail=flag.comment),
                Cell("Failed" if flag.failed else f"{flag.ci_mean:.0f}", flag.ci_mean),
                Cell(day(flag.rated_on), flag.rated_on),
            ]
            for flag in findings.red_flags
        ],
        empty="No indicator is in a red-flag state.",
    )


def driver_table(drivers: Sequence[Driver], link: Link = no_link) -> Table:
    return Table(
        title="What costs the most availability",
        columns=[Column("Component", width=5), Column("Gain if perfect", True, 1.4), Column("Share", True, 1.4)],
        rows=[
            [
                Cell(
                    driver.label,
                    detail=driver.reason,
                    url="" if driver.common_cause else link(driver.code),
                    tone="bad" if driver.out_of_action else "",
                ),
                Cell(wording.points(driver.cost), driver.cost),
                Cell(_share(driver.share), driver.share, bar=driver.share),
            ]
            for driver in drivers
        ],
        note="Points are percentage points of availability. Parts that back each other up share the same failures, "
        "so shares can add up to more than 100%.",
        empty="No component costs any availability.",
    )


def changes(effect: InspectionEffect | None, link: Link = no_link, *, most: int | None = None) -> Iterator[Block]:
    """What the last inspection found that the one before had not."""
    if effect is None:
        return
    words: dict[str, tuple[str, Tone]] = {
        "worse": ("Worse", "bad"),
        "better": ("Better", "good"),
        "first": ("New finding", "bad"),
        "not-applicable": ("Not applicable", "muted"),
    }
    shown = effect.changes[:most]
    hidden = f" These are the {len(shown)} costliest of {len(effect.changes)}." if shown != effect.changes else ""
    yield Table(
        title=f"What changed since {day(effect.previous)}" if effect.previous else "What the inspection found",
        columns=[
            Column("Component", width=2),
            Column("Change", width=1.1),
            Column("Before", width=2.5),
            Column("Now", width=3),
        ],
        rows=[
            [
                Cell(change.label, detail=change.indicator, url=link(change.code)),
                Cell(words[change.direction][0], tone=words[change.direction][1]),
                change.before,
                Cell(change.after, detail=change.comment),
            ]
            for change in shown
        ],
        note=effect_sentence(effect) + hidden,
        empty=f"{'No rating changed' if effect.previous else 'No red flag was found'}. {effect_sentence(effect)}",
    )


def hierarchy_table(
    tree: Hierarchy, results: Mapping[str, NodeResult], codes: Iterable[str], link: Link = no_link, *, title: str
) -> Table:
    """These nodes, given in outline order, with their condition and their mean availability by both models."""
    codes = [code for code in codes if code in results]
    top = min(map(tree.depth, codes), default=0)
    rows = []
    for code in codes:
        result = results[code]
        remark = {"handbook": "Not rated", "missing": "No data"}.get(result.basis, "Incomplete" * result.incomplete)
        name = tree.nodes[code].name
        rows.append(
            [
                Cell(name, url=link(code), indent=tree.depth(code) - top, strong=not tree.is_component(code)),
                *(Cell("–" if ci is None else f"{ci:.0f}", ci) for ci in (result.ci_mean, result.lowest_score)),
                *(
                    Cell(wording.availability(each), 1 - each)
                    for each in (result.mean_unavailability, result.handbook_mean_unavailability)
                ),
                Cell(wording.plural(result.red_flags, "red flag"), tone="bad") if result.red_flags else Cell(remark),
            ]
        )
    numbers = [Column("CI", True, 0.6), Column("Lowest score", True, 0.8)]
    numbers += [Column("Available, condition", True, 1.3), Column("Available, handbook", True, 1.3)]
    return Table(title=title, columns=[Column("Part", width=4), *numbers, Column("Warnings", width=1.3)], rows=rows)


def _probability(label: str, unavailability: float, incomplete: bool) -> Figure:
    detail = wording.odds(unavailability) + ("; incomplete" if incomplete else "")
    return Figure(label, wording.availability(unavailability), detail)


def _share(share: float) -> str:
    return "under 1%" if share < 0.005 else "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def _some(parts: Sequence[Part]) -> str:
    others = len(parts) - _NAMED_PARTS
    return ", ".join(part.label for part in parts[:_NAMED_PARTS]) + (f" and {others} more" if others > 0 else "")
