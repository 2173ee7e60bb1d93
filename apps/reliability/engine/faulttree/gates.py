"""The logic of a fault tree: named gates over named inputs. True means failed."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, get_args

from apps.errors import InputError

Kind = Literal["and", "or", "atleast", "not", "xor"]
KINDS: tuple[Kind, ...] = get_args(Kind)


class TooLargeError(InputError):
    """A valid tree whose exact analysis would not fit in the memory set aside for it."""


@dataclass(frozen=True)
class Gate:
    """One gate. An input that names no gate is a basic event.

    "and" of nothing is true and "or" of nothing is false, which is how constants are written. "atleast" is true when
    `k` or more of its inputs are, an input listed twice counting twice. "xor" is true when an odd number are.
    """

    kind: Kind
    inputs: tuple[str, ...]
    k: int = 0


TRUE = Gate("and", ())
FALSE = Gate("or", ())


def inputs_first(gates: Mapping[str, Gate], targets: Iterable[str]) -> list[str]:
    """Every gate and event that the targets reach, each after its inputs. Refuses loops and malformed gates.

    The walk keeps its own stack, as all walks in this package do, so that depth is no limit.
    """
    done: dict[str, None] = {}
    path: dict[str, None] = {}
    stack: list[Iterator[str]] = [iter(targets)]
    while stack:
        for name in stack[-1]:
            if name in done:
                continue
            gate = gates.get(name)
            if gate is None:
                done[name] = None
                continue
            if name in path:
                raise InputError(f"gate {name}", f"it depends on itself: {describe_loop(list(path), name)}")
            _check(name, gate)
            path[name] = None
            stack.append(iter(gate.inputs))
            break
        else:
            stack.pop()
            if path:
                done[path.popitem()[0]] = None
    return list(done)


def describe_loop(path: list[str], name: str) -> str:
    """The loop that closes when `name` is met again at the end of `path`, short enough for a message."""
    loop = [*path[path.index(name) :], name]
    return " -> ".join(loop if len(loop) <= 10 else [*loop[:5], "...", *loop[-4:]])


def _check(name: str, gate: Gate) -> None:
    if gate.kind not in KINDS:
        raise InputError(f"gate {name}", f"its kind is {gate.kind!r}, not one of {', '.join(KINDS)}")
    if gate.kind == "not" and len(gate.inputs) != 1:
        raise InputError(f"gate {name}", f"'not' takes one input, and this one has {len(gate.inputs)}")
