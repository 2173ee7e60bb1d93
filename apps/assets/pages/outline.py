"""The hierarchy as an outline."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from urllib.parse import urlencode

from django.http import Http404, HttpResponse
from django.urls import reverse

from apps.accounts.access import Request
from apps.assets import branches, provenance
from apps.assets.access import site_view
from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description.nodes import Node
from apps.description.site import Site as SiteDescription
from apps.presentation.blocks import Cell, Column, Table
from apps.presentation.text import day
from apps.web.responses import paginate
from apps.web.tables import requested_table

from . import words
from .editing import tab_page, version_in
from .tables import table_url

_ROWS = 200

Cite = Callable[[str], str]


@site_view()
def structure(request: Request, site: Site) -> HttpResponse:
    version = version_in(request.GET, "version", site.structure_version)
    description = structure_of(site, version)
    tree, query = description.hierarchy, request.GET.get("q", "").strip()
    top = request.GET.get("under") or tree.root
    if top not in tree.nodes:
        raise Http404
    present = tree.in_service(site.today)
    codes = [code for code in tree.below(top) if code in present or "retired" in request.GET]
    if query:
        wanted = {each for code in matching(description, codes, query) for each in tree.lineage(code)}
        codes = [code for code in codes if code in wanted]
    outline = _Outline(request, site, description, top)
    if download := "export" in request.GET and requested_table(
        request, [outline.table(codes, lambda text: f" [{text}]")]
    ):
        return download
    if not query:
        codes = outline.upper_levels(codes)
    page = paginate(request, codes, _ROWS)
    cited: dict[str, int] = {}
    table = outline.table(page, lambda text: f"\u00a0[{cited.setdefault(text, len(cited) + 1)}]")
    context = {
        "table": table,
        "sources": list(cited),
        "page": page,
        "q": query,
        "earlier": version if version != site.structure_version else None,
        "above": [tree.nodes[code] for code in tree.lineage(top)][::-1] if top != tree.root else [],
        "components": words.count(sum(code in present for code in tree.components), "component"),
        "retired": len(tree.nodes) - len(present),
        "top": top,
        "last_gate": next(reversed(branches.gates(description, site.today)), None),
    }
    return tab_page(request, site, "structure", "structure", **context)


def matching(description: SiteDescription, codes: Iterable[str], query: str) -> list[str]:
    """The nodes that have every word of the query in their label, code, table or sources."""
    tree, wanted = description.hierarchy, query.casefold().split()

    def text(node: Node) -> str:
        return f"{tree.labels[node.code]} {node.code} {node.table or ''}".casefold()

    def cited(node: Node) -> str:
        return "\n".join([*node.sources.values(), provenance.life_source(node)]).casefold()

    nodes = [tree.nodes[code] for code in codes]
    found = [node.code for node in nodes if all(word in text(node) for word in wanted)]
    return found or [node.code for node in nodes if query.casefold() in cited(node)]


class _Outline:
    def __init__(self, request: Request, site: Site, description: SiteDescription, top: str) -> None:
        self.site, self.description, self.tree = site, description, description.hierarchy
        self.present = self.tree.in_service(site.today)
        self.kept = {name: request.GET[name] for name in ("retired", "version") if name in request.GET}
        self.folded: set[str] = set()
        self.depth = {top: 0}
        for code in self.tree.below(top)[1:]:
            self.depth[code] = self.depth[self.tree.nodes[code].parent or top] + 1
        self.local = set(site.local_tables.values_list("code", flat=True))
        self.node_url = reverse("structure-node", args=[site.code, "-"]).removesuffix("-/")

    def upper_levels(self, codes: list[str]) -> list[str]:
        """As many whole levels as fit one page. The groups of the last one open on a page of their own."""
        sizes = Counter(self.depth[code] for code in codes)
        last, shown = 1, sizes[0] + sizes[1]
        while sizes[last + 1] and shown + sizes[last + 1] <= _ROWS:
            last += 1
            shown += sizes[last]
        self.folded = {code for code in codes if self.depth[code] == last and self.tree.children[code]}
        return [code for code in codes if self.depth[code] <= last]

    def table(self, codes: Iterable[str], mark: Cite) -> Table:
        def cite(source: str) -> str:
            return mark(source) if source else ""

        return Table(
            title="Hierarchy",
            columns=["Part and logic", Column("Weight", numeric=True), "Condition table", "Life", "Tests find"],
            rows=[self._row(self.tree.nodes[code], cite) for code in codes],
            empty="No part matches. Try fewer words, or show the retired parts.",
        )

    def _row(self, node: Node, cite: Cite) -> list[Cell | str]:
        group = not self.tree.is_component(node.code)
        gone = "" if node.code in self.present else f"Retired {day(node.retired)}" if node.retired else "Retired"
        name = Cell(
            node.name,
            url=f"{self.node_url}{node.code}/",
            detail=". ".join(filter(None, [gone, *self._logic(node, cite)])),
            strong=group,
            indent=self.depth[node.code],
            tone="muted" if gone else "",
        )
        weight = words.number(node.weight) + cite(node.sources.get("weight", "")) if node.parent else ""
        if node.code in self.folded:
            inside = words.count(len(self.tree.components_below(node.code)), "component")
            opener = Cell(f"Open its {inside}", url=f"?{urlencode(self.kept | {'under': node.code})}")
            return [name, weight, opener, "", ""]
        if group:
            return [name, weight, "", "", ""]
        return [name, weight, self._table(node, cite), _life(node, cite), self._tests(node, cite)]

    def _logic(self, node: Node, cite: Cite) -> list[str]:
        children = [self.tree.nodes[code] for code in self.tree.children[node.code] if code in self.present]
        lines = [words.logic(node.needs, sum(child.essential for child in children))] if children else []
        if not node.essential:
            lines.append("Not essential" + cite(node.sources.get("essential", "")))
        relies = words.some(self.tree.labels[code] for code in node.depends_on)
        return [*lines, f"Depends on {relies}"] if relies else lines

    def _table(self, node: Node, cite: Cite) -> Cell:
        if not node.table:
            return Cell("None", tone="" if node.handbook else "warning")
        table = self.description.table_index[node.table]
        name = table.name + f", version {table.version}" * (table.version > 1)
        url = table_url(table, self.site if table.code in self.local else None)
        return Cell(name + cite(node.sources.get("table") or table.source), url=url)

    def _tests(self, node: Node, cite: Cite) -> Cell:
        by_source = defaultdict(list)
        for test in self.description.tests:
            if share := node.detects.get(test.code):
                by_source[provenance.efficiency_source(node, test.code)].append(
                    f"{test.code}\u00a0{words.percent(share)}"
                )
        text = "; ".join(", ".join(shares) + cite(source) for source, shares in by_source.items())
        return Cell("", detail=text) if text else Cell("No test", tone="warning")


def _life(node: Node, cite: Cite) -> Cell:
    shape = "Exponential" if node.shape == 1 else f"Shape {words.number(node.shape)}"
    shape += cite(node.sources.get("shape", ""))
    if not (handbook := node.handbook):
        return Cell(shape)
    life = f"{words.number(handbook.life_years)} years" if handbook.life_years else "Six states"
    life += cite(provenance.life_source(node))
    details = [shape]
    if handbook.duty < 1:
        details.append(f"duty\u00a0{words.percent(handbook.duty)}{cite(provenance.duty_source(node))}")
    if handbook.k:
        details.append(f"K\u00a0{'×'.join(map(words.number, handbook.k))}{cite(node.sources.get('k', ''))}")
    return Cell(life, detail=", ".join(details))
