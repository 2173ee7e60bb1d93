"""Rehabilitation studies by EC 1110-2-6062 and ERDC TR-05-3, chapter 5. docs/rehabilitation-method.md is the manual.

study = load_study(draft)
result = run_study(study, curves=site_curves(study, site, today))
"""

from .charts import Chart, Fact, Series
from .component import SOURCE_FIELDS, SOURCES, Component
from .economics.comparison import Alternative
from .files import demo_study, limit_state_templates, load_study, read_study, write_study
from .hazards.curve import HazardCurve
from .hazards.site import first_full_year, site_curves
from .risk.map import MapItem, MapScales, RiskMap, risk_map
from .run import ComponentResult, StudyResult, run_study
from .study import Narrative, Study, map_items

__all__ = [
    "SOURCES",
    "SOURCE_FIELDS",
    "Alternative",
    "Chart",
    "Component",
    "ComponentResult",
    "Fact",
    "HazardCurve",
    "MapItem",
    "MapScales",
    "Narrative",
    "RiskMap",
    "Series",
    "Study",
    "StudyResult",
    "demo_study",
    "first_full_year",
    "limit_state_templates",
    "load_study",
    "map_items",
    "read_study",
    "risk_map",
    "run_study",
    "site_curves",
    "write_study",
]
