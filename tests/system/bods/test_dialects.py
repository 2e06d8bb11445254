"""The three dialects, and that values come back as they went in."""
import pytest
from lxml import etree

from harness import bods
from harness.attributes import CODE, SCHEME, TEXT, shape
from harness.bods import (
    DIALECTS,
    NAMESPACES,
    Attributed,
    Xml,
    category,
    cirid,
    create,
    entry,
    get_registry,
    key,
    prop,
    registry,
    value,
)


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_request_is_answered_in_its_own_dialect(bus, dialect):
    more = {"dialect": dialect}
    exchange = [
        (create(entry("a", "ERP", prop("p"), cirid=cirid(1)), **more), "AcknowledgeRegistry"),
        (bods.process_equivalents(bods.equivalent("a", "ERP", entry("b")), **more), "AcknowledgeEquivalentEntries"),
        (bods.change(entry("a", name="Pump"), **more), "RespondRegistry"),
        (bods.change_cirid([cirid(1)], cirid(2), **more), "ConfirmBOD"),
        (get_registry(bods.where(name="Pump"), **more), "ShowRegistry"),
        (bods.get_equivalents(key("b"), **more), "ShowEquivalentEntries"),
        (bods.get_by_cirid(cirid(2), **more), "ShowEntriesByCIRID"),
        (bods.cancel_properties((*key("a"), "p"), **more), "ConfirmBOD"),
        (bods.cancel_entries(key("a"), **more), "ConfirmBOD"),
        (bods.cancel_category(**more), "ConfirmBOD"),
        (bods.cancel_registry(**more), "ConfirmBOD"),
    ]
    for request, name in exchange:
        reply = bus.accept(request)
        assert (reply.name, reply.namespace) == (name, bods.OA if name == "ConfirmBOD" else NAMESPACES[dialect][0])
        assert dict(reply.xml.attrib) == (
            {"releaseID": "1.0"} if dialect == "rc4" else {"releaseID": "1.2.1", "versionID": "1.0"}
        )
        assert not name.startswith("Show") or "a" in reply.ids
        assert b"cirbus:1" not in reply.body


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_attribute_and_character_comes_back(bus, dialect):
    def identifier(text):
        return Attributed(text, **SCHEME)

    descriptions = [
        Attributed(' zwei\r\n\tZeilen ]]> & "so" \\ ', **TEXT),
        "",
        Attributed("泵 🙂", languageID="zh"),
        "  ",
    ]
    values = [value("  kept \n", identifier("k"), Attributed("KWT", **CODE)), value("")]
    name = Attributed("Pump", **CODE) if dialect == "rc4" else Attributed(" Pump\n1 ", **TEXT)
    pump = entry(
        identifier("P&ID <1>"),
        identifier("O'x\"{,}"),
        prop(identifier("z"), *values, data_type=Attributed("t", **CODE)),
        prop("a"),
        cirid=cirid(1),
        owner=identifier("NULL"),
        name=name,
        descriptions=descriptions,
        inactive=False,
    )
    request = bods.process_registry(
        registry(
            category(pump, id=identifier("c\\d"), source=identifier("a|b"), descriptions=descriptions),
            id=identifier("泵1"),
            descriptions=descriptions,
        ),
        dialect=dialect,
    )
    bus.accept(request)
    assert shape(bus.ask(get_registry(dialect=dialect)).find("Registry")) == shape(
        etree.fromstring(request).find(".//{*}Registry")
    )


def test_tag_and_name_are_one_field_with_the_attributes_that_each_dialect_allows(bus):
    bus.accept(create(entry("a", name=Attributed("Pump", **CODE))))
    bus.accept(create(entry("b", name=Attributed("Pumpe", **TEXT)), dialect="ws-cir-bod"))
    names = bus.ask(get_registry(dialect="ws-cir")).xml.iter("{*}Name")
    assert [(name.text, dict(name.attrib)) for name in names] == [("Pump", {"languageID": "en"}), ("Pumpe", TEXT)]
    tags = bus.ask(get_registry()).xml.iter("{*}Tag")
    assert [(tag.text, dict(tag.attrib)) for tag in tags] == [("Pump", CODE), ("Pumpe", {"languageID": "de-CH"})]


def test_attributes_are_no_part_of_a_key(bus):
    bus.accept(create(entry(Attributed("a", schemeID="one"))))
    assert bus.ask(create(entry(Attributed("a", schemeID="two")))).faults == [("DuplicateEntry", *key("a"))]
    bus.accept(bods.change(entry(Attributed("a", schemeID="two"))))
    assert bus.ask(get_registry()).find("IDInSource").get("schemeID") == "two"


def test_cdata_comments_and_references_are_text(plant, bus):
    bus.accept(create(entry(Xml("P<!-- no -->&#45;<?pi?>1"), descriptions=[Xml("a<![CDATA[<&>]]>b&amp;#38;")])))
    assert plant.everything().entries[key("P-1")]["descriptions"] == ["a<&>b&#38;"]


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n'


@pytest.mark.parametrize(
    "start, codec",
    [
        ("", "utf-8"),
        ("", "utf-8-sig"),
        (declared("UTF-8"), "utf-8-sig"),
        (declared("UTF-16"), "utf-16"),
        ("", "utf-16"),
        ("\ufeff" + declared("UTF-16"), "utf-16-be"),
        (declared("utf-16"), "utf-16-le"),
        (declared("UTF-8"), "utf-16"),
        (declared("windows-1252"), "cp1252"),
        (declared("ISO-8859-15"), "iso-8859-15"),
        (declared("utf-16"), "utf-8"),
        (declared("utf-16"), "utf-8-sig"),
        ("\r\n  " + declared("UTF-8"), "utf-8"),
        ("\n" + declared("UTF-16"), "utf-16"),
        (" \n" + declared("windows-1252"), "cp1252"),
    ],
)
def test_encodings(plant, bus, start, codec):
    bus.accept((start + create(entry("Kühler €"))).encode(codec))
    assert plant.everything().ids == ["Kühler €"]


def test_any_release_user_area_signature_and_action_criteria_are_accepted(bus):
    header = (
        "<oa:CreationDateTime> 2026-03-02T08:00:00 </oa:CreationDateTime>"
        '<oa:Signature qualifyingAgencyId="x"><s xmlns="urn:s"><t/></s>'
        "</oa:Signature><oa:BODID>b</oa:BODID>"
        '<oa:UserArea>text<Options xmlns="urn:mine" x="1"/><oa:Sender>odd</oa:Sender></oa:UserArea>'
    )
    criteria = (
        '<oa:Process><oa:ActionCriteria><oa:ActionExpression actionCode="Delete">/x</oa:ActionExpression>'
        "<oa:ChangeStatus><oa:Code>c</oa:Code></oa:ChangeStatus></oa:ActionCriteria></oa:Process>"
    )
    request = create(entry("a"), header=header).replace("<oa:Process></oa:Process>", criteria)
    bus.accept(
        request.replace(
            'releaseID="1.0"',
            'releaseID="9" versionID="x" systemEnvironmentCode="Test" languageCode="de" '
            'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="urn:x /etc/passwd"',
        )
    )
    assert bus.ask(get_registry()).ids == ["a"]
