"""Reads and writes tables as CSV and XLSX. Needs no Django; docs/spreadsheets.md is the manual.

reading = read(content, [Column("date", "date", required=True), Column("flow", "number", aliases=("inflow",))])
for number, values in reading.checked_rows(): ...
to_csv(["date", "flow"], rows), to_xlsx([Sheet("Inflow", ["date", "flow"], rows)])
"""

from apps.tabular.csv_writing import CSV_TYPE, to_csv
from apps.tabular.declarations import (
    LIMITS,
    CellError,
    ChoiceError,
    Column,
    DateOrder,
    DateOrderError,
    DecimalMark,
    Limits,
    Progress,
    Reading,
    Row,
    SheetChoiceError,
    name_key,
)
from apps.tabular.reading import read
from apps.tabular.xlsx_writing import XLSX_TYPE, Choices, Sheet, to_xlsx

__all__ = [
    "CSV_TYPE",
    "LIMITS",
    "XLSX_TYPE",
    "CellError",
    "ChoiceError",
    "Choices",
    "Column",
    "DateOrder",
    "DateOrderError",
    "DecimalMark",
    "Limits",
    "Progress",
    "Reading",
    "Row",
    "Sheet",
    "SheetChoiceError",
    "name_key",
    "read",
    "to_csv",
    "to_xlsx",
]
