"""A layout's nodes, each default with its source."""

from dataclasses import replace

from apps.description.handbook import handbook_part
from apps.description.hierarchy import Hierarchy
from apps.description.nodes import Handbook, Node
from apps.description.tables import builtin_tables, index_tables

from .layout import Layout
from .templates import Kind, Row, defaults, hierarchy_template

OWN_DEFAULT = "Gatewatch default"


def build_nodes(layout: Layout) -> tuple[Node, ...]:
    """In outline order."""
    nodes: dict[str, Node] = {}
    for row in hierarchy_template().rows:
        if row.when and row.when not in layout.choices:
            continue
        pattern = _component(row) if row.kind else _group(row)
        for values in layout.expand(row.code):
            code, parent = row.code.format_map(values), row.parent and row.parent.format_map(values)
            if parent is None or parent in nodes:
                nodes[code] = replace(pattern, code=code, name=row.name.format_map(values), parent=parent)
    if layout.gates_needed and layout.gates_needed < layout.gates:
        nodes["gates"] = replace(nodes["gates"], needs=layout.gates_needed)
    outline = (nodes[code] for code in Hierarchy(nodes.values()).order)
    return tuple(replace(node, depends_on=tuple(filter(nodes.__contains__, node.depends_on))) for node in outline)


def _group(row: Row) -> Node:
    sources = {}
    if row.parent:
        published = hierarchy_template().weight_source if row.weight != 1 else f"{OWN_DEFAULT}: equal weights"
        sources["weight"] = row.weight_source or published
    if row.inessential:
        sources["essential"] = f"{OWN_DEFAULT}: {row.inessential}"
    return Node(
        code=row.code,
        name=row.name,
        weight=row.weight,
        needs=row.needs,
        essential=not row.inessential,
        depends_on=row.depends_on,
        sources=sources,
    )


def _component(row: Row) -> Node:
    node = _group(row)
    kind = next(kind for kind in defaults().kinds if kind.code == row.kind)
    life_years, shape, source = _curve(row, kind)
    life_source = source if kind.duty == 1 else f"{source}; {defaults().duty_source}"
    table_source = index_tables(builtin_tables())[row.table or ""].source or OWN_DEFAULT
    return replace(
        node,
        table=row.table,
        shape=shape,
        detects=kind.detects,
        handbook=Handbook(life_years=life_years, duty=kind.duty, source=life_source),
        sources={**node.sources, "table": table_source, "shape": source, "detects": kind.detects_source},
    )


def _curve(row: Row, kind: Kind) -> tuple[float | None, float, str]:
    """Weibull life in years, shape, and where they come from."""
    if row.part:
        part = handbook_part(row.part)
        return part.life_years, part.shape, part.source
    if row.rate:
        return round(1 / row.rate, 1), 1, f"{hierarchy_template().rate_source}: {row.rate:g} failures a year"
    return kind.life_years, kind.shape, f"{OWN_DEFAULT}: the handbook library has no such part"
