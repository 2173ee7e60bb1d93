"""The sheet on which a user costs candidate repairs. A cell left empty is work that is not on offer."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from apps.assets.models import Site
from apps.assets.selectors import structure_of
from apps.description import schema
from apps.errors import InputError
from apps.planning.candidates import site_candidates
from apps.planning.engine.common import Money, listed
from apps.planning.engine.whatif import RepairOption

_KINDS = ("repair", "replace")


@dataclass
class Amount:
    """One box for a sum of money."""

    name: str
    label: str
    text: str
    error: str = ""

    def value(self) -> float | None:
        try:
            return schema.load(Money, self.text) if self.text.strip() else None
        except InputError as error:
            self.error = error.cause
            return None


@dataclass
class Row:
    nodes: tuple[str, ...]
    label: str
    reasons: Sequence[str]
    costs: dict[str, Amount]  # by kind of work


@dataclass
class SiteSheet:
    site: Site
    failure_cost: Amount
    rows: list[Row] = field(default_factory=list)
    others: dict[str, str] = field(default_factory=dict)  # the parts that can be added


def as_typed(inputs: Mapping[str, Any]) -> dict[str, str]:
    """The boxes of an earlier run's sheet."""
    costs = {f"{it['kind']}:{it['site']}:{','.join(it['nodes'])}": it["cost"] for it in inputs.get("options", ())}
    costs |= {f"failure:{code}": cost for code, cost in inputs.get("failure_costs", {}).items()}
    return {name: str(cost) for name, cost in costs.items()}


def site_sheet(site: Site, typed: Mapping[str, str]) -> SiteSheet:
    """The site's candidates, then whatever else has been costed or has just been added."""
    tree = structure_of(site).hierarchy
    present = tree.in_service(site.today)
    reasons = {each.node: each.reasons for each in site_candidates(site)}
    boxes = (name.split(":") for name in typed if name.count(":") == 2)
    keys = [*reasons, *(key for _, code, key in boxes if code == site.code), typed.get(f"add:{site.code}", "")]

    def amount(name: str, label: str) -> Amount:
        return Amount(name, label, typed.get(name, ""))

    sheet = SiteSheet(site, amount(f"failure:{site.code}", f"Cost of a failure at {site.name}"))
    for key in dict.fromkeys(keys):
        if present.issuperset(nodes := tuple(key.split(","))):
            label = listed(tree.labels[code] for code in nodes)
            costs = {it: amount(f"{it}:{site.code}:{key}", f"Cost to {it} {label} at {site.name}") for it in _KINDS}
            sheet.rows.append(Row(nodes, label, reasons.get(key, ()), costs))
    sheet.others = {code: tree.labels[code] for code in tree.order if code in present and code not in keys}
    return sheet


def read_sheets(sheets: Sequence[SiteSheet]) -> tuple[tuple[RepairOption, ...], dict[str, float]]:
    """The work that has a cost, and each site's cost of failure. A faulty box is marked."""
    options = tuple(
        RepairOption(site=sheet.site.code, nodes=row.nodes, kind=kind, cost=cost)  # type: ignore[arg-type]
        for sheet in sheets
        for row in sheet.rows
        for kind, amount in row.costs.items()
        if (cost := amount.value()) is not None
    )
    costed = [sheet for sheet in sheets if any(option.site == sheet.site.code for option in options)]
    failure_costs = {it.site.code: cost for it in costed if (cost := it.failure_cost.value()) is not None}
    for sheet in costed:
        if failure_costs and not sheet.failure_cost.text.strip():
            sheet.failure_cost.error = "give one for every site that has work costed, or for none"
    if faulty := next((amount for amount in _amounts(sheets) if amount.error), None):
        raise InputError(faulty.label, faulty.error)
    if not options:
        raise InputError("", "give the cost of at least one repair or replacement")
    return options, failure_costs


def _amounts(sheets: Sequence[SiteSheet]) -> Iterator[Amount]:
    for sheet in sheets:
        yield sheet.failure_cost
        for row in sheet.rows:
            yield from row.costs.values()
