"""CPU time to read and resolve 100,000 synthetic ratings, and to read the same workbook with openpyxl."""

import datetime as dt
import io
import random
import time
from itertools import count, islice

import openpyxl

from apps import tabular
from apps.assets.builder import Layout, build_site
from apps.exchange.sheets import export_sheet, inspections, read_sheet, write_sheets

RATINGS = 100_000
HEADER = ["date", "component", "indicator", "state", "inspector", "comment"]


def history(site):
    chance = random.Random(1)
    for week in count():
        day = dt.date(1980, 1, 1) + dt.timedelta(weeks=week)
        for node in site.nodes:
            for each in site.table_index[node.table].indicators if node.table else []:
                comment = f"Synthetic remark {chance.random()}" if chance.random() < 0.2 else ""
                yield [day, node.code, each.code, chance.choice(each.states).code, "A. Tester", comment]


def timed(label, target, function, *arguments):
    start = time.process_time()
    result = function(*arguments)
    print(f"{label:<52}{time.process_time() - start:6.2f} s CPU   {target}")
    return result


def main():
    site = build_site(Layout(gates=8), code="bench", name="Synthetic", commissioned=dt.date(1970, 1, 1))
    rows = list(islice(history(site), RATINGS))
    for format in ("csv", "xlsx"):
        content = write_sheets([tabular.Sheet("Ratings", HEADER, rows)], format)
        timed(f"{format}: read the cells", "", tabular.read, content, inspections.COLUMNS)
        preview = timed(f"{format}: read and resolve", "target: under 10 s", read_sheet, "inspections", content, site)
        assert (preview.rows, preview.errors) == (RATINGS, ())
        export = timed(f"{format}: export", "", write_sheets, [export_sheet("inspections", preview.site)], format)
        again = timed(f"{format}: find the export present", "", read_sheet, "inspections", export, preview.site)
        assert (again.new, again.errors) == ((), ())
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
    timed("xlsx: read the cells with openpyxl (peer)", "", list, book.active.values)


if __name__ == "__main__":
    main()
