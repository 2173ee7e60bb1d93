import json

import pytest

from apps.description import documents
from apps.errors import InputError

TEXT = "name: Barrage de l’Île\r\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_text_is_read_in_the_encodings_that_editors_save(encoding):
    assert documents.parse(TEXT.encode(encoding)) == {"name": "Barrage de l’Île"}


def test_scalars_stay_as_they_were_typed():
    expected = {"state": "no", "time": "10:30", "code": "1.10", "none": None, "text": "null"}
    assert documents.parse(b"{state: no, time: 10:30, code: 1.10, none: ~, text: 'null'}") == expected
    assert documents.parse(b'{"code": 1.10}') == {"code": "1.10"}


def test_anchors_and_merges_let_gates_share_their_values():
    parsed = documents.parse(b"a: &gate {shape: 3, weight: 1}\nb: {<<: *gate, weight: 2}")
    assert parsed["b"] == {"shape": "3", "weight": "2"}


def test_a_python_tag_builds_no_object():
    assert documents.parse(b"a: !!python/object/apply:int ['7']") == {"a": ["7"]}


def doubling(first, levels, *, merge=False):
    line = "a{0}: &a{0} {{<<: [*a{1}, *a{1}]}}" if merge else "a{0}: &a{0} [*a{1}, *a{1}]"
    return "\n".join([f"a0: &a0 {first}", *(line.format(n, n - 1) for n in range(1, levels))]).encode()


REFUSED = {
    "empty": (b"# nothing\n", "the file is empty"),
    "two documents": (b"a: 1\n---\nb: 2", "more than one document"),
    "key twice": (b"a: 1\na: 2", "line 2, column 1: key 'a' is given twice"),
    "JSON key twice": (b'{"a": 1, "a": 2}', "key 'a' is given twice"),
    "tab": (b"a:\n\tb: 1", "line 2.*spaces, not tabs"),
    "cut JSON": (b'{"a": [1,\n', "line 2, column 1: not valid JSON"),
    "control character": (b"a: 1\nb: \x07", "near line 2: contains a control character"),
    "binary": (b"PK\x03\x04\x00\x00", "not text"),
    "Shift JIS": ("name: ダムゲト".encode("cp932"), "save the file as UTF-8"),
    "another code page": ("name: Плотина".encode("cp1251"), "save the file as UTF-8"),
    "stray byte": ("name: Rivière".encode() + b"\x92", "save the file as UTF-8"),
    "alias of itself": (b"a: &a [*a]", "alias 'a' has no anchor before it"),
    # Each of these would take hours or all memory, were it expanded before it is counted.
    "alias bomb": (doubling("x", 60), "expands to more than"),
    "merge bomb": (doubling("{k: v}", 60, merge=True), "expands to more than"),
    "long text bomb": (doubling("x" * 20_000, 18), "expands to more than"),
    "deep lists": (b"[" * 1_000_000, "nested more than 40 deep|nesting depth"),
    "deep blocks": (b"- " * 1_000_000, "nested more than 40 deep"),
    "deep JSON": (b'{"a":' * 1_000_000, "nested more than 40 deep"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_document_that_cannot_be_read_is_refused_with_its_cause(name):
    content, message = REFUSED[name]
    with pytest.raises(InputError, match=message):
        documents.parse(content)


def test_a_file_above_the_size_limit_is_refused_unread():
    with pytest.raises(InputError, match="larger than 30 MB"):
        documents.parse(json.dumps("x" * documents.MAX_BYTES).encode())
