"""NotifyRegistry on cir.events, and cirbus watch."""
import hashlib
import json
import signal

import pytest

from harness import bods
from harness.bods import category, cirid, create, entry, registry
from harness.model import Model, in_order
from harness.random_bods import RandomBods
from harness.replies import Reply, read_entry, texts_of
from harness.waiting import wait_for

KEY_ATTRIBUTES = ("registry", "category", "categorySource", "id", "source")


def events_until_now(site, queue):
    """Every event up to one that this function causes, which is left out."""
    site.bus.publish(bods.process_registry(registry(id="marker")))
    site.bus.publish(bods.cancel_registry("marker"))
    site.bus.settle()
    events = []
    while (message := site.bus.take(queue))[0].routing_key != "deleted.marker.-.-":
        events.append(Reply(message[2], message[1]))
        events[-1].routing_key = message[0].routing_key
    return [event for event in events if ".marker." not in event.routing_key]


def place_of(event):
    [notification] = event.each("Notification")
    return int(notification["position"]), int(notification["part"])


class Mirror:
    """A subscriber that keeps a copy, and fails on any change that does not fit it."""

    def __init__(self):
        self.objects, self.place = {}, (0, 0)

    def apply(self, event):
        if place_of(event) <= self.place:
            return
        self.place = place_of(event)
        for change in event.xml.iter("{*}Change"):
            key, action = tuple(change.get(name) for name in KEY_ATTRIBUTES if change.get(name)), change.get("action")
            old = self.objects.pop(key, None)
            assert (old is None) == (action == "created") and (len(key) == 1 or key[:-2] in self.objects)
            if action == "deleted":
                assert not any(held[: len(key)] == key for held in self.objects)
            else:
                self.objects[key] = read_entry(change[0]) if len(key) == 5 else texts_of(change[0], "Description")
            cirids = [(fields or {}).get("cirid") if len(key) == 5 else None for fields in (old, self.objects.get(key))]
            assert [change.get("oldCIRID"), change.get("newCIRID")] == (
                cirids if cirids[0] != cirids[1] else [None, None]
            )


@pytest.fixture
def subscribed(site):
    site.serve("--heartbeat", "1s")
    site.queue = site.bus.subscribe("cir.events")
    return site


def test_an_event_tells_what_changed_and_why(subscribed):
    site = subscribed
    site.bus.accept(create(entry("a", cirid=cirid(1)), entry("b"), entry("c", "DCS", cirid=cirid(1))))
    site.bus.accept(bods.change_cirid([cirid(1)], cirid(2), bod_id="merge", sender="Engineering"), user_id="cirbus")
    for changes_nothing in create(entry("a")), bods.change(entry("b")), create(entry("x"), options={"dryRun": True}):
        site.bus.ask(changes_nothing)
    site.bus.accept(bods.cancel_registry())
    events = events_until_now(site, site.queue)
    assert [(*place_of(event), event.routing_key, len(event.each("Change"))) for event in events] == [
        (1, 1, "created.Plant.-.-", 1),
        (1, 2, "created.Plant.Equipment.-", 1),
        (1, 3, "created.Plant.Equipment.DCS", 1),
        (1, 4, "created.Plant.Equipment.ERP", 2),
        (2, 1, "updated.Plant.Equipment.DCS", 1),
        (2, 2, "updated.Plant.Equipment.ERP", 1),
        (5, 1, "deleted.Plant.Equipment.DCS", 1),
        (5, 2, "deleted.Plant.Equipment.ERP", 2),
        (5, 3, "deleted.Plant.Equipment.-", 1),
        (5, 4, "deleted.Plant.-.-", 1),
    ]
    merge = events[5]
    assert merge.each("Notification") == [
        {
            "position": "2",
            "time": site.rows("journal", "list")[1]["time"],
            "user": "cirbus",
            "sender": "Engineering",
            "bod": "ChangeEntryCIRID",
            "bodID": "merge",
            "part": "2",
        }
    ]
    assert merge.each("Change") == [
        {"action": "updated", **dict(zip(KEY_ATTRIBUTES, bods.key("a"))), "oldCIRID": cirid(1), "newCIRID": cirid(2)}
    ]
    assert (merge.properties.type, merge.properties.delivery_mode, merge.headers) == (
        "NotifyRegistry",
        2,
        {"cir-position": 2},
    )
    assert site.bus.replies_to(merge.body) == [] and site.bus.take("cir.dead")[2] == merge.body


def test_no_name_can_break_a_routing_key(subscribed):
    long = "泵." * 200
    subscribed.bus.accept(bods.process_registry(registry(category(entry("a", "-"), id=long), id="a.b *#%~")))
    word = "泵%2E" * 10 + "~" + hashlib.sha256(long.encode()).hexdigest()[:16]
    assert events_until_now(subscribed, subscribed.queue)[-1].routing_key == f"created.a%2Eb %2A%23%25%7E.{word}.%2D"


def test_messages_are_of_bounded_size(subscribed):
    entries = [entry(f"e{n:04}", descriptions=["&" * (60_000 if n < 20 else 10)]) for n in range(3000)]
    subscribed.bus.accept(create(*entries, entry("huge", cirid=cirid(1), descriptions=["x" * 500_000])))
    events = events_until_now(subscribed, subscribed.queue)
    changes = [change for event in events for change in event.each("Change")]
    assert max(len(event.body) for event in events) < 1 << 20 and len(changes) == 3003
    assert [(change["id"], change["newCIRID"]) for change in changes if change.get("omitted")] == [("huge", cirid(1))]


@pytest.mark.parametrize("fate", ["killed", "frozen"])
def test_a_subscriber_ends_with_an_exact_copy_through_the_loss_of_the_processor(subscribed, fate):
    site, first = subscribed, subscribed.processor
    requests, commands = RandomBods(7, model := Model()), []
    for _ in range(600):
        bod, *call = requests.command()
        model.run(*call)
        commands.append(bod)
        model.adopt_cirids(
            {
                name: {"cirid": cirid(1000 + int(fields["cirid"][4:]))}
                for name, fields in model.entries().items()
                if (fields["cirid"] or "").startswith("new")
            }
        )
    site.bus.accept(
        bods.process_registry(registry(category(*(entry(f"e{n}", f"s{n}") for n in range(4000))), id="Many"))
    )
    site.bus.publish_all(commands, reply_to="nowhere")
    wait_for(lambda: site.bus.depth(site.queue), "the first events", pause=0)
    first.kill() if fate == "killed" else first.signal(signal.SIGSTOP)
    site.serve("--heartbeat", "1s")
    events, mirror = events_until_now(site, site.queue), Mirror()
    first.signal(signal.SIGCONT)
    for event in events:
        mirror.apply(event)
    assert in_order(mirror.objects.items()) == site.everything().objects
    assert len({(place_of(event), event.body) for event in events}) == len({place_of(event) for event in events})


def test_of_two_processors_one_publishes(subscribed):
    subscribed.serve()
    subscribed.bus.publish_all([create(entry(f"e{n}")) for n in range(200)])
    places = [place_of(event) for event in events_until_now(subscribed, subscribed.queue)]
    assert places == sorted(set(places)) and len(places) == 202


def test_events_can_be_off_and_are_made_up_for_when_they_are_on_again(site):
    site.serve("--events", "off")
    queue = site.bus.subscribe("cir.events")
    site.bus.accept(create(entry("a")))
    site.processor.stop()
    assert site.bus.depth(queue) == 0 and site.sql("SELECT position FROM cirbus.event_cursor") == [(0,)]
    site.serve()
    assert len(events_until_now(site, queue)) == 3


def test_a_subscriber_that_is_full_holds_up_neither_commands_nor_the_others(subscribed):
    full = subscribed.bus.private_queue(**{"x-max-length": 1, "x-overflow": "reject-publish"})
    subscribed.bus.channel.queue_bind(full, "cir.events", "#")
    for number in range(20):
        subscribed.bus.accept(create(entry(f"e{number}")))
    assert {place_of(event)[0] for event in events_until_now(subscribed, subscribed.queue)} == set(range(1, 21))


def test_watch(subscribed):
    chosen = subscribed.start("watch", "--source", "D.S", "--format", "json", "--limit", "2").await_log("watching")
    everything = subscribed.start("watch").await_log("watching")
    subscribed.bus.accept(create(entry("a"), entry("b", "D.S", cirid=cirid(1))))
    subscribed.bus.accept(bods.change_cirid([cirid(1)], cirid(2)))
    assert chosen.process.wait(60) == 0
    rows = [json.loads(line) for line in chosen.log.splitlines()[1:]]
    assert [(row["action"], row["id"], row["old_cirid"], row["new_cirid"]) for row in rows] == [
        ("created", "b", None, cirid(1)),
        ("updated", "b", cirid(1), cirid(2)),
    ]
    everything.await_log(f"CIRID: {cirid(1)} -> {cirid(2)}").await_log("category Equipment of Plant")


def test_an_undo_has_events_of_its_own(subscribed):
    made = subscribed.bus.accept(create(entry("a", "Undone"))).position
    watching = subscribed.start("watch", "--source", "Undone", "--format", "json").await_log("watching")
    subscribed.bus.accept(bods.undo(made))
    row = json.loads(watching.await_log('"ProcessUndo"').log.splitlines()[-1])
    assert (row["position"], row["action"], row["id"]) == (made + 1, "deleted", "a")
