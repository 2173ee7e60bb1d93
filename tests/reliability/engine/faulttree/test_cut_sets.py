"""Minimal cut sets against truth tables and binomial counts."""

import math
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.errors import InputError
from apps.reliability.engine.faulttree import ORDERS, Gate, TooLargeError, compile_tree, cut_sets, families
from tests.reliability.engine.faulttree.trees import COHERENT, failing_states, random_trees, seeded, spillway


def cut_sets_of(gates, top="top"):
    return cut_sets(compile_tree(gates, [top]), top)


@settings(seeded, max_examples=400)
@given(random_trees() | random_trees(COHERENT), st.sampled_from(ORDERS), st.booleans())
def test_cut_sets_are_the_minimal_failing_rows_of_the_truth_table(tree, order, alone):
    gates, events = tree
    tops = [*gates, "e0"]
    together = compile_tree(gates, tops, order=order)
    for top in tops[-4:]:
        states = failing_states(gates, top, events)
        minimal = [tuple(sorted(state)) for state in states if not any(other < state for other in states)]
        chances = {names: math.prod(events[name] for name in names) for names in minimal}
        found = cut_sets(compile_tree(gates, [top], order=order) if alone else together, top)
        assert found.count == len(minimal)
        assert found.count_by_order() == Counter(map(len, minimal))
        assert found.single_points() == sorted(names[0] for names in minimal if len(names) == 1)
        assert dict(found.most_likely(events, 1000)) == pytest.approx(chances, rel=1e-12, abs=0)
        best = [chance for _, chance in found.most_likely(events, 2)]
        assert best == pytest.approx(sorted(chances.values(), reverse=True)[:2], rel=1e-11, abs=0)


def test_more_cut_sets_than_could_ever_be_listed_are_counted_and_ranked():
    tree = compile_tree(spillway(40, 20), ["top"])
    found = cut_sets(tree, "top")
    # Any 20 of the 40 gates, each by one of its 12 parts; or the grid with the diesel.
    assert found.count_by_order() == {2: 1, 20: math.comb(40, 20) * 12**20}
    assert found.count == 1 + math.comb(40, 20) * 12**20
    worn = {f"part {i}.1.2": 0.5 for i in range(0, 40, 2)}
    ranked = found.most_likely({**dict.fromkeys(tree.events, 0.01), **worn}, 3)
    assert [names for names, _ in ranked[:2]] == [("diesel", "grid"), tuple(sorted(worn))]
    assert [chance for _, chance in ranked] == pytest.approx([1e-4, 0.5**20, 0.5**19 * 0.01], rel=1e-12)


def test_a_top_that_is_always_true_has_the_empty_cut_set_and_one_never_true_has_none():
    gates = {"not a": Gate("not", ("a",)), "top": Gate("or", ("a", "not a")), "never": Gate("and", ("a", "not a"))}
    assert cut_sets_of(gates).most_likely({"a": 0.1}, 5) == [((), 1.0)]
    assert cut_sets_of(gates).single_points() == []
    assert cut_sets_of(gates, "never").count == 0
    assert cut_sets_of(gates, "never").most_likely({"a": 0.1}, 5) == []


def test_a_gate_wider_than_the_recursion_limit_has_its_cut_sets():
    names = tuple(f"e{i}" for i in range(1500))
    assert cut_sets_of({"top": Gate("atleast", names, 2)}).count == math.comb(1500, 2)


def test_ranking_names_an_event_that_has_no_probability():
    with pytest.raises(InputError, match="basic event b: it has no probability"):
        cut_sets_of({"top": Gate("or", ("a", "b"))}).most_likely({"a": 0.1}, 1)


def test_cut_sets_that_outgrow_their_allowance_are_refused(monkeypatch):
    monkeypatch.setattr(families, "MAX_NODES", 100)
    with pytest.raises(TooLargeError, match="minimal cut sets"):
        cut_sets_of({"top": Gate("atleast", tuple(f"e{i}" for i in range(200)), 100)})
