"""Messages that cannot be executed: their ConfirmBOD and their dead letter."""
import pytest

from harness import bods
from harness.bods import Attributed, Xml, create, entry, tag

GOOD = create(entry("a", name="Pump"), bod_id="b-1")
TIME = "<oa:CreationDateTime>2026-03-02T08:00:00Z</oa:CreationDateTime>"

CASES = {
    "empty": (b"", "NotWellFormed", ["empty"], None),
    "not XML": (b'{"id": 1}', "NotWellFormed", ["line 1"], None),
    "binary": (bytes(range(128, 256)), "NotWellFormed", ["line 1"], None),
    "truncated": (GOOD[:-30], "NotWellFormed", ["line 4"], "b-1"),
    "a second header, cut off": (
        GOOD.partition("<DataArea")[0]
        + "<oa:ApplicationArea>"
        + tag("oa:CreationDateTime", "soon")
        + tag("oa:BODID", "b-2"),
        "NotWellFormed",
        [],
        "b-1",
    ),
    "mismatched": (GOOD.replace("</Tag>", "</Tab>"), "NotWellFormed", ["line 4", "Tab"], "b-1"),
    "two roots": (GOOD + GOOD, "NotWellFormed", ["line 4"], "b-1"),
    "NUL after the root": (GOOD + "\0<more/>", "NotWellFormed", ["NUL"], "b-1"),
    "undeclared Latin-1": (GOOD.replace("Pump", "Kühler").encode("latin-1"), "NotWellFormed", ["UTF-8"], "b-1"),
    "not in its code page": (
        b'<?xml version="1.0" encoding="windows-1252"?>' + GOOD.encode().replace(b"Pump", b"\x81"),
        "NotWellFormed",
        ["0x81"],
        ...,
    ),
    "broken UTF-16": (GOOD.encode("utf-16")[:-1], "NotWellFormed", ["UTF-16"], "b-1"),
    "unbound prefix": (GOOD.replace("<Tag>Pump</Tag>", "<x:Tag/>"), "NotWellFormed", ["prefix x"], "b-1"),
    "undefined entity": (GOOD.replace("Pump", "&nbsp;"), "NotWellFormed", ["nbsp"], "b-1"),
    "DOCTYPE": (
        '<!DOCTYPE x [<!ENTITY e SYSTEM "file:///etc/passwd">]>' + GOOD.replace("Pump", "&e;"),
        "NotWellFormed",
        ["DOCTYPE"],
        None,
    ),
    "unknown root": (GOOD.replace("ProcessRegistry", "SyncRegistry"), "UnknownBOD", ["SyncRegistry"], "b-1"),
    "unknown namespace": (
        GOOD.replace("CIR/BOD/", "CIR/BOD"),
        "UnknownBOD",
        ['expected "http://www.openoandm.org/xml/CIR/BOD/"'],
        "b-1",
    ),
    "missing element": (
        GOOD.replace("<SourceID>ERP</SourceID>", ""),
        "SchemaViolation",
        ["line 4", "'Tag'", "SourceID"],
        "b-1",
    ),
    "wrong dialect": (GOOD.replace("Tag>", "Name>"), "SchemaViolation", ["line 4", "'Name'", "Tag"], "b-1"),
    "noun in the wrong namespace": (
        GOOD.replace(' xmlns="http://www.openoandm.org/xml/CIR/"', ""),
        "SchemaViolation",
        ["{http://www.openoandm.org/xml/CIR/}CreateRegistry"],
        "b-1",
    ),
    "wrong verb": (GOOD.replace("oa:Process", "oa:Change"), "SchemaViolation", ["line 3", "Process"], "b-1"),
    "stray text": (GOOD.replace("<Entry>", "<Entry>stray"), "SchemaViolation", ["'Entry'"], "b-1"),
    "no release": (GOOD.replace(' releaseID="1.0"', ""), "SchemaViolation", ["line 1", "releaseID"], "b-1"),
    "bad CIRID": (create(entry("a", cirid="P-101"), bod_id="b-1"), "SchemaViolation", ["CIRID", "P-101"], "b-1"),
    "bad boolean": (create(entry("a", inactive="yes"), bod_id="b-1"), "SchemaViolation", ["Inactive", "yes"], "b-1"),
    "unknown attribute": (
        create(entry(Attributed("a", colour="red")), bod_id="b-1"),
        "SchemaViolation",
        ["colour"],
        "b-1",
    ),
    "empty identifier": (create(entry(" "), bod_id="b-1"), "InvalidValue", ["line 4", "IDInSource"], "b-1"),
    "bad time in the header": (
        GOOD.replace("2026-03-02T08:00:00Z", "yesterday"),
        "SchemaViolation",
        ["line 2", "yesterday"],
        "b-1",
    ),
    "no time in the header": (GOOD.replace(TIME, ""), "SchemaViolation", ["CreationDateTime"], "b-1"),
    "bad attribute in the header": (
        GOOD.replace("<oa:BODID>", '<oa:BODID odd="1">'),
        "SchemaViolation",
        ["odd"],
        "b-1",
    ),
    "element in the header": (GOOD.replace("Tester", "<x/>"), "SchemaViolation", ["LogicalID"], "b-1"),
    "unknown option": (
        create(entry("a"), options={"dryrun": True}, bod_id="b-1"),
        "InvalidValue",
        ["dryrun", "dryRun"],
        "b-1",
    ),
    "option for another BOD": (
        create(entry("a"), options={"pageSize": 5}, bod_id="b-1"),
        "InvalidValue",
        ["pageSize", "ProcessRegistry"],
        "b-1",
    ),
    "bad option": (
        create(entry("a"), options={"partial": "maybe"}, bod_id="b-1"),
        "InvalidValue",
        ["partial", "maybe"],
        "b-1",
    ),
    "misspelt Options": (
        create(entry("a"), options={"dryRun": True}, bod_id="b-1").replace("Options", "Option"),
        "InvalidValue",
        ["one Options"],
        "b-1",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_is_answered_and_dead_lettered(plant, bus, case):
    message, reason, mentions, bod_id = CASES[case]
    body, head = message if isinstance(message, bytes) else message.encode(), plant.head()
    reply = bus.ask(body)
    found, text = reply.errors[0]
    assert (reply.name, reply.headers, found) == ("ConfirmBOD", {"cir-outcome": "failed"}, reason)
    assert [word for word in mentions if word not in text] == [], text
    if bod_id is not ...:
        assert reply.properties.correlation_id == reply.text("BOD/OriginalApplicationArea/BODID") == bod_id
    _, properties, letter = bus.take("cir.dead")
    assert (letter, properties.headers["cir-reason"], properties.headers["cir-detail"]) == (body, reason, text)
    assert plant.head() == head and plant.everything().objects == []


def test_each_error_has_its_own_message(bus):
    reply = bus.ask(create(entry("a", cirid="x"), Xml("\n"), entry(""), Xml("\n"), entry("c", inactive="2")))
    assert [(reason, text[:6]) for reason, text in reply.errors] == [
        ("SchemaViolation", "line 4"),
        ("InvalidValue", "line 5"),
        ("SchemaViolation", "line 6"),
    ]


def test_lines_before_the_declaration_are_counted(bus):
    assert bus.ask('\n\n<?xml version="1.0"?>\n' + create(entry(""))).errors[0][1].startswith("line 7:")


def test_a_reply_that_arrives_as_a_request_is_dead_lettered_and_never_answered(bus):
    replies = [bus.ask(request).body for request in (GOOD, bods.get_registry(), b"x")]
    bus.take("cir.dead")
    for body in *replies, replies[0][:-40], replies[0].replace(b"DataArea", b"Area"):
        assert bus.replies_to(body) == []
        _, properties, letter = bus.take("cir.dead")
        assert (letter, properties.headers["cir-reason"]) == (body, "UnknownBOD")


def test_a_header_too_large_to_echo_is_cut_to_its_essentials(bus):
    receivers = "".join(tag("oa:Receiver", tag("oa:ID", "r" * 1_000_000)) for _ in range(9))
    reply = bus.accept(bods.process_registry(bods.registry(), header=receivers + TIME + tag("oa:BODID", "b-1")))
    assert len(reply.body) < 2000 and reply.text("OriginalApplicationArea/BODID") == "b-1"
