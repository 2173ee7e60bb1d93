"""Dates in words."""

import datetime as dt

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def day(value: dt.date | None) -> str:
    """A date that reads the same in every country: 3 May 2024."""
    return f"{value.day} {_MONTHS[value.month - 1]} {value.year}" if value else "–"
