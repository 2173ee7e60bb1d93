"""Putting a result into effect: what it would change, and then the change."""
