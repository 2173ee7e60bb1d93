"""The spillway as a system. docs/system.md describes the methods and their limits."""

from .scenarios import ScenarioResult, ScenarioResults, assess_scenarios, scenario_results

__all__ = ["ScenarioResult", "ScenarioResults", "assess_scenarios", "scenario_results"]
