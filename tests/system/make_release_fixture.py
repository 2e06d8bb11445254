"""Writes tests/fixtures/schema-N for the schema version of the program in build/. It never overwrites one."""
import hashlib
import json
import subprocess

from harness import bods
from harness.paths import EXAMPLES, ROOT
from harness.random_bods import random_commands
from harness.releases import view_rows
from harness.servers import Servers
from harness.site import Site

QUESTIONS = [["history", "10004711"], ["get", "--as-of", "40"], ["resolve", "P-101"]]


def send_every_kind_of_command(site):
    """Returns some of the requests, each with the digest of its reply."""
    site.serve()
    site.bus.publish_all(random_commands(1, 60))
    site.bus.settle()
    site.cirbus("send", *sorted(EXAMPLES.glob("*.xml")), status=1)
    requests = [
        bods.create(bods.entry("a"), bods.entry("b"), create_cirid=True, options={"returnCIRIDs": "true"}),
        bods.create(bods.entry("a"), bods.entry("c"), dialect="ws-cir", options={"partial": "true"}),
        bods.create(bods.entry("c", "ERP", bods.prop("Power", bods.value("5"))), options={"onDuplicate": "update"}),
        bods.process_links([bods.key("a"), bods.key("b")]),
        bods.process_links([bods.key("a"), bods.key("b"), bods.key("d")], merge="true"),
        bods.change(bods.entry("absent"), dialect="ws-cir-bod"),
    ]
    replies = [(request, hashlib.sha256(site.bus.ask(request).body).hexdigest()) for request in requests]
    site.cirbus("unlink", "ERP:d")
    site.processor.stop()
    (site.servers.directory / "policy").write_text("[cirbus]\nread = *\n")
    site.serve("--policy", site.servers.directory / "policy")
    assert site.bus.ask(bods.cancel_registry(), user_id="cirbus").reasons == ["NotAuthorized"]
    return replies


def write_fixture(site):
    migration = max((ROOT / "sql/migrations").glob("*.sql"))
    folder = ROOT / f"tests/fixtures/schema-{int(migration.name[:4])}"
    folder.mkdir()
    expected = {
        "migration": hashlib.sha256(migration.read_bytes()).hexdigest(),
        "replies": send_every_kind_of_command(site),
        "head": site.cirbus("journal", "head").stdout.strip(),
        "views": {view: view_rows(site, view) for view in ("entries", "properties", "equivalences", "journal")},
        "answers": [(arguments, site.rows(*arguments)) for arguments in QUESTIONS],
    }
    (folder / "expected.json").write_text(json.dumps(expected, ensure_ascii=False) + "\n")
    site.cirbus("journal", "export", folder / "journal.jsonl")
    subprocess.run(["pg_dump", "-Fc", "-f", folder / "database.dump", site.env["CIRBUS_DATABASE_URL"]], check=True)


def main():
    servers = Servers()
    try:
        servers.start()
        site = Site(servers)
        try:
            write_fixture(site)
        finally:
            site.close()
    finally:
        servers.destroy()


main()
