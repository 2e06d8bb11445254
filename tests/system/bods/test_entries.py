"""GetEntries, and the options pageSize, after and wildcards."""
import decimal
import functools
import itertools

import pytest

from harness import bods
from harness.bods import (
    category,
    cirid,
    create,
    entry,
    get_entries,
    get_registry,
    key,
    prop,
    registry,
    tag,
    test,
    value,
    where,
)
from harness.criteria import RandomCriteria, converted, values_of
from harness.model import Model, in_order
from harness.random_bods import RandomBods


def sorted_by(entries, operand, descending):
    firsts = {name: (values_of(name, fields, operand) or [None])[0] for name, fields in entries}
    having = sorted(
        (item for item in entries if firsts[item[0]] is not None), key=lambda item: firsts[item[0]], reverse=descending
    )
    return having + [item for item in entries if firsts[item[0]] is None]


def check_aggregates(bus, xml, operand, entries):
    values = [held for item in entries for held in values_of(*item, operand)]
    functions = ["count", "minimum", "maximum"] + ["sum", "average"] * (operand.get("as") == "number")
    asked = [tag("Aggregate", function="count"), *(tag("Aggregate", function=name, **operand) for name in functions)]
    total, count, *others = (found.get("value") for found in bus.accept(get_entries(xml, more=asked)).each("Aggregate"))
    assert (int(total), int(count)) == (len(entries), len(values))
    expected = [min(values, default=None), max(values, default=None)]
    if operand.get("as") == "number":
        expected += [sum(values), round(sum(values) / len(values), 15) if values else None]
    assert [text if text is None else converted(text, operand.get("as")) for text in others] == expected


@pytest.mark.parametrize("seed", range(2))
def test_random_conditions_agree_with_the_model(plant, bus, seed):
    decimal.getcontext().prec = 50
    requests = RandomBods(seed, model := Model())
    while len(model.entries()) < 80:
        bod, *call = requests.create()
        bus.ask(bod)
        model.run(*call)
        model.adopt_cirids(plant.everything().entries)
    criteria, selective = RandomCriteria(requests), 0
    for _ in range(200):
        xml, decide = criteria.criterion()
        expected = in_order(item for item in model.entries().items() if decide(*item))
        assert list(bus.accept(get_entries(xml)).entries.items()) == expected, xml
        selective += 0 < len(expected) < len(model.entries())

        operand, descending, offset, count = (
            criteria.operand(),
            requests.random.random() < 0.5,
            requests.random.randrange(4),
            requests.random.randrange(25),
        )
        check_aggregates(bus, xml, operand, expected)
        sort = requests.random.choice([[], [tag("Sort", order="descending" if descending else None, **operand)]])
        pages = bus.pages(functools.partial(get_entries, xml, more=sort, offset=offset, count=count), 10)
        ordered = sorted_by(expected, operand, descending) if sort else expected
        assert [item for page in pages for item in page.entries.items()] == ordered[offset : offset + count], (
            xml,
            sort,
        )
    assert selective > 70


@pytest.fixture
def pumps(bus):
    bus.accept(
        bods.process_registry(
            registry(
                category(
                    entry(
                        "4711",
                        "ERP",
                        prop("Power", value(" 55 ", unit="kW")),
                        prop("Colour", "red"),
                        prop("Built", "2019-03-01+02:00"),
                        cirid=cirid(1),
                    ),
                    entry("4712", "ERP", prop("Power", "n/a", "1E1"), prop("Built", "2019-02-30")),
                    uri="http://rdl.example/Pump",
                )
            ),
            registry(
                category(entry("P-101", "DCS", cirid=cirid(1)), entry("S1.PV", "Historian", cirid=cirid(1)), id="Tags"),
                id="Remote",
            ),
        )
    )


def test_values_that_are_no_number_or_time_pass_no_test(bus, pumps):
    assert bus.ask(get_entries(test(property="Power", as_="number", is_="notEqual", value="55"))).ids == ["4712"]
    assert bus.ask(get_entries(test(property="Built", as_="time", is_="less", value="2019-03-01"))).ids == ["4711"]


def test_a_choice_of_properties(bus, pumps):
    def names(*more, **attributes):
        [fields] = bus.ask(
            get_entries(test(field="IDInSource", value="4711"), more=more, **attributes)
        ).entries.values()
        return [name for name, _, _ in fields["properties"]]

    assert names(tag("Select", "Built"), tag("Select", "Power"), tag("Select", "Other")) == ["Power", "Built"]
    assert (names(properties="none"), len(names(properties="all"))) == ([], 3)


def test_equivalents_with_no_registry_or_category_given(bus, pumps):
    named = test(field="IDInSource", value="P-101"), test(field="SourceID", value="DCS")
    assert bus.ask(get_entries(*named, equivalents=True)).ids == ["4711", "P-101", "S1.PV"]
    assert bus.ask(get_entries(*named, equivalents=True, more=[tag("TargetSourceID", "E.*")])).ids == ["4711", "P-101"]


def test_the_reference_uri_is_searchable_and_seen_only_in_extension_replies(bus, pumps):
    bus.accept(bods.change(entry("4712")))
    reply = bus.ask(get_entries(test(field="ISO15926ReferenceURI", is_="like", value=".*Pump")))
    assert (reply.ids, reply.text("ISO15926ReferenceURI")) == (["4711", "4712"], "http://rdl.example/Pump")
    assert b"ISO15926" not in bus.ask(get_registry()).body + bus.ask(get_registry(options={})).body
    assert bus.ask(bods.process_registry(registry(category(uri="urn:x")), dialect="ws-cir")).reasons == [
        "SchemaViolation"
    ]


@pytest.mark.parametrize(
    "request_bod, message",
    [
        (get_entries(test(value="x")), "either the attribute field or property"),
        (get_entries(test(field="Name", property="p", value="x")), "either"),
        (get_entries(test(field="Name")), "attribute value"),
        (get_entries(test(field="Name", is_="present", value="x")), "takes no value"),
        (get_entries(test(field="Name", part="unit", value="x")), "part is for a property"),
        (get_entries(test(property="p", as_="number", value="1,5")), '"1,5"'),
        (get_entries(test(property="p", as_="time", value="1.3.2026")), '"1.3.2026"'),
        (get_entries(test(property="p", is_="like", value="*x")), 'did you mean ".*x"'),
        (get_entries(test(field="Colour", value="x")), "IDInSource"),
        (get_entries(more=[tag("Aggregate", function="sum")]), "either"),
        (get_entries(more=[tag("Aggregate", function="count")], count=1), "do not apply"),
        (get_entries(more=[tag("TargetSourceID", "x")]), "equivalents"),
        (get_entries(*[test(field="Name", value="x")] * 1001), "limit of 1000"),
        (get_entries(options={"after": "00"}), "token"),
        (get_entries(options={"pageSize": 0}), "pageSize"),
    ],
    ids=lambda given: given[:25] if " xmlns" not in given else "",
)
def test_a_query_that_makes_no_sense_says_why(bus, request_bod, message):
    assert message in bus.ask(request_bod).errors[0][1]


@pytest.mark.parametrize(
    "syntax, pattern, ids",
    [
        ("glob", "P*", ["P", "P*", "P.1", "P11"]),
        ("glob", "P%", ["P*", "P.1", "P11"]),
        ("glob", "P?", ["P", "P*"]),
        ("glob", "P.1", ["P.1"]),
        ("glob", "*1", ["P.1", "P11"]),
        ("glob", "P\\*", ["P*"]),
        ("none", "P*", ["P*"]),
        ("none", "*\\", []),
        ("regex", "P*", ["P"]),
    ],
)
def test_wildcard_syntaxes(bus, syntax, pattern, ids):
    bus.accept(create(*(entry(name, name, cirid=cirid(1)) for name in ["P", "P*", "P.1", "P11"])))
    options = {"wildcards": syntax}
    for request in (
        get_registry(where(id=pattern), options=options),
        bods.get_by_cirid(cirid(1), [pattern], options=options),
        get_entries(test(field="IDInSource", is_="like", value=pattern), options=options),
    ):
        assert bus.ask(request).ids == ids


QUERIES = {
    "everything": get_registry,
    "by prefix": functools.partial(get_registry, where(id="e1.*"), where(id="e.*2"), where(id="e3")),
    "by name": functools.partial(get_registry, where(name="n.*")),
    "equivalents": functools.partial(bods.get_equivalents, key("e1")),
    "by CIRID": functools.partial(bods.get_by_cirid, cirid(1)),
    "entries": get_entries,
    "sorted": functools.partial(get_entries, more=[tag("Sort", field="Name", order="descending")]),
}


@pytest.mark.parametrize("name", QUERIES)
@pytest.mark.parametrize("size", [1, 7])
def test_pages_neither_skip_nor_repeat_under_concurrent_writes(bus, name, size):
    entries = [entry(f"e{n}", source, cirid=cirid(1), name=f"n{n % 5}") for n in range(13) for source in ("DCS", "ERP")]
    bus.accept(
        bods.process_registry(
            registry(category(*entries), category(id="Empty"), category(*entries[:6], id="Tags"), descriptions=["d"]),
            registry(id="Plant 2"),
            registry(category(*entries[:3]), id="Remote"),
            registry(id="A"),
        )
    )
    whole, turns = bus.ask(QUERIES[name](options={})), itertools.count()

    def disturb():
        turn = next(turns)
        bus.ask(create(entry(f"e{turn}a", cirid=cirid(1), name="n")))
        bus.ask(bods.cancel_entries(key(f"e{12 - turn}")) if turn != 3 else bods.cancel_registry("Remote"))
        bus.ask(bods.change(entry(f"e{9 - turn}", "DCS", name="changed", cirid=cirid(2))))

    pages = list(bus.pages(QUERIES[name], size, disturb))
    assert [item for page in pages for item in page.entries.items()] == list(whole.entries.items())
    assert dict(item for page in pages for item in page.objects) == dict(whole.objects)
    assert {page.result["position"] for page in pages} == {whole.result["position"]}
    assert len(pages) > 1 and all(page.objects and len(page.entries) <= size for page in pages)


def test_also_must_hold_of_the_same_value(site):
    site.serve()
    site.bus.accept(
        bods.create(
            bods.entry("within", "ERP", bods.prop("Speed", "5")),
            bods.entry("around", "ERP", bods.prop("Speed", "1", "9")),
        )
    )
    low, high = {"is": "atLeast", "value": "4"}, {"is": "atMost", "value": "6"}
    speed = {"property": "Speed", "as": "number"}

    def ask(*criteria):
        return site.bus.ask(bods.get_entries(*criteria))

    assert sorted(ask(bods.tag("Test", **speed, **low), bods.tag("Test", **speed, **high)).ids) == ["around", "within"]
    assert ask(bods.tag("Test", bods.tag("Also", **high), **speed, **low)).ids == ["within"]
    assert ask(bods.tag("Test", bods.tag("Also", **high | {"value": "six"}), **speed, **low)).reasons == [
        "InvalidValue"
    ]
