"""cirbus import --sync."""
import random

import pytest

from harness import traps
from harness.bods import cirid, create, entry, key, prop, value
from harness.imports import ERP, load, sheet
from harness.outcomes import groups, undo_told_by
from harness.waiting import wait_for


@pytest.fixture
def sync(plant):
    def run(content, *flags, status=0):
        [result] = plant.rows("import", "-", *ERP, "--sync", *flags, stdin=content, status=status)
        result["listed"] = [(row["action"], row["id"]) for row in result["changes"]]
        return result

    return run


def active(site):
    return [parts[3] for parts, fields in site.everything().entries.items() if not fields["inactive"]]


def test_next_months_list(plant, bus, sync):
    bus.accept(
        create(
            entry("1", "ERP", prop("Power", value("5", unit="kW")), prop("Own", "x"), name="Fan", descriptions=["Old"]),
            entry("2", name="Spare fan", cirid=cirid(1)),
            entry("K2", "DCS", cirid=cirid(1)),
            entry("3", name="Back", inactive=True),
        )
    )
    before, rows = plant.everything().objects, "IDInSource,Name,Description,Power\n1,Fan,,6\n20,Spare fan,,\n3,Back,,\n"
    listed = [("new", "20"), ("changed", "1"), ("returned", "3"), ("gone", "2"), ("probably renamed", "2")]
    head, tried = plant.head(), sync(rows, "--dry-run")
    assert tried["listed"] == listed and tried["changes"][-1]["new_id"] == "20" and plant.head() == head
    done = plant.cirbus("import", "-", *ERP, "--sync", stdin=rows)
    assert (
        "Power: 5 kW -> 6 kW" in done.stdout
        and "created 1, updated 2, unchanged 0, refused 0, retired 1" in done.stdout
    )
    now = plant.everything().entries
    assert active(plant) == ["1", "20", "3", "K2"] and now[key("2")]["cirid"] == cirid(1)
    assert now[key("1")]["descriptions"] == []
    assert now[key("1")]["properties"] == [("Power", [(None, "6", "kW")], None), ("Own", [(None, "x", None)], None)]
    plant.cirbus(*undo_told_by(done))
    assert plant.everything().objects == before


def test_random_lists_end_as_the_file_says_and_a_second_sync_writes_nothing(plant, sync):
    chance, ids = random.Random(3), ["a", "a b", "a-1", "ab", "B", "é", "泵", *(f"e{n}" for n in range(20))]
    for _ in range(8):
        rows = {id: [chance.choice(["", "x", "y  z"]) for _ in range(4)] for id in chance.sample(ids, 18)}
        content = "IDInSource,Name,Description,P,P\n" + "".join(f"{id},{','.join(row)}\n" for id, row in rows.items())
        sync(content, "--force", "--batch", 5)
        now = plant.everything().entries
        assert sorted(active(plant)) == sorted(rows)
        for id, (name, description, *values) in rows.items():
            held, values = now[key(id)], [(None, text, None) for text in values if text]
            assert (held["name"] or "", held["descriptions"]) == (
                " ".join(name.split()),
                [description] * bool(description),
            )
            assert held["properties"] == [("P", values, None)] * bool(values)
        head = plant.head()
        assert sync(content)["listed"] == [] and plant.head() == head


def test_a_file_that_was_cut_short_does_not_retire_a_plant(plant, sync):
    load(plant, sheet(20), *ERP)
    head = plant.head()
    refusal = plant.cirbus("import", "-", *ERP, "--sync", stdin=sheet(15) + "new,,\n", status=1).stderr
    assert "5 of the 20 entries of ERP would go" in refusal and "--force" in refusal and plant.head() == head
    assert sync(sheet(16))["retired"] == 4 and sync(sheet(2))["retired"] == 14
    assert sync(sheet(1), "--delete-missing", status=1)["deleted"] == 0
    assert sync(sheet(1), "--delete-missing", "--force")["deleted"] == 19 and plant.everything().ids == ["e000000"]


def test_the_entry_of_a_refused_row_is_not_taken_for_gone(plant, sync):
    load(plant, "IDInSource\na\nb\nc\n", *ERP)
    assert sync("IDInSource,Inactive\na,\nb,maybe\n", status=1)["listed"] == []
    assert sync("IDInSource,Inactive\na,\nb,no,extra\n", "--partial", status=1)["listed"] == []
    assert sync("IDInSource,Inactive\na,\nb,maybe\n,no\n", "--partial", status=1)["listed"] == [("gone", "c")]


def test_a_sync_keeps_to_one_source_and_can_link(plant, bus, sync):
    bus.accept(create(entry("K1", "DCS"), entry("K2", "DCS")))
    mixed = plant.cirbus("import", "-", *ERP, "--sync", stdin="IDInSource,SourceID\n1,\nK1,DCS\n", status=1)
    assert "-:3: --sync is for one source" in mixed.stderr
    assert sync("IDInSource,Loop\n1,K1\n", "--link", "DCS=Loop")["linked"] == 2 and groups(plant) == [
        ["1", "K1"],
        ["K2"],
    ]


def test_a_change_that_comes_between_reading_and_writing_is_not_overwritten(site, tmp_path):
    site.serve()
    load(site, "IDInSource,Name\na,Old\n", *ERP)
    (tmp_path / "list.csv").write_text("IDInSource,Name\na,From the file\n")
    with traps.gate(site, "slow"):
        site.bus.publish(create(entry("a", name="Edited"), entry("slow"), options={"onDuplicate": "update"}))
        traps.await_gate(site)
        syncing = site.start("import", tmp_path / "list.csv", *ERP, "--sync")
        wait_for(lambda: site.sql("SELECT FROM pg_locks WHERE NOT granted OFFSET 1"), "the sync's command")
    assert syncing.process.wait() == 1 and "run the sync again" in syncing.log
    assert site.bus.receive().outcome == "accepted" and site.everything().entries[key("a")]["name"] == "Edited"


def test_a_row_of_another_source_is_refused_for_that_before_anything_else(plant):
    rows = "IDInSource,SourceID,Name\n1,,a\nK1,DCS,x\nK1,DCS,y\n"
    told = plant.cirbus("import", "-", *ERP, "--sync", stdin=rows, status=1).stderr
    assert told.count("--sync is for one source") == 2 and "keep one of the rows" not in told
