"""A site's standing under the rules, and what it must say for them to apply."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.accounts.access import Request
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description import schema
from apps.errors import InputError
from apps.programme.compliance import selectors, services
from apps.programme.compliance.presenting import compliance_blocks, equipment_facts
from apps.programme.people import choices_of
from apps.web.forms import Options, SchemaForm
from apps.web.tables import requested_table


@site_view()
def compliance_page(request: Request, site: Site) -> HttpResponse:
    given, refusal = {name: request.GET[name] for name in ("inspection", "start", "end") if request.GET.get(name)}, ""
    try:
        found = selectors.compliance_for(site, schema.load(selectors.Period, given))
    except InputError as error:
        found, refusal = selectors.compliance_today(site), error.cause
    blocks = compliance_blocks(found, lambda uid: reverse("record", args=[site.code, uid]))
    context = {
        "found": found,
        "for_today": not given or refusal,
        "verdict": blocks[0],
        "blocks": blocks[1:],
        "facts": equipment_facts(structure_of(site), found.equipment),
        "given": given,
        "refusal": refusal,
    }
    return requested_table(request, blocks) or render(request, "programme/compliance.html", context)


@site_view("manage")
def setup_page(request: Request, site: Site) -> HttpResponse:
    current, back = services.setup_of(site), reverse("compliance", args=[site.code])
    structure = structure_of(site)
    tree, tests = structure.hierarchy, {test.code: test.name for test in structure.tests}

    def nodes(first: tuple[str, ...]) -> dict[str, str]:
        return {code: tree.labels[code] for code in [*first, *tree.order]}

    sets = {code: each.name for code, each in selectors.rule_sets_of(site.organisation_id).items()}
    options = {
        "gates": Options(label="Its gates", choices=nodes(current.gates), help="Tick each gate, not their group."),
        "standby": Options(label="Its standby power", choices=nodes(current.standby), help="Tick each generator."),
        "no_standby": Options(label="It has no standby power"),
        "spill_tests": Options(label="Tests that spill water", choices=tests, help="A dry test does not."),
        "full_travel_tests": Options(label="Tests of full travel", choices=tests, help="Wet or dry."),
        "load_tests": Options(
            label="Tests of standby power under load", choices=tests, help="A start without load is not one."
        ),
        "exempt_from": Options(label="Rules that do not apply to it", choices=sets),
        "lead": Options(label="Who owns its new deficiencies", choices=choices_of(site), blank="A manager"),
    }
    post = request.POST if request.method == "POST" else None
    form = SchemaForm(services.SiteSetup, post, initial=schema.dump(current), options=options)
    if (setup := form.value()) is not None:
        with form.catching():
            services.set_up_site(site=site, setup=setup, actor=request.user)
            messages.success(request, "Saved.")
            return redirect(back)
    intro = "Say what the rules are about at this site. A test counts for a rule only if its type is ticked here."
    context = {"title": "Compliance setup", "intro": intro, "form": form, "back": back}
    return render(request, "web/form_page.html", context)
