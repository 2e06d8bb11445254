"""A million rows as CSV and as a workbook, and what is done with them afterwards."""
import csv

import workloads as work
import xlsxwriter
from growth import timed_command
from reporting import report
from rig import Rig

INTO = "--registry Plant --category Equipment --category-source Site --source ERP".split()


def rows(is_later=False):
    """In the later list, one row in a hundred is gone and one is changed."""
    yield "IDInSource", "Name", "Description", "Power", "Manufacturer"
    for n in range(10**6):
        if not (is_later and n % 100 == 0):
            power = 45 + (is_later and n % 100 == 1)
            yield work.id_of(n), f"P-{work.id_of(n)}", f"Centrifugal feed pump number {n}", power, "Pumpenfabrik Nord"


def write_lists(directory):
    for name, is_later in ("first.csv", False), ("later.csv", True):
        with (directory / name).open("w", newline="") as file:
            csv.writer(file).writerows(rows(is_later))
    with xlsxwriter.Workbook(directory / "first.xlsx") as book:
        page = book.add_worksheet()
        for number, row in enumerate(rows()):
            page.write_row(number, 0, row)


def files(servers, _):
    """a million rows: from CSV and from a workbook, undone, synced and exported"""
    folder = servers.directory
    write_lists(folder)
    with Rig(servers) as rig, rig.consuming():
        report("import from CSV: time, client's memory", timed_command(rig, "import", folder / "first.csv", *INTO))
        report("undo of that", timed_command(rig, "undo", f"1..{rig.head()}"))
    with Rig(servers) as rig, rig.consuming():
        report("import from a workbook", timed_command(rig, "import", folder / "first.xlsx", *INTO))
        report("sync of a later list", timed_command(rig, "import", folder / "later.csv", *INTO, "--sync"))
        report("export to a workbook", timed_command(rig, "export", folder / "out.xlsx"))
