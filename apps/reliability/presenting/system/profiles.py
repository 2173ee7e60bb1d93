"""A node's unavailability over time."""

from collections.abc import Iterator

from apps.presentation.blocks import Block, Cell, Column, Figures, Table
from apps.presentation.charts import Axis, Chart, Rule, Series
from apps.presentation.text import day
from apps.reliability import wording
from apps.reliability.engine.system import Profile
from apps.reliability.presenting.system import words


def profile_blocks(profile: Profile) -> Iterator[Block]:
    subject, bins = profile.subject, profile.histogram
    yield Figures(
        [
            words.unavailability_figure("Mean unavailability", profile.mean_unavailability),
            words.unavailability_figure(f"Peak, on {day(profile.peak_date)}", profile.peak_unavailability),
            words.unavailability_figure(f"On {day(subject.as_of)}", profile.unavailability),
        ]
    )
    yield Chart(
        title="Unavailability over time",
        description="Lower is better. It rises while faults gather unseen, and drops at each test or replacement.",
        x=Axis(scale="date"),
        y=Axis("Unavailability", low=0),
        series=[Series("On the day", profile.days, profile.curve, "thin")],
        rules=[Rule(f"Mean {wording.number(profile.mean_unavailability)}", y=profile.mean_unavailability)],
    )
    ranges = [f"{wording.number(each.low)} to {wording.number(each.high)}" for each in bins]
    middles, shares = [(each.low + each.high) / 2 for each in bins], [each.share for each in bins]
    yield Chart(
        title="Histogram",
        description="The share of the time that unavailability spends at each level.",
        x=Axis("Unavailability", low=0, high=bins[-1].high or None),
        y=Axis("Share of the time", "percent"),
        series=[Series("Share of the time", middles, shares, "bars", labels=ranges)],
        short=True,
    )
    yield Table(
        title="Time at each level",
        columns=["Unavailability above", "Up to", Column("Share of the time", True)],
        rows=[
            [*map(words.number_cell, (each.low, each.high)), Cell(f"{each.share:.1%}", each.share, bar=each.share)]
            for each in bins
            if each.share
        ],
    )
