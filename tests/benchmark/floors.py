"""What the servers do with no processor: the same SQL through pgbench, COPY, and a bare echo."""
import contextlib
import io
import re
import subprocess
import time
from pathlib import Path

import psycopg2

from harness.paths import BUILD, ROOT
from rig import Rig

COMMAND = """\\set n :n + 1
SELECT * FROM execute_command(
  ROW(sha256(int8send(:n::bigint)), gen_random_uuid(), NULL, NULL, NULL, 'cir.requests', '', 'Tester',
      md5(:n::text), 'ProcessRegistry', 'max-reply-size=15728640', NULL, repeat('x', 560)::bytea)::submission,
  ROW('CreateRegistry', false, 'fault', false, false, true, true, '{}', NULL)::command,
  '{"(Plant,,)"}', '{"(1,Plant,Equipment,Site,,,)"}',
  ARRAY[ROW(1, 1, 1, 0, md5(:n::text), 'ERP', NULL, gen_random_uuid(), 'Maintenance', md5(:n::text), NULL,
            '[{"text": "Centrifugal feed pump number 10000 of the crude unit"}]',
            '[{"id": "Power", "dataType": "decimal", "values": [{"value": "45"}]},
              {"id": "Manufacturer", "values": [{"value": "Pumpenfabrik Nord"}]}]', NULL, NULL)::incoming_entry])
"""


def session_options():
    """The settings of the processor's own sessions, read from where they are written."""
    settings = re.findall(r"SET (enable_\w+|plan_cache_mode|jit) = (\w+)", (ROOT / "src/store/session.c").read_text())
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


def one_entry_calls(servers):
    with Rig(servers) as rig:
        rate = pgbench(rig, COMMAND, 15_000)
        assert rig.sql("SELECT count(*) FROM cirbus.entry") == [(15_000,)]
        return rate


def lookup_calls(rig, request, groups):
    """The processor's own statement for a GetEquivalentEntries, caught in the server's log, on random keys."""
    log = rig.servers.directory / "postgres.log"
    rig.servers.sql(f"ALTER DATABASE {rig.database} SET log_statement = 'all'")
    rig.drain([request])
    rig.servers.sql(f"ALTER DATABASE {rig.database} RESET log_statement")
    statement, parameters = re.findall(r"execute \w+: (.*WITH seed.*)\n.*parameters: (.*)", log.read_text())[-1]
    values = dict(re.findall(r"\$(\d+) = ('.*?')(?=, \$|$)", parameters))
    random_id = "ARRAY[lpad((:n::bigint * 2654435761 % 4294967296)::text, 10, '0')]"
    statement = re.sub(r"\$(\d+)", lambda found: re.sub(r"'{\d{10}}'", random_id, values[found[1]]), statement)
    return pgbench(rig, f"\\set n random(0, {groups - 1})\n{statement}\n", 15_000)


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
