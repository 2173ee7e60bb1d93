"""Turns the bytes of a text file into text, and refuses what would come out garbled."""

import re

from apps.description import documents
from apps.description.scalars import show
from apps.errors import InputError

_REMEDY = "save it as .xlsx or as CSV UTF-8"
_MARKS = (b"\xff\xfe", b"\xfe\xff", b"\x00\x00\xfe\xff")
_UNMARKED_UTF16 = {(False, True): "utf-16-le", (True, False): "utf-16-be"}
# Western text has neither UTF-8's sequences nor long runs of accented letters. Other code pages are full of them.
_NOT_WINDOWS_1252 = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]|(?!(.)\1)[\x80-\x9f\xa1-\xff]{4}")


def decode(content: bytes, notes: list[str]) -> str:
    start = content[:400]
    zeros = (start[0::2].count(0) > len(start) / 4, start[1::2].count(0) > len(start) / 4)
    try:
        if zeros in _UNMARKED_UTF16 and not content.startswith(_MARKS):
            content = content.decode(_UNMARKED_UTF16[zeros]).encode()
        text = documents.decode(content)
    except (InputError, UnicodeError):
        if 0 < content.count(0) <= 3 and b"\n" in content:
            raise InputError(_line(content, content.index(0)), f"holds a NUL character; {_REMEDY}") from None
        raise InputError("", f"this is not a spreadsheet that can be read; {_REMEDY}") from None
    if content.startswith(_MARKS) or _is_utf8(content):
        return text
    if odd := _NOT_WINDOWS_1252.search(content):
        cause = f"the file mixes encodings, or is neither Unicode nor Windows-1252; {_REMEDY}"
        raise InputError(_line(content, odd.start()), cause)
    if first := re.search(r"[^\x00-\x7f]", text):
        sample = " ".join(text[max(0, first.start() - 10) : first.end() + 10].split())
        notes.append(f"The file was read as Windows-1252. If {show(sample)} looks wrong, {_REMEDY}.")
    return text


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def _line(content: bytes, position: int) -> str:
    return f"line {len(content[: position + 1].splitlines())}"
