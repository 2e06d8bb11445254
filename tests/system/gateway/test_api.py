"""The JSON API."""
import csv
import io
import json
import uuid

import jsonschema
import openpyxl
import pytest

from harness import bods
from harness.bods import cirid, entry, prop
from harness.gateway import Gateway, items_of
from harness.workbooks import book_of, converted, saved

INTO = dict(registry="Plant", category="Equipment", category_source="Site", source="CAD")


@pytest.fixture
def api(gateway, plant):
    plant.bus.accept(
        bods.create(
            entry("4700", name="Feed unit"),
            *(
                entry(
                    f"471{n}",
                    "ERP",
                    prop("Power", str(n * 20)),
                    prop("ParentEntityID", "4700"),
                    name=f"Feed pump P-10{n}",
                )
                for n in range(2, 7)
            ),
            entry(
                "4711",
                "ERP",
                prop("ParentEntityID", "4700"),
                cirid=cirid(1),
                name="Feed pump P-101",
                descriptions=["Ölpumpe"],
            ),
            entry("P-101", "DCS", cirid=cirid(1)),
            entry("P-102", "DCS", prop("ParentEntityID", "P-101")),
            entry("P-103", "DCS"),
        )
    )
    return gateway


def key():
    return {"Idempotency-Key": str(uuid.uuid4())}


def test_the_description_is_whole_and_its_examples_fit_it(api):
    for operations in api.openapi()["paths"].values():
        for operation in operations.values():
            assert all(one.get("description") or "$ref" in one for one in operation["parameters"])
            described = [operation["responses"]["200"]["content"], operation.get("requestBody", {}).get("content", {})]
            for content in (one for some in described for one in some.values() if "schema" in one):
                jsonschema.Draft202012Validator.check_schema(content["schema"])
                api.validate(content["example"], content["schema"])
    assert api.openapi()["servers"] == [{"url": api.url}] and len(list(api.examples())) == 27


@pytest.mark.parametrize(
    "route, query, command",
    [
        ("resolve", dict(id=["P-101", "P-102"], to="ERP"), "resolve P-101 P-102 --to ERP"),
        ("search", dict(q="feed pu", source="ERP"), "search feed pu --source ERP"),
        ("entries", dict(where="Power>50", sort="-Power"), "get --where Power>50 --sort -Power"),
        ("entries", dict(unlinked="true", regex="false"), "get --unlinked"),
        ("entries", dict(linked="true", linked_to="DCS", source="ERP"), "get --id 4711"),
        ("tree", {}, "tree"),
        ("tree", dict(id="4711", up="true"), "tree 4711 --up"),
        ("history", dict(id="4711", reverse=""), "history 4711 --reverse"),
        ("counts", {}, "counts"),
    ],
)
def test_a_list_has_the_subcommand_s_objects_on_pages_of_any_size(api, plant, route, query, command):
    expected = plant.rows(*command.split())
    assert expected and api.get(route, **query)["items"] == expected
    for size in (1, 2, 7) if route not in ("resolve", "counts") else ():
        pages = [api.get(route, **query, limit=size)]
        while pages[-1]["next"]:
            pages.append(api.get(route, **query, limit=size, next=pages[-1]["next"]))
        assert [item for page in pages for item in page["items"]] == expected
        assert all(len(page["items"]) <= size for page in pages)


def test_resolving_many_and_counting(api):
    found = api.post("resolve", id=["P-101", *map(str, range(250)), 4711], to="ERP")
    assert [(row["id"], row["other_id"]) for row in found["items"]] == [("P-101", "4711"), ("4711", None)]
    assert len(found["unknown"]) == 250
    assert {"source": "DCS", "id": "P-103", "name": None} in api.get("resolve", id="p103")["unknown"][0]["suggestions"]
    assert api.get("entries/count", source="DCS") == {"count": 3}


@pytest.mark.parametrize("id", ["a/b/../c", "100%25 + 5%", "two words", "锅炉:1", '<b a="&">', "?x=1#y", "*", ".."])
def test_any_identifier_works(api, id):
    api.api("PATCH", "entry", 200, {"set": {"Name": id}, "create": True}, source="D:CS", id=id)
    api.post("link", entries=["ERP:4711", {"source": "D:CS", "id": id}], existing_only=True)
    assert api.get("entry", source="D:CS", id=id)["name"] == id
    assert [row["other_id"] for row in api.get("resolve", id=id, to="DCS")["items"]] == ["P-101"]
    assert api.api("DELETE", "entry", source="D:CS", id=id).value["deleted"] == 1
    assert id in api.get("entry", 404, source="D:CS", id=id)["detail"]


def test_every_write_is_journalled_under_its_caller_and_can_be_undone(api, plant):
    before = plant.everything().objects
    done = [
        api.set("ERP", "4712", Name="Standby", Power=[55, 7.5], Inactive=True, ParentEntityID=None).value,
        api.post("link", entries=["ERP:4712", "DCS:P-102"]),
        api.post("unlink", entries=["DCS:P-101"]),
        api.post("reject", entries=["DCS:P-103", "ERP:4714"]),
        api.api("POST", "delete", 200, {"entries": ["ERP:4715", "ERP:4716"]}, None, None, "erp").value,
    ]
    changed = api.get("entry", source="ERP", id="4712")
    assert changed["inactive"] and [[one["value"] for one in held["values"]] for held in changed["properties"]] == [
        ["55", "7.5"]
    ]
    assert [item["action"] for item in done[1]["items"] + done[2]["items"]] == ["linked", "linked", "unlinked"]
    assert {(one["user"], one["sender"]) for one in api.get("history", since=done[-1]["position"])["items"]} == {
        ("erp", "cirbus gateway")
    }
    undo = " ".join(one["undo"] for one in done)
    assert len(api.post("undo", positions=undo, dry_run=True)["items"]) == 6 and plant.everything().objects != before
    api.post("undo", positions=undo)
    assert plant.everything().objects == before


def test_an_etag_guards_a_write(api):
    tag = api.api("GET", "entry", source="ERP", id="4711").headers["ETag"]
    api.set("ERP", "4712", Name="Elsewhere")
    api.api("GET", "entry", 304, None, None, {"If-None-Match": tag}, source="ERP", id="4711")
    newer = api.set("ERP", "4711", 200, {"If-Match": tag}, Name="Mine").headers["ETag"]
    lost = api.set("ERP", "4711", 412, {"If-Match": tag}, Name="Theirs").value
    assert [(fault["kind"], fault["id"]) for fault in lost["faults"]] == [("ChangedSinceFault", "4711")]
    api.post("delete", 412, {"If-Match": tag}, entries=["ERP:4711"])
    api.set("ERP", "4711", 412, {"If-Match": 'W/"x"'}, Name="Theirs")
    assert api.api("GET", "entry", source="ERP", id="4711").headers["ETag"] == newer
    api.set("DCS", "P-101", Name="Its partner")
    api.post("link", 412, {"If-Match": newer}, entries=["ERP:4711", "DCS:P-103"])
    tag = api.api("GET", "entry", source="ERP", id="4711").headers["ETag"]
    api.post("link", 200, {"If-Match": tag}, entries=["ERP:4711", "DCS:P-103"])


def test_a_problem_has_every_fault(api):
    first = api.post("link", entries=["ERP:4712", "DCS:P-102"])["undo"]
    api.post("link", entries=["ERP:4713", "DCS:P-103"])
    conflict = api.post("link", 409, entries=["DCS:P-101", "DCS:P-102"])
    assert conflict["faults"][0]["kind"] == "LinkConflictFault" and 'give "merge"' in conflict["detail"]
    api.post("link", entries=["DCS:P-101", "DCS:P-102"], merge=True)
    assert {fault["id"] for fault in api.post("undo", 409, positions=[first])["faults"]} == {"4712", "P-102"}
    api.post("undo", 404, positions=[10**9])
    api.post("reject", 404, entries=["DCS:P-101", "ERP:none"])
    api.post("reject", 409, entries=["DCS:P-101", "ERP:4711"])


@pytest.mark.parametrize(
    "method, route, body, query, told",
    [
        ("GET", "entries", None, dict(sorce="x"), 'did you mean "source"'),
        ("GET", "entries", None, dict(limit="0"), '"limit": expected a whole number'),
        ("GET", "entries", None, dict(source=["a", "b"]), "given twice"),
        ("GET", "entries", None, dict(where="=5"), '"where": expected a condition'),
        ("GET", "entries", None, dict(next="x"), "after"),
        ("GET", "tree", None, dict(next="x"), "the mark"),
        ("GET", "history", None, {}, 'or "cirid"'),
        ("GET", "resolve", None, {}, '"id"'),
        ("GET", "resolve", None, dict(id="a\x01"), "control character"),
        ("GET", "entry", None, dict(id="a"), '"source"'),
        ("GET", "match", None, {"from": "DCS"}, "two different sources"),
        ("POST", "link", '{"entries": ["a:b"', {}, "line 1, column 18"),
        ("POST", "link", "[]", {}, "a JSON object"),
        ("POST", "link", '{"entries": ["a:b", {"id": "c"}]}', {}, 'item 2: expected "SOURCE:ID"'),
        ("POST", "link", '{"entries": ["a:b"]}', {}, "two or more"),
        ("POST", "undo", '{"positions": [{}]}', {}, "expected a string"),
        ("PATCH", "entry", '{"set": {"CIRID": "x"}}', dict(source="ERP", id="4711"), "CIRID"),
        ("PATCH", "entry", '{"set": {"Name": "\\u0007"}}', dict(source="ERP", id="4711"), "control character"),
        ("POST", "import", "", {}, "the body is empty"),
    ],
)
def test_a_wrong_request_is_told_what_is_wrong(api, plant, method, route, body, query, told):
    head = plant.head()
    assert (
        told in api.api(method, route, 400, None, body, {"Content-Type": "application/json"}, **query).value["detail"]
    )
    assert plant.head() == head


def test_wrong_routes_methods_and_types(api):
    assert api.request("GET", "/api/v1/nothing").status_code == 404 == api.request("GET", "/nothing").status_code
    assert api.request("PUT", "/api/v1/entry").headers["Allow"] == "GET, PATCH, DELETE"
    api.api("POST", "link", 415, None, '{"entries": ["ERP:4712", "DCS:P-102"]}', {"Content-Type": "text/plain"})
    assert "--data-binary" in api.request("POST", "/api/v1/import", files={"file": "a,b"}).json()["detail"]
    assert api.request("HEAD", "/api/v1/counts").status_code == 200


def test_a_retry_at_another_gateway_gets_the_same_answer_and_is_not_executed(api, plant):
    other = Gateway(plant)
    writes = [
        ("PATCH", "entry", {"set": {"Name": "Once"}}, None, dict(source="ERP", id="4712")),
        ("POST", "link", {"entries": ["ERP:4712", "DCS:new"]}, None, {}),
        ("POST", "unlink", {"entries": ["DCS:P-101"]}, None, {}),
        ("POST", "delete", {"entries": ["ERP:4716"]}, None, {}),
        ("POST", "reject", {"entries": ["DCS:P-103", "ERP:4714"]}, None, {}),
        ("POST", "match", {"from": "DCS", "to": "ERP", "accept": 50, "save": True}, None, {}),
        ("POST", "import", None, "IDInSource\na\nb\nc\n", INTO | dict(batch=1, on_duplicate="fault")),
        ("POST", "import", None, "IDInSource,Name\na,A\nd,D\n", INTO | dict(sync=True, force=True, batch=1)),
    ]
    for method, route, members, content, query in writes:
        headers, before = key(), plant.head()
        first = api.api(method, route, 200, members, content, headers, **query)
        written = plant.head()
        plant.cirbus("undo", f"{before + 1}..{written}")
        again = other.api(method, route, 200, members, content, headers, **query)
        assert (again.value, plant.head()) == (first.value, written + 1), route
        assert again.headers["cir-duplicate"] == "true" and "cir-duplicate" not in first.headers
        plant.cirbus("undo", written + 1)
    assert "another request" in api.set("ERP", "4712", 422, headers, Name="Other").value["detail"]
    api.api("POST", "unlink", 200, {"entries": ["ERP:4711"]}, None, headers, "erp")
    plant.cirbus("audit")
    other.program.stop()


def test_an_import_says_how_it_reads_and_what_it_refuses(api, plant):
    content, head = "Tag;Name\nK-1;Kühler\n;lost\nK-2;=1+1\n".encode("cp1252"), plant.head()
    advice = api.upload("import", content, 400, file_name="cad.csv").value
    assert advice["columns"] == ["Tag", "Name"] and {"name": "source", "value": "cad"} in advice["guess"]
    mapped = INTO | dict(map="IDInSource=Tag")
    refused = api.upload("import", content, None, **mapped).value
    assert [fault["line"] for fault in refused.get("problem", refused)["faults"]] == [3] and plant.head() == head
    done = api.upload("import", content, partial=True, **mapped)
    assert [event["cells"] for event in done.events if event["event"] == "refused"] == [["", "lost"]]
    assert done.value["result"]["created"] == 2 and api.get("entry", source="CAD", id="K-1")["name"] == "Kühler"
    synced = api.upload("import", "Tag,Name\nK-1,Cooler\n", sync=True, force=True, dry_run=True, **mapped)
    assert sorted(item["id"] for item in items_of(synced)) == ["K-1", "K-2"]
    api.post("undo", positions=done.value["result"]["undo"])
    assert api.get("entries/count", source="CAD") == {"count": 0}


def test_a_long_import_reports_progress_before_it_ends(api, plant):
    content = "IDInSource\n" + "".join(f"K-{n:020}\n" for n in range(8000))
    with plant.session() as database, api.session() as session:
        database.execute("SET search_path = cirbus; SELECT pg_advisory_lock(journal_lock())")
        response = session.post(f"{api.url}/api/v1/import", content, params=INTO | {"batch": 500}, stream=True)
        lines = response.iter_lines()
        assert json.loads(next(lines))["event"] == "reading"
        database.execute("SELECT pg_advisory_unlock(journal_lock())")
        events = [json.loads(line) for line in lines]
    assert "progress" in [event["event"] for event in events] and events[-1]["result"]["created"] == 8000


def test_an_export_is_the_subcommand_s_and_loads_back(api, plant):
    for layout in "long", "wide":
        assert api.api("GET", "export", layout=layout).content == plant.cirbus("export", "--layout", layout).raw
    streamed = api.api("GET", "export", format="ndjson", source="ERP")
    assert items_of(streamed) == plant.rows("get", "--source", "ERP") and streamed.events[0]["total"] == 7
    before, book = plant.everything().entries, api.api("GET", "export", format="xlsx")
    assert 'filename="entries.xlsx"' in book.headers["Content-Disposition"]
    assert openpyxl.load_workbook(io.BytesIO(book.content)).active.max_row == 11
    plant.empty()
    api.upload("import", book.content)
    assert plant.everything().entries == before


def test_matching_reviewing_and_accepting(api, plant):
    sides = {"from": "DCS", "to": "ERP"}
    assert items_of(api.api("GET", "match", top=2, **sides)) == plant.rows(*"match --from DCS --to ERP --top 2".split())
    rows = list(csv.DictReader(io.StringIO(api.api("GET", "match", format="csv", **sides).content.decode("utf-8-sig"))))
    answers = io.StringIO()
    writer = csv.DictWriter(answers, rows[0])
    writer.writeheader()
    writer.writerows({**row, "same": "no" if row["id"] == "P-103" else ""} for row in rows)
    assert api.upload("review", answers.getvalue()).value["result"]["rejected"] == 1
    assert api.post("match", accept=50, **sides)["result"]["linked"] == 1
    assert [row["other_id"] for row in api.get("resolve", id=["P-102", "P-103"])["items"]] == ["4712", None]


def test_one_level_of_the_tree(api):
    def ids(**query):
        return [node["id"] for node in api.get("tree", children="true", **query)["items"]]

    assert ids(source="DCS") == ["P-101", "P-103"] and ids(id="P-101") == ["P-102"]
    assert "does not go with" in api.get("tree", 400, children="true", depth=1)["detail"]


def test_activity_has_each_command_once_with_its_first_entry(api, plant):
    start = plant.head()
    api.set("DCS", "P-103", Name="Spare")
    api.post("link", entries=["DCS:P-102", "ERP:4712"])
    plant.bus.ask(bods.cancel_entries(bods.key("missing")))

    def commands(**query):
        pages = [api.get("activity", since=start, limit=1, **query)]
        while pages[-1]["next"]:
            pages.append(api.get("activity", since=start, limit=1, next=pages[-1]["next"], **query))
        items = [item for page in pages for item in page["items"]]
        return [(item["first"]["position"] - start, item["entries"], item["first"]["id"]) for item in items]

    assert commands() == [(2, 2, "4712"), (1, 1, "P-103"), (0, 10, "4700")]
    assert commands(source="DCS") == [(2, 1, "P-102"), (1, 1, "P-103"), (0, 3, "P-101")]
    assert commands(user="cirbus", source="ERP") == [(2, 1, "4712")]


def test_accepting_pairs_tells_of_each(api):
    pairs = [["DCS:P-101", "ERP:4711"], ["DCS:P-102", "ERP:4712"], ["DCS:P-102", "ERP:4713"], ["DCS:P-103", "ERP:9"]]
    done = api.post("accept", pairs=pairs)
    assert [item["outcome"] for item in done["items"]] == ["unchanged", "linked", "refused", "refused"]
    assert done["items"][2]["problem"] == "DCS:P-102 is linked to ERP:4712 already"
    assert api.post("undo", positions=done["undo"])["updated"] == 2
    assert "item 1: expected an array of two" in api.post("accept", 400, pairs=[["DCS:P-102"]])["detail"]


def test_inspecting_a_workbook_tells_its_sheets_columns_and_a_guess(api, plant):
    book, content, head = openpyxl.Workbook(), io.BytesIO(), plant.head()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Tags")
    for row in ["Tag No", "Description"], ["FT-1", "Flow"], ["FT-2", None]:
        sheet.append(row)
    book.save(content)
    found = api.upload("inspect", content.getvalue(), file_name="index.xlsx").value
    assert (found["sheet"], found["sheets"], found["doubt"]) == ("Tags", ["Sheet", "Tags"], None)
    assert [(one["name"], one["field"], one["filled"]) for one in found["columns"]] == [
        ("Tag No", None, 2),
        ("Description", "Description", 1),
    ]
    assert found["rows"] == [{"line": 2, "cells": ["FT-1", "Flow"]}, {"line": 3, "cells": ["FT-2", ""]}]
    assert {"name": "map", "value": "IDInSource=Tag No"} in found["guess"] and plant.head() == head
    assert "but PDF" in api.upload("inspect", b"%PDF-1.4", 422).value["detail"]


def test_an_xls_is_loaded_and_a_cut_one_refused(api, tmp_path):
    content = converted(tmp_path, saved(book_of(["IDInSource", "Name"], ["007", "Ölpumpe"])), "xls")
    assert "save it as .xlsx" in api.upload("import", content[:1000], 422, **INTO).value["detail"]
    assert api.upload("import", content, **INTO).value["result"]["created"] == 1
    assert api.get("entry", source="CAD", id="007")["name"] == "Ölpumpe"


def test_a_search_can_be_exported_and_a_match_cut_short(api):
    assert [row["IDInSource"] for row in csv.DictReader(io.StringIO(api.api("GET", "export", q="olpumpe").text))] == [
        "4711"
    ]
    whole, cut = (
        items_of(api.api("GET", "match", **{"from": "DCS"}, to="ERP", top=2, **more)) for more in ({}, {"limit": 1})
    )
    assert cut == [item for item in whole if item["id"] == whole[0]["id"]] != whole


def test_a_property_s_name_can_hold_an_equals_sign(api):
    api.set("DCS", "P-103", **{"property:a%3Db": "c=d"})
    [found] = api.get("entry", source="DCS", id="P-103")["properties"]
    assert (found["id"], found["values"][0]["value"]) == ("a=b", "c=d")
