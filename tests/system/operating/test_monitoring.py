"""serve --listen, the log's format, and readiness as systemd hears of it."""
import json
import re
import socket

import pytest

from harness import bods, traps
from harness.bods import create, entry
from harness.monitor import Monitor
from harness.paths import ROOT
from harness.servers import free_port, listening_addresses


@pytest.fixture
def monitor():
    return Monitor()


def counted(samples):
    return {series: value for series, value in samples.items() if "_total" in series and value}


def test_each_thing_is_counted_once_under_a_label_of_ours(site, monitor):
    site.serve("--listen", monitor.address, "--events", "off")
    before, first = monitor.samples(), create(entry("a"), entry("b"), sender="secret")
    for request in first, first, create(entry("a"), entry("b")), bods.get_registry(), "<secret/>", create(entry("")):
        site.bus.ask(request)
    site.bus.publish(bods.cancel_entries(bods.key("x"), confirm=None))
    site.bus.publish(bods.get_registry(), reply_to="secret")
    site.bus.accept(create(entry("c"), options={"dryRun": "true"}))
    monitor.await_sample("unroutable_replies_total", bool)
    after = monitor.samples()
    assert counted(before) == {} and after.keys() == before.keys()
    assert counted(after) == {
        'bods_total{bod="ProcessRegistry",outcome="accepted"}': 2,
        'bods_total{bod="ProcessRegistry",outcome="rejected"}': 1,
        'bods_total{bod="ProcessRegistry",outcome="failed"}': 1,
        'bods_total{bod="CancelEntries",outcome="rejected"}': 1,
        'bods_total{bod="GetRegistry",outcome="accepted"}': 2,
        'bods_total{bod="unknown",outcome="failed"}': 1,
        'faults_total{fault="DuplicateEntryFault"}': 2,
        'faults_total{fault="EntryNotFoundFault"}': 1,
        'dead_letters_total{reason="UnknownBOD"}': 1,
        'dead_letters_total{reason="InvalidValue"}': 1,
        "duplicates_total": 1,
        "unroutable_replies_total": 1,
        "unreported_faults_total": 1,
    }
    assert after["journal_position"] == site.head() == 3
    monitor.await_sample('request_duration_seconds_count{queue="cir.requests"}', lambda count: count == 9)
    buckets = [value for series, value in after.items() if '_bucket{queue="cir.requests"' in series]
    assert buckets == sorted(buckets) and after['request_duration_seconds_sum{queue="cir.requests"}'] > 0
    assert after['request_duration_seconds_count{queue="cir.bulk"}'] == 0


def test_position_and_event_lag_are_known_from_the_start(site, monitor):
    site.serve("--events", "off")
    for name in "abc":
        site.bus.accept(create(entry(name)))
    site.processor.stop()
    with site.session() as rival:
        rival.execute("SELECT pg_advisory_lock(x'63697262'::integer, 1)")  # as the processor that publishes does
        site.serve("--listen", monitor.address)
        monitor.await_sample("event_lag_commands", lambda lag: lag == 3)
        assert monitor.samples()["journal_position"] == 3
    monitor.await_sample("event_lag_commands", lambda lag: lag == 0)
    assert monitor.samples()["events_total"] == 5  # the registry, the category and three entries


def test_a_request_that_is_stuck_shows_its_age(site, monitor):
    site.serve("--listen", monitor.address)
    age = 'oldest_request_seconds{queue="cir.requests"}'
    with traps.gate(site, "a"):
        site.bus.publish(create(entry("a")))
        monitor.await_sample(age, lambda seconds: seconds >= 1)
    monitor.await_sample(age, lambda seconds: seconds == 0)
    samples = monitor.samples()
    assert samples['request_duration_seconds_bucket{queue="cir.requests",le="1"}'] == 0
    assert samples['request_duration_seconds_bucket{queue="cir.requests",le="+Inf"}'] == 1


def test_it_is_alive_but_not_ready_while_the_database_is_away(site, monitor):
    site.serve("--listen", monitor.address)
    monitor.await_answer("/readyz", 200, "ready")
    with site.database_closed():
        monitor.await_answer("/readyz", 503, "cir.requests: no connection to the database")
        assert monitor.get("/healthz") == (200, "alive\n")
        samples = monitor.samples()
        assert samples["ready"] == samples['connected{queue="cir.requests",server="database"}'] == 0
    monitor.await_answer("/readyz", 200)
    samples = monitor.samples()
    assert samples['reconnects_total{server="database"}'] > 0 == samples['reconnects_total{server="broker"}']


def test_it_is_not_ready_without_a_broker(site, monitor):
    site.start("serve", "--listen", monitor.address, "--amqp-url", site.servers.amqp_url(port=free_port()))
    monitor.await_answer("/readyz", 503, "cir.queries: no connection to the broker")
    monitor.await_sample('reconnects_total{server="broker"}', bool)


def test_other_requests_and_idle_clients_harm_nothing(site, monitor):
    site.serve("--listen", monitor.address, "--queue", 'odd "name\\')
    host, port = monitor.address.split(":")
    with socket.create_connection((host, port)), socket.create_connection((host, port)) as garbage:
        garbage.sendall(b"\0\xff not HTTP\r\n\r\n")
        assert (monitor.get("/")[0], monitor.get("/metrics", "POST")[0]) == (404, 405)
        assert monitor.get("/healthz", "HEAD") == (200, "")
        assert r'connected{queue="odd \"name\\",server="broker"}' in monitor.samples()


def test_nothing_listens_unless_asked(site):
    assert listening_addresses([site.serve().process.pid]) == []


def test_an_address_that_cannot_be_used_stops_the_start(site):
    for address in "9464", ":9464", "127.0.0.1:http", "127.0.0.1:70000":
        assert "listen: expected HOST:PORT" in site.cirbus("serve", "--listen", address, status=2).stderr
    taken = f"127.0.0.1:{site.servers.amqp_port}"
    assert f"could not listen on {taken}" in site.cirbus("serve", "--listen", taken, status=1).stderr


def test_the_alert_rules_and_the_manual_name_the_metrics_that_there_are(site, monitor):
    site.serve("--listen", monitor.address)
    families = set(re.findall(r"^# TYPE (\w+)", monitor.get("/metrics")[1], re.MULTILINE))
    alerted = re.findall(r"(cirbus_\w+?)(?:_bucket)?\b", (ROOT / "deploy/alerts.yml").read_text())
    assert alerted and set(alerted) <= families
    assert set(re.findall(r"`(cirbus_\w+)", (ROOT / "docs/operators/monitoring.md").read_text())) == families


def test_a_failures_log_line_carries_bodid_and_sender(site):
    processor = site.serve("--log-format", "json")
    site.bus.ask(create(entry(""), bod_id="b-1", sender="ERP"))
    [failure] = [line for line in map(json.loads, processor.log.splitlines()) if line["level"] == "warning"]
    assert (failure["queue"], failure["bodid"], failure["sender"]) == ("cir.requests", "b-1", "ERP")
    assert failure["message"].startswith("InvalidValue")


def test_a_traceparent_passes_to_the_reply_and_the_dead_letter(bus):
    trace = {"traceparent": "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01"}
    for request in create(entry("a")), bods.get_registry(), "<":
        assert bus.ask(request, headers=trace).properties.headers["traceparent"] == trace["traceparent"]
    assert bus.take("cir.dead")[1].headers["traceparent"] == trace["traceparent"]
    assert "traceparent" not in bus.ask(bods.get_registry()).properties.headers


@pytest.mark.parametrize("is_abstract", [False, True])
def test_systemd_is_told_only_once_the_queues_are_served(site, tmp_path, is_abstract):
    name = f"@{tmp_path}" if is_abstract else str(tmp_path / "notify")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(name.replace("@", "\0", 1))
        with site.database_closed():
            processor = site.start("serve", NOTIFY_SOCKET=name).await_log("will try again", 6)
            with pytest.raises(BlockingIOError):
                systemd.recv(100, socket.MSG_DONTWAIT)
        systemd.settimeout(60)
        assert systemd.recv(100).startswith(b"READY=1\n") and site.bus.consumers("cir.queries") == 1
        processor.stop()
        assert systemd.recv(100) == b"STOPPING=1"
