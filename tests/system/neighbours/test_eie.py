"""CygNet EIE's operations, with each of their description's examples restated."""
import datetime

import pytest

from harness import bods
from harness.bods import cirid, entry, prop, tag
from harness.neighbours import Eie, shape

NOW = datetime.datetime.now(datetime.timezone.utc)


def key(number=None, **more):
    return tag("Key", tag("Number", number), *(tag(name, text) for name, text in more.items()))


def keys(*all):
    return tag("KeyList", *all)


def export(*names, element="AttrsToExport"):
    return tag(element, *map(tag, names))


def single(name, compare, text, qualify=None, **more):
    return tag("SingleExpr", tag(name, text), compare=compare, qualify=qualify, **more)


def pump(number, **values):
    return tag("Pump", key(number), *(tag(name.replace("__", "."), text) for name, text in values.items()))


def put(site, *entries, **options):
    category = bods.category(*entries, id="Pump", source="Site")
    site.bus.accept(bods.process_registry(bods.registry(category), options={"onDuplicate": "update", **options}))


def time_of(site):
    return site.rows("history", "--since", site.head())[0]["time"]


@pytest.fixture
def eie(gateway, plant):
    def scada(number, days, *more, **fields):
        checked = prop("Seal.Timestamp", (NOW - datetime.timedelta(days=days)).isoformat())
        return entry(number, "SCADA", prop("Skid", "7"), prop("Meter", f"M{number}"), checked, *more, **fields)

    pressure = prop("Seal.Value", bods.value("20", unit="bar"))
    put(
        plant,
        scada("999", 1, pressure, descriptions=["Feed"], cirid=cirid(1)),
        scada("1002", 2, pressure, prop("Rated power", "55", "60")),
        scada("1003", 9),
        entry("4711", cirid=cirid(1)),
    )
    return Eie(gateway)


def numbers(answer):
    return [one.text for one in answer.iterfind("Objects/Pump/Key/Number")]


def test_objects_by_their_keys(eie):
    wanted = keys(key("999", Skid="7", Meter="M999"), key(Skid="7", Meter="M1002"), key(**{"Equivalent.ERP": "4711"}))
    [objects] = eie.do("GetObjects", wanted, export("Number", "Description", "Equivalent.ERP"))
    assert [shape(one) for one in objects] == [
        "<Pump><Key><Number>999</><Skid>7</><Meter>M999</></>"
        "<Number>999</><Description>Feed</><Equivalent.ERP>4711</></>",
        "<Pump><Key><Skid>7</><Meter>M1002</></><Number>1002</><Description/><Equivalent.ERP/></>",
        "<Pump><Key><Equivalent.ERP>4711</></><Number>999</><Description>Feed</><Equivalent.ERP>4711</></>",
    ]


def test_with_no_list_of_attributes_all_come(eie):
    first, second = eie.do("GetObjects", keys(key("999"), key("1002")))[0]
    assert [
        one.tag for one in first
    ] == "Key Number Description CIRID Skid Meter Seal.Timestamp Seal.Value Equivalent.ERP".split()
    assert [one.text for one in second.iterfind("Rated_x0020_power")] == ["55", "60"]


RECENT = single("Seal.Timestamp", "GT", "d-4 H=0 M=0 S=0", "Timestamp")
HIGH = single("Number", "GT", "1001", "NumericInteger")


@pytest.mark.parametrize(
    "filter, expected",
    [
        (tag("MultiExpr", RECENT, HIGH, operator="AND", inverse="false"), "1002"),
        (tag("MultiExpr", RECENT, HIGH, operator="AND", inverse="true"), "1003 999"),
        (tag("MultiExpr", single("Meter", "EQ", "M1003"), tag("MultiExpr", RECENT, HIGH), operator="OR"), "1002 1003"),
        (single("Number", "GT", "1002"), "1003 999"),
        (single("Rated_x0020_power", "GE", "60", "NumericFloat", inverse="true"), "1003 999"),
        (single("Equivalent.ERP", "EQ", "4711"), "999"),
        (bods.Xml(""), "1002 1003 999"),
    ],
)
def test_objects_by_a_filter(eie, filter, expected):
    assert numbers(eie.do("GetObjects", tag("AttrFilter", filter), export("Number"))) == expected.split()


def test_a_point_in_time(eie, plant):
    then = time_of(plant)
    eie.do("UpdateObjects", tag("Objects", pump("1002", Seal__Value="3")))

    def at(time):
        filter = tag("AttrFilter", tag("MultiExpr", RECENT, HIGH))
        return shape(eie.do("GetObjects", filter, export("Seal.Value"), tag("Parameters", tag("PIT", time)))[0])

    assert at(then) == "<Objects><Pump><Key><Number>1002</></><Seal.Value>20</></></>"
    assert "<Seal.Value>3</>" in at("S+0") and at("d-4 H=0 M=0 S=0") == "<Objects/>"


def test_a_failure_ends_a_get_unless_partial_failure_is_allowed(eie):
    wanted = keys(
        key("999"), key("1", Skid="7"), key("999", Skid="8"), key(Skid="7"), key("1003"), key("1002")
    ), export("Seal.Value")
    assert shape(eie.ask("GetObjects", *wanted)) == "<GetObjectsResp><Objects/></>"
    assert eie.results == ["ERROR 50812 Key 'Number=1;Skid=7' fits no object of Pump"]
    assert numbers(eie.ask("GetObjects", tag("AllowPartialFailure", "true"), *wanted)) == ["999", "1002"]
    assert eie.results[2:] == [
        "ERROR 50812 Key 'Skid=7' fits several objects of Pump",
        "ERROR 404 Object 'Number=1003' has no attribute 'Seal.Value'",
    ]
    for mode, count, results in ("Error", 0, ["ERROR"]), ("Warning", 3, ["WARNING"]), ("None", 3, []):
        answer = eie.ask("GetObjects", tag("AttrFilter"), export("Seal.Value"), tag("ReportMissingOptionalData", mode))
        assert (len(numbers(answer)), [one.split()[0] for one in eie.results]) == (count, results)


def test_an_attribute_s_history_and_its_continuation(eie, plant):
    times = [time_of(plant)]
    for values in dict(Meter="A"), dict(Description="Other"), dict(Meter="B"), dict(Meter=""):
        eie.do("UpdateObjects", tag("Objects", pump("999", **values)))
        times.append(time_of(plant))

    def history(name, *parameters):
        asked = key("999", Skid="7"), export(name, element="AttrToExport"), tag("HistoryParameters", *parameters)
        answer = eie.do("GetObjectAttributeHistory", *asked)
        return [(one[0].text, one[1].text) for one in answer.iterfind("AttrHistoryEntry")], answer.findtext(
            "NextEntry/Time"
        )

    window = tag("EarliestTime", times[1]), tag("LatestTime", "d+1"), tag("MaxEntries", 2)
    assert history("Meter", *window) == ([("A", times[1]), ("B", times[3])], times[4])
    assert history("Meter", *window, tag("NextEntry", tag("Time", times[4]))) == ([(None, times[4])], None)
    assert history("Description", tag("EarliestTime", times[0])) == ([("Feed", times[0]), ("Other", times[2])], None)
    assert history("Meter", tag("EarliestTime", times[0]), tag("LatestTime", times[0])) == ([("M999", times[0])], None)
    unknown = eie.ask("GetObjectAttributeHistory", key("1", Skid="7"), export("Meter", element="AttrToExport"))
    assert shape(unknown[0]) == "<Key><Number>1</><Skid>7</></>" and eie.results[0].startswith("ERROR 50812")


def test_an_update_is_one_command_and_leaves_what_it_does_not_name(eie, plant):
    head = plant.head()
    several = tag("Pump", key("1003"), tag("Seal_Value", 3), tag("Seal_Value", 4), tag("Inactive", "yes"))
    objects = (
        pump("999", Description="New <one>"),
        pump("1002", Seal__Value="3", Meter=""),
        several,
        pump("999", Name="Feed"),
    )
    assert (
        len(
            eie.do(
                "UpdateObjects",
                tag("AllowPartialFailure", "false"),
                tag("HistoricalMode", "No"),
                tag("Objects", *objects),
            )
        )
        == 0
    )
    rows = {row["id"]: row for row in plant.rows("get")}
    properties = {(id, one["id"]): one["values"] for id, row in rows.items() for one in row["properties"]}
    assert (rows["999"]["descriptions"][0]["text"], rows["999"]["name"], rows["999"]["cirid"]) == (
        "New <one>",
        "Feed",
        cirid(1),
    )
    assert (
        properties["1002", "Seal.Value"] == [{"key": None, "value": "3", "unit": "bar"}]
        and ("1002", "Meter") not in properties
    )
    assert len(properties["1003", "Seal_Value"]) == 2 and rows["1003"]["inactive"] and plant.head() == head + 1


def test_a_failure_stops_an_update_unless_partial_failure_is_allowed(eie, plant):
    objects, head = (
        tag("Objects", pump("999", Name="A"), pump("0", Name="B"), pump("1002", Equivalent__ERP="1")),
        plant.head(),
    )
    eie.ask("UpdateObjects", objects)
    assert eie.results == ["ERROR 50812 Key 'Number=0' fits no object of Pump"] and plant.head() == head
    eie.ask("UpdateObjects", tag("AllowPartialFailure", "true"), objects)
    assert eie.results[1:] == ["ERROR 400 Attribute 'Equivalent.ERP' of 'Number=1002' is read-only"]
    assert [row["id"] for row in plant.rows("get", "--where", "Name")] == ["999"]


def test_measurements_and_mistakes_get_an_error_that_says_so(eie, plant):
    rollup = tag(
        "HistoryParameters", tag("RollupType", "Calc Last"), tag("RollupPeriod", 42), tag("RollupUnits", "Hours")
    )
    head = plant.head()
    for status, words, name, *content in [
        (
            200,
            "not measurements, so it has no rollups",
            "GetObjectAttributeHistory",
            key("999"),
            export("Meter", element="AttrToExport"),
            rollup,
        ),
        (
            200,
            "no HistoricalMode",
            "UpdateObjects",
            tag("HistoricalMode", "Yes"),
            tag("Objects", pump("999", Name="A")),
        ),
        (200, "no point status", "UpdateObjects", tag("Objects", pump("999", Seal__PointStatus="1"))),
        (200, "compare: expected", "GetObjects", tag("AttrFilter", single("Name", "NEAR", "a"))),
        (400, "either a KeyList or an AttrFilter", "GetObjects", keys(key("999")), tag("AttrFilter")),
        (400, "expected a time", "GetObjects", tag("AttrFilter", single("Name", "GT", "d-", "Timestamp"))),
        (400, "did you mean AttrsToExport", "GetObjects", keys(), tag("AttrToExport")),
        (400, "expected Pump", "UpdateObjects", tag("Objects", tag("Valve", key("999")))),
    ]:
        eie.ask(name, *content, status=status)
        assert len(eie.results) == 1 and eie.results[0].startswith("ERROR") and words in eie.results[0]
    assert plant.head() == head


def test_more_keys_than_one_query_takes(gateway, plant):
    ids = [str(n) for n in range(1200, 0, -1)]
    put(plant, *(entry(id, "SCADA") for id in ids))
    assert numbers(Eie(gateway).do("GetObjects", keys(*map(key, ids)), export("Name"))) == ids
