"""What a site must say before rules can apply to it: which nodes they are about, and what its test types prove."""

import re
from dataclasses import dataclass, replace

from apps.description import schema
from apps.description.scalars import Code
from apps.description.site import Site
from apps.description.validation import check_nodes_exist
from apps.errors import InputError, within
from apps.programme.compliance.rules import TestKind

_GATE = re.compile(r"gate-\d+")
_DRY_TEST = "stoplog"


@dataclass(frozen=True, kw_only=True)
class Equipment:
    gates: tuple[Code, ...] = ()
    standby: tuple[Code, ...] = ()
    no_standby: bool = False  # someone has said that there is none, as against nobody having named it
    spill_tests: tuple[Code, ...] = ()
    full_travel_tests: tuple[Code, ...] = ()
    load_tests: tuple[Code, ...] = ()
    exempt_from: tuple[Code, ...] = ()  # rule sets; all others apply

    def check(self) -> None:
        if self.no_standby and self.standby:
            raise InputError("no_standby", "standby power is named too; choose one or the other")
        if _DRY_TEST in self.spill_tests:
            raise InputError("spill_tests", "a test behind stoplogs is dry, so it spills no water")
        for name in ("gates", "standby", "spill_tests", "full_travel_tests", "load_tests", "exempt_from"):
            with within(name):
                schema.require_unique("code", getattr(self, name))

    def nodes_for(self, kind: TestKind) -> tuple[str, ...]:
        return self.standby if kind == "load" else self.gates

    def tests_for(self, kind: TestKind) -> tuple[str, ...]:
        return {"spill": self.spill_tests, "full-travel": self.full_travel_tests, "load": self.load_tests}[kind]


def default_equipment(site: Site) -> Equipment:
    """From the codes that the builder gives. A test type of any other code proves nothing until someone says so."""
    nodes = [site.hierarchy.nodes[code] for code in site.hierarchy.order]

    def known(*codes: str) -> tuple[str, ...]:
        return tuple(code for code in codes if code in site.test_index)

    return Equipment(
        gates=tuple(node.code for node in nodes if _GATE.fullmatch(node.code) or node.parent == "gates"),
        standby=tuple(
            node.code
            for node in nodes
            if node.code == "generator" or (node.table or "").partition("@")[0] == "emergency-generator"
        ),
        spill_tests=known("partial-lift", "full-travel"),
        full_travel_tests=known(_DRY_TEST, "full-travel"),
        load_tests=known("generator-load"),
    )


def brought_up_to_date(chosen: Equipment, defaults_then: Equipment, site: Site) -> Equipment:
    """A gate or generator that was added after the choice comes under the rules without being asked for."""
    now = default_equipment(site)

    def nodes(name: str) -> tuple[str, ...]:
        wanted = {*getattr(chosen, name), *(set(getattr(now, name)) - set(getattr(defaults_then, name)))}
        return tuple(code for code in site.hierarchy.order if code in wanted)

    tests = {
        name: tuple(code for code in getattr(chosen, name) if code in site.test_index)
        for name in ("spill_tests", "full_travel_tests", "load_tests")
    }
    standby = nodes("standby")
    updated = replace(chosen, gates=nodes("gates"), standby=standby, no_standby=chosen.no_standby and not standby)
    return schema.revise(updated, tests)


def check_equipment(equipment: Equipment, site: Site) -> None:
    check_nodes_exist(site, "gates", equipment.gates)
    check_nodes_exist(site, "standby", equipment.standby)
    for name in ("spill_tests", "full_travel_tests", "load_tests"):
        for code in getattr(equipment, name):
            if code not in site.test_index:
                raise InputError(name, schema.unknown("test type", code, site.test_index))
