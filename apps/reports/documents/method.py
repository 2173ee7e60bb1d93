"""How the figures were made, and what they cannot tell."""

from collections.abc import Iterator

from apps.description.site import Site
from apps.presentation.blocks import Block, Bullets, Facts, Heading, Text
from apps.reliability import wording

_SOURCES = (
    "Sources: Kalantarnia (2013), Reliability Analysis of Spillway Gate Systems, McGill University; "
    "US Army Corps of Engineers, ERDC/CERL TR-05-40."
)
_LIMITS = (
    wording.CALIBRATION_NOTE,
    "The figures rest on the records entered. A fault that no indicator describes is not in them.",
    "Only recorded tests count in the past. The forecast assumes that planned tests are done on time, unless they "
    "have lapsed.",
    "The CI is a weighted average and can hide one bad part. Red flags and availability do not use that average.",
    "Past dates are assessed with the hierarchy, weights and assumptions that the site had when this report was made.",
    "Availability is the chance that the gates work when called on. It says nothing of the size of a flood or the "
    "safety of the dam, and it does not replace an engineer's judgement.",
)


def method_blocks(site: Site) -> Iterator[Block]:
    yield Heading("Method, assumptions and limits")
    yield Heading("Method", 2)
    yield Bullets(_steps(site))
    yield Text(_SOURCES, "small")
    yield Heading("Assumptions", 2)
    yield Facts(_assumptions(site))
    yield Heading("Limits", 2)
    yield Bullets(_LIMITS)


def _steps(site: Site) -> list[str]:
    years = f"{site.assumptions.reference_period_years:g}"
    return [
        "An inspector picks a state for each indicator of a component. Each state has a range of condition index "
        "(CI), from 100, as new, to 0, failed. The CI drifts down its range while the state stays the same.",
        "The margin between that CI and the CI at failure gives a reliability index β, and a probability of failure "
        "Φ(−β). A component fails if any of its indicators does.",
        "The condition model turns that probability into a Weibull curve with shape θ and scale α. The handbook "
        "model takes its curve from published lives and the component's age instead. Both are shown, because a good "
        "rating says nothing about random failures.",
        "A gate stands idle, so faults gather unseen. A passed test removes the share of them that it can detect, and "
        "a repair removes all. A component that fails a test, or is rated as failed, counts as not working.",
        "The hierarchy is the fault tree. It is evaluated exactly, and a part that several gates share counts once.",
        f"The headline is the site's mean availability over the next {years} years, by the condition model.",
    ]


def _assumptions(site: Site) -> list[tuple[str, str]]:
    given = site.assumptions
    return [
        ("Reference period", f"{given.reference_period_years:g} years"),
        ("Weibull scale", {"period": "From the reference period", "age": "From the part's age"}[given.scale_basis]),
        ("Inspector picks the right state", f"{given.inspector_accuracy * 100:g}% of the time"),
        ("CI at failure", f"Mean {given.failure_ci_mean:g}, standard deviation {given.failure_ci_sd:.5g}"),
        (
            "Design life, unless a part has its own",
            f"{given.design_life_years:g} years, to CI {given.design_life_ci:g}",
        ),
        ("Red flag", f"An indicator's CI is below {given.red_flag_ci:g}"),
        ("Rated as failed", f"A state whose CI is {given.failed_ci:g} at most"),
        ("A test lapses", f"After {given.lapse_intervals:g} intervals without a record"),
        (
            "A test's efficiency",
            "The chance of finding each fault"
            if given.test_reading == "chance"
            else "The share of faults that it can ever find",
        ),
        ("Handbook K factors", "Multiply the hazard" if given.k_factors == "hazard" else "Divide the life"),
        ("Planned inspections", wording.interval(site.inspection_interval_years).capitalize()),
    ]
