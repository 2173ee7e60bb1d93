"""What is written must mean the same to SCRAM, and to our own reader, as the truth table of what was given."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.errors import InputError
from apps.reliability.engine.faulttree import Gate
from apps.reliability.engine.openpsa import analyse, open_psa_names, write_open_psa
from tests.reliability.engine.faulttree.trees import COHERENT, exact, random_trees, seeded
from tests.reliability.engine.openpsa.models import read, scram_probabilities

CODES = [
    "Gate.1",
    "gate.1",
    "gate_1",
    "GATE_1",
    "gate_1_2",
    "1",
    "a:fault",
    "c:common:a+b",
    "-a--b-",
    "Łódź",
    "x" * 900,
]


@seeded
@given(random_trees())
def test_a_written_tree_reads_back_with_the_same_probability(tree):
    gates, events = tree
    model = read(write_open_psa("tree", gates, events, labels={}))
    top = list(gates)[-1]
    assert analyse(model, top=top).probability == pytest.approx(exact(gates, top, events), rel=1e-12, abs=0)


@settings(seeded, max_examples=60)
@given(tree=random_trees() | random_trees(COHERENT))
def test_scram_accepts_a_written_tree_and_agrees_with_its_truth_table(tmp_path_factory, tree):
    gates, events = tree
    theirs = scram_probabilities(write_open_psa("tree", gates, events, labels={}), tmp_path_factory.mktemp("scram"))
    assert set(theirs) == set(gates) - {name for gate in gates.values() for name in gate.inputs}
    assert theirs == pytest.approx({top: exact(gates, top, events) for top in theirs}, rel=5e-6, abs=1e-14)


def test_a_vote_with_one_input_under_two_names_is_written_so_that_scram_counts_it_twice(tmp_path):
    gates = {"top": Gate("atleast", ("crane", "also crane", "hoist"), 2), "also crane": Gate("or", ("crane",))}
    content = write_open_psa("tree", gates, {"crane": 0.1, "hoist": 0.3}, labels={})
    assert scram_probabilities(content, tmp_path) == {"top": 0.1}


def test_awkward_codes_and_labels_get_through_to_scram(tmp_path):
    gates = {"0:top": Gate("atleast", tuple(CODES), 2)}
    labels = {"0:top": 'Worn <b> & "bent"\x00\x0b\ud800\n β', "1": " "}
    content = write_open_psa("3 Rivers <dam>", gates, dict.fromkeys(CODES, 0.1), labels=labels)
    expected = 1 - 0.9**11 - 11 * 0.1 * 0.9**10
    assert scram_probabilities(content, tmp_path) == {"_0_top": pytest.approx(expected, rel=5e-6)}
    assert read(content).labels == {"_0_top": 'Worn <b> & "bent" β'}
    assert b'<attribute name="code" value="c:common:a+b" />' in content


@seeded
@given(st.lists(st.text("aA_-2.:é", max_size=4) | st.text(max_size=8) | st.sampled_from(CODES), unique=True))
def test_names_are_valid_distinct_whatever_their_case_and_the_same_in_any_order(codes):
    names = open_psa_names(codes)
    assert all(re.fullmatch(r"[A-Za-z_]\w*(-\w+)*", name, re.ASCII) for name in names.values())
    assert len({name.lower() for name in names.values()}) == len(codes)
    assert names == open_psa_names(reversed(codes))


def test_a_code_that_is_a_valid_name_keeps_it():
    assert open_psa_names(["gate.1", "gate_1"]) == {"gate_1": "gate_1", "gate.1": "gate_1_2"}


@pytest.mark.parametrize("probabilities", [{}, {"a": 1.5}, {"a": float("nan")}])
def test_an_event_without_a_sound_probability_is_not_written(probabilities):
    with pytest.raises(InputError, match="basic event a"):
        write_open_psa("tree", {"top": Gate("or", ("a",))}, probabilities, labels={})
