"""The .xls reader: each form that cells, strings and containers take, and what LibreOffice makes of the same files."""
import io
import os
import struct
from pathlib import Path

import pytest
import xlsxwriter

from harness import biff, office
from harness.biff import BIFF5, label, narrow, number, record, shared, wide, workbook, xls
from harness.compound_file import CompoundFile
from harness.program import cirbus
from harness.replies import Reply

SAMPLES = os.environ.get("CIR_XLS_SAMPLES")
INTO = ["--registry", "Plant", "--category", "Equipment", "--category-source", "Site", "--source", "ERP"]


def imported(directory, content, *flags):
    """The run, with the column "Value" as `values`."""
    (directory / "in.xls").write_bytes(content)
    done = cirbus("import", "in.xls", *INTO, "--emit", "out", *flags, cwd=directory)
    entries = Reply(next((directory / "out").glob("*.xml")).read_bytes()).entries
    done.values = [values[0][1] for entry in entries.values() for _, values, _ in entry["properties"]]
    return done


def frame(count, text=str):
    """A header, and the identifiers of `count` rows. Their values belong in column 1, from row 1."""
    header = [label(0, 0, text("IDInSource")), label(0, 1, text("Value"))]
    return header + [label(row, 0, text(f"id{row}")) for row in range(1, count + 1)]


def excel_97(count, cells, *global_records):
    return xls(workbook({"Tags": frame(count) + cells}, *global_records))


def excel_95(count, cells, *global_records):
    return xls(workbook({b"Tags": frame(count, str.encode) + cells}, *global_records, version=BIFF5), "Book")


def with_shared_strings(count, *parts):
    return excel_97(count, [shared(n + 1, 1, n) for n in range(count)], biff.shared_strings(count, *parts))


def in_code_page(code_page, encoding, text):
    return excel_95(1, [label(1, 1, text.encode(encoding))], biff.code_page(code_page)), [text]


def length(count):
    return struct.pack("<H", count)


def rk_integer(value, hundredths=False):
    return struct.pack("<i", value << 2 | 2 | hundredths)


def text_formula(row, text):
    """A formula that is the constant `text`, which is ASCII."""
    return biff.formula(row, 1, (0, 0), b"\x17" + biff.string(text, "<B"))


ONE_BY_ZERO = b"\x1e\1\0\x1e\0\0\x06"
RUN = struct.pack("<HH", 1, 0)
PUMP = workbook({"Tags": frame(1) + [label(1, 1, "pump")]})
OTHER = workbook({"Tags": frame(1) + [label(1, 1, "other")]})
PADDED_PUMP = PUMP + bytes(5000)
BARE_SHEET = biff.substream(biff.WORKSHEET, *frame(1, str.encode), label(1, 1, b"pump"), version=0)

# Each is a file, and what its column "Value" holds.
FORMS = {
    "an empty shared string": (with_shared_strings(2, length(0) + narrow("") + biff.string("b")), ["b"]),
    "a string that widens and narrows": (
        with_shared_strings(2, length(6) + narrow("Kü"), wide("泵阀"), narrow("ße") + biff.string("next")),
        ["Kü泵阀ße", "next"],
    ),
    "a split between strings": (with_shared_strings(2, biff.string("a"), biff.string("泵")), ["a", "泵"]),
    "a split before the characters": (with_shared_strings(1, length(2) + narrow(""), wide("泵阀")), ["泵阀"]),
    "a split in a surrogate pair": (with_shared_strings(1, length(3) + wide("a\ud83d"), wide("\ude00")), ["a😀"]),
    "a split in formatting runs": (
        with_shared_strings(2, length(2) + b"\x08" + length(2) + b"ab" + RUN, RUN + biff.string("next")),
        ["ab", "next"],
    ),
    "a split in a phonetic guide": (
        with_shared_strings(
            2, struct.pack("<HBHI", 2, 0x0D, 1, 20) + wide("東京")[1:] + RUN + bytes(8), bytes(12) + biff.string("next")
        ),
        ["東京", "next"],
    ),
    "the longest string": (excel_97(1, [shared(1, 1, 0)], biff.long_shared_string("é" * 32767)), ["é" * 32767]),
    "more strings counted than there are": (
        excel_97(1, [shared(1, 1, 0)], biff.shared_strings(2**31 - 1, biff.string("a"))),
        ["a"],
    ),
    "labels": (
        excel_97(
            3,
            [
                label(1, 1, "泵"),
                biff.cell(biff.LABEL, 2, 1, length(2) + narrow("ü"), wide("泵")),
                biff.cell(biff.RSTRING, 3, 1, biff.string("rich") + length(1) + RUN),
            ],
        ),
        ["泵", "ü泵", "rich"],
    ),
    "numbers": (
        excel_97(
            5,
            [
                number(1, 1, 0.1),
                biff.cell(biff.RK, 2, 1, rk_integer(-7)),
                biff.cell(biff.RK, 3, 1, rk_integer(1234, hundredths=True)),
                biff.cell(biff.RK, 4, 1, struct.pack("<d", 1.5)[4:]),
                biff.cell(biff.MULRK, 5, 0, rk_integer(8) + length(0) + rk_integer(9) + length(1)),
            ],
        ),
        ["0.1", "-7", "12.34", "1.5", "9"],
    ),
    "formulas": (
        excel_97(
            4,
            [
                biff.formula(1, 1, 1.0),
                text_formula(2, "FT-101"),
                record(biff.STRING, length(6) + narrow("FT"), wide("-101")),
                biff.formula(3, 1, (3, 0), b"\x17\0\0"),
                biff.formula(4, 1, (2, 7), ONE_BY_ZERO),
            ],
        ),
        ["1", "FT-101", "#DIV/0!"],
    ),
    "an array formula": (
        excel_97(
            1,
            [
                biff.formula(1, 1, (0, 0), b"\x01" + struct.pack("<HH", 1, 1)),
                record(biff.ARRAY, struct.pack("<HHBB6xH", 1, 1, 1, 1, 4) + b"\x17\1\0a"),
                record(biff.STRING, biff.string("a")),
            ],
        ),
        ["a"],
    ),
    "cells out of order and written twice": (
        excel_97(3, [label(3, 1, "c"), number(1, 1, 5), label(2, 1, "b"), label(1, 1, "a")]),
        ["a", "b", "c"],
    ),
    "a chart's own cells": (
        excel_97(2, [label(1, 1, "a"), biff.substream(biff.CHART, number(1, 1, 99)), label(2, 1, "b")]),
        ["a", "b"],
    ),
    "a chart sheet": (
        xls(workbook({"Chart": [number(n, 0, 1) for n in range(9)], "Tags": frame(1) + [label(1, 1, "a")]},
                     charts=["Chart"])),
        ["a"],
    ),
    "Excel 95, Western": in_code_page(1252, "cp1252", "Kühler € „a“"),
    "Excel 95, Central European": in_code_page(1250, "cp1250", "Čerpadlo řízení"),
    "Excel 95, Cyrillic": in_code_page(1251, "cp1251", "Насос " * 200 + "1"),
    "Excel 95, Hebrew": in_code_page(1255, "cp1255", "משאבה"),
    "Excel 95, Japanese": in_code_page(932, "cp932", "ポンプ表示"),
    "Excel 95, Chinese": in_code_page(936, "gbk", "给水泵"),
    "Excel 95, DOS": in_code_page(850, "cp850", "Kühler"),
    "Excel 95, Macintosh": in_code_page(10000, "mac_roman", "Kühler"),
    "Excel 95, fonts of other scripts": (
        excel_95(
            3,
            [label(1, 1, b"\xe0", style=0), label(2, 1, b"\xe0", style=1), label(3, 1, b"\xe1", style=2)],
            biff.code_page(1252),
            *map(biff.biff5_font, [0, 204, 0, 0, 161]),
            *map(biff.style, [0, 1, 5]),
        ),
        ["à", "а", "α"],
    ),
    "Excel 95, formats, rich text and formulas": (
        excel_95(
            4,
            [
                number(1, 1, 366, style=1),
                biff.cell(biff.RSTRING, 2, 1, biff.string(b"rich") + b"\1\1\0"),
                biff.formula(3, 1, (0, 0), b"\x17\2\xfcb"),
                record(biff.STRING, biff.string(b"\xfcb")),
                biff.cell(biff.BOOLERR, 4, 1, b"\1\0"),
            ],
            biff.code_page(1252),
            record(biff.DATEMODE, length(1)),
            record(biff.FORMAT, length(164) + biff.string(b"dd.mm.yyyy", "<B")),
            biff.style(),
            biff.style(number_format=164),
        ),
        ["1905-01-01", "rich", "üb", "true"],
    ),
    "Excel 2's cells in a later workbook": (
        excel_95(
            4,
            [
                biff.cell(0x0002, 1, 1, b"\0" + length(65535)),
                biff.cell(0x0003, 2, 1, b"\0" + struct.pack("<d", 2.5)),
                biff.cell(0x0004, 3, 1, b"\0" + biff.string(b"pump", "<B")),
                biff.cell(0x0005, 4, 1, b"\0\x2a\1"),
            ],
        ),
        ["65535", "2.5", "pump", "#N/A"],
    ),
    "mini sectors in reverse": (xls(PUMP, backwards=True), ["pump"]),
    "sectors in reverse": (xls(PADDED_PUMP, backwards=True), ["pump"]),
    "a stream named in capitals": (xls(PUMP, "WORKBOOK"), ["pump"]),
    "an embedded workbook": (CompoundFile({"MBD0001234": {"Workbook": OTHER}, "Workbook": PUMP}).finish(), ["pump"]),
    "saved for both versions": (
        CompoundFile({"Book": workbook({b"Old": [label(0, 0, b"x")]}, version=BIFF5), "Workbook": PUMP}).finish(),
        ["pump"],
    ),
    "a worksheet with no workbook": (xls(BARE_SHEET, "Book"), ["pump"]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_read(tmp_path, form):
    content, values = FORMS[form]
    assert imported(tmp_path, content).values == values


def test_libreoffice_reads_each_form_as_we_do(tmp_path):
    paths = [tmp_path / f"{form}.xls" for form in FORMS]
    for path in paths:
        path.write_bytes(FORMS[path.stem][0])
    copies = office.convert(paths, "xlsx", tmp_path)
    found = {path.stem: office.differences(path, copy) for path, copy in zip(paths, copies)}
    assert {form: cells for form, cells in found.items() if cells} == {}


# LibreOffice works these formulas out anew, and gets other results than Excel stored. By sheet, row and column.
STORED_BY_EXCEL = {
    ("smorgasbord", 19, 2): "#NUM!",
    ("smorgasbord", 20, 2): "#NULL!",
    **{
        (sheet, first_row + n, 2): f"1900-{day} 08:00:00"
        for sheet, first_row in [("for_testing", 2), ("for_human_eyes", 5)]
        for n, day in enumerate(["01-01", "01-02", "02-28", "02-29"])
    },
}


@pytest.mark.skipif(not SAMPLES, reason="CIR_XLS_SAMPLES is not set")
def test_libreoffice_reads_the_test_files_of_readxl_as_we_do(tmp_path):
    paths = sorted(Path(SAMPLES).glob("*.xls"))
    found = {}
    for path, copy in zip(paths, office.convert(paths, "xlsx", tmp_path)):
        found.update({place: ours for place, (ours, _) in office.differences(path, copy).items()})
    assert found == STORED_BY_EXCEL


def test_a_chart_and_many_long_texts_as_libreoffice_writes_them(tmp_path):
    texts = [f"{n} " + "aü泵😀"[n % 4] * (n * 37 % 900 + 1) for n in range(200)]
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        page = book.add_worksheet("Tags")
        page.write_column(0, 0, ["IDInSource", *range(100, 300)])
        page.write_column(0, 1, ["Value", *texts])
        page.write_rich_string(1, 1, "0 ", book.add_format({"bold": True}), "a")
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Tags!$A$2:$A$9"})
        page.insert_chart("D2", chart)
    (tmp_path / "book.xlsx").write_bytes(content.getvalue())
    [path] = office.convert([tmp_path / "book.xlsx"], "xls", tmp_path)
    assert imported(tmp_path, path.read_bytes()).values == texts


def test_sectors_of_4096_bytes(tmp_path):
    """LibreOffice does not open these."""
    assert imported(tmp_path, xls(PADDED_PUMP, sector_size=4096)).values == ["pump"]


def test_a_file_whose_fat_is_listed_in_a_chain_of_sectors(tmp_path):
    content = CompoundFile({"Workbook": PADDED_PUMP, "Pictures of the plant": bytes(16 << 20)}).finish()
    assert struct.unpack_from("<I", content, 72) == (2,)
    assert imported(tmp_path, content).values == ["pump"]


def test_excel_95_has_hidden_sheets_names_in_its_code_page_and_leading_zeros(tmp_path):
    name = "Насосы".encode("cp1251")
    sheets = {b"Lists": frame(5, str.encode), name: frame(1, str.encode) + [number(1, 1, 42)]}
    zeros = record(biff.FORMAT, length(164) + biff.string(b"00000", "<B"))
    stream = workbook(sheets, biff.code_page(1251), zeros, biff.style(0, 164), version=BIFF5, hidden=[b"Lists"])
    done = imported(tmp_path, xls(stream, "Book"))
    assert done.values == ["00042"]
    assert 'sheet "Насосы"' in done.stderr and "warning" not in done.stderr


def test_a_western_font_does_not_override_the_code_page(tmp_path):
    cells = [label(1, 1, "Насос".encode("cp1251"))]
    content = excel_95(1, cells, biff.code_page(1251), biff.biff5_font(0), biff.style())
    assert imported(tmp_path, content).values == ["Насос"]


def test_a_formula_s_text_is_in_the_script_of_its_font(tmp_path):
    cyrillic = 204
    cells = [text_formula(1, "a"), record(biff.STRING, biff.string("Насос".encode("cp1251")))]
    content = excel_95(1, cells, biff.code_page(1252), biff.biff5_font(cyrillic), biff.style())
    assert imported(tmp_path, content).values == ["Насос"]


def test_formulas_that_are_all_stored_as_empty_are_warned_of(tmp_path):
    empty = biff.formula(1, 1, (3, 0))
    assert "all its formulas are stored as empty" in imported(tmp_path, excel_97(1, [empty])).stderr
    (tmp_path / "mixed").mkdir()
    assert "warning" not in imported(tmp_path / "mixed", excel_97(2, [empty, biff.formula(2, 1, 1.0)])).stderr


def test_a_code_page_that_is_assumed_is_warned_of(tmp_path):
    done = imported(tmp_path, excel_95(1, [label(1, 1, b"K\xfchler")]))
    assert done.values == ["Kühler"]
    assert "warning: it names no code page, so its text is read as Windows-1252" in done.stderr


def test_a_formula_whose_text_is_not_stored_is_warned_of(tmp_path):
    cells = [text_formula(1, "a"), text_formula(2, "b"), record(biff.STRING, biff.string("b"))]
    done = imported(tmp_path, excel_97(2, cells))
    assert done.values == ["b"]
    assert 'cell B2: warning: "Value" is a formula with no stored value' in done.stderr


def test_sheets_with_wrong_offsets_are_taken_in_order(tmp_path):
    stream = biff.substream(biff.GLOBALS, biff.sheet_entry("A", 0), biff.sheet_entry("B", 0))
    stream += b"".join(biff.substream(biff.WORKSHEET, *frame(1), label(1, 1, text)) for text in "ab")
    assert imported(tmp_path, xls(stream), "--sheet", "B").values == ["b"]


def test_a_damaged_sheet_does_not_spoil_another(tmp_path):
    stream = workbook({"A": frame(1) + [label(1, 1, "a")], "B": frame(1)})[:-10]
    assert imported(tmp_path, xls(stream), "--sheet", "A").values == ["a"]


def test_records_with_no_compound_file_around_them(tmp_path):
    assert imported(tmp_path, BARE_SHEET).values == ["pump"]
    (tmp_path / "old.xls").write_bytes(record(0x0009, b"\2\0\x10\0") + record(biff.EOF))
    assert "Excel 2, 3 or 4" in cirbus("import", "old.xls", *INTO, "--emit", "old", status=1, cwd=tmp_path).stderr
