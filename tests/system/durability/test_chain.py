"""Nothing is lost, repeated or overtaken while the processor, PostgreSQL and RabbitMQ are killed and frozen."""
import os
import time

import pytest

from harness.chain import FAULTS, Chain


def run_chain(site, seed, faults, burst):
    chain, started = Chain(site, seed), time.monotonic()
    for fault in chain.random.sample(faults, len(faults)):
        chain.burst(burst, fault)
    repeats = chain.verify()
    print(f"{chain.length} BODs, {len(faults)} faults, {repeats} repeated replies, {time.monotonic() - started:.0f} s")


def test_a_short_run(site):
    run_chain(site, 1, FAULTS + FAULTS[:3], 600)


@pytest.mark.slow
def test_a_long_run(site):
    """CHAIN_FAULTS=1000 makes it a million BODs."""
    count = int(os.environ.get("CHAIN_FAULTS", 100))
    run_chain(site, 2, (FAULTS * count)[:count], 1000)


def test_the_chain_breaks_if_requests_are_acknowledged_ahead_of_the_flush(site):
    site.cirbus("migrate")
    site.sql(
        "CREATE OR REPLACE FUNCTION cirbus.make_durable(level text, always boolean) RETURNS void LANGUAGE sql AS ''"
    )
    chain = Chain(site, 1)
    site.servers.sql("CHECKPOINT")

    def kill_once_acknowledged(chain):
        chain.with_broker(lambda bus: bus.settle())
        chain.kill_server("postgres")

    with site.servers.wal_writer_held():
        chain.burst(50, kill_once_acknowledged)
    with pytest.raises(AssertionError, match="the journal is not the chain"):
        chain.verify()
