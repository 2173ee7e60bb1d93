"""Calendar months, in which the rules are written."""

import calendar
import datetime as dt

DAY = dt.timedelta(days=1)


def add_months(date: dt.date, months: int) -> dt.date:
    """The same day of the month, or the last day of a month that is too short for it."""
    year, month = divmod(date.year * 12 + date.month - 1 + months, 12)
    return dt.date(year, month + 1, min(date.day, calendar.monthrange(year, month + 1)[1]))


def first_of_months_ending(end: dt.date, months: int) -> dt.date:
    return add_months(end + DAY, -months) if (end + DAY).day == 1 else add_months(end, -months) + DAY


def twelve_months_before(inspection: dt.date) -> tuple[dt.date, dt.date]:
    """The first and the last day. The day of the inspection is not one of them."""
    return first_of_months_ending(inspection - DAY, 12), inspection - DAY
