"""Assess a site file, with no database or server."""

import argparse
import json
from pathlib import Path
from typing import Any

from apps.description import documents, schema
from apps.description.scalars import Between, to_number
from apps.description.site import Site, today_in
from apps.errors import within
from apps.exchange.sitefile import read_site
from apps.reliability import wording
from apps.reliability.engine.assessment import Assessment, Assessor, NodeResult
from apps.reliability.engine.dormancy import MODELS
from apps.reliability.engine.findings import Findings, findings
from apps.reliability.engine.forecast import MAX_YEARS
from apps.reliability.engine.history import History

from .console import as_of_date, printable, read_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("site", metavar="SITE", type=Path, help="a site file, YAML or JSON")
    parser.add_argument("--as-of", metavar="DATE", help="YYYY-MM-DD; later records are ignored (default: today)")
    parser.add_argument("--years", metavar="N", help="years to average over (default: the reference period)")
    parser.add_argument("--model", choices=MODELS, default="condition")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(args: argparse.Namespace) -> None:
    as_of = as_of_date(args.as_of)
    with within("--years"):
        years = None if args.years is None else to_number(args.years)
        Between(0, MAX_YEARS).check(years or 0)
    with within(str(args.site)):
        site = read_site(read_file(args.site, documents.MAX_BYTES), as_of=as_of)
    as_of = as_of or today_in(site.time_zone)
    assessor = Assessor(History(site, as_of=as_of).advance_to(as_of))
    assessment = assessor.assess(years)
    found = findings(assessor, assessment, None)
    report = {
        "site": site.code,
        "as_of": as_of.isoformat(),
        "years": assessment.years,
        "model": args.model,
        "assumptions": schema.dump(site.assumptions, defaults=True),
        "missing": assessor.missing(args.model),
        "lapsed_tests": [test.code for test in found.lapsed_tests],
        "nodes": {code: _by_model(result, args.model) for code, result in assessment.nodes.items()},
    }
    print(json.dumps(report, indent=1) if args.json else printable(_for_people(site, assessment, found, report)))


def _by_model(result: NodeResult, model: str) -> dict[str, Any]:
    values = vars(result)
    plain = {name: value for name, value in values.items() if not name.startswith("handbook_")}
    return {name: values.get(f"{model}_{name}", value) for name, value in plain.items()}


def _for_people(site: Site, assessment: Assessment, found: Findings, report: dict[str, Any]) -> str:
    tree = site.hierarchy
    root = report["nodes"][tree.root]
    verdict = wording.verdict(
        root["mean_unavailability"],
        site.availability_limit,
        red_flags=root["red_flags"],
        incomplete=root["incomplete"],
        failed_tests=len(found.failed_tests),
    )
    rows = [["Node", "CI", "sd", "Pf", "Scale (years)", "U now", "Mean U", ""]]
    for code, node in report["nodes"].items():
        notes = [wording.plural(node["red_flags"], "red flag")] if node["red_flags"] else []
        notes += ["incomplete"] if node["incomplete"] else []
        notes += ["not rated"] if node["basis"] == "handbook" else []
        figures = ("failure_probability", "weibull_scale_years", "unavailability", "mean_unavailability")
        rows.append(
            [
                "  " * tree.depth(code) + " ".join(tree.nodes[code].name.split()),
                *("-" if node[name] is None else f"{node[name]:.1f}" for name in ("ci_mean", "ci_sd")),
                *("-" if node[name] is None else f"{node[name]:.4g}" for name in figures),
                ", ".join(notes),
            ]
        )
    widths = [max(len(row[column]) for row in rows) for column in range(7)]
    table = [
        "  ".join([row[0].ljust(widths[0]), *(row[i].rjust(widths[i]) for i in range(1, 7)), row[7]]).rstrip()
        for row in rows
    ]
    return "\n".join(
        [
            f"{site.name} on {assessment.as_of}, {report['model']} model",
            f"Over the next {assessment.years:g} years: {wording.both_ways(root['mean_unavailability'])}.",
            verdict.sentence,
            *(f"Lapsed, so not credited in the forecast: {test.name}" for test in found.lapsed_tests),
            *(f"No data, so counted as working: {tree.labels[code]}" for code in report["missing"]),
            "",
            *table,
            *(["", wording.CALIBRATION_NOTE] if report["model"] == "condition" else []),
        ]
    )
