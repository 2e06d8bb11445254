"""ProcessLinks, cirbus link and cirbus unlink."""
import random

import pytest

from harness import bods
from harness.bods import category, cirid, create, entry, key, process_links, registry
from harness.outcomes import groups


def link(*names):
    return [key(name) for name in names]


@pytest.fixture
def two_groups(bus):
    bus.accept(
        bods.process_registry(
            registry(
                category(
                    entry("a", cirid=cirid(1)), entry("b", cirid=cirid(1)), entry("c", cirid=cirid(2)), entry("lone")
                )
            ),
            registry(category(entry("far", cirid=cirid(2))), id="Remote"),
        )
    )


def test_links_entries_whether_they_exist_or_not(plant, bus, two_groups):
    reply = bus.accept(
        process_links(link("new", "lone", "a"), link("x", "y"), link("z", "y"), link("single"), link("a", "b"))
    )
    assert (reply.name, [reply.result[name] for name in ("created", "updated", "unchanged")]) == (
        "AcknowledgeLinks",
        ["5", "1", "2"],
    )
    assert groups(plant) == [["a", "b", "lone", "new"], ["c", "far"], ["single"], ["x", "y", "z"]]
    entries = plant.everything().entries
    assert (entries[key("new")]["cirid"], entries[key("single")]["cirid"]) == (cirid(1), None)


def test_joining_two_groups_is_a_fault_unless_merging_is_allowed(plant, bus, two_groups):
    before, links = groups(plant), [link("x", "a"), link("y", "x", "c")]
    reply = bus.ask(process_links(*links))
    assert (reply.outcome, reply.faults, reply.each("LinkConflictFault")) == (
        "rejected",
        [("LinkConflict", *key("c"))],
        [{"link": "2"}],
    )
    assert groups(plant) == before
    bus.accept(process_links(*links, merge=True))
    assert groups(plant) == [["a", "b", "c", "far", "x", "y"], ["lone"]]
    assert bus.ask(bods.get_history(cirid=cirid(2))).each("Successor")[0]["cirid"] == cirid(1)


def test_unlinking(plant, bus, two_groups):
    assert bus.ask(bods.unlink(key("a"), key("gone"))).faults == [("EntryNotFound", *key("gone"))]
    assert bus.accept(bods.unlink(key("a"), key("lone"), key("a"))).result["updated"] == "1"
    assert groups(plant) == [["a"], ["b"], ["c", "far"], ["lone"]]


@pytest.mark.parametrize("seed", range(8))
def test_random_links_agree_with_doing_them_one_at_a_time(plant, bus, seed):
    chance, names, merge = random.Random(seed), [f"n{number}" for number in range(40)], seed % 2 == 1
    group_of = {name: chance.choice([None, None, *range(5)]) for name in chance.sample(names, 20)}
    bus.accept(
        create(*(entry(name, cirid=None if group is None else cirid(group)) for name, group in group_of.items()))
    )
    links, refused = [chance.choices(names, k=chance.randint(1, 3)) for _ in range(22)], set()
    for number, members in enumerate(links, 1):
        known = [group_of[name] for name in members if group_of.get(name) is not None]
        if len(set(known)) > 1 and not merge:
            refused.add(str(number))
            continue
        target = known[0] if known else f"new {number}" if len(set(members)) > 1 else None
        group_of = {name: target if group in known else group for name, group in group_of.items()} | dict.fromkeys(
            members, target
        )
    reply = bus.ask(process_links(*(link(*members) for members in links), merge=merge, options={"partial": True}))
    assert {fault["link"] for fault in reply.each("LinkConflictFault")} == refused
    real = {name[3]: fields["cirid"] for name, fields in plant.everything().entries.items()}
    pairs = {(group_of[name], real[name]) for name in names if name in group_of}
    assert real.keys() == group_of.keys() and len(pairs) == len(set(group_of.values())) == len(set(real.values()))
    assert all(
        found == (None if group is None else cirid(group)) for group, found in pairs if not isinstance(group, str)
    )


def test_links_obey_the_settings_and_the_policy(site, tmp_path):
    (tmp_path / "policy").write_text("[cirbus]\nwrite = *\nsource = ERP\n")
    site.serve("--new-registries", "deny", "--policy", tmp_path / "policy")
    assert site.bus.ask(process_links(link("a", "b")), user_id="cirbus").faults == [("CreateRegistry",)]
    for request in (
        process_links(link("a", "b"), merge=True),
        process_links([key("a"), key("b", "DCS")]),
        bods.unlink(key("b", "DCS")),
    ):
        assert site.bus.ask(request, user_id="cirbus").reasons == ["NotAuthorized"]


def test_link_and_unlink_find_the_category_themselves(plant, two_groups):
    rows = plant.rows("link", "ERP:far", "OPC\\:UA:ns=2;s:x")
    assert [(row["registry"], row["source"], row["id"], row["cirid"]) for row in rows] == [
        ("Remote", "ERP", "far", cirid(2)),
        ("Remote", "OPC:UA", "ns=2;s:x", cirid(2)),
    ]
    assert "--merge" in plant.cirbus("link", "ERP:a", "ERP:c", status=1).stderr
    assert (
        plant.rows("link", "ERP:a", "ERP:c", "--merge", "--dry-run")[1]["cirid"] == cirid(1) and len(groups(plant)) == 3
    )
    plant.cirbus("link", "ERP:a", "ERP:c", "--merge")
    assert plant.rows("unlink", "ERP:b")[0]["cirid"] is None
    assert groups(plant) == [["a", "c", "far", "ns=2;s:x"], ["b"], ["lone"]]


def test_link_does_not_guess(plant, bus, two_groups):
    bus.accept(bods.process_registry(registry(category(entry("a")), id="Remote")))
    assert "choose with --registry" in plant.cirbus("link", "ERP:a", "ERP:lone", status=1).stderr
    for members in ["X:1", "X:2"], ["ERP:lone", "ERP:far", "X:1"]:
        assert "not clear where" in plant.cirbus("link", *members, status=1).stderr
    assert "not registered" in plant.cirbus("unlink", "X:1", status=1).stderr
    assert "SOURCE:ID" in plant.cirbus("link", "a", "b", status=2).stderr
    plant.cirbus("link", "ERP:a", "ERP:lone", "--registry", "Plant")
    assert len(plant.rows("link", "X:1", "X:2", "--registry", "New", "--category", "C", "--category-source", "S")) == 2
