"""A site's Planning tab: the questions that a manager asks, each with its latest answer."""

from django.http import HttpResponse
from django.shortcuts import render

from apps.accounts.access import Request
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.jobs.models import ACTIVE
from apps.planning import worksheets
from apps.planning.adoption.plans import adoption_of
from apps.planning.analyses.criticality import CRITICALITY
from apps.planning.analyses.forecast import FORECAST, REPLACEMENT
from apps.planning.analyses.testplan import TEST_PLAN
from apps.planning.analyses.whatif import WHAT_IF
from apps.planning.selectors import latest_answer, runs_of

# The kind, its question, what it offers before it has run, and its button.
_QUESTIONS = (
    (
        TEST_PLAN,
        "How often should we test?",
        "Find the intervals that cost least within the limit and the rules, and a plan that a crew can follow.",
        "Plan the tests",
    ),
    (
        FORECAST,
        "Where is it heading?",
        "See which parts are ageing faster than expected, and the year in which the site falls below its limit.",
        "Run a forecast",
    ),
    (
        WHAT_IF,
        "What would a change do?",
        "Try a repair, a replacement, a second generator or another test interval on a copy of the site.",
        "Try a change",
    ),
    (
        REPLACEMENT,
        "When does replacing a part pay?",
        "Set the yearly cost of its failures against the annualised cost of a new one.",
        "Appraise a part",
    ),
    (
        CRITICALITY,
        "Which parts are critical?",
        "List the parts whose failure stops a gate, and rank them by their failure modes.",
        "Rank the parts",
    ),
)


@site_view()
def planning(request: Request, site: Site) -> HttpResponse:
    questions = []
    for kind, question, offer, button in _QUESTIONS:
        runs = runs_of(request.user, kind, site)
        answer = latest_answer(runs)
        questions.append(
            {
                "route": kind.name,
                "question": question,
                "offer": offer,
                "button": button,
                "answer": answer,
                "running": runs.filter(status__in=ACTIVE).first(),
                "outdated": answer and (answer.outdated or (kind is CRITICALITY and worksheets.changed_since(answer))),
                "adoption": answer and kind is TEST_PLAN and adoption_of(answer),
            }
        )
    return render(request, "planning/planning.html", {"questions": questions})
