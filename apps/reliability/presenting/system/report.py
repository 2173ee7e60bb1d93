"""The system's part of the condition report."""

from collections.abc import Iterator
from dataclasses import replace

from apps.errors import InputError
from apps.presentation.blocks import Block, Heading, Note, Text
from apps.reliability.engine import system
from apps.reliability.engine.trend import Outlook
from apps.reliability.presenting.system import floods, ranking, scenarios, trees, words

_ROWS = 10
_SHEETS = 5


def report_blocks(outlook: Outlook) -> Iterator[Block]:
    """Sections on the scenarios, the cut sets and importance, and the fault tree, all by the condition model."""
    results = system.scenario_results(outlook.assessor, outlook.assessment)
    if results.scenarios:
        yield Heading("Scenarios")
        yield replace(scenarios.scenario_table(results), title="Availability in each scenario")
    for result in results.scenarios:
        if result.condition and result.condition.flood:
            yield Heading(f"{result.name}, by the condition model", 2)
            yield from floods.flood_blocks(result.condition.flood, brief=True)
    focus = system.Focus(outlook.assessor)
    importance = system.rank_importance(focus)
    yield Heading("How the spillway can fail")
    try:
        cut_sets = system.rank_cut_sets(focus, limit=_ROWS)
    except InputError as error:  # a tree too large to list must not cost the site its report
        yield Note(f"{error}.", "warning", "The cut sets could not be found.")
    else:
        yield from ranking.cut_set_blocks(cut_sets, most_single=_ROWS)
    yield ranking.importance_table(importance, most=_ROWS)
    yield ranking.MEASURES
    yield Heading("Fault tree")
    yield Text(f"The top of the tree and the branches that matter most. {words.basis(focus.subject)}")
    yield from trees.sheets(system.drawn_tree(focus), importance, most=_SHEETS)
