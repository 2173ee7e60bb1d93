"""Where condition is heading, and when replacement pays. ERDC/CERL TR-05-40, 4.6-4.9. See docs/planning-method.md."""

from .availability import AvailabilityForecast, AvailabilityInputs, forecast_availability
from .condition import ConditionForecast, ForecastInputs, NodeForecast, forecast_condition
from .hazard import Consequence
from .replacement import ReplacementInputs, ReplacementResult, appraise_replacement, yearly_hazard

__all__ = [
    "AvailabilityForecast",
    "AvailabilityInputs",
    "ConditionForecast",
    "Consequence",
    "ForecastInputs",
    "NodeForecast",
    "ReplacementInputs",
    "ReplacementResult",
    "appraise_replacement",
    "forecast_availability",
    "forecast_condition",
    "yearly_hazard",
]
