"""One of every block, and the means to read a PDF back."""

import datetime as dt
import io
import math

from PIL import Image
from pypdf import PdfReader

from apps.presentation.blocks import Bullets, Cell, Column, Facts, Figure, Figures, Heading, Note, Table, Text
from apps.presentation.charts import Axis, Chart, Event, Rule, Series, day_number
from apps.presentation.drawings import Drawing, Label, box
from apps.presentation.pdf import Document, Notary, Photo, Photos, Signatures, Signer, render

DATE = dt.date(2024, 5, 3)


def pdf_of(*blocks, **settings):
    return render(Document(**{"title": "Title", "date": DATE, "blocks": blocks} | settings))


def page_texts(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content), strict=True).pages]


def text_of(content):
    return " ".join(page_texts(content))


def image(width=400, height=300, kind="JPEG", mode="RGB"):
    output = io.BytesIO()
    Image.linear_gradient("L").resize((width, height)).convert(mode).save(output, kind)
    return output.getvalue()


def chart(x, y, *series, **more):
    return Chart(title=f"{x.scale} against {y.scale}", description="What it shows.", x=x, y=y, series=series, **more)


def every_chart():
    days = [day_number(DATE) + 30 * month for month in range(120)]
    rising = [1e-4 * 1.05**month for month in range(120)]
    steps = [0, 1, 2, 3]
    return [
        chart(
            Axis(scale="date"),
            Axis("Availability", "availability"),
            Series(
                "Range", days[90:], [2 * u for u in rising[90:]], "band", low=[u / 2 for u in rising[90:]], colour=0
            ),
            Series("On the day", days, [u * (month % 6) / 3 for month, u in enumerate(rising)], "thin", colour=6),
            Series("Mean", days[:91], rising[:91], "step", colour=0),
            Series("Expected", days[90:], rising[90:], "dashed", colour=0),
            rules=[Rule("Limit 99%", y=0.01, limit=True), Rule("Today", x=days[90])],
            events=[Event(days[10], "Inspection"), Event(days[40], "Repair"), Event(days[50], "Failed test")],
            forecast_from=days[90],
        ),
        chart(
            Axis("Gate", "category", categories=["North gate", "Middle gate with a long name on it", "South", "Spare"]),
            Axis("Share", "percent"),
            Series("Before", steps, [0.1, 0.4, 0.2, None], "bars"),
            Series("After", steps, [0.05, 0.3, -0.1, 0.2], "bars"),
            short=True,
        ),
        chart(
            Axis("Cost ($)"),
            Axis("Per year", "log"),
            Series("Plans", [0, 1e6, 2e6], [1e-3, 1e-5, 1e-7], "line-points"),
            Series("Observed", [5e5], [1e-4], "points", low=[1e-5], high=[1e-3]),
            Series("With a gap", [0, 5e5, 1e6, 1.5e6, 2e6], [1e-6, 2e-6, math.nan, 1e-5, 2e-5], "dotted"),
            short=True,
        ),
    ]


def every_block():
    rows = [
        [Cell("Gate 1", strong=True), Cell("62", bar=0.62), Cell("Sound", tone="good"), "3 May 2024"],
        [Cell("Hoist brake", detail="Łódź <worn> & <b 3 mm", indent=1), Cell("9", bar=0.09), Cell("Slips", tone="bad")],
    ]
    return [
        Heading("Findings"),
        Text("β θ α Φ √ × − › 10⁻⁷ m³ ≥ ± → ← ✓ ▲ ✕ ⚠ ○ ● Việt Ж 水", "lead"),
        Figures(
            [
                Figure("Availability", "99.2%", "fails about 1 demand in 125", "good"),
                Figure("Red flags", "2", tone="bad"),
            ]
        ),
        Note("The brake slips under load.", "warning", "Look at this first."),
        Bullets(["One thing", "Another thing, " * 12]),
        Facts([("Seed", "7"), ("Comment", "First line\nSecond line")]),
        Table(title="Parts", columns=["Part", Column("CI", True), "State", "Rated"], rows=rows, note="A footnote."),
        Table(title="Repairs", columns=["Date"], rows=[], empty="No repairs."),
        Heading("Charts"),
        *every_chart(),
        Heading("A drawing", 2),
        Drawing(
            title="Tree",
            description="A box.",
            width=200,
            height=40,
            shapes=[box(0, 0, 200, 40, fill="#eee")],
            labels=[Label(100, 24, "Top event", anchor="middle")],
        ),
        Photos([Photo(image(), "Wide photo", "Taken at noon"), Photo(image(300, 400), "Tall photo")]),
        Heading("Signatures"),
        Signatures([Signer("Prepared by", "Zoë Müller"), Signer("Approved by")], "We stand by it."),
        Notary(),
    ]
