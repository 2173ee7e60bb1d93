import io
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pypdf import PdfReader

from apps.presentation.blocks import Block, Bullets, Cell, Facts, Figure, Figures, Heading, Note, Table, Text
from apps.presentation.drawings import Drawing, Label
from apps.presentation.pdf import PageBreak, Photo, Photos, Signatures, Signer
from apps.presentation.pdf.fonts import Style, printable, wrap
from tests.presentation.pdf.samples import every_block, image, page_texts, pdf_of, text_of

LONG = " ".join(f"w{number}" for number in range(3000))
HOLDERS = {
    "text": Text,
    "note": lambda text: Note(text, "bad", "Title"),
    "bullet": lambda text: Bullets([text]),
    "figure": lambda text: Figures([Figure("Label", "1", text), Figure("Other", "2")]),
    "fact": lambda text: Facts([("Name", text)]),
    "cell": lambda text: Table(title="T", columns=["A", "B"], rows=[["a", text], ["b", "c"]]),
    "detail": lambda text: Table(title="T", columns=["A", "B"], rows=[["a", Cell("b", detail=text)]]),
    "caption": lambda text: Photos([Photo(image(), "Photo", text)]),
    "statement": lambda text: Signatures([Signer("Role")], text),
}


def places(content):
    """Where each piece of text starts on its page, and the text."""
    found = []

    def visit(text, page, own, font, size):
        if text.strip():
            found.append(
                (own[4] * page[0] + own[5] * page[2] + page[4], own[4] * page[1] + own[5] * page[3] + page[5], text)
            )

    for page in PdfReader(io.BytesIO(content)).pages:
        page.extract_text(visitor_text=visit)
    return found


def test_every_kind_of_block_is_drawn():
    assert set(get_args(Block)) <= {type(block) for block in every_block()}
    text = text_of(pdf_of(*every_block()))
    for words in ["Findings", "99.2%", "slips under load", "One thing", "Second line", "No repairs.", "Top event"]:
        assert words in text
    for words in ["Limit 99%", "Forecast", "Tall photo", "Zoë Müller", "For the notary public"]:
        assert words in text


def test_markup_accents_and_greek_print_as_typed():
    typed = "<worn> <b 3 mm &amp; </para> Łódź Việt Ж β θ α Φ √ × − › 10⁻⁷ m³ (a) \\b"
    for holder in HOLDERS.values():
        assert typed.replace(" ", "") in text_of(pdf_of(holder(typed))).replace(" ", "")


def test_a_character_that_the_font_lacks_is_spelled_out_and_explained():
    text = text_of(pdf_of(Text("水 \U0001f600 \x07 ＝ e\u0301")))
    assert "[U+6C34] [U+1F600] [U+0007] = é" in text
    assert "stands for a character" in text
    assert "stands for a character" not in text_of(pdf_of(Text("plain")))


def test_a_drawn_symbol_copies_as_itself():
    stream = PdfReader(io.BytesIO(pdf_of(Text("✓")))).pages[0].get_contents().get_data()
    assert b"/ActualText <FEFF2713>" in stream


def test_every_character_that_the_product_writes_can_be_printed():
    root = Path(__file__).parents[3]
    files = [*(root / "apps").rglob("*.py"), *(root / "fixtures").rglob("*.yaml")]
    used = {each for path in files for each in path.read_text(encoding="utf-8") if each.isprintable()}
    assert {each for each in used if printable(each).startswith("[U+")} == set()


@pytest.mark.parametrize("holder", HOLDERS)
def test_text_taller_than_a_page_loses_nothing_and_stays_on_the_paper(holder):
    content = pdf_of(HOLDERS[holder](f"{LONG} {'x' * 700}"))
    text = text_of(content)
    assert len(page_texts(content)) > 1
    assert re.findall(r"w\d+", text) == LONG.split()
    assert text.count("x") == 700
    assert all(50 < x < 560 and 20 < y < 760 for x, y, _ in places(content))


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.text(max_size=200), st.floats(30, 300))
def test_wrapping_keeps_every_character_within_the_width(text, width):
    lines = wrap(text, Style(), width)
    assert all(Style().width(line) <= width + 0.05 for line in lines)
    expected = "".join(printable(line) for line in text.strip().splitlines())
    assert "".join(lines).replace(" ", "") == expected.replace(" ", "")


def test_a_long_table_repeats_its_header_and_its_group_on_each_page():
    rows = [[Cell("Gate 1")], *([f"row {number}", "x"] for number in range(100))]
    pages = page_texts(pdf_of(Table(title="T", columns=["Indicator", "State"], rows=rows)))
    assert len(pages) == 3
    assert all("Indicator State Gate 1 (continued)" in page for page in pages[1:])


def test_columns_that_a_page_cannot_hold_follow_beside_the_first():
    row = [f"value{number:03}" for number in range(30)]
    text = text_of(pdf_of(Table(title="Wide", columns=[f"C{number}" for number in range(30)], rows=[row])))
    assert set(re.findall(r"value\d+", text)) == set(row)
    assert text.count("value000") == text.count("Wide") > 1


def test_empty_blocks_make_a_page():
    empty = [Text(""), Note(""), Bullets([]), Figures([]), Facts([]), Photos([]), Heading(""), PageBreak()]
    assert len(page_texts(pdf_of(Table(title="", columns=[], rows=[[]]), *empty))) == 1


def test_contents_bookmarks_and_page_numbers_agree():
    blocks = [
        Heading("First"),
        Text(LONG),
        Heading("Second"),
        Heading("Inner", 2),
        Text(LONG),
        Heading("Third"),
        Text("End"),
    ]
    content = pdf_of(*blocks, cover=True, watermark="DRAFT", reference="R-1")
    reader, pages = PdfReader(io.BytesIO(content)), page_texts(content)
    first, second, (inner,), third = reader.outline
    for mark in (first, second, inner, third):
        number, title = reader.get_destination_page_number(mark) + 1, " ".join(mark.title.split())
        assert title in pages[number - 1]
        assert f"{title} {number}" in pages[0]
    assert inner.title.startswith("2.1")
    for number, page in enumerate(pages, start=1):
        assert f"Page {number} of {len(pages)}" in page
        assert "DRAFT" in page
        assert "R-1" in page


@pytest.mark.parametrize("body", [Text("Body"), Table(title="Body", columns=["A"], rows=[["a"]] * 5)])
def test_a_heading_never_ends_a_page(body):
    for lines in range(24, 34):
        pages = page_texts(pdf_of(*[Text("x")] * lines, Heading("Head"), body))
        assert any("Head Body" in page for page in pages)


@pytest.mark.parametrize(("paper", "size"), [("letter", (612, 792)), ("a4", (595, 842))])
def test_the_paper_is_letter_or_a4(paper, size):
    box = PdfReader(io.BytesIO(pdf_of(paper=paper))).pages[0].mediabox
    assert (round(box.width), round(box.height)) == size


def test_only_photos_and_the_logo_are_images_and_the_font_is_embedded():
    pages = PdfReader(io.BytesIO(pdf_of(*every_block(), logo=image(90, 30, "PNG", "RGBA")))).pages
    assert sorted(each.image.size for page in pages for each in page.images) == [(90, 30), (300, 400), (400, 300)]
    fonts = [font.get_object() for page in pages for font in page["/Resources"]["/Font"].values()]
    assert all("Roboto" in font["/BaseFont"] and "/FontFile2" in font["/FontDescriptor"] for font in fonts)


def test_a_huge_drawing_shrinks_to_the_page():
    labels = [Label(0, 10, "near"), Label(2900, 990, "far")]
    content = pdf_of(Drawing(title="Tree", description="", width=3000, height=1000, labels=labels))
    assert [50 < x < 560 and 50 < y < 740 for x, y, text in places(content) if "near" in text or "far" in text] == [
        True
    ] * 2


def test_the_same_document_gives_the_same_bytes_in_any_thread_or_process():
    with ThreadPoolExecutor(4) as pool:
        (content,) = set(pool.map(lambda _: pdf_of(*every_block()), range(4)))
    script = "from tests.presentation.pdf.samples import *; print(pdf_of(*every_block()).hex())"
    other = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=Path(__file__).parents[3]
    )
    assert other.stdout.strip() == content.hex()
