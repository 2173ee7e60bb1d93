"""Trees that have broken other tools, and trees at the limits of size. Expected values are closed forms."""

import math
import random
import subprocess
import sys

import numpy as np
import pytest

from apps.errors import InputError
from apps.reliability.engine.faulttree import ORDERS, Gate, TooLargeError, building, compile_tree, compiled, importance
from apps.reliability.engine.faulttree.gates import TRUE
from tests.reliability.engine.faulttree.trees import tangle
from tests.support import ROOT


def probability(gates, events, order="auto"):
    return compile_tree(gates, ["top"], order=order).probabilities(events)["top"]


def test_a_top_that_is_always_true_is_certain_at_every_time_and_no_event_matters():
    gates = {"top": Gate("or", ("a", "always")), "always": TRUE}
    events = {"a": np.array([0.0, 0.3, 1.0])}
    assert probability(gates, events).tolist() == [1, 1, 1]
    found = importance(compile_tree(gates, ["top"]), "top", events)["a"]
    assert (found.birnbaum, found.fussell_vesely, found.risk_achievement, found.risk_reduction) == (0, 0, 1, 1)


def test_a_tautology_hidden_behind_not_is_exactly_certain_and_its_negation_exactly_impossible():
    gates = {"both": Gate("and", ("a", "b")), "not both": Gate("not", ("both",)), "sure": Gate("or", ("not both", "a"))}
    events = {"a": 0.1, "b": 0.7}
    assert probability({**gates, "top": Gate("or", ("sure",))}, events) == 1
    assert probability({**gates, "top": Gate("not", ("sure",))}, events) == 0


def test_a_loop_is_named():
    with pytest.raises(InputError, match="top -> a -> top"):
        compile_tree({"top": Gate("or", ("a", "e")), "a": Gate("and", ("top", "e"))}, ["top"])


@pytest.mark.parametrize("order", ORDERS)
def test_every_order_solves_a_ring_too_large_for_plain_python(order, monkeypatch):
    monkeypatch.setattr(building, "PYTHON_STEPS", 10)
    gates = {f"pair {i}": Gate("and", (f"e{i}", f"e{(i + 1) % 20}")) for i in range(20)}
    gates["top"] = Gate("or", tuple(gates))
    # The rings of 20 with no two neighbours failed number 15,127, the 20th Lucas number.
    expected = 1 - 15_127 / 2**20
    assert probability(gates, {f"e{i}": 0.5 for i in range(20)}, order) == pytest.approx(expected, rel=1e-14)


def test_a_tangle_too_large_for_its_memory_is_refused_with_advice(monkeypatch):
    monkeypatch.setattr(building, "ROUNDS", ((1 << 14, len(ORDERS)), (1 << 17, 2)))
    with pytest.raises(TooLargeError, match=r"too large to solve exactly.*branches one at a time"):
        compile_tree(tangle(random.Random(1)), ["top"])


def test_a_vote_that_cannot_fit_is_refused_before_anything_is_built(monkeypatch):
    monkeypatch.delattr(building, "_smallest")
    with pytest.raises(TooLargeError):
        compile_tree({"top": Gate("atleast", tuple(f"e{i}" for i in range(4000)), 2000)}, ["top"])


def test_modules_that_each_fit_are_refused_when_together_they_do_not(monkeypatch):
    monkeypatch.setattr(compiled, "MAX_NODES", 1000)
    monkeypatch.setattr(building, "PYTHON_STEPS", 10)
    votes = {f"vote {k}": Gate("atleast", tuple(f"e{k}.{i}" for i in range(50)), k) for k in (24, 25)}
    assert compile_tree(votes, ["vote 25"]).size == 25 * 26
    with pytest.raises(TooLargeError):
        compile_tree(votes, votes)


def test_a_very_wide_module_does_not_overflow_the_stack_of_a_small_thread():
    script = """
import threading
from apps.reliability.engine.faulttree import Gate, compile_tree

def solve():
    names = tuple(f"e{i}" for i in range(8000))
    gates = {"any": Gate("or", names), "odd": Gate("xor", names), "top": Gate("and", ("any", "odd"))}
    print(compile_tree(gates, ["top"], order="depth-first").probabilities(dict.fromkeys(names, 1e-4))["top"])

threading.stack_size(1 << 19)
thread = threading.Thread(target=solve)
thread.start()
thread.join()
"""
    output = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, check=True).stdout
    assert float(output) == pytest.approx((1 - math.pow(1 - 2e-4, 8000)) / 2, rel=1e-10)
