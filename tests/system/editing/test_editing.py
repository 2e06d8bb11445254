"""Changing entries from the command line, guarding a change, and seeing what is retired or left to link."""
import concurrent.futures

import pytest

from harness import bods
from harness.bods import Attributed, category, cirid, create, entry, key, prop, registry, value
from harness.imports import ERP, INTO, load
from harness.outcomes import conflicts_of, undo_told_by


def fields_of(site, id, source="ERP"):
    return site.everything().entries[key(id, source)]


@pytest.fixture
def pump(plant, bus):
    properties = prop("Power", value("45", "rated", "kW"), data_type="decimal"), prop("Alias", "x", "y"), prop("Flag")
    descriptions = [Attributed("Feed", languageID="en"), Attributed("Speise", languageID="de")]
    fields = dict(cirid=cirid(1), name="Pump", owner="Site", descriptions=descriptions)
    bus.accept(create(entry("a", "ERP", *properties, **fields), entry("d", "DCS", cirid=cirid(1)), entry("b")))
    return fields_of(plant, "a")


def test_set_changes_what_is_named_and_nothing_else(plant, pump):
    done = plant.cirbus("set", "ERP:a", "tag=<Feed> = pump", "Power=55", "Description=New", "Vendor=A", "Vendor=B")
    assert "Power: rated=45 kW -> rated=55 kW" in done.stdout
    vendor = ("Vendor", [(None, "A", None), (None, "B", None)], None)
    properties = [("Power", [("rated", "55", "kW")], "decimal"), *pump["properties"][1:], vendor]
    changed = {"name": "<Feed> = pump", "descriptions": ["New", "Speise"], "properties": properties}
    assert fields_of(plant, "a") == {**pump, **changed}
    plant.cirbus(*undo_told_by(done))
    assert fields_of(plant, "a") == pump


def test_an_empty_value_clears(plant, pump):
    plant.cirbus("set", "ERP:a", "Name=", "SourceOwnerID=", "Description=", "Alias=", "Power::unit=", "Absent=")
    properties = [("Power", [("rated", "45", None)], "decimal"), ("Flag", [], None)]
    assert fields_of(plant, "a") == {**pump, "name": None, "owner": None, "descriptions": [], "properties": properties}
    again = plant.cirbus("set", "ERP:a", "Name=", "Inactive=")
    assert again.stderr == "created 0, updated 0, unchanged 1\n"


@pytest.mark.parametrize(
    "arguments, status, told",
    [
        (["ERP:a", "Name"], 2, "expected NAME=VALUE"),
        (["ERP:a", "Name=\x1b[0m"], 2, "Name has a control character"),
        (["ERP:a", "IDInSource=z"], 2, "property:IDInSource"),
        (["ERP:a", f"CIRID={cirid(2)}"], 2, "cirbus link"),
        (["ERP:a", "Inactive=perhaps"], 2, "true or false"),
        (["ERP:a", "Name=x", "Name=y"], 2, "Name is given twice"),
        (["ERP:a", "Speed::unit=rpm"], 1, "Speed has no value"),
        (["ERP:typo", "Name=x"], 1, "ERP:typo is not registered; --create makes it"),
        (["ERP:a", "Name=x", "--dry-run"], 0, "a dry run"),
    ],
)
def test_set_that_is_wrong_or_only_tried_changes_nothing(plant, pump, arguments, status, told):
    head = plant.head()
    assert told in plant.cirbus("set", *arguments, status=status).stderr and plant.head() == head


def test_a_new_entry_goes_where_its_source_has_the_others(plant, bus, pump):
    bus.accept(bods.process_registry(registry(category(entry("t", "PI"), id="Tags"))))
    plant.cirbus("set", "PI:u", "Name=Flow", "Remark=", "--create")
    made = plant.everything().entries[("Plant", "Tags", "Site", "u", "PI")]
    assert (made["name"], made["properties"], made["cirid"]) == ("Flow", [], None)
    assert "not clear where" in plant.cirbus("set", "LAB:s", "--create", status=1).stderr
    plant.cirbus("set", "LAB:s", "--create", "--category", "Tags")


def test_editors_of_one_entry_lose_none_of_each_others_changes(plant, pump):
    with concurrent.futures.ThreadPoolExecutor() as pool:
        list(
            pool.map(lambda change: plant.cirbus("set", "ERP:a", change), ["Power=1", "Power::unit=W", "Power::key=k"])
        )
    assert fields_of(plant, "a")["properties"][0] == ("Power", [("k", "1", "W")], "decimal")


def test_delete_takes_all_or_none(plant, pump):
    assert "ERP:typo is not registered" in plant.cirbus("delete", "ERP:a", "ERP:typo", status=1).stderr
    assert '"typo"' in plant.cirbus("delete", "ERP:a", "ERP:typo", *INTO, status=1).stderr
    plant.cirbus("delete", "ERP:a", "--dry-run")
    done = plant.cirbus("delete", "ERP:a", "ERP:b")
    assert plant.everything().ids == ["d"] and "deleted 2" in done.stderr
    plant.cirbus(*undo_told_by(done))
    assert fields_of(plant, "a") == pump


@pytest.mark.parametrize("flags", [[], ["--dry-run"]])
def test_link_lists_what_it_created_and_all_that_a_merge_joined(plant, bus, pump, flags):
    bus.accept(create(entry("m", "LAB", cirid=cirid(2))))
    rows = plant.rows("link", "LAB:m", "ERP:a", "ERP:b", "PI:new", "--merge", *flags)
    actions = [("m", "unchanged"), ("a", "merged"), ("b", "linked"), ("new", "created"), ("d", "merged")]
    assert [(row["id"], row["action"]) for row in rows] == actions and {row["cirid"] for row in rows} == {cirid(2)}


def test_existing_only_creates_nothing(plant, pump):
    for flags in [], INTO:
        assert "typo" in plant.cirbus("link", "ERP:b", "PI:typo", "--existing-only", *flags, status=1).stderr
    rows = "IDInSource,Name\nb,Known\ntypo,Unknown\n"
    assert '-:3: entry "typo"' in plant.cirbus("import", "-", *ERP, "--existing-only", stdin=rows, status=1).stderr
    assert load(plant, rows, *ERP, "--existing-only", "--partial", status=1) == [0, 1, 0, 1]
    pairs = "ERP,DCS\na,typo\nb,typo\nb,d\n"
    assert load(plant, pairs, *INTO, "--cross-reference", "--existing-only", "--partial", "--merge", status=1)[3] == 2
    assert plant.everything().ids == ["a", "b", "d"] and fields_of(plant, "b")["cirid"] == cirid(1)


GUARDED = {
    "create": lambda **more: create(entry("new", cirid=cirid(1)), **more),
    "equivalents": lambda **more: bods.process_equivalents(bods.equivalent("d", "DCS", entry("new")), **more),
    "change": lambda **more: bods.change(entry("a", name="Mine"), **more),
    "merge": lambda **more: bods.change_cirid([cirid(1)], cirid(2), **more),
    "link": lambda **more: bods.process_links([key("b"), key("d", "DCS")], **more),
    "unlink": lambda **more: bods.unlink(key("a"), **more),
    "entries": lambda **more: bods.cancel_entries(key("a"), **more),
    "properties": lambda **more: bods.cancel_properties((*key("a"), "Power"), **more),
    "category": bods.cancel_category,
    "registry": bods.cancel_registry,
}


@pytest.mark.parametrize("kind", GUARDED)
def test_every_command_can_be_guarded(plant, bus, pump, kind):
    read_at = plant.head()
    changed_at = bus.accept(bods.change(entry("a", name="Theirs"), sender="Other")).position
    before = plant.everything().objects
    reply = bus.ask(GUARDED[kind](options={"unchangedSince": read_at, "partial": True}))
    assert reply.outcome == "rejected" and plant.everything().objects == before
    assert b'"a"' in reply.body and f"at position {changed_at}".encode() in reply.body and b"Other" in reply.body
    bus.accept(bods.process_registry(registry(category(entry("z")), id="Elsewhere")))
    bus.accept(GUARDED[kind](options={"unchangedSince": changed_at}))


def test_a_guard_sees_a_delete_and_refuses_the_future(plant, bus, pump):
    read_at = plant.head()
    bus.accept(bods.cancel_entries(key("b")))
    assert conflicts_of(bus.ask(bods.process_links([key("a"), key("b")], options={"unchangedSince": read_at}))) == {
        key("b")
    }
    assert "past the end" in plant.cirbus("set", "ERP:a", "Name=x", "--unchanged-since", 10**9, status=1).stderr


def test_two_racing_guarded_writers_never_both_win(plant, bus, pump):
    rival = plant.connect()
    for turn in range(60):
        options = {"unchangedSince": plant.head()}
        bus.publish(bods.change(entry("a", name=f"left {turn}"), options=options), "cir.requests")
        rival.publish(bods.change(entry("a", name=f"right {turn}"), options=options), "cir.bulk")
        outcomes = [bus.receive().outcome, rival.receive().outcome]
        assert sorted(outcomes) == ["accepted", "rejected"]
        assert fields_of(plant, "a")["name"] == f"{'left' if outcomes[0] == 'accepted' else 'right'} {turn}"


def test_a_retired_entry_is_marked_wherever_it_is_shown(plant, pump):
    plant.cirbus("set", "ERP:a", "Inactive=yes", "ParentEntityID=b")
    for arguments in ["get"], ["resolve", "a"], ["resolve", "d"], ["tree"]:
        assert (
            plant.cirbus(*arguments).stdout.count("(retired)") == 1 and "a (retired)" in plant.cirbus(*arguments).stdout
        )
    assert [(row["other_id"], row["inactive"], row["other_inactive"]) for row in plant.rows("resolve", "d")] == [
        ("a", False, True)
    ]
    assert [(row["id"], row["inactive"]) for row in plant.rows("tree")] == [("b", False), ("a", True)]
    assert "Inactive" in plant.cirbus("export").stdout
    wide = plant.cirbus("export", "--layout", "wide").stdout
    assert wide.splitlines() == ["DCS,ERP,ERP::Inactive", "d,a,retired", ",b,"]
    assert load(plant, wide, *INTO, "--cross-reference")[0] == 0


def test_what_is_left_to_link(plant, bus, pump):
    bus.accept(create(entry("alone", cirid=cirid(2)), entry("c", cirid=cirid(3)), entry("t", "PI", cirid=cirid(3))))
    linked_at = plant.head()

    def found(*flags):
        return [row["id"] for row in plant.rows("get", *flags)]

    assert found("--unlinked") == ["alone", "b"]
    assert found("--source", "ERP", "--lacks", "PI") == ["a", "alone", "b"]
    assert found("--lacks", "PI", "--lacks", "DCS") == ["alone", "b"]
    plant.cirbus("unlink", "PI:t")
    assert found("--unlinked") == ["alone", "b", "c", "t"] and found("--unlinked", "--as-of", linked_at) == [
        "alone",
        "b",
    ]
    assert plant.cirbus("export", "--unlinked", "--source", "PI").stdout.count("\n") == 2


def test_a_partner_that_may_not_be_read_does_not_count(guarded):
    viewer = {"CIRBUS_AMQP_URL": guarded.servers.amqp_url(guarded.vhost, "viewer")}
    assert [row["id"] for row in guarded.rows("get", "--unlinked", env=viewer)] == ["r"]
    assert {row["registry"] for row in guarded.rows("history", "--since", 1, env=viewer)} == {"Remote"}


def test_history_since_lists_every_change(plant, bus, pump):
    since = plant.head() + 1
    bus.accept(create(*(entry(f"e{n:04}", "PI") for n in range(2100)), sender="Historian"))
    plant.connect("erp").accept(bods.cancel_entries(key("b")), user_id="erp")
    plant.cirbus("set", "DCS:d", "Name=x")

    def listed(*flags):
        return [row["id"] for row in plant.rows("history", "--since", since, *flags)]

    assert listed() == [*(f"e{n:04}" for n in range(2100)), "b", "d"]
    newest_first = listed("--reverse")
    assert newest_first[:2] == ["d", "b"] and sorted(newest_first) == sorted(listed())
    assert listed("--reverse", "--limit", 1) == listed("--source", "DCS") == listed("--sender", "cirbus set") == ["d"]
    assert listed("--user", "erp") == ["b"] and listed("--user", "nobody") == []


def test_a_stale_cirid_is_applied_with_a_warning_and_history_tells_the_truth(plant, bus):
    kept, stale = cirid(7201), cirid(7202)
    bus.accept(create(entry("A1", cirid=kept), entry("B1", "DCS", cirid=stale)))
    bus.accept(bods.change_cirid([stale], kept))
    bus.accept(bods.change(entry("B1", "DCS", cirid=stale, name="renamed"), sender="Old copy"))
    assert fields_of(plant, "B1", "DCS")["cirid"] == stale
    [warning] = [line for line in plant.processor.await_log(stale).log.splitlines() if stale in line]
    assert "warning" in warning and "Old copy" in warning and f"left the group {kept}" in warning
    assert "merged into" not in plant.cirbus("history", "--cirid", stale).stderr


def test_an_identifier_in_two_categories_is_called_ambiguous(plant, bus):
    pumps = category(entry("M1", cirid=cirid(1)), entry("S9", "LAB", cirid=cirid(1)), id="Pumps")
    spares = category(entry("M2", cirid=cirid(2)), entry("S9", "LAB", cirid=cirid(2)), id="Spares")
    bus.accept(bods.process_registry(registry(pumps, spares)))
    done = plant.cirbus("resolve", "S9", "--source", "LAB", "--to", "ERP")
    assert "S9 (in Pumps)" in done.stdout and "S9 (in Spares)" in done.stdout and '"S9" is ambiguous' in done.stderr
    assert [(row["category"], row["other_id"], row["ambiguous"]) for row in plant.rows("resolve", "S9")] == [
        ("Pumps", "M1", True),
        ("Spares", "M2", True),
    ]
    assert plant.cirbus("resolve", "S9", "--category", "Pumps").stderr == ""
