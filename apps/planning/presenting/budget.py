"""The repairs that a budget should buy."""

from collections.abc import Callable, Iterator, Sequence

from apps.planning.engine.whatif import BudgetResult
from apps.planning.engine.whatif.budget import WeighedOption
from apps.presentation.blocks import Block, Cell, Column, Figure, Figures, Note, Table
from apps.presentation.charts import Axis, Chart, Rule, Series

from .common import availability_cell, caveats, money, money_cell, percent


def budget_blocks(result: BudgetResult, site_link: Callable[[str], str]) -> Iterator[Block]:
    chosen = [option for option in result.options if option.chosen]
    left = [option for option in result.options if not option.chosen]
    costed = bool(result.inputs.failure_costs)
    fall = f"From {money(result.risk_before)} to {money(result.risk_after)}" if costed else "Every site weighs the same"
    yield Note(result.summary)
    yield Figures(
        [
            Figure("Risk removed", _share(result, result.risk_before - result.risk_after).text, fall),
            Figure("Spent", money(result.spent), f"Of a budget of {money(result.inputs.budget)}"),
            Figure("Repairs chosen", f"{len(chosen)} of {len(result.options)}", "No set does better" * result.exact),
        ]
    )
    yield _options(result, chosen, "What to do", "Nothing within the budget lowers the risk.")
    if left:
        yield _options(result, left, "What can wait", "")
    if result.risk_before and len(result.frontier) > 1:
        steps = [*result.frontier, (result.inputs.budget, result.frontier[-1][1])]
        shares = [risk / result.risk_before for _, risk in steps]
        yield Chart(
            title="What a smaller budget would buy",
            description="The least risk that can be left for each amount spent. Each step is another set of repairs.",
            x=Axis("Spent"),
            y=Axis("Risk left", "percent", low=0),
            series=[Series("Best set of repairs", [spent for spent, _ in steps], shares, "step")],
            rules=[Rule("Budget", x=result.inputs.budget)],
        )
    yield Table(
        title="Each site, before and after",
        columns=[
            Column("Site", width=2),
            Column("Spent", True),
            *(Column(f"Available {when}", True, 2) for when in ("before", "after")),
            Column("Risk removed", True),
        ],
        rows=[
            [
                Cell(site.name, url=site_link(site.site)),
                money_cell(site.spent),
                availability_cell(site.unavailability_before),
                availability_cell(site.unavailability_after),
                _share(result, site.risk_before - site.risk_after),
            ]
            for site in result.sites
        ],
        note=f"Means over the next {result.inputs.years:g} years. A site's risk is its mean unavailability"
        f"{' times its cost of failure' * costed}. Shares are of the risk at all these sites.",
    )
    yield from caveats(result.notes)


def _share(result: BudgetResult, risk: float | None) -> Cell:
    if risk is None:
        return Cell("Covered")
    share = risk / result.risk_before if result.risk_before else 0
    if abs(share) < 1e-4:
        return Cell("Under 0.01%" if abs(share) > 1e-12 else "None", share)
    return Cell(percent(share), share)


def _options(result: BudgetResult, options: Sequence[WeighedOption], title: str, empty: str) -> Table:
    return Table(
        title=title,
        columns=[
            Column("Site", width=1.5),
            Column("Work", width=3),
            Column("Cost", True),
            Column("Risk removed alone", True, 1.2),
            Column("Beside the chosen set", True, 1.2),
        ],
        rows=[
            [
                option.site_name,
                option.label,
                money_cell(option.cost),
                _share(result, option.benefit_alone),
                _share(result, option.benefit_with_others),
            ]
            for option in sorted(options, key=lambda option: -(option.benefit_with_others or 0))
        ],
        note="Parts in series, and parts that back each other up, change each other's worth, so these do not add up."
        + " “Covered” means that chosen work already includes the part."
        * any(option.benefit_with_others is None for option in options),
        empty=empty,
    )
