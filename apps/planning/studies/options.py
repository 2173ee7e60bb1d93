"""The words of a study's forms, where its dataclasses do not give them."""

from apps.planning.engine.rehabilitation import SOURCES
from apps.planning.engine.rehabilitation.limit_state.expressions import FUNCTIONS
from apps.web.forms import Options

EFFECTS = {
    "none": "Its age stays",
    "set-back": "Its age is set back",
    "as-new": "As good as new",
    "no-more-failures": "It cannot fail again",
}
_LIST = "Separate the values with semicolons."
_EXPRESSIONS = f"What the part can bear, without safety factors. Use + - * / ^, brackets and {', '.join(FUNCTIONS)}."


def _tree(path: str) -> dict[str, Options]:
    return {
        f"{path}.branches": Options(entry="a branch", folded=True),
        f"{path}.branches.effect": Options(choices=EFFECTS),
        f"{path}.branches.outage_days": Options(label="Outage (days)"),
        f"{path}.branches.outage_days_with_spares": Options(label="Outage with spares (days)"),
        f"{path}.by_age": Options(entry="an age"),
        f"{path}.by_age.probabilities": Options(help=_LIST),
    }


COMPONENT_OPTIONS = {
    "code": Options(fixed=True),
    "source": Options(
        choices={str(code): label for code, label in SOURCES.items()},
        section="How likely it is to fail",
        help="After choosing another, press Check to see its fields.",
    ),
    "operation.counted": Options(entry="a year"),
    "machinery.parts": Options(entry="a part", folded=True),
    "limit_state.capacity": Options(help=_EXPRESSIONS),
    "limit_state.variables": Options(entry="a variable", folded=True),
    "limit_state.variables.drawn": Options(choices={"once": "Once", "yearly": "Every year"}),
    "limit_state.correlations": Options(entry="a correlation"),
    "limit_state.formulas": Options(entry="a constant or formula", folded=True),
    "limit_state.accumulators": Options(entry="an accumulator"),
    "limit_state.lookups": Options(entry="a lookup table"),
    "limit_state.sampling": Options(choices={"latin-hypercube": "Latin hypercube", "monte-carlo": "Monte Carlo"}),
    "elicitation.ages_years": Options(help=_LIST),
    "elicitation.first_round": Options(entry="an answer", folded=True),
    "elicitation.second_round": Options(entry="an answer", folded=True),
    "history.lives": Options(entry="a life"),
    "tree": Options(section="What a failure costs"),
    **_tree("tree"),
    "maintenance_cost": Options(section="What could be done instead"),
    "advance_maintenance.overhauls": Options(entry="an overhaul"),
    "advance_maintenance.tree": Options(entry="an event tree of its own"),
    **_tree("advance_maintenance.tree"),
    "replacement": Options(entry="a planned replacement"),
}

STUDY_OPTIONS = {
    **{f"components.{path}": options for path, options in COMPONENT_OPTIONS.items()},
    "narrative": Options(label="Sections of the report"),
    "economics.timing": Options(choices={"start": "At its start", "middle": "In its middle", "end": "At its end"}),
    "economics.other_costs": Options(entry="a cost"),
    "screening.candidates": Options(entry="a candidate", folded=True),
    "outside_models": Options(entry="a model", folded=True),
    "outside_models.runs": Options(entry="a variable"),
    "risk.levels": Options(entry="a pool level"),
    "risk.modes": Options(entry="a failure mode", folded=True),
    "risk.modes.fragility": Options(help=f"In the first year. {_LIST}"),
    "risk.programmes": Options(entry="a programme"),
    "risk.programmes.cycles": Options(entry="a cycle"),
}
