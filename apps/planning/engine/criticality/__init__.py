"""Failure modes, criticality classes and rankings. ERDC TR-05-3. See docs/planning-method.md."""

from .analysis import CriticalityInputs, CriticalityResult, assess_criticality
from .formulas import CLASSES, Pool, class_weight, relative_risk, zero_failure_rate
from .worksheets import FailureMode, Worksheet, starter_worksheets

__all__ = [
    "CLASSES",
    "CriticalityInputs",
    "CriticalityResult",
    "FailureMode",
    "Pool",
    "Worksheet",
    "assess_criticality",
    "class_weight",
    "relative_risk",
    "starter_worksheets",
    "zero_failure_rate",
]
