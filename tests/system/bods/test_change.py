"""UpdateRegistry, UpdateEntryCIRID and the four deletes."""
import pytest

from harness.bods import (
    DIALECTS,
    HOME,
    cancel_category,
    cancel_entries,
    cancel_properties,
    cancel_registry,
    category,
    change,
    change_cirid,
    change_registry,
    cirid,
    create,
    entry,
    key,
    process_registry,
    prop,
    registry,
    value,
)


@pytest.fixture
def pump(bus):
    pump = entry(
        "P-101",
        "ERP",
        prop("Power", value("45", unit="kW"), data_type="decimal"),
        prop("Colour", "green"),
        cirid=cirid(1),
        owner="Operations",
        name="Pump",
        descriptions=["old"],
        inactive=True,
    )
    bus.accept(process_registry(registry(category(pump, entry("other"), descriptions=["old"]), descriptions=["old"])))


def test_a_change_is_a_snapshot_that_keeps_the_cirid_and_the_children(plant, bus, pump):
    reply = bus.accept(change(entry("P-101")))
    everything = plant.everything()
    assert (reply.name, reply.action) == ("RespondRegistry", "Accepted")
    assert everything.objects[:2] == [(("Plant",), []), (HOME, [])] and everything.ids == ["P-101", "other"]
    assert everything.entries[key("P-101")] == {
        "cirid": cirid(1),
        "owner": None,
        "name": None,
        "descriptions": [],
        "inactive": None,
        "properties": [("Power", [(None, "45", "kW")], "decimal"), ("Colour", [(None, "green", None)], None)],
    }


def test_a_change_sets_what_it_supplies_and_properties_keep_their_places(plant, bus, pump):
    changed = entry(
        "P-101",
        "ERP",
        prop("Colour"),
        prop("Power", "55"),
        cirid=cirid(2),
        owner="o",
        name="n",
        descriptions=["d"],
        inactive=False,
    )
    bus.accept(change_registry(registry(category(changed, descriptions=["c"]), descriptions=["r"])))
    assert plant.everything().objects[:3] == [
        (("Plant",), ["r"]),
        (HOME, ["c"]),
        (
            key("P-101"),
            {
                "cirid": cirid(2),
                "owner": "o",
                "name": "n",
                "descriptions": ["d"],
                "inactive": False,
                "properties": [("Power", [(None, "55", None)], None), ("Colour", [], None)],
            },
        ),
    ]


def test_an_object_named_twice_ends_as_its_last_mention(plant, bus, pump):
    first = entry("P-101", "ERP", prop("Colour", "red"), prop("Power", "1"), name="first", owner="first")
    last = entry("P-101", "ERP", prop("Power", "2"), prop("Power", "3"), name="last")
    bus.accept(
        change_registry(
            registry(category(first, descriptions=["first"]), descriptions=["first"]),
            registry(category(last), descriptions=["last"]),
        )
    )
    everything = plant.everything()
    fields = everything.entries[key("P-101")]
    assert everything.objects[:2] == [(("Plant",), ["last"]), (HOME, [])]
    assert (fields["name"], fields["owner"]) == ("last", None)
    assert fields["properties"] == [("Power", [(None, "3", None)], None), ("Colour", [(None, "red", None)], None)]


def test_a_change_lists_every_fault_but_none_below_a_missing_container(plant, bus, pump):
    before = plant.everything().objects
    reply = bus.ask(
        change_registry(
            registry(
                category(
                    entry("P-101", "ERP", prop("Weight"), prop("Power"), prop("Weight"), name="lost"),
                    entry("gone", "ERP", prop("p")),
                    entry("gone"),
                ),
                category(entry("x"), id="Valves"),
            ),
            registry(category(entry("x")), category(id="More"), id="Nowhere"),
            registry(id="Nowhere"),
        )
    )
    assert (reply.action, reply.faults) == (
        "Rejected",
        [
            ("RegistryNotFound", "Nowhere"),
            ("CategoryNotFound", "Plant", "Valves", "Site"),
            ("EntryNotFound", *key("gone")),
            ("PropertyNotFound", *key("P-101"), "Weight"),
        ],
    )
    assert plant.everything().objects == before


def test_cirids_are_merged_across_registries_whatever_their_case(plant, bus):
    bus.accept(
        process_registry(
            registry(
                category(entry("a", cirid=cirid(1).upper()), entry("b", cirid=cirid(2)), entry("c", cirid=cirid(3)))
            ),
            registry(category(entry("d", cirid=cirid(1))), id="Remote"),
        )
    )
    reply = bus.accept(change_cirid([cirid(1), cirid(2).upper(), cirid(1), cirid(8), "no UUID"], cirid(9).upper()))
    assert reply.name == "ConfirmBOD" and reply.find("BODSuccessMessage") is not None
    assert [fields["cirid"] for fields in plant.everything().entries.values()] == [
        cirid(9),
        cirid(9),
        cirid(3),
        cirid(9),
    ]


@pytest.mark.parametrize("dialect, reason", list(zip(DIALECTS, ["InvalidValue", "SchemaViolation", "SchemaViolation"])))
def test_a_new_cirid_must_be_a_uuid(bus, dialect, reason):
    [(found, text)] = bus.ask(change_cirid([cirid(1)], "P-101", dialect=dialect)).errors
    assert found == reason and "NewCIRID" in text and "line 4" in text


def test_deleting_a_registry_takes_all_below_it_and_nothing_else(plant, bus, pump):
    bus.accept(process_registry(registry(category(entry("kept")), id="Remote")))
    bus.accept(cancel_registry())
    assert [key[0] for key, _ in plant.everything().objects] == ["Remote"] * 3
    bus.accept(create(entry("P-101")))
    assert plant.everything().objects[:2] == [(("Plant",), []), (HOME, [])]
    assert plant.everything().entries[key("P-101")]["properties"] == []


def test_deleting_a_category_leaves_its_registry(plant, bus, pump):
    bus.accept(cancel_category())
    assert plant.everything().objects == [(("Plant",), ["old"])]
    assert bus.ask(cancel_category()).reasons == ["CategoryNotFoundFault"]


def test_an_object_named_twice_is_deleted_once(plant, bus, pump):
    bus.accept(cancel_properties((*key("P-101"), "Power"), (*key("P-101"), "Power")))
    assert plant.everything().entries[key("P-101")]["properties"] == [("Colour", [(None, "green", None)], None)]
    bus.accept(cancel_properties((*key("P-101"), "Colour")))
    assert plant.everything().entries[key("P-101")]["properties"] == []
    bus.accept(cancel_entries(key("P-101"), key("P-101")))
    assert plant.everything().ids == ["other"]


NOWHERE, VALVES = ("Nowhere", "Equipment", "Site"), ("Plant", "Valves", "Site")
MISSING = [key("a", home=NOWHERE), key("b", home=NOWHERE), key("a", home=VALVES), key("gone"), key("gone")]


@pytest.mark.parametrize(
    "request_bod, faults",
    [
        (cancel_registry("Nowhere"), ["Registry"]),
        (cancel_category(NOWHERE), ["Registry"]),
        (cancel_category(VALVES), ["Category"]),
        (cancel_entries(key("P-101"), *MISSING), ["Registry", "Category", "Entry"]),
        (
            cancel_properties(*((*parts, "Power") for parts in [key("P-101"), key("other"), *MISSING])),
            ["Registry", "Category", "Property", "Entry"],
        ),
    ],
    ids=["registry", "category of no registry", "category", "entries", "properties"],
)
def test_a_delete_with_faults_deletes_nothing(plant, bus, pump, request_bod, faults):
    before = plant.everything().objects
    reply = bus.ask(request_bod)
    assert (reply.name, reply.outcome) == ("ConfirmBOD", "rejected")
    assert reply.reasons == [f"{kind}NotFoundFault" for kind in faults]
    assert plant.everything().objects == before
