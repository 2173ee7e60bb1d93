"""Reads the fault trees of the Open-PSA Model Exchange Format 2.0."""

from collections.abc import Mapping, Sequence
from functools import partial

from apps.errors import InputError

from ..faulttree.gates import FALSE, Gate, inputs_first
from . import common_causes, formulas
from .definitions import Definition, Definitions
from .elements import Element, parse
from .expressions import Expressions
from .model import Model, not_a_probability
from .operations import DEVIATES

_NOT_IN_HOURS = ("years", "years-1", "fit")
_UNITS = ("bool", "int", "float", "demands", "hours", "hours-1", *_NOT_IN_HOURS)


def read_open_psa(files: Sequence[tuple[str, bytes]]) -> Model:
    """One model from its files, each a name and its content, in any order. Raises `InputError` with a file and line."""
    if not files:
        raise InputError("", "no file was given")
    return _Reader(Definitions(parse(files))).model(files[0][0])


class _Reader:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self._expressions = Expressions()
        self._parameters: dict[str, int] = {}
        self._gates: dict[str, Gate] = {}
        self._expression_of: dict[str, int] = {}
        self._places = {name: each.element.place for name, each in definitions.events.by_name.items()}
        self._labels = {name: each.label for name, each in definitions.events.by_name.items() if each.label}
        self._notes: dict[str, str] = {}

    def model(self, file: str) -> Model:
        events = self._definitions.events.by_name
        self._read_parameters()
        for definition in events.values():
            self._read_event(definition)
        self._read_groups()
        _inputs_first(self._gates, events)
        fed = {name for gate in self._gates.values() for name in gate.inputs}
        tops = tuple(name for name, definition in events.items() if definition.kind == "gate" and name not in fed)
        if not tops:
            raise InputError(file, "the model defines no gate. Is one of its files missing?")
        return Model(
            name=next(iter(self._definitions.names), tops[0]),
            gates=self._gates,
            tops=tops,
            labels=self._labels,
            notes=tuple(self._notes.values()),
            places=self._places,
            expressions=self._expressions,
            expression_of=self._expression_of,
        )

    def _read_parameters(self) -> None:
        parameters = self._definitions.parameters
        uses = {}
        for name, definition in parameters.by_name.items():
            references = [each for each in definition.element.children_first() if each.tag == "parameter"]
            uses[name] = Gate("or", tuple(self._parameter(definition.scope, each).name for each in references))
        for name in _inputs_first(uses, parameters.by_name):
            definition = parameters.by_name[name]
            if (unit := definition.element.choice("unit", _UNITS, "")) in _NOT_IN_HOURS:
                self._notes.setdefault(
                    "units",
                    f"Units are not converted, and the mission time is in hours. Check '{name}', which is in {unit} "
                    f"({definition.element.place}), and any like it.",
                )
            self._parameters[name] = self._expression(definition.scope, definition.element.children[0])

    def _parameter(self, scope: str, reference: Element) -> Definition:
        reference.expect("name", "unit")
        definition = self._definitions.parameters.find(reference, scope, "parameter")
        defined = definition.element.choice("unit", _UNITS, "")
        if (used := reference.choice("unit", _UNITS, defined)) != defined:
            raise reference.error(f"'{definition.name}' is used in {used} but defined in {defined or 'no unit'}")
        return definition

    def _expression(self, scope: str, root: Element) -> int:
        if any(element.tag in DEVIATES for element in root.children_first()):
            self._notes.setdefault("deviates", "Random deviates are taken at their means.")
        return self._expressions.read(root, lambda reference: self._parameters[self._parameter(scope, reference).name])

    def _read_event(self, definition: Definition) -> None:
        name, body = definition.name, definition.element.children
        if definition.kind == "gate":
            self._gates.update(formulas.gates_of(definition, self._definitions.events))
        elif definition.kind == "house-event":
            self._gates[name] = formulas.constant(body[0]) if body else FALSE
        elif body:
            self._expression_of[name] = self._expression(definition.scope, body[0])
            value = self._expressions.value(self._expression_of[name])
            if value is not None and not 0 <= value <= 1:
                raise not_a_probability(self._places[name], name, value)

    def _read_groups(self) -> None:
        room = common_causes.MAX_EVENTS
        for group, members in self._definitions.groups.items():
            causes: dict[str, list[str]] = {member.name: [] for member in members}
            read = partial(self._expression, group.scope)
            for subset, number in common_causes.shared_events(
                group.element, list(causes), self._expressions, read, room
            ):
                room -= 1
                name = f"[{' '.join(subset)}]"
                self._expression_of[name], self._places[name] = number, group.element.place
                self._labels[name] = f"Common cause in {group.name}" if len(subset) > 1 else f"{subset[0]} alone"
                for member in subset:
                    causes[member].append(name)
            self._gates.update({member: Gate("or", tuple(names)) for member, names in causes.items()})


def _inputs_first(gates: Mapping[str, Gate], definitions: Mapping[str, Definition]) -> list[str]:
    """The engine's walk, with a loop placed at its file and line."""
    try:
        return inputs_first(gates, definitions)
    except InputError as error:
        definition = definitions[error.place.removeprefix("gate ").partition("/")[0]]
        raise InputError(f"{definition.element.place}, {definition.kind} {definition.name}", error.cause) from None
