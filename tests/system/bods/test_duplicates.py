"""Senders that reuse a message, and senders that never send the same bytes twice."""
import pytest

from harness import bods, traps
from harness.bods import change, cirid, create, entry, key
from harness.monitor import Monitor

WARNING = "it is a duplicate, so it got the old reply"


def later(request):
    return request.replace("T08:00:00Z", "T08:00:07Z")


def warnings(site):
    return {row["name"]: row["count"] for row in site.rows("status") if row["state"] == "warning"}


def test_a_repeat_whose_entries_have_changed_is_told_of(site):
    monitor, template = Monitor(), create(entry("a"), sender="Old PLC")
    processor = site.serve("--listen", monitor.address)
    first = site.bus.accept(template)
    site.bus.accept(create(entry("other")))
    site.bus.accept(template)
    assert WARNING not in processor.log and warnings(site) == {}
    site.bus.accept(bods.cancel_entries(key("a")))
    assert site.bus.accept(template).body == first.body and site.everything().ids == ["other"]
    assert 'sender "Old PLC" repeated the ProcessRegistry of position 1' in processor.log
    assert monitor.samples()["stale_repeats_total"] == 1
    processor.stop()
    site.serve()
    assert warnings(site) == {"Old PLC": 1} and "needs a new BODID" in site.cirbus("status").stderr


@pytest.mark.parametrize(
    "repeated, between",
    [
        (bods.cancel_entries(key("a")), create(entry("a"))),
        (bods.cancel_category(), create(entry("b"))),
        (bods.cancel_registry(), create(entry("b"))),
        (bods.change_cirid([cirid(1)], cirid(2)), create(entry("b", cirid=cirid(1)))),
        (change(entry("a", name="on")), change(entry("a", name="off"))),
        (create(entry("a")), bods.cancel_entries(key("a"))),
    ],
    ids=["entries", "category", "registry", "merge", "change", "rejected"],
)
def test_every_kind_of_repeat_is_noticed(plant, bus, repeated, between):
    bus.accept(create(entry("a", cirid=cirid(1))))
    before = plant.processor.log.count(WARNING)
    for request in repeated, repeated, between, repeated:
        assert plant.processor.log.count(WARNING) == before
        bus.ask(request)
    assert plant.processor.log.count(WARNING) == before + 1


def test_a_redelivery_is_not_held_against_the_sender(site):
    site.serve().stop()
    site.bus.publish_all([create(entry("a")), change(entry("a", name="A")), create(entry("last"))])
    with traps.gate(site, "last"):
        site.serve()
        traps.await_gate(site)
        site.processor.kill()
    site.serve()
    site.bus.settle()
    assert site.head() == 3 and WARNING not in site.processor.log and warnings(site) == {}


def test_by_bodid_a_retry_with_a_new_time_gets_its_first_reply(site):
    site.serve("--duplicates", "bodid")
    made, old, new = create(entry("a")), change(entry("a", name="old")), change(entry("a", name="new"))
    replies = [site.bus.accept(request) for request in (made, later(made), old, new, later(old).replace("\n", "\n  "))]
    assert [reply.position for reply in replies] == [1, 1, 2, 3, 2]
    assert (replies[1].body, replies[4].body) == (replies[0].body, replies[2].body)
    assert replies[4].headers["cir-duplicate"] and site.everything().entries[key("a")]["name"] == "new"

    site.processor.stop()
    site.cirbus("audit")
    copy = site.another_database()
    site.cirbus("replay", "--into", copy)
    assert site.tables(copy) == site.tables()
    site.serve("--duplicates", "bodid", "--database-url", copy)
    assert site.bus.accept(later(old)).body == replies[2].body


def test_by_bodid_everything_else_is_a_new_command(site):
    site.serve("--duplicates", "bodid")
    site.bus.accept(create(entry("a")))
    same = {"bod_id": "1", "sender": "ERP"}
    requests = [
        change(entry("a"), **same),
        change(entry("a", name="x"), **same),
        change(entry("a"), **same, options={"partial": True}),
        change(entry("a"), bod_id="2", sender="ERP"),
        change(entry("a"), bod_id="1", sender="DCS"),
        change(entry("a"), bod_id=None),
        later(change(entry("a"), bod_id=None)),
    ]
    assert [site.bus.accept(request).position for request in requests] == list(range(2, 9))
    assert site.connect("erp").accept(later(requests[0]), user_id="erp").position == 9


def test_the_policy_chooses_the_rule_for_one_user(site, tmp_path):
    rights = "write = *\nsource = *\n"
    (tmp_path / "policy").write_text(f"[erp]\n{rights}duplicates = bodid\n[cirbus]\n{rights}")
    site.serve("--policy", tmp_path / "policy")
    for user, outcome in ("erp", "accepted"), ("cirbus", "rejected"):
        bus, request = site.connect(user), create(entry(user))
        bus.accept(request, user_id=user)
        assert bus.ask(later(request), user_id=user).outcome == outcome
    site.cirbus("audit")
    (tmp_path / "policy").write_text("[erp]\nduplicates = id\n")
    assert "policy:2: duplicates: expected" in site.cirbus("serve", "--policy", tmp_path / "policy", status=2).stderr


def test_a_retry_key_makes_any_later_command_of_that_user_a_duplicate(plant):
    options, other = {"retryKey": bods.cirid(plant.head())}, plant.connect("erp")
    first = plant.bus.accept(bods.create(bods.entry("a"), options=options), user_id="cirbus")
    again = plant.bus.accept(bods.cancel_registry(options=options), user_id="cirbus")
    assert again.headers["cir-duplicate"] and again.body == first.body
    assert other.accept(bods.create(bods.entry("b"), options=options), user_id="erp").position == first.position + 1
