"""A private PostgreSQL and RabbitMQ, started by deploy/stack."""
import contextlib
import itertools
import os
import shlex
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

import psycopg2

from .paths import ROOT
from .waiting import wait_for


def scratch_directory():
    """One that the servers' user can reach, with a blank in its name as users' paths have."""
    path = Path(tempfile.mkdtemp(prefix="cirbus test "))
    path.chmod(0o755)
    return path


def is_dead(pid):
    """A process shows as a zombie once its first thread has ended, but holds its ports until the last has."""
    try:
        status = Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return True
    return "\nState:\tZ" in status and "\nThreads:\t1\n" in status


def family(pid):
    """A process and its children."""
    return [pid, *map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split())]


class Servers:
    def __init__(self, node=None):
        self.directory = scratch_directory()
        self.environment = {**os.environ, **({"STACK_NODE": node} if node else {})}
        self.numbers = itertools.count(1)

    def stack(self, action, *arguments):
        done = subprocess.run(
            [ROOT / "deploy/stack", action, self.directory, *arguments],
            capture_output=True,
            text=True,
            env=self.environment,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def start(self, *which):
        self.stack("start", *which)
        self.state = dict(word.split("=", 1) for word in shlex.split((self.directory / "state").read_text()))
        self.postgres_port, self.amqp_port = int(self.state["postgres_port"]), int(self.state["amqp_port"])

    def stop(self, *which):
        self.stack("stop", *which)

    def destroy(self):
        self.stop()
        shutil.rmtree(self.directory)

    def configure_rabbitmq(self, name, text):
        (self.directory / "rabbitmq.d").mkdir(exist_ok=True)
        (self.directory / "rabbitmq.d" / f"{name}.conf").write_text(text)

    def pid(self, server):
        file = "postgres/postmaster.pid" if server == "postgres" else "rabbitmq/pid"
        return int((self.directory / file).read_text().split()[0])

    def signal(self, server, number):
        """Signals a server's every process; returns their ids."""
        leader = self.pid(server)
        os.kill(leader, signal.SIGSTOP)  # so that it starts no more
        pids = family(leader)
        for pid in pids:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, number)
        return pids

    def kill(self, server):
        pids = self.signal(server, signal.SIGKILL)
        wait_for(lambda: all(map(is_dead, pids)), f"{server} to die")

    def evaluate(self, erlang):
        """Runs expressions inside RabbitMQ."""
        return self.stack("ctl", "eval", f"{erlang}.")

    def save_declarations(self):
        """RabbitMQ 3.10 writes a new quorum queue down a moment after declaring it. Killed before, it loses it."""
        self.evaluate("[dets:sync(Table) || Table <- dets:all()]")

    @contextlib.contextmanager
    def limiting_messages_to(self, size):
        """RabbitMQ 3 reads the limit from the one place, and 4 from the other."""
        statement = "application:set_env(rabbit, max_message_size, {0}), persistent_term:put(max_message_size, {0})"
        self.evaluate(statement.format(size))
        try:
            yield
        finally:
            self.evaluate(statement.format(128 << 20))

    def queue_snapshots(self):
        return set(self.directory.glob("rabbitmq/data/*/quorum/*/*/snapshots/*/snapshot.dat"))

    def describe_broker(self):
        queues = self.stack("ctl", "list_queues", "name", "state", "messages_ready", "messages_unacknowledged")
        consumers = self.stack("ctl", "list_consumers", "queue_name", "channel_pid", "activity_status")
        return queues + consumers + (self.directory / "rabbitmq.log").read_text()[-4000:]

    @contextlib.contextmanager
    def down(self, server):
        if server == "rabbitmq":
            self.save_declarations()
        self.kill(server)
        try:
            yield
        finally:
            self.start(server)

    @contextlib.contextmanager
    def frozen(self, server):
        self.signal(server, signal.SIGSTOP)
        try:
            yield
        finally:
            self.signal(server, signal.SIGCONT)

    @contextlib.contextmanager
    def forgetting_queue_progress(self):
        """RabbitMQ notes how far its queues have got some seconds late. Here it notes nothing, and then is killed."""
        self.evaluate("sys:suspend(ra_log_meta)")
        try:
            yield
        finally:
            with self.down("rabbitmq"):
                pass

    @contextlib.contextmanager
    def wal_writer_held(self):
        """So that what was committed without a flush stays in memory until someone flushes."""
        [(pid,)] = self.sql("SELECT pid FROM pg_stat_activity WHERE backend_type = 'walwriter'")
        os.kill(pid, signal.SIGSTOP)
        try:
            yield
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGCONT)

    def amqp_url(self, vhost="%2F", user="cirbus", port=None):
        return f"amqp://{user}:{self.state['amqp_password']}@127.0.0.1:{port or self.amqp_port}/{vhost}"

    def database_url(self, name, port=None, user="cirbus"):
        password = self.state["admin_password" if user == "postgres" else "database_password"]
        return f"postgresql://{user}:{password}@127.0.0.1:{port or self.postgres_port}/{name}"

    def sql(self, statement, parameters=None, database="postgres", user="postgres"):
        with contextlib.closing(psycopg2.connect(self.database_url(database, user=user))) as connection:
            connection.autocommit = True
            cursor = connection.cursor()
            cursor.execute(statement, parameters)
            return cursor.fetchall() if cursor.description is not None else None

    def configure_postgres(self, name, value):
        self.sql(f"ALTER SYSTEM SET {name} = '{value}'")
        self.sql("SELECT pg_reload_conf()")
        wait_for(lambda: self.sql(f"SHOW {name}") == [(value,)], f"{name} to be set")

    def new_database(self, options=""):
        name = f"test_{next(self.numbers)}"
        self.sql(f"CREATE DATABASE {name} OWNER cirbus {options}")
        return name

    def add_to_broker(self, vhosts=(), users=(), existing_users=()):
        """Every user has the stack's password, and every right in every vhost."""
        password, acting = self.state["amqp_password"], '<<"test">>'
        steps = [f'rabbit_vhost:add(<<"{vhost}">>, {acting})' for vhost in vhosts]
        steps += [f'rabbit_auth_backend_internal:add_user(<<"{user}">>, <<"{password}">>, {acting})' for user in users]
        steps += [
            f'rabbit_auth_backend_internal:set_permissions(<<"{user}">>, <<"{vhost}">>, '
            f'<<".*">>, <<".*">>, <<".*">>, {acting})'
            for user in ("cirbus", *users, *existing_users)
            for vhost in ("/", *vhosts)
        ]
        self.evaluate(", ".join(steps))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def listening_addresses(pids):
    sockets = {os.readlink(fd)[8:-1] for pid in pids for fd in Path(f"/proc/{pid}/fd").glob("*") if fd.is_socket()}
    rows = [line.split() for table in ("tcp", "tcp6") for line in Path("/proc/net", table).read_text().splitlines()[1:]]
    return [row[1].split(":")[0] for row in rows if row[3] == "0A" and row[9] in sockets]
