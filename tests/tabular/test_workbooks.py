"""openpyxl, an independent implementation, writes what is read here and reads what is written."""

import datetime as dt
import io
import random
import zipfile
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from apps.errors import InputError
from apps.tabular import Choices, Column, Limits, Sheet, SheetChoiceError, read, to_csv, to_xlsx

COLUMNS = [Column("date", "date", required=True), Column("score", "percent"), Column("comment")]
HEADER = ["date", "score", "comment"]
DAY = dt.date(2024, 3, 4)
PAGE = "xl/worksheets/sheet1.xml"
WRITERS = [to_csv, lambda header, rows: to_xlsx([Sheet("Data", header, rows)])]


def workbook(*rows, change=lambda book: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def edited(content, path, change):
    source = zipfile.ZipFile(io.BytesIO(content))
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in source.namelist():
            archive.writestr(name, change(source.read(name)) if name == path else source.read(name))
    return buffer.getvalue()


def values(content, **options):
    return [row.values for row in read(content, COLUMNS, **options).checked_rows()]


def test_dates_and_bare_serials_follow_the_1904_system():
    serial = (DAY - dt.date(1904, 1, 1)).days
    content = workbook(HEADER, [DAY], [serial], change=lambda book: setattr(book, "epoch", CALENDAR_MAC_1904))
    assert values(content) == [{"date": DAY}] * 2


def test_percentages_and_merged_cells_are_read_as_they_look():
    def change(book):
        book.active["B3"].number_format = "0%"
        book.active.merge_cells("A3:A4")

    content = workbook(["Title"], HEADER, [DAY, 0.07, 12], [None, 80], change=change)
    assert values(content) == [{"date": DAY, "score": 7, "comment": "12"}, {"date": DAY, "score": 80}]


def test_a_formula_needs_its_stored_result():
    content = workbook([*HEADER, "other"], [DAY, "=1+1", "#REF!", "=2+2"])
    causes = {error.column: error.cause for error in read(content, COLUMNS).errors}
    assert causes.keys() == {"score", "comment"}
    assert "no stored result" in causes["score"]
    assert "#REF!" in causes["comment"]
    content = workbook(HEADER, [DAY, "=1+1"])
    content = edited(content, PAGE, lambda xml: xml.replace(b"<v />", b"<v>2</v>").replace(b"<v></v>", b"<v>2</v>"))
    assert values(content) == [{"date": DAY, "score": 2}]


def test_the_sheet_with_the_columns_is_found_and_two_such_sheets_are_asked_about():
    sheets = [Sheet("Cover", ["Read me"], []), Sheet("2024", HEADER, [[DAY]])]
    assert values(to_xlsx(sheets)) == [{"date": DAY}]
    content = to_xlsx([*sheets, Sheet("2025", HEADER, [[DAY, 5]])])
    with pytest.raises(SheetChoiceError) as caught:
        values(content)
    assert list(caught.value.choices) == ["2024", "2025"]
    assert values(content, sheet="2025") == [{"date": DAY, "score": 5}]


def test_declared_dimensions_cost_nothing():
    content = edited(workbook(HEADER, [DAY]), PAGE, lambda xml: xml.replace(b'"A1:C2"', b'"A1:XFD1048576"'))
    assert b"XFD" in zipfile.ZipFile(io.BytesIO(content)).read(PAGE)
    assert values(content) == [{"date": DAY}]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda xml: xml + b" " * 2_000_000, "unzips to more than 1 MB"),
        (lambda xml: xml.replace(b'r="A2"', b'r="XFD2"'), "more than 500 columns"),
        (lambda xml: xml.replace(b"</row>", b"<c/>" * 5000 + b"</row>"), "more than 1,000 cells"),
        (lambda xml: b'<!DOCTYPE x [<!ENTITY a "b">]>' + xml, "damaged"),
        (lambda xml: xml[:-40], "damaged"),
    ],
)
def test_an_oversized_or_damaged_workbook_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        values(edited(workbook(HEADER, [DAY]), PAGE, change), limits=Limits(unzipped_bytes=1_000_000, cells=1000))


def test_a_shared_string_counts_each_time_that_it_is_used():
    content = to_xlsx([Sheet("Data", HEADER, [[DAY, None, "x" * 30_000]] * 100)])
    with pytest.raises(InputError, match="2,000,000 characters"):
        values(content, limits=Limits(unzipped_bytes=1_000_000))


@pytest.mark.parametrize(("entry", "cause"), [("content.xml", r"\.ods"), ("data.csv", "not a spreadsheet")])
def test_other_archives_are_refused_with_the_remedy(entry, cause):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(entry, "x")
    with pytest.raises(InputError, match=cause):
        values(buffer.getvalue())


def test_damaged_files_give_rows_or_a_clear_error():
    chance, refused = random.Random(1), 0
    rows = [[DAY, 1.5, "é, =x"], [DAY, None, "b"]]
    book = WRITERS[1](HEADER, rows)

    def damage(data):
        at = chance.randrange(len(data))
        patch = chance.choice([b"", b"9", b'"', b"-", b"99999999999", chance.randbytes(2)])
        return data[:at] + patch + data[at + chance.randrange(4) :]

    parts = zipfile.ZipFile(io.BytesIO(book)).namelist()
    for _ in range(300):
        for content in (damage(to_csv(HEADER, rows)), damage(book), edited(book, chance.choice(parts), damage)):
            try:
                assert len(values(content)) <= 3
            except InputError as error:
                assert error.cause
                refused += 1
    assert refused > 300


def test_a_written_workbook_has_real_values_a_frozen_header_and_drop_downs():
    aware = dt.datetime(2024, 3, 4, 6, 30, tzinfo=dt.timezone(dt.timedelta(hours=-5)))
    row = [DAY, -1.5, "=1+1", aware, dt.time(6), Decimal("2.5"), True, float("nan"), Choices(("a, b", "c"), "c")]
    sheet = Sheet("A/B: " + "x" * 40, list("abcdefghi"), [row], choices={"g": ["yes", "no"]}, widths={"c": 33})
    book = openpyxl.load_workbook(io.BytesIO(to_xlsx([sheet, sheet])))
    page = book.worksheets[0]
    moments = [dt.datetime.combine(DAY, dt.time()), aware.replace(tzinfo=None)]
    assert [cell.value for cell in page[2]] == [moments[0], -1.5, "=1+1", moments[1], dt.time(6), 2.5, "yes", None, "c"]
    assert (page["C2"].data_type, page["C2"].quotePrefix) == ("s", True)
    assert (page.freeze_panes, page.column_dimensions["C"].width) == ("A2", 33)
    rules = {str(rule.sqref): rule.formula1 for rule in page.data_validations.dataValidation}
    assert rules == {"I2": "'Choices'!$A$2:$A$3", "G2:G1048576": "'Choices'!$B$2:$B$3"}
    assert list(book["Choices"].values)[1:] == [("a, b", "yes"), ("c", "no")]
    assert len({name for name in book.sheetnames if len(name) <= 31}) == 3


def test_csv_guards_text_and_leaves_numbers_alone():
    content = to_csv(["a"], [["=1"], ["-2"], [-2], ["@x"], ["\t+1"], ["'q"], ["x;=1"], [1e-7]])
    lines = ["a", "'=1", "'-2", "-2", "'@x", '"\'\t+1"', "''q", '"x;=1"', "1e-07", ""]
    assert content == "\r\n".join(lines).encode("utf-8-sig")


@pytest.mark.parametrize("write", WRITERS)
@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    start=st.sampled_from(["", "=", "+", "-", "@", "\t", "\r", "'", "''", "'=", " ", "_x0041_", "sep=;", '"']),
    rest=st.text(st.characters(min_codepoint=1, exclude_categories=["Cs"]) | st.sampled_from("\r\n\t\x01\",;' ")),
    number=st.floats(allow_nan=False, allow_infinity=False),
    day=st.dates(dt.date(1700, 1, 1), dt.date(3000, 1, 1)),
)
def test_any_text_number_and_date_come_back_unchanged(write, start, rest, number, day):
    text = f"{start}{rest}."
    assert values(write(HEADER, [[day, number, text]])) == [{"date": day, "score": number, "comment": text}]


@pytest.mark.parametrize("write", WRITERS)
def test_characters_that_no_file_can_hold_are_replaced(write):
    assert values(write(HEADER, [[DAY, None, "a\x00\ud800"]]))[0]["comment"] == "a\ufffd\ufffd"
