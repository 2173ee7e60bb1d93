"""What a model's files define, and how a name in one container finds a definition in another."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import PureWindowsPath

from apps.description import schema
from apps.description.scalars import show

from .elements import Element, one_line

MAX_CONTAINER_DEPTH = 20
MAX_LABEL = 1000

# Wider than the format's names. Dots separate containers, and '/' and brackets mark the names that the reader makes.
_NAME = re.compile(r"[^\s./\[\]]{1,200}")
_DATA = ("define-basic-event", "define-house-event", "define-parameter")
_IN_TREE = (*_DATA, "define-gate", "define-CCF-group", "define-component", "include")
_CONTENTS = {
    "opsa-mef": (*_DATA, "define-gate", "define-fault-tree", "define-CCF-group", "model-data", "include"),
    "model-data": (*_DATA, "include"),
    "define-fault-tree": _IN_TREE,
    "define-component": _IN_TREE,
}
_ATTRIBUTES = {"define-parameter": ("unit",), "define-CCF-group": ("model",)}


@dataclass(frozen=True, eq=False)
class Definition:
    kind: str  # gate, basic-event, house-event, parameter or CCF-group
    name: str  # its own if it is public, else its whole path
    scope: str  # the path of its container, with a final dot unless it is empty
    element: Element
    label: str = ""


class Namespace:
    """Events share one namespace whatever their kind. Parameters have another."""

    def __init__(self) -> None:
        self.by_name: dict[str, Definition] = {}
        self._by_path: dict[str, Definition] = {}

    def add(self, kind: str, element: Element, scope: str, *, private: bool, label: str = "") -> Definition:
        path = scope + _name(element)
        definition = Definition(kind, path if private else _name(element), scope, element, label)
        if first := self.by_name.get(definition.name) or self._by_path.get(path):
            raise element.error(f"{show(definition.name)} is already defined, at {first.element.place}")
        self.by_name[definition.name] = self._by_path[path] = definition
        return definition

    def find(self, reference: Element, scope: str, kind: str) -> Definition:
        """By its path from the container of the reference, else by its public name or its whole path."""
        name = reference.value("name")
        found = self._by_path.get(scope + name) or self.by_name.get(name) or self._by_path.get(name)
        if found is None:
            cause = schema.unknown(kind.replace("-", " "), name[:300], self.by_name)
            raise reference.error(
                cause if "did you mean" in cause else f"{cause}. Is one of the model's files missing?"
            )
        if kind not in (found.kind, "event"):
            raise reference.error(f"{show(name)} is used as a <{kind}> but defined as a <{found.kind}>")
        return found


class Definitions:
    def __init__(self, roots: Sequence[Element]) -> None:
        self.events, self.parameters = Namespace(), Namespace()
        self.groups: dict[Definition, list[Definition]] = {}  # each common-cause group's members
        self.names: list[str] = []  # of the model and its fault trees
        self._group_names = Namespace()
        self._files = {PureWindowsPath(root.file).name for root in roots}
        for root in roots:
            self._container(root, "", private=False)

    def _container(self, container: Element, scope: str, *, private: bool) -> None:
        container.expect("name", "role", most=None)
        if container.tag != "define-component" and (name := container.attributes.get("name", "").strip()):
            self.names.append(name[:200])
        if container.tag.startswith("define-"):
            scope = f"{scope}{_name(container)}."
            private = _is_private(container, private)
            if scope.count(".") > MAX_CONTAINER_DEPTH:
                raise container.error(f"components are nested more than {MAX_CONTAINER_DEPTH} deep")
        _take_label(container)
        for element in container.children:
            if element.tag not in _CONTENTS[container.tag]:
                raise element.unexpected(_CONTENTS[container.tag])
            if element.tag in _CONTENTS:
                self._container(element, scope, private=private)
            elif element.tag == "include":
                self._check_included(element)
            else:
                self._define(element, scope, private=_is_private(element, private))

    def _check_included(self, element: Element) -> None:
        """A model may not make us open a file, so what it includes must be among those given."""
        element.expect("file")
        if PureWindowsPath(element.value("file")).name not in self._files:
            raise element.error(f"<include> opens nothing: give {show(element.value('file'))} with the other files")

    def _define(self, element: Element, scope: str, *, private: bool) -> None:
        kind = element.tag.removeprefix("define-")
        element.expect("name", "role", *_ATTRIBUTES.get(element.tag, ()), most=None)
        namespace = {"parameter": self.parameters, "CCF-group": self._group_names}.get(kind, self.events)
        definition = namespace.add(kind, element, scope, private=private, label=_take_label(element))
        if kind == "CCF-group":
            members = only_child(element, ["members"])
            members.expect(least=2, most=None)
            for member in members.children:
                if member.tag != "basic-event":
                    raise member.unexpected(["basic-event"])
                member.expect("name")
            self.groups[definition] = [
                self.events.add("basic-event", member, scope, private=private) for member in members.children
            ]
        else:
            element.expect(*element.attributes, least=1 if kind in ("gate", "parameter") else 0, most=1)


def only_child(element: Element, tags: Collection[str]) -> Element:
    found = [child for child in element.children if child.tag in tags]
    if len(found) != 1:
        raise element.error(f"<{element.tag}> takes one <{'> or <'.join(tags)}>, and this one has {len(found)}")
    return found[0]


def _name(element: Element) -> str:
    name = element.value("name")
    if not (_NAME.fullmatch(name) and name.isprintable()):
        raise element.error(
            f"{show(name)} is not a name: use up to 200 characters without spaces, '.', '/' or brackets"
        )
    return name


def _is_private(element: Element, inherited: bool) -> bool:
    return element.choice("role", ("public", "private"), "private" if inherited else "public") == "private"


def _take_label(element: Element) -> str:
    """Remove the children that only document the element, and return its label."""
    label = " ".join("".join(child.text) for child in element.children if child.text)
    element.children = [child for child in element.children if child.tag not in ("label", "attributes")]
    return one_line(label)[:MAX_LABEL]
