"""cirbus journal, and the SQL views."""
import base64
import hashlib
import json
import re
import subprocess

import psycopg2
import pytest

from harness import bods
from harness.bods import cirid, create, entry, prop, value
from harness.paths import ROOT

REQUESTS = [
    create(
        entry(
            "泵",
            "ERP",
            prop("Power", value("45", "rated", "kW"), "50", data_type="decimal"),
            prop("Bare"),
            cirid=cirid(1),
            descriptions=["Pump", "Pumpe"],
        ),
        entry("P-101", "DCS", cirid=cirid(1)),
        entry("lone", inactive=True),
        sender="ERP",
        bod_id="one",
    ).encode("utf-16"),
    bods.change(entry("gone"), sender="DCS", bod_id="two").encode(),
    bods.cancel_registry("Nowhere", confirm=None, sender=None, bod_id=None).encode(),
]


@pytest.fixture
def journalled(site):
    site.serve()
    site.replies = [site.bus.ask(REQUESTS[0], user_id="cirbus"), site.bus.ask(REQUESTS[1], "cir.bulk")]
    site.bus.replies_to(REQUESTS[2])
    return site


def test_list_and_its_filters(journalled):
    rows = journalled.rows("journal", "list")
    assert [
        (row["position"], row["queue"], row["user"], row["sender"], row["bodid"], row["bod"], row["outcome"])
        for row in rows
    ] == [
        (1, "cir.requests", "cirbus", "ERP", "one", "ProcessRegistry", "accepted"),
        (2, "cir.bulk", "", "DCS", "two", "ChangeRegistry", "rejected"),
        (3, "cir.requests", "", "", "", "CancelRegistry", "rejected"),
    ]
    assert rows[0]["result"]["created"] == 3 and rows[1]["result"]["faults"] == [
        ["EntryNotFoundFault", *bods.key("gone")]
    ]
    for flags, positions in [
        (["--sender", "DCS"], [2]),
        (["--bodid", "one"], [1]),
        (["--bod", "CancelRegistry"], [3]),
        (["--outcome", "rejected"], [2, 3]),
        (["--user", "cirbus"], [1]),
        (["--queue", "cir.bulk"], [2]),
        (["--since", "2"], [2, 3]),
        (["--until", "2"], [1, 2]),
        (["--since", rows[1]["time"], "--until", rows[1]["time"]], [2]),
        (["--until", "2001-01-01"], []),
        (["--since", "9"], []),
        (["--reverse", "--limit", "2"], [3, 2]),
        (["--outcome", "rejected", "--sender", "ERP"], []),
    ]:
        assert [row["position"] for row in journalled.rows("journal", "list", *flags)] == positions, flags
    assert "expected a journal position" in journalled.cirbus("journal", "list", "--since", "March", status=2).stderr


def test_show_gives_the_exact_request_and_reply(journalled):
    for which, request, reply in zip(["1", "two"], REQUESTS, journalled.replies):
        assert journalled.cirbus("journal", "show", which).raw == request + b"\n" + reply.body
        assert journalled.cirbus("journal", "show", which, "--part", "request").raw == request
    assert "none was due" in journalled.cirbus("journal", "show", "3").stderr
    assert "泵" in journalled.rows("journal", "show", "--bodid", "one")[0]["request"]
    assert 'no record "4"' in journalled.cirbus("journal", "show", "4", status=1).stderr


def test_an_export_can_be_verified_by_its_documented_format_alone(journalled, tmp_path):
    journalled.cirbus("journal", "export", tmp_path / "all")
    header, *records = map(json.loads, (tmp_path / "all").read_text().splitlines())
    assert header == {"format": "cirbus-journal", "version": 1, "first": 1, "last": 3, "previous": "0" * 64}
    previous = header["previous"]
    for record, request in zip(records, REQUESTS, strict=True):
        fields = "position time queue user sender bodid bod digest seed rules outcome result".split()
        previous = hashlib.sha256("\n".join([previous, *(str(record[name]) for name in fields)]).encode()).hexdigest()
        body = subprocess.run(
            ["zstd", "-d"], input=base64.b64decode(record["body"]), capture_output=True, check=True
        ).stdout
        assert (record["hash"], record["digest"], body) == (previous, hashlib.sha256(request).hexdigest(), request)
    assert journalled.cirbus("journal", "head").stdout == f"3:{previous}\n"
    assert journalled.rows("journal", "head") == [{"position": 3, "hash": previous}]
    header, record = map(
        json.loads, journalled.cirbus("journal", "export", "--since", "2", "--until", "2").stdout.splitlines()
    )
    assert (header["first"], header["last"], header["previous"], record) == (2, 2, records[0]["hash"], records[1])


def test_a_long_journal_is_read_in_pages(site):
    site.serve()
    site.bus.publish_all([create(entry(f"e{n}"), code="Never") for n in range(2100)])
    site.bus.settle()
    assert [row["position"] for row in site.rows("journal", "list")] == list(range(1, 2101))
    assert [row["position"] for row in site.rows("journal", "list", "--reverse")] == list(range(2100, 0, -1))


def test_tools_refuse_a_database_with_no_schema(site):
    assert "cirbus migrate" in site.cirbus("journal", "head", status=1).stderr


def test_the_views_need_only_select_and_cannot_be_written(journalled):
    journalled.servers.sql(
        """CREATE ROLE reports; GRANT USAGE ON SCHEMA cirbus TO reports;
        GRANT SELECT ON cirbus.entries, cirbus.properties, cirbus.equivalences, cirbus.journal TO reports""",
        database=journalled.database,
    )

    def report(query):
        return journalled.servers.sql(f"SET ROLE reports; {query}", database=journalled.database)

    assert report("SELECT source, id, cirid, inactive, description, position FROM cirbus.entries ORDER BY id") == [
        ("DCS", "P-101", cirid(1), False, None, 1),
        ("ERP", "lone", None, True, None, 1),
        ("ERP", "泵", cirid(1), False, "Pump", 1),
    ]
    assert report(
        "SELECT property, data_type, value_number, key, value, unit FROM cirbus.properties ORDER BY 1, 3"
    ) == [
        ("Bare", None, None, None, None, None),
        ("Power", "decimal", 1, "rated", "45", "kW"),
        ("Power", "decimal", 2, None, "50", None),
    ]
    assert report("SELECT id, other_source, other_id FROM cirbus.equivalences ORDER BY 1") == [
        ("P-101", "ERP", "泵"),
        ("泵", "DCS", "P-101"),
    ]
    assert report("SELECT sender, outcome, created, fault_count FROM cirbus.journal ORDER BY position") == [
        ("ERP", "accepted", 3, 0),
        ("DCS", "rejected", 0, 1),
        (None, "rejected", 0, 1),
    ]
    documented = (ROOT / "docs/auditors/sql-views.md").read_text()
    for view in "entries", "properties", "equivalences", "journal":
        with pytest.raises(psycopg2.errors.ObjectNotInPrerequisiteState):
            journalled.sql(f"DELETE FROM cirbus.{view}")
        columns = journalled.sql(
            "SELECT column_name FROM information_schema.columns WHERE table_name = %s AND table_schema = 'cirbus'",
            [view],
        )
        assert {name for name, in columns} <= set(re.findall(r"`(\w+)`", documented))
