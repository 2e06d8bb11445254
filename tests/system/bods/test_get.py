"""GetRegistry, GetEquivalentEntries, GetEntriesByCIRID and wildcards."""
import pytest

from harness.bods import (
    HOME,
    Xml,
    category,
    cirid,
    create,
    entry,
    get_by_cirid,
    get_equivalents,
    get_registry,
    key,
    process_registry,
    prop,
    registry,
    tag,
    where,
)

REMOTE = ("Remote", "Tags", "PI")


@pytest.fixture
def stocked(bus):
    bus.accept(
        process_registry(
            registry(
                category(
                    entry(
                        "10004711",
                        "ERP",
                        prop("Power", "45", data_type="decimal"),
                        prop("Colour", data_type="text"),
                        cirid=cirid(1),
                        owner="Maintenance",
                        name="Pump",
                    ),
                    entry("P-101", "DCS", cirid=cirid(1), inactive=False),
                    entry("P-102", "DCS", prop("Power"), cirid=cirid(2), name="Pump 2", inactive=True),
                    entry("lone", "ERP"),
                ),
                category(id="Empty"),
            ),
            registry(category(entry("S1.P101.PV", "Historian", cirid=cirid(1)), id="Tags", source="PI"), id="Remote"),
            registry(id="Bare"),
        )
    )


ALL = ["10004711", "P-101", "P-102", "lone", "S1.P101.PV"]


@pytest.mark.parametrize(
    "filters, ids",
    [
        ([], ALL),
        ([where()], ALL),
        ([tag("Filter", tag("RegistryFilter"), tag("EntryFilter"), tag("PropertyFilter"))], ALL),
        ([where(registry="Remote")], ["S1.P101.PV"]),
        ([where(registry="remote")], []),
        ([where(category="Equip.*")], ALL[:4]),
        ([where(category_source="PI")], ["S1.P101.PV"]),
        ([where(id="P-10.")], ["P-101", "P-102"]),
        ([where(source="ERP")], ["10004711", "lone"]),
        ([where(cirid=cirid(1).upper())], ["10004711", "P-101", "S1.P101.PV"]),
        ([where(cirid="ABCDEF.*2")], ["P-102"]),
        ([where(cirid="nonsense")], []),
        ([where(owner=".*")], ["10004711"]),
        ([where(name="Pump")], ["10004711"]),
        ([where(name="Pump.*")], ["10004711", "P-102"]),
        ([where(name=".*")], ["10004711", "P-102"]),
        ([where(inactive=True)], ["P-102"]),
        ([where(inactive=False)], ["10004711", "P-101", "lone", "S1.P101.PV"]),
        ([where(property="Power")], ["10004711", "P-102"]),
        ([where(data_type=".*")], ["10004711"]),
        ([where(property="Power", data_type="text")], []),
        ([where(registry="Plant", source="DCS", property="Power")], ["P-102"]),
        (
            [where(id="lone"), where(name="Pump"), where(cirid=cirid(2)), where(id="P-102")],
            ["10004711", "P-102", "lone"],
        ),
        ([where(registry="Remote"), where(registry="Plant", source="DCS")], ["P-101", "P-102", "S1.P101.PV"]),
        ([where(registry="Remote", id="lone"), where(registry="Plant", id="S1.*")], []),
    ],
)
def test_filters(bus, stocked, filters, ids):
    assert bus.ask(get_registry(*filters)).ids == ids


def test_a_property_filter_returns_all_properties_of_the_entries_it_selects(bus, stocked):
    [fields] = bus.ask(get_registry(where(property="Colour"))).entries.values()
    assert [name for name, _, _ in fields["properties"]] == ["Power", "Colour"]


@pytest.mark.parametrize(
    "condition, containers",
    [
        ({}, [("Bare",), ("Plant",), ("Plant", "Empty", "Site"), HOME, ("Remote",), REMOTE]),
        ({"registry": "Bare"}, [("Bare",)]),
        ({"category": "E.*"}, [("Plant",), ("Plant", "Empty", "Site"), HOME]),
        ({"category": ".*", "registry": "Bare"}, []),
        ({"id": ".*"}, [("Plant",), HOME, ("Remote",), REMOTE]),
        ({"property": "Power"}, [("Plant",), HOME]),
    ],
)
def test_empty_containers_are_returned_only_by_filters_that_stop_above_them(bus, stocked, condition, containers):
    assert [key for key, _ in bus.ask(get_registry(where(**condition))).objects if len(key) < 5] == containers


def test_results_are_in_byte_order(bus):
    names = ["b", "B", "a b", "a", "a-", "é", "Z", "泵", "10", "9"]
    bus.accept(process_registry(*(registry(*(category(*map(entry, names), id=c) for c in names), id=r) for r in names)))
    keys = [key for key, _ in bus.ask(get_registry()).objects]
    assert len(keys) == 1110 and keys == sorted(keys, key=lambda parts: [part.encode() for part in parts])


IDS = ["P", "P1", "P11", "P.1", "PX1", "P(1)", "P[1]", "P{2}", "a|b", "a", "^a$", "c\\d", "泵", "泵泵", "50%", "P*", "P_1"]


@pytest.mark.parametrize(
    "pattern, ids",
    [
        ("P1", ["P1"]),
        ("1", []),
        ("P1*", ["P", "P1", "P11"]),
        ("P1+", ["P1", "P11"]),
        ("P1?", ["P", "P1"]),
        ("P.1", ["P.1", "P11", "PX1", "P_1"]),
        ("P\\.1", ["P.1"]),
        ("P\\*", ["P*"]),
        ("c\\\\d", ["c\\d"]),
        ("\\a", ["a"]),
        ("P(1)", ["P(1)"]),
        ("P(.)", ["P(1)"]),
        ("P[1].?", ["P[1]"]),
        ("P{2}+", ["P{2}"]),
        ("a|b.*", ["a|b"]),
        ("^.$", ["^a$"]),
        (".", ["P", "a", "泵"]),
        ("泵+", ["泵", "泵泵"]),
        ("泵泵?", ["泵", "泵泵"]),
        ("5.%", ["50%"]),
        ("P_.", ["P_1"]),
        (".*\\d.*", ["c\\d"]),
    ],
)
def test_wildcards(bus, pattern, ids):
    bus.accept(create(*map(entry, IDS)))
    assert bus.ask(get_registry(where(id=pattern))).ids == ids


def test_a_dot_does_not_match_a_newline(bus):
    bus.accept(create(entry("broken", name="two\nlines"), entry("whole", name="two lines"), dialect="ws-cir"))
    assert bus.ask(get_registry(where(name="two.lines"), dialect="ws-cir")).ids == ["whole"]
    assert bus.ask(get_registry(where(name="two.*"), dialect="ws-cir")).ids == ["whole"]
    assert bus.ask(get_registry(where(name="two\n.*"), dialect="ws-cir")).ids == ["broken"]


def test_names_longer_than_their_index_entry_are_told_apart(bus):
    start = "泵" * 120
    bus.accept(create(entry("a", name=start + "a"), entry("b", name=start + "b"), entry("c", name=start)))
    assert bus.ask(get_registry(where(name=start + "b"))).ids == ["b"]
    assert bus.ask(get_registry(where(name=start + ".+"))).ids == ["a", "b"]


@pytest.mark.parametrize(
    "pattern, meant", [("*pump", ".*pump"), ("a**", "a.*"), ("?x", ".x"), ("+24V", "\\+24V"), ("c\\", "c\\\\")]
)
def test_a_malformed_pattern_is_refused_with_what_was_probably_meant(bus, pattern, meant):
    for request in get_registry(where(name=pattern)), get_by_cirid(cirid(1), [pattern]):
        [(reason, text)] = bus.ask(request).errors
        assert reason == "InvalidValue" and f'did you mean "{meant}"' in text


@pytest.mark.parametrize(
    "keys, targets, ids",
    [
        ([key("P-101", "DCS")], [], ["10004711", "P-101", "S1.P101.PV"]),
        ([key("P-101", "DCS")], ["Hist.*"], ["P-101", "S1.P101.PV"]),
        ([key("P-101", "DCS")], ["ERP", "Historian"], ["10004711", "P-101", "S1.P101.PV"]),
        (
            [key("P-101", "DCS"), key("P-101", "DCS"), key("10004711"), key("P-102", "DCS")],
            ["none"],
            ["10004711", "P-101", "P-102"],
        ),
        ([key("gone"), key("P-101", "DCS", ("Nowhere", "x", "y")), key("P-10.", "DCS")], [], []),
    ],
)
def test_equivalent_entries(bus, stocked, keys, targets, ids):
    reply = bus.ask(get_equivalents(*keys, targets=targets))
    assert (reply.name, reply.ids) == ("ShowEquivalentEntries", ids)


def test_a_read_never_gives_an_entry_a_cirid(plant, bus, stocked):
    head = plant.head()
    assert [(name, fields["cirid"]) for name, fields in bus.ask(get_equivalents(key("lone"))).entries.items()] == [
        (key("lone"), None)
    ]
    assert plant.head() == head


@pytest.mark.parametrize(
    "wanted, targets, ids",
    [
        (cirid(1).upper(), [], ["10004711", "P-101", "S1.P101.PV"]),
        (cirid(1), ["D.S", "ERP"], ["10004711", "P-101"]),
        (cirid(5), [], []),
        ("no UUID", [], []),
        (".*", [], []),
    ],
)
def test_entries_by_cirid(bus, stocked, wanted, targets, ids):
    reply = bus.ask(get_by_cirid(wanted, targets), "cir.queries")
    assert (reply.name, reply.ids) == ("ShowEntriesByCIRID", ids)


@pytest.mark.parametrize(
    "verb",
    [
        "<oa:Get/>",
        '<oa:Get maxItems="1" recordSetStartNumber="2"><oa:Expression>/*</oa:Expression></oa:Get>',
        '<oa:Process acknowledgeCode="Never"/>',
    ],
)
def test_every_form_of_the_get_verb_is_answered_in_full(bus, stocked, verb):
    assert bus.ask(get_registry(verb=Xml(verb))).ids == ALL


def test_a_lookup_may_have_a_large_result_and_keeps_its_place_in_the_queue(bus):
    bus.accept(create(*(entry(f"e{n}", cirid=cirid(1), descriptions=["x" * 300]) for n in range(2000))))
    for request in get_by_cirid(cirid(1)), create(entry("later", cirid=cirid(1))), get_by_cirid(cirid(1)):
        bus.publish(request)
    before, command, after = bus.settle()
    assert (len(before.ids), len(after.ids)) == (2000, 2001) and "cir-duplicate" not in command.headers
