"""A site's facts, and the assumptions under which it is assessed."""

from dataclasses import replace
from typing import Any

from django.http import HttpResponse

from apps.accounts.access import Request
from apps.assets import merging
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description import schema
from apps.description.site import Assumptions, time_zones
from apps.description.site import Site as SiteDescription
from apps.presentation.blocks import Cell, Facts, Table
from apps.presentation.text import day
from apps.web.forms import Options, SchemaForm

from . import words
from .editing import Editor, tab_page

_REPORT = "ERDC/CERL TR-05-40, chapter 4"
_OWN = "Gatewatch default"

# Each assumption's field, and the origin of its default.
_ASSUMPTIONS = {
    "reference_period_years": (
        Options(help="The span of the headline, and the time in which a part reaches its rated failure probability."),
        "The case study of Kalantarnia (2013)",
    ),
    "scale_basis": (
        Options(
            label="Weibull scale measured from",
            choices={"period": "The reference period", "age": "The part's age"},
            help="Measuring from age favours old parts.",
        ),
        f"{_OWN}: Kalantarnia (2013), section 3.3.3, leaves it open",
    ),
    "inspector_accuracy": (
        Options(percent=True, help="How often the true CI lies in the range of the state that was picked."),
        _REPORT,
    ),
    "failure_ci_mean": (Options(label="CI at failure, mean", help="The CI at which half of all parts fail."), _REPORT),
    "failure_ci_sd": (
        Options(label="CI at failure, standard deviation", help="How widely parts differ in it."),
        f"{_REPORT}, whose tables are computed with 25 / 1.96 although it prints 12.5",
    ),
    "design_life_years": (
        Options(help="Sets how fast a CI drifts, for parts with no design life of their own."),
        _REPORT,
    ),
    "design_life_ci": (Options(label="CI at the end of the design life", help="Where that drift arrives."), _REPORT),
    "red_flag_ci": (
        Options(label="Red flag below CI", help="An indicator below this flags every group above it."),
        f"{_OWN}: the CI scale's boundary of poor condition",
    ),
    "failed_ci": (
        Options(label="Failed at or below CI", help="A state whose whole range is this low means out of action."),
        f"{_OWN}: the CI scale's lowest band",
    ),
    "lapse_intervals": (
        Options(label="A test lapses after (intervals)", help="The forecast gives a lapsed test no credit."),
        _OWN,
    ),
    "k_factors": (
        Options(
            label="K-factors",
            choices={"hazard": "Multiply the hazard", "life": "Divide the life"},
            help="Appendix C of the same thesis divides the life, which is harsher for shapes above 1.",
        ),
        "Kalantarnia (2013), section 5.4",
    ),
    "test_reading": (
        Options(label="Reading of an imperfect test", choices=words.READINGS, help=words.READINGS_HELP),
        "Kalantarnia (2013), section 4.3.2",
    ),
}
_ASSUMPTION_OPTIONS = {name: options for name, (options, _) in _ASSUMPTIONS.items()}
_FACTS = tuple(name for name in merging.FACTS if name != "assumptions")


def fact_options() -> dict[str, Options]:
    return {
        "dam_class": Options(help="Its consequence class, such as High or Very high."),
        "availability_limit": Options(
            percent=True, blank="No limit", help="99.9 allows 1 failure in 1,000 demands (Lewin et al., 2003)."
        ),
        "time_zone": Options(
            choices={zone: zone.replace("_", " ") for zone in sorted(time_zones())}, help="Decides which day is today."
        ),
        "commissioned": Options(label="Commissioned on", help="Gives the age of every part without a date of its own."),
        "inspection_interval_years": Options(label="Years between inspections"),
        "synthetic": Options(label="The data is invented", help="Pages and reports then say so."),
        "credit": Options(label="Credit", help="Whose data this is, if it was published."),
    }


@site_view()
def facts(request: Request, site: Site) -> HttpResponse:
    description = structure_of(site)
    limit = description.availability_limit
    items = [
        ("Name", description.name),
        ("Code", description.code),
        ("Description", description.description),
        ("Dam class", description.dam_class or "Not given"),
        ("Availability limit", _limit(limit) if limit else "None"),
        ("Time zone", description.time_zone),
        ("Commissioned", day(description.commissioned)),
        ("Between inspections", words.interval(description.inspection_interval_years)),
        ("Credit", description.credit),
    ]
    blocks = [Facts([item for item in items if item[1]]), _assumptions(description.assumptions)]
    return tab_page(request, site, "site-facts", "facts", blocks=blocks)


@site_view(to_change="design")
def edit_facts(request: Request, site: Site) -> HttpResponse:
    editor = Editor(request, site, "site-facts")
    before = merging.plain(editor.base)
    initial = before | {"code": site.code, "nodes": [schema.dump(editor.base.nodes[0])]}
    form = SchemaForm(SiteDescription, editor.post, initial=initial, options=fact_options(), only=_FACTS)
    if (typed := form.value()) and _save(editor, form, before, merging.plain(typed)):
        return editor.done("The site's facts are saved.", "site-facts")
    return editor.page(form, "Edit the site's facts")


@site_view(to_change="design")
def edit_assumptions(request: Request, site: Site) -> HttpResponse:
    editor = Editor(request, site, "site-facts")
    before = merging.plain(editor.base.assumptions)
    form = SchemaForm(Assumptions, editor.post, initial=before, options=_ASSUMPTION_OPTIONS)
    for field in form.root.children:
        options, origin = _ASSUMPTIONS[field.key]
        help = f"{options.help} Default: {_shown(field.key, getattr(Assumptions(), field.key))} ({origin})."
        field.shape = replace(field.shape, options=replace(field.shape.options, help=help))
    typed = form.value()
    if typed and _save(editor, form, {"assumptions": before}, {"assumptions": merging.plain(typed)}):
        return editor.done("The assumptions are saved, and the site's whole history is being recomputed.", "site-facts")
    intro = "A change recomputes the site's whole history. Empty a field to go back to its default."
    return editor.page(form, "Edit the assumptions", intro=intro)


def _save(editor: Editor, form: SchemaForm[Any], before: dict[str, Any], after: dict[str, Any]) -> bool:
    changes = merging.differences(before, after)
    change = merging.revise_facts(changes, seen=editor.base, told=editor.told)
    # These two can leave a component without the age that it needs.
    blamed = next((path[-1] for path in changes if path[-1] in ("commissioned", "scale_basis")), "")
    return editor.save(form, change, fields={"": blamed})


def _limit(limit: float) -> str:
    odds = f"at most 1 failed demand in {1 / (1 - limit):,.0f}" if limit < 1 else "no failed demand"
    return f"{words.percent(limit)}: {odds}"


def _assumptions(assumptions: Assumptions) -> Table:
    rows: list[list[Cell | str]] = []
    for field in SchemaForm(Assumptions, None, options=_ASSUMPTION_OPTIONS).root.children:
        own, default = getattr(assumptions, field.key), getattr(Assumptions(), field.key)
        rows.append(
            [
                Cell(field.shape.options.label, detail=field.shape.options.help),
                Cell(_shown(field.key, own), strong=True, detail="" if own == default else "Changed for this site"),
                _shown(field.key, default),
                _ASSUMPTIONS[field.key][1],
            ]
        )
    return Table(title="Assumptions", columns=["Assumption", "Here", "Default", "Origin of the default"], rows=rows)


def _shown(name: str, value: Any) -> str:
    return (_ASSUMPTION_OPTIONS[name].choices or {}).get(value) or words.value([name], value)
