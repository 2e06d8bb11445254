"""The fault test: a chain of ProcessEquivalentEntries, each naming the entry that the one before made.

A link that is lost, repeated or overtaken shows as a fault in the journal. The chain goes out in bursts, and in each
a fault strikes once the journal has reached a seeded position.
"""
import collections
import contextlib
import itertools
import random
import time

import pika.exceptions
import psycopg2

from . import bods
from .bus import Bus
from .replies import Reply
from .waiting import wait_for

REPLIES = "chain.replies"
PATIENCE = ("--heartbeat", "1s", "--database-timeout", "1s")


def link(number):
    return bods.process_equivalents(
        bods.equivalent(f"e{number - 1}", "ERP", bods.entry(f"e{number}")), bod_id=str(number)
    )


def command(number):
    """Every third creates its entry outright, which is executed in a way of its own."""
    return (
        link(number) if number % 3 else bods.create(bods.entry(f"e{number}", cirid=bods.cirid(1)), bod_id=str(number))
    )


class Chain:
    def __init__(self, site, seed, amqp_urls=None):
        self.site, self.random, self.length = site, random.Random(seed), 0
        self.amqp_urls = amqp_urls or [site.env["CIRBUS_AMQP_URL"]]
        self.processors = {name: self.start_processor(name).await_log("ready: ") for name in ("first", "second")}
        site.bus.accept(bods.create(bods.entry("e0", cirid=bods.cirid(1))))
        site.bus.channel.queue_declare(REPLIES, durable=True, arguments={"x-queue-type": "quorum"})
        site.servers.save_declarations()
        self.database = None

    def start_processor(self, name):
        return self.site.start("serve", *PATIENCE, CIRBUS_AMQP_URL=",".join(self.amqp_urls), PGAPPNAME=name)

    def with_broker(self, action):
        """As a careful sender does: after any trouble, the same again."""

        def attempt():
            for url in self.amqp_urls:
                with contextlib.suppress(pika.exceptions.AMQPError), contextlib.closing(Bus(url)) as bus:
                    return [action(bus)]

        return wait_for(attempt, "the broker", 120)[0]

    def sql(self, statement):
        def attempt():
            try:
                if not self.database or self.database.closed:
                    self.database = psycopg2.connect(
                        self.site.env["CIRBUS_DATABASE_URL"], target_session_attrs="read-write"
                    )
                    self.database.autocommit = True
                cursor = self.database.cursor()
                cursor.execute(statement)
                return [cursor.fetchall()]
            except psycopg2.OperationalError:
                return None

        return wait_for(attempt, "the database", 120)[0]

    def await_link(self, number, timeout=120):
        wait_for(
            lambda: self.sql("SELECT max(position) FROM cirbus.journal_record")[0][0] > number,
            f"link {number}",
            timeout,
            0.002,
            self.describe,
        )

    def describe(self):
        """Where the links are, and what everyone has to say."""
        journal = self.sql("SELECT outcome, count(*), max(position) FROM cirbus.journal_record GROUP BY 1")
        parts = [f"journal: {journal}", self.site.servers.describe_broker()]
        parts += [f"{name} (exit {one.process.poll()}):\n{one.log[-3000:]}" for name, one in self.processors.items()]
        return "\n".join(parts)

    def active_processor(self):
        return self.sql(
            "SELECT application_name FROM pg_stat_activity WHERE application_name IN ('first', 'second') "
            "ORDER BY query ~ 'execute_|make_durable|^BEGIN$' DESC, query_start DESC"
        )[0][0]

    def burst(self, count, fault):
        links = [command(self.length + n + 1) for n in range(count)]
        self.with_broker(lambda bus: bus.publish_all(links, reply_to=REPLIES))
        self.await_link(self.length + self.random.randint(1, count * 3 // 4))
        self.length += count
        fault(self)

    def kill_processor(self):
        name = self.active_processor()
        self.processors[name].kill()
        self.processors[name] = self.start_processor(name)

    def freeze_processor(self):
        with self.processors[self.active_processor()].frozen():
            self.await_link(self.length)

    def kill_server(self, server):
        self.site.servers.kill(server)
        self.site.servers.start(server)

    def freeze_server(self, server):
        with self.site.servers.frozen(server):
            time.sleep(self.random.uniform(0.5, 4))  # the fault's length; most outlast the processors' patience

    def collect_replies(self):
        replies = collections.defaultdict(list)

        def take(bus):
            waiting, reader = bus.depth(REPLIES), bus.connection.channel()
            reader.basic_qos(prefetch_count=1000)
            for method, properties, body in itertools.islice(reader.consume(REPLIES, inactivity_timeout=60), waiting):
                replies[int(properties.correlation_id)].append((properties, body))
                reader.basic_ack(method.delivery_tag)

        self.with_broker(take)
        return replies

    def verify(self):
        """Returns how many replies were repeats."""
        self.with_broker(lambda bus: bus.settle(timeout=180))
        for processor in self.processors.values():
            processor.await_log("ready: ").stop()
        journal = self.sql("SELECT position, bod_id, outcome FROM cirbus.journal_record WHERE position > 1 ORDER BY 1")
        assert journal == [
            (n + 1, str(n), "accepted") for n in range(1, self.length + 1)
        ], "the journal is not the chain"
        assert self.sql("SELECT count(*), count(cirid), count(DISTINCT cirid) FROM cirbus.entry") == [
            (self.length + 1, self.length + 1, 1)
        ]
        replies = self.collect_replies()
        logs = [processor.log[-3000:] for processor in self.processors.values()]
        assert sorted(replies) == list(range(1, self.length + 1)), "\n".join(logs)
        for number, copies in replies.items():
            assert {(properties.headers["cir-position"], body) for properties, body in copies} == {
                (number + 1, copies[0][1])
            }
            assert Reply(copies[0][1]).action == "Accepted"
        assert self.with_broker(lambda bus: [bus.depth(queue) for queue in ("cir.requests", "cir.dead")]) == [0, 0]
        return sum(len(copies) - 1 for copies in replies.values())


FAULTS = [
    Chain.kill_processor,
    Chain.freeze_processor,
    lambda chain: chain.kill_server("postgres"),
    lambda chain: chain.freeze_server("postgres"),
    lambda chain: chain.kill_server("rabbitmq"),
    lambda chain: chain.freeze_server("rabbitmq"),
]
