"""How a node's numbers were made: each formula with its values filled in."""

import math
from collections.abc import Iterator

import numpy as np

from apps.description.nodes import Node
from apps.description.site import Site
from apps.presentation.blocks import Block, Cell, Column, Facts, Heading, Note, Table, Text
from apps.presentation.text import day
from apps.reliability import wording
from apps.reliability.engine.assessment import NodeResult
from apps.reliability.engine.condition import Reading
from apps.reliability.engine.findings import never_rated
from apps.reliability.engine.history import History
from apps.reliability.engine.schedule import schedules
from apps.reliability.engine.trend import Outlook
from apps.reliability.engine.units import to_date, to_years
from apps.reliability.wording import number

_DIGITS = 4


def derivation(outlook: Outlook, code: str) -> Iterator[Block]:
    history, result = outlook.assessor.history, outlook.assessment.nodes[code]
    site = history.site
    node = site.hierarchy.nodes[code]
    yield Heading("How this number was made")
    if not site.hierarchy.is_component(code):
        yield from _group(site, node, result)
        return
    if result.basis == "missing":
        yield Note("It has neither a rating nor handbook data, so it counts as working. Rate it.", "warning")
        return
    if result.basis == "rated":
        yield from _ratings(history, code)
        yield from _scale(history, node, result)
    else:
        yield Note("It has no rating yet, so the condition model uses its handbook curve.")
    yield from _dormancy(history, node, result, outlook.assessment.years)
    yield _tests(history, node)
    yield from _handbook(history, node)


def _group(site: Site, node: Node, result: NodeResult) -> Iterator[Block]:
    tree = site.hierarchy
    count = sum(tree.nodes[child].essential for child in tree.children[node.code])
    needs = {"all": "all", "any": "any one"}.get(str(node.needs), node.needs)
    also = "".join(f", and {tree.labels[other]} works" for other in node.depends_on)
    yield Text(
        f"It works when {needs} of its {count} essential parts work{also}. Its availability is computed exactly from "
        "theirs at each moment, with a shared part counted once. Its CI is their weighted average."
    )
    if result.ci_mean is not None:
        yield Facts(
            [
                ("Weighted CI", f"{result.ci_mean:.1f}, with a standard deviation of {result.ci_sd:.1f}"),
                ("Pf of the weighted CI", f"{number(result.pf_weighted)}: the chance that rehabilitation is due"),
                ("Pf with independent parts", number(result.pf_independent)),
                ("Pf with perfectly correlated parts", number(result.pf_correlated)),
            ]
        )


def _ratings(history: History, code: str) -> Iterator[Block]:
    assumptions, condition = history.site.assumptions, history.condition(code)
    yield Heading("1. From each rating to a probability", 2)
    yield Text(
        f"As of its last inspection, {day(condition.date)}. A state's mean CI starts at the middle of its range and "
        f"drifts towards the low end. Parts fail at a CI of {assumptions.failure_ci_mean:g}, with a standard deviation "
        f"of {assumptions.failure_ci_sd:.3f}."
    )
    for reading in condition.readings.values():
        yield Facts(list(_reading(reading, assumptions.failure_ci_mean, assumptions.failure_ci_sd)))
    if unrated := never_rated(history, code):
        table = history.site.table_index[history.site.hierarchy.nodes[code].table or ""]
        yield Note(f"Never rated, so left out: {', '.join(table.by_code[each].name for each in unrated)}.", "warning")


def _reading(reading: Reading, failure_mean: float, failure_sd: float) -> Iterator[tuple[str, str]]:
    track, band = reading.track, reading.band
    source = f"Rated {day(track.rated_on)} on {track.table.name}, version {track.table.version}."
    inferred = f" The range is inferred: {track.state.inferred}" if track.state.inferred else ""
    scored = " The state was chosen to fit an imported score." if track.rating.from_score else ""
    yield track.indicator.name, f"{track.state.label} (CI {track.state.ci_label})\n{source}{inferred}{scored}"
    if track.rating.comment:
        yield "Comment", track.rating.comment
    drift = f"({band.mid:g} − {band.low:g}) × {reading.years_in_state:.2f} years / {number(band.years)} years"
    yield "Mean CI", f"max({band.low:g}, {band.mid:g} − {drift}) = {reading.mean:.2f}, with sd {band.sd:.2f}"
    beta = f"({reading.mean:.2f} − {failure_mean:g}) / √({band.sd:.2f}² + {failure_sd:.3f}²) = {reading.own_beta:.3f}"
    if reading.beta < reading.own_beta:
        beta += f"\nAn earlier, better state would have drifted to {reading.beta:.3f} by then, so that applies."
    yield "Reliability index β", beta
    yield "Probability pf", f"Φ({-reading.beta:.3f}) = {number(reading.failure_probability, _DIGITS)}"


def _scale(history: History, node: Node, result: NodeResult) -> Iterator[Block]:
    factors = " × ".join(
        f"(1 − {number(each.failure_probability, _DIGITS)})" for each in history.condition(node.code).readings.values()
    )
    pf = number(result.failure_probability, _DIGITS)
    span = history.models["condition"].span[history.parts.row[node.code]]
    scale = number(result.weibull_scale_years or math.inf, _DIGITS)
    yield Heading("2. From the probability to a Weibull curve", 2)
    yield Facts(
        [
            ("Component Pf", f"1 − {factors} = {pf}"),
            ("Shape θ", f"{node.shape:g}" + (f" ({node.sources['shape']})" if "shape" in node.sources else "")),
            ("Scale α", f"{span:.4g} years / (−ln(1 − {pf}))^(1/{node.shape:g}) = {scale} years"),
        ]
    )


def _dormancy(history: History, node: Node, result: NodeResult, years: float) -> Iterator[Block]:
    """The last step of the curve, from the site's latest record to today."""
    row, now = history.parts.row[node.code], history.models["condition"]
    last = max(
        (each.date for each in history.site.effective_records if each.date <= history.date), default=history.date
    )
    then = History(history.site, as_of=last).advance_to(last).models["condition"]
    own = float(now.on_demand(now.hidden[:, None])[row, 0])
    steps = []
    if now.held[row]:
        steps.append(("U today", "1: it was rated as failed or failed a test, and stays so until that is cleared."))
    elif result.basis == "rated" or (node.handbook and node.handbook.life_years):
        before = number(float(then.hidden[row]), _DIGITS)
        gained = number(float(then.hazard_until(np.array([now.time]))[row, 0]), _DIGITS)
        steps += [
            (f"U on {day(last)}", f"{before}, after the site's latest record"),
            ("Hazard since then", f"{gained}, along the Weibull curve"),
            ("U today", f"1 − (1 − {before}) × exp(−{gained}) = {number(float(now.hidden[row]), _DIGITS)}"),
        ]
    else:
        steps.append(("U today", f"{number(float(now.hidden[row]), _DIGITS)}, the probability of the sixth state"))
    if node.start_failure and not now.held[row]:
        steps.append((f"With failure to start, {node.start_failure:g}", number(own, _DIGITS)))
    if node.depends_on:
        others = ", ".join(history.site.hierarchy.labels[each] for each in node.depends_on)
        steps.append((f"With {others}", number(result.unavailability, _DIGITS)))
    mean = number(result.mean_unavailability, _DIGITS)
    steps.append((f"Mean U over {years:g} years", f"{mean}: {wording.both_ways(result.mean_unavailability)}"))
    yield Heading(f"{'3. ' * (result.basis == 'rated')}From the curve to unavailability U", 2)
    yield Text(
        "Faults gather unseen. An inspection that finds a worse state raises U to that state's pf, a passed test "
        "removes the share that it detects, and a repair removes all. The mean follows the planned tests below."
    )
    yield Facts(steps)


def _tests(history: History, node: Node) -> Table:
    row = history.parts.row[node.code]
    rows = []
    for schedule in (each for each in schedules(history) if each.applies[row]):
        last = to_date(schedule.last[row]) if math.isfinite(schedule.last[row]) else None
        due = to_date(schedule.due[row])
        lapsed = bool(schedule.lapsed[row])
        detects = node.detects.get(schedule.test.code, 0)
        rows.append(
            [
                Cell(schedule.test.name, detail=wording.interval(schedule.interval_years).capitalize()),
                Cell(f"{detects:.0%}", detects),
                Cell(day(last) if last else "Never", last),
                Cell(day(due), due, detail="Lapsed, so not credited" * lapsed, tone="warning" if lapsed else ""),
            ]
        )
    return Table(
        title="Tests that find its faults",
        columns=[Column("Test", width=2), Column("Faults found", True), "Last done", "Next due"],
        rows=rows,
        note=f"Efficiencies: {node.sources['detects']}" if "detects" in node.sources else "",
        empty="No test finds its faults, so they only gather.",
    )


def _handbook(history: History, node: Node) -> Iterator[Block]:
    yield Heading("The handbook model", 2)
    handbook, dormancy = node.handbook, history.models["handbook"]
    if handbook is None:
        yield Text("It has no handbook data, so that model counts it as working and reads as incomplete.")
        return
    row = history.parts.row[node.code]
    age = to_years(history.date) - float(dormancy.installed[row])
    facts = [("Age", f"{age:.1f} years")]
    if handbook.life_years:
        k = math.prod(handbook.k)
        factor = f"{k:g}^{node.shape:g}" if history.site.assumptions.k_factors == "life" else f"{k:g}"
        hazard = float(dormancy.factor[row]) * (max(age, 0) / handbook.life_years) ** node.shape
        formula = f"{factor} × ({handbook.duty:g} × {age:.1f} / {handbook.life_years:g})^{node.shape:g}"
        facts.append(("Hazard so far, K × (duty × age / life)^θ", f"{formula} = {number(hazard, _DIGITS)}"))
    else:
        stages = "; ".join(f"{life:g} years, shape {shape:g}" for life, shape in handbook.stages or ())
        facts.append(("Five stages of decay", stages))
    facts.append(("U today, after its tests", number(float(dormancy.hidden[row]), _DIGITS)))
    yield Facts([*facts, *([("Source", handbook.source)] if handbook.source else [])])
