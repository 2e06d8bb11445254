"""The console's Import page."""
import csv

import openpyxl

from harness import bods
from harness.bods import entry
from harness.paths import EXAMPLES

SYNC = "one system’s whole list: also retire what it lacks"


def workbook(path, rows):
    book = openpyxl.Workbook()
    for n in range(60):
        book.active.append([f"Note {n}", "on", "the", "index", "of instruments"])
    sheet = book.create_sheet("Tags")
    for row in ["Instrument index"], ["Loop", "Service", "Asset", "Remark"], *rows:
        sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_is_mapped_loaded_and_next_month_synced_as_remembered(gateway, plant, browser, tmp_path):
    plant.bus.accept(bods.create(entry("4711")))
    rows = [[f"FT-{n}", f"Flow {n}", "4711" if n == 1 else None, "check"] for n in range(1, 7)]
    browser.log_in(gateway, place="import").upload(workbook(tmp_path / "index 2026-03.xlsx", rows))
    browser.choose("Sheet", "Tags").sees('sheet "Tags", header in row 2', "Flow 3").fill("System", "Index")
    browser.choose("Loop", "Identifier").choose("Service", "Name").choose("Remark", "Leave out")
    browser.choose("Asset", "Identifier in another system").fill("Which system", "ERP").choose("The file has", SYNC)
    assert browser.click("Preview").sees("6 new", "not counted here").flaws() == []
    browser.click("Load").sees("Loaded", "2 linked")
    [linked] = plant.rows("get", "--source", "Index", "--linked-to", "ERP")
    assert (linked["name"], [one["id"] for one in linked["properties"]]) == ("Flow 1", ["Asset"])

    browser.driver.refresh()
    rows[1][1] = "Feed flow"
    browser.upload(workbook(tmp_path / "April.xlsx", rows[:3])).sees("as this list was last time").click("Preview")
    browser.sees("0 new 1 changed 2 unchanged", "3 retired", "Flow 2 -> Feed flow", "gone FT-6")
    assert browser.all("button:disabled") == ["Load"]
    browser.click("I mean to retire 3").click("Load").sees("Loaded")
    assert [row["inactive"] for row in plant.rows("get", "--source", "Index")] == [False] * 3 + [True] * 3
    browser.click("Undo this import").sees("This changes 4 entries").click("Undo").sees("Undone")
    assert [
        row["name"] for row in plant.rows("get", "--source", "Index", "--where", "Inactive!=true", "--id", "FT-2")
    ] == ["Flow 2"]

    browser.upload(workbook(tmp_path / "other unit.xlsx", [["LT-1", "Level"]])).sees("Check the system")
    assert (browser.value("System"), browser.value("Service"), browser.value("The file has")) == (
        "other unit",
        "Name",
        "update",
    )


def test_refused_rows_are_shown_downloaded_and_loaded_once_mended(gateway, plant, browser, tmp_path):
    (tmp_path / "tags.csv").write_text('IDInSource;Name\nA;First\n;"=1+1, ""b"""\nC;Third\n')
    browser.log_in(gateway, place="import").upload(tmp_path / "tags.csv").sees("separator semicolon").click("Preview")
    browser.sees("2 new", "1 refused").click("Load, without 1 refused row").sees("Loaded")
    header, row = csv.reader(browser.download("Download 1", "rejected.csv").open(encoding="utf-8-sig"))
    assert (row[0], row[2:]) == ("3", ["", '\'=1+1, "b"']) and "IDInSource" in row[1]
    with (tmp_path / "mended.csv").open("w") as file:
        csv.writer(file).writerows([header, [*row[:2], "B", row[3]]])
    browser.upload(tmp_path / "mended.csv").fill("System", "tags").click("Preview").click("Load").sees("Loaded")
    assert [(row["name"], row["properties"]) for row in plant.rows("get", "--id", "B")] == [('=1+1, "b"', [])]


def test_a_dropped_cross_reference_links_its_columns_and_what_is_no_table_is_named(gateway, plant, browser):
    def drop(name, content):
        script = """const data = new DataTransfer(); data.items.add(new File([arguments[1]], arguments[0]));
            arguments[2].dispatchEvent(new DragEvent('drop', {dataTransfer: data, bubbles: true, cancelable: true}))"""
        browser.driver.execute_script(script, name, content, browser.find(".drop"))
        return browser

    assert browser.log_in(gateway, place="import").flaws() == []
    assert drop("scan.pdf", "%PDF-1.4").sees("this is not CSV or a workbook but PDF").errors(422) == []
    drop("links.csv", (EXAMPLES / "cross-reference.csv").read_text()).sees("Its columns")
    browser.choose("The file has", "a cross-reference, with a column for each system").click("Preview").click(
        "Load"
    ).sees("Loaded")
    assert [row["other_id"] for row in plant.rows("resolve", "P-102", "--to", "ERP")] == ["10004712"]
