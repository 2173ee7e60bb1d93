"""Route one hydrograph through a reservoir, with no database or server."""

import argparse
import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from apps import tabular
from apps.description.scalars import to_number
from apps.errors import within
from apps.reservoirs.engine.readers import read_hydrograph, read_reservoir
from apps.reservoirs.engine.routing import Routed, route
from apps.reservoirs.engine.units import SYSTEMS, System, Units

from .console import printable, read_file

T = TypeVar("T")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--reservoir", metavar="CSV", type=Path, required=True, help="columns: pool, storage, outflow")
    parser.add_argument("--inflow", metavar="CSV", type=Path, required=True, help="columns: hours, flow")
    parser.add_argument("--start-pool", metavar="X", required=True, help="the pool at the first hour")
    parser.add_argument(
        "--units", type=str.lower, choices=list(SYSTEMS), required=True, help="si: m, m3, m3/s; us: ft, acre-ft, cfs"
    )
    parser.add_argument("--step-hours", metavar="H", default="1", help="the longest step (default: 1)")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(args: argparse.Namespace) -> None:
    with within("--start-pool"):
        start_pool = to_number(args.start_pool)
    with within("--step-hours"):
        step_hours = to_number(args.step_hours)
    notes: list[str] = []
    table = _read(args.reservoir, read_reservoir, args.units, notes)
    inflow = _read(args.inflow, read_hydrograph, args.units, notes)
    routed = route(table, inflow, start_pool=start_pool, units=args.units, step_hours=step_hours)
    if not args.json:
        print(printable(_for_people(routed, SYSTEMS[args.units], notes)))
        return
    for warning in routed.warnings:
        print(f"gatewatch: warning: {warning}", file=sys.stderr)
    report = {
        "units": args.units,
        "peak_pool": max(routed.pool),
        "peak_pool_hours": _hour_of_peak(routed, routed.pool),
        "peak_outflow": max(routed.outflow),
        "peak_outflow_hours": _hour_of_peak(routed, routed.outflow),
        "peak_inflow": max(routed.inflow),
        "beyond_table": routed.beyond_table,
        "warnings": routed.warnings,
        "notes": notes,
        "series": {name: getattr(routed, name) for name in ("hours", "inflow", "pool", "storage", "outflow")},
    }
    print(json.dumps(report))


def _read(path: Path, reader: Callable[..., tuple[T, list[str]]], units: Units, notes: list[str]) -> T:
    with within(str(path)):
        value, said = reader(read_file(path, tabular.LIMITS.bytes), units=units)
    notes += [f"{path.name}: {note}" for note in said]
    return value


def _hour_of_peak(routed: Routed, values: tuple[float, ...]) -> float:
    return routed.hours[values.index(max(values))]


def _for_people(routed: Routed, system: System, notes: list[str]) -> str:
    columns = [
        ["Hours", *(f"{value:g}" for value in routed.hours)],
        [f"Inflow ({system.flow})", *(f"{value:,.2f}" for value in routed.inflow)],
        [f"Pool ({system.pool})", *(f"{value:.3f}" for value in routed.pool)],
        [f"Storage ({system.storage})", *(f"{value:,.1f}" for value in routed.storage)],
        [f"Outflow ({system.flow})", *(f"{value:,.2f}" for value in routed.outflow)],
    ]
    widths = [max(map(len, column)) for column in columns]
    # The answer comes last, where a long table leaves it on the screen.
    return "\n".join(
        [
            *("  ".join(map(str.rjust, row, widths)) for row in zip(*columns, strict=True)),
            "",
            *notes,
            f"Peak pool: {max(routed.pool):.3f} {system.pool} at hour {_hour_of_peak(routed, routed.pool):g}",
            f"Peak outflow: {max(routed.outflow):,.2f} {system.flow} at hour {_hour_of_peak(routed, routed.outflow):g}",
            *(f"Warning: {warning}" for warning in routed.warnings),
        ]
    )
