"""The grid of the share of each component's faults that each test finds."""

from dataclasses import dataclass
from decimal import Decimal

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from apps.accounts.access import Request
from apps.assets import branches, merging, provenance
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.assets.services import change_site
from apps.description.nodes import Node, TestType
from apps.description.scalars import Between, to_number
from apps.errors import InputError
from apps.web.responses import paginate

from . import words
from .editing import Editor, tab_page
from .outline import matching

_MOST_BOXES = 600


@dataclass
class Box:
    node: Node
    test: TestType
    text: str
    in_scope: bool
    error: str = ""

    @property
    def name(self) -> str:
        return f"{self.node.code}/{self.test.code}"

    @property
    def source(self) -> str:
        return provenance.efficiency_source(self.node, self.test.code) if self.test.code in self.node.detects else ""


@site_view(to_change="design")
def efficiencies(request: Request, site: Site) -> HttpResponse:
    editor = Editor(request, site, "test-types")
    tree, tests, query = editor.base.hierarchy, editor.base.tests, request.GET.get("q", "").strip()
    codes = matching(editor.base, editor.nodes(tree.components), query)
    page = paginate(request, codes, min(100, _MOST_BOXES // max(len(tests), 1)))
    reached = {test.code: tree.reach(test.scope or [tree.root]) for test in tests}
    rows = {
        code: [_box(request, tree.nodes[code], test, code in reached[test.code]) for test in tests] for code in page
    }
    boxes = [box for row in rows.values() for box in row]
    errors = [] if editor.post is None else _save(editor, boxes)
    if editor.post is not None and not errors:
        messages.success(request, "The efficiencies are saved.")
        return redirect(request.get_full_path())
    context = {
        "rows": [(code, tree.labels[code], row) for code, row in rows.items()],
        "tests": tests,
        "page": page,
        "q": query,
        "errors": errors,
        "editor": editor,
        "alike": "Make the same changes to the like components of the other gates",
    }
    return tab_page(request, site, "test-types", "efficiencies", **context)


def _box(request: Request, node: Node, test: TestType, in_scope: bool) -> Box:
    share = node.detects.get(test.code)
    box = Box(node, test, "" if share is None else words.percent(share).rstrip("%"), in_scope)
    box.text = request.POST.get(box.name, box.text)
    return box


def _save(editor: Editor, boxes: list[Box]) -> list[str]:
    """Save the boxes that were changed, or mark the wrong ones and say what is wrong."""
    tree = editor.base.hierarchy
    changed = []
    for box in boxes:
        try:
            if (share := _share(box.text)) != box.node.detects.get(box.test.code):
                changed.append((box, share))
        except InputError as error:
            box.error = error.cause
    if wrong := [f"{tree.labels[box.node.code]}, {box.test.name}: {box.error}" for box in boxes if box.error]:
        return wrong
    alike = branches.like_parts(tree, editor.site.today) if ":alike" in editor.request.POST else {}
    passed_on = [(code, box, share) for box, share in changed for code in alike.get(box.node.code, ())]
    changes: dict[str, dict[merging.Path, float | None]] = {}
    for code, box, share in [*passed_on, *((box.node.code, box, share) for box, share in changed)]:
        changes.setdefault(code, {})["detects", box.test.code] = share
    try:
        change_site(site=editor.site, change=editor.revise("nodes", changes), actor=editor.request.user)
    except merging.StaleEditError as error:
        by_name = {box.name: box for box in boxes}
        for clash in error.clashes:
            if clashing := by_name.get(f"{clash.code}/{clash.path[-1]}"):
                clashing.error = f"now {words.value(clash.path, clash.theirs)}"
        return [editor.clash_text(clash, named=True) for clash in error.clashes]
    except InputError as error:
        return [words.problem(editor.base, error)]
    return []


def _share(text: str) -> float | None:
    if not text.strip():
        return None
    percent = to_number(text.replace("%", ""))
    Between(0, 100).check(percent)
    return float(Decimal(str(percent)) / 100)
