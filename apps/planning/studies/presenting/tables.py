"""The tables of a study's report."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from apps.planning.engine.rehabilitation import Alternative, MapItem, RiskMap
from apps.planning.engine.rehabilitation.hazards.elicitation import Round
from apps.planning.engine.rehabilitation.limit_state.snapshot import Snapshot
from apps.planning.engine.rehabilitation.risk.assessment import RiskResult
from apps.planning.engine.rehabilitation.screening import Screened
from apps.planning.studies.presenting import money
from apps.presentation.blocks import Cell, Column, Table
from apps.reliability.wording import number


def amount(value: float) -> Cell:
    return Cell(money(value), value)


def figure(value: float | None, digits: int = 3) -> Cell:
    return Cell(number(value, digits), value)


def numbers(*titles: str) -> list[Column]:
    return [Column(title, True) for title in titles]


def alternatives_table(title: str, alternatives: Sequence[Alternative], currency: str) -> Table:
    checks = [each.simulated for each in alternatives if each.simulated]
    agreed = f" Simulating {checks[0].runs:,} lives of each agrees." if checks and all(c.agrees for c in checks) else ""
    return Table(
        title=title,
        columns=[
            Column("Alternative", width=2.4),
            *numbers(
                "Present value", "Average annual cost", "Net benefit a year", "Benefit-cost ratio", "Expected failures"
            ),
        ],
        rows=[
            [
                Cell(each.label, tone="good" if each.recommended else "", detail="Costs least" * each.recommended),
                *map(amount, (each.present_value, each.average_annual_cost, each.net_benefit)),
                figure(each.benefit_cost_ratio),
                figure(each.expected_failures),
            ]
            for each in alternatives
        ],
        note=f"Expected values in {currency}, computed exactly. Benefits are against fixing on failure.{agreed}",
    )


def screening_table(title: str, screened: Iterable[tuple[str, Screened]]) -> Table:
    """Each entry comes with the name of its site, or none."""
    return Table(
        title=title,
        columns=[Column("Component", width=3), *numbers("Score", "Rank"), Column("Outcome", width=1.5)],
        rows=[
            [
                Cell(each.name, detail=site),
                figure(each.score),
                figure(each.rank),
                "Carried forward" if each.carried_forward else "Screened out" if each.rank else "Recently upgraded",
            ]
            for site, each in screened
        ],
        note="The lowest score is the most critical. EC 1110-2-6062, table 7-2.",
        empty="No candidate has been scored.",
    )


def map_table(risk_map: RiskMap, link: Callable[[MapItem], str] = lambda item: "") -> Table:
    return Table(
        title="Components on the map",
        columns=[Column("Component", width=3), *numbers("Condition index", "Value at risk", "Score"), "Risk"],
        rows=[
            [
                Cell(each.name, detail=each.site, url=link(each)),
                Cell(str(int(each.condition_index)), each.condition_index),  # rounded down, as the map's rows are
                amount(each.value_at_risk),
                figure(each.score),
                Cell(each.band, tone="bad" if each.band == "High" else "warning" if each.band == "Medium-high" else ""),
            ]
            for each in risk_map.points
        ],
    )


def snapshot_table(title: str, snapshots: Sequence[Snapshot]) -> Table:
    return Table(
        title=title,
        columns=[Column("Method", width=2), *numbers("Capacity", "Demand", "β, normal", "β, lognormal")],
        rows=[
            [
                Cell(each.label, detail=f"At age {each.age_years}" if each.age_years else ""),
                Cell(number(each.capacity_mean), each.capacity_mean, detail=f"sd {number(each.capacity_sd)}"),
                Cell(number(each.demand_mean), each.demand_mean, detail=f"sd {number(each.demand_sd)}"),
                Cell(number(each.normal_index), each.normal_index, detail=f"p {number(each.normal_probability)}"),
                Cell(
                    number(each.lognormal_index), each.lognormal_index, detail=f"p {number(each.lognormal_probability)}"
                ),
            ]
            for each in snapshots
        ],
        note="A reliability index describes one moment. It is not an annual probability.",
    )


def round_tables(name: str, panel: Round) -> Iterator[Table]:
    spread = zip(panel.lowest, panel.lower_quartile, panel.median, panel.upper_quartile, panel.highest, strict=True)
    yield Table(
        title=f"{panel.label}: {name}",
        columns=["Failed by age", *numbers("Lowest", "Lower quartile", "Median", "Upper quartile", "Highest")],
        rows=[[f"{age} years", *map(figure, values)] for age, values in zip(panel.ages_years, spread, strict=True)],
    )
    yield Table(
        title=f"{panel.label}, reasons given: {name}",
        columns=["Expert", "Confidence", Column("Reasons", width=5)],
        rows=[
            [str(each.expert), (each.confidence or "–").capitalize(), each.reasons]
            for each in panel.opinions
            if each.reasons
        ],
        empty="None were recorded.",
    )


def risk_tables(risk: RiskResult, currency: str) -> Iterator[Table]:
    yield Table(
        title="Risk by pool level, in the first year",
        columns=[
            Column("Pool", width=2),
            *numbers("Chance of this peak", "Fragility", "Chance of failure", "Expected loss"),
        ],
        rows=[
            [
                each.label,
                *map(figure, (each.probability, each.fragility, each.failure_probability)),
                amount(each.expected_loss),
            ]
            for each in risk.bands
        ],
        note=f"Losses are in {currency} a year. Pools above the top level make {risk.tail_share:.0%} of the chance.",
    )
    yield Table(
        title="Risk by failure mode",
        columns=[Column("Mode", width=2), *numbers("Chance of failure", "Expected loss", "Lafitte, linear", "Lafitte")],
        rows=[
            [
                each.name,
                figure(each.failure_probability),
                *map(amount, (each.expected_loss, each.lafitte_linear, each.lafitte)),
            ]
            for each in risk.modes
        ],
        note="Each mode as if it were the only one. Lafitte's figures (ERDC TR-05-3) rank modes; they are not losses.",
    )
    yield Table(
        title="Risk under each programme",
        columns=[
            Column("Programme", width=2),
            *numbers("Chance of any failure", "Losses", "Cost", "Net benefit", "Benefit-cost ratio"),
        ],
        rows=[
            [
                Cell(each.label, detail=", ".join(map(str, each.rehabilitation_years))),
                figure(each.chance_of_any_failure),
                *map(amount, (each.loss_present_value, each.cost_present_value, each.net_benefit)),
                figure(each.benefit_cost_ratio),
            ]
            for each in risk.outlooks
        ],
        note=f"Present values over the whole period, in {currency}.",
    )
