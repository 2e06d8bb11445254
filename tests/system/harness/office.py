"""LibreOffice, which writes workbooks for the tests and judges how they are to be read."""
import datetime
import json
import math
import subprocess

import openpyxl

from .paths import BUILD
from .program import environment_with


def convert(paths, ending, directory):
    """Returns the paths of the copies, which are in `directory`. A filter's options may follow `ending`."""
    profile = f"-env:UserInstallation=file://{directory.parent}/office"
    command = ["soffice", profile, "--headless", "--convert-to", ending, "--outdir", directory, *paths]
    subprocess.run(command, check=True, capture_output=True)
    return [directory / f"{path.stem}.{ending.split(':')[0]}" for path in paths]


def our_cells(path, sheet):
    """The text of each cell that is not blank, by row and column from 1. A chart sheet has none."""
    done = subprocess.run([BUILD / "tests/print_cells", path, sheet], capture_output=True, env=environment_with({}))
    assert done.returncode == 0 or b"no sheet is named" in done.stderr, done.stderr.decode()
    rows = [json.loads(line) for line in done.stdout.splitlines()]
    return {(row[0], column): text for row in rows for column, text in enumerate(row[1:], 1) if text}


def cells_of(sheet):
    """The same of an openpyxl sheet, with values. Text is trimmed, and a merged value is in each row that has data."""
    cells = {}
    for row in sheet.iter_rows():
        for cell in row:
            value = cell.value.strip(" \t\r\n\xa0") if isinstance(cell.value, str) else cell.value
            if value is not None and value != "":
                cells[cell.row, cell.column] = value
    filled_rows = {row for row, _ in cells}
    for merged in sheet.merged_cells.ranges:
        value = cells.get((merged.min_row, merged.min_col))
        for row in filled_rows.intersection(range(merged.min_row, merged.max_row + 1)):
            if value is not None:
                cells[row, merged.min_col] = value
    return cells


def means(text, value):
    """LibreOffice writes 15 digits of a number, which also moves a time by up to a millisecond."""
    if text is None or value is None:
        return False
    if isinstance(value, bool):
        return text == str(value).lower()
    if isinstance(value, (int, float)):
        return math.isclose(float(text), value, rel_tol=1e-14)
    if isinstance(value, datetime.datetime):
        return abs(datetime.datetime.fromisoformat(text) - value) <= datetime.timedelta(milliseconds=1)
    if isinstance(value, datetime.time):
        return datetime.time.fromisoformat(text) == value
    return text == value


def differences(path, copy):
    """Between our reading of every sheet at `path`, and LibreOffice's .xlsx `copy`: both readings, by place."""
    found = {}
    for sheet in openpyxl.load_workbook(copy, data_only=True).worksheets:
        ours = our_cells(path, sheet.title)
        theirs = cells_of(sheet)
        for place in sorted(ours.keys() | theirs.keys()):
            if not means(ours.get(place), theirs.get(place)):
                found[sheet.title, *place] = ours.get(place), theirs.get(place)
    return found
