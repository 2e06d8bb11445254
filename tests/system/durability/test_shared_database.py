"""A PostgreSQL that others administer: poolers, publications, limits on the role, and unlogged tables."""
import contextlib
import subprocess

import psycopg2
import pytest

from harness import bods, traps
from harness.bods import create, entry
from harness.paths import ROOT
from harness.pooler import pooler
from harness.waiting import wait_for


def unlogged_tables(site):
    return site.sql("SELECT relname FROM pg_class WHERE relkind = 'r' AND relpersistence = 'u'")


def warm_up(url, count):
    """Leaves so many idle sessions in the pool."""
    with contextlib.ExitStack() as stack:
        for _ in range(count):
            connection = stack.enter_context(contextlib.closing(psycopg2.connect(url)))
            connection.cursor().execute("SELECT 1")
            stack.callback(connection.commit)


@pytest.mark.parametrize(
    "mode, settings",
    [
        ("transaction", {}),
        ("transaction", {"default_pool_size": 1}),
        ("transaction", {"server_round_robin": 1}),
        ("statement", {}),
    ],
    ids=["transaction", "one session", "round robin", "statement"],
)
def test_a_pooler_that_keeps_no_session_is_refused_and_nothing_is_touched(site, mode, settings):
    site.serve()
    site.bus.accept(create(entry("a")))
    before = site.tables()
    with pooler(site, mode, **settings) as url:
        warm_up(url, 3 * settings.get("server_round_robin", 0))
        for arguments in (
            *([name, "--database-url", url] for name in ("audit", "migrate", "serve", "status")),
            ["journal", "head", "--database-url", url],
            ["serve", "--query-database-url", url],
            ["replay", "--into", url],
        ):
            assert "pooler in transaction or statement mode" in site.cirbus(*arguments, status=1).stderr
        with contextlib.closing(psycopg2.connect(url)) as stranger:
            stranger.autocommit = True
            cursor = stranger.cursor()
            cursor.execute("SELECT current_setting('synchronous_commit'), current_setting('enable_seqscan')")
            assert cursor.fetchone() == ("on", "on")
    assert site.tables() == before and unlogged_tables(site) == []


def test_a_pooler_in_session_mode_works_even_when_it_is_full(site):
    with pooler(site, "session") as url:
        site.serve("--database-url", url)
        site.bus.accept(create(entry("a")))
        assert "whole up to 1:" in site.cirbus("audit", "--database-url", url).stderr
        site.processor.stop()
    with pooler(site, "session", default_pool_size=1) as url:
        assert site.cirbus("journal", "head", "--database-url", url).stdout.startswith("1:")


def test_an_unlogged_table_holds_requests_up_until_it_is_repaired(site):
    processor = site.serve()
    site.bus.accept(create(entry("a")))
    site.sql("ALTER TABLE cirbus.entry SET UNLOGGED; ALTER TABLE cirbus.journal_record SET UNLOGGED")
    processor.await_log('unlogged table(s) entry, journal_record; run "cirbus migrate"', 3)
    site.bus.publish(create(entry("b")))
    assert "unlogged, so a crash would empty them: entry, journal_record" in site.cirbus("status", status=1).stderr
    assert site.head() == 1 and site.cirbus("journal", "export").stdout.count("\n") == 2
    assert "entry, journal_record logged again" in site.cirbus("migrate").stdout
    assert site.bus.receive().position == 2 and unlogged_tables(site) == []


def restore_first_release(site):
    dump = ROOT / "tests/fixtures/schema-1/database.dump"
    subprocess.run(["pg_restore", "--no-owner", "-d", site.env["CIRBUS_DATABASE_URL"], dump], check=True)


def test_an_upgrade_repairs_what_the_first_release_left_unlogged_even_under_a_publication(site):
    restore_first_release(site)
    site.sql("ALTER TABLE cirbus.entry SET UNLOGGED; ALTER TABLE cirbus.migration SET UNLOGGED")
    site.servers.sql("CREATE PUBLICATION everything FOR ALL TABLES", database=site.database)
    assert "entry, migration logged again" in site.serve().log and unlogged_tables(site) == []
    site.bus.accept(create(entry("new")))


def test_tables_that_a_crash_emptied_are_not_taken_for_a_new_database(site):
    site.cirbus("migrate")
    site.sql("DELETE FROM cirbus.migration")
    assert "restore a backup" in site.cirbus("serve", status=1).stderr


def test_an_audit_fails_if_the_journal_loses_its_end_meanwhile(site):
    site.serve()
    site.bus.publish_all(create(entry(f"e{n}")) for n in range(1100))
    site.bus.settle()
    site.processor.stop()
    site.servers.sql(
        """CREATE FUNCTION public.cut() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
               IF EXISTS (SELECT FROM pg_event_trigger_ddl_commands() WHERE object_identity LIKE '%.entry') THEN
                   EXECUTE format('CREATE TRIGGER cut AFTER INSERT ON %I.entry EXECUTE FUNCTION public.cut_journal()',
                                  current_schema());
               END IF; END $$;
           CREATE FUNCTION public.cut_journal() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
               DELETE FROM cirbus.journal_record WHERE position > 1000; RETURN NULL; END $$;
           CREATE EVENT TRIGGER cut ON ddl_command_end WHEN TAG IN ('CREATE TABLE') EXECUTE FUNCTION public.cut()""",
        database=site.database,
    )
    assert "checked up to position 1000, but the journal was at 1100" in site.cirbus("audit", status=1).stderr


def test_a_publication_of_all_tables_stops_nothing(site):
    site.servers.sql("CREATE PUBLICATION everything FOR ALL TABLES", database=site.database)
    site.serve()
    events = site.bus.subscribe("cir.events", "*.*.*.ERP")
    for request in create(entry("a")), bods.change(entry("a", name="A")), bods.cancel_registry():
        site.bus.accept(request)
        assert site.bus.take(events)
    wait_for(lambda: site.sql("SELECT position FROM cirbus.event_cursor") == [(3,)], "the cursor to move")
    site.cirbus("audit")
    without_identity = """SELECT relname FROM pg_class c WHERE relnamespace = 'cirbus'::regnamespace AND relkind = 'r'
        AND relreplident <> 'f' AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND indisprimary)"""
    assert site.sql(without_identity) == []


def test_an_audit_makes_no_table_that_a_subscriber_would_hear_of(site):
    site.serve()
    site.bus.accept(create(entry("a")))
    site.servers.sql(
        """CREATE FUNCTION public.guard() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
               IF EXISTS (SELECT FROM pg_class WHERE relnamespace::regnamespace::text LIKE 'cirbus_audit%'
                          AND relkind = 'r' AND relpersistence = 'p') THEN RAISE 'a logged table'; END IF; END $$;
           CREATE EVENT TRIGGER guard ON ddl_command_end WHEN TAG IN ('CREATE TABLE')
           EXECUTE FUNCTION public.guard()""",
        database=site.database,
    )
    assert "the audit passed" in site.cirbus("audit").stderr


def set_for_database(site, name, value):
    site.servers.sql(f"ALTER DATABASE {site.database} SET {name} = '{value}'")


@pytest.mark.parametrize("limit", ["statement_timeout", "lock_timeout", "transaction_timeout"])
def test_an_administrators_time_limit_does_not_end_a_command(site, limit):
    if not site.sql("SELECT FROM pg_settings WHERE name = %s", [limit]):
        pytest.skip(f"this PostgreSQL has no {limit}")
    site.cirbus("migrate")
    traps.on_insert(site, "slow", "PERFORM pg_sleep(0.6)")
    set_for_database(site, limit, "300ms")
    site.serve()
    site.bus.accept(create(entry("slow")))
    assert site.bus.depth("cir.dead") == 0 and "will try again" not in site.processor.log


def test_an_administrators_settings_do_not_change_what_our_sql_means(site):
    settings = {
        "standard_conforming_strings": "off",
        "idle_in_transaction_session_timeout": "1ms",
        "array_nulls": "off",
    }
    for name, value in settings.items():
        set_for_database(site, name, value)
    site.serve()
    site.bus.accept(create(entry("a", "ERP", bods.prop("Power", "5x5")), entry("b", "ERP", bods.prop("Power", "5.5"))))
    assert [row["id"] for row in site.rows("get", "--where", "Power>1")] == ["b"]
    site.cirbus("audit")
