"""Turns the bytes of a YAML or JSON document into plain data, and back."""

import codecs
import json
import re
from typing import Any

import yaml

from apps.description.scalars import show
from apps.errors import InputError

MAX_BYTES = 30_000_000
MAX_VALUES = 3_000_000  # counted after aliases are expanded
MAX_NESTING = 40

_CHARACTERS_PER_VALUE = 20  # long text counts as many values, or aliases could repeat it into gigabytes
_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = {"", "~", "null", "Null", "NULL"}
# An accented letter in UTF-8, a word in another alphabet, or Shift JIS: Windows-1252 would read each as nonsense.
_NOT_WESTERN = re.compile(rb"\xc3[\x80-\xbf]|[\xb0-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){3}")
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]


def decode(content: bytes, *, western: bool = True) -> str:
    """Text by its byte-order mark, else as UTF-8, else, if it may be `western`, as Windows-1252.

    Statistical guessers misread short files.
    """
    marked = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    for encoding in [marked] if marked else ["utf-8", "cp1252"] if western else ["utf-8"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\x00" not in text:
            return text.lstrip("\ufeff").rstrip("\x1a")
    raise InputError("", "this is not text that can be read; save the file as UTF-8")


def parse(content: bytes) -> Any:
    """Plain data from YAML or JSON.

    Numbers and YAML scalars stay text, for the schema to read by the type it expects. So a state called `no` is not
    false, `10:30` is not 630, and the code `1.10` is not `1.1`.
    """
    if len(content) > MAX_BYTES:
        raise InputError("", f"the file is larger than {MAX_BYTES // 1_000_000} MB")
    text = decode(content, western=not _NOT_WESTERN.search(content))
    if not text.lstrip().startswith("{"):
        return _parse_yaml(text)
    check_json_size(content)
    try:
        return json.loads(text, object_pairs_hook=_unique_keys, parse_int=str, parse_float=str)
    except RecursionError:
        raise InputError("", f"values are nested more than {MAX_NESTING} deep") from None
    except json.JSONDecodeError as error:
        if text.lstrip()[1:].lstrip().startswith('"'):
            raise InputError(f"line {error.lineno}, column {error.colno}", f"not valid JSON: {error.msg}") from None
        return _parse_yaml(text)


def check_json_size(content: bytes) -> None:
    """Before parsing, since three bytes can become a value of seventy. Each value follows one of these marks."""
    if sum(content.count(mark) for mark in (b",", b"[", b"{")) > MAX_VALUES:
        raise InputError("", f"the document has more than {MAX_VALUES:,} values")


def to_yaml(data: Any) -> str:
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(data, Dumper=dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            raise InputError("", f"key {show(key)} is given twice")
        result[key] = value
    return result


def _parse_yaml(text: str) -> Any:
    try:
        return _Builder(text).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        cause = "; ".join(filter(None, [error.problem, error.context]))
        if mark and "\t" in "".join(text.splitlines()[mark.line : mark.line + 1]):
            cause += "; indent with spaces, not tabs"
        raise InputError(_place(mark), f"not valid YAML: {cause}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"near line {line}", "contains a control character; remove it") from None


def _place(mark: Any) -> str:
    return f"line {mark.line + 1}, column {mark.column + 1}" if mark else ""


class _Builder:
    """Builds from parser events, so that depth and aliases are bounded before they cost memory or stack."""

    def __init__(self, text: str) -> None:
        self.parser = _Parser(text)
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.count = 0

    def document(self) -> Any:
        self.parser.get_event()
        documents = []
        while not self.parser.check_event(yaml.StreamEndEvent):
            self.parser.get_event()
            documents.append(self.value(0))
            self.parser.get_event()
        documents = [document for document in documents if document is not None]
        if len(documents) != 1:
            raise InputError("", "the file holds more than one document" if documents else "the file is empty")
        return documents[0]

    def value(self, depth: int) -> Any:
        event = self.parser.get_event()
        before = self.count
        self.spend(1, event)
        if depth > MAX_NESTING:
            raise InputError(_place(event.start_mark), f"values are nested more than {MAX_NESTING} deep")
        result: Any
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise InputError(_place(event.start_mark), f"alias {show(event.anchor)} has no anchor before it")
            result, size = self.anchors[event.anchor]
            self.spend(size, event)
            return result
        if isinstance(event, yaml.ScalarEvent):
            result = None if not event.style and event.value in _NULLS else event.value
            self.spend(len(event.value) // _CHARACTERS_PER_VALUE, event)
        elif isinstance(event, yaml.SequenceStartEvent):
            result = []
            while not self.parser.check_event(yaml.SequenceEndEvent):
                result.append(self.value(depth + 1))
            self.parser.get_event()
        else:
            result = self.mapping(depth)
        if event.anchor:
            self.anchors[event.anchor] = (result, self.count - before)
        return result

    def spend(self, values: int, event: Any) -> None:
        self.count += values
        if self.count > MAX_VALUES:
            raise InputError(_place(event.start_mark), f"the file expands to more than {MAX_VALUES:,} values")

    def mapping(self, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while not self.parser.check_event(yaml.MappingEndEvent):
            place = _place(self.parser.peek_event().start_mark)
            key, value = self.value(depth + 1), self.value(depth + 1)
            if not isinstance(key, str):
                raise InputError(place, f"a key must be text, not {show(key)}")
            if key in own:
                raise InputError(place, f"key {show(key)} is given twice")
            if key != "<<":
                own[key] = value
                continue
            for source in value if isinstance(value, list) else [value]:
                if not isinstance(source, dict):
                    raise InputError(place, "'<<' merges keys and values only")
                merged = source | merged
        self.parser.get_event()
        return merged | own
