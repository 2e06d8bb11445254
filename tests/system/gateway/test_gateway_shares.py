"""Whatever one caller of the gateway does, the others are served."""
import concurrent.futures
import contextlib
import json

import pytest

from harness import bods
from harness.bods import entry
from harness.gateway import Gateway, status_on
from harness.neighbours import document, message
from harness.small_disk import small_disk, temporary_files_of
from harness.soap import envelope, security
from harness.waiting import is_readable, wait_for

MIB = 1 << 20
HOME = {"registry": "Plant", "category": "Equipment", "category_source": "Site", "source": "MES"}


@pytest.fixture
def stack():
    with contextlib.ExitStack() as stack:
        yield stack


@pytest.fixture
def long_texts(plant):
    """8 MB, which is more than the sockets between a gateway and a caller who does not read will hold."""
    plant.bus.accept(bods.create(*(entry(f"e{n}", descriptions=["x" * 500_000]) for n in range(16))))


@pytest.fixture
def own_gateway(plant, stack):
    """Makes gateways that end with the test."""
    gateways = []

    def start(*flags, **variables):
        gateways.append(Gateway(plant, "--http-timeout", "10m", *flags, **variables))
        return gateways[-1]

    yield start
    stack.close()
    for gateway in gateways:
        gateway.program.stop()


def test_a_program_with_an_old_password_holds_up_nobody(own_gateway):
    gateway = own_gateway()
    with contextlib.ExitStack() as polling:
        polls = [polling.enter_context(gateway.begin("GET", "/api/v1/counts", ("erp", "old"))) for _ in range(250)]
        assert gateway.request("GET", "/api/v1/counts", "erp").status_code == 200
        wait_for(lambda: all(map(is_readable, polls)), "every refusal")
        assert {status_on(poll) for poll in polls} == {401}
    assert gateway.program.log.count("ACCESS_REFUSED") < len(polls)


def test_logins_that_wait_for_a_silent_broker_leave_connections_for_others(own_gateway, servers, stack):
    gateway = own_gateway("--http-connections", "8")
    gateway.get("counts")
    with servers.frozen("rabbitmq"):
        logins = [stack.enter_context(gateway.begin("GET", "/api/v1/counts", ("cirbus", "old"))) for _ in range(6)]
        wait_for(lambda: sum(map(is_readable, logins)) >= 2, "two refusals", 20)
        assert b"too many logins waiting" in next(filter(is_readable, logins)).recv(4096)
        assert gateway.request("GET", "/api/v1/session").json() == {"user": "cirbus"}


def test_one_user_s_waiting_requests_leave_connections_for_others(own_gateway, plant, stack):
    gateway = own_gateway("--http-connections", "8")
    gateway.request("GET", "/api/v1/session", "erp").raise_for_status()
    with plant.session() as database:
        database.execute("SET search_path = cirbus; SELECT pg_advisory_lock(journal_lock())")
        writes = []
        for number in range(8):
            writes.append(stack.enter_context(gateway.begin("POST", "/bods", "erp", bods.create(entry(number)))))
        wait_for(lambda: sum(map(is_readable, writes)) == 2, "two refusals", 20)
        assert gateway.request("GET", "/healthz").status_code == 200 and gateway.get("counts")["items"] == []
        database.execute("SELECT pg_advisory_unlock(journal_lock())")
    assert sorted(map(status_on, writes)) == [200] * 6 + [503] * 2


def test_idle_connections_make_room_before_a_request_that_is_arriving(plant, stack):
    gateway = Gateway(plant, "--http-connections", "4", "--http-timeout", "60s")
    body = bods.get_registry().encode()
    with gateway.begin("POST", "/bods", "erp", body[:10], len(body)) as arriving:
        for _ in range(10):
            assert status_on(stack.enter_context(gateway.begin("GET", "/healthz"))) == 200
            wait_for(lambda: gateway.monitor.samples()["http_connections"] <= 4, "room")
        arriving.sendall(body[10:])
        assert status_on(arriving) == 200


def test_slow_streams_leave_a_job_for_others(own_gateway, long_texts, stack):
    gateway = own_gateway()
    streams = [stack.enter_context(gateway.begin("GET", "/api/v1/export?format=ndjson", "erp")) for _ in range(4)]
    assert sorted(map(status_on, streams)) == [200, 200, 200, 503]
    assert gateway.upload("import", "IDInSource\na\n", **HOME).value["result"]["created"] == 1


def test_slow_downloads_hold_only_a_few_files(own_gateway, long_texts, stack):
    gateway = own_gateway()
    downloads = []
    for _ in range(5):
        downloads.append(stack.enter_context(gateway.begin("GET", "/api/v1/export", "erp")))
        wait_for(lambda: is_readable(downloads[-1]), "the download")
    assert list(map(status_on, downloads)) == [200, 200, 200, 200, 503]
    assert len(gateway.request("GET", "/api/v1/export").content) > 8_000_000
    downloads[0].close()
    assert gateway.request("GET", "/api/v1/export", "erp").status_code == 200


def test_answers_that_are_not_read_are_bounded(own_gateway, long_texts, stack):
    gateway = own_gateway()
    statuses = []
    while 503 not in statuses and len(statuses) < 34:
        statuses.append(status_on(stack.enter_context(gateway.begin("GET", "/api/v1/entries", "erp"))))
    assert statuses[:4] == [200] * 4 and statuses[-1] == 503
    assert len(gateway.get("entries")["items"]) == 16


def test_syncs_leave_some_for_others(own_gateway, stack):
    gateway = own_gateway()

    def sync(user):
        return status_on(stack.enter_context(gateway.begin("POST", "/pps/Plant/MES", user, message(document("Sync")))))

    assert [sync("erp") for _ in range(49)] == [200] * 48 + [503]
    assert sync("cirbus") == 200


def test_long_answers_of_syncs_that_are_not_read_are_bounded(own_gateway, long_texts, stack):
    gateway = own_gateway()
    everything = document("Get", '<Selection type="All"/>', name="Equipment")
    request = message(*[everything] * 4, document("Sync"))
    statuses = []
    while 503 not in statuses and len(statuses) < 12:
        statuses.append(status_on(stack.enter_context(gateway.begin("POST", "/pps/Plant/ERP", "erp", request))))
    assert statuses[:4] == [200] * 4 and statuses[-1] == 503


@pytest.mark.parametrize("user, path", [("erp", "/bods"), (None, "/soap")])
def test_unfinished_uploads_leave_room_on_a_small_disk(own_gateway, stack, user, path):
    disk = stack.enter_context(small_disk(16 * MIB))
    gateway = own_gateway(TMPDIR=str(disk.path))
    for _ in range(20):
        held = len(temporary_files_of(gateway.program))
        upload = stack.enter_context(gateway.begin("POST", path, user, b" " * MIB, 2 * MIB))
        wait_for(
            lambda: is_readable(upload)
            or sum(size > MIB - 8192 for size in temporary_files_of(gateway.program)) > held,
            "the upload",
        )
    assert status_on(upload) == 503 and disk.free() >= 7 * MIB
    assert gateway.request("POST", "/bods", data=bods.get_registry() + " " * 5 * MIB).status_code == 200


def test_a_soap_upload_counts_against_the_user_of_its_token(own_gateway, stack):
    gateway = own_gateway("--http-max-body", "4MiB")
    call = envelope("<c:GetRegistry/>", "11", security(gateway.password)).encode()
    stack.enter_context(gateway.begin("POST", "/soap", None, b" " * (4 * MIB - 100), 4 * MIB))
    wait_for(lambda: sum(temporary_files_of(gateway.program)) > 3.9 * MIB, "a stranger's upload")
    assert gateway.request("POST", "/soap", None, data=call + b" " * 2 * MIB).status_code == 200
    wrong = envelope("<c:GetRegistry/>", "11", security("wrong")).encode() + b" " * 200_000
    assert b"password is wrong" in stack.enter_context(gateway.begin("POST", "/soap", None, wrong, MIB)).recv(4096)


def test_large_bodies_leave_a_place_for_others(own_gateway, plant):
    gateway = own_gateway()
    padding = " " * 2 * MIB
    with plant.session() as database, concurrent.futures.ThreadPoolExecutor() as threads:
        database.execute("SET search_path = cirbus; SELECT pg_advisory_lock(journal_lock())")
        writes = [
            threads.submit(gateway.request, "POST", "/bods", "erp", data=bods.create(entry(number)) + padding)
            for number in range(3)
        ]
        wait_for(lambda: any(write.done() for write in writes), "a refusal")
        other = gateway.request("POST", "/bods", data=bods.get_registry() + padding)
        database.execute("SELECT pg_advisory_unlock(journal_lock())")
    assert other.status_code == 200 and sorted(write.result().status_code for write in writes) == [200, 200, 503]


def test_resolve_s_answer_is_bounded_and_takes_little_memory(own_gateway, plant):
    group = [entry(f"s{n}", "PI", cirid=bods.cirid(1)) for n in range(2000)]
    plant.bus.accept(bods.create(*group, entry("pump", "ERP", cirid=bods.cirid(1))))
    # The sanitizer would keep what has been freed.
    gateway = own_gateway("--http-max-body", "32MiB", ASAN_OPTIONS="quarantine_size_mb=1")
    ids = [f"s{n}" for n in range(200)]
    assert len(gateway.post("resolve", id=ids, to="ERP")["items"]) == 200
    before = gateway.program.memory()
    whole = gateway.request("POST", "/api/v1/resolve", json={"id": [*ids[:40], "none"]}).json()
    assert (len(whole["items"]), whole["unknown"][0]["id"]) == (40 * 2000, "none")
    refusal = gateway.request("POST", "/api/v1/resolve", json={"id": ids})
    assert refusal.status_code == 413 and 'by "to"' in refusal.json()["detail"]
    assert gateway.program.memory() - before < 20 * MIB


def test_resolve_takes_10000_long_identifiers_beside_its_other_parameters(gateway, plant):
    ids = [f"ns=2;s=Site.Area.Line.Machine.{'Part.' * 20}{n}" for n in range(10_000)]
    plant.bus.accept(bods.create(entry(ids[-1], "OPC", cirid=bods.cirid(1)), entry("pump", cirid=bods.cirid(1))))
    answer = gateway.request("POST", "/api/v1/resolve", json={"id": ids, "to": "ERP", "source": "OPC"}).json()
    assert [row["other_id"] for row in answer["items"]] == ["pump"] and len(answer["unknown"]) == 9999
    assert "more than 10,000" in gateway.post("resolve", 400, id=["a"] * 10_001)["detail"]
    empty_objects = json.dumps({"id": [{}] * 1_000_000})
    refusal = gateway.api("POST", "resolve", 400, None, empty_objects, {"Content-Type": "application/json"})
    assert "too many values" in refusal.value["detail"]
