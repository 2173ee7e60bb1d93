"""Trying changes. The answer is computed in the request, and shown above the form so that the next try is at hand."""

from dataclasses import dataclass
from typing import Any, Literal

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.accounts.access import Request
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.description import schema
from apps.description.nodes import Interval
from apps.description.scalars import Code, Share
from apps.errors import InputError
from apps.jobs.models import Job
from apps.jobs.services import start_job
from apps.planning.analyses.common import recast
from apps.planning.analyses.whatif import WHAT_IF, WORK
from apps.planning.engine.common import Horizon, checked
from apps.planning.engine.whatif import Change, WhatIfInputs
from apps.planning.selectors import chosen_run, runs_of
from apps.reliability.engine.dormancy import Model
from apps.web.forms import Options, SchemaForm


@dataclass(frozen=True, kw_only=True)
class _Work:
    kind: Literal["repair", "replace", "twin"] = "repair"
    node: Code | None = None
    common_share: Share | None = None

    def check(self) -> None:
        if self.common_share and self.kind != "twin":
            raise InputError("common_share", "applies only when a second one is added")


@dataclass(frozen=True, kw_only=True)
class _Retiming:
    test: Code | None = None
    interval_years: Interval | None = None

    def check(self) -> None:
        if bool(self.test) != bool(self.interval_years):
            raise InputError("interval_years" if self.test else "test", "is required")


@dataclass(frozen=True, kw_only=True)
class _Trial:
    """`WhatIfInputs`, with each sort of change in a list of its own. A row that is left empty is ignored."""

    work: tuple[_Work, ...] = ()
    intervals: tuple[_Retiming, ...] = ()
    years: Horizon | None = None
    model: Model = "condition"
    node: Code | None = None

    def inputs(self) -> WhatIfInputs:
        changes = [recast(Change, each, common_share=each.common_share or 0) for each in self.work if each.node]
        changes += [recast(Change, each, kind="interval") for each in self.intervals if each.test]
        if not changes:
            raise InputError("", "choose a part to work on, or a test to give another interval")
        return checked(recast(WhatIfInputs, self, changes=tuple(changes)))


@site_view("analyse")
def what_if(request: Request, site: Site) -> HttpResponse:
    runs = runs_of(request.user, WHAT_IF, site)
    shown = chosen_run(runs, request.GET.get("from"))
    initial = _as_trial(shown) if shown else {"work": [{"node": request.GET.get("node")}], "intervals": [{}]}
    form = SchemaForm(_Trial, request.POST or None, initial=initial, options=_options(site))
    if (trial := form.value()) is not None:
        with form.catching():
            job = start_job(kind=WHAT_IF, inputs=trial.inputs(), actor=request.user, site=site)
            return redirect(job if job.active else f"{reverse('what-if', args=[site.code])}?from={job.pk}")
    context = {"title": "What if", "form": form, "submit": "Show both curves", "jobs": runs[:10]}
    if shown and shown.status == Job.Status.DONE:
        return render(request, "planning/what_if.html", context | {"shown": shown, "blocks": WHAT_IF.blocks_of(shown)})
    intro = "Try changes on a copy of the site. Its records stay untouched."
    return render(request, "planning/what_if.html", context | {"intro": intro})


def _as_trial(job: Job) -> dict[str, Any]:
    inputs = WHAT_IF.inputs_of(job)
    work = [recast(_Work, each, common_share=each.common_share or None) for each in inputs.changes if each.node]
    intervals = [recast(_Retiming, each) for each in inputs.changes if each.test]
    return schema.dump(recast(_Trial, inputs, work=work or [_Work()], intervals=intervals or [_Retiming()]))


def _options(site: Site) -> dict[str, Options]:
    own = WHAT_IF.options(site)
    return {
        **own,
        "work": Options(
            label="Work on parts",
            entry="more work",
            help="A repair leaves a part in its best states, and as old as it is. With a second one, either will do, "
            "except in the failures that they share.",
        ),
        "work.kind": Options(label="Work", choices=WORK),
        "work.node": own["changes.node"],
        "work.common_share": Options(label="Shared failures", percent=True, blank="For a second one only"),
        "intervals": Options(label="Other test intervals", entry="another interval"),
        "intervals.test": own["changes.test"],
        "intervals.interval_years": Options(label="Interval (years)", blank="0.5 is six months"),
    }
