"""cirbus match --save, --accept and --load, and cirbus reject."""
import csv
import json

import openpyxl
import pytest

from harness import bods
from harness.bods import cirid, entry, key

MATCH = "match", "--from", "DCS", "--to", "ERP"
POSSIBLE = "PossibleEquivalentEntryID"


@pytest.fixture
def lists(plant):
    signals = [entry(f"S1.P{n}.{signal}", "DCS") for n in range(101, 106) for signal in ("PV", "SP")]
    plant.bus.accept(bods.create(*signals, entry("S1.P999.PV", "DCS"), *(entry(f"P-{n}") for n in range(101, 106))))
    return plant


def pointers(site, id, name=POSSIBLE):
    [row] = site.rows("get", "--id", id)
    return [json.loads(held["values"][0]["value"]) for held in row["properties"] if held["id"] == name]


def partners(site):
    return dict(site.sql("SELECT id, other_id FROM cirbus.equivalences WHERE source = 'DCS' AND other_source = 'ERP'"))


def take_back(site, done):
    site.cirbus("undo", *done.stderr.rpartition("cirbus undo ")[2].split())


def test_accepting_links_the_sure_ones_and_can_be_undone(lists):
    before = lists.everything().objects
    assert "linked 10, left out 0 (a dry run" in lists.cirbus(*MATCH, "--accept", "90", "--dry-run").stderr
    assert lists.everything().objects == before
    done = lists.cirbus(*MATCH, "--accept", "90")
    assert partners(lists) == {f"S1.P{n}.{signal}": f"P-{n}" for n in range(101, 106) for signal in ("PV", "SP")}
    assert [row["id"] for row in lists.rows(*MATCH)] == ["S1.P999.PV"]
    take_back(lists, done)
    assert lists.everything().objects == before


def test_accepting_never_merges_two_groups(lists):
    lists.bus.accept(
        bods.process_links([key("S1.P101.PV", "DCS"), key("h", "Historian")], [key("P-101"), key("c", "CAD")])
    )
    lists.bus.accept(bods.process_links([key("S1.P102.PV", "DCS"), key("S1.P103.PV", "DCS")]))
    done = lists.cirbus(*MATCH, "--accept", "90", status=1)
    assert "DCS:S1.P101.PV: each has a CIRID already" in done.stderr
    found = partners(lists)
    assert "S1.P101.PV" not in found and found["S1.P101.SP"] == "P-101"
    assert lists.sql("SELECT count(*) FROM cirbus.equivalences WHERE source = 'ERP' AND other_source = 'ERP'") == [(0,)]


def test_what_changed_after_it_was_read_is_left_out(lists):
    with lists.session() as session:
        session.execute("SET search_path = cirbus; SELECT pg_advisory_lock(journal_lock())")
        lists.bus.publish(bods.change(entry("P-103", name="Scrapped")))
        running = lists.start(*MATCH, "--accept", "90", "--save").await_log("without a partner")
    assert running.process.wait(60) == 1 and lists.bus.receive().outcome == "accepted"
    assert "linked 8, left out 2" in running.log and not {"S1.P103.PV", "S1.P103.SP"} & set(partners(lists))
    assert pointers(lists, "S1.P103.PV")[0][0]["IDInSource"] == "P-103" and pointers(lists, "S1.P101.PV") == []


def test_saving_writes_only_what_changed_and_drops_what_is_settled(lists):
    theirs = {"IDInSource": "T101", "SourceID": "CAD"}
    lists.cirbus("set", "DCS:S1.P101.PV", f"{POSSIBLE}={json.dumps([theirs])}")
    lists.cirbus("set", "DCS:S1.P105.PV", f"{POSSIBLE}=ask the vendor")
    [first] = [row for row in lists.rows(*MATCH, "--save", "--min", "50") if row["id"] == "S1.P101.PV"]
    assert pointers(lists, "S1.P101.PV") == [
        [theirs, {"IDInSource": "P-101", "SourceID": "ERP", "PercentLikelihood": first["likelihood"]}]
    ]
    assert pointers(lists, "S1.P999.PV") == [] and "ask the vendor" in lists.cirbus("get", "--id", "S1.P105.PV").stdout
    head = lists.head()
    assert "saved 0" in lists.cirbus(*MATCH, "--save", "--min", "50").stderr and lists.head() == head
    lists.cirbus("link", "DCS:S1.P101.PV", "ERP:P-101")
    lists.cirbus("set", "DCS:S1.P102.PV", "Inactive=true")
    lists.cirbus(*MATCH, "--save", "--min", "50")
    assert (pointers(lists, "S1.P101.PV"), pointers(lists, "S1.P102.PV")) == ([[theirs]], [])
    lists.cirbus(*MATCH, "--save", "--accept", "80", "--min", "50")
    assert pointers(lists, "S1.P104.PV") == []


def test_a_rejected_pair_never_returns(lists):
    def pairs(*arguments):
        return {frozenset((row["id"], row["other_id"])) for row in lists.rows(*arguments, "--top", "50")}

    pair, reverse = frozenset(("S1.P101.PV", "P-101")), ("match", "--from", "ERP", "--to", "DCS")
    lists.cirbus(*MATCH, "--save")
    assert "to take this back" in lists.cirbus("reject", "DCS:S1.P101.PV", "ERP:P-101").stderr
    assert pointers(lists, "S1.P101.PV", "NotEquivalentEntryID") == [[{"IDInSource": "P-101", "SourceID": "ERP"}]]
    assert pointers(lists, "S1.P101.PV") == [] and pair not in pairs(*MATCH) | pairs(*reverse)
    assert "as before" in lists.cirbus("reject", "ERP:P-101", "DCS:S1.P101.PV").stderr
    lists.cirbus("reject", "ERP:P-101", "DCS:S1.P101.PV", "--reopen")
    assert pair in pairs(*MATCH) & pairs(*reverse)
    assert "ERP:none is not registered" in lists.cirbus("reject", "DCS:S1.P101.PV", "ERP:none", status=1).stderr
    lists.cirbus("link", "DCS:S1.P101.PV", "ERP:P-101")
    assert "unlink it first" in lists.cirbus("reject", "DCS:S1.P101.PV", "ERP:P-101", status=1).stderr


def answer_in_csv(path, answers):
    rows = list(csv.DictReader(path.open(encoding="utf-8-sig")))
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0], delimiter=";")
        writer.writeheader()
        writer.writerows({**row, "same": answers.get((row["id"], row["other_id"]), row["same"])} for row in rows)


def answer_in_workbook(path, answers):
    book = openpyxl.load_workbook(path)
    header, *rows = book.active.rows
    for cells in ({name.value: cell for name, cell in zip(header, row)} for row in rows):
        cells["same"].value = answers.get((cells["id"].value, cells["other_id"].value))
    book.save(path)


@pytest.mark.parametrize("name, answer", [("review.csv", answer_in_csv), ("review.xlsx", answer_in_workbook)])
def test_a_reviewed_file_loads_back(lists, tmp_path, name, answer):
    path, before = tmp_path / name, lists.everything().objects
    assert lists.cirbus(*MATCH, "--top", "5", "--output", path).stdout == ""
    answer(
        path,
        {
            ("S1.P101.PV", "P-101"): "Yes",
            ("S1.P101.SP", "P-101"): "y",
            ("S1.P101.PV", "P-102"): "no",
            ("S1.P102.PV", "P-102"): "NO",
        },
    )
    assert "cirbus match --load" in lists.cirbus("import", path, status=2).stderr
    done = lists.cirbus("match", "--load", path)
    assert done.stdout == "linked 2, rejected 2, unchanged 0, refused 0\n"
    assert partners(lists) == {"S1.P101.PV": "P-101", "S1.P101.SP": "P-101"}
    assert ("S1.P102.PV", "P-102") not in {(row["id"], row["other_id"]) for row in lists.rows(*MATCH)}
    assert lists.cirbus("match", "--load", path).stdout == "linked 0, rejected 0, unchanged 4, refused 0\n"
    take_back(lists, done)
    assert lists.everything().objects == before


def test_answers_that_no_longer_make_sense_are_refused_by_their_line(lists, tmp_path):
    path = tmp_path / "review.csv"
    lists.cirbus("link", "DCS:S1.P103.PV", "ERP:P-104")
    lists.bus.accept(bods.change(entry("S1.P105.PV", "DCS", cirid=cirid(1)), entry("P-105", cirid=cirid(2))))
    rows = ["S1.P101.PV,P-101", "S1.P101.PV,P-102", "S1.P103.PV,P-103", "gone,P-101", "S1.P105.PV,P-105"]
    path.write_text("id,other_id,source,other_source,same\n" + "".join(f"{row},DCS,ERP,yes\n" for row in rows))
    done = lists.cirbus("match", "--load", path, status=1)
    assert done.stdout == "linked 1, rejected 0, unchanged 0, refused 4\n"
    for line, why in enumerate(
        ["linked to ERP:P-101 already", "linked to ERP:P-104", "not registered", "merge two"], 3
    ):
        assert any(f":{line}" in told and why in told for told in done.stderr.splitlines()), done.stderr
    assert lists.cirbus("match", "--load", path, "--merge", status=1).stdout.startswith(
        "linked 1, rejected 0, unchanged 1"
    )
    head = lists.head()
    path.write_text("id,other_id,source,other_source,same\nS1.P102.PV,P-102,DCS,ERP,yes\na,b,DCS,ERP,perhaps\n")
    assert 'found "perhaps"; nothing was changed' in lists.cirbus("match", "--load", path, status=1).stderr
    assert lists.head() == head
