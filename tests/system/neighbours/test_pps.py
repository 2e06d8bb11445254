"""OASIS PPS. A test's name or id ends in the section of Part 2 whose examples it restates."""
import concurrent.futures
import itertools

import pytest

from harness import bods
from harness.bods import cirid, entry, prop
from harness.gateway import Gateway
from harness.neighbours import PPS, PPS_FINAL, PPS_NAMESPACES, Pps, document, message, parsed, shape
from harness.waiting import wait_for

ALL = '<Selection type="All"/>'


def values(kind, *texts, **attributes):
    return "".join(bods.tag(kind, value=text, **attributes) for text in texts)


def spec(type, kind, *texts, **attributes):
    return f'<Spec type="{type}">{values(kind, *texts, **attributes)}</Spec>'


def named(name, *content, **attributes):
    return bods.tag("Property", *map(bods.Xml, content), name=name, **attributes)


def where(name, kind, text, condition=None, **more):
    return f"<Condition>{named(name, values(kind, text, condition=condition, **more))}</Condition>"


def selection(*content, **attributes):
    return bods.tag("Selection", *map(bods.Xml, content), **attributes)


def values_of(pps, id, type):
    shown = pps.do("Get", f'<Condition id="{id}"/>', selection(named(type)))
    return [one.get("value") for one in shown.iterfind("Item/Spec/*")]


@pytest.fixture
def pps(gateway):
    client = Pps(gateway)
    client.do(
        "Add",
        '<Item id="P1" name="Feed" parent="U2" lot="L7" key="k1">',
        spec("pps:color", "Char", "white") + spec("pps:price", "Qty", "900", unit="EUR"),
        spec("pps:child", "Char", "M1", "S1") + spec("pps:stock", "Qty", 5, 50) + "</Item>",
        '<Item id="P2" name="Reflux" parent="U1" lot="L7" description="Near the north gate">',
        spec("pps:color", "Char", "red")
        + spec("pps:price", "Qty", "2000", unit="EUR")
        + spec("pps:child", "Char", "M1"),
        spec("pps:check", "Time", "2026-03-31T23:00:00Z", "2026-04-02T00:00:00Z", "2026-05-01T00:00:00Z") + "</Item>",
        '<Item id="P3" name="Drain" parent="U1" lot="L8">',
        spec("pps:price", "Qty", "10000", unit="USD") + spec("pps:child", "Char", "S1") + "</Item>",
    )
    return client


def test_add_makes_entries_with_or_without_common_properties_and_ids_3_1(gateway, plant):
    pps, red = Pps(gateway), spec("pps:color", "Char", "red")
    confirm = pps.do("Add", *(f'<Item id="{n}" name="Pump {n}">{red}</Item>' for n in (1, 2)))
    assert "".join(map(shape, confirm)) == "<Item id=1/><Item id=2/>"
    three, made = pps.ids("Add", where("pps:color", "Char", "red"), '<Item id="3" name="Pump 3"/><Item/>')
    assert pps.ids("Get", where("pps:color", "Char", "red"), ALL) == sorted(["1", "2", three, made]) and len(made) == 36
    [row] = plant.rows("get", "--id", "3")
    assert (row["category"], row["category_source"], row["source"], row["name"]) == ("Pump", "PPS", "MES", "Pump 3")
    assert [(one["id"], one["data_type"]) for one in row["properties"]] == [("PPSElement", None), ("pps:color", "Char")]
    assert pps.refusal("Add", '<Item id="4"/><Item id="1"/>').startswith("010") and len(pps.ids("Get", ALL)) == 4


def test_an_object_comes_back_as_it_was_added_and_one_from_a_bod_as_a_resource(gateway, plant):
    home = dict(id="Pump", source="Site")
    pump = entry(
        "A", "MES", prop("Power", bods.value("55", unit="kW")), prop("Code", "007"), prop("name", "x"), cirid=cirid(1)
    )
    plant.bus.accept(bods.process_registry(bods.registry(bods.category(pump, entry("4711", cirid=cirid(1)), **home))))
    pps = Pps(gateway)
    order = '<Order id="B" name="a &amp; &lt;b>" description="two&#10;lines" parent="A" item="7">'
    pps.do("Add", order, spec("user:Due", "Time", "2026-04-01T00:00:00"), spec("plain", "Char", "12"), "</Order>")
    assert [shape(one) for show in pps.answers("Get", ALL) for one in show] == [
        "<Header count=1/>",
        "<Resource id=A><Spec type=Power><Qty value=55 unit=kW/></><Spec type=Code><Char value=007/></>"
        f"<Spec type=user:name><Char value=x/></><Spec type=user:cirid><Char value={cirid(1)}/></>"
        "<Spec type=user:equivalent.ERP><Char value=4711/></></>",
        "<Header count=1 offset=1/>",
        "<Order id=B name=a & <b> description=two\nlines parent=A item=7>"
        "<Spec type=user:Due><Time value=2026-04-01T00:00:00/></><Spec type=plain><Char value=12/></></>",
    ]
    assert shape(pps.do("Get", '<Condition id="A"/><Selection type="Typical"/>')[1]) == "<Resource id=A/>"
    assert [row["category_source"] for row in plant.rows("get", "--where", "Due")] == ["Site"]
    assert pps.ids("Get", where("user:equivalent.ERP", "Char", "4711"), ALL) == ["A"]
    assert pps.ids("Get", where("user:equivalent.ERP", "Char", "4712"), ALL) == []
    assert pps.ids("Get", where("user:cirid", "Char", cirid(1)), ALL) == ["A"]
    assert pps.ids("Get", '<Condition><Property name="user:equivalent.ERP"/></Condition>', ALL) == ["A"]


def test_an_empty_category_is_used_and_two_of_one_name_are_an_error(gateway, plant):
    plant.bus.accept(bods.process_registry(bods.registry(bods.category(id="Pump", source="Site"))))
    pps = Pps(gateway)
    pps.do("Add", '<Item id="1"/><Item id="2"/>')
    assert {row["category_source"] for row in plant.rows("get")} == {"Site"}
    plant.bus.accept(bods.process_registry(bods.registry(bods.category(id="Pump", source="Vendor"))))
    assert '006 the registry has several categories named "Pump"' in pps.refusal("Get", ALL)
    odd = Pps(gateway, "/pps/North%2FSouth/A%20B")
    assert odd.ids("Add", "<Lot id='1'/>") and plant.rows("get", "--source", "A B")[0]["registry"] == "North/South"


def test_a_property_is_set_inserted_updated_and_deleted_3_2(pps):
    def change(id, *content, **attributes):
        assert pps.ids("Change", f'<Condition id="{id}"/>', selection(*content, **attributes)) == [id]

    change("P1", named("pps:stock", values("Qty", 10)), type="Insert")
    assert values_of(pps, "P1", "pps:stock") == ["5", "50", "10"]
    change("P1", where("pps:stock", "Qty", 10, "GE"), named("pps:stock", values("Qty", 4)), type="Update")
    change("P1", where("pps:stock", "Qty", 99), named("pps:stock", values("Qty", 1)), type="Update")
    assert values_of(pps, "P1", "pps:stock") == ["5", "4", "4"]
    change("P1", where("pps:child", "Char", "M1"), type="Delete")
    change("P2", where("pps:check", "Time", "2026-04-02T00:00:00", "Max"), type="delete")
    assert (values_of(pps, "P1", "pps:child"), values_of(pps, "P2", "pps:check")) == (["S1"], ["2026-05-01T00:00:00Z"])

    change(
        "P2",
        named("pps:price", values("Qty", 7)),
        named("pps:name", value="New"),
        named("pps:lot", values("Char", "L9")),
    )
    change(
        "P2",
        *map(named, ["pps:description", "pps:parent", "pps:color", "pps:child", "pps:check", "none"]),
        type="Delete",
    )
    assert shape(pps.do("Get", '<Condition id="P2"/>', ALL)[1]) == (
        "<Item id=P2 name=New lot=L9><Spec type=pps:price><Qty value=7 unit=EUR/></></>"
    )


def test_change_and_remove_by_condition_are_one_command_each_3_3(pps, plant):
    head = plant.head()
    assert pps.ids("Change", where("pps:parent", "Char", "U1"), selection(named("user:Area", value="North"))) == [
        "P2",
        "P3",
    ]
    assert pps.refusal("Remove", '<Condition id="P1"/><Condition id="P9"/>').startswith('009 there is no object "P9"')
    assert pps.ids("Remove", where("pps:lot", "Char", "L7")) == ["P1", "P2"]
    assert pps.refusal("Remove", where("pps:lot", "Char", "L7")).startswith("009")
    assert [row["id"] for row in plant.rows("get", "--where", "Area=North")] == ["P3"] and plant.head() == head + 2


@pytest.mark.parametrize("action", ["Change", "Remove"])
def test_a_write_that_loses_a_race_reads_again(pps, plant, action):
    rival = bods.category(entry("P2", "MES", prop("lot", "L8")), id="Pump", source="PPS")
    edit = selection(named("pps:name", value="Chosen")) if action == "Change" else ""
    head = plant.head()
    with plant.session() as database, concurrent.futures.ThreadPoolExecutor() as threads:
        database.execute("SET search_path = cirbus; SELECT pg_advisory_lock(journal_lock())")
        waiting = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
        plant.bus.publish(bods.process_registry(bods.registry(rival), options={"onDuplicate": "update"}), "cir.bulk")
        wait_for(lambda: plant.sql(waiting) == [(1,)], "the rival to wait")
        answer = threads.submit(pps.ids, action, where("pps:lot", "Char", "L7"), edit)
        wait_for(lambda: plant.sql(waiting) == [(2,)], "the write to wait behind it")
        database.execute("SELECT pg_advisory_unlock(journal_lock())")
        assert answer.result() == ["P1"] and plant.bus.receive().outcome == "accepted"
    assert [row["name"] for row in plant.rows("get", "--id", "P2")] == ["Reflux"] and plant.head() == head + 3


@pytest.mark.parametrize(
    "conditions, expected",
    [
        pytest.param('<Condition id="P3"/><Condition id="P1"/><Condition id="P9"/>', "P1 P3", id="ids 5.1.1"),
        pytest.param(where("pps:color", "Char", "white"), "P1", id="a value 5.1.2"),
        pytest.param(where("pps:child", "Char", "M1"), "P1 P2", id="any of several 5.1.2"),
        pytest.param(where("pps:price", "Qty", 2000, "GE"), "P2 P3", id="a bound 5.1.2"),
        pytest.param(where("pps:price", "Qty", 2000, "GE", unit="EUR"), "P2", id="a unit"),
        pytest.param(where("pps:color", "Char", "red", "NE"), "P1", id="unequal"),
        pytest.param(where("pps:check", "Time", "2026-04-01T01:00:00+02:00", "LE"), "P2", id="a time"),
        *(
            pytest.param(
                bods.tag(
                    "Condition",
                    named("pps:stock", values("Qty", 10, condition="GT"), values("Qty", top, condition="LT")),
                ),
                expected,
                id=f"a range to {top} is of one value",
            )
            for top, expected in ((20, ""), (60, "P1"))
        ),
        pytest.param(
            f'<Condition>{named("pps:child", values("Char", "M1"))}{named("pps:child", value="S1")}</Condition>',
            "P1",
            id="both 5.1.3",
        ),
        pytest.param(where("pps:color", "Char", "red") + where("pps:lot", "Char", "L8"), "P2 P3", id="either 5.1.3"),
        pytest.param('<Condition wildcard="pps:description" value="north"/>', "P2", id="any text 5.1.4"),
        pytest.param('<Condition wildcard="pps:name" value="^Fe+d$|^.rain"/>', "P1 P3", id="anchors"),
        pytest.param(r'<Condition wildcard="pps:name" value="^eed|Re\.lux|flu$"/>', "", id="no match"),
        pytest.param("", "P1 P2 P3", id="all 5.2.1"),
    ],
)
def test_conditions(pps, conditions, expected):
    assert pps.ids("Get", conditions, ALL) == expected.split()


def test_selecting_sorting_and_paging_5_2_2_and_5_2_3_and_5_4_2(pps):
    shown = pps.do("Get", selection(named("pps:key"), named("pps:name"), named("pps:color"), count=1))
    assert shape(shown[1]) == "<Item id=P1 name=Feed key=k1><Spec type=pps:color><Char value=white/></></>"
    assert pps.ids("Get", selection(named("pps:parent", sort="Asc"), named("pps:name", sort="Asc"))) == [
        "P3",
        "P2",
        "P1",
    ]
    assert pps.ids("Get", selection(named("pps:price", sort="Disc"))) == ["P3", "P2", "P1"]
    assert pps.ids("Get", selection(named("pps:lot", sort="Desc"))) == ["P3", "P1", "P2"]
    header, item = pps.do("Get", selection(named("pps:id", sort="Desc"), offset=1, count=1))
    assert (header.get("count"), header.get("offset"), shape(item)) == ("1", "1", "<Item id=P2/>")
    assert pps.ids("Get", ALL, '<Header count="5" offset="2"/>') == ["P3"] and pps.ids("Get") == []


def test_calculations_come_in_the_header_5_2_4_and_5_5_1(pps):
    def results(*content):
        header, *objects = pps.do("Get", *content)
        return [one.get("value") for one in header.iterfind("Property[@calc]/*")], header.get("count"), len(objects)

    total = named("pps:price", calc="sum", display="PRICE")
    assert results(where("pps:lot", "Char", "L7"), selection(total), ALL) == (["2900"], "2", 2)
    assert results(selection('<Property calc="Count"/>')) == (["3"], "0", 0)
    asked = [named("pps:price", calc=calc) for calc in ("Ave", "Min", "Max")]
    found, *_ = results(
        selection(*asked, named("pps:name", calc="Max"), named("pps:check", calc="Min"), named("none", calc="Max"))
    )
    assert [float(one) for one in found[:3]] == [4300, 900, 10000] and found[3] == "Reflux"
    assert found[4].startswith("2026-03-31T23:00:00") and len(found) == 5
    assert shape(pps.do("Get", selection(total))[0][0]).startswith(
        "<Property type=Selection name=pps:price calc=sum display=PRICE>"
    )


def test_some_values_of_a_multiple_property_5_3(pps):
    bounds = [
        named("pps:check", values("Time", f"2026-0{month}-01T00:00:00", condition=c))
        for month, c in ((4, "GE"), (5, "LT"))
    ]
    april = selection(named("pps:check"), "<Condition>", *bounds, "</Condition>")
    assert shape(pps.do("Get", '<Condition id="P2"/>', selection(named("pps:id"), named("pps:name")), april)[1]) == (
        "<Item id=P2 name=Reflux><Spec type=pps:check><Time value=2026-04-02T00:00:00Z/></></>"
    )


def test_the_header_s_own_question_5_4_1_and_5_5_2(pps):
    assert [shape(one) for one in pps.do("Get", f'<Header id="P1">{named("pps:name", type="Target")}</Header>')] == [
        "<Header count=0 id=P1><Property type=Target name=pps:name><Char value=Feed/></></>"
    ]
    pps.do("Add", f'<Resource id="U1" name="Unit">{spec("pps:price", "Qty", 5)}</Resource>', name="Unit")
    header = f'<Header title="Parts" id="U1" class="Unit">{named("pps:name")}{named("pps:price")}</Header>'
    shown = pps.do(
        "Get", f'<Condition>{named("pps:parent", value="U1")}</Condition>', selection(named("pps:name")), header
    )
    assert "".join(map(shape, shown)) == (
        "<Header count=2 id=U1 class=Unit title=Parts><Property type=Target name=pps:name><Char value=Unit/></>"
        "<Property type=Target name=pps:price><Qty value=5/></>"
        "<Property type=Condition name=pps:parent><Char value=U1/></>"
        "<Property type=Selection name=pps:name/></><Item id=P2 name=Reflux/><Item id=P3 name=Drain/>"
    )
    assert pps.refusal("Get", '<Header id="P9"/>').startswith("009")


P1 = '<Condition id="P1"/>'
REFUSALS = {
    "a part list 3.2.2": (
        "007",
        "Add",
        '<Item id="9"><Compose type="pps:child" item="M1"><Qty value="1"/></Compose></Item>',
    ),
    "a price 5.2.4": ("007", "Add", '<Order id="9"><Price><Qty value="1" unit="USD"/></Price></Order>'),
    "a bare quantity 5.5.1": ("007", "Add", '<Order id="9"><Qty value="1"/></Order>'),
    "a description with a type": ("007", "Add", '<Lot id="9"><Description type="a" value="b"/></Lot>'),
    "a description with two texts": ("007", "Add", '<Lot id="9"><Description value="a">b</Description></Lot>'),
    "mixed kinds": ("007", "Add", '<Lot id="9"><Spec type="a"><Qty value="1"/><Char value="x"/></Spec></Lot>'),
    "another property of a record 3.2.2": (
        "007",
        "Change",
        P1 + selection(where("pps:child", "Char", "M1"), named("pps:child-value", values("Qty", 4)), type="Update"),
    ),
    "two properties of a record 5.3": (
        "007",
        "Get",
        ALL + selection(named("pps:check"), named("pps:result"), where("pps:check", "Time", "2026-01-01", "GE")),
    ),
    "a notification 4.1": ("007", "Notify", '<Header count="1"/><Order id="9"/>'),
    "a version": ("007", "Get", '<Condition id="P1" version="Earliest"/>'),
    **{
        f"the pattern {one}": ("007", "Remove", f'<Condition wildcard="pps:id" value="{one}"/>')
        for one in r"P[12] \d (P) P{1} P*? P$1 *".split()
    },
    "a misspelt attribute 4.2.1": ("006", "Remove", '<Condition><Property name="pps:lot" vaue="L7"/></Condition>'),
    "no condition": ("006", "Remove", ""),
    "no selection": ("006", "Change", P1),
    "no number": ("006", "Get", where("pps:price", "Qty", "many")),
    "no object": ("006", "Add", ""),
    "an object in a Get": ("006", "Get", '<Item id="P1"/>'),
    "a long identifier": ("006", "Add", f'<Item id="{"x" * 1001}"/>'),
    "no such action": ("006", "Merge", ""),
    **{
        f"writing {one}": ("008", "Change", P1 + selection(named(one, value="x")))
        for one in ("pps:id", "user:cirid", "user:equivalent.ERP")
    },
}


def test_what_is_not_offered_or_is_wrong_is_refused_and_changes_nothing(pps, plant):
    head = plant.head()
    assert {name: pps.refusal(*asked)[:3] for name, (_, *asked) in REFUSALS.items()} == {
        name: code for name, (code, *_) in REFUSALS.items()
    }
    for type, content in ("Start", [document("Remove", P1)]), ("Commit", []), ("Cancel", [document("Sync", event="E")]):
        [[error]] = pps.post(message(*content, type=type))
        assert error.get("code") == "007"
    assert plant.head() == head


def test_each_document_is_its_own_transaction_and_is_confirmed_as_asked_2_4(pps):
    def outcomes(confirm, id, status=200):
        documents = document("Add", f'<Item id="{id}"/>'), document("Add", '<Item id="P1"/>'), document("Get", P1, ALL)
        return [(one.get("action"), one[0].tag) for one in pps.post(message(*documents, confirm=confirm), status)]

    assert outcomes("Always", "A") == [("Confirm", "Item"), ("Confirm", "Error"), ("Show", "Header")]
    assert outcomes("OnError", "B") == [("Confirm", "Error"), ("Show", "Header")]
    assert outcomes("Never", "C", 202) == [] and pps.ids("Get", ALL)[:3] == ["A", "B", "C"]


def test_a_retry_with_its_key_repeats_no_document(pps):
    insert = document("Change", P1, selection(named("pps:stock", values("Qty", 1)), type="Insert"))
    body = message(insert, document("Add", "<Item/>"), document("Remove", '<Condition id="P2"/>'), insert)
    key = {"Idempotency-Key": bods.cirid(id(pps) % 10**9)}
    first, again = ([shape(one[0]) for one in pps.post(body, headers=key)] for _ in range(2))
    assert first == again and "Error" not in str(first) and pps.response.headers["cir-duplicate"] == "true"
    assert values_of(pps, "P1", "pps:stock") == ["5", "50", "1", "1"] and len(pps.ids("Get", ALL)) == 3


def test_a_sync_is_confirmed_and_notified_on_its_response_4_2(pps, gateway):
    sync = message(document("Sync", where("pps:lot", "Char", "L7"), event="E01"))
    with gateway.session() as session, session.post(gateway.url + pps.path, sync, stream=True, timeout=60) as response:
        messages = (parsed(line, PPS) for line in response.iter_lines() if line)

        def next_document():
            [[one]] = root = next(messages)
            assert (root[0].get("id"), one.get("event")) == ("t1", "E01")
            return one.get("action"), one.get("option"), [shape(part) for part in one]

        assert next_document() == ("Confirm", None, ["<Item id=P1/>", "<Item id=P2/>"])
        pps.do("Change", '<Condition id="P3"/>', selection(named("pps:name", value="Not watched")))
        pps.do("Add", f'<Item id="P4" lot="L7">{spec("pps:done", "Qty", 200)}</Item>')
        added = "<Item id=P4 lot=L7><Spec type=pps:done><Qty value=200/></></>"
        assert next_document() == ("Notify", None, ["<Header count=1/>", added])
        pps.do("Remove", P1)
        assert next_document() == ("Notify", "Removed", ["<Header count=1/>", "<Item id=P1/>"])


def test_a_sync_ends_with_a_word_when_the_gateway_stops(pps, plant):
    gateway = Gateway(plant)
    with gateway.session() as session:
        response = session.post(gateway.url + pps.path, message(document("Sync"), confirm="Never"), stream=True)
        gateway.program.stop()
        [[[error]]] = parsed(response.content.strip(), PPS)
    assert error.get("code") == "003"


def test_a_get_of_several_pages(gateway):
    pps = Pps(gateway)
    ids = [f"{n:04}" for n in range(1100)]
    assert pps.ids("Add", *(f'<Item id="{id}"/>' for id in ids)) == ids == pps.ids("Get", ALL)
    assert pps.ids("Get", selection(type="All", offset=10, count=600)) == ids[10:610]


@pytest.mark.parametrize("namespace", PPS_NAMESPACES)
def test_answers_and_refusals_are_in_the_request_s_namespace(gateway, namespace):
    pps = Pps(gateway, namespace=namespace)
    sync = message(document("Sync"), namespace=namespace)
    with gateway.session() as session, session.post(gateway.url + pps.path, sync, stream=True, timeout=60) as response:
        actions = (parsed(line, namespace)[0][0].get("action") for line in response.iter_lines() if line)
        assert next(actions) == "Confirm"
        assert pps.ids("Add", '<Item id="P1"/>') == pps.ids("Get", ALL) == ["P1"]
        assert next(actions) == "Notify"
    assert pps.refusal("Add", '<Item id="P1"/>').startswith("010")

    get = message(document("Get", ALL), namespace=namespace)
    refusals = [
        pps.post(get[:-5], 400),
        pps.post(get.replace("Pump", "\0"), 400),
        pps.post(get.encode("utf-16-le")[:-1], 400),
        pps.post(get.encode("utf-16-be")[:-1], 400),
        pps.post(get.replace("Document", "Dokument"), 400),
        pps.post(get.replace("</Message>", "<ImplementProfile/></Message>"), 501),
        pps.post(message(*[document("Get")] * 10_001, namespace=namespace), 413),
    ]
    assert [error.get("code") for [[error]] in refusals] == ["006"] * 5 + ["007", "004"]


def test_an_unknown_namespace_is_refused_with_those_that_are_known(gateway):
    [[error]] = Pps(gateway).post(message(document("Get", ALL), namespace="urn:other"), 400)
    assert PPS_FINAL in error.get("description")


MIXED = '<Item id="A" n="3"/><Resource id="B" n="2"/><Item id="C" n="1"/><Item id="D" n="0"/><Lot id="E" n="4"/>'


def contents(documents):
    """Each Document as its objects' element, and their ids."""
    found = []
    for one in documents:
        objects = [part for part in one if part.tag != "Header"]
        [kind] = {part.tag for part in objects}
        assert all(header.get("count") == str(len(objects)) for header in one.iterfind("Header"))
        found.append(f"{kind} " + "".join(part.get("id") for part in objects))
    return found


def test_a_show_holds_objects_of_one_kind_and_keeps_their_order_and_pages(gateway):
    pps = Pps(gateway)
    pps.answers("Add", MIXED)
    assert contents(pps.answers("Get", ALL)) == ["Item ACD", "Resource B", "Lot E"]
    pages = [contents(pps.answers("Get", selection(type="All", count=2, offset=start))) for start in (0, 2, 4)]
    assert pages == [["Item A", "Resource B"], ["Item CD"], ["Lot E"]]

    by_number = named("n", sort="Asc")
    assert contents(pps.answers("Get", selection(by_number))) == ["Item DC", "Resource B", "Item A", "Lot E"]
    page = pps.answers("Get", selection(by_number, named("n", calc="Sum"), offset=1, count=3))
    assert contents(page) == ["Item C", "Resource B", "Item A"]
    assert [show[0].get("offset") for show in page] == ["1", "2", "3"]
    assert [show.xpath("Header/Property[@calc]/Qty/@value") for show in page] == [["10"], [], []]


def test_a_confirm_and_a_notify_hold_objects_of_one_kind(gateway):
    pps, expected = Pps(gateway), ["Item ACD", "Resource B", "Lot E"]
    assert contents(pps.answers("Add", MIXED)) == expected
    sync = message(document("Sync"))
    with gateway.session() as session, session.post(gateway.url + pps.path, sync, stream=True, timeout=60) as response:
        documents = (one for line in response.iter_lines() if line for one in parsed(line, PPS)[0])
        assert contents(itertools.islice(documents, 3)) == expected
        assert contents(pps.answers("Change", "<Condition/>", selection(named("pps:name", value="New")))) == expected
        assert contents(itertools.islice(documents, 3)) == expected
        assert contents(pps.answers("Remove", "<Condition/>")) == expected
        removals = list(itertools.islice(documents, 3))
    assert contents(removals) == expected
    assert {(one.get("action"), one.get("option")) for one in removals} == {("Notify", "Removed")}


def test_the_documents_around_sorted_objects_count_towards_the_size_limit(plant):
    gateway = Gateway(plant, "--http-max-body", "16KiB")
    pps = Pps(gateway)
    pps.answers("Add", *(f'<Item id="{n}a"/><Lot id="{n}b"/>' for n in range(10)))
    title = f'<Header title="{"x" * 1000}"/>'
    assert len(pps.answers("Get", selection(named("pps:id")), title)) == 2
    assert pps.refusal("Get", selection(named("pps:id", sort="Asc")), title).startswith("004")
    gateway.program.stop()


def test_a_description_is_an_attribute_or_an_element(gateway, plant):
    pps = Pps(gateway)
    pps.do(
        "Add",
        '<Item id="1" description="Gasket"/><Item id="2"><Description value="Gasket"/></Item>',
        '<Item id="3"><Description>Gasket</Description></Item><Item id="4"><Description value=""/></Item>',
        '<Item id="5" description="Gasket"><Description value="Gasket"/><Description value="Dichtung"/></Item>',
    )
    assert [one.get("description") for one in pps.do("Get", ALL)[1:]] == ["Gasket", "Gasket", "Gasket", None, "Gasket"]
    stored = plant.everything().xml.xpath("//*[local-name() = 'Entry'][*[1] = '5']/*[local-name() = 'Description']")
    assert [one.text for one in stored] == ["Gasket", "Dichtung"]
