"""Filling a queue, and timing how long a consumer takes to drain it."""
import contextlib
import itertools
import subprocess
import time

import pika

from harness.program import environment_with
from harness.site import Site
from harness.waiting import wait_for

REPLIES = "bench.replies"
QUORUM = {"x-queue-type": "quorum"}


def is_accepted(body):
    return b"Fault>" not in body and b"ErrorProcessMessage" not in body and b"Rejected" not in body


class Rig(Site):
    """An empty installation whose consumer is cirbus, or another build of it, or else `program`."""

    def __init__(self, servers, program=None, events="off", vhost="%2F", build=None):
        super().__init__(servers, vhost)
        self.binary = build or self.binary
        self.program, self.flags = program, ["--events", events]
        self.bus.channel.queue_declare(REPLIES, durable=True, arguments=QUORUM)
        if program:
            self.bus.channel.queue_declare(
                "cir.requests", durable=True, arguments={**QUORUM, "x-single-active-consumer": True}
            )
        else:
            self.serve().stop()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.bus.channel.queue_delete(REPLIES)
        self.close()

    @contextlib.contextmanager
    def consuming(self, queue="cir.requests"):
        if self.program:
            process = subprocess.Popen([self.program, "serve"], env=environment_with(self.env))
        else:
            self.processor = self.start("serve", *self.flags)
        try:
            wait_for(lambda: self.bus.consumers(queue), "the consumer", pause=0.005)
            yield
        finally:
            if self.program:
                process.terminate()
                process.wait()
            else:
                self.processor.stop()
            wait_for(lambda: not self.bus.consumers(queue), "the consumer to go")

    def fill(self, requests, queue="cir.requests"):
        count, requests = 0, iter(requests)
        for first in requests:
            some = [first, *itertools.islice(requests, 2_000_000 // len(first))]
            self.bus.publish_all(some, queue, reply_to=REPLIES)
            count += len(some)
        return count

    def check_replies(self, count, check):
        reader = self.bus.connection.channel()
        reader.basic_qos(prefetch_count=2000)
        for number, (method, _, body) in enumerate(itertools.islice(reader.consume(REPLIES), count), 1):
            assert check(body), body[:2000]
            if number % 1000 == 0 or number == count:
                reader.basic_ack(method.delivery_tag, multiple=True)
        reader.close()
        wait_for(lambda: self.bus.depth(REPLIES) == 0, "the replies to be gone")

    def drain(self, requests, check=is_accepted, queue="cir.requests"):
        """Seconds from the consumer's arrival to the last reply, and to the last event if they are on."""
        count = self.fill(requests, queue)
        self.servers.sql("CHECKPOINT")
        with self.consuming(queue):
            started = time.monotonic()
            wait_for(lambda: self.bus.depth(REPLIES) >= count, "the replies", 3600)
            if self.flags[1] == "on":
                wait_for(
                    lambda: self.sql("SELECT position FROM cirbus.event_cursor") == [(self.head(),)],
                    "the events",
                    3600,
                    0.05,
                )
            seconds = time.monotonic() - started
            self.peak_memory = 0 if self.program else self.processor.memory()
        self.check_replies(count, check)
        return seconds

    def round_trip(self, request, queue="cir.requests", check=is_accepted):
        """In milliseconds."""
        if not hasattr(self, "asker"):
            self.asker = self.connect()
            self.unconfirmed = self.asker.connection.channel()
        body, properties = request.encode(), pika.BasicProperties(reply_to=self.asker.reply_queue, delivery_mode=2)
        started = time.perf_counter()
        self.unconfirmed.basic_publish("", queue, body, properties)
        while not self.asker.has_reply(60):
            pass
        elapsed = time.perf_counter() - started
        body = self.asker.inbox.pop()[1]
        assert check(body), body[:2000]
        return elapsed * 1000
