"""Importance measures against truth tables and closed forms."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.description import schema
from apps.errors import InputError
from apps.reliability.engine.faulttree import Gate, Importance, compile_tree, importance, measures
from tests.reliability.engine.faulttree.trees import COHERENT, chance_of, failing_states, random_trees, seeded


def importance_of(gates, events, weights=None):
    return importance(compile_tree(gates, ["top"]), "top", events, weights)


def ratio(above, below):
    return pytest.approx(above / below, rel=1e-11) if below else None if above else 1


@seeded
@given(random_trees() | random_trees(COHERENT), st.data())
def test_the_measures_are_those_of_the_truth_table(tree, data):
    gates, events = tree
    top = data.draw(st.sampled_from(list(reversed(gates))))
    states = failing_states(gates, top, events)
    total = chance_of(states, events)
    for name, found in importance(compile_tree(gates, gates), top, events).items():
        never, certain = (chance_of(states, {**events, name: state}) for state in (0, 1))
        assert found.probability == events[name]
        assert found.birnbaum == pytest.approx(certain - never, rel=1e-11, abs=1e-13 * never)
        assert found.fussell_vesely == pytest.approx(1 - never / total if total else 0, rel=1e-11, abs=1e-13)
        assert found.risk_achievement == ratio(certain, total)
        assert found.risk_reduction == ratio(total, never)


def test_an_event_in_every_cut_set_has_an_infinite_risk_reduction_that_survives_json():
    gates = {"top": Gate("or", ("ab", "ac")), "ab": Gate("and", ("a", "b")), "ac": Gate("and", ("a", "c"))}
    found = importance_of(gates, {"a": 0.1, "b": 0.2, "c": 0.3})
    assert list(found) == ["a", "c", "b"]
    assert (found["a"].risk_reduction, found["a"].fussell_vesely) == (None, 1)
    assert found["a"].risk_achievement == pytest.approx(10, rel=1e-14)
    assert schema.load(Importance, json.loads(json.dumps(schema.dump(found["a"]), allow_nan=False))) == found["a"]


def test_an_event_in_no_cut_set_has_exactly_no_importance():
    gates = {"top": Gate("or", ("a", "absorbed")), "absorbed": Gate("and", ("a", "bc")), "bc": Gate("or", ("b", "c"))}
    found = importance_of(gates, {"a": 0.1, "b": 0.37, "c": 0.71})
    assert found["b"] == Importance(
        probability=0.37, birnbaum=0, fussell_vesely=0, risk_achievement=1, risk_reduction=1
    )


@pytest.mark.parametrize("cells", [2, 1000])
def test_over_time_the_conditional_probabilities_are_averaged_and_not_the_events(monkeypatch, cells):
    monkeypatch.setattr(measures, "WORKING_CELLS", cells)
    gates = {"top": Gate("or", ("ab", "c")), "ab": Gate("and", ("a", "b"))}
    events = {"a": np.array([0.0, 0.4]), "b": np.array([0.1, 0.5]), "c": 0.5}
    found = importance_of(gates, events, np.array([1.0, 3.0]))["a"]
    # By hand: P = (0.5 + 3 * 0.6) / 4, P0 = 0.5 and P1 = (0.55 + 3 * 0.75) / 4.
    expected = (0.3, 0.2, 0.075 / 0.575, 0.7 / 0.575, 0.575 / 0.5)
    assert tuple(vars(found).values()) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("weights", [[0.0, 0.0], [-1.0, 2.0], [np.nan, 1.0], []])
def test_weights_that_make_no_average_are_refused(weights):
    with pytest.raises(InputError, match="weights"):
        importance_of({"top": Gate("or", ("a", "b"))}, {"a": 0.1, "b": 0.2}, np.array(weights))
