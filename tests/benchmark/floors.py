"""What the servers do with no processor: one statement through pgbench, COPY, and a bare echo."""
import contextlib
import io
import re
import subprocess
import time
from pathlib import Path

import psycopg2

from harness.paths import BUILD, ROOT
from rig import Rig

# The two rows of a one-entry command, with no lock, no check and no hash chain.
COMMAND = """\\set n :n + 1
WITH added AS (
  INSERT INTO entry VALUES (:n, 1, gen_random_uuid(), NULL, md5(:n::text), 'ERP', 'Maintenance', md5(:n::text),
    '[{"text": "Centrifugal feed pump number 10000 of the crude unit"}]',
    '[{"id": "Power", "dataType": "decimal", "values": [{"value": "45"}]},
      {"id": "ParentEntityID", "values": [{"value": "2654435761"}]}]'))
INSERT INTO journal_record VALUES (:n, now(), gen_random_uuid(), 'cir.requests', '', 'Tester', md5(:n::text),
  'ProcessRegistry', 'max-reply-size=15728640', 'accepted', sha256(int8send(:n::bigint)), sha256(''),
  '{"created":1,"updated":0,"unchanged":0,"deleted":0,"refused":0}', repeat('x', 560)::bytea)
"""


def session_options():
    """The settings of the processor's own sessions, read from where they are written."""
    source = (ROOT / "src/store/session/store.c").read_text()
    settings = re.findall(r"SET (enable_\w+|plan_cache_mode|jit) = (\w+)", source)
    return " ".join(
        f"-c {name}={value}" for name, value in [*settings, ("search_path", "cirbus"), ("synchronous_commit", "off")]
    )


def pgbench(rig, script, count):
    """Transactions a second, from one session that does not wait for the disk."""
    program = sorted(Path("/usr/lib/postgresql").glob("*/bin/pgbench"))[-1]
    report = subprocess.check_output(
        [program, "-n", "-M", "prepared", "-D", "n=0", "-t", str(count), "-f", "-", rig.env["CIRBUS_DATABASE_URL"]],
        input=script,
        text=True,
        env={"PGOPTIONS": session_options()},
    )
    return float(re.search(r"tps = ([\d.]+)", report)[1])


def one_statement(servers):
    with Rig(servers) as rig:
        rate = pgbench(rig, COMMAND, 15_000)
        assert rig.sql("SELECT count(*) FROM cirbus.entry") == [(15_000,)]
        return rate


def copy_rate(loaded):
    """Rows a second of COPY, for the rows of a loaded rig into an empty one."""
    rows = io.BytesIO()
    with loaded.session() as source:
        source.copy_expert("COPY cirbus.entry TO STDOUT", rows)
    url = loaded.another_database()
    loaded.cirbus("migrate", "--database-url", url)
    loaded.servers.sql("CHECKPOINT")
    with contextlib.closing(psycopg2.connect(url)) as target:
        rows.seek(0)
        started, cursor = time.monotonic(), target.cursor()
        cursor.copy_expert("COPY cirbus.entry FROM STDIN", rows, 1 << 20)
        target.commit()
        return cursor.rowcount / (time.monotonic() - started)


def echo_rate(servers, requests):
    with Rig(servers, BUILD / "tests/bare_echo") as rig:
        return len(requests) / rig.drain(requests, lambda body: b"ProcessRegistry" in body)
