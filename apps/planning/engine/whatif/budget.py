"""The set of repairs across a portfolio that removes the most risk for a budget."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Literal

import numpy as np

from apps.description import schema
from apps.description.scalars import Code, Length, Line
from apps.description.site import Assumptions, Site
from apps.errors import InputError, within
from apps.reliability import wording
from apps.reliability.engine.dormancy import Model
from apps.reliability.engine.units import Floats

from ..common import Horizon, Money, Progress, checked, listed, require_in_service, stretch
from ..outlook import Outlook
from .changes import Change, repair_record
from .combinations import Choice, Combinations

_MOST_STATES = 50_000
_MOST_STEPS = 200
_TIE = 1e-6  # the cheaper set wins where both the risk removed and the risk left differ by less than this share


@dataclass(frozen=True, kw_only=True)
class RepairOption:
    site: Code
    nodes: Annotated[tuple[Code, ...], Length(1, 100)]
    kind: Literal["repair", "replace"] = "repair"
    cost: Money
    name: Line = ""


@dataclass(frozen=True, kw_only=True)
class BudgetInputs:
    """Risk is a site's cost of failure times its mean unavailability. Without costs, every site weighs 1."""

    budget: Money
    options: Annotated[tuple[RepairOption, ...], Length(1, 5000)]
    failure_costs: Mapping[Code, Money] = field(default_factory=dict)
    years: Horizon = 5
    model: Model = "condition"


@dataclass(frozen=True, kw_only=True)
class WeighedOption:
    site: str
    site_name: str
    label: str
    cost: float
    chosen: bool
    benefit_alone: float  # the risk that it removes with no other repair
    benefit_with_others: float | None = None  # beside the chosen set; None where a chosen repair covers its parts


@dataclass(frozen=True, kw_only=True)
class SiteRisk:
    site: str
    name: str
    assumptions: Assumptions
    spent: float
    unavailability_before: float
    unavailability_after: float
    risk_before: float
    risk_after: float
    incomplete: bool


@dataclass(frozen=True, kw_only=True)
class BudgetResult:
    as_of: dt.date
    inputs: BudgetInputs
    summary: str
    spent: float
    risk_before: float  # of the sites that have options
    risk_after: float
    exact: bool  # no other affordable set removes more
    options: tuple[WeighedOption, ...]  # in the order given
    sites: tuple[SiteRisk, ...]
    frontier: tuple[tuple[float, float], ...]  # (spent, least risk left), up to the budget
    notes: tuple[str, ...] = ()


@dataclass
class _Share:
    """One site's part in the choice."""

    positions: list[int]  # of its options in the inputs
    weight: float
    combinations: Combinations
    choices: list[Choice]
    costs: Floats
    risks: Floats


def check_options(sites: Sequence[Site], as_of: dt.date, inputs: BudgetInputs) -> None:
    by_code = {site.code: site for site in sites}
    for position, option in enumerate(inputs.options, start=1):
        with within(f"options, entry {position}"):
            if option.site not in by_code:
                raise InputError("site", schema.unknown("site", option.site, by_code))
            require_in_service(by_code[option.site], as_of, "nodes", option.nodes)
        if inputs.failure_costs and option.site not in inputs.failure_costs:
            raise InputError("failure_costs", f"site '{option.site}' has none; give one for every site, or for none")


def choose_repairs(
    sites: Sequence[Site], as_of: dt.date, inputs: BudgetInputs, progress: Progress | None = None
) -> BudgetResult:
    """Within a site each set of repairs goes through the fault tree, since redundant parts interact. Sites add."""
    inputs = checked(inputs)
    check_options(sites, as_of, inputs)
    by_code = {site.code: site for site in sites}
    positions: dict[str, list[int]] = {}
    for position, option in enumerate(inputs.options):
        positions.setdefault(option.site, []).append(position)

    budget = inputs.budget * (1 + 1e-12)  # 0.1 + 0.2 is within a budget of 0.3
    shares, exact = [], True
    for done, (code, own) in enumerate(positions.items()):
        report = stretch(progress, 0.9 * done / len(positions), 0.9 * (done + 1) / len(positions))
        report(0, f"Weighing the repairs at {by_code[code].name}")
        outlook = Outlook(by_code[code], as_of, inputs.model)
        options = [inputs.options[position] for position in own]
        records = [
            [repair_record(outlook.history, Change(kind=option.kind, node=node)) for node in option.nodes]
            for option in options
        ]
        combinations, weight = Combinations(outlook, records, inputs.years), inputs.failure_costs.get(code, 1)
        front, complete = combinations.efficient([option.cost for option in options], budget, report)
        costs = np.array([math.fsum(options[option].cost for option in choice) for choice in front])
        shares.append(_Share(own, weight, combinations, list(front), costs, weight * np.array(list(front.values()))))
        exact &= complete
    picks, frontier, complete = _merged(shares, budget)

    weighed: dict[int, WeighedOption] = {}
    risks = []
    for done, (share, pick) in enumerate(zip(shares, picks, strict=True)):
        stretch(progress, 0.9, 1)(done / len(shares), "Confirming the choice")
        weighed |= _weighed(share, share.choices[pick], inputs)
        risks.append(_site_risk(share, pick, inputs.years))
    spent, before, after = (
        math.fsum(getattr(each, name) for each in risks) for name in ("spent", "risk_before", "risk_after")
    )
    count = sum(option.chosen for option in weighed.values())
    summary = "No repair within the budget lowers the risk."
    if count and before:
        removed = f"{(1 - after / before) * 100:.3g}% of the risk at {wording.plural(len(risks), 'site')}"
        summary = f"Spending {spent:,.0f} on {wording.plural(count, 'repair')} removes {removed}."
    notes = [] if exact and complete else ["There were too many sets to try them all, so a better one may exist."]
    if incomplete := [each.name for each in risks if each.incomplete]:
        notes.append(f"Incomplete, since some parts have no data: {listed(incomplete)}.")
    if lapsed := [each.name for each, share in zip(risks, shares, strict=True) if share.combinations.outlook.lapsed()]:
        notes.append(f"These figures assume that lapsed tests resume at {listed(lapsed)}.")
    stretch(progress)(1, "Done")
    return BudgetResult(
        as_of=as_of,
        inputs=inputs,
        summary=summary,
        spent=spent,
        risk_before=before,
        risk_after=after,
        exact=exact and complete,
        options=tuple(weighed[position] for position in range(len(inputs.options))),
        sites=tuple(risks),
        frontier=frontier,
        notes=(*notes, *([wording.CALIBRATION_NOTE] if inputs.model == "condition" else [])),
    )


def _merged(shares: Sequence[_Share], budget: float) -> tuple[list[int], tuple[tuple[float, float], ...], bool]:
    """One choice per site, by merging their efficient sets in turn. Exact unless the merged list had to be thinned."""
    costs, risks, complete = np.zeros(1), np.zeros(1), True
    steps = []
    for share in shares:
        costs, risks = np.add.outer(costs, share.costs).ravel(), np.add.outer(risks, share.risks).ravel()
        kept = np.flatnonzero(costs <= budget)
        kept = kept[np.lexsort((risks[kept], costs[kept]))]
        least = np.minimum.accumulate(risks[kept])
        kept = kept[np.append(True, least[1:] < least[:-1])]
        if len(kept) > _MOST_STATES:
            kept, complete = kept[_spread(len(kept), _MOST_STATES)], False
        costs, risks = costs[kept], risks[kept]
        steps.append(kept)
    tie = _TIE * min(risks[-1], risks[0] - risks[-1])
    picks, state = [], int(np.argmax(risks <= risks[-1] + tie))
    for share, kept in zip(reversed(shares), reversed(steps), strict=True):
        state, pick = divmod(int(kept[state]), len(share.costs))
        picks.append(pick)
    shown = _spread(len(costs), _MOST_STEPS)
    return picks[::-1], tuple(zip(costs[shown].tolist(), risks[shown].tolist(), strict=True)), complete


def _spread(count: int, most: int) -> np.ndarray:
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)


def _weighed(share: _Share, choice: Choice, inputs: BudgetInputs) -> dict[int, WeighedOption]:
    combinations, site = share.combinations, share.combinations.outlook.site
    options = range(len(share.positions))
    nothing, chosen = combinations.means([frozenset(), choice])
    alone = combinations.means([frozenset([option]) for option in options])
    toggled = combinations.means([choice ^ {option} for option in options])
    weighed = {}
    for index, position in enumerate(share.positions):
        option = inputs.options[position]
        margin = share.weight * (toggled[index] - chosen) * (1 if index in choice else -1)
        weighed[position] = WeighedOption(
            site=site.code,
            site_name=site.name,
            label=option.name
            or f"{option.kind.title()} {listed(site.hierarchy.labels[code] for code in option.nodes)}",
            cost=option.cost,
            chosen=index in choice,
            benefit_alone=share.weight * (nothing - alone[index]),
            benefit_with_others=margin if combinations.compatible(choice | {index}) else None,
        )
    return weighed


def _site_risk(share: _Share, pick: int, years: float) -> SiteRisk:
    outlook = share.combinations.outlook
    before, after = outlook.mean(years), share.combinations.repaired(share.choices[pick]).mean(years)
    return SiteRisk(
        site=outlook.site.code,
        name=outlook.site.name,
        assumptions=outlook.site.assumptions,
        spent=float(share.costs[pick]),
        unavailability_before=before,
        unavailability_after=after,
        risk_before=share.weight * before,
        risk_after=share.weight * after,
        incomplete=bool(outlook.missing()),
    )
