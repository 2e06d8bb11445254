"""The chain on a RabbitMQ cluster that loses the queue's leader, and on a PostgreSQL standby that is promoted."""
import contextlib
import re
import shutil
import subprocess

import pytest

from harness import bods
from harness.chain import Chain
from harness.servers import Servers
from harness.site import Site
from harness.waiting import wait_for

pytestmark = pytest.mark.slow


@pytest.fixture
def fleet():
    """Makes servers of the test's own. Each after the first has the first one's passwords, cookie and epmd."""
    with contextlib.ExitStack() as stack:

        def add(first=None, node=None):
            servers = Servers(node)
            stack.callback(servers.destroy)
            if first:
                shutil.copy(first.directory / "state", servers.directory)
            return servers

        yield add


@pytest.fixture
def site(fleet):
    primary = fleet()
    primary.start()
    site = Site(primary)
    yield site
    for program in site.running:
        program.process.kill()


def test_a_cluster_loses_the_leader_of_the_queue(fleet, site):
    nodes = {"cirbus": site.servers}
    for name in "second", "third":
        nodes[name] = node = fleet(site.servers, name)
        node.start("rabbitmq")
        for command in ["stop_app"], ["join_cluster", "cirbus@localhost"], ["start_app"]:
            node.stack("ctl", *command)
    chain, leaders = Chain(site, 3, [node.amqp_url() for node in nodes.values()]), []

    def kill_leader(chain):
        nodes[leaders[-1]].kill("rabbitmq")
        chain.await_link(chain.length)
        nodes[leaders[-1]].start("rabbitmq")

    for _ in range(4):
        listing = site.servers.stack("ctl", "list_queues", "name", "leader", "online")
        [line] = [line for line in listing.splitlines() if line.startswith("cir.requests")]
        assert line.count("@localhost") == 4
        leaders.append(re.search(r"(\w+)@localhost", line)[1])
        chain.burst(2000, kill_leader)
    chain.verify()
    assert len(set(leaders)) > 1


@pytest.fixture
def standby(fleet, site):
    standby = fleet(site.servers)
    data = standby.directory / "postgres"
    subprocess.run(
        [
            "pg_basebackup",
            "--write-recovery-conf",
            "--checkpoint=fast",
            "--pgdata",
            data,
            "--dbname",
            site.servers.database_url("postgres", user="postgres"),
        ],
        check=True,
    )
    standby.start("postgres")
    site.servers.configure_postgres("synchronous_standby_names", "*")
    wait_for(lambda: site.servers.sql("SELECT sync_state FROM pg_stat_replication") == [("sync",)], "the standby")
    return standby


def test_a_synchronous_standby_is_promoted(site, standby):
    both = f"127.0.0.1:{standby.postgres_port},127.0.0.1:"
    site.env["CIRBUS_DATABASE_URL"] = site.env["CIRBUS_DATABASE_URL"].replace("127.0.0.1:", both)
    chain = Chain(site, 4)

    def promote(chain):
        site.servers.kill("postgres")
        assert standby.sql("SELECT pg_promote()") == [(True,)]

    for fault in Chain.kill_processor, promote, Chain.kill_processor:
        chain.burst(2000, fault)
    chain.verify()


def test_queries_can_be_answered_from_a_standby(site, standby, tmp_path):
    (tmp_path / "policy").write_text("[cirbus]\nread = *\nwrite = *\nsource = *\n")
    site.serve("--query-database-url", standby.database_url(site.database), "--policy", tmp_path / "policy")
    site.bus.accept(bods.create(bods.entry("a")), user_id="cirbus")

    def ids():
        return site.bus.ask(bods.get_registry(), "cir.queries", user_id="cirbus").ids

    wait_for(lambda: ids() == ["a"], "the standby to catch up")
    assert site.bus.ask(bods.get_registry(), "cir.queries").headers == {"cir-outcome": "failed", "cir-position": 2}
    with site.servers.down("postgres"):
        assert ids() == ["a"]
    site.processor.stop()
