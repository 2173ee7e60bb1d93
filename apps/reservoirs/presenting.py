"""A simulation's result as blocks."""

from collections.abc import Iterator

from apps.presentation.blocks import Block, Bullets, Cell, Column, Figure, Figures, Heading, Note, Table, Text
from apps.presentation.charts import Axis, Chart, Rule, Series, day_number
from apps.presentation.text import day
from apps.reliability.wording import availability, number
from apps.reservoirs.engine.results import Band, CaseResult, DamResult, Estimate, SimulationResult, Timeline
from apps.reservoirs.engine.setup import Setup
from apps.reservoirs.engine.units import figure

_TIMELINES = 3


def report(setup: Setup, result: SimulationResult) -> Iterator[Block]:
    yield Heading("Will it overtop?")
    yield from (Note(warning, "warning") for warning in result.warnings)
    for dam in result.dams:
        yield Text(dam.headline, "lead")
        yield Figures([Figure(case.label, _chance(case.overtopping), _detail(case.overtopping)) for case in dam.cases])
        yield _case_table(dam, result)
        yield _exceedance(dam, result)
    for dam in result.dams:
        of = f": {dam.name}" if len(result.dams) > 1 else ""
        yield Heading(f"Through the year{of}")
        yield from _seasons(dam, result)
        yield _gate_table(dam)
        yield Heading(f"The worst years{of}")
        for timeline in dam.today.worst[:_TIMELINES]:
            yield from _timeline(dam, timeline, result)
    yield Heading("What it rests on")
    yield Text(
        f"{result.years:,} ways that the twelve months from {day(result.as_of)} could go, in steps of "
        f"{result.step_minutes} minutes, with seed {result.seed}. Part faults are by the {result.model} model. "
        f"No year's balance of water is out by more than {number(result.mass_balance_error, 2)} of it. "
        f"{setup.note}".strip()
    )
    yield Bullets(result.notes)
    yield Table(
        title="Where each input comes from",
        columns=[Column("Input", width=3), "Basis", Column("Source", width=3)],
        rows=[[each.name, each.basis.capitalize(), each.source] for each in result.inputs],
    )


def _chance(estimate: Estimate) -> str:
    """What was never seen has a bound, and is never zero."""
    return f"under {number(estimate.high, 2)}" if estimate.value is None else number(estimate.value, 2)


def _detail(estimate: Estimate) -> str:
    if estimate.value is None:
        return "a year; never seen, so this is an upper bound"
    return f"a year, or about 1 in {number(1 / estimate.value, 2)}; 95% interval {_interval(estimate)}"


def _interval(estimate: Estimate) -> str:
    return "never seen" if estimate.value is None else f"{number(estimate.low, 2)} to {number(estimate.high, 2)}"


def _cell(estimate: Estimate) -> Cell:
    return Cell(_chance(estimate), estimate.value, detail=_interval(estimate))


def _case_table(dam: DamResult, result: SimulationResult) -> Table:
    cases, unit = dam.cases, result.pool_unit
    levels = [
        [
            Cell(f"Pool above {figure(level.pool)} {unit}", detail=level.name),
            *(_cell(case.levels[row].exceeded) for case in cases),
        ]
        for row, level in enumerate(dam.today.levels)
    ]
    changes = " ".join(f"{case.label}: {case.change.text.rstrip('.')}." for case in cases if case.change)
    return Table(
        title=f"Chances in a year at {dam.name}",
        columns=[Column("Event", width=1.6), *(Column(case.label, True) for case in cases)],
        rows=[
            [
                Cell("Overtopping", detail=dam.overtopping_name, strong=True),
                *(_cell(case.overtopping) for case in cases),
            ],
            *levels,
            ["Any spill", *(_cell(case.spilling) for case in cases)],
            ["The crew is called", *(_cell(case.crew_called) for case in cases)],
            [
                "Calls of the crew in a year",
                *(Cell(number(c.dispatches_per_year), c.dispatches_per_year) for c in cases),
            ],
            [f"Highest pool seen ({unit})", *(Cell(f"{case.highest_pool:,.2f}", case.highest_pool) for case in cases)],
        ],
        note=f"With 95% intervals. Every column has the same floods and the same luck. {changes}",
    )


def _exceedance(dam: DamResult, result: SimulationResult) -> Chart:
    def curve(case: CaseResult, colour: int) -> Series:
        style = "line" if case is dam.today else "dashed" if case.code == "perfect" else "dotted"
        return Series(case.label, case.exceedance.pools, case.exceedance.probabilities, style, colour=colour)  # type: ignore[arg-type]

    today = dam.today.exceedance
    others = [case for case in dam.cases if case is not dam.today]
    return Chart(
        title=f"The year's peak pool at {dam.name}",
        description="The chance that it is above each level. A curve stops at the highest pool that was seen.",
        x=Axis(f"Pool ({result.pool_unit})"),
        y=Axis("Chance in a year", "log", high=1),
        series=[
            Series("95% interval", today.pools, today.high, "band", low=today.low, colour=0),
            *(curve(case, colour) for colour, case in enumerate([dam.today, *others])),
        ],
        rules=[Rule(dam.overtopping_name, x=dam.overtopping_pool, limit=True)],
    )


def _seasons(dam: DamResult, result: SimulationResult) -> Iterator[Chart]:
    seasons = dam.today.seasons
    days = [day_number(result.as_of) + offset for offset in range(len(seasons.gates_open))]
    basis = f"With today's gates, from {seasons.years:,} of the simulated years."

    def bands(title: str, band: Band, unit: str) -> Chart:
        series = [
            Series("9 years in 10", days, band.p95, "band", low=band.p5, colour=6),
            Series("Half of the years", days, band.p75, "band", low=band.p25, colour=0),
            Series("Median", days, band.median, colour=0),
            Series("Highest", days, band.highest, "thin", colour=1),
        ]
        return Chart(title=title, description=basis, x=Axis(scale="date"), y=Axis(unit), series=series)

    yield bands("Each day's highest pool", seasons.pool, result.pool_unit)
    yield bands("Each day's spill", seasons.spill, result.flow_unit)
    yield Chart(
        title="Demand on the gates and the crew",
        description=f"The chance on each day. {basis}",
        x=Axis(scale="date"),
        y=Axis(scale="percent", low=0),
        series=[
            Series("A gate is open", days, seasons.gates_open),
            Series("The crew is out", days, seasons.crew_out, "dashed"),
        ],
        short=True,
    )


def _gate_table(dam: DamResult) -> Table:
    numbers = ("Chance that it is called", "Demands a year", "Failures a year", "Demands met at once")
    return Table(
        title=f"Demand on each gate at {dam.name}",
        columns=[Column("Gate", width=2), *(Column(title, True) for title in numbers)],
        rows=[
            [
                Cell(gate.name, detail=gate.group),
                *(Cell(number(each), each) for each in (gate.called, gate.demands_per_year, gate.failures_per_year)),
                Cell(
                    "Never called" if gate.availability is None else availability(1 - gate.availability),
                    gate.availability,
                ),
            ]
            for gate in dam.today.gates
        ],
        note="As simulated with today's gates. A gate that was seldom called has a rough figure.",
        empty="This dam has no gates.",
    )


def _timeline(dam: DamResult, run: Timeline, result: SimulationResult) -> Iterator[Block]:
    name = f"year {run.year:,} at {dam.name}"
    days = [hour / 24 + day_number(result.as_of) for hour in run.hours]
    outcome = "It overtopped" if run.overtopped else "It did not overtop"
    yield Heading(f"Simulated year {run.year:,}: a peak of {run.peak_pool:,.2f} {result.pool_unit}", 2)
    yield Text(
        f"{outcome}. At the worst, {min(run.gates_able)} of {len(dam.today.gates)} gates could move. "
        f"Inflow: {run.inflow_label}."
    )
    yield Chart(
        title=f"Pool in {name}",
        description="The days around the peak.",
        x=Axis(scale="date"),
        y=Axis(result.pool_unit),
        series=[Series("Pool", days, run.pool)],
        rules=[Rule(dam.overtopping_name, y=dam.overtopping_pool, limit=True)],
        short=True,
    )
    yield Chart(
        title=f"Flows in {name}",
        description="The pool rises while the inflow is above the outflow.",
        x=Axis(scale="date"),
        y=Axis(result.flow_unit, low=0),
        series=[Series("Inflow", days, run.inflow), Series("Outflow", days, run.outflow, "dashed")],
        short=True,
    )
    yield Table(
        title=f"What happened in {name}",
        columns=["When", Column("Event", width=3.5)],
        rows=[[event.when, Cell(event.text, tone="bad" if event.kind == "fault" else "")] for event in run.events],
        note=f"{run.events_left_out:,} further events are left out." if run.events_left_out else "",
        empty="Nothing failed.",
    )
