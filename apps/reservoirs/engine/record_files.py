"""Reads a daily inflow record from CSV, XLSX or a USGS daily-values file."""

import datetime as dt
import itertools
import re
from collections import defaultdict
from contextlib import suppress
from statistics import fmean

from apps import tabular
from apps.description import documents, schema
from apps.errors import InputError
from apps.reliability.wording import plural
from apps.tabular import Column, DateOrder, DecimalMark, Reading, Row

from . import headings
from .records import InflowRecord
from .units import Units, figure

_USGS_FILE = re.compile("agency[_ ]cd", re.IGNORECASE)
_USGS_DISCHARGE = re.compile(r"\b\w+[_ ]00060[_ ]00003\b(?! cd)", re.IGNORECASE)  # discharge in cfs, daily mean
_RDB_PREAMBLE = re.compile(r'^(?:"?#|.*\b\d+s[\t,; "]+\d+[sd]\b).*', re.MULTILINE)  # comments, and column widths
_WORD_FOR_NO_VALUE = re.compile(r"expected a number, found '\D*'")  # Ice, Eqp, n/a, ***
_LARGEST_FLOW = 1e9
_OTHER_COLUMNS = [
    Column("date", "datetime", aliases=("datetime", "day", "timestamp", "time"), required=True, any_unit=True),
    Column("site_no", aliases=("monitoring_location_id",)),
    Column("unit_of_measure", aliases=("units", "unit")),
]


def read_record(
    content: bytes,
    *,
    units: Units,
    name: str = "",
    date_order: DateOrder | None = None,
    decimal_mark: DecimalMark | None = None,
    sheet: str | None = None,
) -> InflowRecord:
    """Columns: date, flow. `units` applies unless the file names its own. `gap_report` and `notes` tell what it lacks.

    A file that has more than one reading raises `tabular.ChoiceError`, which names the argument to set.
    """
    content, series = _without_usgs_preamble(content)
    columns = [*_OTHER_COLUMNS, headings.column("flow", also=series, may_be_blank=True)]
    reading = tabular.read(content, columns, date_order=date_order, decimal_mark=decimal_mark, sheet=sheet)
    heading, notes = reading.headings["flow"], [] if series else list(reading.notes)
    if series[1:]:
        notes.append(f"The file has {len(series)} discharge series. Only '{heading}' was read.")
    rows = _rows_with_flows(reading, notes)
    _only_value(rows, "site_no", "gauge")
    unit = tabular.name_key(_only_value(rows, "unit_of_measure", "unit")) or headings.unit_in("flow", heading)
    system, size = headings.unit_of("flow", "cfs" if heading in series else unit, heading)
    daily = _daily_means(rows, notes)
    spells = []
    for _, run in itertools.groupby(enumerate(sorted(daily)), key=lambda each: each[1].toordinal() - each[0]):
        days = [day for _, day in run]
        spells.append({"start": days[0], "flows": [daily[day] * size for day in days]})
    return schema.load(InflowRecord, {"name": name[:200], "units": system or units, "spells": spells, "notes": notes})


def _without_usgs_preamble(content: bytes) -> tuple[bytes, tuple[str, ...]]:
    """A USGS file as a plain table with its row numbers kept, and the headings of its mean discharges."""
    if len(content) <= tabular.LIMITS.bytes and not content.startswith(b"PK"):
        with suppress(InputError):  # the table reader has the better words for what is not text
            text = documents.decode(content).replace("\r\n", "\n").replace("\r", "\n")
            if _USGS_FILE.search(text):
                text = _RDB_PREAMBLE.sub("", text)
                return text.encode(), tuple(dict.fromkeys(_USGS_DISCHARGE.findall(text)))
    return content, ()


def _rows_with_flows(reading: Reading, notes: list[str]) -> list[Row]:
    heading = reading.headings["flow"]
    for error in reading.errors:
        if error.column != heading or not _WORD_FOR_NO_VALUE.fullmatch(error.cause):
            raise InputError(error.place, error.cause)
    given = [row for row in reading.rows if "flow" in row.values]
    for row in given:
        if row.values["flow"] > _LARGEST_FLOW:
            raise InputError(f"row {row.number}, column '{heading}'", f"{row.values['flow']:g} is too large for a flow")
    for numbers, what in (
        ([error.row for error in reading.errors], "a word in place of a flow"),
        ([row.number for row in given if row.values["flow"] < 0], "a flow below 0"),
    ):
        if numbers:
            notes.append(f"Taken as missing: {plural(len(numbers), 'row')} with {what}, first row {numbers[0]}.")
    rows = [row for row in given if row.values["flow"] >= 0]
    if not rows:
        raise InputError(f"column '{heading}'", "holds no flows")
    return rows


def _only_value(rows: list[Row], key: str, what: str) -> str:
    first: str = rows[0].values.get(key, "")
    for row in rows:
        if row.values.get(key, first) != first:
            raise InputError(f"row {row.number}", f"a second {what} starts here; give a file with one")
    return first


def _daily_means(rows: list[Row], notes: list[str]) -> dict[dt.date, float]:
    by_day: dict[dt.date, dict[dt.datetime, Row]] = defaultdict(dict)
    for row in rows:
        moment = row.values["date"]
        held = by_day[moment.date()].setdefault(moment, row)
        if held.values["flow"] != row.values["flow"]:
            raise InputError(
                f"row {row.number}",
                f"{moment.date()} already has the flow {figure(held.values['flow'])} in row {held.number}; "
                "give one flow a day, or put the time of day in the date column",
            )
    if several := sum(len(day) > 1 for day in by_day.values()):
        notes.append(f"Several readings were averaged on {plural(several, 'day')}, which lowers their peaks.")
    return {day: fmean(row.values["flow"] for row in readings.values()) for day, readings in by_day.items()}
