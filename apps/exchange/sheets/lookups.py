"""The sheets that follow a template and list what its cells can name."""

from apps.description.site import Site
from apps.description.tables import Table
from apps.tabular import Sheet


def tables_in_use(site: Site) -> list[Table]:
    tables = (site.table_index[node.table] for node in site.nodes if node.table)
    return list({table.ref: table for table in tables}.values())


def node_sheet(site: Site) -> Sheet:
    tree = site.hierarchy
    rows = [[code, tree.labels[code], tree.nodes[code].table] for code in tree.order]
    return Sheet("Components", ["code", "name", "rated against"], rows)


def states_sheet(site: Site) -> Sheet:
    rows = [
        [table.ref, each.code, each.name, state.code, state.text, *state.ci]
        for table in tables_in_use(site)
        for each in table.indicators
        for state in each.states
    ]
    return Sheet("States", ["table", "indicator", "indicator name", "state", "state text", "ci low", "ci high"], rows)
