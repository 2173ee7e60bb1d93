"""Random small trees against their truth tables, to a relative 1e-12 however small the probability."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.reliability.engine.faulttree import ORDERS, building, compile_tree
from tests.reliability.engine.faulttree.trees import COHERENT, chance_of, exact, failing_states, random_trees, seeded

any_tree = random_trees() | random_trees(COHERENT)


def close_to(expected):
    return pytest.approx(expected, rel=1e-12, abs=0)


@seeded
@given(any_tree, st.sampled_from(ORDERS), st.data())
def test_any_choice_of_targets_has_the_probabilities_of_the_truth_table(tree, order, data):
    gates, events = tree
    targets = data.draw(st.just(list(gates)) | st.lists(st.sampled_from([*reversed(gates), *events]), min_size=1))
    results = compile_tree(gates, targets, order=order).probabilities(events)
    assert results == {name: close_to(exact(gates, name, events)) for name in targets}


@seeded
@given(any_tree, st.booleans(), st.data())
def test_conditionals_are_those_of_the_truth_table(tree, alone, data):
    gates, events = tree
    target = data.draw(st.sampled_from([*reversed(gates), "e0"]))
    compiled = compile_tree(gates, [target] if alone else [*gates, target])
    states = failing_states(gates, target, events)
    results = compiled.conditionals(target, events)
    assert set(results) == set(compile_tree(gates, [target]).events)
    for name, pair in results.items():
        assert pair == tuple(close_to(chance_of(states, {**events, name: state})) for state in (0, 1))


@seeded
@given(any_tree)
def test_oxidd_builds_the_same_functions_as_python(tree):
    gates, events = tree
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(building, "PYTHON_STEPS", -1)
        results = compile_tree(gates, gates).probabilities(events)
    assert results == {name: close_to(exact(gates, name, events)) for name in gates}
