"""A plant system's view of the broker, through pika."""
import uuid

import pika

from . import bods
from .replies import Reply
from .waiting import wait_for


def deep_table(depth):
    return {"t": deep_table(depth - 1)} if depth else {}


class Bus:
    def __init__(self, url, reply_queue=None):
        parameters = pika.URLParameters(url)
        parameters.heartbeat = 0
        self.user = parameters.credentials.username
        self.connection = pika.BlockingConnection(parameters)
        self.channel = self.connection.channel()
        self.channel.confirm_delivery()
        self.inbox = []
        self.reply_queue = reply_queue or self.private_queue()
        self.channel.basic_consume(self.reply_queue, lambda _, __, *message: self.inbox.append(message), auto_ack=True)

    def close(self):
        if self.connection.is_open:
            self.connection.close()

    def private_queue(self, **arguments):
        return self.channel.queue_declare("", exclusive=True, arguments=arguments).method.queue

    def subscribe(self, exchange, pattern="#"):
        queue = self.private_queue()
        self.channel.queue_bind(queue, exchange, pattern)
        return queue

    def publish(self, body, queue="cir.requests", **properties):
        properties = {"reply_to": self.reply_queue, "delivery_mode": 2, **properties}
        self.channel.basic_publish(
            "",
            queue,
            body.encode() if isinstance(body, str) else body,
            pika.BasicProperties(**properties),
            mandatory=True,
        )

    def has_reply(self, seconds=0.02):
        if not self.inbox:
            self.connection.process_data_events(seconds)
        return bool(self.inbox)

    def receive(self, timeout=60):
        wait_for(lambda: self.has_reply(1), "a reply", timeout, pause=0)
        properties, body = self.inbox.pop(0)
        return Reply(body, properties)

    def ask(self, body, queue="cir.requests", **properties):
        self.publish(body, queue, **properties)
        return self.receive()

    def accept(self, body, queue="cir.requests", **properties):
        reply = self.ask(body, queue, **properties)
        assert reply.outcome == "accepted", reply.body
        return reply

    def settle(self, queue="cir.requests", timeout=60):
        """Waits until all that was published before has been processed, and returns the replies to it."""
        marker = str(uuid.uuid4())
        self.publish(bods.get_by_cirid(bods.cirid(0)), queue, correlation_id=marker, user_id=self.user)
        replies = []
        while (reply := self.receive(timeout)).properties.correlation_id != marker:
            replies.append(reply)
        return replies

    def replies_to(self, body, **properties):
        self.publish(body, **properties)
        return self.settle()

    def depth(self, queue):
        return self.channel.queue_declare(queue, passive=True).method.message_count

    def consumers(self, queue):
        return self.channel.queue_declare(queue, passive=True).method.consumer_count

    def poll(self, queue):
        method, properties, body = self.channel.basic_get(queue, auto_ack=False)
        if method:
            self.channel.basic_ack(method.delivery_tag)
        return method and (method, properties, body)

    def take(self, queue):
        """The next message, as method, properties and body."""
        return wait_for(lambda: self.poll(queue), f"a message in {queue}")

    def drain(self, queue):
        return list(iter(lambda: self.poll(queue), None))

    def publish_all(self, bodies, queue="cir.requests", **properties):
        """Many times faster than waiting for each confirm, which is all that pika's blocking channel offers.

        An AMQP transaction will not do: RabbitMQ 3.10 reports its commit even if the queue took nothing. A queue that
        is starting refuses a channel's messages until it has taken one, so the first goes alone, lest it be overtaken.
        """
        channel, answers = self.connection.channel(), []
        channel._impl.confirm_delivery(lambda frame: answers.append(frame.method), lambda _: None)
        properties = pika.BasicProperties(**{"reply_to": self.reply_queue, "delivery_mode": 2, **properties})

        def is_confirmed(count):
            self.connection.process_data_events(0.001)
            if channel.is_closed or any(isinstance(answer, pika.spec.Basic.Nack) for answer in answers):
                raise pika.exceptions.NackError([])
            return answers and answers[-1].delivery_tag == count

        bodies = list(bodies)
        for first, end in (0, 1), (1, len(bodies)):
            for body in bodies[first:end]:
                channel._impl.basic_publish("", queue, body.encode(), properties)
            wait_for(lambda: is_confirmed(end), "the broker's confirms", 600, pause=0)
        channel.close()

    def pages(self, make, size, between=lambda: None, **options):
        """Yields the replies to make(options=...), page after page."""
        options["pageSize"] = size
        while True:
            yield (page := self.accept(make(options=options), user_id=self.user))
            if "next" not in page.result:
                return
            options["after"] = page.result["next"]
            between()
