"""An .xls is read in the gateway's own process, so no file may crash the reader, hold it, or make it grow."""
import struct
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from harness import biff
from harness.biff import BIFF5, label, record, shared, workbook, xls
from harness.compound_file import ROOT, STREAM, CompoundFile, directory_entry
from harness.gateway import Gateway
from harness.program import cirbus
from harness.waiting import wait_for

INTO = ["--registry", "Plant", "--category", "Equipment", "--category-source", "Site", "--source", "ERP"]
CELLS = [label(0, 0, "IDInSource"), label(1, 0, "a")]
SMALL = workbook({"Tags": CELLS})
LARGE = SMALL + bytes(5000)
MISSING_SECTORS = "damaged or cut short, and some of its sectors are missing"


def with_cells(*cells, global_records=()):
    return xls(workbook({"Tags": CELLS + list(cells)}, *global_records))


def excel_95(code_page, text):
    cells = [label(0, 0, b"IDInSource"), label(1, 0, text)]
    return xls(workbook({b"Tags": cells}, biff.code_page(code_page), version=BIFF5), "Book")


def with_link(sector, following):
    file = CompoundFile({"Workbook": LARGE})
    file.volume.fat[sector] = following
    return file.finish()


def with_mini_loop():
    file = CompoundFile({"Workbook": SMALL})
    file.mini.fat[0] = 0
    return file.finish()


def with_entry(number, entry):
    file = CompoundFile({"Workbook": LARGE})
    file.entries[number] = entry
    return file.finish()


def with_difat_loop():
    """The first sector of the DIFAT names itself as the next, so the end of the FAT is missing."""
    content = bytearray(CompoundFile({"Workbook": LARGE, "Pictures of the plant": bytes(16 << 20)}).finish())
    [first] = struct.unpack_from("<I", content, 68)
    struct.pack_into("<I", content, (first + 2) * 512 - 4, first)
    return bytes(content)


def with_sheets_at_one_offset(count):
    def globals_for(offset):
        return biff.substream(biff.GLOBALS, *(biff.sheet_entry(f"S{n}", offset) for n in range(count)))

    return xls(globals_for(len(globals_for(0))) + biff.substream(biff.WORKSHEET, *CELLS * 5000))


def with_long_text(*cells):
    return with_cells(*cells, global_records=[biff.long_shared_string("x" * 32000)])


DAMAGE = {
    "a password": (lambda: with_cells(global_records=[record(biff.FILEPASS, bytes(54))]), "workbook is encrypted"),
    "a password in Excel 95": (
        lambda: xls(workbook({b"Tags": []}, record(biff.FILEPASS, bytes(4)), version=BIFF5), "Book"),
        "workbook is encrypted",
    ),
    "Excel 2": (lambda: xls(record(0x0009, b"\2\0\x10\0") + record(biff.EOF), "Book"), "format of Excel 2, 3 or 4"),
    "Excel 4": (lambda: xls(record(0x0409, b"\0\0\x10\0\0\0") + record(biff.EOF), "Book"), "Excel 2, 3 or 4"),
    "a document that embeds a workbook": (
        lambda: CompoundFile({"WordDocument": b"text", "ObjectPool": {"Workbook": SMALL}}).finish(),
        "another program's document",
    ),
    "sectors in a loop": (lambda: with_link(3, 1), MISSING_SECTORS),
    "a sector outside the file": (lambda: with_link(3, 2**31 - 1), MISSING_SECTORS),
    "mini sectors in a loop": (with_mini_loop, MISSING_SECTORS),
    "a DIFAT in a loop": (with_difat_loop, MISSING_SECTORS),
    "a stream of 4 GiB": (
        lambda: with_entry(1, directory_entry("Workbook", STREAM, start=0, length=2**32 - 1)),
        MISSING_SECTORS,
    ),
    "a directory in a loop": (lambda: with_entry(1, directory_entry("Other", STREAM, right=1)), "it is damaged"),
    "no records": (lambda: xls(bytes(100)), "its first record is missing"),
    "globals cut short": (lambda: xls(SMALL[:30]), "its records are incomplete"),
    "a sheet cut short": (lambda: xls(SMALL[:-6]), 'the records of sheet "Tags" are incomplete'),
    "charts that never end": (lambda: with_cells(record(biff.BOF) * 100_000), 'sheet "Tags" are incomplete'),
    "sheets that overlap": (lambda: with_sheets_at_one_offset(9000), "its sheets overlap"),
    "too many sheets": (lambda: with_sheets_at_one_offset(10_001), "over the limit of 10000 sheets"),
    "a missing string": (lambda: with_cells(shared(6, 1, 0)), "cell B7: its text is missing"),
    "a shared string cut short": (
        lambda: with_cells(shared(6, 1, 0), global_records=[biff.shared_strings(1, biff.string("abc")[:-1])]),
        "cell B7: its text is missing",
    ),
    "a label cut short": (
        lambda: with_cells(biff.cell(biff.LABEL, 6, 1, biff.string("abc")[:-1])),
        "cell B7: its record is cut short",
    ),
    "a number cut short": (lambda: with_cells(biff.cell(biff.NUMBER, 6, 1, bytes(7))), "B7: its record is cut short"),
    "a column too many": (lambda: with_cells(label(1, 256, "x")), "cell IW2: it is past the 256 columns"),
    "half a character": (lambda: excel_95(932, b"a\x83"), "cell A2: its text cannot be read in code page 932"),
    "an unknown code page": (lambda: excel_95(4711, b"\xe4"), "cell A2: its text cannot be read in code page 4711"),
    "a long text in many cells": (
        lambda: with_long_text(*(shared(row, 1, 0) for row in range(1, 2000))),
        "the sheet's text is over the limit of 32 MiB for an .xls of this size",
    ),
    "a long text merged down many rows": (
        lambda: with_long_text(shared(1, 1, 0), label(65535, 0, "z"), biff.merged((1, 65535, 1, 1))),
        "cell B2: the sheet's text is over the limit of 32 MiB",
    ),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_file_that_cannot_be_read_says_why(tmp_path, damage):
    make, told = DAMAGE[damage]
    (tmp_path / "in.xls").write_bytes(make())
    assert told in cirbus("import", "in.xls", *INTO, "--emit", "out", status=1, cwd=tmp_path).stderr


def test_a_file_over_the_limit_is_refused(tmp_path):
    with open(tmp_path / "in.xls", "wb") as file:
        file.write(xls(SMALL))
        file.truncate((256 << 20) + 1)
    done = cirbus("import", "in.xls", *INTO, "--emit", "out", status=1, cwd=tmp_path)
    assert "over the limit of 256 MiB for an .xls" in done.stderr


def test_a_stream_is_found_even_if_the_directory_s_tree_is_broken(tmp_path):
    (tmp_path / "in.xls").write_bytes(with_entry(0, directory_entry("Root Entry", ROOT, child=77)))
    cirbus("import", "in.xls", *INTO, "--emit", "out", cwd=tmp_path)
    assert "<IDInSource>a</IDInSource>" in next((tmp_path / "out").glob("*.xml")).read_text()


def has_had_children(pid):
    """One that has ended leaves its page faults in its parent's count."""
    child_faults = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[8]
    return child_faults != "0"


def test_the_gateway_reads_many_at_once_with_no_child_process(plant):
    """A child of a threaded process can inherit iconv's lock, held, so other threads here convert text too."""
    gateway = Gateway(plant)
    files = [
        (with_cells(label(1, 0, "泵")), {}, "泵"),
        (excel_95(1251, "Насос".encode("cp1251")), {}, "Насос"),
        (excel_95(932, "ポンプ".encode("cp932")), {}, "ポンプ"),
        ("IDInSource\nČerpadlo\n".encode("cp1250"), {"encoding": "CP1250"}, "Čerpadlo"),
    ] * 50

    def inspect(file):
        content, options, _ = file

        def answer():
            response = gateway.upload("inspect", content, None, **options)
            is_busy = response.status_code in (429, 503)
            return None if is_busy else response.value

        return wait_for(answer, "a free slot for a job")["rows"][0]["cells"][0]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(inspect, files)) == [text for _, _, text in files]
    assert not has_had_children(gateway.program.process.pid)
    gateway.program.stop()
