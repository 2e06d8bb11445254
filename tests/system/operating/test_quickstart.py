"""deploy/quickstart, run as its users run it."""
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from harness.paths import BUILD, CIRBUS, ROOT
from harness.program import environment_with
from harness.servers import Servers, free_port, listening_addresses, scratch_directory


def processes_in(directory):
    def works_there(process):
        try:
            return (process / "cwd").readlink().is_relative_to(directory)
        except OSError:
            return False

    return [int(process.name) for process in Path("/proc").glob("[0-9]*") if works_there(process)]


@pytest.fixture
def quickstart():
    def run(*arguments):
        done = subprocess.run(
            [ROOT / "deploy/quickstart", *arguments],
            capture_output=True,
            text=True,
            env=environment_with({"QUICKSTART_DIR": str(run.directory), "QUICKSTART_BUILD": str(BUILD)}),
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done

    run.directory = scratch_directory()
    yield run
    run("stop")
    shutil.rmtree(run.directory)


def test_runs_twice_on_loopback_keeps_its_data_and_leaves_no_process(quickstart):
    first = quickstart()
    assert all(name in first.stdout for name in ("10004711", "S1.P101.PV", "deploy/quickstart stop"))
    assert "duplicate" not in first.stderr and "created 4, updated 0" in first.stdout
    address, user, password = re.search(r"gateway is at (\S+), with the login (\w+):(\w+)", first.stdout).groups()
    assert "10004711" in subprocess.check_output(
        ["curl", "-s", "--noproxy", "*", "-u", f"{user}:{password}", f"{address}/api/v1/resolve?id=P-101"], text=True
    )
    addresses = listening_addresses(processes_in(quickstart.directory))
    assert len(addresses) >= 4 and set(addresses) <= {"0100007F", "00000000000000000000000001000000"}
    assert "S1.P101.PV" in quickstart().stdout
    quickstart("stop")
    assert processes_in(quickstart.directory) == []
    assert "S1.P101.PV" in quickstart().stdout


def cirbus_of(quickstart, *arguments):
    """What the quickstart's user gets from a subcommand."""
    script = '. "$0/env" && exec "$@"'
    return subprocess.check_output(["bash", "-c", script, quickstart.directory, CIRBUS, *arguments], text=True)


def test_a_restart_leaves_the_user_s_work_as_it_is(quickstart):
    quickstart()
    cirbus_of(quickstart, "set", "ERP:10004712", "Name=Mine")
    cirbus_of(quickstart, "delete", "DCS:P-101")
    before = cirbus_of(quickstart, "export", "-")
    quickstart("stop")
    quickstart()
    assert "Mine" in before and cirbus_of(quickstart, "export", "-") == before


def test_an_empty_start_never_gets_the_example(quickstart):
    first = quickstart("--empty")
    assert "cirbus import FILE" in first.stdout and "P-101" not in first.stdout
    quickstart()
    assert cirbus_of(quickstart, "get", "--count").strip() == "0"


def test_no_two_servers_are_given_one_port():
    servers, port, names = Servers(), free_port(), ("postgres_port", "amqp_port", "erlang_port", "epmd_port")
    (servers.directory / "state").write_text("".join(f"{name}={port}\n" for name in names))
    try:
        servers.start("postgres")
        assert len({servers.state[name] for name in names}) == 4
    finally:
        servers.destroy()
