"""Condition up the hierarchy. ERDC/CERL TR-05-40, sections 4.4 and 4.10."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from . import formulas
from .condition import Condition
from .history import History
from .logic import Logic, needed


@dataclass(frozen=True)
class Rollup:
    """A node's condition, from the rated components under it."""

    ci_mean: float | None = None
    ci_sd: float | None = None
    lowest_score: float | None = None
    red_flags: int = 0
    pf_weighted: float | None = None  # of the weighted CI: the chance that rehabilitation is due
    pf_independent: float | None = None
    pf_correlated: float | None = None


def roll_up(
    history: History, present: Collection[str], logic_of: Callable[[frozenset[str]], Logic]
) -> dict[str, Rollup]:
    """The nodes that have any rating under them. The others have no condition and are left out of their parents'."""
    site, tree = history.site, history.site.hierarchy
    rated = [code for code in tree.components if code in present and history.condition(code).readings]
    codes = frozenset(each for code in rated for each in tree.lineage(code))
    if not codes:
        return {}
    probabilities = history.parts.column(condition.failure_probability for condition in history.conditions)
    logic = logic_of(codes)
    independent = logic.evaluate(probabilities, history.parts.row)
    results: dict[str, Rollup] = {}
    distinct = {id(each): each for each in map(history.condition, rated)}  # like parts often share one
    of_condition = {key: _of_component(each, site.assumptions.red_flag_ci) for key, each in distinct.items()}
    for code in reversed(logic.codes):
        if tree.is_component(code):
            own = of_condition[id(history.condition(code))]
        else:
            own = _of_group([(tree.nodes[each].weight, results[each]) for each in tree.children[code] if each in codes])
        results[code] = own
    correlated = _correlated(history, codes)
    assumptions = site.assumptions
    for code, own in results.items():
        weighted = None
        if own.ci_mean is not None and own.ci_sd is not None:
            beta = formulas.reliability_index(
                own.ci_mean, own.ci_sd, failure_mean=assumptions.failure_ci_mean, failure_sd=assumptions.failure_ci_sd
            )
            weighted = formulas.failure_probability(beta)
        results[code] = Rollup(
            own.ci_mean,
            own.ci_sd,
            own.lowest_score,
            own.red_flags,
            weighted,
            float(independent[code]),
            correlated[code],
        )
    return results


def _of_component(condition: Condition, red_flag_ci: float) -> Rollup:
    readings = condition.readings.values()
    mean, sd = condition.ci or (None, None)
    scores = (each.mean if each.track.rating.score is None else each.track.rating.score for each in readings)
    return Rollup(mean, sd, min(scores), sum(each.mean < red_flag_ci for each in readings))


def _of_group(children: list[tuple[float, Rollup]]) -> Rollup:
    parts = [(weight, each.ci_mean, each.ci_sd or 0) for weight, each in children if each.ci_mean is not None]
    mean, sd = formulas.weighted_ci(parts) or (None, None)
    lowest = min(each.lowest_score for _, each in children if each.lowest_score is not None)
    return Rollup(mean, sd, lowest, sum(each.red_flags for _, each in children))


def _correlated(history: History, codes: frozenset[str]) -> dict[str, float]:
    """With perfect correlation a series takes its largest probability, and a group that needs k its k-th smallest."""
    tree = history.site.hierarchy
    results: dict[str, float] = {}
    for code in tree.inputs_first:
        if code not in codes:
            continue
        node = tree.nodes[code]
        values = [results[each] for each in node.depends_on if each in codes]
        if tree.is_component(code):
            values += [each.failure_probability for each in history.condition(code).readings.values()]
        children = sorted(results[each] for each in tree.children[code] if each in codes and tree.nodes[each].essential)
        results[code] = max([*values, *children[: needed(node.needs, len(children))]], default=0)
    return results
