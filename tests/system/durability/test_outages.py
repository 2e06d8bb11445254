"""One failure at a time, and what the sender sees."""
import signal
import time

import pika.exceptions
import psycopg2
import pytest

from harness import bods, traps
from harness.bods import create, entry
from harness.waiting import wait_for


def publish_entries(site, names, queue="cir.requests"):
    site.bus.publish_all([create(entry(name), bod_id=name) for name in names], queue)


def journal(site):
    return [
        bod_id
        for bod_id, in site.sql("SELECT bod_id FROM cirbus.journal_record WHERE outcome = 'accepted' ORDER BY position")
    ]


def names(prefix, count):
    return [f"{prefix}{number}" for number in range(count)]


@pytest.mark.parametrize("server", ["postgres", "rabbitmq"])
def test_waits_for_a_server_that_is_down_at_the_start_or_killed_later(site, server):
    with site.servers.down(server):
        processor = site.start("serve").await_log("could not connect", 6)
    processor.await_log("ready: ")
    site.reconnect()
    site.bus.accept(create(entry("a")))
    with site.servers.down(server):
        processor.await_log("could not connect", processor.log.count("could not connect") + 3)
    site.reconnect()
    site.bus.accept(create(entry("b")))
    assert site.everything().ids == ["a", "b"]


def test_can_be_stopped_while_it_waits(site):
    with site.servers.down("postgres"):
        processor = site.start("serve").await_log("could not connect")
        processor.stop()
    assert "info: stopped" in processor.log


def test_while_the_database_is_away_messages_are_held_in_order(site):
    processor = site.serve("--heartbeat", "1s")
    with site.servers.down("postgres"):
        publish_entries(site, names("e", 50))
        spent, started = processor.cpu_seconds(), time.monotonic()
        processor.await_log("could not connect", 3 * 6)  # by then its lanes have waited out two heartbeats
        assert processor.cpu_seconds() - spent < (time.monotonic() - started) / 4
        assert (site.bus.depth("cir.requests"), site.bus.depth("cir.dead"), site.bus.has_reply()) == (0, 0, False)
    assert [reply.position for reply in site.bus.settle()] == list(range(1, 51))
    assert journal(site) == names("e", 50) and "connection to broker" not in processor.log


def test_a_passing_failure_is_not_overtaken_and_does_not_kill_a_good_message(site):
    site.serve().stop()
    traps.on_insert(
        site, "e20", "IF nextval('traps.tries') < 6 THEN RAISE 'no space' USING ERRCODE = 'disk_full'; END IF"
    )
    publish_entries(site, names("e", 50))
    site.serve()
    assert [reply.headers for reply in site.bus.settle()] == [
        {"cir-outcome": "accepted", "cir-position": n + 1} for n in range(50)
    ]
    assert journal(site) == names("e", 50) and site.bus.depth("cir.dead") == 0


def test_a_commit_whose_result_is_lost_is_answered_from_the_journal(site):
    with site.served_through_proxy("postgres") as proxy:
        proxy.lose_answers()
        site.bus.publish(create(entry("a")))
        wait_for(site.head, "the commit")
        proxy.cut()
        assert site.bus.receive().headers == {"cir-outcome": "accepted", "cir-position": 1, "cir-duplicate": True}
        assert site.head() == 1


def test_a_database_connection_that_hangs_is_replaced(site):
    with site.served_through_proxy("postgres", "--database-timeout", "300ms") as proxy:
        proxy.hang()
        assert site.bus.accept(create(entry("a"))).position == 1 and "hangs" in site.processor.log


def test_a_broker_connection_that_hangs_is_replaced(site):
    with site.served_through_proxy("rabbitmq", "--heartbeat", "1s") as proxy:
        proxy.hang()
        assert site.bus.accept(create(entry("a"))).position == 1 and "heartbeat timeout" in site.processor.log


def test_a_transaction_may_outlast_the_heartbeat_and_the_database_timeout(site):
    processor = site.serve("--heartbeat", "1s", "--database-timeout", "500ms", "--query-timeout", "200ms")
    traps.on_insert(site, "slow", "PERFORM pg_sleep(5)")
    site.bus.publish(bods.get_registry())
    site.bus.publish(create(entry("slow")))
    site.bus.publish_all([create(entry(name, descriptions=["x" * 1_000_000])) for name in names("large", 20)])
    assert [reply.headers.get("cir-position") for reply in site.bus.settle()] == [None, *range(1, 22)]
    assert "warning" not in processor.log


def test_a_reply_waits_for_the_flush_even_if_it_only_read(site):
    """With a synchronous standby demanded and none there, commits are seen but never become durable."""
    site.serve()
    try:
        site.servers.configure_postgres("synchronous_standby_names", "absent")
        site.bus.publish(create(entry("a")))
        wait_for(site.head, "the commit")
        site.bus.publish(bods.get_registry(), "cir.queries")
        waiting = "SELECT pid FROM pg_stat_activity WHERE wait_event = 'SyncRep' AND datname = current_database()"
        wait_for(lambda: len(site.sql(waiting)) == 2, "both lanes to wait")
        cancelled = site.sql(f"SELECT pid, pg_cancel_backend(pid) FROM ({waiting}) w")
        site.processor.await_log("not confirmed by the standby", len(cancelled))
        wait_for(lambda: len(site.sql(waiting)) == 2, "both lanes to wait again")
        assert not site.bus.has_reply()
    finally:
        site.servers.configure_postgres("synchronous_standby_names", "")
    assert sorted(site.bus.receive().name for _ in range(2)) == ["AcknowledgeRegistry", "ShowRegistry"]


def test_a_memory_alarm_is_waited_out(site):
    site.serve()  # on a busy machine, reading so large a request can outlast two short heartbeats
    site.bus.accept(create(*(entry(name, descriptions=["x" * 1_000_000]) for name in names("large", 12))))
    site.processor.stop()
    processor = site.serve("--heartbeat", "1s")
    with traps.gate(site, "e0"):
        publish_entries(site, names("e", 20))
        site.bus.publish(bods.get_registry())
        traps.await_gate(site)
        site.servers.stack("ctl", "set_vm_memory_high_watermark", "0.00001")
    try:
        blocked = (
            "[C || C <- rabbit_networking:connections(), "
            "rabbit_networking:connection_info(C, [state]) == [{state, blocked}]]"
        )
        for _ in range(4):  # asking takes long enough for heartbeats to be missed
            wait_for(lambda: "<" in site.servers.evaluate(blocked), "a blocked connection")
    finally:
        site.servers.stack("ctl", "set_vm_memory_high_watermark", "0.4")
    replies = site.bus.settle()
    assert [reply.position for reply in replies[:-1]] == list(range(2, 22)) and len(replies[-1].ids) == 32
    assert "will try again" not in processor.log


@pytest.mark.parametrize("queue", ["cir.requests", "cir.queries"])
def test_a_deleted_queue_is_declared_again(site, queue):
    processor = site.serve()
    site.bus.channel.queue_delete(queue)
    processor.await_log("ready: ", 2)
    site.bus.accept(bods.get_registry(), queue)


def test_a_broker_that_is_killed_just_after_a_snapshot_of_the_queue(site):
    """RabbitMQ 3.10 starts by delivering messages that the snapshot let go, and the queue's process crashes once."""
    servers, sent = site.servers, names("e", 2600)
    if '"3.' not in servers.evaluate("rabbit_misc:version()"):
        pytest.skip("this way of bringing a snapshot about works only on RabbitMQ 3")
    site.serve().stop()
    publish_entries(site, sent[:100])
    servers.evaluate("ra_log_wal:force_roll_over(ra_log_wal)")  # these go to a file that a snapshot can replace
    publish_entries(site, sent[100:])
    earlier = servers.queue_snapshots()
    with traps.gate(site, "e2500"), servers.forgetting_queue_progress():
        site.serve()
        traps.await_gate(site)
        wait_for(lambda: servers.queue_snapshots() - earlier, "a snapshot")
    wait_for(lambda: site.head() == len(sent), "every request", describe=servers.describe_broker)
    assert journal(site) == sent


def test_the_queues_do_not_depend_on_the_brokers_dead_letter_workers(site):
    """A queue's crash can end their supervisor until the broker is restarted."""
    site.servers.evaluate("ok = supervisor:terminate_child(rabbit_sup, rabbit_fifo_dlx_sup)")
    try:
        site.serve()
        assert site.bus.accept(create(entry("a"))).position == 1
    finally:
        site.servers.evaluate("{ok, _} = supervisor:restart_child(rabbit_sup, rabbit_fifo_dlx_sup)")


def test_a_length_limit_refuses_new_requests_and_keeps_the_accepted(site):
    site.serve().stop()
    site.servers.stack("ctl", "set_policy", "short", "^cir.requests$", '{"max-length": 5}')
    try:
        publish_entries(site, names("e", 5))
        with pytest.raises(pika.exceptions.NackError):
            wait_for(lambda: publish_entries(site, ["more"]), "a refusal")
    finally:
        site.servers.stack("ctl", "clear_policy", "short")
    site.serve()
    wait_for(lambda: site.head() == 6, "the accepted requests")
    assert journal(site) == [*names("e", 5), "more"] and site.bus.depth("cir.dead") == 0


def test_a_deleted_dead_queue_or_exchange_loses_nothing(site):
    site.serve()
    site.bus.channel.queue_delete("cir.dead")
    assert site.bus.replies_to("<broken")[0].reasons == ["NotWellFormed"]
    assert site.bus.take("cir.dead")[2] == b"<broken"
    site.bus.channel.exchange_delete("cir.replies")
    site.bus.publish(create(entry("a")), reply_to=None)
    assert site.everything().ids == ["a"] and site.head() == 1


def test_a_reply_queue_that_is_gone_holds_nothing_up(site):
    processor = site.serve()
    request = create(entry("a"), bod_id="lost-reply")
    site.bus.publish(request, reply_to="gone")
    assert site.bus.accept(request).headers["cir-duplicate"]
    processor.await_log("no queue took a reply correlation_id=lost-reply")


def test_a_reply_queue_that_is_full_holds_nothing_up_and_its_request_is_kept(site):
    site.serve()
    full = site.bus.private_queue(**{"x-max-length": 1, "x-overflow": "reject-publish"})
    for name in "ab":
        site.bus.publish(create(entry(name), bod_id=name), reply_to=full)
    assert site.everything().ids == ["a", "b"]
    wait_for(lambda: site.rows("dead", "list", "b"), "the dead letter")
    assert site.bus.take(full)[1].correlation_id == "a"
    site.cirbus("dead", "retry", "b", "--reason", "ReplyRefused")
    properties = site.bus.take(full)[1]
    assert (properties.correlation_id, properties.headers["cir-duplicate"]) == ("b", True)


@pytest.mark.parametrize("fate", ["killed", "frozen"])
def test_a_second_processor_takes_over_in_order(site, fate):
    first = site.serve("--heartbeat", "1s")
    site.serve("--heartbeat", "1s")
    with traps.gate(site, "e100"):
        publish_entries(site, names("e", 1000))
        traps.await_gate(site)
        first.kill() if fate == "killed" else first.signal(signal.SIGSTOP)
    replies = site.bus.settle()
    first.stop()
    assert journal(site) == names("e", 1000) and site.head() == 1000
    assert {reply.position for reply in replies} == set(range(1, 1001))


def test_a_session_that_stalls_while_holding_the_journal_is_thrown_out(site):
    site.serve()
    stalled = psycopg2.connect(site.env["CIRBUS_DATABASE_URL"], options="-c search_path=cirbus")
    stalled.cursor().execute("SELECT wait_for_journal()")
    assert site.bus.accept(create(entry("a"))).position == 1
    with pytest.raises(psycopg2.OperationalError):
        stalled.commit()


def assert_only_poison_died(site, good):
    failed = [reply for reply in site.bus.settle() if reply.outcome != "accepted"]
    assert [reply.reasons for reply in failed] == [["InternalError"]]
    [(_, properties, body)] = site.bus.drain("cir.dead")
    assert properties.headers["cir-reason"] == "InternalError" and b"poison" in body
    assert [name for name in journal(site) if name in good] == good and "poison" not in journal(site)
    wait_for(lambda: site.sql("SELECT * FROM cirbus.attempt") == [], "every attempt to be forgotten")


@pytest.mark.parametrize(
    "mischief", ["RAISE 'broken'", "PERFORM pg_terminate_backend(pg_backend_pid())"], ids=["error", "session"]
)
def test_a_message_that_always_fails_is_dead_lettered_alone(site, mischief):
    site.serve().stop()
    traps.on_insert(site, "poison", mischief)
    publish_entries(site, [*names("a", 20), "poison", *names("b", 20)])
    site.serve()
    assert_only_poison_died(site, names("a", 20) + names("b", 20))


def test_a_message_that_always_crashes_the_processor_is_dead_lettered_alone(site):
    site.serve().stop()
    crashes = 0
    with traps.gate(site, "poison"):
        publish_entries(site, [*names("a", 20), "poison", *names("b", 20)])
        publish_entries(site, names("bulk", 200), "cir.bulk")
        while True:
            processor = site.serve()
            wait_for(lambda: traps.waiting_at_gate(site) or site.bus.depth("cir.dead"), "the poison's turn")
            if site.bus.depth("cir.dead"):
                break
            processor.kill()
            site.sql(
                "SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity "
                "WHERE application_name LIKE 'cirbus%' AND datname = current_database()"
            )
            crashes += 1
            assert crashes < 10
    assert_only_poison_died(site, names("a", 20) + names("b", 20))
    site.bus.settle("cir.bulk")
    assert [name for name in journal(site) if name.startswith("bulk")] == names("bulk", 200)


def test_a_reply_that_the_broker_will_not_carry_does_not_block_the_queue(site):
    with site.servers.limiting_messages_to(200_000):
        site.serve()
        for name in "abc":
            site.bus.accept(create(entry(name, descriptions=["x" * 100_000])))
        site.bus.publish(bods.get_registry())
        site.bus.publish(create(entry("d")))
        assert {(reply.name, *reply.reasons) for reply in site.bus.settle()} == {
            ("ConfirmBOD", "InternalError"),
            ("AcknowledgeRegistry",),
        }
        assert b"GetRegistry" in site.bus.take("cir.dead")[2]
