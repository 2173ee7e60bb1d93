"""The mathematics, on numpy and scipy alone. docs/method.md states it; `assessment.assess` is the way in."""
