"""Reading and editing the organisation's rules."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from apps.accounts.access import Request, requires
from apps.description import schema
from apps.presentation.blocks import Cell, Column, Table
from apps.programme.compliance import services
from apps.programme.compliance.rules import TEST_KINDS, RuleSet, builtin_rule_sets
from apps.programme.compliance.selectors import rule_sets_of
from apps.reliability.wording import plural
from apps.web.forms import Options, SchemaForm
from apps.web.tables import requested_table

_CODE_HELP = "Short, with no spaces."
_OPTIONS = {
    "note": Options(label="Note", help="Shown with the rules on each site's page."),
    "report_within_hours": Options(label="Report a gate failure within (hours)", blank="Not reportable"),
    "report_source": Options(label="Source of the duty to report"),
    "rules": Options(label="Rules", entry="rule"),
    "rules.code": Options(label="Code", help=_CODE_HELP),
    "rules.test": Options(label="What it asks", choices=TEST_KINDS),
    "rules.every_months": Options(label="At least every (months)"),
    "rules.notice_months": Options(label="Notice (months)", help="It reads as due this long before its deadline."),
    "rules.least_opening_percent": Options(label="Least opening (%)", help="A smaller recorded one does not count."),
    "rules.source": Options(label="Source", help="The regulation and its section."),
}


@requires("view")
def rules_page(request: Request) -> HttpResponse:
    shipped = builtin_rule_sets()
    sets = [
        {"it": each, "table": _table(each), "builtin": code in shipped, "edited": each != shipped.get(code)}
        for code, each in rule_sets_of(request.user.organisation_id).items()
    ]
    tables = [each["table"] for each in sets if isinstance(each["table"], Table)]
    context = {"sets": sets, "may_edit": request.user.can("manage") and request.user.all_sites}
    return requested_table(request, tables) or render(request, "programme/rules.html", context)


@requires("manage")
def rule_set_form(request: Request, code: str | None = None) -> HttpResponse:
    old = _existing(request, code) if code else None
    options = _OPTIONS | {"code": Options(label="Code", fixed=bool(old), help="" if old else _CODE_HELP)}
    initial = schema.dump(old, defaults=True) if old else {"rules": [{}]}
    form = SchemaForm(RuleSet, request.POST if request.method == "POST" else None, initial=initial, options=options)
    if (rule_set := form.value()) is not None:
        with form.catching():
            services.save_rule_set(rule_set=rule_set, actor=request.user, new=old is None)
            messages.success(request, "Saved.")
            return redirect("rules")
    intro = "They apply to every site that is not exempt from them, and to its past. Issued reports do not change."
    context = {"title": "Edit rules" if old else "New set of rules", "intro": intro, "form": form}
    return render(request, "programme/rules_form.html", context | {"back": reverse("rules")})


@requires("manage")
@require_POST
def rule_set_remove(request: Request, code: str) -> HttpResponse:
    services.remove_rule_set(code=_existing(request, code).code, actor=request.user)
    messages.success(request, "Restored." if code in builtin_rule_sets() else "Removed.")
    return redirect("rules")


def _existing(request: Request, code: str) -> RuleSet:
    found = rule_sets_of(request.user.organisation_id).get(code)
    if found is None:
        raise Http404
    return found


def _table(rule_set: RuleSet) -> Table:
    rows: list[list[Cell | str]] = [
        [
            Cell(rule.name, strong=True),
            Cell(
                TEST_KINDS[rule.test],
                detail=f"Opening {rule.least_opening_percent:g}% or more" if rule.least_opening_percent else "",
            ),
            Cell(rule.interval.capitalize(), detail=f"Due {plural(rule.notice_months, 'month')} ahead"),
            rule.source or "–",
        ]
        for rule in rule_set.rules
    ]
    hours, source = rule_set.report_within_hours, rule_set.report_source
    duty = f"A gate failure is reportable, preferably within {hours} hours{f' ({source})' if source else ''}."
    columns: list[Column | str] = ["Rule", "What it asks", "At least", "Source"]
    return Table(title=f"Rules ({rule_set.code})", columns=columns, rows=rows, note=duty if hours else "")
