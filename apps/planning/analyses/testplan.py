"""How often to test."""

import calendar
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from apps.accounts.models import User
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description.scalars import Code
from apps.errors import InputError
from apps.inspections.selectors import describe
from apps.jobs.kinds import JobKind, Progress, register
from apps.jobs.models import Job
from apps.planning.engine.common import Money, require_in_service, require_tests
from apps.planning.engine.testplan import METHODS, PlanInputs, PlanResult, optimise_tests
from apps.planning.maxima import maximum_intervals
from apps.planning.presenting.testplan import plan_blocks
from apps.reliability import wording
from apps.reliability.selectors import node_link
from apps.web.forms import Options

from .common import ACTIONS, MODEL, node_choices, recast, site_of, test_choices


@dataclass(frozen=True, kw_only=True)
class PlanRequest(PlanInputs):
    """`test_costs` stand in for the site's own. With `respect_rules`, no interval exceeds what its rules allow."""

    test_costs: Mapping[Code, Money] = field(default_factory=dict)
    respect_rules: bool = True


@dataclass(frozen=True, kw_only=True)
class PlanOutcome(PlanResult):
    """Its `inputs` hold the maximum intervals that applied, those of the rules among them."""

    structure_version: int  # of the site, whose test types were planned


def _check(user: User, site: Site, inputs: PlanRequest) -> None:
    structure = structure_of(site)
    require_in_service(structure, site.today, "node", filter(None, [inputs.node]))
    for name in ("tests", "max_intervals_years", "test_costs"):
        require_tests(structure, name, getattr(inputs, name))
    if not structure.tests:
        raise InputError("", "the site has no test types yet; add them under Structure")
    if not inputs.tests and not any(inputs.test_costs.get(test.code, test.cost) for test in structure.tests):
        raise InputError("test_costs", "give the cost of at least one type of test")


def _run(job: Job, inputs: PlanRequest, progress: Progress) -> PlanOutcome:
    site = site_of(job)
    description = describe(site)
    maxima, notes = dict(inputs.max_intervals_years), []
    for code, rule in maximum_intervals(site, description).items():
        if inputs.respect_rules and rule.years <= maxima.get(code, rule.years):
            maxima[code] = rule.years
            name = description.test_index[code].name
            notes.append(f"{name}: at least {wording.interval(rule.years)}. {rule.reason}.")
    if not inputs.respect_rules:
        notes.append("The compliance rules were set aside for this run, so the plans may break them.")
    tests = tuple(replace(test, cost=inputs.test_costs.get(test.code, test.cost)) for test in description.tests)
    asked = recast(PlanInputs, inputs, max_intervals_years=maxima)
    result = optimise_tests(replace(description, tests=tests), job.as_of, asked, progress)
    return recast(PlanOutcome, result, notes=(*result.notes, *notes), structure_version=site.structure_version)


def _options(site: Site) -> dict[str, Options]:
    test = Options(label="Test", choices=test_choices(site))
    return {
        "failure_cost": Options(
            label="Cost of a failure", help="If the gates do not open when needed. In the currency of the tests' costs."
        ),
        "years": Options(label="Years to plan for"),
        "limit": Options(
            label="Most unavailability allowed",
            percent=True,
            blank="The site's limit, if any",
            help="The mean over those years. 0.1 means 99.9% available; 100 sets no limit.",
        ),
        "test_costs": Options(label="Cost of one test", entry="a cost", help="For this run only."),
        "test_costs.key": test,
        "test_costs.value": Options(label="Cost"),
        "respect_rules": Options(label="Keep within the compliance rules", help="The shorter maximum then holds."),
        "max_intervals_years": Options(
            label="Maximum intervals",
            entry="a maximum",
            help="These start from the site's compliance rules. A test without one may be all but dropped.",
        ),
        "max_intervals_years.key": test,
        "max_intervals_years.value": Options(label="Longest interval (years)"),
        "model": replace(MODEL, section="What is planned", folded=True),
        "node": Options(label="Whose availability counts", choices=node_choices(site), blank="The whole site"),
        "flood_month": Options(
            label="The flood season starts in",
            choices={str(month): calendar.month_name[month] for month in range(1, 13)},
            blank="As in the flood scenario",
        ),
        "min_interval_years": Options(label="Shortest interval (years)", help="0.0192 is a week."),
        "tests": Options(
            label="Tests to plan",
            choices=test.choices,
            blank="Each that has a cost",
            help="With none ticked, each that has a cost. The others keep their intervals.",
        ),
        "method": Options(label="Search", choices=dict(METHODS.items()), section="The search", folded=True),
        "evaluations": Options(label="Plans to try"),
        "seed": Options(label="Random seed", help="The same seed and data give the same answer."),
        "charts": Options(label="Draw the cost charts"),
    }


TEST_PLAN = register(
    JobKind(
        name="test-plan",
        title="Test plan",
        inputs=PlanRequest,
        result=PlanOutcome,
        run=_run,
        present=lambda job, inputs, result: list(plan_blocks(result, node_link(site_of(job)))),
        options=_options,
        check=_check,
        actions=ACTIONS,
    )
)
