"""A gate's formula in the engine's five kinds of gate."""

from collections.abc import Iterator
from itertools import count, pairwise

from apps.description.scalars import show

from ..faulttree.gates import FALSE, TRUE, Gate
from .definitions import Definition, Namespace
from .elements import Element

_EVENTS = ("gate", "basic-event", "house-event")
_CONNECTIVES = ("and", "or", "atleast", "not", "xor", "nand", "nor", "iff", "imply", "cardinality")
_INPUTS = {"not": 1, "imply": 2}
_BOUNDS = {"atleast": ("min",), "cardinality": ("min", "max")}


def gates_of(definition: Definition, events: Namespace) -> dict[str, Gate]:
    """The gate under its own name, and those nested in it as `name/1`, `name/2`..."""
    gates: dict[str, Gate] = {}
    spare = (f"{definition.name}/{number}" for number in count(1))
    names: dict[Element, str] = {}
    root = definition.element.children[0]
    for element in root.children_first():
        if element.tag in ("event", *_EVENTS):
            element.expect("name", "type")
            kind = element.choice("type", _EVENTS if element.tag == "event" else [element.tag], element.tag)
            names[element] = events.find(element, definition.scope, kind).name
            continue
        gate = _gate(element, tuple(names.pop(child) for child in element.children), gates, spare)
        names[element] = definition.name if element is root else next(spare)
        gates[names[element]] = gate
    gates.setdefault(definition.name, Gate("or", (names[root],)))
    return gates


def constant(element: Element) -> Gate:
    if element.tag != "constant":
        raise element.unexpected(["constant"])
    element.expect("value")
    return TRUE if element.truth("value") else FALSE


def _gate(element: Element, inputs: tuple[str, ...], gates: dict[str, Gate], spare: Iterator[str]) -> Gate:
    def named(gate: Gate) -> str:
        gates[name := next(spare)] = gate
        return name

    def negated(gate: Gate) -> Gate:
        return Gate("not", (named(gate),))

    tag = element.tag
    if tag == "constant":
        return constant(element)
    if tag not in _CONNECTIVES:
        raise element.unexpected([*_CONNECTIVES, "event", *_EVENTS, "constant"])
    element.expect(*_BOUNDS.get(tag, ()), least=_INPUTS.get(tag, 1), most=_INPUTS.get(tag))
    if tag in ("atleast", "cardinality", "xor", "iff") and len(set(inputs)) < len(inputs):
        twice = next(name for name, following in pairwise(sorted(inputs)) if name == following)
        raise element.error(f"<{tag}> lists {show(twice)} twice, which would count it twice")
    match tag:
        case "and" | "or" | "not" | "xor":
            return Gate(tag, inputs)
        case "nand" | "nor":
            return negated(Gate("and" if tag == "nand" else "or", inputs))
        case "iff":  # the format chains it, and each link is a negated "xor"
            return Gate("xor", inputs) if len(inputs) % 2 else negated(Gate("xor", inputs))
        case "imply":
            return Gate("or", (named(Gate("not", inputs[:1])), inputs[1]))
    least = _bound(element, "min", 0)
    enough = Gate("atleast", inputs, least)
    if tag == "atleast":
        return enough
    return Gate("and", (named(enough), named(negated(Gate("atleast", inputs, _bound(element, "max", least) + 1)))))


def _bound(element: Element, attribute: str, low: int) -> int:
    bound, high = element.whole_number(attribute), len(element.children)
    if not low <= bound <= high:
        raise element.error(f"'{attribute}' must be between {low} and the {high} inputs, not {bound:g}")
    return bound
