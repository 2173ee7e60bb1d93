"""Reads the cells of an XLSX workbook (ECMA-376 part 1, section 18).

The XML is streamed through expat. That is several times faster than openpyxl, takes no notice of the dimensions that a
sheet declares, and sees a formula and its stored result in the same pass.
"""

import io
import lzma
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from xml.parsers import expat

from apps.errors import InputError
from apps.tabular.dates import from_serial, iso_moment
from apps.tabular.declarations import Cell, Grid, Limits, Percentage, Unreadable, too_many
from apps.tabular.escaping import escape, storable, trim

Attributes = dict[str, str]

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, expat.ExpatError, EOFError, OSError, NotImplementedError)
_DATE_FORMATS = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}  # built in: section 18.8.30
_FORMAT_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
_CODED_CHARACTER = re.compile("_x([0-9A-Fa-f]{4})_")
_NO_RESULT = Unreadable("is a formula with no stored result; open the file in a spreadsheet program and save it again")
_MAX_ENTRIES = 5000
_MAX_SHEETS = 200
_MAX_SETTINGS = 500_000  # elements in a part that holds no cells


class Workbook:
    def __init__(self, content: bytes, limits: Limits) -> None:
        self.limits = limits
        self.elements_left = 4 * limits.cells  # two for a cell, and a sheet may be opened twice
        self.bytes_left = 2 * limits.unzipped_bytes  # parts and shared strings can be referred to over and over
        with _refusing_damage():
            self.archive = zipfile.ZipFile(io.BytesIO(content))
            self._check_archive()
            main = next((path for kind, path in self._links("").values() if kind == "officeDocument"), "")
            if main.endswith(".bin"):
                raise InputError("", "this is a binary workbook (.xlsb); save it as .xlsx or as CSV")
            elements = self._elements(main) if main else []
            if not elements or elements[0][0] != "workbook":
                raise InputError("", "this is not a spreadsheet; unzip it if need be, and choose a .xlsx or CSV file")
            links = self._links(main)
            self.uses_1904 = any(each.get("date1904") in ("1", "true") for _, each in elements)
            self.sheets = {  # name → (path, whether it is hidden)
                each["name"]: (links[each["id"]][1], each.get("state", "visible") != "visible")
                for tag, each in elements
                if tag == "sheet" and links[each["id"]][0] == "worksheet"
            }
            if len(self.sheets) > _MAX_SHEETS:
                raise too_many("sheets", _MAX_SHEETS)
            parts = dict(links.values())
            self.styles = self._styles(parts["styles"]) if "styles" in parts else {}
            self.strings: list[str] = []
            if "sharedStrings" in parts:
                self._cells(parts["sharedStrings"])

    def grid(self, name: str, *, first: int | None = None, progress: Callable[[float], None] | None = None) -> Grid:
        """A sheet's rows: all of them, or at least the `first` so many."""
        with _refusing_damage():
            return self._cells(self.sheets[name][0], first, progress)

    def _check_archive(self) -> None:
        entries = self.archive.infolist()
        # zipfile never yields more than an entry declares, so the declared sizes are a true bound.
        if sum(entry.file_size for entry in entries) > self.limits.unzipped_bytes or len(entries) > _MAX_ENTRIES:
            raise InputError("", f"the file unzips to more than {self.limits.unzipped_bytes / 1e6:g} MB; split it")
        if any(entry.flag_bits & 1 for entry in entries):
            raise InputError("", "the file is protected by a password; save a copy without one")
        self.entries = {entry.filename.replace("\\", "/").lower(): entry for entry in entries}
        if "content.xml" in self.entries:
            raise InputError("", "this is an OpenDocument file (.ods); save it as .xlsx or as CSV")

    def _feed(self, path: str, parser: "expat.XMLParserType") -> Iterator[float]:
        """Parses a part piece by piece, yielding the share that is done."""
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_doctype  # and with it every entity
        entry = self.entries[path.lower()]
        self._spend(entry.file_size)
        with self.archive.open(entry) as part:  # counting first is far quicker than finding out by parsing
            while piece := part.read(1 << 20):
                self.elements_left -= piece.count(b"<") - piece.count(b"</")
                if self.elements_left < 0:
                    raise too_many("cells", self.limits.cells)
        with self.archive.open(entry) as part:
            while piece := part.read(1 << 18):
                parser.Parse(piece)
                yield part.tell() / entry.file_size
        parser.Parse(b"", True)

    def _spend(self, size: int) -> None:
        self.bytes_left -= size
        if self.bytes_left < 0:
            raise too_many("characters", 2 * self.limits.unzipped_bytes)

    def _elements(self, path: str) -> list[tuple[str, Attributes]]:
        found: list[tuple[str, Attributes]] = []
        parser = expat.ParserCreate()
        parser.StartElementHandler = lambda tag, attributes: found.append(
            (_local(tag), {_local(key): value for key, value in attributes.items()})
        )
        for _ in self._feed(path, parser):
            if len(found) > _MAX_SETTINGS:
                raise too_many("styles and names", _MAX_SETTINGS)
        return found

    def _links(self, path: str) -> dict[str, tuple[str, str]]:
        """id → (kind, path) of the parts that a part refers to."""
        folder, name = posixpath.split(path)
        index = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            each["Id"]: (
                each["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, each["Target"])).lstrip("/"),
            )
            for tag, each in (self._elements(index) if index.lower() in self.entries else [])
            if tag == "Relationship"
        }

    def _styles(self, path: str) -> dict[str, tuple[str, bool]]:
        """Style number → (what its numbers mean, whether its text is to be taken literally)."""
        codes: dict[int, str] = {}
        styles: dict[str, tuple[str, bool]] = {}
        section = ""
        for tag, each in self._elements(path):
            if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                codes[int(each["numFmtId"])] = _FORMAT_LITERALS.sub("", each["formatCode"][:255]).lower()
            elif (section, tag) == ("cellXfs", "xf"):
                number = int(each.get("numFmtId", 0))
                code = codes.get(number, "d" if number in _DATE_FORMATS else "%" if number in (9, 10) else "")
                meaning = "date" if re.search("[dmyhs]", code) else "percent" if "%" in code else ""
                styles[str(len(styles))] = (meaning, each.get("quotePrefix") in ("1", "true"))
        return styles

    def _value(self, attributes: Attributes, text: str | None, formula: bool) -> Cell:
        kind = attributes.get("t", "n")
        if not text:
            return _NO_RESULT if formula and (text is None or kind != "str") else ""
        meaning, literal = self.styles.get(attributes.get("s", "0"), ("", False))
        if kind in ("s", "str", "inlineStr"):
            text = self.strings[int(text)] if kind == "s" else _decoded(text)
            self._spend(len(text))
            return escape(text) if literal else text
        if kind == "n":
            if meaning == "date":
                return from_serial(float(text), self.uses_1904) or Unreadable("is not a day of the calendar")
            return Percentage(text) if meaning else float(text)
        if kind == "b":
            return text in ("1", "true")
        return iso_moment(text) if kind == "d" else Unreadable(f"holds the error {text[:20]}; mend its formula")

    def _cells(self, path: str, first: int | None = None, progress: Callable[[float], None] | None = None) -> Grid:
        """Reads a worksheet, or the shared strings, whose text is marked up in the same way."""
        grid: Grid = []
        merged: list[str] = []
        pieces: list[str] = []
        cells: list[Cell] = []
        cell: Attributes = {}
        number = position = count = 0
        formula = has_value = phonetic = False
        limits, parser = self.limits, expat.ParserCreate()

        def start(tag: str, attributes: Attributes) -> None:
            nonlocal cell, cells, number, position, formula, has_value, phonetic
            if ":" in tag:
                tag = _local(tag)
            if tag == "c":
                cell, formula, has_value = attributes, False, False
            elif tag == "v" or (tag == "t" and not phonetic):
                has_value, parser.CharacterDataHandler = True, pieces.append
            elif tag == "row":
                number, cells, position = int(attributes.get("r", number + 1)), [], -1
            elif tag == "f":
                formula = True
            elif tag == "rPh":
                phonetic = True
            elif tag == "mergeCell":
                merged.append(attributes["ref"])

        def end(tag: str) -> None:
            nonlocal position, phonetic, count
            if ":" in tag:
                tag = _local(tag)
            if tag == "v" or tag == "t":
                parser.CharacterDataHandler = None
            elif tag == "c":
                position = _position(cell["r"].rstrip("0123456789")) if "r" in cell else position + 1
                value = self._value(cell, "".join(pieces) if has_value else None, formula)
                pieces.clear()
                if value != "":
                    if position == len(cells) < limits.columns:
                        cells.append(value)
                    else:
                        _put(cells, position, value, limits)
            elif tag == "row":
                if any(not isinstance(each, str) or trim(each) for each in cells):
                    grid.append((number, cells))
                    count += len(cells)
            elif tag == "si":
                self.strings.append(_decoded("".join(pieces)))
                pieces.clear()
            elif tag == "rPh":
                phonetic = False

        parser.StartElementHandler, parser.EndElementHandler = start, end
        for done in self._feed(path, parser):
            if first and len(grid) >= first:
                return grid
            if len(grid) > limits.rows + 100:  # the exact count waits until the title rows are known
                raise too_many("rows", limits.rows)
            if count > limits.cells:
                raise too_many("cells", limits.cells)
            if progress:
                progress(done)
        self._spend(_fill_merged(grid, merged, limits))
        return grid


def _put(cells: list[Cell], position: int, value: Cell, limits: Limits) -> None:
    if position >= limits.columns:
        raise too_many("columns", limits.columns)
    cells.extend([""] * (position + 1 - len(cells)))
    cells[position] = value


def _fill_merged(grid: Grid, ranges: list[str], limits: Limits) -> int:
    """A cell merged down over rows, such as an inspection's date, belongs to each. Returns the characters added."""
    places = {number: place for place, (number, _) in enumerate(grid)} if ranges else {}
    filled = characters = 0
    for match in filter(None, (re.fullmatch(r"([A-Z]+)(\d+):[A-Z]+(\d+)", each) for each in ranges)):
        position, place, last = _position(match[1]), places.get(int(match[2])), int(match[3])
        if place is None or position >= len(grid[place][1]):
            continue
        value = grid[place][1][position]
        while (place := place + 1) < len(grid) and grid[place][0] <= last:
            filled += max(1, position + 1 - len(grid[place][1]))
            characters += len(value) if isinstance(value, str) else 0
            if filled > limits.cells:
                raise too_many("cells", limits.cells)
            _put(grid[place][1], position, value, limits)
    return characters


@lru_cache(maxsize=1024)
def _position(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(letters)
    return sum((int(letter, 36) - 9) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _decoded(text: str) -> str:
    """Characters that XML cannot hold are written `_x000D_`: section 22.9.2.19."""
    if "_x" not in text:
        return text
    text = _CODED_CHARACTER.sub(lambda match: chr(int(match[1], 16)), text)
    return storable(text.encode("utf-16", "surrogatepass").decode("utf-16", "replace"))


def _refuse_doctype(*_: object) -> None:
    raise ValueError("a workbook has no document type")


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, LookupError, ValueError, OverflowError):
        raise InputError("", "the workbook is damaged or incomplete; open it and save it again as .xlsx") from None
