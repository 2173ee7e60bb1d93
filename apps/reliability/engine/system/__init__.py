"""The spillway as a system. docs/system.md describes the methods and their limits."""

from .bands import UncertaintyBand, uncertainty_band
from .draws import Uncertainty
from .export import export_open_psa
from .focus import Focus, Subject
from .intervals import IntervalStudy, component_intervals, node_intervals
from .layout import Layout, Sheet, lay_out, paginate
from .performance import Performance, component_performance
from .profiles import Profile, profile
from .ranking import CutSetRanking, ImportanceRanking, rank_cut_sets, rank_importance
from .scenarios import ScenarioResult, ScenarioResults, assess_scenarios, scenario_cis, scenario_results
from .structures import StateProbabilities, state_probabilities
from .symbols import DrawnTree, drawn_tree

__all__ = [
    "CutSetRanking",
    "DrawnTree",
    "Focus",
    "ImportanceRanking",
    "IntervalStudy",
    "Layout",
    "Performance",
    "Profile",
    "ScenarioResult",
    "ScenarioResults",
    "Sheet",
    "StateProbabilities",
    "Subject",
    "Uncertainty",
    "UncertaintyBand",
    "assess_scenarios",
    "component_intervals",
    "component_performance",
    "drawn_tree",
    "export_open_psa",
    "lay_out",
    "node_intervals",
    "paginate",
    "profile",
    "rank_cut_sets",
    "rank_importance",
    "scenario_cis",
    "scenario_results",
    "state_probabilities",
    "uncertainty_band",
]
