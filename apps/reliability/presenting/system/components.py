"""One component: its measures of performance, and the six states of a structure."""

from collections.abc import Iterator

from apps.presentation.blocks import Block, Cell, Column, Note, Table
from apps.presentation.charts import Axis, Chart, Series
from apps.reliability import wording
from apps.reliability.engine.system import Performance, StateProbabilities
from apps.reliability.presenting.system import words
from apps.reliability.presenting.system.intervals import length


def performance_blocks(performance: Performance) -> Iterator[Block]:
    if performance.out_of_action:
        yield Note("These figures hold once it is repaired.", "bad", "It is out of action.")
    measures = ("Failures a year", "Starts on demand (PSSD)", "MTTF, years", "MTBR, years", "Mean availability")
    yield Table(
        title="Performance between tests",
        columns=[Column("Test", width=2), *(Column(title, True) for title in measures)],
        rows=[
            [
                Cell(
                    each.name or "No test covers it",
                    detail=f"{length(each.interval_years)}, finds {each.efficiency:.0%} of faults"
                    if each.test
                    else f"Taken over {length(each.interval_years)}",
                ),
                words.number_cell(each.failure_rate_per_year),
                Cell(wording.availability(1 - each.pssd), each.pssd, wording.odds(1 - each.pssd)),
                *map(words.number_cell, (each.mttf_years, each.mtbr_years)),
                Cell(wording.availability(1 - each.mean_availability), each.mean_availability),
            ]
            for each in performance.periods
        ],
        note="PSSD is the probability of a successful start on demand, MTTF the mean time to failure, and MTBR the "
        "mean time between repairs: Kalantarnia (2013), equations 3-8 to 3-12. Each row takes that test alone, as if "
        "it found every fault, so it flatters a partial test. Mean availability leaves out failure to start.",
    )


def state_chart(states: StateProbabilities) -> Chart:
    repaired = states.states[states.repair_to - 1]
    return Chart(
        title="The six states of the structure",
        description="The chance of being in each state, by the handbook model under the planned tests. A repair "
        f"restores state {repaired.state}, {repaired.name.lower()}.",
        x=Axis(scale="date"),
        y=Axis("Probability", "percent", 0, 1),
        series=[
            Series(
                f"{each.state}: {each.name}", states.days, each.probabilities, "line" if each.state % 2 else "dashed"
            )
            for each in states.states
        ],
    )
