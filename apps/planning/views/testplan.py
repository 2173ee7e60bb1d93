"""Asking for a test plan, and adopting one."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.accounts.access import Request
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.errors import InputError
from apps.jobs.models import Job
from apps.jobs.views import launch
from apps.planning.adoption.plans import Which, adopt_plan, preview_plan
from apps.planning.analyses.testplan import TEST_PLAN
from apps.planning.maxima import maximum_intervals
from apps.planning.presenting.adoption import plan_preview_blocks
from apps.planning.selectors import latest_inputs, runs_of
from apps.web.tables import requested_table

_WEEK_YEARS = 0.0192


@site_view("analyse")
def plan_form(request: Request, site: Site) -> HttpResponse:
    structure, last = structure_of(site), latest_inputs(runs_of(request.user, TEST_PLAN, site))
    initial = {
        "failure_cost": last.get("failure_cost"),
        "limit": round(1 - site.availability_limit, 12) or None if site.availability_limit else None,
        "test_costs": {
            test.code: f"{test.cost or last.get('test_costs', {}).get(test.code, 0):.15g}" for test in structure.tests
        },
        "max_intervals_years": {code: f"{it.years:.15g}" for code, it in maximum_intervals(site, structure).items()},
        "min_interval_years": _WEEK_YEARS,
    }
    intro = "Finds the intervals at which tests and expected failures cost least. Nothing changes until one is adopted."
    return launch(request, TEST_PLAN, site=site, initial=initial, intro=intro, reorder=True)


@site_view("manage")
def adopt(request: Request, site: Site, job: UUID) -> HttpResponse:
    run = get_object_or_404(runs_of(request.user, TEST_PLAN, site), pk=job, status=Job.Status.DONE)
    which: Which = "optimum" if request.GET.get("plan") == "optimum" else "crew"
    context = {"job": run, "which": which}
    try:
        if request.method == "POST":
            adopt_plan(job=run, which=which, actor=request.user)
            messages.success(request, "The plan is adopted. What is due now follows it.")
            return redirect("planning", site.code)
        blocks = list(plan_preview_blocks(preview_plan(run, which)))
    except InputError as error:
        return render(request, "planning/adopt_plan.html", context | {"refusal": str(error)}, status=409)
    return requested_table(request, blocks) or render(request, "planning/adopt_plan.html", context | {"blocks": blocks})
