"""Hazard from a panel's opinions, in two anonymous rounds. EC 1110-2-6062, chapter 4."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import linear_regression
from typing import Annotated, Literal

import numpy as np

from apps.description.scalars import Between, Length, Share, Text
from apps.errors import InputError, within
from apps.reliability.engine.units import Floats

from ..charts import Fact, floats
from ..fields import (
    MAX_AGE_YEARS,
    about,
    entry,
    require_distinct,
    require_one_each,
    require_rising,
    require_total_of_one,
)
from .curve import HazardCurve, extended, probability_from_failed_share, weibull_probability

ROUNDS = {"first_round": "First round", "second_round": "Second round"}
ADVISED_PANEL = 5


@dataclass(frozen=True, kw_only=True)
class Opinion:
    expert: Annotated[int, Between(1, 99)] = field(
        metadata=about("Expert number", "The same in both rounds. Names are never recorded.")
    )
    probabilities: tuple[Share, ...] = field(
        metadata=about("Chance of having failed by each age", "Counted from new, so it cannot fall.")
    )
    branch_probabilities: tuple[Share, ...] = field(
        default=(), metadata=about("Chance of each branch of the event tree", "Leave empty if it was not asked.")
    )
    confidence: Literal["high", "medium", "low"] | None = None
    reasons: Text = ""

    def check(self) -> None:
        for index, (before, after) in enumerate(pairwise(self.probabilities), start=1):
            if after < before:
                cause = f"a cumulative probability cannot fall, but {after:g} follows {before:g}"
                raise InputError(entry("probabilities", index), cause)
        if self.branch_probabilities:
            require_total_of_one("branch_probabilities", self.branch_probabilities)


@dataclass(frozen=True, kw_only=True)
class Elicitation:
    question: Text = field(
        default="", metadata=about("Question", "What counts as failure, and what the panel assumed.")
    )
    ages_years: Annotated[tuple[Annotated[int, Between(1, MAX_AGE_YEARS)], ...], Length(1, 20)] = field(
        metadata=about("Ages asked about (years)")
    )
    first_round: Annotated[tuple[Opinion, ...], Length(2, 30)]
    discussion: Text = field(default="", metadata=about("Discussion between the rounds"))
    second_round: Annotated[tuple[Opinion, ...], Length(0, 30)] = field(
        default=(), metadata=about("Second round", "Its medians are final.")
    )
    fit: Literal["straight-lines", "weibull"] = field(
        default="straight-lines", metadata=about("Curve through the medians")
    )
    sets_branches: bool = field(default=False, metadata=about("Use the panel's branch probabilities in the event tree"))

    def check(self) -> None:
        require_rising("ages_years", self.ages_years)
        for name in ROUNDS:
            opinions: tuple[Opinion, ...] = getattr(self, name)
            require_distinct(name, (opinion.expert for opinion in opinions), "expert")
            branches = max((len(opinion.branch_probabilities) for opinion in opinions), default=0)
            for index, opinion in enumerate(opinions):
                with within(entry(name, index)):
                    require_one_each("probabilities", opinion.probabilities, len(self.ages_years), "age")
                    if opinion.branch_probabilities:
                        require_one_each("branch_probabilities", opinion.branch_probabilities, branches, "branch")
                    if all(opinion.expert != each.expert for each in self.first_round):
                        raise InputError("expert", f"expert {opinion.expert} took no part in the first round")
        if self.fit == "weibull":
            fit_weibull(self.ages_years, self.rounds[-1].median)
        if self.sets_branches and not self.rounds[-1].branch_probabilities:
            raise InputError("sets_branches", "the last round has no branch probabilities with a median above 0")

    @property
    def rounds(self) -> "tuple[Round, ...]":
        """The rounds held so far."""
        held = {label: getattr(self, name) for name, label in ROUNDS.items()}
        return tuple(summarise_round(label, self.ages_years, opinions) for label, opinions in held.items() if opinions)


@dataclass(frozen=True, kw_only=True)
class Round:
    """The spread of the answers at each age. Quartiles interpolate between the ranked answers."""

    label: str
    ages_years: tuple[int, ...]
    lowest: tuple[float, ...]
    lower_quartile: tuple[float, ...]
    median: tuple[float, ...]
    upper_quartile: tuple[float, ...]
    highest: tuple[float, ...]
    branch_probabilities: tuple[float, ...] = ()  # the medians, scaled to add up to 1
    opinions: tuple[Opinion, ...]


def summarise_round(label: str, ages_years: Sequence[int], opinions: Sequence[Opinion]) -> Round:
    answers = [opinion.probabilities for opinion in opinions]
    lowest, lower, median, upper, highest = map(floats, np.percentile(answers, [0, 25, 50, 75, 100], axis=0))
    branches = np.median(
        [each.branch_probabilities for each in opinions if each.branch_probabilities] or [(0.0,)], axis=0
    )
    return Round(
        label=label,
        ages_years=tuple(ages_years),
        lowest=lowest,
        lower_quartile=lower,
        median=median,
        upper_quartile=upper,
        highest=highest,
        branch_probabilities=floats(branches / branches.sum()) if branches.any() else (),
        opinions=tuple(sorted(opinions, key=lambda opinion: opinion.expert)),
    )


def fit_weibull(ages_years: Sequence[int], failed: Sequence[float]) -> tuple[float, float]:
    """Scale in years and shape, by least squares on Weibull paper. Shares of 0 and 1 lie off the paper."""
    usable = [
        (math.log(age), math.log(-math.log1p(-f))) for age, f in zip(ages_years, failed, strict=True) if 0 < f < 1
    ]
    shape, intercept = linear_regression(*zip(*usable, strict=True)) if len(usable) > 1 else (0, 0)
    if not 0.1 <= shape <= 20:
        raise InputError("fit", "a Weibull curve needs two rising medians between 0 and 1, and a shape of 0.1 to 20")
    return math.exp(min(-intercept / shape, 600)), float(shape)


def elicited_curve(elicitation: Elicitation, *, ages: int) -> HazardCurve:
    final, asked = elicitation.rounds[-1], elicitation.ages_years
    facts = [Fact(label="Experts", value=len(final.opinions))]
    hazard: Floats
    if elicitation.fit == "weibull":
        scale, shape = fit_weibull(asked, final.median)
        hazard = weibull_probability(ages, scale_years=scale, shape=shape)
        facts += [Fact(label="Weibull scale", value=scale, unit="years"), Fact(label="Weibull shape", value=shape)]
    else:
        failed = np.interp(np.arange(asked[-1] + 1), [0, *asked], [0, *final.median])
        hazard = extended(probability_from_failed_share(failed), ages)
    warnings = {
        "The second round has not been held, so the hazard is provisional.": not elicitation.second_round,
        f"The panel has {len(final.opinions)} members; the circular advises five to seven.": (
            len(final.opinions) < ADVISED_PANEL
        ),
        f"The panel was not asked about ages above {asked[-1]}; the hazard there is extrapolated.": ages > asked[-1],
    }
    joined = "fitted by a Weibull curve" if elicitation.fit == "weibull" else "joined by straight lines"
    return HazardCurve(
        description=f"Medians of the {final.label.lower()} of an elicitation, {joined}.",
        existing=floats(hazard),
        facts=tuple(facts),
        warnings=tuple(text for text, applies in warnings.items() if applies),
    )
