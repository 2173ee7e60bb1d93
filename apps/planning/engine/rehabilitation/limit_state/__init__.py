"""Limit states that the engineer writes: their inputs, their simulation through the years, and snapshots."""
