"""No query on cir.queries waits behind a slow one. A lock on a table that only some read makes those slow."""
import contextlib

from harness import bods
from harness.bods import cirid, entry, get_entries, key, prop, test
from harness.waiting import wait_for

SLOW = get_entries(search="a")
LOOKUP = bods.get_equivalents(key("a"))
SCAN = get_entries(test(field="SourceID", value="ERP"))


def start(site, *flags):
    site.serve(*flags)
    site.bus.accept(bods.create(entry("a")))
    site.await_index()
    return site.connect()


@contextlib.contextmanager
def locked(site, table="index_key"):
    with site.session() as session:
        session.execute(f"BEGIN; LOCK cirbus.{table}")
        yield


def sessions(site, condition="true"):
    return site.sql(
        "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'cirbus cir.queries' "
        f"AND datname = current_database() AND {condition}"
    )[0][0]


def await_slow(site, count):
    slow = "wait_event = 'relation' AND query_start < now() - interval '0.5 s'"
    wait_for(lambda: sessions(site, slow) == count, f"{count} slow queries")


def test_quick_queries_pass_more_slow_ones_than_there_are_sessions(site):
    patient = start(site)
    with locked(site):
        patient.publish_all([SLOW] * 7, "cir.queries")
        await_slow(site, 4)
        assert site.bus.ask(LOOKUP, "cir.queries").ids == site.bus.ask(SCAN, "cir.queries").ids == ["a"]
        assert sessions(site) == 6 and not patient.has_reply()
    assert [patient.receive().ids for _ in range(7)] == [["a"]] * 7


def test_a_look_up_that_proves_slow_makes_way(site):
    patient = start(site)
    with locked(site, "entry_history"):
        patient.publish_all([bods.get_equivalents(key("a"), options={"asOf": 1})] * 2, "cir.queries")
        assert site.bus.ask(LOOKUP, "cir.queries").ids == ["a"]
        await_slow(site, 2)
    assert [patient.receive().ids for _ in range(2)] == [["a"]] * 2


def test_only_the_unanswered_query_comes_again_after_a_crash(site):
    patient = start(site)
    with locked(site):
        patient.publish(SLOW, "cir.queries")
        await_slow(site, 1)
        site.bus.ask(LOOKUP, "cir.queries")
        wait_for(
            lambda: "cir.queries\t1" in site.servers.stack("ctl", "list_queues", "name", "messages"),
            "its acknowledgement",
        )
        site.processor.kill()
    site.serve()
    assert patient.receive().ids == ["a"]
    assert site.bus.settle("cir.queries") == []


def test_a_slow_query_holds_its_ordered_queue_and_no_other(site):
    patient = start(site)
    with locked(site):
        patient.publish_all([SLOW, bods.cancel_entries(key("a"))], "cir.bulk")
        site.bus.accept(bods.create(entry("b")))
        assert site.bus.ask(LOOKUP, "cir.queries").ids == ["a"]
    assert (patient.receive().ids, patient.receive().outcome) == (["a"], "accepted")


def test_a_slow_query_still_has_its_time_limit(site):
    patient = start(site, "--query-timeout", "1s", "--query-sessions", "3")
    with locked(site):
        patient.publish_all([SLOW] * 2, "cir.queries")
        assert [patient.receive().reasons for _ in range(2)] == [["Timeout"]] * 2


def test_one_session_does_when_no_more_are_allowed_or_to_be_had(site):
    start(site, "--query-sessions", "1")
    assert site.bus.ask(SLOW, "cir.queries").ids == ["a"] and sessions(site) == 1
    site.processor.stop()
    site.serve()
    site.servers.sql(f"ALTER DATABASE {site.database} CONNECTION LIMIT 0")
    assert site.bus.ask(SLOW, "cir.queries").ids == ["a"]
    assert "too many connections" in site.processor.log


def test_look_ups_that_share_a_statement_get_their_own_answers(site):
    site.serve()
    groups = [[entry(f"{n}", source, cirid=cirid(n)) for source in ("DCS", "ERP")[: n % 3]] for n in range(60)]
    site.bus.accept(bods.create(*sum(groups, []), entry("large", "DCS", prop("p", "v" * 400_000), cirid=cirid(30))))
    kinds = [
        lambda n: bods.get_by_cirid(cirid(n)),
        lambda n: bods.get_by_cirid(cirid(n), ["DCS"], options={"asOf": 1 if n != 41 else 99}),
        lambda n: get_entries(test(field="IDInSource", value=str(n)), equivalents=True, options={"pageSize": 1}),
    ]
    requests = [make(n) for make in kinds for n in range(60)]

    def gist(reply):
        return reply.objects, reply.errors, reply.find("Result") is not None and reply.result

    alone = [gist(site.bus.ask(request)) for request in requests]
    with site.processor.frozen():
        site.bus.publish_all(requests)
    assert [gist(site.bus.receive()) for _ in requests] == alone
    assert sum(bool(errors) for _, errors, _ in alone) == 1 and len({str(objects) for objects, _, _ in alone}) > 40
