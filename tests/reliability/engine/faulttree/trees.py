"""Trees for the tests, and an oracle that shares nothing with the engine: the truth table, in exact fractions."""

import math
from fractions import Fraction
from itertools import product

from hypothesis import settings
from hypothesis import strategies as st

from apps.reliability.engine.faulttree import Gate

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

COHERENT = ("and", "or", "atleast")
CHANCES = (0.0, 1e-30, 1e-9, 0.01, 0.3, 0.5, 0.9, 1 - 2**-40, 1.0)


@st.composite
def random_trees(draw, kinds=(*COHERENT, "and", "or", "not", "xor")):
    """Gates g0, g1... over up to seven events, with shared, repeated and constant inputs, and the events' chances."""
    generator = draw(st.randoms(use_true_random=True))
    events = {f"e{i}": generator.choice(CHANCES) for i in range(generator.randint(1, 7))}
    names, unused, gates = list(events), list(events), {}
    sharing = generator.choice([0.1, 0.4, 1.0])  # little sharing makes modules, much makes one tangle

    def pick():
        return generator.choice(names) if not unused or generator.random() < sharing else unused.pop(0)

    for i in range(generator.randint(1, 9)):
        kind = generator.choice(kinds)
        count = 1 if kind == "not" else generator.choices(range(6), [1, 1, 12, 8, 4, 2])[0]
        gates[f"g{i}"] = Gate(kind, tuple(pick() for _ in range(count)), generator.randint(0, count + 1))
        names.append(f"g{i}")
        unused.insert(generator.randint(0, len(unused)), f"g{i}")
    return gates, events


def holds(gates, name, failed):
    if name not in gates:
        return name in failed
    gate = gates[name]
    count = sum(holds(gates, child, failed) for child in gate.inputs)
    return {
        "and": count == len(gate.inputs),
        "or": count > 0,
        "atleast": count >= gate.k,
        "not": count == 0,
        "xor": count % 2 == 1,
    }[gate.kind]


def failing_states(gates, name, events):
    states = (
        frozenset(e for e, bit in zip(events, bits, strict=True) if bit) for bits in product((0, 1), repeat=len(events))
    )
    return [failed for failed in states if holds(gates, name, failed)]


def chance_of(states, events):
    exact = {name: (1 - Fraction(p), Fraction(p)) for name, p in events.items()}
    return float(sum(math.prod(pair[name in failed] for name, pair in exact.items()) for failed in states))


def exact(gates, name, events):
    return chance_of(failing_states(gates, name, events), events)


def spillway(count, failures, parts=4, assemblies=3):
    """`count` gates that all need one power supply. The top fails when `failures` of them do."""
    gates = {"power": Gate("and", ("grid", "diesel"))}
    for i in range(count):
        for j in range(assemblies):
            own = tuple(f"part {i}.{j}.{n}" for n in range(parts))
            gates[f"assembly {i}.{j}"] = Gate("or", own if j else (*own, "power"))
        gates[f"gate {i}"] = Gate("or", tuple(f"assembly {i}.{j}" for j in range(assemblies)))
    gates["top"] = Gate("atleast", tuple(f"gate {i}" for i in range(count)), failures)
    return gates


def tangle(generator):
    """900 random triples of 300 events. It has no modules, and no variable order makes it small."""
    gates = {f"g{i}": Gate("and", tuple(f"e{j}" for j in generator.sample(range(300), 3))) for i in range(900)}
    return {**gates, "top": Gate("or", tuple(gates))}
