"""Workbooks, as three other programs write and read them."""
import csv
import datetime
import io
import random
import shlex
import struct
import zipfile

import openpyxl
import pytest
import xlsxwriter
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from harness import bods
from harness.imports import ERP, load, sheet, values_of
from harness.program import cirbus
from harness.workbooks import book_of, converted, saved

CELLS = [
    (4712, "00000000", "00004712"),
    (7, '"P-"000', "P-007"),
    (123456, "000\\-000", "123-456"),
    (10004711, "0.0", "10004711"),
    (10004711, "#,##0", "10004711"),
    (1000000000681, "0.00E+00", "1000000000681"),
    (55, '0 "kW"', "55"),
    (12.5, "0.00", "12.5"),
    (0.125, "0%", "0.125"),
    (-0.00001, "General", "-0.00001"),
    (True, "General", "true"),
    (datetime.date(2026, 3, 14), "dd.mm.yyyy", "2026-03-14"),
    (datetime.datetime(2026, 3, 14, 9, 30), "m/d/yy h:mm", "2026-03-14T09:30:00"),
    (datetime.time(9, 30, 15), "hh:mm:ss", "09:30:15"),
    (datetime.timedelta(hours=36), "[h]:mm", "PT36H0M0S"),
    ("007", "@", "007"),
    ("Kühler <&> 泵 😀\nline 2", "General", "Kühler <&> 泵 😀\nline 2"),
    ("'=kept", "General", "'=kept"),
]


def by_openpyxl(from_1904):
    book = book_of(["IDInSource", "Value"], *([f"c{n}", cell[0]] for n, cell in enumerate(CELLS)))
    book.epoch = CALENDAR_MAC_1904 if from_1904 else book.epoch
    for number, (_, shape, _) in enumerate(CELLS):
        book.active.cell(number + 2, 2).number_format = shape
    return saved(book)


def by_xlsxwriter(from_1904, is_inline):
    with xlsxwriter.Workbook(content := io.BytesIO(), {"date_1904": from_1904, "constant_memory": is_inline}) as book:
        page = book.add_worksheet()
        page.write_row(0, 0, ["IDInSource", "Value"])
        for number, (value, shape, _) in enumerate(CELLS):
            page.write(number + 1, 0, f"c{number}")
            page.write(number + 1, 1, value, book.add_format({"num_format": shape}))
    return content.getvalue()


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("writer", ["openpyxl", "shared", "inline", "xlsx", "xls"])
def test_each_kind_of_cell(emit, tmp_path, writer, from_1904):
    content = by_xlsxwriter(from_1904, writer == "inline") if writer in ("shared", "inline") else by_openpyxl(from_1904)
    done = emit(converted(tmp_path, content, writer) if writer.startswith("xls") else content)
    assert [found["Value"][0] for found in values_of(done).values()] == [text for _, _, text in CELLS]


@pytest.mark.parametrize("ending", [None, "xlsx"])
def test_random_cells_load_as_openpyxl_reads_them(emit, tmp_path, ending):
    chance = random.Random(1)
    makers = [
        lambda: chance.randrange(-(10**14), 10**14),
        lambda: chance.uniform(-1, 1) * 10 ** chance.randint(-12, 25),
        lambda: datetime.datetime(1900, 3, 1) + datetime.timedelta(seconds=chance.randrange(6 * 10**9)),
        lambda: "".join(chance.choices("aZ9 _<&é泵", k=9)).strip() + "x",
        lambda: None,
    ]
    content = saved(
        book_of(["IDInSource", *"ABCD"], *([n, *(chance.choice(makers)() for _ in "ABCD")] for n in range(300)))
    )
    content = converted(tmp_path, content, ending) if ending else content
    found = values_of(emit(content))
    for id, *cells in list(openpyxl.load_workbook(io.BytesIO(content)).active.values)[1:]:
        for name, cell in zip("ABCD", cells):
            read = datetime.datetime.fromisoformat if isinstance(cell, datetime.datetime) else type(cell)
            assert [read(text) for text in found[str(id)].get(name, [])] == ([] if cell is None else [cell])


def instrument_index(stored="F101"):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        book.add_worksheet("Empty")
        book.add_worksheet("Lists").write(0, 0, "for a drop-down")
        book.worksheets()[1].hide()
        page = book.add_worksheet("Index")
        page.merge_range("B1:F1", "Instrument index")
        for place, name in ("B3:B4", "Area"), ("C3:C4", "Tag"), ("D3:E3", "Range"), ("F3:F4", "Loop"):
            page.merge_range(place, name)
        page.write_row("D4", ["Min", "Max"])
        page.merge_range("B5:F5", "Boiler house")
        page.merge_range("B6:B7", "North")
        page.write_rich_string("C6", "FT", book.add_format({"bold": True}), "-101")
        page.write_row("D6", [0, 5])
        page.write_formula("F6", '="F"&101', None, stored)
        page.write("C7", "FT-102")
        page.write_formula("E7", "=E6*2", None, 10)
        page.write_formula("F7", "=NA()", None, "#N/A")
        page.write("C20", "FT-103")
    return content.getvalue()


@pytest.mark.parametrize("ending", [None, "xls"])
def test_titles_merged_cells_formulas_and_gaps(emit, tmp_path, ending):
    """LibreOffice keeps a formula's text in an .xls only if it has worked it out itself."""
    content = converted(tmp_path, instrument_index(""), ending) if ending else instrument_index()
    done = emit(content, "--map", "IDInSource=Tag")
    assert values_of(done) == {
        "FT-101": {"Area": ["North"], "Range Min": ["0"], "Range Max": ["5"], "Loop": ["F101"]},
        "FT-102": {"Area": ["North"], "Range Max": ["10"], "Loop": ["#N/A"]},
        "FT-103": {},
    }
    assert 'sheet "Index", cell F7: warning: "Loop" is the error #N/A' in done.stderr
    assert 'sheet "Index", row 5: warning: 1 row(s), from here, are a title' in done.stderr


def test_errors_name_the_sheet_and_the_cell_and_rejects_load_again(emit, tmp_path):
    content = saved(book_of(["Inactive", "IDInSource"], ["maybe", "=A1"], ["maybe", "b"], ["no", "c"]))
    done = emit(content, "--partial", "--rejects", "bad.xlsx", status=1)
    assert 'in.csv: sheet "Tags", cell A3: "Inactive" is "maybe"' in done.stderr and list(values_of(done)) == ["c"]
    rejects = openpyxl.load_workbook(tmp_path / "bad.xlsx")
    rejects["Tags"]["C2"], rejects["Tags"]["D2"], rejects["Tags"]["C3"] = "yes", "=A1", "yes"
    again = emit(saved(rejects), "--partial", status=1)
    assert 'cell D2: "IDInSource" is a formula with no stored value' in again.stderr and values_of(again) == {"b": {}}


def test_several_sheets_are_listed_with_a_command_for_the_largest(emit, tmp_path):
    book = book_of(["Revision"], ["B"])
    for row in [["IDInSource"], ["a"], ["b"], ["c"]]:
        (book["Pumps"] if "Pumps" in book else book.create_sheet("Pumps")).append(row)
    advice = emit(saved(book), status=1).stderr
    assert 'choose with --sheet from "Tags", "Pumps"' in advice
    assert "refused 0" in cirbus(*shlex.split(advice.splitlines()[-1])[1:], cwd=tmp_path).stdout
    assert list(values_of(emit(saved(book), "--sheet", "pumps"))) == ["a", "b", "c"]
    assert 'the sheets are "Tags", "Pumps"' in emit(saved(book), "--sheet", "Fans", status=1).stderr


def test_the_guess_for_a_stacked_header_and_columns_with_no_name(emit, tmp_path):
    book = book_of([None, "Area", "Instrument"], [None, None, "Tag", "Text"], [0, "N", "FT-1", "a b", None, "note"])
    book.active.append([1, "N", "FT-2", "a b"])
    book.active.merge_cells("B1:B2")
    advice = emit(saved(book), status=1).stderr.splitlines()[-1]
    assert "--ignore '#1' --ignore '#6' --map 'IDInSource=Instrument Tag'" in advice
    assert "refused 0" in cirbus(*shlex.split(advice)[1:], cwd=tmp_path).stdout


def with_part(name, content):
    original = zipfile.ZipFile(io.BytesIO(saved(book_of(["IDInSource"], ["a"]))))
    with zipfile.ZipFile(changed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for part in original.namelist():
            archive.writestr(part, content if part.endswith(name) else original.read(part))
    return changed.getvalue()


def compound_file(name):
    """With one stream, of 4,096 bytes."""
    header = bytes.fromhex("d0cf11e0a1b11ae1").ljust(30, b"\0") + struct.pack("<H12xII24xI", 9, 1, 1, 0)
    table = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    entry = name.encode("utf-16-le").ljust(116, b"\0") + struct.pack("<II", 2, 4096)
    return b"".join(part.ljust(512, b"\xff") for part in (header, table, bytes(128) + entry)) + bytes(4096)


def test_cells_with_no_places_prefixes_escapes_and_pronunciations(emit):
    def row(*texts):
        return "<x:row>" + "".join(f'<x:c t="inlineStr"><x:is>{text}</x:is></x:c>' for text in texts) + "</x:row>"

    rows = row("<x:t>IDInSource</x:t>", "<x:t>A</x:t>") + row(
        "<x:t>泵</x:t><x:rPh><x:t>beng</x:t></x:rPh>", "<x:t>a_x000D_\nb_x005F_x0041_</x:t>"
    )
    strict = f'<x:worksheet xmlns:x="http://purl.oclc.org/ooxml/spreadsheetml/main">{rows}</x:worksheet>'
    assert values_of(emit(with_part("sheet1.xml", strict))) == {"泵": {"A": ["a\nb_x0041_"]}}


@pytest.mark.parametrize(
    "make, told",
    [
        (lambda: compound_file("EncryptedPackage"), "this workbook is encrypted"),
        (lambda: with_part("sheet1.xml", b"<a>" + b" " * (80 << 20)), "unpacks to 80 MiB, which is over the limit"),
        (
            lambda: with_part("sheet1.xml", "<a><row><c><v>1</v></c><b>"),
            "damaged or cut short (xl/worksheets/sheet1.xml",
        ),
        (lambda: with_part("sheet1.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a><v>&b;</v></a>'), "DOCTYPE"),
        (lambda: with_part("sheet1.xml", '<a><c r="B7" t="s"><v>9</v></c></a>'), "cell B7: its text is missing"),
        (lambda: with_part("_rels/.rels", "<a/>"), "a zip archive that holds no sheets"),
        (lambda: saved(book_of()), "no sheet of this workbook has any data"),
    ],
)
def test_a_workbook_that_cannot_be_read_says_why(emit, make, told):
    assert told in emit(make(), status=1).stderr


TEXTS = ["=1+1", "0042", "1E5", "<r>x</r>", "_x0041_", " padded ", "two\nlines", "2026-03-14", "泵 & <ü>"]


def test_an_export_is_text_that_others_open_and_that_imports_back(plant, bus, tmp_path):
    bus.accept(bods.create(*(bods.entry(f"{n:03}", "ERP", bods.prop("P", text)) for n, text in enumerate(TEXTS))))
    before = plant.everything().objects
    plant.cirbus("export", tmp_path / "out.XLSX")
    content = (tmp_path / "out.XLSX").read_bytes()
    page = openpyxl.load_workbook(io.BytesIO(content)).active
    assert (page.freeze_panes, page.auto_filter.ref) == ("A2", "A1:G10")
    assert {cell.data_type for row in page for cell in row if cell.value is not None} == {"s"}
    assert page.column_dimensions["C"].width > len("CategorySourceID") > page.column_dimensions["F"].width
    shown = list(
        csv.reader(io.StringIO(converted(tmp_path, content, "csv:Text - txt - csv (StarCalc):44,34,76").decode()))
    )
    assert [row[6] for row in shown[1:]] == [f"'{text}'" if text != text.strip() else text for text in TEXTS]
    plant.empty()
    load(plant, content)
    assert plant.everything().objects == before


def test_a_value_that_no_cell_can_hold_fails_the_export(plant, bus, tmp_path):
    bus.accept(bods.create(bods.entry("a", descriptions=["x" * 40_000])))
    assert 'row 2 has more in "Description"' in plant.cirbus("export", tmp_path / "out.xlsx", status=1).stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_past_excels_last_row_an_export_goes_on_in_another_sheet(site, tmp_path):
    site.serve()
    site.cirbus("import", "-", *ERP, stdin=sheet(1_048_580), timeout=900)
    site.cirbus("export", "--layout", "wide", tmp_path / "out.xlsx", timeout=900)
    book = openpyxl.load_workbook(tmp_path / "out.xlsx", read_only=True)
    assert [page.max_row for page in book] == [1_048_576, 6] and next(book.worksheets[1].values) == ("ERP",)
