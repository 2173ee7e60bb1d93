"""Writes a fault tree in the Open-PSA Model Exchange Format, within the strictest reading of it, which is SCRAM's."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from apps.errors import InputError

from ..faulttree.compiled import checked_probability
from ..faulttree.gates import FALSE, TRUE, Gate, inputs_first

_LONGEST = 150  # leaves room for a suffix within the reader's limit


def open_psa_names(codes: Iterable[str]) -> dict[str, str]:
    """A valid name for each code, unique even where case is ignored. The order of the codes makes no difference."""
    names = _Names()
    # A code that is a valid name already has the first claim on it.
    return {code: names.new(code) for code in sorted(set(codes), key=lambda code: (_valid(code) != code, code))}


def write_open_psa(
    name: str, gates: Mapping[str, Gate], probabilities: Mapping[str, float], *, labels: Mapping[str, str]
) -> bytes:
    """The gates and the basic events under them, as UTF-8 XML.

    Names are those of `open_psa_names` over the gates and their inputs. One that had to change keeps its code in an
    attribute called `code`.
    """
    codes = inputs_first(gates, gates)
    root = Element("opsa-mef", name=_valid(name))
    _label(root, name)
    writer = _Writer(SubElement(root, "define-fault-tree", name=_valid(name)), gates, open_psa_names(codes))
    data = SubElement(root, "model-data")
    for code in reversed(codes):
        parent, tag = (writer.tree, "define-gate") if code in gates else (data, "define-basic-event")
        element = SubElement(parent, tag, name=writer.names[code])
        _label(element, labels.get(code, ""))
        if writer.names[code] != code and _text(code):
            SubElement(SubElement(element, "attributes"), "attribute", name="code", value=_text(code))
        if code in gates:
            element.append(writer.formula(gates[code], writer.names[code]))
        elif code in probabilities:
            value = float(checked_probability(probabilities[code], f"basic event {code}"))
            SubElement(element, "float", value=repr(value))
        else:
            raise InputError(f"basic event {code}", "it has no probability")
    indent(root)
    return tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n"


class _Names:
    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._last_suffix = {name.lower(): 1 for name in taken}

    def new(self, wanted: str) -> str:
        name = stem = _valid(wanted)
        while name.lower() in self._last_suffix:
            self._last_suffix[stem.lower()] += 1
            name = f"{stem}_{self._last_suffix[stem.lower()]}"
        self._last_suffix[name.lower()] = 1
        return name


class _Writer:
    """SCRAM wants two or more distinct inputs to a connective, exactly two to "xor", and a vote that is a real one."""

    def __init__(self, tree: Element, gates: Mapping[str, Gate], names: Mapping[str, str]) -> None:
        self.tree, self.names, self._gates = tree, names, gates
        self._spare = _Names(names.values())

    def formula(self, gate: Gate, owner: str) -> Element:
        gate = _plainest(gate)
        if not gate.inputs:
            house = SubElement(self.tree, "define-house-event", name=self._spare.new(f"{owner}_constant"))
            SubElement(house, "constant", value="true" if gate == TRUE else "false")
            return Element("house-event", house.attrib)
        inputs, seen = [], set()
        for code in gate.inputs:
            reference = Element("gate" if code in self._gates else "basic-event", name=self.names[code])
            inputs.append(self._gate_for(reference, owner) if code in seen else reference)
            seen.add(code)
        if len(inputs) == 1 and gate.kind != "not":
            return inputs[0]
        while gate.kind == "xor" and len(inputs) > 2:
            pair = Element("xor")
            pair.extend([inputs.pop(), inputs.pop()])
            inputs.append(self._gate_for(pair, owner))
        formula = Element(gate.kind, {"min": str(gate.k)} if gate.kind == "atleast" else {})
        formula.extend(inputs)
        return formula

    def _gate_for(self, formula: Element, owner: str) -> Element:
        gate = SubElement(self.tree, "define-gate", name=self._spare.new(f"{owner}_part"))
        gate.append(formula)
        return Element("gate", gate.attrib)


def _plainest(gate: Gate) -> Gate:
    if gate.kind in ("not", "xor") or (gate.kind == "atleast" and 1 < gate.k < len(gate.inputs)):
        return gate
    needed = {"and": len(gate.inputs), "or": 1, "atleast": gate.k}[gate.kind]
    if not 1 <= needed <= len(gate.inputs):
        return TRUE if needed <= 0 else FALSE
    return Gate("or" if needed == 1 else "and", tuple(dict.fromkeys(gate.inputs)))


def _valid(code: str) -> str:
    """Letters, digits and '_', with single hyphens inside, and no digit first."""
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", code) if not unicodedata.combining(letter))
    name = re.sub(r"[^A-Za-z0-9_-]|^-|-$|-(?=-)", "_", plain[:_LONGEST])
    return name if re.match("[A-Za-z_]", name) else f"_{name}"


def _text(text: str) -> str:
    """One line that XML can hold."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def _label(element: Element, label: str) -> None:
    if text := _text(label):
        SubElement(element, "label").text = text
