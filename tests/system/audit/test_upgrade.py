"""What each released schema version stored opens whole. make_release_fixture.py wrote tests/fixtures/schema-N."""
import hashlib
import json
import subprocess

import pytest

from harness import bods
from harness.paths import ROOT
from harness.releases import view_rows

RELEASES = sorted((ROOT / "tests/fixtures").glob("schema-*"))


def check_it_is_whole(site, release):
    expected = json.loads((release / "expected.json").read_text())
    site.serve()
    for view, rows in expected["views"].items():
        assert view_rows(site, view, ", ".join(f'"{column}"' for column in rows[0])) == rows
    for request, digest in expected["replies"]:
        reply = site.bus.ask(request)
        assert reply.headers["cir-duplicate"] and hashlib.sha256(reply.body).hexdigest() == digest
    for arguments, rows in expected["answers"]:
        assert [{key: row[key] for key in rows[0]} for row in site.rows(*arguments)] == rows
    assert (
        site.bus.accept(bods.create(bods.entry("after the upgrade"))).position == len(expected["views"]["journal"]) + 1
    )
    site.cirbus("audit", "--expect", expected["head"])


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_a_database_opens_whole(site, release):
    url = site.env["CIRBUS_DATABASE_URL"]
    subprocess.run(["pg_restore", "--no-owner", "--exit-on-error", "-d", url, release / "database.dump"], check=True)
    check_it_is_whole(site, release)


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_a_journal_export_replays_whole(site, release):
    site.cirbus("replay", "--from", release / "journal.jsonl", "--into", site.env["CIRBUS_DATABASE_URL"])
    check_it_is_whole(site, release)


def test_every_migration_has_a_fixture_and_none_was_edited_since():
    migrations = sorted((ROOT / "sql/migrations").glob("*.sql"))
    assert {release.name for release in RELEASES} == {f"schema-{int(file.name[:4])}" for file in migrations}
    for file in migrations:
        expected = json.loads((ROOT / f"tests/fixtures/schema-{int(file.name[:4])}/expected.json").read_text())
        assert hashlib.sha256(file.read_bytes()).hexdigest() == expected["migration"], "add a migration instead"
