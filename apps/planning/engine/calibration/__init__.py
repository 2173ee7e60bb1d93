"""Ties condition and age to the failures that tests have found. See docs/planning-method.md."""

from .analysis import CalibrationInputs, CalibrationResult, calibrate, calibrated_site

__all__ = ["CalibrationInputs", "CalibrationResult", "calibrate", "calibrated_site"]
