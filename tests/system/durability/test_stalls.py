"""A processor that has its connections and answers nothing: what status, /readyz and the watchdog make of it."""
import pytest

from harness import traps
from harness.bods import create, entry
from harness.monitor import Monitor
from harness.systemd import Systemd
from harness.waiting import wait_for


@pytest.fixture
def watched(site, tmp_path):
    site.monitor, site.systemd = Monitor(), Systemd(tmp_path)
    site.serve("--listen", site.monitor.address, **site.systemd.variables)
    site.bus.accept(create(entry("first")))
    site.systemd.await_feeding()
    return site


def problems(site):
    return {row["name"]: row["detail"] for row in site.rows("status", status=1) if row["state"] == "problem"}


def await_recovery(site):
    assert site.bus.receive().outcome == "accepted"
    site.monitor.await_answer("/readyz", 200)
    site.systemd.await_feeding()


def test_work_that_keeps_failing(watched):
    traps.on_insert(watched, "a", "RAISE 'the disk is full' USING ERRCODE = '53100'")
    watched.bus.publish(create(entry("a")))
    watched.monitor.await_answer("/readyz", 503, "cir.requests: the database fails the work")
    watched.systemd.await_starving()
    found = problems(watched)
    assert list(found) == ["cir.requests"] and "does not answer" in found["cir.requests"]
    assert "the disk is full" in found["cir.requests"] and watched.monitor.samples()["ready"] == 0
    watched.sql("DROP SCHEMA traps CASCADE")
    await_recovery(watched)
    assert "the disk is full" in watched.cirbus("status").stdout


def test_a_lock_that_is_never_given_up(watched):
    with traps.gate(watched, "a"):
        watched.bus.publish(create(entry("a")))
        traps.await_gate(watched)
        assert "waits for: Lock advisory, behind process" in problems(watched)["cir.requests"]
        watched.monitor.await_answer("/readyz", 503, "cir.requests: requests are not being answered")
        watched.systemd.await_starving()
        watched.processor.await_log("requests are not being answered")
    await_recovery(watched)


def test_a_long_command_is_no_stall_nor_is_one_that_waits_behind_it(watched):
    traps.on_insert(watched, "long", "WHILE NOT pg_try_advisory_xact_lock(1) LOOP END LOOP")
    with watched.session() as keeper:
        keeper.execute("SELECT pg_advisory_lock(1)")
        watched.bus.publish(create(entry("long")), "cir.bulk")
        watched.monitor.await_sample('oldest_request_seconds{queue="cir.bulk"}', bool)
        watched.bus.publish(create(entry("behind")))
        watched.monitor.await_sample('oldest_request_seconds{queue="cir.requests"}', lambda age: age >= 6)
        watched.cirbus("status")
        watched.monitor.await_sample('oldest_request_seconds{queue="cir.requests"}', lambda age: age >= 12)
        assert watched.monitor.get("/readyz")[0] == 200
        watched.systemd.await_feeding()


def test_the_watchdog_is_fed_while_a_server_is_away(watched):
    with watched.database_closed():
        watched.monitor.await_answer("/readyz", 503, "no connection to the database")
        watched.systemd.await_feeding()


def test_a_frozen_processor(site):
    with site.serve().frozen():
        found = problems(site)
    assert "does not answer" in found["cir.requests"] and "1 connected, but silent" in found[None]


def test_a_stranger_that_holds_the_queue(site):
    site.serve().stop()
    site.bus.connection.channel().basic_consume("cir.bulk", lambda *_: None)
    site.serve()
    assert list(problems(site)) == ["cir.bulk"]


def test_events_that_cannot_be_published(site):
    site.serve()
    site.sql("ALTER TABLE cirbus.event_cursor ADD CONSTRAINT stuck CHECK (position = 0)")
    site.bus.accept(create(entry("a")))
    site.processor.await_log("will try again", 4)
    [detail] = problems(site).values()
    assert "events cannot be published" in detail and '"stuck"' in detail


def test_a_watchdogs_restarts_do_not_convict_the_request_that_waits(site):
    site.serve()
    traps.on_insert(site, "a", "RAISE 'the disk is full' USING ERRCODE = '53100'")
    site.bus.publish(create(entry("a")))
    for _ in range(8):
        site.processor.await_log("the disk is full").stop()
        wait_for(lambda: site.bus.depth("cir.requests"), "the request to go back")
        site.processor = site.start("serve")
    site.sql("DROP SCHEMA traps CASCADE")
    assert site.bus.receive().outcome == "accepted"
