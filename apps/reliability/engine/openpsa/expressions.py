"""All of a model's expressions as one numbered graph, worked out for many times at once."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ..faulttree.graph import post_order
from ..units import Floats
from .elements import Element
from .operations import ANY, OPERATIONS, Operation

TIME = 0  # the number of <system-mission-time/>

_LEAVES = ("float", "int", "bool", "parameter", "system-mission-time")
_PAIRS = {"switch": "case", "histogram": "bin"}


class Expressions:
    """What does not depend on time is worked out, and checked, as it is added."""

    def __init__(self) -> None:
        self._constants: dict[int, Floats] = {}
        self._operations: dict[int, Operation] = {}
        self._arguments: dict[int, Sequence[int]] = {}
        self._count = 1

    def constant(self, value: float) -> int:
        self._constants[self._count] = np.asarray(value, dtype=np.float64)
        self._count += 1
        return self._count - 1

    def value(self, number: int) -> float | None:
        """The expression's value, or `None` if it depends on time."""
        return float(self._constants[number]) if number in self._constants else None

    def apply(self, operation: Operation, arguments: Sequence[int], source: Element) -> int:
        for rule, number in zip(operation.arguments, arguments, strict=False):
            if number in self._constants and not rule.allows(self._constants[number]):
                raise source.error(f"in <{source.tag}> {rule}, not {self.value(number):g}")
        if all(number in self._constants for number in arguments):
            with np.errstate(all="ignore"):
                return self.constant(operation.function(*(self._constants[number] for number in arguments)))
        self._operations[self._count], self._arguments[self._count] = operation, arguments
        self._count += 1
        return self._count - 1

    def read(self, root: Element, parameter: Callable[[Element], int]) -> int:
        """Add an expression. `parameter` gives the number of the one that a <parameter> refers to."""
        numbers: dict[Element, list[int]] = {}
        for element in root.children_first():
            _check_pairs(element, is_root=element is root)
            arguments = [number for child in element.children for number in numbers.pop(child)]
            if element.tag in _PAIRS.values():
                element.expect(least=2, most=2)
                numbers[element] = arguments
            elif element.tag in _LEAVES:
                numbers[element] = [parameter(element) if element.tag == "parameter" else self._leaf(element)]
            else:
                numbers[element] = [self.apply(_operation(element), arguments, element)]
        return numbers[root][0]

    def _leaf(self, element: Element) -> int:
        if element.tag == "system-mission-time":
            element.expect("unit")
            element.choice("unit", ["hours"], "hours")
            return TIME
        element.expect("value")
        read = {"float": element.number, "int": element.whole_number, "bool": element.truth}[element.tag]
        return self.constant(read("value"))

    def varying(self, numbers: Iterable[int]) -> list[int]:
        """The operations that those expressions need anew at each time, arguments first."""
        return [number for number in post_order(self._arguments, numbers) if number in self._operations]

    def evaluate(self, numbers: Sequence[int], hours: Floats) -> list[Floats]:
        """Each expression at those times. It is NaN where an argument is out of range, which a condition may avoid."""
        values = {**self._constants, TIME: hours}
        with np.errstate(all="ignore"):
            for number in self.varying(numbers):
                operation, arguments = self._operations[number], self._arguments[number]
                result = operation.function(*(values[argument] for argument in arguments))
                for rule, argument in zip(operation.arguments, arguments, strict=False):
                    if argument != TIME and argument not in self._constants:
                        result = np.where(rule.allows(values[argument]), result, np.nan)
                values[number] = result
        return [values[number] for number in numbers]


def _operation(element: Element) -> Operation:
    if element.tag not in OPERATIONS:
        raise element.unexpected([*_LEAVES, *OPERATIONS])
    element.expect(most=None)
    forms, count = OPERATIONS[element.tag], len(element.children)
    if count not in forms and not (count and ANY in forms):
        wanted = " or ".join("1 or more" if form == ANY else str(form) for form in forms)
        raise element.error(f"<{element.tag}> takes {wanted} arguments, and this one has {count}")
    return forms.get(count) or forms[ANY]


def _check_pairs(element: Element, *, is_root: bool) -> None:
    """<case> and <bin> hold two values each, and stand only where their parent expects two."""
    if is_root and element.tag in _PAIRS.values():
        raise element.error(f"<{element.tag}> cannot stand alone")
    found = [child.tag if child.tag in _PAIRS.values() else "" for child in element.children]
    if element.tag == "switch":
        if found != ["case"] * (len(found) - 1) + [""]:
            raise element.error("<switch> takes any number of <case>, then one value")
    elif element.tag == "histogram":
        if found != [""] + ["bin"] * max(1, len(found) - 1):
            raise element.error("<histogram> takes its lowest bound, then at least one <bin>")
    elif any(found):
        raise element.error(f"<{max(found)}> cannot stand inside <{element.tag}>")
