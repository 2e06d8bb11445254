"""The options dryRun, partial, onDuplicate and returnCIRIDs."""
import pytest

from harness import bods
from harness.bods import category, cirid, create, entry, key, prop, registry, value


def counts(reply):
    return [int(reply.result[name]) for name in ("created", "updated", "unchanged", "deleted", "refused")]


@pytest.fixture
def held(bus):
    bus.accept(
        bods.process_registry(
            registry(
                category(
                    entry(
                        "a",
                        "ERP",
                        prop("Power", value("45", unit="kW"), data_type="decimal"),
                        prop("Colour", "red"),
                        cirid=cirid(1),
                        name="Pump",
                        descriptions=["old"],
                    ),
                    entry("b"),
                    descriptions=["machines"],
                )
            )
        )
    )


@pytest.mark.parametrize(
    "make",
    [
        lambda **more: create(entry("new"), **more),
        lambda **more: create(entry("a"), **more),
        lambda **more: bods.change(entry("a"), **more),
        lambda **more: bods.change_cirid([cirid(1)], cirid(2), **more),
        lambda **more: bods.cancel_registry(**more),
        lambda **more: bods.process_links([key("a"), key("b")], **more),
    ],
    ids=["create", "fault", "change", "merge", "cancel", "link"],
)
def test_a_dry_run_reports_what_would_happen_and_leaves_no_trace(plant, bus, held, make):
    before, request = plant.tables(), make(options={"dryRun": True})
    dry, again = bus.ask(request), bus.ask(request)
    assert (
        plant.tables() == before
        and dry.headers == again.headers == {"cir-outcome": dry.outcome}
        and dry.result["dryRun"] == "true"
    )
    real = bus.ask(make(options={}))
    assert (dry.outcome, dry.faults, counts(dry)) == (real.outcome, real.faults, counts(real))


PARTIAL = {"options": {"partial": True}}


@pytest.mark.parametrize(
    "request_bod, ids, tally, faults",
    [
        (
            create(entry("a"), entry("c"), entry("c"), entry("d", "ERP", prop("p"), prop("p")), **PARTIAL),
            "abc",
            [1, 0, 0, 0, 3],
            3,
        ),
        (
            bods.process_equivalents(
                bods.equivalent("gone", "ERP", entry("x")), bods.equivalent("b", "ERP", entry("c")), **PARTIAL
            ),
            "abc",
            [1, 1, 0, 0, 1],
            1,
        ),
        (
            bods.change(entry("a", "ERP", prop("gone")), entry("b", name="B"), entry("gone"), **PARTIAL),
            "ab",
            [0, 1, 0, 0, 2],
            2,
        ),
        (
            bods.cancel_entries(key("a"), key("gone"), key("b", home=("No", "such", "place")), **PARTIAL),
            "b",
            [0, 0, 0, 1, 2],
            2,
        ),
        (bods.cancel_properties((*key("a"), "Power"), (*key("b"), "Power"), **PARTIAL), "ab", [0, 1, 0, 0, 1], 1),
    ],
    ids=["create", "equivalents", "change", "cancel", "properties"],
)
def test_partial_applies_the_entries_that_have_no_fault(plant, bus, held, request_bod, ids, tally, faults):
    reply = bus.ask(request_bod)
    assert (reply.outcome, reply.action, counts(reply), len(reply.faults + reply.errors)) == (
        "partial",
        "Modified",
        tally,
        faults,
    )
    assert (
        plant.everything().ids == list(ids)
        and plant.everything().entries.get(key("a"), {"name": "Pump"})["name"] == "Pump"
    )


def test_partial_with_nothing_to_apply_is_a_rejection(plant, bus, held):
    before = plant.everything().objects
    assert bus.ask(bods.change(entry("gone"), **PARTIAL)).outcome == "rejected" and plant.everything().objects == before


def test_skip_leaves_what_exists(plant, bus, held):
    before = plant.everything().entries[key("a")]
    reply = bus.accept(
        create(
            entry("a", "ERP", prop("Power")),
            entry("c", name="first"),
            entry("c", name="second"),
            options={"onDuplicate": "skip"},
        )
    )
    entries = plant.everything().entries
    assert counts(reply) == [1, 0, 2, 0, 0] and (entries[key("a")], entries[key("c")]["name"]) == (before, "first")


def test_update_sets_what_is_supplied_and_keeps_the_rest(plant, bus, held):
    reply = bus.accept(
        create(
            entry("a", "ERP", prop("Weight", "80"), prop("Power", "55"), owner="Operations"),
            entry("b"),
            entry("c"),
            entry("a", "ERP", prop("Weight", data_type="int"), inactive=True),
            options={"onDuplicate": "update"},
        )
    )
    everything = plant.everything()
    assert counts(reply) == [1, 1, 1, 0, 0] and everything.objects[1][1] == ["machines"]
    assert everything.entries[key("a")] == {
        "cirid": cirid(1),
        "owner": "Operations",
        "name": "Pump",
        "descriptions": ["old"],
        "inactive": True,
        "properties": [
            ("Power", [(None, "55", None)], "decimal"),
            ("Colour", [(None, "red", None)], None),
            ("Weight", [(None, "80", None)], "int"),
        ],
    }


def test_reloading_what_has_not_changed_makes_no_history_and_no_event(plant, bus):
    def load():
        return bus.accept(
            create(
                entry("a", "ERP", prop("p", "1"), descriptions=["d"]),
                create_cirid=True,
                options={"onDuplicate": "update"},
            )
        )

    load()
    versions, events = plant.tables()[:3], bus.subscribe("cir.events", "updated.#")
    assert counts(load()) == [0, 0, 1, 0, 0] and plant.tables()[:3] == versions
    changed = bus.accept(bods.change(entry("a")))
    assert bus.take(events)[1].headers["cir-position"] == changed.position


def test_return_cirids_and_a_duplicate_returns_the_same(plant, bus, held):
    options = {"returnCIRIDs": True, "onDuplicate": "update"}
    for request, ids in [
        (create(entry("c"), entry("a"), entry("b"), create_cirid=True, options=options), "cab"),
        (bods.process_equivalents(bods.equivalent("c", "ERP", entry("d")), options={"returnCIRIDs": True}), "cd"),
    ]:
        reply, entries = bus.accept(request), plant.everything().entries
        listed = [(row["id"], row["cirid"]) for row in reply.each("Entry")]
        assert listed == [(name, entries[key(name)]["cirid"]) for name in ids] and bus.ask(request).body == reply.body


def test_too_many_cirids_to_return_are_refused_before_anything_is_done(site):
    site.serve("--max-reply-size", "20KiB")
    entries = [entry(f"e{n}") for n in range(200)]
    assert (
        site.bus.ask(create(*entries, options={"returnCIRIDs": True})).reasons == ["LimitExceeded"] and site.head() == 0
    )
    assert (
        len(site.bus.accept(create(*entries[:100], create_cirid=True, options={"returnCIRIDs": True})).body) < 20 * 1024
    )
