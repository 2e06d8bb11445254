"""cirbus replay, and reading the past with asOf."""
import json

import pytest

from harness import bods
from harness.bods import create, entry
from harness.model import Model
from harness.random_bods import RandomBods, random_commands


def test_random_bods_from_two_queues_replay_to_an_identical_registry(site, tmp_path):
    (tmp_path / "policy").write_text("[cirbus]\nread = *\nwrite = *\nsource = *\ndelete = *\nmerge = yes\n")
    site.serve().stop()
    for seed, flags in (1, []), (3, ["--new-categories", "deny", "--policy", tmp_path / "policy"]):
        site.bus.publish_all(random_commands(seed, 300), "cir.requests", user_id="cirbus")
        site.bus.publish_all(random_commands(seed + 1, 300), "cir.bulk", user_id="cirbus")
        site.bus.publish_all([bods.get_registry(), create(entry("anonymous"))])
        site.serve(*flags)
        replies = site.bus.settle("cir.bulk") + site.bus.settle()
        site.processor.stop()
        assert any(reply.headers.get("cir-duplicate") for reply in replies)
    assert {outcome for outcome, in site.sql("SELECT DISTINCT outcome FROM cirbus.journal")} == {
        "accepted",
        "rejected",
        "denied",
    }
    assert (
        site.sql(
            "SELECT count(*) FROM cirbus.journal a JOIN cirbus.journal b "
            "ON b.position = a.position + 1 AND b.queue <> a.queue"
        )[0][0]
        > 10
    )

    from_database, from_file = site.another_database(), site.another_database()
    site.cirbus("journal", "export", tmp_path / "export")
    summary = site.cirbus(
        "replay", "--into", from_database, env={"CIRBUS_NEW_REGISTRIES": "deny", "CIRBUS_AMQP_URL": ""}
    ).stdout
    site.cirbus("replay", "--into", from_file, "--from", tmp_path / "export", env={"CIRBUS_DATABASE_URL": ""})
    assert site.tables(from_database) == site.tables() == site.tables(from_file)
    assert site.cirbus("journal", "head").stdout.strip() in summary
    assert "passed" in site.cirbus("audit").stderr


def test_as_of_equals_what_a_get_returned_then(site):
    site.serve()
    requests, seen = RandomBods(5, model := Model()), []
    for _ in range(120):
        bod, *call = requests.command()
        position = site.bus.ask(bod).position
        model.run(*call)
        model.adopt_cirids(site.everything().entries)
        queries = [bods.get_registry(options={}), requests.query(options={})[0], requests.query(options={})[0]]
        seen += [(position, query, site.bus.ask(query).objects) for query in queries]
    times = {row["position"]: row["time"] for row in site.rows("journal", "list")}
    for number, (position, query, objects) in enumerate(seen):
        then = site.bus.ask(
            query.replace("<Options ", f'<Options asOf="{times[position] if number % 2 else position}" ')
        )
        assert (then.objects, then.result["position"]) == (objects, str(position)), query
    for before_all in 0, "2001-01-01T00:00:00+01:00":
        assert site.bus.ask(bods.get_registry(options={"asOf": before_all})).objects == []
    assert (
        site.bus.ask(bods.get_registry(options={"asOf": "2999-01-01T00:00:00Z"})).objects == site.everything().objects
    )
    for wrong, message in (121, "past the end"), ("12026-01-01T00:00:00Z", "asOf"), ("-1", "asOf"):
        [(reason, text)] = site.bus.ask(bods.get_registry(options={"asOf": wrong})).errors
        assert reason == "InvalidValue" and message in text


@pytest.fixture
def five(site):
    site.serve()
    site.requests = [create(entry(f"e{n}"), create_cirid=True) for n in range(1, 6)]
    site.replies = [site.bus.accept(request) for request in site.requests]
    site.target = site.another_database()
    return site


def reached(site):
    return site.cirbus("journal", "head", "--database-url", site.target).stdout.split(":")[0]


def test_a_replay_stops_where_it_is_told_goes_on_later_and_can_be_served(five):
    third = five.rows("journal", "list")[2]["time"]
    for until, position in ("2", "2"), ("2", "2"), (third, "3"):
        five.cirbus("replay", "--into", five.target, "--until", until)
        assert reached(five) == position
    assert "at position 3 already" in five.cirbus("replay", "--into", five.target, "--until", "1", status=1).stderr
    five.processor.stop()
    events = five.bus.subscribe("cir.events")
    five.serve(CIRBUS_DATABASE_URL=five.target)
    assert five.everything().ids == ["e1", "e2", "e3"]
    assert five.bus.ask(five.requests[1]).body == five.replies[1].body
    assert five.bus.accept(create(entry("other"))).position == 4
    assert five.bus.take(events)[1].headers["cir-position"] == 4
    assert "different history" in five.cirbus("replay", "--into", five.target, status=1).stderr


def test_exports_are_replayed_one_after_another(five, tmp_path):
    for name, flags in (
        ("early", ["--until", "2"]),
        ("middle", ["--since", "2", "--until", "3"]),
        ("late", ["--since", "4"]),
    ):
        five.cirbus("journal", "export", *flags, tmp_path / name)
    assert (
        "starts at position 4"
        in five.cirbus("replay", "--into", five.target, "--from", tmp_path / "late", status=1).stderr
    )
    for name in "early", "middle", "early":
        five.cirbus("replay", "--into", five.target, "--from", tmp_path / name)
    as_windows_saves_it = b"\xef\xbb\xbf" + (tmp_path / "late").read_bytes().replace(b"\n", b"\r\n")
    five.cirbus("replay", "--into", five.target, "--from", "-", stdin=as_windows_saves_it)
    assert five.tables(five.target) == five.tables()
    assert "ends at position 5" in five.cirbus("replay", "--into", five.target, "--until", "9", status=1).stderr


def test_a_target_with_another_history_is_refused_and_left_alone(five, tmp_path):
    five.cirbus("journal", "export", tmp_path / "export")
    five.processor.stop()
    five.serve(CIRBUS_DATABASE_URL=five.target)
    five.bus.accept(create(entry("stranger")))
    before = five.tables(five.target)
    for source in [], ["--from", tmp_path / "export"]:
        assert "different history" in five.cirbus("replay", "--into", five.target, *source, status=1).stderr
    assert five.tables(five.target) == before


def test_a_replay_stops_before_the_first_outcome_that_differs(site):
    site.serve()
    site.bus.accept(create(entry("a"), entry("b")))
    site.bus.accept(create(entry("c")))
    site.sql("DELETE FROM cirbus.entry WHERE id = 'a'")
    for name in "ad":
        site.bus.accept(create(entry(name)))
    site.target = site.another_database()
    message = site.cirbus("replay", "--into", site.target, status=1).stderr
    assert (
        "position 3 comes out differently: it was accepted" in message
        and "now rejected" in message
        and reached(site) == "2"
    )


def edited(lines, number, **fields):
    return [*lines[:number], json.dumps({**json.loads(lines[number]), **fields}), *lines[number + 1 :]]


@pytest.mark.parametrize(
    "damage, message, position",
    [
        (lambda lines: lines[:4], "cut short", "3"),
        (lambda lines: [*lines[:4], lines[4][:50]], ":5: not a line", "3"),
        (lambda lines: lines[:3] + lines[4:], "lacks position 3", "2"),
        (lambda lines: edited(lines, 3, sender="other"), "position 3 does not match its hash", "2"),
        (lambda lines: edited(lines, 3, body=json.loads(lines[4])["body"]), "position 3 is damaged", "2"),
        (lambda lines: edited(lines, 3, seed=7), ":4: a damaged record", "2"),
        (lambda lines: edited(lines, 0, version=2), "upgrade cirbus", None),
        (lambda lines: lines[1:], ":1: not the header", None),
    ],
    ids=["cut at a line", "cut in a line", "gap", "altered", "other body", "wrong type", "newer", "no header"],
)
def test_a_damaged_export_is_replayed_up_to_the_damage_and_says_where(five, damage, message, position):
    lines = damage(five.cirbus("journal", "export").stdout.splitlines())
    assert (
        message in five.cirbus("replay", "--into", five.target, "--from", "-", stdin="\n".join(lines), status=1).stderr
    )
    assert position is None or reached(five) == position
