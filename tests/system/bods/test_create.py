"""CreateRegistry and CreateEquivalentEntries."""
import uuid

import pytest

from harness.bods import (
    HOME,
    category,
    cirid,
    create,
    entry,
    equivalent,
    get_registry,
    key,
    process_equivalents,
    process_registry,
    prop,
    registry,
    value,
)


def test_creates_the_whole_tree(plant, bus):
    pump = entry(
        "P-101",
        "DCS",
        prop("Power", value("45", key="rated", unit="kW"), "50", data_type="decimal"),
        prop("Bare"),
        cirid=cirid(1),
        owner="Operations",
        name="Feed pump",
        descriptions=["one", "two"],
        inactive=True,
    )
    reply = bus.ask(process_registry(registry(category(pump, descriptions=["machines"]), descriptions=["site"])))
    assert (reply.name, reply.action, reply.outcome, reply.faults) == (
        "AcknowledgeRegistry",
        "Accepted",
        "accepted",
        [],
    )
    assert plant.everything().objects == [
        (("Plant",), ["site"]),
        (HOME, ["machines"]),
        (
            key("P-101", "DCS"),
            {
                "cirid": cirid(1),
                "owner": "Operations",
                "name": "Feed pump",
                "descriptions": ["one", "two"],
                "inactive": True,
                "properties": [("Power", [("rated", "45", "kW"), (None, "50", None)], "decimal"), ("Bare", [], None)],
            },
        ),
    ]


@pytest.mark.parametrize("flag", ["true", "1", " true "])
def test_create_cirid_fills_in_only_what_is_missing(plant, bus, flag):
    bus.accept(create(entry("a"), entry("b"), entry("c", cirid=cirid(7)), create_cirid=flag))
    a, b, c = (fields["cirid"] for fields in plant.everything().entries.values())
    assert uuid.UUID(a) != uuid.UUID(b) and c == cirid(7)


def test_without_create_cirid_none_is_made(plant, bus):
    bus.accept(create(entry("a"), create_cirid="0"))
    assert plant.everything().entries[key("a")]["cirid"] is None


def test_existing_containers_are_only_a_path_and_keep_their_descriptions(plant, bus):
    bus.accept(process_registry(registry(category(entry("a"), descriptions=["first"]), descriptions=["first"])))
    bus.accept(process_registry(registry(category(entry("b"), descriptions=["second"]), descriptions=["second"])))
    everything = plant.everything()
    assert everything.objects[:2] == [(("Plant",), ["first"]), (HOME, ["first"])] and everything.ids == ["a", "b"]


def test_duplicates_are_each_listed_once_and_nothing_is_created(plant, bus):
    bus.accept(create(entry("held", "ERP", prop("p"))))
    before = plant.everything().objects
    reply = bus.ask(
        process_registry(
            registry(
                category(
                    entry("new"),
                    entry("held", "ERP", prop("p"), prop("q")),
                    entry("held"),
                    entry("thrice", "ERP", prop("r")),
                    entry("thrice", "ERP", prop("r")),
                    entry("thrice"),
                    entry("clumsy", "ERP", prop("s"), prop("s"), prop("s")),
                )
            ),
            registry(category(entry("elsewhere")), id="Other"),
        )
    )
    assert (reply.action, reply.outcome) == ("Rejected", "rejected")
    assert reply.faults == [
        ("DuplicateEntry", *key("held")),
        ("DuplicateEntry", *key("thrice")),
        ("DuplicateProperty", *key("held"), "p"),
        ("DuplicateProperty", *key("thrice"), "r"),
        ("DuplicateProperty", *key("clumsy"), "s"),
    ]
    assert plant.everything().objects == before
    assert bus.depth("cir.dead") == 0


def test_an_entry_twice_is_found_across_mentions_of_its_category(bus):
    reply = bus.ask(
        process_registry(registry(category(entry("a"))), registry(category(id="Other"), category(entry("a"))))
    )
    assert reply.faults == [("DuplicateEntry", *key("a"))]


def test_keys_compare_exactly_but_their_white_space_collapses(plant, bus):
    bus.accept(create(entry("p-101"), entry("P-101"), entry("P-101", "erp"), entry("  P \t\n 101 ")))
    assert list(plant.everything().entries) == [key("P 101"), key("P-101"), key("P-101", "erp"), key("p-101")]
    assert bus.ask(create(entry("P  101"))).faults == [("DuplicateEntry", *key("P 101"))]


def test_new_registries_can_be_denied(site):
    site.serve()
    site.bus.accept(create(entry("a")))
    site.processor.stop()
    site.serve("--new-registries", "deny", "--new-categories", "deny")
    reply = site.bus.ask(
        process_registry(
            registry(category(entry("x"), entry("x")), id="New"),
            registry(id="New"),
            registry(category(entry("y"), entry("y"), id="Fresh"), category(entry("a"))),
        )
    )
    assert reply.faults == [("CreateRegistry",), ("CreateCategory",), ("DuplicateEntry", *key("a"))]
    assert '"New"' in reply.text("CreateRegistryFault/Description") and '"Fresh"' in reply.text(
        "CreateCategoryFault/Description"
    )
    site.bus.accept(create(entry("b")))


def test_new_categories_can_be_denied_alone(site):
    site.serve("--new-categories", "deny")
    assert site.bus.ask(create(entry("a"))).faults == [("CreateCategory",)]
    assert site.everything().objects == []
    site.bus.accept(process_registry(registry()))


@pytest.mark.parametrize(
    "existing, supplied, shared",
    [(cirid(1), None, cirid(1)), (cirid(1), cirid(2), cirid(1)), (None, cirid(2), cirid(2))],
)
def test_equivalent_entries_share_the_cirid_that_the_standard_names(plant, bus, existing, supplied, shared):
    bus.accept(create(entry("a", cirid=existing)))
    reply = bus.accept(process_equivalents(equivalent("a", "ERP", entry("b", "DCS", prop("p", "1"), cirid=supplied))))
    entries = plant.everything().entries
    assert (reply.name, reply.action) == ("AcknowledgeEquivalentEntries", "Accepted")
    assert [fields["cirid"] for fields in entries.values()] == [shared, shared]
    assert entries[key("b", "DCS")]["properties"] == [("p", [(None, "1", None)], None)]


def test_a_chain_of_equivalents_gets_one_new_cirid(plant, bus):
    bus.accept(create(entry("a")))
    bus.accept(
        process_equivalents(
            equivalent("a", "ERP", entry("b")),
            equivalent("b", "ERP", entry("c", cirid=cirid(3))),
            equivalent("a", "ERP", entry("d")),
        )
    )
    cirids = [fields["cirid"] for fields in plant.everything().entries.values()]
    assert len(cirids) == 4 and len(set(cirids)) == 1 and cirids[0] not in (None, cirid(3))


def test_equivalent_faults_are_grouped_in_schema_order(plant, bus):
    other, nowhere = ("Plant", "Other", "Site"), ("Nowhere", "Equipment", "Site")
    bus.accept(process_registry(registry(category(entry("a"), entry("b")), category(entry("far"), id="Far"))))
    reply = bus.ask(
        process_equivalents(
            equivalent("a", "ERP", entry("fine")),
            equivalent("a", "ERP", entry("fine")),
            equivalent("a", "ERP", entry("x"), other),
            equivalent("b", "ERP", entry("y"), other),
            equivalent("a", "ERP", entry("x"), nowhere),
            equivalent("a", "ERP", entry("x"), ("Nowhere", "Else", "Site")),
            equivalent("far", "ERP", entry("b")),
            equivalent("gone", "ERP", entry("unmade")),
            equivalent("unmade", "ERP", entry("z")),
        )
    )
    assert reply.faults == [
        ("EntryNotFound", *key("far")),
        ("EntryNotFound", *key("gone")),
        ("EntryNotFound", *key("unmade")),
        ("RegistryNotFound", "Nowhere"),
        ("CategoryNotFound", *other),
        ("DuplicateEntry", *key("fine")),
        ("DuplicateEntry", *key("b")),
    ]
    assert bus.ask(get_registry()).ids == ["a", "b", "far"]
    assert plant.everything().entries[key("a")]["cirid"] is None


def test_a_property_twice_in_an_equivalent_entry_gets_a_confirm_bod(bus):
    bus.accept(create(entry("a")))
    reply = bus.ask(
        process_equivalents(
            equivalent("a", "ERP", entry("b", "DCS", prop("p"), prop("p"))), equivalent("gone", "ERP", entry("c"))
        )
    )
    assert (reply.name, reply.outcome) == ("ConfirmBOD", "rejected")
    assert reply.reasons == ["DuplicatePropertyFault", "EntryNotFoundFault"]
    assert bus.ask(get_registry()).ids == ["a"] and bus.depth("cir.dead") == 0
