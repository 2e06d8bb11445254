"""If-Match with several tags, and with weak ones."""
import base64
import concurrent.futures
import contextlib
import http.client
import json
import uuid

import pytest

from harness import bods
from harness.bods import cirid, entry, key
from harness.gateway import Gateway
from harness.hidden_plant import READER, TRUSTED, HiddenPlant
from harness.monitor import Monitor
from harness.waiting import wait_for

A, B, C = "ERP:a", "ERP:b", "ERP:c"
ROUTES = ["link", "unlink", "delete"]


@pytest.fixture
def api(gateway, bus):
    """Each of the three entries has a tag of its own."""
    for id in "abc":
        bus.accept(bods.create(entry(id)))
    return gateway


def tag_of(api, id):
    return api.api("GET", "entry", source="ERP", id=id).headers["ETag"]


def guard(*tags):
    return {"If-Match": ", ".join(tags)}


def rename(bus, *ids):
    bus.accept(bods.change(*(entry(id, name=str(uuid.uuid4())) for id in ids)))


@pytest.mark.parametrize("route", ROUTES)
def test_a_change_between_two_reads_is_a_lost_race(api, plant, route):
    stale = tag_of(api, "a")
    rename(plant.bus, "a")
    rename(plant.bus, "b")
    before, fresh = plant.everything().objects, tag_of(api, "b")
    for tags in (stale, fresh), (fresh, stale):
        problem = api.post(route, 412, guard(*tags), entries=[A, B])
        assert [fault["id"] for fault in problem["faults"]] == ["a"] and problem["fault_count"] == 1
    assert plant.everything().objects == before


@pytest.mark.parametrize("route", ROUTES)
def test_unchanged_entries_pass_although_their_tags_differ(api, route):
    tags = [tag_of(api, id) for id in "cab"]
    assert len(set(tags)) == 3
    api.post(route, 200, guard(*tags), entries=[A, B, C])


def test_a_change_by_the_command_that_gave_another_entry_its_tag_is_seen(api, bus):
    rename(bus, "a", "c")
    stale, twin = tag_of(api, "a"), tag_of(api, "c")
    rename(bus, "a", "b")
    assert stale == twin and tag_of(api, "a") == tag_of(api, "b")
    api.post("link", 412, guard(stale, tag_of(api, "b")), entries=[A, B])
    api.post("link", 412, guard(stale, tag_of(api, "b"), twin), entries=[A, B, C])
    api.post("link", 200, guard(tag_of(api, "b"), twin), entries=[A, B, C])


@pytest.mark.parametrize(
    "change", [bods.change(entry("partner", name="New")), bods.cancel_entries(key("d"))], ids=["group", "deletion"]
)
def test_a_change_in_the_group_and_a_deletion_are_seen(api, bus, change):
    bus.accept(bods.create(entry("d", cirid=cirid(1)), entry("partner", cirid=cirid(1))))
    stale = tag_of(api, "d")
    bus.accept(change)
    rename(bus, "b")
    api.post("link", 412, guard(stale, tag_of(api, "b")), entries=["ERP:d", B])


def test_an_entry_needs_no_tag_if_it_is_new_or_older_than_all_the_tags(api):
    api.post("link", 200, guard(tag_of(api, "b"), tag_of(api, "c")), entries=[A, B, C, f"DCS:{uuid.uuid4()}"])


def test_one_tag_and_one_entry_go_by_the_latest_position(api, plant):
    old = tag_of(api, "a")
    api.set("ERP", "a", 200, guard(old, f'"{plant.head()}"'), Name="Changed")
    api.post("delete", 200, guard(old, tag_of(api, "a")), entries=[A])
    api.post("link", 200, guard(f'"{plant.head()}"'), entries=[B, C])


def test_a_patch_that_changes_nothing_gives_the_tag_that_a_get_does(api):
    changed = api.set("ERP", "a", Name="Pump").headers["ETag"]
    assert api.set("ERP", "a", Name="Pump").headers["ETag"] == changed == tag_of(api, "a")
    api.post("link", 200, guard(changed, tag_of(api, "b")), entries=[A, B])


def test_a_change_after_the_gateway_has_compared_the_tags_is_seen(site):
    monitor = Monitor()
    site.serve("--listen", monitor.address)
    api = Gateway(site)
    for id in "ab":
        site.bus.accept(bods.create(entry(id)))
    headers = guard(tag_of(api, "a"), tag_of(api, "b"))

    def histories_read():
        return sum(count for series, count in monitor.samples().items() if "GetHistory" in series)

    before = histories_read()
    with concurrent.futures.ThreadPoolExecutor() as pool, site.session() as database:
        database.execute("SET search_path = cirbus; SELECT pg_advisory_lock(journal_lock())")
        site.bus.publish(bods.change(entry("a", name="Changed")))
        link = pool.submit(api.post, "link", 412, headers, entries=[A, B])
        wait_for(lambda: histories_read() >= before + 2, "the gateway to read both entries' tags")
        database.execute("SELECT pg_advisory_unlock(journal_lock())")
        assert [fault["id"] for fault in link.result()["faults"]] == ["a"]


def test_a_retry_gets_its_first_answer(api, bus):
    def link_twice(status, *tags):
        headers = {**guard(*tags), "Idempotency-Key": str(uuid.uuid4())}
        first = api.post("link", status, headers, entries=[A, B])
        rename(bus, "a")
        again = api.api("POST", "link", status, {"entries": [A, B]}, None, headers)
        assert again.value == first and again.headers["cir-duplicate"]

    stale = tag_of(api, "a")
    rename(bus, "a")
    rename(bus, "b")
    link_twice(412, stale, tag_of(api, "b"))
    link_twice(200, tag_of(api, "a"), tag_of(api, "b"))


def test_rights_come_before_stale_tags(site, tmp_path):
    hidden = HiddenPlant(site, tmp_path).fill()
    for id in "b", "twin":
        hidden.ask(TRUSTED, bods.change(entry(id, name="Changed")))
    body = {"entries": ["ERP:b", "ERP:twin"], "registry": "Plant"}
    api, headers = Gateway(site), guard('"1"', f'"{site.head()}"')
    api.api("POST", "link", 403, body, None, headers, READER.name)
    api.api("POST", "link", 412, body, None, headers, TRUSTED.name)


def test_a_weak_tag_guards_like_a_strong_one(api):
    weak = "W/" + tag_of(api, "a")
    api.api("GET", "entry", 304, None, None, {"If-None-Match": weak}, source="ERP", id="a")
    api.set("ERP", "a", 200, guard(weak), Name="Mine")
    assert api.set("ERP", "a", 412, guard(weak), Name="Theirs").value["faults"][0]["kind"] == "ChangedSinceFault"
    api.post("link", 200, guard("W/" + tag_of(api, "a"), tag_of(api, "b")), entries=[A, B])


def test_what_is_no_tag_matches_nothing(api):
    for header in '""', "W/", 'W/""', '"1", *', '"-1"':
        assert "expected an entry's ETag" in api.set("ERP", "a", 412, guard(header), Name="New").value["detail"]


def test_tags_may_come_on_several_lines(api):
    body = json.dumps({"entries": [A, B]}).encode()
    login = base64.b64encode(f"cirbus:{api.password}".encode()).decode()
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", api.port, timeout=60)) as connection:
        connection.putrequest("POST", "/api/v1/link")
        connection.putheader("Authorization", f"Basic {login}")
        connection.putheader("Content-Type", "application/json")
        connection.putheader("Content-Length", len(body))
        for id in "ab":
            connection.putheader("If-Match", tag_of(api, id))
        connection.endheaders(body)
        assert connection.getresponse().status == 200


def test_a_guard_is_never_passed_over(gateway, plant):
    plant.bus.accept(bods.create(bods.entry("a"), bods.entry("b", "PI")))
    head, stale = plant.head(), {"If-Match": '"1"'}
    home = {"registry": "Plant", "category": "Equipment", "category_source": "Site", "source": "ERP"}
    assert "cannot be guarded" in gateway.post("accept", 400, stale, pairs=[["PI:b", "ERP:a"]])["detail"]
    assert "cannot be guarded" in gateway.upload("import", "IDInSource,Name\na,New\n", 400, stale, **home).text
    gateway.api("PATCH", "entry", 404, {"create": True}, None, {"If-Match": "*"}, source="ERP", id="new")
    assert plant.head() == head
