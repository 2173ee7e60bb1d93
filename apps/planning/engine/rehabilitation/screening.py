"""Which components deserve a study. EC 1110-2-6062, 7-2 and table 7-2."""

from dataclasses import dataclass, field
from typing import Annotated

from apps.description.scalars import Between, Code, Length, Name, Score, Text, Weight
from apps.planning.engine.common import Money

from .fields import about, require_distinct

Grade = Annotated[int, Between(1, 5)]

CRITERIA = ("redundancy", "condition", "likelihood", "service_impact", "other_impact")


@dataclass(frozen=True, kw_only=True)
class Candidate:
    code: Code
    name: Name
    recently_upgraded: bool = field(default=False, metadata=about("Recently upgraded", "Screens it out."))
    redundancy: Grade = field(metadata=about("Redundancy", "1 none, to 5 ample."))
    condition: Annotated[int, Between(1, 3)] = field(metadata=about("Condition", "1 poor, 2 fair, 3 good."))
    likelihood: Grade = field(metadata=about("Likelihood of problems", "1 expected, to 5 unlikely."))
    service_impact: Grade = field(metadata=about("Impact on service if it fails", "1 severe, to 5 slight."))
    other_impact: Grade = field(metadata=about("Other impacts if it fails", "1 severe, to 5 slight."))
    condition_index: Score | None = field(
        default=None, metadata=about("Condition index (0 to 100)", "For the risk map. The site's if left empty.")
    )
    value_at_risk: Money | None = field(
        default=None,
        metadata=about(
            "Value at risk", "For the risk map. If left empty, the mean cost of a failure in its event tree."
        ),
    )
    note: Text = ""


@dataclass(frozen=True, kw_only=True)
class Weights:
    """The circular prints none."""

    redundancy: Weight = 1
    condition: Weight = 1
    likelihood: Weight = 1
    service_impact: Weight = 1
    other_impact: Weight = 1


@dataclass(frozen=True, kw_only=True)
class Screening:
    candidates: Annotated[tuple[Candidate, ...], Length(1, 1000)]
    weights: Weights = field(default_factory=Weights)
    threshold: Weight | None = field(
        default=None, metadata=about("Carry forward up to a score of", "The lowest score is the most critical.")
    )

    def check(self) -> None:
        require_distinct("candidates", (each.code for each in self.candidates), "code")


@dataclass(frozen=True, kw_only=True)
class Screened:
    code: str
    name: str
    score: float
    rank: int | None = None  # equal scores share one; a recently upgraded component has none
    carried_forward: bool


def screening_score(candidate: Candidate, weights: Weights) -> float:
    return round(sum(getattr(candidate, name) * getattr(weights, name) for name in CRITERIA), 9)


def screen(screening: Screening) -> tuple[Screened, ...]:
    """The most critical first, and the recently upgraded last."""
    scores = {each.code: screening_score(each, screening.weights) for each in screening.candidates}
    ranked = sorted(scores[each.code] for each in screening.candidates if not each.recently_upgraded)
    threshold = max(scores.values()) if screening.threshold is None else screening.threshold
    return tuple(
        Screened(
            code=each.code,
            name=each.name,
            score=scores[each.code],
            rank=None if each.recently_upgraded else ranked.index(scores[each.code]) + 1,
            carried_forward=not each.recently_upgraded and scores[each.code] <= threshold,
        )
        for each in sorted(screening.candidates, key=lambda each: (each.recently_upgraded, scores[each.code]))
    )
