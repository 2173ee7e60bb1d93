"""Importing these registers the planning jobs."""

from apps.planning.analyses import budget, calibration, criticality, forecast, testplan, whatif

__all__ = ["budget", "calibration", "criticality", "forecast", "testplan", "whatif"]
