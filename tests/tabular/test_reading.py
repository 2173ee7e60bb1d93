"""Expected values are the ones typed into each file."""

import datetime as dt

import pytest

from apps.errors import InputError
from apps.tabular import Column, DateOrderError, Limits, read

COLUMNS = [
    Column("date", "date", aliases=("day",), required=True),
    Column("flow", "number"),
    Column("comment"),
]
CLEAN = 'date,flow,comment\n2024-03-31,1234.5,"Côté, aval"\n2024-04-02,7,\n'
VALUES = [
    {"date": dt.date(2024, 3, 31), "flow": 1234.5, "comment": "Côté, aval"},
    {"date": dt.date(2024, 4, 2), "flow": 7},
]


def column(type, *cells, delimiter=";", **options):
    """The values of one column, with the cause in the place of each that is at fault."""
    text = "\n".join(f'k{delimiter}"{cell}"' for cell in ["x", *cells])
    reading = read(text.encode(), [Column("k"), Column("x", type)], **options)
    found = {row.number: row.values.get("x") for row in reading.rows} | {e.row: e.cause for e in reading.errors}
    return [found[number] for number in sorted(found)]


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(each)
            for each in ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
        ),
        CLEAN.replace("\n", "\r").encode(),
        (CLEAN + "\x1a").encode(),
        "Date;Flow;Comment\r\n31.03.2024;1.234,5;Côté, aval\r\n02.04.2024;7;\r\n".encode("cp1252"),
        "COMMENT\tDAY\tFLOW\nCôté, aval\t3/31/2024\t1,234.5\n\t4/2/2024\t7\n".encode("utf-16"),
        "sep=|\ndate|flow|comment\n45382|1 234,5|Côté, aval\n45384|7\n".encode(),
        f"Flows, by day\n,,\nPrinted:,2025-01-01\n\n{CLEAN}\n\n,,\n".encode(),
        '\xa0date , flow , comment\n 31 March 2024\xa0, 1234.5 , "Côté, aval" \n"Apr 2, 2024",7, \n'.encode(),
        CLEAN.replace("2024-04", "date,flow,comment\n2024-04").encode(),
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(content):
    assert [row.values for row in read(content, COLUMNS).checked_rows()] == VALUES


def test_every_fault_is_reported_by_the_row_and_heading_that_a_spreadsheet_shows():
    text = 'Title\n\nDay,Flow,comment\n2024-01-01,1,"two\nlines"\n\n2024-02-30,lots,\n,2,\n2024-01-02,3,a,b\n'
    reading = read(text.encode(), COLUMNS)
    assert [(e.row, e.column) for e in reading.errors] == [(6, "Day"), (6, "Flow"), (7, "Day"), (8, "")]
    assert [row.number for row in reading.rows] == [4]
    with pytest.raises(InputError, match=r"row 6, column 'Day': .* not a day of the calendar \(and 3 more\)"):
        reading.checked_rows()


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,250", "2,5"], [1.25, 2.5]),
        (["1,250", "2.5"], [1250, 2.5]),
        (["1.250", "1.000.000"], [1250, 1e6]),
        (["0,125", "1,250"], [0.125, 1.25]),
        (["1'250.5", "1\u202f250", "−3", "(4)", "5-", "1,5E+03", "１２"], [1250.5, 1250, -3, -4, -5, 1500, 12]),
    ],
)
def test_a_column_settles_its_own_decimal_mark(cells, expected):
    assert column("number", *cells) == expected


def test_a_number_that_stays_ambiguous_is_refused_until_the_mark_is_given():
    assert "could be 1.25 or 1250" in column("number", "1.250", "3")[0]
    assert "could be" in column("number", "1,250", delimiter=",")[0]
    assert "could be" in column("number", "1,250", "2,5", "3.5")[0]
    assert column("number", "1.250", delimiter=",") == [1.25]
    assert column("number", "1.250", decimal_mark=",") == [1250]


@pytest.mark.parametrize("cell", ["nan", "inf", "1e999", "1,2,3", "5²", "12 m", "50%", "1_000", "-"])
def test_what_is_not_a_number_is_refused(cell):
    assert "number" in column("number", cell)[0]


def test_a_percent_sign_follows_the_type_of_its_column():
    assert column("percent", "7%", "7") == [7, 7]
    assert column("share", "7 %", "0,07") == [0.07, 0.07]
    assert column("integer", "1,955", "4") == [1955, 4]
    assert "whole number" in column("integer", "1,5")[0]


@pytest.mark.parametrize(
    "cell",
    [
        *["2024/3/4", "20240304", "2024-03-04T15:00:00Z", "4-Mar-24", "March 4th, 2024", "Monday, 4 March 2024"],
        *["4 mars 2024", "4. März 2024", "4 de marzo de 2024", "04MAR2024", "45355", "2024-03-04 3:05 PM"],
    ],
)
def test_date_spellings(cell):
    assert column("date", cell) == [dt.date(2024, 3, 4)]


@pytest.mark.parametrize("cell", ["2024", "March 2024", "3/2024", "13/13/2024", "0024-03-04", "2024-03-04 25:00"])
def test_what_is_not_a_whole_date_is_refused(cell):
    assert isinstance(column("date", cell)[0], str)


def test_where_day_and_month_cannot_be_told_apart_it_asks():
    with pytest.raises(DateOrderError, match="row 3, column 'x'") as caught:
        column("date", "01/01/2024", "03/04/2024", "2024-12-31")
    assert caught.value.choices == {"dmy": "3 April 2024 (day first)", "mdy": "4 March 2024 (month first)"}
    assert column("date", "03/04/2024", date_order="dmy") == [dt.date(2024, 4, 3)]
    assert column("date", "03/04/2024", date_order="mdy") == [dt.date(2024, 3, 4)]
    with pytest.raises(DateOrderError, match="year first"):
        column("date", "24-03-15")


def test_a_date_against_the_order_of_its_column_is_a_fault():
    assert "day first" in column("date", "13/01/2024", "14/01/2024", "01/15/2024")[2]
    assert "month first" in column("date", "13/01/2024", date_order="mdy")[0]


def test_times_and_moments():
    assert column("time", "12:05 am", "2 PM", "14h30") == [dt.time(0, 5), dt.time(14), dt.time(14, 30)]
    assert str(column("datetime", "2024-03-04T06:30-05:00")[0]) == "2024-03-04 06:30:00-05:00"


def test_units_and_families_of_columns():
    columns = [Column("flow", "number", any_unit=True), Column("gauge", "number", family=True)]
    reading = read(b"Flow (cfs),Gauge: Left,gauge:Right,other\n1,2,3,x\n", columns)
    assert reading.rows[0].values == {"flow": 1, "gauge: Left": 2, "gauge: Right": 3}
    assert reading.headings["flow"] == "Flow (cfs)"
    assert reading.notes == ["Columns that were not read: 'other'."]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"a,b\n1,2\n", "no row of headings"),
        (b"flow,comment\n1,x\n", "no column 'date'"),
        (b"date,flow,Flow\n", "columns B and C"),
        (b'date,comment\n2024-01-01,"open\n2024-01-02,x\n', "row 2: a quotation mark"),
        (b'date,comment\n2024-01-01,"open\n2024-01-02,"x\n', "row 2: a quotation mark"),
        (b"date,comment\n2024-01-01,a\x00b\n", "line 2: holds a NUL"),
        ("date,comment\n2024-01-01,Затвор\n".encode("cp1251"), "line 2: .* neither Unicode nor Windows-1252"),
        (CLEAN.encode() + b"2024-05-05,1,\xe9\n", "mixes encodings"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), r"\(\.xls\).* save it as \.xlsx"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (b"%PDF-1.7", "a PDF"),
        (bytes(range(256)) * 9, "not a spreadsheet"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_with_its_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content, COLUMNS)


@pytest.mark.parametrize(("limit", "most"), [("bytes", len(CLEAN.encode())), ("rows", 2), ("columns", 3), ("cells", 9)])
def test_each_limit_admits_its_number_and_no_more(limit, most):
    content = CLEAN.encode()
    assert len(read(content, COLUMNS, limits=Limits(**{limit: most})).rows) == 2
    with pytest.raises(InputError, match="split it"):
        read(content, COLUMNS, limits=Limits(**{limit: most - 1}))
