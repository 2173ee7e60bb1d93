"""A study's report, in the order of EC 1110-2-6062, chapter 9."""

from collections.abc import Iterator

from apps.planning.engine.rehabilitation import Component, ComponentResult, Study, StudyResult
from apps.planning.engine.rehabilitation.economics.inputs import Economics
from apps.planning.studies.presenting import money, tables
from apps.planning.studies.presenting.figures import event_tree, figure, risk_map_drawing
from apps.presentation.blocks import Block, Bullets, Cell, Column, Facts, Figure, Figures, Heading, Table, Text
from apps.reliability.wording import number

_COMPONENT_CHARTS = ("replacement-year", "sensitivity")  # the others repeat the table of alternatives


def report(study: Study, result: StudyResult) -> Iterator[Block]:
    words, economics = study.narrative, study.economics
    yield from _conclusion(study, result)
    yield from _section("Project information", words.project)
    yield from _section("Problem identification", words.problem)

    yield from _section("Critical infrastructure selection", words.selection)
    if result.screening:
        yield tables.screening_table("Screening scores", (("", each) for each in result.screening))
    if result.risk_map:
        yield from (risk_map_drawing(result.risk_map), tables.map_table(result.risk_map))

    yield from _section("Scenario description", words.scenarios)
    yield Facts(
        [
            ("Period of analysis", f"{result.years[0]} to {result.years[-1]}"),
            (
                "Discount rate",
                f"{economics.discount_percent:g}%, to the start of {economics.base_year or economics.first_year}",
            ),
            ("A day out of service", f"{money(economics.outage_cost_per_day)} {economics.currency}"),
        ]
    )

    yield from _section("Component reliability, event tree and consequence analysis", words.analysis)
    for component, found in zip(study.components, result.components, strict=True):
        yield from _component(component, found, economics)
    if result.snapshots:
        yield Heading("Outside models", 2)
        yield tables.snapshot_table("Reliability indices from outside models", result.snapshots)
    if result.risk and study.risk:
        yield Heading("Risk by pool level", 2)
        yield from _text(study.risk.description)
        yield from tables.risk_tables(result.risk, economics.currency)
        yield from map(figure, result.risk.charts)

    yield from _section("Other life-cycle operating costs", words.other_costs)
    yield Table(
        title="Costs that every alternative bears",
        columns=[Column("Cost", width=3), *tables.numbers(f"Amount, {economics.currency}", "Every (years)")],
        rows=[[each.name, tables.amount(each.cost), tables.figure(each.every_years)] for each in economics.other_costs],
    )

    yield from _section("Summary of overall results", words.summary)
    yield tables.alternatives_table(
        "The alternatives for all components together", result.alternatives, result.currency
    )
    yield from map(figure, result.charts)


def _conclusion(study: Study, result: StudyResult) -> Iterator[Block]:
    plan, currency = result.alternatives[-1], result.currency
    yield Heading("Conclusion")
    yield Text(result.headline, "lead")
    if study.synthetic:
        yield Text("This study is synthetic: its figures are invented.", "small")
    yield Figures(
        [
            Figure("Net benefit a year", money(plan.net_benefit), f"{currency}, against fixing on failure"),
            Figure("Benefit-cost ratio", number(plan.benefit_cost_ratio), "of the recommended plan"),
            Figure(
                "Expected failures",
                number(plan.expected_failures),
                f"down from {number(result.alternatives[0].expected_failures)}",
            ),
        ]
    )
    best = [next(each for each in found.alternatives if each.recommended) for found in result.components]
    yield Table(
        title="What to do with each component",
        columns=[
            Column("Component", width=2),
            Column("Costs least", width=2),
            *tables.numbers("Net benefit a year", "Best year to replace"),
        ],
        rows=[
            [
                Cell(found.name, detail=found.hazard.source_label),
                found.recommendation,
                tables.amount(chosen.net_benefit),
                Cell(str(found.best_replacement_year or "–"), found.best_replacement_year),
            ]
            for found, chosen in zip(result.components, best, strict=True)
        ],
        note="The best year to replace is given even where replacing does not pay.",
    )
    if result.warnings:
        yield from (Heading("Cautions", 2), Bullets(result.warnings))


def _component(component: Component, found: ComponentResult, economics: Economics) -> Iterator[Block]:
    hazard, name = found.hazard, found.name
    yield Heading(name, 2)
    yield from _text(component.description)
    yield Facts(
        [
            ("Source of the hazard", hazard.source_label),
            (f"Age in {economics.first_year}", f"{hazard.age_years} years"),
            *((fact.label, f"{number(fact.value, 4)} {fact.unit}") for fact in hazard.facts),
        ]
    )
    yield from map(figure, hazard.charts)
    if hazard.snapshots:
        yield tables.snapshot_table(f"Reliability index: {name}", hazard.snapshots)
    for panel in hazard.rounds:
        yield from tables.round_tables(name, panel)
    if hazard.rounds and component.elicitation:
        yield from _text(component.elicitation.discussion)
    yield event_tree(name, component.tree_in_force, economics, annual_probability=hazard.annual_probability[0])
    yield tables.alternatives_table(f"Alternatives: {name}", found.alternatives, economics.currency)
    yield from (figure(chart) for chart in found.charts if chart.code in _COMPONENT_CHARTS)


def _section(title: str, text: str) -> Iterator[Block]:
    yield Heading(title)
    yield Text(text) if text else Text("The author has not written this section.", "small")


def _text(text: str) -> list[Block]:
    return [Text(text)] if text else []
