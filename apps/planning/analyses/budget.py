"""The repairs, across sites, that a budget should buy."""

from dataclasses import replace

from django.urls import reverse

from apps.accounts.models import User
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.jobs.kinds import JobKind, Progress, register
from apps.jobs.models import Job
from apps.planning.engine.common import listed
from apps.planning.engine.whatif import BudgetInputs, BudgetResult, choose_repairs
from apps.planning.engine.whatif.budget import check_options
from apps.planning.presenting.budget import budget_blocks
from apps.planning.presenting.common import money
from apps.web.forms import Options

from .common import ACTIONS, MODEL, describe_all, latest_day, visible_sites

_OPTIONS = {
    "budget": Options(label="Budget", help="In the currency of the costs below."),
    "years": Options(label="Years to look ahead"),
    "model": MODEL,
    "options": Options(label="Work that was costed"),
    "options.nodes": Options(label="Codes of the parts"),
    "options.kind": Options(label="Work"),
    "failure_costs": Options(label="Cost of a failure at each site", blank="Every site weighs the same"),
}


def _sites(user: User, inputs: BudgetInputs) -> list[Site]:
    return visible_sites(user, {option.site for option in inputs.options}, "options")


def _check(user: User, site: None, inputs: BudgetInputs) -> None:
    sites = _sites(user, inputs)
    check_options([structure_of(each) for each in sites], latest_day(sites), inputs)


def _run(job: Job, inputs: BudgetInputs, progress: Progress) -> BudgetResult:
    sites = _sites(job.owner, inputs)
    result = choose_repairs(describe_all(sites, progress), latest_day(sites), inputs, progress)
    if synthetic := [site.name for site in sites if site.synthetic]:
        return replace(result, notes=(f"Synthetic data, from no real dam: {listed(synthetic)}.", *result.notes))
    return result


BUDGET = register(
    JobKind(
        name="budget",
        title="Repair budget",
        inputs=BudgetInputs,
        result=BudgetResult,
        run=_run,
        present=lambda job, inputs, result: list(budget_blocks(result, lambda code: reverse("site", args=[code]))),
        per_site=False,
        options=lambda site: _OPTIONS,
        check=_check,
        naming=lambda site, inputs: (f"Repair budget of {money(inputs.budget)}", ""),
        actions=ACTIONS,
    )
)
