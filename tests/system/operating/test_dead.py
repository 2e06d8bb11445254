"""cirbus dead list, show, retry and drop."""
import contextlib
import json
import random

import pytest

from harness import bods
from harness.bods import create, entry
from harness.bus import deep_table
from harness.chain import link
from harness.waiting import wait_for

BROKEN, EMPTY_ID = b"<broken \xff", create(entry(""), bod_id="empty-id", sender="ERP")
MISPLACED = create(entry("misplaced"), bod_id="misplaced")


def await_depth(site, count):
    wait_for(lambda: site.bus.depth("cir.dead") == count, f"{count} dead letters")


@pytest.fixture
def letters(plant, bus):
    bus.ask(BROKEN)
    bus.ask(EMPTY_ID, user_id="cirbus")
    bus.ask(MISPLACED, "cir.queries")
    await_depth(plant, 3)


def listed(site, *arguments):
    return [row["bodid"] for row in site.rows("dead", "list", *arguments)]


def test_list(plant, letters):
    rows = plant.rows("dead", "list")
    assert [(row["reason"], row["queue"], row["bodid"], row["user"]) for row in rows] == [
        ("NotWellFormed", "cir.requests", "", ""),
        ("InvalidValue", "cir.requests", "empty-id", "cirbus"),
        ("UnknownBOD", "cir.queries", "misplaced", ""),
    ]
    assert (rows[1]["sender"], rows[1]["bytes"]) == ("ERP", len(EMPTY_ID)) and "IDInSource" in rows[1]["detail"]
    assert (
        listed(plant, "--reason", "UnknownBOD")
        == listed(plant, "misplaced")
        == listed(plant, "--bodid", "misplaced")
        == ["misplaced"]
    )
    assert listed(plant, "--limit", "2") == ["", "empty-id"]
    assert plant.cirbus("dead", "list").stdout.splitlines()[0].split() == [
        "TIME",
        "REASON",
        "QUEUE",
        "SENDER",
        "BODID",
        "BYTES",
        "DETAIL",
    ]


def test_show_prints_the_exact_bytes(plant, letters):
    shown = plant.cirbus("dead", "show", "--reason", "NotWellFormed")
    assert shown.raw == BROKEN and "NotWellFormed" in shown.stderr
    assert "no such" in plant.cirbus("dead", "show", "unknown", status=1).stderr


def test_looking_never_uses_letters_up_or_reorders_them(plant, letters):
    for _ in range(25):
        assert listed(plant) == ["", "empty-id", "misplaced"]


def test_retry_and_drop_need_to_be_told_which(plant, letters):
    for action in "retry", "drop":
        assert "--all" in plant.cirbus("dead", action, "--limit", "1", status=2).stderr
    assert plant.cirbus("dead", "drop", "--all", "--limit", "1").stdout == "dropped 1 letter\n"
    assert plant.cirbus("dead", "drop", "misplaced").stdout == "dropped 1 letter\n"
    assert listed(plant) == ["empty-id"]


def test_a_retried_letter_is_answered_to_its_sender(plant, bus, letters):
    assert "no queue" in plant.cirbus("dead", "retry", "misplaced", "--queue", "nowhere", status=1).stderr
    plant.cirbus("dead", "retry", "misplaced", "--queue", "cir.requests")
    assert bus.receive().action == "Accepted" and listed(plant) == ["", "empty-id"]


def test_letters_that_fail_again_are_retried_once_and_come_back(plant, bus, letters):
    assert plant.cirbus("dead", "retry", "--all").stdout == "retried 3 letters\n"
    assert sorted(bus.receive().reasons[0] for _ in range(3)) == ["InvalidValue", "NotWellFormed", "UnknownBOD"]
    await_depth(plant, 3)


def test_ten_thousand_letters_and_an_interrupted_retry(site):
    site.serve().stop()
    site.bus.publish_all(
        [bods.cancel_registry(bod_id=str(n)) for n in range(10_000)], "cir.queries", reply_to="nowhere"
    )
    site.serve("--log-level", "info")
    await_depth(site, 10_000)
    site.processor.stop()
    assert listed(site) == [str(n) for n in range(10_000)]

    retry = site.start("dead", "retry", "--all", "--queue", "cir.requests")
    wait_for(lambda: site.bus.depth("cir.requests"), "the retry to start", pause=0)
    retry.kill()
    wait_for(lambda: site.bus.consumers("cir.dead") == 0, "the letters to go back")
    assert site.bus.depth("cir.dead") > 0
    site.cirbus("dead", "retry", "--all", "--queue", "cir.requests")
    site.serve()
    site.bus.settle()
    assert (site.head(), site.bus.depth("cir.dead")) == (10_000, 0)


def kill_letters(site, count, make=lambda n: bods.cancel_registry(bod_id=str(n))):
    """Commands on cir.queries fail there as often as they are tried."""
    site.bus.publish_all(map(make, range(count)), "cir.queries", reply_to="nowhere")
    await_depth(site, count)
    return [str(n) for n in range(count)]


def test_letters_keep_their_order_through_any_sequence_of_list_show_and_retry(site):
    site.serve()
    ids, choose = kill_letters(site, 300), random.Random(1)
    for _ in range(3):
        for arguments in choose.sample(
            [
                ["retry", *choose.sample(ids, 5)],
                ["retry", "--all", "--limit", choose.randint(1, 299)],
                ["retry", "--all"],
                ["show", "--limit", choose.randint(1, 299)],
            ],
            3,
        ):
            site.cirbus("dead", *arguments)
            await_depth(site, 300)
            assert listed(site) == ids


def test_a_retry_that_is_refused_leaves_the_letters_as_they_were(site):
    site.serve()
    ids = kill_letters(site, 20)
    assert "no queue" in site.cirbus("dead", "retry", "3", "11", "--queue", "nowhere", status=1).stderr
    assert listed(site) == ids


def test_dependent_commands_all_take_effect_after_a_premature_retry(site):
    site.serve()
    site.bus.accept(create(entry("e0")))
    kill_letters(site, 1500, lambda n: link(n + 1))
    for choice in ["--all"], ["--all", "--limit", "700"], ["900", "3"]:
        site.cirbus("dead", "retry", *choice)
        await_depth(site, 1500)
    site.cirbus("dead", "retry", "--all", "--queue", "cir.requests")
    site.bus.settle()
    assert site.sql("SELECT count(*), count(DISTINCT cirid) FROM cirbus.entries") == [(1501, 1)]


def test_the_queue_itself_stays_in_order_when_all_are_retried(site):
    site.serve()
    ids = kill_letters(site, 500)
    for _ in range(3):
        site.cirbus("dead", "retry", "--all")
        await_depth(site, 500)
    assert [properties.headers["cir-bodid"] for _, properties, _ in site.bus.drain("cir.dead")] == ids


@contextlib.contextmanager
def policy_on_dead_letters(site, definition):
    site.servers.stack("ctl", "set_policy", "--apply-to", "queues", "theirs", "^cir\\.dead$", json.dumps(definition))
    try:
        yield
    finally:
        site.servers.stack("ctl", "clear_policy", "theirs")


@pytest.mark.parametrize("limit, looks", [(20, 1), (5, 8), (1, 3)])
def test_a_delivery_limit_policy_stops_a_look_and_costs_no_letter(site, limit, looks):
    site.serve()
    ids = kill_letters(site, 5)
    before = site.rows("dead", "list")
    with policy_on_dead_letters(site, {"delivery-limit": limit}):
        for look in range(looks):
            stopped = site.cirbus("dead", *(["list"], ["show"], ["retry", "1"])[look % 3], status=1)
            assert f"policy sets delivery-limit {limit} on cir.dead" in stopped.stderr
    assert site.rows("dead", "list") == before and listed(site) == ids
    await_depth(site, 5)


def test_looking_pushes_no_letter_out_of_a_full_queue(site):
    site.serve()
    ids = kill_letters(site, 5)
    with policy_on_dead_letters(site, {"max-length": 5}):
        assert listed(site) == listed(site) == ids
        site.cirbus("dead", "drop", "0")
    await_depth(site, 4)


def test_a_letter_whose_headers_cannot_be_decoded_is_like_any_other(site):
    site.serve()
    site.bus.ask(EMPTY_ID)
    headers = {**deep_table(300), "cir-reason": "rejected", "cir-bodid": "odd"}
    site.bus.publish(MISPLACED, "cir.dead", headers=headers)
    site.bus.ask(BROKEN)
    await_depth(site, 3)
    assert listed(site) == ["empty-id", "odd", ""]
    assert site.cirbus("dead", "show", "--reason", "rejected").stdout == MISPLACED
    site.cirbus("dead", "retry", "odd")
    assert site.bus.receive().outcome == "accepted" and listed(site) == ["empty-id", ""]


def test_two_readers_do_not_share_the_letters_out(plant, letters):
    rival = plant.bus.connection.channel()
    rival.basic_qos(prefetch_count=1)
    rival.basic_consume("cir.dead", lambda *_: None)
    assert "someone else is reading" in plant.cirbus("dead", "list", status=3).stderr
    rival.close()
