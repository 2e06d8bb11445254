"""When a reply is sent, where it goes, and what it carries."""
import uuid

import pytest

from harness import bods
from harness.bods import cancel_entries, change, change_cirid, cirid, create, entry, get_registry, key, tag
from harness.replies import Reply

CODES = [
    (None, True, True),
    ("Always", True, True),
    ("OnError", False, True),
    ("Never", False, False),
    ("onerror", False, True),
    (" NEVER ", False, False),
    ("Sometimes", True, True),
]


@pytest.mark.parametrize("code, on_success, on_fault", CODES)
def test_acknowledge_and_response_codes(plant, bus, code, on_success, on_fault):
    more = {"code": code, "confirm": "Never" if on_success else "Always"}
    link = bods.equivalent("a", "ERP", entry("b"))
    for good, bad in [
        (create(entry("a"), **more), create(entry("a"), **more)),
        (bods.process_equivalents(link, **more), bods.process_equivalents(link, **more)),
        (change(entry("a", name="changed"), **more), change(entry("gone"), **more)),
    ]:
        assert [reply.outcome for reply in bus.replies_to(good)] == ["accepted"] * on_success
        assert [reply.outcome for reply in bus.replies_to(bad)] == ["rejected"] * on_fault
    assert [fields["name"] for fields in plant.everything().entries.values()] == ["changed", None]


@pytest.mark.parametrize(
    "code, on_success, on_fault, on_invalid",
    [
        (None, False, False, True),
        ("Always", True, True, True),
        ("onError", False, True, True),
        ("Never", False, False, False),
        ("Sometimes", False, False, True),
    ],
)
def test_confirmation_code_decides_for_a_cancel(bus, code, on_success, on_fault, on_invalid):
    bus.accept(create(entry("a")))
    assert [reply.outcome for reply in bus.replies_to(cancel_entries(key("a"), confirm=code))] == [
        "accepted"
    ] * on_success
    assert [reply.outcome for reply in bus.replies_to(cancel_entries(key("a"), confirm=code))] == [
        "rejected"
    ] * on_fault
    assert [reply.outcome for reply in bus.replies_to(cancel_entries(key(""), confirm=code))] == ["failed"] * on_invalid


@pytest.mark.parametrize(
    "code, confirm, replies",
    [
        (None, None, 0),
        (None, "Always", 1),
        ("Never", "Always", 0),
        ("Always", "Never", 1),
        ("OnError", "Always", 0),
        ("Odd", None, 1),
    ],
)
def test_response_code_outranks_confirmation_code_for_a_cirid_change(bus, code, confirm, replies):
    assert len(bus.replies_to(change_cirid([cirid(1)], cirid(2), code=code, confirm=confirm))) == replies


def test_a_silent_cancel_with_faults_is_journalled_and_logged(plant, bus):
    bod_id = str(uuid.uuid4())
    assert bus.replies_to(bods.cancel_registry("Nowhere", confirm=None, bod_id=bod_id)) == []
    assert plant.sql("SELECT outcome FROM cirbus.journal_record WHERE bod_id = %s", [bod_id]) == [("rejected",)]
    [line] = [line for line in plant.processor.log.splitlines() if bod_id in line]
    assert "RegistryNotFoundFault" in line and "sender=Tester" in line


@pytest.mark.parametrize("code, replies", [("Never", 0), ("OnError", 1), (None, 1)])
def test_only_an_explicit_never_silences_a_refusal(bus, code, replies):
    assert len(bus.replies_to(create(entry(""), code=code))) == replies
    assert bus.take("cir.dead")[1].headers["cir-reason"] == "InvalidValue"


def test_a_reply_has_its_own_bodid_and_the_promised_properties(plant, bus):
    reply = bus.accept(create(entry("a"), bod_id="request-1"))
    properties = reply.properties
    assert (properties.delivery_mode, properties.content_type, properties.type) == (
        2,
        "application/xml",
        "AcknowledgeRegistry",
    )
    assert properties.message_id == reply.text("ApplicationArea/BODID") == str(uuid.UUID(properties.message_id))
    assert properties.correlation_id == "request-1"
    assert reply.headers == {"cir-outcome": "accepted", "cir-position": plant.head()}
    assert reply.text("ApplicationArea/Sender/LogicalID") == "cirbus"
    shown = bus.ask(get_registry(), correlation_id="mine")
    assert (shown.properties.correlation_id, shown.headers) == ("mine", {"cir-outcome": "accepted"})


def test_the_request_header_is_echoed(bus):
    header = (
        tag(
            "oa:Sender",
            tag("oa:LogicalID", "ERP", schemeID="s"),
            tag("oa:ComponentID", "c"),
            tag("oa:TaskID", "t"),
            tag("oa:ReferenceID", "r"),
            tag("oa:ConfirmationCode", "Always", listID="l"),
            tag("oa:AuthorizationID", "a"),
        )
        + tag("oa:Receiver", tag("oa:LogicalID", "CIR"), tag("oa:ID", "1"), tag("oa:ID", "2"))
        + tag("oa:Receiver")
        + tag("oa:CreationDateTime", "2026-03-02")
        + tag("oa:BODID", "b & <c>")
    )
    for request in create(entry("a"), header=header), get_registry(header=header), bods.cancel_registry(header=header):
        reply = bus.accept(request)
        sent = [(e.tag, e.text, dict(e.attrib)) for e in Reply.parse(request.encode())[0].iterdescendants()]
        echoes = list(reply.xml.iter("{*}OriginalApplicationArea"))
        assert len(echoes) == (2 if reply.name == "ConfirmBOD" else 1)
        assert all([(e.tag, e.text, dict(e.attrib)) for e in echo.iterdescendants()] == sent for echo in echoes)


def test_without_reply_to_the_reply_goes_to_the_exchange_by_sender(bus):
    mine, others = bus.subscribe("cir.replies", "site1.erp"), bus.subscribe("cir.replies", "site1.dcs")
    bus.publish(create(entry("a"), sender="site1.erp", bod_id="b-1"), reply_to=None)
    _, properties, body = bus.take(mine)
    assert (Reply(body).name, properties.correlation_id, bus.depth(others)) == ("AcknowledgeRegistry", "b-1", 0)


def test_direct_reply_to(plant):
    bus = plant.connect(reply_queue="amq.rabbitmq.reply-to")
    bus.accept(create(entry("a")))
    assert bus.ask(get_registry()).ids == ["a"]


@pytest.mark.parametrize("own", ["cir.requests", "cir.bulk", "cir.queries", "cir.dead"])
def test_nothing_is_published_to_our_own_queues(bus, own):
    elsewhere = bus.subscribe("cir.replies", "Tester")
    bus.publish(create(entry("a")), reply_to=own)
    assert Reply(bus.take(elsewhere)[2]).action == "Accepted"
    for queue in "cir.requests", "cir.bulk", "cir.queries":
        bus.settle(queue)
    assert bus.depth("cir.dead") == 0


@pytest.mark.parametrize(
    "request_bod", [create(entry("once"), create_cirid=True), change(entry("gone"))], ids=["accepted", "rejected"]
)
def test_the_same_bytes_get_the_same_reply_on_any_queue(plant, bus, request_bod):
    first = bus.ask(request_bod)
    bus.accept(create(entry("gone")))
    head, before = plant.head(), plant.everything().objects
    again = bus.ask(request_bod, "cir.bulk", correlation_id="second")
    assert again.body == first.body and again.properties.message_id == first.properties.message_id
    assert again.headers == {**first.headers, "cir-duplicate": True} and again.properties.correlation_id == "second"
    assert (plant.head(), plant.everything().objects) == (head, before)


@pytest.mark.parametrize("bod_id", ["reused", None])
def test_a_bodid_does_not_identify_a_command(plant, bus, bod_id):
    replies = [bus.accept(create(entry(name), bod_id=bod_id)) for name in "ab"]
    assert replies[1].position == replies[0].position + 1 and plant.everything().ids == ["a", "b"]


def test_a_get_is_never_a_duplicate(bus):
    request = get_registry()
    assert bus.ask(request).ids == []
    bus.accept(create(entry("a")))
    assert bus.ask(request).ids == ["a"]


def test_a_message_that_was_not_executed_uses_up_nothing(plant, bus):
    request, head = create(entry("a")), plant.head()
    [(reason, text)] = bus.ask(request, "cir.queries").errors
    assert reason == "UnknownBOD" and "only Get BODs" in text
    assert bus.accept(request).headers == {"cir-outcome": "accepted", "cir-position": head + 1}


def test_a_pipeline_of_commands_and_gets_keeps_its_order(site):
    site.serve().stop()
    for number in range(300):
        site.bus.publish(create(entry(f"e{number}", cirid=cirid(1))))
        site.bus.publish(bods.get_by_cirid(cirid(1)) if number % 10 else "<broken")
    site.serve()
    replies = site.bus.settle()
    assert [reply.position for reply in replies[::2]] == list(range(1, 301))
    assert [reply.reasons or len(reply.ids) for reply in replies[1::2]] == [
        n + 1 if n % 10 else ["NotWellFormed"] for n in range(300)
    ]
