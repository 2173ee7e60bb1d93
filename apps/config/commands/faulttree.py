"""Analyse an Open-PSA fault tree, with no database or server."""

import argparse
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from apps.description import schema
from apps.description.scalars import to_number, to_whole_number
from apps.errors import within
from apps.reliability import wording
from apps.reliability.engine.faulttree import ORDERS
from apps.reliability.engine.openpsa import MAX_BYTES, MISSION_TIME_HOURS, Analysis, analyse, read_open_psa

from .console import printable, read_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("models", metavar="MODEL.xml", nargs="+", type=Path, help="the file or files of one model")
    parser.add_argument("--top", metavar="GATE", help="the gate to analyse (default: the only top gate)")
    parser.add_argument("--mission-time", metavar="HOURS", default=MISSION_TIME_HOURS, help="default: %(default)g")
    parser.add_argument("--time-step", metavar="HOURS", help="also give the curve from 0 to the mission time")
    parser.add_argument("--count-cut-sets", action="store_true", help="count the minimal cut sets, by order")
    parser.add_argument("--list-cut-sets", metavar="N", default=0, help="list the N likeliest minimal cut sets")
    parser.add_argument("--importance", action="store_true", help="give each basic event's importance")
    parser.add_argument("--order", choices=ORDERS, default="auto", help="variable order: changes only time and memory")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(args: argparse.Namespace) -> None:
    with within("--mission-time"):
        mission_time = to_number(args.mission_time)
    with within("--time-step"):
        time_step = None if args.time_step is None else to_number(args.time_step)
    with within("--list-cut-sets"):
        listed = to_whole_number(args.list_cut_sets)
    analysis = analyse(
        read_open_psa([_file(path) for path in dict.fromkeys(args.models)]),
        top=args.top,
        mission_time_hours=mission_time,
        time_step_hours=time_step,
        count_cut_sets=args.count_cut_sets,
        list_cut_sets=listed,
        with_importance=args.importance,
        order=args.order,
    )
    if args.json:  # only without indenting does Python use its fast encoder, which a long curve needs
        print(json.dumps(_for_programs(analysis), indent=None if analysis.curve else 1))
    else:
        print(printable("\n".join(_for_people(analysis))))


def _file(path: Path) -> tuple[str, bytes]:
    with within(str(path)):
        return str(path), read_file(path, MAX_BYTES)


def _for_programs(analysis: Analysis) -> dict[str, Any]:
    by_order = analysis.cut_sets_by_order
    return {
        "probability": analysis.probability,
        "minimal_cut_sets": analysis.minimal_cut_sets,
        **vars(analysis),
        "cut_sets_by_order": None if by_order is None else {order: int(count) for order, count in by_order},
        "cut_sets": schema.dump(analysis.cut_sets),
        "importance": {name: vars(measures) for name, measures in analysis.importance},
        "curve": analysis.curve and vars(analysis.curve),
    }


def _for_people(analysis: Analysis) -> Iterator[str]:
    def labelled(name: str) -> str:
        return f"{name} ({analysis.labels[name]})" if name in analysis.labels else name

    def ratio(value: float | None) -> str:
        return "infinite" if value is None else f"{value:.4g}"

    yield f"Top event {labelled(analysis.top)}, over {wording.plural(analysis.basic_events, 'basic event')}"
    yield f"Probability at {analysis.mission_time_hours:,.10g} hours: {analysis.probability:.6g}"
    yield from analysis.notes
    if analysis.single_points is not None:
        if not analysis.coherent:
            yield "The tree has negations. A cut set fails the top when its events have failed and no others have."
        yield f"Single points of failure: {', '.join(map(labelled, analysis.single_points)) or 'none'}"
    if analysis.cut_sets_by_order is not None:
        yield f"Minimal cut sets: {analysis.minimal_cut_sets:,}"
        rows = [(str(order), f"{int(count):,}", "") for order, count in analysis.cut_sets_by_order]
        yield from _table(("Order", "Cut sets", ""), rows)
    yield from _table(
        ("Probability", "Share", "Cut set"),
        [
            (f"{each.probability:.4g}", f"{each.share:.1%}", ", ".join(each.events) or "(nothing has to fail)")
            for each in analysis.cut_sets
        ],
    )
    yield from _table(
        ("Probability", "Birnbaum", "Fussell-Vesely", "Risk achievement", "Risk reduction", "Event"),
        [(*map(ratio, vars(measures).values()), labelled(name)) for name, measures in analysis.importance],
    )
    if curve := analysis.curve:
        yield f"\nOver the {len(curve.hours):,} points below: mean {curve.mean:.6g}, peak {curve.peak:.6g}"
        points = zip(curve.hours, curve.probability, strict=True)
        yield from _table(("Hours", "Probability"), [(f"{hours:.10g}", f"{value:.6g}") for hours, value in points])


def _table(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Columns set to the right, but for the last. Nothing when there are no rows."""
    if rows:
        widths = [max(map(len, column)) for column in zip(heads, *rows, strict=True)][:-1]
        yield ""
        for row in (heads, *rows):
            yield "  ".join([*map(str.rjust, row, widths), row[-1]]).rstrip()
