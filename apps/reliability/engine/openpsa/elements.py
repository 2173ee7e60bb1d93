"""XML as a tree of elements that know their file and line. No entity is expanded and nothing else is ever opened."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from xml.parsers import expat

from apps.description import documents, schema
from apps.description.scalars import show, to_number, to_truth, to_whole_number
from apps.errors import InputError, within

MAX_BYTES = 30_000_000  # these two are for all of a model's files together
MAX_ELEMENTS = 500_000
MAX_DEPTH = 5_000

# Parts of the format that would change the answer if they were passed over.
_UNSUPPORTED = {
    "define-event-tree": "event trees",
    "define-initiating-event": "event trees",
    "define-initiating-event-group": "event trees",
    "define-consequence": "event trees",
    "define-consequence-group": "event trees",
    "define-rule": "event trees",
    "test-initiating-event": "event trees",
    "test-functional-event": "event trees",
    "define-alignment": "mission phases",
    "define-substitution": "substitutions",
    "define-extern-library": "external functions",
    "define-extern-function": "external functions",
    "extern-function": "external functions",
}
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]{0,80}?encoding\s*=\s*[\"']([A-Za-z][\w.-]{0,30})[\"']")


@dataclass(slots=True, eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    file: str
    line: int
    children: list["Element"] = field(default_factory=list, repr=False)
    text: list[str] | None = None  # only a label has any

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"

    def error(self, cause: str) -> InputError:
        return InputError(self.place, cause)

    def unexpected(self, known: Collection[str]) -> InputError:
        """The error for an element that is not one of those that may stand here."""
        if self.tag in _UNSUPPORTED:
            return self.error(f"<{self.tag}> is not supported: Gatewatch does not analyse {_UNSUPPORTED[self.tag]}")
        return self.error(schema.unknown("or misplaced element", self.tag, known))

    def expect(self, *attributes: str, least: int = 0, most: int | None = 0) -> None:
        """Refuse any other attribute, and a number of children outside the range."""
        for name in self.attributes:
            if name not in attributes and ":" not in name and name != "xmlns":
                raise self.error(f"<{self.tag}> has an {schema.unknown('attribute', name, attributes)}")
        if len(self.children) < least or (most is not None and len(self.children) > most):
            wanted = f"at least {least}" if most is None else str(most) if least == most else f"{least} to {most}"
            raise self.error(f"<{self.tag}> takes {wanted} inside it, and this one has {len(self.children)}")

    def value(self, attribute: str) -> str:
        if value := self.attributes.get(attribute, "").strip():
            return value
        raise self.error(f"<{self.tag}> needs a '{attribute}'")

    def choice(self, attribute: str, options: Collection[str], default: str | None = None) -> str:
        if default is not None and attribute not in self.attributes:
            return default
        if (value := self.value(attribute)) not in options:
            raise self.error(schema.unknown(attribute, value, options))
        return value

    def number(self, attribute: str) -> float:
        text = self.value(attribute)
        with within(self.place):
            return to_number(text)

    def whole_number(self, attribute: str) -> int:
        text = self.value(attribute)
        with within(self.place):
            return to_whole_number(text)

    def truth(self, attribute: str) -> bool:
        text = self.value(attribute)
        with within(self.place):
            return text == "1" if text in ("0", "1") else to_truth(text)

    def children_first(self) -> Iterator["Element"]:
        """This element and all inside it, each after its children."""
        stack = [(self, iter(self.children))]
        while stack:
            if (child := next(stack[-1][1], None)) is None:
                yield stack.pop()[0]
            else:
                stack.append((child, iter(child.children)))


def one_line(text: str) -> str:
    """Text that both XML and a terminal can hold."""
    return " ".join(_CONTROLS.sub(" ", text).split())


def parse(files: Sequence[tuple[str, bytes]]) -> list[Element]:
    """The root element of each file."""
    roots, size, room = [], 0, MAX_ELEMENTS
    for name, content in files:
        if (size := size + len(content)) > MAX_BYTES:
            raise InputError(name, f"the model is larger than {MAX_BYTES // 1_000_000} MB")
        with within(name):
            text = _decode(content)
        builder = _Builder(name, room)
        roots.append(builder.root(text))
        room = builder.room
    return roots


def _decode(content: bytes) -> str:
    """By the byte-order mark, else the declared encoding. Editors often save as UTF-8 and leave the declaration."""
    declared = _DECLARED_ENCODING.match(content)
    encoding = {b"<\x00": "utf-16-le", b"\x00<": "utf-16-be"}.get(content[:2])
    if declared and not declared[1].lower().startswith(b"utf") and not _is_utf8(content):
        encoding = declared[1].decode()
    elif not content.startswith((b"\xff\xfe", b"\xfe\xff")) and not encoding:
        _refuse_mixed_encodings(content)
    try:
        return documents.decode(content.decode(encoding).encode() if encoding else content)
    except (LookupError, UnicodeError):
        raise InputError("", f"it cannot be read as {encoding}; save the file as UTF-8") from None


def _refuse_mixed_encodings(content: bytes) -> None:
    """UTF-8 with a stray byte would read as Windows-1252, and every accent in it would come out wrong."""
    try:
        content.decode()
    except UnicodeDecodeError as error:
        if not content.decode(errors="ignore").isascii():
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(f"line {line}", "a byte here is not UTF-8; save the whole file as UTF-8") from None


def _is_utf8(content: bytes) -> bool:
    return content.decode(errors="ignore").encode() == content


class _Builder:
    def __init__(self, file: str, room: int) -> None:
        self.room = room
        self._file = file
        self._open = [Element("", {}, file, 0)]
        self._lines_skipped = 0
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = lambda _: self._open.pop()
        self._parser.CharacterDataHandler = self._text
        self._parser.StartDoctypeDeclHandler = self._doctype

    def root(self, text: str) -> Element:
        body = text.lstrip()
        if not body:
            raise InputError(self._file, "the file is empty")
        self._lines_skipped = text.count("\n", 0, len(text) - len(body))
        try:
            self._parser.Parse(body, True)
        except expat.ExpatError as error:
            raise self._error(f"not well-formed XML: {expat.ErrorString(error.code)}") from None
        return self._open[0].children[0]

    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._lines_skipped

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self._file}, line {self._line()}", cause)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self._open) == 1 and tag != "opsa-mef":
            raise self._error(f"not an Open-PSA model: its first element is {show(tag)}, not 'opsa-mef'")
        self.room -= 1
        if self.room < 0:
            raise self._error(f"the model has more than {MAX_ELEMENTS:,} elements")
        if len(self._open) > MAX_DEPTH:
            raise self._error(f"elements are nested more than {MAX_DEPTH:,} deep")
        element = Element(tag, attributes, self._file, self._line(), text=[] if tag == "label" else None)
        self._open[-1].children.append(element)
        self._open.append(element)

    def _text(self, text: str) -> None:
        if (label := self._open[-1].text) is not None:
            label.append(text)
        elif not text.isspace():
            raise self._error(f"the text {show(text.strip())} is outside a <label>; values go in attributes")

    def _doctype(self, _name: str, system_id: str | None, public_id: str | None, has_declarations: bool) -> None:
        if system_id is not None or public_id is not None or has_declarations:
            raise self._error("entities and external DTDs are not accepted; remove the <!DOCTYPE>")
