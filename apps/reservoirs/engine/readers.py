"""Reads a reservoir's tables and a hydrograph from CSV or XLSX. Each reader also gives notes on what it assumed."""

from apps import tabular
from apps.errors import InputError, within

from . import headings
from .headings import Quantity
from .inputs import MAX_ROWS, HydrographPoint, RatingPoint, StoragePoint, require_rising
from .routing import ReservoirTable
from .units import SYSTEMS, Units, figure

Notes = list[str]

_LARGEST = 1e14


def read_storage(content: bytes, *, units: Units, sheet: str | None = None) -> tuple[tuple[StoragePoint, ...], Notes]:
    """Columns: pool, storage."""
    columns, notes = _read(content, ("pool", "storage"), units, sheet)
    return tuple(StoragePoint(pool=pool, storage=storage) for pool, storage in zip(*columns, strict=True)), notes


def read_rating(content: bytes, *, units: Units, sheet: str | None = None) -> tuple[tuple[RatingPoint, ...], Notes]:
    """Columns: pool, and outflow or flow."""
    columns, notes = _read(content, ("pool", "outflow"), units, sheet)
    return tuple(RatingPoint(pool=pool, flow=flow) for pool, flow in zip(*columns, strict=True)), notes


def read_reservoir(content: bytes, *, units: Units, sheet: str | None = None) -> tuple[ReservoirTable, Notes]:
    """Columns: pool, storage, outflow."""
    (pool, storage, outflow), notes = _read(content, ("pool", "storage", "outflow"), units, sheet)
    return ReservoirTable(pool=tuple(pool), storage=tuple(storage), outflow=tuple(outflow)), notes


def read_hydrograph(
    content: bytes, *, units: Units, sheet: str | None = None
) -> tuple[tuple[HydrographPoint, ...], Notes]:
    """Columns: hours, flow."""
    columns, notes = _read(content, ("hours", "flow"), units, sheet)
    return tuple(HydrographPoint(hours=hours, flow=flow) for hours, flow in zip(*columns, strict=True)), notes


def _read(
    content: bytes, quantities: tuple[Quantity, ...], units: Units, sheet: str | None
) -> tuple[list[list[float]], Notes]:
    reading = tabular.read(content, [headings.column(each) for each in quantities], sheet=sheet)
    rows, notes, by_pool = reading.checked_rows(), list(reading.notes), quantities[0] == "pool"
    if len(rows) < 2:
        raise InputError("", "needs at least 2 rows below the headings")
    if by_pool and len(rows) > MAX_ROWS:
        raise InputError("", f"has {len(rows):,} rows; the most is {MAX_ROWS:,}")
    if by_pool and len(rows) > 2 and _runs_downwards([row.values["pool"] for row in rows]):
        rows = rows[::-1]
        notes.append("The table runs from the highest pool down, and was read from its last row up.")
    places = [f"row {row.number}" for row in rows]
    columns = []
    for quantity in quantities:
        heading, values = reading.headings[quantity], [row.values[quantity] for row in rows]
        for place, value in zip(places, values, strict=True):
            with within(f"{place}, column '{heading}'"):
                if value < 0 and quantity not in ("pool", "hours"):
                    raise InputError("", f"must be at least 0, not {figure(value)}")
                if abs(value) > _LARGEST:
                    raise InputError("", f"{value:g} is too large")
        if quantity != "flow":
            require_rising(quantity, values, level=quantity == "outflow", places=places)
        factor = headings.factor(quantity, heading, units)
        if factor != 1:
            unit = getattr(SYSTEMS[units], quantity.removeprefix("out"), "hours")
            notes.append(f"Column '{heading}' was converted to {unit}.")
        columns.append([value * factor for value in values])
    return columns, notes


def _runs_downwards(pools: list[float]) -> bool:
    return pools == sorted(set(pools), reverse=True)
