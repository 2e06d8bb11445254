"""The gateway's logins, limits and failures."""
import base64
import concurrent.futures
import contextlib
import itertools
import signal
import threading
import uuid

import pytest
import requests

from harness import bods
from harness.bods import entry
from harness.certificates import make_certificate
from harness.gateway import Gateway, status_on
from harness.proxy import Proxy
from harness.servers import free_port
from harness.waiting import is_readable, wait_for

POLICY = "[cirbus]\nread = *\nwrite = *\nsource = *\n[viewer]\nread = Plant\n[engineer]\nread = Other\n"
SOAP = (
    '<Envelope xmlns="http://www.w3.org/2003/05/soap-envelope"><Body>'
    '<DeleteRegistry xmlns="http://www.openoandm.org/ws-cir/"><RegistryID>Plant</RegistryID></DeleteRegistry>'
    "</Body></Envelope>"
)


@pytest.fixture
def guarded(site, tmp_path):
    (tmp_path / "policy").write_text(POLICY)
    site.serve("--policy", tmp_path / "policy")
    pump = [
        entry("10004711", "ERP", bods.prop("Power", "55"), name="Feed pump, crude unit", cirid=bods.cirid(1)),
        entry("P-101", "DCS", cirid=bods.cirid(1)),
    ]
    site.bus.accept(bods.create(*pump, entry("TIC-106", "DCS"), entry("TIC106")), user_id="cirbus")
    return Gateway(site, "--log-level", "debug")


def statuses(gateway, user, headers=None):
    """Of every route."""
    found = {}
    for method, route, members, content, query in gateway.examples():
        members = members and {
            name: 50 if name == "accept" else value for name, value in members.items() if name != "dry_run"
        }
        members = members and members | ({"positions": ["1"]} if route == "undo" else {})
        response = gateway.api(method, route, None, members, content, headers, user, **query)
        found[method, route] = (
            response.value["problem"]["status"] if "problem" in (response.value or {}) else response.status_code
        )
        gateway.seen = getattr(gateway, "seen", "") + response.text
    for path, body in ("/soap", SOAP), ("/bods", bods.cancel_registry()):
        found["POST", path] = gateway.request("POST", path, user, data=body, headers=headers).status_code
    return found


def reads(method, route):
    return method == "GET" or route in ("resolve", "inspect", "session")


def test_every_route_needs_a_login_and_only_the_page_the_descriptions_and_health_do_not(guarded, site):
    head = site.head()
    for login in None, ("cirbus", "wrong secret"), ("cirbus", ""):
        assert set(statuses(guarded, login).values()) == {401}
    assert guarded.request("GET", "/api/v1/counts", None).headers["WWW-Authenticate"].startswith("Basic ")
    assert guarded.request("GET", "/api/v1/counts", None, headers={"Authorization": "Basic ===="}).status_code == 401
    for path in (
        "/",
        "/console.js",
        "/healthz",
        "/readyz",
        "/metrics",
        "/soap?wsdl",
        "/soap?WSDL=rc4",
        "/api/v1/openapi.json",
    ):
        assert guarded.request("GET", path, None).status_code == 200
    assert guarded.get("counts") and site.head() == head
    assert guarded.monitor.samples()["http_failed_logins_total"] == 29
    assert not any(secret in guarded.program.log for secret in ("wrong secret", guarded.password, "Basic"))


def test_the_policy_covers_every_route(guarded, site):
    before = site.everything().objects
    for route, status in statuses(guarded, "viewer").items():
        assert status == (200 if reads(*route) else 403), route
    assert "crude unit" in guarded.seen and bods.cirid(1) in guarded.seen
    guarded.seen = ""
    for route, status in statuses(guarded, "engineer").items():
        assert status in (
            (200, 404, 422) if reads(*route) or route[1] in ("review", "accept") else (403, 404, 422)
        ), route
    assert "crude unit" not in guarded.seen and bods.cirid(1) not in guarded.seen
    assert site.everything().objects == before


@pytest.mark.parametrize(
    "headers", [{"Origin": "https://other.example"}, {"Origin": "null"}, {"Sec-Fetch-Site": "same-site"}]
)
def test_another_site_s_page_cannot_write(guarded, site, headers):
    head = site.head()
    assert all(status == 403 for (method, _), status in statuses(guarded, "cirbus", headers).items() if method != "GET")
    assert site.head() == head
    guarded.set("DCS", "P-101", 200, {"Origin": guarded.url}, Name="Own page")


def test_a_caller_s_text_stays_text(gateway):
    evil = 'a"><x/>\r\nX-Evil: 1'
    refused = gateway.request("GET", "/api/v1/counts", (evil, "x"))
    assert refused.status_code == 401 and "\nX-Evil" not in gateway.program.log and "X-Evil" in gateway.program.log
    missing = gateway.request("GET", "/api/v1/" + requests.utils.quote(evil))
    assert "X-Evil" in missing.json()["detail"] and "X-Evil" not in missing.headers
    assert (
        f'"{gateway.url}/soap"'
        in gateway.request("GET", "/soap?wsdl", headers={"Host": '"><x/>', "X-Forwarded-Host": "a"}).text
    )
    for target in b"/%00", b"/%ff", b"/api/v1/counts?%":
        with gateway.connect(b"GET %s HTTP/1.1\r\nHost: a\r\n\r\n" % target) as connection:
            assert status_on(connection) == 400


def test_guessing_in_parallel_is_cut_off_and_does_not_hold_up_those_who_are_logged_in(site):
    site.serve()
    gateway = Gateway(site)
    gateway.get("counts")
    with concurrent.futures.ThreadPoolExecutor(40) as threads:
        guesses = [threads.submit(gateway.request, "GET", "/api/v1/counts", ("cirbus", str(n))) for n in range(40)]
        wait_for(lambda: any(one.done() and one.result().status_code == 429 for one in guesses), "a refusal")
        gateway.get("counts")
        assert not all(one.done() for one in guesses)
    assert {one.result().status_code for one in guesses} == {401, 429}


def test_connections_are_shared_and_bounded_and_a_changed_password_takes_effect(site, servers):
    site.serve()
    servers.add_to_broker(users=["leaver"])
    gateway = Gateway(site, "--broker-connections", "4", "--heartbeat", "1s")

    def count(user):
        return gateway.request("GET", "/api/v1/counts", user).status_code

    with concurrent.futures.ThreadPoolExecutor(12) as threads:
        assert set(threads.map(count, ["cirbus", "erp", "viewer"] * 20)) == {200}
    assert count("leaver") == 200 and 1 <= gateway.monitor.samples()["http_broker_connections"] <= 4
    servers.evaluate('rabbit_auth_backend_internal:change_password(<<"leaver">>, <<"new">>, <<"test">>)')
    wait_for(lambda: count("leaver") == 401, "the old password to fail", 60, 0.5)
    assert gateway.monitor.samples()["http_broker_connections"] == 0 and count(("leaver", "new")) == 200
    servers.evaluate('rabbit_auth_backend_internal:delete_user(<<"leaver">>, <<"test">>)')
    wait_for(lambda: count(("leaver", "new")) == 401, "the deleted user to fail", 60, 0.5)


def test_off_loopback_it_needs_tls_or_a_proxy(site, tmp_path):
    everywhere = "gateway", "--http", f"0.0.0.0:{free_port()}"
    assert "http-cert-file" in site.cirbus(*everywhere, status=2).stderr
    make_certificate(tmp_path, "ca")
    make_certificate(tmp_path, "localhost", "ca")
    files = "--http-cert-file", tmp_path / "localhost.pem", "--http-key-file", tmp_path / "localhost.key"
    assert (
        "belong together"
        in site.cirbus(
            "gateway", "--http", f"127.0.0.1:{free_port()}", *files[:3], tmp_path / "ca.key", status=2
        ).stderr
    )
    site.serve()
    secure = Gateway(site, *files, "--http-max-body", "1KiB")
    secure.url, trust = f"https://localhost:{secure.port}", {"verify": tmp_path / "ca.pem"}
    assert secure.request("GET", "/api/v1/counts", **trust).json()["items"] == []
    assert f"{secure.url}/soap" in secure.request("GET", "/soap?wsdl", **trust).text
    assert secure.request("POST", "/bods", data=iter([b" " * 2000]), **trust).status_code == 413
    proxied = Gateway(site, "--http-tls-proxy", "on")
    forwarded = {"X-Forwarded-Host": "cir.plant.example", "X-Forwarded-Prefix": "/cir/"}
    assert '"https://cir.plant.example/cir/soap"' in proxied.request("GET", "/soap?wsdl", headers=forwarded).text
    assert "loopback" in proxied.request("GET", "/api/v1/counts", ("guest", "guest")).json()["detail"]


def post_head(gateway, *lines):
    login = base64.b64encode(f"cirbus:{gateway.password}".encode()).decode()
    return "\r\n".join(["POST /bods HTTP/1.1", "Host: a", f"Authorization: Basic {login}", *lines, "", ""]).encode()


def test_what_is_over_a_limit_is_refused_before_it_has_all_arrived(site):
    site.serve()
    gateway = Gateway(site, "--http-max-body", "200kB", "--http-timeout", "1s")
    for start, status in (
        (post_head(gateway, "Content-Length: 200001"), 413),
        (post_head(gateway, "Content-Length: 200001", "Expect: 100-continue"), 413),
        (post_head(gateway, "Transfer-Encoding: chunked") + b"fffff\r\n" + b" " * 200001, 413),
        (post_head(gateway, "X: " + "x" * 17000), 431),
        (post_head(gateway, "Content-Length: 10") + b"<a", 408),
        (b"GET /healthz HTTP/1.1\r\nHo", 408),
        (b"", 408),
    ):
        with gateway.connect(start) as connection:
            assert status_on(connection) == status, start[:200]
    assert gateway.request("POST", "/bods", data=b" " * 20_000_000).json()["status"] == 413
    assert gateway.request("POST", "/bods", data=bods.get_registry() + " " * 190_000).status_code == 200
    with gateway.connect(post_head(gateway, "Content-Length: 100000")) as dripping:
        wait_for(lambda: is_readable(dripping, 0.1) or not dripping.send(b" "), "a refusal", 20, 0)
        assert status_on(dripping) == 408


def test_slow_clients_cannot_starve_the_rest(site):
    site.serve()
    gateway = Gateway(site, "--http-connections", "8", "--http-timeout", "10m")
    with contextlib.ExitStack() as stack:
        slow = [stack.enter_context(gateway.connect(b"GET / HTTP/1.1\r\n")) for _ in range(50)]
        assert gateway.get("counts")["items"] == [] and status_on(slow[0]) == 503
        assert gateway.monitor.samples()["http_connections"] <= 8


def test_when_all_connections_are_at_work_the_next_gets_503_and_stopping_finishes_them(site):
    site.serve()
    gateway = Gateway(site, "--http-connections", "2")
    site.processor.stop()
    with concurrent.futures.ThreadPoolExecutor(2) as threads:
        waiting = [threads.submit(gateway.request, "POST", "/bods", data=bods.create(entry(id))) for id in "ab"]
        wait_for(lambda: site.bus.depth("cir.requests") == 2, "the requests")
        assert gateway.request("GET", "/healthz").status_code == 503
        gateway.program.signal(signal.SIGTERM)
        gateway.program.await_log("stopping")
        site.serve()
    assert [one.result().status_code for one in waiting] == [200, 200] and gateway.program.process.wait(60) == 0


def test_with_the_broker_away_it_answers_503(site):
    gateway = Gateway(site, amqp_port=free_port())
    assert set(statuses(gateway, "cirbus").values()) == {503}
    assert (gateway.monitor.get("/readyz")[0], gateway.monitor.get("/healthz")[0]) == (503, 200)
    assert "outcome" not in gateway.post("link", 503, entries=["a:b", "c:d"])


def test_an_unknown_outcome_says_how_to_retry(site):
    site.serve()
    site.bus.accept(bods.create(entry("a")))
    with Proxy(site.servers.amqp_port) as proxy, site.session() as database:
        gateway = Gateway(site, amqp_port=proxy.port)
        database.execute("SET search_path = cirbus; SELECT pg_advisory_lock(journal_lock())")
        with concurrent.futures.ThreadPoolExecutor() as threads:
            lost = threads.submit(gateway.post, "delete", 503, entries=["ERP:a"])
            wait_for(
                lambda: site.sql("SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"), "the command"
            )
            proxy.cut()
        database.execute("SELECT pg_advisory_unlock(journal_lock())")
        problem = lost.result()
        assert problem["outcome"] == "unknown" and f"Idempotency-Key: {problem['idempotency_key']}" in problem["detail"]
        again = gateway.post("delete", 200, {"Idempotency-Key": problem["idempotency_key"]}, entries=["ERP:a"])
        assert (again["deleted"], again["position"], site.head()) == (1, 2, 2)
        gateway.program.stop()


def test_killing_the_gateway_and_the_broker_loses_and_repeats_no_write(site, servers):
    site.serve("--heartbeat", "1s")
    site.bus.accept(bods.create(entry("first")))
    gateway, stop, acknowledged, failures = Gateway(site), threading.Event(), {}, []

    def try_once(session, id, key):
        try:
            response = session.patch(
                f"{gateway.url}/api/v1/entry", json={"source": "ERP", "id": id, "create": True}, headers=key
            )
        except requests.RequestException:
            return failures.append(None)
        assert response.status_code in (200, 503), response.text
        return response.json() if response.ok else failures.append(503)

    def write(writer):
        with gateway.session() as session:
            for id in itertools.takewhile(lambda _: not stop.is_set(), (f"{writer}-{n}" for n in itertools.count())):
                key = {"Idempotency-Key": str(uuid.uuid4())}
                acknowledged[id] = wait_for(lambda: try_once(session, id, key), "an answer", 180, 0.1)

    def await_more():
        count = len(acknowledged)
        wait_for(lambda: len(acknowledged) > count + 40 or any(one.done() for one in writers), "more writes", 180)

    with concurrent.futures.ThreadPoolExecutor(8) as threads:
        writers = [threads.submit(write, writer) for writer in range(8)]
        try:
            for _ in range(5):
                await_more()
                gateway.program.kill()
                gateway = Gateway(site, "--timeout", "5s", port=gateway.port)
            await_more()
            with servers.down("rabbitmq"):
                wait_for(lambda: 503 in failures, "a 503")
            await_more()
        finally:
            stop.set()
    assert [one.result() for one in writers] == [None] * 8 and None in failures
    assert all(answer["created"] == 1 for answer in acknowledged.values()) and site.head() == 1 + len(acknowledged)
    site.reconnect()
    assert set(site.everything().ids) == {"first", *acknowledged}
