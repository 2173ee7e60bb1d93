"""The labels, help and choices of a node's form."""

from dataclasses import replace

from apps.assets import branches, provenance
from apps.assets.catalogue import tables_for
from apps.description.handbook import k_factors
from apps.description.nodes import Node
from apps.web.forms import Options

from . import library, words
from .editing import CODE, FIXED_CODE, Editor

_PLACE = ("name", "parent", "needs", "weight", "essential", "code")
_COMPONENT = (
    *("table", "design_life_years", "installed"),
    *("model", "part", "life_years", "distribution", "shape", "duty", "k1", "k2", "k3", "more_k"),
    *("stages", "skip", "repair_to", "tests", "test_reading"),
    *("start_failure", "repair_hours", "replace_at_age_years", "replace_above"),
)
_LAST = ("depends_on", "added", "note", "source")

# Field → the field that decides whether it shows, and the values for which it does.
SHOWN_WHEN = {
    **{name: ("model", ["curve"]) for name in ("part", "life_years")},
    **{name: ("model", ["curve", "six-state"]) for name in ("duty", "k1", "k2", "k3", "more_k")},
    **{name: ("model", ["six-state"]) for name in ("stages", "skip", "repair_to")},
    "shape": ("distribution", ["weibull"]),
}


def shown_fields(editor: Editor, node: Node, *, component: bool) -> tuple[str, ...]:
    unwanted = set() if node.parent else {"parent", "weight", "essential", "added", "depends_on"}
    if not editor.base.hierarchy.children.get(node.code):
        unwanted.add("needs")
    return tuple(name for name in (*_PLACE, *(_COMPONENT if component else ()), *_LAST) if name not in unwanted)


def parents(editor: Editor, node: Node) -> dict[str, str]:
    tree = editor.base.hierarchy
    inside = set(tree.below(node.code)) if node.code in tree.nodes else set()
    found = editor.nodes(code for code in tree.order if code not in inside and branches.can_hold(tree, code))
    return found | ({node.parent: tree.labels[node.parent]} if node.parent else {})


def node_options(editor: Editor, node: Node, *, component: bool) -> dict[str, Options]:
    """Each field's help ends with the source of its present value."""
    options = _common(editor, node) | (_component(editor, node) if component else {})
    life = provenance.life_source(node)
    sources = {
        **node.sources,
        "stages" if node.handbook and node.handbook.stages else "life_years": life,
        "duty": provenance.duty_source(node),
        "k1": node.sources.get("k", ""),
        "tests": "; ".join(dict.fromkeys(provenance.efficiency_source(node, test) for test in node.detects)),
    }
    if not node.handbook or not node.handbook.k:
        sources["k1"] = k_factors()[0].source
    if not (node.handbook and node.handbook.stages):
        sources["stages"] = library.SIX_STATES_SOURCE
    for name, source in sources.items():
        if source and name in options:
            options[name] = replace(options[name], help=f"{options[name].help} Source: {source.rstrip('.')}.".strip())
    return options


def _common(editor: Editor, node: Node) -> dict[str, Options]:
    tree = editor.base.hierarchy
    essential = editor.nodes(code for code in tree.children.get(node.code, ()) if tree.nodes[code].essential)
    counts = {str(count): f"At least {count} of {len(essential)}" for count in range(2, len(essential) + 1)}
    others = {code: label for code, label in editor.nodes().items() if code != node.code}
    return {
        "code": FIXED_CODE if node.code in tree.nodes else CODE,
        "parent": Options(label="Part of", choices=parents(editor, node), blank="Choose…"),
        "weight": Options(help="Its share of its group's CI, relative to the others there."),
        "needs": Options(
            label="Works when",
            choices={"all": "All its essential parts work", "any": "Any one of them works", **counts},
        ),
        "essential": Options(help="If not, it counts in the CI but not in availability."),
        "depends_on": Options(
            section="Dependencies",
            folded=not node.depends_on,
            label="Also needs these to work",
            help="Shared things elsewhere in the hierarchy, such as the power supply or a crane.",
            choices={code: tree.labels[code] for code in node.depends_on} | others,
        ),
        "added": Options(
            section="Notes", label="Added to the site on", help="Leave empty if it has always been there."
        ),
        "source": Options(
            label="Source of the values you enter",
            help="Such as a maker's manual. It is kept beside each of them, with your name and the date.",
        ),
    }


def _component(editor: Editor, node: Node) -> dict[str, Options]:
    site, tables = editor.base, {}
    for each in sorted(tables_for(editor.site, editor.request.user), key=lambda each: each.latest.name.casefold()):
        owner = " (this site's)" if each.site else " (ours)" if each.stored else ""
        tables[each.latest.ref] = each.latest.name + owner
    if node.table and node.table not in tables:
        current = site.table_index[node.table]
        tables[node.table] = f"{current.name}, version {current.version}"
    factors = {
        each.code: Options(
            label=f"{each.code.upper()}: {each.name.partition(',')[0].lower()}",
            choices=library.k_choices(each),
            blank="Not applied",
        )
        for each in k_factors()
    }
    upkeep = node.start_failure or node.repair_hours or node.replace_at_age_years or node.replace_above
    return factors | {
        "table": Options(
            section="Condition and age",
            label="Condition table",
            choices=tables,
            help="After a change, its old ratings count until it is next rated.",
        ),
        "design_life_years": Options(
            blank=f"{words.number(site.assumptions.design_life_years)}, as the site",
            help="Sets how fast its CI drifts between inspections.",
        ),
        "installed": Options(label="Installed on", help="If empty, when it was added or the site was commissioned."),
        "model": Options(
            section="Life",
            label="Handbook model",
            choices={"none": "None", "curve": "One curve: working or failed", "six-state": "Six states: a structure"},
            help="It stands in until the part is rated, and gives the handbook figures.",
        ),
        "part": Options(
            label="Handbook library",
            choices={code: pick.label for code, pick in library.picks().items()},
            blank="My own values",
            help="Picking a part fills in its life, shape, duty and source.",
        ),
        "life_years": Options(label="Characteristic life (years)"),
        "distribution": Options(choices={"weibull": "Weibull", "exponential": "Exponential (constant rate)"}),
        "shape": Options(label="Weibull shape", help="Above 1, it wears out."),
        "duty": Options(label="Duty factor", percent=True, help="The share of time that it works."),
        "more_k": Options(label="Further K-factors", blank="None", help="Up to three, such as 1.5; 2"),
        "stages": Options(label="Time in each state", closed=True, help="State 1 is as new, and state 6 is failed."),
        "stages.name": Options(label="From", fixed=True),
        "skip": Options(label="Moves that drop two states", percent=True),
        "repair_to": Options(
            label="A repair leaves it in",
            choices={
                str(state): f"State {state}" + {1: ": as new", 5: ": only just working"}.get(state, "")
                for state in range(1, 6)
            },
        ),
        "tests": Options(section="Tests", label="What each test does for it", closed=True),
        "tests.test": Options(hidden=True),
        "tests.name": Options(label="Test", fixed=True),
        "tests.efficiency": Options(label="Faults found", percent=True, blank="0"),
        "tests.hours": Options(label="Hours out of service", blank="0"),
        "test_reading": Options(
            label="Reading of an imperfect test",
            choices=words.READINGS,
            blank=f"As the site: {site.assumptions.test_reading}",
            help=words.READINGS_HELP,
        ),
        "start_failure": Options(
            section="Starting, repair and replacement",
            folded=not upkeep,
            label="Failure to start",
            percent=True,
            help="The chance on each demand, with no hidden fault.",
        ),
        "repair_hours": Options(label="Repair time (hours)", help="To mend what a planned test finds."),
        "replace_at_age_years": Options(label="Replace at age (years)", blank="Never"),
        "replace_above": Options(
            label="Replace above unavailability", percent=True, blank="Never", help="At the first test past this limit."
        ),
    }
