import datetime as dt
import re

import pytest

from apps.errors import InputError
from apps.reservoirs.engine.readers import read_hydrograph, read_rating, read_storage
from apps.reservoirs.engine.record_files import read_record
from apps.reservoirs.engine.records import InflowRecord, Spell, whole_years
from apps.tabular import DateOrderError, Sheet, to_xlsx
from tests.support import third_party

# Synthetic values in the layout of a USGS daily-values file.
RDB = """# Data for the following 1 site(s) are contained in this file
#    USGS 01234567 SYNTHETIC RIVER, "UPPER" GAUGE
#
agency_cd\tsite_no\tdatetime\t11_00065_00003\t11_00065_00003_cd\t12_00060_00003\t12_00060_00003_cd
5s\t15s\t20d\t14n\t10s\t14n\t10s
USGS\t01234567\t2020-01-01\t3.1\tA\t120\tA
USGS\t01234567\t2020-01-02\t3.2\tA\tIce\tP
USGS\t01234567\t2020-01-03\t3.2\tA\t\t
USGS\t01234567\t2020-01-04\t3.3\tA\t1350\tA:e
USGS\t01234567\t2020-01-05\t3.3\tA\t14.5\tA
USGS\t01234567\t2020-01-07\t3.3\tA\t15\tA
"""


@pytest.mark.parametrize(
    "content",
    [RDB.encode(), RDB.replace("\n", "\r\n").encode("utf-16"), RDB.replace("\t", ",").replace("_cd", "_CD").encode()],
)
def test_a_usgs_file_gives_its_discharge_in_cfs_and_its_gaps(content):
    record = read_record(content, units="si")
    assert record.units == "us"
    assert [spell.flows for spell in record.spells] == [(120,), (1350, 14.5), (15,)]
    assert record.gap_report == (
        "The record runs from 2020-01-01 to 2020-01-07 and lacks 3 of its days, in 2 gaps: "
        "2020-01-02 to 2020-01-03 (2 days); 2020-01-06."
    )
    assert record.notes == ("Taken as missing: 1 row with a word in place of a flow, first row 7.",)


def test_the_usace_example_record_is_read_whole():
    record = read_record(third_party("routing/jmd_por_inflow.csv").read_bytes(), units="si")
    assert (record.units, record.start, record.gaps) == ("us", dt.date(1912, 10, 1), [])
    assert len(record.spells[0].flows) == 40_908


@pytest.mark.parametrize(
    "content",
    [
        b"date,flow\n2020-01-14,2\n2020-01-13,1.5\n2020-01-14,2\n2020-01-15,-9999\n",
        "Gauge 7\n\nDate;Inflow (m³/s)\n13.01.2020;1,5\n14.01.2020;2\n".encode("cp1252"),
        b"datetime,Q (L/s)\n2020-01-13 00:00,1000\n2020-01-13 12:00,2000\n2020-01-14 00:00,2000\n",
        to_xlsx([Sheet("Inflow", ["Day", "Discharge"], [[dt.date(2020, 1, 13), 1.5], [dt.date(2020, 1, 14), 2]])]),
    ],
    ids=["unsorted", "european", "twice-daily", "workbook"],
)
def test_a_record_is_read_as_people_save_it(content):
    assert read_record(content, units="si").spells == (Spell(start=dt.date(2020, 1, 13), flows=(1.5, 2)),)


def test_the_unit_column_of_a_usgs_download_is_obeyed():
    content = b"monitoring_location_id,time,value,unit_of_measure\nUSGS-1,2020-01-13,5,ft^3/s\n"
    assert read_record(content, units="si").units == "us"


def test_dates_with_two_readings_are_asked_about():
    content = b"date,flow\n01/02/2020,1\n02/02/2020,2\n"
    with pytest.raises(DateOrderError):
        read_record(content, units="si")
    assert read_record(content, units="si", date_order="dmy").end == dt.date(2020, 2, 2)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("date,flow\n2020-01-01,1\n2020-01-01,2\n", "row 3: 2020-01-01 already has the flow 1 in row 2"),
        ("date,flow\n2020-01-01,1O\n", "row 2, column 'flow': expected a number"),
        ("date,flow\n2020-01-01,\n", "holds no flows"),
        ("date,flow (mm)\n2020-01-01,1\n", "its unit is not known"),
        ("date,flow\n1700-01-01,1\n2020-01-01,1\n", "the most is 300 years"),
        (RDB.replace("01234567\t2020-01-07", "07654321\t2020-01-07"), "row 11: a second gauge starts here"),
    ],
)
def test_a_faulty_record_is_refused_with_its_place(content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_record(content.encode(), units="si")


def test_short_gaps_are_bridged_and_years_with_long_ones_are_left_out():
    spells = [((2001, 1, 1), 10, 100), ((2001, 4, 13), 40, 400), ((2002, 6, 1), 7, 600)]
    record = InflowRecord(
        units="si", spells=tuple(Spell(start=dt.date(*start), flows=(flow,) * days) for start, flow, days in spells)
    )
    years = whole_years(record, dt.date(2025, 1, 1), fill_gap_days=3)
    assert ([day.year for day in years.starts], [day.year for day in years.left_out]) == ([2001, 2003], [2002])
    assert (years.flows[0, 99:103].tolist(), years.filled_days) == ([10, 20, 30, 40], 2)


def test_a_storage_table_may_run_downwards_in_millions_of_cubic_metres():
    points, notes = read_storage("Elevation (masl),Volume (hm³)\n12,5\n11,2\n10,0\n".encode(), units="si")
    assert [(point.pool, point.storage) for point in points] == [(10, 0), (11, 2e6), (12, 5e6)]
    assert len(notes) == 2


def test_a_rating_may_be_level_but_never_fall():
    assert len(read_rating(b"stage,flow\n1,0\n2,0\n3,5\n", units="si")[0]) == 3
    with pytest.raises(InputError, match="row 6: the table is not monotonic: outflow falls from 5 to 4"):
        read_rating(b"Gate 1\n\nstage,flow\n1,0\n2,5\n3,4\n", units="si")


def test_a_hydrograph_is_converted_from_the_units_in_its_headings():
    points, _ = read_hydrograph(b"Time (min),Flow (cfs)\n0,0\n30,1000\n", units="si")
    assert (points[1].hours, points[1].flow) == pytest.approx((0.5, 28.316846592))
