"""The gateway's doors for XML: SOAP, and BODs by POST."""
import uuid

import pytest
import zeep
from lxml import etree
from urllib3.util import SKIP_HEADER
from zeep.wsse.username import UsernameToken

from harness import bods, schemas
from harness.bods import cirid, entry
from harness.gateway import Gateway
from harness.model import Model
from harness.random_bods import RandomBods
from harness.replies import Reply, local
from harness.soap import ENVELOPES, RC4, call, envelope, has_timestamp, noun_of, security

PUBLISHED = {"rc4": "cir-rc4/3-WSDL", "ws-cir": "ws-cir-1.0/wsdl"}
HOME = dict(RegistryID="Plant", CategoryID="Equipment", CategorySourceID="Site")


def service_of(gateway, dialect="ws-cir", version="11", wsdl=None, user="cirbus", **more):
    transport = zeep.Transport(session=gateway.session(user))
    client = zeep.Client(wsdl or f"{gateway.url}/soap?wsdl={dialect}", transport=transport, **more)
    port = "CIRServiceSoap" + version.replace("11", "")
    if wsdl:
        return client.create_service(f"{{{bods.NAMESPACES[dialect][1]}}}{port}", f"{gateway.url}/soap")
    return client.bind("CIRService", port)


def registries(*entries, registry="Plant", category="Equipment"):
    return [{"ID": registry, "Category": [{"ID": category, "CategorySourceID": "Site", "Entry": list(entries)}]}]


def named(id, *properties, source="ERP", **more):
    return dict(IDInSource=id, SourceID=source, Property=[{"ID": one} for one in properties], **more)


def identifier(id, **more):
    return HOME | dict(EntryIDInSource=id, EntrySourceID="ERP") | more


def ids_in(found):
    return [
        one.IDInSource._value_1 for registry in found or [] for category in registry.Category for one in category.Entry
    ]


def fault_in(element):
    schemas.ours(
        etree.QName(element).namespace + ("BOD/" if etree.QName(element).namespace == RC4 else "bod/")
    ).assertValid(element)
    return local(element)[:-5], *(
        part.text for child in element if local(child).endswith("Identifier") for part in child
    )


def fault_of(call, **arguments):
    with pytest.raises(zeep.exceptions.Fault) as raised:
        call(**arguments)
    assert raised.value.code.endswith(("Client", "Sender"))
    [element] = raised.value.detail
    return fault_in(element)


def drive_every_operation(service, label):
    service.CreateRegistry(Registry=registries(named("a", "p", "q", CIRID=cirid(1)), named("b")), CreateCIRID=False)
    pair = HOME | dict(ExistingIDInSource="a", ExistingSourceID="ERP", Entry=named("P-1", source="DCS"))
    service.CreateEquivalentEntries(EquivalentEntry=[pair])
    service.UpdateRegistry(Registry=registries(named("b", **{label: "Öl & <Gas>"})))
    service.UpdateEntryCIRID(OldCIRID=[cirid(1)], NewCIRID=cirid(2))
    assert ids_in(service.GetEntriesByCIRID(ExistingCIRID=cirid(2), TargetSourceID=["DCS"])) == ["P-1"]
    assert ids_in(service.GetEquivalentEntries(EntryIdentifier=[identifier("a")])) == ["P-1", "a"]
    [found] = service.GetRegistry(Filter=[{"EntryFilter": {"IDInSource": "b"}}])
    assert found.Category[0].Entry[0][label]._value_1 == "Öl & <Gas>"

    home, gone = tuple(HOME.values()), identifier("x")
    assert [
        fault_of(service.CreateRegistry, Registry=registries(named("a")), CreateCIRID=False),
        fault_of(service.CreateRegistry, Registry=registries(named("c", "p", "p")), CreateCIRID=False),
        fault_of(
            service.CreateEquivalentEntries, EquivalentEntry=[pair | {"ExistingIDInSource": "x", "Entry": named("y")}]
        ),
        fault_of(service.UpdateRegistry, Registry=registries(named("a", "r"))),
        fault_of(service.DeleteRegistry, RegistryID='No "such"'),
        fault_of(service.DeleteCategory, **HOME | {"CategoryID": "None"}),
        fault_of(service.DeleteEntries, EntryIdentifier=[identifier("b"), gone]),
        fault_of(service.DeleteProperties, PropertyIdentifier=[identifier("a", PropertyID=one) for one in "pr"]),
    ] == [
        ("DuplicateEntry", *home, "a", "ERP"),
        ("DuplicateProperty", *home, "c", "ERP", "p"),
        ("EntryNotFound", *home, "x", "ERP"),
        ("PropertyNotFound", *home, "a", "ERP", "r"),
        ("RegistryNotFound", 'No "such"'),
        ("CategoryNotFound", "Plant", "None", "Site"),
        ("EntryNotFound", *home, "x", "ERP"),
        ("PropertyNotFound", *home, "a", "ERP", "r"),
    ]

    service.DeleteProperties(PropertyIdentifier=[identifier("a", PropertyID="p")])
    service.DeleteEntries(EntryIdentifier=[identifier("b")])
    assert ids_in(service.GetRegistry(Filter=[{"PropertyFilter": {"ID": "q"}}])) == ["a"]
    service.DeleteCategory(**HOME)
    service.DeleteRegistry(RegistryID="Plant")
    assert not service.GetRegistry(Filter=[{}])


def wsdl_for(dialect, whose):
    if whose == "published" and not schemas.REFERENCE:
        pytest.skip("CIR_REFERENCE_SCHEMAS is not set")
    return (
        str(schemas.REFERENCE / PUBLISHED[dialect] / "CommonInteroperabilityRegistry.wsdl")
        if whose == "published"
        else None
    )


@pytest.mark.parametrize("whose", ["ours", "published"])
@pytest.mark.parametrize("version", ENVELOPES)
@pytest.mark.parametrize("dialect", PUBLISHED)
def test_zeep_drives_every_operation_and_fault(gateway, dialect, version, whose):
    drive_every_operation(
        service_of(gateway, dialect, version, wsdl_for(dialect, whose)), "Tag" if dialect == "rc4" else "Name"
    )


@pytest.mark.parametrize("whose", ["ours", "published"])
def test_zeep_gets_the_two_faults_of_a_closed_registry(site, whose):
    site.serve()
    site.bus.accept(bods.create(entry("a")))
    site.processor.stop()
    site.serve("--new-registries", "deny", "--new-categories", "deny")
    gateway = Gateway(site)
    for dialect, version in ((dialect, version) for dialect in PUBLISHED for version in ENVELOPES):
        create = service_of(gateway, dialect, version, wsdl_for(dialect, whose)).CreateRegistry
        assert fault_of(create, Registry=[{"ID": "New"}], CreateCIRID=False) == ("CreateRegistry",)
        assert fault_of(create, Registry=registries(category="New"), CreateCIRID=False) == ("CreateCategory",)


def objects_in(answer):
    reply = Reply.__new__(Reply)
    reply.xml = etree.Element("BOD")
    etree.SubElement(reply.xml, "DataArea").append(answer)
    return reply.objects


@pytest.mark.parametrize("version", ENVELOPES)
def test_answers_agree_with_the_model(plant, gateway, version):
    model, seen = Model(), set()
    requests = RandomBods(int(version), model)
    for step in range(300):
        bod, *arguments = requests.command()
        answer, expected = call(gateway, envelope(noun_of(bod), version)).answer, model.run(*arguments)
        assert (local(answer) == "Fault") == bool(expected), (step, bod)
        for detail in answer.xpath("*[local-name() = 'detail' or local-name() = 'Detail']/*"):
            assert fault_in(detail) in expected, (step, bod)
            seen.add(local(detail))
        everything = plant.everything()
        model.adopt_cirids(everything.entries)
        assert everything.objects == model.get_registry([]), (step, bod)
        seen.add(bod.split()[0])

        bod, service, *arguments = requests.query()
        assert objects_in(call(gateway, envelope(noun_of(bod), version), 200).answer) == getattr(model, service)(
            *arguments
        )
        seen.add(bod.split()[0])
    assert len(seen) == 11 + 6, seen


def test_each_call_is_a_new_command_unless_it_has_a_key(gateway):
    create, key = envelope(noun_of(bods.create(entry("a")))), {"Idempotency-Key": str(uuid.uuid4())}
    first = call(gateway, create, 200, headers=key)
    assert "DuplicateEntryFault" in call(gateway, create, 500).text
    assert call(gateway, create, 200, headers=key).headers["cir-position"] == first.headers["cir-position"]


def test_a_username_token_logs_in(gateway, plant):
    def create(password, **more):
        service = service_of(gateway, user=None, wsse=UsernameToken("erp", password, **more))
        service.CreateRegistry(Registry=[{"ID": "Plant"}], CreateCIRID=False)

    create(gateway.password)
    assert plant.sql("SELECT amqp_user FROM cirbus.journal_record WHERE position = %s", [plant.head()]) == [("erp",)]
    assert gateway.password.encode() not in plant.cirbus("journal", "show", plant.head()).raw
    with pytest.raises(zeep.exceptions.Fault, match="the password is wrong"):
        create("wrong")
    with pytest.raises(zeep.exceptions.Fault, match="send PasswordText"):
        create(gateway.password, use_digest=True)


@pytest.mark.parametrize(
    "text, status, told",
    [
        ("", 500, "the body is empty"),
        (envelope("<c:GetRegistry>", "12"), 400, "line 1: Opening and ending tag mismatch"),
        ('<!DOCTYPE a [<!ENTITY b "c">]>' + envelope("&b;"), 500, "DOCTYPE"),
        (envelope(""), 500, "an empty one"),
        (envelope("<c:GetRegistry/><c:GetRegistry/>"), 500, "more than one"),
        (envelope("<c:ProcessUndo/>"), 500, "is no operation"),
        (envelope("<c:GetRegistry>" + "<a>" * 80 + "</a>" * 80 + "</c:GetRegistry>"), 500, "too many nested"),
        (envelope("\n\n<c:DeleteRegistry\n>\n<c:ID/></c:DeleteRegistry>", "12"), 400, "SchemaViolation: line 5"),
        (
            envelope("<c:GetRegistry/>", "12", '<e:Header><x e:mustUnderstand="true"/></e:Header>'),
            500,
            "soap:MustUnderstand",
        ),
        (envelope("<c:GetRegistry/>").replace("/envelope/", "/other/"), 500, "soap:VersionMismatch"),
        (bods.get_registry(bod_id="1"), 500, "a BOD goes to /bods"),
    ],
    ids=range(11),
)
def test_a_wrong_call_gets_a_fault_that_says_why(gateway, plant, text, status, told):
    assert told in call(gateway, text, status).text and plant.bus.depth("cir.dead") == 0


def test_encodings_and_headers_for_others(gateway, plant):
    header = '<e:Header><x/><y e:mustUnderstand="1" e:actor="urn:other"/></e:Header>'
    for encoding, kind in ("latin-1", "text/xml; charset=ISO-8859-1"), ("utf-16", "text/xml; charset=utf-16"):
        noun = noun_of(bods.create(entry(f"@ {encoding}"))).replace("@", "Öl")
        call(gateway, envelope(noun, header=header).encode(encoding), 200, headers={"Content-Type": kind})
    assert plant.everything().ids == ["Öl latin-1", "Öl utf-16"]


CREATE = noun_of(bods.create(entry("a")))
ADDRESSING = '<Action xmlns="http://www.w3.org/2005/08/addressing" e:mustUnderstand="1">urn:a</Action>'


@pytest.mark.parametrize("timestamp", [True, False])
@pytest.mark.parametrize("version", ENVELOPES)
def test_a_timestamp_is_answered_with_one_and_its_faults_have_the_status_500(gateway, version, timestamp):
    good, sender = security(gateway.password, timestamp), 400 if version == "12" else 500
    cases = [
        (CREATE, good, 200, "CreateRegistryResponse"),
        (CREATE, good, sender, "DuplicateEntryFault"),
        ("<c:GetRegistry>", good, sender, "tag mismatch"),
        ("<c:ProcessUndo/>", good, sender, "is no operation"),
        (CREATE, security("wrong", timestamp), 401, "the password is wrong"),
        (CREATE, good.replace("<o:Password>", '<o:Password Type="#PasswordDigest">'), 401, "send PasswordText"),
        (CREATE, security(gateway.password, timestamp, before=ADDRESSING), 500, "soap:MustUnderstand"),
    ]
    for body, header, usual_status, told in cases:
        status = 500 if timestamp and usual_status != 200 else usual_status
        response = call(gateway, envelope(body, version, header), status, user=None)
        assert told in response.text and has_timestamp(response) == timestamp
        assert etree.QName(response.envelope).namespace == ENVELOPES[version]


def test_a_call_with_no_token_is_still_asked_for_a_basic_login(gateway):
    like_wcf = {"User-Agent": SKIP_HEADER, "SOAPAction": '"urn:a"'}
    for header, user in ("", None), (security(), None), ("", ("erp", "wrong")):
        response = call(gateway, envelope(CREATE, header=header), 401, user=user, headers=like_wcf)
        assert response.headers["WWW-Authenticate"].startswith("Basic")


def test_an_unknown_outcome_has_a_status_that_its_caller_reads(site):
    site.serve()
    site.processor.stop()
    gateway = Gateway(site, "--timeout", "300ms")
    plain, stamped = envelope(CREATE), envelope(CREATE, header=security(gateway.password))
    responses = [
        call(gateway, plain, 503, headers={"SOAPAction": '"urn:a"'}),
        call(gateway, plain, 503, headers={"User-Agent": SKIP_HEADER}),
        call(gateway, plain, 500, headers={"User-Agent": SKIP_HEADER, "SOAPAction": '"urn:a"'}),
        call(gateway, stamped, 500, user=None),
    ]
    for response in responses:
        assert (response.headers["cir-outcome"], response.headers["Retry-After"]) == ("unknown", "5")
        reason = response.answer.findtext("faultstring")
        assert reason.startswith("the outcome is unknown") and response.headers["Idempotency-Key"] in reason
    assert [has_timestamp(one) for one in responses] == [False, False, False, True]


@pytest.mark.parametrize("version, media_type", [("11", "text/xml"), ("12", "application/soap+xml")])
def test_mtom_is_refused_by_name(gateway, plant, version, media_type):
    xop = f'application/xop+xml; type="{media_type}"'
    multipart = f'Multipart/Related; type="application/xop+xml"; boundary="b"; start-info="{media_type}"'
    stamped = envelope(CREATE, version, security(gateway.password))
    package = f"\r\n--b\r\nContent-ID: <0>\r\nContent-Type: {xop}\r\n\r\n{stamped}\r\n--b\r\n\r\n\0\1\r\n--b--\r\n"
    for body, kind, timestamp in (package, multipart, True), (stamped, xop, True), ("--b--", multipart, False):
        response = call(gateway, body, user=None, headers={"Content-Type": kind})
        assert "MTOM" in response.text and "messageEncoding to Text" in response.text
        assert response.status_code == (500 if timestamp or version == "11" else 400)
        assert (etree.QName(response.answer).namespace, has_timestamp(response)) == (ENVELOPES[version], timestamp)
    assert plant.everything().ids == []


def test_a_username_token_s_password_may_be_as_long_as_an_oauth_token(gateway, servers):
    password = "eyJ" + "a1-_." * 2400
    servers.stack("ctl", "add_user", "oauth", password)
    servers.stack("ctl", "set_permissions", "--vhost", gateway.site.vhost, "oauth", ".*", ".*", ".*")
    call(gateway, envelope(CREATE, header=security(password, user="oauth")), 200, user=None)
    wrong_at_its_end = security(password + "x", timestamp=False, user="oauth")
    call(gateway, envelope(CREATE, header=wrong_at_its_end), 401, user=None)


def test_a_password_that_is_too_long_is_refused_and_not_cut_short(gateway):
    header = security("x" * 200_000, timestamp=False)
    assert "is over the limit" in call(gateway, envelope(CREATE, header=header), 401, user=None).text


def post(gateway, bod, status=200, path="/bods", **more):
    response = gateway.request("POST", path, data=bod if isinstance(bod, bytes) else bod.encode(), **more)
    assert response.status_code == status, response.text
    return response


def test_a_bod_goes_with_its_bytes_and_comes_back_with_its_headers(gateway, plant):
    bod, trace = bods.create(entry("Öl")).encode("utf-16"), "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01"
    first = post(gateway, bod, headers={"traceparent": trace})
    assert (first.headers["cir-outcome"], int(first.headers["cir-position"]), first.headers["traceparent"]) == (
        "accepted",
        plant.head(),
        trace,
    )
    over_amqp = plant.bus.ask(bod)
    assert over_amqp.headers["cir-duplicate"] and over_amqp.body == first.content
    assert post(gateway, bod).headers["cir-duplicate"] == "true"
    rejected = post(gateway, bods.create(entry("Öl")), path="/bods?queue=cir.bulk")
    assert rejected.headers["cir-outcome"] == "rejected" and Reply(rejected.content).faults[0][0] == "DuplicateEntry"
    assert Reply(post(gateway, bods.get_registry()).content).ids == ["Öl"]
    assert Reply(post(gateway, "<wrong/>", 400).content).reasons == ["UnknownBOD"]
    assert Reply(post(gateway, first.content, 400).content).reasons == ["UnknownBOD"]
    post(gateway, bod, 400, "/bods?queue=cir.dead")


def test_202_when_no_reply_is_due(gateway, plant):
    assert post(gateway, bods.create(entry("a"), entry("b"), code="OnError"), 202).headers["cir-position"] == str(
        plant.head()
    )
    assert post(gateway, bods.create(entry("a"), code="OnError")).headers["cir-outcome"] == "rejected"
    assert post(gateway, bods.cancel_entries(bods.key("a"), confirm=None), 202).content == b""
    post(gateway, bods.create(entry("c"), code="Never"), 202)
    assert plant.everything().ids == ["b", "c"]
