"""cirbus dead list, show, retry and drop."""
import pytest

from harness import bods
from harness.bods import create, entry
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
