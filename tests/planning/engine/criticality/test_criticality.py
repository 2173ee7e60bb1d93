"""Numbers are from ERDC TR-05-3, unless a test says otherwise."""

import itertools

import numpy as np
import pytest
from scipy.stats import chi2

from apps.description.tables import builtin_tables
from apps.errors import InputError
from apps.planning.engine.criticality import (
    CriticalityInputs,
    FailureMode,
    Pool,
    Worksheet,
    assess_criticality,
    class_weight,
    relative_risk,
    starter_worksheets,
    zero_failure_rate,
)
from apps.planning.engine.criticality.worksheets import _starters
from apps.reliability.engine.faulttree import Gate, compile_tree, cut_sets
from tests.planning.engine import small_sites as sites
from tests.planning.engine.small_sites import TODAY, lift, random_part, two_gates

TURBINE = tuple(
    FailureMode(name=name, share=share, effect_probability=effect)
    for name, share, effect in [("Bearing", 0.5, 0.1), ("Stator", 0.2, 0.2), ("Governor", 0.3, 1)]
)
# Figures 7 and 9, as sections 4.1.2 and 4.2.2 use them: code, parent, weight, class, and rate or logic.
ELECTRICAL = [
    ("power", "site", 0.7, "2R3", "any"),
    ("source", "power", 0.8, "2R3", "any"),
    ("turbines", "source", 0.6, "2R3", "any"),
    ("turbine-1", "turbines", 0.5, "2R4", 1.2e-6),
    ("turbine-2", "turbines", 0.5, "2R4", 1.2e-6),
    ("transmission", "source", 0.4, "2R3", "any"),
    ("lines", "transmission", 0.6, "2R4", 0.2e-6),
    ("substation", "transmission", 0.4, "2R3", 0.3e-6),
    ("emergency", "power", 0.2, "2/2", 0.4e-6),
    ("controls", "site", 0.2, "2R3", 0.2e-6),
    ("motor", "site", 0.1, "2R4", 0.1e-6),
]


def nodes_of(site, **inputs):
    return {node.code: node for node in assess_criticality(site, TODAY, CriticalityInputs(**inputs)).nodes}


@pytest.fixture(scope="module")
def electrical():
    nodes = [
        {"code": code, "parent": parent, "weight": weight, "needs": "any" if last == "any" else "all"}
        for code, parent, weight, _, last in ELECTRICAL
    ]
    sheets = tuple(
        Worksheet(component=code, rate_per_hour=rate, modes=TURBINE if code.startswith("turbine") else ())
        for code, *_, rate in ELECTRICAL
        if rate != "any"
    )
    classes = {code: name for code, _, _, name, _ in ELECTRICAL}
    return assess_criticality(sites.site(nodes), TODAY, CriticalityInputs(worksheets=sheets, classes=classes))


def test_the_turbine_generator_matches_table_2(electrical):
    modes = {mode.name: mode.index for mode in electrical.modes if mode.component == "turbine-1"}
    assert modes == pytest.approx({"Bearing": 60e-6, "Stator": 48e-6, "Governor": 360e-6})
    assert [mode.index for mode in electrical.modes] == sorted((mode.index for mode in electrical.modes), reverse=True)


def test_the_indices_roll_up_as_in_section_4_1_2(electrical):
    printed = {"turbine-1": 468, "turbines": 468, "transmission": 240, "source": 376, "power": 380, "site": 316}
    found = {node.code: node.index * 1e6 for node in electrical.nodes if node.code in printed}
    assert found == pytest.approx(printed, abs=1.5)  # the report truncates at each step


def test_the_weighted_failures_match_section_4_2_2(electrical):
    printed = {"turbine-1": 0.0012, "turbines": 1.44e-18, "transmission": 6e-17, "source": 8.64e-41}
    printed |= {"power": 34.56e-50, "site": 2e-7}
    found = {node.code: node.failure for node in electrical.nodes if node.code in printed}
    assert found == pytest.approx(printed, rel=3e-3, abs=0)
    assert electrical.ranking[:3] == ("emergency", "substation", "controls")
    assert sites.stored(electrical) == electrical


def test_class_weights_match_table_6():
    table = {"1/1": 0.99, "1R2": 0.9, "1R3": 0.7, "1R4": 0.49, "2/2": 0.01, "2R3": 1e-3, "2R4": 1e-6, "3/3": 1e-3}
    assert {name: class_weight(name) for name in table} == pytest.approx(table)


def test_a_rate_from_no_failures_follows_the_chi_square():
    assert zero_failure_rate(1000) == pytest.approx(1.386 / 2000, rel=3e-4)
    assert zero_failure_rate(1000, 0.9) == pytest.approx(chi2.ppf(0.9, 2) / 2000)


def test_relative_risks_match_table_8():
    probabilities = [0.99, 0.5, 0.2, 0.1, 0.01, 0.001, 0.0001]
    for failures, damages, printed in [
        ([1e-4, 0.01, 0.1, 0.2, 0.5, 0.9, 0.99], [0.1, 0.2, 0.5, 1, 2, 3, 5], (44_204.9, 1.13395e14)),
        ([1e-5, 0.001, 0.01, 0.1, 0.5, 0.9, 0.99], [0.2, 0.5, 0.7, 2, 4, 7, 15], (49_436.98, 2.09492e15)),
    ]:
        rows = zip(probabilities, failures, damages, strict=True)
        pools = tuple(Pool(probability=p, failure_probability=f, damage=d * 1e6) for p, f, d in rows)
        found = assess_criticality(two_gates(), TODAY, CriticalityInputs(pools=pools))
        assert (found.relative_risk, found.averse_relative_risk) == pytest.approx(printed, rel=1e-5)
    # Chapter 5 prints $100,000 for this.
    assert relative_risk([Pool(probability=1, failure_probability=1e-2, damage=1e6)]) == pytest.approx(10_000)


def test_every_class_is_proposed_from_the_cut_sets():
    def group(code, size, **more):
        return [{"code": code, "needs": "any", **more}, *({"code": f"{code}-{n}", "parent": code} for n in range(size))]

    nodes = [{"code": "rope"}, {"code": "lamp", "essential": False}, *group("pair", 2), *group("trio", 3)]
    nodes += [*group("remote", 1, essential=False), *group("link", 2, essential=False)]
    sheet = Worksheet(component="trio-1", passes_redundancy_screen=True)
    found = nodes_of(sites.site(nodes), worksheets=(sheet,))
    expected = {"rope": "1/1", "pair-0": "1R2", "trio-0": "1R3", "remote-0": "2/2", "link-0": "2R3", "lamp": "3/3"}
    assert {code: found[code].criticality_class for code in expected} == expected
    assert {code for code, node in found.items() if node.is_component and not node.critical} == {"lamp", "trio-1"}


def test_shared_power_is_one_event_and_a_gate_can_be_the_top():
    whole, by_gate = nodes_of(two_gates()), nodes_of(two_gates(), gates=("gate-1",))
    assert [whole[code].criticality_class for code in ("grid", "gears-1", "power")] == ["1R2", "1R2", "1/1"]
    assert [by_gate[code].criticality_class for code in ("gears-1", "gears-2")] == ["1/1", "3/3"]


@pytest.mark.parametrize("seed", range(20))
def test_smallest_orders_agree_with_the_listed_cut_sets(seed):
    random, names, gates = np.random.default_rng(seed), [f"e{each}" for each in range(8)], {}
    for number in range(6):
        gates[f"g{number}"] = Gate(
            "atleast", tuple(map(str, random.choice(names, 3, replace=False))), int(random.integers(1, 4))
        )
        names.append(f"g{number}")
    sets = cut_sets(compile_tree(gates, ["g5"]), "g5")
    listed = sorted((events for events, _ in sets.most_likely(dict.fromkeys(names, 0.1), 999)), key=len, reverse=True)
    assert sets.smallest_orders() == {event: len(events) for events in listed for event in events}


def test_rates_come_from_the_best_source_there_is():
    nodes = [random_part("pump", 10), {"code": "relay", "detects": {"lift": 1}}, {"code": "fuse"}, {"code": "pin"}]
    done = [{"date": date, "test": "lift"} for date in ("2020-01-01", "2024-01-01")]
    sheet = Worksheet(component="fuse", service_hours=50_000, failures=2)
    found = nodes_of(sites.site(nodes, tests=[lift()], tests_performed=done), worksheets=(sheet,))
    rates = [found[code].rate_per_hour for code in ("pump", "relay", "fuse")]
    assert rates == pytest.approx([1 / 87_660, 1.386 / 2 / (4 * 8766), 1 / 25_000], rel=1e-3)
    assert (found["pin"].rate_per_hour, found["pin"].incomplete, found["site"].incomplete) == (None, True, True)


def test_a_mode_may_be_critical_where_its_component_is_not():
    modes = (FailureMode(name="Dims", share=0.9), FailureMode(name="Trips the board", criticality_class="1/1"))
    site = sites.site([{"code": "rope"}, {"code": "lamp", "essential": False}])
    found = assess_criticality(site, TODAY, CriticalityInputs(worksheets=(Worksheet(component="lamp", modes=modes),)))
    assert "lamp" in found.critical_items
    assert [mode.share for mode in found.modes if mode.component == "lamp"] == pytest.approx([0.9, 0.1])


def test_every_built_in_table_starts_with_modes_and_every_starter_names_a_real_table():
    codes = {table.code for table in builtin_tables()}
    sheets = starter_worksheets(sites.site([{"code": code, "table": code} for code in codes]), TODAY)
    assert len(sheets) == len(codes)
    assert all(mode.cause and mode.effect for mode in itertools.chain(*(sheet.modes for sheet in sheets)))
    assert {key[6:] for key in _starters() if key.startswith("table ")} <= codes


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"worksheets": (Worksheet(component="grid", modes=TURBINE[:2]),)}, "must add up to 1, not 0.7"),
        ({"worksheets": (Worksheet(component="power"),)}, "is a group"),
        ({"worksheets": (Worksheet(component="grid"),) * 2}, "given twice"),
        ({"worksheets": (Worksheet(component="grid", failures=1),)}, "service_hours: is required"),
        ({"classes": {"grid": "2R2"}}, "is not a class"),
        ({"gates": ("gate-9",)}, "gates: unknown node"),
    ],
)
def test_bad_input_is_refused_with_its_cause(inputs, message):
    with pytest.raises(InputError, match=message):
        nodes_of(two_gates(), **inputs)
