"""A connection may end at any byte. Killing a server seldom hits the narrow places, so a proxy aims at them."""
import random

import pytest

from harness.bods import create, entry
from harness.chain import link
from harness.waiting import wait_for

ROUNDS, LINKS_A_ROUND = 12, 10


def test_deliveries_that_are_read_together_with_the_end_of_the_connection(site):
    requests = [create(entry(name, descriptions=["x" * 4000])) for name in "abc"]
    with site.served_through_proxy("rabbitmq") as proxy:
        fuse = proxy.fuses["to client"]
        with site.processor.frozen():
            fuse.light(len(requests[0]) * 5 // 2)
            site.bus.publish_all(requests)
            wait_for(lambda: not fuse.is_lit(), "the cut")
        assert {reply.position for reply in site.bus.settle()} == {1, 2, 3}


@pytest.mark.parametrize(
    "server, direction, least_bytes_a_link",
    [
        ("rabbitmq", "to client", 700),
        ("rabbitmq", "to server", 700),
        ("postgres", "to client", 100),
        ("postgres", "to server", 700),
    ],
)
def test_nothing_is_lost_repeated_or_overtaken(site, server, direction, least_bytes_a_link):
    chance, length = random.Random(1), ROUNDS * LINKS_A_ROUND
    positions, notified = set(), set()
    with site.served_through_proxy(server) as proxy:
        fuse = proxy.fuses[direction]
        site.bus.accept(create(entry("e0")))
        events = site.bus.subscribe("cir.events")
        for first in range(1, length, LINKS_A_ROUND):
            fuse.light(chance.randrange(LINKS_A_ROUND * least_bytes_a_link))
            site.bus.publish_all(map(link, range(first, first + LINKS_A_ROUND)))
            positions.update(reply.position for reply in site.bus.settle())
            wait_for(lambda: not fuse.is_lit(), "the cut")
        expected = set(range(2, length + 2))
        while not notified >= expected:
            notified.add(site.bus.take(events)[1].headers["cir-position"])
        site.processor.stop()
    assert positions - {None} == expected and site.bus.depth("cir.dead") == 0
    assert site.sql("SELECT bod_id, outcome FROM cirbus.journal_record WHERE position > 1 ORDER BY position") == [
        (str(number), "accepted") for number in range(1, length + 1)
    ]
