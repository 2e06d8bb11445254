"""One installation: a vhost, a database, and the processors that serve them."""
import contextlib
import json

import pika.exceptions
import psycopg2

from . import bods
from .bus import Bus
from .paths import CIRBUS
from .program import Background, cirbus, memory_of
from .proxy import Proxy
from .waiting import wait_for

QUEUES = ("cir.requests", "cir.bulk", "cir.queries", "cir.dead", "cir.status", "cir.extra", "chain.replies")


class Site:
    def __init__(self, servers, vhost="%2F"):
        self.servers, self.vhost = servers, vhost
        self.database = servers.new_database()
        self.databases = [self.database]
        self.env = {
            "CIRBUS_AMQP_URL": servers.amqp_url(vhost),
            "CIRBUS_DATABASE_URL": servers.database_url(self.database),
        }
        self.running, self.buses = [], []
        self.binary = CIRBUS
        self.bus = self.connect()

    def connect(self, user="cirbus", **more):
        self.buses.append(Bus(self.servers.amqp_url(self.vhost, user), **more))
        return self.buses[-1]

    def reconnect(self):
        self.bus = self.connect()

    def another_database(self):
        self.databases.append(self.servers.new_database())
        return self.servers.database_url(self.databases[-1])

    def start(self, *arguments, **variables):
        self.running.append(Background(*arguments, env={**self.env, **variables}, program=self.binary))
        return self.running[-1]

    def serve(self, *flags, **variables):
        self.processor = self.start("serve", *flags, **variables).await_log("ready: ")
        return self.processor

    @contextlib.contextmanager
    def served_through_proxy(self, server, *flags):
        """Starts a processor that reaches this server through the proxy that is yielded."""
        with Proxy(self.servers.amqp_port if server == "rabbitmq" else self.servers.postgres_port) as proxy:
            if server == "rabbitmq":
                self.serve(*flags, CIRBUS_AMQP_URL=self.servers.amqp_url(self.vhost, port=proxy.port))
            else:
                self.serve(*flags, CIRBUS_DATABASE_URL=self.servers.database_url(self.database, proxy.port))
            yield proxy

    def cirbus(self, *arguments, env=None, **more):
        return cirbus(*arguments, env={**self.env, **(env or {})}, **more)

    def rows(self, *arguments, **more):
        return [
            json.loads(line) for line in self.cirbus(*arguments, "--format", "json", **more).stdout.split("\n")[:-1]
        ]

    def sql(self, statement, parameters=None):
        return self.servers.sql(statement, parameters, self.database, "cirbus")

    @contextlib.contextmanager
    def session(self):
        """A cursor of a connection that lasts."""
        with contextlib.closing(psycopg2.connect(self.env["CIRBUS_DATABASE_URL"])) as connection:
            connection.autocommit = True
            yield connection.cursor()

    @contextlib.contextmanager
    def database_closed(self):
        """An outage of this site's database alone."""
        self.servers.sql(f"ALTER DATABASE {self.database} ALLOW_CONNECTIONS false")
        self.servers.sql("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s", [self.database])
        try:
            yield
        finally:
            self.servers.sql(f"ALTER DATABASE {self.database} ALLOW_CONNECTIONS true")

    def database_memory_for(self, command):
        """Has the command accepted, and returns the bytes by which its session's peak rose, shared buffers aside.

        It samples while the command runs, since the processor ends the session soon after a large one.
        """
        self.bus.settle()
        [(backend,)] = self.sql(
            "SELECT pid FROM pg_stat_activity WHERE application_name = 'cirbus cir.requests' "
            "AND datname = current_database() ORDER BY backend_start DESC LIMIT 1"
        )
        samples = []

        def sample_and_listen():
            with contextlib.suppress(OSError, IndexError):  # the process is gone, or going
                samples.append(memory_of(backend) - memory_of(backend, "RssShmem"))
            return self.bus.has_reply()

        sample_and_listen()
        self.bus.publish(command)
        wait_for(sample_and_listen, "the reply", 120, pause=0)
        assert self.bus.receive().outcome == "accepted"
        return max(samples) - samples[0]

    def head(self):
        return self.sql("SELECT coalesce(max(position), 0) FROM cirbus.journal_record")[0][0]

    def await_index(self, seconds=30):
        wait_for(
            lambda: self.sql("SELECT least(terms, standings) FROM cirbus.index_cursor") == [(self.head(),)],
            "the index to catch up",
            seconds,
            0.05,
        )

    def everything(self):
        return self.bus.accept(bods.get_registry(), user_id=self.bus.user)

    def empty(self):
        """Removes every registry and dead letter, for the next test that shares this site."""
        self.bus.settle()
        for (name,) in self.sql("SELECT id FROM cirbus.registry"):
            self.bus.accept(bods.cancel_registry(name))
        self.bus.drain("cir.dead")

    def close(self):
        try:
            for program in self.running:
                program.stop()
        finally:
            for program in self.running:
                program.process.kill()
            self.remove_traces()

    def remove_traces(self):
        for bus in self.buses:
            try:
                bus.close()
            except pika.exceptions.AMQPError:
                pass  # the test took its broker away
        cleaner = Bus(self.servers.amqp_url(self.vhost))
        for queue in QUEUES:
            cleaner.channel.queue_delete(queue)
        cleaner.close()
        for database in self.databases:
            self.servers.sql(f"DROP DATABASE {database} WITH (FORCE)")

    def tables(self, url=None):
        """Everything that a replay must reproduce."""
        database = url.rpartition("/")[2] if url else self.database
        tables = ("registry_version", "category_version", "entry_version", "journal_record")
        return [
            self.servers.sql(f"SELECT t::text FROM cirbus.{table} t ORDER BY 1", database=database) for table in tables
        ]
