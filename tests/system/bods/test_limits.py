"""Each limit, at it and past it; odd AMQP properties; and text that tries to be more than text."""
import json
import random
import string

import pytest

from harness import bods
from harness.bods import Attributed, Xml, create, entry, get_registry, key, prop, where
from harness.bus import deep_table
from harness.replies import Reply


def noise(length, seed=0):
    """PostgreSQL would compress a repetitive key into its index."""
    return "".join(random.Random(seed).choices(string.ascii_letters, k=length))


def nested(depth):
    header = (
        "<oa:CreationDateTime>2026-03-02</oa:CreationDateTime><oa:UserArea>"
        + "<a>" * (depth - 3)
        + "</a>" * (depth - 3)
    )
    return get_registry(header=header + "</oa:UserArea>")


def many_attributes(count, name="a"):
    return nested(4).replace("<a>", "<a " + " ".join(f'{name}{n}="u:{n}"' for n in range(count)) + ">")


def longest_key(length):
    parts = [noise(length, seed) for seed in range(5)]
    return bods.process_registry(
        bods.registry(bods.category(entry(*parts[:2], prop(parts[2])), id=parts[2], source=parts[3]), id=parts[4])
    )


MIB = 1 << 20
LIMITS = {
    "identifier": (longest_key, 1000),
    "identifier in bytes": (lambda size: create(entry("é" * (size // 2) + "x" * (size % 2))), 1000),
    "pattern": (lambda size: get_registry(where(name=noise(size - 2) + ".*")), 1000),
    "description": (lambda size: create(entry("a", descriptions=[noise(size)])), MIB),
    "name": (lambda size: create(entry("a", name=noise(size))), MIB),
    "CDATA": (lambda size: create(entry("a", "ERP", prop("p", bods.value(Xml(f"<![CDATA[{noise(size)}]]>"))))), MIB),
    "attribute": (lambda size: create(entry(Attributed("a", schemeName=noise(size)))), MIB),
    "nesting": (nested, 64),
    "filters": (lambda count: get_registry(*(where(id=f"e{n}", source="E.*") for n in range(count))), 1000),
    "attributes": (many_attributes, 1000),
    "namespaces": (lambda count: many_attributes(count - 2, "xmlns:p"), 1000),  # the root has two
}


@pytest.mark.parametrize("name", LIMITS)
def test_a_limit_is_named_when_it_is_passed_and_not_before(bus, name):
    make, limit = LIMITS[name]
    reason, text = bus.ask(make(limit + 1)).errors[0]
    assert reason == "LimitExceeded" and f"limit of {limit}" in text
    assert bus.take("cir.dead")[1].headers["cir-reason"] == "LimitExceeded"
    bus.accept(make(limit))


@pytest.mark.parametrize(
    "make",
    [
        lambda: nested(200_000),
        lambda: many_attributes(400_000),
        lambda: many_attributes(400_000, "xmlns:p"),
        lambda: create(entry("a", name="x" * 30 * MIB)),
    ],
    ids=["nesting", "attributes", "namespaces", "value"],
)
def test_far_past_a_limit_is_refused_as_readily(bus, make):
    assert bus.ask(make()).reasons == ["LimitExceeded"]


def padded(size):
    request = create(entry("a"), bod_id="large")
    return request.replace("<Entry>", " " * (size - len(request)) + "<Entry>").encode()


def test_an_oversized_request_is_dead_lettered_whole_but_never_held_whole(site):
    processor = site.serve("--max-request-size", "1MiB", ASAN_OPTIONS="quarantine_size_mb=1:exitcode=99")
    site.bus.accept(padded(MIB))
    before = processor.memory()
    for size in MIB + 1, 100 * MIB:
        reply = site.bus.ask(padded(size))
        [(reason, text)] = reply.errors
        assert (reason, reply.properties.correlation_id) == ("LimitExceeded", "large") and "max-request-size" in text
        _, properties, body = site.bus.take("cir.dead")
        assert properties.headers["cir-reason"] == "LimitExceeded" and body == padded(size)
    assert processor.memory() - before < 30 * MIB


def test_with_no_temporary_space_the_broker_dead_letters_an_oversized_request(site):
    site.serve("--max-request-size", "1MiB", TMPDIR="/nonexistent")
    assert site.bus.ask(padded(2 * MIB)).reasons == ["LimitExceeded"]
    site.bus.accept(create(entry("next")))
    assert site.bus.take("cir.dead")[2] == padded(2 * MIB)


def test_an_oversized_result_is_refused_before_it_is_built(site):
    processor = site.serve("--max-reply-size", "100KiB", ASAN_OPTIONS="quarantine_size_mb=1:exitcode=99")
    for batch in range(100):
        site.bus.accept(
            create(*(entry(f"e{batch}.{n}", cirid=bods.cirid(1), descriptions=["x" * 50_000]) for n in range(20)))
        )
    before = processor.memory()
    for request in (
        get_registry(),
        bods.get_by_cirid(bods.cirid(1)),
        get_registry(*(where(id=f"e0\\.{n}") for n in range(3))),
    ):
        [(reason, text)] = site.bus.ask(request).errors
        assert reason == "LimitExceeded" and "max-reply-size" in text and "pageSize" in text
    assert processor.memory() - before < 30 * MIB
    assert site.bus.ask(get_registry(where(id="e0\\.1"), where(id="e0\\.2"))).ids == ["e0.1", "e0.2"]


def described_entries(text):
    details = {"descriptions": [text], "name": Attributed(text, languageID="en")}
    return bods.registry(bods.category(*(entry(f"e{n}", "ERP", prop("p", text), **details) for n in range(20_000))))


def described_categories(text):
    return bods.registry(
        *(bods.category(id=Attributed(f"c{n}", schemeID=text), descriptions=[text]) for n in range(20_000))
    )


@pytest.mark.parametrize("make", [described_entries, described_categories])
def test_a_bulk_command_costs_the_database_a_small_multiple_of_its_size(site, make):
    for request in bods.process_registry(make("old")), bods.change_registry(make("new")):
        processor = site.serve()
        assert len(request) < site.database_memory_for(request) < 20 * len(request)
        processor.stop()


def test_no_pattern_stalls_a_lane(site):
    site.serve("--query-timeout", "300ms")
    site.bus.accept(create(*(entry(f"e{n}", name=noise(MIB, n)) for n in range(8))))
    [(reason, text)] = site.bus.ask(get_registry(*(where(name=f".*a{'.?' * 200}{n}") for n in range(1000)))).errors
    assert reason == "Timeout" and "query-timeout" in text
    for pattern in "a?" * 499, ".*" * 499 + "!", ".*a" + "." * 990:
        assert site.bus.ask(get_registry(where(name=pattern, source="E.*"))).reasons in (
            [],
            ["Timeout"],
            ["LimitExceeded"],
        )
    site.bus.accept(create(entry("next")))


def test_at_most_ten_thousand_faults_are_listed_and_the_total_is_stated(bus):
    bus.accept(create())
    reply = bus.ask(bods.change(*(entry(f"e{n}") for n in range(10_500))))
    assert reply.faults == [("EntryNotFound", *key(f"e{n}")) for n in range(10_000)]
    assert reply.text("ChangeStatus/Description") == "10500 faults in total, 10000 listed"


def test_as_many_faults_as_fit_are_listed_and_a_duplicate_lists_the_same(site):
    site.serve("--max-reply-size", "20KiB")
    site.bus.accept(create())
    requests = [
        bods.change(*(entry(f"e{n}") for n in range(500))),
        bods.cancel_entries(*(key(f"e{n}") for n in range(500))),
    ]
    replies = [site.bus.ask(request) for request in requests]
    for reply in replies:
        assert 20 * 1024 - 600 < len(reply.body) <= 20 * 1024
        assert (
            reply.text("ChangeStatus/Description") == f"500 faults in total, {len(reply.faults + reply.errors)} listed"
        )
    site.processor.stop()
    site.serve()
    assert [site.bus.ask(request).body for request in requests] == [reply.body for reply in replies]


@pytest.mark.parametrize("size", [131072 - 8, 2 * (131072 - 8), 65536 - 8, 2 * (65536 - 8)])
def test_bodies_that_exactly_fill_their_frames(bus, size):
    assert bus.ask(b"x" * size).reasons == ["NotWellFormed"] and bus.take("cir.dead")[2] == b"x" * size


ODD = [b"", b"a\0b", b"\xff\xfe", b"x" * 255, "'; DROP TABLE entry; --\n\x1b[2J".encode()]


@pytest.mark.parametrize("odd", ODD, ids=["empty", "NUL", "not UTF-8", "longest", "hostile"])
def test_odd_properties_harm_nothing(plant, bus, odd):
    properties = {
        name: odd for name in ("correlation_id", "message_id", "type", "content_type", "content_encoding", "app_id")
    }
    headers = {
        "": 1,
        odd: odd,
        "traceparent": odd * 200,
        "x-delivery-count": odd,
        "nested": deep_table(20),
        "CC": ["nowhere"],
    }
    for request, outcome in (create(entry("a")), "accepted"), ("<", "failed"):
        reply = bus.ask(request, headers=headers, expiration="600000", **properties)
        echoed = reply.properties.correlation_id or b""
        assert reply.outcome == outcome and (
            not odd or odd == (echoed if isinstance(echoed, bytes) else echoed.encode())
        )
    letter = bus.take("cir.dead")[1]
    assert letter.expiration is None and "CC" not in letter.headers
    for reply_to in odd, b"amq.rabbitmq.reply-to." + odd[:200]:
        bus.publish(bods.get_registry(), reply_to=reply_to)
    assert plant.everything().ids == ["a"] and "will try again" not in plant.processor.log


def test_a_forged_direct_reply_address_does_not_block_the_queue(site):
    """RabbitMQ 3.10 crashes the channel that publishes to it."""
    site.serve()
    site.bus.publish(bods.get_registry(), reply_to="amq.rabbitmq.reply-to.AAAA.x")
    site.bus.publish(create(entry("a")))
    assert {reply.outcome for reply in site.bus.settle()} == {"accepted"} and site.head() == 1


def test_properties_that_fill_a_whole_frame(bus):
    bus.accept(create(entry("a")), headers={"filler": "x" * 130_900})


def test_headers_nested_too_deep_to_decode_do_not_block_the_queue(site):
    site.serve()
    site.bus.publish(create(entry("odd")), headers=deep_table(300))
    site.bus.publish(create(entry("a")))
    site.bus.settle()
    assert "a" in site.everything().ids and ("odd" in site.everything().ids) != bool(site.bus.depth("cir.dead"))


def test_a_bodid_and_sender_too_long_for_a_short_string_are_cut_there_and_echoed_whole(bus):
    long = "泵" * 2000
    replies = bus.subscribe("cir.replies", "泵" * 85)
    bus.publish(create(entry("a"), bod_id=long, sender=long), reply_to=None, delivery_mode=None)
    _, properties, body = bus.take(replies)
    assert properties.correlation_id == "泵" * 85
    assert Reply(body).text("OriginalApplicationArea/BODID") == long and Reply(body).action == "Accepted"


@pytest.mark.parametrize("log_format", ["text", "json"])
def test_a_senders_text_stays_text(site, log_format):
    hostile = "'); DROP SCHEMA cirbus CASCADE; -- $1 %s%n \"}] </ID> &amp; \u009b2J \u202e"
    processor = site.serve("--log-format", log_format)
    site.bus.accept(
        bods.process_registry(bods.registry(bods.category(entry(hostile, hostile, prop(hostile, hostile))), id=hostile))
    )
    assert site.bus.ask(get_registry(where(registry=hostile, id=hostile + ".*", property=hostile))).ids == [hostile]
    site.bus.ask(bods.change(entry(hostile), bod_id=hostile + "\nforged line", sender=hostile))
    site.bus.ask(create(entry("a", cirid=hostile + "\nforged line"), bod_id=hostile))
    listing = site.cirbus("dead", "list").stdout
    for text in processor.log, listing, site.cirbus("dead", "show").stderr:
        assert "DROP SCHEMA" in text and not {"\u009b", "\u202e", "\x1b"} & set(text) and "\nforged" not in text
    assert log_format == "text" or all(json.loads(line)["level"] for line in processor.log.splitlines())
