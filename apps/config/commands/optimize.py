"""Find the test intervals that cost least for a site file, with no database or server."""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from apps.description import documents, schema
from apps.description.scalars import show
from apps.description.site import today_in
from apps.errors import InputError, within
from apps.exchange.sitefile import read_site
from apps.planning.engine.testplan import METHODS, Plan, PlanInputs, PlanResult, optimise_tests
from apps.reliability import wording
from apps.reliability.engine.dormancy import MODELS

from .console import as_of_date, printable, read_file

_FLAGS = {
    "failure_cost": "--failure-cost",
    "years": "--years",
    "limit": "--limit",
    "model": "--model",
    "node": "--node",
    "tests": "--test",
    "max_intervals_years": "--max-interval",
    "flood_month": "--flood-month",
    "method": "--method",
    "evaluations": "--evaluations",
    "seed": "--seed",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("site", metavar="SITE", type=Path, help="a site file, YAML or JSON")
    add("--as-of", metavar="DATE", help="YYYY-MM-DD; later records are ignored (default: today)")
    add("--years", metavar="N", help="years to plan for (default: 50)")
    add("--failure-cost", metavar="C", required=True, help="the cost of a failure, in the unit of the tests' costs")
    add("--limit", metavar="U", help="the most mean unavailability allowed; 1 for none (default: the site's limit)")
    add("--model", choices=MODELS, default="condition")
    add("--node", metavar="CODE", help="whose unavailability counts (default: the whole site's)")
    add("--test", metavar="CODE", dest="tests", action="append", help="plan this test type (default: all with a cost)")
    add("--max-interval", metavar="CODE=YEARS", action="append", default=[], help="a test type's longest interval")
    add("--flood-month", metavar="1-12", help="when the flood season starts (default: from the site's flood scenario)")
    add("--method", choices=METHODS, default="niches")
    add("--evaluations", metavar="N", help="how many plans to try")
    add("--seed", metavar="N", help="of the search (default: 0)")
    add("--json", action="store_true", help="print JSON")


def run(args: argparse.Namespace) -> None:
    as_of = as_of_date(args.as_of)
    args.max_intervals_years = _maxima(args.max_interval)
    with within(str(args.site)):
        site = read_site(read_file(args.site, documents.MAX_BYTES), as_of=as_of)
    try:
        inputs = schema.load(PlanInputs, {name: getattr(args, name) for name in _FLAGS} | {"charts": False})
        result = optimise_tests(site, as_of or today_in(site.time_zone), inputs)
    except InputError as error:
        name, comma, rest = error.place.partition(",")
        place = _FLAGS[name] + comma + rest if getattr(args, name, None) is not None else f"{args.site}, {error.place}"
        raise InputError(place, error.cause) from None
    print(json.dumps(_for_programs(result), indent=1) if args.json else printable("\n".join(_for_people(result))))


def _maxima(entries: list[str]) -> dict[str, str]:
    with within("--max-interval"):
        for entry in entries:
            if entry.count("=") != 1:
                raise InputError("", f"expected CODE=YEARS, found {show(entry)}")
        schema.require_unique("test type", (entry.split("=")[0] for entry in entries))
    return dict(entry.split("=") for entry in entries)


def _for_programs(result: PlanResult) -> dict[str, Any]:
    def figures(plan: Plan) -> dict[str, Any]:
        names = ("intervals_years", "cost", "mean_unavailability", "test_cost", "saving", "meets_limit")
        dates = {test.code: schema.dump(test.next_date) for test in plan.tests}
        return {name: getattr(plan, name) for name in names} | {"next_dates": dates}

    return {
        **figures(result.optimum),
        **{name: schema.dump(getattr(result, name)) for name in ("site", "as_of", "limit", "feasible", "incomplete")},
        "crew": figures(result.crew),
        "today": figures(result.today),
        **{
            name: schema.dump(getattr(result, name), defaults=True)
            for name in ("obstacles", "summary", "notes", "inputs", "assumptions")
        },
    }


def _for_people(result: PlanResult) -> Iterator[str]:
    plans = (result.today, result.optimum, result.crew)
    rows = [["", *(plan.label for plan in plans), "Crew's next test"]]
    for tests in zip(*(plan.tests for plan in plans), strict=True):
        name = " ".join(tests[0].name.split())
        rows.append([name, *(test.interval_label for test in tests), str(tests[-1].next_date or "")])
    rows.append(["Mean unavailability", *(f"{plan.mean_unavailability:.4g}" for plan in plans), ""])
    for label in ("Test cost", "Expected failure cost", "Cost", "Saving"):
        rows.append([label, *(f"{getattr(plan, label.lower().replace(' ', '_')):,.0f}" for plan in plans), ""])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield f"{result.site} on {result.as_of}, {result.inputs.model} model"
    yield from (result.summary, "")
    for row in rows:
        yield "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
    yield ""
    for each in result.obstacles:
        yield f"{each.label}: {each.reason}. Without it: {wording.number(each.unavailability_without)}."
    yield from result.notes
