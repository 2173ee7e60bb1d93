"""Writes a fault tree in the Open-PSA Model Exchange Format, within the strictest reading of it, which is SCRAM's."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from apps.errors import InputError

from ..faulttree.compiled import checked_probability
from ..faulttree.gates import Gate, inputs_first
from ..faulttree.graph import simplified
from .elements import one_line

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
        if writer.names[code] != code and one_line(code):
            SubElement(SubElement(element, "attributes"), "attribute", name="code", value=one_line(code))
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
        self._identity = simplified(gates, list(names)).targets  # equal for gates that are plainly the same

    def formula(self, gate: Gate, owner: str) -> Element:
        if gate.kind == "not":
            return _connective("not", [self._reference(gate.inputs[0])])
        if gate.kind == "xor" and gate.inputs:
            return self._parity(gate.inputs, owner)
        needed = {"and": len(gate.inputs), "atleast": gate.k}.get(gate.kind, 1)
        counts = Counter(gate.inputs)
        inputs = [self._reference(code) for code in counts]
        if not 1 <= needed <= len(gate.inputs):  # the inputs stay, or they would turn into top gates
            return _connective("or" if needed <= 0 else "and", [self._constant(needed <= 0, owner), *inputs])
        if needed in (1, len(gate.inputs)):
            return _connective("or" if needed == 1 else "and", inputs)
        if len({self._identity[code] for code in counts}) == len(gate.inputs):
            return _connective("atleast", inputs, min=str(needed))
        return self._weighted_vote(counts, needed, owner)

    def _parity(self, codes: Sequence[str], owner: str) -> Element:
        formula = self._reference(codes[0])
        for code in codes[1:]:
            odd = self._gate_for(formula, owner) if formula.tag == "xor" or code == codes[0] else formula
            formula = _connective("xor", [odd, self._reference(code)])
        return formula

    def _weighted_vote(self, counts: Mapping[str, int], needed: int, owner: str) -> Element:
        """Spelled out in "and" and "or": SCRAM 0.16 miscounts a vote that has one input twice, even under two names."""
        wanted = [{needed}]  # how many of the inputs from each one on may still have to fail
        for weight in list(counts.values())[:-1]:
            wanted.append(wanted[-1] | {count - weight for count in wanted[-1] if count > weight})
        later = dict.fromkeys(range(1, needed + 1), self._constant(False, owner))
        for (code, weight), open_counts in reversed(list(zip(counts.items(), wanted, strict=True))):
            for count in sorted(open_counts, reverse=True):
                with_it = [self._reference(code)] + ([later[count - weight]] if count > weight else [])
                later[count] = self._gate_for(_connective("or", [_connective("and", with_it), later[count]]), owner)
        return later[needed]

    def _reference(self, code: str) -> Element:
        return Element("gate" if code in self._gates else "basic-event", name=self.names[code])

    def _constant(self, value: bool, owner: str) -> Element:
        house = SubElement(self.tree, "define-house-event", name=self._spare.new(f"{owner}_constant"))
        SubElement(house, "constant", value="true" if value else "false")
        return Element("house-event", house.attrib)

    def _gate_for(self, formula: Element, owner: str) -> Element:
        gate = SubElement(self.tree, "define-gate", name=self._spare.new(f"{owner}_part"))
        gate.append(formula)
        return Element("gate", gate.attrib)


def _connective(tag: str, inputs: list[Element], **attributes: str) -> Element:
    if len(inputs) == 1 and tag != "not":
        return inputs[0]
    formula = Element(tag, attributes)
    formula.extend(inputs)
    return formula


def _valid(code: str) -> str:
    """Letters, digits and '_', with single hyphens inside, and no digit first."""
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", code) if not unicodedata.combining(letter))
    name = re.sub(r"[^A-Za-z0-9_-]|^-|-$|-(?=-)", "_", plain[:_LONGEST])
    return name if re.match("[A-Za-z_]", name) else f"_{name}"


def _label(element: Element, label: str) -> None:
    if text := one_line(label):
        SubElement(element, "label").text = text
