"""Decisions drawn from an assessment: what to test, what to fix and when."""
