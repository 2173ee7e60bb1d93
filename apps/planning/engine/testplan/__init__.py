"""The test intervals that cost least. Kalantarnia (2013), section 5.6. See docs/planning-method.md."""

from .inputs import METHODS, PlanInputs
from .optimiser import optimise_tests
from .results import Plan, PlannedTest, PlanResult
from .timetable import adopted_tests

__all__ = ["METHODS", "Plan", "PlanInputs", "PlanResult", "PlannedTest", "adopted_tests", "optimise_tests"]
