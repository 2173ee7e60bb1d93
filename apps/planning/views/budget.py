"""Costing candidate repairs across sites, and asking what a budget should buy."""

from dataclasses import dataclass

from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import redirect, render

from apps.accounts.access import Request, requires
from apps.assets.models import Site
from apps.jobs.services import start_job
from apps.planning.analyses.budget import BUDGET
from apps.planning.analyses.common import recast
from apps.planning.engine.common import Horizon, Money, checked
from apps.planning.engine.whatif import BudgetInputs
from apps.planning.selectors import chosen_run, latest_answer, runs_of
from apps.reliability.engine.dormancy import Model
from apps.web.forms import SchemaForm

from .costing import as_typed, read_sheets, site_sheet

_PROPOSED_SITES = 5
_MOST_SITES = 100


@dataclass(frozen=True, kw_only=True)
class _Terms:
    budget: Money
    years: Horizon = 5
    model: Model = "condition"


@requires("analyse")
def budget_form(request: Request) -> HttpResponse:
    """Costing is laborious, so the sheet starts from the last run's. The sites are `?site=`, or else the worst."""
    runs = runs_of(request.user, BUDGET, None)
    chosen = chosen_run(runs, request.GET.get("from"))
    last = earlier.inputs if (earlier := chosen or runs.first()) else {}
    sites = Site.objects.visible_to(request.user).order_by(
        F("outlook__mean_unavailability").desc(nulls_last=True), "pk"
    )
    names = dict(sites.values_list("code", "name"))
    proposed = [option["site"] for option in last.get("options", ())] + ([] if chosen else [*names][:_PROPOSED_SITES])
    wanted = set(request.POST.getlist("site") or request.GET.getlist("site") or proposed)
    codes = [code for code in names if code in wanted]
    typed = request.POST.dict() if request.POST else as_typed(last)
    shown = sites.filter(code__in=codes[:_MOST_SITES]).select_related("outlook").defer("outlook__curves")
    sheets = [site_sheet(site, typed) for site in shown]

    initial = {name: last.get(name) for name in ("budget", "years", "model")}
    form = SchemaForm(_Terms, request.POST or None, initial=initial, options=BUDGET.options(None))
    if (terms := form.value()) is not None:
        with form.catching():
            options, failure_costs = read_sheets(sheets)
            inputs = checked(recast(BudgetInputs, terms, options=options, failure_costs=failure_costs))
            return redirect(start_job(kind=BUDGET, inputs=inputs, actor=request.user))
    context = {
        "form": form,
        "sheets": sheets,
        "choices": [(code, name, code in wanted) for code, name in names.items()],
        "left_out": len(codes) - len(sheets),
        "added": request.POST.get(":edit", "").removeprefix("more:"),
        "answer": latest_answer(runs),
        "jobs": runs[:10],
    }
    return render(request, "planning/budget.html", context)
