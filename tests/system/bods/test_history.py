"""GetHistory and cirbus history."""
import functools

import pytest

from harness import bods
from harness.bods import cirid, create, entry, get_history, prop, value


@pytest.fixture(scope="module")
def story(shared_site):
    for request in [
        create(
            entry("P-101", "DCS", prop("Power", value("45", unit="kW")), cirid=cirid(1), name="Pump"),
            entry("P-101", "ERP"),
            entry("4711", cirid=cirid(1)),
            entry("4712", cirid=cirid(2)),
            sender="DCS",
            bod_id="first",
        ),
        bods.change(entry("P-101", "DCS", prop("Power", value("55", unit="kW")), name="Pump")),
        bods.change(entry("P-101", "DCS", name="Pump")),  # changes nothing
        bods.change(entry("P-101", "DCS", descriptions=["one", "two"])),
        bods.change_cirid([cirid(1)], cirid(2), sender="Engineering"),
        bods.change_cirid([cirid(2)], cirid(3)),
        bods.cancel_properties((*bods.key("P-101", "DCS"), "Power")),
        bods.cancel_registry(),
        create(entry("P-101", "DCS", name=bods.Attributed("Pump", listID="a"))),
        bods.change(entry("P-101", "DCS", name=bods.Attributed("Pump", listID="b"))),
    ]:
        shared_site.bus.accept(request, user_id="cirbus")
    return shared_site


def positions(reply):
    return [int(change["position"]) for change in reply.each("Change")]


def test_each_version_with_when_who_which_bod_and_what_changed(story):
    rows = story.rows("history", "P-101", "--source", "DCS")
    assert [
        (row["position"], row["action"], row["bod"], [tuple(change.values()) for change in row["changes"]])
        for row in rows
    ] == [
        (
            1,
            "created",
            "ProcessRegistry",
            [("CIRID", None, cirid(1)), ("Name", None, "Pump"), ("Power", None, "45 kW")],
        ),
        (2, "updated", "ChangeRegistry", [("Power", "45 kW", "55 kW")]),
        (4, "updated", "ChangeRegistry", [("Name", "Pump", None), ("Description", None, "one; two")]),
        (5, "updated", "ChangeEntryCIRID", [("CIRID", cirid(1), cirid(2))]),
        (6, "updated", "ChangeEntryCIRID", [("CIRID", cirid(2), cirid(3))]),
        (7, "updated", "CancelProperties", [("Power", "55 kW", None)]),
        (8, "deleted", "CancelRegistry", [("CIRID", cirid(3), None), ("Description", "one; two", None)]),
        (9, "created", "ProcessRegistry", [("Name", None, "Pump")]),
        (10, "updated", "ChangeRegistry", [("Name", '"Pump" [listID=a]', '"Pump" [listID=b]')]),
    ]
    assert (rows[0]["user"], rows[0]["sender"], rows[0]["bodid"], rows[3]["sender"]) == (
        "cirbus",
        "DCS",
        "first",
        "Engineering",
    )
    assert rows[0]["time"] == story.rows("journal", "list", "--limit", "1")[0]["time"]
    assert "Power: 45 kW -> 55 kW" in story.cirbus("history", "P-101").stdout


def test_a_change_holds_the_entry_as_it_then_was(story):
    reply = story.bus.accept(get_history(id="P-101", source="DCS", since=2, until=2))
    assert (reply.name, reply.text("Change/Entry/Property/PropertyValue/Value")) == ("ShowHistory", "55")


def test_ranges_and_one_property(story):
    ask = functools.partial(get_history, id="P-101", source="DCS")
    times = [row["time"] for row in story.rows("journal", "list")]
    assert positions(story.bus.ask(ask(since=times[3], until=times[5]))) == [4, 5, 6]
    assert positions(story.bus.ask(ask(options={"asOf": 4}))) == [1, 2, 4]
    of_power = story.bus.ask(ask(property="Power"))
    assert positions(of_power) == [1, 2, 7] and {one["property"] for one in of_power.each("Difference")} == {"Power"}
    assert [
        row["position"] for row in story.rows("history", "P-101", "--since", "8", "--until", "2999-01-01 10:00")
    ] == [8, 8, 9, 10]
    assert positions(story.bus.ask(ask(registry="Other"))) == []


@pytest.mark.parametrize("size", [1, 2, 11, 12])
def test_pages(story, size):
    whole = story.bus.ask(get_history(id="P-101")).each("Change")
    pages = list(story.bus.pages(functools.partial(get_history, id="P-101"), size))
    assert (
        len(whole) == 11
        and [change for page in pages for change in page.each("Change")] == whole
        and len(pages) == -(-11 // size)
    )


def test_a_cirid_that_was_merged_away_leads_to_its_successors(story):
    reply = story.bus.ask(get_history(cirid=cirid(1).upper(), since=5, until=5))
    assert [(change["id"], change["oldCIRID"], change["newCIRID"]) for change in reply.each("Change")] == [
        (id, cirid(1), cirid(2)) for id in ("4711", "P-101")
    ]
    assert reply.each("Successor") == [
        {"of": cirid(1), "cirid": cirid(2), "position": "5"},
        {"of": cirid(2), "cirid": cirid(3), "position": "6"},
    ]
    assert (
        f"CIRID {cirid(2)} was merged into {cirid(3)} at position 6"
        in story.cirbus("history", "--cirid", cirid(1)).stderr
    )


def test_by_command_gives_each_command_that_changed_something_once(story):
    changes = story.bus.ask(get_history(byCommand="true", since="1")).each("Change")
    assert sorted((int(change["position"]), int(change["entries"])) for change in changes) == [
        (1, 4),
        (2, 1),
        (4, 1),
        (5, 2),
        (6, 3),
        (7, 1),
        (8, 4),
        (9, 1),
        (10, 1),
    ]
    assert story.bus.ask(get_history(byCommand="true", id="P-101")).reasons == ["InvalidValue"]


def test_mistakes(story):
    assert "no changes" in story.cirbus("history", "unknown", status=1).stderr
    assert "--cirid" in story.cirbus("history", status=2).stderr
    assert "--since" in story.cirbus("history", "x", "--since", "March", status=2).stderr
    assert "cirid" in story.cirbus("history", "--cirid", "x", status=2).stderr
    assert story.bus.ask(get_history(source="DCS")).reasons == ["InvalidValue"]


def test_a_cirid_that_others_still_have_was_not_merged_away(site):
    site.serve()
    site.bus.accept(create(entry("a", cirid=cirid(1)), entry("b", cirid=cirid(1))))
    site.bus.accept(bods.change(entry("a", cirid=cirid(2))))
    assert site.bus.accept(get_history(cirid=cirid(1))).each("Successor") == []
