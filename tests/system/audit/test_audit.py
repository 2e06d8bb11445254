"""cirbus audit: each kind of tampering is caught, and named."""
import signal

import pytest

from harness import bods
from harness.bods import cirid, create, entry
from harness.waiting import wait_for


@pytest.fixture(scope="module")
def audited(shared_site):
    for request in (
        create(entry("a", cirid=cirid(1)), entry("b"), entry("c")),
        bods.change(entry("a", name="Pump")),
        bods.change(entry("gone")),
        bods.cancel_entries(bods.key("c")),
        create(entry("d")),
    ):
        shared_site.bus.ask(request)
    shared_site.processor.stop()
    return shared_site


@pytest.fixture
def copy(audited):
    """A database to tamper with."""
    name = audited.servers.new_database(f"TEMPLATE {audited.database}")
    audited.databases.append(name)

    def audit(tampering, *flags, status=1):
        audited.servers.sql(f"SET search_path = cirbus; {tampering}", database=name)
        rows = audited.rows("audit", "--database-url", audited.servers.database_url(name), *flags, status=status)
        assert audited.servers.sql("SELECT nspname FROM pg_namespace WHERE nspname ~ 'cirbus'", database=name) == [
            ("cirbus",)
        ]
        audit.details = " ".join(row["detail"] for row in rows)
        return [(row["problem"], row["kind"], row["position"], row["id"]) for row in rows]

    return audit


REHASH = """DO $$ DECLARE p bigint; BEGIN FOR p IN {first}..{last} LOOP UPDATE journal_record r SET hash = record_hash(
            (SELECT hash FROM journal_record WHERE position = p - 1), r) WHERE position = p; END LOOP; END $$"""

TAMPERING = {
    "nothing": ("SELECT", []),
    "entry edited": ("UPDATE entry SET name = 'Valve', cirid = NULL WHERE id = 'a'", [("altered", "entry", 2, "a")]),
    "entry deleted": ("DELETE FROM entry WHERE id = 'b'", [("missing", "entry", 1, "b")]),
    "entry added": (
        "INSERT INTO entry (since, category_key, id, source) VALUES (1, 1, 'x', 'ERP')",
        [("unexpected", "entry", 1, "x")],
    ),
    "entry added in the future": (
        "INSERT INTO entry (since, category_key, id, source) VALUES (99, 7, 'x', 'ERP')",
        [("unexpected", "entry", 99, "x")],
    ),
    "entry retired in the future": (
        "WITH gone AS (DELETE FROM entry WHERE id = 'b' RETURNING *) "
        "INSERT INTO entry_history SELECT *, 99, true FROM gone",
        [("altered", "entry", 1, "b")],
    ),
    "history edited": ("UPDATE entry_history SET owner = 'x' WHERE id = 'a'", [("altered", "entry", 1, "a")]),
    "history erased": ("DELETE FROM entry_history WHERE id = 'c'", [("missing", "entry", 1, "c")]),
    "registry edited": ("""UPDATE registry SET descriptions = '[{"text": "x"}]'""", [("altered", "registry", 1, None)]),
    "category hidden": ("UPDATE category SET live = false", [("altered", "category", 1, None)]),
    **{
        f"record's {column}": (
            f"UPDATE journal_record SET {column} = {new} WHERE position = 3",
            [("altered", "record", 3, None)],
        )
        for column, new in {
            "sender": "'x'",
            "amqp_user": "'x'",
            "queue": "'x'",
            "bod_id": "'x'",
            "bod": "'x'",
            "at": "at - interval '1 us'",
            "seed": "gen_random_uuid()",
            "rules": "rules || '0'",
            "hash": "sha256(hash)",
            "body": "substr(body, 2)",
        }.items()
    },
    "record's outcome": (
        "UPDATE journal_record SET outcome = 'accepted' WHERE position = 3",
        [("altered", "record", 3, None), ("unexpected", "record", 3, None)],
    ),
    "record rehashed": (
        "UPDATE journal_record SET sender = 'x' WHERE position = 3;" + REHASH.format(first=3, last=3),
        [("altered", "record", 4, None)],
    ),
    "record removed": ("DELETE FROM journal_record WHERE position = 3", [("missing", "record", 3, None)]),
    "last record removed": (
        "DELETE FROM journal_record WHERE position = 5",
        [("missing", "record", 5, None), ("unexpected", "entry", 5, "d")],
    ),
}


@pytest.mark.parametrize("name", TAMPERING)
def test_tampering_is_named(copy, name):
    statement, findings = TAMPERING[name]
    assert copy(statement, status=1 if findings else 0) == findings
    assert name != "entry edited" or "cirid, name" in copy.details


@pytest.mark.parametrize(
    "statement, finding",
    [
        ("UPDATE journal_record SET sender = 'x' WHERE position = 3;" + REHASH.format(first=3, last=5), "altered"),
        (
            "DELETE FROM journal_record WHERE position = 5; DELETE FROM entry WHERE id = 'd'; DELETE FROM flush_mark",
            "missing",
        ),
    ],
    ids=["rewritten", "cut back"],
)
def test_a_thorough_forger_is_caught_only_by_a_head_kept_elsewhere(audited, copy, statement, finding):
    head = audited.cirbus("journal", "head").stdout.strip()
    assert copy("SELECT", "--expect", head, status=0) == []
    assert copy(statement, status=0) == []
    assert copy("SELECT", "--expect", head) == [(finding, "record", 5, None)]


def test_an_audit_passes_while_commands_go_on(site):
    site.serve().stop()
    requests = [create(*(entry(f"e{n}") for n in range(20)))]
    for turn in range(1500):
        requests += [
            bods.change(entry(f"e{turn % 20}", name=str(turn))),
            create(entry("passing")),
            bods.cancel_entries(bods.key("passing")),
        ]
    site.bus.publish_all(requests, reply_to="nowhere")
    site.serve("--log-level", "info")
    wait_for(lambda: site.head() > 100, "the first commands")
    audited_up_to = int(site.cirbus("audit").stderr.split("up to ")[1].split(":")[0])
    assert audited_up_to < site.head()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_scratch_space_does_not_outlive_an_interrupted_audit_for_long(site, number):
    def schemas():
        return site.sql("SELECT nspname FROM pg_namespace WHERE nspname ~ 'audit'")

    site.serve()
    site.bus.publish_all([create(entry(f"e{n}"), code="Never") for n in range(3000)])
    site.bus.settle()
    audit = site.start("audit")
    wait_for(schemas, "the scratch schema", pause=0)
    audit.signal(number)
    assert audit.process.wait() == (1 if number == signal.SIGINT else -number)
    if number == signal.SIGKILL:
        wait_for(
            lambda: not site.sql("SELECT FROM pg_stat_activity WHERE application_name = 'cirbus audit'"),
            "its sessions to end",
        )
        assert schemas()
        site.cirbus("audit")
    assert schemas() == []
