"""The System tab: any node, by either model, under any scenario and over any horizon."""

from collections.abc import Collection, Iterator

from django.http import HttpResponse

from apps.accounts.access import Request
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.description import schema
from apps.jobs.views import launch
from apps.presentation import pdf
from apps.presentation.blocks import Block, Figure, Figures, Note, Text
from apps.reliability import questions
from apps.reliability.bands import BAND, BandInputs
from apps.reliability.engine import system
from apps.reliability.presenting.system import components, intervals, profiles, ranking, trees, words
from apps.reliability.presenting.system.folding import MOST_OPEN, FoldingTree
from apps.reliability.questions import ComponentQuestion, CutSetQuestion, IntervalQuestion, Question, focus_of
from apps.reliability.selectors import node_link
from apps.reliability.views.asking import Asking, carried_query, tabs
from apps.web.responses import download

_MOST_SHEETS = 60
_SHOWN_EVENTS = 40


@site_view()
def tree_page(request: Request, site: Site) -> HttpResponse:
    asking = Asking(request, site, Question)
    tree = asking.answer(lambda question: system.drawn_tree(focus_of(site, question)))
    if tree is None:
        return asking.page(None)
    query = f"{carried_query(request)}&".lstrip("&")

    def address(gates: Collection[int]) -> str:
        return f"?{query}open={'.'.join(map(str, sorted(gates)))}"

    opened = None
    if "open" in request.GET:
        opened = [
            int(each) for each in request.GET["open"].split(".")[:MOST_OPEN] if each.isdecimal() and len(each) < 9
        ]
    folding = FoldingTree(tree, opened, address=address, link=node_link(site))
    return asking.page(tree.subject, template="tree", tree=folding, top=tree.symbols[0])


@site_view()
def tree_pdf(request: Request, site: Site) -> HttpResponse:
    focus = _focus(request, site)
    subject = focus.subject
    document = pdf.Document(
        title=f"Fault tree: {subject.label}",
        subtitle=site.name,
        date=site.today,
        notices=[
            *[Note("It describes no real dam.", "warning", "Synthetic data.")] * site.synthetic,
            *words.caveats(subject),
        ],
        blocks=[
            Text(words.basis(subject)),
            *trees.sheets(system.drawn_tree(focus), system.rank_importance(focus), most=_MOST_SHEETS),
        ],
    )
    return download(pdf.render(document), _file_name(site, subject), "pdf")


@site_view()
def export(request: Request, site: Site) -> HttpResponse:
    focus = _focus(request, site)
    return download(system.export_open_psa(focus), _file_name(site, focus.subject), "xml")


@site_view()
def cut_set_page(request: Request, site: Site) -> HttpResponse:
    asking = Asking(request, site, CutSetQuestion)
    found = asking.answer(lambda question: system.rank_cut_sets(focus_of(site, question), limit=question.listed))
    if found is None:
        return asking.page(None)
    mean = words.unavailability_figure("Mean unavailability", found.mean_unavailability)
    blocks: list[Block] = [
        Figures([mean, Figure("Minimal cut sets", ranking.count(found.count), "ways in which it can fail")]),
        *ranking.cut_set_blocks(found, node_link(site), most_single=None if "export" in request.GET else _SHOWN_EVENTS),
        ranking.order_table([(each.order, each.count) for each in found.by_order]),
    ]
    return asking.page(found.subject, blocks)


@site_view()
def importance_page(request: Request, site: Site) -> HttpResponse:
    asking = Asking(request, site, Question)
    found = asking.answer(lambda question: system.rank_importance(focus_of(site, question)))
    if found is None:
        return asking.page(None)
    most = None if {"all", "export"} & request.GET.keys() else _SHOWN_EVENTS
    blocks: list[Block] = [
        ranking.importance_figures(found),
        ranking.MEASURES,
        ranking.importance_table(found, node_link(site), most=most),
    ]
    return asking.page(found.subject, blocks, more=bool(most and len(found.events) > most))


@site_view()
def profile_page(request: Request, site: Site) -> HttpResponse:
    asking = Asking(request, site, Question)
    found = asking.answer(lambda question: system.profile(focus_of(site, question)))
    return asking.page(found.subject, profiles.profile_blocks(found)) if found else asking.page(None)


@site_view()
def interval_page(request: Request, site: Site) -> HttpResponse:
    tests = Asking(request, site, Question).answer(
        lambda question: questions.tests_bearing_on(focus_of(site, question))
    )
    asking = Asking(request, site, IntervalQuestion, test=tests[0].code if tests else None)
    found = asking.answer(lambda question: questions.interval_study(site, question))
    return asking.page(found.subject, intervals.node_interval_blocks(found)) if found else asking.page(None)


@site_view()
def component_page(request: Request, site: Site) -> HttpResponse:
    asking = Asking(request, site, ComponentQuestion)
    found = asking.answer(lambda question: questions.component_study(site, question))
    return asking.page(found.intervals.subject, _component_blocks(found)) if found else asking.page(None)


@site_view("analyse")
def band_page(request: Request, site: Site) -> HttpResponse:
    def check(inputs: BandInputs) -> None:
        focus_of(site, Question(node=inputs.node, model=inputs.model, years=inputs.years))

    return launch(
        request,
        BAND,
        site=site,
        initial={name: request.GET.get(name) or None for name in ("node", "model", "years")},
        intro="Ratings and handbook figures are uncertain. This samples them and draws a band around the trend, by "
        "the site's own logic. The site's and the part's pages show it until the site next changes.",
        check=check,
        template="reliability/system/band.html",
        extra={"tabs": tabs(request, site, "system-band")},
    )


def _component_blocks(study: questions.ComponentStudy) -> Iterator[Block]:
    yield from components.performance_blocks(study.performance)
    if study.states:
        yield components.state_chart(study.states)
    yield from intervals.component_interval_blocks(study.intervals)


def _focus(request: Request, site: Site) -> system.Focus:
    """For a download, which has no form to show an error in."""
    asking = Asking(request, site, Question)
    return focus_of(site, asking.question or schema.load(Question, asking.form.data()))


def _file_name(site: Site, subject: system.Subject) -> str:
    return f"{site.code} {subject.node} {subject.scenario or ''} {subject.model} {subject.as_of}"
