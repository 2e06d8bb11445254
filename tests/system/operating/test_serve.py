"""What serve declares, how it stops, and migrations."""
import signal

import pytest

from harness.bods import create, entry
from harness.program import cirbus


def test_declares_the_queues_and_exchanges(site):
    site.serve("--queue", "cir.extra", "--queue", "cir.extra")
    listing = site.servers.stack("ctl", "list_queues", "name", "type", "durable", "arguments").splitlines()
    queues = {line.split("\t")[0]: line for line in listing if line.startswith("cir.")}
    assert set(queues) == {"cir.requests", "cir.bulk", "cir.queries", "cir.dead", "cir.status", "cir.extra"}
    assert all("\tquorum\ttrue\t" in line for line in queues.values())
    assert {name for name, line in queues.items() if '"x-single-active-consumer",true' in line} == {
        "cir.requests",
        "cir.bulk",
        "cir.extra",
    }
    for exchange in "cir.replies", "cir.events":
        site.bus.channel.exchange_declare(exchange, passive=True)
        site.bus.channel.exchange_declare(exchange, "topic", durable=True)
    assert [
        site.bus.accept(create(entry(queue)), queue).position for queue in ("cir.requests", "cir.bulk", "cir.extra")
    ] == [1, 2, 3]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_stop_under_load_answers_all_that_it_executed_and_repeats_nothing(site, number):
    site.serve().stop()
    for n in range(1500):
        site.bus.publish(create(entry(f"e{n}")))
    processor = site.serve()
    replies = [site.bus.receive()]
    processor.signal(number)
    assert processor.process.wait(30) == 0 and "stopped\n" in processor.log
    site.serve()
    replies += site.bus.settle()
    assert [reply.headers for reply in replies] == [
        {"cir-outcome": "accepted", "cir-position": n + 1} for n in range(1500)
    ]


def test_migrating_needs_no_superuser_or_extension_and_stays_in_its_schema(site):
    assert "from schema version 0 to" in site.cirbus("migrate").stdout
    assert "already" in site.cirbus("migrate").stdout
    assert site.sql("SELECT rolsuper FROM pg_roles WHERE rolname = current_user") == [(False,)]
    assert site.sql("SELECT extname FROM pg_extension") == [("plpgsql",)]
    assert (
        site.sql(
            """SELECT DISTINCT n.nspname FROM pg_namespace n JOIN (SELECT relnamespace, relowner FROM pg_class UNION ALL
                       SELECT pronamespace, proowner FROM pg_proc) o (namespace, owner) ON o.namespace = n.oid
                       WHERE o.owner = 'cirbus'::regrole AND n.nspname <> 'pg_toast'"""
        )
        == [("cirbus",)]
    )


def test_a_schema_that_an_administrator_made_is_enough(site):
    site.servers.sql(
        f"ALTER DATABASE {site.database} OWNER TO postgres; CREATE SCHEMA cirbus AUTHORIZATION cirbus",
        database=site.database,
    )
    site.serve()
    site.bus.accept(create(entry("a")))


def test_without_the_right_to_create_a_schema_the_message_says_so(site):
    site.servers.sql(f"ALTER DATABASE {site.database} OWNER TO postgres")
    assert "permission denied" in site.cirbus("migrate", status=1).stderr


def test_rivals_apply_each_migration_once(site):
    rivals = [site.start("migrate") for _ in range(6)]
    assert [rival.process.wait(60) for rival in rivals] == [0] * 6, [rival.log for rival in rivals]
    assert sum("migrated" in rival.log for rival in rivals) == 1


def test_another_builds_functions_are_replaced_under_a_running_processor(site):
    site.serve()
    site.bus.accept(create(entry("a")))
    site.sql(
        "UPDATE cirbus.installed_functions SET digest = 'other'; CREATE FUNCTION cirbus.outdated() RETURNS int RETURN 1"
    )
    site.cirbus("migrate")
    assert site.sql("SELECT to_regproc('cirbus.outdated')") == [(None,)]
    site.bus.accept(create(entry("b")))
    assert site.everything().ids == ["a", "b"]


@pytest.mark.parametrize("subcommand", ["serve", "migrate"])
def test_a_newer_database_is_refused(site, subcommand):
    site.cirbus("migrate")
    site.sql("INSERT INTO cirbus.migration VALUES (9999)")
    assert "version 9999 is newer than this program" in site.cirbus(subcommand, status=1).stderr


@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII"])
def test_a_database_that_is_not_utf8_is_refused(servers, encoding):
    url = servers.database_url(servers.new_database(f"ENCODING '{encoding}' TEMPLATE template0"))
    for arguments in ["migrate"], ["serve", "--amqp-url", servers.amqp_url()]:
        assert f"its encoding is {encoding}, not UTF8" in cirbus(*arguments, "--database-url", url, status=1).stderr
